//! `erec report`. The page itself is tested in `tools/browser`.

use crate::support::{Lab, encodings};

const REPORT: &str = "erec report gcr-data/o3151 --out";

#[test]
fn it_replaces_an_earlier_report_but_no_other_file() {
    let lab = Lab::new();
    lab.sh("erec report gcr-data/border --out new/page.html")
        .exits(0);
    let run = lab.sh(&format!("{REPORT} new/page.html"));
    run.exits(0).says("wrote new/page.html: 7 cells, 9 calls");
    assert!(lab.read("new/page.html").contains("10027299"));

    lab.write("mine.html", "<!doctype html><p>mine");
    lab.sh(&format!("{REPORT} mine.html")).fails("--force");
    assert_eq!(lab.read("mine.html"), "<!doctype html><p>mine");
    lab.sh(&format!("{REPORT} mine.html --force")).exits(0);
    assert_eq!(lab.read("mine.html"), lab.read("new/page.html"));
}

#[test]
fn it_never_spoils_the_datafill() {
    let lab = Lab::new();
    let before = lab.read("gcr-data/o3151/datafill.toml");
    lab.sh("ln -s gcr-data/o3151/datafill.toml link.html")
        .exits(0);
    lab.sh(&format!("{REPORT} link.html --force"))
        .fails("is an input");
    lab.sh(&format!("{REPORT} gcr-data/o3151/page.TOML"))
        .fails(".html");
    lab.sh(&format!("{REPORT} gcr-data --force"))
        .fails("not a regular file");
    assert_eq!(lab.read("gcr-data/o3151/datafill.toml"), before);
}

#[test]
fn a_datafill_that_does_not_load_gives_no_page() {
    let lab = Lab::new();
    lab.write("bad.toml", "[network");
    lab.sh("erec report bad.toml --out page.html")
        .fails("syntax");
    lab.sh("erec report nowhere --out page.html")
        .fails("not-found");
    lab.sh(&format!("{REPORT} page.html --msc north"))
        .fails("unknown-msc");
    assert!(!lab.path("page.html").exists());
}

#[test]
fn the_page_is_the_same_however_the_datafill_was_saved() {
    let lab = Lab::new();
    let text = lab.read("gcr-data/o3151/datafill.toml");
    let text = text.replace("id = \"1-2\"", "id = \"1-2\"\nname = \"Süd\"");
    let mut first = None;
    for (encoding, bytes) in encodings(&text) {
        lab.write("saved.toml", bytes);
        lab.sh("erec report saved.toml --out page.html").exits(0);
        let page = lab.read("page.html");
        assert!(page.contains("Süd"), "{encoding}");
        assert!(*first.get_or_insert(page.clone()) == page, "{encoding}");
    }
}

#[test]
fn it_says_when_plan_has_laid_the_cells() {
    let lab = Lab::new();
    lab.write(
        "points.csv",
        "line,km,name,lat,lon\nA,0,West,52,5\nA,7,East,52,5.1\n",
    );
    lab.write("cells.csv", "id,lat,lon\n1-1,52,5\n1-2,52,5.1\n");
    for (flags, is_synthetic) in [("--out laid", true), ("--cells cells.csv --out own", false)] {
        lab.sh(&format!("erec plan points.csv {flags}")).exits(0);
        let folder = flags.rsplit(' ').next().unwrap();
        lab.sh(&format!("erec report {folder} --out page.html"))
            .exits(0);
        assert_eq!(
            lab.read("page.html").contains("The cells are synthetic"),
            is_synthetic
        );
    }
}
