//! O-3151 §5.1 and its table 2.

use erec::{Gcr, Matched::*, Request, Service};

use crate::support::*;

/// Table 2: reference, cells and dispatchers.
const AREAS: [(u32, &str, &str); 9] = [
    (10010299, "1-0 1-1 1-2", "D1 D2"),
    (10017299, "1-0 1-1 1-2", "D1"),
    (10018299, "1-0 1-1 1-2", "D2"),
    (10020299, "1-1 1-2 1-3 1-5", "D1 D2"),
    (10027299, "1-1 1-2 1-3", "D1"),
    (10028299, "1-1 1-2 1-5", "D2"),
    (10030299, "1-2 1-3 1-4", "D1 D2"),
    (10037299, "1-2 1-3 1-4", "D1"),
    (10031299, "1-3 1-4 1-6", "D1"),
];

/// The area that answers 299, 1299 … 9299 in cells 1 to 4.
#[rustfmt::skip]
const ANSWERS: [(&str, [u32; 10]); 4] = [
    ("1-1", [10010, 10010, 10010, 10010, 10010, 10010, 10010, 10017, 10018, 10010]),
    ("1-2", [10020, 10020, 10020, 10020, 10020, 10020, 10020, 10027, 10028, 10020]),
    ("1-3", [10030, 10030, 10030, 10030, 10030, 10030, 10030, 10037, 10030, 10030]),
    ("1-4", [10031, 10031, 10031, 10031, 10031, 10031, 10031, 10031, 10031, 10031]),
];

fn check(gcr: &Gcr, from: &str, digit: u32, (reference, heard, called): (u32, &str, &str)) {
    let mut reader = gcr.reader();
    let decision = reader.resolve(&dial(from, digit * 1000 + 299), 0);
    assert_eq!(
        said(decision),
        reference.to_string(),
        "{digit}299 in {from}"
    );
    let area = decision.area().unwrap();
    assert_eq!((&*cells(area), &*dispatchers(area)), (heard, called));
    let step = match (from, reference / 1000 % 10) {
        ("1-4", _) => Plain,
        (_, 0) => Default,
        _ => Sector,
    };
    assert_eq!(decision.matched(), Some(step), "{digit}299 in {from}");
}

fn check_rows(gcr: &Gcr, rows: &[(&str, [u32; 10])]) {
    for (from, areas) in rows {
        for (digit, area) in (0..).zip(areas) {
            let expected = AREAS.into_iter().find(|row| row.0 == area * 1000 + 299);
            check(gcr, from, digit, expected.unwrap());
        }
    }
}

#[test]
fn all_40_answers_of_table_2() {
    check_rows(&Gcr::open(repository("gcr-data/o3151")).unwrap(), &ANSWERS);
}

#[test]
fn note_3_gives_every_call_in_cell_4_the_area_of_sector_7() {
    let gcr = Gcr::open(repository("gcr-data/o3151-note3")).unwrap();
    check_rows(&gcr, &ANSWERS[..3]);
    for digit in 0..10 {
        check(&gcr, "1-4", digit, (10047299, "1-3 1-4 1-6", "D1"));
    }
}

#[test]
fn the_last_attempt_fails_with_a_refusal() {
    let gcr = Gcr::open(repository("gcr-data/o3151")).unwrap();
    assert_eq!(ask(&gcr, dial("1-5", 7299)), "no_entry");
    assert_eq!(ask(&gcr, dial("1-2", 7599)), "no_entry");
    assert_eq!(ask(&gcr, dial("1-7", 7299)), "unknown_cell");
    assert_eq!(ask(&gcr, dial("204-21-1-2", 7299)), "10027299");
    assert_eq!(ask(&gcr, dial("204-22-1-2", 7299)), "unknown_cell");
}

#[test]
fn only_four_digits_that_end_in_299_or_599_are_split() {
    let more = entry("1", 3200, &["1-2"], "") + &entry("2", 13299, &["1-2"], "");
    let gcr = open(&(standard() + &more + &entry("3", 7299, &["1-2"], "service = \"vbs\"")));
    assert_eq!(ask(&gcr, dial("1-4", 3599)), "10040599");
    assert_eq!(ask(&gcr, dial("1-2", 3200)), "13200");
    assert_eq!(ask(&gcr, dial("1-2", 4200)), "no_entry");
    assert_eq!(ask(&gcr, dial("1-2", 13299)), "213299");
    assert_eq!(ask(&gcr, dial("1-2", u32::MAX)), "malformed");
    let broadcast = Request::dialled(cell("1-2"), Service::Vbs, 7299);
    assert_eq!(ask(&gcr, broadcast.skip_vlr()), "37299");
}

#[test]
fn all_three_set_up_messages_carry_a_sector() {
    let gcr = open(&standard());
    for message in [
        SETUP_7299,
        "00312003535f8105f4123456780003907a",
        "00320003907a",
    ] {
        let bytes = hex(message);
        let request = Request::message(cell("1-2"), &bytes).skip_vlr();
        assert_eq!(ask(&gcr, request), "10027299");
    }
}
