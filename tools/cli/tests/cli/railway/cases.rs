//! What the commands say of particular slips.

use serde_json::json;

use crate::support::Lab;

/// Lines M and B share cell 1-1, and each goes on into a cell of its own.
const APART: &str = r#"
network = { mcc = "204", mnc = "21" }
dispatcher = [{ name = "Main", number = "71001" }, { name = "Branch", number = "71002" }]
cell = [
  { id = "1-1", lines = ["M", "B"], controllers = ["Main", "Branch"], line_sectors = { M = 7, B = 8 } },
  { id = "1-2", lines = ["M"], neighbours = ["1-1"], controllers = ["Main"], sectors = [] },
  { id = "1-3", lines = ["B"], neighbours = ["1-1"], controllers = ["Branch"] },
]
call = [
  { area = 10010, group = 299, sector = 0, origins = ["1-1", "1-2", "1-3"], cells = ["1-1", "1-2", "1-3"], dispatchers = ["Main", "Branch"] },
  { area = 10017, group = 299, sector = 7, origins = ["1-1"], cells = ["1-1", "1-2"], dispatchers = ["Main"] },
  { area = 10018, group = 299, sector = 8, origins = ["1-1"], cells = ["1-1", "1-3"], dispatchers = ["Branch"] },
]
"#;

fn edited(edits: &[(&str, &str)]) -> Lab {
    let lab = Lab::new();
    let new = edits.iter().fold(APART.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    });
    lab.write("old.toml", APART);
    lab.write("new.toml", new);
    lab.sh("erec check old.toml --strict").exits(0);
    lab
}

#[test]
fn each_slip_is_named_by_check_and_by_diff() {
    for (old, new, code, loss) in [
        (
            "sectors = []",
            "sectors = [8]",
            "deaf-neighbour",
            r#"line "M" in cell 1-2 (another sector)"#,
        ),
        (
            "M = 7, B = 8",
            "M = 8, B = 7",
            "neighbour-not-alerted",
            r#"line "M" in cell 1-2 (outside the area)"#,
        ),
        (
            "line_sectors",
            "junctions = [['M', 'B']], line_sectors",
            "junction-not-alerted",
            r#"line "B" in cell 1-1 (another sector)"#,
        ),
        (
            r#"["1-1", "1-2"], dispatchers = ["Main"]"#,
            r#"["1-1", "1-2"], dispatchers = ["Branch"]"#,
            "missing-controller",
            "dispatchers lost: Main",
        ),
        (
            "sector = 7,",
            "sector = 7, anchor = 'X', relays = ['Y'],",
            "stray-msc",
            "anchor",
        ),
    ] {
        let lab = edited(&[(old, new)]);
        lab.sh("erec check new.toml --strict")
            .exits(1)
            .says(&format!("[{code}]"));
        lab.sh("erec diff old.toml new.toml")
            .exits(1)
            .says("loss  ")
            .says(loss);
    }
}

#[test]
fn lists_of_sectors_make_a_junction_safe() {
    let lab = edited(&[
        (
            "line_sectors = { M = 7, B = 8 }",
            "junctions = [['M', 'B']], line_sectors = { M = [7, 8], B = [8, 7] }",
        ),
        (
            r#"["1-1", "1-2"], dispatchers = ["Main"]"#,
            r#"["1-1", "1-2", "1-3"], dispatchers = ["Main", "Branch"]"#,
        ),
        (
            r#"["1-1", "1-3"], dispatchers = ["Branch"]"#,
            r#"["1-1", "1-2", "1-3"], dispatchers = ["Main", "Branch"]"#,
        ),
    ]);
    let check = lab.sh("erec check new.toml").exits(0);
    assert!(
        !check.stdout.contains("not-alerted") && !check.stdout.contains("not checked"),
        "{check}"
    );
    lab.sh("erec impact new.toml")
        .says("endangered with eREC: 0");
    lab.sh("erec export new.toml > new.csv && erec import new.csv > back.toml && erec export back.toml | cmp - new.csv").exits(0);
    assert!(lab.read("new.csv").contains("M + B") && lab.read("back.toml").contains("[8, 7]"));
    lab.sh("erec broadcast new.toml").says("780000000");
}

#[test]
fn a_junction_or_a_list_that_cannot_be_is_an_error() {
    for (new, message) in [
        (
            "junctions = [['M', 'b']], line_sectors = { M = 7 }",
            "line \"b\" is not among the cell's lines",
        ),
        (
            "junctions = [['M', 'M']], line_sectors = { M = 7 }",
            "fewer than two lines",
        ),
        (
            "junctions = ['M', 'B'], line_sectors = { M = 7 }",
            "expected a list of lines",
        ),
        ("line_sectors = { M = [0, 7] }", "0 stands for no sector"),
    ] {
        let lab = edited(&[("line_sectors = { M = 7, B = 8 }", new)]);
        lab.sh("erec check new.toml").exits(1).says(message);
    }
}

#[test]
fn a_line_in_another_case_hides_nothing() {
    let lab = edited(&[(r#"lines = ["M"]"#, r#"lines = ["m."]"#)]);
    let check = lab.sh("erec check new.toml --strict").exits(1);
    check.says("[no-shared-line]").says(r#"lines "M" and "m.""#);
}

#[test]
fn a_retired_cell_that_is_in_use_is_a_finding_and_a_setting() {
    let lab = edited(&[("mnc = \"21\"", "mnc = \"21\", retired_cells = ['1-2']")]);
    lab.sh("erec check new.toml --strict")
        .exits(1)
        .says("cell 1-2 is retired but still in calls and a neighbour");
    lab.sh("erec diff old.toml new.toml")
        .exits(1)
        .says("setting  network: retired_cells");
}

#[test]
fn placeholders_are_findings_until_they_are_replaced() {
    let lab = Lab::new();
    lab.write(
        "calls.csv",
        "Origin;Sector;Area;Group;Cells;Dispatchers\n1;0;10010;299;1;D1\n",
    );
    lab.sh("erec import calls.csv --lac 1 --out d && erec export d > again.csv && erec import again.csv --out e").exits(0);
    for folder in ["d", "e"] {
        let check = lab.sh(&format!("erec check {folder} --strict")).exits(1);
        check
            .says("[placeholder-number]")
            .says("[placeholder-network]");
    }
    lab.sh("erec seal d")
        .exits(0)
        .says("2 open safety findings (placeholder-network, placeholder-number)");
    lab.write(
        "e/lab.toml",
        "[[waive]]\ncode = 'placeholder-network'\nreason = 'a lab'",
    );
    lab.sh("erec check e").says("1 warning, 1 waived");
    lab.sh("erec import calls.csv --lac 1 --mcc 204 --mnc 21 --dispatcher D1=71001 --out f && erec check f --strict").exits(0);
}

#[test]
fn without_track_it_checks_the_areas_and_says_what_would_let_it_do_more() {
    let lab = Lab::new();
    lab.write("calls.csv", "Origin;Sector;Area;Group;Cells;Dispatchers\n1;0;10010;299;1, 2;71001\n2;0;10020;299;2;71001\n");
    lab.sh("erec import calls.csv --lac 1 --mcc 204 --mnc 21 --out d.toml")
        .exits(0);
    let check = lab
        .sh("erec check d.toml --strict")
        .exits(1)
        .says("[one-way-alert]");
    check.says(
        "not checked: whether calls reach the trains in the next cell: no cell has `neighbours`",
    );
    for command in ["check d.toml", "diff d.toml d.toml"] {
        let answer = lab.sh(&format!("erec {command} --json")).json();
        let needs = Vec::from_iter(
            answer["unchecked"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| &it["needs"]),
        );
        assert_eq!(json!(needs), json!(["neighbours", "lines", "controllers"]));
    }
}

/// Lines M and B run side by side through `count` cells, each with its sector.
fn side_by_side(count: u32) -> String {
    let mut text =
        "network = { mcc = 204, mnc = 21 }\ndispatcher = [{ name = 'D', number = 71001 }]\n"
            .to_owned();
    for n in 1..=count {
        let near = Vec::from_iter(((n - 1).max(1)..=(n + 1).min(count)).map(|n| format!("1-{n}")));
        text += &format!(
            "[[cell]]\nid = '1-{n}'\nlines = ['M', 'B']\nline_sectors = {{ M = 7, B = 8 }}\nneighbours = {near:?}\n"
        );
        for digit in [0, 7, 8] {
            text += &format!(
                "[[call]]\narea = 100{n}{digit}\ngroup = 299\nsector = {digit}\norigins = ['1-{n}']\ncells = {near:?}\ndispatchers = ['D']\n"
            );
        }
    }
    text
}

#[test]
fn a_line_that_is_dropped_from_a_shared_cell_is_a_finding_and_a_loss() {
    let (lab, old) = (Lab::new(), side_by_side(3));
    let both = "'1-2'\nlines = ['M', 'B']\nline_sectors = { M = 7, B = 8 }";
    lab.write("old.toml", &old);
    lab.write(
        "new.toml",
        old.replace(both, "'1-2'\nlines = ['B']\nsectors = [8]"),
    );
    lab.sh("erec check old.toml --strict").exits(0);
    lab.sh("erec check new.toml --strict")
        .exits(1)
        .says(r#"cell 1-2 lacks line "M""#);
    lab.sh("erec diff old.toml new.toml")
        .exits(1)
        .says("loss     cell 1-1 dials 7299");
}

#[test]
fn a_line_that_is_cut_in_two_does_not_pass_in_silence() {
    let (lab, old) = (Lab::new(), side_by_side(4));
    let new = old
        .replace(r#"neighbours = ["1-1", "1-2", "1-3"]"#, "")
        .replace(r#"neighbours = ["1-2", "1-3", "1-4"]"#, "");
    lab.write("old.toml", &old);
    lab.write("new.toml", new);
    lab.sh("erec check new.toml")
        .says(r#"not checked: whether calls reach across the gaps in lines "M", "B""#);
    lab.sh("erec diff old.toml new.toml")
        .exits(1)
        .says("setting  cell 1-2: neighbours: 1-1, 1-3 -> 1-1");
}
