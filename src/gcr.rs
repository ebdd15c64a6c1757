//! The one type that a host holds.

use std::{fmt, io, path::Path, sync::Arc, time::Duration};

use parking_lot::Mutex;

use crate::{
    calls::{self, Call, ImportError},
    datafill::{Datafill, Finding, LoadError},
    decide::{Reader, Takeover},
    ops::{AuditRecord, Counters, Levels, Tallies},
    options::Options,
    reload::{Loader, Log, Mode, PendingReload, ReloadError, Reloaded, Watcher, to_tracing},
    serving::Shared,
    table::{Site, Tables},
    vlr::Vlr,
};

/// A Group Call Register with its VLR. Every method may be called from any
/// thread, and none of them delays a call. A clone is the same register.
#[derive(Clone)]
pub struct Gcr {
    pub(crate) shared: Arc<Shared>,
    pub(crate) loader: Arc<Loader>,
    takeover: Arc<Mutex<Takeover>>,
}

impl Options {
    /// Opens a register on a datafill file or folder. No thread is left
    /// running, so the host may fork afterwards.
    ///
    /// # Errors
    /// The datafill is unreadable or has errors, and there is no last good one.
    pub fn open(&self, datafill: impl AsRef<Path>) -> Result<Gcr, LoadError> {
        self.open_with_log(datafill.as_ref(), to_tracing())
    }

    pub(crate) fn open_with_log(&self, datafill: &Path, log: Log) -> Result<Gcr, LoadError> {
        let loader = Loader::new(datafill, self, log);
        let tables = loader.open()?;
        Ok(Gcr::new(self, loader, tables))
    }
}

impl Gcr {
    /// Opens a register with the default [`Options`].
    ///
    /// # Errors
    /// The datafill is unreadable or has errors.
    pub fn open(datafill: impl AsRef<Path>) -> Result<Self, LoadError> {
        Options::new().open(datafill)
    }

    fn new(options: &Options, loader: Arc<Loader>, tables: Tables) -> Self {
        let vlr = Vlr::with_capacity(options.subscribers);
        let tallies = Tallies::new(options.audit_records);
        Self {
            shared: Arc::new(Shared::new(tables, vlr, options.terms(), tallies)),
            loader,
            takeover: Arc::default(),
        }
    }

    /// A handle that answers calls, for the calling thread.
    pub fn reader(&self) -> Reader {
        let reader = Reader::new(&self.shared);
        // A failure shows in the gauge.
        _ = self
            .shared
            .lock_also(|pages| self.shared.tallies.pages(pages));
        reader
    }

    /// Faults in and locks what a call reads, so that no page fault can meet the first call after
    /// a quiet day: the tables, the claims, the VLR's indexes, the audit queues, and the code of
    /// the program or library that holds erec. What later replaces them is locked too, and the
    /// gauge `memory_locked` says whether all of it is. A forked child must ask again.
    ///
    /// # Errors
    /// The system refuses, and the message says how much was needed. Calls go on as before.
    pub fn lock_memory(&self) -> io::Result<()> {
        self.shared.lock_memory()
    }

    /// The subscribers.
    pub fn vlr(&self) -> &Vlr {
        &self.shared.vlr
    }

    /// Which datafill is in service: 1 after opening, and one more for each reload.
    pub fn generation(&self) -> u64 {
        self.shared.tables.load().generation
    }

    /// Reads the datafill again and puts it into service. Calls go on meanwhile: the load runs
    /// on other threads, at the lowest priority, and this one waits for it.
    ///
    /// # Errors
    /// It cannot be loaded, or the guard finds that it would harm an emergency call. The
    /// old tables then stay in service.
    pub fn reload(&self) -> Result<Reloaded, ReloadError> {
        self.loader.reload(&self.shared, Mode::Guarded)
    }

    /// Reloads whatever the guard finds.
    ///
    /// # Errors
    /// The datafill is unreadable or has errors.
    pub fn force_reload(&self) -> Result<Reloaded, ReloadError> {
        self.loader.reload(&self.shared, Mode::Forced)
    }

    /// Starts a [`reload`](Self::reload), or a [forced](Self::force_reload) one, and returns at once.
    ///
    /// # Errors
    /// The system refuses a thread or a pipe.
    pub fn start_reload(&self, force: bool) -> io::Result<PendingReload> {
        let mode = if force { Mode::Forced } else { Mode::Guarded };
        self.loader.start_reload(&self.shared, mode)
    }

    /// Does all that [`reload`](Self::reload) does but put the datafill into service, and gives
    /// its warnings. Nothing is logged or counted.
    ///
    /// # Errors
    /// A reload would be refused.
    pub fn try_reload(&self) -> Result<Vec<Finding>, ReloadError> {
        self.loader.try_reload(&self.shared)
    }

    /// Why the datafill on disk is not the one in service, if it is not: the
    /// latest reload failed, or the register started on the last good datafill.
    pub fn stale(&self) -> Option<ReloadError> {
        self.loader.stale()
    }

    /// Starts a thread that looks at the datafill every `interval`, and reloads
    /// it once a change has held still for one interval. Results are logged
    /// through `tracing`. A host that forks starts this afterwards.
    ///
    /// # Errors
    /// No thread could be started.
    pub fn watch(&self, interval: Duration) -> io::Result<Watcher> {
        Watcher::start(Arc::clone(&self.loader), Arc::clone(&self.shared), interval)
    }

    /// Frees the old tables that no reader or host holds any longer, and returns
    /// how many are still held. Each reload does this, and so does a watcher.
    pub fn reclaim(&self) -> usize {
        self.shared.reclaim()
    }

    /// The calls that hold their reference at `now_ms`, by reference.
    pub fn calls(&self, now_ms: u64) -> Vec<Call> {
        self.shared.calls(self.shared.clock_at(now_ms))
    }

    /// Those calls with their attributes, as text for [`import_calls`](Self::import_calls).
    pub fn export_calls(&self, now_ms: u64) -> String {
        calls::export(&self.calls(now_ms), now_ms)
    }

    /// Takes over the calls that another register exported, with their
    /// [`CallId`](crate::CallId)s and what remained of their leases. A call that
    /// runs here keeps its reference, and one that was imported and has ended stays ended.
    /// Returns how many were taken.
    ///
    /// # Errors
    /// The text is not a whole export. Nothing is imported.
    pub fn import_calls(&self, text: &str, now_ms: u64) -> Result<usize, ImportError> {
        let calls = calls::import(text, now_ms)?;
        let taken = self.takeover.lock().import(&self.shared, &calls, now_ms);
        _ = self.shared.relock(); // A failure shows in the gauge.
        Ok(taken)
    }

    /// The counters of all readers, past and present, added up.
    pub fn counters(&self) -> Counters {
        let (old_generations, old_generations_bytes) = self.shared.tables.old_tables();
        let levels = Levels {
            old_generations,
            old_generations_bytes,
            generation: self.generation(),
            subscribers: self.shared.vlr.len() as u64,
            memory_locked: self.shared.is_locked().into(),
            ..self.loader.levels()
        };
        self.shared.tallies.counters(levels)
    }

    /// Takes up to `most` records from the audit queues, and orders them by time.
    pub fn drain_audit(&self, most: usize) -> Vec<AuditRecord> {
        self.shared.tallies.drain(most)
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
    let tables = Tables::compile(&Site::new(datafill, options.msc.as_deref())?)?;
    let loader = Loader::new(Path::new(&*datafill.sources.name), &options, to_tracing());
    Ok(Gcr::new(&options, loader, tables))
}

/// The tables that `gcr` has in service.
pub fn tables_of(gcr: &Gcr) -> Tables {
    gcr.shared.tables.load().tables.clone()
}
