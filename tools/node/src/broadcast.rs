//! What each cell broadcasts so that mobiles can validate their sectors (O-3151 §4.6, O-3152 §3).

use std::{str::FromStr, time::Duration};

use erec::Sector;

use crate::codec::{InvalidText, Page, SectorList};

/// The page of a cell with `sectors`, which so far broadcasts `previous`.
///
/// A mobile may drop a page whose serial number it has seen, so the update number
/// follows the list. It is the sectors' exclusive or, which differs whenever one or two
/// come or go. Four bits cannot tell all 512 lists apart: that takes `previous`.
pub fn page(sectors: SectorList, previous: Option<Page>) -> Page {
    let number = sectors
        .iter()
        .map(Sector::get)
        .fold(0, |all, one| all ^ one);
    let number = match previous {
        Some(old) if old.sectors == sectors => old.update_number(),
        Some(old) if old.update_number() == number => number + 1,
        _ => number,
    };
    Page::new(sectors, number)
}

/// How often a page is repeated: 1 to 1024 times 1.883 s (O-3152 §3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle(u16);

impl Cycle {
    /// 9.415 s (O-3152 table 11).
    pub const DEFAULT: Self = Self(5);

    /// The repetition period, as a cell broadcast centre takes it.
    pub fn multiplier(self) -> u16 {
        self.0
    }

    /// The time from one page to the next.
    pub fn period(self) -> Duration {
        Duration::from_millis(1883) * self.0.into()
    }

    /// Whether it is within the 10 s that O-3151 §4.6 g recommends.
    pub fn is_recommended(self) -> bool {
        self.period() <= Duration::from_secs(10)
    }
}

impl FromStr for Cycle {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let multiplier = text.parse().ok().filter(|it| (1..=1024).contains(it));
        let form = InvalidText::new("repetition cycle", "must be 1 to 1024, in units of 1.883 s");
        multiplier.map(Self).ok_or(form)
    }
}
