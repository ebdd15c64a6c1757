//! How a reload ends.

use std::fmt;

use super::words::first_few;
use crate::{
    datafill::{Finding, LoadError},
    ids::{CellId, GroupId},
    serving::Stranded,
};

/// A reload that went into service.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reloaded {
    /// Its generation.
    pub generation: u64,
    /// The datafill's warnings, what emergency calls have lost, and any failure to keep the
    /// datafill in the state folder or to lock it in memory.
    pub warnings: Vec<Finding>,
}

/// Why the old tables stay in service.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReloadError {
    /// The new datafill is unreadable or has errors.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// Subscribers' emergency calls would be refused, in cells that do not retire.
    #[error("{}; restore their entries, add the cells to `[network] retired_cells`, or force the reload", self.cause())]
    WouldLose(Vec<LostCall>),
    /// The datafill in service was sealed, and the new one is not.
    #[error("{}, so it may be half copied; seal it, or force the reload", self.cause())]
    Unsealed,
    /// The new datafill is meant for another MSC.
    #[error("{}; check `[network] msc`, or force the reload", self.cause())]
    OtherMsc,
    /// Emergency callers would find their reference held by a running call that their cell does
    /// not hear. A watcher tries again until that call has ended.
    #[error("{}; reload when it has ended, as a watcher will", self.cause())]
    CallRunning(Vec<Stranded>),
    /// Emergency calls would be refused for other callers, would miss their own cell or every
    /// dispatcher, or would go to an MSC without an address. With a strict guard, any loss.
    #[error("{}", self.cause())]
    WouldHarm(Vec<Finding>),
    /// The process ended while it was loading this text. Only a reload that the host asks for
    /// tries it again.
    #[error("{}, so it is not tried again unasked; mend it, or if it was not the cause, reload", self.cause())]
    Crashed,
}

impl ReloadError {
    /// What is wrong, without the advice.
    pub(super) fn cause(&self) -> String {
        match self {
            Self::Load(why) => why.to_string(),
            Self::WouldLose(lost) => format!("emergency calls would be lost: {}", first_few(lost, ", ")),
            Self::Unsealed => "the datafill in service was sealed and the new one is not".into(),
            Self::OtherMsc => "the new datafill gives all of this MSC's cells to others, or its name to another, so it may be another MSC's copy".into(),
            Self::CallRunning(stranded) => format!(
                "emergency callers would be sent to a running call that their cell does not hear: {}",
                first_few(stranded, ", ")
            ),
            Self::WouldHarm(findings) => first_few(findings, "\n"),
            Self::Crashed => "THE PROCESS DIED WHILE LOADING THIS DATAFILL".into(),
        }
    }
}

/// An emergency call that works today and would be refused after a reload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct LostCall {
    /// The cell of origin, as the new datafill would write it.
    pub cell: CellId,
    /// 299 or 599.
    pub group: GroupId,
    /// The lowest number that would be refused, such as 299 or 7299.
    pub dialled: u32,
}

impl fmt::Display for LostCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cell {} would lose {}", self.cell, self.dialled)
    }
}
