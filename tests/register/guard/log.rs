//! Catches what a register logs. It does so on the thread that asked.

use std::{cell::RefCell, fmt::Debug, sync::Once};

use tracing::{
    Event, Metadata, Subscriber,
    field::Field,
    span::{Attributes, Id, Record},
};

thread_local! {
    static LINES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Catcher;

impl Subscriber for Catcher {
    fn event(&self, event: &Event<'_>) {
        let level = event.metadata().level();
        event.record(&mut |_: &Field, line: &dyn Debug| {
            LINES.with_borrow_mut(|lines| lines.push(format!("{level} {line:?}")));
        });
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// The result of `work`, and its lines, each behind its level.
pub fn logged<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    static START: Once = Once::new();
    START.call_once(|| tracing::subscriber::set_global_default(Catcher).unwrap());
    // Another test may have logged while the subscriber was being set.
    tracing::callsite::rebuild_interest_cache();
    LINES.take();
    (work(), LINES.take())
}

/// One of the `lines` has all of the `parts`.
#[track_caller]
pub fn assert_line(lines: &[String], parts: &[&str]) {
    let fits = |line: &&String| parts.iter().all(|part| line.contains(part));
    assert_eq!(
        lines.iter().filter(fits).count(),
        1,
        "{parts:?} in {lines:#?}"
    );
}
