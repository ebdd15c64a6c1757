//! Every transition of O-3151 §7.2, and the updates of §4.

use erec::Tmsi;
use erec_node::{
    Time,
    codec::{Notification, Update, Validation, Validity},
};
use erec_sim::radio::{Action, Change, Config, Input, Mode::*, Note, OrdinaryCall, Radio, Start};

use super::rig::*;

const PULL: &str = "**214*03120000001***EREC@#";

fn changes(rig: &Rig) -> Vec<(u64, Change)> {
    rig.timed(|action| match action {
        Action::Changed { why, .. } => Some(*why),
        _ => None,
    })
}

fn timers(tsi: u32, tsr: u32, methods: &str) -> Rig {
    let mut rig = Rig::new(config(), methods);
    let erec = &mut rig.nodes[WEST].0.config.erec;
    (erec.tsi, erec.tsr) = (tsi.try_into().unwrap(), tsr.try_into().unwrap());
    rig.register(DRIVER).log.clear();
    rig
}

#[test]
fn a_train_or_shunting_number_brings_standby() {
    for text in [DRIVER, "0316123455001", "0316000005001"] {
        let mut rig = Rig::new(config(), "HBUX");
        rig.is(Rec, &[]).register(text).is(Standby, &[]);
        assert_eq!(rig.ussd(), [format!("**214*{text}***EREC@#")]);
        assert_eq!(rig.radio.settings(), Some(rig.nodes[WEST].0.settings()));
        assert!(rig.status(WEST).registration.is_some());
    }
}

#[test]
fn an_engine_number_brings_no_service_and_ends_none() {
    let mut rig = Rig::new(config(), "HBUX");
    rig.register("03131234567801").is(Rec, &[]).register(DRIVER);
    rig.give(Input::Deregister(number("03131234567801")));
    assert!(rig.is(Standby, &[]).status(WEST).registration.is_some());
}

#[test]
fn updates_are_ignored_until_registration_succeeds() {
    let mut rig = Rig::new(config(), "HBUX");
    rig.lossy = true;
    rig.register(DRIVER).give(Input::Hmi(sector(7)));
    rig.give(Input::Balise(sectors(&[7])));
    rig.notify(Notification::Update(Update {
        sectors: sectors(&[7]),
        settings: rig.nodes[WEST].0.settings(),
    }));
    rig.wait(60).is(Rec, &[]);
    assert_eq!(rig.noted(Note::Unanswered(number(DRIVER))), [40]);
}

#[test]
fn each_update_replaces_the_list_and_an_empty_one_brings_standby() {
    let mut rig = Rig::with(config(), "HBUX", &[]);
    rig.position(WEST, &[3, 6, 1]).is(Erec, &[3, 6, 1]);
    rig.give(Input::Hmi(sector(8))).is(Erec, &[8]);
    rig.give(Input::Balise(sectors(&[2, 1]))).is(Erec, &[2, 1]);
    rig.position(WEST, &[]).is(Standby, &[]);
    rig.give(Input::Hmi(sector(8))).is(Erec, &[8]);
    rig.give(Input::Hmi(sector(0))).is(Standby, &[]);
    rig.give(Input::Balise(sectors(&[2]))).is(Erec, &[2]);
    rig.give(Input::Balise(sectors(&[]))).is(Standby, &[]);
}

#[test]
fn only_the_methods_that_the_network_allows_count() {
    for (methods, wanted) in [("HXXX", 1), ("XBXX", 2), ("XXUX", 3)] {
        let mut rig = Rig::with(config(), methods, &[]);
        rig.give(Input::Hmi(sector(1)));
        rig.give(Input::Balise(sectors(&[2])));
        rig.notify(Notification::Update(Update {
            sectors: sectors(&[3]),
            settings: rig.nodes[WEST].0.settings(),
        }));
        assert_eq!(changes(rig.is(Erec, &[wanted])).len(), 1);
    }
    let no_reader = Config {
        balise_reader: false,
        ..config()
    };
    Rig::with(no_reader, "HBUX", &[7]).is(Standby, &[]);
}

#[test]
fn an_update_from_another_network_is_ignored() {
    let mut rig = Rig::with(config(), "HBUX", &[7]);
    let acknowledged = rig.notify(Notification::Update(Update {
        sectors: sectors(&[3]),
        settings: rig.nodes[EAST].0.settings(),
    }));
    assert!(acknowledged);
    rig.is(Erec, &[7]).register("04920055501").is(Erec, &[7]);
    assert_eq!(rig.radio.settings().unwrap().plmn, plmn(WEST));
}

#[test]
fn validation_drops_a_later_sector_and_all_of_them_with_the_first() {
    let mut rig = Rig::with(config(), "HBUX", &[3, 6, 1]);
    rig.broadcast(&[1, 3, 6, 9]).is(Erec, &[3, 6, 1]);
    rig.broadcast(&[1, 3]).is(Erec, &[3, 1]);
    rig.give(Input::Broadcast(&[0x55; 88])).is(Erec, &[3, 1]);
    assert!(rig.ussd().is_empty());
    rig.broadcast(&[1]).is(Standby, &[]).broadcast(&[2]);
    assert_eq!(rig.ussd(), [PULL]);
    assert_eq!(rig.noted(Note::EnterSector), [0]);
}

#[test]
fn a_failed_validation_pulls_the_right_sector() {
    let mut rig = Rig::with(config(), "XBUX", &[7]);
    (rig.nodes[WEST].0.network.sectors).insert(cell(WEST).id, sectors(&[8]));
    rig.broadcast(&[8]).is(Erec, &[8]);
    assert_eq!(changes(&rig), [(0, Change::Validation), (0, Change::Ussd)]);
    assert!(rig.noted(Note::EnterSector).is_empty());
}

#[test]
fn a_network_without_validation_leaves_a_wrong_sector() {
    let mut rig = Rig::new(config(), "HXXX");
    rig.nodes[WEST].0.config.erec.validation = Validation::None;
    rig.register(DRIVER).give(Input::Hmi(sector(7)));
    rig.broadcast(&[8]).is(Erec, &[7]);
}

#[test]
fn tsi_runs_from_the_last_update_and_tsr_from_registration() {
    let mut rig = timers(100, 500, "HXUX");
    rig.give(Input::Hmi(sector(7)))
        .wait(60)
        .give(Input::Hmi(sector(7)));
    rig.wait(99)
        .broadcast(&[7])
        .is(Erec, &[7])
        .wait(1)
        .is(Standby, &[]);
    assert_eq!(rig.ussd(), [PULL]);
    rig.wait(290).position(WEST, &[8]).is(Erec, &[8]);
    rig.wait(50).is(Rec, &[]);
    assert_eq!(changes(&rig).last(), Some(&(500, Change::TsrExpired)));
    assert_eq!(rig.radio.deadline(), None);
    timers(100, 500, "HXUX")
        .wait(499)
        .is(Standby, &[])
        .wait(1)
        .is(Rec, &[]);
}

#[test]
fn null_timers_never_expire() {
    let mut rig = Rig::new(config(), "HXUX");
    let erec = &mut rig.nodes[WEST].0.config.erec;
    (erec.tsi, erec.tsr) = (Validity::NULL, Validity::NULL);
    rig.register(DRIVER).give(Input::Hmi(sector(7)));
    assert_eq!(rig.is(Erec, &[7]).radio.deadline(), None);
}

#[test]
fn a_pull_is_tried_four_times_ten_seconds_apart() {
    let mut rig = Rig::with(config(), "XBUX", &[7]);
    rig.lossy = true;
    rig.broadcast(&[8]).wait(100).is(Standby, &[]);
    assert_eq!(rig.ussd(), [PULL; 4]);
    let sent = rig.seconds_of(|it| matches!(it, Action::Ussd { .. }));
    assert_eq!(sent, [0, 10, 20, 30]);
}

#[test]
fn a_late_answer_does_not_undo_a_newer_push() {
    let mut rig = Rig::with(config(), "XBUX", &[7]);
    rig.position(WEST, &[3]).lossy = true;
    let Some((_, Action::Ussd { octets, .. })) = rig.broadcast(&[8]).log.last().cloned() else {
        panic!("no pull");
    };
    let late = rig.answer(WEST, &octets);
    rig.position(WEST, &[8])
        .give(Input::Message(&late))
        .is(Erec, &[8]);
}

#[test]
fn a_shunting_radio_pulls_on_the_dummy_shunting_number() {
    let mut rig = Rig::new(config(), "HXUX");
    rig.register("0316123455001").give(Input::Hmi(sector(7)));
    assert_eq!(
        rig.broadcast(&[8]).ussd()[1],
        "**214*0316000005001***EREC@#"
    );
}

#[test]
fn with_ussd_updates_a_group_call_brings_standby_and_then_a_pull() {
    for call in [OrdinaryCall::Listener, OrdinaryCall::Talker] {
        let mut rig = Rig::with(config(), "HBUX", &[7]);
        rig.give(Input::Ordinary(call)).is(Standby, &[]);
        assert!(rig.position(WEST, &[8]).is(Standby, &[]).ussd().is_empty());
        assert_eq!(rig.give(Input::HangUp).is(Erec, &[8]).ussd(), [PULL]);
    }
    let mut rig = Rig::with(config(), "HBUX", &[]);
    rig.position(WEST, &[7])
        .start(WEST, call_of(7))
        .is(Standby, &[]);
    rig.end(call_of(7)).is(Erec, &[7]);
    rig.give(Input::Ordinary(OrdinaryCall::PointToPoint))
        .is(Erec, &[7]);
}

#[test]
fn without_ussd_updates_a_group_call_changes_nothing() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.give(Input::Ordinary(OrdinaryCall::Listener))
        .is(Erec, &[7]);
    assert!(rig.give(Input::HangUp).ussd().is_empty());
}

#[test]
fn deregistration_brings_rec_mode_whatever_the_outcome() {
    for (digits, lossy) in [(&[7][..], false), (&[7], true), (&[], false), (&[], true)] {
        let mut rig = Rig::with(config(), "HBUX", digits);
        rig.lossy = lossy;
        rig.give(Input::Deregister(number(DRIVER))).is(Rec, &[]);
        assert_eq!(rig.ussd(), ["##214*03120055501***EREC#"]);
        assert_eq!(rig.status(WEST).registration.is_some(), lossy);
    }
}

#[test]
fn another_network_brings_rec_mode_and_a_tunnel_does_not() {
    for (mode, digits) in [(Erec, &[7][..]), (Standby, &[])] {
        let mut rig = Rig::with(config(), "HBUX", digits);
        rig.reach(&[])
            .wait(60)
            .reach(&[WEST, EAST])
            .is(mode, digits);
        rig.lossy = true;
        rig.give(Input::SelectNetwork(plmn(EAST)))
            .wait(20)
            .is(Rec, &[]);
        assert_eq!(changes(&rig), [(80, Change::NetworkChanged)]);
    }
}

#[test]
fn after_power_on_it_registers_again_and_has_no_sector() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.give(Input::PowerOff)
        .is(Rec, &[])
        .give(Input::RedButton);
    assert_eq!(rig.radio.deadline(), None);
    rig.give(Input::PowerOn).is(Standby, &[]);
}

#[test]
fn a_legacy_radio_or_module_never_leaves_rec_mode() {
    let old_module = Config {
        module_prefixes: false,
        ..config()
    };
    for config in [Config::legacy(Tmsi(1)), old_module] {
        let mut rig = Rig::new(config, "HBUX");
        rig.register(DRIVER)
            .give(Input::Hmi(sector(7)))
            .is(Rec, &[]);
        rig.give(Input::Deregister(number(DRIVER)));
        assert_eq!(
            rig.ussd(),
            ["**214*03120055501***#", "##214*03120055501***#"]
        );
    }
}

#[test]
fn a_radio_can_start_in_any_mode() {
    let settings = Some(Rig::new(config(), "HBUX").nodes[WEST].0.settings());
    for (config, settings, digits, mode, deadline) in [
        (config(), settings, &[7][..], Erec, Some(Time(21_600_005))),
        (config(), settings, &[], Standby, Some(Time(86_400_005))),
        (config(), None, &[7], Rec, None),
        (Config::legacy(Tmsi(1)), settings, &[7], Rec, None),
    ] {
        let start = Start {
            cell: cell(WEST),
            numbers: vec![number(DRIVER)],
            settings,
            sectors: sectors(digits),
        };
        let mut radio = Radio::started(config, Time(5), start);
        assert_eq!((radio.mode(), radio.deadline()), (mode, deadline));
        assert_eq!(radio.accepts(call_of(8)), mode != Erec);
        assert_eq!(radio.next_action(), None);
    }
}
