//! Records in memory, for simulations and tests.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Bound,
};

use super::{
    Binding, Counts, Deadlines, Mobile, Notice, Position, Receipt, ReceiptFilter, Records, Stored,
    Subject,
};
use crate::{
    Time,
    codec::{FunctionCode, FunctionalNumber, Msisdn},
};

/// A store that never fails and keeps nothing beyond the process.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    bindings: BTreeMap<FunctionalNumber, Binding>,
    held: BTreeMap<Msisdn, BTreeSet<FunctionalNumber>>,
    mobiles: Expiring<Msisdn, Mobile>,
    positions: Expiring<Subject, Position>,
    notices: Expiring<u64, Notice>,
    notices_to: BTreeSet<(Msisdn, u64)>,
    due: BTreeSet<(Time, u64)>,
    last_notice: u64,
    receipts: Expiring<u64, Receipt>,
    received: BTreeSet<(Time, u64)>,
    received_from: BTreeSet<(Msisdn, Time, u64)>,
    last_receipt: u64,
}

/// A map that knows which entry expires first.
#[derive(Clone, Debug)]
struct Expiring<K, V> {
    entries: BTreeMap<K, (V, Option<Time>)>,
    timers: BTreeSet<(Time, K)>,
}

impl<K, V> Default for Expiring<K, V> {
    fn default() -> Self {
        Self {
            entries: BTreeMap::new(),
            timers: BTreeSet::new(),
        }
    }
}

impl<K: Copy + Ord, V> Expiring<K, V> {
    fn get(&self, key: K) -> Option<&V> {
        self.entries.get(&key).map(|(value, _)| value)
    }

    fn after(&self, key: Option<K>) -> impl Iterator<Item = &V> {
        self.entries.range(after(key)).map(|(_, (value, _))| value)
    }

    fn put(&mut self, key: K, value: V, expires: Option<Time>) {
        self.remove(key);
        self.entries.insert(key, (value, expires));
        self.timers.extend(expires.map(|at| (at, key)));
    }

    fn remove(&mut self, key: K) -> Option<V> {
        let (value, expires) = self.entries.remove(&key)?;
        if let Some(at) = expires {
            self.timers.remove(&(at, key));
        }
        Some(value)
    }

    fn next_expiry(&self) -> Option<Time> {
        self.timers.first().map(|&(at, _)| at)
    }

    fn expired(&self, now: Time, limit: usize) -> Vec<K> {
        up_to(&self.timers, now).take(limit).collect()
    }

    fn expire(&mut self, now: Time, limit: usize) -> u64 {
        let keys = self.expired(now, limit).into_iter();
        keys.filter_map(|key| self.remove(key)).count() as u64
    }
}

fn after<K>(key: Option<K>) -> (Bound<K>, Bound<K>) {
    (
        key.map_or(Bound::Unbounded, Bound::Excluded),
        Bound::Unbounded,
    )
}

fn up_to<K: Copy>(timers: &BTreeSet<(Time, K)>, now: Time) -> impl Iterator<Item = K> {
    (timers.iter()).map_while(move |&(at, key)| (at <= now).then_some(key))
}

impl Memory {
    /// Adds a notice under the ID that another store has given it.
    pub fn put_notice(&mut self, notice: Notice) {
        self.notices.put(notice.id, notice, Some(notice.expires));
        self.notices_to.insert((notice.to, notice.id));
        self.due.extend(notice.due.map(|due| (due, notice.id)));
    }

    fn take_notice(&mut self, id: u64) -> Option<Notice> {
        let notice = self.notices.remove(id)?;
        self.notices_to.remove(&(notice.to, id));
        if let Some(due) = notice.due {
            self.due.remove(&(due, id));
        }
        Some(notice)
    }

    fn take_receipt(&mut self, id: u64) -> Option<Receipt> {
        let receipt = self.receipts.remove(id)?;
        self.received.remove(&(receipt.received, id));
        (self.received_from).remove(&(receipt.from, receipt.received, id));
        Some(receipt)
    }

    /// Those of the receipts `ids` that have the filter's reference, up to its limit.
    fn receipts_in(&self, ids: impl Iterator<Item = u64>, filter: &ReceiptFilter) -> Vec<Receipt> {
        let receipts = ids.filter_map(|id| self.receipts.get(id));
        let wanted = receipts
            .filter(|receipt| (filter.reference).is_none_or(|it| it.value() == receipt.reference));
        wanted.take(filter.limit).cloned().collect()
    }

    fn notices_in(&self, ids: impl Iterator<Item = u64>) -> Vec<Notice> {
        ids.filter_map(|id| self.notices.get(id).copied()).collect()
    }
}

impl Records for Memory {
    fn binding(&mut self, number: FunctionalNumber) -> Stored<Option<Binding>> {
        Ok(self.bindings.get(&number).copied())
    }

    fn bindings_of(&mut self, holder: Msisdn) -> Stored<Vec<Binding>> {
        let numbers = self.held.get(&holder).into_iter().flatten();
        Ok(numbers.map(|number| self.bindings[number]).collect())
    }

    fn bindings_beside(&mut self, number: FunctionalNumber) -> Stored<Vec<Binding>> {
        let first = FunctionCode::new(0).map_or(number, |code| number.with_function_code(code));
        let later = self.bindings.range(first..).map(|(_, &binding)| binding);
        let code = number.function_code();
        Ok(later
            .take_while(|binding| binding.number.with_function_code(code) == number)
            .collect())
    }

    fn bindings(&mut self, last: Option<FunctionalNumber>, limit: usize) -> Stored<Vec<Binding>> {
        let page = self.bindings.range(after(last)).take(limit);
        Ok(page.map(|(_, &binding)| binding).collect())
    }

    fn add_binding(&mut self, binding: &Binding) -> Stored<()> {
        self.bindings.insert(binding.number, *binding);
        (self.held.entry(binding.holder).or_default()).insert(binding.number);
        Ok(())
    }

    fn remove_binding(&mut self, number: FunctionalNumber) -> Stored<()> {
        if let Some(Binding { holder, .. }) = self.bindings.remove(&number)
            && let Some(held) = self.held.get_mut(&holder)
        {
            held.remove(&number);
            if held.is_empty() {
                self.held.remove(&holder);
            }
        }
        Ok(())
    }

    fn mobile(&mut self, msisdn: Msisdn) -> Stored<Option<Mobile>> {
        Ok(self.mobiles.get(msisdn).copied())
    }

    fn mobiles(&mut self, now: Time, after: Option<Msisdn>, limit: usize) -> Stored<Vec<Mobile>> {
        let later = self.mobiles.after(after);
        let live = later.filter(|mobile| mobile.expires.is_none_or(|at| at > now));
        Ok(live.take(limit).copied().collect())
    }

    fn put_mobile(&mut self, mobile: &Mobile) -> Stored<()> {
        self.mobiles.put(mobile.msisdn, *mobile, mobile.expires);
        Ok(())
    }

    fn remove_mobile(&mut self, msisdn: Msisdn) -> Stored<()> {
        self.mobiles.remove(msisdn);
        Ok(())
    }

    fn position(&mut self, subject: Subject) -> Stored<Option<Position>> {
        Ok(self.positions.get(subject).copied())
    }

    fn put_position(&mut self, position: &Position) -> Stored<()> {
        (self.positions).put(position.subject, *position, Some(position.expires));
        Ok(())
    }

    fn stale_positions(&mut self, now: Time, limit: usize) -> Stored<Vec<Subject>> {
        Ok(self.positions.expired(now, limit))
    }

    fn cut_positions_short(&mut self, latest: Time, now: Time) -> Stored<()> {
        let far = self.positions.after(None).filter(|it| it.expires > latest);
        let cut = Vec::from_iter(far.map(|&it| Position { expires: now, ..it }));
        cut.iter().try_for_each(|it| self.put_position(it))
    }

    fn remove_position(&mut self, subject: Subject) -> Stored<()> {
        self.positions.remove(subject);
        Ok(())
    }

    fn notice(&mut self, id: u64) -> Stored<Option<Notice>> {
        Ok(self.notices.get(id).copied())
    }

    fn notices_to(&mut self, msisdn: Msisdn) -> Stored<Vec<Notice>> {
        let keys = self.notices_to.range((msisdn, 0)..=(msisdn, u64::MAX));
        Ok(self.notices_in(keys.map(|&(_, id)| id)))
    }

    fn notices(&mut self, after: u64, limit: usize) -> Stored<Vec<Notice>> {
        let later = self.notices.after(Some(after));
        let pending = later.filter(|notice| notice.due.is_some());
        Ok(pending.take(limit).copied().collect())
    }

    fn due_notices(&mut self, now: Time, limit: usize) -> Stored<Vec<Notice>> {
        Ok(self.notices_in(up_to(&self.due, now).take(limit)))
    }

    fn add_notice(&mut self, notice: &Notice) -> Stored<u64> {
        self.last_notice += 1;
        let id = self.last_notice;
        self.put_notice(Notice { id, ..*notice });
        Ok(id)
    }

    fn update_notice(&mut self, notice: &Notice) -> Stored<()> {
        if self.take_notice(notice.id).is_some() {
            self.put_notice(*notice);
        }
        Ok(())
    }

    fn remove_notice(&mut self, id: u64) -> Stored<()> {
        self.take_notice(id);
        Ok(())
    }

    fn receipts(&mut self, filter: &ReceiptFilter) -> Stored<Vec<Receipt>> {
        let (since, until) = (filter.since, filter.until.max(filter.since));
        Ok(match filter.from {
            // Each new confirmation asks for its sender's, so that must not read everybody's.
            Some(from) => {
                let keys = self.received_from.range((from, since, 0)..(from, until, 0));
                self.receipts_in(keys.rev().map(|&(.., id)| id), filter)
            }
            None => {
                let keys = self.received.range((since, 0)..(until, 0));
                self.receipts_in(keys.rev().map(|&(_, id)| id), filter)
            }
        })
    }

    fn add_receipt(&mut self, receipt: &Receipt, keep: u64) -> Stored<()> {
        self.last_receipt += 1;
        let id = self.last_receipt;
        (self.receipts).put(id, receipt.clone(), Some(receipt.expires));
        self.received.insert((receipt.received, id));
        (self.received_from).insert((receipt.from, receipt.received, id));
        while let Some((&oldest, _)) = self.receipts.entries.first_key_value()
            && id - oldest >= keep
        {
            self.take_receipt(oldest);
        }
        Ok(())
    }

    fn expire(&mut self, now: Time, limit: usize) -> Stored<Counts> {
        let notices = self.notices.expired(now, limit).into_iter();
        let receipts = self.receipts.expired(now, limit).into_iter();
        Ok(Counts {
            numbers: 0,
            mobiles: self.mobiles.expire(now, limit),
            positions: 0,
            notifications: notices.filter_map(|id| self.take_notice(id)).count() as u64,
            confirmations: receipts.filter_map(|id| self.take_receipt(id)).count() as u64,
        })
    }

    fn deadlines(&mut self) -> Stored<Deadlines> {
        let expiries = [
            self.mobiles.next_expiry(),
            self.notices.next_expiry(),
            self.receipts.next_expiry(),
        ];
        Ok(Deadlines {
            expiry: expiries.into_iter().flatten().min(),
            stale: self.positions.next_expiry(),
            last_stale: self.positions.timers.last().map(|&(at, _)| at),
            notice: self.due.first().map(|&(due, _)| due),
        })
    }

    fn last_written(&mut self) -> Stored<Option<Time>> {
        let since = self.mobiles.after(None).map(|mobile| mobile.since);
        Ok(since.chain(self.received.last().map(|&(at, _)| at)).max())
    }

    fn counts(&mut self) -> Stored<Counts> {
        Ok(Counts {
            numbers: self.bindings.len() as u64,
            mobiles: self.mobiles.entries.len() as u64,
            positions: self.positions.entries.len() as u64,
            notifications: self.due.len() as u64,
            confirmations: self.receipts.entries.len() as u64,
        })
    }
}
