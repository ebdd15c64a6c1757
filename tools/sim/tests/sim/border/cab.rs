//! A cab radio at a border (O-8300 §2.4 and §6, O-3151 §10).

use erec::{CallReference, Tmsi};
use erec_node::Command;
use erec_sim::radio::{Action, Config, Input, Mode::*, Note, OrdinaryCall::*};

use crate::radio::rig::*;

fn shared() -> CallReference {
    "91010299".parse().unwrap()
}

/// In the dual coverage zone, in eREC Mode.
fn near(config: Config) -> Rig {
    let mut rig = Rig::with(config, "HBXX", &[7]);
    rig.reach(&[WEST, EAST]);
    rig
}

fn sign(rig: &mut Rig) -> &mut Rig {
    rig.give(Input::SelectNetwork(plmn(EAST)))
}

/// When the silent period began and ended.
fn silence(rig: &Rig) -> Vec<u64> {
    [Note::Reselecting, Note::Attached]
        .iter()
        .flat_map(|note| rig.noted(note(plmn(EAST))))
        .collect()
}

fn with_handover() -> Config {
    Config {
        handover: true,
        ..config()
    }
}

#[test]
fn an_idle_radio_is_silent_for_20_seconds() {
    let mut rig = near(config());
    sign(&mut rig)
        .give(Input::Notified(call_of(0)))
        .start(EAST, call_of(8));
    sign(rig.wait(19))
        .is_in(None)
        .wait(1)
        .is_in(Some(call_of(8)));
    assert_eq!(silence(&rig), [0, 20]);
    // The call delays the registration.
    assert!(rig.is(Rec, &[]).ussd().is_empty());
    rig.end(call_of(8)).is(Standby, &[]);
}

#[test]
fn the_red_button_waits_out_the_silent_period_and_dials_no_old_sector() {
    let mut rig = near(config());
    sign(&mut rig).wait(5).give(Input::RedButton).wait(15);
    let setups = rig.seconds_of(|it| matches!(it, Action::Setup { dialled: 299, .. }));
    assert_eq!(setups, [20]);
}

#[test]
fn it_registers_in_the_new_network_before_it_leaves_the_old() {
    let one_by_one = [
        "**214*04920055501***EREC@#",
        "**214*04920055507***#",
        "**214*04920055510***#",
        "##214*03120055501***EREC#",
        "##214*03120055507***#",
        "##214*03120055510***#",
    ];
    let bulk = [
        "**214*04920055501***BULK2 0710 EREC@#",
        "##214*03120055501***BULK2 0710 EREC#",
    ];
    for (bulk, wanted) in [(false, &one_by_one[..]), (true, &bulk)] {
        let mut rig = near(Config { bulk, ..config() });
        rig.register("03120055510").register("03120055507");
        rig.register("03131234567801").log.clear();
        assert_eq!(sign(&mut rig).wait(20).is(Standby, &[]).ussd(), wanted);
        let (west, east) = (rig.status(WEST), rig.status(EAST));
        assert!(west.registration.is_none() && east.registration.is_some());
        assert_eq!((west.numbers.len(), east.numbers.len()), (1, 3));
        assert_eq!(rig.radio.numbers().len(), 4);
    }
}

#[test]
fn a_number_refused_abroad_is_kept_and_a_dummy_ends_the_old_service() {
    let mut rig = near(config());
    let (from, text) = (
        "49180000002".parse().unwrap(),
        "**214*04920055501***#".into(),
    );
    rig.ask(EAST, Command::Ussd { from, text });
    let wanted = ["**214*04920055501***EREC@#", "##214*03120000001***EREC#"];
    assert_eq!(sign(&mut rig).wait(20).is(Rec, &[]).ussd(), wanted);
    let west = rig.status(WEST);
    assert!(west.registration.is_none() && west.numbers.len() == 1);
}

#[test]
fn without_a_number_it_asks_for_service_on_the_dummy() {
    let mut rig = Rig::new(config(), "HBXX");
    sign(rig.reach(&[WEST, EAST])).wait(20).is(Standby, &[]);
    assert_eq!(rig.ussd(), ["**214*04920000001***EREC@#"]);
    assert!(rig.status(EAST).registration.is_some());
}

#[test]
fn a_legacy_radio_moves_only_its_number() {
    let mut rig = near(Config::legacy(Tmsi(1)));
    let wanted = ["**214*04920055501***#", "##214*03120055501***#"];
    assert_eq!(sign(&mut rig).wait(20).is(Rec, &[]).ussd(), wanted);
}

#[test]
fn a_call_during_a_registration_is_joined_before_the_next_dialogue() {
    let mut rig = near(config());
    rig.lossy = true;
    sign(&mut rig).wait(22).start(EAST, call_of(0)).is_in(None);
    rig.wait(8).is_in(Some(call_of(0))).wait(60).lossy = false;
    assert_eq!(rig.ussd().len(), 1);
    rig.end(call_of(0)).is(Standby, &[]);
}

#[test]
fn an_ordinary_call_delays_reselection_until_it_is_ended_or_lost() {
    for call in [PointToPoint, Talker, Listener] {
        let mut rig = near(config());
        sign(rig.give(Input::Ordinary(call)))
            .wait(15)
            .give(Input::HangUp)
            .wait(60);
        assert_eq!(rig.noted(Note::SelectionWaits(plmn(EAST))), [0]);
        assert_eq!(silence(&rig), [15, 35]);

        let mut rig = near(config());
        sign(rig.give(Input::Ordinary(call)))
            .wait(50)
            .reach(&[EAST])
            .wait(60);
        assert_eq!(rig.noted(Note::Dropped(call)), [50]);
        assert_eq!(silence(&rig), [50, 70]);
    }
}

#[test]
fn an_emergency_call_is_kept_then_rejoined_as_a_listener_in_a_shared_area() {
    for talker in [false, true] {
        let mut rig = near(config());
        if talker {
            rig.give(Input::RedButton).connect(shared());
        }
        rig.start(WEST, shared()).start(EAST, shared());
        sign(&mut rig).wait(50).is_in(Some(shared()));
        assert_eq!(rig.radio.is_talking(), talker);
        rig.reach(&[EAST])
            .wait(19)
            .is_in(None)
            .wait(1)
            .is_in(Some(shared()));
        assert_eq!(silence(&rig), [50, 70]);
        assert!(!rig.radio.is_talking() && rig.give(Input::Talk(true)).radio.is_talking());
    }
}

#[test]
fn without_a_shared_area_it_stays_idle_and_confirms_to_the_new_network() {
    let mut rig = near(config());
    sign(rig.start(WEST, call_of(7)))
        .wait(50)
        .reach(&[EAST])
        .wait(60);
    assert!(rig.is_in(None).is(Standby, &[]).confirmed(WEST).is_empty());
    let calls = rig.confirmed(EAST);
    assert_eq!(calls[0].reference, call_of(7));
    assert_eq!(calls[0].joined[0].confirmation.duration, 500);
}

#[test]
fn a_radio_changes_network_only_when_told_to() {
    let mut rig = near(Config {
        driver_selects: false,
        ..config()
    });
    assert_eq!(rig.reach(&[EAST]).wait(600).radio.cell(), None);
    rig.reach(&[EAST, WEST]).is(Erec, &[7]);
    assert_eq!(rig.radio.cell(), Some(cell(WEST)));
    assert_eq!(silence(near(config()).reach(&[EAST]).wait(60)), [0, 20]);
}

#[test]
fn a_failed_selection_leaves_no_network_until_the_driver_selects_one() {
    for (driver_selects, wanted) in [(false, None), (true, Some(cell(WEST)))] {
        let mut rig = Rig::with(
            Config {
                driver_selects,
                ..config()
            },
            "HBXX",
            &[7],
        );
        assert_eq!(sign(&mut rig).wait(100).radio.cell(), wanted);
        assert_eq!(rig.noted(Note::SelectionFailed(plmn(EAST))), [20]);
    }
}

#[test]
fn handover_moves_the_silent_period_to_the_end_of_a_point_to_point_call() {
    let mut rig = near(with_handover());
    sign(rig.give(Input::Ordinary(PointToPoint)))
        .wait(10)
        .reach(&[EAST])
        .wait(90);
    assert_eq!(rig.radio.ordinary_call(), Some(PointToPoint));
    assert_eq!(rig.radio.numbers(), [number(DRIVER)]);
    assert_eq!(silence(rig.give(Input::HangUp).wait(20)), [100, 120]);
    assert!(rig.is(Standby, &[]).status(WEST).registration.is_none());
}

#[test]
fn after_a_handover_it_hears_emergency_calls_but_cannot_start_one_at_once() {
    let handed_over = || {
        let mut rig = near(with_handover());
        rig.give(Input::Ordinary(PointToPoint)).reach(&[EAST]);
        rig
    };
    handed_over()
        .start(EAST, call_of(8))
        .is_in(Some(call_of(8)));
    let mut rig = handed_over();
    rig.give(Input::RedButton).wait(20);
    assert_eq!(
        rig.seconds_of(|it| matches!(it, Action::Setup { .. })),
        [20]
    );
}

#[test]
fn handover_keeps_an_emergency_call_only_in_a_shared_area() {
    let mut rig = near(with_handover());
    rig.give(Input::RedButton)
        .connect(shared())
        .start(WEST, shared())
        .start(EAST, shared());
    rig.reach(&[EAST]).wait(100).is_in(Some(shared()));
    assert!(rig.radio.is_talking());
    assert_eq!(silence(rig.end(shared()).wait(20)), [100, 120]);

    let mut rig = near(with_handover());
    rig.start(WEST, call_of(7))
        .reach(&[EAST])
        .is_in(None)
        .wait(20);
    assert_eq!(silence(&rig), [0, 20]);
}

#[test]
fn handover_changes_nothing_for_an_idle_radio_or_another_group_call() {
    for call in [None, Some(Talker), Some(Listener)] {
        let mut rig = near(with_handover());
        if let Some(call) = call {
            rig.give(Input::Ordinary(call));
        }
        assert_eq!(silence(rig.reach(&[EAST]).wait(20)), [0, 20]);
    }
}
