//! What the page is given. `tools/browser/tests` opens it.

use erec_node::codec::SectorList;
use erec_sim::{
    page,
    scenario::{Scenario, Train},
    trace::*,
};
use serde_json::{Value, json};

const NAME: &str = "</script><b>\"A\" & B";

fn step(at_ms: u64, kind: StepKind, label: &str, cell: &str) -> Step {
    Step {
        at_ms,
        arrives_ms: Some(at_ms),
        from: 0,
        to: 0,
        kind,
        label: label.into(),
        octets: vec![0x0a, 0xff],
        cell: cell.parse().ok(),
    }
}

/// The page, and the data in it.
fn render(steps: impl IntoIterator<Item = Step>) -> (String, Value) {
    let scenario = Scenario {
        trains: vec![Train::new(NAME, "1-1".parse().unwrap(), None)],
        ..Scenario::default()
    };
    let (kind, name) = (ActorKind::Train, NAME.into());
    let run = Run {
        ended_ms: 9000,
        actors: vec![Actor { kind, name }],
        steps: steps.into_iter().collect(),
        expectations: vec![Verdict {
            line: 3,
            failures: vec![NAME.into()],
        }],
        ..Run::default()
    };
    let html = page::render(NAME, &scenario, &run).unwrap();
    let (_, data) = html.split_once(r#"id="page-data">"#).unwrap();
    let data = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    (html, data)
}

#[test]
fn names_stay_text() {
    let (html, data) = render([step(0, StepKind::Note, NAME, "")]);
    assert!(!html.contains("<b>"));
    assert_eq!(data["lanes"][0]["name"], NAME);
    assert_eq!(data["steps"][0][5], NAME);
}

#[test]
fn a_lane_has_a_span_for_each_cell_and_mode() {
    let standby = StepKind::Mode(Mode::Standby, SectorList::default());
    let (_, data) = render([
        step(0, standby, "", "1-1"),
        step(4000, StepKind::Move, "", "1-2"),
        step(5000, standby, "", "1-2"),
    ]);
    let cells = json!([[0, 4000, "cell", "1-1"], [4000, 9000, "cell", "1-2"]]);
    let modes = json!([[0, 9000, "standby", "Standby"]]);
    assert_eq!(data["lanes"][0]["bands"], json!([cells, modes, []]));
}

#[test]
fn a_run_that_is_too_long_loses_its_repeats_and_says_so() {
    let reports = (0..100_001).map(|at| step(at, StepKind::Position, "sector 7", "1-1"));
    let (html, data) = render(reports.chain([step(200_000, StepKind::Event, "last", "1-1")]));
    assert_eq!(data["steps"][1][5], "last");
    assert!(html.contains("leaves out 100000 steps"));
}
