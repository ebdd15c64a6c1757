//! One radio, and the nodes of two networks with their records in memory.

use std::time::Duration;

use erec::{CallReference, Plmn, Priority, Sector, Service, Tmsi, wire};
use erec_node::{
    Command, ConfirmedCall, Delivery, Memory, MobileStatus, Node, ReceiptFilter, Reply, Subject,
    Time,
    codec::{
        Component, FunctionalNumber, Location, Msisdn, Notification, OperationCode, Page,
        SectorList, Ussd, call, ss,
    },
};
use erec_sim::radio::{Action, Cell, Config, Input, Mode, Network, Note, Radio};

pub const WEST: usize = 0;
pub const EAST: usize = 1;
pub const DRIVER: &str = "03120055501";

pub fn cell(side: usize) -> Cell {
    let (mcc, mnc, code) = [(204, 21, "031"), (262, 10, "049")][side];
    Cell {
        network: Network {
            plmn: Plmn::new(mcc, mnc).unwrap(),
            international_code: code.parse().unwrap(),
        },
        id: "1-2".parse().unwrap(),
    }
}

pub fn plmn(side: usize) -> Plmn {
    cell(side).network.plmn
}

pub fn msisdn() -> Msisdn {
    "31840000001".parse().unwrap()
}

pub fn number(text: &str) -> FunctionalNumber {
    text.parse().unwrap()
}

pub fn sectors(digits: &[u8]) -> SectorList {
    digits.iter().map(|digit| sector(*digit)).collect()
}

pub fn sector(digit: u8) -> Sector {
    Sector::new(digit).unwrap()
}

/// The train emergency call of a sector.
pub fn call_of(sector: u8) -> CallReference {
    format!("1002{sector}299").parse().unwrap()
}

pub fn config() -> Config {
    Config {
        msisdn: Some(msisdn()),
        ..Config::new(Tmsi(0xC0FF_EE01))
    }
}

pub struct Rig {
    pub radio: Radio,
    pub now: Time,
    pub nodes: [(Node, Memory); 2],
    /// Whether what the radio sends is lost.
    pub lossy: bool,
    /// Whether the nodes' USSD answers are lost.
    pub loses_answers: bool,
    /// The emergency calls in each network's cell.
    pub running: [Vec<CallReference>; 2],
    pub log: Vec<(Time, Action)>,
}

impl Rig {
    /// Switched on in the west. `methods` is the eSIUM of both networks.
    pub fn new(config: Config, methods: &str) -> Self {
        let node = |side| {
            let code = cell(side).network.international_code;
            let mut network = erec_node::Network::new(plmn(side), code);
            network.add_cell(cell(side).id, sectors(&[1, 2, 3, 4, 5, 6, 7, 8, 9]), None);
            let mut node = Node::new(network, Default::default());
            node.config.erec.update_methods = methods.parse().unwrap();
            (node, Memory::default())
        };
        let mut rig = Self {
            radio: Radio::new(config),
            now: Time(0),
            nodes: [node(WEST), node(EAST)],
            lossy: false,
            loses_answers: false,
            running: Default::default(),
            log: Vec::new(),
        };
        rig.reach(&[WEST]).give(Input::PowerOn);
        rig
    }

    /// Registered, with `digits` from a balise, and an empty log.
    pub fn with(config: Config, methods: &str, digits: &[u8]) -> Self {
        let mut rig = Self::new(config, methods);
        rig.register(DRIVER).give(Input::Balise(sectors(digits)));
        rig.log.clear();
        rig
    }

    pub fn give(&mut self, input: Input<'_>) -> &mut Self {
        self.radio.handle(self.now, input);
        while let Some(action) = self.radio.next_action() {
            self.log.push((self.now, action.clone()));
            match action {
                Action::Camped(Some(_)) => self.list_calls(),
                Action::Ussd { to, octets, .. } if !self.lossy => {
                    let side = usize::from(to != cell(WEST).network.international_code);
                    let answer = self.answer(side, &octets);
                    if !self.loses_answers {
                        self.give(Input::Message(&answer));
                    }
                }
                Action::Confirm { octets, .. } if !self.lossy => self.acknowledge(&octets),
                _ => {}
            }
        }
        self
    }

    fn side(&self) -> Option<usize> {
        self.radio.cell().map(|it| usize::from(it != cell(WEST)))
    }

    fn list_calls(&mut self) {
        if let Some(side) = self.side() {
            self.give(Input::Ongoing(&self.running[side].clone()));
        }
    }

    pub fn ask(&mut self, side: usize, command: Command) -> Reply {
        let (node, records) = &mut self.nodes[side];
        node.handle(records, self.now, &command).unwrap()
    }

    /// What the node of `side` answers to a REGISTER.
    pub fn answer(&mut self, side: usize, octets: &[u8]) -> Vec<u8> {
        let request = ss::Message::decode(octets).unwrap();
        let component = request.body.component().unwrap();
        let (from, text) = (msisdn(), component.ussd().unwrap().1.text().unwrap());
        let Reply::Ussd { answer, fault, .. } = self.ask(side, Command::Ussd { from, text }) else {
            panic!("no answer");
        };
        assert_eq!(fault, None);
        let answer = (
            OperationCode::Process,
            Ussd::new(&answer.to_string()).unwrap(),
        );
        let body = ss::Body::ReleaseComplete {
            cause: None,
            component: Some(Component::Result {
                id: component.id().unwrap(),
                answer: Some(answer),
            }),
        };
        let transaction = request.transaction.reply();
        ss::Message {
            transaction,
            sequence: 0,
            body,
        }
        .encode()
    }

    fn acknowledge(&mut self, octets: &[u8]) {
        let mut message = call::Message::decode(octets).unwrap();
        let (call::Body::Setup { confirmation, .. }, Some(side)) = (&message.body, self.side())
        else {
            return;
        };
        let (from, octets) = (msisdn(), confirmation.encode());
        let Reply::Confirmation { answer, .. } = self.ask(side, Command::Confirm { from, octets })
        else {
            panic!("no acknowledgement");
        };
        message.transaction = message.transaction.reply();
        message.body = call::Body::ReleaseComplete(answer);
        self.give(Input::Message(&message.encode().unwrap()));
    }

    pub fn wait(&mut self, seconds: u64) -> &mut Self {
        let end = self.now.plus(Duration::from_secs(seconds));
        while let Some(at) = self.radio.deadline().filter(|at| *at <= end) {
            assert!(at > self.now, "a deadline that has passed");
            self.now = at;
            self.give(Input::Tick);
        }
        self.now = end;
        self
    }

    pub fn reach(&mut self, sides: &[usize]) -> &mut Self {
        let cells = Vec::from_iter(sides.iter().map(|side| cell(*side)));
        self.give(Input::Reach(&cells))
    }

    pub fn register(&mut self, text: &str) -> &mut Self {
        self.give(Input::Register(number(text)))
    }

    pub fn broadcast(&mut self, digits: &[u8]) -> &mut Self {
        self.give(Input::Broadcast(&Page::new(sectors(digits), 0).encode()))
    }

    pub fn start(&mut self, side: usize, reference: CallReference) -> &mut Self {
        self.running[side].push(reference);
        self.list_calls();
        self
    }

    pub fn end(&mut self, reference: CallReference) -> &mut Self {
        for running in &mut self.running {
            running.retain(|it| *it != reference);
        }
        self.give(Input::Ended(reference))
    }

    pub fn control(&mut self, body: wire::Body<'_>) -> &mut Self {
        let message = wire::Message {
            service: Service::Vgcs,
            transaction: wire::Transaction::default().reply(),
            sequence: false,
            body,
        };
        self.give(Input::Message(&message.encode().unwrap()))
    }

    pub fn connect(&mut self, reference: CallReference) -> &mut Self {
        self.control(wire::Body::Connect {
            call: wire::CallField {
                value: reference.value(),
                priority: Some(Priority::Level0),
            },
            originator: true,
            talker: None,
        })
    }

    /// Whether the radio acknowledged it.
    pub fn notify(&mut self, notification: Notification) -> bool {
        let component = Component::Invoke {
            id: 9,
            operation: OperationCode::Notify,
            ussd: Ussd::new(&notification.to_string()).unwrap(),
        };
        let message = ss::Message {
            transaction: Default::default(),
            sequence: 0,
            body: ss::Body::Register {
                component,
                version: None,
            },
        };
        let before = self.log.len();
        self.give(Input::Message(&message.encode()));
        let empty = Component::Result {
            id: 9,
            answer: None,
        };
        self.log[before..].iter().any(|(_, action)| match action {
            Action::Acknowledge { octets } => {
                ss::Message::decode(octets).unwrap().body.component() == Some(&empty)
            }
            _ => false,
        })
    }

    /// Delivers what the node of `side` has to send.
    pub fn flush(&mut self, side: usize) -> &mut Self {
        let (node, records) = &mut self.nodes[side];
        for outgoing in node.tick(records, self.now, 10).unwrap().outgoing {
            let outcome = match self.notify(outgoing.notification) {
                true => Delivery::Acknowledged,
                false => Delivery::Failed,
            };
            self.ask(
                side,
                Command::Delivery {
                    id: outgoing.id,
                    outcome,
                },
            );
        }
        self
    }

    /// The train location system reports, and the node pushes.
    pub fn position(&mut self, side: usize, digits: &[u8]) -> &mut Self {
        let position = Command::Position {
            subject: Subject::Mobile(msisdn()),
            sectors: sectors(digits),
            at: None,
        };
        self.ask(side, position);
        self.flush(side)
    }

    pub fn status(&mut self, side: usize) -> MobileStatus {
        match self.ask(side, Command::ShowMobile(msisdn())) {
            Reply::Mobile(status) => *status,
            other => panic!("{other:?}"),
        }
    }

    pub fn confirmed(&mut self, side: usize) -> Vec<ConfirmedCall> {
        match self.ask(side, Command::ListCalls(ReceiptFilter::default())) {
            Reply::Calls { calls, .. } => calls,
            other => panic!("{other:?}"),
        }
    }

    #[track_caller]
    pub fn is(&mut self, mode: Mode, digits: &[u8]) -> &mut Self {
        let state = (self.radio.mode(), self.radio.sectors());
        assert_eq!(state, (mode, sectors(digits)), "{:#?}", self.log);
        self
    }

    #[track_caller]
    pub fn is_in(&mut self, call: Option<CallReference>) -> &mut Self {
        assert_eq!(self.radio.call(), call, "{:#?}", self.log);
        self
    }

    /// What `pick` finds in the log, each with its second.
    pub fn timed<T>(&self, pick: impl Fn(&Action) -> Option<T>) -> Vec<(u64, T)> {
        let found = |(at, action): &(Time, Action)| Some((at.0 / 1000, pick(action)?));
        self.log.iter().filter_map(found).collect()
    }

    pub fn seconds_of(&self, wanted: impl Fn(&Action) -> bool) -> Vec<u64> {
        let found = self.timed(|action| wanted(action).then_some(()));
        found.into_iter().map(|(second, ())| second).collect()
    }

    pub fn noted(&self, note: Note) -> Vec<u64> {
        self.seconds_of(|action| *action == Action::Note(note))
    }

    /// The requests sent, with `@` for the location.
    pub fn ussd(&self) -> Vec<String> {
        let location = Location::from(cell(WEST).id).to_string();
        let texts = self.timed(|action| match action {
            Action::Ussd { text, .. } => Some(text.replace(&location, "@")),
            _ => None,
        });
        texts.into_iter().map(|(_, text)| text).collect()
    }
}
