//! What the user asks of a plan.

use std::ops::RangeInclusive;

use erec::Plmn;

use super::{input::Site, keep::Kept};

/// The spacings that can be planned, in km.
pub const SPACING_KM: RangeInclusive<f64> = 0.5..=100.0;

/// What to plan.
#[derive(Clone, Debug)]
pub struct Options {
    /// The network's MCC and MNC. Without them it is the test network, 001-01.
    pub plmn: Option<Plmn>,
    /// 2 or 3.
    pub mnc_digits: usize,
    /// The distance between cells. With `cells`, how far one reaches.
    pub spacing_km: f64,
    /// The operator's own cells. Without them, cells are laid out.
    pub cells: Option<Vec<Site>>,
    /// Whether a line's call spares the lines that meet it too, whose trains are at risk.
    pub spare_junctions: bool,
    /// The numbers to hold still.
    pub keep: Kept,
}
