//! The node's decisions. All state is in the [`Records`], and the caller supplies the time.

mod centre;
mod follow_me;
mod notices;
mod service;

pub use centre::ConfirmedCall;

use crate::{
    Binding, Command, Config, MAX_LISTED, MobileStatus, Network, Records, Reply, Stored, Tick,
    Time,
    codec::{Answer, FunctionalNumber, Msisdn, Settings},
};

/// How many records of a kind one tick expires, so that a backlog does not hold up requests.
const EXPIRED_A_TICK: usize = 1000;

/// Follow Me, the eREC Node and the acknowledgement centre of one network.
///
/// A driver calls [`handle`](Self::handle) for each command, and [`tick`](Self::tick)
/// whenever [`Records::deadlines`] has a time that has come. A command may bring that forward.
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

    /// Runs the timers that are due, and takes up to `room` notifications to send.
    /// The others stay due, and lose no attempt.
    pub fn tick(&self, records: &mut dyn Records, now: Time, room: usize) -> Stored<Tick> {
        let mut tick = Tick {
            expired: records.expire(now, EXPIRED_A_TICK)?,
            ..Tick::default()
        };
        let due = records.due_notices(now, room)?;
        let mut step = self.step(records, now);
        for notice in due {
            step.attempt(notice, &mut tick)?;
        }
        Ok(tick)
    }

    fn step<'a>(&'a self, records: &'a mut dyn Records, now: Time) -> Step<'a> {
        Step {
            node: self,
            records,
            now,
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
            Command::Translate(number) => Reply::Number(self.records.binding(number)?),
            Command::Confirm { from, ref octets } => self.confirm(from, octets)?,
            Command::Delivery { id, outcome } => {
                self.delivered(id, outcome)?;
                Reply::Done
            }
            Command::RemoveNumber {
                number,
                notify,
                confirmed,
            } => self.remove_number(number, notify, confirmed)?,
            Command::RemoveMobile(msisdn) => {
                let before = self.status(msisdn)?;
                self.deregister(msisdn)?;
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

    fn ussd(&mut self, from: Msisdn, text: &str) -> Stored<Reply> {
        let (answer, fault) = match text.parse() {
            Ok(request) => (self.request(from, &request)?, None),
            Err(fault) => (Answer::from(fault.outcome()), Some(fault)),
        };
        Ok(Reply::Ussd { answer, fault })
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
        Ok(Reply::Mobile(Box::new(MobileStatus {
            registration: self.registered(msisdn)?,
            numbers: self.records.bindings_of(msisdn)?,
            position: self.fresh_position(msisdn)?,
        })))
    }
}
