//! The network's eREC settings, alone or with sectors (O-3152 tables 1, 4 and 6).

use std::{fmt, str::FromStr};

use erec::Plmn;
use serde::{Deserialize, Serialize};

use super::{
    InvalidText, SectorList,
    text::{decimal, fields},
};

/// eSIUM: where a mobile may take its sectors from (O-3151 §4.4 a).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UpdateMethods {
    /// From the driver.
    pub hmi: bool,
    /// From balises.
    pub balise: bool,
    /// From the network.
    pub ussd: bool,
}

/// A letter counts only in its own position.
impl FromStr for UpdateMethods {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        match text.as_bytes() {
            all @ &[hmi, balise, ussd, _] if all.iter().all(u8::is_ascii_uppercase) => Ok(Self {
                hmi: hmi == b'H',
                balise: balise == b'B',
                ussd: ussd == b'U',
            }),
            _ => Err(InvalidText::new(
                "update method",
                "must be 4 capital letters, such as HXUX",
            )),
        }
    }
}

impl fmt::Display for UpdateMethods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |allowed, letter| if allowed { letter } else { 'X' };
        let (hmi, balise) = (letter(self.hmi, 'H'), letter(self.balise, 'B'));
        write!(f, "{hmi}{balise}{}X", letter(self.ussd, 'U'))
    }
}

/// eSIVM: how a mobile checks its sectors (O-3151 §4.4 d).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Validation {
    /// `S`: against the cell's broadcast.
    CellBroadcast,
    /// `N`, or any other letter: not at all.
    None,
}

impl FromStr for Validation {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        match text.as_bytes() {
            b"S" => Ok(Self::CellBroadcast),
            [b'A'..=b'Z'] => Ok(Self::None),
            _ => Err(InvalidText::new(
                "validation method",
                "must be a capital letter: S or N",
            )),
        }
    }
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CellBroadcast => "S",
            Self::None => "N",
        })
    }
}

/// Tsi or Tsr: 1 to 99,999 seconds, or Null. For serde it is a number, 0 for Null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub struct Validity(u32);

impl Validity {
    /// Never expires (O-3151 §4.4 g).
    pub const NULL: Self = Self(0);
    /// The default of Tsi (O-3152 table 11).
    pub const DEFAULT_TSI: Self = Self(21_600);
    /// The default of Tsr (O-3152 table 11).
    pub const DEFAULT_TSR: Self = Self(86_400);

    const FORM: InvalidText = InvalidText::new(
        "validity period",
        "must be 1 to 99999 seconds, or 0 for none",
    );

    /// The period, unless it is Null.
    pub fn seconds(self) -> Option<u32> {
        (self != Self::NULL).then_some(self.0)
    }
}

impl TryFrom<u32> for Validity {
    type Error = InvalidText;

    fn try_from(seconds: u32) -> Result<Self, InvalidText> {
        (seconds <= 99_999)
            .then_some(Self(seconds))
            .ok_or(Self::FORM)
    }
}

/// O-3152 gives Null no coding, so an empty field, zero and the word all mean it.
impl FromStr for Validity {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        if text.is_empty() || text.eq_ignore_ascii_case("null") {
            return Ok(Self::NULL);
        }
        decimal(text, 1..=5).map(Self).ok_or(Self::FORM)
    }
}

impl fmt::Display for Validity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:05}", self.0)
    }
}

/// What a network tells a mobile that registers. As text, the fields of table 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    /// The network that they hold in.
    pub plmn: Plmn,
    /// eSIUM.
    pub methods: UpdateMethods,
    /// eSIVM.
    pub validation: Validation,
    /// How long sectors stay active.
    pub tsi: Validity,
    /// How long the registration lasts.
    pub tsr: Validity,
}

impl Settings {
    fn from_fields(
        [mcc, mnc, methods, validation, tsi, tsr]: [&str; 6],
    ) -> Result<Self, InvalidText> {
        let plmn = decimal(mcc, 3..=3).zip(decimal(mnc, 2..=3));
        let plmn = plmn.and_then(|(mcc, mnc)| Plmn::new(mcc, mnc).ok());
        Ok(Self {
            plmn: plmn.ok_or(InvalidText::new(
                "network identity",
                "must be an MCC of 001 to 999 and an MNC of 2 or 3 digits",
            ))?,
            methods: methods.parse()?,
            validation: validation.parse()?,
            tsi: tsi.parse()?,
            tsr: tsr.parse()?,
        })
    }
}

impl FromStr for Settings {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new("eREC confirmation", "has more than 6 fields");
        Self::from_fields(fields(text).ok_or(form)?)
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mcc, mnc) = (self.plmn.mcc(), self.plmn.mnc());
        write!(f, "{mcc:03},{mnc:03},{},", self.methods)?;
        write!(f, "{},{},{}", self.validation, self.tsi, self.tsr)
    }
}

/// An eRECSectorIDUpdateIndication. As text, the fields of table 4, whose order is not table 6's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    /// Replaces the mobile's list.
    pub sectors: SectorList,
    /// Replace the mobile's settings.
    pub settings: Settings,
}

impl FromStr for Update {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let form = InvalidText::new("eREC update", "has more than 7 fields");
        let [sectors, methods, mcc, mnc, validation, tsi, tsr] = fields(text).ok_or(form)?;
        Ok(Self {
            sectors: sectors.parse()?,
            settings: Settings::from_fields([mcc, mnc, methods, validation, tsi, tsr])?,
        })
    }
}

impl fmt::Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let it = &self.settings;
        let (mcc, mnc) = (it.plmn.mcc(), it.plmn.mnc());
        write!(f, "{},{},{mcc:03},{mnc:03},", self.sectors, it.methods)?;
        write!(f, "{},{},{}", it.validation, it.tsi, it.tsr)
    }
}
