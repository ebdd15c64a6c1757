//! Makes the [`Area`]s: one for each call, and one more for each different set
//! of rules that acts on it. Equal parts are shared.

use std::{borrow::Cow, collections::hash_map::Entry, sync::Arc};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Site;
use crate::{
    area::{
        AppliedRule, Area, BscText, Coverage, Dispatcher, Effects, Msc, Rights, Routing, Source,
        Text,
    },
    datafill::{Budget, Call, DispatcherIndex, LoadError, MscIndex, Place, Rule, walk::distinct},
    ids::{CellId, Digits, Priority},
    numbering,
    rules::{RuleSet, Verdict},
};

/// An area, and what its rules say of the caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ruling {
    pub area: usize,
    pub barred: bool,
    pub admit: bool,
}

/// The number of a list of rules, and what they do.
type Numbered<'a> = (usize, Verdict<'a>, Arc<Effects>);

pub(super) struct Areas<'a> {
    /// The first ones are the datafill's calls, in order and without rules.
    pub all: Vec<Arc<Area>>,
    site: &'a Site<'a>,
    files: Vec<Text>,
    called: FxHashMap<Cow<'a, [DispatcherIndex]>, Arc<[Dispatcher]>>,
    /// By the list of rules.
    verdicts: FxHashMap<Box<[u32]>, Arc<Numbered<'a>>>,
    /// By the numbers of the call and of the verdict, and whether the call is relayed.
    rulings: FxHashMap<(usize, usize, bool), Ruling>,
    budget: &'a Budget,
    dispatchers: Vec<Dispatcher>,
    rules: Vec<AppliedRule>,
}

impl<'a> Areas<'a> {
    pub(super) fn new(site: &'a Site<'a>, budget: &'a Budget) -> Result<Self, LoadError> {
        let datafill = site.datafill;
        let dispatchers = datafill.dispatchers.iter().map(|dispatcher| Dispatcher {
            name: Text::new(&dispatcher.name),
            number: site.number(dispatcher.number).into(),
        });
        let mut areas = Self {
            all: Vec::new(),
            site,
            budget,
            files: datafill
                .sources
                .files
                .iter()
                .map(|file| Text::new(&file.name))
                .collect(),
            called: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            rulings: FxHashMap::default(),
            dispatchers: dispatchers.collect(),
            rules: Vec::new(),
        };
        let rules = datafill.rules.iter().map(|rule| AppliedRule {
            name: Text::new(&rule.name),
            source: areas.source(rule.place),
        });
        areas.rules = rules.collect();

        let mscs = datafill.mscs.iter().map(|msc| Msc {
            name: Text::new(&msc.name),
            address: msc.address.map(Into::into),
            numbering: msc.numbering,
        });
        let mscs: Vec<_> = mscs.collect();
        let (mut routings, mut rights) = (FxHashMap::default(), FxHashMap::default());
        let mut shared = Vec::with_capacity(datafill.calls.len());
        for call in &datafill.calls {
            let routing = match routings.entry(site.routing(call)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let (anchor, relays) = new.key();
                    areas.take_for_list(size_of::<Msc>(), 1 + relays.len())?;
                    let msc = |&index: &MscIndex| mscs[index].clone();
                    let routing =
                        Routing::new(anchor.as_ref().map(msc), relays.iter().map(msc).collect());
                    new.insert(routing)
                }
            };
            let rights =
                match rights.entry((&call.may_initiate, &call.may_terminate, &call.dispatchers)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let entitled = call.may_initiate.len()
                            + call.may_terminate.len()
                            + call.dispatchers.len();
                        areas.take_for_list(4 * size_of::<Digits>(), entitled)?;
                        new.insert(areas.rights(call))
                    }
                };
            shared.push((
                routing.clone(),
                Arc::clone(rights),
                areas.called(call, &[])?,
            ));
        }
        let cells = Cells::new(site);
        let all =
            datafill
                .calls
                .par_iter()
                .zip(shared)
                .map(|(call, (routing, rights, dispatchers))| {
                    Arc::new(Area {
                        service: call.service,
                        reference: call.reference,
                        group: call.group,
                        sector: call.sector,
                        priority: level_here(call.priority, routing.as_deref()),
                        channel: call.channel,
                        no_activity_s: call.no_activity_s.unwrap_or(0),
                        coverage: cells.coverage(call),
                        routing,
                        rights,
                        dispatchers,
                        number: numbering::of_call(call.service, call.reference).c_text(),
                        effects: None,
                        source: areas.source(call.place),
                    })
                });
        areas.all = all.collect();
        Ok(areas)
    }

    /// The area of the call at index `call` once `rules` have acted on it.
    /// Only the anchor calls dispatchers, so at a relay they follow the rules `at_anchor`.
    pub(super) fn under(
        &mut self,
        call: usize,
        rules: &RuleSet,
        at_anchor: Option<&RuleSet>,
    ) -> Result<Ruling, LoadError> {
        let all = &self.site.datafill.rules;
        let mut rules = Cow::Borrowed(rules);
        if let Some(at_anchor) = at_anchor {
            let skipped = rules.iter().filter(|&rule| !at_anchor.contains(rule));
            let idle: Vec<_> = skipped.filter(|&rule| only_adds(&all[rule])).collect();
            idle.into_iter()
                .for_each(|rule| rules.to_mut().remove(rule));
        }
        if rules.is_empty() {
            return Ok(Ruling {
                area: call,
                barred: false,
                admit: false,
            });
        }
        let (number, verdict, effects) = &*self.verdict(&rules)?;
        let key = (call, *number, at_anchor.is_some());
        if let Some(&known) = self.rulings.get(&key) {
            return Ok(known);
        }
        let entry = &self.site.datafill.calls[call];
        self.take(size_of::<Area>() + 160)?;
        let calling = at_anchor.map(|rules| Verdict::of(rules.iter().map(|rule| &all[rule])));
        let area = Area {
            priority: level_here(
                verdict.priority.or(entry.priority),
                self.all[call].routing.as_deref(),
            ),
            dispatchers: self.called(entry, &calling.as_ref().unwrap_or(verdict).dispatchers)?,
            effects: Some(Arc::clone(effects)),
            // Its cells are shared, unless they are few.
            ..Area::clone(&self.all[call])
        };
        let ruling = Ruling {
            area: self.all.len(),
            barred: verdict.barred,
            admit: verdict.admit && entry.group.is_emergency(entry.service),
        };
        self.all.push(Arc::new(area));
        self.rulings.insert(key, ruling);
        Ok(ruling)
    }

    fn verdict(&mut self, rules: &RuleSet) -> Result<Arc<Numbered<'a>>, LoadError> {
        let list: Box<[_]> = rules.iter().map(|index| index as u32).collect();
        if let Some(known) = self.verdicts.get(&list) {
            return Ok(Arc::clone(known));
        }
        let verdict = Verdict::of(rules.iter().map(|index| &self.site.datafill.rules[index]));
        let frmcs_group = verdict.frmcs_group.map_or(0, str::len);
        self.take(
            300 + (size_of::<AppliedRule>() + 4) * list.len()
                + 16 * verdict.dispatchers.len()
                + frmcs_group,
        )?;
        let effects = Effects {
            rules: list
                .iter()
                .map(|&index| self.rules[index as usize].clone())
                .collect(),
            frmcs_group: verdict.frmcs_group.map(Text::new),
        };
        let made = Arc::new((self.verdicts.len(), verdict, Arc::new(effects)));
        self.verdicts.insert(list, Arc::clone(&made));
        Ok(made)
    }

    /// Asks the budget for what rules add to the tables.
    pub(super) fn take(&self, bytes: usize) -> Result<(), LoadError> {
        let help = "use fewer rules that single out cells or callers, or join them with a tag";
        (self.budget).take(
            bytes,
            &self.site.datafill.sources.name,
            "the results of its rules",
            help,
        )
    }

    /// Asks the budget for a list that calls share, and for the key by which it is found.
    fn take_for_list(&self, item_bytes: usize, items: usize) -> Result<(), LoadError> {
        let (bytes, name) = (
            256 + (item_bytes + 16) * items,
            &self.site.datafill.sources.name,
        );
        self.budget.take(
            bytes,
            name,
            "its tables",
            "keep only this MSC's part of the network",
        )
    }

    fn called(
        &mut self,
        call: &'a Call,
        added: &[DispatcherIndex],
    ) -> Result<Arc<[Dispatcher]>, LoadError> {
        let mut called = Cow::from(&call.dispatchers);
        if !added.is_empty() {
            called = distinct([&call.dispatchers, added].concat()).into();
        }
        if let Some(known) = self.called.get(&called) {
            return Ok(Arc::clone(known));
        }
        if added.is_empty() {
            self.take_for_list(size_of::<Dispatcher>(), called.len())?;
        } else {
            self.take(160 + (size_of::<Dispatcher>() + 16) * called.len())?;
        }
        let list: Arc<[_]> = called
            .iter()
            .map(|&one| self.dispatchers[one].clone())
            .collect();
        self.called.insert(called, Arc::clone(&list));
        Ok(list)
    }

    fn rights(&self, call: &Call) -> Arc<Rights> {
        let numbers = |list: &[DispatcherIndex]| {
            let numbers = list.iter().map(|&one| self.dispatchers[one].number());
            numbers
                .flat_map(|number| self.site.calling_numbers(number))
                .collect()
        };
        Arc::new(Rights {
            may_initiate: numbers(&call.may_initiate),
            may_terminate: numbers(&call.may_terminate),
            other_forms: (call
                .may_initiate
                .iter()
                .chain(&call.may_terminate)
                .chain(&call.dispatchers))
            .map(|&one| self.dispatchers[one].number())
            .flat_map(|first| {
                self.site
                    .calling_numbers(first)
                    .skip(1)
                    .map(move |other| (other, first))
            })
            .collect(),
        })
    }

    fn source(&self, place: Place) -> Source {
        let file = self.files[place.file as usize].clone();
        Source {
            file,
            line: self.site.datafill.sources.line(place),
        }
    }
}

fn only_adds(Rule { then, .. }: &Rule) -> bool {
    then.bar.is_none()
        && then.priority.is_none()
        && then.frmcs_group.is_none()
        && then.admit.is_none()
}

/// A relay is outside the anchor.
fn level_here(priority: Option<Priority>, routing: Option<&Routing>) -> Option<Priority> {
    match routing.is_some_and(|routing| routing.anchor.is_some()) {
        true => priority.map(Priority::outside),
        false => priority,
    }
}

/// Each cell's identity and, if it is this MSC's, its place among the `bscs`.
struct Cells {
    cells: Vec<(CellId, Option<usize>)>,
    bscs: Vec<Option<BscText>>,
}

impl Cells {
    fn new(site: &Site<'_>) -> Self {
        let (mut known, mut bscs) = (FxHashMap::default(), Vec::new());
        let declared = site.datafill.bscs.iter();
        let addresses: FxHashMap<_, _> = declared
            .map(|bsc| (&*bsc.name, bsc.address.as_deref()))
            .collect();
        let cells = site.datafill.cells.iter().enumerate().map(|(index, cell)| {
            let bsc = site.has_cell(index).then(|| {
                *known.entry(cell.bsc.as_deref()).or_insert_with_key(|name| {
                    bscs.push(
                        name.map(|name| BscText::new(name, addresses.get(name).copied().flatten())),
                    );
                    bscs.len() - 1
                })
            });
            (site.cell_id(index), bsc)
        });
        Self {
            cells: cells.collect(),
            bscs,
        }
    }

    fn coverage(&self, call: &Call) -> Coverage {
        let cells = call.cells.iter().map(|&cell| self.cells[cell]);
        let mut own: Vec<_> = cells
            .clone()
            .filter_map(|(id, bsc)| Some((bsc?, id)))
            .collect();
        own.sort_by_key(|&(bsc, _)| bsc);
        let own: Vec<_> = own
            .into_iter()
            .map(|(bsc, id)| (self.bscs[bsc].as_ref(), id))
            .collect();
        Coverage::new(cells.map(|(id, _)| id).collect(), &own)
    }
}
