//! Which `[[waive]]` accepts which of the guard's findings.

use super::faults::Kind;
use crate::{
    ids::{CallKey, CallReference, CellId, EmergencyNumber, GroupId, Service},
    table::{Notes, Tables, Waived},
};

/// What `erec check` finds in a cell where a subscriber's call is refused.
const NO_CALL: &str = "no-emergency-call";
const NO_DEFAULT: &str = "no-default-sector";

pub(super) struct Waivers<'a>(Vec<&'a Waived>);

impl<'a> Waivers<'a> {
    pub(super) fn all(notes: &'a Notes) -> Self {
        Self(notes.waivers.iter().collect())
    }

    /// A waiver of a refusal acts in the reload that adds it. One that is left in the datafill
    /// must not let the next refusal through.
    pub(super) fn after(old: &Notes, new: &'a Notes) -> Self {
        let is_spent = |waiver: &Waived| {
            [Kind::Refused.code(), NO_CALL, NO_DEFAULT].contains(&&*waiver.code)
                && old.waivers.contains(waiver)
        };
        Self(new.waivers.iter().filter(|one| !is_spent(one)).collect())
    }

    /// `cell` is the origin; a caller who dials the reference has none.
    pub(super) fn accept(&self, kind: Kind, call: CallReference, cell: Option<CellId>) -> bool {
        // `erec check` gives these for a call, so a waiver that names a cell is stale there.
        let of_a_call = matches!(kind, Kind::OutsideArea | Kind::NoDispatcher);
        self.with_code(kind.code()).any(|waiver| {
            let named = match waiver.call {
                Some(named) => named == CallKey::of(Service::Vgcs, call),
                None => !of_a_call && waiver.cell == cell,
            };
            named
                && cell.map_or(of_a_call || waiver.cells.is_none(), |cell| {
                    lists(waiver, cell)
                })
        })
    }

    /// Whether subscribers may be refused `number` in `cell`, where they reach `call` today.
    pub(super) fn accept_no_call(
        &self,
        new: &Tables,
        cell: CellId,
        number: EmergencyNumber,
        call: CallReference,
    ) -> bool {
        let is_waived = |code| {
            self.with_code(code)
                .any(|waiver| waiver.cell == Some(cell) && lists(waiver, cell))
        };
        let works = |other: EmergencyNumber| {
            other.group() == number.group() && new.emergency(cell, other).is_some()
        };
        self.accept(Kind::Refused, call, Some(cell))
            || (number.group() == GroupId::TRAIN_EMERGENCY && is_waived(NO_CALL))
            || (is_waived(NO_DEFAULT) && EmergencyNumber::all().into_iter().any(works))
    }

    fn with_code(&self, code: &str) -> impl Iterator<Item = &'a Waived> {
        let all = self.0.iter().copied();
        all.filter(move |waiver| waiver.code == code)
    }
}

fn lists(waiver: &Waived, cell: CellId) -> bool {
    (waiver.cells.as_ref()).is_none_or(|cells| cells.contains(&cell))
}
