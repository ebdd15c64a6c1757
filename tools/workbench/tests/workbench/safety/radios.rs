//! References and levels, as radios take them.

use super::{SOUND, edit, finds};

/// The sound network with one more call in cell 1-1.
fn with(call: &str) -> String {
    let cells = r#"origins = ["1-1"], cells = ["1-1"]"#;
    SOUND.replace("call = [", &format!("call = [\n{{ {call}, {cells} }},"))
}

#[test]
fn a_reference_that_ends_in_another_group() {
    for (call, wanted) in [
        (
            "area = 100902, group = 99",
            &["misread-reference 10090299: "][..],
        ),
        (
            "area = 200, group = 10599",
            &["misread-reference 20010599: "],
        ),
        ("area = 100002, group = 0", &[]),
        (
            "area = 1000020, group = 0",
            &["misread-reference 10000200: "],
        ),
        ("area = 30000, group = 299, service = 'vbs'", &[]),
        ("area = 30000, group = 199", &[]),
        // Its longer ID also ends the reference of sector 7.
        (
            "area = 300, group = 27299",
            &[
                "misread-reference 30027299: ",
                "misread-reference 10027299: ",
            ],
        ),
    ] {
        finds(&with(call), wanted);
    }
}

#[test]
fn an_emergency_call_above_level_0_by_its_entry_or_a_rule() {
    let wanted = ["emergency-above-level-0 10010299: "];
    finds(
        &edit(SOUND, "10010", "group", "priority = 'A', group"),
        &wanted,
    );
    let rule = "rule = [{ name = 'r', when = { cells = ['1-1'] }, then = { priority = 'B' } }]";
    finds(&format!("{SOUND}{rule}"), &wanted);
}

#[test]
fn a_drivers_call_that_is_not_at_level_2() {
    let (drivers, wanted) = (
        "area = 30000, group = 200",
        ["drivers-call-level 30000200: "],
    );
    finds(&with(drivers), &wanted);
    finds(&with(&format!("{drivers}, priority = 3")), &wanted);
    finds(&with(&format!("{drivers}, priority = 2")), &[]);
    finds(&with(&format!("{drivers}, service = 'vbs'")), &[]);
    let rule = "rule = [{ name = 'r', when = { groups = [200] }, then = { priority = 2 } }]";
    finds(&(with(drivers) + rule), &[]);
}
