//! The link among trains and the real register.

use std::{fs, path::Path};

use erec_sim::{
    recorder::Event::*,
    scenario::Scenario,
    trace::Run,
    world::{Railway, Trace},
};

const DATAFILL: &str = include_str!("../../../../../scenarios/datafill/frmcs.toml");
const TRAINS: &str = r#"
datafill = "datafill.toml"
frmcs = { gateway = "Gateway" }
train = [
    { name = "G", cell = "1-2" },
    { name = "F", cell = "1-2", systems = ["frmcs"] },
    { name = "D", cell = "1-2", systems = ["gsmr", "frmcs"] },
]
"#;

/// Also checks that the scenario survives being written.
fn run_text(datafill: &str, text: &str) -> Result<Run, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scenario.toml");
    fs::write(folder.path().join("datafill.toml"), datafill).unwrap();
    fs::write(&path, text).unwrap();
    let (scenario, datafill) = Scenario::load(&path).map_err(|error| format!("{error:?}"))?;
    fs::write(&path, scenario.to_toml()).unwrap();
    assert_eq!(
        Scenario::load(&path).unwrap().0.to_toml(),
        scenario.to_toml()
    );
    Ok(Railway::new(&datafill)
        .unwrap()
        .run(&scenario, Trace::On)
        .unwrap())
}

fn events(all: &[(f64, &str, &str)]) -> String {
    let table = |(at, train, what): &(f64, &str, &str)| {
        format!("[[event]]\nat = {at}\ntrain = '{train}'\ndo = '{what}'\n")
    };
    TRAINS.to_owned() + &String::from_iter(all.iter().map(table))
}

fn run(datafill: &str, all: &[(f64, &str, &str)]) -> Run {
    run_text(datafill, &events(all)).unwrap()
}

#[test]
fn a_dual_radio_continues_in_both_directions() {
    for name in ["frmcs-from-gsmr.toml", "frmcs-to-gsmr.toml"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../scenarios")
            .join(name);
        let text = fs::read_to_string(path).unwrap();
        let run = run_text(DATAFILL, &text.replace("datafill/frmcs", "datafill")).unwrap();
        assert!(run.passed(), "{:?}", run.expectations);
        assert!(run.calls[0].missed.is_empty());
        let dual = run.trains.iter().find(|it| it.name == "Dual").unwrap();
        let [.., lost, back, _, _, _] = &dual.recorder[..] else {
            panic!("{:?}", dual.recorder);
        };
        assert_eq!((lost.event, back.event), (VoiceTerminated, AlertReceived));
        assert!(lost.system != back.system && back.at_ms - lost.at_ms < 1000);
    }
}

#[test]
fn without_a_rule_nothing_crosses() {
    let unlinked = DATAFILL.split_once("[[rule]]").unwrap().0;
    let call = run(unlinked, &[(1.0, "G", "emergency")]);
    assert!(call.frmcs.is_empty() && call.calls[0].missed == ["F"]);
    let alert = run(unlinked, &[(1.0, "F", "emergency")]);
    assert_eq!((alert.calls.len(), alert.frmcs.len()), (0, 1));
}

#[test]
fn the_register_decides_what_the_gateway_may_do() {
    let without = |key| DATAFILL.replace(&format!("{key} = [\"Controller\", \"Gateway\"]"), "");
    // A dispatcher may end a call of its own, so the second call is a driver's.
    let steps = [
        (1.0, "G", "emergency"),
        (5.0, "F", "emergency"),
        (9.0, "F", "end"),
    ];
    for (key, steps, calls) in [
        ("may_initiate", &steps[1..], 0),
        ("may_terminate", &steps[..], 1),
    ] {
        let run = run(&without(key), steps);
        assert!(
            matches!(&run.refused[..], [it] if it.reason == "not_authorized"),
            "{key}"
        );
        assert_eq!(
            run.calls.iter().filter(|it| it.ended_ms.is_none()).count(),
            calls
        );
    }
}

#[test]
fn alarms_on_both_systems_make_one_link_however_they_cross() {
    for gap in -10..=10 {
        let at = 5.0 + f64::from(gap) / 20.0;
        let run = run(
            DATAFILL,
            &[
                (5.0, "G", "emergency"),
                (at, "F", "emergency"),
                (20.0, "F", "end"),
            ],
        );
        assert_eq!((run.calls.len(), run.frmcs.len()), (1, 1), "{gap}");
        assert!(run.calls[0].ended_ms.is_some(), "{gap}");
        assert!(run.trains.iter().all(|it| !it.in_call), "{gap}");
    }
}

#[test]
fn an_alarm_that_gsmr_has_not_connected_is_raised_on_frmcs() {
    let run = run(
        DATAFILL,
        &[
            (1.0, "D", "lose-frmcs"),
            (1.0, "D", "lose-coverage"),
            (2.0, "D", "emergency"),
            (9.0, "D", "regain-frmcs"),
        ],
    );
    assert_eq!(run.calls[0].originator, "D");
    assert_eq!(run.calls[0].joined, ["G"]);
}

#[test]
fn an_expectation_that_fails_says_what_was_found() {
    let expect =
        "[[expect]]\nfrmcs = 'valley'\njoined = []\n[[expect]]\ntrain = 'F'\nrecorder = []";
    let run = run_text(DATAFILL, &(events(&[(1.0, "G", "emergency")]) + expect)).unwrap();
    let failures = Vec::from_iter(run.expectations.iter().flat_map(|it| &it.failures));
    assert_eq!(
        failures,
        [
            "FRMCS group valley: joined is [F], expected []",
            "train F: recorder is [alert_received, voice_initiated], expected []",
        ]
    );
}

#[test]
fn a_scenario_that_misuses_frmcs_is_refused() {
    for (text, cause) in [
        (
            TRAINS.replace("frmcs = { gateway = \"Gateway\" }", ""),
            "has no FRMCS",
        ),
        (TRAINS.replace("Gateway", "Gatewy"), "has no dispatcher"),
        (
            TRAINS.replace("[\"frmcs\"]", "[]"),
            "the preferred one first",
        ),
        (events(&[(1.0, "G", "end-alert")]), "no FRMCS equipment"),
    ] {
        let error = run_text(DATAFILL, &text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn random_drivers_start_no_loop_and_every_record_is_whole() {
    const WORDS: [&str; 8] = [
        "emergency",
        "emergency",
        "end",
        "lose-coverage",
        "regain-coverage",
        "end-alert",
        "lose-frmcs",
        "regain-frmcs",
    ];
    let mut dice = fastrand::Rng::with_seed(6412);
    for _ in 0..60 {
        let steps = Vec::from_iter((0..14).map(|_| {
            let train = ["G", "F", "D"][dice.usize(..3)];
            let word = WORDS[dice.usize(..if train == "G" { 5 } else { 8 })];
            (f64::from(dice.u8(..80)) / 20.0, train, word)
        }));
        let run = run(DATAFILL, &steps);
        let alarms = steps.iter().filter(|it| it.2 == "emergency").count();
        assert!(run.calls.len().max(run.frmcs.len()) <= alarms, "{steps:?}");
        let calls = run.calls.iter().filter(|it| it.ended_ms.is_none());
        let voices = run.frmcs.iter().filter(|it| it.ended_ms.is_none());
        assert_eq!(calls.count(), voices.count(), "{steps:?}");
        for train in &run.trains {
            let count = |event| train.recorder.iter().filter(|it| it.event == event).count();
            let open = count(VoiceInitiated) - count(VoiceTerminated);
            assert_eq!(
                open,
                usize::from(train.in_call),
                "{} in {steps:?}",
                train.name
            );
        }
    }
}
