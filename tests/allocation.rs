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
    sync::Arc,
    thread,
};

use erec::{Decision, Gcr, Identity, Options, Outcome, Reader, Reason, Request, Service, Tmsi};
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
fn expect(decision: Decision<'_>, outcome: Outcome) -> Option<erec::CallId> {
    assert_eq!(decision.outcome(), outcome);
    black_box((
        decision.reply(),
        decision.cause(),
        decision.caller(),
        decision.functional_number(),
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
