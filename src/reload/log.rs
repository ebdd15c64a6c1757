//! What a load has to say. It is gathered while the load runs on a thread of its own, and told on
//! the thread that the host expects, with no lock held.

use std::{fmt::Display, sync::Arc};

/// How many lines of one message are told. A lost file can cause an error on every line of the others.
const LINES: usize = 20;

#[derive(Clone, Copy)]
pub(crate) enum Level {
    Error = 1,
    Warning = 2,
    Info = 3,
}

/// Takes one line.
pub(crate) type Log = Arc<dyn Fn(Level, &str) + Send + Sync>;

/// The log of a Rust host.
pub(crate) fn to_tracing() -> Log {
    Arc::new(|level, line| match level {
        Level::Error => tracing::error!("{line}"),
        Level::Warning => tracing::warn!("{line}"),
        Level::Info => tracing::info!("{line}"),
    })
}

#[derive(Default)]
pub(crate) struct Lines(Vec<(Level, String)>);

impl Lines {
    pub(crate) fn say(&mut self, level: Level, message: impl Display) {
        self.say_each(level, message.to_string().lines());
    }

    pub(super) fn say_each(&mut self, level: Level, lines: impl IntoIterator<Item = impl Display>) {
        let mut lines = lines.into_iter();
        self.0.extend(
            lines
                .by_ref()
                .take(LINES)
                .map(|line| (level, line.to_string())),
        );
        match lines.count() {
            0 => {}
            more => self
                .0
                .push((level, format!("and {more} more, which `erec check` lists"))),
        }
    }

    pub(crate) fn tell(self, log: &Log) {
        self.0.iter().for_each(|(level, line)| log(*level, line));
    }
}
