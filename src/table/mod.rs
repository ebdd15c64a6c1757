//! The immutable tables in which a call finds its area.
//!
//! The fallback of O-3151 §5.1 and the operator's rules are worked out when the
//! tables are compiled. An emergency call then costs one probe for its cell's
//! row, and one index among that row's slots.

mod areas;
mod compile;
mod flat;
mod inspect;
mod layout;
mod notes;
mod site;

use std::{hint::cold_path, iter, sync::Arc};

use self::{
    flat::Flat,
    layout::{ByCi, Ordinary, Row},
};
use crate::{
    area::Area,
    datafill::Nationality,
    ids::{CallKey, CellId, Dialled, EmergencyNumber, GroupId, Imsi, Plmn},
    numbering::Numbering,
    os::Pages,
    outcome::Reason,
    rules::Class,
};
pub use inspect::Answer;
pub(crate) use layout::{Direct, Slot};
pub(crate) use notes::{Notes, Waived};
pub use site::Site;

/// One datafill, compiled for one MSC. A clone shares all of its parts.
#[derive(Clone)]
#[repr(C)] // What every emergency call reads comes first.
pub struct Tables {
    rows: Flat<Row>,
    slots: Arc<[Slot]>,
    home: Home,
    ordinary: Flat<Ordinary>,
    by_reference: Flat<Direct>,
    by_ci: Flat<ByCi>,
    /// For 299 and 599, a bit for each [`Class`] that a rule admits.
    admitted: [u16; 2],
    /// In the datafill's order.
    references: Arc<[CallKey]>,
    /// This MSC's cells, each with its network named.
    own_cells: Arc<[CellId]>,
    areas: AreaSet,
    notes: Arc<Notes>,
}

/// The network that the register serves.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Home {
    pub plmn: Plmn,
    /// The first of its packed IMSIs of 15 digits, and how many there are.
    imsis: (u64, u64),
    pub numbering: Numbering,
}

impl Home {
    /// Whether a packed IMSI has 15 digits and is of this network.
    #[inline(always)]
    pub(crate) fn has(&self, imsi: u64) -> bool {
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

    /// What the rules take the holder of `imsi` for.
    pub fn nationality(&self, imsi: Imsi) -> Nationality {
        let mut digits = imsi.packed();
        while digits < Imsi::FULL_LENGTH {
            digits *= 10;
        }
        if self.home.has(digits) {
            Nationality::Home
        } else {
            Nationality::Roaming
        }
    }

    /// The tables' name for a cell that was given with or without its network, or by CI alone.
    #[inline(always)]
    pub(crate) fn name_of(&self, given: CellId) -> CellId {
        let cell = given.seen_from(self.home.plmn);
        if cell.lac() == 0 {
            return self.named_by_ci(cell);
        }
        cell
    }

    /// The same, and sends for the cell's row.
    #[inline(always)]
    pub(crate) fn expect_cell(&self, given: CellId) -> CellId {
        let cell = self.name_of(given);
        self.rows.prefetch(cell);
        cell
    }

    /// A CI in another network names none of our cells.
    #[cold]
    fn named_by_ci(&self, cell: CellId) -> CellId {
        let ours = cell == CellId::from_parts(0, 0, 0, cell.ci());
        let named = self.by_ci.get(cell.ci()).and_then(|found| found.1);
        named.filter(|_| ours).unwrap_or(cell)
    }

    /// O-3151 §5.1 f to h, for a cell under [its name](Self::name_of).
    #[inline(always)]
    pub(crate) fn find(
        &self,
        cell: CellId,
        dialled: Dialled,
        class: Class,
    ) -> Result<&Slot, Reason> {
        let Some(row) = self.rows.get(cell) else {
            cold_path();
            return Err(Reason::UnknownCell);
        };
        let slot = match dialled.emergency() {
            Some(number) => {
                (row.picks.get(number.index())).and_then(|&pick| self.slot(row, pick, class))
            }
            None => self.find_ordinary(
                cell,
                CallKey::new(dialled.service, dialled.group.get()),
                class,
            ),
        };
        slot.ok_or(Reason::NoEntry)
    }

    #[inline(always)]
    fn slot(&self, row: &Row, pick: u8, class: Class) -> Option<&Slot> {
        if pick == Row::NO_ENTRY {
            cold_path();
            return None;
        }
        self.slots.get(row.run.start(class) + usize::from(pick))
    }

    #[cold]
    #[inline(never)]
    fn find_ordinary(&self, cell: CellId, group: CallKey, class: Class) -> Option<&Slot> {
        let run = self.ordinary.get((cell, group))?.run;
        self.slots.get(run.start(class))
    }

    /// What [`find`](Self::find) gives, and then what the later steps of §5.1 h would.
    pub(crate) fn steps(
        &self,
        cell: CellId,
        number: EmergencyNumber,
        class: Class,
    ) -> impl Iterator<Item = &Slot> {
        let cell = self.name_of(cell);
        let first = self.find(cell, number.into(), class);
        iter::successors(first.ok(), move |slot| {
            self.slot(self.rows.get(cell)?, slot.next, class)
        })
    }

    /// Whether a rule lets this class of caller past the VLR, where the number has an entry.
    pub(crate) fn admits(&self, dialled: Dialled, class: Class) -> bool {
        let mut groups = GroupId::EMERGENCIES.into_iter().zip(self.admitted);
        dialled.is_emergency
            && groups
                .any(|(one, classes)| one == dialled.group && classes >> class.index() & 1 != 0)
    }

    pub(crate) fn direct(&self, reference: CallKey) -> Option<&Direct> {
        self.by_reference.get(reference)
    }

    pub(crate) fn areas(&self) -> &AreaSet {
        &self.areas
    }
}

/// Off the call path.
impl Tables {
    pub(crate) fn references(&self) -> &[CallKey] {
        &self.references
    }

    /// Tells each slot where its claim is, given that for each of the
    /// [`references`](Self::references). Do it once.
    pub(crate) fn bind(&mut self, claims: &[u32]) {
        let direct = self.by_reference.iter_mut();
        let direct = direct.flat_map(|direct| [&mut direct.dispatcher, &mut direct.relayed]);
        for slot in direct.chain(Arc::make_mut(&mut self.slots)) {
            slot.claim = claims[slot.claim as usize];
        }
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }

    /// Whether rules give different classes of caller different emergency calls in `cell`.
    pub(crate) fn tells_callers_apart(&self, cell: CellId) -> bool {
        let row = self.rows.get(self.name_of(cell));
        row.is_some_and(|row| row.run.start(Class::USUAL) != row.run.start(Class::RELAYED))
    }

    pub(crate) fn own_cells(&self) -> &[CellId] {
        &self.own_cells
    }

    /// Every cell, with its network named.
    pub(crate) fn cells(&self) -> impl Iterator<Item = CellId> {
        let cells = self.rows.iter().map(|row| row.cell);
        cells.map(|cell| cell.named(self.home.plmn))
    }

    pub(crate) fn has_cell(&self, cell: CellId) -> bool {
        self.rows.get(self.name_of(cell)).is_some()
    }

    /// The entry that a subscriber's emergency call from `cell` reaches.
    pub(crate) fn emergency(&self, cell: CellId, number: EmergencyNumber) -> Option<&Slot> {
        self.steps(cell, number, Class::RELAYED).next()
    }

    pub(crate) fn pages(&self, pages: &mut Pages) {
        self.rows.pages(pages);
        self.ordinary.pages(pages);
        self.by_reference.pages(pages);
        self.by_ci.pages(pages);
        self.areas.pages(pages.add_shared(&self.slots));
    }
}

/// Areas that can be found by their [address](Area::address). A clone shares the list.
#[derive(Clone, Default)]
pub(crate) struct AreaSet(pub Arc<[Arc<Area>]>);

impl AreaSet {
    pub(crate) fn new(mut areas: Vec<Arc<Area>>) -> Self {
        areas.sort_unstable_by_key(Area::address);
        areas.dedup_by_key(|area| area.address());
        Self(areas.into())
    }

    pub(crate) fn get(&self, address: u64) -> Option<&Arc<Area>> {
        let index = self.0.binary_search_by_key(&address, Area::address).ok()?;
        self.0.get(index)
    }

    pub(crate) fn pages(&self, pages: &mut Pages) {
        pages.add_shared(&self.0);
        self.0.iter().for_each(|area| area.pages(pages));
    }
}
