//! What holds after any sequence of events.

use erec_node::codec::{Notification, Update};
use erec_sim::radio::{Action, Config, Input, Mode, OrdinaryCall};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use super::rig::*;

#[derive(Clone, Debug)]
enum Event {
    Give(Input<'static>),
    Wait(u64),
    Reach(&'static [usize]),
    Lossy(bool),
    Position(usize, Vec<u8>),
    Push(usize, Vec<u8>),
    Broadcast(Vec<u8>),
    Start(usize, u8),
    End(u8),
    Connect(u8),
    Noise(Vec<u8>),
}

fn inputs() -> Vec<Input<'static>> {
    use {Input::*, OrdinaryCall::*};
    let mut inputs = vec![
        PowerOn, PowerOn, PowerOn, PowerOff, RedButton, HangUp, HangUp,
    ];
    inputs.extend(
        [true, false]
            .into_iter()
            .flat_map(|on| [Talk(on), Shunting(on)]),
    );
    inputs.extend([PointToPoint, Listener, Talker].map(Ordinary));
    inputs.extend([WEST, EAST].map(|side| SelectNetwork(plmn(side))));
    for text in [DRIVER, "03120055510", "04920055501", "0316000005001"] {
        inputs.extend([Register, Register, Deregister].map(|input| input(number(text))));
    }
    inputs.extend((0..4).flat_map(|digit| [Hmi(sector(digit)), Balise(sectors(&[digit, 3]))]));
    inputs
}

fn event() -> impl Strategy<Value = Event> {
    let (side, digit, list) = (|| 0..2_usize, || 0..4_u8, || vec(1..4_u8, 0..3));
    let reach: Vec<&[usize]> = vec![&[], &[WEST], &[EAST], &[WEST, EAST]];
    prop_oneof![
        12 => select(inputs()).prop_map(Event::Give),
        4 => select(vec![1, 3, 10, 25, 60, 400, 30_000]).prop_map(Event::Wait),
        2 => select(reach).prop_map(Event::Reach),
        1 => prop::bool::weighted(0.3).prop_map(Event::Lossy),
        2 => (side(), list()).prop_map(|(side, list)| Event::Position(side, list)),
        1 => (side(), list()).prop_map(|(side, list)| Event::Push(side, list)),
        1 => list().prop_map(Event::Broadcast),
        2 => (side(), digit()).prop_map(|(side, digit)| Event::Start(side, digit)),
        4 => digit().prop_map(Event::End),
        1 => digit().prop_map(Event::Connect),
        1 => vec(any::<u8>(), 0..12).prop_map(Event::Noise),
    ]
}

fn rig() -> impl Strategy<Value = (Config, &'static str)> {
    let config = (prop::bool::weighted(0.9), any::<[bool; 3]>()).prop_map(|(erec, flags)| Config {
        erec,
        bulk: flags[0],
        handover: flags[1],
        driver_selects: flags[2],
        ..config()
    });
    (config, select(vec!["HBUX", "HBXX", "XXUX"]))
}

fn side(rig: &Rig) -> Option<usize> {
    rig.radio.cell().map(|it| usize::from(it != cell(WEST)))
}

fn apply(rig: &mut Rig, event: &Event) {
    match event {
        Event::Give(input) => _ = rig.give(*input),
        Event::Wait(seconds) => _ = rig.wait(*seconds),
        Event::Reach(sides) => _ = rig.reach(sides),
        Event::Lossy(lossy) => rig.lossy = *lossy,
        Event::Position(side, list) => _ = rig.position(*side, list),
        Event::Push(side, list) => {
            let (sectors, settings) = (sectors(list), rig.nodes[*side].0.settings());
            rig.notify(Notification::Update(Update { sectors, settings }));
        }
        Event::Broadcast(list) => _ = rig.broadcast(list),
        Event::Start(side, digit) => _ = rig.start(*side, call_of(*digit)),
        Event::End(digit) => _ = rig.end(call_of(*digit)),
        Event::Connect(digit) => {
            if let Some(side) = side(rig) {
                rig.connect(call_of(*digit)).start(side, call_of(*digit));
            }
        }
        Event::Noise(octets) => {
            // A random TERMINATION would end a call that the rig still runs.
            if erec::wire::Message::decode(octets).is_err() {
                rig.give(Input::Message(octets))
                    .give(Input::Broadcast(octets));
            }
        }
    }
}

/// Whether the radio has sent a request in the last `seconds` that may still be open.
fn sent_lately(rig: &Rig, seconds: u64, request: impl Fn(&Action) -> bool) -> bool {
    let lately = rig.log.iter().rev();
    let mut lately = lately.take_while(|(at, _)| rig.now.since(*at).as_secs() < seconds);
    lately.any(|(_, action)| request(action))
}

/// Runs `events`, and after each gives `check` the calls in the radio's cell, unless
/// the radio is shunting, or may be waiting for its own call or in a dialogue at a border.
fn run(
    setup: (Config, &str),
    events: &[Event],
    check: impl Fn(&Rig, &[erec::CallReference]),
) -> Rig {
    let mut rig = Rig::with(setup.0, setup.1, &[1]);
    let mut ever_lossy = false;
    for event in events {
        apply(&mut rig, event);
        ever_lossy |= rig.lossy;
        let dialling = sent_lately(&rig, 2, |it| matches!(it, Action::Setup { .. }));
        let in_dialogue =
            ever_lossy && sent_lately(&rig, 10, |it| matches!(it, Action::Ussd { .. }));
        let shunting = !rig.radio.listens_for(call_of(0));
        if let Some(side) = side(&rig).filter(|_| !shunting && !dialling && !in_dialogue) {
            check(&rig, &rig.running[side]);
        }
    }
    rig
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(3151),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn outside_erec_mode_a_radio_joins_every_emergency_call(setup in rig(), events in vec(event(), 0..80)) {
        run(setup, &events, |rig, running| {
            if rig.radio.mode() != Mode::Erec {
                assert_eq!(rig.radio.call().is_some(), !running.is_empty(), "{:#?}", rig.log);
                assert!(rig.radio.call().is_none_or(|call| running.contains(&call)));
            }
        });
    }

    #[test]
    fn every_radio_joins_sector_0_and_its_own(setup in rig(), events in vec(event(), 0..80)) {
        run(setup, &events, |rig, running| {
            let own = rig.radio.sectors().iter().map(|it| it.get());
            if own.chain([0]).any(|digit| running.contains(&call_of(digit))) {
                assert!(rig.radio.call().is_some(), "{:#?}", rig.log);
            }
        });
    }

    #[test]
    fn sectors_are_always_those_of_the_network_in_use(setup in rig(), events in vec(event(), 0..80)) {
        run(setup, &events, |rig, _| {
            let serving = rig.radio.cell().map(|cell| cell.network.plmn);
            assert!(rig.radio.settings().is_none_or(|it| Some(it.plmn) == serving));
            assert!(setup.0.erec || rig.radio.mode() == Mode::Rec);
        });
    }

    #[test]
    fn every_call_is_confirmed_or_given_up_and_the_radio_falls_quiet(setup in rig(), events in vec(event(), 0..80)) {
        use erec_sim::radio::Note::{Confirmed, Unconfirmed};
        let mut rig = run(setup, &events, |_, _| {});
        rig.give(Input::PowerOn);
        (0..4).for_each(|digit| _ = rig.end(call_of(digit)));
        rig.give(Input::HangUp).wait(200_000);
        let count = |wanted: fn(&Action) -> bool| rig.seconds_of(wanted).len();
        let left = count(|it| matches!(it, Action::Left { .. }));
        assert_eq!(count(|it| matches!(it, Action::Joined { .. })), left);
        assert_eq!(
            count(|it| matches!(it, Action::Note(Confirmed(_) | Unconfirmed(_)))),
            left + count(|it| matches!(it, Action::Declined(_)))
        );
        assert_eq!((rig.radio.deadline(), rig.radio.mode()), (None, Mode::Rec));
    }
}
