//! The acknowledgement centre.

use erec::Priority;
use erec_node::{
    Command, ReceiptFilter, Reply, Report,
    codec::{Acknowledgement, Confirmation, EndCause, Role},
};

use crate::rig::{ANN, BOB, BOSS, Rig, id};

on_every_store! {
    a_call_lists_who_started_joined_and_declined,
    a_repeat_counts_once,
    an_unreadable_confirmation_gets_nack_2_and_is_kept,
    old_confirmations_make_room,
}

/// Times are in seconds.
pub fn report(role: Role, reference: &str, duration: u32, since_end: u32) -> Confirmation {
    Confirmation {
        role,
        duration: duration * 10,
        since_end: since_end * 10,
        priority: Some(Priority::Level0),
        cause: EndCause::ORDINARY,
        reference: id(reference),
        number: Some(id("20055501")),
        extra: vec![4, 2, 0xAB, 0xCD],
    }
}

/// Whether it is a repeat.
fn confirm(rig: &mut Rig, from: &str, report: Confirmation) -> bool {
    let (from, octets) = (id(from), report.encode());
    match rig.run(Command::Confirm { from, octets }) {
        Reply::Confirmation {
            answer: Acknowledgement::ACK,
            repeat,
            fault: None,
        } => repeat,
        other => panic!("{other:?}"),
    }
}

/// Each call as started/joined/declined, and whether the list is cut.
fn calls(rig: &mut Rig, filter: ReceiptFilter) -> (Vec<String>, bool) {
    let Reply::Calls {
        calls, truncated, ..
    } = rig.run(Command::ListCalls(filter))
    else {
        panic!("no calls");
    };
    let who = |reports: &[Report]| -> Vec<String> {
        reports
            .iter()
            .map(|it| it.receipt.from.to_string())
            .collect()
    };
    let lines = calls.iter().map(|call| {
        let parts = [&call.started, &call.joined, &call.declined].map(|it| who(it).join(","));
        format!("{} {}", call.reference, parts.join("/"))
    });
    (lines.collect(), truncated)
}

fn a_call_lists_who_started_joined_and_declined(rig: &mut Rig) {
    confirm(rig, BOSS, report(Role::Receiver, "10017299", 0, 3));
    rig.skip(60);
    confirm(rig, ANN, report(Role::Originator, "10017299", 50, 14));
    confirm(rig, BOSS, report(Role::Originator, "10018299", 5, 1));
    rig.skip(200);
    confirm(rig, BOB, report(Role::Receiver, "10017299", 49, 214));
    confirm(rig, BOB, report(Role::Receiver, "10017299", 20, 2));

    let first = format!("10017299 {ANN}/{BOB}/{BOSS}");
    let (other, second) = (format!("10018299 {BOSS}//"), format!("10017299 /{BOB}/"));
    let all = ReceiptFilter::default();
    assert_eq!(calls(rig, all).0, [&*second, &other, &first]);
    let reference = Some(id("10017299"));
    assert_eq!(
        calls(rig, ReceiptFilter { reference, ..all }).0,
        [&*second, &first]
    );
    assert_eq!(
        calls(rig, ReceiptFilter { limit: 1, ..all }),
        (vec![second], true)
    );
    let (since, until) = (rig.now, rig.now);
    assert_eq!(
        calls(
            rig,
            ReceiptFilter {
                since,
                until,
                ..all
            }
        )
        .0,
        [""; 0]
    );

    let stored = rig.with(|_, records| records.receipts(&all));
    assert_eq!(
        stored[0].octets,
        report(Role::Receiver, "10017299", 20, 2).encode()
    );
    for from in stored.iter().map(|it| it.from) {
        let filter = ReceiptFilter {
            from: Some(from),
            ..all
        };
        let own = Vec::from_iter(stored.iter().filter(|it| it.from == from).cloned());
        assert_eq!(rig.with(|_, records| records.receipts(&filter)), own);
    }
}

fn a_repeat_counts_once(rig: &mut Rig) {
    let after = |seconds| report(Role::Receiver, "10017299", 30, seconds);
    assert!(!confirm(rig, ANN, after(5)));
    assert!(!confirm(rig, BOB, after(5)));
    rig.skip(100);
    assert!(confirm(rig, ANN, after(103)), "T_REL has grown");
    assert!(confirm(rig, ANN, after(5)), "the same octets");
    assert!(!confirm(rig, ANN, after(8)), "another call, as long");
    rig.skip(3600);
    assert!(confirm(rig, BOB, after(3705)), "back in coverage");
    assert!(
        !confirm(rig, BOB, after(5)),
        "another call, by chance the same octets"
    );
    assert_eq!(rig.counts().confirmations, 4);
}

fn an_unreadable_confirmation_gets_nack_2_and_is_kept(rig: &mut Rig) {
    let whole = report(Role::Receiver, "10017299", 30, 5).encode();
    let too_long = [&whole[..], &[9; 300]].concat();
    for octets in [vec![], whole[..9].into(), whole[..9].into(), too_long] {
        let reply = rig.run(Command::Confirm {
            from: id(ANN),
            octets,
        });
        assert!(matches!(
            reply,
            Reply::Confirmation {
                answer: Acknowledgement::NACK_2,
                fault: Some(_),
                ..
            }
        ));
    }
    let Reply::Calls {
        calls, unreadable, ..
    } = rig.run(Command::ListCalls(ReceiptFilter::default()))
    else {
        panic!("no calls");
    };
    let kept = Vec::from_iter(unreadable.iter().map(|it| &it.octets[..]));
    assert_eq!((calls, kept), (vec![], vec![&whole[..9], &[]]));
}

fn old_confirmations_make_room(rig: &mut Rig) {
    rig.configure("confirmations = { keep_days = 1, keep_at_most = 2 }");
    for from in [ANN, BOB, BOSS] {
        confirm(rig, from, report(Role::Receiver, "10017299", 30, 5));
        rig.wait(1);
    }
    let kept = format!("10017299 /{BOB},{BOSS}/");
    assert_eq!(calls(rig, ReceiptFilter::default()).0, [kept]);
    rig.wait(86_398);
    assert_eq!(rig.counts().confirmations, 1);
}
