//! `erec plan`.

use serde_json::json;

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
    let check = lab.sh("erec check own --strict").exits(1);
    check.says("placeholder-network").says("1 warning");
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

#[test]
fn synthetic_cells_pass_in_the_test_network_unless_junctions_are_spared() {
    let lab = Lab::new();
    lab.sh(&format!("erec plan {POINTS} --out a")).exits(0);
    lab.sh("erec check a --strict").exits(0).says("1 waived");
    lab.sh(&format!("erec plan {POINTS} --out b --spare-junctions"))
        .exits(0);
    lab.sh("erec check b --strict")
        .exits(1)
        .says("junction-not-alerted");
}

#[test]
fn a_plan_is_kept_in_place_and_lost_cells_are_named() {
    let lab = Lab::new();
    let plan = "erec plan p.csv --spacing 8 --keep gcr-data/junction";
    let points = lab.read(POINTS);
    lab.write("p.csv", &points);
    lab.sh(&format!("{plan} --out same")).exits(0);
    assert_is_the_example(&lab, "same");

    let rows = points.lines().filter(|row| !row.contains("Northcote"));
    let more = "Main,-8,,Pier,52.3,4.88,Main West";
    lab.write("p.csv", Vec::from_iter(rows.chain([more])).join("\n"));
    let run = lab.sh(&format!("{plan} --out gcr-data/junction --force"));
    run.exits(0).warns("lacks cell 1-14 ");
    lab.sh("erec resolve gcr-data/junction --cell 1-13 --dial 299")
        .says("10120299");
    lab.sh("erec resolve gcr-data/junction --cell 1-15 --dial 299")
        .says("10140299");
}

#[test]
fn chainage_and_positions_are_read_as_railways_write_them() {
    let lab = Lab::new();
    let plan = |text: &str, flags: &str| {
        lab.write("p", text);
        let run = lab
            .sh(&format!("erec plan p --out a --force {flags}"))
            .exits(0);
        assert!(!run.stderr.contains("warning"), "{run}");
        lab.read("a/lac-001.toml")
    };
    let wanted = plan("line,km,lat,lon\nA,-0.5,52,-5.5\nA,13.916,52,-5.3\n", "");
    for (from, to) in [
        ("-0+500", "13+916"),
        ("-0,4 + -100", "13,9 + 16"),
        ("000-500", "PK 013+916"),
    ] {
        let text = format!("line;km;lat;lon\nA;{from};52 N;5.5°W\nA;{to};52;-5,3\n");
        assert_eq!(plan(&text, ""), wanted, "{from}");
    }
    for form in [
        "52.0, -5.X",
        "52.0,-5.X",
        "(52 -5,X)",
        "52,0; -5,X",
        "POINT (-5.X 52)",
    ] {
        let [from, to] = ["5", "3"].map(|digit| form.replace('X', digit));
        let text = format!("line\tkm\tgdzie\nA\t-0.5\t{from}\nA\t13.916\t{to}\n");
        for flags in [
            "--position-column gdzie",
            "--lat-column gdzie --lon-column gdzie",
        ] {
            assert_eq!(plan(&text, flags), wanted, "{form}");
        }
    }
    let feature = |km: f64, lon: f64| json!({"properties": {"ligne": "A", "km": km}, "geometry": {"type": "Point", "coordinates": [lon, 52, 9]}});
    let text = json!({"features": [feature(-0.5, -5.5), feature(13.916, -5.3)]}).to_string();
    assert_eq!(plan(&text, "--line-column ligne"), wanted);
    lab.write("p", text.replace("Point", "LineString"));
    lab.sh("erec plan p --out b --line-column ligne")
        .fails("feature 2, \"geometry\"");
}

#[test]
fn a_cell_list_gives_only_the_gsm_cells_of_the_network() {
    let lab = Lab::new();
    let plan = format!("erec plan {POINTS} --cells c.csv --out a --force");
    let own = "radio,mcc,net,area,cell,lon,lat\nGSM,204,21,100,1,5.1,52.3\nLTE,204,21,100,9999999,5.2,52.3\n";
    lab.write("c.csv", own);
    lab.sh(&plan).exits(0).warns("not GSM: row 3");
    assert!(lab.read("a/network.toml").contains("mcc = \"204\""));
    lab.write("c.csv", format!("{own}GSM,262,10,100,1,5.3,52.3\n"));
    lab.sh(&plan).fails("204-21, 262-10");
    let run = lab.sh(&format!("{plan} --mcc 204 --mnc 21")).exits(0);
    run.warns("another network: row 4");
    lab.sh(&format!("{plan} --mcc 228 --mnc 06"))
        .fails("no GSM cell");

    lab.write("c.csv", "Gebiet;Zelle;Ort\n100;1;52.3, 5.1\n");
    let flags = "--lac-column Gebiet --ci-column Zelle --cell-position-column Ort";
    lab.sh(&format!("{plan} {flags}")).exits(0);
}

#[test]
fn every_bad_row_of_both_files_is_named_in_one_run() {
    let lab = Lab::new();
    lab.write(
        "p.csv",
        "line,km,lat,lon,code\nA,x,52,5\nA,1,52,5,#REF!\nA,2,52,5,\"B\nA,3,52,y\n",
    );
    lab.write("c.csv", "cell,lat,lon\n7,52,5\n");
    (lab.sh("erec plan p.csv --cells c.csv --out a")
        .fails("c.csv: row 2"))
    .warns("p.csv: row 2, column B")
    .warns("row 3, column E: \"#REF!\" is a formula")
    .warns("row 4, column E: a quote opens")
    .warns("row 5, column D");
}

#[test]
fn a_row_of_data_is_not_taken_for_the_header() {
    let lab = Lab::new();
    let rows = "AAA,1,0,52.0,5.0\nLON,1,7,52.0,5.1\n";
    lab.write("p.csv", format!("Station,Route,PK,Y,X\n{rows}"));
    let run = lab
        .sh("erec plan p.csv --out a")
        .fails("row 1 has \"Station\"");
    run.warns("--line-column, --km-column, --lat-column, --lon-column");
    lab.write("p.csv", rows);
    lab.sh("erec plan p.csv --out a")
        .fails("row 1 has \"AAA\"")
        .warns("looks like data");
}

#[test]
fn likely_slips_get_a_warning() {
    let lab = Lab::new();
    for (text, warning) in [
        (
            &b"\nA,0,5,52\nA,6.8,5.1,52\nA,13.7,5.2,52"[..],
            "seem to be swapped",
        ),
        (b"\nA,0,52,5\nA,7,52,5.1\nA,140,52,5.2", "check their km"),
        (
            b"\nA,0,52,5\nA,7,52,5.1\nA,1.4,52,5.2\nA,21,52,5.3",
            "rows 2 and 4",
        ),
        (
            b"\nA,0,52,5\nA,7,52,5.1\nA,4.1,52,5.2\nA,21,52,5.3",
            "out of order",
        ),
        (
            b",Station code\nA,0,52,5,X",
            "add --code-column \"Station code\"",
        ),
        (b",contoller\nA,0,52,5,X", "--controller-column"),
        (b",name\nA,0,52,5,K\xF6ln", "not UTF-8"),
    ] {
        lab.write("p.csv", [b"line,km,lat,lon", text].concat());
        lab.sh("erec plan p.csv --out a --force")
            .exits(0)
            .warns(warning);
    }
}
