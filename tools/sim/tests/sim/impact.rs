//! Studies of small railways, whose figures can be worked out by hand.

use std::{fmt::Write, fs, path::Path};

use erec::{
    Options,
    unstable::{datafill::Datafill, open_datafill},
};
use erec_sim::impact::{Cause, Conditions, Error, Impact, Study, Traffic};
use rayon::ThreadPoolBuilder;

const CORRECT: Conditions = Conditions {
    loss: 0.0,
    validation: false,
};

fn traffic(trains: u32, incidents: u64) -> Traffic {
    Traffic {
        trains,
        incidents,
        seed: 7,
    }
}

fn example(name: &str) -> Datafill {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../gcr-data");
    Datafill::load(&examples.join(name)).unwrap()
}

fn parse(text: &str) -> Datafill {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    Datafill::load(file.path()).unwrap()
}

/// Lines A and B, with sectors 1 and 2, side by side through the cells 1-1 to 1-`cells`.
/// The areas from cell 1-N are 100N0, 100N1 and 100N2.
fn parallel(cells: u32) -> String {
    let mut text = String::from("[network]\nmcc = 204\nmnc = 21\n");
    for cell in 1..=cells {
        let near = ((cell - 1).max(1)..=cells.min(cell + 1)).map(|it| format!("1-{it}"));
        let near = Vec::from_iter(near);
        let lines = "lines = [\"A\", \"B\"]\nline_sectors = { A = 1, B = 2 }";
        _ = writeln!(
            text,
            "[[cell]]\nid = \"1-{cell}\"\nneighbours = {near:?}\n{lines}"
        );
        for sector in 0..3 {
            let area = 10_000 + 10 * cell + sector;
            _ = writeln!(text, "[[call]]\ngroup = 299\norigins = [\"1-{cell}\"]");
            _ = writeln!(text, "sector = {sector}\narea = {area}\ncells = {near:?}");
        }
    }
    text
}

fn changed(text: &str, from: &str, to: &str) -> Datafill {
    assert!(text.contains(from), "{from}");
    parse(&text.replacen(from, to, 1))
}

fn with_study<T>(datafill: &Datafill, work: impl FnOnce(Study<'_>) -> T) -> Result<T, Error> {
    let register = open_datafill(&Options::new(), datafill).unwrap();
    Study::new(datafill, &register).map(work)
}

fn run(datafill: &Datafill, traffic: Traffic, conditions: Conditions) -> Impact {
    with_study(datafill, |study| {
        study.run(traffic, conditions, &[]).unwrap()
    })
    .unwrap()
}

/// The cause, and the cells of the caller and the train, of each case.
fn cases(impact: &Impact) -> Vec<(Cause, String)> {
    let cases = impact.cases.iter();
    let cases = cases.map(|it| (it.cause, format!("{} {}", it.caller.cell, it.train.cell)));
    let mut cases = Vec::from_iter(cases);
    cases.sort();
    cases
}

#[track_caller]
fn assert_about(count: u64, expected: f64) {
    let deviation = (count as f64 - expected).abs();
    assert!(deviation < 4.0 * expected.sqrt(), "{count}, not {expected}");
}

#[test]
fn in_one_cell_rec_stops_all_and_erec_the_callers_line() {
    let impact = run(&parse(&parallel(1)), traffic(21, 500), CORRECT);
    assert_eq!(impact.rec.stopped, 20 * 500);
    assert_about(impact.erec.stopped, 10.0 * 500.0);
    assert_eq!(impact.erec.stopped, impact.rec.at_risk());
    assert_eq!((impact.erec.needless, impact.erec.endangered), (0, 0));
    let spared = impact.rec.stopped - impact.erec.stopped;
    assert_eq!(impact.saved(&impact.erec), spared as i64);
}

#[test]
fn trains_are_spread_evenly() {
    let impact = run(&parse(&parallel(50)), traffic(101, 4000), CORRECT);
    // Of the 50 × 50 pairs of cells, 148 are the same or neighbours.
    let near = 100.0 * 4000.0 * 148.0 / 2500.0;
    assert_about(impact.rec.stopped, near);
    assert_about(impact.erec.stopped, near / 2.0);
}

#[test]
fn a_lone_train_stops_nobody() {
    let impact = run(&parse(&parallel(1)), traffic(1, 50), CORRECT);
    assert_eq!((impact.rec, impact.erec), Default::default());
}

#[test]
fn correct_sectors_endanger_nobody_at_the_junction() {
    for validation in [false, true] {
        let conditions = Conditions {
            loss: 0.0,
            validation,
        };
        let impact = run(&example("junction"), traffic(60, 1000), conditions);
        assert_eq!((impact.rec.endangered, impact.erec.endangered), (0, 0));
        assert!(impact.erec.at_risk() > 5000 && impact.saved(&impact.erec) > 1000);
    }
}

#[test]
fn a_neighbour_that_a_sectors_call_lacks_endangers_only_with_erec() {
    let whole = "area = 10021\ncells = [\"1-1\", \"1-2\", \"1-3\"]";
    let datafill = changed(&parallel(3), whole, &whole.replace(", \"1-3\"", ""));
    let impact = run(&datafill, traffic(13, 1200), CORRECT);
    assert_eq!(cases(&impact), [(Cause::OutsideArea, "1-2 1-3".into())]);
    assert_eq!(impact.rec.endangered, 0);
    assert_eq!(impact.cases[0].line, "A");
    assert_eq!(impact.cases[0].times, impact.erec.endangered);
    assert_about(impact.erec.endangered, 1200.0 / 6.0 * 12.0 / 6.0);
}

#[test]
fn a_line_that_changes_its_digit_is_deaf_both_ways() {
    let datafill = changed(&parallel(2), "A = 1, B = 2", "A = 1, B = 0");
    assert_eq!(cases(&run(&datafill, traffic(9, 200), CORRECT)), []);
    let datafill = changed(&parallel(2), "A = 1, B = 2", "A = 2, B = 2");
    assert_eq!(
        cases(&run(&datafill, traffic(9, 200), CORRECT)),
        ["1-1 1-2", "1-2 1-1"].map(|cells| (Cause::Deaf, cells.into()))
    );
}

/// O-3151 §5.1, note 3.
#[test]
fn table_2_has_a_deaf_train_that_its_note_mends() {
    let deaf = |name| {
        let mut cases = cases(&run(&example(name), traffic(30, 500), CORRECT));
        cases.retain(|(cause, _)| *cause != Cause::NoCall);
        cases
    };
    assert_eq!(deaf("o3151"), [(Cause::Deaf, "1-4 1-3".into())]);
    assert_eq!(deaf("o3151-note3"), []);
}

#[test]
fn a_cell_without_a_call_endangers_with_rec_too_unless_it_is_retired() {
    let text = parallel(1) + "[[cell]]\nid = \"1-9\"\nlines = [\"A\"]\n";
    let impact = run(&parse(&text), traffic(9, 200), CORRECT);
    assert_eq!(cases(&impact), [(Cause::NoCall, "1-9 1-9".into())]);
    assert_eq!(impact.rec.endangered, impact.erec.endangered);
    assert_about(impact.erec.calls_refused, 200.0 / 3.0);

    let retired = changed(&text, "mnc = 21", "mnc = 21\nretired_cells = [\"1-9\"]");
    assert_eq!(
        run(&retired, traffic(9, 200), CORRECT).erec.calls_refused,
        0
    );
}

#[test]
fn danger_grows_with_loss_and_validation_lessens_it() {
    let junction = example("junction");
    let sweep = |study: Study<'_>| study.run(traffic(20, 1500), CORRECT, &Conditions::sweep());
    let impact = with_study(&junction, sweep).unwrap().unwrap();
    let column = |validation| {
        let rows = impact.others.iter();
        let rows = rows.filter(|(conditions, _)| conditions.validation == validation);
        Vec::from_iter(rows.map(|(_, counts)| counts.endangered))
    };
    let (without, with) = (column(false), column(true));
    assert_eq!((without[0], with[0]), (0, 0));
    assert!(
        without.is_sorted() && with.is_sorted(),
        "{without:?} {with:?}"
    );
    // A page cannot tell a train that it has the other line's sector.
    assert!(0 < with[6] && with[6] < without[6], "{without:?} {with:?}");
    for (_, counts) in &impact.others {
        assert_eq!(counts.at_risk(), impact.rec.at_risk(), "the same incidents");
    }

    let (conditions, counts) = impact.others[13];
    let alone = run(&junction, traffic(20, 1500), conditions);
    assert_eq!(alone.erec, counts);
    let causes = Vec::from_iter(alone.causes());
    assert_eq!(causes, [(Cause::LostUpdate, counts.endangered)]);
}

#[test]
fn the_seed_decides_and_the_threads_do_not() {
    let junction = example("junction");
    let on = |threads, seed| {
        let conditions = Conditions {
            loss: 0.3,
            validation: true,
        };
        let traffic = Traffic {
            seed,
            ..traffic(30, 400)
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        (pool.unwrap()).install(|| run(&junction, traffic, conditions))
    };
    let one = on(1, 1);
    assert!(one.cases.len() > 1);
    assert_eq!(on(2, 1), one);
    assert_eq!(on(7, 1), one);
    assert_ne!(on(1, 2).rec, one.rec);
}

#[test]
fn sectors_are_not_guessed_among_several_lines() {
    let datafill = changed(&parallel(1), "line_sectors = { A = 1, B = 2 }", "");
    let unknown = Error::UnknownSectors("1-1".parse().unwrap());
    assert_eq!(with_study(&datafill, |_| ()), Err(unknown));
}

#[test]
fn what_cannot_be_played_is_refused() {
    let datafill = parse(&parallel(1));
    let refusal = |traffic, loss| {
        let conditions = Conditions { loss, ..CORRECT };
        with_study(&datafill, |study| study.run(traffic, conditions, &[]).err()).unwrap()
    };
    assert_eq!(refusal(traffic(0, 1), 0.0), Some(Error::OutOfRange));
    assert_eq!(refusal(traffic(1, 0), 0.0), Some(Error::OutOfRange));
    assert_eq!(refusal(traffic(1, 1), f64::NAN), Some(Error::OutOfRange));
    let huge = traffic(1_000_000, 1_000_000);
    assert_eq!(refusal(huge, 0.0), Some(Error::TooMuch(2e12)));

    let retired = "mnc = 21\nretired_cells = [\"1-1\"]";
    let empty = changed(&parallel(1), "mnc = 21", retired);
    // It is in service for as long as it has its call.
    assert_eq!(with_study(&empty, |_| ()), Ok(()));
    let mut empty = empty;
    empty.calls.iter_mut().for_each(|call| call.origins.clear());
    assert_eq!(with_study(&empty, |_| ()), Err(Error::NoTrack));
}
