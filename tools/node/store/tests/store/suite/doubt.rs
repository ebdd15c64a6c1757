//! Whenever the node is unsure of a train's sector, it says NULL.

use std::time::Duration;

use erec_node::{Command, Delivery, Doubt, Network, Refusal, Reply, Subject, Time, UpdateState};

use crate::rig::{ANN, BOB, DRIVER, Rig, id, position, train};

on_every_store! {
    a_stale_position_is_followed_by_null,
    a_sector_that_was_pulled_is_taken_back_too,
    another_fresh_position_takes_over,
    a_null_that_failed_is_tried_until_tsi_has_run_out,
    a_mobile_that_the_operator_removes_loses_its_sector,
    a_null_outlives_a_new_registration,
    a_null_that_cannot_be_confirmed_is_repeated_for_a_while,
    an_unconfirmable_push_that_left_late_is_corrected,
    a_start_ends_positions_that_would_last_too_long,
    a_second_start_under_a_wrong_clock_resumes_where_the_first_did,
    a_sector_that_no_cell_has_is_null,
    a_cell_that_lacks_the_sector_disputes_the_position,
    a_registration_disputes_a_position_too,
    a_review_follows_the_datafill,
    a_review_leaves_the_sector_of_a_cell,
    a_feed_that_is_ahead_keeps_its_order,
    one_wild_time_shuts_out_nothing,
    what_was_timed_under_a_clock_that_was_ahead_is_taken_back,
}

const NULL: &str = "0 000000000";

/// Ann drives train 555, and has acknowledged `sector`, which came for `subject`.
fn placed(rig: &mut Rig, subject: Subject, sector: &str) {
    rig.register(ANN, DRIVER);
    rig.place(subject, sector);
    assert_eq!(rig.wait(0), [format!("0 {sector:0<9}")]);
    rig.deliver(Delivery::Acknowledged);
}

fn doubt(reply: Reply) -> Option<Doubt> {
    match reply {
        Reply::Position { doubt, .. } => doubt,
        other => panic!("{other:?}"),
    }
}

/// A report by a clock that is `ahead_s` ahead.
fn stated(rig: &mut Rig, sector: &str, ahead_s: u64) -> Reply {
    rig.run(Command::Position {
        subject: train(),
        sectors: id(&format!("{sector:0<9}")),
        at: Some(rig.now.plus(Duration::from_secs(ahead_s))),
    })
}

fn review(rig: &mut Rig) -> Vec<String> {
    rig.run(Command::Review(id(ANN)));
    rig.wait(0)
}

fn a_stale_position_is_followed_by_null(rig: &mut Rig) {
    placed(rig, train(), "7");
    rig.wait(100);
    rig.place(train(), "7");
    assert_eq!(rig.wait(120), ["120 000000000"]);
    rig.deliver(Delivery::Acknowledged);
    assert_eq!(rig.wait(10_000), [""; 0]);
    assert_eq!(rig.counts().positions, 0);
}

fn a_sector_that_was_pulled_is_taken_back_too(rig: &mut Rig) {
    placed(rig, Subject::Mobile(id(ANN)), "7");
    assert_eq!(rig.pull(ANN, 2), "7");
    assert_eq!(rig.wait(120), ["120 000000000"]);
}

fn another_fresh_position_takes_over(rig: &mut Rig) {
    placed(rig, train(), "7");
    rig.wait(60);
    rig.place(Subject::Mobile(id(ANN)), "7");
    assert_eq!(rig.wait(120), ["120 000000000"]);
}

fn a_null_that_failed_is_tried_until_tsi_has_run_out(rig: &mut Rig) {
    placed(rig, train(), "7");
    assert_eq!(rig.wait(21_600).len(), 4);
    assert_eq!(rig.update_state(ANN), UpdateState::Failed);
    assert_eq!(review(rig), [NULL]);
    rig.wait(120);
    assert_eq!(review(rig), [""; 0]);
}

fn a_mobile_that_the_operator_removes_loses_its_sector(rig: &mut Rig) {
    placed(rig, train(), "7");
    rig.run(Command::RemoveMobile(id(ANN)));
    assert_eq!(rig.wait(10), [NULL, "10 000000000"]);
    rig.deliver(Delivery::Acknowledged);
    assert_eq!(rig.wait(1000), [""; 0]);
}

fn a_null_outlives_a_new_registration(rig: &mut Rig) {
    placed(rig, Subject::Mobile(id(ANN)), "7");
    rig.wait(1000);
    rig.register(ANN, DRIVER);
    assert_eq!(rig.wait(0), [NULL]);
}

fn a_null_that_cannot_be_confirmed_is_repeated_for_a_while(rig: &mut Rig) {
    placed(rig, train(), "7");
    rig.wait(120);
    for _ in 0..3 {
        rig.deliver(Delivery::SentNotConfirmable);
        rig.skip(300);
        assert_eq!(review(rig), [NULL]);
    }
    rig.deliver(Delivery::SentNotConfirmable);
    rig.skip(300);
    assert_eq!(review(rig), [""; 0]);
}

fn an_unconfirmable_push_that_left_late_is_corrected(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.place(train(), "8");
    rig.wait(0);
    assert_eq!(rig.pull(ANN, 2), "");
    rig.deliver(Delivery::SentNotConfirmable);
    assert_eq!(rig.wait(0), [NULL]);
}

fn a_start_ends_positions_that_would_last_too_long(rig: &mut Rig) {
    rig.configure("erec.position_validity_s = 3600");
    placed(rig, train(), "7");
    rig.configure("");
    let now = rig.now;
    assert_eq!(rig.with(|node, it| node.resume(it, now)), Some(now));
    assert_eq!(rig.wait(0), [NULL]);
    assert_eq!(rig.counts().positions, 0);
}

fn a_second_start_under_a_wrong_clock_resumes_where_the_first_did(rig: &mut Rig) {
    let right = rig.now;
    rig.register(ANN, DRIVER);
    rig.skip(400 * 86_400);
    rig.register(BOB, "03120055601");
    let now = rig.now;
    assert_eq!(rig.with(|node, it| node.resume(it, now)), Some(right));
}

fn a_sector_that_no_cell_has_is_null(rig: &mut Rig) {
    for sectors in ["3", "73"] {
        placed(rig, train(), "7");
        let reply = rig.run(position(train(), sectors));
        assert_eq!(doubt(reply), Some(Doubt::UnknownSector));
        assert_eq!(rig.wait(0), [NULL]);
        assert_eq!(rig.pull(ANN, 2), "");
    }
}

fn a_cell_that_lacks_the_sector_disputes_the_position(rig: &mut Rig) {
    placed(rig, train(), "8");
    rig.register(BOB, "03120055502");
    rig.wait(0);
    rig.deliver(Delivery::Acknowledged);
    // One has only sector 7, one has none, and one is not in the datafill.
    for ci in [2, 3, 99] {
        assert_eq!(rig.pull(ANN, ci), "");
        assert_eq!(rig.wait(0), [NULL], "for the other mobile on board");
        assert_eq!(
            doubt(rig.run(position(train(), "8"))),
            Some(Doubt::Disputed)
        );
        assert_eq!(rig.wait(0), [""; 0]);
        assert_eq!(rig.pull(ANN, 1), "8");
        assert_eq!(rig.wait(0), ["0 800000000"]);
    }
    rig.pull(ANN, 2);
    assert_eq!(doubt(rig.run(position(train(), "7"))), None);
    assert_eq!(rig.wait(0), ["0 700000000"; 2]);
}

fn a_registration_disputes_a_position_too(rig: &mut Rig) {
    rig.place(train(), "8");
    rig.ussd(ANN, "**214*03120055501***EREC0001,0002,,,,,,,#");
    assert_eq!(rig.wait(0), [""; 0]);
    assert_eq!(rig.status(ANN).doubt, Some(Doubt::Disputed));
}

fn a_review_follows_the_datafill(rig: &mut Rig) {
    placed(rig, train(), "7");
    assert_eq!(review(rig), [""; 0]);
    rig.node.network = Network::new(rig.node.network.plmn, id("031"));
    assert_eq!(review(rig), [NULL]);
}

fn a_review_leaves_the_sector_of_a_cell(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    assert_eq!(rig.pull(ANN, 2), "7");
    assert_eq!(review(rig), [""; 0]);
    rig.node.network = Network::new(rig.node.network.plmn, id("031"));
    assert_eq!(review(rig), [NULL]);
}

fn a_feed_that_is_ahead_keeps_its_order(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    for ahead_s in [4, 100] {
        assert_eq!(doubt(stated(rig, "8", ahead_s)), None);
        let late = stated(rig, "7", ahead_s - 2);
        assert_eq!(late, Reply::Refused(Refusal::StalePosition));
        assert_eq!(rig.pull(ANN, 1), "8");
    }
    assert_eq!(
        rig.wait(120),
        ["120 000000000"],
        "it goes stale by our clock"
    );
}

fn one_wild_time_shuts_out_nothing(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    assert_eq!(doubt(stated(rig, "8", 86_400)), Some(Doubt::Disputed));
    assert_eq!(doubt(stated(rig, "7", 0)), Some(Doubt::Disputed));
    assert_eq!(rig.wait(0), [NULL]);
    assert_eq!(doubt(stated(rig, "8", 1)), None);
}

fn what_was_timed_under_a_clock_that_was_ahead_is_taken_back(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    rig.place(train(), "7");
    rig.now = Time(rig.now.0 - 3_600_000);
    assert_eq!(review(rig), [NULL]);
    assert_eq!(doubt(stated(rig, "8", 0)), None);
    assert_eq!(rig.wait(0), ["0 800000000"]);
}
