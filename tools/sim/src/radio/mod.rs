//! A cab radio (O-3151 §7, O-8300 §2.4), without I/O.
//!
//! Give it an [`Input`] and the time, take its [`Action`]s until there are none,
//! and give it [`Input::Tick`] at its [deadline](Radio::deadline).
#![allow(dead_code, unused_variables)]

mod action;
mod config;
mod input;

use erec::{CallReference, Plmn};
use erec_node::{
    Time,
    codec::{FunctionalNumber, SectorList, Settings},
};

pub use action::{Action, AtLine, Change, Leaving, Mode, Note};
pub use config::{Cell, Config, Network, Start};
pub use input::{Input, OrdinaryCall};

/// A cab radio.
#[derive(Clone, Debug)]
pub struct Radio {}

impl Radio {
    /// A radio that is switched off.
    pub fn new(config: Config) -> Self {
        todo!()
    }
    /// A radio that is already running. It has no action pending.
    pub fn started(config: Config, now: Time, start: Start) -> Self {
        todo!()
    }
    /// Runs the timers that are due, then takes `input`.
    pub fn handle(&mut self, now: Time, input: Input<'_>) {
        todo!()
    }
    /// The oldest action not yet taken.
    pub fn next_action(&mut self) -> Option<Action> {
        todo!()
    }
    /// When it next needs [`Input::Tick`].
    pub fn deadline(&self) -> Option<Time> {
        todo!()
    }
    /// Its mode.
    pub fn mode(&self) -> Mode {
        todo!()
    }
    /// Its active sectors.
    pub fn sectors(&self) -> SectorList {
        todo!()
    }
    /// The settings of its eREC registration.
    pub fn settings(&self) -> Option<Settings> {
        todo!()
    }
    /// The emergency call that it is in.
    pub fn call(&self) -> Option<CallReference> {
        todo!()
    }
    /// The emergency call that it was last in or notified of (O-3151 §7.1 b).
    pub fn last_call(&self) -> Option<CallReference> {
        todo!()
    }
    /// Whether it would join this call now, by its sectors alone (O-3151 §7.2 b).
    pub fn accepts(&self, reference: CallReference) -> bool {
        todo!()
    }
    /// The cell that it listens to: none while it is off, silent or without coverage.
    pub fn cell(&self) -> Option<Cell> {
        todo!()
    }
    /// The network that it has selected.
    pub fn network(&self) -> Option<Plmn> {
        todo!()
    }
    /// The functional numbers that it holds.
    pub fn numbers(&self) -> &[FunctionalNumber] {
        todo!()
    }
}
