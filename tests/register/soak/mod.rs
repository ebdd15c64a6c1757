//! Everything at once on two registers: calls, claims, subscriber churn, and good and bad
//! reloads. Each answer is checked against the model of the generation that it names.
//!
//! It also makes the conditions in which arc-swap has let a reader see a freed value, or one of
//! another instance: loads that race with stores, threads that come and go, and instances of two
//! types whose freed addresses are soon used again. Each area bears its register and generation.
//!
//! `EREC_SOAK_SECONDS` makes it long, and `PROPTEST_RNG_SEED` picks other datafills.

mod caller;
mod subject;

use std::{
    env,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use proptest::{prelude::*, strategy::ValueTree, test_runner::TestRunner};

use crate::{model::any_model, support::*};
use caller::Caller;
use subject::Subject;

/// How many generations each register goes through, at the least.
const GENERATIONS: u64 = 30;
const CALLS_OF_A_SHORT_THREAD: usize = 20;

/// Ends the soak when any of its threads ends, by a failure or otherwise.
#[derive(Default)]
struct Stop(AtomicBool);

impl Stop {
    /// Runs `step` once, and then until it or that of another thread returns `false`.
    fn repeat(&self, mut step: impl FnMut() -> bool) {
        struct OnExit<'a>(&'a AtomicBool);
        impl Drop for OnExit<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }
        let _stop = OnExit(&self.0);
        while step() {
            if self.0.load(Relaxed) {
                break;
            }
        }
    }

    fn until_stopped(&self, mut step: impl FnMut()) {
        self.repeat(|| {
            step();
            true
        });
    }
}

fn duration() -> Duration {
    let seconds = env::var("EREC_SOAK_SECONDS").map_or(Ok(0), |text| text.parse());
    Duration::from_secs(seconds.expect("EREC_SOAK_SECONDS is a whole number"))
}

#[test]
fn every_answer_is_that_of_its_generation_and_generations_never_go_back() {
    let mut runner = TestRunner::new(cases(0));
    let subjects = &[0, 1].map(|number| {
        let models = (0..23).map(|_| any_model().new_tree(&mut runner).unwrap().current());
        Subject::new(number, models.collect())
    });
    let (stop, end) = (&Stop::default(), Instant::now() + duration());
    let over = || Instant::now() >= end && subjects.iter().all(|one| one.newest() >= GENERATIONS);

    thread::scope(|scope| {
        for (seed, subject) in (0..).zip(subjects) {
            scope.spawn(move || {
                stop.repeat(|| {
                    subject.reload();
                    !over()
                });
            });
            scope.spawn(move || {
                let mut caller = Caller::new(subject, seed);
                stop.until_stopped(|| caller.call());
                caller.leave();
            });
        }
        scope.spawn(|| stop.until_stopped(|| subjects.iter().for_each(Subject::churn)));
        scope.spawn(|| stop.until_stopped(|| subjects.iter().for_each(Subject::inspect)));
        let mut seed = 2;
        stop.until_stopped(|| {
            seed += 2;
            let short = scope.spawn(move || visit(subjects, seed));
            short.join().unwrap();
        });
    });
    subjects.iter().for_each(Subject::settle);
}

/// The whole life of a thread that uses both registers in turn.
fn visit(subjects: &[Subject; 2], seed: u64) {
    let mut callers = [0, 1].map(|at| Caller::new(&subjects[at], seed + at as u64));
    for _ in 0..CALLS_OF_A_SHORT_THREAD {
        callers.iter_mut().for_each(Caller::call);
    }
    callers.into_iter().for_each(Caller::leave);
}
