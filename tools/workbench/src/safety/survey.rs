//! What the checks look up: the tables' answers and the track, by index.

use std::{borrow::Cow, cell::OnceCell, iter::repeat_with};

use erec::{
    Area, GroupId, Sector, Service,
    unstable::{
        EmergencyNumber,
        datafill::{Call, CellIndex, Datafill, DispatcherIndex},
    },
};
use erec_node::broadcast::cell_sectors;
use rustc_hash::FxHashMap;

use crate::{
    compiled::{Compiled, SUBSCRIBED},
    sets::{common, sorted},
};

/// An index into [`Datafill::calls`].
pub type CallIndex = usize;
/// An index into [`Survey::line_names`].
pub type Line = usize;

/// Every list here is sorted.
pub struct Survey<'a> {
    pub datafill: &'a Datafill,
    pub compiled: &'a Compiled<'a>,
    pub cells: Vec<CellFacts>,
    /// For each call, the cells that hear it.
    pub areas: Vec<Vec<CellIndex>>,
    /// For each emergency call, the origins in which some number reaches it.
    pub starts: Vec<Vec<CellIndex>>,
    pub line_names: Vec<&'a str>,
    /// For each call, the dispatchers that its entry lists.
    listed: Vec<Vec<DispatcherIndex>>,
    dispatchers: FxHashMap<&'a str, DispatcherIndex>,
    /// The other MSCs' tables, compiled if a check comes to need them.
    anchors: Vec<OnceCell<Option<Compiled<'a>>>>,
}

#[derive(Clone, Default)]
pub struct CellFacts {
    /// The call that each [`EmergencyNumber`] reaches.
    answers: [Option<u32>; EmergencyNumber::COUNT],
    /// The sectors that trains here may have active.
    pub active: Sectors,
    /// Whichever of the two cells says so: track runs both ways.
    pub neighbours: Vec<CellIndex>,
    pub lines: Vec<Line>,
    /// The lines that are known to have a sector other than 0 here.
    pub line_sectors: Vec<(Line, Sector)>,
}

impl CellFacts {
    /// The call that a mobile here gets for `group` behind `digit`.
    pub fn answer(&self, group: GroupId, digit: Sector) -> Option<CallIndex> {
        let first = if group == GroupId::TRAIN_EMERGENCY {
            0
        } else {
            10
        };
        self.answers[first + usize::from(digit.get())].map(|call| call as usize)
    }

    /// Whether the datafill says where its track leads.
    pub fn is_mapped(&self) -> bool {
        !self.neighbours.is_empty() && !self.lines.is_empty()
    }

    pub fn lines_with(&self, digit: Sector) -> Vec<Line> {
        let lines = self.line_sectors.iter().filter(|&&(_, has)| has == digit);
        lines.map(|&(line, _)| line).collect()
    }
}

/// A set of the sectors 1 to 9.
#[derive(Clone, Copy, Default)]
pub struct Sectors(u16);

impl Sectors {
    pub fn insert(&mut self, sector: Sector) {
        self.0 |= 1 << sector.get() & !1;
    }

    pub fn has(self, sector: Sector) -> bool {
        self.0 >> sector.get() & 1 != 0
    }

    /// Those whose trains ignore a call that is notified with `digit` (O-3151 §2.2 b 3 ii).
    pub fn deaf_to(self, digit: Sector) -> impl Iterator<Item = Sector> {
        selective().filter(move |&own| self.has(own) && digit != own && digit != Sector::DEFAULT)
    }
}

/// The sectors 1 to 9.
pub fn selective() -> impl Iterator<Item = Sector> {
    (1..=9).flat_map(Sector::new)
}

/// A call's sector, unless it is the default or a plain entry.
pub fn own_sector(call: &Call) -> Option<Sector> {
    call.sector.filter(|&sector| sector != Sector::DEFAULT)
}

impl<'a> Survey<'a> {
    pub fn new(compiled: &'a Compiled<'a>) -> Self {
        let datafill = compiled.datafill;
        let names = datafill.dispatchers.iter().map(|one| &*one.name);
        let areas = datafill.calls.iter().map(|call| sorted(call.cells.clone()));
        let listed = datafill
            .calls
            .iter()
            .map(|call| sorted(call.dispatchers.clone()));
        let mut survey = Self {
            datafill,
            compiled,
            cells: vec![CellFacts::default(); datafill.cells.len()],
            areas: areas.collect(),
            starts: vec![Vec::new(); datafill.calls.len()],
            line_names: Vec::new(),
            listed: listed.collect(),
            dispatchers: names.zip(0..).collect(),
            anchors: Vec::from_iter(repeat_with(OnceCell::new).take(datafill.mscs.len())),
        };
        for (facts, sectors) in survey.cells.iter_mut().zip(cell_sectors(datafill)) {
            for sector in sectors.iter() {
                facts.active.insert(sector);
            }
        }
        survey.dial_everywhere();
        survey.follow_track();
        survey
    }

    fn dial_everywhere(&mut self) {
        let calls = self.emergency_calls();
        let by_reference: FxHashMap<_, _> =
            calls.map(|(index, call)| (call.reference, index)).collect();
        let numbers = EmergencyNumber::all();
        for (cell, facts) in self.cells.iter_mut().enumerate() {
            for number in numbers {
                let dialled = (Service::Vgcs, dialled(number.group(), number.digit));
                let Some(answer) = self.compiled.answer(cell, dialled, SUBSCRIBED[0]) else {
                    continue;
                };
                let call = by_reference[&answer.area.reference()];
                facts.answers[number.index()] = Some(call as u32);
                if self.starts[call].last() != Some(&cell) {
                    self.starts[call].push(cell);
                }
            }
        }
    }

    fn follow_track(&mut self) {
        let mut lines = FxHashMap::default();
        for (index, cell) in self.datafill.cells.iter().enumerate() {
            for &other in cell.neighbours.iter().filter(|&&other| other != index) {
                self.cells[index].neighbours.push(other);
                self.cells[other].neighbours.push(index);
            }
            let mut line = |name: &'a String| {
                *lines.entry(name).or_insert_with(|| {
                    self.line_names.push(name);
                    self.line_names.len() - 1
                })
            };
            let facts = &mut self.cells[index];
            facts.lines = sorted(cell.lines.iter().map(&mut line));
            let digits = cell
                .line_sectors
                .iter()
                .filter(|(_, digit)| digit.get() != 0);
            facts.line_sectors = sorted(digits.map(|(name, digit)| (line(name), *digit)));
        }
        for facts in &mut self.cells {
            facts.neighbours = sorted(std::mem::take(&mut facts.neighbours));
        }
    }

    pub fn emergency_calls(&self) -> impl Iterator<Item = (CallIndex, &'a Call)> + use<'a> {
        let calls = self.datafill.calls.iter().enumerate();
        calls.filter(|(_, call)| call.group.is_emergency(call.service))
    }

    /// The call that a train without a sector gets in `cell`.
    pub fn default(&self, cell: CellIndex, group: GroupId) -> Option<CallIndex> {
        self.cells[cell].answer(group, Sector::DEFAULT)
    }

    /// The dispatchers who are called when `call` starts in `origin`, whoever
    /// the subscriber is.
    pub fn called(&self, call: CallIndex, origin: CellIndex) -> Cow<'_, [DispatcherIndex]> {
        let (call, listed) = (&self.datafill.calls[call], &self.listed[call]);
        let digit = call.sector.unwrap_or(Sector::DEFAULT);
        let number = (Service::Vgcs, dialled(call.group, digit));
        let answers = SUBSCRIBED.map(|caller| self.compiled.answer(origin, number, caller));
        let areas = answers.iter().flatten().map(|answer| answer.area);
        if areas
            .clone()
            .any(|area| area.dispatchers().len() == listed.len())
        {
            return listed.into();
        }
        // Rules have added some. Only the anchor calls dispatchers, and of a
        // call that began elsewhere it knows too little to apply every rule.
        if let Some(area) = self.at_anchor(call, origin) {
            return self.called_in(area).into();
        }
        let lists = areas.map(|area| self.called_in(area));
        let called = lists.reduce(|all, one| common(&all, &one).collect());
        called.unwrap_or_default().into()
    }

    /// The call as its anchor sees it, if that is not the MSC of `origin`.
    fn at_anchor(&self, call: &Call, origin: CellIndex) -> Option<&Area> {
        let here = self.datafill.cells[origin].msc?;
        let anchor = self.compiled.site.anchor(call).filter(|&msc| msc != here)?;
        let name = &self.datafill.mscs[anchor].name;
        let compile = || Compiled::new(self.datafill, Some(name)).ok();
        let tables = &self.anchors[anchor].get_or_init(compile).as_ref()?.tables;
        tables.answer_other_msc(call.service, call.reference)
    }

    fn called_in(&self, area: &Area) -> Vec<DispatcherIndex> {
        sorted(
            area.dispatchers()
                .iter()
                .map(|one| self.dispatchers[one.name()]),
        )
    }
}

pub fn dialled(group: GroupId, digit: Sector) -> u32 {
    1000 * u32::from(digit.get()) + group.get()
}
