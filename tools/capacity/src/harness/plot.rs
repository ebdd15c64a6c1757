//! Where the marks of a plot go. The page's template draws them as SVG.

use serde::Serialize;

// The frame, in a picture of 520 by 260.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 496.0;
const TOP: f64 = 18.0;
const BOTTOM: f64 = 216.0;

/// A range of values, and its labelled ticks.
pub(super) struct Axis {
    range: (f64, f64),
    logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// With the given ticks.
    pub(super) fn with_ticks(range: (f64, f64), ticks: Vec<(f64, String)>) -> Self {
        Self {
            range,
            logarithmic: false,
            ticks,
        }
    }

    /// From 0 past the largest of `values`, in round steps of at least 1.
    pub(super) fn linear(values: impl Iterator<Item = f64>, label: fn(f64) -> String) -> Self {
        let most = values.fold(1.0, f64::max);
        let power = 10_f64.powf((most / 5.0).log10().floor().max(0.0));
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|times| times * power);
        let step = steps.find(|step| most / step <= 5.0);
        let step = step.unwrap_or(10.0 * power);
        let count = (most / step).ceil();
        let ticks = (0..=count as u32).map(|tick| f64::from(tick) * step);
        let ticks = ticks.map(|value| (value, label(value)));
        Self::with_ticks((0.0, count * step), ticks.collect())
    }

    /// The powers of ten around `values`.
    pub(super) fn logarithmic(values: impl Iterator<Item = f64>, label: fn(f64) -> String) -> Self {
        let powers = Vec::from_iter(values.map(|value| value.max(1.0).log10() as i32));
        let low = powers.iter().copied().min().unwrap_or(0);
        let high = powers.iter().copied().max().unwrap_or(0) + 1;
        let ticks = (low..=high).map(|power| 10_f64.powi(power));
        Self {
            range: (low.into(), high.into()),
            logarithmic: true,
            ticks: ticks.map(|value| (value, label(value))).collect(),
        }
    }

    fn place(&self, value: f64, (from, to): (f64, f64)) -> f64 {
        let value = match self.logarithmic {
            true => value.max(1.0).log10(),
            false => value,
        };
        let share = (value - self.range.0) / (self.range.1 - self.range.0);
        ((from + share * (to - from)) * 10.0).round() / 10.0
    }

    fn placed_ticks(&self, ends: (f64, f64)) -> Vec<(f64, String)> {
        let ticks = self.ticks.iter();
        (ticks.map(|(value, label)| (self.place(*value, ends), label.clone()))).collect()
    }
}

/// Values that belong together.
#[derive(Serialize)]
pub(super) struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

/// A plot in the picture's coordinates.
#[derive(Serialize)]
pub(super) struct Plot {
    title: &'static str,
    x_title: &'static str,
    frame: [f64; 4],
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
    series: Vec<Series>,
    /// The width of a bar; 0 for lines.
    bar: f64,
}

impl Plot {
    pub(super) fn lines(
        [title, x_title]: [&'static str; 2],
        (x, y): (Axis, Axis),
        mut series: Vec<Series>,
    ) -> Self {
        let (across, up) = ((LEFT, RIGHT), (BOTTOM, TOP));
        for point in series.iter_mut().flat_map(|series| &mut series.points) {
            *point = (x.place(point.0, across), y.place(point.1, up));
        }
        Self {
            title,
            x_title,
            frame: [LEFT, TOP, RIGHT, BOTTOM],
            x_ticks: x.placed_ticks(across),
            y_ticks: y.placed_ticks(up),
            series,
            bar: 0.0,
        }
    }

    /// A group of bars for each of `labels`, with one bar from each series.
    pub(super) fn bars(
        titles: [&'static str; 2],
        labels: Vec<String>,
        values: Vec<(&str, Vec<f64>)>,
        label: fn(f64) -> String,
    ) -> Self {
        const MOST_LABELS: usize = 16;
        let y = Axis::linear(values.iter().flat_map(|one| &one.1).copied(), label);
        let (groups, count) = (labels.len() as f64, values.len() as f64);
        let width = (0.8 / count).min(groups / 8.0);
        let series = values.into_iter().zip(0..).map(|((name, values), index)| {
            let offset = 0.5 + (f64::from(index) - (count - 1.0) / 2.0) * width;
            let places = (0..).map(|group| f64::from(group) + offset);
            Series {
                name: name.into(),
                points: places.zip(values).collect(),
            }
        });
        let every = labels.len().div_ceil(MOST_LABELS).max(1);
        let ticks = (0..).map(|group| f64::from(group) + 0.5).zip(labels);
        let x = Axis::with_ticks((0.0, groups), ticks.step_by(every).collect());
        Self {
            bar: width / groups * (RIGHT - LEFT),
            ..Self::lines(titles, (x, y), series.collect())
        }
    }
}
