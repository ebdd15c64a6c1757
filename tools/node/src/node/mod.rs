//! The node's decisions. All state is in the [`Records`], and the caller supplies the time.

mod centre;
mod follow_me;
mod notices;
mod positions;
mod service;

use std::time::Duration;

use erec::CellId;

use crate::{
    Binding, Command, Config, Counts, Doubt, MAX_LISTED, MobileStatus, Network, Notice, Position,
    Records, Reply, Stored, Tick, Time, Timer,
    codec::{FunctionalNumber, Msisdn, SectorList, Settings},
};

/// How many records of a kind one tick withdraws or forgets, so that a backlog does not hold up requests.
const EXPIRED_A_TICK: usize = 1000;

/// Follow Me, the eREC Node and the acknowledgement centre of one network.
///
/// A driver calls [`handle`](Self::handle) for each command, and [`tick`](Self::tick) or
/// [`forget`](Self::forget) whenever [`Records::deadlines`] has a time that has come.
/// A command may bring that forward.
#[derive(Clone, Debug)]
pub struct Node {
    /// Replace it when the datafill is reloaded.
    pub network: Network,
    /// The operator's settings.
    pub config: Config,
}

/// The node at one moment, with its records.
struct Step<'a> {
    node: &'a Node,
    records: &'a mut dyn Records,
    now: Time,
    /// Set if the command has cast doubt on a position.
    doubt: Option<Doubt>,
}

impl Node {
    /// A node for `network`.
    pub fn new(network: Network, config: Config) -> Self {
        Self { network, config }
    }

    /// The network settings that mobiles are told (O-3151 §4.4).
    pub fn settings(&self) -> Settings {
        let erec = &self.config.erec;
        Settings {
            plmn: self.network.plmn,
            methods: erec.update_methods,
            validation: erec.validation,
            tsi: erec.tsi,
            tsr: erec.tsr,
        }
    }

    /// Carries out `command`. It fails only if the store does.
    pub fn handle(&self, records: &mut dyn Records, now: Time, command: &Command) -> Stored<Reply> {
        self.step(records, now).handle(command)
    }

    /// Takes up records that were written under other settings, or under another clock.
    ///
    /// Returns the time up to which the records show that time has really passed. `now` may
    /// be wrong, so a driver should [`forget`](Self::forget) from there on, a little at a time.
    pub fn resume(&self, records: &mut dyn Records, now: Time) -> Stored<Option<Time>> {
        const DAY: Duration = Duration::from_secs(86_400);
        let (deadlines, latest) = (records.deadlines()?, self.latest_expiry(now));
        if deadlines.last_stale > Some(latest) {
            records.cut_positions_short(latest, now)?;
        }
        let written = records.last_written()?;
        // What had expired long before the last write was spared by a run that doubted its clock.
        let spared = deadlines.expiry.filter(|it| Some(it.plus(DAY)) < written);
        Ok(spared.map(|expiry| expiry.minus(DAY)).or(written))
    }

    /// Withdraws the positions that have gone stale, and takes up to `room` notifications to send.
    /// The others stay due, and lose no attempt.
    pub fn tick(&self, records: &mut dyn Records, now: Time, room: usize) -> Stored<Tick> {
        let mut tick = Tick::default();
        for subject in records.stale_positions(now, EXPIRED_A_TICK)? {
            tick.add(self.fire(records, now, Timer::Stale(subject))?);
        }
        for Notice { to, id, .. } in records.due_notices(now, room)? {
            tick.add(self.fire(records, now, Timer::Due { to, id })?);
        }
        Ok(tick)
    }

    /// One part of a [`tick`](Self::tick), for a driver that shares its records with other
    /// nodes. Does nothing if the timer has been stopped or set anew since it was found.
    pub fn fire(&self, records: &mut dyn Records, now: Time, timer: Timer) -> Stored<Tick> {
        let mut tick = Tick::default();
        let mut step = self.step(records, now);
        match timer {
            Timer::Stale(subject) => {
                if (step.records.position(subject)?).is_some_and(|it| it.expires <= now) {
                    step.withdraw(subject)?;
                    tick.stale = 1;
                }
            }
            Timer::Due { to, id } => {
                let is_due = |it: &Notice| it.id == id && it.due.is_some_and(|due| due <= now);
                if let Some(notice) = step.records.notices_to(to)?.into_iter().find(is_due) {
                    step.attempt(notice, &mut tick)?;
                }
            }
        }
        Ok(tick)
    }

    /// Deletes registrations, notifications and confirmations that had expired by
    /// `until`, and counts them. No answer depends on how soon that happens.
    pub fn forget(&self, records: &mut dyn Records, until: Time) -> Stored<Counts> {
        records.expire(until, EXPIRED_A_TICK)
    }

    /// Why the mobiles of `position` are told NULL instead, if they are.
    pub fn doubt(&self, position: &Position) -> Option<Doubt> {
        match self.network.has(position.sectors) {
            // Were a time that far ahead believed, a frozen feed could repeat it for as long.
            true => {
                (position.disputed || position.at > position.expires).then_some(Doubt::Disputed)
            }
            false => Some(Doubt::UnknownSector),
        }
    }

    /// The sector for a mobile of which only the cell is known, else NULL.
    fn only_sector(&self, cell: Option<CellId>) -> SectorList {
        let cell = cell.filter(|_| self.config.erec.update_methods.ussd);
        let sectors = cell.and_then(|cell| self.network.sectors.get(&cell));
        sectors.copied().unwrap_or(SectorList::NULL)
    }

    fn step<'a>(&'a self, records: &'a mut dyn Records, now: Time) -> Step<'a> {
        Step {
            node: self,
            records,
            now,
            doubt: None,
        }
    }
}

impl Step<'_> {
    fn handle(&mut self, command: &Command) -> Stored<Reply> {
        Ok(match *command {
            Command::Ussd { from, ref text } => self.ussd(from, text)?,
            Command::Position {
                subject,
                sectors,
                at,
            } => self.report_position(subject, sectors, at)?,
            Command::Translate(number) => {
                let number = self.as_kept(number)?;
                Reply::Number(self.records.binding(number)?)
            }
            Command::Confirm { from, ref octets } => self.confirm(from, octets)?,
            Command::Delivery { id, outcome } => {
                self.delivered(id, outcome)?;
                Reply::Done
            }
            Command::Review(msisdn) => {
                self.review(msisdn)?;
                Reply::Done
            }
            Command::RemoveNumber {
                number,
                notify,
                confirmed,
            } => self.remove_number(number, notify, confirmed)?,
            Command::RemoveMobile(msisdn) => {
                let before = self.status(msisdn)?;
                self.remove_mobile(msisdn)?;
                before
            }
            Command::ListNumbers {
                holder,
                after,
                limit,
            } => Reply::Numbers(self.numbers(holder, after, limit.min(MAX_LISTED))?),
            Command::ListMobiles { after, limit } => {
                let limit = limit.min(MAX_LISTED);
                Reply::Mobiles(self.records.mobiles(self.now, after, limit)?)
            }
            Command::ShowMobile(msisdn) => self.status(msisdn)?,
            Command::ListNotifications { after, limit } => {
                Reply::Notifications(self.records.notices(after, limit.min(MAX_LISTED))?)
            }
            Command::ListCalls(filter) => self.calls(filter)?,
            Command::Count => Reply::Counts(self.records.counts()?),
        })
    }

    fn numbers(
        &mut self,
        holder: Option<Msisdn>,
        after: Option<FunctionalNumber>,
        limit: usize,
    ) -> Stored<Vec<Binding>> {
        let Some(holder) = holder else {
            return self.records.bindings(after, limit);
        };
        let held = self.records.bindings_of(holder)?.into_iter();
        let later = held.filter(|binding| Some(binding.number) > after);
        Ok(later.take(limit).collect())
    }

    fn status(&mut self, msisdn: Msisdn) -> Stored<Reply> {
        let position = self.fresh_position(msisdn)?;
        Ok(Reply::Mobile(Box::new(MobileStatus {
            registration: self.registered(msisdn)?,
            numbers: self.records.bindings_of(msisdn)?,
            position,
            doubt: position.and_then(|it| self.node.doubt(&it)),
        })))
    }
}
