//! `erec impact`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Lab, repo};

const LOSSY: &str = "erec impact gcr-data/junction --trains 30 --incidents 300 --loss 30%";

fn cases(report: &Value) -> &[Value] {
    report["cases"].as_array().unwrap()
}

/// Runs each case's scenario, in which the train must run on just as the case says.
fn assert_reproduced(lab: &Lab, report: &Value) {
    assert!(!cases(report).is_empty());
    for case in cases(report) {
        let file = case["file"].as_str().unwrap();
        assert_eq!(lab.read(file), case["scenario"]);
        let run = lab.sh(&format!("erec simulate '{file}' --json")).exits(1);
        let calls = &run.json()["calls"];
        if case["cause"] == "no_call" {
            assert_eq!(calls, &json!([]), "{run}");
            continue;
        }
        assert_eq!(calls[0]["reference"], case["reference"], "{run}");
        let listed = |key: &str| {
            calls[0][key]
                .as_array()
                .unwrap()
                .contains(&json!("endangered"))
        };
        assert!(!listed("joined"), "{run}");
        match case["cause"].as_str().unwrap() {
            "deaf" => assert!(listed("declined"), "{run}"),
            "outside_area" => assert!(!listed("declined"), "{run}"),
            _ => {}
        }
    }
}

#[test]
fn correct_sectors_save_stops_and_endanger_nobody() {
    let lab = Lab::new();
    let line = "erec impact gcr-data/junction --trains 40 --incidents 500 --seed 3 --strict";
    let run = lab.sh(&format!("{line} --json --scenarios out")).exits(0);
    let report = run.json();
    run.has(json!({
        "trains": 40, "incidents": 500, "seed": 3, "loss": 0.0, "validation": false,
        "causes": {}, "cases": [], "cases_found": 0, "sweep": [],
    }));
    let stopped = |key: &str| report[key]["stopped"].as_i64().unwrap();
    let saved = stopped("rec") - stopped("erec");
    assert!(saved > 0);
    assert_eq!(report["needless_stops_saved"], saved);
    assert!(!lab.path("out").exists());
    (lab.sh(line).exits(0))
        .says(&format!("needless stops saved: {saved} ("))
        .says("endangered with eREC: 0\n")
        .says("Assumptions\n- At each incident");
}

#[test]
fn the_output_depends_on_the_seed_alone() {
    let lab = Lab::new();
    let output = |flags| lab.sh(&format!("{LOSSY} {flags}")).exits(0).stdout;
    assert_eq!(output("--seed 5 --sweep"), output("--seed 5 --sweep"));
    let figures = |flags| lab.sh(&format!("{LOSSY} --json {flags}")).json()["rec"].clone();
    assert_ne!(figures("--seed 5"), figures("--seed 18446744073709551615"));
}

#[test]
fn a_sweep_has_each_loss_without_and_with_validation() {
    let lab = Lab::new();
    let line = "erec impact gcr-data/junction --trains 20 --incidents 200 --json";
    let sweep = lab.sh(&format!("{line} --sweep")).json()["sweep"].clone();
    let alone = lab.sh(&format!("{line} --loss 0,5 --validation")).json();
    assert_eq!(sweep.as_array().unwrap().len(), 14);
    assert_eq!(sweep[13]["loss"], 0.5);
    assert_eq!(sweep[13]["validation"], true);
    assert_eq!(sweep[13]["endangered"], alone["erec"]["endangered"]);
}

#[test]
fn stale_sectors_are_reproduced() {
    let lab = Lab::new();
    for flags in ["--scenarios a/b", "--validation --scenarios './c/../d e'"] {
        let report = lab.sh(&format!("{LOSSY} --json {flags}")).exits(0).json();
        assert_reproduced(&lab, &report);
    }
}

#[test]
fn table_2_is_played_on_stated_guesses_and_its_faults_are_reproduced() {
    let lab = Lab::new();
    let line = "erec impact gcr-data/o3151/datafill.toml --strict";
    (lab.sh(line).exits(1))
        .says("No cell has `lines`")
        .says("No cell has `neighbours`")
        .says("1-3 with sector 7 misses 10031299 from 1-4 with no sector");
    // The rarer cause is not pushed off a short list.
    lab.sh(&format!("{line} --cases 2")).says("misses 10031299");
    let report = lab.sh(&format!("{line} --json --cases 99 --scenarios ."));
    let report = report.json();
    let causes = cases(&report).iter().flat_map(|it| it["cause"].as_str());
    assert_eq!(BTreeSet::from_iter(causes), ["deaf", "no_call"].into());
    assert_reproduced(&lab, &report);
}

#[test]
fn a_missing_neighbours_scenario_fails_until_it_is_mended() {
    let lab = Lab::new();
    let file = "gcr-data/junction/lac-001.toml";
    let sound = lab.read(file);
    let whole = "sector = 2\norigins = [\"1-1\"]\ncells = [\"1-1\", \"1-5\", \"1-6\", \"1-12\"]";
    lab.write(
        file,
        sound.replacen(whole, &whole.replace(" \"1-6\",", ""), 1),
    );
    let report = lab.sh("erec impact gcr-data/junction --json --scenarios out");
    let report = report.exits(0).has(json!({"cases_found": 2})).json();
    assert_eq!(report["cases"][0]["cause"], "outside_area");
    assert_eq!(report["cases"][0]["train"]["cell"], "1-6");
    assert_reproduced(&lab, &report);
    lab.write(file, sound);
    for case in cases(&report) {
        lab.sh(&format!("erec simulate {}", case["file"])).exits(0);
    }
}

#[test]
fn scenarios_are_bounded_and_overwrite_nothing_unasked() {
    let lab = Lab::new();
    let line = format!("{LOSSY} --cases 2 --scenarios out");
    lab.sh(&line).exits(0).says("2 of ").says("out/incident-");
    let names = lab.sh("ls out/*").stdout;
    let [first, second] = Vec::from_iter(names.lines())[..] else {
        panic!("{names}");
    };
    lab.sh(&format!("rm {first}")).exits(0);
    lab.write(second, "mine");
    lab.sh(&line).fails("already exists");
    assert_eq!(lab.read(second), "mine");
    assert!(!lab.path(first).exists());
    lab.sh(&format!("{line} --force")).exits(0);
    assert!(lab.read(second).contains("../gcr-data/junction"));
}

#[test]
fn scenarios_stay_out_of_the_datafill() {
    let lab = Lab::new();
    lab.sh("ln -s gcr-data/junction link").exits(0);
    for folder in ["gcr-data/junction", "link/new", "new/../link"] {
        let run = lab.sh(&format!("{LOSSY} --scenarios {folder}"));
        run.fails("would be read as datafill");
    }
    let run = lab.sh(&format!("{LOSSY} --scenarios gcr-data/subscribers.toml"));
    run.fails("not a directory");
}

#[test]
fn bad_arguments_are_refused() {
    let lab = Lab::new();
    for (flags, why) in [
        ("--trains 0", "1..=1000000"),
        ("--trains 99999999999", "1..=1000000"),
        ("--incidents 0", "1..=100000000"),
        ("--trains 1000000 --incidents 100000000", "fewer trains"),
        ("--loss 5", "0% to 100%"),
        ("--loss nan", "0% to 100%"),
        ("--force", "--scenarios"),
    ] {
        let run = lab.sh(&format!("erec impact gcr-data/junction {flags}"));
        run.fails(why);
    }
    lab.sh("erec impact nowhere").fails("not-found");
    let run = lab.sh("erec impact gcr-data/junction --trains 1");
    run.exits(0).says("none was at risk");
}

#[test]
#[ignore = "needs the German operating points in ../shared"]
fn correct_sectors_endanger_nobody_on_the_german_network() {
    let points = repo().join("../shared/data/de_operating_points.csv");
    if !points.exists() {
        return eprintln!("skipped: there is no {}", points.display());
    }
    let lab = Lab::new();
    let plan = format!("erec plan '{}' --out de", points.display());
    lab.sh(&plan).exits(0);
    let run = lab.sh("erec impact de --trains 5000 --incidents 30000 --strict --json");
    let report = run.exits(0).json();
    assert_eq!(report["rec"]["endangered"], 0);
    assert_eq!(report["erec"]["endangered"], 0);
    assert!(report["at_risk"].as_u64().unwrap() > 30_000);
    assert!(report["needless_stops_saved"].as_u64().unwrap() > 30_000);
}
