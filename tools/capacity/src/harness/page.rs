//! The results as a page for a dimensioning report.

use std::collections::BTreeMap;

use erec_page::Page;
use serde::Serialize;

use super::{
    Results, Section,
    channels::CellChannels,
    plot::{Axis, Plot, Series},
    sections,
    units::{duration, scaled},
};

/// The page of `erec bench --html`.
pub const PAGE: Page = Page {
    generator: "erec bench",
    body: include_str!("page.html"),
    style: include_str!("page.css"),
    scripts: &[],
};

/// Rows in the table of channels: every cell of a national network.
const MOST_CELLS: usize = 5000;

#[derive(Serialize)]
struct Values<'a> {
    name: &'a str,
    wrong: u64,
    optimised: bool,
    sections: Vec<Section>,
    /// By the `id` of their section.
    plots: BTreeMap<&'static str, Plot>,
}

/// The whole file. It also holds the results as JSON.
///
/// # Errors
/// The template is faulty.
pub fn page(results: &Results) -> Result<String, erec_page::Error> {
    let values = Values {
        name: &results.network.name,
        wrong: results.answers.wrong,
        optimised: results.machine.optimised,
        sections: sections(results, MOST_CELLS),
        plots: BTreeMap::from([
            ("throughput", throughput(results)),
            ("latency", latency(results)),
            ("budget", budget(results)),
            ("channels", channels(&results.channels.cells)),
        ]),
    };
    PAGE.render(&format!("Capacity of {}", values.name), &values, results)
}

fn short(count: f64) -> String {
    scaled(count, ["", "k", "M", "G"])
}

fn throughput(results: &Results) -> Plot {
    let runs = || results.throughput.iter();
    let labels = runs().map(|one| one.threads.to_string()).collect();
    let rates = vec![("calls/s", runs().map(|one| one.calls_per_s).collect())];
    Plot::bars(["Calls a second", "threads"], labels, rates, short)
}

fn latency(results: &Results) -> Plot {
    const PERCENTILES: [&str; 6] = ["90", "99", "99.9", "99.99", "99.999", "99.9999"];
    let series = results.latency.rows().map(|(name, latency)| {
        let curve = latency.curve.iter().filter(|(nines, _)| *nines <= 6.0);
        Series {
            name: name.into(),
            points: curve.map(|&(nines, ns)| (nines, ns as f64)).collect(),
        }
    });
    let series: Vec<_> = series.collect();
    let points = || series.iter().flat_map(|series| &series.points);
    let nines = points().map(|point| point.0).fold(4.0, f64::max).ceil();
    let ticks = (1..).map(f64::from).zip(PERCENTILES).take(nines as usize);
    let ticks = [(0.3, "50")].into_iter().chain(ticks);
    let ticks = ticks.map(|(at, name)| (at, format!("p{name}")));
    let x = Axis::with_ticks((0.3, nines), ticks.collect());
    let y = Axis::logarithmic(points().map(|point| point.1), duration);
    Plot::lines(["Latency by percentile", "percentile"], (x, y), series)
}

fn budget(results: &Results) -> Plot {
    let (limit, trials) = (results.budget.p99_9_ns as f64, &results.budget.trials);
    let points = trials
        .iter()
        .filter_map(|one| Some((one.calls_per_s, one.p99_9_ns? as f64)));
    let points: Vec<_> = points.collect();
    let highest = trials.last().map_or(0.0, |one| one.calls_per_s);
    let x = Axis::linear([highest].into_iter(), short);
    let y = Axis::logarithmic(points.iter().map(|point| point.1).chain([limit]), duration);
    let series = [
        ("p99.9", points),
        ("budget", vec![(0.0, limit), (highest, limit)]),
    ];
    let series = series.map(|(name, points)| Series {
        name: name.into(),
        points,
    });
    Plot::lines(["Latency by rate", "calls/s"], (x, y), series.into())
}

fn channels(cells: &[CellChannels]) -> Plot {
    let most = cells.iter().map(|cell| cell.worst_case).max().unwrap_or(0);
    let mut counts = [(); 2].map(|()| vec![0.0; most as usize + 1]);
    for cell in cells {
        counts[0][cell.worst_case as usize] += 1.0;
        counts[1][cell.channels as usize] += 1.0;
    }
    let labels = (0..=most).map(|count| count.to_string()).collect();
    let series = ["worst case", "Erlang B"].into_iter().zip(counts).collect();
    let titles = ["Cells by the channels that they need", "channels"];
    Plot::bars(titles, labels, series, short)
}
