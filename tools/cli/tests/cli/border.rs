//! `erec border`.

use serde_json::json;

use crate::support::Lab;

#[test]
fn the_minimum_at_300_kmh_is_that_of_o_8300() {
    assert_eq!(
        Lab::new()
            .sh("erec border --speed 300 --json")
            .exits(0)
            .stdout,
        "{\"voice\":{\"seconds\":50,\"metres\":4167},\"etcs\":{\"seconds\":60,\"metres\":5000}}\n"
    );
}

#[test]
fn each_flag_changes_its_own_zone() {
    let lab = Lab::new();
    for (flags, voice, etcs) in [
        ("--second-registration --safe-connection 30", 50, 130),
        ("--second-registration", 50, 100),
        ("--voice-margin 10", 60, 60),
        ("--etcs-margin 5", 50, 65),
        ("--numbers 5", 25, 60),
        ("--handover", 50, 12),
        ("--handover --etcs-margin 3 --both-directions", 100, 30),
    ] {
        // 100 m a second.
        let run = lab.sh(&format!("erec border --speed 360 --json {flags}"));
        let zone = |seconds: u32| json!({"seconds": seconds, "metres": seconds * 100});
        let wanted = json!({"voice": zone(voice), "etcs": zone(etcs)});
        assert_eq!(run.exits(0).json(), wanted, "{flags}");
    }
}

#[test]
fn a_speed_or_time_that_makes_no_sense_is_refused() {
    let lab = Lab::new();
    for speed in ["0", "-80", "1001", "nan", "inf", "fast", "''"] {
        let run = lab.sh(&format!("erec border --speed {speed}"));
        run.exits(2).warns("must be a speed in km/h");
    }
    for (flags, named) in [
        ("", "--speed"),
        ("--speed 80 --voice-margin -1", "--voice-margin"),
        ("--speed 80 --safe-connection 70000", "--safe-connection"),
        ("--speed 80 --handover --safe-connection 30", "--handover"),
    ] {
        lab.sh(&format!("erec border {flags}"))
            .exits(2)
            .warns(named);
    }
}
