//! Cells, and references to them.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::{
    datafill::{
        Cell, CellIndex, MscIndex,
        draft::{CellDraft, Name},
        walk::{At, Read, Report, distinct},
    },
    ids::{CellId, Plmn},
};

pub struct CellIds<'r, 's> {
    report: &'r Report<'s>,
    pub own: Option<Plmn>,
    /// Whether every declaration could be read.
    complete: bool,
    indices: FxHashMap<CellId, CellIndex>,
}

impl<'r, 's> CellIds<'r, 's> {
    pub fn new(report: &'r Report<'s>, own: Option<Plmn>, complete: bool) -> Self {
        Self {
            report,
            own,
            complete,
            indices: FxHashMap::default(),
        }
    }

    fn short(&self, id: CellId) -> CellId {
        self.own.map_or(id, |own| id.seen_from(own))
    }

    /// Without the network, a long form may or may not be some short form.
    fn is_certain(&self, id: CellId) -> bool {
        self.own.is_some() || id.plmn().is_none()
    }

    fn declare(&mut self, cell: Cell, cells: &mut Vec<Cell>) -> Option<CellIndex> {
        self.complete &= self.is_certain(cell.id);
        let index = *self.indices.entry(cell.id).or_insert(cells.len());
        if let Some(first) = cells.get(index) {
            let what = format!("cell {}", cell.id);
            self.report
                .duplicate(cell.place, "duplicate-cell", &what, first.place);
            return None;
        }
        cells.push(cell);
        Some(index)
    }

    pub fn index(&self, id: At<CellId>) -> Option<CellIndex> {
        let index = self.indices.get(&self.short(id.value)).copied();
        if index.is_none() && self.complete && self.is_certain(id.value) {
            let message = format!("cell {} is not declared", id.value);
            let help = format!("correct it, or add a [[cell]] with id = \"{}\"", id.value);
            self.report
                .error(id.place, "undeclared-cell", message, help);
        }
        index
    }

    pub fn indices(&self, ids: Vec<At<CellId>>) -> Vec<CellIndex> {
        distinct(ids.into_iter().filter_map(|id| self.index(id)).collect())
    }
}

impl<'s> Scope<'_, 's> {
    pub fn cells(
        &mut self,
        drafts: impl Iterator<Item = CellDraft<'s>>,
        served: Option<MscIndex>,
    ) -> Vec<Cell> {
        let mut cells: Vec<Cell> = Vec::new();
        let mut neighbours = Vec::new();
        for draft in drafts {
            let cell = self.cell(draft.cell, draft.controllers, &draft.msc, served);
            let index = cell.and_then(|cell| self.cells.declare(cell, &mut cells));
            neighbours.push((index, draft.neighbours));
        }
        for (index, ids) in neighbours {
            let neighbours = self.cells.indices(ids);
            if let Some(index) = index {
                cells[index].neighbours = neighbours;
            }
        }
        cells
    }

    fn cell(
        &mut self,
        cell: Option<Cell>,
        controllers: Vec<Name<'s>>,
        msc: &Read<Option<Name<'s>>>,
        served: Option<MscIndex>,
    ) -> Option<Cell> {
        let controllers = self.dispatchers.indices(controllers);
        let id = cell.as_ref().map(|cell| self.cells.short(cell.id));
        let certain = id.is_some_and(|id| self.cells.is_certain(id));
        self.mscs.in_doubt |= msc.is_err() || !certain;
        let msc = match msc {
            Ok(Some(name)) => self.mscs.index(name),
            Ok(None) if id?.plmn().is_none() => served,
            _ => None,
        };
        let cell = Cell {
            id: id?,
            controllers,
            msc,
            ..cell?
        };
        if let Some(msc) = msc.filter(|_| certain) {
            self.mscs.add_cell(
                msc,
                At {
                    value: cell.id,
                    place: cell.place,
                },
            );
        }
        Some(cell)
    }
}
