//! The immutable tables in which a call finds its area.
//!
//! The fallback of O-3151 §5.1 and the operator's rules are worked out when the
//! tables are compiled. An emergency call then costs one probe for its cell's
//! [`Row`], and one index among its [`Slot`]s.

mod areas;
mod by_cell;
mod compile;
mod inspect;
mod site;

use std::{
    hint::{cold_path, select_unpredictable},
    sync::Arc,
};

use rustc_hash::FxHashMap;

use crate::{
    Area, CallReference, CellId, GroupId, Imsi, Matched, Plmn, Priority, Reason, Service,
    calls::CallKey,
    datafill::{Nationality, Numbering},
    ids::EmergencyNumber,
    likely::{at, usually},
    rules::Class,
};
use by_cell::ByCell;
pub use inspect::Answer;
pub use site::Site;

/// One datafill, compiled for one MSC.
pub struct Tables {
    rows: ByCell<Row>,
    /// The calls other than 299 and 599, by cell of origin and group.
    ordinary: FxHashMap<(CellId, CallKey), Run>,
    slots: Box<[Slot]>,
    by_reference: FxHashMap<CallKey, Direct>,
    /// This MSC's cells by CI alone; `None` where two share one.
    by_ci: FxHashMap<u16, Option<CellId>>,
    /// This MSC's cells, each with its network named.
    own_cells: Box<[CellId]>,
    areas: Box<[Arc<Area>]>,
    home: Home,
}

/// A cell's emergency calls. With its key, two cache lines.
#[derive(Clone)]
#[repr(C)]
pub(crate) struct Row {
    run: Run,
    /// For each [`EmergencyNumber`]: which slot of the run answers.
    picks: [u8; EmergencyNumber::COUNT],
    /// Copies of the run's first slots for a subscriber at home. They spare the
    /// usual call a second wait for memory.
    at_hand: [Option<Slot>; Row::AT_HAND],
}

impl Row {
    const AT_HAND: usize = 6;
    const NO_ENTRY: u8 = u8::MAX;

    /// Where the answer is, from the start of the run.
    #[inline(always)]
    fn pick(&self, number: EmergencyNumber) -> Option<usize> {
        let pick = *at(&self.picks, number.index.into())?;
        usually(pick != Self::NO_ENTRY)?;
        Some(pick.into())
    }
}

/// Neighbouring slots: where they start, and how far apart the copies for each
/// [`Class`] are. That is 0 where no rule tells callers apart.
#[derive(Clone, Copy)]
struct Run(u32);

impl Run {
    const STRIDE_BITS: u32 = 5;

    fn new(start: usize, stride: usize) -> Option<Self> {
        u32::try_from(start << Self::STRIDE_BITS | stride)
            .ok()
            .map(Self)
    }

    #[inline(always)]
    fn stride(self) -> usize {
        self.0 as usize % (1 << Self::STRIDE_BITS)
    }

    #[inline(always)]
    fn start(self, class: Class) -> usize {
        (self.0 as usize >> Self::STRIDE_BITS) + self.stride() * class.index()
    }
}

/// An answer. It repeats what a decision needs of the area, so that a call
/// need not touch that.
#[derive(Clone)]
pub(crate) struct Slot {
    pub area: Arc<Area>,
    pub reference: CallReference,
    pub priority: Option<Priority>,
    pub matched: Matched,
    pub barred: bool,
    pub admit: bool,
}

/// A reference as dispatchers and other MSCs reach it: indices into the areas.
#[derive(Clone, Copy)]
struct Direct {
    dispatcher: u32,
    dispatcher_barred: bool,
    relayed: u32,
}

/// The network that the register serves.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub plmn: Plmn,
    pub numbering: Numbering,
    /// MCC and MNC as the first six digits of a packed IMSI.
    imsis: (u64, u64),
}

impl Home {
    /// Whether a packed IMSI has 15 digits and is of this network.
    #[inline(always)]
    fn has(&self, imsi: u64) -> bool {
        let (first, count) = self.imsis;
        imsi.wrapping_sub(first) < count
    }
}

#[deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]
impl Tables {
    #[inline(always)]
    pub(crate) fn home(&self) -> &Home {
        &self.home
    }

    #[inline(always)]
    pub(crate) fn nationality(&self, imsi: Imsi) -> Nationality {
        const FULL_LENGTH: u64 = 1_000_000_000_000_000;
        let mut digits = imsi.packed();
        while digits < FULL_LENGTH {
            cold_path();
            digits *= 10;
        }
        if self.home.has(digits) {
            Nationality::Home
        } else {
            Nationality::Roaming
        }
    }

    /// The tables' name for a cell that was given with its network, or by CI alone.
    #[inline(always)]
    pub(crate) fn own_name(&self, cell: CellId) -> CellId {
        if cell.lac() == 0 {
            return self.named_by_ci(cell);
        }
        cell.seen_from(self.home.plmn)
    }

    #[cold]
    fn named_by_ci(&self, cell: CellId) -> CellId {
        self.by_ci
            .get(&cell.ci())
            .copied()
            .flatten()
            .unwrap_or(cell)
    }

    /// O-3151 §5.1 f to h.
    #[inline(always)]
    pub(crate) fn find(
        &self,
        cell: CellId,
        service: Service,
        dialled: u32,
        class: Class,
    ) -> Result<&Slot, Reason> {
        let emergency = EmergencyNumber::of(dialled).filter(|_| service == Service::Vgcs);
        let index = if let Some(number) = emergency {
            let row = self.rows.get(cell).ok_or(Reason::UnknownCell)?;
            row.run.start(class) + row.pick(number).ok_or(Reason::NoEntry)?
        } else {
            self.find_ordinary(cell, CallKey::new(service, dialled))?
                .start(class)
        };
        self.slots.get(index).ok_or(Reason::NoEntry)
    }

    #[inline(always)]
    pub(crate) fn row(&self, cell: CellId) -> Option<&Row> {
        self.rows.get(cell)
    }

    /// [`find`](Self::find) for a subscribed caller's emergency call, which no rule can bar.
    #[inline(always)]
    pub(crate) fn find_usual<'a>(
        &'a self,
        row: &'a Row,
        number: EmergencyNumber,
        imsi: Imsi,
    ) -> Option<&'a Slot> {
        // A branch, so that the slot can be read before the VLR has answered.
        let plainly_home = self.home.has(imsi.packed());
        if select_unpredictable(plainly_home, 0, row.run.stride()) == 0
            && let Some(slot) = at(&row.at_hand, (*at(&row.picks, number.index.into())?).into())
        {
            return slot.as_ref();
        }
        cold_path();
        let class = Class::subscribed(self.nationality(imsi));
        at(&self.slots, row.run.start(class) + row.pick(number)?)
    }

    #[inline(never)]
    fn find_ordinary(&self, cell: CellId, group: CallKey) -> Result<Run, Reason> {
        match self.ordinary.get(&(cell, group)) {
            Some(&run) => Ok(run),
            None if self.rows.get(cell).is_some() => Err(Reason::NoEntry),
            None => Err(Reason::UnknownCell),
        }
    }

    /// The area of a call that a dispatcher starts, and whether a rule bars that.
    pub(crate) fn for_dispatcher(&self, call: CallKey) -> Option<(&Arc<Area>, bool)> {
        let direct = self.by_reference.get(&call)?;
        Some((
            self.areas.get(direct.dispatcher as usize)?,
            direct.dispatcher_barred,
        ))
    }

    /// The area of a call that began on another MSC.
    pub(crate) fn for_other_msc(&self, call: CallKey) -> Option<&Arc<Area>> {
        self.areas
            .get(self.by_reference.get(&call)?.relayed as usize)
    }

    pub(crate) fn references(&self) -> impl ExactSizeIterator<Item = CallKey> {
        self.by_reference.keys().copied()
    }

    pub(crate) fn has(&self, call: CallKey) -> bool {
        self.by_reference.contains_key(&call)
    }

    pub(crate) fn own_cells(&self) -> &[CellId] {
        &self.own_cells
    }

    /// Frees the tables, all but one share in each area.
    pub(crate) fn into_areas(self) -> Box<[Arc<Area>]> {
        self.areas
    }

    /// Each cell with its network named, each emergency group, and a bit for
    /// each digit that reaches a call (bit 0 for none dialled).
    pub(crate) fn emergency_calls(&self) -> impl Iterator<Item = (CellId, GroupId, u16)> {
        self.rows.iter().flat_map(move |(cell, row)| {
            let cell = cell.in_network(cell.plmn().unwrap_or(self.home.plmn));
            let digits = |picks: &[u8]| {
                let picks = picks.iter().rev();
                picks.fold(0, |bits, &pick| {
                    bits << 1 | u16::from(pick != Row::NO_ENTRY)
                })
            };
            let groups = GroupId::EMERGENCIES.into_iter().zip(row.picks.chunks(10));
            groups.map(move |(group, picks)| (cell, group, digits(picks)))
        })
    }
}
