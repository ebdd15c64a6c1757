//! What the two printers are given.

use erec_sim::impact::{Conditions, Impact, Traffic};

use super::scenarios::Listed;

/// All that is printed.
pub(super) struct Report<'a> {
    pub(super) traffic: Traffic,
    pub(super) conditions: Conditions,
    pub(super) impact: &'a Impact,
    pub(super) listed: Vec<Listed<'a>>,
    pub(super) assumptions: Vec<String>,
}
