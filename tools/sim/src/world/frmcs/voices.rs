//! The simulated FRMCS, and the record of its voice communications.

use std::collections::BTreeMap;

use erec::{CellId, GroupId};

use crate::frmcs::{Peer, VoiceRecord};

#[derive(Default)]
pub struct Voices {
    pub peer: Peer,
    /// By serial.
    pub records: BTreeMap<u64, VoiceRecord>,
}

impl Voices {
    /// Adds cells to the area of a group's voice communication, for the trains that have `kind` active.
    pub fn widen(&mut self, now: u64, group: &str, kind: GroupId, cells: &[CellId]) {
        let Some(session) = self.peer.sessions().get(group) else {
            return;
        };
        let record = self.records.entry(session.serial).or_default();
        if record.initiators.is_empty() {
            (record.group, record.started_ms) = (group.to_owned(), now);
        }
        for &cell in cells {
            add(&mut record.area, &(kind, cell));
        }
        for alert in &session.alerts {
            add(&mut record.initiators, &alert.initiator);
        }
        record.joined.retain(|it| !record.initiators.contains(it));
    }

    /// Brings the records up to date with the peer.
    pub fn follow_peer(&mut self, now: u64) {
        let on = self.records.iter_mut();
        for (&serial, record) in on.filter(|(_, it)| it.ended_ms.is_none()) {
            let session = self.peer.sessions().get(&record.group);
            let session = session.filter(|it| it.serial == serial);
            let alerted = session.is_some_and(|it| it.alerts.iter().any(|it| it.active));
            record.alert_ended_ms = (!alerted).then(|| record.alert_ended_ms.unwrap_or(now));
            record.ended_ms = session.is_none().then_some(now);
        }
    }
}

pub fn add<T: PartialEq + Clone>(list: &mut Vec<T>, item: &T) {
    if !list.contains(item) {
        list.push(item.clone());
    }
}
