//! A database and the store in memory, given the same random commands.

use erec_node::{Command, Delivery, ReceiptFilter, Subject, codec::Role};
use erec_node_store::Location;
use fastrand::Rng;

use super::centre::report;
use crate::rig::{ANN, BOB, BOSS, Rig, id, position, register, ussd};

crate::on_both_databases! {
    a_database_answers_as_memory_does,
    a_group_answers_as_its_commands_do_one_by_one,
}

pub fn command(rng: &mut Rng, last_id: u64) -> Command {
    let [from, other] = [(); 2].map(|()| rng.choice([ANN, BOB, BOSS]).unwrap());
    let numbers = [
        "03120055501",
        "03120055502",
        "03120055601",
        "03120000001",
        "0316000005001",
    ];
    let number = rng.choice(numbers).unwrap();
    let sectors = rng.choice(["", "7", "87"]).unwrap();
    let outcomes = [
        Delivery::Acknowledged,
        Delivery::SentNotConfirmable,
        Delivery::Undeliverable,
    ];
    let (holder, limit) = (None, rng.usize(..5));
    match rng.u8(..16) {
        0..=2 => register(from, number),
        3 => ussd(from, &format!("##214*{number}***#")),
        4 => ussd(from, &format!("##214*{number}***BULK1 02 EREC#")),
        5 => ussd(BOSS, &format!("##214*{number}*88*{other}*#")),
        6 | 7 => position(Subject::Number(id(number)), sectors),
        8 => position(Subject::Mobile(id(from)), sectors),
        9 => Command::Delivery {
            id: last_id.saturating_sub(rng.u64(..3)),
            outcome: rng.choice(outcomes).unwrap(),
        },
        10 => Command::Confirm {
            from: id(from),
            octets: report(Role::Receiver, "10017299", rng.u32(..2), rng.u32(..20)).encode(),
        },
        11 => Command::ListCalls(ReceiptFilter {
            limit,
            ..ReceiptFilter::default()
        }),
        12 => Command::ListNotifications { after: 0, limit },
        13 => Command::ListMobiles {
            after: Some(id(from)),
            limit,
        },
        14 => Command::ListNumbers {
            holder,
            after: None,
            limit,
        },
        _ => Command::ShowMobile(id(from)),
    }
}

fn a_database_answers_as_memory_does(location: &Location) {
    compare(location, "confirmations.keep_at_most = 7", 600, 1);
}

fn a_group_answers_as_its_commands_do_one_by_one(location: &Location) {
    compare(location, "", 150, 24);
}

fn compare(location: &Location, settings: &str, steps: usize, largest_group: usize) {
    let mut rng = Rng::with_seed(3152);
    let mut rigs = [Rig::in_memory(), Rig::at(location)];
    for rig in &mut rigs {
        rig.configure(&format!(
            "follow_me.supervisors = ['*']
             erec = {{ tsr_s = 200, position_validity_s = 25 }}
             {settings}"
        ));
    }
    let mut last_id = 0;
    for step in 0..steps {
        let size = rng.usize(1..=largest_group);
        let mut group: Vec<_> = (0..size).map(|_| command(&mut rng, last_id)).collect();
        // A look-up would part the writes.
        group.sort_by_key(|it| !it.writes());
        let seconds = rng.u64(..8);
        let [expected, got] = rigs.each_mut().map(|rig| {
            let replies = rig.run_all(&group);
            (replies, rig.wait(seconds), rig.sent.clone(), rig.counts())
        });
        assert_eq!(got, expected, "step {step}: {group:?}");
        last_id = got.2.last().map_or(last_id, |message| message.id);
    }
    assert!(last_id > 50, "only {last_id} notifications");
}
