//! Makes every emergency call that works today, in the old tables and in the new.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    LostCall, Verdict,
    faults::{Fault, Faults, Kind, faults},
    losses::{Loss, Losses, missing, was_dropped},
    prefixes,
    waivers::Waivers,
};
use crate::{
    area::Area,
    datafill::{Nationality, Severity, Standing},
    ids::{CallKey, CellId, EmergencyNumber, Sector},
    outcome::Matched,
    rules::Class,
    table::{Direct, Slot, Tables},
};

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
    waivers: Waivers<'a>,
    /// The pairs of areas that have been compared, by address.
    compared: FxHashSet<[u64; 2]>,
    /// The references that mobiles reach today, with the best that becomes of any of them.
    reached: FxHashMap<CallKey, Fate>,
    lost: Vec<LostCall>,
    harms: Faults,
    losses: Losses,
}

pub(super) fn compare(old: &Tables, new: &Tables) -> Verdict {
    let mut comparison = Comparison {
        old,
        new,
        waivers: Waivers::after(old.notes(), new.notes()),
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

/// Each kind of mobile that calls from `cell`, as the old rules and as the new ones class it.
fn classes(old: &Tables, new: &Tables, cell: CellId) -> impl Iterator<Item = (Class, Class)> {
    // Without rules that tell callers apart, one of each standing will do.
    let varies = old.tells_callers_apart(cell) || new.tells_callers_apart(cell);
    // With an MNC of another length, other IMSIs are at home.
    let home_moves = old.notes().home_imsis != new.notes().home_imsis;
    let all = Class::all().filter(move |class| varies || class.nationality.is_none());
    all.flat_map(move |class| {
        let other = class.nationality.filter(|_| home_moves).map(|was| Class {
            nationality: Some(match was {
                Nationality::Home => Nationality::Roaming,
                Nationality::Roaming => Nationality::Home,
            }),
            ..class
        });
        [class]
            .into_iter()
            .chain(other)
            .map(move |becomes| (class, becomes))
    })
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
        for (class, becomes) in classes(old, new, cell) {
            for number in EmergencyNumber::all() {
                let Some(before) = answer(old, cell, number, class) else {
                    continue;
                };
                let after = answer(new, cell, number, becomes);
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
                match after {
                    None if retires => self.losses.add(&before.area, Loss::Origin(written)),
                    None => self.refused(cell, number, class, &before.area),
                    Some(_) => {}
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
        let (group, written) = (number.group(), cell.seen_from(self.new.notes().plmn));
        if self.new.emergency(cell, number).is_some() {
            let whom = match class.standing {
                Standing::Unknown => "for a mobile that the VLR does not know",
                _ => "for a mobile that is not subscribed",
            };
            self.harm(Kind::Refused, area, whom.into(), Some(cell));
        } else if self
            .waivers
            .accept_no_call(self.new, cell, number, area.reference)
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

    /// O-3151 §5.1, note 3: trains read the last digit of an area as a sector, even a plain entry's.
    fn digit(&mut self, old: &Area, new: &Area) {
        let digit = |area: &Area| area.reference.value() / 1000 % 10;
        if ![Sector::DEFAULT.get().into(), digit(old)].contains(&digit(new)) {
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
                self.harms.add(fault, &self.waivers);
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
        let after = self.new.direct(old.key());
        let Some(after) = after.filter(|after| after.relayed.area.is_emergency()) else {
            return self.withdrawn(old);
        };
        let new = &after.dispatcher.area;
        // A relay passes any dispatcher on, for the anchor to check.
        let [may, will] = [old, new].map(|area| area.rights.may_initiate.iter().copied());
        for number in missing(may, will, |&number| number) {
            if new.anchor().is_none() && !was_dropped(number, old, new) {
                self.refuse(old, format!("for the dispatcher at {number}"));
            }
        }
        for prefix in prefixes::lost((self.old, old), (self.new, new)) {
            self.refuse(old, format!("for a caller who uses the prefix {prefix}"));
        }
        if !old.rights.may_initiate.is_empty() || old.anchor().is_some() {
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
            _ if old.anchor().is_some() => self.refuse(old, "for the anchor".into()),
            _ if !old.relays().is_empty() => self.refuse(old, "for a relay".into()),
            None if is_dialled => self.refuse(old, "for a dispatcher".into()),
            Some(Fate::Served | Fate::Refused) if is_dialled => {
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
        if !self.harms.add(fault, &self.waivers) && kind == Kind::Refused {
            self.losses
                .add(area, Loss::Other("callers, whose refusal is waived"));
        }
    }
}
