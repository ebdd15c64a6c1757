//! A running call, as hosts see it.

use std::sync::Arc;

use super::{details::Start, machine::Phase};
use crate::{
    area::Area,
    ids::{CallId, Caller, CellId, Digits, Imsi},
    wire::TalkerPriority,
};

/// A call that holds its reference.
#[derive(Clone, Debug)]
pub struct Call {
    pub(crate) id: CallId,
    pub(crate) phase: Phase,
    /// 0 if its lease has lapsed.
    pub(crate) remaining_ms: u64,
    pub(crate) start: Start,
    pub(crate) area: Arc<Area>,
}

impl Call {
    /// What refreshes and releases it.
    pub fn id(&self) -> CallId {
        self.id
    }

    /// Whether it is on-going, or waits at a relay for the anchor.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Its attributes, as they were at set-up.
    pub fn area(&self) -> &Arc<Area> {
        &self.area
    }

    /// Who started it.
    pub fn originator(&self) -> Option<Caller> {
        self.start.party.caller()
    }

    /// Where a subscriber started it, if that was on this MSC.
    pub fn cell(&self) -> Option<CellId> {
        self.start.cell.given()
    }

    /// That subscriber's functional number.
    pub fn functional_digits(&self) -> Option<Digits> {
        self.start.functional_number.digits()
    }

    /// Its value, in which leading zeros are lost.
    pub fn functional_number(&self) -> Option<u64> {
        self.start.functional_number.value()
    }

    /// That subscriber's talker priority.
    pub fn talker(&self) -> Option<TalkerPriority> {
        self.start.talker()
    }

    /// When it was set up, on the host's clock.
    pub fn started_ms(&self) -> u64 {
        self.start.time_ms
    }

    /// How long its lease has to run.
    pub fn remaining_ms(&self) -> u64 {
        self.remaining_ms
    }
}

/// The subscriber who started a call, as MAP passes it between anchor and relays
/// (TS 43.068 §11.4). See [`Reader::name_originator`](crate::Reader::name_originator).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Originator {
    /// Who may end the call; with `None`, no subscriber may.
    pub imsi: Option<Imsi>,
    /// What to show to dispatchers.
    pub functional_number: Option<Digits>,
    /// The talker priority.
    pub talker: Option<TalkerPriority>,
}

impl Originator {
    /// The subscriber with this IMSI, of whom no more is known.
    pub fn new(imsi: Imsi) -> Self {
        Self {
            imsi: Some(imsi),
            ..Self::default()
        }
    }
}
