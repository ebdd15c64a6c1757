//! The train location system.
//!
//! It repeats each position, but a repeat matters only after a report or a push has failed,
//! to answer a pull, and to keep the position fresh. Only those repeats are sent.

use erec_node::{Time, codec::SectorList};

use super::{
    air::Air,
    message::{Due, Message, Party, Report},
};
use crate::trace::{Sectors, StepKind};

#[derive(Default)]
pub struct Feed {
    pub trains: Vec<Tracked>,
}

#[derive(Default)]
pub struct Tracked {
    pub line: Option<String>,
    /// Without a line: the sectors that it started with, until it moves or gets others.
    pub placed: Option<SectorList>,
    pub awaits_report: bool,
    /// Whether the last report about it was lost.
    pub report_lost: bool,
}

impl Feed {
    /// The sectors of an eREC train's line in its cell.
    pub fn true_sectors(&self, air: &Air<'_>, train: usize) -> Option<SectorList> {
        air.scenario.trains[train].sectors?;
        Some((air.map).line_sectors(air.places[train].cell, self.trains[train].line.as_ref()?))
    }

    /// Reports a train that has a line.
    pub fn track(&mut self, air: &mut Air<'_>, train: usize) {
        if let Some(sectors) = self.true_sectors(air, train) {
            self.trains[train].report_lost = !send(air, train, sectors);
            if self.trains[train].report_lost {
                self.await_report(air, train);
            }
        }
    }

    pub fn await_report(&mut self, air: &mut Air<'_>, train: usize) {
        if !std::mem::replace(&mut self.trains[train].awaits_report, true) {
            air.after(air.scenario.settings.report_every_ms, Due::Report(train));
        }
    }

    pub fn repeat(&mut self, air: &mut Air<'_>, train: usize) {
        self.trains[train].awaits_report = false;
        self.track(air, train);
    }

    /// The repeat that a node would have had by now.
    pub fn catch_up(&self, air: &Air<'_>, train: usize, network: usize) -> Option<Report> {
        let it = &self.trains[train];
        let repeated = !it.report_lost && air.network(train) == network;
        let known = self.true_sectors(air, train).or(it.placed);
        Some(report(air, train, known.filter(|_| repeated)?))
    }
}

pub fn report(air: &Air<'_>, train: usize, sectors: SectorList) -> Report {
    let (network, at) = (air.network(train), Time(air.now));
    Report {
        train,
        network,
        sectors,
        at,
    }
}

/// `false` if the report is lost.
pub fn send(air: &mut Air<'_>, train: usize, sectors: SectorList) -> bool {
    air.send(
        (Party::Location, Party::Node(air.network(train))),
        StepKind::Position,
        format_args!("{}: {}", air.name(train), Sectors(sectors)),
        Message::Position(report(air, train, sectors)),
    )
}
