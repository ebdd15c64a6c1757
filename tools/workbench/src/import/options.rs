//! What the user adds to an import.

use erec::Digits;

use super::headings::Headings;

/// What the input does not say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The location area of cells that are given by their CI alone.
    pub lac: Option<u16>,
    /// For OsmoMSC: the location area of the cells of the BSC with this point code.
    pub bsc_lacs: Vec<(String, u16)>,
    /// MCC and MNC, in place of any that the input has.
    pub network: Option<(Digits, Digits)>,
    /// Dispatchers' numbers by name, in place of any that the input has.
    pub numbers: Vec<(String, Digits)>,
    /// The one sheet of a workbook to read.
    pub sheet: Option<String>,
    /// Whether to pad emergency areas to 5 digits where no reference proves the zeros.
    pub pad_areas: bool,
    /// The sheet's own headings.
    pub headings: Headings,
}
