//! Real cab radios, each asked a question once.
//!
//! Between two messages no timer runs out, so a radio at rest is known by its
//! sectors. Millions of trains come down to a few hundred different radios.

use erec::{CallReference, CellId, Plmn, Tmsi, wire::Transaction};
use erec_node::{
    ErecConfig, Time, broadcast,
    codec::{
        Answer, Component, FunctionalNumber, Grant, Notification, OperationCode, Outcome,
        SectorList, Settings, Update, Ussd,
        ss::{Body, Message},
    },
};
use rustc_hash::FxHashMap;

use super::traffic::Heard;
use crate::radio::{Action, Cell, Config, Input, Network, Radio, Start};

/// A radio's active sectors, as in a scenario: NULL in Standby, and `None` for a legacy radio.
pub type Held = Option<SectorList>;

const NOW: Time = Time(0);

#[derive(Clone)]
pub struct Radios {
    cell: Cell,
    number: FunctionalNumber,
    settings: Settings,
    after: FxHashMap<(SectorList, Heard), SectorList>,
    setups: FxHashMap<Held, Vec<u8>>,
    joins: FxHashMap<(Held, CallReference), bool>,
}

impl Radios {
    /// Radios camped in the network `plmn`. Which of its cells makes no difference to them.
    pub fn new(plmn: Plmn, id: CellId) -> Self {
        // No node is asked, so any code and any train number will do.
        let international_code = "001".parse().expect("three digits");
        let number = FunctionalNumber::from_national(international_code, "20000101");
        let network = Network {
            plmn,
            international_code,
        };
        let defaults = ErecConfig::default();
        Self {
            cell: Cell { network, id },
            number: number.expect("the driver of train 1"),
            // Without validation, no page is broadcast.
            settings: Settings {
                plmn,
                methods: defaults.update_methods,
                validation: defaults.validation,
                tsi: defaults.tsi,
                tsr: defaults.tsr,
            },
            after: FxHashMap::default(),
            setups: FxHashMap::default(),
            joins: FxHashMap::default(),
        }
    }

    /// The sectors that a radio has after `heard`, which is newest first.
    pub fn sectors_after(&mut self, heard: &[Heard]) -> SectorList {
        heard.iter().rev().fold(SectorList::NULL, |before, &heard| {
            if let Some(&after) = self.after.get(&(before, heard)) {
                return after;
            }
            let after = self.hear(before, heard);
            self.after.insert((before, heard), after);
            after
        })
    }

    /// What a radio sends when its driver presses the red button.
    pub fn setup(&mut self, held: Held) -> &[u8] {
        if !self.setups.contains_key(&held) {
            let sent = act(&mut self.radio(held), Input::RedButton).find_map(|it| match it {
                Action::Setup { octets, .. } => Some(octets),
                _ => None,
            });
            self.setups.insert(held, sent.unwrap_or_default());
        }
        &self.setups[&held]
    }

    /// Whether a radio joins when `call` is notified in its cell.
    pub fn joins(&mut self, held: Held, call: CallReference) -> bool {
        if let Some(&joins) = self.joins.get(&(held, call)) {
            return joins;
        }
        let joins = act(&mut self.radio(held), Input::Notified(call))
            .any(|action| matches!(action, Action::Joined { .. }));
        self.joins.insert((held, call), joins);
        joins
    }

    fn radio(&self, held: Held) -> Radio {
        let config = match held {
            Some(_) => Config::new(Tmsi(1)),
            None => Config::legacy(Tmsi(1)),
        };
        let start = Start {
            cell: self.cell,
            numbers: vec![self.number],
            settings: held.map(|_| self.settings),
            sectors: held.unwrap_or_default(),
        };
        Radio::started(config, NOW, start)
    }

    fn hear(&self, before: SectorList, heard: Heard) -> SectorList {
        let mut radio = self.radio(Some(before));
        let settings = self.settings;
        let message = match heard {
            Heard::Update(sectors) => Some(push(Update { sectors, settings })),
            Heard::Page { sectors, answer } => {
                let page = broadcast::page(sectors, None).encode();
                let pull = act(&mut radio, Input::Broadcast(&page)).find_map(|it| match it {
                    Action::Ussd { octets, .. } => Message::decode(&octets).ok(),
                    _ => None,
                });
                let answered = pull.zip(answer);
                answered.map(|(pull, sectors)| reply(&pull, Update { sectors, settings }))
            }
        };
        if let Some(message) = message {
            radio.handle(NOW, Input::Message(&message.encode()));
        }
        radio.sectors()
    }
}

fn act(radio: &mut Radio, input: Input<'_>) -> impl Iterator<Item = Action> {
    radio.handle(NOW, input);
    std::iter::from_fn(|| radio.next_action())
}

fn ussd(text: impl ToString) -> Ussd {
    Ussd::new(&text.to_string()).expect("an update is short, and in the default alphabet")
}

/// O-3151 §4.5 c.
fn push(update: Update) -> Message {
    Message {
        transaction: Transaction { id: 0, flag: false },
        sequence: 0,
        body: Body::Register {
            component: Component::Invoke {
                id: 1,
                operation: OperationCode::Notify,
                ussd: ussd(Notification::Update(update)),
            },
            version: None,
        },
    }
}

/// O-3151 §4.5 e.
fn reply(pull: &Message, update: Update) -> Message {
    let answer = Answer {
        erec: Some(Grant::Update(update)),
        ..Outcome::REGISTERED.into()
    };
    let result = |id| Component::Result {
        id,
        answer: Some((OperationCode::Process, ussd(answer))),
    };
    Message {
        transaction: pull.transaction.reply(),
        sequence: 0,
        body: Body::ReleaseComplete {
            cause: None,
            component: pull.body.component().and_then(Component::id).map(result),
        },
    }
}
