//! Functional numbers (EIRENE SRS 15 §9.5, §9.6) and the subscribers who hold them.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use erec::Digits;

use super::{
    InvalidText,
    text::{all_digits, decimal},
};

/// A country's E.164 code, padded to three digits (SRS §9.6.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InternationalCode(u16);

impl FromStr for InternationalCode {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new("international code", "must be 3 digits, such as 031");
        decimal(text, 3..=3).map(Self).ok_or(form)
    }
}

impl fmt::Display for InternationalCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03}", self.0)
    }
}

/// What a functional number names (SRS table 9-1).
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum CallType {
    /// A train, by the number of its journey.
    Train = 2,
    /// An engine.
    Engine = 3,
    /// A coach.
    Coach = 4,
    /// A member of a shunting or maintenance team.
    Team = 6,
    /// A controller.
    Controller = 7,
}

impl CallType {
    /// In the order of their digits.
    pub const ALL: [Self; 5] = [
        Self::Train,
        Self::Engine,
        Self::Coach,
        Self::Team,
        Self::Controller,
    ];

    /// The call type that starts with `digit`.
    pub fn from_digit(digit: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.digit() == digit)
    }

    /// The first digit of the national number.
    pub fn digit(self) -> u8 {
        self as u8
    }

    /// One word, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Train => "train",
            Self::Engine => "engine",
            Self::Coach => "coach",
            Self::Team => "team",
            Self::Controller => "controller",
        }
    }

    /// How many digits stand between the call type and the last two, and the rule in words.
    fn root_digits(self) -> (RangeInclusive<usize>, &'static str) {
        match self {
            Self::Train => (
                1..=8,
                "of a train needs a train number of up to 8 digits and a function code of 2",
            ),
            Self::Engine => (8..=8, "of an engine needs 10 digits after the call type"),
            Self::Coach => (9..=9, "of a coach needs 11 digits after the call type"),
            Self::Team => (7..=7, "of a team needs 9 digits after the call type"),
            Self::Controller => (5..=5, "of a controller needs 7 digits after the call type"),
        }
    }
}

/// The last two digits of a functional number: its "branch" (E 12 T 6001 §3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionCode(u8);

impl FunctionCode {
    /// 01, the only code that may ask for others in bulk.
    pub const LEADING_DRIVER: Self = Self(1);

    /// The code `value`, if that is below 100.
    pub fn new(value: u8) -> Option<Self> {
        (value < 100).then_some(Self(value))
    }

    /// 0 to 99.
    pub fn get(self) -> u8 {
        self.0
    }

    /// Codes written with nothing between them.
    pub(super) fn parse_list(text: &str) -> Option<Vec<Self>> {
        let starts = (0..text.len()).step_by(2);
        starts
            .map(|at| text.get(at..at + 2)?.parse().ok())
            .collect()
    }

    /// The count and, if there are any, a space and the codes (E 12 T 6001 §4.2.4).
    pub(super) fn write_list(codes: &[Self], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if codes.is_empty() { "" } else { " " };
        write!(f, "{}{space}", codes.len())?;
        codes.iter().try_for_each(|code| write!(f, "{code}"))
    }
}

impl FromStr for FunctionCode {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new("function code", "must be 2 digits");
        decimal(text, 2..=2).map(Self).ok_or(form)
    }
}

impl fmt::Display for FunctionCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}", self.0)
    }
}

/// A functional number with its international code.
///
/// A train number is padded to five digits, so 555 and 00555 are one train (SRS table 9-2).
/// Further zeros stay, because records may be keyed by them: see [`plain`](Self::plain).
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionalNumber {
    country: InternationalCode,
    call_type: CallType,
    root: u32,
    root_digits: u8,
    code: FunctionCode,
}

impl FunctionalNumber {
    /// The dummy train number of `country` (O-3152 §2.3).
    pub fn dummy_train(country: InternationalCode) -> Self {
        Self {
            country,
            call_type: CallType::Train,
            root: 0,
            root_digits: 5,
            code: FunctionCode(1),
        }
    }

    /// The dummy shunting number of `country`: location 00000, function 5001 (O-3152 §2.3).
    pub fn dummy_shunting(country: InternationalCode) -> Self {
        Self {
            call_type: CallType::Team,
            root: 50,
            root_digits: 7,
            ..Self::dummy_train(country)
        }
    }

    /// Reads a number of `country` that starts with its call type.
    pub fn from_national(country: InternationalCode, text: &str) -> Result<Self, InvalidText> {
        let invalid = |problem| InvalidText::new(InvalidText::NUMBER, problem);
        if !all_digits(text) {
            return Err(invalid("must have digits only"));
        }
        let first = text.bytes().next();
        let call_type = first.and_then(|digit| CallType::from_digit(digit - b'0'));
        let call_type = call_type.ok_or(invalid(
            "must have call type 2, 3, 4, 6 or 7 after its 3-digit international code",
        ))?;
        let (digits, rule) = call_type.root_digits();
        let (root, code) = text[1..].split_at(text.len().saturating_sub(3));
        Ok(Self {
            country,
            call_type,
            root: decimal(root, digits).ok_or(invalid(rule))?,
            root_digits: root.len().max(5) as u8,
            code: code.parse()?,
        })
    }

    /// The country whose network keeps the number.
    pub fn international_code(self) -> InternationalCode {
        self.country
    }

    /// What it names.
    pub fn call_type(self) -> CallType {
        self.call_type
    }

    /// The last two digits. For a team they are the team number.
    pub fn function_code(self) -> FunctionCode {
        self.code
    }

    /// Another function of the same train, engine or coach.
    #[must_use]
    pub fn with_function_code(self, code: FunctionCode) -> Self {
        Self { code, ..self }
    }

    /// The digits between the call type and the function code (E 12 T 6001 table 1).
    pub fn root(self) -> String {
        format!("{:01$}", self.root, usize::from(self.root_digits))
    }

    /// The number without its international code.
    pub fn national(self) -> String {
        format!("{}{}{}", self.call_type.digit(), self.root(), self.code)
    }

    /// The same number without the zeros that pad a train number beyond five digits.
    #[must_use]
    pub fn plain(self) -> Self {
        let root_digits = match self.call_type {
            CallType::Train => self.root.max(10_000).ilog10() as u8 + 1,
            _ => self.root_digits,
        };
        Self {
            root_digits,
            ..self
        }
    }

    /// Whether it is one of the two numbers that only carry eREC information,
    /// and are never held (O-3152 §2.3).
    pub fn is_dummy(self) -> bool {
        let dummies = [Self::dummy_train, Self::dummy_shunting];
        dummies.iter().any(|of| of(self.country) == self.plain())
    }

    /// Whether eREC registration may ride on it (O-3151 §4.1 a).
    pub fn carries_erec(self) -> bool {
        matches!(self.call_type, CallType::Train | CallType::Team)
    }
}

impl FromStr for FunctionalNumber {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new(
            InvalidText::NUMBER,
            "must start with a 3-digit international code, as 03120055501 does",
        );
        let (country, national) = text.split_at_checked(3).ok_or(form)?;
        Self::from_national(country.parse().or(Err(form))?, national)
    }
}

impl fmt::Display for FunctionalNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.country, self.national())
    }
}

impl fmt::Debug for FunctionalNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A subscriber's own number, country code first: 1 to 15 digits. A leading `+` is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Msisdn(Digits);

impl FromStr for Msisdn {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let text = text.strip_prefix('+').unwrap_or(text);
        let digits = text.parse().ok().filter(|_| text.len() <= 15);
        let form = InvalidText::new("MSISDN", "must be 1 to 15 digits, country code first");
        digits.map(Self).ok_or(form)
    }
}

impl fmt::Display for Msisdn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
