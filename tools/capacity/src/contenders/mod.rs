//! The register, and the baselines that it is measured against. All give the
//! same answers, but the baselines know no rules, and keep no counts or audit.

mod area;
mod c_abi;
mod floor;
mod host;
mod locked;
mod setup;
mod sqlite;

pub use c_abi::CAbi;
pub use floor::Floor;
pub use host::{Glance, Host};
pub use locked::LockedMaps;
pub use sqlite::Sqlite;

use crate::{Answer, Attempt};

/// The host's clock stands still: every call is released before the next.
const NOW_MS: u64 = 1;

/// A way to answer a set-up.
pub trait Contender {
    /// The decision alone: decodes, checks the caller's subscription and finds the reference.
    fn decide(&mut self, attempt: &Attempt) -> Answer;

    /// The whole call: decides, claims the reference, gives `host` the area and
    /// the reply, and releases the claim. A refused call has only its reply.
    fn call(&mut self, attempt: &Attempt, host: &mut impl Host) -> Answer;

    /// What a host does between calls. It is not timed.
    fn tidy(&mut self) {}
}

/// The message as an MSC has it, with a length that the compiler does not know.
#[inline(always)]
fn bytes(attempt: &Attempt) -> &[u8] {
    std::hint::black_box(&attempt.message[..])
}
