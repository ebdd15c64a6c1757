//! What format 1 wrote can be read for ever. If one of these fails, mend the
//! code: the files in `tests/frozen` are never regenerated.

use std::{fs, path::PathBuf};

use erec::{
    Area, Caller, Gcr, Identity, Options, Phase, Request, Service, unstable::datafill::Sources,
};

use crate::support::*;

fn frozen(name: &str) -> PathBuf {
    repository("tests/frozen/format-1").join(name)
}

fn summary(area: &Area) -> String {
    let (reference, priority) = (area.reference(), area.priority().unwrap());
    let (cells, dispatchers) = (cells(area), dispatchers(area));
    let relays: Vec<_> = area.relays().iter().map(|msc| msc.name()).collect();
    let (silence, frmcs) = (area.no_activity_s(), area.frmcs_group());
    format!("{reference} at {priority}: {cells}; {dispatchers}; {relays:?} {silence:?} {frmcs:?}")
}

const AREAS: [&str; 3] = [
    "200 at 2: 1-1; ; [] None None",
    r#"00017299 at A: 1-2 1-1; Zürich Yard; [] None Some("rec-7")"#,
    r#"91000299 at B: 1-1 262-10-2-3; Zürich East; ["east"] Some(60) None"#,
];

fn check_answers(gcr: &Gcr) {
    let mut subscriber = erec::Subscriber::new(imsi(1));
    subscriber.tmsi = Some(erec::Tmsi(1));
    subscriber.groups = vec![erec::GroupId::TRAIN_EMERGENCY];
    subscriber.broadcasts = vec![erec::GroupId::new(200).unwrap()];
    gcr.vlr().insert(subscriber).unwrap();
    let broadcast = Request::dialled(cell("1-1"), Service::Vbs, 200);
    let requests = [
        broadcast.caller(Identity::Imsi(imsi(1))),
        dial_as(9, "1-1", 7299),
        dial_as(1, "1-1", 3299),
    ];
    let mut reader = gcr.reader();
    for (request, expected) in requests.iter().zip(AREAS) {
        let decision = reader.resolve(request, 0);
        assert_eq!(
            (decision.cause(), &*summary(decision.area().unwrap())),
            (None, expected)
        );
    }
    let roamer = Identity::Imsi("262100000000001".parse().unwrap());
    assert_eq!(ask(gcr, broadcast.caller(roamer).skip_vlr()), "barred");
}

#[test]
fn the_datafill_and_its_seal_load() {
    assert!(Sources::load(&frozen("datafill")).unwrap().sealed);
    check_answers(&Gcr::open(frozen("datafill")).unwrap());
}

#[test]
fn the_state_folder_serves() {
    let disk = Disk::new("");
    fs::create_dir(disk.beside("state")).unwrap();
    fs::copy(frozen("state/last-good"), disk.beside("state/last-good")).unwrap();
    let gcr = disk.open_with(&Options::new().state_folder(disk.beside("state")));
    assert!(gcr.stale().is_some());
    check_answers(&gcr);
}

fn imported(name: &str) -> Gcr {
    let gcr = open(&standard());
    gcr.import_calls(&fs::read_to_string(frozen(name)).unwrap(), 5000)
        .unwrap();
    gcr
}

#[test]
fn an_anchors_calls_import() {
    let gcr = imported("calls-west.toml");
    let calls = gcr.calls(5000);
    assert_eq!(
        calls
            .iter()
            .map(|call| summary(call.area()))
            .collect::<Vec<_>>(),
        AREAS
    );
    let callers = calls
        .iter()
        .map(|call| call.originator().unwrap().to_string());
    assert_eq!(
        callers.collect::<Vec<_>>(),
        ["dispatcher:71003001", "tmsi:c0ffee01", "relay"]
    );
    let call = &calls[1];
    assert_eq!(
        (call.id().get(), call.functional_number()),
        (145_117_582_479, Some(123_456_789_012))
    );
    assert_eq!((call.started_ms(), call.remaining_ms()), (4000, 29_000));
    let yard = Request::dispatcher("71003001", "5091000299");
    assert_eq!(said(gcr.reader().terminate(&yard, 5000)), "91000299");
}

#[test]
fn a_relays_initial_talker_imports() {
    let gcr = imported("calls-east.toml");
    let call = &gcr.calls(5000)[0];
    assert_eq!(
        (call.phase(), call.originator()),
        (Phase::InitialTalker, Some(Caller::Imsi(imsi(1))))
    );
    assert_eq!(
        (call.area().anchor().unwrap().name(), call.cell()),
        ("west", Some(cell("2-3")))
    );
}
