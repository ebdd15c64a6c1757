//! Follow Me outcome codes (TS 23.094 table B.2).

use std::{fmt, str::FromStr};

use super::{InvalidText, text::decimal};

/// The two digits that start every answer. An unassigned code keeps its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Outcome(u8);

macro_rules! outcomes {
    ($($code:literal $name:ident $confirmed:literal $meaning:literal;)+) => {
        impl Outcome {
            $(#[doc = $meaning] pub const $name: Self = Self($code);)+

            const TABLE: &[(Self, bool, &str)] = &[$((Self::$name, $confirmed, $meaning)),+];
        }
    };
}

// `true` marks a meaning that O-3152 §2.7 or E 12 T 6001 §4.2.4.3 states.
// The others are unconfirmed: they were not checked against table B.2.
outcomes! {
     1 REGISTERED               true  "registered";
     2 ERASED                   false "erased";
     3 INTERROGATED             false "interrogated";
    11 BULK_REGISTERED          true  "bulk registration";
    12 BULK_ERASED              true  "bulk erasure";
    21 INCOMING_BARRED          false "clashes with barring of incoming calls";
    22 NOT_AUTHORISED           false "requester not authorised";
    23 OPERATOR_BARRED          false "barred by the operator";
    41 UNKNOWN_NUMBER           false "number unknown";
    42 NOT_SUBSCRIBED           false "no Follow Me subscription";
    61 ALREADY_REGISTERED       false "number already registered";
    62 NOT_REGISTERED           false "number not registered to anyone";
    63 NOT_THE_HOLDER           false "number not registered to this MSISDN";
    64 ACCESS_DENIED            false "access to this number denied";
    65 FORWARDING_CLASH         false "clashes with call forwarding";
    66 BARRING_CLASH            false "clashes with call barring";
    67 OWN_MSISDN               false "the request names the requester's own MSISDN";
    80 INVALID_TARGET           false "forwarding target invalid";
    81 INSUFFICIENT_INFORMATION false "too little information";
    82 SPECIAL_TARGET           false "forwarding target is a special code";
    83 SERVICE_CLASH            false "clashes with another supplementary service";
    // Ours, for a path that carries no error component.
    99 TRY_AGAIN                false "the node cannot answer now";
}

impl Outcome {
    /// 0 to 99.
    pub fn get(self) -> u8 {
        self.0
    }

    /// Whether the request was carried out. In bulk, some codes may still have failed.
    pub fn is_success(self) -> bool {
        self.is_bulk() || [Self::REGISTERED, Self::ERASED, Self::INTERROGATED].contains(&self)
    }

    /// Whether it answers a bulk request.
    pub fn is_bulk(self) -> bool {
        [Self::BULK_REGISTERED, Self::BULK_ERASED].contains(&self)
    }

    /// What it means, if it is assigned.
    pub fn meaning(self) -> Option<&'static str> {
        self.row().map(|row| row.2)
    }

    /// Whether a source that could be read backs [`meaning`](Self::meaning).
    pub fn is_confirmed(self) -> bool {
        self.row().is_some_and(|row| row.1)
    }

    fn row(self) -> Option<&'static (Self, bool, &'static str)> {
        Self::TABLE.iter().find(|row| row.0 == self)
    }
}

impl InvalidText {
    /// How a Follow Me node answers a request with this fault, unless that is in bulk.
    pub fn outcome(self) -> Outcome {
        match self.element {
            Self::NUMBER => Outcome::UNKNOWN_NUMBER,
            _ => Outcome::INSUFFICIENT_INFORMATION,
        }
    }
}

impl FromStr for Outcome {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new("outcome code", "must be 2 digits");
        decimal(text, 2..=2).map(Self).ok_or(form)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.0)
    }
}
