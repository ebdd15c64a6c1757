//! What the tables are made of.

use std::{num::NonZeroU32, sync::Arc};

use super::flat::Keyed;
use crate::{
    area::Area,
    ids::{CallKey, CellId, EmergencyNumber},
    outcome::Matched,
    rules::Class,
};

/// The answer to one kind of caller. It leads to the area and to the claim at once, so that
/// both come from memory together.
#[derive(Clone)]
pub(crate) struct Slot {
    pub area: Arc<Area>,
    /// Where the reference's claim is, once the tables are [bound](super::Tables::bind).
    pub claim: u32,
    pub matched: Matched,
    pub barred: bool,
    pub admit: bool,
    /// The pick of the next step of O-3151 §5.1 h.
    pub(super) next: u8,
}

/// Neighbouring slots: where they start, and how far apart those of each
/// [`Class`] are. That is 0 where no rule tells callers apart.
#[derive(Clone, Copy)]
pub(super) struct Run(NonZeroU32);

impl Run {
    const STRIDE_BITS: u32 = 5;

    pub(super) fn new(start: usize, stride: usize) -> Option<Self> {
        let word = u32::try_from((start + 1) << Self::STRIDE_BITS | stride).ok()?;
        NonZeroU32::new(word).map(Self)
    }

    #[inline(always)]
    pub(super) fn start(self, class: Class) -> usize {
        let word = self.0.get() as usize;
        (word >> Self::STRIDE_BITS).wrapping_sub(1)
            + word % (1 << Self::STRIDE_BITS) * class.index()
    }
}

/// A cell's emergency calls, in half a cache line.
#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Row {
    pub cell: CellId,
    pub run: Run,
    /// For each [`EmergencyNumber`]: which slot of the run answers.
    pub picks: [u8; EmergencyNumber::COUNT],
}

const _: () = assert!(size_of::<Option<Row>>() == 32);

impl Row {
    pub const NO_ENTRY: u8 = u8::MAX;
}

/// A call other than 299 and 599, from one cell.
#[derive(Clone)]
pub(super) struct Ordinary {
    pub cell: CellId,
    pub group: CallKey,
    pub run: Run,
}

/// A reference as those reach it who dial it.
#[derive(Clone)]
pub(crate) struct Direct {
    pub(super) key: CallKey,
    pub dispatcher: Slot,
    /// For a call that began on another MSC.
    pub relayed: Slot,
}

/// A cell of this MSC by its CI alone; `None` where two share one.
#[derive(Clone)]
pub(super) struct ByCi(pub u16, pub Option<CellId>);

impl Keyed for Row {
    type Key = CellId;

    #[inline(always)]
    fn key(&self) -> CellId {
        self.cell
    }

    #[inline(always)]
    fn word(cell: CellId) -> u64 {
        cell.word()
    }
}

impl Keyed for Ordinary {
    type Key = (CellId, CallKey);

    fn key(&self) -> Self::Key {
        (self.cell, self.group)
    }

    fn word((cell, group): Self::Key) -> u64 {
        cell.word() ^ u64::from(group.0).wrapping_mul(0xD6E8_FEB8_6659_FD93)
    }
}

impl Keyed for Direct {
    type Key = CallKey;

    fn key(&self) -> CallKey {
        self.key
    }

    fn word(key: CallKey) -> u64 {
        key.0.into()
    }
}

impl Keyed for ByCi {
    type Key = u16;

    fn key(&self) -> u16 {
        self.0
    }

    fn word(ci: u16) -> u64 {
        ci.into()
    }
}
