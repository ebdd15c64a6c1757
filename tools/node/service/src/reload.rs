//! Reloads the datafill when it changes. As in the register, listings of the files
//! are compared, and a change is read once it has stood still for one interval.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    sync::mpsc::{self, RecvTimeoutError, SyncSender},
    thread,
    time::Duration,
};

use erec::{
    LoadError,
    unstable::datafill::{Datafill, Listing, Sources},
};
use erec_node::Network;

use crate::{Handle, log};

/// The part of the node's health that this module reports.
pub(crate) const PART: &str = "datafill";
const LOGGED_ERRORS: usize = 10;

/// Dropping it stops the thread.
pub(crate) struct Reloader(SyncSender<()>);

impl Reloader {
    pub(crate) fn start(
        path: PathBuf,
        serving: &Sources,
        node: Handle,
        interval: Duration,
    ) -> io::Result<Self> {
        let (ask, asked) = mpsc::sync_channel(1);
        let mut watch = Watch {
            path,
            node,
            listing: None,
            settled: false,
            tried: Ok(serving.digest()),
            sealed: serving.sealed,
        };
        let run = move || {
            loop {
                let step = match asked.recv_timeout(interval) {
                    Ok(()) => Watch::force,
                    Err(RecvTimeoutError::Timeout) => Watch::look,
                    Err(RecvTimeoutError::Disconnected) => return,
                };
                if catch_unwind(AssertUnwindSafe(|| step(&mut watch))).is_err() {
                    watch.refuse("internal fault");
                }
            }
        };
        thread::Builder::new()
            .name("erec-watch".into())
            .spawn(run)?;
        Ok(Self(ask))
    }

    /// Reloads now, whether or not anything has changed.
    pub(crate) fn force(&self) {
        _ = self.0.try_send(());
    }
}

struct Watch {
    path: PathBuf,
    node: Handle,
    listing: Option<Result<Listing, LoadError>>,
    /// Whether the files have been read since they last changed.
    settled: bool,
    /// What the latest attempt read.
    tried: Result<u64, LoadError>,
    /// Whether the datafill in service is sealed.
    sealed: bool,
}

impl Watch {
    fn look(&mut self) {
        let listing = Some(Listing::of(&self.path));
        if listing != self.listing {
            (self.listing, self.settled) = (listing, false);
        } else if !self.settled {
            let sources = Sources::load(&self.path);
            // Files may become readable without changing.
            self.settled = !matches!(sources, Err(LoadError::Unreadable(_)));
            if digest(&sources) != self.tried {
                self.attempt(sources, self.sealed);
            }
        }
    }

    fn force(&mut self) {
        self.attempt(Sources::load(&self.path), false);
    }

    fn attempt(&mut self, sources: Result<Sources, LoadError>, needs_seal: bool) {
        self.tried = digest(&sources);
        match sources.and_then(Datafill::parse) {
            Ok(datafill) if needs_seal && !datafill.sources.sealed => self
                .refuse("it has lost its seal, so it may be half copied; seal it, or send SIGHUP"),
            Ok(datafill) => match Network::of(&datafill) {
                Ok(network) => self.accept(&datafill, network),
                Err(why) => self.refuse(&why.to_string()),
            },
            Err(error) => {
                let errors = error.findings().iter();
                let errors = errors.filter(|finding| finding.severity == erec::Severity::Error);
                let errors: Vec<_> = errors.take(LOGGED_ERRORS).map(|e| e.to_string()).collect();
                self.refuse(&errors.join("; "));
            }
        }
    }

    fn accept(&mut self, datafill: &Datafill, network: Network) {
        let old = self.node.logic().network.international_code;
        if old != network.international_code {
            log::warning(format_args!(
                "the international code has changed: only the operator can now remove numbers of {old}"
            ));
        }
        self.node.committer().set_network(network);
        self.sealed = datafill.sources.sealed;
        self.node.metrics().reloaded(true);
        self.node.set_health(PART, Ok(()));
        let cells = datafill.cells.len();
        log::info(format_args!("datafill reloaded: {cells} cells"));
    }

    fn refuse(&self, why: &str) {
        self.node.metrics().reloaded(false);
        self.node.set_health(PART, Err("stale"));
        log::error(format_args!(
            "datafill refused, the old one stays in service: {why}"
        ));
    }
}

fn digest(sources: &Result<Sources, LoadError>) -> Result<u64, LoadError> {
    let digest = sources.as_ref().map(Sources::digest);
    digest.map_err(LoadError::clone)
}
