//! Cells, and references to them.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::{
    CellId, Plmn,
    datafill::{
        Cell, CellIndex, MscIndex,
        draft::CellDraft,
        walk::{At, Report, distinct},
    },
};

pub struct CellIds<'r, 's> {
    report: &'r Report<'s>,
    own: Option<Plmn>,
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

    pub fn indices(&self, ids: &[At<CellId>]) -> Vec<CellIndex> {
        let mut indices = Vec::with_capacity(ids.len());
        indices.extend(ids.iter().filter_map(|&id| self.index(id)));
        distinct(indices)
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
        for mut draft in drafts {
            let (id, place) = (self.cells.short(draft.cell.id), draft.cell.place);
            self.cells.complete &= self.cells.is_certain(id);
            draft.cell.id = id;
            draft.cell.controllers = self.dispatchers.indices(&draft.controllers);
            self.mscs.in_doubt |= draft.msc.is_err() || !self.cells.is_certain(id);
            draft.cell.msc = match &draft.msc {
                Ok(Some(name)) => self.mscs.index(name),
                Ok(None) if id.plmn().is_none() => served,
                _ => None,
            };
            if let Some(msc) = draft.cell.msc.filter(|_| self.cells.is_certain(id)) {
                self.mscs.add_cell(msc, At { value: id, place });
            }
            let index = *self.cells.indices.entry(id).or_insert(cells.len());
            neighbours.push((index, draft.neighbours));
            if let Some(first) = cells.get(index) {
                (self.report).duplicate(
                    place,
                    "duplicate-cell",
                    &format!("cell {id}"),
                    first.place,
                );
            } else {
                cells.push(draft.cell);
            }
        }
        for (index, ids) in neighbours {
            cells[index].neighbours = self.cells.indices(&ids);
        }
        cells
    }
}
