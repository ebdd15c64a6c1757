//! From a checked datafill to [`Tables`].

use std::{rc::Rc, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    AreaSet, Notes, Site, Tables,
    areas::{Areas, Ruling},
    flat::Flat,
    layout::{ByCi, Direct, Ordinary, Row, Run, Slot},
};
use crate::{
    datafill::{Budget, Call, CellIndex, Datafill, LoadError, Severity, with_pool},
    ids::{CallKey, EmergencyNumber, GroupId, Sector},
    outcome::Matched,
    rules::{Class, Matcher, RuleSet},
};

impl Tables {
    /// Compiles the datafill for one of its MSCs.
    ///
    /// # Errors
    /// That would pass the default memory budget.
    pub fn compile(site: &Site<'_>) -> Result<Self, LoadError> {
        Self::compile_within(site, &Budget::default())
    }

    /// The same, within what is left of `budget`.
    ///
    /// # Errors
    /// That would pass the budget.
    pub fn compile_within(site: &Site<'_>, budget: &Budget) -> Result<Self, LoadError> {
        let (datafill, before) = (site.datafill, budget.used());
        let help = "keep only this MSC's part of the network";
        budget.take(
            bytes_without_rules(datafill),
            &datafill.sources.name,
            "its tables",
            help,
        )?;
        let compiler = Compiler {
            site,
            areas: with_pool(|| Areas::new(site, budget))?,
            matcher: Matcher::new(datafill),
            slots: Vec::new(),
            relayed: FxHashMap::default(),
        };
        compiler.finish(|| budget.used() - before)
    }
}

/// For each call its area, its claim and its place by reference; for each cell its row; and for
/// each cell of a list, its place there. Lists that calls share are counted as they are made.
fn bytes_without_rules(datafill: &Datafill) -> usize {
    let calls = datafill.calls.iter().map(|call| {
        let ordinary = usize::from(!call.group.is_emergency(call.service));
        520 + 40 * call.cells.len() + (64 + 104 * ordinary) * call.origins.len()
    });
    calls.sum::<usize>() + 200 * datafill.cells.len()
}

struct Compiler<'a> {
    site: &'a Site<'a>,
    areas: Areas<'a>,
    matcher: Matcher<'a>,
    slots: Vec<Slot>,
    /// What [`at_anchor`](Self::at_anchor) has found, by entry.
    relayed: FxHashMap<usize, Rc<RuleSet>>,
}

impl Compiler<'_> {
    fn finish(mut self, bytes: impl FnOnce() -> u64) -> Result<Tables, LoadError> {
        let Datafill { cells, calls, .. } = self.site.datafill;
        let mut starting = vec![Vec::new(); cells.len()];
        for (index, call) in calls.iter().enumerate() {
            call.origins
                .iter()
                .for_each(|&origin| starting[origin].push(index));
        }

        let (mut rows, mut ordinary) = (Vec::with_capacity(cells.len()), Vec::new());
        let (mut own_cells, mut by_ci) = (Vec::new(), FxHashMap::default());
        let is_ordinary = |call: &Call| !call.group.is_emergency(call.service);
        for (index, mut entries) in starting.into_iter().enumerate() {
            let (cell, rules) = (self.site.cell_id(index), self.matcher.for_cell(index));
            for entry in entries.extract_if(.., |entry| is_ordinary(&calls[*entry])) {
                let group = CallKey::new(calls[entry].service, calls[entry].group.get());
                let run = self.run(index, &[entry], &rules)?;
                ordinary.push(Ordinary { cell, group, run });
            }
            rows.push(self.row(index, &entries, &rules)?);
            if self.site.has_cell(index) {
                own_cells.push(cell.named(self.site.home.plmn));
                let named = by_ci.entry(cell.ci());
                named
                    .and_modify(|shared| *shared = None)
                    .or_insert(Some(cell));
            }
        }

        let by_reference = (0..calls.len()).map(|entry| self.direct(entry));
        let by_reference = by_reference.collect::<Result<Vec<_>, _>>()?;
        let admitted = GroupId::EMERGENCIES.map(|group| {
            let classes = Class::all().filter(|&class| self.matcher.admits(group, class));
            classes.fold(0, |bits, class| bits | 1 << class.index())
        });
        Ok(Tables {
            notes: Arc::new(Notes::new(self.site, bytes())),
            references: by_reference.iter().map(|direct| direct.key).collect(),
            by_reference: Flat::new(by_reference),
            rows: Flat::new(rows),
            ordinary: Flat::new(ordinary),
            by_ci: Flat::new(by_ci.into_iter().map(|(ci, cell)| ByCi(ci, cell)).collect()),
            admitted,
            own_cells: own_cells.into(),
            slots: self.slots.into(),
            areas: AreaSet::new(self.areas.all),
            home: self.site.home,
        })
    }

    fn row(
        &mut self,
        cell: CellIndex,
        entries: &[usize],
        rules: &RuleSet,
    ) -> Result<Row, LoadError> {
        let calls = &self.site.datafill.calls;
        Ok(Row {
            run: self.run(cell, entries, rules)?,
            picks: EmergencyNumber::all().map(|number| {
                let steps = [Some(number.digit), Some(Sector::DEFAULT), None];
                pick(calls, entries, number.group(), &steps)
            }),
            cell: self.site.cell_id(cell),
        })
    }

    /// Adds a slot for each of one cell's `entries`, and as many again for each
    /// further class of caller if the rules tell classes apart.
    fn run(
        &mut self,
        cell: CellIndex,
        entries: &[usize],
        cell_rules: &RuleSet,
    ) -> Result<Run, LoadError> {
        let calls = &self.site.datafill.calls;
        let rules = entries
            .iter()
            .map(|&entry| self.matcher.for_call(&calls[entry]) & cell_rules);
        let rules: Vec<_> = rules.collect();
        let at_anchor = entries
            .iter()
            .zip(&rules)
            .map(|(&entry, rules)| self.at_anchor(entry, cell, rules));
        let at_anchor = at_anchor.collect::<Result<Vec<_>, _>>()?;
        let classes = &self.matcher.by_class;
        let alike = rules
            .iter()
            .all(|rules| !rules.meets(&self.matcher.selective));
        let run = Run::new(self.slots.len(), if alike { 0 } else { entries.len() });
        let run = run.ok_or_else(|| too_many_answers(self.site.datafill))?;
        if !alike {
            // The list is doubled as it grows, and copied at the end.
            self.areas
                .take(3 * size_of::<Slot>() * entries.len() * Class::COUNT)?;
        }
        for class in classes.iter().take(if alike { 1 } else { Class::COUNT }) {
            for ((&entry, rules), at_anchor) in entries.iter().zip(&rules).zip(&at_anchor) {
                let later: &[_] = match Matched::of(calls[entry].sector) {
                    Matched::Sector => &[Some(Sector::DEFAULT), None],
                    Matched::Default => &[None],
                    Matched::Plain => &[],
                };
                self.slots.push(Slot {
                    next: pick(calls, entries, calls[entry].group, later),
                    ..slot(
                        &mut self.areas,
                        entry,
                        &(rules & class),
                        at_anchor.as_deref(),
                    )?
                });
            }
        }
        Ok(run)
    }

    /// The rules by which the anchor calls dispatchers, if `cell` is not its own and that matters.
    fn at_anchor(
        &mut self,
        entry: usize,
        cell: CellIndex,
        rules: &RuleSet,
    ) -> Result<Option<Rc<RuleSet>>, LoadError> {
        let (datafill, matcher) = (self.site.datafill, &self.matcher);
        let call = &datafill.calls[entry];
        let adds = rules.meets(&matcher.adding);
        let Some(anchor) = adds.then(|| self.site.relays_to(call, cell)).flatten() else {
            return Ok(None);
        };
        if !self.relayed.contains_key(&entry) {
            self.areas.take(96 + datafill.rules.len() / 8)?;
            let rules = matcher.for_relayed(call, |cell| datafill.msc_has(anchor, cell));
            self.relayed
                .extend(rules.map(|rules| (entry, Rc::new(rules))));
        }
        Ok(self.relayed.get(&entry).cloned())
    }

    fn direct(&mut self, entry: usize) -> Result<Direct, LoadError> {
        let call = &self.site.datafill.calls[entry];
        let rules = &self.matcher.for_call(call);
        let dispatcher = slot(
            &mut self.areas,
            entry,
            &(rules & &self.matcher.for_dispatcher),
            None,
        )?;

        let relayed = match self
            .matcher
            .for_relayed(call, |cell| self.site.has_cell(cell))
        {
            None => dispatcher.clone(),
            Some(rules) => slot(&mut self.areas, entry, &rules, None)?,
        };
        Ok(Direct {
            key: dispatcher.area.key(),
            dispatcher,
            relayed,
        })
    }
}

/// Until the tables are bound, a slot's claim is the number of its entry.
fn slot(
    areas: &mut Areas<'_>,
    entry: usize,
    rules: &RuleSet,
    at_anchor: Option<&RuleSet>,
) -> Result<Slot, LoadError> {
    let Ruling {
        area,
        barred,
        admit,
    } = areas.under(entry, rules, at_anchor)?;
    let area = Arc::clone(&areas.all[area]);
    Ok(Slot {
        matched: Matched::of(area.sector),
        area,
        claim: entry as u32,
        barred,
        admit,
        next: Row::NO_ENTRY,
    })
}

fn too_many_answers(datafill: &Datafill) -> LoadError {
    LoadError::Invalid(vec![datafill.sources.finding(
        datafill.network.place,
        Severity::Error,
        "too-large",
        "origins and rules together make more than 134 million answers",
        "list fewer origins, or use fewer rules on `imsi` and `subscriber`",
    )])
}

/// O-3151 §5.1 g and h: the first of `steps` that has an entry. They are the sector
/// dialled, sector 0 (where the search starts if none was, d), and the plain entry.
fn pick(calls: &[Call], entries: &[usize], group: GroupId, steps: &[Option<Sector>]) -> u8 {
    let found = steps.iter().find_map(|&sector| {
        let mut entries = entries.iter().map(|&entry| &calls[entry]);
        entries.position(|call| call.group == group && call.sector == sector)
    });
    found.map_or(Row::NO_ENTRY, |pick| pick as u8)
}
