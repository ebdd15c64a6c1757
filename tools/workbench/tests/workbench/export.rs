//! Datafill to CSV and back.

use std::{fs, path::Path, process::Command};

use erec::unstable::datafill::{Datafill, keys::TABLES};
use erec_capacity::synthetic::{Network, Size};
use erec_workbench::{
    Compiled,
    diff::diff,
    export::export,
    import::{Options, import},
    write::{self, File},
};

pub const EVERY_KEY: &str = include_str!("samples/every-key.toml");

fn every_key() -> Datafill {
    let (name, text) = ("every-key.toml".into(), EVERY_KEY.into());
    write::load(&[File { name, text }]).unwrap()
}

/// All of the model, but for where things are written.
fn model(datafill: &Datafill) -> Vec<String> {
    let Datafill {
        network,
        mscs,
        bscs,
        dispatchers,
        cells,
        calls,
        rules,
        waivers,
        ..
    } = datafill;
    let text = format!(
        "{:?}",
        (
            network,
            mscs,
            bscs,
            dispatchers,
            cells,
            calls,
            rules,
            waivers
        )
    );
    let parts = text.split("Place {").skip(1);
    parts
        .map(|part| part.split_once('}').unwrap().1.into())
        .collect()
}

#[track_caller]
fn assert_imports_as(sheet: Vec<u8>, old: &Datafill) {
    let imported = import(sheet, &Options::default()).unwrap();
    assert_eq!(imported.warnings.len(), old.warnings.len());
    let new = write::load(&imported.document.files("new")).unwrap();
    let [before, after] = [old, &new].map(|datafill| Compiled::new(datafill, None).unwrap());
    assert!(diff(&before, &after).is_empty());
    assert_eq!(model(old).len(), model(&new).len());
    for (old, new) in model(old).iter().zip(&model(&new)) {
        assert_eq!(old, new);
    }
}

#[test]
fn every_key_survives_with_every_separator() {
    let datafill = every_key();
    for separator in *b",;\t" {
        assert_imports_as(export(&datafill, separator).unwrap().csv, &datafill);
    }
}

/// A key that the reader allows and then ignores would pass the round trip.
#[test]
fn every_key_of_the_sample_reaches_the_model() {
    let datafill = every_key();
    for keys in TABLES {
        for key in keys.iter() {
            let mut entries = 0..(keys.entries)(&datafill);
            let is_read = entries.any(|index| key.written(&datafill, index).is_some());
            assert!(is_read, "[{}] {}", keys.table, key.name);
        }
    }
}

#[test]
fn the_examples_and_synthetic_networks_survive() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../gcr-data");
    let paths = fs::read_dir(examples)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let examples = paths
        .filter(|path| path.is_dir())
        .map(|path| Datafill::load(&path).unwrap());
    let synthetic = (1..3).map(|seed| Network::new(Size::of(100), seed).with_rules(20).datafill());
    for datafill in examples.chain(synthetic) {
        assert_imports_as(export(&datafill, b',').unwrap().csv, &datafill);
    }
}

#[test]
fn no_field_is_a_formula_whichever_separator_a_spreadsheet_assumes() {
    let csv = export(&every_key(), b',').unwrap().csv;
    for separator in *b",;\t" {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader
            .delimiter(separator)
            .flexible(true)
            .from_reader(&*csv);
        for row in reader.into_records().map(Result::unwrap) {
            let is_formula = |field: &str| field != "-" && field.starts_with(['=', '+', '-', '@']);
            // Where a whole row is one field, a leading dash is an origin's "none".
            let fields = row
                .iter()
                .map(|field| field.strip_prefix("-,-,").unwrap_or(field));
            assert!(!fields.into_iter().any(is_formula), "{row:?}");
        }
    }
}

#[test]
fn a_field_that_excel_would_cut_is_named() {
    let mut datafill = every_key();
    datafill.cells[0].name = Some("x".repeat(40_000));
    let warnings = export(&datafill, b',').unwrap().warnings;
    assert!(
        warnings[1].contains("column C: Excel would cut"),
        "{warnings:?}"
    );
}

#[test]
#[ignore = "needs gnumeric"]
fn every_key_survives_a_real_spreadsheet() {
    let (folder, datafill) = (tempfile::tempdir().unwrap(), every_key());
    let csv = export(&datafill, b',').unwrap().csv;
    fs::write(folder.path().join("old.csv"), csv).unwrap();
    for name in ["new.xlsx", "new.csv"] {
        let mut convert = Command::new("ssconvert");
        let convert = convert.args(["old.csv", name]).current_dir(&folder);
        assert!(
            convert
                .env("LC_ALL", "C.UTF-8")
                .output()
                .unwrap()
                .status
                .success()
        );
        assert_imports_as(fs::read(folder.path().join(name)).unwrap(), &datafill);
    }
}
