use erec::{GroupId, Tmsi};
use erec_capacity::{
    Answer, Attempt, Workload,
    contenders::{CAbi, Contender, Floor, LockedMaps, Resolve, SetupAndRelease, Sqlite},
    synthetic::{Network, Size},
};

fn wrong_answers(workload: &Workload, attempts: &[Attempt]) -> [usize; 6] {
    let (gcr, database) = (workload.register(), Sqlite::database(workload).unwrap());
    [
        Resolve::new(&gcr).count_wrong(attempts),
        CAbi::new(&gcr).count_wrong(attempts),
        SetupAndRelease::new(&gcr).count_wrong(attempts),
        Floor::new(workload).count_wrong(attempts),
        LockedMaps::new(workload).count_wrong(attempts),
        Sqlite::new(&database).unwrap().count_wrong(attempts),
    ]
}

#[test]
fn all_give_the_models_answers_with_and_without_rules() {
    for rules in [0, 60] {
        let workload = Network::new(Size::of(300), 1).with_rules(rules).workload();
        let mut answers = workload.attempts.iter().map(|attempt| attempt.expected);
        assert!(answers.all(|answer| answer != Answer::REFUSED));
        assert_eq!(wrong_answers(&workload, &workload.attempts), [0; 6]);
    }
}

#[test]
fn all_refuse_a_stranger() {
    let workload = Network::new(Size::of(50), 1).workload();
    let entry = (workload.attempts[0].cell, GroupId::TRAIN_EMERGENCY, None);
    let mut attempt = Attempt::new(&workload.model, Tmsi(0xC000_0000), entry);
    assert_eq!(wrong_answers(&workload, &[attempt]), [1; 6]);
    assert!(!Floor::new(&workload).answer_singly(&[attempt]));
    attempt.expected = Answer::REFUSED;
    assert!(Floor::new(&workload).answer_singly(&[attempt]));
    assert_eq!(wrong_answers(&workload, &[attempt]), [0; 6]);
}

#[test]
fn the_traffic_takes_every_step_of_the_fallback() {
    let workload = Network::new(Size::of(300), 1).workload();
    let gcr = workload.register();
    Resolve::new(&gcr).count_wrong(&workload.attempts);
    for step in [
        "sector",
        "fallback_default",
        "fallback_plain",
        "default",
        "plain",
    ] {
        assert!(
            gcr.counters().get(&format!("step.{step}")) > Some(0),
            "{step}"
        );
    }
}
