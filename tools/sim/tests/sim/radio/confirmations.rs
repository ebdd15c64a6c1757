//! Confirmations (O-3151 §9.2).

use erec_node::codec::{
    Acknowledgement, EndCause,
    call::{Body, Message},
};
use erec_sim::radio::{Action, Input, Note, OrdinaryCall};

use super::rig::*;

fn sent(rig: &Rig) -> Vec<(u64, Message)> {
    rig.timed(|action| match action {
        Action::Confirm { octets, .. } => Message::decode(octets).ok(),
        _ => None,
    })
}

fn owing() -> Rig {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, call_of(7)).wait(5).end(call_of(7));
    rig
}

#[test]
fn the_centre_learns_what_was_started_joined_and_declined() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.give(Input::RedButton)
        .connect(call_of(7))
        .wait(12)
        .end(call_of(7));
    rig.wait(30).start(WEST, call_of(0)).end(call_of(0));
    rig.wait(30).start(WEST, call_of(8)).wait(30);
    let calls = rig.confirmed(WEST);
    let counts = calls.iter().map(|call| {
        let roles = [&call.started, &call.joined, &call.declined];
        (call.reference, roles.map(Vec::len))
    });
    let wanted = [
        (call_of(8), [0, 0, 1]),
        (call_of(0), [0, 1, 0]),
        (call_of(7), [1, 0, 0]),
    ];
    assert_eq!(Vec::from_iter(counts), wanted);
    let own = &calls[2].started[0];
    assert_eq!((own.confirmation.duration, own.end().0 / 1000), (120, 12));
    assert_eq!(own.confirmation.functional_number(), Some(number(DRIVER)));
}

#[test]
fn a_confirmation_waits_for_other_calls() {
    let mut rig = owing();
    rig.give(Input::Ordinary(OrdinaryCall::PointToPoint))
        .wait(100);
    rig.give(Input::HangUp);
    assert_eq!(rig.noted(Note::Confirmed(call_of(7))), [105]);
}

#[test]
fn an_unanswered_confirmation_is_tried_ten_times_with_a_growing_age() {
    let mut rig = owing();
    rig.lossy = true;
    let attempts = sent(rig.wait(1000));
    assert_eq!(attempts.len(), 10);
    for (second, message) in attempts {
        let Body::Setup { confirmation, .. } = message.body else {
            panic!("no set-up");
        };
        assert_eq!(u64::from(confirmation.since_end / 10), second - 5);
    }
    assert_eq!(rig.noted(Note::Unconfirmed(call_of(7))).len(), 1);
}

#[test]
fn nack_1_asks_for_a_repeat_and_nack_2_forbids_it() {
    for (answer, attempts) in [(Acknowledgement::NACK_1, 2), (Acknowledgement::NACK_2, 1)] {
        let mut rig = owing();
        rig.lossy = true;
        while sent(&rig).is_empty() {
            rig.wait(1);
        }
        let (_, mut message) = sent(&rig).remove(0);
        message.transaction = message.transaction.reply();
        message.body = Body::ReleaseComplete(answer);
        rig.lossy = false;
        rig.give(Input::Message(&message.encode().unwrap()))
            .wait(1000);
        assert_eq!(sent(&rig).len(), attempts);
    }
}

#[test]
fn a_confirmation_outlasts_a_tunnel_of_under_five_minutes() {
    assert_eq!(
        owing()
            .reach(&[])
            .wait(299)
            .reach(&[WEST])
            .confirmed(WEST)
            .len(),
        1
    );
    let mut rig = owing();
    rig.reach(&[]).wait(300).reach(&[WEST]).wait(100);
    assert_eq!(rig.noted(Note::Unconfirmed(call_of(7))), [305]);
    assert!(rig.confirmed(WEST).is_empty());
}

#[test]
fn a_call_cut_by_power_off_is_confirmed_after_power_on() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, call_of(7))
        .wait(5)
        .give(Input::PowerOff)
        .end(call_of(7));
    let calls = rig.wait(3600).give(Input::PowerOn).confirmed(WEST);
    assert_eq!(calls[0].joined[0].confirmation.cause, EndCause::POWER_LOST);
}
