//! Messages to bytes. Clause numbers are those of TS 44.068.

use std::{fmt, ops::Deref};

use super::{Access, Body, CallField, Cause, Message, TalkerPriority, message::*};
use crate::ids::{Digits, GroupId, Identity, Service};

/// A field holds what its place in the message cannot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {0} does not fit its place in the message")]
pub struct EncodeError(pub(super) &'static str);

/// An encoded message, held inline. Dereferences to its bytes.
#[derive(Clone, Copy)]
pub struct Encoded(pub(super) Longest);

/// The longest message is a SETUP: 9 octets around a user-user element of 255.
pub(super) type Longest = Octets<264>;

/// Up to `N` octets of a message. Dereferences to them.
#[derive(Clone, Copy)]
pub(crate) struct Octets<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> Octets<N> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            bytes: [0; N],
            len: 0,
        }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        let end = self.len + bytes.len();
        let room = self.bytes.get_mut(self.len..end);
        room.ok_or(EncodeError("last element"))?
            .copy_from_slice(bytes);
        self.len = end;
        Ok(())
    }

    pub(super) fn length_value(
        &mut self,
        value: &[u8],
        element: &'static str,
    ) -> Result<(), EncodeError> {
        self.put(&[value.len().try_into().map_err(|_| EncodeError(element))?])?;
        self.put(value)
    }

    fn access(&mut self, access: Access) -> Result<(), EncodeError> {
        require(access.cksn <= 7, "ciphering key sequence number")?;
        self.put(&[access.cksn << 4 | talker_bits(access.talker)])?;
        self.length_value(&access.classmark2, "classmark 2")
    }

    /// §9.4.1.
    #[inline(always)]
    fn call(&mut self, call: CallField) -> Result<(), EncodeError> {
        require(GroupId::new(call.value).is_ok(), "call reference")?;
        let priority = call.priority.map_or(0, |level| 0x10 | level.code() << 1);
        self.put(&(call.value << 5 | u32::from(priority)).to_be_bytes())
    }

    /// Mobile Identity (TS 24.008 §10.5.1.4).
    fn identity(&mut self, identity: Option<Identity>) -> Result<(), EncodeError> {
        match identity {
            None => self.put(&[1, 0xF0]),
            Some(Identity::Tmsi(tmsi)) => {
                self.put(&[5, 0xF4])?;
                self.put(&tmsi.0.to_be_bytes())
            }
            Some(Identity::Imsi(imsi)) => {
                let (value, count) = (imsi.digits().value(), imsi.digits().len());
                let places = (0..count).rev();
                let mut digits = places.map(|place| (value / 10_u64.pow(place) % 10) as u8);
                let mut next = || digits.next().unwrap_or(0xF);
                let odd = (count % 2) as u8;
                self.put(&[(count / 2 + 1) as u8, next() << 4 | odd << 3 | 1])?;
                (0..count / 2).try_for_each(|_| self.put(&[next() | next() << 4]))
            }
        }
    }

    /// §9.4.8.
    fn otdi(&mut self, otdi: Option<Digits>) -> Result<(), EncodeError> {
        let otdi = otdi.filter(|digits| digits.len() == OTDI_DIGITS);
        let [_, _, _, octets @ ..] = otdi.ok_or(EncodeError("OTDI"))?.value().to_be_bytes();
        self.put(&octets)
    }

    /// §9.4.3: bit 8 marks the last cause.
    #[inline(always)]
    fn cause(&mut self, cause: Cause) -> Result<(), EncodeError> {
        require(cause.0 < 0x80, "cause")?;
        self.put(&[1, 0x80 | cause.0])
    }

    fn talker(&mut self, talker: Option<TalkerPriority>) -> Result<(), EncodeError> {
        talker.map_or(Ok(()), |talker| self.put(&[TALKER_PRIORITY | talker as u8]))
    }
}

impl Deref for Encoded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> Deref for Octets<N> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Lower-case hex.
impl fmt::Display for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Message<'_> {
    /// The layer 3 message, from its protocol discriminator on.
    ///
    /// # Errors
    /// A field is outside the range that its documentation gives.
    pub fn encode(&self) -> Result<Encoded, EncodeError> {
        self.octets().map(Encoded)
    }

    /// [`encode`](Self::encode), into no more room than the caller knows to be enough.
    #[inline(always)]
    pub(crate) fn octets<const N: usize>(&self) -> Result<Octets<N>, EncodeError> {
        // The reserved 7 is let through: a reply must echo it.
        require(self.transaction.id <= 7, "transaction identifier")?;
        let talker_fits = self.service == Service::Vgcs || self.body.talker().is_none();
        require(talker_fits, "talker priority")?;

        let mut out = Octets::new();
        out.put(&[self.transaction.nibble() << 4 | self.service as u8])?;
        let sequence = if self.sequence { SEQUENCE_BIT } else { 0 };
        out.put(&[sequence | self.body.kind()])?;
        match self.body {
            Body::ImmediateSetup2 {
                access,
                tmsi,
                call,
                otdi,
            } => {
                out.access(access)?;
                out.put(&tmsi.0.to_be_bytes())?;
                out.call(call)?;
                out.otdi(otdi)?;
            }
            Body::ImmediateSetup {
                access,
                identity,
                call,
            } => {
                out.access(access)?;
                out.identity(identity)?;
                out.call(call)?;
            }
            Body::Setup {
                call,
                user_user,
                talker,
            } => {
                out.call(call)?;
                if let Some(value) = user_user {
                    out.put(&[USER_USER])?;
                    out.length_value(value, "user-user element")?;
                }
                out.talker(talker)?;
            }
            Body::Connect {
                call,
                originator,
                talker,
            } => {
                out.call(call)?;
                out.put(&[talker_bits(talker) << 4 | u8::from(originator)])?;
            }
            Body::TerminationRequest { call, talker } => {
                out.call(call)?;
                out.talker(talker)?;
            }
            Body::Termination(cause) | Body::TerminationReject(cause) => out.cause(cause)?,
            Body::SetParameter(attributes) => out.put(&[attributes.nibble()])?,
            Body::GetStatus { identity: None } => {}
            Body::GetStatus { identity } => {
                out.put(&[MOBILE_IDENTITY])?;
                out.identity(identity)?;
            }
            Body::Status {
                cause,
                state,
                attributes,
            } => {
                require(state < Some(16), "call state")?;
                out.cause(cause)?;
                let state = state.map(|state| CALL_STATE | state);
                let attributes =
                    attributes.map(|attributes| STATE_ATTRIBUTES | attributes.nibble());
                state
                    .into_iter()
                    .chain(attributes)
                    .try_for_each(|octet| out.put(&[octet]))?;
            }
        }
        Ok(out)
    }
}

fn talker_bits(talker: Option<TalkerPriority>) -> u8 {
    talker.map_or(0, |talker| talker as u8)
}

fn require(fits: bool, field: &'static str) -> Result<(), EncodeError> {
    fits.then_some(()).ok_or(EncodeError(field))
}
