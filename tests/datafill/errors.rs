//! Each kind of error: its code, file, line and marked text, and nothing besides.

use erec::unstable::{
    datafill::{Datafill, MAX_RULES},
    text::MAX_FINDINGS,
};
use proptest::prelude::*;

use crate::{BASE, findings, sources, summary};

/// `text`, as a second file after the base, has this one error.
#[track_caller]
fn one(text: &str, expected: &str, says: &str) {
    let found = findings(&[BASE, text]);
    assert_eq!(summary(&found), [format!("b.toml:{expected}")], "{text}");
    assert!(found[0].to_string().contains(says), "{}", found[0]);
}

/// The base with `from` replaced has this one error.
#[track_caller]
fn edited(from: &str, to: &str, expected: &str, says: &str) {
    let found = findings(&[&BASE.replacen(from, to, 1)]);
    assert_eq!(summary(&found), [format!("a.toml:{expected}")], "{to}");
    assert!(found[0].to_string().contains(says), "{}", found[0]);
}

/// A call from cell 1-2, whose further keys start on line 4.
fn call(keys: &str) -> String {
    format!("[[call]]\norigins = ['1-2']\ncells = ['1-2']\n{keys}")
}

#[test]
fn a_misspelt_key_is_one_error() {
    edited(
        "origins",
        "orgins",
        "15 unknown-key orgins",
        "did you mean \"origins\"?",
    );
    edited(
        "[[cell]]",
        "[[cells]]",
        "7 unknown-key cells",
        "did you mean \"cell\"?",
    );
    edited(
        "[[call]]",
        "[[Call]]",
        "11 unknown-key Call",
        "did you mean \"call\"?",
    );
    edited(
        "[network]",
        "[netwrok]",
        "1 unknown-key netwrok",
        "\"network\"",
    );
    edited("id =", "di =", "8 unknown-key di", "\"id\"");
    one(
        "[[cell]]\nid = '1-3'\ncolour = 1",
        "3 unknown-key colour",
        "the keys here are id, ",
    );
    one(
        "[[rule]]\nname = 'r'\nwhen.grops = [200]\nthen.bar = true",
        "3 unknown-key grops",
        "groups",
    );
}

#[test]
fn keys_that_are_missing_or_of_the_wrong_type() {
    edited(
        "origins = [\"1-1\"]",
        "",
        "11 missing-key [[call]]",
        "call has no origins",
    );
    edited(
        "area = \"00010\"",
        "",
        "11 missing-key [[call]]",
        "call has no area",
    );
    edited("[\"1-1\"]", "\"1-1\"", "15 wrong-type \"1-1\"", "brackets");
    edited("[\"1-1\"]", "[11]", "15 wrong-type 11", "LAC-CI");
    edited("299", "299.0", "13 wrong-type 299.0", "fraction");
    edited(
        "[network]",
        "[[network]]",
        "1 wrong-type [[network]]",
        "single brackets",
    );
    edited("[[call]]", "[call]", "11 wrong-type [call]", "[[call]]");
    one(
        "[[cell]]\nid = '1-3'\nlat = 1",
        "1 missing-key [[cell]]",
        "lat but no lon",
    );
}

#[test]
fn numbers_out_of_range_are_never_wrapped() {
    for group in [
        "4294967595",
        "18446744073709551915",
        "-299",
        "100000000",
        "\"0299\"",
    ] {
        edited(
            "299",
            group,
            &format!("13 invalid-value {group}"),
            "group ID",
        );
    }
    edited(
        "sector = 0",
        "sector = 256",
        "14 invalid-value 256",
        "0 to 9",
    );
    edited(
        "[\"1-1\"]",
        "[\"1-65537\"]",
        "15 invalid-value \"1-65537\"",
        "65535",
    );
    edited("\"204\"", "65740", "2 invalid-value 65740", "MCC");
    edited("\"21\"", "\"0021\"", "3 invalid-value \"0021\"", "MNC");
    edited(
        "mnc",
        "international_code = '31'\nmnc",
        "3 invalid-value '31'",
        "3 digits",
    );
    edited(
        "mnc",
        "public_prefix = '0031'\nmnc",
        "3 invalid-value '0031'",
        "country code",
    );
    one(
        "[[cell]]\nid = '1-3'\nlat = nan\nlon = 0",
        "3 invalid-value nan",
        "-90 to 90",
    );
    one(
        "[[cell]]\nid = '1-3'\nlat = 0\nlon = 181",
        "4 invalid-value 181",
        "-180 to 180",
    );
    one(
        &call("group = 200\nno_activity_s = 0"),
        "5 invalid-value 0",
        "from 1",
    );
    one(
        &call("group = 200\npriority = 5"),
        "5 invalid-value 5",
        "0 to 4",
    );
    one("format = 0", "1 invalid-value 0", "format");
}

#[test]
fn calls_that_cannot_work() {
    edited(
        "sector = 0",
        "sector = 7",
        "14 sector-mismatch 7",
        "area 00010",
    );
    edited("\"00010\"", "10", "12 emergency-area 10", "\"00010\"");
    edited(
        "\"00010\"",
        "\"100010\"",
        "12 emergency-area \"100010\"",
        "exactly 5",
    );
    edited("[\"1-1\", \"1-2\"]", "[]", "16 no-cells []", "no cells");
    edited(
        "sector = 0",
        "priority = 1",
        "14 emergency-priority 1",
        "priority = 0",
    );
    edited("299", "200", "14 sector-not-emergency 0", "299 and 599");
    edited(
        "group",
        "service = 'vbs'\ngroup",
        "15 sector-not-emergency 0",
        "service",
    );
    edited("299", "3299", "13 undiallable-group 3299", "sector = 3");
    one(
        &call("area = 100000\ngroup = 200"),
        "4 reference-too-long 100000",
        "100000200",
    );
    one(
        &call("group = 200\nanchor = 'w'\nrelays = ['e', 'w']"),
        "6 anchor-is-relay 'w'",
        "relays",
    );
}

#[test]
fn duplicates_name_both_places() {
    one(
        &call("group = 10299"),
        "4 duplicate-reference 10299",
        "a.toml:12",
    );
    one(
        &BASE[BASE.find("[[call]]").unwrap()..],
        "2 duplicate-reference \"00010\"",
        "a.toml:12",
    );
    let entry = "[[call]]\narea = 20010\ngroup = 299\nsector = 0\norigins = ['1-2', '1-1']\ncells = ['1-1']";
    one(entry, "5 duplicate-entry '1-1'", "a.toml:15");
    one(
        "[[cell]]\nid = '204-21-1-2'",
        "2 duplicate-cell '204-21-1-2'",
        "a.toml:10",
    );
    one(
        "[[dispatcher]]\nname = 'D1'\nnumber = 1",
        "2 duplicate-dispatcher 'D1'",
        "a.toml:5",
    );
    one(
        "[[dispatcher]]\nname = 'D2'\nnumber = 71001001",
        "3 duplicate-number 71001001",
        "a.toml:6",
    );
    one(
        "[[msc]]\nname = 'w'\n[[msc]]\nname = 'w'",
        "4 duplicate-msc 'w'",
        "b.toml:2",
    );
    one(
        "[network]\nmcc = 204\nmnc = 21",
        "1 duplicate-network [network]",
        "a.toml:1",
    );
}

#[test]
fn names_must_be_declared() {
    edited(
        "[\"1-1\"]",
        "[\"1-9\"]",
        "15 undeclared-cell \"1-9\"",
        "[[cell]]",
    );
    one(
        "[[cell]]\nid = '1-3'\nneighbours = ['262-10-1-1']",
        "3 undeclared-cell '262-10-1-1'",
        "",
    );
    one(
        &call("group = 200\nmay_initiate = ['d1']"),
        "5 undeclared-dispatcher 'd1'",
        "mean \"D1\"",
    );
    one(
        "msc = [{ name = 'west' }]\ncell = [{ id = '1-3', msc = 'wset' }]",
        "2 undeclared-msc 'wset'",
        "mean \"west\"",
    );
}

#[test]
fn mscs_that_cannot_work() {
    let two = "[[cell]]\nid = '1-3'\nmsc = 'w'\n[[cell]]\nid = '262-10-1-1'\nmsc = 'w'";
    one(two, "5 msc-in-two-networks '262-10-1-1'", "b.toml:2");
    let idle = BASE
        .replace("mnc", "msc = 'wset'\nmnc")
        .replace("id =", "msc = 'west'\nid =");
    assert_eq!(summary(&findings(&[&idle])), ["a.toml:3 idle-msc 'wset'"]);
    crate::parse(&[&format!("{idle}anchor = 'wset'")]);
}

#[test]
fn rules_that_cannot_be_read() {
    one("[[rule]]\nname = 'r'\nthen = {}", "3 empty-rule {}", "bar");
    one(
        "[[rule]]\nname = 'r'\nthen = { add_dispatchers = [] }",
        "3 empty-rule { add_dispatchers = [] }",
        "",
    );
    one(
        "[[rule]]\nname = ' '\nthen.admit = true",
        "2 invalid-value ' '",
        "not empty",
    );
    one(
        "[[rule]]\nname = 'r'\nwhen.imsi = 'romaing'\nthen.bar = true",
        "3 invalid-value 'romaing'",
        "\"roaming\"",
    );
    let rules = "[[rule]]\nname = 'r'\nthen.admit = true\n".repeat(MAX_RULES + 2);
    one(&rules, "30001 too-many-rules [[rule]]", "10000");
}

#[test]
fn an_empty_datafill_and_a_missing_network() {
    for text in ["", "# nothing\n", &BASE[..BASE.find("[[call]]").unwrap()]] {
        assert_eq!(summary(&findings(&[text])), ["a.toml:0 empty-datafill "]);
    }
    let rest = &BASE[BASE.find("[[dispatcher]]").unwrap()..];
    assert_eq!(summary(&findings(&[rest])), ["a.toml:0 missing-network "]);
}

#[test]
fn a_newer_format_is_all_that_is_reported() {
    let found = findings(&["surprise = 1", "format = 2\n[[beacon]]"]);
    assert_eq!(summary(&found), ["b.toml:1 newer-format 2"]);
}

#[test]
fn all_errors_come_in_one_pass_and_in_order() {
    let cells = "[[cell]]\nid = '1/3'\n[[cell]]\nid = '1-4'\ntags = 1\n[[cell]]\nid = '0-1'\nneighbours = ['1-8']";
    let call = "[[call]]\ncells = ['1-3', '1-4', 'x', '1-9']\ngroup = -1\norigins = []\ndispatchers = ['Z']";
    assert_eq!(
        summary(&findings(&[call, BASE, cells])),
        [
            "a.toml:2 invalid-value 'x'",
            "a.toml:2 undeclared-cell '1-9'",
            "a.toml:3 invalid-value -1",
            "a.toml:5 undeclared-dispatcher 'Z'",
            "c.toml:2 invalid-value '1/3'",
            "c.toml:5 wrong-type 1",
            "c.toml:7 invalid-value '0-1'",
            "c.toml:8 undeclared-cell '1-8'",
        ]
    );
}

#[test]
fn a_syntax_error_hides_only_what_its_file_might_declare() {
    let found = findings(&[
        &format!("{BASE}oops"),
        &call("group = 200\nsector = 1\ndispatchers = ['D1']"),
    ]);
    let found: Vec<_> = found.iter().map(|f| (&*f.file, f.line, f.code)).collect();
    assert_eq!(
        found,
        [
            ("a.toml", 17, "syntax"),
            ("b.toml", 5, "sector-not-emergency")
        ]
    );
}

#[test]
fn syntax_errors_name_what_the_eye_misses() {
    for (text, help) in [
        ("format\u{A0}= 1", "no-break space"),
        ("format =\u{A0}1", "no-break space"),
        ("[[cell]]\nid = “1-3”", "typographic quotes"),
        ("\n\u{FEFF}format = 1", "invisible"),
        ("[[call]]\narea = 00010", "leading zeros"),
        ("[[cell]]\nid = '1-3'\nid = '1-4'", "header"),
    ] {
        let found = findings(&[BASE, text]);
        assert_eq!((found.len(), found[0].code), (1, "syntax"), "{text}");
        assert!(found[0].help.contains(help), "{}", found[0]);
    }
}

#[test]
fn findings_are_short_and_carry_no_control_characters() {
    let long = "é".repeat(50_000);
    let escaped = format!("cell = [{{ name = '{long}', \"\\u001b[2J{long}\" = 1, id = '1-3' }}]");
    for text in [
        &*escaped,
        "a\x1b[2J = 1",
        "[[cell]]\nid = '1-3'\nname = \"a\\nb\"",
    ] {
        let found = findings(&[BASE, text]);
        let all = format!("{}{}", found[0], found[0].excerpt);
        assert!(
            all.len() < 1000 && !all.contains(char::is_control),
            "{all:?}"
        );
    }
    assert!(summary(&findings(&[BASE, &escaped]))[0].contains("unknown-key \"\\u001b[2Jé"));
}

#[test]
fn errors_past_the_limit_are_counted() {
    let names = "'D2',".repeat(MAX_FINDINGS + 7);
    let found = findings(&[
        BASE,
        &call(&format!("group = 200\ndispatchers = [{names}]")),
    ]);
    assert_eq!(found.len(), MAX_FINDINGS + 1);
    assert_eq!(found[0].message, "7 more errors are not listed");
}

#[test]
fn the_deepest_nesting_does_not_overflow_a_stack() {
    let key = ["a"; 79].join(".");
    let deepest = format!(
        "[{key}]\n{}1{}",
        format!("{key} = {{ ").repeat(79) + "b = ",
        "}".repeat(79)
    );
    assert_eq!(findings(&[BASE, &deepest])[0].code, "unknown-key");
    assert_eq!(
        findings(&[BASE, &format!("a = {}", "[".repeat(100_000))])[0].code,
        "syntax"
    );
}

proptest! {
    #[test]
    fn any_edit_gives_a_model_or_findings_with_valid_marks(
        at in 0..BASE.len(),
        cut in 0..12_usize,
        insert in "[\\[\\]{}\"'=,.#\n\r\ta-e0-9é“ -]{0,4}",
    ) {
        let text = [&BASE[..at], &insert, &BASE[BASE.len().min(at + cut)..]].concat();
        match Datafill::parse(sources(&[&text])) {
            Ok(datafill) => prop_assert!(!datafill.calls[0].cells.is_empty()),
            Err(error) => prop_assert!(!summary(error.findings()).is_empty()),
        }
    }
}

#[test]
fn a_channels_keys_on_a_call_and_on_the_network() {
    for (line, expected, says) in [
        ("codec = 'gsm'", "invalid-value 'gsm'", "\"amr-hr\""),
        ("cipher = 'a5/8'", "invalid-value 'a5/8'", "\"a5/7\""),
        ("cipher = 1", "wrong-type 1", "a string"),
        ("key_number = 0", "invalid-value 0", "from 1 to 15"),
        ("key_number = 16", "invalid-value 16", "from 1 to 15"),
        ("key_number = 257", "invalid-value 257", "from 1 to 15"),
        (
            "uplink_reply = 'true'",
            "wrong-type 'true'",
            "true or false",
        ),
        // Keys themselves stay out of datafill.
        ("key = '0123456789abcdef'", "unknown-key key", "key_number"),
    ] {
        one(
            &call(&format!("{line}\ngroup = 200")),
            &format!("4 {expected}"),
            says,
        );
        edited(
            "mcc",
            &format!("{line}\nmcc"),
            &format!("2 {expected}"),
            says,
        );
    }
}

#[test]
fn bscs_are_declared_once_and_have_short_addresses() {
    let bsc = "[[bsc]]\nname = 'B1'\n";
    let address = |text: &str| format!("{bsc}address = '{text}'");
    crate::parse(&[BASE, &address(&"x".repeat(63))]);
    let long = "é".repeat(32);
    one(
        &address(&long),
        &format!("3 invalid-value '{long}'"),
        "63 bytes",
    );
    one(&bsc.repeat(2), "4 duplicate-bsc 'B1'", "B1");
    let cell = "[[cell]]\nid = '1-3'\nbsc = 'B2'\n";
    crate::parse(&[BASE, cell]);
    one(&format!("{cell}{bsc}"), "2 undeclared-bsc '1-3'", "B2");
}
