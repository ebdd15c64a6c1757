//! One slip at a time.

use super::{SOUND, edit, finds};

fn without(mark: &str) -> String {
    let kept = SOUND.lines().filter(|line| !line.contains(mark));
    Vec::from_iter(kept).join("\n")
}

fn with_digits(cell: &str, text: &str, digits: &str) -> String {
    edit(
        text,
        &format!("id = \"{cell}\""),
        "lines",
        &format!("line_sectors = {{ {digits} }}, lines"),
    )
}

#[test]
fn a_cell_without_299_unless_it_is_retired() {
    let text = without("10040");
    finds(&text, &["no-emergency-call 1-4: 1-4"]);
    finds(
        &edit(&text, "network", "mcc", "retired_cells = [\"1-4\"], mcc"),
        &["retired-cell-in-use 1-4: 1-4"],
    );
}

#[test]
fn sectors_without_a_default_unless_a_plain_entry_serves() {
    finds(
        &without("10020"),
        &["no-emergency-call 1-2: 1-2", "no-default-sector 1-2: 1-2"],
    );
    finds(&edit(SOUND, "10020", "sector = 0,", ""), &[]);
}

#[test]
fn a_default_that_is_narrower_in_cells() {
    let wanted = [
        "neighbour-not-alerted 10020299: 1-5",
        "default-narrower-than-sector 10028299: 1-5",
        "one-way-alert 10050299: 1-2",
    ];
    finds(&edit(SOUND, "10020", ", \"1-5\"", ""), &wanted);
}

#[test]
fn a_default_that_is_narrower_in_dispatchers_counts_rules() {
    let text = edit(SOUND, "10020", ", \"D2\"", "");
    let wanted = [
        "missing-controller 10020299: 1-2",
        "default-narrower-than-sector 10028299: 1-2",
    ];
    finds(&text, &wanted);
    let rule = |when| {
        format!(
            "{text}rule = [{{ name = \"r\", when = {{ {when} }}, then.add_dispatchers = [\"D2\"] }}]"
        )
    };
    finds(&rule("sectors = [0]"), &[]);
    finds(&rule("sectors = [0], imsi = \"home\""), &wanted);
}

#[test]
fn an_origin_outside_its_area() {
    let wanted = ["origin-outside-area 10050299: 1-5"];
    finds(
        &edit(SOUND, "10050", "\"1-2\", \"1-5\"", "\"1-2\""),
        &wanted,
    );
}

#[test]
fn no_dispatcher_unless_a_rule_adds_one() {
    let text = edit(SOUND, "10040", "[\"D1\"]", "[]");
    finds(&text, &["no-dispatcher 10040299: 1-4"]);
    finds(
        &(text + "rule = [{ name = \"r\", then.add_dispatchers = [\"D1\"] }]"),
        &[],
    );
}

#[test]
fn a_sector_needs_one_of_its_cells_controllers() {
    let text = edit(SOUND, "id = \"1-2\"", ", \"D2\"", "");
    finds(
        &text,
        &[
            "missing-controller 10028299: 1-2",
            "missing-controller 10050299: 1-2",
        ],
    );
}

#[test]
fn a_sector_that_stops_short_on_its_line_whether_or_not_that_is_given() {
    let text = edit(SOUND, "10027", ", \"1-3\"", "");
    finds(&text, &["neighbour-not-alerted 10027299: 1-3"]);
    finds(
        &with_digits("1-2", &text, "A = 7, B = 8"),
        &["neighbour-not-alerted 10027299: 1-3"],
    );
    let swapped = [
        "neighbour-not-alerted 10027299: 1-5",
        "missing-controller 10028299: 1-1",
        "neighbour-not-alerted 10028299: 1-1 1-3",
    ];
    finds(&with_digits("1-2", SOUND, "A = 8, B = 7"), &swapped);
}

#[test]
fn a_shunting_call_may_end_with_its_yard() {
    let yard = |cell| {
        format!(
            "{{ area = 2{cell}000, group = 599, origins = [\"1-{cell}\"], cells = [\"1-{cell}\"], dispatchers = [\"D1\"] }},"
        )
    };
    let with = |calls: String| edit(SOUND, "call = [", "[", &format!("[{calls}"));
    finds(&with(yard(7)), &[]);
    let wanted = [
        "neighbour-not-alerted 26000599: 1-7",
        "neighbour-not-alerted 27000599: 1-6",
    ];
    finds(&with(yard(6) + &yard(7)), &wanted);
}

#[test]
fn a_line_whose_digit_changes_between_neighbours() {
    let text = with_digits("1-2", SOUND, "A = 7, B = 8");
    finds(&with_digits("1-3", &text, "A = 7"), &[]);
    finds(&with_digits("1-3", &text, "A = 0"), &[]);
    finds(
        &with_digits("1-3", &text, "A = 4"),
        &["deaf-neighbour 10027299: 1-3"],
    );
}

#[test]
fn a_hole_and_an_outsized_area() {
    let reaching = |cells| edit(SOUND, "10010", "\"1-2\"", &format!("\"1-2\", {cells}"));
    finds(
        &reaching("\"1-4\""),
        &["one-way-alert 10010299: 1-4", "area-has-hole 10010299: 1-4"],
    );
    finds(
        &reaching("\"1-3\", \"1-4\""),
        &["one-way-alert 10010299: 1-3 1-4"],
    );
    let wanted = [
        "one-way-alert 10010299: 1-3 1-4 1-6",
        "outsized-area 10010299: 1-6",
    ];
    finds(&reaching("\"1-3\", \"1-4\", \"1-6\""), &wanted);
}

#[test]
fn one_digit_for_two_lines() {
    let text = edit(SOUND, "10027", "\"1-3\"", "\"1-3\", \"1-5\"");
    finds(
        &text,
        &[
            "sector-collision 1-2: 1-2",
            "sector-not-narrower 10027299: 1-2",
        ],
    );
    finds(
        &with_digits("1-2", &text, "A = 7, B = 8"),
        &["sector-not-narrower 10027299: 1-2"],
    );
    let wanted = [
        "sector-collision 1-2: 1-2",
        "neighbour-not-alerted 10027299: 1-5",
    ];
    finds(&with_digits("1-2", SOUND, "A = 7, B = 7"), &wanted);
}

#[test]
fn a_sector_that_spares_nobody() {
    let call = r#"[{ area = 10043, sector = 3, group = 299, origins = ["1-4"], cells = ["1-3", "1-4", "1-6"], dispatchers = ["D1"] },"#;
    let text = edit(SOUND, "call = [", "[", call);
    finds(&text, &["sector-not-narrower 10043299: 1-4"]);
    finds(
        &edit(&text, "id = \"1-4\"", "lines", "sectors = [3, 4], lines"),
        &[],
    );
}
