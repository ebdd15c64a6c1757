//! The hosts of three MSCs, and the messages between them. They know who really started each
//! call, and hold the registers to that.

use std::collections::BTreeMap;

use erec::{CallId, Caller, Imsi, Tmsi};

use super::{
    model::Answer,
    plan::{ANCHOR, msc_of},
    reached::reach,
    register::{Naming, Register},
};

#[derive(Clone, Copy, Debug)]
pub struct Driver {
    pub imsi: Imsi,
    pub tmsi: Tmsi,
    pub cell: usize,
}

/// A call that the anchor has accepted. Its place in the list names its dialogues with the relays.
pub struct Incident {
    id: CallId,
    reference: u32,
    /// `None` for a dispatcher.
    pub originator: Option<Imsi>,
    relays: Vec<usize>,
}

/// A host's part in a call.
#[derive(Clone, Copy)]
pub struct Leg {
    pub id: CallId,
    /// `None` for a talker who waits for the anchor.
    pub incident: Option<usize>,
}

/// Most name an incident.
#[derive(Clone, Copy, Debug)]
pub enum Message {
    /// A relay passes on its talker's call.
    Setup {
        relay: usize,
        talker: CallId,
        reference: u32,
        imsi: Imsi,
    },
    Refusal {
        talker: CallId,
    },
    Prepare(usize),
    Originator(usize, Imsi),
    /// A relay asks to end the call for this subscriber.
    Wish(usize, Imsi),
    Release(usize),
}

pub struct Host {
    pub register: Register,
    /// By reference.
    pub legs: BTreeMap<u32, Leg>,
}

impl Host {
    /// Asks again after releasing a holder that it does not know.
    fn setup(
        &mut self,
        ask: impl Fn(&mut Register) -> (Answer, Option<CallId>),
    ) -> (Answer, Option<CallId>) {
        loop {
            match ask(&mut self.register) {
                (Answer::Held(_, holder, _), _)
                    if self.legs.values().all(|leg| leg.id != holder) =>
                {
                    reach("an unknown holder released", true);
                    self.register.release(holder);
                }
                decided => return decided,
            }
        }
    }

    fn leg(&self, incident: usize) -> Option<Leg> {
        self.legs
            .values()
            .copied()
            .find(|leg| leg.incident == Some(incident))
    }

    fn release(&mut self, id: CallId) {
        self.legs.retain(|_, leg| leg.id != id);
        self.register.release(id);
    }
}

pub struct Network {
    pub hosts: [Host; 3],
    pub incidents: Vec<Incident>,
    /// Each with the MSC that it goes to.
    pub in_flight: Vec<(usize, Message)>,
}

impl Network {
    pub fn driver_dials(&mut self, driver: Driver, dialled: u32) {
        let (msc, imsi) = (msc_of(driver.cell), driver.imsi);
        let host = &mut self.hosts[msc];
        match host.setup(|register| register.driver_dials(driver, dialled)) {
            (Answer::Start(area), Some(talker)) if msc != ANCHOR => {
                let reference = area.reference;
                host.legs.insert(
                    reference,
                    Leg {
                        id: talker,
                        incident: None,
                    },
                );
                self.in_flight.push((
                    ANCHOR,
                    Message::Setup {
                        relay: msc,
                        talker,
                        reference,
                        imsi,
                    },
                ));
            }
            decided => _ = self.begin(decided, Some(imsi)),
        }
    }

    pub fn dispatcher_dials(&mut self, dispatcher: usize, reference: u32) {
        let decided =
            self.hosts[ANCHOR].setup(|register| register.dispatcher_dials(dispatcher, reference));
        self.begin(decided, None);
    }

    /// If the anchor has accepted a call, prepares the relays, and has every MSC told whose it is.
    fn begin(&mut self, decided: (Answer, Option<CallId>), originator: Option<Imsi>) -> bool {
        let (Answer::Start(area), Some(id)) = decided else {
            return false;
        };
        let (incident, reference, relays) = (
            self.incidents.len(),
            area.reference,
            Vec::from_iter(area.relays()),
        );
        self.hosts[ANCHOR].legs.insert(
            reference,
            Leg {
                id,
                incident: Some(incident),
            },
        );
        self.in_flight.extend(
            relays
                .iter()
                .map(|&relay| (relay, Message::Prepare(incident))),
        );
        if let Some(imsi) = originator {
            let mscs = [ANCHOR].iter().chain(&relays);
            self.in_flight
                .extend(mscs.map(|&msc| (msc, Message::Originator(incident, imsi))));
        }
        self.incidents.push(Incident {
            id,
            reference,
            originator,
            relays,
        });
        true
    }

    pub fn driver_ends(&mut self, driver: Driver, reference: u32, naming: Naming) {
        let msc = msc_of(driver.cell);
        let host = &mut self.hosts[msc];
        let Some(leg) = host.legs.get(&reference) else {
            return;
        };
        let Some(ended) = host.register.driver_ends(driver, leg.id, reference, naming) else {
            return;
        };
        if msc == ANCHOR {
            return self.ended_by(driver.imsi, ended);
        }
        let legs = host.legs.extract_if(.., |_, leg| leg.id == ended);
        let wishes = legs.filter_map(|(_, leg)| Some(Message::Wish(leg.incident?, driver.imsi)));
        self.in_flight.extend(wishes.map(|wish| (ANCHOR, wish)));
    }

    pub fn dispatcher_ends(&mut self, dispatcher: usize, reference: u32) {
        if let Some(ended) = self.hosts[ANCHOR]
            .register
            .dispatcher_ends(dispatcher, reference)
        {
            self.clear(ended);
        }
    }

    /// The host itself ends a call. Its release may not reach its own register.
    pub fn anchor_ends(&mut self, id: CallId, lost: bool) {
        if !lost {
            self.hosts[ANCHOR].register.release(id);
        }
        self.clear(id);
    }

    fn incident(&self, id: CallId) -> usize {
        self.incidents.iter().rposition(|one| one.id == id).unwrap()
    }

    fn ended_by(&mut self, imsi: Imsi, id: CallId) {
        let originator = self.incidents[self.incident(id)].originator;
        assert_eq!(originator, Some(imsi), "a driver ended another's call");
        self.clear(id);
    }

    fn clear(&mut self, id: CallId) {
        let incident = self.incident(id);
        self.hosts[ANCHOR].legs.retain(|_, leg| leg.id != id);
        let relays = self.incidents[incident].relays.iter();
        self.in_flight
            .extend(relays.map(|&relay| (relay, Message::Release(incident))));
    }

    /// Each host refreshes its waiting talkers, and the calls whose dialogue is alive.
    pub fn refresh(&mut self) {
        let alive: Vec<_> = self.hosts[ANCHOR]
            .legs
            .values()
            .map(|leg| leg.incident)
            .collect();
        for Host { register, legs } in &mut self.hosts {
            let is_dead = |leg: &Leg| leg.incident.is_some() && !alive.contains(&leg.incident);
            legs.retain(|_, leg| is_dead(leg) || register.refresh(leg.id));
        }
    }

    pub fn deliver(&mut self, (msc, message): (usize, Message)) {
        let host = &mut self.hosts[msc];
        match message {
            Message::Setup {
                relay,
                talker,
                reference,
                imsi,
            } => {
                let decided = host.setup(|register| register.relay_dials(reference));
                if !self.begin(decided, Some(imsi)) {
                    self.in_flight.push((relay, Message::Refusal { talker }));
                }
            }
            Message::Refusal { talker } => host.release(talker),
            Message::Prepare(incident) => {
                let reference = self.incidents[incident].reference;
                match host.legs.get(&reference) {
                    Some(&Leg {
                        incident: Some(other),
                        ..
                    }) if other > incident => return,
                    Some(&Leg {
                        incident: Some(other),
                        id,
                    }) if other < incident => host.release(id),
                    _ => {}
                }
                if let Some(id) = host.register.prepare(reference) {
                    host.legs.insert(
                        reference,
                        Leg {
                            id,
                            incident: Some(incident),
                        },
                    );
                }
            }
            Message::Originator(incident, imsi) => {
                if let Some(Leg { id, .. }) = host.leg(incident) {
                    let believed = host
                        .register
                        .model
                        .find(id)
                        .and_then(|call| call.originator);
                    let wrong = matches!(believed, Some(Caller::Imsi(other)) if other != imsi);
                    reach("another relay's talker corrected", wrong);
                    host.register.name(id, imsi);
                }
            }
            Message::Wish(incident, imsi) => {
                let Incident { id, reference, .. } = self.incidents[incident];
                let held = host.register.model.find(id).is_some();
                let ended = host.register.relay_ends(imsi, id, reference);
                reach("ended through a relay", ended.is_some());
                reach("the anchor refused a relay's wish", held && ended.is_none());
                if let Some(ended) = ended {
                    self.ended_by(imsi, ended);
                }
            }
            Message::Release(incident) => {
                if let Some(leg) = host.leg(incident) {
                    host.release(leg.id);
                }
            }
        }
    }
}
