//! A reference has one holder, and its details are that holder's.

#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../src/calls/lease.rs"]
mod checked;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../src/calls/machine.rs"]
mod machine;

use checked::{Change, Clock, Terms};
use loom::{
    model::{Builder, model},
    sync::{Arc, atomic as sync},
};
use machine::{Action, Event, Phase};

use crate::{race_in, spawn};

const DURATION: u64 = 100;
/// The serial of a call from another register.
const IMPORTED: u32 = 50;

type Lease = checked::Lease<2>;

fn race(start: fn() -> Arc<Lease>, read: fn(&Lease), write: fn(&Lease)) {
    race_in(&Builder::new(), start, read, write);
}

fn at(now: u64) -> Clock {
    let terms = Terms {
        lease: DURATION as u32,
        initial_talker: DURATION as u32,
        step: 1,
    };
    Clock::new(now, terms)
}

/// Applies `event` for `caller`, who is written into both words of the details.
fn apply(lease: &Lease, event: Event, caller: u64, now: u64) -> Change {
    lease.apply(event, at(now), |_| {
        whole(lease.details());
        [caller; 2]
    })
}

/// The serial that holds the lease after `event`, unless that is refused.
fn grant(lease: &Lease, event: Event, caller: u64, now: u64) -> Option<u32> {
    let change = apply(lease, event, caller, now);
    if let Action::Start(_) = change.action {
        let displaced = change.before.phase().is_some();
        assert!(!displaced || now >= DURATION, "a running call is displaced");
    }
    (change.action != Action::Refuse).then_some(change.serial)
}

fn claim(lease: &Lease, caller: u64, now: u64) -> Option<u32> {
    grant(lease, Event::Setup(Phase::Ongoing), caller, now)
}

fn import(lease: &Lease, caller: u64, now: u64) -> Option<u32> {
    grant(lease, Event::Import(Phase::Ongoing, IMPORTED), caller, now)
}

fn refresh(lease: &Lease, serial: u32, now: u64) -> bool {
    grant(lease, Event::Refresh(serial), 0, now).is_some()
}

fn rename(lease: &Lease, serial: u32, caller: u64) -> bool {
    grant(lease, Event::Name(serial), caller, 0).is_some()
}

fn release(lease: &Lease, serial: u32) -> bool {
    lease.end(serial, at(0)).is_some()
}

fn whole([caller, again]: [u64; 2]) -> u64 {
    assert_eq!(caller, again, "the details are torn");
    caller
}

/// The serial and the caller of whoever holds the lease.
fn holder(lease: &Lease) -> Option<(u32, u64)> {
    let (state, details) = lease.read(|details| details);
    Some((state.serial(), whole(details?)))
}

fn free() -> Arc<Lease> {
    Arc::new(Lease::new(0))
}

/// A lease that caller 1 took at time 0, as call 1.
fn taken(phase: Phase) -> Arc<Lease> {
    let lease = free();
    assert_eq!(grant(&lease, Event::Setup(phase), 1, 0), Some(1));
    lease
}

#[test]
fn of_three_callers_exactly_one_wins() {
    model(|| {
        let lease = free();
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
    model(|| {
        let lease = taken(Phase::Ongoing);
        let late = spawn(&lease, |lease| release(lease, 1));
        let released = release(&lease, 1);
        assert_eq!(claim(&lease, 2, 0), Some(2));
        assert_ne!(released, late.join().unwrap());
        assert_eq!(holder(&lease), Some((2, 2)));
    });
}

#[test]
fn an_expired_lease_is_either_refreshed_or_replaced() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let refreshed = spawn(&lease, |lease| refresh(lease, 1, DURATION));
        let replaced = claim(&lease, 2, DURATION).is_some();
        assert_ne!(refreshed.join().unwrap(), replaced);
        assert_eq!(holder(&lease), Some(if replaced { (2, 2) } else { (1, 1) }));
    });
}

#[test]
fn a_reader_never_mixes_two_calls() {
    race(
        || taken(Phase::Ongoing),
        |lease| assert!(matches!(holder(lease), None | Some((1, 1) | (2, 2)))),
        |lease| assert!(release(lease, 1) && claim(lease, 2, 0).is_some()),
    );
}

#[test]
fn a_release_during_a_claim_lets_no_second_writer_in() {
    model(|| {
        let lease = free();
        let second = spawn(&lease, |lease| {
            release(lease, 1).then(|| claim(lease, 2, 0))
        });
        assert_eq!(claim(&lease, 1, 0), Some(1));
        let second = second.join().unwrap();
        let expected = second.map_or(Some((1, 1)), |serial| Some((serial?, 2)));
        assert_eq!(holder(&lease), expected);
    });
}

#[test]
fn a_release_gives_the_details_of_its_own_call_or_none() {
    let own = |lease: &Lease| {
        let details = lease.end(1, at(0)).flatten();
        assert!(matches!(details, None | Some([1, 1])), "{details:?}");
    };
    race(free, own, |lease| assert_eq!(claim(lease, 1, 0), Some(1)));
    race(
        || taken(Phase::Ongoing),
        own,
        |lease| {
            assert_eq!(claim(lease, 2, DURATION), Some(2));
        },
    );
}

#[test]
fn a_waiting_talker_is_either_prepared_or_released() {
    model(|| {
        let lease = taken(Phase::InitialTalker);
        let prepare = spawn(&lease, |lease| apply(lease, Event::Prepare, 2, 0));
        let expected = match release(&lease, 1) {
            true => (Action::Start(Phase::Ongoing), 2),
            false => (Action::Promote, 1),
        };
        assert_eq!(prepare.join().unwrap().action, expected.0);
        assert_eq!(holder(&lease), Some((2, expected.1)));
    });
}

#[test]
fn without_an_entry_a_released_talker_is_not_prepared() {
    model(|| {
        let lease = taken(Phase::InitialTalker);
        let prepare = spawn(&lease, |lease| grant(lease, Event::PrepareUnlisted, 2, 0));
        let released = release(&lease, 1);
        let prepared = prepare.join().unwrap();
        assert_eq!(prepared.is_none(), released);
        assert_eq!(holder(&lease), prepared.map(|serial| (serial, 1)));
    });
}

#[test]
fn a_prepare_that_meets_a_claim_half_made_keeps_its_talker() {
    model(|| {
        let lease = free();
        let prepare = spawn(&lease, |lease| grant(lease, Event::Prepare, 2, 0));
        let expected = match grant(&lease, Event::Setup(Phase::InitialTalker), 1, 0) {
            Some(_) => (2, 1),
            None => (1, 2),
        };
        assert_eq!(prepare.join().unwrap(), Some(expected.0));
        assert_eq!(holder(&lease), Some(expected));
        assert_eq!(lease.state().phase(), Some(Phase::Ongoing));
    });
}

#[test]
fn a_reader_never_mixes_a_call_with_its_restart() {
    race(
        || taken(Phase::Ongoing),
        |lease| assert!(matches!(holder(lease), None | Some((1, 1) | (2, 2)))),
        |lease| assert_eq!(apply(lease, Event::Prepare, 2, 0).action, Action::Restart),
    );
}

#[test]
fn a_release_of_the_old_name_never_ends_a_restarted_call() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let prepare = spawn(&lease, |lease| apply(lease, Event::Prepare, 2, 0));
        let ended = lease.end(1, at(0));
        let restarted = prepare.join().unwrap().action == Action::Restart;
        assert_eq!(ended, (!restarted).then_some(Some([1, 1])));
        assert_eq!(holder(&lease), Some((2, 2)));
    });
}

#[test]
fn two_restarts_are_both_granted_and_write_one_at_a_time() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let other = spawn(&lease, |lease| (apply(lease, Event::Prepare, 2, 0), 2));
        let own = (apply(&lease, Event::Prepare, 3, 0), 3);
        let mut both = [own, other.join().unwrap()];
        both.sort_by_key(|(change, _)| change.serial);
        let [(first, early), (second, late)] = both;
        assert_eq!((first.action, first.serial), (Action::Restart, 2));
        let caller = match second.action {
            Action::Restart => late,
            Action::Promote => early,
            other => panic!("{other:?}"),
        };
        assert_eq!(holder(&lease), Some((3, caller)));
    });
}

#[test]
fn a_rename_never_reaches_the_next_call() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let next = spawn(&lease, |lease| {
            assert!(release(lease, 1));
            claim(lease, 2, 0)
        });
        let renamed = rename(&lease, 1, 7);
        // Only a rename that is still writing keeps the next caller out, and only for that long.
        if next.join().unwrap().is_none() {
            assert!(renamed);
            assert_eq!(claim(&lease, 2, 0), Some(2));
        }
        assert_eq!(holder(&lease), Some((2, 2)));
    });
}

#[test]
fn of_two_renames_one_stands_whole() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let other = spawn(&lease, |lease| rename(lease, 1, 7));
        let granted = [(rename(&lease, 1, 8), 8), (other.join().unwrap(), 7)];
        let (serial, caller) = holder(&lease).unwrap();
        assert!(serial == 1 && granted.contains(&(true, caller)));
    });
}

#[test]
fn a_rename_and_a_refresh_both_take_effect() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let refreshed = spawn(&lease, |lease| refresh(lease, 1, 60));
        assert!(rename(&lease, 1, 7) && refreshed.join().unwrap());
        assert_eq!(holder(&lease), Some((1, 7)));
        assert_eq!(lease.state().remaining(60), DURATION.cast_signed());
    });
}

#[test]
fn a_prepare_is_granted_during_a_rename() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let prepare = spawn(&lease, |lease| apply(lease, Event::Prepare, 2, 0));
        let renamed = rename(&lease, 1, 7);
        let caller = match prepare.join().unwrap().action {
            Action::Restart => 2,
            Action::Promote if renamed => 7,
            other => panic!("{other:?}"),
        };
        assert_eq!(holder(&lease), Some((2, caller)));
    });
}

#[test]
fn a_reader_sees_each_word_from_before_a_rename_or_after() {
    race(
        || taken(Phase::Ongoing),
        |lease| {
            let (state, details) = lease.read(|details| details);
            assert_eq!(state.serial(), 1);
            assert!(matches!(details, None | Some([1 | 7, 1 | 7])));
        },
        |lease| assert!(rename(lease, 1, 7)),
    );
}

#[test]
fn of_an_import_and_a_caller_exactly_one_wins() {
    model(|| {
        let lease = free();
        let imported = spawn(&lease, |lease| import(lease, 9, 0));
        let expected = match (claim(&lease, 1, 0), imported.join().unwrap()) {
            (Some(1), None) => (1, 1),
            (None, Some(IMPORTED)) => (IMPORTED, 9),
            other => panic!("{other:?}"),
        };
        assert_eq!(holder(&lease), Some(expected));
    });
}

#[test]
fn an_import_never_displaces_a_call_that_a_refresh_has_revived() {
    model(|| {
        let lease = taken(Phase::Ongoing);
        let imported = spawn(&lease, |lease| import(lease, 9, DURATION));
        let refreshed = refresh(&lease, 1, DURATION);
        assert_eq!(imported.join().unwrap().is_none(), refreshed);
        let expected = if refreshed { (1, 1) } else { (IMPORTED, 9) };
        assert_eq!(holder(&lease), Some(expected));
    });
}

#[test]
fn a_reader_never_mixes_a_lapsed_call_with_an_imported_one() {
    race(
        || taken(Phase::Ongoing),
        |lease| assert!(matches!(holder(lease), None | Some((1, 1) | (IMPORTED, 9)))),
        |lease| assert_eq!(import(lease, 9, DURATION), Some(IMPORTED)),
    );
}
