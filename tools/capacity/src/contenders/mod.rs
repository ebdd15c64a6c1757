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

use erec::unstable::UsualSetup;

use crate::{Answer, Attempt};

/// A way to get from a set-up to its reference.
pub trait Contender {
    /// Decodes, finds out who calls, checks their subscription and finds the area.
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

    /// Whether all of `attempts` are answered rightly. Which comes next depends on
    /// the last answer, so the processor cannot work on several calls at once.
    fn answer_singly(&mut self, attempts: &[Attempt]) -> bool {
        let (mut next, mut wrong) = (0, 0);
        while let Some(attempt) = attempts.get(next) {
            let off = self.answer(attempt).0 ^ attempt.expected.0;
            next += 1 + off as usize;
            wrong |= off;
        }
        wrong == 0
    }
}

/// The register's quickest decoder. The compiler drops what a baseline does not use.
#[inline(always)]
fn decode(attempt: &Attempt) -> Option<UsualSetup> {
    UsualSetup::read(bytes(attempt))
}

/// The message as an MSC has it, with a length that the compiler does not know.
#[inline(always)]
fn bytes(attempt: &Attempt) -> &[u8] {
    std::hint::black_box(&attempt.message[..])
}
