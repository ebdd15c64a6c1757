//! Counters and the audit trail.

use std::{collections::BTreeSet, thread};

use erec::{
    Caller, Gcr, GroupId, Matched, Operation, Options, Outcome, Reason, Request, Service,
    wire::Flaws,
};

use crate::support::*;

/// The counters that `act` raises, each by one. Sizes are left out.
fn raised<T>(gcr: &Gcr, act: impl FnOnce() -> T) -> String {
    let before = gcr.counters();
    act();
    let after = gcr.counters();
    let changed = before
        .iter()
        .zip(after.iter())
        .filter(|(old, new)| old.value() != new.value() && !new.name().ends_with("_bytes"));
    let names = changed.map(|(old, new)| {
        assert_eq!(old.value() + 1, new.value(), "{}", new.name());
        new.name()
    });
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_decision_is_counted_by_outcome_and_by_step_or_reason() {
    let rule = "[[rule]]\nname = 'r'\nwhen.service = 'vbs'\nthen.bar = true";
    let gcr = open(&(standard() + rule));
    let (mut reader, cut) = (gcr.reader(), hex(&SETUP_7299[..36]));
    for (request, outcome, detail) in [
        (dial("1-2", 7299), "accepted", "step.sector"),
        (dial("1-2", 3299), "accepted", "step.fallback_default"),
        (dial("1-4", 3599), "accepted", "step.fallback_plain"),
        (dial("1-2", 299), "accepted", "step.default"),
        (dial("1-4", 599), "accepted", "step.plain"),
        (dial("1-4", 200), "accepted", "step.plain"),
        (
            Request::dispatcher("71001001", "5010027299"),
            "accepted",
            "step.reference",
        ),
        (
            Request::message(cell("1-2"), &cut).skip_vlr(),
            "accepted",
            "step.sector flawed",
        ),
        (Request::bssmap(&[]), "refused", "refused.malformed"),
        (
            dial_as(1, "1-2", 299),
            "refused",
            "refused.unknown_subscriber",
        ),
        (
            dial("1-2", 299).groups(&[]),
            "refused",
            "refused.not_subscribed",
        ),
        (dial("9-9", 299), "refused", "refused.unknown_cell"),
        (dial("1-1", 299), "refused", "refused.no_entry"),
        (
            Request::dispatcher("1", "5010027299"),
            "refused",
            "refused.not_authorized",
        ),
        (
            Request::dispatcher("71001001", "5120000200"),
            "refused",
            "refused.barred",
        ),
    ] {
        let names = raised(&gcr, || reader.resolve(&request, 0).outcome());
        assert_eq!(names, format!("decision.{outcome} {detail}"));
    }
}

#[test]
fn joins_ends_and_reloads_are_counted() {
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    let (mut reader, mobile) = (gcr.reader(), dial("1-2", 7299));
    let dispatcher = Request::dispatcher("71001001", "5010027299");
    start(&mut reader, mobile, 0);
    assert_eq!(
        raised(&gcr, || said(reader.setup(&mobile, 0))),
        "decision.refused refused.ongoing"
    );
    assert_eq!(
        raised(&gcr, || said(reader.setup(&dispatcher, 0))),
        "decision.joined"
    );
    assert_eq!(
        raised(&gcr, || said(reader.terminate(&mobile, 0))),
        "ended.termination"
    );
    assert_eq!(
        raised(&gcr, || said(reader.terminate(&mobile, 0))),
        "terminations_refused"
    );
    let call = start(&mut reader, mobile, 0);
    assert_eq!(raised(&gcr, || reader.release(call)), "ended.release");
    assert_eq!(raised(&gcr, || reader.release(call)), "");
    for (text, expected) in [
        (standard(), "reload.ok generation old_generations"),
        (cut(), "reload.refused datafill_stale"),
        (String::new(), "reload.failed"),
    ] {
        disk.write(&text);
        assert_eq!(raised(&gcr, || gcr.reload()), expected);
    }
}

#[test]
fn prometheus_text_has_every_counter_once_under_its_help_and_type() {
    let gcr = open(&standard());
    ask(&gcr, dial("1-2", 3299));
    let text = gcr.counters().to_prometheus();
    for lines in [
        "# TYPE erec_steps_total counter\nerec_steps_total{step=\"sector\"} 0\n",
        "\nerec_steps_total{step=\"fallback_default\"} 1\n",
        "\nerec_decisions_total{outcome=\"accepted\"} 1\n",
        "# TYPE erec_generation gauge\nerec_generation 1\n",
        "# TYPE erec_audit_lost_total counter\nerec_audit_lost_total 0\n",
    ] {
        assert!(text.contains(lines), "{lines}");
    }
    let (mut metrics, mut series, mut metric) = (BTreeSet::new(), BTreeSet::new(), "");
    for line in text.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["#", "HELP", name, _, ..] => metric = name,
            ["#", "TYPE", name, kind] => {
                assert!(name == metric && metrics.insert(name), "{line}");
                assert_eq!(kind == "counter", name.ends_with("_total"), "{line}");
            }
            [name, value] => {
                assert_eq!(name.split('{').next(), Some(metric));
                assert!(
                    series.insert(name) && value.parse::<u64>().is_ok(),
                    "{line}"
                );
            }
            _ => panic!("{line}"),
        }
    }
    assert_eq!(series.len(), gcr.counters().iter().len());
}

#[test]
fn an_audit_record_tells_the_whole_decision() {
    let disk = Disk::new(&standard());
    let gcr = disk.open();
    gcr.reload().unwrap();
    gcr.vlr().insert(subscriber(0xc0ffee01, &[299])).unwrap();
    let bytes = hex(&format!("7{}", &SETUP_7299[1..]));
    gcr.reader()
        .setup(&Request::message(cell("1-2"), &bytes), 1234);
    let [record] = gcr.drain_audit(10)[..] else {
        panic!("not one record");
    };
    assert_eq!(
        (record.time_ms, record.generation, record.cell),
        (1234, 2, Some(cell("1-2")))
    );
    assert_eq!(
        (record.operation, record.outcome),
        (Operation::Setup, Outcome::Accepted)
    );
    assert_eq!((record.sector.unwrap().get(), record.group.get()), (7, 299));
    assert_eq!(record.caller, Some(Caller::Imsi(imsi(0xc0ffee01))));
    assert_eq!(
        (record.matched, record.reference.unwrap().value()),
        (Some(Matched::Sector), 10027299)
    );
    assert_eq!(
        (record.functional_number, record.flaws),
        (Some(123_456_789_012), Flaws::RESERVED_TRANSACTION)
    );
    assert_eq!(gcr.drain_audit(10), []);
}

#[test]
fn every_refused_emergency_call_is_audited_and_no_ordinary_call() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    reader.setup(&dial_as(1, "1-4", 599), 1);
    reader.setup(&dial("9-9", 599), 2);
    reader.setup(&Request::dispatcher("71001001", "5010049599"), 3);
    reader.terminate(&Request::dispatcher("71001001", "5010040599"), 4);
    reader.prepare(Service::Vgcs, 10049599, 5);
    reader.terminate(&dial("1-4", 10040599), 6);
    reader.terminate(&dial("1-4", 3599), 7);
    for ordinary in ["5020000200", "5020001200", "5110040599"] {
        reader.setup(&Request::dispatcher("71001001", ordinary), 8);
    }
    reader.setup(&dial("1-2", 200), 8);
    let records = gcr.drain_audit(usize::MAX);
    assert!(
        records
            .iter()
            .all(|record| record.group == GroupId::SHUNTING_EMERGENCY)
    );
    let mut expected = vec![Reason::UnknownSubscriber, Reason::UnknownCell];
    expected.extend([Reason::NoEntry; 5]);
    let outcomes: Vec<_> = records.iter().map(|record| record.outcome).collect();
    assert_eq!(
        outcomes,
        expected
            .into_iter()
            .map(Outcome::Refused)
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_full_audit_queue_counts_the_loss_and_the_call_goes_on() {
    let gcr = Disk::new(&standard()).open_with(&Options::new().audit_records(3));
    let mut reader = gcr.reader();
    let mut call = |now| assert_eq!(said(reader.resolve(&dial("1-2", 7299), now)), "10027299");
    let times = |most| {
        gcr.drain_audit(most)
            .iter()
            .map(|one| one.time_ms)
            .collect::<Vec<_>>()
    };
    (0..5).for_each(&mut call);
    assert_eq!((times(2), count(&gcr, "audit_lost")), (vec![0, 1], 2));
    (5..8).for_each(&mut call);
    assert_eq!((times(9), count(&gcr, "audit_lost")), (vec![2, 5, 6], 3));
}

#[test]
fn nothing_goes_uncounted_while_threads_call_and_the_host_drains() {
    let gcr = Disk::new(&standard()).open_with(&Options::new().audit_records(64));
    let mut records = Vec::new();
    thread::scope(|scope| {
        let gcr = &gcr;
        let threads = [0, 10_000, 20_000].map(|first| {
            scope.spawn(move || {
                for batch in (first..first + 10_000).step_by(100) {
                    let mut reader = gcr.reader();
                    for tmsi in batch..batch + 100 {
                        reader.resolve(&dial_as(tmsi, "1-2", 7299).skip_vlr(), tmsi.into());
                    }
                }
            })
        });
        while !threads.iter().all(|thread| thread.is_finished()) {
            records.extend(gcr.drain_audit(50));
        }
    });
    records.extend(gcr.drain_audit(usize::MAX));
    let whole = records
        .iter()
        .filter(|one| one.caller == Some(Caller::Tmsi(erec::Tmsi(one.time_ms as u32))));
    let distinct: BTreeSet<_> = whole.map(|one| one.time_ms).collect();
    assert_eq!(distinct.len(), records.len());
    assert_eq!(records.len() as u64 + count(&gcr, "audit_lost"), 30_000);
    assert_eq!(count(&gcr, "step.sector"), 30_000);
}
