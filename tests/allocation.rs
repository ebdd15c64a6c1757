//! The call path neither allocates nor frees, with rules, counters and audit on.

#![allow(unsafe_code, reason = "a global allocator cannot be written without")]

#[allow(dead_code, reason = "shared with the register's tests")]
#[path = "register/support.rs"]
mod support;

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    fs,
    hint::black_box,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
    thread,
};

use erec::{
    CallId, Decision, Gcr, Identity, Options, Originator, Outcome, Reader, Reason, Request,
    Service, Tmsi,
};
use support::*;

thread_local! {
    /// This thread's allocations and frees.
    static COUNTS: Cell<(u32, u32)> = const { Cell::new((0, 0)) };
}

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTS.with(|counts| counts.update(|(made, freed)| (made + 1, freed)));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        COUNTS.with(|counts| counts.update(|(made, freed)| (made, freed + 1)));
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn heap_use(act: impl FnOnce()) -> (u32, u32) {
    COUNTS.set((0, 0));
    act();
    COUNTS.get()
}

const RULES: &str = r#"
[[rule]]
name = "admit"
when.groups = [599]
then = { admit = true, add_dispatchers = ["D2"], frmcs_group = "f" }

[[rule]]
name = "bar"
when = { groups = [200], tags = ["yard"], imsi = "home" }
then.bar = true
"#;

/// Checks the outcome, and reads the answer as a host would.
#[track_caller]
fn expect(decision: Decision<'_>, outcome: Outcome) -> Option<CallId> {
    assert_eq!(decision.outcome(), outcome);
    black_box((
        decision.reply(),
        decision.cause(),
        decision.caller(),
        decision.functional_number(),
        decision.holder(),
        decision.lacks().count(),
    ));
    if let Some(area) = decision.area().map(Arc::clone) {
        black_box((
            area.number(),
            area.cells(),
            area.own_cells().count(),
            area.dispatchers(),
            area.rules(),
        ));
    }
    decision.call()
}

/// Runs every kind of request through every operation. The audit queue overflows on the way.
fn traffic() -> impl Fn(&mut Reader) + Sync {
    use {Outcome::*, Reason::*};
    let (setup, end) = (hex(SETUP_7299), hex("0035 1320247a"));
    let tagged = hex("00320003907a 7e09 00 0506 3021005505f1");
    let bssmap = hex(&format!("57 05 03 02 0002 17 14 {SETUP_7299}"));
    let (line, yard, driver) = (cell("1-2"), cell("1-4"), Identity::Tmsi(Tmsi(0xc0ffee01)));
    move |reader| {
        let dial = |cell, service, value| Request::dialled(cell, service, value).caller(driver);
        let dispatcher = Request::dispatcher("+318471001001", "9000315010027299");
        for (request, outcome) in [
            (Request::message(line, &setup), Accepted),
            (Request::message(line, &setup[..17]), Accepted),
            (Request::bssmap(&bssmap), Accepted),
            (dispatcher, Accepted),
            (Request::operator("0315010027299"), Accepted),
            (Request::message(line, &tagged).caller(driver), Accepted),
            (dial(yard, Service::Vgcs, 3599), Accepted),
            (dial(line, Service::Vbs, 200), Accepted),
            (dial(yard, Service::Vgcs, 200), Refused(Barred)),
            (dial(yard, Service::Vgcs, 299), Refused(NoEntry)),
            (dial(line, Service::Vgcs, 777), Refused(NotSubscribed)),
            (Request::message(line, &setup[..9]), Refused(Malformed)),
            (
                Request::dispatcher("1", "5010027299"),
                Refused(NotAuthorized),
            ),
        ] {
            expect(reader.resolve(&request, 0), outcome);
            if let Some(call) = expect(reader.setup(&request, 0), outcome) {
                assert!(reader.refresh(call, 0) && reader.release(call) && !reader.release(call));
            }
        }
        let (mobile, ending) = (Request::message(line, &setup), Request::message(line, &end));
        expect(reader.setup(&mobile, 0), Accepted);
        expect(reader.setup(&mobile, 0), Refused(Ongoing));
        expect(reader.setup(&dispatcher, 0), Joined);
        expect(reader.dtmf(&dispatcher, "###", 0).unwrap(), Accepted);
        expect(reader.terminate(&ending, 0), Refused(NotAuthorized));
        expect(reader.terminate(&ending.caller(driver), 0), Accepted);
        expect(reader.terminate(&dispatcher, 0), Refused(NoEntry));
    }
}

fn register() -> (Disk, Gcr) {
    let disk = Disk::new(&(standard() + RULES));
    let gcr = disk.open_with(&Options::new().audit_records(16));
    let mut driver = subscriber(0xc0ffee01, &[200, 299]);
    driver.broadcasts = groups([200]);
    gcr.vlr().insert(driver).unwrap();
    (disk, gcr)
}

#[test]
fn the_allocator_counts() {
    assert_eq!(heap_use(|| drop(black_box(Box::new(1)))), (1, 1));
}

#[test]
fn not_even_a_threads_first_call_uses_the_heap() {
    let ((_disk, gcr), traffic) = (register(), traffic());
    let first = || {
        let mut reader = gcr.reader();
        heap_use(|| traffic(&mut reader))
    };
    assert_eq!(
        thread::scope(|scope| scope.spawn(first).join().unwrap()),
        (0, 0)
    );
    assert!(count(&gcr, "audit_lost") > 0 && count(&gcr, "admitted") > 0);
}

#[test]
fn the_first_call_after_a_reload_frees_no_table() {
    let ((_disk, gcr), traffic) = (register(), traffic());
    let mut reader = gcr.reader();
    for reloads in [1, 3, 1, 2] {
        let held = Arc::clone(reader.resolve(&dial("1-2", 299), 0).area().unwrap());
        (0..reloads).for_each(|_| drop(gcr.reload().unwrap()));
        assert_eq!(heap_use(|| traffic(&mut reader)), (0, 0));
        assert_ne!(heap_use(|| assert_eq!(gcr.reclaim(), 0)).1, 0);
        assert_eq!(heap_use(|| drop(held)), (0, 0));
    }
}

#[test]
fn replacing_an_imported_call_frees_nothing() {
    let ((_disk, gcr), traffic) = (register(), traffic());
    let (mut reader, active) = (gcr.reader(), open(&standard()));
    let call = start(&mut active.reader(), dial("1-2", 7299), 0);
    gcr.import_calls(&active.export_calls(0), 0).unwrap();
    gcr.reload().unwrap();
    let counts = heap_use(|| {
        assert!(reader.release(call));
        traffic(&mut reader);
    });
    assert_eq!(counts, (0, 0));
}

#[test]
fn a_relay_prepares_without_the_heap() {
    let disk = Disk::new(&fs::read_to_string(repository("gcr-data/border/datafill.toml")).unwrap());
    let gcr = disk.open_with(&Options::new().msc("east"));
    let (mut reader, talker) = (gcr.reader(), dial("2-3", 299));
    for _ in 0..3 {
        let counts = heap_use(|| {
            expect(reader.setup(&talker, 0), Outcome::Accepted);
            expect(
                reader.prepare(Service::Vgcs, 91001299, 0),
                Outcome::Accepted,
            );
            let call = expect(
                reader.prepare(Service::Vgcs, 91001299, 0),
                Outcome::Accepted,
            );
            assert!(reader.release(call.unwrap()));
        });
        assert_eq!(counts, (0, 0));
        gcr.reload().unwrap();
    }
}

#[test]
fn any_group_is_decided_without_the_heap_while_the_vlr_is_written() {
    let entries = [
        NETWORK,
        &entry("30000", 501, &["1-2"], ""),
        &entry("30000", 502, &["1-2"], "service = \"vbs\""),
    ];
    let gcr = open(&entries.concat());
    let member = |number, other| {
        let mut member = subscriber(number, &[other, 501]);
        member.broadcasts = groups([502, other]);
        gcr.vlr().insert(member).unwrap();
    };
    member(1, 600);
    let (line, callers) = (
        cell("1-2"),
        [Identity::Tmsi(Tmsi(1)), Identity::Imsi(imsi(1))],
    );
    let calls = |reader: &mut Reader| {
        for caller in callers {
            for (service, group) in [(Service::Vgcs, 501), (Service::Vbs, 502)] {
                let request = Request::dialled(line, service, group).caller(caller);
                let call = expect(reader.setup(&request, 0), Outcome::Accepted);
                assert!(reader.release(call.unwrap()));
            }
        }
    };
    let (mut reader, rounds) = (gcr.reader(), AtomicU32::new(0));
    thread::scope(|scope| {
        // The caller's own record changes, his neighbours come and go, and the indexes grow.
        let writer = scope.spawn(|| {
            for number in 2..3000 {
                member(1, 600 + number % 7);
                member(number, 600);
                if number % 3 == 0 {
                    gcr.vlr().remove(imsi(number - 1)).unwrap();
                }
                if number % 500 == 0 {
                    let before = rounds.load(Relaxed);
                    eventually(|| rounds.load(Relaxed) > before);
                }
            }
        });
        while !writer.is_finished() {
            assert_eq!(heap_use(|| calls(&mut reader)), (0, 0));
            rounds.fetch_add(1, Relaxed);
        }
    });
}

#[track_caller]
fn without_the_heap<T>(act: impl FnOnce() -> T) -> T {
    let mut result = None;
    assert_eq!(heap_use(|| result = Some(act())), (0, 0));
    result.unwrap()
}

/// Runs `test` with a pause between its steps that does nothing, and then with one that reclaims.
fn with_and_without_reclaim(test: impl Fn(&dyn Fn(&Gcr))) {
    test(&|_| ());
    test(&|gcr| _ = gcr.reclaim());
}

#[test]
fn learning_what_a_call_lacks_uses_no_heap() {
    with_and_without_reclaim(|pause| {
        let disk = Disk::new(&[NETWORK, &entry("10010", 299, &["1-1"], "")].concat());
        let gcr = disk.open();
        let (mut reader, old, new) = (gcr.reader(), dial("1-1", 299), dial("1-2", 299));
        let call = start(&mut reader, old, 0);
        let wider = entry("10010", 299, &["1-1", "1-2"], "").replace("D1", "D2");
        disk.write(&[NETWORK, &wider].concat());
        gcr.force_reload().unwrap();
        for (request, reason) in [(old, Reason::Ongoing), (new, Reason::Unheard)].repeat(2) {
            without_the_heap(|| {
                let decision = reader.setup(&request, 0);
                assert_eq!(decision.holder(), Some(call));
                assert_eq!(decision.lacks().count(), 2, "cell 1-2 and D2");
                expect(decision, Outcome::Refused(reason));
            });
            pause(&gcr);
        }
    });
}

#[test]
fn falling_back_on_earlier_tables_uses_no_heap() {
    let datafill = |near, far| {
        let (near, far) = (
            entry(near, 299, &["1-1"], ""),
            entry(far, 299, &["1-3"], ""),
        );
        [NETWORK, &near, &far].concat()
    };
    with_and_without_reclaim(|pause| {
        let disk = Disk::new(&datafill("10010", "10030"));
        let gcr = disk.open();
        let (mut reader, far) = (gcr.reader(), dial("1-3", 299));
        let in_the_way = start(&mut reader, dial("1-1", 299), 0);
        disk.write(&datafill("10030", "10010"));
        gcr.force_reload().unwrap();
        let mut call_on = |reference| {
            let call = without_the_heap(|| {
                let decision = reader.setup(&far, 0);
                assert_eq!(decision.reference().unwrap().value(), reference);
                expect(decision, Outcome::Accepted).unwrap()
            });
            pause(&gcr);
            without_the_heap(|| {
                expect(reader.setup(&far, 0), Outcome::Refused(Reason::Ongoing));
                assert!(reader.release(call));
            });
            pause(&gcr);
        };
        call_on(10030299);
        call_on(10030299);
        assert!(gcr.reader().release(in_the_way));
        pause(&gcr);
        call_on(10010299);
    });
}

#[test]
fn naming_an_originator_who_ends_the_call_from_another_cell_uses_no_heap() {
    let mut originator = Originator::new(imsi(7));
    originator.functional_number = Some("123456789012".parse().unwrap());
    let digits_dialled = hex("0035 00039060");
    let end = Request::message(cell("1-3"), &digits_dialled);
    let (other, end) = (
        end.caller(Identity::Imsi(imsi(8))),
        end.caller(Identity::Imsi(imsi(7))),
    );
    with_and_without_reclaim(|pause| {
        let (_disk, gcr) = register();
        let mut reader = gcr.reader();
        for (reloads, named) in [(0, false), (0, true), (2, false), (2, true)] {
            let call = start(&mut reader, dial("1-2", 7299), 0);
            (0..reloads).for_each(|_| drop(gcr.reload().unwrap()));
            assert!(without_the_heap(|| reader.name_originator(call, originator)));
            pause(&gcr);
            let end = if named { end.call(call) } else { end };
            without_the_heap(|| {
                let refusal = Outcome::Refused(Reason::NotAuthorized);
                expect(reader.terminate(&other.call(call), 0), refusal);
                assert_eq!(
                    expect(reader.terminate(&end, 0), Outcome::Accepted),
                    Some(call)
                );
            });
            pause(&gcr);
        }
    });
}

/// The reader's last decision keeps the area of a call that has ended, and the next lets go of it.
#[test]
fn a_call_that_has_outlived_its_tables_is_met_and_ended_without_the_heap() {
    let dispatcher = Request::dispatcher("71001001", "5010027299");
    let (mobile, other) = (dial("1-2", 7299), dial("1-2", 299));
    with_and_without_reclaim(|pause| {
        let (disk, gcr) = register();
        let mut reader = gcr.reader();
        let call = start(&mut reader, mobile, 0);
        start(&mut reader, other, 0);
        for _ in 0..2 {
            gcr.reload().unwrap();
            without_the_heap(|| {
                expect(reader.setup(&mobile, 0), Outcome::Refused(Reason::Ongoing))
            });
            pause(&gcr);
        }
        disk.write(&standard().replace("10027", "10097"));
        gcr.force_reload().unwrap();
        assert!(without_the_heap(|| reader.refresh(call, 0)));
        pause(&gcr);
        without_the_heap(|| expect(reader.setup(&dispatcher, 0), Outcome::Joined));
        pause(&gcr);
        without_the_heap(|| expect(reader.terminate(&dispatcher, 0), Outcome::Accepted));
        pause(&gcr);
        without_the_heap(|| expect(reader.setup(&other, 0), Outcome::Refused(Reason::Ongoing)));
        pause(&gcr);
        without_the_heap(|| expect(reader.setup(&other, 60_000), Outcome::Accepted));
        assert_eq!(count(&gcr, "ended.expiry"), 1);
    });
}
