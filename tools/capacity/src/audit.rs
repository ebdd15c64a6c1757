//! How quickly calls fill a reader's audit queue. A full queue drops its records,
//! which is quicker than writing them, so no measurement may let one fill.

/// The records that a queue holds by default.
pub(crate) const QUEUE: usize = 1024;
/// The most that one call leaves: its set-up and its release.
pub(crate) const RECORDS_PER_CALL: usize = 2;

/// Calls between two readings of the clock. They fill half an audit queue.
pub const BATCH: usize = QUEUE / 2 / RECORDS_PER_CALL;
