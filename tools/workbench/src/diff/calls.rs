//! Starts every call in both datafills, and gathers the starts that differ alike.

use std::{collections::BTreeMap, ptr, sync::Arc};

use erec::{
    Area, CellId, Service,
    unstable::{
        EmergencyNumber,
        datafill::{CellIndex, Nationality, Standing},
    },
};
use erec_railway::{Caller, SUBSCRIBED, dialled};
use rustc_hash::FxHashMap;

use super::{
    CallChange, Delta, MAX_LISTED, delta,
    side::{Side, keys_of_both},
};
use crate::sets::sorted;

/// An index into [`Comparison::deltas`].
type DeltaIndex = usize;
/// A bit for each of [`Comparison::callers`]; none for all that get through.
type Callers = u16;
type Answers<'a> = (Option<&'a Area>, Option<&'a Area>);

struct Comparison<'a> {
    old: &'a Side<'a>,
    new: &'a Side<'a>,
    callers: Vec<Caller>,
    /// By the addresses of two areas, so that each pair is compared once.
    compared: FxHashMap<[*const Area; 2], Option<DeltaIndex>>,
    deltas: Vec<Arc<Delta>>,
    delta_indices: FxHashMap<(Service, Arc<Delta>), DeltaIndex>,
    cells_left: usize,
    changes: Vec<CallChange>,
    change_indices: FxHashMap<(DeltaIndex, Callers, Vec<u32>), usize>,
    /// For each delta, the first change in which all callers meet it.
    firsts: FxHashMap<DeltaIndex, usize>,
}

pub fn compare(old: &Side<'_>, new: &Side<'_>) -> Vec<CallChange> {
    let has_rules = !old.datafill.rules.is_empty() || !new.datafill.rules.is_empty();
    let standings = [
        Standing::Subscribed,
        Standing::NotSubscribed,
        Standing::Unknown,
    ];
    let everyone = standings.map(|standing| SUBSCRIBED.map(|(_, imsi)| (standing, imsi)));
    let mut comparison = Comparison {
        old,
        new,
        // Only rules tell callers apart.
        callers: if has_rules {
            everyone.concat()
        } else {
            vec![SUBSCRIBED[0]]
        },
        compared: FxHashMap::default(),
        deltas: Vec::new(),
        delta_indices: FxHashMap::default(),
        cells_left: MAX_LISTED,
        changes: Vec::new(),
        change_indices: FxHashMap::default(),
        firsts: FxHashMap::default(),
    };
    for cell in keys_of_both(&old.cells, &new.cells) {
        comparison.mobiles_in(cell);
    }
    for call in keys_of_both(&old.calls, &new.calls) {
        comparison.by_reference(call);
    }
    let mut changes = comparison.changes;
    changes.sort_by_key(|change| (change.delta.effect, !change.delta.emergency));
    changes
}

impl<'a> Comparison<'a> {
    fn mobiles_in(&mut self, id: CellId) {
        let (old, new) = (self.old, self.new);
        let (before, after) = (old.cells.get(&id).copied(), new.cells.get(&id).copied());
        let ordinary = |side: &'a Side<'a>, cell: Option<CellIndex>| {
            cell.into_iter()
                .flat_map(move |cell| side.ordinary[cell].iter().copied())
        };
        let emergency =
            EmergencyNumber::all().map(|one| (Service::Vgcs, dialled(one.group(), one.digit)));
        let numbers = emergency
            .into_iter()
            .chain(sorted(ordinary(old, before).chain(ordinary(new, after))));

        let mut met = BTreeMap::<_, Vec<_>>::new();
        let (mut entries, mut deltas) = (None, Vec::new());
        for number in numbers {
            // Most digits fall back to one entry. Its callers are tried once.
            let usual = [(old, before), (new, after)].map(|(side, cell)| {
                let answer = side.compiled.answer(cell?, number, SUBSCRIBED[0])?;
                Some(answer.area.reference())
            });
            if entries.replace((number.0, usual)) != Some((number.0, usual)) {
                deltas = self.for_each_caller((before, after), number);
            }
            for &(delta, callers) in &deltas {
                met.entry((delta, callers, number.0))
                    .or_default()
                    .push(number.1);
            }
        }
        for ((delta, callers, service), numbers) in met {
            self.change(service, delta, callers, numbers)
                .origins
                .push(id);
        }
    }

    /// What differs for one number in one cell, and for whom.
    fn for_each_caller(
        &mut self,
        (before, after): (Option<CellIndex>, Option<CellIndex>),
        number: (Service, u32),
    ) -> Vec<(DeltaIndex, Callers)> {
        let (mut through, mut by_delta) = (0, BTreeMap::<_, Callers>::new());
        for index in 0..self.callers.len() {
            let caller = self.callers[index];
            let answers = (
                accepted(self.old, before, number, caller),
                accepted(self.new, after, number, caller),
            );
            through |= Callers::from(answers.0.or(answers.1).is_some()) << index;
            if let Some(delta) = self.delta(answers) {
                *by_delta.entry(delta).or_default() |= 1 << index;
            }
        }
        // A change for strangers alone must not read as one for everybody.
        let named = |callers| {
            if callers == through && callers & 1 != 0 {
                0
            } else {
                callers
            }
        };
        by_delta
            .into_iter()
            .map(|(delta, callers)| (delta, named(callers)))
            .collect()
    }

    fn by_reference(&mut self, key: (Service, u32)) {
        let reference =
            |side: &Side<'_>| Some(side.datafill.calls[*side.calls.get(&key)?].reference);
        let dispatcher = |side: &'a Side<'a>| {
            let answer = side
                .compiled
                .tables
                .answer_dispatcher(key.0, reference(side)?)?;
            (!answer.barred).then_some(answer.area)
        };
        let other_msc = |side: &'a Side<'a>| {
            let area = side
                .compiled
                .tables
                .answer_other_msc(key.0, reference(side)?)?;
            (area.anchor().is_some() || !area.relays().is_empty()).then_some(area)
        };
        if let Some(delta) = self.delta((dispatcher(self.old), dispatcher(self.new))) {
            self.first_change(key.0, delta).by_dispatcher = true;
        }
        if let Some(delta) = self.delta((other_msc(self.old), other_msc(self.new))) {
            self.first_change(key.0, delta).by_other_msc = true;
        }
    }

    fn delta(&mut self, (before, after): Answers<'_>) -> Option<DeltaIndex> {
        let service = before.or(after)?.service();
        let pair = [before, after].map(|area| area.map_or(ptr::null(), ptr::from_ref));
        *self.compared.entry(pair).or_insert_with(|| {
            let delta =
                delta::between((self.old, before), (self.new, after), &mut self.cells_left)?;
            let known = self.delta_indices.entry((service, Arc::new(delta)));
            Some(*known.or_insert_with_key(|(_, delta)| {
                self.deltas.push(Arc::clone(delta));
                self.deltas.len() - 1
            }))
        })
    }

    fn first_change(&mut self, service: Service, delta: DeltaIndex) -> &mut CallChange {
        match self.firsts.get(&delta) {
            Some(&index) => &mut self.changes[index],
            None => self.change(service, delta, 0, Vec::new()),
        }
    }

    fn change(
        &mut self,
        service: Service,
        delta: DeltaIndex,
        callers: Callers,
        dialled: Vec<u32>,
    ) -> &mut CallChange {
        let known = self.change_indices.entry((delta, callers, dialled));
        let index = *known.or_insert_with_key(|(_, _, dialled)| {
            let named = self
                .callers
                .iter()
                .zip(0..)
                .filter(|(_, bit)| callers >> bit & 1 != 0);
            self.changes.push(CallChange {
                service,
                origins: Vec::new(),
                dialled: dialled.clone(),
                callers: named.map(|(&caller, _)| describe(caller)).collect(),
                by_dispatcher: false,
                by_other_msc: false,
                delta: Arc::clone(&self.deltas[delta]),
            });
            self.changes.len() - 1
        });
        if callers == 0 {
            self.firsts.entry(delta).or_insert(index);
        }
        &mut self.changes[index]
    }
}

fn accepted<'a>(
    side: &'a Side<'a>,
    cell: Option<CellIndex>,
    number: (Service, u32),
    caller: Caller,
) -> Option<&'a Area> {
    let answer = side.compiled.answer(cell?, number, caller)?;
    let passes_vlr = caller.0 == Standing::Subscribed || answer.admit;
    (passes_vlr && !answer.barred).then_some(answer.area)
}

/// In the words of a rule's `imsi` and `subscriber`.
fn describe((standing, nationality): Caller) -> String {
    let imsi = match nationality {
        Some(Nationality::Home) => "home",
        Some(Nationality::Roaming) => "roaming",
        None => "no_imsi",
    };
    let standing = match standing {
        Standing::Subscribed => "subscribed",
        Standing::NotSubscribed => "not_subscribed",
        Standing::Unknown => "unknown",
    };
    format!("{imsi} {standing}")
}
