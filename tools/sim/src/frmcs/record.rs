//! What a simulation records of FRMCS.

use erec::{CellId, GroupId};
use serde::Serialize;

/// One voice communication of the simulated FRMCS, with its alerts.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct VoiceRecord {
    /// Its group.
    pub group: String,
    /// Who raised its alerts, on either system.
    pub initiators: Vec<String>,
    /// The other trains that took part over FRMCS, in the order of joining.
    pub joined: Vec<String>,
    /// The references of the GSM-R calls that were linked with it.
    pub linked: Vec<String>,
    /// When it began.
    pub started_ms: u64,
    /// When its alerts ended, if none is on.
    pub alert_ended_ms: Option<u64>,
    /// When it ended, if it did.
    pub ended_ms: Option<u64>,
    /// Its cells, each with the emergency group of the trains that it alerts there.
    #[serde(skip)]
    pub area: Vec<(GroupId, CellId)>,
}
