//! The eREC Node: registration, positions and pull (O-3151 §4.3, §4.5, §5.2).

use std::time::Duration;

use erec::CellId;

use super::{Step, notices::KEPT};
use crate::{
    Mobile, Position, Refusal, Reply, Stored, Subject, Time, Told, UpdateState,
    codec::{CallType, FunctionCode, FunctionalNumber, Grant, Msisdn, SectorList, Update},
};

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

impl Step<'_> {
    /// The mobile, unless Tsr has expired, whether or not a tick has seen that yet.
    pub(super) fn registered(&mut self, msisdn: Msisdn) -> Stored<Option<Mobile>> {
        let mobile = self.records.mobile(msisdn)?;
        Ok(mobile.filter(|mobile| mobile.expires.is_none_or(|at| at > self.now)))
    }

    /// Answers the eREC part of a registration that Follow Me has accepted.
    pub(super) fn serve(
        &mut self,
        msisdn: Msisdn,
        number: FunctionalNumber,
        cell: Option<CellId>,
    ) -> Stored<Grant> {
        let tsr = self.node.config.erec.tsr.seconds();
        let new = Mobile {
            msisdn,
            number,
            cell,
            since: self.now,
            expires: tsr.map(|tsr| self.now.plus(Duration::from_secs(tsr.into()))),
            told: None,
        };
        let dummy = number.is_dummy().then_some(number.call_type());
        let sectors = match (dummy, self.registered(msisdn)?) {
            (Some(CallType::Train), Some(known)) => self.pull(Mobile { cell, ..known })?,
            // No push would follow it out of a sector, so it stays in Standby.
            (Some(CallType::Train), None) => SectorList::NULL,
            // On the dummy shunting number a pull and a registration are one string: do both.
            (Some(_), Some(known)) => self.pull(Mobile {
                number: known.number,
                ..new
            })?,
            (_, known) => {
                self.enrol(new, known.and_then(|known| known.told))?;
                return Ok(Grant::Confirmation(self.node.settings()));
            }
        };
        Ok(Grant::Update(self.update(sectors)))
    }

    /// A confirmation has no sectors, so those of a fresh position follow in a push.
    fn enrol(&mut self, mobile: Mobile, before: Option<Told>) -> Stored<()> {
        let told = self.told(mobile.msisdn)?;
        // It may still have the sectors of its last train.
        let left_over = before.is_some_and(|it| it.source.is_some() && !it.sectors.is_empty());
        if left_over || !told.sectors.is_empty() {
            return self.push(mobile, told).map(drop);
        }
        if before.is_some() {
            self.cancel_push(mobile.msisdn)?;
        }
        self.records.put_mobile(&mobile)
    }

    fn pull(&mut self, mut mobile: Mobile) -> Stored<SectorList> {
        let position = self.fresh_position(mobile.msisdn)?;
        let mut told = self.telling(position);
        if position.is_none() && self.node.config.erec.update_methods.ussd {
            told.sectors = self.node.network.only_sector(mobile.cell);
        }
        told.state = UpdateState::Pulled;
        mobile.told = Some(told);
        self.cancel_push(mobile.msisdn)?;
        self.records.put_mobile(&mobile)?;
        Ok(told.sectors)
    }

    pub(super) fn deregister(&mut self, msisdn: Msisdn) -> Stored<()> {
        self.cancel_push(msisdn)?;
        self.records.remove_mobile(msisdn)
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

    pub(super) fn report_position(
        &mut self,
        subject: Subject,
        sectors: SectorList,
        at: Option<Time>,
    ) -> Stored<Reply> {
        let config = &self.node.config.erec;
        if !config.update_methods.ussd {
            return Ok(Reply::Refused(Refusal::UssdUpdatesOff));
        }
        let subject = match subject {
            Subject::Number(number) if number.is_dummy() || !self.node.network.keeps(number) => {
                return Ok(Reply::Refused(Refusal::UnknownNumber));
            }
            Subject::Number(number) => Subject::Number(unit(number)),
            mobile => mobile,
        };
        let last = self.records.position(subject)?.map(|last| last.at);
        let at = match at {
            // A clock that is ahead must not shut out the reports that follow.
            Some(at) => at.min(self.now),
            None => self.now,
        };
        let expires = at.plus(config.position_validity);
        // A last report from the future means that our own clock was set back.
        if expires <= self.now || last.is_some_and(|last| at < last && last <= self.now) {
            return Ok(Reply::Refused(Refusal::StalePosition));
        }
        self.records.put_position(&Position {
            subject,
            sectors,
            at,
            expires,
        })?;

        let (mut pushed, mut unchanged) = (Vec::new(), Vec::new());
        for msisdn in self.on_board(subject)? {
            if let Some(mobile) = self.registered(msisdn)? {
                match self.offer(mobile)? {
                    true => pushed.push(msisdn),
                    false => unchanged.push(msisdn),
                }
            }
        }
        Ok(Reply::Position { pushed, unchanged })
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
        let fresh = positions.into_iter().filter(|it| it.expires > self.now);
        Ok(fresh.max_by_key(|position| position.at))
    }

    /// What a push to this mobile would say now: its fresh position, else NULL.
    pub(super) fn told(&mut self, msisdn: Msisdn) -> Stored<Told> {
        let position = self.fresh_position(msisdn)?;
        Ok(self.telling(position))
    }

    fn telling(&self, position: Option<Position>) -> Told {
        Told {
            sectors: position.map_or(SectorList::NULL, |position| position.sectors),
            source: match position.map(|position| position.subject) {
                Some(Subject::Number(number)) => Some(number),
                _ => None,
            },
            at: self.now,
            state: UpdateState::Pending,
        }
    }

    pub(super) fn update(&self, sectors: SectorList) -> Update {
        let settings = self.node.settings();
        Update { sectors, settings }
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
