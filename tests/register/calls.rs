//! Call state: claims, leases and termination (TS 43.068 §11.3.2, §11.6).

use std::{
    sync::{
        Barrier,
        atomic::{AtomicU32, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

use erec::{CallId, Caller, Identity, Options, Phase, Reader, Request, Service, Tmsi};

use crate::support::*;

/// TERMINATION REQUEST for 10027299, in transaction 2.
const END_10027299: &str = "2035 1320247a";

/// The reply to a mobile's TERMINATION REQUEST.
fn end(reader: &mut Reader, message: &str, from: &str, tmsi: u32) -> String {
    let bytes = hex(message);
    let request = Request::message(cell(from), &bytes).caller(Identity::Tmsi(Tmsi(tmsi)));
    reply(reader.terminate(&request, 0))
}

#[test]
fn resolving_neither_marks_a_call_nor_sees_one() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    assert_eq!(reader.resolve(&dial("1-2", 7299), 0).call(), None);
    start(&mut reader, dial("1-2", 7299), 0);
    assert_eq!(ask(&gcr, dial("1-2", 7299)), "10027299");
}

#[test]
fn a_second_caller_is_told_which_call_to_join() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    start(&mut reader, dial("1-2", 299), 0);
    let second = reader.setup(&dial_as(2, "1-2", 3299).skip_vlr(), 1);
    assert_eq!((&*said(second), second.cause().unwrap().0), ("ongoing", 20));
    assert_eq!(
        (second.reference().unwrap().value(), second.call()),
        (10020299, None)
    );
    start(&mut reader, dial("1-2", 7299), 2);
    assert_eq!(running(&gcr, 2), "10020299 10027299");
}

#[test]
fn of_simultaneous_callers_exactly_one_starts_the_call() {
    const ROUNDS: u64 = 300;
    let gcr = open(&standard());
    let barrier = Barrier::new(4);
    let caller = |tmsi| {
        let mut reader = gcr.reader();
        let round = |_| {
            barrier.wait();
            let decision = reader.setup(&dial_as(tmsi, "1-2", 7299).skip_vlr(), 0);
            let (call, reference) = (decision.call(), decision.reference());
            barrier.wait();
            let holder = call.and_then(|_| gcr.calls(0).first()?.originator());
            let released = call.is_some_and(|call| reader.release(call));
            (
                released && holder == Some(Caller::Tmsi(Tmsi(tmsi))),
                reference,
            )
        };
        (0..ROUNDS).map(round).collect::<Vec<_>>()
    };
    let results = thread::scope(|scope| {
        let threads = [1, 2, 3, 4].map(|tmsi| scope.spawn(move || caller(tmsi)));
        threads.map(|thread| thread.join().unwrap())
    });
    for round in 0..ROUNDS as usize {
        assert_eq!(results.iter().filter(|one| one[round].0).count(), 1);
        assert!(
            results
                .iter()
                .all(|one| one[round].1.unwrap().value() == 10027299)
        );
    }
    assert_eq!(count(&gcr, "refused.ongoing"), 3 * ROUNDS);
}

#[test]
fn a_reference_has_one_holder_while_reloads_delete_and_restore_it() {
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    let holders = AtomicU32::new(0);
    let check = |reader: &mut Reader| {
        if let Some(call) = reader.setup(&dial("1-4", 599), 0).call() {
            assert_eq!(holders.fetch_add(1, SeqCst), 0);
            thread::yield_now();
            holders.fetch_sub(1, SeqCst);
            assert!(reader.release(call));
        }
    };
    meanwhile(
        || gcr.reader(),
        check,
        || {
            for text in [cut(), cut(), cut(), standard()].iter().cycle().take(60) {
                disk.write(text);
                gcr.force_reload().unwrap();
            }
        },
    );
    assert_eq!(running(&gcr, 0), "");
}

#[test]
fn a_second_release_is_harmless_even_to_the_next_call() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    let first = start(&mut reader, dial("1-2", 7299), 0);
    assert_eq!(
        (reader.release(first), reader.release(first)),
        (true, false)
    );
    let second = start(&mut reader, dial("1-2", 7299), 0);
    assert_eq!(
        (reader.release(first), reader.refresh(first, 0)),
        (false, false)
    );
    assert_eq!(gcr.calls(0)[0].id(), second);
    assert_eq!(CallId::from_number(second.get()), Some(second));
    assert_eq!([0, 2, u64::MAX].map(CallId::from_number), [None; 3]);
}

#[test]
fn a_group_call_and_a_broadcast_with_one_reference_are_separate() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    let group = start(&mut reader, dial("1-2", 200), 0);
    start(
        &mut reader,
        Request::dialled(cell("1-2"), Service::Vbs, 200).skip_vlr(),
        0,
    );
    assert_eq!(running(&gcr, 0), "20000200 20000200");
    assert!(reader.release(group));
    assert_eq!(gcr.calls(0)[0].area().service(), Service::Vbs);
}

#[test]
fn only_the_originator_may_end_a_call_and_others_get_cause_23() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    let call = start(&mut reader, dial("1-2", 7299), 0);
    assert_eq!(end(&mut reader, END_10027299, "1-2", 2), "a0360197");
    assert_eq!(running(&gcr, 0), "10027299");
    // The train has moved on to another cell.
    assert_eq!(end(&mut reader, END_10027299, "1-3", 1), "a0340190");
    assert_eq!(end(&mut reader, END_10027299, "1-3", 1), "a03601a6");
    assert!(!reader.release(call));
}

#[test]
fn the_digits_dialled_also_name_the_call_to_end() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    start(&mut reader, dial("1-2", 7299), 0);
    assert_eq!(end(&mut reader, "0035 0000257a", "1-2", 1), "803601a6");
    assert_eq!(end(&mut reader, "0035 0003907a", "1-2", 1), "80340190");
}

#[test]
fn the_originator_is_known_after_a_tmsi_reallocation() {
    let gcr = open(&standard());
    let (mut reader, vlr) = (gcr.reader(), gcr.vlr());
    vlr.insert(subscriber(1, &[299])).unwrap();
    start(&mut reader, dial_as(1, "1-2", 7299), 0);
    vlr.set_tmsi(imsi(1), Some(Tmsi(9))).unwrap();
    vlr.insert(subscriber(2, &[299])).unwrap();
    vlr.set_tmsi(imsi(2), Some(Tmsi(1))).unwrap();
    assert_eq!(end(&mut reader, END_10027299, "1-2", 1), "a0360197");
    assert_eq!(end(&mut reader, END_10027299, "1-2", 9), "a0340190");
}

#[test]
fn one_nameless_caller_is_not_taken_for_another() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    let nameless = Request::dialled(cell("1-2"), Service::Vgcs, 7299).skip_vlr();
    start(&mut reader, nameless, 0);
    assert_eq!(said(reader.terminate(&nameless, 0)), "not_authorized");
}

#[test]
fn a_running_call_keeps_its_attributes_through_reloads() {
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    let mut reader = gcr.reader();
    let call = start(&mut reader, dial("1-4", 599), 0);
    disk.write(&(cut() + &entry("10040", 599, &["1-3", "1-4"], "may_terminate = []")));
    gcr.force_reload().unwrap();
    let second = reader.setup(&dial("1-4", 599), 0);
    assert_eq!(
        (&*said(second), &*cells(second.area().unwrap())),
        ("ongoing", "1-4")
    );

    disk.write(&cut());
    for _ in 0..4 {
        gcr.force_reload().unwrap();
        assert!(reader.refresh(call, 0));
    }
    assert_eq!(cells(gcr.calls(0)[0].area()), "1-4");
    let dispatcher = Request::dispatcher("71001001", "5010040599");
    assert_eq!(said(reader.setup(&dispatcher, 0)), "joined");
    assert_eq!(reader.terminate(&dispatcher, 0).call(), Some(call));
    assert_eq!(said(reader.setup(&dispatcher, 0)), "no_entry");
}

#[test]
fn a_lost_release_blocks_an_area_only_until_the_lease_expires() {
    // Neither a large clock nor one that wraps makes a difference.
    for zero in [0, (1 << 40) - 10, 1_800_000_000_000, u64::MAX - 10] {
        let gcr = open(&standard());
        let (mut reader, at) = (gcr.reader(), |ms| zero.wrapping_add(ms));
        let lost = start(&mut reader, dial("1-2", 7299), at(0));
        assert_eq!(
            said(reader.setup(&dial("1-2", 7299), at(29_999))),
            "ongoing"
        );
        assert_eq!(running(&gcr, at(30_000)), "");
        start(&mut reader, dial("1-2", 7299), at(30_000));
        assert!(!reader.refresh(lost, at(30_001)) && !reader.release(lost));
        assert_eq!(count(&gcr, "ended.expiry"), 1);
    }
}

#[test]
fn a_refresh_renews_a_lease_that_nobody_has_replaced() {
    let gcr = Disk::new(&standard()).open_with(&Options::new().lease(Duration::from_secs(1)));
    let mut reader = gcr.reader();
    let call = start(&mut reader, dial("1-2", 7299), 0);
    for now in [900, 1800, 60_000] {
        assert!(reader.refresh(call, now));
        assert_eq!(said(reader.setup(&dial("1-2", 7299), now + 999)), "ongoing");
        assert_eq!(running(&gcr, now + 1000), "");
    }
}

#[test]
fn a_clock_that_steps_back_does_not_prolong_a_lease() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    start(&mut reader, dial("1-2", 7299), 3_600_000);
    assert_eq!(said(reader.setup(&dial("1-2", 7299), 3_599_000)), "ongoing");
    start(&mut reader, dial("1-2", 7299), 0);
}

#[test]
fn the_list_says_who_started_each_call_where_and_when() {
    let gcr = open(&standard());
    gcr.vlr().insert(subscriber(0xc0ffee01, &[299])).unwrap();
    let id = start(
        &mut gcr.reader(),
        Request::message(cell("1-2"), &hex(SETUP_7299)),
        500,
    );
    let [call] = &gcr.calls(1500)[..] else {
        panic!("not one call");
    };
    assert_eq!(
        (call.id(), call.phase(), call.cell()),
        (id, Phase::Ongoing, Some(cell("1-2")))
    );
    assert_eq!(call.originator(), Some(Caller::Imsi(imsi(0xc0ffee01))));
    assert_eq!(call.functional_number(), Some(123_456_789_012));
    assert_eq!((call.started_ms(), call.remaining_ms()), (500, 29_000));
}
