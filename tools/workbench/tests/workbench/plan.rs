//! Planned networks, tried with trains.

use std::{collections::BTreeSet, path::Path};

use erec::{
    Options as RegisterOptions, Plmn, Request, Service,
    unstable::{
        datafill::{Cell, Datafill},
        open_datafill,
    },
};
use erec_railway::{Compiled, Railway};
use erec_workbench::{
    plan::{Columns, Kept, Options, Plan, Point, Site, plan, read_points},
    safety, write,
};
use fastrand::Rng;
use proptest::prelude::*;

fn options(spacing_km: f64) -> Options {
    Options {
        plmn: Plmn::new(204, 21).ok(),
        mnc_digits: 2,
        spacing_km,
        cells: None,
        spare_junctions: false,
        keep: Kept::default(),
    }
}

fn point(line: usize, km: f64, code: &str, position: (f64, f64)) -> Point {
    Point {
        row: 2,
        line: line.to_string(),
        km,
        code: code.into(),
        name: String::new(),
        position: Some(position),
        controller: String::new(),
    }
}

fn digits(cell: &Cell, line: &str) -> Vec<u32> {
    let own = cell.line_sectors.iter().filter(|(name, _)| name == line);
    own.map(|(_, digit)| digit.get().into()).collect()
}

/// The one that a train dials.
fn digit(cell: &Cell, line: &str) -> u32 {
    digits(cell, line).first().copied().unwrap_or(0)
}

fn dangers(datafill: &Datafill) -> usize {
    let compiled = Compiled::new(datafill, None).unwrap();
    Railway::new(&compiled).dangers().count()
}

/// Checks a plan, and calls from a train on every line of every cell. Returns the
/// datafill, and how many trains on other lines the calls spared.
fn try_out(plan: &Plan) -> (Datafill, usize) {
    let datafill = write::load(&plan.files).unwrap();
    let findings = safety::check(&datafill)
        .into_iter()
        .map(|hazard| hazard.finding.to_string());
    assert_eq!(Vec::from_iter(findings), [""; 0]);
    assert_eq!(dangers(&datafill), 0);
    let gcr = open_datafill(&RegisterOptions::new(), &datafill).unwrap();
    let (mut reader, mut spared) = (gcr.reader(), 0);
    for origin in &datafill.cells {
        let near = origin.neighbours.iter().map(|&cell| &datafill.cells[cell]);
        let near = Vec::from_iter(near.chain([origin]));
        for line in &origin.lines {
            for dialled in [
                1000 * digit(origin, line) + 299,
                1000 * digit(origin, line) + 599,
                200,
            ] {
                let request = Request::dialled(origin.id, Service::Vgcs, dialled).skip_vlr();
                let decision = reader.resolve(&request, 0);
                let area = decision.area().unwrap();
                let notified = area.reference().value() / 1000 % 10;
                for (cell, other) in near
                    .iter()
                    .flat_map(|cell| cell.lines.iter().map(move |line| (cell, line)))
                {
                    let joins = notified == 0
                        || digit(cell, other) == 0
                        || digits(cell, other).contains(&notified);
                    let stops = joins && area.cells().contains(&cell.id);
                    assert!(
                        stops || other != line,
                        "{dialled} from {} misses {}",
                        origin.id,
                        cell.id
                    );
                    spared += usize::from(!stops);
                }
            }
        }
    }
    (datafill, spared)
}

/// Lines among 30 places. At most of those that they share they meet; at the others they only pass.
fn tangle(rng: &mut Rng, lines: usize) -> Vec<Point> {
    let places = Vec::from_iter((0..30).map(|_| place(rng)));
    let mut points = Vec::new();
    for line in 0..lines {
        for stop in 0..rng.u8(1..5) {
            let at = rng.usize(..places.len());
            let code = if rng.u8(..4) == 0 {
                String::new()
            } else {
                at.to_string()
            };
            points.push(point(line, 40.0 * f64::from(stop), &code, places[at]));
        }
    }
    points
}

fn place(rng: &mut Rng) -> (f64, f64) {
    (52.0 + 0.3 * rng.f64(), 5.0 + 0.5 * rng.f64())
}

/// Some share a mast, and some track is out of their reach.
fn sites(rng: &mut Rng, points: &[Point]) -> Vec<Site> {
    let site = |ci| Site {
        id: erec::CellId::new(1 + ci % 2, ci).unwrap(),
        name: String::new(),
        position: match ci % 3 {
            0 => points[rng.usize(..points.len())].position.unwrap(),
            _ => place(rng),
        },
    };
    (0..20).map(site).collect()
}

fn keeping(old: &Datafill, options: &Options) -> Options {
    Options {
        keep: Kept::new(old),
        ..options.clone()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn plans_of_random_networks_have_no_danger(seed: u64, lines in 1..16_usize, own_cells: bool) {
        let mut rng = Rng::with_seed(seed);
        let mut points = tangle(&mut rng, lines);
        let mut options = options(rng.u8(5..13).into());
        options.cells = own_cells.then(|| sites(&mut rng, &points));
        let planned = plan(&points, &options).unwrap();
        try_out(&planned);
        rng.shuffle(&mut points);
        prop_assert_eq!(plan(&points, &options).unwrap().files, planned.files);
    }

    #[test]
    fn keep_moves_nothing_that_need_not_move(seed: u64, lines in 2..10_usize, own_cells: bool) {
        let mut rng = Rng::with_seed(seed);
        let mut points = tangle(&mut rng, lines);
        // The first line comes later, and with it the first controller and the first cell.
        for point in &mut points {
            point.controller = format!("Desk {}", point.line);
        }
        let before = Vec::from_iter(points.iter().filter(|point| point.line != "0").cloned());
        let mut options = options(8.0);
        let all_sites = sites(&mut rng, &before);
        options.cells = own_cells.then(|| all_sites[1..].to_vec());
        let first = plan(&before, &options).unwrap();
        let old = write::load(&first.files).unwrap();
        prop_assert_eq!(plan(&before, &keeping(&old, &options)).unwrap().files, first.files);

        options.cells = own_cells.then_some(all_sites);
        let (new, _) = try_out(&plan(&points, &keeping(&old, &options)).unwrap());
        let calls = |datafill: &Datafill| {
            let calls = datafill.calls.iter();
            let calls = calls.filter(|call| call.sector.is_none_or(|digit| digit.get() == 0));
            BTreeSet::from_iter(calls.map(|call| (call.reference.value(), datafill.cells[call.origins[0]].id)))
        };
        prop_assert!(calls(&old).is_subset(&calls(&new)));
        for was in &old.cells {
            let now = new.cells.iter().find(|cell| cell.id == was.id).unwrap();
            prop_assert_eq!(now.position, was.position);
            for line in &was.lines {
                // A digit goes only where it is not needed, or to or from another line of the cell.
                let (from, to) = (digit(was, line), digit(now, line));
                let has = |cell, wanted| was.lines.iter().any(|other| digit(cell, other) == wanted);
                prop_assert!(from == 0 || to == 0 || has(was, to) || has(now, from));
            }
        }
        for was in &old.dispatchers {
            for now in &new.dispatchers {
                prop_assert_eq!(now.name == was.name, now.number == was.number);
            }
        }
    }
}

/// Eleven lines from one place.
fn star(code: &str) -> Vec<Point> {
    let spoke = |line: usize| {
        let (north, east) = (line as f64 * std::f64::consts::TAU / 11.0).sin_cos();
        let end = (52.0 + 0.3 * north, 5.0 + 0.5 * east);
        [
            point(line, 0.0, code, (52.0, 5.0)),
            point(line, 34.0, "", end),
        ]
    };
    (0..11).flat_map(spoke).collect()
}

#[test]
fn the_tenth_line_in_a_cell_falls_back_to_sector_0() {
    let planned = plan(&star(""), &options(7.0)).unwrap();
    let [fallback] = &planned.fallbacks[..] else {
        panic!("{:?}", planned.fallbacks);
    };
    assert_eq!(fallback.lines.len(), 2);
    assert!(try_out(&planned).1 > 50);
    assert!(planned.notes[0].starts_with("no code is on two lines"));
}

#[test]
fn lines_that_meet_are_spared_only_on_request() {
    let mut options = options(7.0);
    try_out(&plan(&star("HUB"), &options).unwrap());
    options.spare_junctions = true;
    let datafill = write::load(&plan(&star("HUB"), &options).unwrap().files).unwrap();
    assert_eq!(datafill.cells[0].junctions[0].len(), 11);
    assert_eq!(datafill.cells[0].sectors.as_ref().unwrap().len(), 9);
    assert!(dangers(&datafill) > 0);
}

#[test]
fn lines_that_meet_out_of_reach_still_alert_each_other() {
    let points = [
        point(1, 0.0, "", (52.0, 5.0)),
        point(1, 14.0, "J", (52.0, 5.2)),
        point(2, 0.0, "J", (52.0, 5.2)),
        point(2, 14.0, "", (52.0, 5.4)),
    ];
    let site = |(ci, lon)| Site {
        id: erec::CellId::new(1, ci).unwrap(),
        name: String::new(),
        position: (52.0, lon),
    };
    let mut options = options(5.0);
    options.cells = Some([(1, 5.0), (2, 5.4)].map(site).into());
    let (datafill, spared) = try_out(&plan(&points, &options).unwrap());
    assert_eq!((datafill.cells[0].neighbours.len(), spared), (1, 0));
}

#[test]
fn a_line_gets_cells_at_the_spacing_also_across_the_antimeridian() {
    // 111 km.
    let line = [
        point(1, 0.0, "", (0.0, 179.5)),
        point(1, 111.0, "", (0.0, -179.5)),
    ];
    let planned = plan(&line, &options(10.0)).unwrap();
    let (datafill, _) = try_out(&planned);
    let neighbours = Vec::from_iter(datafill.cells.iter().map(|cell| cell.neighbours.len()));
    assert_eq!(neighbours, [1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1]);
    assert_eq!(planned.notes, [""; 0]);
}

#[test]
fn doubtful_positions_are_named() {
    let mut points = vec![
        point(1, 0.0, "A", (52.0, 5.0)),
        point(1, 1.0, "B", (52.5, 5.0)),
        point(2, 0.0, "A", (53.0, 5.0)),
        point(3, 0.0, "B", (0.0, 0.0)),
        point(4, 0.0, "C", (0.0, 0.0)),
    ];
    for (point, row) in points.iter_mut().zip(2..) {
        point.row = row;
        point.position.take_if(|_| row > 4);
    }
    let planned = plan(&points, &options(7.0)).unwrap();
    let wanted = [
        "code \"A\" is more than 3 km from row 2 in row 4: not joined",
        "left out for want of a position: row 6",
        "rows 2 and 3 are 56 km apart, but 1.0 km by chainage: check their positions",
        "no track leads out of cell 1-10 (A), so that a call there alerts no other cell: see whether points are missing",
    ];
    assert_eq!(planned.notes, wanted);
    assert_eq!((planned.lines, planned.junctions), (3, 1));
}

#[test]
#[ignore = "slow in the debug build; uses ../shared where that is"]
fn deutsche_bahn_is_planned_without_a_finding() {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/de_operating_points.csv");
    if !path.exists() {
        return eprintln!("skipped: there is no ../shared");
    }
    let points = read_points(&path, &Columns::default(), &mut Vec::new()).unwrap();
    let planned = plan(&points, &options(7.0)).unwrap();
    let (datafill, spared) = try_out(&planned);
    assert!(datafill.cells.len() > 3000 && spared > 0 && datafill.waivers.is_empty());
}

#[test]
fn a_cell_that_no_track_leaves_is_named() {
    let points = [
        point(1, 0.0, "", (52.0, 5.0)),
        point(1, 20.0, "", (52.18, 5.0)),
        point(2, 0.0, "LONE", (53.0, 5.0)),
    ];
    let notes = plan(&points, &options(7.0)).unwrap().notes;
    let [note] = &notes[..] else {
        panic!("{notes:?}");
    };
    assert!(
        note.starts_with("no track leads out of cell 1-4 (LONE),"),
        "{note}"
    );
}
