//! The register and its baselines do the same work. No test depends on a time.

use std::time::Duration;

use erec::{CellId, GroupId, Tmsi, unstable::ffi::erec_cell};
use erec_capacity::{
    Answer, Attempt, BATCH, Laps, Race, Workload,
    contenders::{CAbi, Contender, Floor, Host, LockedMaps, Sqlite},
    synthetic::{Network, Size},
};

/// An MSC that is the anchor of one call and a relay of another. Nobody has a 599.
const RELAY: &str = "
    network = { mcc = '204', mnc = '21', msc = 'a', international_code = '031' }
    msc = [{ name = 'a', address = '+31840000001' }, { name = 'b', address = '+31840000002' }]
    dispatcher = [{ name = 'D', number = '90003171001001' }, { name = 'E', number = '72' }]
    cell = [{ id = '1-1', bsc = 'x' }, { id = '1-2', bsc = 'y' }, { id = '1-3', msc = 'b' }]
    rule = [{ name = 'no', when = { groups = [200] }, then = { bar = true } }]
    call = [
        { area = '00001', group = 299, anchor = 'b', origins = ['1-1', '1-3'], cells = ['1-1', '1-2', '1-3'], dispatchers = ['D', 'E'] },
        { area = '00002', group = 299, origins = ['1-2'], cells = ['1-2', '1-3'], dispatchers = ['E'] },
        { area = '3', group = 200, origins = ['1-1'], cells = ['1-1'] },
    ]";

/// All that a host was given for one call.
#[derive(Clone, Debug, Default, PartialEq)]
struct Given {
    bscs: Vec<Vec<String>>,
    dispatchers: Vec<String>,
    reply: Vec<u8>,
}

impl Host for Given {
    fn bsc(&mut self, cells: &[erec_cell]) {
        let names = cells.iter().map(|&cell| CellId::from(cell).to_string());
        self.bscs.push(names.collect());
        self.bscs.sort();
    }

    fn dispatcher(&mut self, number: &[u8]) {
        let digits = number.iter().take_while(|&&byte| byte != 0);
        (self.dispatchers).push(digits.map(|&byte| char::from(byte)).collect());
    }

    fn reply(&mut self, message: &[u8]) {
        self.reply = message.into();
    }
}

/// Also checks each answer against the model's.
fn given(mut contender: impl Contender, attempts: &[Attempt]) -> Vec<Given> {
    let call = |attempt: &Attempt| {
        let mut given = Given::default();
        assert_eq!(contender.decide(attempt), attempt.expected);
        assert_eq!(contender.call(attempt, &mut given), attempt.expected);
        given
    };
    attempts.iter().map(call).collect()
}

fn assert_same(one: &[Given], other: &[Given]) {
    assert_eq!(one.len(), other.len());
    (one.iter().zip(other)).for_each(|(one, other)| assert_eq!(one, other));
}

/// What the register gives, once the baselines are seen to give the same.
fn agreed(workload: &Workload, attempts: &[Attempt]) -> Vec<Given> {
    let (gcr, database) = (workload.register(), Sqlite::database(workload).unwrap());
    let erec = given(CAbi::new(&gcr), attempts);
    assert_same(&erec, &given(LockedMaps::new(workload), attempts));
    assert_same(&erec, &given(Sqlite::new(&database).unwrap(), attempts));
    given(Floor::new(workload), attempts);
    assert!(gcr.calls(0).is_empty());
    erec
}

fn synthetic(rules: usize) -> Workload {
    Network::new(Size::of(300), 1).with_rules(rules).workload()
}

fn of_text(text: &str) -> Workload {
    let mut network = Network::new(Size::of(50), 1);
    network.files = vec![("datafill.toml".into(), text.into())];
    network.workload()
}

#[test]
fn all_give_the_same_cells_dispatchers_and_replies() {
    let examples = [
        include_str!("../../../../gcr-data/o3151/datafill.toml"),
        include_str!("../../../../gcr-data/border/datafill.toml"),
        RELAY,
    ];
    for workload in examples.map(of_text).into_iter().chain([synthetic(0)]) {
        let erec = agreed(&workload, &workload.attempts);
        let host_vlr = CAbi::with_host_vlr(&workload.register());
        assert_same(&erec, &given(host_vlr, &workload.attempts));
    }
}

#[test]
fn a_relay_is_given_its_own_cells_and_a_refused_caller_only_a_reply() {
    let workload = of_text(RELAY);
    let attempts = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY].map(|group| {
        let entry = ("1-1".parse().unwrap(), group, None);
        Attempt::new(&workload.model, &workload.subscribers[0], entry)
    });
    let [accepted, refused] = agreed(&workload, &attempts).try_into().unwrap();
    assert_eq!(accepted.bscs, [["1-1"], ["1-2"]]);
    assert_eq!(accepted.dispatchers, ["71001001", "72"]);
    // CONNECT for 1299 at level 0, and TERMINATION with cause 38.
    assert_eq!(accepted.reply[..6], [0x80, 0x33, 0, 0, 0xa2, 0x7a]);
    assert_eq!(refused.reply, [0x80, 0x34, 1, 0x80 | 38]);
    assert!(refused.bscs.is_empty() && refused.dispatchers.is_empty());
}

#[test]
fn the_synthetic_rules_only_add_dispatchers() {
    let [plain, ruled] = [0, 60].map(synthetic);
    let [before, after] =
        [&plain, &ruled].map(|it| given(CAbi::new(&it.register()), &plain.attempts));
    assert!(before != after);
    for (before, mut after) in before.into_iter().zip(after) {
        assert!(!before.bscs.is_empty() && !before.dispatchers.is_empty());
        after.dispatchers.truncate(before.dispatchers.len());
        assert_eq!(before, after);
    }
}

/// A call from a TMSI that the register's VLR does not have, but which expects a reference.
fn by_a_stranger(workload: &Workload) -> Attempt {
    let mut stranger = workload.subscribers[0].clone();
    stranger.tmsi = Some(Tmsi(0xC000_0000));
    let entry = (workload.attempts[0].cell, GroupId::TRAIN_EMERGENCY, None);
    Attempt::new(&workload.model, &stranger, entry)
}

#[test]
fn only_a_host_with_its_own_vlr_knows_a_stranger() {
    let workload = synthetic(0);
    let mut attempt = by_a_stranger(&workload);
    let vouched = given(CAbi::with_host_vlr(&workload.register()), &[attempt]);
    assert!(!vouched[0].bscs.is_empty());
    attempt.expected = Answer::REFUSED;
    assert!(agreed(&workload, &[attempt])[0].bscs.is_empty());
}

#[test]
#[should_panic = "answers differ from the model's"]
fn a_wrong_call_is_not_timed() {
    let workload = synthetic(0);
    Laps::calls(Floor::new(&workload), &[by_a_stranger(&workload)]).batch();
}

#[test]
#[should_panic = "answers differ from the model's"]
fn a_wrong_decision_is_not_timed() {
    let workload = synthetic(0);
    Laps::decisions(Floor::new(&workload), &[by_a_stranger(&workload)]).batch();
}

#[test]
fn a_race_loses_no_audit_record_and_leaves_no_call() {
    let workload = synthetic(0);
    let gcr = workload.register();
    let mut laps = Laps::calls(CAbi::new(&gcr), &workload.attempts);
    for _ in workload.attempts.chunks(BATCH) {
        laps.batch();
    }
    let mut race = Race(vec![("erec", laps)]);
    for times in [race.warm(Duration::ZERO), race.cold(1)] {
        assert!(matches!(times[..], [("erec", ns)] if ns.is_finite()));
    }
    assert_eq!(gcr.counters().get("audit_lost"), Some(0));
    assert!(gcr.calls(0).is_empty());
}

#[test]
fn the_traffic_takes_every_step_of_the_fallback() {
    let workload = synthetic(0);
    let gcr = workload.register();
    given(CAbi::new(&gcr), &workload.attempts);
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
