//! The service flows of 6.4.11.3, and the races that they leave open.

use std::time::Duration;

use erec_sim::frmcs::*;

use super::bench::*;

/// A link begun in GSM-R, and one begun in FRMCS.
fn both_directions() -> [Bench; 2] {
    [Bench::call, Bench::alert].map(|begin| {
        let mut bench = Bench::default();
        begin(&mut bench, 0, "driver");
        bench.settle();
        assert_eq!(bench.on(), (1, 1));
        bench
    })
}

#[test]
fn an_alarm_crosses_once_in_its_initiators_name() {
    for bench in both_directions() {
        let (call, voice) = (&bench.calls[&reference(0)], &bench.peer.sessions()["north"]);
        assert_eq!(call.initiator, "driver");
        assert!(matches!(&voice.alerts[..], [it] if it.active && it.initiator == "driver"));
        assert!(matches!(bench.actions[..], [Action::Connect(_)]));
        let links = Vec::from_iter(bench.gateway.links(&call_leg(reference(0), call.serial)));
        assert!(matches!(links[..], [leg] if leg.serial == voice.serial));
    }
}

#[test]
fn ending_the_call_ends_the_alert_and_the_voice_communication() {
    for mut bench in both_directions() {
        bench.hang_up(0);
        bench.settle();
        assert_eq!((bench.on(), bench.actions.len()), ((0, 0), 2));
    }
}

#[test]
fn ending_the_voice_communication_ends_the_call() {
    for mut bench in both_directions() {
        bench.peer.end_voice("north");
        bench.settle();
        assert_eq!((bench.on(), bench.actions.len()), ((0, 0), 2));
    }
}

#[test]
fn ending_the_alert_alone_ends_neither() {
    for mut bench in both_directions() {
        bench.peer.end_alert("north");
        bench.settle();
        assert_eq!(bench.on(), (1, 1));
        assert!(!bench.peer.sessions()["north"].alerts[0].active);
        bench.hang_up(0);
        bench.settle();
        assert_eq!(bench.on(), (0, 0), "the link outlives the alert");
    }
}

#[test]
fn an_alert_that_concerns_no_call_area_stays_in_frmcs() {
    let mut bench = Bench::default();
    bench.peer.raise("north", "driver", None);
    bench.settle();
    assert_eq!((bench.on(), bench.actions.len()), ((0, 1), 0));
}

#[test]
fn alarms_that_cross_each_other_make_one_link() {
    let mut bench = Bench::default();
    bench.call(0, "A");
    bench.alert(0, "F");
    bench.settle();
    assert_eq!(bench.on(), (1, 1));
    bench.hang_up(0);
    bench.settle();
    assert_eq!(bench.on(), (0, 0));
}

#[test]
fn a_shared_group_stays_on_until_its_last_call_ends() {
    let mut bench = Bench::default();
    bench.call(0, "A");
    bench.call(1, "B");
    bench.settle();
    bench.hang_up(0);
    bench.settle();
    assert_eq!(bench.on(), (1, 1));
    bench.hang_up(1);
    bench.settle();
    assert_eq!(bench.on(), (0, 0));
}

#[test]
fn the_end_of_one_emergency_does_not_take_the_next_with_it() {
    for mut bench in both_directions() {
        bench.call(1, "B");
        bench.peer.end_voice("north");
        bench.settle();
        assert_eq!(Vec::from_iter(bench.calls.keys()), [&reference(1)]);
        assert_eq!(bench.peer.sessions()["north"].alerts[0].initiator, "B");
    }
}

#[test]
fn a_call_that_ends_before_the_answer_leaves_nothing_on() {
    let mut bench = Bench::default();
    bench.call(0, "A");
    bench.hang_up(0);
    bench.settle();
    assert_eq!(bench.on(), (0, 0));
}

#[test]
fn a_silent_peer_is_asked_five_times_and_the_call_goes_on() {
    let mut bench = Bench::default();
    bench.call(0, "A");
    bench.deliver(0);
    while bench.time_out() {}
    let (last, asked) = bench.actions.split_last().unwrap();
    assert!(asked.len() == 5 && asked.iter().all(|it| matches!(it, Action::Connect(_))));
    assert!(matches!(last, Action::NotConnected(_)));
    assert_eq!(bench.on(), (1, 0));
}

#[test]
fn a_refusal_is_reported_once_and_not_retried() {
    let mut bench = Bench::default();
    bench.alert(0, "F");
    bench.deliver(0);
    let Some(Message::Request(Action::Connect(alarm))) = bench.wire.pop() else {
        panic!("no request");
    };
    for _ in 0..2 {
        let refusal = Input::Refused(alarm.clone());
        bench.gateway.handle(Duration::ZERO, refusal);
    }
    bench.settle();
    assert_eq!(bench.actions[1..], [Action::NotConnected(alarm)]);
}

#[test]
fn an_end_that_is_never_confirmed_is_reported() {
    for mut bench in both_directions() {
        bench.hang_up(0);
        bench.deliver(0);
        while bench.time_out() {}
        assert!(matches!(bench.actions.last(), Some(Action::NotEnded(_))));
    }
}

#[test]
fn a_dual_radio_changes_system_in_an_emergency_only_when_it_must() {
    let coverage = |gsmr, frmcs| Coverage { gsmr, frmcs };
    let (gsmr, frmcs) = (Some(Access::Gsmr), Some(Access::Frmcs));
    let mut radio = Dual::new(Access::Gsmr);
    assert_eq!(radio.select(coverage(true, true), false), gsmr);
    assert_eq!(radio.select(coverage(false, true), true), frmcs);
    assert_eq!(radio.select(coverage(true, true), true), frmcs);
    assert_eq!(radio.select(coverage(true, true), false), gsmr);
    assert_eq!(radio.select(coverage(false, false), true), None);
}
