//! The page of `erec simulate --html`: a timeline and a message sequence chart.

mod chart;
mod lanes;
mod table;

use erec_page::{Error, Page};
use serde::Serialize;

use crate::{
    scenario::Scenario,
    trace::{Refusal, Run, Verdict, Warning},
};
use table::Moment;

/// The kind of page that [`render`] writes.
pub const PAGE: Page = Page {
    generator: "erec simulate",
    body: include_str!("body.html"),
    style: include_str!("style.css"),
    scripts: &[
        include_str!("draw.js"),
        include_str!("chart.js"),
        include_str!("timeline.js"),
        include_str!("main.js"),
    ],
};

#[derive(Serialize)]
struct Values<'a> {
    title: &'a str,
    datafill: String,
    seed: u64,
    length: Moment,
    calls: Vec<table::Row<'a>>,
    refused: Vec<(Moment, &'a Refusal)>,
    warnings: &'a [Warning],
    expectations: &'a [Verdict],
    failed: usize,
    omitted: usize,
}

#[derive(Serialize)]
struct Data<'a> {
    end: u64,
    lanes: Vec<lanes::Lane>,
    actors: Vec<chart::Column<'a>>,
    steps: Vec<chart::Row<'a>>,
}

/// The page of a traced run. `name` is its title if the scenario has none.
///
/// # Errors
/// Only for a fault in the program.
pub fn render(name: &str, scenario: &Scenario, run: &Run) -> Result<String, Error> {
    let title = scenario.title.as_deref().unwrap_or(name);
    let data = Data {
        end: run.ended_ms.max(1),
        lanes: lanes::of(scenario, run),
        actors: chart::columns(run),
        steps: chart::rows(run),
    };
    let verdicts = run.expectations.iter();
    let values = Values {
        title,
        datafill: scenario.datafill.display().to_string(),
        seed: scenario.seed,
        length: run.ended_ms.into(),
        calls: table::rows(run),
        refused: Vec::from_iter(
            run.refused
                .iter()
                .map(|it| (it.pressed_ms.unwrap_or(it.at_ms).into(), it)),
        ),
        warnings: &run.warnings,
        expectations: &run.expectations,
        failed: verdicts.filter(|it| !it.failures.is_empty()).count(),
        omitted: run.steps.len() - data.steps.len(),
    };
    PAGE.render(title, &values, &data)
}
