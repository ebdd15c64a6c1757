//! Dialling, joining and declining (O-3151 §2.2, §3.2.1, §7.3).

use erec::{
    Priority, Tmsi,
    wire::{Body, Cause, Message},
};
use erec_sim::radio::{Action, Config, DialTemplate, Input, Leaving, Mode, Note, OrdinaryCall};

use super::rig::*;

fn setups(rig: &Rig) -> Vec<(u64, u32)> {
    rig.timed(|action| match action {
        Action::Setup { dialled, .. } => Some(*dialled),
        _ => None,
    })
}

fn at_lines(rig: &Rig) -> Vec<String> {
    let lines = rig.timed(|action| match action {
        Action::At(line) => Some(line.to_string()),
        _ => None,
    });
    lines.into_iter().map(|(_, line)| line).collect()
}

fn traced() -> Config {
    Config {
        trace_at: true,
        ..config()
    }
}

#[test]
fn the_first_sector_is_dialled() {
    for (digits, shunting, wanted) in [
        (&[3, 6, 1][..], false, 3299),
        (&[3, 6, 1], true, 3599),
        (&[], false, 299),
        (&[], true, 599),
    ] {
        let mut rig = Rig::with(config(), "HBXX", digits);
        rig.give(Input::Shunting(shunting)).give(Input::RedButton);
        let [(_, Action::Setup { dialled, octets })] = &rig.log[..] else {
            panic!("{:?}", rig.log);
        };
        let body = Message::decode(octets).unwrap().body;
        assert!(matches!(body, Body::ImmediateSetup2 { tmsi, .. } if tmsi == config().tmsi));
        let call = body.call().unwrap();
        assert_eq!((*dialled, call.value), (wanted, wanted));
        assert_eq!(call.priority, Some(Priority::Level0));
        assert_eq!(body.functional_number(), Some(20_055_501));
    }
}

#[test]
fn erec_mode_joins_its_own_sectors_and_sector_0_and_the_rest_join_all() {
    for digit in 0..=9 {
        let call = call_of(digit);
        let mut selective = Rig::with(config(), "HBXX", &[3, 6, 1]);
        let joins = [0, 1, 3, 6].contains(&digit);
        selective.start(WEST, call).is_in(joins.then_some(call));
        assert_eq!(selective.radio.last_call(), Some(call));
        for mut rig in [
            Rig::with(config(), "HBXX", &[]),
            Rig::new(config(), "HBXX"),
            Rig::with(Config::legacy(Tmsi(1)), "HBXX", &[3]),
        ] {
            rig.start(WEST, call).is_in(Some(call));
        }
    }
}

#[test]
fn a_declined_call_pre_empts_nothing_and_a_joined_one_does() {
    use OrdinaryCall::*;
    for call in [PointToPoint, Listener, Talker] {
        let mut rig = Rig::with(config(), "HBXX", &[7]);
        rig.give(Input::Ordinary(call)).start(WEST, call_of(8));
        rig.give(Input::Notified(call_of(8)));
        assert_eq!(rig.radio.ordinary_call(), Some(call));
        assert_eq!(
            rig.timed(|it| Some(it.clone())),
            [(0, Action::Declined(call_of(8)))]
        );
        rig.start(WEST, call_of(7)).is_in(Some(call_of(7)));
        assert_eq!(rig.noted(Note::PreEmpted(call)), [0]);
        assert_eq!(rig.radio.ordinary_call(), None);
    }
}

#[test]
fn a_declined_call_is_joined_late_when_the_sectors_change() {
    let declined = || {
        let mut rig = Rig::with(config(), "HBXX", &[7]);
        rig.start(WEST, call_of(8)).is_in(None);
        rig
    };
    declined()
        .give(Input::Hmi(sector(8)))
        .is_in(Some(call_of(8)));
    declined().broadcast(&[8]).is_in(Some(call_of(8)));
    declined().wait(21_600).is_in(Some(call_of(8)));
    declined()
        .end(call_of(8))
        .give(Input::Hmi(sector(8)))
        .is_in(None);
}

#[test]
fn it_enters_late_and_leaves_with_the_area() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.reach(&[]).start(WEST, call_of(7)).is_in(None);
    rig.reach(&[WEST]).is_in(Some(call_of(7)));
    rig.give(Input::Ongoing(&[])).is_in(None);
    let (reference, why) = (call_of(7), Leaving::LeftArea);
    assert_eq!(rig.log.last().unwrap().1, Action::Left { reference, why });
}

#[test]
fn a_second_call_is_joined_when_the_first_ends() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, call_of(7))
        .start(WEST, call_of(0))
        .is_in(Some(call_of(7)));
    rig.end(call_of(7)).is_in(Some(call_of(0)));
}

#[test]
fn an_update_does_not_touch_the_call_under_way() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, call_of(7)).give(Input::Hmi(sector(8)));
    rig.is(Mode::Erec, &[8]).is_in(Some(call_of(7)));
    assert!(
        rig.seconds_of(|it| matches!(it, Action::Declined(_)))
            .is_empty()
    );
}

#[test]
fn the_reference_of_connect_is_stored_and_rejoined_whatever_its_sector() {
    let plain = "10031299".parse().unwrap();
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    // The notification overtakes CONNECT.
    rig.give(Input::RedButton)
        .start(WEST, plain)
        .connect(plain)
        .is_in(Some(plain));
    rig.reach(&[])
        .is_in(None)
        .wait(5)
        .reach(&[WEST])
        .is_in(Some(plain));
    assert!(
        rig.seconds_of(|it| matches!(it, Action::Declined(_)))
            .is_empty()
    );
    rig.reach(&[]).end(plain).reach(&[WEST]);
    rig.start(WEST, plain).is_in(None);
}

#[test]
fn only_the_originator_can_end_a_call() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, call_of(0))
        .give(Input::HangUp)
        .is_in(Some(call_of(0)));
    rig.end(call_of(0))
        .give(Input::RedButton)
        .connect(call_of(7));
    rig.give(Input::HangUp).is_in(Some(call_of(7)));
    let requests = rig.timed(|action| match action {
        Action::Terminate { octets, .. } => Message::decode(octets).unwrap().body.call(),
        _ => None,
    });
    assert!(matches!(requests[..], [(_, call)] if call.value == 10_027_299));
    rig.control(Body::Termination(Cause::NORMAL)).is_in(None);
}

#[test]
fn a_set_up_is_repeated_for_30_seconds() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.give(Input::RedButton).wait(60);
    assert_eq!(setups(&rig), Vec::from_iter((0..15).map(|n| (2 * n, 7299))));
    assert_eq!(rig.noted(Note::SetupSlow), [2]);
    assert_eq!(rig.noted(Note::SetupFailed), [30]);
}

#[test]
fn a_set_up_goes_out_as_soon_as_coverage_returns() {
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.reach(&[]).give(Input::RedButton).wait(7).reach(&[WEST]);
    assert_eq!(setups(&rig), [(7, 7299)]);
}

#[test]
fn busy_makes_it_join_the_call_that_runs_even_one_that_it_declined() {
    let plain = "10031299".parse().unwrap();
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.start(WEST, plain).give(Input::RedButton).is_in(None);
    rig.control(Body::Termination(Cause::BUSY))
        .is_in(Some(plain));
    assert_eq!(setups(rig.wait(60)).len(), 1);
}

#[test]
fn congestion_makes_it_dial_again_and_ends_no_call_when_it_comes_late() {
    let refusal = Body::Termination(Cause::CONGESTION);
    let mut rig = Rig::with(config(), "HBXX", &[7]);
    rig.give(Input::RedButton).control(refusal).is_in(None);
    assert_eq!(setups(rig.wait(3)).len(), 2);
    rig.connect(call_of(7))
        .control(refusal)
        .is_in(Some(call_of(7)));
}

#[test]
fn the_at_dialogue_is_that_of_figures_11_to_13() {
    let mut rig = Rig::new(traced(), "HBXX");
    rig.register(DRIVER).give(Input::Hmi(sector(3)));
    rig.give(Input::RedButton)
        .connect(call_of(0))
        .end(call_of(0));
    rig.start(WEST, call_of(8))
        .start(WEST, call_of(3))
        .give(Input::Talk(true));
    let wanted = [
        "> AT+CGIPC?",
        "< +CGIPC: 1",
        "< OK",
        "> ATD*17*750#3299;",
        "< OK",
        "> AT+CALCC=1",
        "< +CALCC: 299,10020,17,0,0,1,0",
        "< OK",
        "< NO CARRIER",
        "< +CRING: VGC 10028,299,1,0",
        "< +CRING: VGC 10023,299,1,0",
        "> AT+CAJOIN=17,299,10023",
        "< OK",
        "> AT+CAPTT=2",
        "< OK",
    ];
    assert_eq!(at_lines(&rig), wanted);
}

#[test]
fn the_dial_string_with_a_sector_is_a_template() {
    for (digits, wanted) in [
        (&[3][..], "> ATD*17*750*3#299;"),
        (&[], "> ATD*17*750#299;"),
    ] {
        let mut rig = Rig::with(traced(), "HBXX", digits);
        let template = "ATD*17*750*{sector}#{group};".parse().unwrap();
        rig.radio = rig.radio.with_dial_template(template);
        assert_eq!(at_lines(rig.give(Input::RedButton)), [wanted]);
    }
    for text in ["ATD{group};", "ATD{sector};", "ATD{sector}{group}\rATH"] {
        assert!(text.parse::<DialTemplate>().is_err(), "{text}");
    }
}
