//! All that a scenario has one train do.

use crate::{
    scenario::{Action, Event, Scenario, Train},
    trace::Warning,
    world::map::Map,
};

pub struct Journey<'a> {
    pub train: &'a Train,
    /// Where it starts, and each leg and `move` up to the end of the run, in order of time.
    pub stops: Vec<Stop<'a>>,
    /// Its events.
    pub actions: Vec<(u64, &'a Action)>,
}

#[derive(Clone, Copy)]
pub struct Stop<'a> {
    pub at_ms: u64,
    pub cell: usize,
    /// The train's line from here on.
    pub line: Option<&'a str>,
    /// Its line in the file.
    pub written: u32,
}

pub fn all<'a>(map: &Map<'_>, scenario: &'a Scenario, end: u64) -> Vec<Journey<'a>> {
    let stop = |at_ms, cell, line: &'a Option<String>, written| {
        let cell = map.index(cell).ok().filter(|_| at_ms <= end)?;
        Some(Stop {
            at_ms,
            cell,
            line: line.as_deref(),
            written,
        })
    };
    let lines = &scenario.lines;
    let journeys = scenario.trains.iter().enumerate().map(|(index, train)| {
        let start = stop(0, train.cell, &train.line, lines.train(index));
        let legs = (train.route.iter().zip(0..))
            .filter_map(|(it, leg)| stop(it.at_ms, it.cell, &None, lines.leg(index, leg)));
        Journey {
            train,
            stops: start.into_iter().chain(legs).collect(),
            actions: Vec::new(),
        }
    });
    let mut journeys = Vec::from_iter(journeys);
    for (index, event) in scenario.events.iter().enumerate() {
        if let Event::Train {
            at_ms,
            train,
            action,
        } = event
        {
            journeys[*train].actions.push((*at_ms, action));
            if let Action::Move { cell, line } = action {
                journeys[*train]
                    .stops
                    .extend(stop(*at_ms, *cell, line, lines.event(index)));
            }
        }
    }
    for Journey { stops, .. } in &mut journeys {
        stops.sort_by_key(|it| it.at_ms);
        let mut line = None;
        for stop in stops {
            line = stop.line.or(line);
            stop.line = line;
        }
    }
    journeys
}

impl Journey<'_> {
    /// Whether it has such an event up to that time.
    pub fn does(&self, until: u64, is_it: impl Fn(&Action) -> bool) -> bool {
        self.actions
            .iter()
            .any(|&(at, action)| at <= until && is_it(action))
    }

    /// A warning about the train at `stop`. `does` goes on from its name.
    pub fn warn(&self, stop: &Stop<'_>, code: &'static str, does: String) -> Warning {
        Warning {
            line: stop.written,
            code,
            message: format!("train {} {does}", self.train.name),
        }
    }
}
