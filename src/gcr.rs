//! The one type that a host holds.

use std::{fmt, io, path::Path, sync::Arc, time::Duration};

use crate::{
    AuditRecord, Call, Counters, ImportError, LoadError, Options, Reader, ReloadError, Reloaded,
    Vlr, Watcher,
    calls::{self, Terms, Timers},
    datafill::Datafill,
    ops::{Levels, Tallies},
    reload::{Loader, Mode, Publisher},
    table::Tables,
};

/// A Group Call Register with its VLR. Every method may be called from any
/// thread, and none of them delays a call. A clone is the same register.
#[derive(Clone)]
pub struct Gcr(Arc<Shared>);

/// What a register's readers and its watcher hold.
pub(crate) struct Shared {
    pub tables: Publisher,
    pub vlr: Vlr,
    pub timers: Timers,
    pub tallies: Tallies,
    pub loader: Loader,
}

impl Gcr {
    /// Opens a register with the default [`Options`].
    ///
    /// # Errors
    /// The datafill is unreadable or has errors.
    pub fn open(datafill: impl AsRef<Path>) -> Result<Self, LoadError> {
        Options::new().open(datafill)
    }

    pub(crate) fn open_with(options: &Options, datafill: &Path) -> Result<Self, LoadError> {
        let loader = Loader::new(datafill, options);
        let tables = loader.open()?;
        Ok(Self::new(options, loader, tables))
    }

    fn new(options: &Options, loader: Loader, tables: Tables) -> Self {
        Self(Arc::new(Shared {
            tables: Publisher::new(tables),
            vlr: Vlr::with_capacity(options.subscribers),
            timers: options.timers,
            tallies: Tallies::new(options.audit_records),
            loader,
        }))
    }

    /// A handle that answers calls, for the calling thread.
    pub fn reader(&self) -> Reader {
        Reader::new(Arc::clone(&self.0))
    }

    /// The subscribers.
    pub fn vlr(&self) -> &Vlr {
        &self.0.vlr
    }

    /// Which datafill is in service: 1 after opening, and one more for each reload.
    pub fn generation(&self) -> u64 {
        self.0.tables.load().generation
    }

    /// Reads the datafill again and puts it into service. Calls go on meanwhile.
    ///
    /// # Errors
    /// It cannot be loaded, or would take an emergency call from a cell. The
    /// old tables then stay in service.
    pub fn reload(&self) -> Result<Reloaded, ReloadError> {
        self.0.loader.reload(&self.0.tables, Mode::Guarded)
    }

    /// Reloads even if cells lose emergency calls or go to another MSC, or the seal
    /// has been removed.
    ///
    /// # Errors
    /// The datafill is unreadable or has errors.
    pub fn force_reload(&self) -> Result<Reloaded, ReloadError> {
        self.0.loader.reload(&self.0.tables, Mode::Forced)
    }

    /// Why the datafill on disk is not the one in service, if it is not: the
    /// latest reload failed, or the register started on the last good datafill.
    pub fn stale(&self) -> Option<ReloadError> {
        self.0.loader.stale()
    }

    /// Starts a thread that looks at the datafill every `interval`, and reloads
    /// it once a change has held still for one interval. Results are logged
    /// through `tracing`. A host that forks starts this afterwards.
    ///
    /// # Errors
    /// No thread could be started.
    pub fn watch(&self, interval: Duration) -> io::Result<Watcher> {
        Watcher::start(Arc::clone(&self.0), interval)
    }

    /// Frees the old tables that no reader or host holds any longer, and returns
    /// how many are still held. Each reload does this, and so does a watcher.
    pub fn reclaim(&self) -> usize {
        self.0.tables.reclaim()
    }

    /// The calls that hold their reference at `now_ms`, by reference.
    pub fn calls(&self, now_ms: u64) -> Vec<Call> {
        let (published, clock) = (self.0.tables.load(), self.0.timers.clock(now_ms));
        let mut calls: Vec<_> = published
            .claims()
            .filter_map(|claim| claim.running(clock))
            .collect();
        calls.sort_unstable_by_key(|call| call.id.key());
        calls
    }

    /// Those calls with their attributes, as text for [`import_calls`](Self::import_calls).
    pub fn export_calls(&self, now_ms: u64) -> String {
        calls::export(&self.calls(now_ms), now_ms)
    }

    /// Takes over the calls that another register exported, with their
    /// [`CallId`](crate::CallId)s and what remained of their leases. A call that
    /// began here more recently keeps its reference. Returns how many were taken.
    ///
    /// # Errors
    /// The text is not a whole export. Nothing is imported.
    pub fn import_calls(&self, text: &str, now_ms: u64) -> Result<usize, ImportError> {
        let calls = calls::import(text, now_ms)?;
        let (timers, clock) = (self.0.timers, self.0.timers.clock(now_ms));
        let age = |call: &Call| now_ms.wrapping_sub(call.started_ms()).cast_signed();
        Ok(self.0.tables.adopt(&calls, |claim, call| {
            let rival = claim.running(clock);
            // After a takeover both registers count on from one serial, so an id alone proves little.
            let same =
                |rival: &Call| rival.id == call.id && rival.originator() == call.originator();
            let older = rival.filter(|rival| same(rival) || age(rival) >= age(call));
            let terms = Terms {
                phase: call.phase,
                duration: call.remaining_ms.min(timers.terms(call.phase).duration),
                serial: Some(call.id.serial()),
            };
            let evict = |state: calls::State| {
                older
                    .as_ref()
                    .is_some_and(|older| older.id.serial() == state.serial())
            };
            claim
                .take(clock, terms, evict, &call.area, call.originator)
                .is_some()
        }))
    }

    /// The counters of all readers, past and present, added up.
    pub fn counters(&self) -> Counters {
        let levels = Levels {
            generation: self.generation(),
            subscribers: self.0.vlr.len() as u64,
            ..self.0.loader.levels()
        };
        Counters::new(self.0.tallies.totals(), levels)
    }

    /// Takes up to `most` records from the audit queues, and orders them by time.
    pub fn drain_audit(&self, most: usize) -> Vec<AuditRecord> {
        self.0.tallies.drain(most)
    }
}

impl fmt::Debug for Gcr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let generation = self.generation();
        f.debug_struct("Gcr")
            .field("generation", &generation)
            .finish_non_exhaustive()
    }
}

/// A register on a datafill that is already loaded. It uses no state folder.
///
/// # Errors
/// The datafill has no MSC of the name in `options`.
pub fn open_datafill(options: &Options, datafill: &Datafill) -> Result<Gcr, LoadError> {
    let options = Options {
        state_folder: None,
        ..options.clone()
    };
    let tables = Tables::compile(datafill, options.msc.as_deref())?;
    let loader = Loader::new(Path::new(&*datafill.sources.name), &options);
    Ok(Gcr::new(&options, loader, tables))
}
