//! The register, and the baselines that it is measured against. All use one
//! decoder and give the same answers.

mod c_abi;
mod floor;
mod locked;
mod register;
mod sqlite;

pub use c_abi::CAbi;
pub use floor::Floor;
pub use locked::LockedMaps;
pub use register::{Resolve, SetupAndRelease};
pub use sqlite::Sqlite;

use erec::{GroupId, Identity, Sector, Tmsi, wire::Message};

use crate::{Answer, Attempt};

/// A way to get from a set-up to its reference.
pub trait Contender {
    /// Decodes, checks the subscription and finds the area.
    fn answer(&mut self, attempt: &Attempt) -> Answer;

    /// What a host does between calls. It is not timed.
    fn tidy(&mut self) {}

    /// Answers all of `attempts`.
    fn count_wrong(&mut self, attempts: &[Attempt]) -> usize {
        let mut wrong = 0;
        for attempt in attempts {
            wrong += usize::from(self.answer(attempt) != attempt.expected);
        }
        wrong
    }
}

/// What a baseline needs of a message. The compiler drops the rest of the decoder.
#[inline(always)]
fn decode(attempt: &Attempt) -> Option<(Tmsi, Option<Sector>, GroupId)> {
    let (message, _) = Message::decode_tolerantly(bytes(attempt)).ok()?;
    let (Identity::Tmsi(tmsi), call) = (message.body.identity()?, message.body.call()?) else {
        return None;
    };
    let (sector, group) = GroupId::split(message.service, call.value).ok()?;
    Some((tmsi, sector, group))
}

/// The message as an MSC has it, with a length that the compiler does not know.
#[inline(always)]
fn bytes(attempt: &Attempt) -> &[u8] {
    std::hint::black_box(&attempt.message[..])
}
