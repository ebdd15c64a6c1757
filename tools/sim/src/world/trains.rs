//! Trains: how they start, and what a scenario has them do.

use std::time::Duration;

use erec::{Imsi, Sector, Tmsi};
use erec_node::{
    Time,
    codec::{FunctionCode, FunctionalNumber, Msisdn, SectorList, Validation},
};

use super::{Due, Error, World, etcs::Etcs, journal::Party, queue::Alarm};
use crate::{
    radio::{self, Config, Input, Radio, Start},
    recorder::Recorder,
    scenario::{self, Action},
    trace::{Mode, StepKind},
};

/// The MSISDN of the first train, in a country code that nobody has.
const FIRST_MSISDN: u64 = 99_900_000_001;

pub(super) struct Train {
    pub radio: Radio,
    pub etcs: Option<Box<Etcs>>,
    pub recorder: Recorder,
    pub alarm: Alarm,
    pub imsi: Imsi,
    pub msisdn: Msisdn,
    /// Where it is.
    pub cell: usize,
    /// The last cell of the network that it has left, while that is in reach.
    pub behind: Option<usize>,
    pub covered: bool,
    /// The cell that its radio listens to.
    pub camped: Option<usize>,
    /// The switch whose VLR has it.
    pub visited: Option<usize>,
    pub line: Option<String>,
    /// Without a line: the sectors that it started with, until it moves or gets others.
    pub placed: Option<SectorList>,
    /// The node and ID of the last notice that it was sent.
    pub notice: Option<(usize, u64)>,
    /// The call that it is in.
    pub call: Option<usize>,
    /// The calls that it has joined or declined.
    pub heard: Vec<usize>,
    /// Why its present attempt at a call was refused.
    pub refusal: Option<&'static str>,
    pub awaits_page: bool,
    pub awaits_notification: bool,
    pub awaits_report: bool,
    /// Whether the location system's last report about it was lost.
    pub report_lost: bool,
}

/// The TMSI of the train with this index.
pub(crate) fn tmsi(train: usize) -> Tmsi {
    Tmsi(train as u32 + 1)
}

/// The index of the train with this MSISDN.
pub(super) fn train_of(msisdn: Msisdn) -> Option<usize> {
    let number: u64 = msisdn.to_string().parse().ok()?;
    number.checked_sub(FIRST_MSISDN)?.try_into().ok()
}

impl From<radio::Mode> for Mode {
    fn from(mode: radio::Mode) -> Self {
        match mode {
            radio::Mode::Rec => Self::Rec,
            radio::Mode::Standby => Self::Standby,
            radio::Mode::Erec => Self::Erec,
        }
    }
}

impl World<'_> {
    /// The number of a train's leading driver, in a network.
    pub(super) fn number(&self, train: usize, network: usize) -> FunctionalNumber {
        let code = self.map.networks[network].international_code;
        let number = FunctionalNumber::from_national(code, &format!("2{:05}01", train + 1));
        number.expect("a train number of 5 to 8 digits")
    }

    /// All the numbers that a train starts with, the leading driver's first.
    pub(super) fn numbers(&self, train: usize, network: usize) -> Vec<FunctionalNumber> {
        let lead = self.number(train, network);
        let codes = (1..=self.scenario.trains[train].cab.numbers).flat_map(FunctionCode::new);
        codes.map(|code| lead.with_function_code(code)).collect()
    }

    /// Places a train, registered in the network of its cell and with its sectors.
    pub(super) fn add_train(&mut self, given: &scenario::Train) -> Result<(), Error> {
        let (train, cell) = (self.trains.len(), self.map.index(given.cell)?);
        let (place, settings) = (&self.map.cells[cell], &self.scenario.settings);
        let msisdn = (FIRST_MSISDN + train as u64).to_string();
        let (msisdn, cab) = (msisdn.parse().expect("11 digits"), &given.cab);
        let config = Config {
            msisdn: Some(msisdn),
            driver_selects: cab.driver_selects,
            bulk: cab.bulk,
            trace_at: cab.trace_at,
            erec: given.sectors.is_some(),
            seed: self.dice.u64(..),
            handover: settings.handover,
            reselection: Duration::from_millis(settings.reselection_ms),
            ..Config::new(tmsi(train))
        };
        let start = Start {
            cell: place.on_air,
            numbers: self.numbers(train, place.network),
            settings: (given.sectors).map(|_| self.centres[place.network].settings()),
            sectors: given.sectors.unwrap_or_default(),
        };
        let validates = settings.erec.validation == Validation::CellBroadcast;
        let plmn = place.on_air.network.plmn;
        let long_mnc = place.network == 0 && self.map.datafill.network.mnc_digits == 3;
        let (mcc, mnc, width) = (plmn.mcc(), plmn.mnc(), 2 + usize::from(long_mnc));
        let home = format!("{mcc:03}{mnc:0width$}");
        let imsi = format!("{home}{:01$}", train + 1, 15 - home.len());
        self.trains.push(Train {
            radio: Radio::started(config, Time(0), start)
                .with_dial_template(cab.dial_template.clone()),
            etcs: cab.etcs.then(|| Etcs::new(settings, plmn)),
            recorder: Recorder::default(),
            alarm: Alarm::default(),
            imsi: imsi.parse().expect("15 digits"),
            msisdn,
            cell,
            behind: None,
            covered: true,
            camped: Some(cell),
            visited: None,
            line: given.line.clone(),
            placed: given
                .sectors
                .filter(|it| !validates || it.iter().all(|it| place.sectors.contains(it))),
            notice: None,
            call: None,
            heard: Vec::new(),
            refusal: None,
            awaits_page: false,
            awaits_notification: false,
            awaits_report: false,
            report_lost: false,
        });
        self.occupants.entry(cell).or_default().push(train);
        self.update_location(train);
        self.enrol(train, given.sectors);
        let radio = &self.trains[train].radio;
        self.note_mode(
            train,
            radio.mode(),
            radio.sectors(),
            format_args!("at the start"),
        );
        self.input(train, Input::Shunting(given.shunting));
        self.await_page(train);
        for leg in &given.route {
            let cell = self.map.index(leg.cell)?;
            self.queue.push(leg.at_ms, Due::Leg { train, cell });
        }
        Ok(())
    }

    pub(super) fn perform(&mut self, train: usize, action: &Action) {
        if !matches!(action, Action::Move { .. }) {
            self.note(
                Party::Train(train),
                StepKind::Event,
                format_args!("{action}"),
            );
        }
        if self.perform_on_frmcs(train, action) {
            return;
        }
        let it = &mut self.trains[train];
        let network = self.map.cells[it.camped.unwrap_or(it.cell)].network;
        if matches!(
            action,
            Action::Hmi(_) | Action::Balise(_) | Action::Position(_)
        ) {
            it.placed = None;
        }
        match action {
            Action::Emergency => {
                it.refusal = None;
                self.input(train, Input::RedButton);
            }
            Action::End => self.input(train, Input::HangUp),
            Action::Frmcs(_) => {}
            Action::Move { cell, line } => {
                if line.is_some() {
                    it.line.clone_from(line);
                }
                if let Ok(cell) = self.map.index(*cell) {
                    self.enter(train, cell);
                }
            }
            Action::Hmi(sectors) => {
                let sector = sectors.first().unwrap_or(Sector::DEFAULT);
                self.input(train, Input::Hmi(sector));
            }
            Action::Balise(sectors) => self.input(train, Input::Balise(*sectors)),
            Action::Position(sectors) => _ = self.report(train, *sectors),
            Action::Register => self.input(train, Input::Register(self.number(train, network))),
            Action::Deregister => self.input(train, Input::Deregister(self.number(train, network))),
            Action::SelectNetwork => self.select_network(train),
            Action::Erase => self.erase(train, network),
            Action::Call(call) => self.input(train, Input::Ordinary(*call)),
            Action::LoseCoverage | Action::RegainCoverage => {
                it.covered = *action == Action::RegainCoverage;
                self.update_reach(train);
            }
        }
    }
}
