//! Decides whether the datafill on disk goes into service, and reports the result.

use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use parking_lot::Mutex;

use super::{
    PendingReload, ReloadError, Reloaded,
    crash::{CrashMarks, Loading, fingerprint},
    guard::{Verdict, faults_of},
    job,
    last_good::LastGood,
    log::{Level, Lines, Log},
};
use crate::{
    datafill::{Budget, Cores, Datafill, Finding, LoadError, Severity, Sources, with_cores},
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

/// A datafill that is ready to serve.
struct Candidate {
    sources: Sources,
    tables: Tables,
    warnings: Vec<Finding>,
    has_losses: bool,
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

/// A text, and what is left of its load's budget.
type Text = Result<(Sources, Budget), LoadError>;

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
            loader.attempt(
                &mut loader.history.lock(),
                loader.read(),
                &shared,
                mode,
                lines,
            )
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
            let (new, _loading) = loader.load(
                loader.read()?,
                Some(&shared.tables.load().tables),
                Mode::Guarded,
                Cores::Half,
            )?;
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

impl Loader {
    /// Findings name files as the host did, for as long as that leads to them.
    fn read(&self) -> Text {
        let same = std::path::absolute(&self.given).is_ok_and(|path| path == self.path);
        let budget = self.options.budget();
        let sources = Sources::load_within(if same { &self.given } else { &self.path }, &budget)?;
        Ok((sources, budget))
    }

    fn compile(
        &self,
        (sources, budget): (Sources, Budget),
        cores: Cores,
    ) -> Result<Candidate, LoadError> {
        with_cores(cores, || {
            let datafill = Datafill::parse_within(sources, &budget)?;
            let tables = Tables::compile_within(&datafill, self.options.msc.as_deref(), &budget)?;
            let Datafill {
                sources, warnings, ..
            } = datafill;
            Ok(Candidate {
                sources,
                tables,
                warnings,
                has_losses: false,
            })
        })
    }

    /// The one way from text to tables that may follow `old`, at a start as in a reload.
    fn load(
        &self,
        text: (Sources, Budget),
        old: Option<&Tables>,
        mode: Mode,
        cores: Cores,
    ) -> Result<(Candidate, Option<Loading<'_>>), ReloadError> {
        let mut loading = None;
        if let Some((_, marks)) = &self.state {
            let fingerprint = fingerprint(&text.0);
            // With nothing else to serve, trying again is the only chance.
            if mode == Mode::Unattended && old.is_some() && marks.has_crashed(&fingerprint) {
                return Err(ReloadError::Crashed);
            }
            loading = Some(marks.begin(fingerprint));
        }
        let mut new = self.compile(text, cores)?;
        if let Some(old) = old {
            let verdict = Verdict::of(old, &new.tables);
            match verdict.refusal(self.options.strict_guard) {
                Some(refusal) if mode != Mode::Forced => return Err(refusal),
                Some(_) => new.warnings.push(forced(
                    &new.sources,
                    verdict.refusals(self.options.strict_guard),
                )),
                None => {}
            }
            new.has_losses = verdict.refusal(true).is_some();
            new.warnings.extend(verdict.losses);
        }
        Ok((new, loading))
    }

    /// The last good datafill stands in for one that cannot be loaded, and also guards against
    /// one that a reload would have refused.
    fn first_tables(&self, lines: &mut Lines) -> Result<Tables, LoadError> {
        let mut history = self.history.lock();
        let text = self.read();
        let digest = digest_of(&text);
        let kept = self.kept(&digest, lines);
        history.tried = Some(digest);
        say_what_is_skipped(&text, lines);
        let old = kept.as_ref().map(|kept| &kept.tables);
        let new = (text.map_err(ReloadError::from))
            .and_then(|text| self.load(text, old, Mode::Unattended, Cores::All));
        match (new, kept) {
            (Ok((new, _loading)), _) => {
                let tables = new.tables.clone();
                self.accept(&mut history, new, 1, lines);
                Ok(tables)
            }
            (Err(why), Some(kept)) => {
                let path = self.path.display();
                lines.say(
                    Level::Error,
                    format_args!(
                        "SERVING THE LAST GOOD DATAFILL, because {path} is refused: {why}"
                    ),
                );
                lines.say_each(Level::Warning, faults_of(&kept.tables));
                history.serving = kept.sources.digest();
                self.status.lock().1 = Some(why);
                Ok(kept.tables)
            }
            (Err(ReloadError::Load(why)), None) => Err(why),
            (Err(why), None) => unreachable!("nothing was there to guard: {why}"),
        }
    }

    /// The last good datafill, unless it is the one on disk.
    fn kept(&self, on_disk: &Result<u64, LoadError>, lines: &mut Lines) -> Option<Candidate> {
        let kept = self.state.as_ref()?.0.read();
        let kept = kept
            .inspect_err(|why| lines.say(Level::Warning, why))
            .ok()??;
        if *on_disk == Ok(kept.digest()) {
            return None;
        }
        let kept = self.compile((kept, self.options.budget()), Cores::All);
        kept.inspect_err(|why| {
            lines.say(
                Level::Warning,
                format_args!("the last good datafill is of no use: {why}"),
            )
        })
        .ok()
    }

    fn look(&self, shared: &Shared, lines: &mut Lines) -> bool {
        let mut history = self.history.lock();
        let text = self.read();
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
            _ = self.attempt(&mut history, text, shared, Mode::Unattended, lines); // Logged.
        } else if let Some(new) = history.waiting.take() {
            _ = self.publish(&mut history, (new, None), shared, Mode::Unattended, lines); // Logged before.
        }
        readable
    }

    fn attempt(
        &self,
        history: &mut History,
        text: Text,
        shared: &Shared,
        mode: Mode,
        lines: &mut Lines,
    ) -> Result<Reloaded, ReloadError> {
        (history.tried, history.waiting) = (Some(digest_of(&text)), None);
        say_what_is_skipped(&text, lines);
        let load = |text| self.load(text, Some(&shared.tables.load().tables), mode, Cores::Half);
        let new = text.map_err(ReloadError::from).and_then(load);
        new.and_then(|new| self.publish(history, new, shared, mode, lines))
            .inspect_err(|why| {
                let generation = shared.tables.load().generation;
                lines.say(
                    Level::Error,
                    format_args!("reload refused, generation {generation} stays in service: {why}"),
                );
                let (levels, stale) = &mut *self.status.lock();
                match why {
                    ReloadError::Load(_) => levels.reloads_failed += 1,
                    _ => levels.reloads_refused += 1,
                }
                *stale = Some(why.clone());
            })
    }

    fn publish(
        &self,
        history: &mut History,
        (mut new, loading): (Candidate, Option<Loading<'_>>),
        shared: &Shared,
        mode: Mode,
        lines: &mut Lines,
    ) -> Result<Reloaded, ReloadError> {
        if let Err(why) = await_calls(shared, &new) {
            if mode != Mode::Forced {
                history.waiting = Some(new);
                return Err(why);
            }
            new.warnings.push(forced(&new.sources, [why]));
        }
        let generation = shared.tables.publish(&mut new.tables, shared.clock());
        {
            let (levels, stale) = &mut *self.status.lock();
            (levels.reloads_ok, *stale) = (levels.reloads_ok + 1, None);
        }
        if let Err(why) = shared.relock() {
            let (why, help) = (why.to_string(), "calls may meet page faults");
            new.warnings.push(Finding::of_file(
                &new.sources.name,
                Severity::Warning,
                "memory-not-locked",
                &why,
                help,
            ));
        }
        let warnings = self.accept(history, new, generation, lines);
        drop(loading);
        Ok(Reloaded {
            generation,
            warnings,
        })
    }

    /// Reports a datafill that has gone into service, and keeps a copy.
    fn accept(
        &self,
        history: &mut History,
        new: Candidate,
        generation: u64,
        lines: &mut Lines,
    ) -> Vec<Finding> {
        let Candidate {
            sources,
            tables,
            mut warnings,
            has_losses,
        } = new;
        history.serving = sources.digest();
        self.status.lock().0.reloads_with_losses += u64::from(has_losses);
        let (cells, calls) = (tables.cells().count(), tables.references().len());
        lines.say(
            Level::Info,
            format_args!(
                "generation {generation} is in service: {cells} cells, {calls} references"
            ),
        );
        // The guard's come last and matter most, so they are not among those that may be cut.
        let (whole, placed): (Vec<_>, Vec<_>) =
            warnings.iter().partition(|warning| warning.line == 0);
        lines.say_each(
            Level::Warning,
            whole
                .into_iter()
                .filter(|warning| !sources.skipped.contains(warning)),
        );
        lines.say_each(Level::Warning, placed);
        lines.say_each(Level::Warning, faults_of(&tables));
        if let Some(Err(failure)) = self.state.as_ref().map(|(kept, _)| kept.write(&sources)) {
            lines.say(Level::Error, &failure);
            self.status.lock().0.state_write_failures += 1;
            warnings.push(*failure);
        }
        warnings
    }
}

/// Fails while a running call would strand a caller.
fn await_calls(shared: &Shared, new: &Candidate) -> Result<(), ReloadError> {
    let old = shared.tables.load();
    let stranded = stranded(
        &old.tables,
        &new.tables,
        &shared.tables.unlapsed(&old, shared.clock()),
    );
    match stranded.is_empty() {
        true => Ok(()),
        false => Err(ReloadError::CallRunning(stranded)),
    }
}

/// Force gets past the guard, but not in silence.
fn forced(sources: &Sources, refusals: impl IntoIterator<Item = ReloadError>) -> Finding {
    let reasons = refusals.into_iter().flat_map(|refusal| match refusal {
        ReloadError::WouldHarm(harms) => harms.into_iter().map(|harm| harm.message).collect(),
        other => vec![other.cause()],
    });
    let reasons: Vec<_> = reasons.collect();
    let message = format!("the guard was overridden: {}", reasons.join("; "));
    Finding::of_file(
        &sources.name,
        Severity::Warning,
        "forced",
        &message,
        "check that this was meant",
    )
}

/// Before any refusal, of which it may be the cause.
fn say_what_is_skipped(text: &Text, lines: &mut Lines) {
    lines.say_each(
        Level::Warning,
        text.iter().flat_map(|(sources, _)| &sources.skipped),
    );
}

fn digest_of(text: &Text) -> Result<u64, LoadError> {
    text.as_ref()
        .map(|(sources, _)| sources.digest())
        .map_err(LoadError::clone)
}
