//! Follow Me.

use erec_node::{Binding, Command, Counts, Delivery, Refusal, Reply, Subject};

use crate::rig::{ANN, BOB, BOSS, DRIVER, Rig, START, SUPERVISED, id};

on_every_store! {
    a_number_has_one_holder,
    unreadable_and_foreign_requests_change_nothing,
    the_longest_pattern_gives_the_class,
    a_mobile_holds_only_so_many_numbers,
    each_code_of_a_bulk_request_stands_alone,
    the_network_may_have_its_own_bulk_list,
    a_bulk_request_is_refused_with_11_or_12,
    an_unreadable_erec_part_leaves_follow_me_to_succeed,
    a_number_that_resembles_a_dummy_is_held,
    a_train_is_the_same_however_it_is_padded,
    a_train_that_is_stored_with_surplus_zeros_lasts_until_it_is_erased,
    only_a_supervisor_forces_an_erasure,
    a_forced_erasure_is_notified_six_times_at_most,
    a_final_outcome_ends_the_repeats,
    a_number_that_is_regained_is_not_notified,
    the_operator_removes_a_number,
    pages_list_every_number_once,
}

const FORCE: &str = "##214*03120055501*88*31840000001*#";
const NOTIFY: &str = "##214*03120055501*88*31849000001*#";

fn holder(rig: &mut Rig, number: &str) -> Option<String> {
    match rig.run(Command::Translate(id(number))) {
        Reply::Number(binding) => binding.map(|binding| binding.holder.to_string()),
        other => panic!("{other:?}"),
    }
}

fn force_ann_out(rig: &mut Rig) {
    rig.configure(SUPERVISED);
    rig.register(ANN, DRIVER);
    assert_eq!(rig.ussd(BOSS, FORCE), "02");
}

fn a_number_has_one_holder(rig: &mut Rig) {
    rig.dialogue(
        ANN,
        &[
            "*#214*03120055501***# -> 62",
            "##214*03120055501***# -> 62",
            "**214*03120055501***# -> 01",
            "**214*03120055501***# -> 01",
        ],
    );
    rig.dialogue(
        BOB,
        &[
            "**214*03120055501***# -> 61",
            "**214*031255501***# -> 61",
            "##214*03120055501***# -> 63",
            "*#214*03120055501***# -> 03 31840000001",
        ],
    );
    assert_eq!(holder(rig, DRIVER).unwrap(), ANN);
    rig.dialogue(ANN, &["##214*03120055501***# -> 02"]);
    assert_eq!(holder(rig, DRIVER), None);
    rig.dialogue(BOB, &["**214*03120055501***# -> 01"]);
    assert_eq!(holder(rig, DRIVER).unwrap(), BOB);
}

fn unreadable_and_foreign_requests_change_nothing(rig: &mut Rig) {
    rig.dialogue(
        ANN,
        &[
            " -> 81",
            "*100# -> 81",
            "**214*03120055501*** -> 81",
            "**214*03190055501***# -> 41",
            "**214*04920055501***EREC0001,0001,,,,,,,# -> 41",
            "**214*0496000005001***EREC0001,0001,,,,,,,# -> 41",
        ],
    );
    assert_eq!(rig.counts(), Counts::default());
}

fn the_longest_pattern_gives_the_class(rig: &mut Rig) {
    rig.configure(
        "follow_me.may_register = []
         class = [{ msisdns = ['3184*'], may_register = ['train'] },
                  { msisdns = ['31849*'], may_register = ['maintenance'] },
                  { msisdns = ['+31840000002'], may_register = ['shunting'] }]",
    );
    rig.dialogue(
        ANN,
        &[
            "**214*03120055501***# -> 01",
            "**214*03131234567801***# -> 22",
        ],
    );
    rig.dialogue(
        BOB,
        &[
            "**214*03120055601***BULK1 02 EREC0001,0001,,,,,,,# -> 11 0 2 0102",
            "**214*0316123455001***# -> 01",
            "**214*0316123456001***# -> 22",
        ],
    );
    rig.dialogue(BOSS, &["**214*0316123456001***# -> 01"]);
    rig.dialogue("4918350001", &["**214*03120055701***# -> 22"]);
    assert_eq!(rig.counts().mobiles, 0);
}

fn a_mobile_holds_only_so_many_numbers(rig: &mut Rig) {
    rig.configure("follow_me.max_numbers = 2");
    rig.dialogue(
        ANN,
        &[
            "**214*03120055501***BULK2 0203# -> 11 2 0102 1 03",
            "**214*03120055601***# -> 23",
            "**214*03120055501***# -> 01",
        ],
    );
}

fn each_code_of_a_bulk_request_stands_alone(rig: &mut Rig) {
    rig.dialogue(BOB, &["**214*03120055503***# -> 01"]);
    rig.dialogue(ANN, &[
        "**214*03120055501***BULK2 0203 EREC0001,0001,,,,,,,# -> 11 2 0102 1 03 EREC204,021,HXUX,S,21600,86400",
    ]);
    rig.dialogue(
        BOSS,
        &["**214*03120055501***BULK0 EREC0001,0001,,,,,,,# -> 11 0 1 01"],
    );
    rig.dialogue(
        ANN,
        &["##214*03120055501***BULK02 0203 EREC# -> 12 2 0102 1 03"],
    );
    assert_eq!(holder(rig, "03120055503").unwrap(), BOB);
    assert_eq!((rig.counts().numbers, rig.counts().mobiles), (1, 0));
}

fn the_network_may_have_its_own_bulk_list(rig: &mut Rig) {
    rig.configure("follow_me.bulk_codes = ['07', 8]");
    rig.dialogue(
        ANN,
        &[
            "**214*03120055501***BULK0# -> 11 3 010708 0",
            "##214*03120055501***BULK0# -> 12 3 010708 0",
            "**214*03120055501***BULK1 02# -> 11 2 0102 0",
            "**214*0316123455001***BULK0# -> 11 1 01 0",
        ],
    );
    rig.configure("follow_me = { bulk_codes = ['07'], bulk_override = true }");
    rig.dialogue(BOB, &["**214*03120055601***BULK1 02# -> 11 2 0107 0"]);
}

fn a_bulk_request_is_refused_with_11_or_12(rig: &mut Rig) {
    rig.dialogue(
        ANN,
        &[
            "**214*04920055501***BULK1 02# -> 11 0 2 0102",
            "##214*04920055501***BULK2 0203 EREC# -> 12 0 3 010203",
            "**214*03190055501***BULK1 02# -> 11 0 2 0102",
            "**214*03120055502***BULK2 0203# -> 11 0 2 0203",
            "**214*03120055501***BULK2 02 EREC0001,0001,,,,,,,# -> 11 0 1 01",
            "**214*03120055501*BULK1 01# -> 11 0 1 01",
            "##214*03120055501***BULK# -> 12 0 1 01",
            "##214*03120055501***BULK1 02 -> 12 0 2 0102",
            "##214*03120055501***BULK1 02# -> 12 0 2 0102",
            "**214*0316000005001***BULK1 02# -> 11 1 01 1 02",
            "##214*03120000001***BULK0# -> 12 1 01 0",
            // These procedures have no bulk form.
            "*#214*03120055501***BULK1 02# -> 81",
            "##214*03120055501*88*31840000001*BULK1 02# -> 81",
        ],
    );
    assert_eq!(rig.counts(), Counts::default());
}

fn an_unreadable_erec_part_leaves_follow_me_to_succeed(rig: &mut Rig) {
    for part in [
        "",
        "1,2,,,,,,,",
        "0001",
        ",0001",
        "0001,00G1",
        "00001,0001",
        "*,#é",
    ] {
        rig.dialogue(
            ANN,
            &[
                &format!("**214*03120077701***EREC{part}# -> 01"),
                &format!("**214*03120077702*EREC{part}# -> 01"),
                &format!("**214*03120077701***BULK1 03 EREC{part}# -> 11 2 0103 0"),
                &format!("**214*03120000001***EREC{part}# -> 01"),
            ],
        );
        assert_eq!((rig.counts().numbers, rig.counts().mobiles), (3, 0));
        let erase = format!("##214*03120077701***BULK2 0203 EREC{part}#");
        assert_eq!(rig.ussd(ANN, &erase), "12 3 010203 0");
    }
}

fn a_number_that_resembles_a_dummy_is_held(rig: &mut Rig) {
    for number in [
        "0316000001234",
        "0316000005002",
        "0316000005101",
        "03120000007",
    ] {
        rig.register(ANN, number);
        assert_eq!(holder(rig, number).unwrap(), ANN);
        assert_eq!(rig.ussd(BOB, &format!("**214*{number}***#")), "61");
        assert_eq!(rig.ussd(BOB, &format!("##214*{number}***#")), "63");
        assert_eq!(rig.ussd(ANN, &format!("##214*{number}***#")), "02");
    }
    assert_eq!(rig.counts().numbers, 0);
}

fn remove(rig: &mut Rig, number: &str) -> Reply {
    rig.run(Command::RemoveNumber {
        number: id(number),
        notify: false,
        confirmed: false,
    })
}

fn a_train_is_the_same_however_it_is_padded(rig: &mut Rig) {
    let forms = [
        "031255501",
        DRIVER,
        "031200055501",
        "0312000055501",
        "03120000055501",
    ];
    for registered in forms {
        rig.register(ANN, registered);
        for (sector, number) in (1..).zip(forms) {
            assert_eq!(holder(rig, number).unwrap(), ANN);
            assert_eq!(rig.ussd(BOB, &format!("**214*{number}***#")), "61");
            let sectors = if sector % 2 == 0 { "7" } else { "8" };
            rig.place(Subject::Number(id(number)), sectors);
            assert_eq!(rig.pull(ANN, 1), sectors);
        }
        assert!(
            matches!(remove(rig, registered), Reply::Number(Some(it)) if it.number == id(DRIVER))
        );
    }
    assert_eq!(rig.ussd(ANN, "**214*03120000000001***#"), "01");
    assert_eq!(rig.counts().numbers, 0);
}

fn a_train_that_is_stored_with_surplus_zeros_lasts_until_it_is_erased(rig: &mut Rig) {
    let [driver, guard] = ["0312000055501", "0312000055510"];
    let stored = [(driver, ANN), (guard, ANN), (DRIVER, BOB)].map(|(number, holder)| Binding {
        number: id(number),
        holder: id(holder),
        since: START,
    });
    rig.with(|_, records| stored.iter().try_for_each(|it| records.add_binding(it)));
    let list = Command::ListNumbers {
        holder: None,
        after: None,
        limit: 9,
    };
    assert!(
        matches!(rig.run(list), Reply::Numbers(all) if stored.iter().all(|it| all.contains(it)))
    );
    rig.register(ANN, driver);
    assert_eq!(rig.place(Subject::Number(id(driver)), "7"), 1);
    assert_eq!(rig.pull(ANN, 1), "7");
    assert_eq!(holder(rig, driver).unwrap(), ANN);
    assert_eq!(rig.ussd(ANN, &format!("##214*{driver}***#")), "02");
    assert_eq!(remove(rig, guard), Reply::Number(Some(stored[1])));
    assert_eq!(holder(rig, driver).unwrap(), BOB);
}

fn only_a_supervisor_forces_an_erasure(rig: &mut Rig) {
    rig.register(ANN, DRIVER);
    assert_eq!(rig.ussd(BOSS, FORCE), "22");
    rig.configure(SUPERVISED);
    assert_eq!(rig.ussd(BOB, FORCE), "22");
    rig.dialogue(
        BOSS,
        &[
            "##214*03120055501*88*31840000002*# -> 63",
            "##214*03120055601*88*31840000001*# -> 62",
            "**214*03120055601***# -> 01",
            "##214*03120055601*88*31849000001*# -> 02",
        ],
    );
    assert_eq!(rig.wait(0), [""; 0]);
    assert_eq!(rig.ussd(BOSS, FORCE), "02");
    assert_eq!(holder(rig, DRIVER), None);
    assert!(rig.status(ANN).registration.is_some());
}

fn a_forced_erasure_is_notified_six_times_at_most(rig: &mut Rig) {
    force_ann_out(rig);
    let times = [0, 60, 120, 180, 240, 300];
    assert_eq!(rig.wait(3600), times.map(|at| format!("{at} {NOTIFY}")));
    assert!(rig.sent.iter().all(|message| message.to == id(ANN)));
    assert_eq!(rig.counts().notifications, 0);
}

fn a_final_outcome_ends_the_repeats(rig: &mut Rig) {
    use Delivery::{Acknowledged, Failed, SentNotConfirmable, Undeliverable};
    for outcome in [Acknowledged, SentNotConfirmable, Undeliverable] {
        force_ann_out(rig);
        assert_eq!(rig.wait(0).len(), 1);
        rig.deliver(Failed);
        assert_eq!(rig.wait(60), [format!("60 {NOTIFY}")]);
        rig.deliver(outcome);
        assert_eq!(rig.wait(3600), [""; 0], "{outcome:?}");
    }
}

fn a_number_that_is_regained_is_not_notified(rig: &mut Rig) {
    force_ann_out(rig);
    force_ann_out(rig);
    assert_eq!(rig.counts().notifications, 1);
    rig.register(ANN, DRIVER);
    assert_eq!(rig.wait(3600), [""; 0]);
}

fn the_operator_removes_a_number(rig: &mut Rig) {
    const ENGINE: &str = "03131234567801";
    let remove = |number, notify, confirmed| Command::RemoveNumber {
        number: id(number),
        notify,
        confirmed,
    };
    rig.dialogue(
        ANN,
        &[
            "**214*03120055501***# -> 01",
            "**214*03131234567801***# -> 01",
        ],
    );
    let refused = Reply::Refused(Refusal::NeedsConfirmation);
    assert_eq!(rig.run(remove(ENGINE, false, false)), refused);
    assert_eq!(holder(rig, ENGINE).unwrap(), ANN);
    assert!(matches!(
        rig.run(remove(ENGINE, false, true)),
        Reply::Number(Some(_))
    ));
    assert!(matches!(
        rig.run(remove(DRIVER, true, false)),
        Reply::Number(Some(_))
    ));
    assert_eq!(rig.run(remove(DRIVER, true, false)), Reply::Number(None));
    assert_eq!(rig.wait(0), ["0 ##214*03120055501*88**#"]);
}

fn pages_list_every_number_once(rig: &mut Rig) {
    let anns = ["03120055501", "0312100000101", "03121000001", "03171001001"];
    for number in anns {
        rig.ussd(ANN, &format!("**214*{number}***#"));
    }
    rig.register(BOB, "03120055502");
    for (holder, count) in [(None, 5), (Some(id(ANN)), 4)] {
        let mut seen = Vec::new();
        while let Reply::Numbers(page) = rig.run(Command::ListNumbers {
            holder,
            after: seen.last().copied(),
            limit: 2,
        }) && !page.is_empty()
        {
            assert!(page.len() <= 2);
            seen.extend(page.iter().map(|binding| binding.number));
        }
        assert_eq!(seen.len(), count);
        assert!(anns.iter().all(|number| seen.contains(&id(number))));
    }
}
