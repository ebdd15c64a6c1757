//! What a second caller is told, what the end of a claim leaves behind, and whose refusal it is.

use erec::{Ending, Operation, Plmn, Service, wire::Bssap};

use super::*;

const ADMIT: &str = "[[rule]]\nname = 'admit'\nwhen.groups = [299]\nthen.admit = true\n";

#[test]
fn the_host_learns_which_dispatcher_a_running_call_lacks() {
    let rule = "[[rule]]\nname = 'r'\nwhen.cells = ['1-2']\nthen.add_dispatchers = ['D2']";
    let text = [NETWORK, &entry("10010", 299, &["1-1", "1-2"], ""), rule].concat();
    for (first, second, lacking) in [
        ("1-1", "1-2", &["D2"][..]),
        ("1-1", "1-1", &[]),
        ("1-2", "1-1", &[]),
    ] {
        let gcr = open(&text);
        let mut reader = gcr.reader();
        let call = start(&mut reader, driver(1, first, 299), 0);
        let decision = reader.setup(&driver(2, second, 299), 0);
        assert_eq!(
            (&*said(decision), decision.holder()),
            ("ongoing", Some(call))
        );
        assert_eq!(lacks(decision), lacking);
        assert_eq!(count(&gcr, "lacking"), lacking.len() as u64);
    }
}

#[test]
fn the_holder_names_the_claim_whose_release_was_lost() {
    let gcr = o3151();
    let (mut reader, request) = (gcr.reader(), driver(1, "1-2", 7299));
    let lost = start(&mut reader, request, 0);
    let refusal = reader.setup(&request, 1000);
    assert_eq!(
        (&*said(refusal), refusal.call(), refusal.holder()),
        ("ongoing", None, Some(lost))
    );
    assert!(reader.release(lost));
    assert_eq!(ends(&gcr), [(Ending::Release, lost, by_imsi(1))]);
    let accepted = reader.setup(&request, 1000);
    assert_eq!((&*said(accepted), accepted.holder()), ("10027299", None));
}

#[test]
fn a_time_far_behind_takes_a_reference_only_with_a_count_and_a_record() {
    let gcr = o3151();
    let (mut reader, late) = (gcr.reader(), driver(2, "1-2", 7299));
    let live = start(&mut reader, driver(1, "1-2", 7299), 100_000);
    assert_eq!(said(reader.setup(&late, 90_000)), "ongoing");
    assert_eq!(count(&gcr, "clock_steps"), 0);
    start(&mut reader, late, 0);
    assert_eq!(ends(&gcr), [(Ending::ClockStep, live, by_imsi(1))]);
    assert_eq!(
        (count(&gcr, "clock_steps"), count(&gcr, "ended.expiry")),
        (1, 1)
    );
    assert!(!reader.refresh(live, 100_001));
}

#[test]
fn the_record_of_an_expiry_describes_the_call_that_lapsed() {
    let gcr = o3151();
    let (mut reader, bytes) = (gcr.reader(), hex(SETUP_7299));
    let first = Request::message(cell("1-2"), &bytes).skip_vlr();
    let lapsed = start(&mut reader, first.caller(Identity::Imsi(imsi(1))), 0);
    start(
        &mut reader,
        Request::dispatcher("71001001", "5010027299"),
        30_000,
    );
    let [_, end, _] = gcr.drain_audit(10)[..] else {
        panic!("not three records");
    };
    assert_eq!(
        (end.time_ms, end.operation, end.ended, end.call),
        (
            30_000,
            Operation::Terminate,
            Some(Ending::Expiry),
            Some(lapsed)
        )
    );
    assert_eq!((end.caller, end.originator), (None, by_imsi(1)));
    assert_eq!(
        (
            end.cell,
            end.functional_number,
            end.reference.unwrap().value()
        ),
        (Some(cell("1-2")), Some(123_456_789_012), 10027299)
    );
}

#[test]
fn the_end_of_an_ordinary_call_is_counted_and_not_audited() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    let call = start(&mut reader, dial("1-2", 200), 0);
    assert!(reader.release(call));
    assert_eq!((count(&gcr, "ended.release"), ends(&gcr)), (1, vec![]));
}

#[test]
fn a_ci_in_a_foreign_network_names_none_of_our_cells() {
    let gcr = o3151();
    // From Rust, a cell has LAC 0 only where a BSC has named it by CI alone.
    let bytes = hex(&format!("57 05 03 02 0002 17 14 {SETUP_7299}"));
    let by_ci = Bssap::decode(&bytes).unwrap().cell.unwrap();
    for (mcc, mnc, expected) in [
        (262, 10, "unknown_cell"),
        (204, 22, "unknown_cell"),
        (204, 21, "10027299"),
    ] {
        let from = by_ci.in_network(Plmn::new(mcc, mnc).unwrap());
        assert_eq!(
            ask(&gcr, Request::dialled(from, Service::Vgcs, 7299).skip_vlr()),
            expected
        );
    }
}

#[test]
fn a_caller_whom_a_rule_admits_is_refused_for_his_cell_and_not_for_himself() {
    let gcr = open(&(example("o3151") + ADMIT));
    assert_eq!(ask(&gcr, dial_as(9, "9-9", 299)), "unknown_cell");
    assert_eq!(
        ["unknown_cell", "unknown_subscriber"].map(|why| count(&gcr, &format!("refused.{why}"))),
        [1, 0]
    );
    assert_eq!(ask(&gcr, dial_as(9, "1-5", 299)), "no_entry");
    assert_eq!(ask(&gcr, dial("9-9", 7299).groups(&[])), "unknown_cell");
    // No rule would have let these past the VLR.
    assert_eq!(ask(&gcr, dial_as(9, "9-9", 599)), "unknown_subscriber");
    assert_eq!(ask(&o3151(), dial_as(9, "9-9", 299)), "unknown_subscriber");
}

#[test]
fn whoever_gets_an_admitted_callers_tmsi_cannot_end_his_call() {
    let gcr = open(&(example("o3151") + ADMIT));
    let (mut reader, wish) = (gcr.reader(), dial_as(9, "1-2", 7299));
    let call = start(&mut reader, wish, 0);
    gcr.vlr().insert(subscriber(9, &[299])).unwrap();
    for wish in [wish, wish.call(call), dial_as(9, "1-4", 10027299)] {
        assert_eq!(said(reader.terminate(&wish, 0)), "not_authorized");
    }
    assert_eq!(running(&gcr, 0), "10027299");
}

#[test]
fn an_admitted_caller_ends_his_call_while_the_tmsi_is_nobody_elses() {
    let gcr = open(&(example("o3151") + ADMIT));
    let mut reader = gcr.reader();
    let call = start(&mut reader, dial_as(9, "1-2", 7299), 0);
    assert_eq!(
        reader.terminate(&dial_as(9, "1-3", 7299), 0).call(),
        Some(call)
    );
}
