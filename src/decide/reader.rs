//! A thread's handle on the register.

use std::{fmt, sync::Arc};

use super::{Decision, Operation, Request, control::Control};
use crate::{
    Area, CallId, CellId, Service,
    calls::CallKey,
    gcr::Shared,
    ops::{Event, Tally},
    reload::Published,
};

/// Answers calls on one thread. Make it with [`Gcr::reader`](crate::Gcr::reader)
/// on the thread that will use it, and keep it.
///
/// It holds the tables that it last used, and has its own counters and audit
/// queue, so a decision writes to no memory that another reader touches. Each
/// operation starts by picking up any newer tables.
///
/// `now_ms` is the time in milliseconds on any clock that all threads share,
/// best a monotonic one. It runs the leases and stamps the audit records.
pub struct Reader {
    shared: Arc<Shared>,
    published: Arc<Published>,
    tally: Arc<Tally>,
    pinned: Option<Arc<Area>>,
}

impl Reader {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        // The first load on a thread allocates; this one spares the call path.
        Self {
            published: shared.tables.load(),
            tally: shared.tallies.lend(),
            pinned: None,
            shared,
        }
    }

    /// Finds the area of a call without starting it: decode, VLR, O-3151 §5.1 and
    /// the operator's rules. It neither reads nor changes which calls are on-going.
    #[inline(always)]
    pub fn resolve(&mut self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        self.catch_up();
        let usual = request.usual();
        let express = usual.and_then(|(cell, layer3)| self.express(cell, layer3, now_ms));
        express.unwrap_or_else(|| self.resolve_in_full(request, now_ms))
    }

    /// Resolves a usual call on the tables that this reader holds. On `None` nothing has
    /// happened. It calls no function, so it cannot unwind.
    #[inline(always)]
    pub(crate) fn express(&self, cell: CellId, layer3: &[u8], now_ms: u64) -> Option<Decision<'_>> {
        let sources = (&*self.published, &self.shared.vlr);
        let decision = Decision::express(Operation::Resolve, sources, cell, layer3)?;
        self.tally.record_emergency(&decision, now_ms);
        Some(decision)
    }

    #[inline(never)]
    fn resolve_in_full(&self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        let mut decision = Decision::new(Operation::Resolve, self.published.generation);
        decision.look_up(&self.published.tables, &self.shared.vlr, request);
        self.tally.record(&decision, now_ms);
        decision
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
        self.control(Operation::Setup, now_ms, |control, decision| {
            control.setup(decision, request)
        })
    }

    /// At a relay: the anchor asks to prepare a call (TS 43.068 §11.6). Marks it
    /// on-going, and gives this MSC's cells and any initial talker. The talker's
    /// own [`CallId`] lapses in favour of this decision's.
    pub fn prepare(&mut self, service: Service, reference: u32, now_ms: u64) -> Decision<'_> {
        self.control(Operation::Prepare, now_ms, |control, decision| {
            decision.service = service;
            decision.note_emergency(reference);
            let result = control.prepare(decision, CallKey::new(service, reference));
            decision.conclude(result);
        })
    }

    /// Decides a TERMINATION REQUEST, or the same wish from a dispatcher or relay,
    /// and if it is granted releases the call. Only the originator or an
    /// entitled dispatcher may end a call (TS 43.068 §11.3.2).
    pub fn terminate(&mut self, request: &Request<'_>, now_ms: u64) -> Decision<'_> {
        self.control(Operation::Terminate, now_ms, |control, decision| {
            let result = control.terminate(decision, request);
            decision.conclude(result);
        })
    }

    /// Renews a call's lease. `false` if the call no longer holds its reference.
    pub fn refresh(&mut self, call: CallId, now_ms: u64) -> bool {
        self.catch_up();
        let expiry = |phase| now_ms.wrapping_add(self.shared.timers.terms(phase).duration);
        let claim = self.published.claim(call.key());
        claim.is_some_and(|claim| claim.lease.refresh(call.serial(), expiry))
    }

    /// Frees a call's reference. `false`, and harmless, if the call no longer holds it.
    pub fn release(&mut self, call: CallId) -> bool {
        self.catch_up();
        let released = self.published.release(call);
        if released {
            self.tally.count(Event::Released);
        }
        released
    }

    #[inline]
    fn control<'a>(
        &'a mut self,
        operation: Operation,
        now_ms: u64,
        decide: impl FnOnce(Control<'a>, &mut Decision<'a>),
    ) -> Decision<'a> {
        self.catch_up();
        let Self {
            shared,
            published,
            tally,
            pinned,
        } = self;
        let (vlr, timers) = (&shared.vlr, shared.timers);
        let mut decision = Decision::new(operation, published.generation);
        let clock = timers.clock(now_ms);
        decide(
            Control {
                published,
                vlr,
                tally,
                timers,
                clock,
                pinned,
            },
            &mut decision,
        );
        tally.record(&decision, now_ms);
        decision
    }

    #[inline(always)]
    pub(crate) fn is_current(&self) -> bool {
        self.shared.tables.is_current(&self.published)
    }

    #[inline(always)]
    fn catch_up(&mut self) {
        if !self.is_current() {
            self.switch_tables();
        }
    }

    /// Frees nothing: the publisher keeps old tables until no reader does.
    #[cold]
    #[inline(never)]
    fn switch_tables(&mut self) {
        self.published = self.shared.tables.load();
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let generation = self.published.generation;
        f.debug_struct("Reader")
            .field("generation", &generation)
            .finish_non_exhaustive()
    }
}
