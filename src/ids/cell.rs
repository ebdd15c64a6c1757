//! Networks and cells (3GPP TS 23.003 §4).

use std::{fmt, str::FromStr};

use super::{InvalidId, decimal};

/// A network: mobile country code and mobile network code.
///
/// Codes compare as numbers, so MNC `21` and `021` are one network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C, align(4))] // So that it is compared as one word.
pub struct Plmn {
    mcc: u16,
    mnc: u16,
}

impl Plmn {
    /// Checks that the MCC is 1 to 999 and the MNC at most 999.
    #[inline]
    pub fn new(mcc: u16, mnc: u16) -> Result<Self, InvalidId> {
        match (mcc, mnc) {
            (1..=999, 0..=999) => Ok(Self { mcc, mnc }),
            _ => Err(InvalidId("an MCC is 001 to 999, and an MNC 00 to 999")),
        }
    }

    /// The mobile country code.
    pub fn mcc(self) -> u16 {
        self.mcc
    }

    /// The mobile network code.
    pub fn mnc(self) -> u16 {
        self.mnc
    }
}

impl fmt::Display for Plmn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03}-{:02}", self.mcc, self.mnc)
    }
}

/// Where MCC, MNC, LAC and CI are in a [`CellId`].
const SHIFTS: [u32; 4] = match cfg!(target_endian = "little") {
    true => [0, 16, 32, 48],
    false => [48, 32, 16, 0],
};

/// A cell (TS 23.003 §4.3.1), written `LAC-CI`, or `MCC-MNC-LAC-CI` where its
/// network must be named.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)] // Handed to C as `erec_cell`: four 16-bit parts, in memory order.
pub struct CellId(u64);

impl CellId {
    /// Stands for no cell.
    pub(crate) const NONE: Self = Self(0);

    /// `None` for [`NONE`](Self::NONE).
    #[inline]
    pub(crate) fn given(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    /// A cell of the network that the register serves.
    #[inline]
    pub fn new(lac: u16, ci: u16) -> Result<Self, InvalidId> {
        // TS 23.003 §4.1: these two mean that a mobile has no location area.
        match lac {
            0x0000 | 0xFFFE => Err(InvalidId(
                "LAC 0 and 65534 are reserved; use 1 to 65533, or 65535",
            )),
            _ => Ok(Self::from_parts(0, 0, lac, ci)),
        }
    }

    /// Unchecked, for looking up what came from the wire or from C: a value
    /// that no datafill can hold is simply not found.
    #[inline]
    pub(crate) fn from_parts(mcc: u16, mnc: u16, lac: u16, ci: u16) -> Self {
        let parts = [mcc, mnc, lac, ci].into_iter().zip(SHIFTS);
        Self(parts.fold(0, |word, (part, shift)| word | u64::from(part) << shift))
    }

    /// This LAC and CI in the network `plmn`.
    #[inline]
    #[must_use]
    pub fn in_network(self, plmn: Plmn) -> Self {
        Self(self.short().0 | Self::from_parts(plmn.mcc, plmn.mnc, 0, 0).0)
    }

    /// With its network named, which is `own` if it names none.
    pub(crate) fn named(self, own: Plmn) -> Self {
        self.in_network(self.plmn().unwrap_or(own))
    }

    /// The short form if the cell is in `own`, else the cell as it is.
    #[inline]
    #[must_use]
    pub fn seen_from(self, own: Plmn) -> Self {
        let network = |cell: Self| (cell.0 >> SHIFTS[0].min(SHIFTS[1])) as u32;
        if network(self) == network(Self::NONE.in_network(own)) {
            self.short()
        } else {
            self
        }
    }

    #[inline]
    fn short(self) -> Self {
        Self(self.0 & Self::from_parts(0, 0, u16::MAX, u16::MAX).0)
    }

    /// The network, if one is named.
    pub fn plmn(self) -> Option<Plmn> {
        let [mcc, mnc, ..] = self.parts();
        Plmn::new(mcc, mnc).ok()
    }

    /// The location area code; 0 if a BSC named the cell by its CI alone.
    #[inline]
    pub fn lac(self) -> u16 {
        self.parts()[2]
    }

    /// The cell identity within the location area.
    #[inline]
    pub fn ci(self) -> u16 {
        self.parts()[3]
    }

    #[inline]
    pub(crate) fn parts(self) -> [u16; 4] {
        SHIFTS.map(|shift| (self.0 >> shift) as u16)
    }

    #[inline]
    pub(crate) fn packed(self) -> u64 {
        self.0
    }

    /// For hashing. The CI goes lowest: a multiplication spreads bits only upwards.
    #[inline]
    pub(crate) fn word(self) -> u64 {
        self.0.rotate_right(SHIFTS[3])
    }

    #[inline]
    pub(crate) fn from_packed(word: u64) -> Self {
        Self(word)
    }
}

impl Ord for CellId {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.parts().cmp(&other.parts())
    }
}

impl PartialOrd for CellId {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::hash::Hash for CellId {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.word());
    }
}

impl FromStr for CellId {
    type Err = InvalidId;

    fn from_str(text: &str) -> Result<Self, InvalidId> {
        const FORM: InvalidId =
            InvalidId("a cell is LAC-CI or MCC-MNC-LAC-CI in decimal, such as 1-2");
        let number = |part: &str| match decimal::<u16>(part) {
            Some(number) => Ok(number),
            None if part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit()) => Err(FORM),
            None => Err(InvalidId("no part of a cell's identity is above 65535")),
        };
        let mut parts = text.split('-');
        match std::array::from_fn(|_| parts.next()) {
            [Some(lac), Some(ci), None, None, None] => Self::new(number(lac)?, number(ci)?),
            [Some(mcc), Some(mnc), Some(lac), Some(ci), None] => {
                let plmn = Plmn::new(number(mcc)?, number(mnc)?)?;
                Ok(Self::new(number(lac)?, number(ci)?)?.in_network(plmn))
            }
            _ => Err(FORM),
        }
    }
}

impl fmt::Display for CellId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(plmn) = self.plmn() {
            write!(f, "{plmn}-")?;
        }
        write!(f, "{}-{}", self.lac(), self.ci())
    }
}
