//! The codes in an error or a reject component.

/// Why an operation failed (TS 29.002 §17.6.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode(pub u8);

macro_rules! errors {
    ($($code:literal $constant:ident $name:literal;)+) => {
        impl ErrorCode {
            $(#[doc = $name] pub const $constant: Self = Self($code);)+

            /// As the standard writes it, for the errors that USSD meets.
            pub fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($name),)+
                    _ => None,
                }
            }
        }
    };
}

errors! {
     1 UNKNOWN_SUBSCRIBER     "unknownSubscriber";
     9 ILLEGAL_SUBSCRIBER     "illegalSubscriber";
    12 ILLEGAL_EQUIPMENT      "illegalEquipment";
    13 CALL_BARRED            "callBarred";
    18 SS_NOT_AVAILABLE       "ss-NotAvailable";
    21 FACILITY_NOT_SUPPORTED "facilityNotSupported";
    27 ABSENT_SUBSCRIBER      "absentSubscriber";
    34 SYSTEM_FAILURE         "systemFailure";
    35 DATA_MISSING           "dataMissing";
    36 UNEXPECTED_DATA_VALUE  "unexpectedDataValue";
    71 UNKNOWN_ALPHABET       "unknownAlphabet";
    72 USSD_BUSY              "ussd-Busy";
}

/// Which component a reject complains of. Its number is the tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// Any.
    General = 0x80,
    /// An invoke.
    Invoke = 0x81,
    /// A result.
    Result = 0x82,
    /// An error.
    Error = 0x83,
}

impl ProblemKind {
    /// In the order of their tags.
    pub const ALL: [Self; 4] = [Self::General, Self::Invoke, Self::Result, Self::Error];

    /// One word.
    pub fn name(self) -> &'static str {
        ["general", "invoke", "result", "error"][self as usize & 3]
    }
}

/// Why a component was rejected (TS 24.080 §3.6.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The table that the code is from.
    pub kind: ProblemKind,
    /// The code.
    pub code: u8,
}

impl Problem {
    /// What it means, for the usual problems.
    pub fn meaning(self) -> Option<&'static str> {
        let meanings: &[_] = match self.kind {
            ProblemKind::General => &[
                "unrecognised component",
                "mistyped component",
                "badly structured component",
            ],
            ProblemKind::Invoke => &[
                "duplicate invoke ID",
                "unrecognised operation",
                "mistyped parameter",
                "resource limitation",
            ],
            _ => &[],
        };
        meanings.get(usize::from(self.code)).copied()
    }
}
