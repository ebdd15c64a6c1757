//! Carries out steps: the drivers, the datafill on disk, the clock and the fate of messages.

use std::{array, collections::BTreeMap};

use erec::Tmsi;

use super::{
    model::{Answer, LEASE, MINUTE},
    network::{Driver, Host, Network},
    plan::{ANCHOR, CELLS, Edit, Plan, digits_of, msc_of},
    register::{Export, Register},
    step::{DRIVERS, Fate, Step},
};
use crate::support::{Disk, imsi, subscriber};

pub struct World {
    network: Network,
    drivers: [Driver; DRIVERS],
    plan: Plan,
    disk: Disk,
    /// Each with its MSC.
    exports: Vec<(usize, Export)>,
    now: u64,
}

impl World {
    pub fn new() -> Self {
        let plan = Plan::new();
        let disk = Disk::new(&plan.toml());
        let hosts = array::from_fn(|msc| Host {
            register: Register::open(msc, &disk, &plan, 0),
            legs: BTreeMap::new(),
        });
        let world = Self {
            network: Network {
                hosts,
                incidents: Vec::new(),
                in_flight: Vec::new(),
            },
            drivers: array::from_fn(|at| Driver {
                imsi: imsi(at as u32),
                tmsi: Tmsi(at as u32),
                cell: 0,
            }),
            plan,
            disk,
            exports: Vec::new(),
            now: 0,
        };
        world.update_vlrs();
        world
    }

    fn update_vlrs(&self) {
        for host in &self.network.hosts {
            for (number, driver) in (0..).zip(self.drivers) {
                let mut record = subscriber(number, &[299]);
                record.tmsi = Some(driver.tmsi);
                host.register.gcr.vlr().insert(record).unwrap();
            }
        }
    }

    fn moved(&mut self, driver: usize, cell: usize) -> Driver {
        self.drivers[driver].cell = cell;
        self.drivers[driver]
    }

    fn wait(&mut self, duration: u64) {
        self.now += duration;
        for host in &mut self.network.hosts {
            host.register.model.now = self.now;
            host.register.compare();
        }
    }

    pub fn take(&mut self, step: &Step) {
        let network = &mut self.network;
        match *step {
            Step::Dial(driver, cell, dialled) => {
                let driver = self.moved(driver, cell);
                self.network.driver_dials(driver, dialled);
            }
            Step::End(driver, cell, call, naming) => {
                if let Some((&reference, leg)) = call.of(&network.hosts[msc_of(cell)].legs) {
                    let imsi = leg
                        .incident
                        .and_then(|one| network.incidents[one].originator);
                    let originator = self.drivers.iter().position(|one| Some(one.imsi) == imsi);
                    let driver = self.moved(driver.or(originator).unwrap_or(0), cell);
                    self.network.driver_ends(driver, reference, naming);
                }
            }
            Step::DispatcherDials(one, reference) => network.dispatcher_dials(one, reference),
            Step::DispatcherEnds(one, reference) => network.dispatcher_ends(one, reference),
            Step::AnchorEnds { call, lost } => {
                if let Some(&leg) = call.of(network.hosts[ANCHOR].legs.values()) {
                    network.anchor_ends(leg.id, lost);
                }
            }
            Step::PassTmsi(to, from) => {
                let fresh = self.drivers.iter().map(|one| one.tmsi.0 + 1).max().unwrap();
                self.drivers[to].tmsi =
                    std::mem::replace(&mut self.drivers[from].tmsi, Tmsi(fresh));
                self.update_vlrs();
            }
            Step::Message(message, fate) => match (message.of(0..network.in_flight.len()), fate) {
                (None, _) => {}
                (Some(at), Fate::Lost) => _ = network.in_flight.remove(at),
                (Some(at), Fate::Repeated) => network.deliver(network.in_flight[at]),
                (Some(at), Fate::Delivered) => {
                    let message = network.in_flight.remove(at);
                    network.deliver(message);
                }
            },
            Step::Flow(most) => {
                let count = most.min(network.in_flight.len());
                let arrived: Vec<_> = network.in_flight.drain(..count).collect();
                arrived.into_iter().for_each(|one| network.deliver(one));
            }
            Step::Wait { minutes, refresh } => {
                self.wait(minutes * MINUTE);
                if refresh {
                    self.network.refresh();
                }
            }
            Step::Reload { edit, mscs, forced } => {
                self.plan.edit(edit);
                self.disk.write(&self.plan.toml());
                for (host, _) in network
                    .hosts
                    .iter_mut()
                    .zip(mscs)
                    .filter(|(_, reloads)| *reloads)
                {
                    host.register.reload(&self.plan, forced);
                }
            }
            Step::Strand(cell, call) => {
                let legs = network.hosts[msc_of(cell)].legs.keys();
                if let Some(&reference) = call.of(legs) {
                    let (edit, mscs) = (Edit::Move(cell, reference), [true; 3]);
                    self.take(&Step::Reload {
                        edit,
                        mscs,
                        forced: true,
                    });
                    self.take(&Step::Dial(0, cell, digits_of(reference)));
                }
            }
            Step::Takeover { msc, import } => {
                let register = &mut network.hosts[msc].register;
                let export = register.export();
                *register = Register::open(msc, &self.disk, &self.plan, self.now);
                if import {
                    register.import(&export);
                }
                self.exports.push((msc, export));
                self.update_vlrs();
            }
            Step::Import(export) => {
                if let Some((msc, export)) = export.of(&self.exports) {
                    network.hosts[*msc].register.import(export);
                }
            }
        }
    }

    /// One lease after the hosts fall silent, no claim is left, and none stands in a driver's way.
    pub fn fall_silent(mut self) {
        self.wait(LEASE);
        for cell in 0..CELLS {
            let driver = self.moved(0, cell);
            let register = &mut self.network.hosts[msc_of(cell)].register;
            assert!(register.gcr.calls(self.now).is_empty());
            match register.driver_dials(driver, 7299) {
                (_, Some(id)) => register.release(id),
                (answer, None) => assert_eq!(answer, Answer::Refused("no_entry")),
            }
        }
    }
}
