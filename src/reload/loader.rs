//! Decides whether the datafill on disk goes into service, and reports the result.

use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use tracing::{error, info, warn};

use super::{ReloadError, Reloaded, guard, last_good::LastGood, lost_calls};
use crate::{
    datafill::{Cores, Datafill, Finding, LoadError, Severity, Sources, with_own_pool},
    ops::Levels,
    options::Options,
    serving::{Shared, stranded},
    table::Tables,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Guarded,
    Forced,
}

/// A datafill that is ready to serve.
struct Candidate {
    datafill: Datafill,
    tables: Tables,
}

impl Candidate {
    /// Passes the guard, and notes what the guard lets through.
    fn follow(mut self, old: &Tables, was_sealed: bool, mode: Mode) -> Result<Self, ReloadError> {
        if mode == Mode::Guarded {
            self.may_follow(old, was_sealed)?;
        }
        let lost = guard::lost_sectors(old, &self.tables, &self.datafill);
        self.datafill.warnings.extend(lost);
        Ok(self)
    }

    fn may_follow(&self, old: &Tables, was_sealed: bool) -> Result<(), ReloadError> {
        if was_sealed && !self.datafill.sources.sealed {
            return Err(ReloadError::Unsealed);
        }
        let lost = lost_calls(old, &self.tables, &self.datafill);
        if !lost.is_empty() {
            return Err(ReloadError::WouldLose(lost));
        }
        if guard::serves_another_msc(old, &self.tables) {
            return Err(ReloadError::OtherMsc);
        }
        Ok(())
    }
}

/// What a reload needs to know of earlier ones.
#[derive(Default)]
struct History {
    /// The digest of the text in service.
    serving: u64,
    sealed: bool,
    /// What the latest attempt read.
    tried: Option<Result<u64, LoadError>>,
    /// What it made of that, if only a running call stands in the way.
    waiting: Option<Candidate>,
}

pub(crate) struct Loader {
    given: PathBuf,
    /// Absolute, because a daemon changes its directory after opening.
    pub(super) path: PathBuf,
    msc: Option<String>,
    last_good: Option<LastGood>,
    /// Held for the whole of a reload.
    history: Mutex<History>,
    /// Apart from `history`, so that reading it need not wait for a reload.
    status: Mutex<(Levels, Option<ReloadError>)>,
}

impl Loader {
    pub(crate) fn new(datafill: &Path, options: &Options) -> Self {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
        Self {
            given: datafill.into(),
            path: absolute(datafill),
            msc: options.msc.clone(),
            last_good: options
                .state_folder
                .as_deref()
                .map(absolute)
                .map(LastGood::new),
            history: Mutex::default(),
            status: Mutex::default(),
        }
    }

    /// Findings name files as the host did, for as long as that leads to them.
    fn read(&self) -> Result<Sources, LoadError> {
        let same = std::path::absolute(&self.given).is_ok_and(|path| path == self.path);
        Sources::load(if same { &self.given } else { &self.path })
    }

    fn compile(&self, sources: Sources, cores: Cores) -> Result<Candidate, LoadError> {
        with_own_pool(cores, || {
            let datafill = Datafill::parse(sources)?;
            Ok(Candidate {
                tables: Tables::compile(&datafill, self.msc.as_deref())?,
                datafill,
            })
        })
    }

    /// The first tables. The last good datafill stands in for one that cannot be
    /// loaded, and also guards against one that a reload would have refused.
    pub(crate) fn open(&self) -> Result<Tables, LoadError> {
        let mut history = self.history.lock();
        let sources = self.read();
        let digest = digest_of(&sources);
        let on_disk = sources.and_then(|sources| self.compile(sources, Cores::All));
        let kept = self
            .kept()
            .filter(|kept| on_disk.is_err() || digest != Ok(kept.digest()));
        let kept = kept.and_then(|kept| {
            let kept = self.compile(kept, Cores::All);
            kept.inspect_err(|why| warn!("the last good datafill is of no use: {why}"))
                .ok()
        });
        history.tried = Some(digest);
        let Some(kept) = kept else {
            return Ok(self.accept(&mut history, on_disk?, 1, |tables| tables).0);
        };
        let on_disk = on_disk
            .map_err(ReloadError::from)
            .and_then(|new| new.follow(&kept.tables, kept.datafill.sources.sealed, Mode::Guarded));
        match on_disk {
            Ok(new) => Ok(self.accept(&mut history, new, 1, |tables| tables).0),
            Err(why) => {
                let path = self.path.display();
                error!("SERVING THE LAST GOOD DATAFILL, because {path} is refused: {why}");
                history.serving = kept.datafill.sources.digest();
                history.sealed = kept.datafill.sources.sealed;
                self.status.lock().1 = Some(why);
                Ok(kept.tables)
            }
        }
    }

    fn kept(&self) -> Option<Sources> {
        let kept = self.last_good.as_ref()?.read();
        kept.inspect_err(|why| warn!("{why}")).ok().flatten()
    }

    pub(crate) fn reload(&self, shared: &Shared, mode: Mode) -> Result<Reloaded, ReloadError> {
        let mut history = self.history.lock();
        self.attempt(&mut history, self.read(), shared, mode)
    }

    /// For the watcher: reloads if the text is new. `false` if it could not be
    /// read, which may pass without any change to the files.
    pub(super) fn reload_if_new(&self, shared: &Shared) -> bool {
        let mut history = self.history.lock();
        let sources = self.read();
        let digest = digest_of(&sources);
        let readable = !matches!(digest, Err(LoadError::Unreadable(_)));
        if digest == Ok(history.serving) {
            (history.tried, history.waiting) = (Some(digest), None);
            if self.status.lock().1.take().is_some() {
                info!("the datafill on disk is again the one in service");
            }
        } else if history.tried != Some(digest) {
            _ = self.attempt(&mut history, sources, shared, Mode::Guarded); // Logged.
        }
        readable
    }

    fn attempt(
        &self,
        history: &mut History,
        sources: Result<Sources, LoadError>,
        shared: &Shared,
        mode: Mode,
    ) -> Result<Reloaded, ReloadError> {
        (history.tried, history.waiting) = (Some(digest_of(&sources)), None);
        let new = sources.and_then(|sources| self.compile(sources, Cores::Half));
        let old = shared.tables.load();
        let new = new
            .map_err(ReloadError::from)
            .and_then(|new| new.follow(&old.tables, history.sealed, mode));
        let generation = old.generation;
        drop(old);
        match new.and_then(|new| self.publish(history, new, shared, mode)) {
            Ok(reloaded) => Ok(reloaded),
            Err(why) => {
                error!("reload refused, generation {generation} stays in service: {why}");
                let (levels, stale) = &mut *self.status.lock();
                match why {
                    ReloadError::Load(_) => levels.reloads_failed += 1,
                    _ => levels.reloads_refused += 1,
                }
                Err(stale.insert(why).clone())
            }
        }
    }

    /// For the watcher: puts a datafill into service that only a running call kept out.
    pub(super) fn retry(&self, shared: &Shared) {
        let mut history = self.history.lock();
        let (old, clock) = (shared.tables.load(), shared.clock());
        let free = |new: &mut Candidate| {
            stranded(
                &old.tables,
                &new.tables,
                &shared.tables.unlapsed(&old, clock),
            )
            .is_empty()
        };
        let waiting = history.waiting.take_if(free);
        drop(old);
        // It may have been withdrawn between two looks.
        if let Some(waiting) =
            waiting.filter(|it| digest_of(&self.read()) == Ok(it.datafill.sources.digest()))
        {
            _ = self.publish(&mut history, waiting, shared, Mode::Guarded); // Logged the first time.
        }
    }

    fn publish(
        &self,
        history: &mut History,
        new: Candidate,
        shared: &Shared,
        mode: Mode,
    ) -> Result<Reloaded, ReloadError> {
        let (old, clock) = (shared.tables.load(), shared.clock());
        let stranded = stranded(
            &old.tables,
            &new.tables,
            &shared.tables.unlapsed(&old, clock),
        );
        if mode == Mode::Guarded && !stranded.is_empty() {
            history.waiting = Some(new);
            return Err(ReloadError::CallRunning(stranded));
        }
        let next = old.generation + 1;
        drop(old);
        let (generation, mut warnings) = self.accept(history, new, next, |tables| {
            let generation = shared.tables.publish(tables, clock);
            let (levels, stale) = &mut *self.status.lock();
            (levels.reloads_ok, *stale) = (levels.reloads_ok + 1, None);
            generation
        });
        if let Err(why) = shared.relock() {
            let (file, help) = (self.given.to_string_lossy(), "calls may meet page faults");
            let warning = Finding::of_file(
                &file,
                Severity::Warning,
                "memory-not-locked",
                &why.to_string(),
                help,
            );
            error!("{warning}");
            warnings.push(warning);
        }
        Ok(Reloaded {
            generation,
            warnings,
        })
    }

    /// Hands the tables to `serve` first: keeping a copy may be slow.
    fn accept<T>(
        &self,
        history: &mut History,
        Candidate { datafill, tables }: Candidate,
        generation: u64,
        serve: impl FnOnce(Tables) -> T,
    ) -> (T, Vec<Finding>) {
        let served = serve(tables);
        let Datafill {
            sources,
            mut warnings,
            cells,
            calls,
            ..
        } = datafill;
        (history.serving, history.sealed) = (sources.digest(), sources.sealed);
        let (cells, calls) = (cells.len(), calls.len());
        info!("generation {generation} is in service: {cells} cells, {calls} references");
        warnings.iter().for_each(|warning| warn!("{warning}"));
        if let Some(Err(failure)) = self.last_good.as_ref().map(|kept| kept.write(&sources)) {
            error!("{failure}");
            self.status.lock().0.state_write_failures += 1;
            warnings.push(*failure);
        }
        (served, warnings)
    }

    pub(crate) fn stale(&self) -> Option<ReloadError> {
        self.status.lock().1.clone()
    }

    pub(crate) fn levels(&self) -> Levels {
        let (levels, stale) = &*self.status.lock();
        Levels {
            datafill_stale: stale.is_some().into(),
            ..*levels
        }
    }
}

fn digest_of(sources: &Result<Sources, LoadError>) -> Result<u64, LoadError> {
    sources
        .as_ref()
        .map(Sources::digest)
        .map_err(LoadError::clone)
}
