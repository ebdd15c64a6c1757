//! Times contenders side by side.
//!
//! They take short turns, so that a change in the machine's speed reaches all of
//! them. Each turn starts with a lap that is not counted and warms the caches.

use std::time::{Duration, Instant};

use crate::{Attempt, contenders::Contender};

/// Calls between two readings of the clock: as many as an audit queue holds by default.
pub const BATCH: usize = 1024;
const TURN: Duration = Duration::from_millis(15);

/// Goes round and round the attempts with one contender.
pub struct Laps<'a> {
    contender: Box<dyn Contender + 'a>,
    batches: std::iter::Cycle<std::slice::Chunks<'a, Attempt>>,
    singly: bool,
}

impl<'a> Laps<'a> {
    /// Starts at the first of `attempts`, which are whole batches.
    pub fn new(contender: impl Contender + 'a, attempts: &'a [Attempt]) -> Self {
        Self {
            contender: Box::new(contender),
            batches: attempts.chunks(BATCH).cycle(),
            singly: false,
        }
    }

    /// Whether each call waits for the last one's answer.
    #[must_use]
    pub fn singly(self, singly: bool) -> Self {
        Self { singly, ..self }
    }

    /// How long the next [`BATCH`] takes.
    ///
    /// # Panics
    /// An answer is wrong: its speed would mean nothing.
    pub fn batch(&mut self) -> Duration {
        let batch = self.batches.next().expect("there are attempts");
        let start = Instant::now();
        let right = match self.singly {
            true => self.contender.answer_singly(batch),
            false => self.contender.count_wrong(batch) == 0,
        };
        let time = start.elapsed();
        assert!(right, "answers differ from the model's");
        self.contender.tidy();
        time
    }

    /// The nanoseconds a call of each batch that fits into one turn.
    fn turn(&mut self) -> Vec<f64> {
        let (start, mut times) = (Instant::now(), Vec::new());
        while start.elapsed() < TURN {
            times.push(self.batch().as_secs_f64() * 1e9 / BATCH as f64);
        }
        times
    }
}

/// Named contenders.
#[derive(Default)]
pub struct Race<'a>(Vec<(&'static str, Laps<'a>)>);

impl<'a> Race<'a> {
    /// Adds one.
    #[must_use]
    pub fn with(mut self, name: &'static str, laps: Laps<'a>) -> Self {
        self.0.push((name, laps));
        self
    }

    /// Runs for about `duration`, and gives each contender's nanoseconds a call
    /// in the batch that one in fifty beats: other work on the machine only ever adds time.
    pub fn run(mut self, duration: Duration) -> Vec<(&'static str, f64)> {
        let (start, mut times) = (Instant::now(), vec![Vec::new(); self.0.len()]);
        while times[0].is_empty() || start.elapsed() < duration {
            for ((_, laps), times) in self.0.iter_mut().zip(&mut times) {
                laps.turn();
                times.extend(laps.turn());
            }
        }
        let quick = times.into_iter().map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[times.len() / 50]
        });
        self.0.iter().map(|(name, _)| *name).zip(quick).collect()
    }
}
