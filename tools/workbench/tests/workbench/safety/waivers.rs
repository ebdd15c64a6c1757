//! `[[waive]]`.

use super::{SOUND, edit, finds};

const DEAF_1: &str = "deaf-train 10011299: 1-2";
const DEAF_3: &str = "deaf-train 10031299: 1-2";

fn waiving(waivers: &[&str]) -> String {
    let text = edit(SOUND, "10010", "10010", "10011");
    let waivers = waivers
        .iter()
        .map(|keys| format!("{{ {keys}, reason = \"Agreed.\" }},\n"));
    edit(&text, "10030", "10030", "10031") + &format!("waive = [{}]", String::from_iter(waivers))
}

#[test]
fn a_waiver_silences_one_finding() {
    finds(&waiving(&[]), &[DEAF_1, DEAF_3]);
    finds(
        &waiving(&["code = 'deaf-train', call = 10031299"]),
        &[DEAF_1],
    );
    finds(
        &waiving(&["code = 'deaf-train', call = '10011299', cells = ['204-21-1-2']"]),
        &[DEAF_3],
    );
    let text = waiving(&["code = 'no-emergency-call', cell = '1-8'"]);
    finds(
        &edit(&text, "cell = [", "[", "[{ id = '1-8' },"),
        &[DEAF_1, DEAF_3],
    );
}

#[test]
fn a_waiver_that_silences_nothing_is_stale() {
    for (keys, why) in [
        (
            "code = 'deaf-train', call = 10040299",
            "call 10040299 has no deaf-train finding, and this waiver would hide a later one",
        ),
        (
            "code = 'deaf-trian', call = 10031299",
            "no safety finding has the code \"deaf-trian\"",
        ),
        (
            "code = 'deaf-train'",
            "a waiver must name one finding, by its call or by its cell",
        ),
        (
            "code = 'deaf-train', call = 10031299, cells = ['1-3']",
            "the finding also concerns cell 1-2, which this waiver does not list",
        ),
    ] {
        finds(
            &waiving(&[keys]),
            &[DEAF_1, DEAF_3, &format!("stale-waiver: {why}")],
        );
    }
    let twice = waiving(&["code = 'deaf-train', call = 10031299"; 2]);
    finds(
        &twice,
        &[
            DEAF_1,
            "stale-waiver: this finding is already waived at test.toml:23",
        ],
    );
}

#[test]
fn a_waiver_of_a_mismatch_is_not_judged_without_the_other_network() {
    finds(
        &waiving(&["code = 'shared-area-mismatch', call = 91001299"]),
        &[DEAF_1, DEAF_3],
    );
}
