//! Memory, as the growth of the process's resident set while copies of a register are built.

use std::{collections::LinkedList, hint::black_box};

use erec::{Options, unstable::open_datafill};
use serde::Serialize;

use super::procfs::kilobytes;
use crate::{
    Workload,
    synthetic::{Network, Size},
};

/// Copies are built until they hold this much, which dwarfs the size of a page.
const ENOUGH_BYTES: u64 = 8 << 20;
const MOST_COPIES: usize = 100;

/// What a register holds, with the allocator's overhead.
#[derive(Clone, Debug, Serialize)]
pub struct Memory {
    /// The tables and the call state of one generation.
    pub tables_bytes: u64,
    /// Those, divided by the cells.
    pub bytes_per_cell: u64,
    /// The same, divided by the entries instead; `None` if there are none.
    pub bytes_per_entry: Option<u64>,
    /// The VLR.
    pub vlr_bytes: u64,
    /// That, divided by the subscribers.
    pub bytes_per_subscriber: u64,
}

impl Memory {
    /// `None` where the system does not tell the resident set.
    pub(super) fn of(workload: &Workload, entries: usize) -> Option<Self> {
        let (datafill, subscribers) = (&workload.datafill, workload.subscribers.len());
        let tiny = Network::new(Size::of(10), 1).datafill();
        let with_vlr = || {
            let gcr = open_datafill(&Options::new().subscribers(subscribers), &tiny);
            gcr.inspect(|gcr| workload.fill(gcr))
        };
        // On one thread, since each has free memory of its own.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        let [tables_bytes, with_vlr, without] = pool.ok()?.install(|| {
            Some([
                held(|| open_datafill(&Options::new(), datafill))?,
                held(with_vlr)?,
                held(|| open_datafill(&Options::new(), &tiny))?,
            ])
        })?;
        let vlr_bytes = with_vlr.saturating_sub(without);
        Some(Self {
            tables_bytes,
            bytes_per_cell: tables_bytes / datafill.cells.len() as u64,
            bytes_per_entry: tables_bytes.checked_div(entries as u64),
            vlr_bytes,
            bytes_per_subscriber: vlr_bytes / subscribers as u64,
        })
    }
}

/// How much each further result of `make` adds to the resident set.
fn held<T>(make: impl Fn() -> T) -> Option<u64> {
    let _ballast = use_up_free_memory()?;
    // Not counted: it leaves behind the working memory that the others reuse.
    let _first = make();
    let (before, mut copies) = (resident_bytes()?, Vec::new());
    loop {
        copies.push(black_box(make()));
        let growth = resident_bytes()?.saturating_sub(before);
        if growth >= ENOUGH_BYTES || copies.len() == MOST_COPIES {
            return Some(growth / copies.len() as u64);
        }
    }
}

/// Memory that was freed is still resident, and a copy built in it would seem to
/// cost nothing. So this takes small blocks until the resident set grows with them.
fn use_up_free_memory() -> Option<LinkedList<[u64; 5]>> {
    const STEP_BYTES: u64 = 1 << 20;
    const BLOCK_BYTES: u64 = 64;
    let (mut ballast, mut before) = (LinkedList::new(), resident_bytes()?);
    for _ in 0..=before / STEP_BYTES {
        ballast.extend((0..STEP_BYTES / BLOCK_BYTES).map(|_| [1; 5]));
        let after = resident_bytes()?;
        if after >= before + STEP_BYTES * 3 / 4 {
            break;
        }
        before = after;
    }
    Some(black_box(ballast))
}

/// The process's resident memory, without the files that it has mapped. Linux only.
pub fn resident_bytes() -> Option<u64> {
    kilobytes("/proc/self/status", "RssAnon")
}
