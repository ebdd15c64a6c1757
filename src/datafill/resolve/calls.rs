//! Calls: each reference and each entry once.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::{
    CellId, GroupId, Sector, Service,
    datafill::{
        Call, CellIndex, MscIndex, Place,
        draft::{CallDraft, Entry, Name},
        quoted,
        walk::{At, distinct},
    },
};

/// Where each reference and each entry was first written.
#[derive(Default)]
struct Taken {
    references: FxHashMap<(Service, u32), Place>,
    entries: FxHashMap<(u32, Service, GroupId, Option<Sector>), Place>,
}

impl<'s> Scope<'_, 's> {
    pub fn calls(
        &mut self,
        drafts: impl Iterator<Item = CallDraft<'s>>,
        count: usize,
    ) -> Vec<Call> {
        let mut taken = Taken::default();
        taken.references.reserve(count);
        taken.entries.reserve(count);
        let mut calls = Vec::with_capacity(count);
        calls.extend(drafts.filter_map(|draft| self.call(&draft, &mut taken)));
        calls
    }

    fn call(&mut self, draft: &CallDraft<'s>, taken: &mut Taken) -> Option<Call> {
        // A call that was copied whole is one error, not one more for each origin.
        let entry = draft
            .entry
            .ok()
            .filter(|entry| self.take_reference(entry, taken));
        let origins = self.origins(draft, entry, taken);
        let cells = self.cells.indices(&draft.cells);
        let dispatchers = self.dispatchers.indices(&draft.dispatchers);
        let mut entitled = |names: &Option<Vec<Name<'s>>>| match names {
            Some(names) => self.dispatchers.indices(names),
            None => dispatchers.clone(),
        };
        let may_initiate = entitled(&draft.may_initiate);
        let may_terminate = entitled(&draft.may_terminate);
        let (anchor, relays) = self.anchor_and_relays(draft);
        let entry = entry.filter(|_| !cells.is_empty())?;
        Some(Call {
            place: draft.place,
            service: entry.service,
            area: entry.area,
            group: entry.group,
            reference: entry.reference.value,
            sector: entry.sector.ok()?,
            origins,
            cells,
            dispatchers,
            may_initiate,
            may_terminate,
            priority: draft.priority,
            no_activity_s: draft.no_activity_s,
            anchor,
            relays,
        })
    }

    fn take_reference(&self, entry: &Entry, taken: &mut Taken) -> bool {
        let At { value, place } = entry.reference;
        let key = (entry.service, value.value());
        let first = *taken.references.entry(key).or_insert(place);
        if first != place {
            let other = self.report.sources().locate(first);
            let message = format!(
                "the {} reference {value} is already at {other}",
                entry.service
            );
            let help = "use another area, or list all the origins in one call; \
                        leading zeros do not tell references apart";
            self.report
                .error(place, "duplicate-reference", message, help);
        }
        first == place
    }

    fn origins(
        &self,
        draft: &CallDraft<'s>,
        entry: Option<Entry>,
        taken: &mut Taken,
    ) -> Vec<CellIndex> {
        let mut origins = Vec::with_capacity(draft.origins.len());
        for &origin in &draft.origins {
            let Some(cell) = self.cells.index(origin) else {
                continue;
            };
            origins.push(cell);
            if let Some(entry) = entry
                && let Ok(sector) = entry.sector
            {
                let key = (cell as u32, entry.service, entry.group, sector);
                let first = *taken.entries.entry(key).or_insert(origin.place);
                // A cell that one list repeats is no second entry.
                if draft.origins.first().is_some_and(|own| first < own.place) {
                    self.duplicate_entry(origin, entry, sector, first);
                }
            }
        }
        distinct(origins)
    }

    fn duplicate_entry(
        &self,
        origin: At<CellId>,
        entry: Entry,
        sector: Option<Sector>,
        first: Place,
    ) {
        let sector = sector.map_or(String::new(), |sector| format!(", sector {sector},"));
        let message = format!(
            "cell {} already starts {} group {}{sector} at {}",
            origin.value,
            entry.service,
            entry.group,
            self.report.sources().locate(first),
        );
        let help = "take the cell out of the origins of one of the two calls";
        self.report
            .error(origin.place, "duplicate-entry", message, help);
    }

    fn anchor_and_relays(&mut self, draft: &CallDraft<'s>) -> (Option<MscIndex>, Vec<MscIndex>) {
        self.mscs.in_doubt |= draft.anchor.is_err();
        let named = draft.anchor.as_ref().ok().and_then(Option::as_ref);
        let anchor = named.and_then(|name| self.mscs.index(name));
        if let Some(anchor) = anchor {
            self.mscs.add_anchor(anchor);
        }
        let mut relays = Vec::with_capacity(draft.relays.len());
        for name in &draft.relays {
            match self.mscs.index(name) {
                relay @ Some(_) if relay == anchor => {
                    let message = format!("MSC {} is both anchor and relay", quoted(&name.value));
                    (self.report).error(
                        name.place,
                        "anchor-is-relay",
                        message,
                        "take it out of relays",
                    );
                }
                relay => relays.extend(relay),
            }
        }
        (anchor, distinct(relays))
    }
}
