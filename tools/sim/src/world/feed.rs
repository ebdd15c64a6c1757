//! The train location system, which reports each train's sectors and repeats them.
//!
//! A train is *steady* while its repeats are sure to arrive in time. They then only keep its
//! position fresh, so they are not sent: the node holds the position, and says when a repeat
//! would next matter. All other repeats are sent, and meet their faults.

use erec_node::{Time, codec::SectorList};

use super::{
    air::Air,
    message::{Due, Message, Party, Report},
    queue::Alarm,
};
use crate::trace::{Sectors, StepKind};

/// By train.
#[derive(Default)]
pub struct Feed(Vec<Tracked>);

#[derive(Default)]
struct Tracked {
    line: Option<String>,
    /// Where no line gives sectors: those that it started with, until it moves or gets others.
    placed: Option<SectorList>,
    /// The last report's serial and time.
    last: (u64, u64),
    steady: bool,
    alarm: Alarm,
}

impl Feed {
    /// Adds the next train.
    pub fn add(&mut self, line: Option<String>, placed: Option<SectorList>) {
        self.0.push(Tracked {
            line,
            placed,
            ..Tracked::default()
        });
    }

    pub fn change_line(&mut self, train: usize, line: &str) {
        self.0[train].line = Some(line.into());
    }

    /// What a node should take for the position of a train that is only placed.
    pub fn placed(&self, air: &Air<'_>, train: usize) -> Option<Report> {
        Some(self.report(air, train, self.0[train].placed?))
    }

    /// Says whether the train was placed until now.
    pub fn displace(&mut self, train: usize) -> bool {
        self.0[train].placed.take().is_some()
    }

    /// The sectors of an eREC train's line in its cell, if its network takes positions.
    fn sectors(&self, air: &Air<'_>, train: usize) -> Option<SectorList> {
        let (it, cell) = (&self.0[train], air.places[train].cell);
        let line = it.line.as_ref().filter(|_| it.placed.is_none())?;
        air.scenario.trains[train].sectors?;
        let erec = air.scenario.erec(air.map.plmn(cell))?;
        (erec.update_methods.ussd).then(|| air.map.line_sectors(cell, line).unwrap_or_default())
    }

    /// Begins the next report about a train that has a line, and times its repeats.
    pub fn track(&mut self, air: &mut Air<'_>, train: usize) -> Option<Report> {
        self.begin(air.now, train);
        let sectors = self.sectors(air, train)?;
        let (settings, cell) = (&air.scenario.settings, air.places[train].cell);
        let validity = air.scenario.erec(air.map.plmn(cell))?.position_validity;
        let keeps_fresh = u128::from(settings.report_every_ms) + u128::from(settings.latency_ms)
            < validity.as_millis();
        let unsure = match keeps_fresh {
            true => air.hazards.next(air.now, train, StepKind::Position),
            false => Some(air.now),
        };
        self.0[train].steady = unsure != Some(air.now);
        self.repeat_from(air, train, unsure);
        Some(self.report(air, train, sectors))
    }

    /// Begins a report with other sectors. The next repeat has those of the train's line again.
    pub fn once(&mut self, air: &mut Air<'_>, train: usize, sectors: SectorList) -> Report {
        self.begin(air.now, train);
        self.repeat_from(air, train, Some(air.now));
        self.report(air, train, sectors)
    }

    fn begin(&mut self, now: u64, train: usize) {
        let it = &mut self.0[train];
        (it.last, it.steady, it.alarm) = ((it.last.0 + 1, now), false, Alarm::default());
    }

    fn report(&self, air: &Air<'_>, train: usize, sectors: SectorList) -> Report {
        Report {
            train,
            network: air.network(train),
            sectors,
            at: Time(air.now),
            serial: self.0[train].last.0,
        }
    }

    /// Whether the repeats of a report are left out.
    pub fn is_steady(&self, report: &Report) -> bool {
        let it = &self.0[report.train];
        it.steady && it.last.0 == report.serial
    }

    /// Has the first repeat from that time on be sent.
    pub fn repeat_from(&mut self, air: &mut Air<'_>, train: usize, from: Option<u64>) {
        let Some(from) = from.filter(|_| self.sectors(air, train).is_some()) else {
            return;
        };
        let (it, every) = (&mut self.0[train], air.scenario.settings.report_every_ms);
        let repeats = (from.max(air.now) - it.last.1).div_ceil(every).max(1);
        if let Some(at) = it.alarm.set(Some(it.last.1 + repeats * every)) {
            air.queue.push(at, Due::Report(train));
        }
    }

    pub fn is_due(&mut self, now: u64, train: usize) -> bool {
        self.0[train].alarm.rings(now)
    }
}

pub fn send(air: &mut Air<'_>, report: Report) {
    let (name, sectors) = (air.name(report.train), Sectors(report.sectors));
    air.send(
        (Party::Location, Party::Node(report.network)),
        StepKind::Position,
        format_args!("{name}: {sectors}"),
        Message::Position(report),
    );
}
