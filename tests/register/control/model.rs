//! What one register should do, in plain maps. It makes up no call's name: it is told them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use erec::{CallId, Caller, Ending, Phase};

use super::plan::{Area, CELLS, Plan, REFERENCES, digits_of};

/// Time goes in minutes, so that the real time which a reload takes into account is nothing.
pub const MINUTE: u64 = 60_000;
pub const LEASE: u64 = 30 * MINUTE;
pub const INITIAL_TALKER: u64 = 5 * MINUTE;

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub id: CallId,
    pub phase: Phase,
    pub area: Area,
    pub originator: Option<Caller>,
    pub started: u64,
    pub until: u64,
}

/// The end of a claim, as it is audited.
pub type End = (Ending, CallId, Option<Caller>);

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Start(Area),
    /// `ongoing`, `unheard` or `joined`; the holder; what it lacks of the caller's own entry.
    Held(&'static str, CallId, Lacks),
    Refused(&'static str),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lacks {
    pub cells: BTreeSet<usize>,
    pub dispatchers: BTreeSet<usize>,
}

impl Call {
    fn met(&self, verdict: &'static str, wanted: &Area) -> Answer {
        let lacks = Lacks {
            cells: &wanted.cells - &self.area.cells,
            dispatchers: &wanted.dispatchers - &self.area.dispatchers,
        };
        Answer::Held(verdict, self.id, lacks)
    }
}

pub struct Model {
    pub now: u64,
    is_anchor: bool,
    pub plan: Plan,
    /// The plans that reloads have replaced, the oldest first.
    earlier: Vec<Plan>,
    /// By reference. A claim stays when it lapses, until it is ended or replaced.
    pub claims: BTreeMap<u32, Call>,
    /// For each claim, how many reloads came before it began to run without a break.
    since: BTreeMap<u32, usize>,
    pub imported: HashSet<CallId>,
    /// The imported calls that the host has yet to continue.
    adopted: HashSet<CallId>,
    pub ends: Vec<End>,
}

impl Model {
    pub fn new(plan: Plan, now: u64, is_anchor: bool) -> Self {
        Self {
            now,
            is_anchor,
            adopted: HashSet::new(),
            plan,
            earlier: Vec::new(),
            claims: BTreeMap::new(),
            since: BTreeMap::new(),
            imported: HashSet::new(),
            ends: Vec::new(),
        }
    }

    pub fn running(&self, reference: u32) -> Option<&Call> {
        self.claims
            .get(&reference)
            .filter(|call| call.until > self.now)
    }

    pub fn calls(&self) -> Vec<Call> {
        let references = self.claims.keys();
        references
            .filter_map(|&one| self.running(one).cloned())
            .collect()
    }

    pub fn find(&self, id: CallId) -> Option<&Call> {
        self.claims.values().find(|call| call.id == id)
    }

    /// What a driver may be told. He starts a call or is sent to one that his cell hears, by
    /// today's entries or else, at the anchor, by earlier ones.
    pub fn driver_dials(&self, cell: usize, dialled: u32) -> Vec<Answer> {
        let steps = self.plan.steps(cell, dialled);
        let Some(own) = steps.first() else {
            return vec![Answer::Refused("no_entry")];
        };
        let serve = |area: &Area| match self.running(area.reference) {
            None => Some(Answer::Start(area.clone())),
            Some(call) => call
                .area
                .cells
                .contains(&cell)
                .then(|| call.met("ongoing", own)),
        };
        if let Some(answer) = steps.iter().find_map(serve) {
            return vec![answer];
        }
        let unheard = self.claims[&own.reference].met("unheard", own);
        if !self.is_anchor {
            return vec![unheard];
        }
        let former = self
            .earlier
            .iter()
            .flat_map(|plan| plan.steps(cell, dialled));
        let mut allowed: Vec<_> = former.filter_map(|area| serve(&area)).collect();
        // He is owed the entry that he had until a reload put him behind the running call.
        let mut meanwhile = self.earlier[self.since[&own.reference]..].iter();
        let had = meanwhile.rfind(|plan| plan.reference(cell, dialled) != Some(own.reference));
        if had
            .and_then(|plan| serve(plan.steps(cell, dialled).first()?))
            .is_none()
        {
            allowed.push(unheard);
        }
        allowed
    }

    /// At the anchor.
    pub fn relay_dials(&self, reference: u32) -> Answer {
        match (self.plan.area(reference), self.running(reference)) {
            (None, _) => Answer::Refused("no_entry"),
            (Some(area), _) if area.relays().is_empty() => Answer::Refused("not_authorized"),
            (Some(area), Some(call)) => call.met("ongoing", &area),
            (Some(area), None) => Answer::Start(area),
        }
    }

    /// At the anchor. Today's entry may entitle him, or the running call.
    pub fn dispatcher_dials(&self, dispatcher: usize, reference: u32) -> Answer {
        let lists_him = |area: &Area| area.dispatchers.contains(&dispatcher);
        match (self.plan.area(reference), self.running(reference)) {
            (Some(area), None) if lists_him(&area) => Answer::Start(area),
            (Some(area), Some(call)) if lists_him(&area) => call.met("joined", &area),
            (_, Some(call)) if lists_him(&call.area) => call.met("joined", &call.area),
            (Some(_), _) => Answer::Refused("not_authorized"),
            (None, _) => Answer::Refused("no_entry"),
        }
    }

    pub fn start(&mut self, id: CallId, phase: Phase, area: Area, originator: Option<Caller>) {
        let until = self.now
            + if phase == Phase::Ongoing {
                LEASE
            } else {
                INITIAL_TALKER
            };
        self.put(Call {
            id,
            phase,
            area,
            originator,
            started: self.now,
            until,
        });
    }

    fn put(&mut self, call: Call) {
        let reference = call.area.reference;
        assert_eq!(self.running(reference), None, "a second holder: {call:?}");
        if let Some(lapsed) = self.claims.get(&reference) {
            self.end(lapsed.id, Ending::Expiry);
        }
        self.since.insert(reference, self.earlier.len());
        self.claims.insert(reference, call);
    }

    pub fn end(&mut self, id: CallId, ending: Ending) -> bool {
        let Some(call) = self.find(id).cloned() else {
            return false;
        };
        self.claims.remove(&call.area.reference);
        // The record of a termination names who asked instead.
        let originator = call.originator.filter(|_| ending != Ending::Termination);
        self.ends.push((ending, id, originator));
        true
    }

    /// The area that a relay sets up. A waiting talker keeps his.
    pub fn prepared_area(&self, reference: u32) -> Option<Area> {
        match (self.plan.area(reference), self.running(reference)) {
            (_, Some(call)) if call.phase == Phase::InitialTalker => Some(call.area.clone()),
            (entry, call) => entry.or(call.map(|call| call.area.clone())),
        }
    }

    pub fn prepare(&mut self, id: CallId, area: Area) {
        let before = self.running(area.reference).cloned();
        match &before {
            Some(call) if call.phase == Phase::Ongoing => _ = self.end(call.id, Ending::Prepare),
            // The talker's claim does not end: it becomes the call.
            Some(_) => _ = self.claims.remove(&area.reference),
            None => {}
        }
        self.start(
            id,
            Phase::Ongoing,
            area,
            before.as_ref().and_then(|call| call.originator),
        );
        if let Some(before) = before {
            let call = self.claims.get_mut(&before.area.reference);
            call.unwrap().started = before.started;
        }
    }

    pub fn name(&mut self, id: CallId, originator: Caller) -> bool {
        self.adopted.remove(&id);
        let call = self.claims.values_mut().find(|call| call.id == id);
        call.map(|call| call.originator = Some(originator))
            .is_some()
    }

    /// An initial talker's time is never prolonged.
    pub fn renew(&mut self, id: CallId) -> bool {
        let Some(call) = self.claims.values_mut().find(|call| call.id == id) else {
            return false;
        };
        if call.until <= self.now {
            self.since.insert(call.area.reference, self.earlier.len());
        }
        if call.phase == Phase::Ongoing {
            call.until = self.now + LEASE;
            self.adopted.remove(&id);
        }
        call.until > self.now
    }

    /// The originator's calls that these digits could have started.
    pub fn dialled_by(&self, originator: Caller, dialled: u32) -> Vec<CallId> {
        let own = self
            .claims
            .values()
            .filter(|call| call.originator == Some(originator));
        own.filter(|call| digits_of(call.area.reference) <= dialled)
            .map(|call| call.id)
            .collect()
    }

    /// Whether a call that was exported at `time` holds its reference afterwards. It takes the
    /// place only of an earlier call that was imported too, and that the host has not continued.
    pub fn import(&mut self, call: &Call, time: u64) -> bool {
        let mut call = Call {
            started: call.started + (self.now - time),
            until: call.until + (self.now - time),
            ..call.clone()
        };
        let reference = call.area.reference;
        let is_held = self.find(call.id).is_some();
        match self.running(reference).cloned() {
            _ if !is_held && self.imported.contains(&call.id) => return false,
            Some(held) if !self.adopted.contains(&held.id) => return is_held,
            Some(held) if is_held => call.until = call.until.max(held.until),
            Some(held) => {
                let promoted = (held.phase, call.phase) == (Phase::InitialTalker, Phase::Ongoing);
                if call.started < held.started && !promoted {
                    return false;
                }
                self.end(held.id, Ending::Import);
            }
            None => {}
        }
        if is_held {
            self.claims.remove(&reference);
        }
        self.imported.insert(call.id);
        self.adopted.insert(call.id);
        self.put(call);
        true
    }

    /// Why the guard refuses `new`, if it does.
    pub fn objection(&self, new: &Plan) -> Option<&'static str> {
        let changes = || {
            let calls = (0..CELLS).flat_map(|cell| [(cell, 299), (cell, 7299)]);
            calls.filter_map(|(cell, dialled)| {
                let after = new.reference(cell, dialled);
                (self.plan.reference(cell, dialled) != after).then_some((cell, after))
            })
        };
        let is_unheard = |(cell, after): (usize, Option<u32>)| {
            let holder = after.and_then(|reference| self.running(reference));
            holder.is_some_and(|call| !call.area.cells.contains(&cell))
        };
        let lost = changes().any(|(_, after)| after.is_none());
        // A relay takes the anchor's word for any entry, and the anchor a relay's if it has one.
        let takes_another_mscs = |plan: &Plan, reference| {
            plan.area(reference)
                .is_some_and(|area| !self.is_anchor || !area.relays().is_empty())
        };
        let harmed = REFERENCES
            .into_iter()
            .any(|one| takes_another_mscs(&self.plan, one) && !takes_another_mscs(new, one));
        (lost.then_some("would lose"))
            .or(harmed.then_some("would harm"))
            .or(changes().any(is_unheard).then_some("call running"))
    }

    pub fn reload(&mut self, new: &Plan) {
        self.earlier
            .push(std::mem::replace(&mut self.plan, new.clone()));
    }
}
