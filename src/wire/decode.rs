//! Bytes to messages. Clause numbers are those of TS 44.068.
//!
//! There is one decoder. It reads past whatever the decision on a call does
//! not need, and tells a [`Listener`]; a strict reading is one that minds.

use std::hint::cold_path;

use super::{
    Access, Attributes, Body, CallField, Cause, DecodeError, Fault, Flaws, Message, TalkerPriority,
    Transaction, cursor::Cursor, message::*, user_user,
};
use crate::ids::{Digits, GroupId, Identity, Imsi, Priority, Service, Tmsi};

impl<'a> Message<'a> {
    /// Decodes a layer 3 message, from its protocol discriminator on.
    ///
    /// # Errors
    /// The first thing that is wrong with it. Unknown optional elements are
    /// skipped, as §7.6 has it.
    pub fn decode(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut first = None;
        let message = Self::read(bytes, &mut first, |message| message);
        first.map_or(message, Err)
    }

    /// Decodes as the register does: a fault in a part that the decision does
    /// not need is noted, and that part is left out.
    ///
    /// # Errors
    /// The message's type, the caller or the Call Reference cannot be read.
    #[inline]
    pub fn decode_tolerantly(bytes: &'a [u8]) -> Result<(Self, Flaws), DecodeError> {
        let mut flaws = Flaws::default();
        Ok((Self::read(bytes, &mut flaws, |message| message)?, flaws))
    }

    /// The same for a caller that needs only parts of the message. The compiler can fit `then` to
    /// the type of an emergency call, and so never builds a whole `Message` for one.
    #[inline(always)]
    pub(crate) fn decode_tolerantly_into<T>(
        bytes: &'a [u8],
        flaws: &mut Flaws,
        then: impl FnOnce(Self) -> T,
    ) -> Result<T, DecodeError> {
        Self::read(bytes, flaws, then)
    }

    #[inline(always)]
    fn read<T>(
        bytes: &'a [u8],
        listener: &mut impl Listener,
        then: impl FnOnce(Self) -> T,
    ) -> Result<T, DecodeError> {
        let mut cursor = Cursor::new(bytes);
        let Ok([first, second]) = cursor.take("header") else {
            return Err(Fault::TooShort.at(0, "header"));
        };
        let Some((service, transaction)) = header(first) else {
            cold_path();
            return Err(Fault::NotGroupCall.at(0, "protocol discriminator"));
        };
        let mut decoder = Decoder {
            cursor,
            service,
            listener,
        };
        if transaction.id == 7 {
            let error = Fault::OutOfRange.at(0, "transaction identifier");
            decoder.note(Flaws::RESERVED_TRANSACTION, error);
        }
        // §9.3: bit 7 is the sequence number. Bit 8 is reserved, so it stays in the type.
        let (kind, sequence) = (second & !SEQUENCE_BIT, second & SEQUENCE_BIT != 0);
        let message = move |body| Self {
            service,
            transaction,
            sequence,
            body,
        };
        if kind == IMMEDIATE_SETUP_2 {
            return Ok(then(message(decoder.immediate_setup_2()?)));
        }
        cold_path();
        decoder.other_body(kind, move |body| then(message(body)))
    }

    /// Where an IMMEDIATE SETUP 2 nearly always has its TMSI. Good for fetching memory early,
    /// and for nothing else.
    #[inline(always)]
    pub(crate) fn guess_tmsi(bytes: &[u8]) -> Option<Tmsi> {
        let [.., a, b, c, d] = *bytes.first_chunk::<11>()?;
        Some(Tmsi(u32::from_be_bytes([a, b, c, d])))
    }

    /// The protocol and transaction of a message that may be wrong in every
    /// other way, so that it can be answered.
    pub(crate) fn sender(bytes: &[u8]) -> Option<(Service, Transaction)> {
        // §7.2: what is too short to have a type is ignored.
        let [first, _] = *bytes.first_chunk()?;
        header(first)
    }
}

/// The first octet (§9.1, §9.2).
#[inline(always)]
fn header(octet: u8) -> Option<(Service, Transaction)> {
    let service = match octet & 0x0F {
        0 => Service::Vgcs,
        1 => Service::Vbs,
        _ => return None,
    };
    Some((service, Transaction::from_nibble(octet >> 4)))
}

trait Listener {
    fn hear(&mut self, flaw: Flaws, error: DecodeError);
}

impl Listener for Flaws {
    #[inline(always)]
    fn hear(&mut self, flaw: Flaws, _: DecodeError) {
        *self |= flaw;
    }
}

impl Listener for Option<DecodeError> {
    fn hear(&mut self, flaw: Flaws, error: DecodeError) {
        if flaw.break_a_rule() {
            self.get_or_insert(error);
        }
    }
}

struct Decoder<'a, 'l, L> {
    cursor: Cursor<'a>,
    service: Service,
    listener: &'l mut L,
}

/// The optional elements that end a message.
#[derive(Default)]
struct Optional<'a> {
    user_user: Option<&'a [u8]>,
    talker: Option<TalkerPriority>,
    state: Option<u8>,
    attributes: Option<Attributes>,
}

impl<'a, L: Listener> Decoder<'a, '_, L> {
    #[inline(always)]
    fn note(&mut self, flaw: Flaws, error: DecodeError) {
        cold_path();
        self.listener.hear(flaw, error);
    }

    #[inline(always)]
    fn immediate_setup_2(&mut self) -> Result<Body<'a>, DecodeError> {
        let access = self.access()?;
        let tmsi = Tmsi(u32::from_be_bytes(self.cursor.take("TMSI")?));
        let (call, otdi) = (self.call()?, self.otdi());
        self.optional(IMMEDIATE_SETUP_2);
        Ok(Body::ImmediateSetup2 {
            access,
            tmsi,
            call,
            otdi,
        })
    }

    #[inline(never)]
    fn other_body<T>(
        mut self,
        kind: u8,
        then: impl FnOnce(Body<'a>) -> T,
    ) -> Result<T, DecodeError> {
        let body = match kind {
            IMMEDIATE_SETUP => Body::ImmediateSetup {
                access: self.access()?,
                identity: self.identity()?,
                call: self.call()?,
            },
            SETUP => {
                let (call, offset) = (self.call()?, self.cursor.offset());
                let Optional {
                    user_user, talker, ..
                } = self.optional(kind);
                if user_user.is_some_and(|value| user_user::functional_number(value).is_err()) {
                    self.note(
                        Flaws::BAD_FUNCTIONAL_NUMBER,
                        Fault::BadElement.at(offset, "functional number"),
                    );
                }
                Body::Setup {
                    call,
                    user_user,
                    talker,
                }
            }
            CONNECT => {
                let call = self.call()?;
                let offset = self.cursor.offset();
                let [octet] = self.cursor.take("originator indication")?;
                let talker = self.talker(octet >> 4, offset);
                Body::Connect {
                    call,
                    originator: octet & 1 != 0,
                    talker,
                }
            }
            TERMINATION_REQUEST => Body::TerminationRequest {
                call: self.call()?,
                talker: self.optional(kind).talker,
            },
            TERMINATION => Body::Termination(self.cause()?),
            TERMINATION_REJECT => Body::TerminationReject(self.cause()?),
            SET_PARAMETER => {
                let [octet] = self.cursor.take("state attributes")?;
                Body::SetParameter(Attributes::from_nibble(octet))
            }
            GET_STATUS => {
                let tagged = self.cursor.rest().first() == Some(&MOBILE_IDENTITY);
                let identity = tagged.then(|| {
                    self.cursor
                        .take::<1>("mobile identity")
                        .and_then(|_| self.identity())
                });
                Body::GetStatus {
                    identity: identity.transpose()?.flatten(),
                }
            }
            STATUS => {
                let (
                    cause,
                    Optional {
                        state, attributes, ..
                    },
                ) = (self.cause()?, self.optional(kind));
                Body::Status {
                    cause,
                    state,
                    attributes,
                }
            }
            _ => return Err(Fault::UnknownType.at(1, "message type")),
        };
        self.optional(kind);
        Ok(then(body))
    }

    #[inline(always)]
    fn access(&mut self) -> Result<Access, DecodeError> {
        let offset = self.cursor.offset();
        let [octet] = self.cursor.take("ciphering key sequence number")?;
        let talker = self.talker(octet, offset);
        // §7.1: an element that is longer than defined is not malformed.
        let classmark = self
            .cursor
            .length_value("classmark 2")?
            .first_chunk()
            .copied();
        if classmark.is_none() {
            let error = Fault::BadElement.at(offset + 1, "classmark 2");
            self.note(Flaws::SHORT_CLASSMARK, error);
        }
        Ok(Access {
            talker,
            cksn: octet >> 4 & 7,
            classmark2: classmark.unwrap_or_default(),
        })
    }

    /// §9.4.9, from the low three bits. They are spare in BCC.
    #[inline(always)]
    fn talker(&mut self, bits: u8, offset: usize) -> Option<TalkerPriority> {
        if self.service == Service::Vbs {
            cold_path();
            return None;
        }
        let talker = TalkerPriority::from_code(bits & 7);
        if talker.is_none() {
            let error = Fault::OutOfRange.at(offset, "talker priority");
            self.note(Flaws::RESERVED_TALKER_PRIORITY, error);
        }
        talker
    }

    /// §9.4.1: 27 bits of plain binary, a flag, the priority code, a spare bit.
    #[inline(always)]
    fn call(&mut self) -> Result<CallField, DecodeError> {
        let offset = self.cursor.offset();
        let word = u32::from_be_bytes(self.cursor.take("call reference")?);
        let Ok(value) = GroupId::new(word >> 5) else {
            cold_path();
            return Err(Fault::OutOfRange.at(offset, "call reference"));
        };
        if word & 0x1E == 0x10 {
            let error = Fault::OutOfRange.at(offset + 3, "priority");
            self.note(Flaws::RESERVED_PRIORITY, error);
        }
        let priority = Priority::from_code((word >> 1 & 7) as u8).filter(|_| word & 0x10 != 0);
        Ok(CallField {
            value: value.get(),
            priority,
        })
    }

    /// §9.4.8: a 40-bit integer that stands for 12 digits.
    #[inline(always)]
    fn otdi(&mut self) -> Option<Digits> {
        let offset = self.cursor.offset();
        match self.cursor.take::<5>("OTDI") {
            Ok([high, low @ ..]) => {
                let value = u64::from(high) << 32 | u64::from(u32::from_be_bytes(low));
                let digits = Digits::new(value, OTDI_DIGITS);
                if digits.is_none() {
                    self.note(Flaws::OTDI_OVERSIZED, Fault::OutOfRange.at(offset, "OTDI"));
                }
                digits
            }
            Err(error) => {
                self.note(Flaws::OTDI_CUT, error);
                None
            }
        }
    }

    /// Mobile Identity (TS 24.008 §10.5.1.4).
    #[inline(always)]
    fn identity(&mut self) -> Result<Option<Identity>, DecodeError> {
        let bad = Fault::BadElement.at(self.cursor.offset(), "mobile identity");
        let (&first, rest) = self
            .cursor
            .length_value(bad.element)?
            .split_first()
            .ok_or(bad)?;
        let identity = match first & 7 {
            1 => imsi(first, rest).map(Identity::Imsi),
            4 => (rest.try_into().ok()).map(|tmsi| Identity::Tmsi(Tmsi(u32::from_be_bytes(tmsi)))),
            // None, IMEI or IMEISV: well formed, but no VLR knows the mobile by it.
            0 | 2 | 3 => return Ok(None),
            _ => None,
        };
        identity.map(Some).ok_or(bad)
    }

    /// §9.4.3. Bit 8 is ignored: OsmoMSC leaves it clear on a lone cause.
    #[inline(always)]
    fn cause(&mut self) -> Result<Cause, DecodeError> {
        let bad = Fault::BadElement.at(self.cursor.offset(), "cause");
        let first = self.cursor.length_value(bad.element)?.first().ok_or(bad)?;
        Ok(Cause(first & 0x7F))
    }

    /// Reads to the end. Of a repeated element the first counts (§7.6).
    #[inline(always)]
    fn optional(&mut self, kind: u8) -> Optional<'a> {
        if self.cursor.rest().is_empty() {
            return Optional::default();
        }
        let rest = Decoder {
            cursor: self.cursor.take_rest(),
            service: self.service,
            listener: self.listener,
        };
        rest.optional_elements(kind)
    }

    #[cold]
    #[inline(never)]
    fn optional_elements(mut self, kind: u8) -> Optional<'a> {
        const ELEMENT: &str = "optional element";
        let mut found = Optional::default();
        while let Some(&tag) = self.cursor.rest().first() {
            let offset = self.cursor.offset();
            let unknown = Fault::BadElement.at(offset, ELEMENT);
            // TS 24.007 §11.2.4: with bit 8 set the tag is the whole element.
            let value = self
                .cursor
                .take(ELEMENT)
                .and_then(|[tag]| match tag & 0x80 {
                    0 => self.cursor.length_value(ELEMENT),
                    _ => Ok(&[]),
                });
            match (tag, tag & 0xF0, value) {
                (_, _, Err(cut)) => {
                    self.note(Flaws::BAD_OPTIONAL_IE, cut.fault.at(offset, ELEMENT))
                }
                (USER_USER, _, Ok(value)) => found.user_user = found.user_user.or(Some(value)),
                (_, TALKER_PRIORITY, _) => found.talker = found.talker.or(self.talker(tag, offset)),
                (_, SMS_INDICATIONS, _) => {}
                (_, CALL_STATE, _) if kind == STATUS => _ = found.state.get_or_insert(tag & 0xF),
                (_, STATE_ATTRIBUTES, _) if kind == STATUS => {
                    _ = found.attributes.get_or_insert(Attributes::from_nibble(tag))
                }
                // Tags below 0x10 are "comprehension required".
                (_, 0x00, _) => self.note(Flaws::BAD_OPTIONAL_IE, unknown),
                _ => self.note(Flaws::UNKNOWN_IE, unknown),
            }
        }
        found
    }
}

/// The first digit shares an octet with the type. The others come two to an
/// octet, low half first, and an even count ends in 0xF.
fn imsi(first: u8, rest: &[u8]) -> Option<Imsi> {
    let odd = first & 8 != 0;
    if rest.len() > 7 || (!odd && rest.last()? >> 4 != 0xF) {
        return None;
    }
    let count = 2 * rest.len() + usize::from(odd);
    let halves = rest.iter().flat_map(|octet| [octet & 0xF, octet >> 4]);
    let mut digits = [first >> 4].into_iter().chain(halves).take(count);
    let value = digits.try_fold(0, |value, digit| {
        (digit <= 9).then_some(value * 10 + u64::from(digit))
    })?;
    Imsi::new(Digits::new(value, count as u32)?)
}
