//! Where trains are, and which sectors their mobiles are told (O-3151 §4.5, §5.2).
//!
//! A train in a wrong sector ignores its own line's emergency call, and a train
//! with no sector hears them all. So every doubt ends in the NULL update.

use std::time::Duration;

use erec::CellId;

use super::{Node, Step, notices::KEPT};
use crate::{
    Doubt, Mobile, Position, Refusal, Reply, Stored, Subject, Time, Told, UpdateState,
    codec::{CallType, FunctionCode, FunctionalNumber, Msisdn, SectorList},
};

/// How far the clock of a feed, or of another node, may be ahead of ours.
const SKEW: Duration = Duration::from_secs(10);

/// For how long reviews repeat a NULL that cannot be confirmed, when no feed does.
const UNCONFIRMED_NULL: Duration = Duration::from_secs(1200);

/// Whether the last two digits are a function on board.
pub(super) fn has_functions(number: FunctionalNumber) -> bool {
    use CallType::{Coach, Engine, Train};
    matches!(number.call_type(), Train | Engine | Coach)
}

/// The number under which the position of `number` is kept.
fn unit(number: FunctionalNumber) -> FunctionalNumber {
    match has_functions(number) {
        true => number.with_function_code(FunctionCode::LEADING_DRIVER),
        false => number,
    }
}

impl Node {
    /// No position that is stored by `now` expires later.
    pub(super) fn latest_expiry(&self, now: Time) -> Time {
        now.plus(self.config.erec.position_validity + SKEW)
    }
}

impl Step<'_> {
    pub(super) fn report_position(
        &mut self,
        subject: Subject,
        sectors: SectorList,
        stated: Option<Time>,
    ) -> Stored<Reply> {
        let config = &self.node.config.erec;
        if !config.update_methods.ussd {
            return Ok(Reply::Refused(Refusal::UssdUpdatesOff));
        }
        let subject = match subject {
            Subject::Number(number) if number.is_dummy() || !self.node.network.keeps(number) => {
                return Ok(Reply::Refused(Refusal::UnknownNumber));
            }
            Subject::Number(number) => Subject::Number(unit(self.as_kept(number)?)),
            mobile => mobile,
        };
        // Reports are ordered by the feed's clock, and go stale by ours.
        let at = stated.unwrap_or(self.now);
        let expires = at.min(self.now).plus(config.position_validity);
        let last = self.records.position(subject)?;
        let last = last.filter(|last| self.is_fresh(last));
        let older = last.filter(|last| stated.is_some() && at < last.at);
        let mut position = Position {
            subject,
            sectors,
            at,
            expires,
            disputed: last.is_some_and(|last| last.disputed && last.sectors == sectors),
        };
        match older {
            _ if expires <= self.now => return Ok(Reply::Refused(Refusal::StalePosition)),
            // One wild time must not shut out the reports that follow. But this one
            // may really be the older, so if the two differ, neither is believed.
            Some(last) if last.at > self.now.plus(SKEW) && last.at > at.plus(SKEW) => {
                position.disputed |= last.sectors != sectors;
            }
            Some(_) => return Ok(Reply::Refused(Refusal::StalePosition)),
            None => {}
        }
        self.records.put_position(&position)?;
        let (pushed, unchanged) = self.offer_on_board(subject, None)?;
        Ok(Reply::Position {
            pushed,
            unchanged,
            doubt: self.node.doubt(&position),
        })
    }

    /// A position that expires too far ahead was stored under a wrong clock.
    fn is_fresh(&self, position: &Position) -> bool {
        self.now < position.expires && position.expires <= self.node.latest_expiry(self.now)
    }

    /// Forgets a position that has gone stale, and takes its sectors back from the mobiles.
    pub(super) fn withdraw(&mut self, subject: Subject) -> Stored<()> {
        self.records.remove_position(subject)?;
        for msisdn in self.on_board(subject)? {
            self.correct(msisdn, false)?;
        }
        Ok(())
    }

    /// Corrects a mobile whose sectors nothing vouches for any longer.
    pub(super) fn review(&mut self, msisdn: Msisdn) -> Stored<()> {
        self.correct(msisdn, true)
    }

    /// With `trust_cell`, a sector that the mobile pulled may rest on its cell alone.
    fn correct(&mut self, msisdn: Msisdn, trust_cell: bool) -> Stored<()> {
        let Some(mobile) = self.registered(msisdn)? else {
            return Ok(());
        };
        let Some(old) = mobile.told else {
            return Ok(());
        };
        let position = self.fresh_position(msisdn)?;
        let mut new = self.telling(position);
        let by_cell = trust_cell
            && old.state == UpdateState::Pulled
            && old.source.is_none()
            && old.sectors == self.node.only_sector(mobile.cell);
        if new.sectors != old.sectors {
            if position.is_some() || !by_cell {
                self.push(mobile, new)?;
            }
        } else if self.may_have_missed(old, position) {
            // It may still have the sectors from before, until its Tsi runs out.
            new.at = old.at;
            self.push(mobile, new)?;
        } else if old.state == UpdateState::Pending && old.at > self.now.plus(SKEW) {
            // The push was timed under a clock that was ahead.
            self.push(mobile, new)?;
        }
        Ok(())
    }

    fn may_have_missed(&self, told: Told, position: Option<Position>) -> bool {
        let (config, age) = (&self.node.config.erec, self.now.since(told.at));
        match told.state {
            UpdateState::Failed => {
                (config.tsi.seconds()).is_none_or(|tsi| age.as_secs() < tsi.into())
            }
            UpdateState::SentNotConfirmable => {
                position.is_none() && (config.resend_unconfirmed..UNCONFIRMED_NULL).contains(&age)
            }
            _ => false,
        }
    }

    /// Holds a mobile's position against the cell that it names now, and returns
    /// the position. A dispute lasts until the feed or a cell says something else.
    pub(super) fn position_seen_from(
        &mut self,
        msisdn: Msisdn,
        cell: Option<CellId>,
    ) -> Stored<Option<Position>> {
        let mut found = self.fresh_position(msisdn)?;
        if let (Some(position), Some(cell)) = (&mut found, cell) {
            let disputed = !self.node.network.cell_has(cell, position.sectors);
            if disputed != position.disputed {
                position.disputed = disputed;
                self.records.put_position(position)?;
                self.offer_on_board(position.subject, Some(msisdn))?;
            }
            if disputed {
                self.doubt = Some(Doubt::Disputed);
            }
        }
        Ok(found)
    }

    /// A mobile that has lost its train gets that train's positions no longer,
    /// and must not run on in the last sector that it was told.
    pub(super) fn lost(&mut self, msisdn: Msisdn, number: FunctionalNumber) -> Stored<()> {
        let Some(mobile) = self.registered(msisdn)? else {
            return Ok(());
        };
        let source = mobile.told.and_then(|told| told.source);
        if source == Some(unit(number)) && !self.units(msisdn)?.contains(&unit(number)) {
            self.offer(mobile)?;
        }
        Ok(())
    }

    /// The mobiles that get a push, and those that need none.
    fn offer_on_board(
        &mut self,
        subject: Subject,
        but: Option<Msisdn>,
    ) -> Stored<(Vec<Msisdn>, Vec<Msisdn>)> {
        let (mut pushed, mut unchanged) = (Vec::new(), Vec::new());
        for msisdn in self.on_board(subject)? {
            if but != Some(msisdn)
                && let Some(mobile) = self.registered(msisdn)?
            {
                match self.offer(mobile)? {
                    true => pushed.push(msisdn),
                    false => unchanged.push(msisdn),
                }
            }
        }
        Ok((pushed, unchanged))
    }

    fn on_board(&mut self, subject: Subject) -> Stored<Vec<Msisdn>> {
        let bindings = match subject {
            Subject::Mobile(msisdn) => return Ok(vec![msisdn]),
            Subject::Number(it) if has_functions(it) => self.records.bindings_beside(it)?,
            Subject::Number(it) => Vec::from_iter(self.records.binding(it)?),
        };
        let mut holders: Vec<_> = bindings.iter().map(|binding| binding.holder).collect();
        holders.sort_unstable();
        holders.dedup();
        Ok(holders)
    }

    fn units(&mut self, msisdn: Msisdn) -> Stored<Vec<FunctionalNumber>> {
        let held = self.records.bindings_of(msisdn)?;
        let mut units: Vec<_> = held.iter().map(|binding| unit(binding.number)).collect();
        units.dedup();
        Ok(units)
    }

    /// The newest among the mobile's own position and those of the numbers that it holds.
    pub(super) fn fresh_position(&mut self, msisdn: Msisdn) -> Stored<Option<Position>> {
        if !self.node.config.erec.update_methods.ussd {
            return Ok(None);
        }
        let units = self.units(msisdn)?.into_iter().map(Subject::Number);
        let mut positions = Vec::new();
        for subject in units.chain([Subject::Mobile(msisdn)]) {
            positions.extend(self.records.position(subject)?);
        }
        let fresh = positions.into_iter().filter(|it| self.is_fresh(it));
        // They may come from different feeds, so they are compared by our clock.
        Ok(fresh.max_by_key(|position| position.expires))
    }

    /// What a push to this mobile would say now: its fresh position, else NULL.
    pub(super) fn told(&mut self, msisdn: Msisdn) -> Stored<Told> {
        let position = self.fresh_position(msisdn)?;
        Ok(self.telling(position))
    }

    pub(super) fn telling(&self, position: Option<Position>) -> Told {
        let believed = position.filter(|it| self.node.doubt(it).is_none());
        Told {
            sectors: believed.map_or(SectorList::NULL, |position| position.sectors),
            source: match position.map(|position| position.subject) {
                Some(Subject::Number(number)) => Some(number),
                _ => None,
            },
            at: self.now,
            state: UpdateState::Pending,
        }
    }

    /// Pushes the mobile's position unless the mobile has it, and says whether it did.
    fn offer(&mut self, mut mobile: Mobile) -> Stored<bool> {
        let new = self.told(mobile.msisdn)?;
        match &mut mobile.told {
            Some(old) if old.sectors == new.sectors && !self.worth_repeating(old) => {
                if old.source != new.source {
                    old.source = new.source;
                    self.records.put_mobile(&mobile)?;
                }
                Ok(false)
            }
            _ => self.push(mobile, new).map(|_| true),
        }
    }

    fn worth_repeating(&self, told: &Told) -> bool {
        let config = &self.node.config.erec;
        let age = self.now.since(told.at);
        // Each update restarts Tsi: renew it before a train on a long sector drops to Standby.
        let half_tsi = |tsi: u32| age >= Duration::from_secs(tsi.into()) / 2;
        let running_out = !told.sectors.is_empty() && config.tsi.seconds().is_some_and(half_tsi);
        match told.state {
            UpdateState::Pending => age >= KEPT,
            UpdateState::Failed => true,
            UpdateState::SentNotConfirmable => running_out || age >= config.resend_unconfirmed,
            UpdateState::Acknowledged | UpdateState::Pulled => running_out,
        }
    }
}
