//! Each network's node, with its records in memory.

use erec_node::{
    Command, Config, Delivery, Memory, Node, Outgoing, Records, Refusal, Reply, Subject, Tick,
    Time,
    codec::{Component, Confirmation, FunctionalNumber, OperationCode, Settings, Ussd, call, ss},
};

use super::{
    air::Air,
    identity::{msisdn, train_of},
    message::{About, Due, Party, Report, Uplink},
    queue::Alarm,
};
use crate::trace::StepKind;

const IN_MEMORY: &str = "records in memory never fail";

/// By network.
pub struct Nodes(Vec<Centre>);

struct Centre {
    node: Node,
    records: Memory,
    alarm: Alarm,
}

impl Centre {
    fn tick(&mut self, now: u64) -> Tick {
        (self.node.forget(&mut self.records, Time(now))).expect(IN_MEMORY);
        let tick = self.node.tick(&mut self.records, Time(now), usize::MAX);
        tick.expect(IN_MEMORY)
    }
}

impl Nodes {
    pub fn new(air: &Air<'_>) -> Self {
        let centres = air.map.networks.iter().map(|network| {
            let config = Config {
                erec: air.scenario.settings.erec.clone(),
                ..Config::default()
            };
            Centre {
                node: Node::new(network.clone(), config),
                records: Memory::default(),
                alarm: Alarm::default(),
            }
        });
        Self(centres.collect())
    }

    pub fn settings(&self, network: usize) -> Settings {
        self.0[network].node.settings()
    }

    fn ask(&mut self, air: &mut Air<'_>, network: usize, command: &Command) -> Reply {
        let Centre { node, records, .. } = &mut self.0[network];
        let reply = node.handle(records, Time(air.now), command);
        self.set_alarm(air, network);
        reply.expect(IN_MEMORY)
    }

    pub fn set_alarm(&mut self, air: &mut Air<'_>, network: usize) {
        let Centre { records, alarm, .. } = &mut self.0[network];
        let deadline = records.deadlines().expect(IN_MEMORY).next();
        if let Some(at) = alarm.set(deadline.map(|time| time.0.max(air.now))) {
            air.queue.push(at, Due::Node(network));
        }
    }

    /// Registers the numbers of a train that is running when the scenario begins.
    pub fn enrol(
        &mut self,
        air: &mut Air<'_>,
        train: usize,
        numbers: &[FunctionalNumber],
        erec: bool,
    ) {
        let cell = &air.map.cells[air.places[train].cell];
        let (from, lac, ci) = (msisdn(train), cell.on_air.id.lac(), cell.on_air.id.ci());
        for (index, number) in numbers.iter().enumerate() {
            let text = match erec && index == 0 {
                true => format!("**214*{number}***EREC{lac:04X},{ci:04X},,,,,,,#"),
                false => format!("**214*{number}***#"),
            };
            self.ask(air, cell.network, &Command::Ussd { from, text });
        }
    }

    /// Stores the position of such a train, which has the sectors already.
    pub fn place(&mut self, air: &mut Air<'_>, report: &Report) {
        self.store(air, report);
        for push in self.0[report.network].tick(0).outgoing {
            self.acknowledged(air, report.network, push.id);
        }
    }

    /// The trains whose positions are about to go stale, if the node's deadline has come.
    pub fn wake(&mut self, now: u64, network: usize) -> Option<Vec<usize>> {
        let Centre { records, alarm, .. } = &mut self.0[network];
        if !alarm.rings(now) {
            return None;
        }
        let stale = records
            .stale_positions(Time(now), usize::MAX)
            .expect(IN_MEMORY);
        let trains = stale.into_iter().filter_map(|subject| match subject {
            Subject::Mobile(msisdn) => train_of(msisdn),
            _ => None,
        });
        Some(trains.collect())
    }

    /// Sends the notices that are due. Returns the trains that the node has given up on.
    pub fn tick(&mut self, air: &mut Air<'_>, network: usize) -> Vec<usize> {
        let tick = self.0[network].tick(air.now);
        for notice in tick.outgoing {
            push(air, network, notice);
        }
        let abandoned = Vec::from_iter(tick.abandoned.iter().filter_map(|it| train_of(it.to)));
        for &train in &abandoned {
            let label = format_args!("gives up on {}", air.name(train));
            air.note(Party::Node(network), StepKind::Note, label);
        }
        abandoned
    }

    pub fn acknowledged(&mut self, air: &mut Air<'_>, network: usize, id: u64) {
        let outcome = Delivery::Acknowledged;
        self.ask(air, network, &Command::Delivery { id, outcome });
    }

    /// `None` if the request cannot be read.
    pub fn serve_ussd(&mut self, air: &mut Air<'_>, up: &Uplink) -> Option<()> {
        let request = ss::Message::decode(&up.octets).ok()?;
        let invoke = request.body.component()?;
        let (from, text) = (msisdn(up.train), invoke.ussd()?.1.text()?);
        let Reply::Ussd { answer, .. } = self.ask(air, up.to, &Command::Ussd { from, text }) else {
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
        air.send_down(
            parties,
            StepKind::Ussd,
            label,
            reply.encode(),
            About::Nothing,
        );
        Some(())
    }

    /// Gives the confirmation if the centre has stored it, and `None` if it cannot be read.
    pub fn serve_confirmation(
        &mut self,
        air: &mut Air<'_>,
        up: &Uplink,
    ) -> Option<Option<Confirmation>> {
        let request = call::Message::decode(&up.octets).ok()?;
        let call::Body::Setup { confirmation, .. } = request.body else {
            return None;
        };
        let (from, octets) = (msisdn(up.train), confirmation.encode());
        let reply = self.ask(air, up.to, &Command::Confirm { from, octets });
        let Reply::Confirmation { answer, fault, .. } = reply else {
            return None;
        };
        let reply = call::Message {
            transaction: request.transaction.reply(),
            sequence: 0,
            body: call::Body::ReleaseComplete(answer),
        };
        air.send_down(
            (Party::Node(up.to), up.train),
            StepKind::Confirmation,
            format_args!("{}", answer.name()),
            reply.encode().ok()?,
            About::Nothing,
        );
        Some(fault.is_none().then_some(confirmation))
    }

    /// The operator takes a train's number away.
    pub fn erase(&mut self, air: &mut Air<'_>, network: usize, number: FunctionalNumber) {
        let command = Command::RemoveNumber {
            number,
            notify: true,
            confirmed: true,
        };
        self.ask(air, network, &command);
    }

    /// Takes a report of the location system. Says whether it came too late.
    pub fn store(&mut self, air: &mut Air<'_>, report: &Report) -> bool {
        let command = Command::Position {
            subject: Subject::Mobile(msisdn(report.train)),
            sectors: report.sectors,
            at: Some(report.at),
        };
        let Reply::Refused(why) = self.ask(air, report.network, &command) else {
            return false;
        };
        let label = format_args!("refuses the position of {}: {why}", air.name(report.train));
        air.note(Party::Node(report.network), StepKind::Note, label);
        why == Refusal::StalePosition
    }
}

fn push(air: &mut Air<'_>, network: usize, notice: Outgoing) -> Option<()> {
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
    air.send_down(
        (Party::Node(network), train_of(notice.to)?),
        StepKind::Ussd,
        format_args!("{text}"),
        message.encode(),
        About::Notice { network, id },
    );
    Some(())
}
