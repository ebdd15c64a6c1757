//! Random users on both systems, with messages that cross, repeat and get lost.

use erec_sim::frmcs::*;
use proptest::{prelude::*, test_runner::RngSeed};

use super::bench::*;

#[derive(Clone, Copy, Debug)]
enum Step {
    Call(usize),
    Alert(usize),
    EndAlert(usize),
    HangUp(usize),
    EndVoice(usize),
    Deliver(usize),
    Repeat(usize),
    Lose(usize),
    TimeOut,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = (0..16, 0..60usize).prop_map(|(kind, pick)| match (kind, pick % LINKS.len()) {
        (0, link) => Step::Call(link),
        (1, link) => Step::Alert(link),
        (2, link) => Step::EndAlert(link),
        (3, link) => Step::HangUp(link),
        (4, link) => Step::EndVoice(link),
        (5 | 6, _) => Step::Repeat(pick),
        (7, _) => Step::Lose(pick),
        (8, _) => Step::TimeOut,
        _ => Step::Deliver(pick),
    });
    prop::collection::vec(step, 0..80)
}

/// Each alarm has a user of its own.
fn play(steps: &[Step], keep: impl Fn(&Step) -> bool) -> Bench {
    let mut bench = Bench::default();
    for (index, &step) in steps.iter().filter(|step| keep(step)).enumerate() {
        let waiting = bench.wire.len();
        match step {
            Step::Call(link) => bench.call(link, &format!("gsmr {index}")),
            Step::Alert(link) => bench.alert(link, &format!("frmcs {index}")),
            Step::EndAlert(link) => bench.peer.end_alert(LINKS[link].1),
            Step::HangUp(link) => bench.hang_up(link),
            Step::EndVoice(link) => bench.peer.end_voice(LINKS[link].1),
            Step::TimeOut => drop(bench.time_out()),
            _ if waiting == 0 => {}
            Step::Deliver(pick) => bench.deliver(pick % waiting),
            Step::Repeat(pick) => bench.wire.push(bench.wire[pick % waiting].clone()),
            Step::Lose(pick) => drop(bench.wire.remove(pick % waiting)),
        }
        bench.collect();
    }
    bench.settle();
    bench
}

fn is_reliable(step: &Step) -> bool {
    !matches!(step, Step::Lose(_) | Step::TimeOut)
}

fn is_an_end(step: &Step) -> bool {
    matches!(step, Step::HangUp(_) | Step::EndVoice(_))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(6411),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_linked_call_never_loops_back(steps in steps()) {
        let bench = play(&steps, |_| true);
        for action in &bench.actions {
            let Action::Connect(alarm) = action else { continue };
            let from = match alarm.far {
                Channel::Gsmr(_) => "frmcs",
                Channel::Frmcs(_) => "gsmr",
            };
            prop_assert!(matches!(&alarm.initiator, Initiator::User(it) if it.starts_with(from)));
            let times = bench.actions.iter().filter(|it| *it == action).count();
            prop_assert!(times <= Retries::default().attempts as usize);
        }
    }

    #[test]
    fn nothing_ends_until_a_user_ends_a_voice_side(steps in steps()) {
        let bench = play(&steps, |step| !is_an_end(step));
        prop_assert!(!bench.actions.iter().any(|it| matches!(it, Action::End(_))));
    }

    #[test]
    fn a_drivers_call_that_is_on_is_linked_to_a_voice_communication_that_is_on(steps in steps()) {
        let bench = play(&steps, is_reliable);
        for (&on, call) in bench.calls.iter().filter(|(_, call)| !call.by_gateway) {
            let links = Vec::from_iter(bench.gateway.links(&call_leg(on, call.serial)));
            prop_assert_eq!(links.len(), 1);
            let voice = bench.peer.sessions().get(&links[0].channel.to_string());
            prop_assert_eq!(voice.map(|it| it.serial), Some(links[0].serial));
        }
    }

    #[test]
    fn ending_one_system_leaves_nothing_that_the_gateway_set_up(steps in steps(), gsmr: bool) {
        let mut bench = play(&steps, is_reliable);
        for (link, (_, group)) in LINKS.iter().enumerate() {
            match gsmr {
                true => bench.hang_up(link),
                false => bench.peer.end_voice(group),
            }
        }
        bench.settle();
        prop_assert!(bench.calls.values().all(|it| !it.by_gateway));
        prop_assert!(bench.peer.sessions().values().all(|it| it.alerts[0].call.is_none()));
    }
}
