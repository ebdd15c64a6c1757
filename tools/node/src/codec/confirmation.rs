//! Confirmation of high priority calls (O-3151 §9.2): the contents of the user-user element.
//!
//! The layout is that of Wireshark's dissector for TS 102 610 V1.2.0. How V1.3.0
//! codes its eREC addition is unconfirmed, so unknown items are kept as they came.

use erec::{CallReference, Digits, Priority, wire::Fault};
use serde::{Deserialize, Serialize};

use super::{
    FunctionalNumber, Malformed, bcd,
    octets::{Octets, tagged},
};

/// The user-user protocol discriminator: user-specific.
const USER_SPECIFIC: u8 = 0;
const FUNCTIONAL_NUMBER: u8 = 5;

/// The part that a mobile had in the call. Its number is the item's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// It was notified, and joined or declined.
    Receiver = 2,
    /// It started the call.
    Originator = 3,
}

impl Role {
    fn read(octets: &mut Octets<'_>) -> Result<Self, Malformed> {
        const NAME: &str = "confirmation tag";
        octets.expect(USER_SPECIFIC, "user-user discriminator")?;
        let unknown = octets.fault(Fault::UnknownType, NAME);
        match octets.octet(NAME)? {
            2 => Ok(Self::Receiver),
            3 => Ok(Self::Originator),
            _ => Err(unknown),
        }
    }
}

/// Why the call ended for the mobile, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct EndCause(pub u8);

impl EndCause {
    /// The call itself ended.
    pub const ORDINARY: Self = Self(0);
    /// The mobile lost power.
    pub const POWER_LOST: Self = Self(0x01);
    /// The radio link failed.
    pub const RADIO_LINK_FAILED: Self = Self(0x02);
    /// The user left.
    pub const USER_LEFT: Self = Self(0x10);

    /// A stable name for each assigned bit that is set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let bits = [
            (Self::POWER_LOST, "power_lost"),
            (Self::RADIO_LINK_FAILED, "radio_link_failed"),
            (Self::USER_LEFT, "user_left"),
        ];
        bits.into_iter()
            .filter_map(move |(bit, name)| (self.0 & bit.0 != 0).then_some(name))
    }
}

/// A mobile's report of one call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Confirmation {
    /// Whether it started the call.
    pub role: Role,
    /// T_DUR: how long it was in the call, in tenths of a second.
    pub duration: u32,
    /// T_REL: from the call's end to this sending, in tenths. It grows with each repeat.
    pub since_end: u32,
    /// PL_CALL.
    pub priority: Option<Priority>,
    /// CAUSE.
    pub cause: EndCause,
    /// GC_REF, which shows the sector.
    pub reference: CallReference,
    /// The mobile's functional number as it was sent, which may be in national form.
    pub number: Option<Digits>,
    /// Further items, tags and lengths included.
    pub extra: Vec<u8>,
}

impl Confirmation {
    /// The most that T_DUR holds, about 19 days. A longer call is sent as this.
    pub const MAX_DURATION: u32 = 0xFF_FFFF;

    /// Whether the mobile declined the call. That a duration of 0 says so is unconfirmed.
    pub fn declined(&self) -> bool {
        self.role == Role::Receiver && self.duration == 0
    }

    /// [`number`](Self::number), if that is an international functional number.
    pub fn functional_number(&self) -> Option<FunctionalNumber> {
        self.number?.to_string().parse().ok()
    }

    /// The user-user contents, from the discriminator on.
    pub fn encode(&self) -> Vec<u8> {
        let mut report = self.duration.min(Self::MAX_DURATION).to_le_bytes()[..3].to_vec();
        report.extend(self.since_end.to_le_bytes());
        report.extend([self.priority.map_or(0, Priority::code), self.cause.0]);
        report.extend(bcd::encode(self.reference));
        report.resize(13, 0xFF);
        let number = self.number.map(bcd::encode).unwrap_or_default();
        let items = [
            tagged(self.role as u8, &report),
            tagged(FUNCTIONAL_NUMBER, &number),
        ];
        [&[USER_SPECIFIC], &items.concat()[..], &self.extra].concat()
    }

    /// Reads user-user contents, from the discriminator on.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        Self::read(Octets::new(bytes))
    }

    pub(super) fn read(mut octets: Octets<'_>) -> Result<Self, Malformed> {
        let role = Role::read(&mut octets)?;
        let mut report = octets.counted("confirmation")?;
        let [low, middle, high] = report.array("call duration")?;
        let since_end = u32::from_le_bytes(report.array("time since the call")?);
        let reserved = report.fault(Fault::OutOfRange, "priority");
        let priority = match report.octet("priority")? {
            0 => None,
            code => Some(Priority::from_code(code).ok_or(reserved)?),
        };
        let cause = EndCause(report.octet("cause")?);
        let reference = report.take(4, "group call reference")?;
        report.end("confirmation")?;
        let (number, extra) = further_items(octets)?;
        Ok(Self {
            role,
            duration: u32::from_le_bytes([low, middle, high, 0]),
            since_end,
            priority,
            cause,
            reference: bcd::decode(reference.rest())
                .ok_or(reference.bad("group call reference"))?,
            number,
            extra,
        })
    }
}

/// The functional number, wherever it stands, and everything else.
fn further_items(mut octets: Octets<'_>) -> Result<(Option<Digits>, Vec<u8>), Malformed> {
    const NAME: &str = "functional number";
    let all = octets.rest();
    while !octets.skip(FUNCTIONAL_NUMBER) {
        // An item that we do not know need not have a length at all.
        if octets.octet("").and_then(|_| octets.counted("")).is_err() {
            return Ok((None, all.to_vec()));
        }
    }
    let before = &all[..all.len() - octets.rest().len() - 1];
    let digits = octets.counted(NAME)?;
    let number = match digits.rest() {
        [] => None,
        packed => Some(bcd::decode(packed).ok_or(digits.bad(NAME))?),
    };
    Ok((number, [before, octets.rest()].concat()))
}

/// The centre's answer to a [`Confirmation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Acknowledgement(pub u8);

impl Acknowledgement {
    /// Stored.
    pub const ACK: Self = Self(0x00);
    /// Not stored: send it again.
    pub const NACK_1: Self = Self(0x01);
    /// Not stored, and a repeat will not help.
    pub const NACK_2: Self = Self(0x80);

    /// A stable name, such as `nack_1`.
    pub fn name(self) -> &'static str {
        match self {
            Self::ACK => "ack",
            Self::NACK_1 => "nack_1",
            Self::NACK_2 => "nack_2",
            Self(..0x80) => "internal",
            _ => "reserved",
        }
    }

    /// The user-user contents: the discriminator, the tag and the value, with no length.
    pub fn encode(self) -> [u8; 3] {
        [USER_SPECIFIC, Role::Receiver as u8, self.0]
    }

    /// Reads user-user contents with either role's tag.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        Self::read(Octets::new(bytes))
    }

    pub(super) fn read(mut octets: Octets<'_>) -> Result<Self, Malformed> {
        Role::read(&mut octets)?;
        let value = octets.octet("acknowledgement")?;
        octets.end("acknowledgement").map(|()| Self(value))
    }
}
