//! Steps that share one transaction, and what comes of them.

use erec_node::{
    Command, Deadlines, Records, StoreError, Stored, Time, codec::Operation, codec::Request,
};

/// What a step asks of the store. Each has a thread and a connection of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It may change the records of a few mobiles and numbers.
    Write,
    /// It reads the records of a few mobiles and numbers.
    LookUp,
    /// It lists or counts, which may take long.
    Scan,
}

impl Access {
    pub fn of(command: &Command) -> Self {
        let interrogates = |it: Request| it.operation == Operation::Interrogate;
        match command {
            Command::Ussd { text, .. }
                if text.starts_with("*#") && text.parse().is_ok_and(interrogates) =>
            {
                Self::LookUp
            }
            _ if command.writes() => Self::Write,
            Command::Translate(_)
            | Command::ShowMobile(_)
            | Command::ListNumbers {
                holder: Some(_), ..
            } => Self::LookUp,
            _ => Self::Scan,
        }
    }
}

pub type Clock<'a> = &'a dyn Fn() -> Time;

/// How to carry out steps of type `S`.
pub struct Work<'a, S, T> {
    pub access: Access,
    /// Read once the locks are held, so that times follow the order of the commits.
    pub clock: Clock<'a>,
    /// May be called several times for one step, and only the last counts.
    pub run: &'a dyn Fn(&S, &mut dyn Records, Time) -> Stored<T>,
}

/// What came of a step.
pub enum Outcome<T> {
    /// It is committed.
    Done(T),
    /// It has not run, because another node has records that it needs.
    HeldUp,
    Failed(StoreError),
}

/// A transaction that was committed.
pub struct Committed<T> {
    pub outcomes: Vec<Outcome<T>>,
    /// As it left them, if it could write.
    pub deadlines: Option<Deadlines>,
}

/// How a transaction failed.
pub enum Fault {
    /// One of the steps may be to blame, so that the others would succeed without it.
    OfAStep(StoreError),
    OfAll(StoreError),
}

impl From<StoreError> for Fault {
    fn from(error: StoreError) -> Self {
        Self::OfAStep(error)
    }
}
