//! The record of who takes part in each call, and how.

use std::collections::BTreeMap;

use erec::CallReference;
use erec_node::{Time, codec::Confirmation};

use super::{World, calls::Calls, journal::Party};
use crate::{
    radio::Input,
    scenario::Train,
    trace::{Part, Role, StepKind},
};

impl Calls {
    /// Brings the records' lists of names up to date.
    pub fn summarise(&mut self, trains: &[Train]) {
        self.changed.sort_unstable();
        self.changed.dedup();
        for call in self.changed.drain(..) {
            let record = &mut self.records[call];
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

impl World<'_> {
    pub(super) fn take_part(&mut self, call: usize, train: usize, role: Role) {
        // A train cannot miss a call of the other mode's group.
        let reference = self.calls.records[call].reference;
        if role == Role::InArea && !self.trains[train].radio.listens_for(reference) {
            return;
        }
        self.calls.changed.push(call);
        self.calls.records[call].parts.push(Part {
            at_ms: self.now,
            train,
            role,
            cell: self.map.id(self.trains[train].cell),
        });
    }

    pub(super) fn comes_into_areas(&mut self, train: usize, cell: usize) {
        for call in self.calls.by_cell.get(&cell).cloned().unwrap_or_default() {
            self.take_part(call, train, Role::InArea);
        }
    }

    pub(super) fn joins(&mut self, train: usize, reference: CallReference, originator: bool) {
        let verb = if originator { "talks in" } else { "joins" };
        self.trains[train].call = self.answers(train, reference, Role::Joined, verb);
        let started_by = |call| {
            let origin = self.calls.running.get(&call)?.origin;
            origin.map(|it| it.0).or(self.raised_on_frmcs_by(call))
        };
        if !originator && self.trains[train].call.and_then(started_by) == Some(train) {
            // The caller is taking the radio's actions, and goes on to do so.
            let radio = &mut self.trains[train].radio;
            radio.handle(Time(self.now), Input::Originator(reference));
        }
    }

    pub(super) fn declines(&mut self, train: usize, reference: CallReference) {
        self.answers(train, reference, Role::Declined, "declines");
    }

    fn answers(
        &mut self,
        train: usize,
        reference: CallReference,
        role: Role,
        verb: &str,
    ) -> Option<usize> {
        let label = format_args!("{verb} {reference}");
        self.note(Party::Train(train), StepKind::Note, label);
        let call = self.calls.latest(reference)?;
        self.trains[train].heard.push(call);
        self.take_part(call, train, role);
        Some(call)
    }

    pub(super) fn leaves(&mut self, train: usize) {
        if let Some(call) = self.trains[train].call.take() {
            self.take_part(call, train, Role::Left);
        }
    }

    /// A confirmation names only a reference, so its time tells which call it is about.
    pub(super) fn confirmed(&mut self, train: usize, confirmation: &Confirmation) {
        let left = (self.now).saturating_sub(u64::from(confirmation.since_end) * 100);
        let about = |&&call: &&usize| {
            let record = &self.calls.records[call];
            record.reference.value() == confirmation.reference.value() && record.started_ms <= left
        };
        if let Some(&call) = self.trains[train].heard.iter().rev().find(about) {
            self.take_part(call, train, Role::Confirmed);
        }
    }
}
