//! Several MSCs, and two networks' datafills together.

use erec_workbench::{Compiled, safety};

use super::{edit, finds, parse};

const WEST: &str = r#"
network = { mcc = 204, mnc = 21, msc = "west" }
dispatcher = [{ name = "W", number = "71001001" }]
cell = [{ id = "1-1" }, { id = "1-2" }, { id = "262-10-2-3", msc = "east" }]
call = [
  { area = 10010, group = 299, origins = ["1-1"], cells = ["1-1"], dispatchers = ["W"] },
  { area = 91000, group = 299, anchor = "west", origins = ["1-2", "262-10-2-3"], cells = ["1-2", "262-10-2-3"], dispatchers = ["W"] },
]
"#;

/// With its own names for the MSCs, and a national area that West has too.
const EAST: &str = r#"
network = { mcc = 262, mnc = 10, msc = "Ost" }
dispatcher = [{ name = "NL", number = "90003171001001" }, { name = "O", number = "72" }]
cell = [{ id = "2-3" }, { id = "2-4" }, { id = "204-21-1-2", msc = "NL" }]
call = [
  { area = 10010, group = 299, origins = ["2-4"], cells = ["2-4"], dispatchers = ["O"] },
  { area = 91000, group = 299, anchor = "NL", origins = ["2-3", "204-21-1-2"], cells = ["204-21-1-2", "2-3"], dispatchers = ["NL"] },
]
"#;

#[test]
fn slips_in_one_datafill() {
    finds(WEST, &[]);
    finds(EAST, &[]);
    finds(
        &edit(WEST, "91000", "anchor = \"west\",", ""),
        &["no-anchor 91000299: 262-10-2-3"],
    );
    finds(
        &edit(WEST, "cell =", ", msc = \"east\"", ""),
        &["no-relay 262-10-2-3: 262-10-2-3"],
    );
    finds(
        &edit(WEST, "area = 10010", "10010", "90010"),
        &["national-area-starts-with-9 90010299: 1-1"],
    );
    finds(
        &edit(WEST, "area = 10010", "10010", "90010, anchor = \"east\""),
        &[],
    );
}

#[test]
fn a_rule_that_the_anchor_cannot_apply_calls_nobody() {
    let text = edit(
        WEST,
        "cell =",
        "msc = \"east\"",
        "msc = \"east\", controllers = [\"E\"]",
    );
    let text = edit(
        &text,
        "dispatcher =",
        "[",
        "[{ name = \"E\", number = \"72\" }, ",
    );
    let rule = |cells| {
        format!(
            "{text}rule = [{{ name = 'r', when.cells = {cells}, then.add_dispatchers = ['E'] }}]"
        )
    };
    let one_origin = rule("['262-10-2-3']");
    finds(&one_origin, &[]);
    let text = edit(
        &one_origin,
        "cell =",
        "[",
        "[{ id = '262-10-2-4', msc = 'east' }, ",
    );
    let text = text.replace("\"1-2\", \"262", "\"1-2\", \"262-10-2-4\", \"262");
    finds(&text, &["missing-controller 91000299: 262-10-2-3"]);
}

fn mismatches(own: &str, other: &str) -> Vec<String> {
    let (own, other) = (parse(own), parse(other));
    let review = safety::review(&Compiled::new(&own, None).unwrap(), &[&other]);
    let findings = review.hazards.into_iter().map(|hazard| hazard.finding);
    let findings = findings.filter(|finding| finding.code == "shared-area-mismatch");
    findings.map(|finding| finding.message).collect()
}

#[test]
fn networks_that_agree_may_spell_it_differently_or_list_only_their_own_cells() {
    let own_only = edit(EAST, "91000", ", \"204-21-1-2\"]", "]");
    let own_only = edit(&own_only, "91000", "\"204-21-1-2\", ", "");
    for east in [EAST, &own_only] {
        assert_eq!(mismatches(WEST, east), [""; 0]);
        assert_eq!(mismatches(east, WEST), [""; 0]);
    }
}

#[test]
fn each_kind_of_disagreement_is_named() {
    for (old, new, why) in [
        (
            "\"2-3\"]",
            "\"2-3\", \"2-4\"]",
            "(cell 262-10-2-4 only there)",
        ),
        ("[\"2-3\", ", "[", "(origin 262-10-2-3 only here)"),
        ("\"NL\"", "\"Ost\"", "(anchor \"west\" here, \"Ost\" there)"),
        ("[\"NL\"]", "[\"NL\", \"O\"]", "(only one side calls 72)"),
        ("299", "299, priority = \"A\"", "(priority 0 here, A there)"),
        ("91000", "91010", "is missing from"),
    ] {
        let east = edit(EAST, "91000", old, new);
        let found = mismatches(WEST, &east);
        assert!(
            found.len() == 1 && found[0].contains(why),
            "{why}: {found:?}"
        );
        assert_eq!(mismatches(&east, WEST).len(), 1, "{why}");
    }
}
