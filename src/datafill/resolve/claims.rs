//! Each reference, and each entry of a cell, belongs to one call.

use rustc_hash::FxHashMap;

use crate::{
    datafill::{
        Place,
        draft::{Draft, Entry},
        walk::{At, Report},
    },
    ids::{CellId, Plmn, Sector},
};

/// What the calls claim, copied out so that it is checked while they are resolved.
pub struct Claims {
    /// Each call's header, its entry, and how many of the origins are its own.
    calls: Vec<(Place, Entry, usize)>,
    origins: Vec<At<CellId>>,
}

impl Claims {
    pub fn of(drafts: &[Draft<'_>], count: usize) -> Self {
        let (mut calls, mut origins) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for call in drafts.iter().flat_map(|draft| &draft.calls) {
            if let Ok(entry) = call.entry {
                calls.push((call.place, entry, call.origins.len()));
                origins.extend(&call.origins);
            }
        }
        Self { calls, origins }
    }

    /// Reports what is claimed twice. Returns, in order, the headers of the
    /// calls whose reference was taken.
    pub fn check(self, report: &Report<'_>, own: Option<Plmn>) -> Vec<Place> {
        let (mut references, mut entries) = (FxHashMap::default(), FxHashMap::default());
        references.reserve(self.calls.len());
        entries.reserve(self.origins.len());
        let mut repeats = Vec::new();
        let mut rest = &self.origins[..];
        for (header, entry, count) in self.calls {
            let origins;
            (origins, rest) = rest.split_at(count);
            let At { value, place } = entry.reference;
            let first = *references
                .entry((entry.service, value.value()))
                .or_insert(place);
            if first != place {
                // A call that was copied whole is one error, not one more for each origin.
                duplicate_reference(report, entry, first);
                repeats.push(header);
                continue;
            }
            let Ok(sector) = entry.sector else { continue };
            for &origin in origins {
                let cell = own.map_or(origin.value, |own| origin.value.seen_from(own));
                let key = (cell, entry.service, entry.group, sector);
                let first = *entries.entry(key).or_insert(origin.place);
                // A cell that one list repeats is no second entry.
                if first < origins[0].place {
                    duplicate_entry(report, origin, entry, sector, first);
                }
            }
        }
        repeats
    }
}

fn duplicate_reference(report: &Report<'_>, entry: Entry, first: Place) {
    let At { value, place } = entry.reference;
    let (service, first) = (entry.service, report.sources().locate(first));
    let message = format!("the {service} reference {value} is already at {first}");
    let help = "use another area, or list all the origins in one call; \
                leading zeros do not tell references apart";
    report.error(place, "duplicate-reference", message, help);
}

fn duplicate_entry(
    report: &Report<'_>,
    origin: At<CellId>,
    entry: Entry,
    sector: Option<Sector>,
    first: Place,
) {
    let Entry { service, group, .. } = entry;
    let sector = sector.map_or(String::new(), |sector| format!(", sector {sector},"));
    let (cell, first) = (origin.value, report.sources().locate(first));
    let message = format!("cell {cell} already starts {service} group {group}{sector} at {first}");
    let help = "take the cell out of the origins of one of the two calls";
    report.error(origin.place, "duplicate-entry", message, help);
}
