//! What happens to a register while it answers calls: reloads and subscriber churn.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use erec::{Gcr, Imsi, ReloadError, Subscriber, Tmsi, Vlr};

/// How many visitors are attached at a time.
const VISITORS: u64 = 256;
const CHURN_TICK: Duration = Duration::from_millis(1);

/// When the latest reload began and ended, in nanoseconds of the run.
#[derive(Default)]
pub(super) struct ReloadWindow {
    began: AtomicU64,
    ended: AtomicU64,
}

impl ReloadWindow {
    #[inline]
    pub(super) fn contains(&self, time: u64) -> bool {
        (self.began.load(Relaxed)..self.ended.load(Relaxed)).contains(&time)
    }
}

/// Reloads at once and then `every` so often, or back to back if a reload takes
/// longer. Returns how long each took.
pub(super) fn reload(
    gcr: &Gcr,
    (start, time): (Instant, Duration),
    every: Duration,
    window: &ReloadWindow,
) -> Result<Vec<Duration>, ReloadError> {
    let mut times = Vec::new();
    loop {
        let began = start.elapsed();
        window.began.store(began.as_nanos() as u64, Relaxed);
        window.ended.store(u64::MAX, Relaxed);
        let result = gcr.reload();
        let ended = start.elapsed();
        window.ended.store(ended.as_nanos() as u64, Relaxed);
        result?;
        times.push(ended - began);
        let next = ended.max(began + every);
        if next >= time {
            return Ok(times);
        }
        thread::sleep(next - ended);
    }
}

/// Changes the VLR `per_second` times a second, and returns how many changes it made.
///
/// None alters an answer: visitors who make no calls attach, get a new TMSI and
/// leave, and the callers' records are replaced by the same.
pub(super) fn churn(
    vlr: &Vlr,
    (start, time): (Instant, Duration),
    per_second: f64,
    callers: &[Subscriber],
    reload: &ReloadWindow,
) -> u64 {
    let mut done = 0;
    while let elapsed = start.elapsed()
        && (elapsed < time || reload.contains(elapsed.as_nanos() as u64))
    {
        if done as f64 <= elapsed.as_secs_f64() * per_second {
            change(vlr, done, callers);
            done += 1;
        } else {
            thread::sleep(CHURN_TICK);
        }
    }
    let last = done / 4;
    for serial in last.saturating_sub(VISITORS + 1)..=last {
        vlr.remove(visitor(serial));
    }
    done
}

fn change(vlr: &Vlr, step: u64, callers: &[Subscriber]) {
    let serial = step / 4;
    let (imsi, caller) = (visitor(serial), &callers[serial as usize % callers.len()]);
    // Above every caller's TMSI.
    let tmsi = |second: u64| Tmsi(0xC000_0000 | ((2 * serial + second) % (1 << 28)) as u32);
    let changed = match step % 4 {
        0 => {
            let mut arriving = caller.clone();
            (arriving.imsi, arriving.tmsi) = (imsi, Some(tmsi(0)));
            vlr.insert(arriving)
        }
        1 => (vlr.offer_tmsi(imsi, tmsi(1))).and_then(|()| vlr.set_tmsi(imsi, Some(tmsi(1)))),
        2 => vlr.insert(caller.clone()),
        _ => {
            let leaving = serial.checked_sub(VISITORS);
            leaving.and_then(|serial| vlr.remove(visitor(serial)));
            Ok(())
        }
    };
    changed.expect("the subscriber is attached, with few groups and a usable TMSI");
}

/// In the test network 001-01, which no caller is from.
fn visitor(serial: u64) -> Imsi {
    let imsi = format!("00101{:010}", serial % 10_000_000_000);
    imsi.parse().expect("it has 15 digits")
}
