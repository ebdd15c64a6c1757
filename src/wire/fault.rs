//! What can be wrong with a message.

use std::{fmt, ops::BitOrAssign};

/// The kind of a [`DecodeError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// Fewer than two octets, so not even a message type.
    TooShort,
    /// The message ends inside an element.
    Truncated,
    /// An element has the wrong length or content.
    BadElement,
    /// A message type that is not assigned, or not one that a register handles.
    UnknownType,
    /// Another protocol.
    NotGroupCall,
    /// A value is reserved or too large.
    OutOfRange,
}

impl Fault {
    /// A stable name, such as `bad_ie`.
    pub fn name(self) -> &'static str {
        match self {
            Self::TooShort => "too_short",
            Self::Truncated => "truncated",
            Self::BadElement => "bad_ie",
            Self::UnknownType => "unknown_type",
            Self::NotGroupCall => "not_group_call",
            Self::OutOfRange => "out_of_range",
        }
    }

    #[inline]
    pub(super) fn at(self, offset: usize, element: &'static str) -> DecodeError {
        DecodeError {
            fault: self,
            element,
            offset,
        }
    }
}

/// Why bytes are not a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct DecodeError {
    /// The kind of fault.
    pub fault: Fault,
    /// The element that has it.
    pub element: &'static str,
    /// Where that element starts, counted from 0.
    pub offset: usize,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = match self.fault {
            Fault::TooShort => "is too short: a message has at least 2 octets",
            Fault::Truncated => "is truncated",
            Fault::BadElement => "has the wrong length or content",
            Fault::UnknownType => "is unknown",
            Fault::NotGroupCall => "is not that of a group or broadcast call",
            Fault::OutOfRange => "is out of range: its value is reserved or too large",
        };
        write!(
            f,
            "the {} at octet {} {problem}",
            self.element,
            self.offset + 1
        )
    }
}

/// Faults in parts of a request that the decision on a call does not need.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Flaws(pub(crate) u64);

impl Flaws {
    /// The OTDI is cut short.
    pub const OTDI_CUT: Self = Self(1);
    /// The OTDI is too large for its 12 digits.
    pub const OTDI_OVERSIZED: Self = Self(1 << 1);
    /// The Call Reference announces a priority, and gives the reserved code 0.
    pub const RESERVED_PRIORITY: Self = Self(1 << 2);
    /// The talker priority has a reserved value.
    pub const RESERVED_TALKER_PRIORITY: Self = Self(1 << 3);
    /// The transaction identifier has the reserved value 7.
    pub const RESERVED_TRANSACTION: Self = Self(1 << 4);
    /// Classmark 2 is shorter than 3 octets.
    pub const SHORT_CLASSMARK: Self = Self(1 << 5);
    /// An optional element is cut short, or is unknown and may not be skipped.
    pub const BAD_OPTIONAL_IE: Self = Self(1 << 6);
    /// An unknown element was skipped. That breaks no rule.
    pub const UNKNOWN_IE: Self = Self(1 << 7);
    /// What a C host gave as the IMSI is none, and was ignored.
    pub const BAD_IMSI: Self = Self(1 << 8);
    /// A C host gave more groups than a subscriber can have. All were looked at.
    pub const TOO_MANY_GROUPS: Self = Self(1 << 9);
    /// The User-user element has tag 5, but no number under it. That refuses no call.
    pub const BAD_FUNCTIONAL_NUMBER: Self = Self(1 << 10);

    const NAMES: [(Self, &'static str); 11] = [
        (Self::OTDI_CUT, "otdi_cut"),
        (Self::OTDI_OVERSIZED, "otdi_oversized"),
        (Self::RESERVED_PRIORITY, "reserved_priority"),
        (Self::RESERVED_TALKER_PRIORITY, "reserved_talker_priority"),
        (Self::RESERVED_TRANSACTION, "reserved_transaction"),
        (Self::SHORT_CLASSMARK, "short_classmark"),
        (Self::BAD_OPTIONAL_IE, "bad_optional_ie"),
        (Self::UNKNOWN_IE, "unknown_ie"),
        (Self::BAD_IMSI, "bad_imsi"),
        (Self::TOO_MANY_GROUPS, "too_many_groups"),
        (Self::BAD_FUNCTIONAL_NUMBER, "bad_functional_number"),
    ];

    /// Whether there is no flaw.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether every flaw of `other` is among these.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// A stable name for each flaw, such as `otdi_cut`.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let named = Self::NAMES.into_iter();
        named.filter_map(move |(flaw, name)| self.contains(flaw).then_some(name))
    }

    /// Whether a strict reader would refuse the message.
    #[inline]
    pub(crate) fn break_a_rule(self) -> bool {
        self.0 & !(Self::UNKNOWN_IE.0 | Self::BAD_FUNCTIONAL_NUMBER.0) != 0
    }
}

impl BitOrAssign for Flaws {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl fmt::Debug for Flaws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
