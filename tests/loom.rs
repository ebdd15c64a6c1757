//! Model-checks the lease of `src/calls/lease.rs`, as it stands, on loom's atomics.
//! Each test runs in every interleaving, and with every stale read, that loom can make.

#[path = "../src/calls/lease.rs"]
mod lease;

use lease::{Clock, Lease, Phase, Terms};
use loom::{
    sync::{Arc, atomic as sync},
    thread::{self, JoinHandle},
};

const DURATION: u64 = 100;

type Shared = Arc<Lease<2>>;

fn at(now: u64) -> Clock {
    Clock {
        now,
        horizon: 10 * DURATION,
    }
}

/// Claims for `caller`, who is written into both words of the details.
fn claim_for(lease: &Shared, phase: Phase, caller: u64, now: u64) -> Option<u32> {
    let terms = Terms {
        phase,
        duration: DURATION,
        serial: None,
    };
    let grant = lease.claim(at(now), terms, |_| false, || [caller; 2])?;
    assert!(!grant.after_expiry || now >= DURATION);
    Some(grant.serial)
}

fn claim(lease: &Shared, caller: u64, now: u64) -> Option<u32> {
    claim_for(lease, Phase::Ongoing, caller, now)
}

/// The serial and the caller of whoever holds the lease.
fn holder(lease: &Shared) -> Option<(u32, u64)> {
    let (state, [caller, again], ()) = lease.read(|| ())?;
    assert_eq!(caller, again, "the details are torn");
    Some((state.serial(), caller))
}

fn spawn<T: 'static>(lease: &Shared, act: fn(&Shared) -> T) -> JoinHandle<T> {
    let lease = Arc::clone(lease);
    thread::spawn(move || act(&lease))
}

/// A lease that caller 1 took at time 0, as call 1.
fn taken(phase: Phase) -> Shared {
    let lease = Arc::new(Lease::new(0));
    assert_eq!(claim_for(&lease, phase, 1, 0), Some(1));
    lease
}

#[test]
fn of_three_callers_exactly_one_wins() {
    loom::model(|| {
        let lease = Arc::new(Lease::new(0));
        let one = spawn(&lease, |lease| claim(lease, 1, 0));
        let two = spawn(&lease, |lease| claim(lease, 2, 0));
        let three = claim(&lease, 3, 0);
        let results = [one.join().unwrap(), two.join().unwrap(), three];
        let winners = results
            .into_iter()
            .zip(1..)
            .filter_map(|(serial, caller)| Some((serial?, caller)));
        assert_eq!(winners.collect::<Vec<_>>(), [holder(&lease).unwrap()]);
    });
}

#[test]
fn a_double_release_frees_once_and_spares_the_next_call() {
    loom::model(|| {
        let lease = taken(Phase::Ongoing);
        let late = spawn(&lease, |lease| lease.release(1));
        let released = lease.release(1);
        assert_eq!(claim(&lease, 2, 0), Some(2));
        assert_ne!(released, late.join().unwrap());
        assert_eq!(holder(&lease), Some((2, 2)));
    });
}

#[test]
fn an_expired_lease_is_either_refreshed_or_replaced() {
    loom::model(|| {
        let lease = taken(Phase::Ongoing);
        let refresh = spawn(&lease, |lease| lease.refresh(1, |_| 2 * DURATION));
        let replaced = claim(&lease, 2, DURATION).is_some();
        assert_ne!(refresh.join().unwrap(), replaced);
        assert_eq!(holder(&lease), Some(if replaced { (2, 2) } else { (1, 1) }));
    });
}

#[test]
fn a_reader_never_mixes_two_calls() {
    loom::model(|| {
        let lease = taken(Phase::Ongoing);
        let next = spawn(&lease, |lease| {
            lease.release(1) && claim(lease, 2, 0).is_some()
        });
        assert!(matches!(holder(&lease), None | Some((1, 1) | (2, 2))));
        assert!(next.join().unwrap());
    });
}

#[test]
fn a_release_during_a_claim_lets_no_second_writer_in() {
    loom::model(|| {
        let lease = Arc::new(Lease::new(0));
        let first = spawn(&lease, |lease| claim(lease, 1, 0));
        let second = lease.release(1).then(|| claim(&lease, 2, 0));
        assert_eq!(first.join().unwrap(), Some(1));
        let expected = second.map_or(Some((1, 1)), |serial| Some((serial?, 2)));
        assert_eq!(holder(&lease), expected);
    });
}

#[test]
fn a_waiting_talker_is_either_prepared_or_released() {
    loom::model(|| {
        let lease = taken(Phase::InitialTalker);
        let prepare = spawn(&lease, |lease| lease.promote(at(0), DURATION));
        let released = lease.release(1);
        let prepared = prepare.join().unwrap();
        assert_eq!(prepared.is_none(), released);
        assert_eq!(holder(&lease), prepared.map(|serial| (serial, 1)));
    });
}

#[test]
fn a_prepare_that_meets_a_claim_half_made_keeps_its_talker() {
    loom::model(|| {
        let lease = Arc::new(Lease::new(0));
        let talker = spawn(&lease, |lease| claim_for(lease, Phase::InitialTalker, 1, 0));
        let prepared = lease.promote(at(0), DURATION);
        assert_eq!(talker.join().unwrap(), Some(1));
        assert_eq!(holder(&lease), Some((prepared.unwrap_or(1), 1)));
        assert_eq!(
            lease.state().phase() == Some(Phase::Ongoing),
            prepared.is_some()
        );
    });
}
