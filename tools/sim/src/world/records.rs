//! The record of each call: who takes part, and how.

use std::collections::BTreeMap;

use erec::{Area, CallReference, CellId, Plmn};
use erec_node::codec::Confirmation;
use rustc_hash::FxHashMap;

use super::{air::Air, message::Party};
use crate::{
    radio::emergency_group_of,
    scenario::Train,
    trace::{CallRecord, Part, Role, StepKind},
};

/// A call is an index into `calls`.
pub struct Records {
    pub calls: Vec<CallRecord>,
    /// The last call with each reference, by value: the air carries no leading zeros.
    latest: FxHashMap<u32, usize>,
    /// The records whose lists lag behind their parts.
    changed: Vec<usize>,
    /// For each train, the call that it is in.
    joined: Vec<Option<usize>>,
    /// For each train, the calls that it has joined or declined.
    heard: Vec<Vec<usize>>,
    /// For each train, the networks that hold a confirmation from it.
    pub confirmed_in: Vec<Vec<Plmn>>,
}

impl Records {
    pub fn new(trains: usize) -> Self {
        Self {
            calls: Vec::new(),
            latest: FxHashMap::default(),
            changed: Vec::new(),
            joined: vec![None; trains],
            heard: vec![Vec::new(); trains],
            confirmed_in: vec![Vec::new(); trains],
        }
    }

    /// Opens the record of a call that starts now.
    pub fn open(&mut self, now: u64, area: &Area, cells: Vec<CellId>, originator: String) -> usize {
        let (call, reference) = (self.calls.len(), area.reference());
        let dispatchers = area.dispatchers().iter().map(|it| it.name().into());
        self.calls.push(CallRecord {
            reference,
            originator,
            joined: Vec::new(),
            declined: Vec::new(),
            missed: Vec::new(),
            on_frmcs: Vec::new(),
            dispatchers: dispatchers.collect(),
            confirmed: Vec::new(),
            cells,
            started_ms: now,
            ended_ms: None,
            parts: Vec::new(),
        });
        self.latest.insert(reference.value(), call);
        call
    }

    pub fn latest(&self, reference: CallReference) -> Option<usize> {
        self.latest.get(&reference.value()).copied()
    }

    /// The call that a train is in.
    pub fn call_of(&self, train: usize) -> Option<usize> {
        self.joined[train]
    }

    pub fn add_dispatcher(&mut self, call: usize, name: &String) {
        let present = &mut self.calls[call].dispatchers;
        if !present.contains(name) {
            present.push(name.clone());
        }
    }

    pub fn take_part(&mut self, air: &Air<'_>, call: usize, train: usize, role: Role) {
        self.changed.push(call);
        self.calls[call].parts.push(Part {
            at_ms: air.now,
            train,
            role,
            cell: air.map.id(air.places[train].cell),
        });
    }

    /// A train cannot miss a call of the other mode's group.
    pub fn in_area(&mut self, air: &Air<'_>, call: usize, train: usize) {
        let group = emergency_group_of(self.calls[call].reference);
        if group.is_none_or(|it| it == air.places[train].group) {
            self.take_part(air, call, train, Role::InArea);
        }
    }

    pub fn joins(
        &mut self,
        air: &mut Air<'_>,
        train: usize,
        reference: CallReference,
        originator: bool,
    ) {
        let verb = if originator { "talks in" } else { "joins" };
        self.joined[train] = self.answers(air, train, reference, Role::Joined, verb);
    }

    pub fn declines(&mut self, air: &mut Air<'_>, train: usize, reference: CallReference) {
        self.answers(air, train, reference, Role::Declined, "declines");
    }

    fn answers(
        &mut self,
        air: &mut Air<'_>,
        train: usize,
        reference: CallReference,
        role: Role,
        verb: &str,
    ) -> Option<usize> {
        let label = format_args!("{verb} {reference}");
        air.note(Party::Train(train), StepKind::Note, label);
        let call = self.latest(reference)?;
        self.heard[train].push(call);
        self.take_part(air, call, train, role);
        Some(call)
    }

    pub fn leaves(&mut self, air: &Air<'_>, train: usize) {
        if let Some(call) = self.joined[train].take() {
            self.take_part(air, call, train, Role::Left);
        }
    }

    /// A confirmation names only a reference, so its time tells which call it is about.
    pub fn confirmed(
        &mut self,
        air: &Air<'_>,
        train: usize,
        network: usize,
        confirmation: &Confirmation,
    ) {
        let plmn = air.map.networks[network].plmn;
        if !self.confirmed_in[train].contains(&plmn) {
            self.confirmed_in[train].push(plmn);
        }
        let left = (air.now).saturating_sub(u64::from(confirmation.since_end) * 100);
        let about = |&&call: &&usize| {
            let record = &self.calls[call];
            record.reference.value() == confirmation.reference.value() && record.started_ms <= left
        };
        if let Some(&call) = self.heard[train].iter().rev().find(about) {
            self.take_part(air, call, train, Role::Confirmed);
        }
    }

    /// Brings the records' lists of names up to date.
    pub fn summarise(&mut self, trains: &[Train]) {
        self.changed.sort_unstable();
        self.changed.dedup();
        for call in self.changed.drain(..) {
            let record = &mut self.calls[call];
            let mut roles = BTreeMap::<usize, u8>::new();
            for part in &record.parts {
                *roles.entry(part.train).or_default() |= 1 << part.role as u8;
            }
            let names = |with: Role, without: &[Role]| {
                let has = |bits: u8, role: Role| bits & 1 << role as u8 != 0;
                let fits = |bits| has(bits, with) && !without.iter().any(|&it| has(bits, it));
                let found = roles.iter().filter(|&(_, &bits)| fits(bits));
                found.map(|(&it, _)| trains[it].name.clone()).collect()
            };
            use Role::*;
            record.joined = names(Joined, &[Originated]);
            record.declined = names(Declined, &[Originated, Joined]);
            record.missed = names(InArea, &[Originated, Joined, Declined, OnFrmcs]);
            record.on_frmcs = names(OnFrmcs, &[]);
            record.confirmed = names(Confirmed, &[]);
        }
    }
}
