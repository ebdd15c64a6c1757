//! From a checked datafill to [`Tables`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    ByCell, Direct, Row, Run, Site, Slot, Tables,
    areas::{Areas, Ruling},
};
use crate::{
    LoadError, Matched, Sector, Severity,
    calls::CallKey,
    datafill::{Call, Datafill, Nationality, with_pool},
    ids::EmergencyNumber,
    rules::{Class, Matcher, RuleSet},
};

impl Tables {
    /// Compiles `datafill` for the MSC called `msc`, or for its default one.
    ///
    /// # Errors
    /// It has no such MSC, or more answers than the tables can index.
    pub fn compile(datafill: &Datafill, msc: Option<&str>) -> Result<Self, LoadError> {
        let site = Site::new(datafill, msc)?;
        let compiler = Compiler {
            site: &site,
            areas: with_pool(|| Areas::new(&site)),
            matcher: Matcher::new(datafill),
            slots: Vec::new(),
        };
        compiler.finish().ok_or_else(|| {
            LoadError::Invalid(vec![datafill.sources.finding(
                datafill.network.place,
                Severity::Error,
                "too-large",
                "origins and rules together make more than 134 million answers",
                "list fewer origins, or use fewer rules on `imsi` and `subscriber`",
            )])
        })
    }
}

struct Compiler<'a> {
    site: &'a Site<'a>,
    areas: Areas<'a>,
    matcher: Matcher<'a>,
    slots: Vec<Slot>,
}

impl Compiler<'_> {
    fn finish(mut self) -> Option<Tables> {
        let Datafill { cells, calls, .. } = self.site.datafill;
        let mut starting = vec![Vec::new(); cells.len()];
        for (index, call) in calls.iter().enumerate() {
            call.origins
                .iter()
                .for_each(|&origin| starting[origin].push(index));
        }

        let mut rows = Vec::with_capacity(cells.len());
        let (mut ordinary, mut by_ci) = (FxHashMap::default(), FxHashMap::default());
        let mut own_cells = Vec::new();
        let is_ordinary = |call: &Call| !call.group.is_emergency(call.service);
        for (cell, entries) in starting.iter_mut().enumerate() {
            let (id, rules) = (self.site.cell_id(cell), self.matcher.for_cell(cell));
            for entry in entries.extract_if(.., |entry| is_ordinary(&calls[*entry])) {
                let group = CallKey::new(calls[entry].service, calls[entry].group.get());
                ordinary.insert((id, group), self.run(&[entry], &rules)?);
            }
        }
        // Apart from those, so that the emergency calls fill few cache lines.
        for (cell, entries) in starting.into_iter().enumerate() {
            let (id, rules) = (self.site.cell_id(cell), self.matcher.for_cell(cell));
            let picks = EmergencyNumber::all().map(|number| pick(calls, &entries, number));
            let run = self.run(&entries, &rules)?;
            let at_home = &self.slots[run.start(Class::subscribed(Nationality::Home))..];
            let at_hand = std::array::from_fn(|pick| at_home[..entries.len()].get(pick).cloned());
            rows.push((
                id,
                Row {
                    run,
                    picks,
                    at_hand,
                },
            ));
            if self.site.has_cell(cell) {
                own_cells.push(id.in_network(id.plmn().unwrap_or(self.site.home.plmn)));
                by_ci
                    .entry(id.ci())
                    .and_modify(|shared| *shared = None)
                    .or_insert(Some(id));
            }
        }

        let by_reference = calls.iter().enumerate().map(|(index, call)| {
            (
                CallKey::new(call.service, call.reference.value()),
                self.direct(index),
            )
        });
        Some(Tables {
            by_reference: by_reference.collect(),
            rows: ByCell::new(rows),
            ordinary,
            by_ci,
            own_cells: own_cells.into(),
            slots: self.slots.into(),
            areas: self.areas.all.into(),
            home: self.site.home,
        })
    }

    /// Adds a slot for each of one cell's `entries`, and a copy of them all for
    /// each class of caller if the rules tell classes apart.
    fn run(&mut self, entries: &[usize], cell_rules: &RuleSet) -> Option<Run> {
        let calls = &self.site.datafill.calls;
        let rules = entries
            .iter()
            .map(|&entry| self.matcher.for_call(&calls[entry]) & cell_rules);
        let rules: Vec<_> = rules.collect();
        let classes = &self.matcher.by_class;
        let alike = rules.iter().all(|rules| {
            rules.is_empty()
                || classes
                    .iter()
                    .all(|class| rules & class == rules & &classes[0])
        });
        let run = Run::new(self.slots.len(), if alike { 0 } else { entries.len() })?;
        for class in classes.iter().take(if alike { 1 } else { Class::COUNT }) {
            for (&entry, rules) in entries.iter().zip(&rules) {
                let Ruling {
                    area,
                    barred,
                    admit,
                } = self.areas.under(entry, rules & class);
                self.slots.push(Slot {
                    area: Arc::clone(&self.areas.all[area]),
                    reference: calls[entry].reference,
                    priority: self.areas.all[area].priority,
                    matched: Matched::of(calls[entry].sector),
                    barred,
                    admit,
                });
            }
        }
        Some(run)
    }

    fn direct(&mut self, entry: usize) -> Direct {
        let call = &self.site.datafill.calls[entry];
        let rules = self.matcher.for_call(call);
        let dispatcher = self
            .areas
            .under(entry, rules & &self.matcher.for_dispatcher);

        // Another MSC does not say in which of its cells the call began, so a
        // rule on cells acts only if it holds in every origin that is not ours.
        let mut elsewhere = call
            .origins
            .iter()
            .filter(|&&cell| !self.site.has_cell(cell))
            .peekable();
        let relayed = match elsewhere.peek() {
            None => dispatcher,
            Some(_) => {
                let rules = rules & &self.matcher.by_class[Class::RELAYED.index()];
                let rules =
                    elsewhere.fold(rules, |rules, &cell| &rules & &self.matcher.for_cell(cell));
                self.areas.under(entry, rules)
            }
        };
        Direct {
            dispatcher: dispatcher.area as u32,
            dispatcher_barred: dispatcher.barred,
            relayed: relayed.area as u32,
        }
    }
}

/// O-3151 §5.1 g and h: the sector's entry, else sector 0's, else the plain
/// one. With no digit dialled the search starts at sector 0 (d).
fn pick(calls: &[Call], entries: &[usize], number: EmergencyNumber) -> u8 {
    let find = |sector: Option<Sector>| {
        let mut entries = entries.iter().map(|&entry| &calls[entry]);
        entries.position(|call| call.group == number.group() && call.sector == sector)
    };
    let steps = [Some(number.digit), Some(Sector::DEFAULT), None];
    let found = steps.into_iter().find_map(find);
    found.map_or(Row::NO_ENTRY, |pick| pick as u8)
}
