//! Confirmation of high priority calls (O-3151 §9.2): the contents of the user-user element.
//!
//! The layout is that of Wireshark's dissector for TS 102 610 V1.2.0. How V1.3.0
//! codes its eREC addition is unconfirmed, so items are read in any order, and one
//! that is not wholly understood is kept as it came.

use erec::{CallReference, Digits, Priority, wire::Fault};
use serde::{Deserialize, Serialize};

use super::{
    FunctionalNumber, Malformed, bcd,
    octets::{Octets, tagged},
};

/// The user-user protocol discriminator: user-specific.
const USER_SPECIFIC: u8 = 0;
const FUNCTIONAL_NUMBER: u8 = 5;
/// The octets of a report.
const REPORT: usize = 13;
const TAG: &str = "confirmation tag";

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
    fn of(tag: u8) -> Option<Self> {
        [Self::Receiver, Self::Originator]
            .into_iter()
            .find(|&role| role as u8 == tag)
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
    /// The other items, and those that were not wholly read, with their tags and lengths.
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
        report.resize(REPORT, 0xFF);
        let number = self.number.map(bcd::encode).unwrap_or_default();
        let items = [
            tagged(self.role as u8, &report),
            tagged(FUNCTIONAL_NUMBER, &number),
        ];
        [&[USER_SPECIFIC], &items.concat()[..], &self.extra].concat()
    }

    /// Reads user-user contents, from the discriminator on. It fails only if no report can be read.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        Self::read(Octets::new(bytes))
    }

    pub(super) fn read(mut octets: Octets<'_>) -> Result<Self, Malformed> {
        octets.expect(USER_SPECIFIC, "user-user discriminator")?;
        let missing = match octets.peek() {
            Some(_) => octets.fault(Fault::UnknownType, TAG),
            None => octets.fault(Fault::Truncated, TAG),
        };
        let (mut report, mut fault, mut number, mut extra) = (None, None, None, Vec::new());
        for item in items(octets) {
            let mut understood = false;
            if let (None, Some(role)) = (&report, Role::of(item.tag)) {
                match item.value.and_then(|value| Self::report(role, value)) {
                    Ok((read, wholly)) => (report, understood) = (Some(read), wholly),
                    Err(why) => fault = fault.or(Some(why)),
                }
            } else if number.is_none() && item.tag == FUNCTIONAL_NUMBER {
                number = item.value.ok().and_then(|value| match value.rest() {
                    [] => Some(None),
                    packed => bcd::decode(packed).map(Some),
                });
                understood = number.is_some();
            }
            if !understood {
                extra.extend(item.whole);
            }
        }
        Ok(Self {
            number: number.flatten(),
            extra,
            ..report.ok_or(fault.unwrap_or(missing))?
        })
    }

    /// What a report says, and whether that is all that it holds.
    fn report(role: Role, mut report: Octets<'_>) -> Result<(Self, bool), Malformed> {
        let [low, middle, high] = report.array("call duration")?;
        let since_end = u32::from_le_bytes(report.array("time since the call")?);
        let level = report.octet("priority")?;
        let cause = EndCause(report.octet("cause")?);
        let reference = report.take(4, "group call reference")?;
        let read = Self {
            role,
            duration: u32::from_le_bytes([low, middle, high, 0]),
            since_end,
            priority: Priority::from_code(level),
            cause,
            reference: bcd::decode(reference.rest())
                .ok_or(reference.bad("group call reference"))?,
            number: None,
            extra: Vec::new(),
        };
        let wholly = report.rest().is_empty() && (level == 0 || read.priority.is_some());
        Ok((read, wholly))
    }
}

/// Whether user-user contents, whole or cut short, have an item with the tag of a confirmation.
pub(super) fn is_among(contents: &[u8]) -> bool {
    let mut octets = Octets::new(contents);
    octets.skip(USER_SPECIFIC) && items(octets).any(|item| Role::of(item.tag).is_some())
}

struct Item<'a> {
    tag: u8,
    value: Result<Octets<'a>, Malformed>,
    /// With its tag and length.
    whole: &'a [u8],
}

/// An item that is cut short, or has no length at all, takes all that is left.
fn items(mut octets: Octets<'_>) -> impl Iterator<Item = Item<'_>> {
    std::iter::from_fn(move || {
        let all = octets.rest();
        let tag = octets.octet(TAG).ok()?;
        let value = octets.counted("confirmation");
        if value.is_err() {
            octets = Octets::new(&[]);
        }
        let whole = &all[..all.len() - octets.rest().len()];
        Some(Item { tag, value, whole })
    })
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
        octets.expect(USER_SPECIFIC, "user-user discriminator")?;
        let unknown = octets.fault(Fault::UnknownType, TAG);
        Role::of(octets.octet(TAG)?).ok_or(unknown)?;
        let value = octets.octet("acknowledgement")?;
        octets.end("acknowledgement").map(|()| Self(value))
    }
}
