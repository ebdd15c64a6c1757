//! The list of sectors in an update or a broadcast (O-3152 §2.6.2, table 10).

use std::{fmt, str::FromStr};

use erec::Sector;
use serde::{Deserialize, Serialize};

use super::{InvalidText, text::all_digits};

/// Sectors 1 to 9 in order, each at most once. A mobile dials the first.
///
/// It is nine digits as text, and an array of numbers for serde.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct SectorList([u8; 9]);

impl SectorList {
    /// The NULL update, which puts a mobile in Standby, where it hears every call.
    pub const NULL: Self = Self([0; 9]);

    /// Whether this is [`NULL`](Self::NULL).
    pub fn is_empty(self) -> bool {
        self == Self::NULL
    }

    /// How many sectors there are.
    pub fn len(self) -> usize {
        self.iter().count()
    }

    /// The sector to dial.
    pub fn first(self) -> Option<Sector> {
        self.iter().next()
    }

    /// Whether `sector` is listed, which sector 0 never is.
    pub fn contains(self, sector: Sector) -> bool {
        self.iter().any(|listed| listed == sector)
    }

    /// The sectors, in order.
    pub fn iter(self) -> impl Iterator<Item = Sector> {
        let significant = self.0.into_iter().take_while(|&digit| digit != 0);
        significant.filter_map(|digit| Sector::new(digit).ok())
    }

    /// Reads the list of a cell broadcast, where a zero ends nothing (table 10).
    pub(super) fn from_broadcast(text: &str) -> Result<Self, InvalidText> {
        Ok(nine_digits(text)?.collect())
    }
}

fn nine_digits(text: &str) -> Result<impl Iterator<Item = Sector>, InvalidText> {
    if text.len() != 9 || !all_digits(text) {
        return Err(InvalidText::new("sector list", "must be 9 digits"));
    }
    Ok(text
        .bytes()
        .filter_map(|digit| Sector::new(digit - b'0').ok()))
}

/// Leaves out repeats, and sector 0, which is always valid.
impl FromIterator<Sector> for SectorList {
    fn from_iter<I: IntoIterator<Item = Sector>>(sectors: I) -> Self {
        let mut list = Self::NULL;
        for sector in sectors {
            if sector != Sector::DEFAULT && !list.contains(sector) {
                list.0[list.len()] = sector.get();
            }
        }
        list
    }
}

impl TryFrom<Vec<u8>> for SectorList {
    type Error = InvalidText;

    fn try_from(digits: Vec<u8>) -> Result<Self, InvalidText> {
        let form = InvalidText::new("sector list", "must have sectors 1 to 9 only");
        let sector = |digit| Sector::new(digit).ok().filter(|_| digit != 0).ok_or(form);
        digits.into_iter().map(sector).collect()
    }
}

impl From<SectorList> for Vec<u8> {
    fn from(list: SectorList) -> Self {
        list.iter().map(Sector::get).collect()
    }
}

/// As in an update: whatever follows a zero is ignored.
impl FromStr for SectorList {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let sectors = nine_digits(text)?;
        Ok(sectors.take_while(|&it| it != Sector::DEFAULT).collect())
    }
}

impl fmt::Display for SectorList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|digit| write!(f, "{digit}"))
    }
}
