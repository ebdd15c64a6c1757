//! `erec plan`.

use crate::support::{Lab, encodings};

const POINTS: &str = "gcr-data/junction/points.csv";
const OPTIONS: &str = "--spacing 8 --mcc 204 --mnc 21";

#[track_caller]
fn assert_is_the_example(lab: &Lab, folder: &str) {
    for file in ["network.toml", "lac-001.toml"] {
        let example = lab.read(&format!("gcr-data/junction/{file}"));
        assert_eq!(lab.read(&format!("{folder}/{file}")), example);
    }
}

#[test]
fn the_example_is_planned_from_its_points_however_they_are_saved() {
    let lab = Lab::new();
    for (index, (_, bytes)) in encodings(&lab.read(POINTS)).into_iter().enumerate() {
        lab.write("points.csv", bytes);
        let run = lab.sh(&format!("erec plan points.csv --out {index} {OPTIONS}"));
        run.exits(0).says("synthetic");
        assert_is_the_example(&lab, &index.to_string());
    }
}

#[test]
fn other_headings_a_title_decimal_commas_and_any_order_will_do() {
    let lab = Lab::new();
    let text = lab.read(POINTS).replace(',', ";").replace('.', ",");
    let rows = Vec::from_iter(text.lines().skip(1).collect::<Vec<_>>().into_iter().rev());
    let header = "Betriebsstellen\n\nStrecke;km;code;name;Breite;Länge;controller\n";
    lab.write("de.csv", format!("{header}{}", rows.join("\n")));
    let plan = format!("erec plan de.csv --out de {OPTIONS}");
    lab.sh(&plan).fails("\"Strecke\"").warns("--line-column");
    let flags = "--line-column strecke --lat-column Breite --lon-column Länge";
    lab.sh(&format!("{plan} {flags}")).exits(0);
    assert_is_the_example(&lab, "de");
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let lab = Lab::new();
    for (rows, why) in [
        ("1,x,52,5", "row 2, column B: the km \"x\" is not a number"),
        ("1,0,52,5\n,1,52,5", "row 3, column A: the line is missing"),
        ("1,0,152,5", "the latitude \"152\" is not from -90 to 90"),
        ("1,0,,", "no point has a latitude"),
        ("", "no rows"),
    ] {
        lab.write("bad.csv", format!("line,km,lat,lon\n{rows}\n"));
        lab.sh("erec plan bad.csv --out new")
            .fails(why)
            .warns("bad.csv");
    }
    let plan = format!("erec plan {POINTS} --out new");
    lab.sh(&format!("{plan} --spacing 0"))
        .fails("from 0.5 to 100");
    lab.write("cells.csv", "cell,lat,lon\n1-1,52,5\n1-1,52,6\n");
    lab.sh(&format!("{plan} --cells cells.csv"))
        .fails("cells.csv: row 3, column A: cell 1-1 is already in row 2");
    assert!(!lab.path("new").exists());
}

#[test]
fn nothing_is_overwritten_unasked() {
    let lab = Lab::new();
    let plan = format!("erec plan {POINTS} --out gcr-data/junction");
    lab.sh(&plan).fails("--force");
    lab.sh(&format!("{plan} --force")).exits(0);
    assert!(
        lab.read("gcr-data/junction/network.toml")
            .contains("mcc = \"001\"")
    );
}

#[test]
fn the_operators_cells_keep_their_numbers_and_gaps_are_named() {
    let lab = Lab::new();
    let cells = "LAC,CI,Name,Latitude,Longitude\n7,10,A,52.31,5.10\n7,11,B,52.32,5.31\n\
                 7,12,B2,52.32,5.31\n8,1,C,52.31,5.51\n9,9,Far,50,9\n";
    lab.write("cells.csv", cells);
    let run = lab.sh(&format!(
        "erec plan {POINTS} --out own --cells cells.csv --spacing 10"
    ));
    let run = run
        .exits(0)
        .warns("no cell is within 10 km of line \"Branch\"")
        .warns("cell 9-9");
    assert!(!run.stdout.contains("synthetic"));
    lab.sh("erec check own --strict").exits(0);
    lab.sh("erec resolve own --cell 7-10 --dial 299")
        .says("7-10 7-11 7-12\n");
}

#[test]
fn a_line_that_is_spelt_in_two_ways_is_joined_or_named() {
    let lab = Lab::new();
    lab.write(
        "a.csv",
        "line,km,lat,lon\nS\u{FC}d,0,52,5\nSu\u{308}d,9,52.08,5\n",
    );
    lab.sh("erec plan a.csv --out a").exits(0).says("1 line,");
    lab.write("b.csv", "line,km,lat,lon\nS 1,0,52,5\ns1,9,52.08,5\n");
    let run = lab.sh("erec plan b.csv --out b").exits(0);
    run.warns("\"S 1\" in row 2 and \"s1\" in row 3 are taken as two lines");
}
