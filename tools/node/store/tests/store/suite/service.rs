//! eREC registration, expiry and pull.

use std::time::Duration;

use erec_node::{Command, Counts, Refusal, Reply, Subject, Time};

use crate::rig::{ANN, BOB, DRIVER, Rig, id, position, train};

on_every_store! {
    registration_rides_on_follow_me,
    the_confirmation_has_the_operators_settings,
    a_dummy_never_touches_follow_me,
    a_registration_expires_on_tsr,
    only_the_shunting_dummy_restarts_tsr,
    a_null_tsr_never_expires,
    a_pull_trusts_a_cell_only_if_it_has_one_sector,
    a_fresh_position_comes_before_the_cell,
    the_dummy_train_number_registers_a_mobile_that_is_not_registered,
    late_and_foreign_positions_are_refused,
    without_ussd_updates_no_sector_is_given,
    every_record_with_a_timer_goes,
}

const SHUNTING_DUMMY: &str = "0316000005001";

fn registration_rides_on_follow_me(rig: &mut Rig) {
    rig.dialogue(
        ANN,
        &["**214*03120055501*EREC0001,2BA3,,,,,,# -> 01 EREC204,021,HXUX,S,21600,86400"],
    );
    rig.dialogue(
        BOB,
        &[
            "**214*03120055501***EREC0001,0001,,,,,,,# -> 61",
            "**214*03131234567801***EREC0001,0001,,,,,,,# -> 01",
        ],
    );
    assert_eq!(rig.status(BOB).registration, None);
    // O-3151 §6.2 e: without the tag, the eREC Node is not involved.
    rig.dialogue(ANN, &["##214*03120055501***# -> 02"]);
    assert_eq!(
        rig.status(ANN).registration.unwrap().cell,
        Some(id("1-11171"))
    );
    rig.dialogue(ANN, &["##214*03120055501***EREC# -> 62"]);
    assert_eq!(rig.status(ANN).registration, None);
}

fn the_confirmation_has_the_operators_settings(rig: &mut Rig) {
    rig.configure(
        "erec = { update_methods = ['balise', 'ussd'], validation = 'none', tsi_s = 600, tsr_s = 0 }",
    );
    rig.dialogue(ANN, &[
        "**214*03120055501***EREC0001,0001,,,,,,,# -> 01 EREC204,021,XBUX,N,00600,00000",
        "**214*03120000001***EREC0001,0002,,,,,,,# -> 01 EREC700000000,XBUX,204,021,N,00600,00000",
    ]);
}

fn a_dummy_never_touches_follow_me(rig: &mut Rig) {
    rig.register(ANN, SHUNTING_DUMMY);
    rig.register(BOB, SHUNTING_DUMMY);
    rig.dialogue(
        ANN,
        &[
            "**214*03120000001***# -> 01",
            "**214*03120000001***BULK1 02# -> 11 1 01 1 02",
            "*#214*0316000005001***# -> 62",
        ],
    );
    assert_eq!((rig.counts().numbers, rig.counts().mobiles), (0, 2));
    // At a border the train number stays (O-3152 §2.5.3, example 2).
    rig.register(ANN, DRIVER);
    rig.dialogue(ANN, &["##214*03120000001***EREC# -> 02"]);
    let ann = rig.status(ANN);
    assert_eq!((ann.registration, ann.numbers.len()), (None, 1));
}

fn a_registration_expires_on_tsr(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.wait(86_399);
    assert!(rig.status(ANN).registration.is_some());
    rig.skip(1);
    assert_eq!(rig.status(ANN).registration, None);
    let list = Command::ListMobiles {
        after: None,
        limit: 10,
    };
    assert_eq!(rig.run(list), Reply::Mobiles(Vec::new()));
    assert_eq!(rig.place(train(), "7"), 0);
    rig.wait(0);
    assert_eq!((rig.counts().numbers, rig.counts().mobiles), (1, 0));
}

fn only_the_shunting_dummy_restarts_tsr(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.register(BOB, SHUNTING_DUMMY);
    rig.wait(1000);
    rig.pull(ANN, 2);
    rig.dialogue(BOB, &[
        "**214*0316000005001***EREC0001,0002,,,,,,,# -> 01 EREC700000000,HXUX,204,021,S,21600,86400",
    ]);
    rig.wait(85_400);
    assert!(rig.status(ANN).registration.is_none());
    assert!(rig.status(BOB).registration.is_some());
}

fn a_null_tsr_never_expires(rig: &mut Rig) {
    rig.configure("erec.tsr_s = 0");
    rig.register(ANN, DRIVER);
    rig.wait(1_000_000_000);
    let list = rig.run(Command::ListMobiles {
        after: None,
        limit: 10,
    });
    assert!(matches!(list, Reply::Mobiles(mobiles) if mobiles.len() == 1));
}

fn a_pull_trusts_a_cell_only_if_it_has_one_sector(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    assert_eq!([1, 2, 3, 99].map(|ci| rig.pull(ANN, ci)), ["", "7", "", ""]);
}

fn a_fresh_position_comes_before_the_cell(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.place(train(), "87");
    rig.skip(119);
    assert_eq!([1, 2].map(|ci| rig.pull(ANN, ci)), ["87", ""]);
    rig.skip(1);
    assert_eq!([1, 2].map(|ci| rig.pull(ANN, ci)), ["", "7"]);
    rig.place(train(), "7");
    rig.skip(1);
    rig.place(Subject::Mobile(id(ANN)), "");
    assert_eq!(rig.pull(ANN, 2), "");
}

fn the_dummy_train_number_registers_a_mobile_that_is_not_registered(rig: &mut Rig) {
    rig.dialogue(
        ANN,
        &["**214*03120000001***EREC0001,0002,,,,,,,# -> 01 EREC000000000,HXUX,204,021,S,21600,86400"],
    );
    assert_eq!((rig.counts().numbers, rig.counts().mobiles), (0, 1));
    assert_eq!(rig.place(Subject::Mobile(id(ANN)), "7"), 1);
    assert_eq!(rig.pull(ANN, 2), "7");
    rig.skip(86_400);
    assert_eq!(rig.status(ANN).registration, None);
}

fn late_and_foreign_positions_are_refused(rig: &mut Rig) {
    let at = |at| Command::Position {
        subject: train(),
        sectors: id("800000000"),
        at: Some(at),
    };
    let ago = |rig: &Rig, seconds| at(rig.now.minus(Duration::from_secs(seconds)));
    let stale = Reply::Refused(Refusal::StalePosition);
    rig.register(ANN, DRIVER);
    assert_eq!(rig.run(ago(rig, 120)), stale);
    rig.run(at(Time::MAX));
    assert_eq!(rig.place(train(), "7"), 1);
    assert_eq!(rig.run(ago(rig, 1)), stale);
    assert_eq!(rig.pull(ANN, 1), "7");
    for number in ["04920055501", "03120000001"] {
        let reply = rig.run(position(Subject::Number(id(number)), "7"));
        assert_eq!(reply, Reply::Refused(Refusal::UnknownNumber));
    }
}

fn without_ussd_updates_no_sector_is_given(rig: &mut Rig) {
    rig.configure("erec.update_methods = ['hmi']");
    rig.register(ANN, DRIVER);
    let reply = rig.run(position(train(), "7"));
    assert_eq!(reply, Reply::Refused(Refusal::UssdUpdatesOff));
    assert_eq!(rig.pull(ANN, 2), "");
}

fn every_record_with_a_timer_goes(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.place(train(), "7");
    rig.run(Command::RemoveNumber {
        number: id(DRIVER),
        notify: true,
        confirmed: false,
    });
    assert_eq!(rig.counts().notifications, 2);
    rig.skip(86_400);
    let now = rig.now;
    rig.with(|node, records| node.forget(records, now));
    rig.with(|node, records| node.tick(records, now, 0));
    assert_eq!(rig.counts(), Counts::default());
    assert_eq!(rig.with(|_, records| records.deadlines()).next(), None);
}
