//! What a claim holds of its call.

use std::sync::Arc;

use crate::{
    area::Area,
    ids::{CallKey, CallReference, CellId, FunctionalNumber, GroupId, Party},
    wire::TalkerPriority,
};

/// Who started a call, where and when.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub party: Party,
    /// All zeros for none.
    pub cell: CellId,
    pub functional_number: FunctionalNumber,
    /// The code of a talker priority, or of none.
    pub talker: u8,
    pub time_ms: u64,
}

impl Start {
    pub(crate) fn talker(self) -> Option<TalkerPriority> {
        TalkerPriority::from_code(self.talker)
    }

    pub(crate) fn by_nobody(time_ms: u64) -> Self {
        Self {
            party: Party::default(),
            cell: CellId::NONE,
            functional_number: FunctionalNumber::default(),
            talker: u8::MAX,
            time_ms,
        }
    }
}

/// A call as plain words. It names its area by address, so that a set-up counts no reference.
#[derive(Clone, Copy)]
pub(crate) struct Details {
    pub start: Start,
    pub area: u64,
    /// These two let a release be audited without a look at the area.
    pub reference: Option<CallReference>,
    pub group: GroupId,
}

impl Details {
    pub(crate) const WORDS: usize = 6;

    #[inline(always)]
    pub(crate) fn new(area: &Arc<Area>, start: Start) -> Self {
        Self {
            start,
            area: area.address(),
            reference: Some(area.reference),
            group: area.group,
        }
    }

    /// What the reference alone tells of a call that ends while its details are being written.
    #[cold]
    pub(crate) fn unknown(key: CallKey) -> Self {
        let digits = key.value().max(1).ilog10() + 1;
        Self {
            start: Start::by_nobody(0),
            area: 0,
            reference: CallReference::padded(key.value().into(), digits).ok(),
            group: GroupId::from_packed(key.value() % 1000),
        }
    }

    #[inline(always)]
    pub(crate) fn pack(self) -> [u64; Self::WORDS] {
        let Self { start, area, .. } = self;
        let reference = u64::from(self.reference.map_or(0, CallReference::packed));
        [
            start.party.0,
            start.cell.packed(),
            start.functional_number.0,
            start.time_ms,
            area,
            u64::from(start.talker) << 62 | u64::from(self.group.get()) << 32 | reference,
        ]
    }

    #[inline(always)]
    pub(crate) fn unpack([party, cell, number, time_ms, area, rest]: [u64; Self::WORDS]) -> Self {
        Self {
            start: Start {
                party: Party(party),
                cell: CellId::from_packed(cell),
                functional_number: FunctionalNumber(number),
                talker: (rest >> 62) as u8,
                time_ms,
            },
            area,
            reference: CallReference::from_packed(rest as u32),
            group: GroupId::from_packed((rest << 2 >> 34) as u32),
        }
    }
}
