//! Radio and node agree on the eREC registration, after any history (O-3151 §4.3, §5.2, §10 a).

use erec_node::{Command, codec::Validity};
use erec_sim::radio::{Action, Change, Config, Input, Mode::*, OrdinaryCall};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use super::rig::*;

const TSR: u32 = 1000;
const NUMBERS: [&str; 6] = [
    DRIVER,
    "03120055510",
    "04920055501",
    "03120000001",
    "0316000005001",
    "0496123455001",
];

#[derive(Clone, Copy, Debug)]
enum Event {
    Give(Input<'static>),
    Wait(u64),
    /// Into this network alone, and through the silent period.
    Cross(usize),
    Tunnel,
    ForcedErasure(&'static str),
    Position(usize, u8),
    Lose {
        requests: bool,
        answers: bool,
    },
}

fn event(losses: u32) -> impl Strategy<Value = Event> {
    use Input::*;
    let mut inputs = vec![PowerOff, PowerOn, PowerOn, Shunting(true), Shunting(false)];
    inputs.extend([Ordinary(OrdinaryCall::Listener), HangUp, HangUp]);
    inputs.extend(NUMBERS.map(number).map(Register));
    inputs.extend(NUMBERS.map(number).map(Deregister));
    let lose = (prop::bool::weighted(0.3), prop::bool::weighted(0.3));
    prop_oneof![
        8 => select(inputs).prop_map(Event::Give),
        4 => select(vec![1, 10, 45, 300, 700]).prop_map(Event::Wait),
        4 => (0..2_usize).prop_map(Event::Cross),
        1 => Just(Event::Tunnel),
        1 => select(NUMBERS.to_vec()).prop_map(Event::ForcedErasure),
        3 => (0..2_usize, 1..4_u8).prop_map(|(side, digit)| Event::Position(side, digit)),
        losses => lose.prop_map(|(requests, answers)| Event::Lose { requests, answers }),
    ]
}

/// Only a node gives it sectors.
fn rig(config: Config) -> Rig {
    let mut rig = Rig::new(config, "XXUX");
    for (node, _) in &mut rig.nodes {
        node.config.erec.tsr = TSR.to_string().parse::<Validity>().unwrap();
    }
    rig
}

fn apply(rig: &mut Rig, event: Event) {
    match event {
        Event::Give(input) => _ = rig.give(input),
        Event::Wait(seconds) => _ = rig.wait(seconds),
        Event::Cross(side) => _ = rig.reach(&[side]).wait(20),
        Event::Tunnel => _ = rig.reach(&[]),
        Event::ForcedErasure(text) => {
            let side = usize::from(text.starts_with("049"));
            let erase = Command::RemoveNumber {
                number: number(text),
                notify: true,
                confirmed: true,
            };
            rig.ask(side, erase);
            rig.flush(side);
        }
        Event::Position(side, digit) => _ = rig.position(side, &[digit]),
        Event::Lose { requests, answers } => (rig.lossy, rig.loses_answers) = (requests, answers),
    }
}

/// Where the radio takes itself to be registered, and where the nodes do.
fn views(rig: &mut Rig) -> ([bool; 2], [bool; 2]) {
    let settings = rig.radio.settings();
    (
        [WEST, EAST].map(|side| settings.is_some_and(|it| it.plmn == plmn(side))),
        [WEST, EAST].map(|side| rig.status(side).registration.is_some()),
    )
}

/// Lets the radio finish its dialogues in the network of `side`.
fn calm(rig: &mut Rig, side: usize) {
    (rig.lossy, rig.loses_answers) = (false, false);
    rig.give(Input::PowerOn).give(Input::HangUp);
    rig.reach(&[side]).wait(60);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(3152),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_is_lost_a_registered_radio_has_a_node_that_can_take_its_sectors_back(
        bulk: bool, events in vec(event(4), 0..60), side in 0..2_usize,
    ) {
        let mut rig = rig(Config { bulk, ..config() });
        for event in events {
            apply(&mut rig, event);
            let (radio, nodes) = views(&mut rig);
            assert!((0..2).all(|side| nodes[side] || !radio[side]), "{:#?}", rig.log);
        }
        calm(&mut rig, side);
        if rig.radio.mode() != Rec {
            rig.position(side, &[9]).is(Erec, &[9]);
            rig.position(side, &[]).is(Standby, &[]);
        }
    }

    #[test]
    fn where_nothing_is_lost_radio_and_nodes_agree(
        bulk: bool, events in vec(event(0), 0..60), side in 0..2_usize,
    ) {
        let mut rig = rig(Config { bulk, ..config() });
        events.into_iter().for_each(|event| apply(&mut rig, event));
        calm(&mut rig, side);
        // A pull on the dummy shunting number restarts only the node's Tsr.
        let expired = |it: &Action| matches!(it, Action::Changed { why: Change::TsrExpired, .. });
        let shunted = rig.ussd().iter().any(|it| it.contains("6000005001"));
        if !shunted || rig.seconds_of(expired).is_empty() {
            let (radio, nodes) = views(&mut rig);
            assert_eq!(radio, nodes, "{:#?}", rig.log);
        }
    }

    #[test]
    fn after_any_history_a_border_brings_a_registration_and_the_position(
        bulk: bool, events in vec(event(4), 0..60), side in 0..2_usize,
    ) {
        let mut rig = rig(Config { bulk, ..config() });
        events.into_iter().for_each(|event| apply(&mut rig, event));
        calm(&mut rig, 1 - side);
        calm(&mut rig, side);
        rig.position(side, &[9]).is(Erec, &[9]);
    }
}

#[test]
fn a_radio_without_a_number_is_served_on_a_left_over_registration() {
    let mut rig = rig(config());
    rig.register(DRIVER).lossy = true;
    rig.give(Input::Deregister(number(DRIVER))).wait(100);
    rig.reach(&[EAST]).wait(500).log.clear();
    calm(&mut rig, WEST);
    assert_eq!(rig.ussd(), ["**214*03120000001***EREC@#"]);
    rig.position(WEST, &[9]).is(Erec, &[9]);
}

#[test]
fn an_unanswered_registration_costs_the_sectors_that_the_node_has_forgotten() {
    let mut rig = rig(config());
    rig.register(DRIVER).position(WEST, &[3]).wait(200);
    rig.loses_answers = true;
    rig.register("03120055510").is(Erec, &[3]);
    let told = rig.status(WEST).registration.unwrap().told;
    assert!(told.unwrap().sectors.is_empty());
    rig.wait(40).is(Standby, &[]);
}
