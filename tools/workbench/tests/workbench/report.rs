//! What the report's page is given. `tools/browser` tests what it shows.

use std::collections::BTreeSet;

use erec::{
    Options, Request, Service,
    unstable::{
        datafill::{Datafill, SourceFile, Sources},
        open_datafill,
    },
};
use erec_capacity::synthetic::{Network, Size};
use erec_railway::{Cause, Compiled, Railway};
use erec_workbench::report::Report;
use serde_json::{Value, from_value, json};

const TABLE_2: &str = include_str!("../../../../gcr-data/o3151/datafill.toml");
const FORK: &str = include_str!("report-fork.toml");

fn parse(text: &str) -> Datafill {
    Datafill::parse(Sources::new(vec![SourceFile::new(
        "a.toml", "a.toml", text,
    )]))
    .unwrap()
}

fn data(datafill: &Datafill, msc: Option<&str>) -> Value {
    let html = Report::new(datafill, msc).unwrap().html;
    let (_, json) = html.split_once(r#"id="page-data">"#).unwrap();
    serde_json::from_str(json.split_once("</script>").unwrap().0).unwrap()
}

/// The call and the treatment that a caller gets.
fn answer(data: &Value, caller: usize, cell: usize, number: u32) -> Option<(&Value, &Value)> {
    let answers = data["answers"]["by_caller"][caller][cell].clone();
    let answers: Vec<(u32, u32, Option<usize>, usize)> = from_value(answers).unwrap();
    let mut answers = answers.into_iter();
    let (.., call, treatment) =
        answers.find(|it| it.0 == number % 1000 && it.1 >> (number / 1000) & 1 == 1)?;
    let call = &data["calls"][call.unwrap_or(usize::MAX)];
    Some((call, &data["answers"]["treatments"][treatment]))
}

/// The field `key` of each item of `list` that `indices` names.
fn pick(list: &Value, indices: &Value, key: &str) -> Vec<String> {
    let indices: Vec<usize> = from_value(indices.clone()).unwrap();
    let field = |index: usize| list[index][key].as_str().unwrap().into();
    indices.into_iter().map(field).collect()
}

#[test]
fn every_answer_is_the_registers() {
    let datafill = Network::new(Size::of(200), 7).with_rules(60).datafill();
    let data = data(&datafill, None);
    let mut reader = open_datafill(&Options::new(), &datafill).unwrap().reader();
    let home = erec::Identity::Imsi("204211234567890".parse().unwrap());
    let numbers = (0..10).flat_map(|digit| [299, 599].map(|group| 1000 * digit + group));
    let mut ruled = 0;
    for number in numbers.chain([200, 500]) {
        for (index, cell) in datafill.cells.iter().enumerate() {
            let request = Request::dialled(cell.id, Service::Vgcs, number);
            let decision = reader.resolve(&request.caller(home).skip_vlr(), 0);
            let shown = answer(&data, 0, index, number);
            assert_eq!(shown.is_some(), decision.area().is_some());
            let Some(((call, treatment), area)) = shown.zip(decision.area()) else {
                continue;
            };
            assert_eq!(call["reference"], area.reference().to_string());
            assert_eq!(treatment["step"], decision.matched().unwrap().name());
            let cells = Vec::from_iter(area.cells().iter().map(ToString::to_string));
            assert_eq!(pick(&data["cells"], &call["cells"], "id"), cells);
            let names = Vec::from_iter(area.dispatchers().iter().map(|it| it.name()));
            assert_eq!(
                pick(&data["dispatchers"], &treatment["dispatchers"], "name"),
                names
            );
            let names = Vec::from_iter(area.rules().iter().map(|it| it.name()));
            assert_eq!(pick(&data["rules"], &treatment["rules"], "name"), names);
            ruled += names.len();
        }
    }
    assert!(ruled > 0);
}

#[test]
fn home_is_the_network_of_the_msc_that_answers() {
    let border = include_str!("../../../../gcr-data/border/datafill.toml");
    let rule =
        "[[rule]]\nname = 'guest'\nwhen = { imsi = 'roaming' }\nthen = { frmcs_group = 'g' }";
    let datafill = parse(&format!("{border}\n{rule}"));
    for (msc, anchor) in [("west", Value::Null), ("east", json!("west"))] {
        let data = data(&datafill, Some(msc));
        assert_eq!(data["answers"]["callers"], json!(["home", "roaming"]));
        let [home, roaming] = [0, 1].map(|caller| answer(&data, caller, 2, 299).unwrap().1);
        assert_eq!(
            [home, roaming].map(|it| it["rules"].clone()),
            [json!([]), json!([0])]
        );
        assert_eq!(home["anchor"], anchor);
    }
}

#[test]
fn the_track_has_its_lines_sectors_and_junctions() {
    let expected = json!({
        "named": true,
        "lines": ["Main", "Branch", "Metro"],
        "stretches": [
            [0, 0, [], []],
            [1, 0, [1], [1, 2]],
            [1, 1, [2], [2]],
            [1, 2, [3], [3]],
            [2, 0, [], []],
            [3, 1, [], []],
        ],
        "junctions": [[1, 2]],
        "links": [[0, 1, [0]], [1, 2, [0]], [1, 3, [1]]],
        "guessed_lines": [],
        "guessed_sectors": [],
    });
    assert_eq!(data(&parse(FORK), None)["track"], expected);
}

#[test]
fn the_misses_are_the_models_dangers() {
    let mut joined = Network::new(Size::of(200), 7).with_rules(60).datafill();
    for cell in joined.cells.iter_mut().filter(|cell| cell.lines.len() > 1) {
        cell.junctions = vec![cell.lines.clone()];
    }
    let mut causes = BTreeSet::new();
    for datafill in [parse(FORK), parse(TABLE_2), joined] {
        let compiled = Compiled::new(&datafill, None).unwrap();
        let railway = Railway::new(&compiled);
        let expected = BTreeSet::from_iter(railway.dangers().map(|it| {
            causes.insert(it.cause);
            let cause = match it.cause {
                Cause::NoCall => "no_call",
                Cause::OutsideArea => "outside_area",
                Cause::Deaf => "deaf",
                Cause::NoController => "no_controller",
            };
            let alarm = it.alarm;
            json!([alarm.stretch, alarm.group, alarm.call, cause, it.train]).to_string()
        }));
        let (data, mut shown) = (data(&datafill, None), BTreeSet::new());
        for miss in data["misses"].as_array().unwrap() {
            let by_cause: Vec<(String, Vec<usize>)> = from_value(miss["trains"].clone()).unwrap();
            for caller in miss["callers"].as_array().unwrap() {
                for (cause, trains) in &by_cause {
                    let one = |train| json!([caller, miss["group"], miss["call"], cause, train]);
                    shown.extend(trains.iter().map(|train| one(train).to_string()));
                }
            }
        }
        assert_eq!(shown, expected);
    }
    assert_eq!(causes.len(), 4);
}

fn points(data: &Value) -> Vec<[f64; 2]> {
    from_value(data["layout"]["points"].clone()).unwrap()
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[track_caller]
fn assert_apart(points: &[[f64; 2]], least: f64) {
    for (index, &a) in points.iter().enumerate() {
        for &b in &points[..index] {
            assert!(distance(a, b) >= least, "{a:?} and {b:?}");
        }
    }
}

/// One cell for each item, with those lines in its table.
fn cells(extras: &[&str]) -> Datafill {
    let mut text = String::from("[network]\nmcc = 204\nmnc = 21\n");
    text += "[[call]]\ngroup = 200\norigins = []\ncells = ['1-0']\n";
    for (index, extra) in extras.iter().enumerate() {
        text += &format!("[[cell]]\nid = '1-{index}'\n{extra}\n");
    }
    parse(&text)
}

#[test]
fn table_2_is_drawn_as_a_line_with_a_branch() {
    let data = data(&parse(TABLE_2), None);
    let links = [[0, 1], [1, 2], [2, 3], [2, 5], [3, 4], [4, 6]];
    assert_eq!(data["layout"]["geographic"], false);
    assert_eq!(data["layout"]["inferred"], json!(links));
    let points = points(&data);
    assert_apart(&points, 0.9);
    assert!(
        links
            .iter()
            .all(|&[a, b]| distance(points[a], points[b]) < 1.2)
    );
    assert!(points[6][0] - points[0][0] > 4.5, "{points:?}");
}

#[test]
fn a_large_schematic_is_not_folded() {
    let mut datafill = Network::new(Size::of(900), 1).datafill();
    datafill
        .cells
        .iter_mut()
        .for_each(|cell| cell.position = None);
    let points = points(&data(&datafill, None));
    assert_apart(&points, 0.3);
    for (cell, &at) in datafill.cells.iter().zip(&points) {
        assert!(
            cell.neighbours
                .iter()
                .all(|&it| distance(at, points[it]) < 2.5)
        );
    }
}

#[test]
fn cells_without_coordinates_find_a_place_on_the_map() {
    let datafill = cells(&[
        "lat = 60\nlon = 10",
        "neighbours = ['1-0', '1-2']",
        "lat = 60\nlon = 10.18",
        "lat = 60\nlon = 10.18",
        "",
    ]);
    let data = data(&datafill, None);
    assert_eq!(data["layout"]["estimated"], json!([1, 4]));
    let points = points(&data);
    assert!((distance(points[0], points[2]) - 10.0).abs() < 0.05);
    assert!(
        [0, 2]
            .iter()
            .all(|&it| distance(points[1], points[it]) < 5.5)
    );
    assert_apart(&points, 0.9);
}

#[test]
fn cells_that_nothing_links_are_set_out_in_rows() {
    assert_eq!(points(&data(&cells(&[""]), None)).len(), 1);
    let points = points(&data(&cells(&[""; 100]), None));
    assert_apart(&points, 1.0);
    assert!(points.iter().all(|&it| distance(it, points[0]) < 25.0));
}

#[test]
fn the_page_grows_in_step_with_the_datafill() {
    let [small, large] = [200, 2000].map(|cells| {
        let datafill = Network::new(Size::of(cells), 1).datafill();
        data(&datafill, None).to_string().len()
    });
    assert!(large < 13 * small, "{small} and {large}");
}
