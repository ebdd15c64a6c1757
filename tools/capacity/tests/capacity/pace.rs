//! The open loop, on a clock of the test's own.

use erec_capacity::harness::{
    Burst,
    pace::{Arrival, Arrivals, Server, open_loop},
};

const MS: u64 = 1_000_000;

/// Takes `cost` for each call, and stops for `stall` at the first.
#[derive(Default)]
struct Simulated {
    now: u64,
    cost: u64,
    stall: u64,
    busy_until: u64,
    waits: Vec<(Arrival, u64)>,
}

impl Server for Simulated {
    fn now(&mut self) -> u64 {
        self.now
    }

    fn answer(&mut self, _: Arrival, _: u64) {
        self.now += self.cost + std::mem::take(&mut self.stall);
    }

    fn record(&mut self, arrival: Arrival, latency: u64) {
        self.waits.push((arrival, latency));
    }

    fn tidy(&mut self, idle: u64) {
        self.now = self.now.saturating_add(idle);
    }

    fn is_busy(&self, now: u64) -> bool {
        now < self.busy_until
    }
}

#[test]
fn a_run_outlasts_a_reload_that_is_under_way() {
    let mut server = Simulated {
        busy_until: 500 * MS,
        ..Simulated::default()
    };
    open_loop(&mut server, Arrivals::new(1e4, None, 100 * MS, 1));
    let (last, _) = server.waits.last().unwrap();
    assert!((500 * MS..510 * MS).contains(&last.due));
}

#[test]
fn a_stall_counts_against_every_call_that_falls_due_in_it() {
    let mut server = Simulated {
        stall: 100 * MS,
        ..Simulated::default()
    };
    assert_eq!(
        open_loop(&mut server, Arrivals::new(1e4, None, 1000 * MS, 1)),
        0
    );
    assert!((9700..10_300).contains(&server.waits.len()));
    for (arrival, wait) in server.waits {
        assert_eq!(wait, (100 * MS).saturating_sub(arrival.due));
    }
}

#[test]
fn an_overloaded_run_ends_on_time_and_owns_up_to_its_backlog() {
    let mut server = Simulated {
        cost: MS,
        ..Simulated::default()
    };
    let unserved = open_loop(&mut server, Arrivals::new(1e9, None, 1000 * MS, 1));
    assert_eq!(server.now, 1101 * MS);
    assert!((950_000_000..1_050_000_000).contains(&unserved));
    let recorded: u64 = server.waits.iter().map(|(one, _)| one.weight).sum();
    assert_eq!(recorded, unserved + 1101);
    assert!(server.waits[1101..].iter().all(|one| one.1 > 100 * MS));
}

#[test]
fn bursts_come_on_time_among_the_other_calls() {
    let burst = Burst {
        calls: 2,
        within_ms: 10.0,
        every_s: 0.5,
        cell: None,
    };
    let all: Vec<_> = Arrivals::new(1000.0, Some(burst), 1000 * MS, 1).collect();
    assert!(all.is_sorted_by_key(|arrival| arrival.due));
    let bursts = all
        .iter()
        .filter_map(|one| Some((one.due / MS, one.burst?)));
    assert_eq!(Vec::from_iter(bursts), [(0, 1), (5, 0), (500, 1), (505, 0)]);
}
