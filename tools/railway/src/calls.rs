//! What the register answers to each emergency number, by the datafill's indices.

use std::{borrow::Cow, iter::repeat_with, sync::OnceLock};

use erec::{
    Area, GroupId, Sector, Service,
    unstable::{
        EmergencyNumber, Tables,
        datafill::{Call, CellIndex, Datafill, DispatcherIndex},
    },
};
use rustc_hash::FxHashMap;

use crate::{
    compiled::{Compiled, SUBSCRIBED},
    sets::{common, sorted},
};

/// An index into [`Datafill::calls`].
pub type CallIndex = usize;

/// Every list here is sorted.
pub struct Calls<'a> {
    /// The model.
    pub datafill: &'a Datafill,
    /// Its tables.
    pub compiled: &'a Compiled<'a>,
    /// For each call, the cells that hear it.
    pub areas: Vec<Vec<CellIndex>>,
    /// For each emergency call, the origins in which some number reaches it.
    pub starts: Vec<Vec<CellIndex>>,
    /// For each cell, the call that each [`EmergencyNumber`] reaches.
    answers: Vec<[Option<u32>; EmergencyNumber::COUNT]>,
    /// For each call, the dispatchers that its entry lists.
    listed: Vec<Vec<DispatcherIndex>>,
    dispatchers: FxHashMap<&'a str, DispatcherIndex>,
    /// The other MSCs' tables, compiled when they come to be needed.
    anchors: Vec<OnceLock<Option<Tables>>>,
}

impl<'a> Calls<'a> {
    /// Dials every emergency number in every cell.
    pub fn new(compiled: &'a Compiled<'a>) -> Self {
        let datafill = compiled.datafill;
        let names = datafill.dispatchers.iter().map(|one| &*one.name);
        let all = datafill.calls.iter();
        let mut calls = Self {
            datafill,
            compiled,
            areas: all.clone().map(|call| sorted(call.cells.clone())).collect(),
            starts: vec![Vec::new(); datafill.calls.len()],
            answers: vec![Default::default(); datafill.cells.len()],
            listed: all.map(|call| sorted(call.dispatchers.clone())).collect(),
            dispatchers: names.zip(0..).collect(),
            anchors: Vec::from_iter(repeat_with(OnceLock::new).take(datafill.mscs.len())),
        };
        let by_reference = calls
            .emergencies()
            .map(|(index, call)| (call.reference, index));
        let by_reference: FxHashMap<_, _> = by_reference.collect();
        let numbers = EmergencyNumber::all();
        for (cell, answers) in calls.answers.iter_mut().enumerate() {
            for number in numbers {
                let dialled = (Service::Vgcs, dialled(number.group(), number.digit));
                let Some(answer) = compiled.answer(cell, dialled, SUBSCRIBED[0]) else {
                    continue;
                };
                let call = by_reference[&answer.area.reference()];
                answers[number.index()] = Some(call as u32);
                if calls.starts[call].last() != Some(&cell) {
                    calls.starts[call].push(cell);
                }
            }
        }
        calls
    }

    /// The 299 and 599 calls.
    pub fn emergencies(&self) -> impl Iterator<Item = (CallIndex, &'a Call)> + use<'a> {
        let calls = self.datafill.calls.iter().enumerate();
        calls.filter(|(_, call)| call.group.is_emergency(call.service))
    }

    /// The call that a mobile in `cell` gets for `group` behind `digit`.
    pub fn answer(&self, cell: CellIndex, group: GroupId, digit: Sector) -> Option<CallIndex> {
        let first = if group == GroupId::TRAIN_EMERGENCY {
            0
        } else {
            10
        };
        self.answers[cell][first + usize::from(digit.get())].map(|call| call as usize)
    }

    /// The call that a train without a sector gets in `cell`.
    pub fn default(&self, cell: CellIndex, group: GroupId) -> Option<CallIndex> {
        self.answer(cell, group, Sector::DEFAULT)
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
        let anchor = self.datafill.anchor(call).filter(|&msc| msc != here)?;
        let name = &self.datafill.mscs[anchor].name;
        let compile = || Some(Compiled::new(self.datafill, Some(name)).ok()?.tables);
        let tables = self.anchors[anchor].get_or_init(compile).as_ref()?;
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

/// What is dialled for `group` behind `digit`, such as 7299; with 0, the group alone.
pub fn dialled(group: GroupId, digit: Sector) -> u32 {
    1000 * u32::from(digit.get()) + group.get()
}
