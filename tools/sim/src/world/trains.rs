//! Trains: where they are, and what their radios are given and do.

use std::time::Duration;

use erec::{GroupId, Imsi, Sector, Subscriber, Tmsi};
use erec_node::{
    Time,
    codec::{FunctionalNumber, Msisdn, SectorList, Validation},
};

use super::{
    Due, Error, World,
    air::{Message, Sectors, Uplink},
    journal::Party,
    queue::Alarm,
};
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
    pub recorder: Recorder,
    alarm: Alarm,
    pub imsi: Imsi,
    pub msisdn: Msisdn,
    /// Where it is.
    pub cell: usize,
    /// The last cell of the network that it has left, while that is in reach.
    behind: Option<usize>,
    covered: bool,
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

    /// Places a train, registered in the network of its cell and with its sectors.
    pub(super) fn add_train(&mut self, given: &scenario::Train) -> Result<(), Error> {
        let (train, cell) = (self.trains.len(), self.map.index(given.cell)?);
        let (place, settings) = (&self.map.cells[cell], &self.scenario.settings);
        let config = Config {
            erec: given.sectors.is_some(),
            seed: self.dice.u64(..),
            handover: settings.handover,
            reselection: Duration::from_millis(settings.reselection_ms),
            ..Config::new(tmsi(train))
        };
        let start = Start {
            cell: place.on_air,
            numbers: vec![self.number(train, place.network)],
            settings: (given.sectors).map(|_| self.centres[place.network].settings()),
            sectors: given.sectors.unwrap_or_default(),
        };
        let validates = settings.erec.validation == Validation::CellBroadcast;
        let plmn = place.on_air.network.plmn;
        let long_mnc = place.network == 0 && self.map.datafill.network.mnc_digits == 3;
        let (mcc, mnc, width) = (plmn.mcc(), plmn.mnc(), 2 + usize::from(long_mnc));
        let home = format!("{mcc:03}{mnc:0width$}");
        let imsi = format!("{home}{:01$}", train + 1, 15 - home.len());
        let msisdn = (FIRST_MSISDN + train as u64).to_string();
        self.trains.push(Train {
            radio: Radio::started(config, Time(0), start),
            recorder: Recorder::default(),
            alarm: Alarm::default(),
            imsi: imsi.parse().expect("15 digits"),
            msisdn: msisdn.parse().expect("11 digits"),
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
            Action::Erase => self.erase(train, network),
            Action::Call(call) => self.input(train, Input::Ordinary(*call)),
            Action::LoseCoverage | Action::RegainCoverage => {
                it.covered = *action == Action::RegainCoverage;
                self.update_reach(train);
            }
        }
    }

    /// A train enters a cell. At a border the old cell stays in reach for a while, and the
    /// radio is told to change networks (O-8300 §2.4.2).
    pub(super) fn enter(&mut self, train: usize, cell: usize) {
        let (map, old) = (self.map, self.trains[train].cell);
        let crosses = map.cells[old].network != map.cells[cell].network;
        if cell != old {
            let left = match crosses {
                true => self.trains[train].behind.replace(old),
                false => Some(old),
            };
            if let Some(left) = left {
                self.vacate(train, left);
            }
            self.occupants.entry(cell).or_default().push(train);
            self.trains[train].cell = cell;
            self.trains[train].placed = None;
            let id = map.id(cell);
            self.note(
                Party::Train(train),
                StepKind::Move,
                format_args!("enters {id}"),
            );
            self.comes_into_areas(train, cell);
            self.update_reach(train);
        }
        if crosses {
            let overlap = self.scenario.settings.dual_coverage_ms;
            self.after(overlap, Due::OutOfReach { train, cell: old });
            let plmn = map.cells[cell].on_air.network.plmn;
            self.input(train, Input::SelectNetwork(plmn));
        }
        self.track(train);
    }

    pub(super) fn out_of_reach(&mut self, train: usize, cell: usize) {
        if self.trains[train]
            .behind
            .take_if(|it| *it == cell)
            .is_some()
        {
            self.vacate(train, cell);
            let label = format_args!("is out of reach of {}", self.map.id(cell));
            self.note(Party::Train(train), StepKind::Note, label);
            self.update_reach(train);
        }
    }

    fn vacate(&mut self, train: usize, cell: usize) {
        let others = self.occupants.entry(cell).or_default();
        others.retain(|&other| other != train);
    }

    pub(super) fn update_reach(&mut self, train: usize) {
        let covered = self.selects_gsmr(train, self.trains[train].covered);
        let it = &self.trains[train];
        let cells = [it.cell].into_iter().chain(it.behind).filter(|_| covered);
        let cells: Vec<_> = cells.map(|cell| self.map.cells[cell].on_air).collect();
        self.input(train, Input::Reach(&cells));
    }

    /// The cell that a train's radio listens to, and its switch.
    pub(super) fn serving(&self, train: usize) -> Option<(usize, usize)> {
        let cell = self.trains[train].camped?;
        Some((cell, self.map.cells[cell].switch?))
    }

    /// Moves a train to the VLR of its cell's switch.
    fn update_location(&mut self, train: usize) {
        let Some((_, switch)) = self.serving(train) else {
            return;
        };
        let it = &mut self.trains[train];
        match it.visited.replace(switch) {
            Some(old) if old == switch => return,
            Some(old) => _ = self.switches[old].gcr.vlr().remove(it.imsi),
            None => {}
        }
        let mut subscriber = Subscriber::new(it.imsi);
        subscriber.tmsi = Some(tmsi(train));
        subscriber.groups = vec![GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
        let inserted = self.switches[switch].gcr.vlr().insert(subscriber);
        inserted.expect("two groups and a valid TMSI");
    }

    pub(super) fn wake_radio(&mut self, train: usize) {
        if self.trains[train].alarm.rings(self.now) {
            self.input(train, Input::Tick);
        }
    }

    /// Gives a radio an input, and carries out what it then does.
    pub(super) fn input(&mut self, train: usize, input: Input<'_>) {
        self.trains[train].radio.handle(Time(self.now), input);
        while let Some(action) = self.trains[train].radio.next_action() {
            self.follow_radio(train, &action);
            self.carry_out(train, action);
        }
        let it = &mut self.trains[train];
        if let Some(at) = it.alarm.set(it.radio.deadline().map(|time| time.0)) {
            self.queue.push(at, Due::Radio(train));
        }
    }

    fn carry_out(&mut self, train: usize, action: radio::Action) {
        use radio::Action::*;
        let me = Party::Train(train);
        match action {
            Joined {
                reference,
                originator,
            } => self.joins(train, reference, originator),
            Declined(reference) => self.declines(train, reference),
            Left { reference, why } => {
                self.note(
                    me,
                    StepKind::Note,
                    format_args!("is out of {reference}: {why}"),
                );
                self.leaves(train);
            }
            Changed { mode, sectors, why } => {
                self.note_mode(train, mode, sectors, format_args!("{why}"));
                self.await_page(train);
            }
            Camped(cell) => {
                let cell = cell.and_then(|cell| self.map.find(cell.network.plmn, cell.id));
                self.trains[train].camped = cell;
                self.update_location(train);
                self.await_page(train);
                self.read_notifications(train);
            }
            Note(note) => self.note(me, StepKind::Note, format_args!("{note}")),
            At(line) => self.note(me, StepKind::Note, format_args!("{line}")),
            sent => _ = self.transmit(train, sent),
        }
    }

    /// Sends a radio's message to whom it is for.
    fn transmit(&mut self, train: usize, action: radio::Action) -> Option<bool> {
        use radio::Action::*;
        let (me, cell) = (Party::Train(train), self.trains[train].camped?);
        let up = |to, octets| Uplink {
            train,
            cell,
            to,
            octets,
        };
        let place = &self.map.cells[cell];
        Some(match action {
            Setup { dialled, octets } => {
                let Some(switch) = place.switch else {
                    self.refuse(me, me, "no_msc");
                    return None;
                };
                let label = format_args!("IMMEDIATE SETUP 2 {dialled}");
                let message = Message::Setup(up(switch, octets));
                self.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Terminate { reference, octets } => {
                // After a handover the first MSC keeps control of the originator's call.
                let (cell, switch) = self.origin_of_call(train).or(self.serving(train))?;
                let label = format_args!("TERMINATION REQUEST {reference}");
                let message = Message::Terminate(Uplink {
                    cell,
                    ..up(switch, octets)
                });
                self.send((me, Party::Switch(switch)), StepKind::Call, label, message)
            }
            Ussd { to, text, octets } => {
                let node = (self.map.networks.iter()).position(|it| it.international_code == to)?;
                let (label, message) = (format_args!("{text}"), Message::Ussd(up(node, octets)));
                self.send((me, Party::Node(node)), StepKind::Ussd, label, message)
            }
            Acknowledge { octets } => {
                let (node, id) = self.trains[train].notice.take()?;
                let label = format_args!("acknowledged");
                let message = Message::Acknowledge(up(node, octets), id);
                self.send((me, Party::Node(node)), StepKind::Ussd, label, message)
            }
            Confirm { reference, octets } => {
                let label = format_args!("confirms {reference}");
                let message = Message::Confirm(up(place.network, octets));
                let parties = (me, Party::Node(place.network));
                self.send(parties, StepKind::Confirmation, label, message)
            }
            _ => return None,
        })
    }

    fn note_mode(
        &mut self,
        train: usize,
        mode: radio::Mode,
        sectors: SectorList,
        why: std::fmt::Arguments<'_>,
    ) {
        let (me, kind) = (Party::Train(train), StepKind::Mode(mode.into(), sectors));
        match sectors.is_empty() {
            true => self.note(me, kind, format_args!("{mode} ({why})")),
            false => self.note(
                me,
                kind,
                format_args!("{mode}, {} ({why})", Sectors(sectors)),
            ),
        }
    }
}
