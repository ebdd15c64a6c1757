//! What passes between the nodes and the radios, the location system and the operator.

use erec_node::{
    Command, Delivery, Outgoing, Reply, Subject,
    codec::{Component, Confirmation, FunctionalNumber, OperationCode, Settings, Ussd, call, ss},
};

use super::{
    air::Air,
    centre::Centre,
    identity::{msisdn, train_of},
    message::{About, Due, Party, Report, Uplink},
    queue::Alarm,
};
use crate::trace::StepKind;

/// By network.
pub struct Nodes(Vec<(Centre, Alarm)>);

impl Nodes {
    pub fn new(air: &Air<'_>) -> Self {
        let centres = air
            .map
            .networks
            .iter()
            .map(|it| Centre::new(it, air.scenario.erec(it.plmn)));
        Self(centres.map(|it| (it, Alarm::default())).collect())
    }

    /// What a network tells its eREC radios, if it has eREC.
    pub fn settings(&self, network: usize) -> Option<Settings> {
        self.0[network].0.settings()
    }

    fn ask(&mut self, air: &mut Air<'_>, network: usize, train: usize, command: Command) -> Reply {
        let reply = self.0[network].0.ask(air.now, msisdn(train), command);
        self.set_alarm(air, network);
        reply
    }

    fn set_alarm(&mut self, air: &mut Air<'_>, network: usize) {
        let (centre, alarm) = &mut self.0[network];
        if let Some(at) = alarm.set(centre.deadline().map(|at| at.max(air.now))) {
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
            self.ask(air, cell.network, train, Command::Ussd { from, text });
        }
        let barred_in = &air.scenario.trains[train].cab.barred_in;
        for (network, (centre, _)) in air.map.networks.iter().zip(&mut self.0) {
            if barred_in.contains(&network.plmn) {
                centre.bar(from);
            }
        }
    }

    /// Takes such a train's position for pushed and acknowledged: it has the sectors already.
    pub fn skip_push(&mut self, air: &mut Air<'_>, train: usize) {
        let network = air.network(train);
        for push in self.0[network].0.tick(0).outgoing {
            self.acknowledged(air, network, train, push.id);
        }
    }

    /// Sends the notices that are due. Returns the trains that the node has given up on.
    pub fn wake(&mut self, air: &mut Air<'_>, network: usize) -> Vec<usize> {
        let (centre, alarm) = &mut self.0[network];
        if !alarm.rings(air.now) {
            return Vec::new();
        }
        let tick = centre.tick(air.now);
        for notice in tick.outgoing {
            push(air, network, notice);
        }
        let abandoned = Vec::from_iter(tick.abandoned.iter().filter_map(|it| train_of(it.to)));
        for &train in &abandoned {
            let label = format_args!("gives up on {}", air.name(train));
            air.note(Party::Node(network), StepKind::Note, label);
        }
        self.set_alarm(air, network);
        abandoned
    }

    pub fn acknowledged(&mut self, air: &mut Air<'_>, network: usize, train: usize, id: u64) {
        let outcome = Delivery::Acknowledged;
        self.ask(air, network, train, Command::Delivery { id, outcome });
    }

    /// `None` if the request cannot be read.
    pub fn serve_ussd(&mut self, air: &mut Air<'_>, up: &Uplink) -> Option<()> {
        let request = ss::Message::decode(&up.octets).ok()?;
        let invoke = request.body.component()?;
        let (from, text) = (msisdn(up.train), invoke.ussd()?.1.text()?);
        let Reply::Ussd { answer, .. } =
            self.ask(air, up.to, up.train, Command::Ussd { from, text })
        else {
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
        let reply = self.ask(air, up.to, up.train, Command::Confirm { from, octets });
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
    pub fn erase(
        &mut self,
        air: &mut Air<'_>,
        network: usize,
        train: usize,
        number: FunctionalNumber,
    ) {
        let command = Command::RemoveNumber {
            number,
            notify: true,
            confirmed: true,
        };
        self.ask(air, network, train, command);
    }

    /// Takes a report. With `every`, it counts as repeated at that pace until [`Self::let_go`].
    pub fn store(&mut self, air: &mut Air<'_>, report: &Report, every: Option<u64>) {
        let (mobile, centre) = (msisdn(report.train), &mut self.0[report.network].0);
        let command = Command::Position {
            subject: Subject::Mobile(mobile),
            sectors: report.sectors,
            at: Some(report.at),
        };
        match (centre.ask(air.now, mobile, command), every) {
            (Reply::Refused(why), _) => {
                let label =
                    format_args!("refuses the position of {}: {why}", air.name(report.train));
                air.note(Party::Node(report.network), StepKind::Note, label);
            }
            (_, Some(every)) => centre.hold(mobile, every),
            _ => {}
        }
        self.set_alarm(air, report.network);
    }

    /// A train's position is repeated no longer, and will go stale.
    pub fn let_go(&mut self, air: &mut Air<'_>, train: usize) {
        for network in 0..self.0.len() {
            if self.0[network].0.let_go(air.now, msisdn(train)).is_some() {
                self.set_alarm(air, network);
            }
        }
    }

    pub fn holds(&self, network: usize, train: usize) -> bool {
        self.0[network].0.holds(msisdn(train))
    }

    pub fn forget(&mut self, train: usize) {
        self.0.iter_mut().for_each(|it| it.0.forget(msisdn(train)));
    }

    /// From when a repeat that is left out would make a difference.
    pub fn wants_repeat(&mut self, network: usize, train: usize) -> Option<u64> {
        self.0[network].0.wants_repeat(msisdn(train))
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
