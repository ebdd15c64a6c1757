//! Decides whether the datafill on disk goes into service, and reports the result.

use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use parking_lot::Mutex;

use super::{
    candidate::{Candidate, Text},
    crash::{CrashMarks, Loading, fingerprint},
    error::{ReloadError, Reloaded},
    guard::faults_of,
    job::{self, PendingReload},
    last_good::LastGood,
    log::{Level, Lines, Log},
};
use crate::{
    datafill::{Cores, Finding, LoadError},
    ops::Levels,
    options::Options,
    os::{Processors, Rank},
    serving::{Shared, stranded},
    table::Tables,
};

/// Who asks for a load, and so how much it must pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A start, or the watcher: nobody would notice a crash coming.
    Unattended,
    Guarded,
    Forced,
}

/// What a datafill is to replace.
#[derive(Clone, Copy)]
enum Before<'a> {
    /// Nothing is in service yet. The last good datafill, if there is one, guards the start.
    Start(Option<&'a Tables>),
    Serving(&'a Shared),
}

/// What a reload needs to know of earlier ones.
#[derive(Default)]
struct History {
    /// The digest of the text in service.
    serving: u64,
    /// What the latest attempt read.
    tried: Option<Result<u64, LoadError>>,
    /// What it made of that, if only a running call stands in the way.
    waiting: Option<Candidate>,
}

pub(crate) struct Loader {
    given: PathBuf,
    /// Absolute, because a daemon changes its directory after opening.
    pub(super) path: PathBuf,
    options: Options,
    state: Option<(LastGood, CrashMarks)>,
    pub(crate) log: Log,
    /// Those of the thread that opened the register. A thread that goes on working while its load
    /// runs may have been pinned since, and the load is not to wait behind it.
    pub(super) processors: Option<Processors>,
    /// Held for the whole of a reload.
    history: Mutex<History>,
    /// Apart from `history`, so that reading it need not wait for a reload.
    status: Mutex<(Levels, Option<ReloadError>)>,
}

/// What the host's threads call. Each hands the work to a thread of its own.
impl Loader {
    pub(crate) fn new(datafill: &Path, options: &Options, log: Log) -> Arc<Self> {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
        let folder = options.state_folder.as_deref().map(absolute);
        Arc::new(Self {
            given: datafill.into(),
            path: absolute(datafill),
            options: options.clone(),
            state: folder.map(|folder| (LastGood::new(&folder), CrashMarks::open(&folder))),
            log,
            processors: Processors::of_this_thread(),
            history: Mutex::default(),
            status: Mutex::default(),
        })
    }

    /// The first tables.
    pub(crate) fn open(self: &Arc<Self>) -> Result<Tables, LoadError> {
        let loader = Arc::clone(self);
        job::run(Rank::Ordinary, &self.log, move |lines| {
            loader.first_tables(lines)
        })
    }

    pub(crate) fn reload(
        self: &Arc<Self>,
        shared: &Arc<Shared>,
        mode: Mode,
    ) -> Result<Reloaded, ReloadError> {
        job::run(Rank::Low, &self.log, self.reloading(shared, mode))
    }

    pub(crate) fn start_reload(
        self: &Arc<Self>,
        shared: &Arc<Shared>,
        mode: Mode,
    ) -> io::Result<PendingReload> {
        PendingReload::start(&self.log, self.processors, self.reloading(shared, mode))
    }

    fn reloading(
        self: &Arc<Self>,
        shared: &Arc<Shared>,
        mode: Mode,
    ) -> impl FnOnce(&mut Lines) -> Result<Reloaded, ReloadError> + use<> {
        let (loader, shared) = (Arc::clone(self), Arc::clone(shared));
        move |lines| {
            let history = &mut loader.history.lock();
            loader.replace(history, loader.read(), &shared, mode, lines)
        }
    }

    /// All of a guarded reload but its last step. Nothing is logged or counted.
    pub(crate) fn try_reload(
        self: &Arc<Self>,
        shared: &Arc<Shared>,
    ) -> Result<Vec<Finding>, ReloadError> {
        let (loader, shared) = (Arc::clone(self), Arc::clone(shared));
        job::run(Rank::Low, &self.log, move |_| {
            let _one_at_a_time = loader.history.lock();
            let (new, _loading) =
                loader.load(loader.read()?, Before::Serving(&shared), Mode::Guarded)?;
            await_calls(&shared, &new).map(|()| new.warnings)
        })
    }

    /// For the watcher: reloads if the text is new, or if the call that kept it out has ended.
    /// `false` if it could not be read, which may pass without any change to the files.
    pub(super) fn reload_if_new(self: &Arc<Self>, shared: &Arc<Shared>) -> bool {
        let (loader, shared) = (Arc::clone(self), Arc::clone(shared));
        job::run(Rank::Idle, &self.log, move |lines| {
            loader.look(&shared, lines)
        })
    }

    /// Whether a datafill waited for a call that has now ended.
    pub(super) fn has_waited_enough(&self, shared: &Shared) -> bool {
        let history = self.history.try_lock();
        let waiting = history
            .as_ref()
            .and_then(|history| history.waiting.as_ref());
        waiting.is_some_and(|new| await_calls(shared, new).is_ok())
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

/// Opening, reloading and watching differ only in what they do around [`Self::attempt`].
impl Loader {
    /// The last good datafill stands in for one that cannot be loaded, and also guards against
    /// one that a reload would have refused.
    fn first_tables(&self, lines: &mut Lines) -> Result<Tables, LoadError> {
        let (history, text) = (&mut *self.history.lock(), self.read());
        let kept = self.kept(&text, lines);
        let before = Before::Start(kept.as_ref().map(|kept| &kept.tables));
        match (
            self.attempt(history, text, before, Mode::Unattended, lines),
            kept,
        ) {
            (Ok((tables, _)), _) => Ok(tables),
            (Err(why), Some(kept)) => {
                let path = self.path.display();
                let line =
                    format!("SERVING THE LAST GOOD DATAFILL, because {path} is refused: {why}");
                lines.say(Level::Error, line);
                lines.say_each(Level::Warning, faults_of(&kept.tables));
                history.serving = kept.digest;
                self.status.lock().1 = Some(why);
                Ok(kept.tables)
            }
            (Err(ReloadError::Load(why)), None) => Err(why),
            (Err(why), None) => unreachable!("nothing was there to guard: {why}"),
        }
    }

    fn replace(
        &self,
        history: &mut History,
        text: Result<Text, LoadError>,
        shared: &Shared,
        mode: Mode,
        lines: &mut Lines,
    ) -> Result<Reloaded, ReloadError> {
        let result = self.attempt(history, text, Before::Serving(shared), mode, lines);
        result.map(|(_, reloaded)| reloaded).inspect_err(|why| {
            let generation = shared.tables.load().generation;
            let line = format!("reload refused, generation {generation} stays in service: {why}");
            lines.say(Level::Error, line);
            let (levels, stale) = &mut *self.status.lock();
            match why {
                ReloadError::Load(_) => levels.reloads_failed += 1,
                _ => levels.reloads_refused += 1,
            }
            *stale = Some(why.clone());
        })
    }

    fn look(&self, shared: &Shared, lines: &mut Lines) -> bool {
        let (history, text) = (&mut *self.history.lock(), self.read());
        let digest = digest_of(&text);
        let readable = !matches!(digest, Err(LoadError::Unreadable(_)));
        if digest == Ok(history.serving) {
            (history.tried, history.waiting) = (Some(digest), None);
            if self.status.lock().1.take().is_some() {
                lines.say(
                    Level::Info,
                    "the datafill on disk is again the one in service",
                );
            }
        } else if history.tried != Some(digest) {
            _ = self.replace(history, text, shared, Mode::Unattended, lines); // Logged.
        } else if let Some(new) = history.waiting.take() {
            // A refusal has been logged before.
            _ = self.publish(
                history,
                new,
                Before::Serving(shared),
                Mode::Unattended,
                lines,
            );
        }
        readable
    }

    /// The one way from a text into service.
    fn attempt(
        &self,
        history: &mut History,
        text: Result<Text, LoadError>,
        before: Before<'_>,
        mode: Mode,
        lines: &mut Lines,
    ) -> Result<(Tables, Reloaded), ReloadError> {
        (history.tried, history.waiting) = (Some(digest_of(&text)), None);
        let text = text?;
        // Before any refusal, of which it may be the cause.
        lines.say_each(Level::Warning, &text.sources.skipped);
        let (new, _loading) = self.load(text, before, mode)?;
        self.publish(history, new, before, mode, lines)
    }

    /// Findings name files as the host did, for as long as that leads to them.
    fn read(&self) -> Result<Text, LoadError> {
        let same = std::path::absolute(&self.given).is_ok_and(|path| path == self.path);
        Text::read(if same { &self.given } else { &self.path }, &self.options)
    }

    /// The last good datafill, unless it is the one on disk.
    fn kept(&self, on_disk: &Result<Text, LoadError>, lines: &mut Lines) -> Option<Candidate> {
        let kept = self.state.as_ref()?.0.read();
        let kept = kept.inspect_err(|why| lines.say(Level::Warning, why));
        let kept = Text::new(kept.ok()??, self.options.budget());
        if digest_of(on_disk) == Ok(kept.digest) {
            return None;
        }
        let useless = |why: &_| format!("the last good datafill is of no use: {why}");
        let kept = kept.compile(&self.options, Cores::All);
        (kept.inspect_err(|why| lines.say(Level::Warning, useless(why)))).ok()
    }

    /// Compiles and guards. Until the mark that it returns is dropped, an exit counts as a crash.
    fn load(
        &self,
        text: Text,
        before: Before<'_>,
        mode: Mode,
    ) -> Result<(Candidate, Option<Loading<'_>>), ReloadError> {
        let serving;
        let (old, cores) = match before {
            Before::Start(kept) => (kept, Cores::All),
            Before::Serving(shared) => {
                serving = shared.tables.load();
                (Some(&serving.tables), Cores::Half)
            }
        };
        let mut loading = None;
        if let Some((_, marks)) = &self.state {
            let fingerprint = fingerprint(&text.sources);
            // With nothing else to serve, trying again is the only chance.
            if mode == Mode::Unattended && old.is_some() && marks.has_crashed(&fingerprint) {
                return Err(ReloadError::Crashed);
            }
            loading = Some(marks.begin(fingerprint));
        }
        let mut new = text.compile(&self.options, cores)?;
        if let Some(old) = old {
            new.follow(old, self.options.strict_guard, mode == Mode::Forced)?;
        }
        Ok((new, loading))
    }

    /// Puts `new` into service unless a running call stands in the way, and keeps a copy.
    fn publish(
        &self,
        history: &mut History,
        mut new: Candidate,
        before: Before<'_>,
        mode: Mode,
        lines: &mut Lines,
    ) -> Result<(Tables, Reloaded), ReloadError> {
        let mut generation = 1;
        if let Before::Serving(shared) = before {
            match await_calls(shared, &new) {
                Ok(()) => {}
                Err(why) if mode == Mode::Forced => new.force_past(vec![why]),
                Err(why) => {
                    history.waiting = Some(new);
                    return Err(why);
                }
            }
            generation = shared.tables.publish(&mut new.tables, shared.clock());
            {
                let (levels, stale) = &mut *self.status.lock();
                (levels.reloads_ok, *stale) = (levels.reloads_ok + 1, None);
            }
            if let Err(why) = shared.relock() {
                new.warn(
                    "memory-not-locked",
                    &why.to_string(),
                    "calls may meet page faults",
                );
            }
        }
        history.serving = new.digest;
        self.status.lock().0.reloads_with_losses += u64::from(new.has_losses);
        announce(&new, generation, lines);
        let mut warnings = new.warnings;
        if let Some(Err(failure)) = (self.state.as_ref()).map(|(kept, _)| kept.write(&new.sources))
        {
            lines.say(Level::Error, &failure);
            self.status.lock().0.state_write_failures += 1;
            warnings.push(*failure);
        }
        Ok((
            new.tables,
            Reloaded {
                generation,
                warnings,
            },
        ))
    }
}

fn announce(new: &Candidate, generation: u64, lines: &mut Lines) {
    let (cells, calls) = (new.tables.cells().count(), new.tables.references().len());
    let line = format!("generation {generation} is in service: {cells} cells, {calls} references");
    lines.say(Level::Info, line);
    // The guard's come last and matter most, so they are not among those that may be cut.
    let (mut whole, placed): (Vec<_>, Vec<_>) = new.warnings.iter().partition(|it| it.line == 0);
    whole.retain(|warning| !new.sources.skipped.contains(warning));
    lines.say_each(Level::Warning, whole);
    lines.say_each(Level::Warning, placed);
    lines.say_each(Level::Warning, faults_of(&new.tables));
}

/// Fails while a running call would strand a caller.
fn await_calls(shared: &Shared, new: &Candidate) -> Result<(), ReloadError> {
    let old = shared.tables.load();
    let running = shared.tables.unlapsed(&old, shared.clock());
    let stranded = stranded(&old.tables, &new.tables, &running);
    match stranded.is_empty() {
        true => Ok(()),
        false => Err(ReloadError::CallRunning(stranded)),
    }
}

fn digest_of(text: &Result<Text, LoadError>) -> Result<u64, LoadError> {
    (text.as_ref().map(|text| text.digest)).map_err(LoadError::clone)
}
