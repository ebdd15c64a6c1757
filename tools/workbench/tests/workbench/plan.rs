//! Planned networks, tried with trains.

use std::path::Path;

use erec::{
    Options as RegisterOptions, Plmn, Request, Service,
    unstable::{
        datafill::{Cell, Datafill},
        open_datafill,
    },
};
use erec_workbench::{
    plan::{Columns, Options, Plan, Point, Site, plan, read_points},
    safety, write,
};
use fastrand::Rng;

fn options(spacing_km: f64) -> Options {
    Options {
        plmn: Plmn::new(204, 21).unwrap(),
        mnc_digits: 2,
        spacing_km,
        cells: None,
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

fn digit(cell: &Cell, line: &str) -> u32 {
    let found = cell.line_sectors.iter().find(|(name, _)| name == line);
    found.map_or(0, |(_, digit)| digit.get().into())
}

/// Checks a plan, and calls from a train on every line of every cell. Returns the
/// datafill, and how many trains on other lines the calls spared.
fn try_out(plan: &Plan) -> (Datafill, usize) {
    let datafill = write::load(&plan.files).unwrap();
    let findings = safety::check(&datafill)
        .into_iter()
        .map(|hazard| hazard.finding.to_string());
    assert_eq!(Vec::from_iter(findings), [""; 0]);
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
                    let joins = notified == 0 || [0, notified].contains(&digit(cell, other));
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

#[test]
fn tangled_networks_are_safe_with_synthetic_cells_and_with_given_ones() {
    let (mut rng, mut spared, mut fallbacks) = (Rng::with_seed(4), 0, 0);
    for round in 0..12 {
        let mut place = || (52.0 + 0.3 * rng.f64(), 5.0 + 0.5 * rng.f64());
        let places: Vec<_> = (0..30).map(|_| place()).collect();
        let mut points = Vec::new();
        for line in 0..2 + round {
            for stop in 0..rng.u8(1..5) {
                let at = rng.usize(..places.len());
                points.push(point(
                    line,
                    40.0 * f64::from(stop),
                    &at.to_string(),
                    places[at],
                ));
            }
        }
        let mut options = options(12.0);
        let sites = (0..20).map(|ci| Site {
            id: erec::CellId::new(1 + ci % 2, ci).unwrap(),
            name: String::new(),
            position: places[rng.usize(..places.len())],
        });
        options.cells = (round % 2 == 0).then(|| sites.collect());
        let planned = plan(&points, &options).unwrap();
        spared += try_out(&planned).1;
        fallbacks += planned.fallbacks.len();
        rng.shuffle(&mut points);
        assert_eq!(plan(&points, &options).unwrap().files, planned.files);
    }
    assert!(spared > 1000, "{spared} spared, {fallbacks} fallbacks");
}

#[test]
fn the_tenth_line_in_a_cell_falls_back_to_sector_0() {
    let spoke = |line: usize| {
        let (north, east) = (line as f64 * std::f64::consts::TAU / 11.0).sin_cos();
        let end = (52.0 + 0.3 * north, 5.0 + 0.5 * east);
        [
            point(line, 0.0, "HUB", (52.0, 5.0)),
            point(line, 34.0, "", end),
        ]
    };
    let planned = plan(&Vec::from_iter((0..11).flat_map(spoke)), &options(7.0)).unwrap();
    let [fallback] = &planned.fallbacks[..] else {
        panic!("{:?}", planned.fallbacks);
    };
    assert_eq!((&*fallback.name, fallback.lines.len()), ("HUB", 2));
    let (datafill, _) = try_out(&planned);
    assert_eq!(datafill.cells[0].sectors.as_ref().unwrap().len(), 9);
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
    let points = read_points(&path, &Columns::default()).unwrap();
    let planned = plan(&points, &options(7.0)).unwrap();
    let (datafill, spared) = try_out(&planned);
    assert!(datafill.cells.len() > 3000 && spared > 0 && datafill.waivers.is_empty());
    assert!(planned.fallbacks.iter().any(|cell| cell.name == "Köln Hbf"));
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
