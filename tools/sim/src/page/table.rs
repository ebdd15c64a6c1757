//! The table of calls.

use serde::Serialize;

use crate::{
    frmcs::VoiceRecord,
    trace::{CallRecord, Run},
};

#[derive(Serialize)]
pub(super) struct Row<'a> {
    name: String,
    from: String,
    starts: Moment,
    ends: Option<Moment>,
    /// Joined, declined and missed.
    trains: [&'a [String]; 3],
    dispatchers: &'a [String],
}

#[derive(Serialize)]
pub(super) struct Moment {
    ms: u64,
    text: String,
}

impl From<u64> for Moment {
    fn from(ms: u64) -> Self {
        let text = format!("{}.{} s", ms / 1000, ms % 1000 / 100);
        Self { ms, text }
    }
}

pub(super) fn rows(run: &Run) -> Vec<Row<'_>> {
    let mut rows = Vec::from_iter(
        run.calls
            .iter()
            .map(call)
            .chain(run.frmcs.iter().map(voice)),
    );
    rows.sort_by_key(|row| row.starts.ms);
    rows
}

fn voice(voice: &VoiceRecord) -> Row<'_> {
    Row {
        name: format!("FRMCS {}", voice.group),
        from: voice.initiators.join(", "),
        starts: voice.started_ms.into(),
        ends: voice.ended_ms.map(Moment::from),
        trains: [&voice.joined, &[], &[]],
        dispatchers: &[],
    }
}

fn call(call: &CallRecord) -> Row<'_> {
    Row {
        name: call.reference.to_string(),
        from: call.originator.clone(),
        starts: call.started_ms.into(),
        ends: call.ended_ms.map(Moment::from),
        trains: [&call.joined, &call.declined, &call.missed],
        dispatchers: &call.dispatchers,
    }
}
