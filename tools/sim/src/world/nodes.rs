//! Each network's node, and the train location system that feeds it.

use erec_node::{
    Command, Config, Delivery, Memory, Network, Node, Outgoing, Records, Reply, Subject, Tick,
    Time,
    codec::{Component, OperationCode, SectorList, Settings, Ussd, call, ss},
};

use super::{
    Due, World,
    air::{About, Message, Sectors, Uplink},
    journal::Party,
    queue::Alarm,
    trains::train_of,
};
use crate::{scenario, trace::StepKind};

const IN_MEMORY: &str = "records in memory never fail";

/// A node and its records.
pub(super) struct Centre {
    node: Node,
    records: Memory,
    alarm: Alarm,
}

impl Centre {
    pub fn new(network: &Network, settings: &scenario::Settings) -> Self {
        let config = Config {
            erec: settings.erec.clone(),
            ..Config::default()
        };
        Self {
            node: Node::new(network.clone(), config),
            records: Memory::default(),
            alarm: Alarm::default(),
        }
    }

    pub fn settings(&self) -> Settings {
        self.node.settings()
    }

    fn tick(&mut self, now: u64) -> Tick {
        (self.node.forget(&mut self.records, Time(now))).expect(IN_MEMORY);
        let tick = self.node.tick(&mut self.records, Time(now), usize::MAX);
        tick.expect(IN_MEMORY)
    }
}

impl World<'_> {
    fn ask(&mut self, network: usize, command: &Command) -> Reply {
        let Centre { node, records, .. } = &mut self.centres[network];
        let reply = node.handle(records, Time(self.now), command);
        self.set_node_alarm(network);
        reply.expect(IN_MEMORY)
    }

    fn set_node_alarm(&mut self, network: usize) {
        let Centre { records, alarm, .. } = &mut self.centres[network];
        let deadline = records.deadlines().expect(IN_MEMORY).next();
        if let Some(at) = alarm.set(deadline.map(|time| time.0.max(self.now))) {
            self.queue.push(at, Due::Node(network));
        }
    }

    /// Tells the node what it would know of a train that is running when the scenario begins.
    pub(super) fn enrol(&mut self, train: usize, sectors: Option<SectorList>) {
        let it = &self.trains[train];
        let (from, cell) = (it.msisdn, &self.map.cells[it.cell]);
        let (number, id) = (self.number(train, cell.network), cell.on_air.id);
        let text = match sectors {
            Some(_) => format!(
                "**214*{number}***EREC{:04X},{:04X},,,,,,,#",
                id.lac(),
                id.ci()
            ),
            None => format!("**214*{number}***#"),
        };
        self.ask(cell.network, &Command::Ussd { from, text });
        for other in self.numbers(train, cell.network).into_iter().skip(1) {
            let text = format!("**214*{other}***#");
            self.ask(cell.network, &Command::Ussd { from, text });
        }
        match self.true_sectors(train) {
            Some(truth) if sectors == Some(truth) => {
                self.store_position(train, cell.network, truth, Time(0));
                for push in self.centres[cell.network].tick(0).outgoing {
                    self.acknowledged(cell.network, push.id);
                }
            }
            Some(_) => self.await_report(train),
            None => {}
        }
    }

    pub(super) fn wake_node(&mut self, network: usize) {
        if !self.centres[network].alarm.rings(self.now) {
            return;
        }
        let records = &mut self.centres[network].records;
        let stale = records.stale_positions(Time(self.now), usize::MAX);
        for subject in stale.expect(IN_MEMORY) {
            if let Subject::Mobile(msisdn) = subject
                && let Some(train) = train_of(msisdn)
            {
                self.catch_up_position(train, network);
            }
        }
        let tick = self.centres[network].tick(self.now);
        for notice in tick.outgoing {
            self.push(network, notice);
        }
        for train in tick.abandoned.iter().filter_map(|it| train_of(it.to)) {
            let label = format_args!("gives up on {}", self.scenario.trains[train].name);
            self.note(Party::Node(network), StepKind::Note, label);
            self.await_report(train);
        }
        self.set_node_alarm(network);
    }

    fn push(&mut self, network: usize, notice: Outgoing) -> Option<()> {
        let (id, text) = (notice.id, notice.notification.to_string());
        let component = Component::Invoke {
            id: 1,
            operation: OperationCode::Notify,
            ussd: Ussd::new(&text).ok()?,
        };
        let message = ss::Message {
            transaction: Default::default(),
            sequence: 0,
            body: ss::Body::Register {
                component,
                version: None,
            },
        };
        self.send_down(
            (Party::Node(network), train_of(notice.to)?),
            StepKind::Ussd,
            format_args!("{text}"),
            message.encode(),
            About::Notice { network, id },
        );
        Some(())
    }

    pub(super) fn acknowledged(&mut self, network: usize, id: u64) {
        let outcome = Delivery::Acknowledged;
        self.ask(network, &Command::Delivery { id, outcome });
    }

    pub(super) fn serve_ussd(&mut self, up: &Uplink) -> Option<()> {
        let request = ss::Message::decode(&up.octets).ok()?;
        let invoke = request.body.component()?;
        let (from, text) = (self.trains[up.train].msisdn, invoke.ussd()?.1.text()?);
        self.catch_up_position(up.train, up.to);
        let Reply::Ussd { answer, .. } = self.ask(up.to, &Command::Ussd { from, text }) else {
            return None;
        };
        let text = answer.to_string();
        let result = Component::Result {
            id: invoke.id()?,
            answer: Some((OperationCode::Process, Ussd::new(&text).ok()?)),
        };
        let reply = ss::Message {
            transaction: request.transaction.reply(),
            sequence: 0,
            body: ss::Body::ReleaseComplete {
                cause: None,
                component: Some(result),
            },
        };
        let (parties, label) = ((Party::Node(up.to), up.train), format_args!("{text}"));
        self.send_down(
            parties,
            StepKind::Ussd,
            label,
            reply.encode(),
            About::Nothing,
        );
        Some(())
    }

    pub(super) fn serve_confirmation(&mut self, up: &Uplink) -> Option<()> {
        let request = call::Message::decode(&up.octets).ok()?;
        let call::Body::Setup { confirmation, .. } = &request.body else {
            return None;
        };
        let (from, octets) = (self.trains[up.train].msisdn, confirmation.encode());
        let reply = self.ask(up.to, &Command::Confirm { from, octets });
        let Reply::Confirmation { answer, fault, .. } = reply else {
            return None;
        };
        if fault.is_none() {
            self.confirmed(up.train, confirmation);
        }
        let reply = call::Message {
            transaction: request.transaction.reply(),
            sequence: 0,
            body: call::Body::ReleaseComplete(answer),
        };
        self.send_down(
            (Party::Node(up.to), up.train),
            StepKind::Confirmation,
            format_args!("{}", answer.name()),
            reply.encode().ok()?,
            About::Nothing,
        );
        Some(())
    }

    /// The operator takes a train's number away.
    pub(super) fn erase(&mut self, train: usize, network: usize) {
        let command = Command::RemoveNumber {
            number: self.number(train, network),
            notify: true,
            confirmed: true,
        };
        self.ask(network, &command);
    }

    /// What the location system knows: the sector of an eREC train's line in its cell.
    fn true_sectors(&self, train: usize) -> Option<SectorList> {
        self.scenario.trains[train].sectors?;
        let it = &self.trains[train];
        Some(self.map.line_sectors(it.cell, it.line.as_ref()?))
    }

    /// Reports a train that has a line.
    ///
    /// The location system repeats each position, but a repeat matters only after a report or a
    /// push has failed, to answer a pull, and to keep the position fresh. Only those repeats are sent.
    pub(super) fn track(&mut self, train: usize) {
        if let Some(sectors) = self.true_sectors(train) {
            self.trains[train].report_lost = !self.report(train, sectors);
            if self.trains[train].report_lost {
                self.await_report(train);
            }
        }
    }

    fn await_report(&mut self, train: usize) {
        if !std::mem::replace(&mut self.trains[train].awaits_report, true) {
            self.after(self.scenario.settings.report_every_ms, Due::Report(train));
        }
    }

    pub(super) fn repeat_position(&mut self, train: usize) {
        self.trains[train].awaits_report = false;
        self.track(train);
    }

    /// Gives a node the repeat that it would have had by now.
    fn catch_up_position(&mut self, train: usize, network: usize) {
        let it = &self.trains[train];
        let repeated = !it.report_lost && self.map.cells[it.cell].network == network;
        let known = self.true_sectors(train).or(it.placed);
        if let Some(sectors) = known.filter(|_| repeated) {
            self.store_position(train, network, sectors, Time(self.now));
        }
    }

    /// `false` if the report is lost.
    pub(super) fn report(&mut self, train: usize, sectors: SectorList) -> bool {
        let network = self.map.cells[self.trains[train].cell].network;
        let (name, at) = (&self.scenario.trains[train].name, Time(self.now));
        self.send(
            (Party::Location, Party::Node(network)),
            StepKind::Position,
            format_args!("{name}: {}", Sectors(sectors)),
            Message::Position {
                train,
                network,
                sectors,
                at,
            },
        )
    }

    pub(super) fn store_position(
        &mut self,
        train: usize,
        network: usize,
        sectors: SectorList,
        at: Time,
    ) {
        let command = Command::Position {
            subject: Subject::Mobile(self.trains[train].msisdn),
            sectors,
            at: Some(at),
        };
        if let Reply::Refused(why) = self.ask(network, &command) {
            let name = &self.scenario.trains[train].name;
            let label = format_args!("refuses the position of {name}: {why}");
            self.note(Party::Node(network), StepKind::Note, label);
            // It came too late, so the node may lack the present one.
            if why == erec_node::Refusal::StalePosition {
                self.await_report(train);
            }
        }
    }
}
