//! Makes every emergency call that works today, in the old tables and in the new.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    LostCall, Verdict,
    faults::{Fault, Faults, Kind, faults},
    losses::{Loss, Losses, was_dropped},
};
use crate::{
    area::Area,
    datafill::{Severity, Standing},
    ids::{CallKey, CellId, EmergencyNumber, GroupId, Sector},
    outcome::Matched,
    rules::Class,
    table::{Direct, Slot, Tables, Waived},
};

/// The waivers of `erec check` that also accept a subscriber's refusal.
const NO_CALL: [&str; 2] = ["no-emergency-call", "no-default-sector"];

/// What becomes of a mobile's call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// Its cell retires, or the refusal has been noted.
    Refused,
    FallsBack,
    Served,
}

struct Comparison<'a> {
    old: &'a Tables,
    new: &'a Tables,
    /// A refusal lasts for one reload, and so does a waiver of it: one that is left in the
    /// datafill must not let the next one through.
    waivers: Vec<&'a Waived>,
    /// The pairs of areas that have been compared, by address.
    compared: FxHashSet<[u64; 2]>,
    /// The references that mobiles reach today, with the best that becomes of any of them.
    reached: FxHashMap<CallKey, Fate>,
    lost: Vec<LostCall>,
    harms: Faults,
    losses: Losses,
}

pub(super) fn compare(old: &Tables, new: &Tables) -> Verdict {
    let is_spent = |waiver: &Waived| {
        waiver.code == Kind::Refused.code() && old.notes().waivers.contains(waiver)
    };
    let mut comparison = Comparison {
        old,
        new,
        waivers: new
            .notes()
            .waivers
            .iter()
            .filter(|waiver| !is_spent(waiver))
            .collect(),
        compared: FxHashSet::default(),
        reached: FxHashMap::default(),
        lost: Vec::new(),
        harms: Faults::default(),
        losses: Losses::default(),
    };
    old.cells().for_each(|cell| comparison.mobiles(cell));
    let directs = old.references().iter().filter_map(|&key| old.direct(key));
    for direct in directs.filter(|direct| direct.relayed.area.is_emergency()) {
        comparison.by_reference(direct);
    }
    let Comparison {
        mut lost,
        harms,
        losses,
        ..
    } = comparison;
    lost.sort_unstable();
    lost.dedup_by_key(|lost| (lost.cell, lost.group));
    Verdict {
        lost,
        harms: harms.findings(new.notes(), Severity::Error),
        losses: losses.findings(new.notes()),
        ..Verdict::default()
    }
}

/// The entry that a mobile gets, unless the VLR's refusal stands.
fn answer(tables: &Tables, cell: CellId, number: EmergencyNumber, class: Class) -> Option<&Slot> {
    let slot = tables
        .find(tables.name_of(cell), number.into(), class)
        .ok()?;
    (class.standing == Standing::Subscribed || slot.admit).then_some(slot)
}

impl Comparison<'_> {
    /// A cell retires in the reload that lists it and takes all of its emergency calls. One
    /// that is still listed when it has calls again is guarded like any other.
    fn retires(&self, cell: CellId) -> bool {
        let mut numbers = EmergencyNumber::all().into_iter();
        self.new.notes().retired.contains(&cell)
            && !self.old.notes().retired.contains(&cell)
            && numbers.all(|number| self.new.emergency(cell, number).is_none())
    }

    fn mobiles(&mut self, cell: CellId) {
        let (old, new, retires) = (self.old, self.new, self.retires(cell));
        let written = cell.seen_from(new.notes().plmn);
        let mut pairs = Vec::new();
        // Without rules that tell callers apart, one of each standing will do.
        let varies = old.tells_callers_apart(cell) || new.tells_callers_apart(cell);
        for class in Class::all().filter(|class| varies || class.nationality.is_none()) {
            for number in EmergencyNumber::all() {
                let Some(before) = answer(old, cell, number, class) else {
                    continue;
                };
                let after = answer(new, cell, number, class);
                let own_entry = Matched::of(Some(number.digit));
                let falls_back = before.matched == own_entry
                    && after.is_some_and(|after| after.matched != own_entry);
                if falls_back {
                    self.losses.sectors.insert((written, number.dialled()));
                }
                let pair = (
                    before.area.address(),
                    after.map(|after| after.area.address()),
                );
                if after.is_none() && !retires {
                    self.refused(cell, number, class, &before.area);
                }
                if pairs.contains(&pair) {
                    continue;
                }
                pairs.push(pair);
                let fate = match after {
                    None => Fate::Refused,
                    Some(after) if after.matched as u8 > before.matched as u8 => Fate::FallsBack,
                    Some(_) => Fate::Served,
                };
                let best = self.reached.entry(before.area.key()).or_insert(fate);
                *best = fate.max(*best);
                if let Some(after) = after {
                    if fate == Fate::Served {
                        self.digit(&before.area, &after.area);
                    }
                    self.areas(before, after, Some(cell));
                }
            }
        }
        let by_ci = |tables: &Tables| {
            tables.name_of(CellId::from_parts(0, 0, 0, cell.ci())) == tables.name_of(cell)
        };
        if !pairs.is_empty() && !retires && by_ci(old) && !by_ci(new) && new.has_cell(cell) {
            self.losses.ambiguous.insert(written);
        }
    }

    fn refused(&mut self, cell: CellId, number: EmergencyNumber, class: Class, area: &Area) {
        let mut codes = NO_CALL.into_iter().chain([Kind::Refused.code()]);
        let covers = |code| {
            self.waivers
                .iter()
                .any(|waiver| waiver.covers(code, area.reference, Some(cell)))
        };
        let (group, written) = (number.group(), cell.seen_from(self.new.notes().plmn));
        if self.new.emergency(cell, number).is_some() {
            let whom = match class.standing {
                Standing::Unknown => "for a mobile that the VLR does not know",
                _ => "for a mobile that is not subscribed",
            };
            self.harm(Kind::Refused, area, whom.into(), Some(cell));
        } else if codes
            .any(|code| covers(code) && (code != NO_CALL[0] || group == GroupId::TRAIN_EMERGENCY))
        {
            self.losses.add(area, Loss::Origin(written));
        } else {
            self.lost.push(LostCall {
                cell: written,
                group,
                dialled: number.dialled(),
            });
        }
    }

    /// O-3151 §5.1, note 3: trains read the last digit of a plain entry's area as a sector.
    fn digit(&mut self, old: &Area, new: &Area) {
        let digit = |area: &Area| area.reference.value() / 1000 % 10;
        if new.sector.is_none() && ![Sector::DEFAULT.get().into(), digit(old)].contains(&digit(new))
        {
            self.losses.add(
                old,
                Loss::Other("the trains of other sectors, by the last digit of its area"),
            );
        }
    }

    /// A call that works before and after.
    fn areas(&mut self, before: &Slot, after: &Slot, cell: Option<CellId>) {
        let (old, new) = (&before.area, &after.area);
        let known = faults(self.old, old, cell);
        for fault in faults(self.new, new, cell) {
            if !known
                .iter()
                .any(|old| (old.kind, &old.whom) == (fault.kind, &fault.whom))
            {
                self.harms.add(fault, self.waivers.iter().copied());
            }
        }
        if new.dispatchers().is_empty() && !old.dispatchers().is_empty() {
            self.harm(Kind::NoDispatcher, new, String::new(), cell);
        }
        if self.compared.insert([old.address(), new.address()]) {
            self.losses.compare(old, new);
        }
    }

    /// The calls of dispatchers and of other MSCs, who dial a reference.
    fn by_reference(&mut self, before: &Direct) {
        let old = &before.dispatcher.area;
        let Some(after) = self.new.direct(old.key()) else {
            return self.withdrawn(old);
        };
        let new = &after.dispatcher.area;
        // A relay passes any dispatcher on, for the anchor to check.
        for &number in old
            .rights
            .may_initiate
            .iter()
            .filter(|_| new.anchor().is_none())
        {
            if !new.rights.may_initiate.contains(&number) && !was_dropped(number, old, new) {
                self.refuse(old, format!("for the dispatcher at {number}"));
            }
        }
        if !old.rights.may_initiate.is_empty() {
            self.areas(&before.dispatcher, &after.dispatcher, None);
        }
        if !old.relays().is_empty() && new.relays().is_empty() {
            self.refuse(old, "for a relay".into());
        } else if old.anchor().is_some() && new.anchor().is_none() {
            self.refuse(old, "for the anchor".into());
        } else if old.routing.is_some() {
            self.areas(&before.relayed, &after.relayed, None);
        }
    }

    /// The reference has gone. Its mobiles have been judged by what they get in its place, and
    /// a dispatcher can dial that too. Another MSC cannot.
    fn withdrawn(&mut self, old: &Area) {
        let is_dialled = !old.rights.may_initiate.is_empty();
        match self.reached.get(&old.key()) {
            Some(Fate::Refused) => {}
            _ if old.anchor().is_some() => self.refuse(old, "for the anchor".into()),
            _ if !old.relays().is_empty() => self.refuse(old, "for a relay".into()),
            None if is_dialled => self.refuse(old, "for a dispatcher".into()),
            Some(Fate::Served) if is_dialled => {
                self.losses
                    .add(old, Loss::Other("its reference, which dispatchers dial"));
            }
            _ => {}
        }
    }

    fn refuse(&mut self, area: &Area, whom: String) {
        self.harm(Kind::Refused, area, whom, None);
    }

    /// What a waiver lets through is still a loss, so that it does not pass in silence.
    fn harm(&mut self, kind: Kind, area: &Area, whom: String, cell: Option<CellId>) {
        let fault = Fault {
            kind,
            reference: area.reference,
            whom,
            cell,
        };
        if !self.harms.add(fault, self.waivers.iter().copied()) && kind == Kind::Refused {
            self.losses
                .add(area, Loss::Other("callers, whose refusal is waived"));
        }
    }
}
