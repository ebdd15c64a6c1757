//! `erec import` and `erec export`.

use crate::support::{Lab, encodings};

const SHEET: &str = "Origin;Sector;Area;Group;Cells;Dispatchers\n2;7;10027;299;1,2;Süd\n";

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("calls.csv", SHEET);
    lab
}

#[test]
fn a_sheet_in_any_encoding_becomes_datafill_that_answers() {
    let lab = lab();
    for (_, bytes) in encodings(SHEET) {
        lab.write("saved.csv", bytes);
        lab.sh("erec import - --lac 1 < saved.csv > new.toml")
            .exits(0)
            .warns("placeholder");
        lab.sh("erec resolve new.toml --cell 1-2 --dial 7299")
            .exits(0)
            .says("10027299")
            .says("Süd");
    }
}

#[test]
fn flags_take_the_place_of_placeholders() {
    let run = lab().sh("erec import calls.csv --lac 1 --mcc 204 --mnc 021 --dispatcher Süd=+3171");
    let run = run
        .exits(0)
        .says("mnc = \"021\"")
        .says("number = \"003171\"");
    assert!(
        run.stderr.is_empty() && !run.stdout.contains("PLACEHOLDER"),
        "{run}"
    );
}

#[test]
fn a_bad_input_writes_nothing() {
    let lab = lab();
    lab.sh("erec import calls.csv --out new")
        .fails("calls.csv: row 2, column A");
    lab.sh("erec import nowhere.csv --out new")
        .fails("cannot read nowhere.csv");
    lab.sh("erec import gcr-data --out new")
        .fails("cannot read gcr-data");
    lab.sh("erec import calls.csv --lac 0 --out new")
        .fails("reserved");
    lab.sh("erec export calls.csv --out new").fails("syntax");
    lab.sh("erec export gcr-data/o3151 --out new.xlsx")
        .fails("writes CSV");
    assert!(!lab.path("new").exists());
}

#[test]
fn nothing_is_overwritten_unasked() {
    let lab = lab();
    for (command, file) in [
        (
            "erec import calls.csv --lac 1 --out new",
            "new/datafill.toml",
        ),
        ("erec import calls.csv --lac 1 --out new.toml", "new.toml"),
        ("erec export gcr-data/o3151 --out new.csv", "new.csv"),
    ] {
        lab.sh(command).exits(0).says("wrote new");
        lab.write(file, "edited");
        lab.sh(command).fails("already exists");
        assert_eq!(lab.read(file), "edited");
        lab.sh(&format!("{command} --force")).exits(0);
        assert!(lab.read(file).contains("10027"));
    }
    lab.write("calls.toml", SHEET);
    lab.sh("erec import calls.toml --lac 1 --out calls.toml --force")
        .fails("is an input");
    lab.sh("erec import - --lac 1 --out calls.toml --force < calls.toml")
        .fails("is an input");
}

#[test]
fn a_round_trip_has_no_diff() {
    let lab = lab();
    let examples = std::fs::read_dir(lab.path("gcr-data")).unwrap().flatten();
    for example in examples.filter(|entry| entry.path().is_dir()) {
        let name = example.file_name().into_string().unwrap();
        lab.sh(&format!(
            "erec export gcr-data/{name} | erec import - --out {name}"
        ))
        .exits(0);
        lab.sh(&format!("erec diff gcr-data/{name} {name}"))
            .exits(0)
            .says("no difference");
    }
}

#[test]
fn a_dash_is_standard_output_and_never_a_file() {
    let lab = lab();
    for (command, text) in [
        ("import calls.csv --lac 1", "[[call]]"),
        ("export gcr-data/o3151", "10027299"),
        ("broadcast gcr-data/o3151", "0109780000000"),
    ] {
        let run = lab.sh(&format!("erec {command} --out -"));
        run.exits(0).says(text);
    }
    for command in ["report gcr-data/o3151", "plan gcr-data/junction/points.csv"] {
        lab.sh(&format!("erec {command} --out -"))
            .fails("cannot go to standard output");
    }
    assert!(!lab.path("-").exists());
}

#[test]
fn flags_name_the_headings() {
    let lab = lab();
    lab.write(
        "de.csv",
        "Von;Gebiet;Gruppe;Zellen;Vorrang;Info\n2;10020;200;1,2;3;neu\n",
    );
    let flags = "--origins-column Von --area-column Gebiet --group-column Gruppe \
                 --cells-column Zellen --column priority=Vorrang --notes-column Info";
    lab.sh(&format!("erec import de.csv --lac 1 {flags}"))
        .exits(0)
        .says("priority = 3")
        .says("# neu");
}

#[test]
fn it_says_when_it_breaks_a_seal() {
    let lab = lab();
    lab.sh("erec import calls.csv --lac 1 --out d && erec seal d")
        .exits(0);
    let same = lab.sh("erec import calls.csv --lac 1 --out d --force");
    assert!(!same.stderr.contains("seal"), "{same}");
    for out in ["d", "d/datafill.toml", "d/more/new.toml"] {
        lab.sh(&format!(
            "erec import calls.csv --lac 2 --out {out} --force"
        ))
        .exits(0)
        .warns("is now broken");
    }
}
