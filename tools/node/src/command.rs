//! What the node is asked, what it replies, and what it sends unasked.

use erec::CallReference;
use serde::{Deserialize, Serialize};

use crate::{
    Binding, Counts, Mobile, Notice, Position, Receipt, ReceiptFilter, Subject, Time,
    codec::{
        Acknowledgement, Answer, Confirmation, FunctionalNumber, InvalidText, Malformed, Msisdn,
        Notification, SectorList,
    },
};

/// Something for the node to do. Each names its [`Reply`]; some may get [`Reply::Refused`] instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// A mobile's Follow Me string: [`Reply::Ussd`].
    Ussd {
        /// The mobile.
        from: Msisdn,
        /// The string.
        text: String,
    },
    /// A report of a train location system: [`Reply::Position`].
    Position {
        /// Whose position it is.
        subject: Subject,
        /// The sectors there; NULL outside every sector.
        sectors: SectorList,
        /// When it held, if not now.
        at: Option<Time>,
    },
    /// Who gets the calls to a number: [`Reply::Number`].
    Translate(FunctionalNumber),
    /// A confirmation of a high priority call: [`Reply::Confirmation`].
    /// If the store fails, the mobile is due [`Acknowledgement::NACK_1`].
    Confirm {
        /// The mobile.
        from: Msisdn,
        /// The user-user contents, from the discriminator on.
        octets: Vec<u8>,
    },
    /// What became of an [`Outgoing`] message: [`Reply::Done`].
    Delivery {
        /// Its ID.
        id: u64,
        /// How it went.
        outcome: Delivery,
    },
    /// Pushes an update if nothing vouches for the mobile's sectors any longer, or
    /// if its last push failed: [`Reply::Done`].
    Review(Msisdn),
    /// The operator frees a number (SRS §11.3.8): [`Reply::Number`], with who held it.
    RemoveNumber {
        /// The number.
        number: FunctionalNumber,
        /// Whether the holder is told.
        notify: bool,
        /// Whether a person has confirmed it, as an engine number needs.
        confirmed: bool,
    },
    /// The operator ends a mobile's eREC service: [`Reply::Mobile`], as it was. Its numbers stay.
    RemoveMobile(Msisdn),
    /// [`Reply::Numbers`].
    ListNumbers {
        /// Only this mobile's.
        holder: Option<Msisdn>,
        /// The last of the previous page.
        after: Option<FunctionalNumber>,
        /// The size of a page.
        limit: usize,
    },
    /// The mobiles that are registered for eREC: [`Reply::Mobiles`].
    ListMobiles {
        /// The last of the previous page.
        after: Option<Msisdn>,
        /// The size of a page.
        limit: usize,
    },
    /// All about one mobile: [`Reply::Mobile`].
    ShowMobile(Msisdn),
    /// The notifications that are under way: [`Reply::Notifications`].
    ListNotifications {
        /// The last ID of the previous page, or 0.
        after: u64,
        /// The size of a page.
        limit: usize,
    },
    /// Who started, joined and declined calls: [`Reply::Calls`].
    ListCalls(ReceiptFilter),
    /// [`Reply::Counts`].
    Count,
}

impl Command {
    /// Whether it may change a record.
    pub fn writes(&self) -> bool {
        matches!(
            self,
            Self::Ussd { .. }
                | Self::Position { .. }
                | Self::Confirm { .. }
                | Self::Delivery { .. }
                | Self::Review(_)
                | Self::RemoveNumber { .. }
                | Self::RemoveMobile(_)
        )
    }
}

/// What a [`Command`] came to. It holds once the store has committed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// For the mobile.
    Ussd {
        /// Its text is the USSD string.
        answer: Answer,
        /// Why the request, or only its eREC part, could not be read.
        fault: Option<InvalidText>,
        /// Why the mobile's position was not believed.
        doubt: Option<Doubt>,
    },
    /// The position is stored, even if no mobile is registered for it yet.
    Position {
        /// The mobiles to which it is now pushed.
        pushed: Vec<Msisdn>,
        /// The registered mobiles that need no new push.
        unchanged: Vec<Msisdn>,
        /// Why they are told NULL instead of the sectors.
        doubt: Option<Doubt>,
    },
    /// A number's holder, if it has one.
    Number(Option<Binding>),
    /// For the mobile that confirmed.
    Confirmation {
        /// ACK or NACK-2.
        answer: Acknowledgement,
        /// Whether it had been stored before.
        repeat: bool,
        /// Why it could not be read. It is kept all the same.
        fault: Option<Malformed>,
    },
    /// Noted.
    Done,
    /// A page of numbers.
    Numbers(Vec<Binding>),
    /// A page of mobiles.
    Mobiles(Vec<Mobile>),
    /// One mobile.
    Mobile(Box<MobileStatus>),
    /// A page of notifications.
    Notifications(Vec<Notice>),
    /// Confirmed calls.
    Calls {
        /// Newest first.
        calls: Vec<ConfirmedCall>,
        /// What came in the same period and could not be read, newest first.
        unreadable: Vec<Receipt>,
        /// Whether the limit left older confirmations out, so that a call may lack some.
        truncated: bool,
    },
    /// How many records there are.
    Counts(Counts),
    /// Nothing has changed.
    Refused(Refusal),
}

/// What the node knows of one MSISDN.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MobileStatus {
    /// Its eREC registration, if it has one.
    pub registration: Option<Mobile>,
    /// The numbers that it holds.
    pub numbers: Vec<Binding>,
    /// Its position, if that is fresh.
    pub position: Option<Position>,
    /// Why that position is not believed.
    pub doubt: Option<Doubt>,
}

/// Why the mobiles of a position are told NULL instead of its sectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It names a sector that no cell of the datafill has.
    UnknownSector,
    /// A mobile has named a cell that lacks its sectors, or the feed's times contradict each other.
    Disputed,
}

impl Doubt {
    /// As in JSON and in metrics.
    pub fn name(self) -> &'static str {
        match self {
            Self::UnknownSector => "unknown_sector",
            Self::Disputed => "disputed",
        }
    }
}

/// Why a command was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Refusal {
    /// SRS §11.3.8.
    #[error("removing an engine number must be confirmed")]
    NeedsConfirmation,
    /// A position for a number that this node never registers.
    #[error("the number is a dummy, or belongs to another network")]
    UnknownNumber,
    /// A position that came late.
    #[error("the position is older than the last one, or than position_validity_s allows")]
    StalePosition,
    /// A position that could never be passed on.
    #[error("update_methods in the node's settings does not have \"ussd\"")]
    UssdUpdatesOff,
}

/// A network-initiated USSD notify (operation 61) to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outgoing {
    /// For [`Command::Delivery`]. Every attempt has the same.
    pub id: u64,
    /// The mobile.
    pub to: Msisdn,
    /// Its text is the USSD string.
    pub notification: Notification,
    /// Counted from 1.
    pub attempt: u32,
}

/// What became of an [`Outgoing`] message. No word at all counts as [`Failed`](Self::Failed).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Delivery {
    /// The mobile sent its empty result.
    Acknowledged,
    /// It was sent over a path that relays no acknowledgement. It is not repeated.
    SentNotConfirmable,
    /// It did not arrive. It is repeated when its timer runs out.
    Failed,
    /// An error after which E 12 T 6001 §6.1.1.2 forbids a repeat: unknown or
    /// illegal subscriber, illegal equipment, or service not supported.
    Undeliverable,
}

/// What the timers did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tick {
    /// To send, once the store has committed.
    pub outgoing: Vec<Outgoing>,
    /// The notifications whose last attempt went unanswered.
    pub abandoned: Vec<Notice>,
    /// How many positions went stale.
    pub stale: u64,
}

impl Tick {
    /// Adds what further timers did.
    pub fn add(&mut self, more: Self) {
        self.outgoing.extend(more.outgoing);
        self.abandoned.extend(more.abandoned);
        self.stale += more.stale;
    }
}

/// One call, as the mobiles that confirmed it saw it. Each list is in the order of entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfirmedCall {
    /// The reference, whose area ends in the sector.
    pub reference: CallReference,
    /// The earliest time in a confirmation.
    pub start: Time,
    /// The latest.
    pub end: Time,
    /// Who started it. Empty if a dispatcher did, or that confirmation is missing.
    pub started: Vec<Report>,
    /// Who joined.
    pub joined: Vec<Report>,
    /// Who was notified and stayed out.
    pub declined: Vec<Report>,
}

/// A confirmation that could be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// As it came.
    pub receipt: Receipt,
    /// What it says.
    pub confirmation: Confirmation,
}
