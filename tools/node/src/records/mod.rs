//! What the node keeps, and what it asks of a store.

mod memory;

use serde::Serialize;

use erec::{CallReference, CellId};
pub use memory::Memory;

use crate::{
    Time,
    codec::{FunctionalNumber, Msisdn, SectorList},
};

/// The most records in one reply. A larger limit counts as this.
pub const MAX_LISTED: usize = 10_000;

/// A functional number and its holder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    /// The number.
    pub number: FunctionalNumber,
    /// Who gets its calls.
    pub holder: Msisdn,
    /// When it was registered.
    pub since: Time,
}

/// A mobile that is registered for eREC service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mobile {
    /// Its own number.
    pub msisdn: Msisdn,
    /// The number, perhaps a dummy, that its registration rode on.
    pub number: FunctionalNumber,
    /// The cell that it last named.
    pub cell: Option<CellId>,
    /// When Tsr started.
    pub since: Time,
    /// When Tsr expires, unless it is Null.
    pub expires: Option<Time>,
    /// Its last update since it registered.
    pub told: Option<Told>,
}

impl Mobile {
    /// Whether it was told sectors, or may not have got the update that took them back.
    pub fn may_have_sectors(&self) -> bool {
        use UpdateState::{Failed, Pending, SentNotConfirmable};
        let unsure = |told: Told| matches!(told.state, Failed | Pending | SentNotConfirmable);
        (self.told).is_some_and(|told| !told.sectors.is_empty() || unsure(told))
    }
}

/// An update for a mobile, and what became of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Told {
    /// Its sectors.
    pub sectors: SectorList,
    /// The train, vehicle or team whose position they are, if they are one's.
    pub source: Option<FunctionalNumber>,
    /// When it was made.
    pub at: Time,
    /// How far it got.
    pub state: UpdateState,
}

/// How far an update got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum UpdateState {
    /// It is being pushed.
    Pending,
    /// The mobile acknowledged the push.
    Acknowledged,
    /// It was sent over a path that relays no acknowledgement.
    SentNotConfirmable,
    /// The push was given up.
    Failed,
    /// It was the answer to a pull.
    Pulled,
}

impl UpdateState {
    /// Every state.
    pub const ALL: [Self; 5] = [
        Self::Pending,
        Self::Acknowledged,
        Self::SentNotConfirmable,
        Self::Failed,
        Self::Pulled,
    ];

    /// As in JSON and in a database.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Acknowledged => "acknowledged",
            Self::SentNotConfirmable => "sent_not_confirmable",
            Self::Failed => "failed",
            Self::Pulled => "pulled",
        }
    }
}

/// Whose position a train location system reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    /// One mobile's.
    Mobile(Msisdn),
    /// That of the holder of a number. A number of a train, engine or coach
    /// stands for all its function codes, since they travel together.
    Number(FunctionalNumber),
}

/// The last report of a train location system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// Whose it is.
    pub subject: Subject,
    /// The sectors there.
    pub sectors: SectorList,
    /// When it held, by the clock of the feed.
    pub at: Time,
    /// When it stops being fresh.
    pub expires: Time,
    /// Whether something else that the node has heard contradicts it.
    pub disputed: bool,
}

/// A notification that is still to be sent or acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice {
    /// Given by the store, and never given again.
    pub id: u64,
    /// Who is told.
    pub to: Msisdn,
    /// Of what.
    pub topic: Topic,
    /// How often it has been sent.
    pub attempts: u32,
    /// When it is sent next, or given up. A superseded push has no such time,
    /// and is kept only to recognise a late acknowledgement.
    pub due: Option<Time>,
    /// When it is forgotten, even if nothing could send it.
    pub expires: Time,
}

/// What a [`Notice`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// The sectors in [`Mobile::told`].
    Sectors,
    /// That the mobile has lost a number.
    Erasure {
        /// The number.
        number: FunctionalNumber,
        /// Who erased it; nobody if the operator did.
        supervisor: Option<Msisdn>,
    },
}

/// A confirmation as the acknowledgement centre received it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Receipt {
    /// Who sent it.
    pub from: Msisdn,
    /// When it came.
    pub received: Time,
    /// When it is forgotten.
    pub expires: Time,
    /// The value of its call's reference, by which it is found; 0 if it cannot be read.
    pub reference: u32,
    /// The user-user contents, as they came.
    pub octets: Vec<u8>,
}

/// Which confirmations are wanted. Every part that is given must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReceiptFilter {
    /// Of calls with this reference.
    pub reference: Option<CallReference>,
    /// From this mobile.
    pub from: Option<Msisdn>,
    /// Received at or after this time.
    pub since: Time,
    /// Received before this time.
    pub until: Time,
    /// At most this many: the newest.
    pub limit: usize,
}

impl Default for ReceiptFilter {
    fn default() -> Self {
        Self {
            reference: None,
            from: None,
            since: Time(0),
            until: Time::MAX,
            limit: MAX_LISTED,
        }
    }
}

/// How many records of each kind there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    /// Functional numbers that are held.
    pub numbers: u64,
    /// Mobiles registered for eREC.
    pub mobiles: u64,
    /// Positions.
    pub positions: u64,
    /// Notifications that are still to be sent or acknowledged.
    pub notifications: u64,
    /// Confirmations.
    pub confirmations: u64,
}

/// When the node next has something to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Deadlines {
    /// When the first registration, notification or confirmation expires.
    pub expiry: Option<Time>,
    /// When the first position goes stale.
    pub stale: Option<Time>,
    /// When the last one does, which tells how long ago any node heard the feed.
    pub last_stale: Option<Time>,
    /// When the first notification is due.
    pub notice: Option<Time>,
}

impl Deadlines {
    /// The earliest.
    pub fn next(self) -> Option<Time> {
        [self.expiry, self.stale, self.notice]
            .into_iter()
            .flatten()
            .min()
    }
}

/// A timer that was found to have run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timer {
    /// A position has gone stale.
    Stale(Subject),
    /// A notification is due.
    Due {
        /// Who is told.
        to: Msisdn,
        /// The notice.
        id: u64,
    },
}

/// A store failed. What the command had written must be rolled back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub String);

/// What a store answers.
pub type Stored<T> = Result<T, StoreError>;

/// The node's records, as one transaction sees them. Nobody else changes
/// what it has read, except to [`expire`](Self::expire) it.
///
/// Only [`counts`](Self::counts) and [`last_written`](Self::last_written)
/// may take time in proportion to all records.
pub trait Records {
    /// Who holds `number`.
    fn binding(&mut self, number: FunctionalNumber) -> Stored<Option<Binding>>;
    /// The numbers that `holder` has, in the order of [`FunctionalNumber`].
    fn bindings_of(&mut self, holder: Msisdn) -> Stored<Vec<Binding>>;
    /// The numbers that differ from `number` in the function code at most, in order.
    fn bindings_beside(&mut self, number: FunctionalNumber) -> Stored<Vec<Binding>>;
    /// A page of all numbers, in an order of the store's own.
    fn bindings(&mut self, after: Option<FunctionalNumber>, limit: usize) -> Stored<Vec<Binding>>;
    /// Adds a number that nobody holds.
    fn add_binding(&mut self, binding: &Binding) -> Stored<()>;
    /// Frees `number`.
    fn remove_binding(&mut self, number: FunctionalNumber) -> Stored<()>;

    /// A mobile, even if it has expired.
    fn mobile(&mut self, msisdn: Msisdn) -> Stored<Option<Mobile>>;
    /// A page of the mobiles that have not expired by `now`, in an order of the store's own.
    fn mobiles(&mut self, now: Time, after: Option<Msisdn>, limit: usize) -> Stored<Vec<Mobile>>;
    /// Adds or replaces a mobile.
    fn put_mobile(&mut self, mobile: &Mobile) -> Stored<()>;
    /// Forgets a mobile.
    fn remove_mobile(&mut self, msisdn: Msisdn) -> Stored<()>;

    /// A position, even if it has expired.
    fn position(&mut self, subject: Subject) -> Stored<Option<Position>>;
    /// Adds or replaces a position.
    fn put_position(&mut self, position: &Position) -> Stored<()>;
    /// Whose positions have expired by `now`, the oldest first.
    fn stale_positions(&mut self, now: Time, limit: usize) -> Stored<Vec<Subject>>;
    /// Has every position that would expire after `latest` expire `now`.
    fn cut_positions_short(&mut self, latest: Time, now: Time) -> Stored<()>;
    /// Forgets a position.
    fn remove_position(&mut self, subject: Subject) -> Stored<()>;

    /// The notice `id`.
    fn notice(&mut self, id: u64) -> Stored<Option<Notice>>;
    /// The notices for a mobile, in the order of their IDs.
    fn notices_to(&mut self, msisdn: Msisdn) -> Stored<Vec<Notice>>;
    /// A page of the notices that have a due time, in the order of their IDs.
    fn notices(&mut self, after: u64, limit: usize) -> Stored<Vec<Notice>>;
    /// Notices that are due by `now`, the longest due first.
    fn due_notices(&mut self, now: Time, limit: usize) -> Stored<Vec<Notice>>;
    /// Adds a notice under a new ID, which is returned.
    fn add_notice(&mut self, notice: &Notice) -> Stored<u64>;
    /// Saves the attempts and the times of a notice.
    fn update_notice(&mut self, notice: &Notice) -> Stored<()>;
    /// Forgets the notice `id`.
    fn remove_notice(&mut self, id: u64) -> Stored<()>;

    /// Confirmations, newest first.
    fn receipts(&mut self, filter: &ReceiptFilter) -> Stored<Vec<Receipt>>;
    /// Adds a confirmation, and forgets old ones beyond the last `keep`.
    fn add_receipt(&mut self, receipt: &Receipt, keep: u64) -> Stored<()>;

    /// Forgets up to `limit` each of the mobiles, notices and confirmations that have
    /// expired by `now`, and counts them.
    fn expire(&mut self, now: Time, limit: usize) -> Stored<Counts>;
    /// When the next timers run out.
    fn deadlines(&mut self) -> Stored<Deadlines>;
    /// When the newest registration or confirmation came.
    fn last_written(&mut self) -> Stored<Option<Time>>;
    /// How many records there are.
    fn counts(&mut self) -> Stored<Counts>;
}
