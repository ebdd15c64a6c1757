//! The ABI against its baseline, and proof that the comparison sees what it should.

use std::{fs, process::Command};

use tempfile::TempDir;

use crate::program::{in_project, library};

const HEADER: &str = include_str!("../../include/erec.h");
const LAST_OPTION: &str = "    uint32_t strict_guard;\n";
const RECLAIM: &str = "erec_status erec_reclaim(const struct erec_gcr *gcr);";

/// What the comparison holds against the header once it has had these replacements.
fn objection(edits: &[(&str, &str)]) -> Option<String> {
    let header = edits.iter().fold(HEADER.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    });
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("erec.h");
    fs::write(&path, header).unwrap();
    let mut compare = Command::new(in_project("tests/abi/compare"));
    let output = compare.arg(path).arg(library("liberec.so")).output();
    let output = output.unwrap();
    (!output.status.success()).then(|| String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_baseline_has_types_and_no_path() {
    let baseline = include_str!("../abi/liberec.so.1.abi");
    assert!(baseline.contains("<class-decl name='erec_decision' size-in-bits="));
    assert!(!baseline.contains("='/"));
}

#[test]
#[ignore = "needs abigail-tools"]
fn the_library_keeps_the_abi_of_the_baseline() {
    assert_eq!(objection(&[]), None);
}

#[test]
#[ignore = "needs abigail-tools"]
fn additions_pass() {
    let grown = format!("{LAST_OPTION}    uint64_t more;\n");
    assert_eq!(objection(&[(LAST_OPTION, &grown)]), None);

    // This gets past abidiff, as far as the check that the library has it too.
    let added = format!("{RECLAIM}\nerec_status erec_more(void);");
    let why = objection(&[(RECLAIM, &added)]).unwrap();
    assert!(why.contains("< erec_more\nthe header (<) and"), "{why}");
}

#[test]
#[ignore = "needs abigail-tools"]
fn any_other_change_fails() {
    let grown = format!("{LAST_OPTION}    uint64_t more;\n");
    let lease = "    uint32_t lease_ms;\n";
    let signed = (lease, "    int32_t lease_ms;\n");
    let inserted = format!("    uint64_t more;\n{lease}");
    let cell = "    uint16_t ci;\n";
    let longer_cell = format!("{cell}    uint16_t more;\n");
    let changes: [(&[(&str, &str)], &str); 9] = [
        (&[signed], "lease_ms"),
        (&[signed, (LAST_OPTION, &grown)], "lease_ms"),
        (&[(lease, "    uint32_t lease_s;\n")], "lease_ms"),
        (&[(lease, &inserted)], "erec_options"),
        (&[(LAST_OPTION, "")], "strict_guard"),
        (&[(cell, &longer_cell)], "erec_cell"),
        (&[(RECLAIM, "")], "erec_reclaim"),
        (&[("uint32_t interval_ms)", "uint64_t ms)")], "erec_watch"),
        (&[("uint32_t level,", "uint8_t level,")], "erec_log_fn"),
    ];
    for (edits, named) in changes {
        let why = objection(edits).unwrap_or_else(|| panic!("{edits:?} passes"));
        assert!(
            why.contains("ABI is broken") && why.contains(named),
            "{why}"
        );
    }
}
