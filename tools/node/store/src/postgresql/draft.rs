//! The node's records, as far as they have been fetched.
//!
//! A draft makes no round trip. What it lacks it notes as missing and treats as absent, so
//! that one run finds out as much as it can. Only a run that missed nothing counts.

use std::{collections::VecDeque, mem};

use erec_node::{
    Binding, Counts, Deadlines, Memory, Mobile, Notice, Position, Receipt, ReceiptFilter, Records,
    StoreError, Stored, Subject, Time,
    codec::{FunctionalNumber, Msisdn},
};

use super::{
    fetched::{Fetched, Key, Missing},
    session::Statement,
};
use crate::{
    records::Tables,
    sql::{Row, Sql, Value},
};

/// Keeps statements for later.
#[derive(Default)]
pub struct Writes(pub Vec<Statement>);

impl Sql for Writes {
    fn query(&mut self, sql: &str, parameters: &[Value]) -> Stored<Vec<Row>> {
        self.0.push((sql.into(), parameters.into()));
        Ok(Vec::new())
    }
}

pub struct Draft<'a> {
    fetched: &'a Fetched,
    spare_ids: &'a VecDeque<u64>,
    /// What was fetched, with the writes applied. Of confirmations it has only the new ones.
    records: Memory,
    touched: Vec<Key>,
    pub missing: Missing,
    pub writes: Writes,
    pub ids_used: usize,
}

impl<'a> Draft<'a> {
    pub fn new(fetched: &'a Fetched, spare_ids: &'a VecDeque<u64>) -> Self {
        Self {
            fetched,
            spare_ids,
            records: fetched.records.clone(),
            touched: Vec::new(),
            missing: Missing::default(),
            writes: Writes::default(),
            ids_used: 0,
        }
    }

    /// The keys that have been used since this was last asked.
    pub fn take_touched(&mut self) -> Vec<Key> {
        mem::take(&mut self.touched)
    }

    fn at(&mut self, key: Key) -> &mut Memory {
        self.touched.push(key);
        if !self.fetched.keys.contains(&key) {
            self.missing.keys.insert(key);
        }
        &mut self.records
    }

    fn for_change(&mut self, subject: Subject) -> &mut Memory {
        if let Subject::Number(number) = subject {
            self.at(Key::train(number));
        }
        self.at(Key::position(subject))
    }

    fn tables(&mut self) -> Tables<'_> {
        Tables(&mut self.writes)
    }
}

/// What goes through a whole table cannot be locked by key.
fn no_scan<T>() -> Stored<T> {
    Err(StoreError("internal error: a scan within a group".into()))
}

impl Records for Draft<'_> {
    fn binding(&mut self, number: FunctionalNumber) -> Stored<Option<Binding>> {
        self.at(Key::Number(number)).binding(number)
    }

    fn bindings_of(&mut self, holder: Msisdn) -> Stored<Vec<Binding>> {
        self.at(Key::Mobile(holder)).bindings_of(holder)
    }

    fn bindings_beside(&mut self, number: FunctionalNumber) -> Stored<Vec<Binding>> {
        self.at(Key::train(number)).bindings_beside(number)
    }

    fn add_binding(&mut self, binding: &Binding) -> Stored<()> {
        self.at(Key::Mobile(binding.holder));
        self.at(Key::Number(binding.number)).add_binding(binding)?;
        self.tables().add_binding(binding)
    }

    fn remove_binding(&mut self, number: FunctionalNumber) -> Stored<()> {
        if let Some(Binding { holder, .. }) = self.binding(number)? {
            self.at(Key::Mobile(holder)).remove_binding(number)?;
        }
        self.tables().remove_binding(number)
    }

    fn mobile(&mut self, msisdn: Msisdn) -> Stored<Option<Mobile>> {
        self.at(Key::Mobile(msisdn)).mobile(msisdn)
    }

    fn put_mobile(&mut self, mobile: &Mobile) -> Stored<()> {
        self.at(Key::Mobile(mobile.msisdn)).put_mobile(mobile)?;
        self.tables().put_mobile(mobile)
    }

    fn remove_mobile(&mut self, msisdn: Msisdn) -> Stored<()> {
        self.at(Key::Mobile(msisdn)).remove_mobile(msisdn)?;
        self.tables().remove_mobile(msisdn)
    }

    fn position(&mut self, subject: Subject) -> Stored<Option<Position>> {
        self.at(Key::position(subject)).position(subject)
    }

    fn put_position(&mut self, position: &Position) -> Stored<()> {
        self.for_change(position.subject).put_position(position)?;
        self.tables().put_position(position)
    }

    fn remove_position(&mut self, subject: Subject) -> Stored<()> {
        self.for_change(subject).remove_position(subject)?;
        self.tables().remove_position(subject)
    }

    fn notice(&mut self, id: u64) -> Stored<Option<Notice>> {
        let addressee = match self.records.notice(id)? {
            Some(notice) => Some(notice.to),
            None => {
                self.at(Key::Addressee(id));
                self.fetched.addressees.get(&id).copied()
            }
        };
        addressee.map_or(Ok(None), |to| self.at(Key::Mobile(to)).notice(id))
    }

    fn notices_to(&mut self, msisdn: Msisdn) -> Stored<Vec<Notice>> {
        self.at(Key::Mobile(msisdn)).notices_to(msisdn)
    }

    fn add_notice(&mut self, notice: &Notice) -> Stored<u64> {
        let id = self
            .spare_ids
            .get(self.ids_used)
            .copied()
            .unwrap_or_else(|| {
                self.missing.ids += 1;
                u64::MAX - self.missing.ids as u64
            });
        self.ids_used += 1;
        let notice = Notice { id, ..*notice };
        self.at(Key::Mobile(notice.to)).put_notice(notice);
        self.tables().put_notice(&notice).map(|()| id)
    }

    fn update_notice(&mut self, notice: &Notice) -> Stored<()> {
        self.at(Key::Mobile(notice.to)).update_notice(notice)?;
        self.tables().update_notice(notice)
    }

    fn remove_notice(&mut self, id: u64) -> Stored<()> {
        self.notice(id)?;
        self.records.remove_notice(id)?;
        self.tables().remove_notice(id)
    }

    fn receipts(&mut self, filter: &ReceiptFilter) -> Stored<Vec<Receipt>> {
        let Some(from) = filter.from else {
            return no_scan();
        };
        let mut found = self.at(Key::Mobile(from)).receipts(filter)?;
        // Each run has a later time, and so asks for less than the one before.
        let covers = |old: &ReceiptFilter| {
            let since = old.since;
            since <= filter.since && *old == ReceiptFilter { since, ..*filter }
        };
        match self.fetched.receipts.iter().find(|(old, _)| covers(old)) {
            Some((_, old)) => {
                found.extend(old.iter().filter(|it| it.received >= filter.since).cloned())
            }
            None => self.missing.receipts.push(*filter),
        }
        found.sort_by_key(|it| std::cmp::Reverse(it.received));
        found.truncate(filter.limit);
        Ok(found)
    }

    fn add_receipt(&mut self, receipt: &Receipt, keep: u64) -> Stored<()> {
        self.at(Key::Mobile(receipt.from))
            .add_receipt(receipt, keep)?;
        self.tables().add_receipt(receipt, keep)
    }

    fn bindings(&mut self, _: Option<FunctionalNumber>, _: usize) -> Stored<Vec<Binding>> {
        no_scan()
    }

    fn mobiles(&mut self, _: Time, _: Option<Msisdn>, _: usize) -> Stored<Vec<Mobile>> {
        no_scan()
    }

    fn stale_positions(&mut self, _: Time, _: usize) -> Stored<Vec<Subject>> {
        no_scan()
    }

    fn notices(&mut self, _: u64, _: usize) -> Stored<Vec<Notice>> {
        no_scan()
    }

    fn due_notices(&mut self, _: Time, _: usize) -> Stored<Vec<Notice>> {
        no_scan()
    }

    fn expire(&mut self, _: Time, _: usize) -> Stored<Counts> {
        no_scan()
    }

    fn deadlines(&mut self) -> Stored<Deadlines> {
        no_scan()
    }

    fn cut_positions_short(&mut self, _: Time, _: Time) -> Stored<()> {
        no_scan()
    }

    fn last_written(&mut self) -> Stored<Option<Time>> {
        no_scan()
    }

    fn counts(&mut self) -> Stored<Counts> {
        no_scan()
    }
}
