//! Times contenders side by side.
//!
//! They take short turns, so that a change in the machine's speed reaches all of them.

use std::{
    hint::black_box,
    time::{Duration, Instant},
};

use crate::{
    Answer, Attempt,
    audit::BATCH,
    contenders::{Contender, Glance},
};

const TURN: Duration = Duration::from_millis(15);
/// Bytes that are written to empty the caches.
const SWEEP: usize = 96 << 20;
const CACHE_LINE: usize = 64;

/// Answers some attempts, and says how long that took.
type Stopwatch<'a> = Box<dyn FnMut(&[Attempt]) -> Duration + 'a>;

/// Goes round and round the attempts, which are whole batches, with one contender.
/// A wrong answer is a panic: its speed would mean nothing.
pub struct Laps<'a> {
    time: Stopwatch<'a>,
    batches: std::iter::Cycle<std::slice::Chunks<'a, Attempt>>,
}

impl<'a> Laps<'a> {
    /// Whole calls, each of which waits for the last one's answer.
    pub fn calls(contender: impl Contender + 'a, attempts: &'a [Attempt]) -> Self {
        Self::new(contender, attempts, |contender, attempts| {
            singly(attempts, |attempt| contender.call(attempt, &mut Glance))
        })
    }

    /// Decisions alone, back to back: the processor may work on several at once.
    pub fn decisions(contender: impl Contender + 'a, attempts: &'a [Attempt]) -> Self {
        Self::new(contender, attempts, |contender, attempts| {
            let right = |attempt: &&Attempt| contender.decide(attempt) == attempt.expected;
            attempts.iter().filter(right).count() == attempts.len()
        })
    }

    fn new<C: Contender + 'a>(
        mut contender: C,
        attempts: &'a [Attempt],
        answer: impl Fn(&mut C, &[Attempt]) -> bool + 'a,
    ) -> Self {
        let time = move |attempts: &[Attempt]| {
            let time = timed(|| answer(&mut contender, attempts));
            contender.tidy();
            time
        };
        Self {
            time: Box::new(time),
            batches: attempts.chunks(BATCH).cycle(),
        }
    }

    /// How long the next [`BATCH`] takes.
    pub fn batch(&mut self) -> Duration {
        (self.time)(self.batches.next().expect("there are attempts"))
    }

    /// The nanoseconds a call of each batch that fits into one turn.
    fn turn(&mut self) -> Vec<f64> {
        let (start, mut times) = (Instant::now(), Vec::new());
        while times.is_empty() || start.elapsed() < TURN {
            times.push(ns(self.batch()) / BATCH as f64);
        }
        times
    }

    /// The nanoseconds of one call. Only the attempt is in the caches, as if it had just arrived.
    fn cold(&mut self, memory: &mut [u8]) -> f64 {
        for byte in memory.iter_mut().step_by(CACHE_LINE) {
            *byte = byte.wrapping_add(1);
        }
        black_box(memory);
        let attempt = self.batches.next().expect("there are attempts")[0];
        ns((self.time)(&[attempt]))
    }
}

/// Whether all are answered rightly. Which comes next depends on the last answer,
/// so the processor cannot work on several calls at once.
#[inline(never)]
fn singly(attempts: &[Attempt], mut answer: impl FnMut(&Attempt) -> Answer) -> bool {
    let (mut next, mut wrong) = (0, 0);
    while let Some(attempt) = attempts.get(next) {
        let off = answer(attempt).0 ^ attempt.expected.0;
        next += 1 + off as usize;
        wrong |= off;
    }
    wrong == 0
}

fn timed(answer: impl FnOnce() -> bool) -> Duration {
    // Brings the clock's own code and data into the caches.
    black_box(Instant::now().elapsed());
    let start = Instant::now();
    let right = answer();
    let time = start.elapsed();
    assert!(right, "answers differ from the model's");
    time
}

fn ns(time: Duration) -> f64 {
    time.as_secs_f64() * 1e9
}

/// The time that one in `parts` beats.
fn quantile(mut times: Vec<f64>, parts: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / parts]
}

/// Named contenders. Each result is a name and its nanoseconds a call.
pub struct Race<'a>(pub Vec<(&'static str, Laps<'a>)>);

impl Race<'_> {
    /// Runs for about `duration`. Each turn follows one that warms the caches. The
    /// batch that one in fifty beats counts: other work on the machine only ever adds time.
    pub fn warm(&mut self, duration: Duration) -> Vec<(&'static str, f64)> {
        let (start, mut times) = (Instant::now(), vec![Vec::new(); self.0.len()]);
        while times[0].is_empty() || start.elapsed() < duration {
            for ((_, laps), times) in self.0.iter_mut().zip(&mut times) {
                laps.turn();
                times.extend(laps.turn());
            }
        }
        self.named(times, |times| quantile(times, 50))
    }

    /// The median of `calls` single calls on emptied caches, less that of timing nothing.
    pub fn cold(&mut self, calls: usize) -> Vec<(&'static str, f64)> {
        let nothing = |attempts: &[Attempt]| {
            timed(|| singly(attempts, |attempt| black_box(attempt.expected)))
        };
        let mut idle = Laps {
            time: Box::new(nothing),
            batches: self.0[0].1.batches.clone(),
        };
        let (mut overhead, mut times) = (Vec::new(), vec![Vec::new(); self.0.len()]);
        let mut memory = vec![0; SWEEP];
        for _ in 0..calls {
            overhead.push(idle.cold(&mut memory));
            for ((_, laps), times) in self.0.iter_mut().zip(&mut times) {
                times.push(laps.cold(&mut memory));
            }
        }
        let overhead = quantile(overhead, 2);
        self.named(times, |times| quantile(times, 2) - overhead)
    }

    fn named(
        &self,
        times: Vec<Vec<f64>>,
        figure: impl Fn(Vec<f64>) -> f64,
    ) -> Vec<(&'static str, f64)> {
        let names = self.0.iter().map(|(name, _)| *name);
        names.zip(times.into_iter().map(figure)).collect()
    }
}
