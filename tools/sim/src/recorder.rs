//! What a radio gives the train-borne recorder (FRMCS use case 6.4.12).
//!
//! GSM-R has no alert apart from the call, so there a call counts as both the
//! alert and the voice communication.

use serde::Serialize;

use crate::{
    frmcs::Access,
    radio::{Action, Leaving},
};

/// The six events of R-6.4.12-002.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// This radio raised an alert.
    AlertInitiated,
    /// It received another's.
    AlertReceived,
    /// It is out of an alert that goes on.
    AlertLeft,
    /// Its alert has ended for everybody.
    AlertTerminated,
    /// Voice communication began on this radio.
    VoiceInitiated,
    /// It ended on this radio.
    VoiceTerminated,
}

impl Event {
    /// All six, with their names in scenarios and JSON.
    pub const NAMES: [(&str, Self); 6] = [
        ("alert_initiated", Self::AlertInitiated),
        ("alert_received", Self::AlertReceived),
        ("alert_left", Self::AlertLeft),
        ("alert_terminated", Self::AlertTerminated),
        ("voice_initiated", Self::VoiceInitiated),
        ("voice_terminated", Self::VoiceTerminated),
    ];

    /// As in scenarios and JSON.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// One line of the record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Entry {
    /// When.
    pub at_ms: u64,
    /// What.
    pub event: Event,
    /// On which system.
    pub system: Access,
    /// The group call reference, or the FRMCS group.
    pub emergency: String,
}

/// One radio's record. Whatever it is told, every beginning gets one end.
#[derive(Clone, Debug, Default)]
pub struct Recorder {
    entries: Vec<Entry>,
    /// The emergency whose voice communication the radio is in.
    voice: Option<(Access, String)>,
    alerted: bool,
}

impl Recorder {
    /// All that it has written, oldest first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Records what a GSM-R radio does.
    pub fn follow(&mut self, at_ms: u64, action: &Action) {
        match *action {
            Action::Joined {
                reference,
                originator,
            } => self.enter(at_ms, Access::Gsmr, &reference.to_string(), originator),
            Action::Left { reference, why } if self.is_in(Access::Gsmr, &reference.to_string()) => {
                self.leave(at_ms, why == Leaving::Ended);
            }
            _ => {}
        }
    }

    /// The radio is alerted and has voice communication. It leaves any other emergency.
    pub fn enter(&mut self, at_ms: u64, system: Access, emergency: &str, initiator: bool) {
        let is_new = !self.is_in(system, emergency);
        if is_new {
            self.leave(at_ms, false);
            self.voice = Some((system, emergency.to_owned()));
        }
        if initiator {
            self.write(at_ms, Event::AlertInitiated);
        } else if !self.alerted {
            self.write(at_ms, Event::AlertReceived);
        }
        self.alerted = true;
        if is_new {
            self.write(at_ms, Event::VoiceInitiated);
        }
    }

    /// The radio joins a voice communication whose alert has ended.
    pub fn enter_voice(&mut self, at_ms: u64, system: Access, emergency: &str) {
        if !self.is_in(system, emergency) {
            self.leave(at_ms, false);
            self.voice = Some((system, emergency.to_owned()));
            self.write(at_ms, Event::VoiceInitiated);
        }
    }

    /// The alert ends, and the voice communication goes on.
    pub fn end_alert(&mut self, at_ms: u64) {
        if std::mem::take(&mut self.alerted) {
            self.write(at_ms, Event::AlertTerminated);
        }
    }

    /// The radio is out of its emergency, which has `ended` for everybody or goes on.
    pub fn leave(&mut self, at_ms: u64, ended: bool) {
        if ended {
            self.end_alert(at_ms);
        } else if std::mem::take(&mut self.alerted) {
            self.write(at_ms, Event::AlertLeft);
        }
        self.write(at_ms, Event::VoiceTerminated);
        self.voice = None;
    }

    fn is_in(&self, system: Access, emergency: &str) -> bool {
        matches!(&self.voice, Some((on, name)) if *on == system && name == emergency)
    }

    fn write(&mut self, at_ms: u64, event: Event) {
        if let Some((system, emergency)) = self.voice.clone() {
            self.entries.push(Entry {
                at_ms,
                event,
                system,
                emergency,
            });
        }
    }
}
