//! Pushes of sectors.

use erec_node::{Command, Delivery, Subject, UpdateState};

use crate::rig::{ANN, BOB, BOSS, DRIVER, Rig, SUPERVISED, id, train};

on_every_store! {
    a_push_is_the_string_of_o3152,
    a_push_is_tried_four_times,
    a_newer_sector_supersedes_a_push,
    a_superseded_push_that_arrives_last_is_corrected,
    the_same_position_is_pushed_again_only_to_renew_tsi,
    an_unconfirmable_push_is_not_retried,
    a_position_reaches_the_whole_train_and_no_other,
    a_position_that_came_first_follows_the_registration,
    a_push_that_waited_too_long_becomes_null,
    a_pull_or_a_deregistration_ends_a_push,
    a_mobile_that_loses_its_train_goes_to_standby,
    a_new_train_number_does_not_inherit_a_sector,
}

/// Ann drives train 555, and sector 7 has been sent to her once.
fn pushing(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    assert_eq!(rig.place(train(), "7"), 1);
    assert_eq!(rig.wait(0), ["0 700000000"]);
}

fn a_push_is_the_string_of_o3152(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.place(Subject::Mobile(id(ANN)), "87");
    rig.wait(0);
    let expected = "##214*EREC870000000,HXUX,204,021,S,21600,86400#";
    assert_eq!(rig.sent[0].notification.to_string(), expected);
    rig.deliver(Delivery::Acknowledged);
    assert_eq!(rig.update_state(ANN), UpdateState::Acknowledged);
    assert_eq!(rig.wait(100), [""; 0]);
}

fn a_push_is_tried_four_times(rig: &mut Rig) {
    pushing(rig);
    rig.deliver(Delivery::Failed);
    assert_eq!(
        rig.wait(39),
        ["10 700000000", "20 700000000", "30 700000000"]
    );
    assert_eq!(rig.update_state(ANN), UpdateState::Pending);
    assert_eq!(rig.wait(1), [""; 0]);
    assert_eq!(rig.update_state(ANN), UpdateState::Failed);
    assert_eq!(rig.place(train(), "7"), 1);
}

fn a_newer_sector_supersedes_a_push(rig: &mut Rig) {
    pushing(rig);
    rig.skip(5);
    rig.place(train(), "8");
    // The answer to the old push is none to the new one.
    rig.deliver(Delivery::Acknowledged);
    assert_eq!(
        rig.wait(100),
        [0, 10, 20, 30].map(|at| format!("{at} 800000000"))
    );
}

fn a_superseded_push_that_arrives_last_is_corrected(rig: &mut Rig) {
    pushing(rig);
    let (id, outcome) = (rig.sent[0].id, Delivery::Acknowledged);
    rig.place(train(), "8");
    rig.wait(1);
    rig.deliver(outcome);
    rig.run(Command::Delivery { id, outcome });
    assert_eq!(rig.wait(0), ["0 800000000"]);
}

fn the_same_position_is_pushed_again_only_to_renew_tsi(rig: &mut Rig) {
    pushing(rig);
    assert_eq!(rig.place(train(), "7"), 0);
    rig.deliver(Delivery::Acknowledged);
    rig.configure("erec.position_validity_s = 99999");
    assert_eq!(rig.place(train(), "7"), 0);
    rig.wait(10_799);
    assert_eq!(rig.place(train(), "7"), 0);
    rig.wait(1);
    assert_eq!(rig.place(train(), "7"), 1);
}

fn an_unconfirmable_push_is_not_retried(rig: &mut Rig) {
    pushing(rig);
    rig.deliver(Delivery::SentNotConfirmable);
    assert_eq!(rig.update_state(ANN), UpdateState::SentNotConfirmable);
    assert_eq!(rig.wait(59), [""; 0]);
    assert_eq!(rig.place(train(), "7"), 0);
    rig.wait(1);
    assert_eq!(rig.place(train(), "7"), 1);
}

fn a_position_reaches_the_whole_train_and_no_other(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.register(ANN, "03120055507");
    rig.register(BOB, "03120055510");
    rig.register(BOSS, "0312005550101");
    rig.ussd("31840000003", "**214*03120055520***#");
    assert_eq!(rig.place(Subject::Number(id("03120055599")), "7"), 2);
    rig.wait(0);
    let to: Vec<_> = rig.sent.iter().map(|it| it.to.to_string()).collect();
    assert_eq!(to, [ANN, BOB]);
    // The last digits of a team's number name another team.
    rig.register(BOSS, "0316123455001");
    assert_eq!(rig.place(Subject::Number(id("0316123455002")), "7"), 0);
    assert_eq!(rig.place(Subject::Number(id("0316123455001")), "7"), 1);
}

fn a_position_that_came_first_follows_the_registration(rig: &mut Rig) {
    assert_eq!(rig.place(train(), "8"), 0);
    rig.register(ANN, DRIVER);
    assert_eq!(rig.wait(0), ["0 800000000"]);
}

fn a_push_that_waited_too_long_becomes_null(rig: &mut Rig) {
    pushing(rig);
    rig.skip(120);
    assert_eq!(rig.wait(10), ["0 000000000", "10 000000000"]);
}

fn a_pull_or_a_deregistration_ends_a_push(rig: &mut Rig) {
    pushing(rig);
    assert_eq!(rig.pull(ANN, 1), "7");
    assert_eq!(rig.wait(100), [""; 0]);
    assert_eq!(rig.place(train(), "8"), 1);
    rig.ussd(ANN, "##214*03120055501***EREC#");
    assert_eq!(rig.wait(100), [""; 0]);
}

fn a_mobile_that_loses_its_train_goes_to_standby(rig: &mut Rig) {
    rig.configure(SUPERVISED);
    pushing(rig);
    rig.deliver(Delivery::Acknowledged);
    rig.dialogue(
        ANN,
        &["**214*03120055507***# -> 01", "##214*03120055507***# -> 02"],
    );
    assert_eq!(rig.wait(0), [""; 0]);
    rig.ussd(BOSS, "##214*03120055501*88*31840000001*#");
    assert_eq!(
        rig.wait(0),
        ["0 000000000", "0 ##214*03120055501*88*31849000001*#"]
    );
    assert_eq!(rig.place(train(), "8"), 0);
}

fn a_new_train_number_does_not_inherit_a_sector(rig: &mut Rig) {
    pushing(rig);
    rig.deliver(Delivery::Acknowledged);
    rig.skip(600);
    rig.register(ANN, "03120055601");
    assert_eq!(rig.wait(0), ["0 000000000"]);
}
