//! The eREC Node: registration and pull (O-3151 §4.3, §4.5, §5.2).

use std::time::Duration;

use erec::CellId;

use super::Step;
use crate::{
    Mobile, Stored, Topic, UpdateState,
    codec::{CallType, FunctionalNumber, Grant, Msisdn, SectorList, Update},
};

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
            (Some(CallType::Train), Some(known)) if !known.number.is_dummy() => {
                self.pull(Mobile { cell, ..known })?
            }
            // A train without a number has no other string to register with at a border (§10 a 2).
            // But this may be a pull from a mobile that the node has forgotten, so it gets NULL.
            (Some(CallType::Train), None) => {
                self.enrol(new, None)?;
                SectorList::NULL
            }
            // On a dummy a pull and a registration are one string: do both.
            (Some(_), Some(known)) => self.pull(Mobile {
                number: known.number,
                ..new
            })?,
            (_, known) => {
                self.enrol(new, known)?;
                return Ok(Grant::Confirmation(self.node.settings()));
            }
        };
        Ok(Grant::Update(self.update(sectors)))
    }

    /// A confirmation has no sectors, so those of a fresh position follow in a push.
    fn enrol(&mut self, mobile: Mobile, before: Option<Mobile>) -> Stored<()> {
        let position = self.position_seen_from(mobile.msisdn, mobile.cell)?;
        let told = self.telling(position);
        // It may still have the sectors of its last train.
        let left_over = before.is_some_and(|it| it.may_have_sectors());
        if left_over || !told.sectors.is_empty() {
            return self.push(mobile, told).map(drop);
        }
        if before.is_some() {
            self.cancel_push(mobile.msisdn)?;
        }
        self.records.put_mobile(&mobile)
    }

    fn pull(&mut self, mut mobile: Mobile) -> Stored<SectorList> {
        let position = self.position_seen_from(mobile.msisdn, mobile.cell)?;
        let mut told = self.telling(position);
        if position.is_none() {
            told.sectors = self.node.only_sector(mobile.cell);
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

    /// The mobile does not know that it is out of service, and no update will follow
    /// it out of its sectors. So they are taken back.
    pub(super) fn remove_mobile(&mut self, msisdn: Msisdn) -> Stored<()> {
        let mobile = self.registered(msisdn)?;
        self.deregister(msisdn)?;
        if mobile.is_some_and(|mobile| mobile.may_have_sectors()) {
            self.add_notice(msisdn, Topic::Sectors)?;
        }
        Ok(())
    }

    pub(super) fn update(&self, sectors: SectorList) -> Update {
        let settings = self.node.settings();
        Update { sectors, settings }
    }
}
