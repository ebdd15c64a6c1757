//! A real register beside its model. Each operation is done to both, and they must agree.

use std::time::Duration;

use erec::{
    CallId, Caller, Ending, Gcr, Identity, Imsi, Options, Originator, Phase, Reader, ReloadError,
    Request, Service::Vgcs,
};

use super::{
    model::{Answer, Call, INITIAL_TALKER, LEASE, Model},
    network::Driver,
    plan::{ANCHOR, Area, DISPATCHERS, MSCS, Plan, cell_id, digits_of},
    reached::reach,
    seen,
};
use crate::support::Disk;

pub struct Export {
    text: String,
    calls: Vec<Call>,
    time: u64,
}

/// How a driver's TERMINATION REQUEST comes to mean a call.
#[derive(Clone, Copy, Debug)]
pub enum Naming {
    Connection,
    Reference,
    Digits,
}

pub struct Register {
    msc: usize,
    pub gcr: Gcr,
    reader: Reader,
    pub model: Model,
    /// How many of the model's ends have been found in the audit trail.
    audited: usize,
}

impl Register {
    /// `plan` is what lies on `disk`.
    pub fn open(msc: usize, disk: &Disk, plan: &Plan, now: u64) -> Self {
        let options = Options::new()
            .msc(MSCS[msc])
            .lease(Duration::from_millis(LEASE))
            .initial_talker(Duration::from_millis(INITIAL_TALKER));
        let gcr = disk.open_with(&options);
        Self {
            msc,
            reader: gcr.reader(),
            gcr,
            model: Model::new(plan.clone(), now, msc == ANCHOR),
            audited: 0,
        }
    }

    /// The same calls run, and each claim that ended has left one record and one count.
    pub fn compare(&mut self) {
        let (model, msc) = (&self.model, MSCS[self.msc]);
        assert_eq!(seen::calls(&self.gcr, model.now), model.calls(), "on {msc}");
        let (audited, expected) = (seen::ends(&self.gcr), &model.ends[self.audited..]);
        assert_eq!(audited, expected, "on {msc}");
        self.audited = model.ends.len();
        let counters = self.gcr.counters();
        for (ending, name) in [
            (Ending::Termination, "ended.termination"),
            (Ending::Release, "ended.release"),
            (Ending::Expiry, "ended.expiry"),
            (Ending::Prepare, "ended.prepare"),
            (Ending::Import, "ended.import"),
        ] {
            let ended = model.ends.iter().filter(|end| end.0 == ending).count();
            assert_eq!(counters.get(name), Some(ended as u64), "{name} on {msc}");
            // It takes two takeovers in a row, so it has a test of its own.
            if ending != Ending::Import {
                reach(name, audited.iter().any(|end| end.0 == ending));
            }
        }
    }

    fn setup(
        &mut self,
        request: Request<'_>,
        caller: Caller,
        allowed: &[Answer],
    ) -> (Answer, Option<CallId>) {
        let decision = self.reader.setup(&request, self.model.now);
        let (answer, id) = (seen::answer(decision), decision.call());
        assert!(
            allowed.contains(&answer),
            "{answer:?} is none of {allowed:?}"
        );
        match &answer {
            Answer::Start(area) => {
                let phase = if self.msc == ANCHOR {
                    Phase::Ongoing
                } else {
                    Phase::InitialTalker
                };
                self.model
                    .start(id.unwrap(), phase, area.clone(), Some(caller));
            }
            Answer::Held(verdict, _, lacks) => {
                reach(verdict, true);
                reach("lacks a cell", !lacks.cells.is_empty());
                reach("lacks a dispatcher", !lacks.dispatchers.is_empty());
            }
            Answer::Refused(_) => {}
        }
        self.compare();
        (answer, id)
    }

    pub fn driver_dials(&mut self, driver: Driver, dialled: u32) -> (Answer, Option<CallId>) {
        let allowed = self.model.driver_dials(driver.cell, dialled);
        let (answer, id) = self.setup(
            request(driver, dialled),
            Caller::Imsi(driver.imsi),
            &allowed,
        );
        if let Answer::Start(area) = &answer {
            let step = self
                .model
                .plan
                .steps(driver.cell, dialled)
                .iter()
                .position(|step| step == area);
            reach("a later step", step == Some(1));
            reach("an earlier entry", step.is_none());
        }
        (answer, id)
    }

    pub fn relay_dials(&mut self, reference: u32) -> (Answer, Option<CallId>) {
        let (allowed, number) = ([self.model.relay_dials(reference)], number(reference));
        self.setup(
            Request::dispatcher(&number, &number),
            Caller::Relay,
            &allowed,
        )
    }

    pub fn dispatcher_dials(
        &mut self,
        dispatcher: usize,
        reference: u32,
    ) -> (Answer, Option<CallId>) {
        let allowed = [self.model.dispatcher_dials(dispatcher, reference)];
        let (calling, called) = (DISPATCHERS[dispatcher], number(reference));
        let caller = Caller::Dispatcher(calling.parse().unwrap());
        self.setup(Request::dispatcher(calling, &called), caller, &allowed)
    }

    pub fn prepare(&mut self, reference: u32) -> Option<CallId> {
        let decision = self.reader.prepare(Vgcs, reference, self.model.now);
        let prepared: Option<(CallId, Area)> = decision
            .call()
            .map(|id| (id, seen::area(decision.area().unwrap())));
        assert_eq!(
            prepared.clone().map(|(_, area)| area),
            self.model.prepared_area(reference)
        );
        let (id, area) = prepared?;
        assert_eq!(self.model.find(id), None, "the call has no new name");
        let before = self.model.running(reference).map(|call| call.phase);
        reach("a talker promoted", before == Some(Phase::InitialTalker));
        reach(
            "prepared without an entry",
            self.model.plan.area(reference).is_none(),
        );
        self.model.prepare(id, area);
        self.compare();
        Some(id)
    }

    /// One of `candidates` ends. Only where there are several may none.
    fn terminate(&mut self, request: Request<'_>, candidates: &[CallId]) -> Option<CallId> {
        let ended = self.reader.terminate(&request, self.model.now).call();
        match ended {
            Some(id) => assert!(
                candidates.contains(&id) && self.model.end(id, Ending::Termination),
                "{request:?} ended {id:?}"
            ),
            None => assert_ne!(candidates.len(), 1, "{request:?} ended nothing"),
        }
        self.compare();
        ended
    }

    pub fn driver_ends(
        &mut self,
        driver: Driver,
        id: CallId,
        reference: u32,
        naming: Naming,
    ) -> Option<CallId> {
        let (model, digits) = (&self.model, digits_of(reference));
        let (request, candidates) = match naming {
            Naming::Connection => (
                request(driver, digits).call(id),
                started_by(driver.imsi, model.find(id)),
            ),
            Naming::Reference => (
                request(driver, reference),
                started_by(driver.imsi, model.claims.get(&reference)),
            ),
            Naming::Digits => (
                request(driver, digits),
                model.dialled_by(Caller::Imsi(driver.imsi), digits),
            ),
        };
        let elsewhere = model.plan.reference(driver.cell, digits) != Some(reference);
        let ended = self.terminate(request, &candidates);
        reach(
            "ended by digits from elsewhere",
            matches!(naming, Naming::Digits) && elsewhere && ended == Some(id),
        );
        ended
    }

    pub fn relay_ends(&mut self, imsi: Imsi, id: CallId, reference: u32) -> Option<CallId> {
        let (candidates, number) = (started_by(imsi, self.model.find(id)), number(reference));
        let request = Request::dispatcher(&number, &number).caller(Identity::Imsi(imsi));
        self.terminate(request.call(id), &candidates)
    }

    pub fn dispatcher_ends(&mut self, dispatcher: usize, reference: u32) -> Option<CallId> {
        let call = self.model.claims.get(&reference);
        let entitled = call.filter(|call| call.area.dispatchers.contains(&dispatcher));
        let (candidate, called) = (entitled.map(|call| call.id), number(reference));
        self.terminate(
            Request::dispatcher(DISPATCHERS[dispatcher], &called),
            candidate.as_slice(),
        )
    }

    pub fn name(&mut self, id: CallId, imsi: Imsi) {
        let named = self.reader.name_originator(id, Originator::new(imsi));
        assert_eq!(named, self.model.name(id, Caller::Imsi(imsi)));
        self.compare();
    }

    pub fn refresh(&mut self, id: CallId) -> bool {
        let lapsed = self
            .model
            .find(id)
            .is_some_and(|call| call.until <= self.model.now);
        let held = self.reader.refresh(id, self.model.now);
        assert_eq!(held, self.model.renew(id));
        reach("a lapsed call revived", lapsed && held);
        reach("a talker lapsed", lapsed && !held);
        self.compare();
        held
    }

    pub fn release(&mut self, id: CallId) {
        assert_eq!(self.reader.release(id), self.model.end(id, Ending::Release));
        self.compare();
    }

    /// `plan` is what lies on disk.
    pub fn reload(&mut self, plan: &Plan, forced: bool) {
        let objection = self.model.objection(plan);
        let result = if forced {
            self.gcr.force_reload()
        } else {
            self.gcr.reload()
        };
        let refusal = result.err().map(|error| match error {
            ReloadError::WouldLose(_) => "would lose",
            ReloadError::WouldHarm(_) => "would harm",
            ReloadError::CallRunning(_) => "call running",
            _ => panic!("{error}"),
        });
        assert_eq!(refusal, objection.filter(|_| !forced));
        match refusal {
            Some(refusal) => reach(refusal, true),
            None => self.model.reload(plan),
        }
        self.compare();
    }

    pub fn export(&self) -> Export {
        let time = self.model.now;
        Export {
            text: self.gcr.export_calls(time),
            calls: self.model.calls(),
            time,
        }
    }

    pub fn import(&mut self, export: &Export) {
        let mut expected = 0;
        for call in &export.calls {
            let known = self.model.imported.contains(&call.id);
            let taken = self.model.import(call, export.time);
            expected += usize::from(taken);
            let outcome = match (known, taken) {
                (false, true) => "imported",
                (false, false) => "an import met a running call",
                (true, true) => "imported again",
                (true, false) => "an import met its ended call",
            };
            reach(outcome, true);
        }
        assert_eq!(
            self.gcr.import_calls(&export.text, self.model.now),
            Ok(expected)
        );
        self.compare();
    }
}

fn request(driver: Driver, value: u32) -> Request<'static> {
    Request::dialled(cell_id(driver.cell), Vgcs, value).caller(Identity::Tmsi(driver.tmsi))
}

fn number(reference: u32) -> String {
    format!("50{reference}")
}

/// The call, if this subscriber is its originator.
fn started_by(imsi: Imsi, call: Option<&Call>) -> Vec<CallId> {
    let own = call.filter(|call| call.originator == Some(Caller::Imsi(imsi)));
    own.map(|call| call.id).into_iter().collect()
}
