//! The words in which a decision is given. Their numbers are those of the C ABI.

use std::ffi::CStr;

use crate::ids::Sector;

/// What the register was asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u8)]
pub enum Operation {
    /// [`Reader::resolve`](crate::Reader::resolve).
    Resolve = 0,
    /// [`Reader::setup`](crate::Reader::setup).
    Setup = 1,
    /// [`Reader::prepare`](crate::Reader::prepare).
    Prepare = 2,
    /// [`Reader::terminate`](crate::Reader::terminate).
    Terminate = 3,
    /// [`Reader::dtmf`](crate::Reader::dtmf): mute the talker's downlink.
    Mute = 4,
    /// [`Reader::dtmf`](crate::Reader::dtmf): let the talker hear the dispatchers.
    Unmute = 5,
}

impl Operation {
    pub(crate) const ALL: [Self; 6] = [
        Self::Resolve,
        Self::Setup,
        Self::Prepare,
        Self::Terminate,
        Self::Mute,
        Self::Unmute,
    ];
}

/// Yes or no.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Do as asked.
    Accepted,
    /// The call is on-going: connect this dispatcher to it (TS 43.068 §11.3.6).
    Joined,
    /// Do not.
    Refused(Reason),
}

/// An [`Outcome`] as the C ABI gives it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Verdict {
    pub outcome: u8,
    /// 0 unless it is refused.
    pub reason: u8,
}

impl From<Outcome> for Verdict {
    #[inline(always)]
    fn from(outcome: Outcome) -> Self {
        let (outcome, reason) = match outcome {
            Outcome::Accepted => (1, 0),
            Outcome::Joined => (2, 0),
            Outcome::Refused(reason) => (3, reason as u8),
        };
        Self { outcome, reason }
    }
}

impl From<Verdict> for Outcome {
    #[inline]
    fn from(verdict: Verdict) -> Self {
        match verdict.outcome {
            1 => Self::Accepted,
            2 => Self::Joined,
            _ => Self::Refused(Reason::from_code(verdict.reason).unwrap_or(Reason::Malformed)),
        }
    }
}

/// Why a request is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The message or number cannot be read, or is not one for this operation.
    Malformed = 1,
    /// The VLR does not know the caller.
    UnknownSubscriber = 2,
    /// The caller is not in the group.
    NotSubscribed = 3,
    /// The datafill does not have the cell.
    UnknownCell = 4,
    /// There is no entry for this cell and group or this reference, or no such
    /// call to end.
    NoEntry = 5,
    /// The caller may not start or end this call.
    NotAuthorized = 6,
    /// An operator's rule bars the call.
    Barred = 7,
    /// The call is already on-going, and the mobile should join it.
    Ongoing = 8,
    /// The reference of an emergency call is held by a call that the mobile's cell does not
    /// hear, and no other entry can serve. The host should add what that call
    /// [lacks](crate::Decision::lacks); the mobile tries again.
    Unheard = 9,
}

impl Reason {
    /// Every code is below this.
    pub(crate) const LIMIT: usize = 10;

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        use Reason::*;
        let all = [
            Malformed,
            UnknownSubscriber,
            NotSubscribed,
            UnknownCell,
            NoEntry,
            NotAuthorized,
            Barred,
            Ongoing,
            Unheard,
        ];
        all.into_iter().find(|&reason| reason as u8 == code)
    }

    /// A stable name, such as `not_subscribed`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn c_name(self) -> &'static CStr {
        match self {
            Self::Malformed => c"malformed",
            Self::UnknownSubscriber => c"unknown_subscriber",
            Self::NotSubscribed => c"not_subscribed",
            Self::UnknownCell => c"unknown_cell",
            Self::NoEntry => c"no_entry",
            Self::NotAuthorized => c"not_authorized",
            Self::Barred => c"barred",
            Self::Ongoing => c"ongoing",
            Self::Unheard => c"unheard",
        }
    }
}

/// What ended a call's claim on its reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The originator or an entitled dispatcher asked for it.
    Termination = 1,
    /// The host released it.
    Release = 2,
    /// Its lease had run out when the next call came.
    Expiry = 3,
    /// The next call came with a time that lay more than 10 s before its last refresh.
    ClockStep = 4,
    /// The anchor prepared the call again, and it has a new [`CallId`](crate::CallId).
    Prepare = 5,
    /// It was imported and never continued, and a later export has its successor.
    Import = 6,
}

impl Ending {
    /// Every code is below this.
    pub(crate) const LIMIT: usize = 7;

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        use Ending::*;
        let all = [Termination, Release, Expiry, ClockStep, Prepare, Import];
        all.into_iter().find(|&ending| ending as u8 == code)
    }
}

/// The step of O-3151 §5.1 g and h that found the entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matched {
    /// The entry of the sector dialled.
    Sector = 1,
    /// The entry of sector 0.
    Default = 2,
    /// The plain entry.
    Plain = 3,
}

impl Matched {
    /// The step that finds an entry of this sector.
    pub(crate) fn of(sector: Option<Sector>) -> Self {
        match sector {
            Some(Sector::DEFAULT) => Self::Default,
            Some(_) => Self::Sector,
            None => Self::Plain,
        }
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        [Self::Sector, Self::Default, Self::Plain]
            .into_iter()
            .find(|&step| step as u8 == code)
    }

    /// `sector`, `default` or `plain`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sector => "sector",
            Self::Default => "default",
            Self::Plain => "plain",
        }
    }
}
