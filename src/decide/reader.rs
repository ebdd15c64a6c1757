//! A thread's handle on the register.

use std::{fmt, mem::MaybeUninit, sync::Arc};

use super::{
    Decision, Request,
    control::{Control, Pin, Seat},
};
use crate::{
    calls::{Action, Details, Event, Originator},
    ids::{CallId, CallKey, Service},
    ops::Entry,
    outcome::{Ending, Operation},
    serving::{Published, Shared},
    wire::Flaws,
};

/// Answers calls on one thread. Make it with [`Gcr::reader`](crate::Gcr::reader)
/// on the thread that will use it, and keep it.
///
/// It holds the tables that it last used, and has its own counters and audit
/// queue, so a decision writes to no memory that another reader touches, except
/// its call's claim. Each operation starts by picking up any newer tables.
///
/// `now_ms` is the time in milliseconds on any clock that all threads share,
/// best a monotonic one. It runs the leases and stamps the audit records.
#[repr(C)]
pub struct Reader {
    seat: Seat,
    pin: Pin,
    /// Tells the publisher that the seat's tables are in use. It is let go of after them.
    held: Arc<Published>,
}

impl Reader {
    pub(crate) fn new(shared: &Arc<Shared>) -> Self {
        // The first load on a thread allocates; this one spares the call path.
        let held = shared.tables.load();
        Self {
            seat: Seat::new(shared, &held),
            pin: None,
            held,
        }
    }

    /// Finds the area of a call without starting it: decode, VLR, O-3151 §5.1 and
    /// the operator's rules. It neither reads nor changes which calls are on-going.
    pub fn resolve(&mut self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        self.decide(Operation::Resolve, request, now_ms)
    }

    /// Decides as [`resolve`](Self::resolve) does, and claims the reference.
    ///
    /// Of simultaneous callers exactly one is accepted; other subscribers are
    /// refused as on-going, and dispatchers join. The claim is a lease:
    /// [`refresh`](Self::refresh) it while the call runs, then
    /// [`release`](Self::release) it.
    ///
    /// If the area's anchor is another MSC, the host passes an accepted call on
    /// to it, and the claim only holds the initial talker for a short time.
    pub fn setup(&mut self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        self.decide(Operation::Setup, request, now_ms)
    }

    /// [`resolve`](Self::resolve) or [`setup`](Self::setup).
    #[inline(never)]
    pub(crate) fn decide(
        &mut self,
        operation: Operation,
        request: &Request<'_>,
        now_ms: u64,
    ) -> Decision<'_> {
        *self.decide_into(&mut MaybeUninit::uninit(), operation, request, now_ms)
    }

    /// The one path of both. The C ABI has it inlined, and gives the host's own memory.
    #[inline(always)]
    pub(crate) fn decide_into<'a, 'd>(
        &'a mut self,
        place: &'d mut MaybeUninit<Decision<'a>>,
        operation: Operation,
        request: &Request<'_>,
        now_ms: u64,
    ) -> &'d mut Decision<'a> {
        let (control, pin) = self.control(now_ms);
        let generation = control.seat.published.generation;
        let decision = place.write(Decision::new(operation, generation, request.flaws));
        control.setup(decision, request, pin);
        decision
    }

    /// At a relay: the anchor asks to prepare a call (TS 43.068 §11.6). Marks it
    /// on-going, and gives this MSC's cells and any initial talker. An earlier
    /// [`CallId`] on this reference lapses in favour of this decision's.
    ///
    /// The anchor may have accepted another relay's subscriber than that talker, so
    /// [name the originator](Self::name_originator) as soon as it says who that is.
    pub fn prepare(&mut self, service: Service, reference: u32, now_ms: u64) -> Decision<'_> {
        let (control, pin) = self.control(now_ms);
        let generation = control.seat.published.generation;
        let mut decision = Decision::new(Operation::Prepare, generation, Flaws::default());
        decision.service = service;
        decision.note_emergency(reference);
        let result = control.prepare(&mut decision, CallKey::new(service, reference), pin);
        decision.conclude(result);
        control.record(&decision);
        decision
    }

    /// Decides a TERMINATION REQUEST, or the same wish from a dispatcher or relay,
    /// and if it is granted releases the call. Only the originator or an
    /// entitled dispatcher may end a call (TS 43.068 §11.3.2).
    ///
    /// Name the call with [`Request::call`] where the connection tells. Without that,
    /// an originator who has left his cell costs a look at every reference.
    pub fn terminate(&mut self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        let (control, pin) = self.control(now_ms);
        let generation = control.seat.published.generation;
        let mut decision = Decision::new(Operation::Terminate, generation, request.flaws);
        let result = control.terminate(&mut decision, request, pin);
        decision.conclude(result);
        control.record(&decision);
        decision
    }

    /// Decides what a dispatcher in a call asks for by DTMF. `tones` are those that he has sent
    /// since his last command; `None` if they end in no command yet.
    ///
    /// `***` is decided as [`terminate`](Self::terminate) does. `#**` mutes the talker's downlink
    /// and `###` unmutes it; any dispatcher whom the call calls, or who may start or end it, may
    /// do that. The decision's [`operation`](Decision::operation) says which it was.
    pub fn dtmf(
        &mut self,
        request: &Request<'_>,
        tones: &str,
        now_ms: u64,
    ) -> Option<Decision<'_>> {
        Some(self.command(Operation::of_tones(tones.as_bytes())?, request, now_ms))
    }

    /// What [`dtmf`](Self::dtmf) does once it knows the command.
    pub(crate) fn command(
        &mut self,
        operation: Operation,
        request: &Request<'_>,
        now_ms: u64,
    ) -> Decision<'_> {
        if operation == Operation::Terminate {
            return self.terminate(request, now_ms);
        }
        let (control, pin) = self.control(now_ms);
        let mut decision =
            Decision::new(operation, control.seat.published.generation, request.flaws);
        let result = control.switch_downlink(&mut decision, request, pin);
        decision.conclude(result);
        let entry = Entry {
            call: decision.holder,
            ..decision.entry(None)
        };
        control.seat.tally.audit(&entry, now_ms);
        decision
    }

    /// Says who started a running call, as another MSC has told (TS 43.068 §11.4). From then on
    /// that subscriber may end it from any cell, and no other. What is left out of `originator`
    /// stays as it is, unless the subscriber changes. `false` if the call no longer holds its
    /// reference.
    pub fn name_originator(&mut self, call: CallId, originator: Originator) -> bool {
        self.control_untimed().name_originator(call, originator)
    }

    /// Renews a call's lease. `false` if the call no longer holds its reference.
    /// An initial talker's lease is not renewed: it lapses unless the anchor prepares the call.
    pub fn refresh(&mut self, call: CallId, now_ms: u64) -> bool {
        let (control, _) = self.control(now_ms);
        let claim = control.seat.published.claims.find(call.key());
        claim.is_some_and(|claim| {
            let event = Event::Refresh(call.serial());
            let unchanged = |_| [0; Details::WORDS];
            claim.lease.apply(event, control.clock(), unchanged).action != Action::Refuse
        })
    }

    /// Frees a call's reference. `false`, and harmless, if the call no longer holds it.
    #[inline(always)]
    pub fn release(&mut self, call: CallId) -> bool {
        let mut control = self.control_untimed();
        match control.end(call) {
            Some(Some(details)) => {
                // This reader's time may be older than the call.
                control.now = control.now.max(details.start.time_ms);
                control.record_end(call, details, Ending::Release);
            }
            Some(None) => control.record_unknown_end(call, Ending::Release),
            None => return false,
        }
        true
    }

    /// Whether a request is about a 299 or 599 call. Nothing is counted.
    pub(crate) fn is_emergency(&self, operation: Operation, request: &Request<'_>) -> bool {
        request.is_emergency(operation, &self.seat.published.tables)
    }

    #[inline(always)]
    fn control(&mut self, now: u64) -> (Control<'_>, &mut Pin) {
        self.catch_up();
        self.seat.tally.note_time(now);
        (
            Control {
                seat: &self.seat,
                now,
            },
            &mut self.pin,
        )
    }

    /// At the time of this reader's last request.
    #[inline(always)]
    fn control_untimed(&mut self) -> Control<'_> {
        self.catch_up();
        let now = self.seat.tally.time().unwrap_or(0);
        Control {
            seat: &self.seat,
            now,
        }
    }

    /// Picks up any newer tables, as every operation does. A thread that may be idle for long
    /// calls this now and then, so that the old ones can be freed.
    #[inline(always)]
    pub fn catch_up(&mut self) {
        if !self.seat.shared.tables.is_current(&self.seat.published) {
            self.switch_tables();
        }
    }

    /// Frees nothing: the publisher keeps old tables until no reader does.
    #[cold]
    #[inline(never)]
    fn switch_tables(&mut self) {
        let newer = self.seat.shared.tables.load();
        self.seat.published = Published::clone(&newer);
        self.held = newer;
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("generation", &self.held.generation)
            .finish_non_exhaustive()
    }
}
