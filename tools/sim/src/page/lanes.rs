//! The data of the timeline: a lane for each reference and FRMCS group, and one for each train.

use erec::CellId;
use serde::Serialize;

use crate::{
    frmcs::{Access, VoiceRecord},
    recorder::{Entry, Event},
    scenario::Scenario,
    trace::{CallRecord, Mode, Role, Run, StepKind},
};

#[derive(Serialize)]
pub(super) struct Lane {
    name: String,
    /// The train's index among the actors.
    train: Option<usize>,
    /// From the top: cells, modes, and calls. One that is empty takes no room.
    bands: [Vec<Span>; 3],
}

/// From, to, class and text.
#[derive(Serialize)]
struct Span(u64, u64, &'static str, String);

const CELLS: usize = 0;
const MODES: usize = 1;
const CALLS: usize = 2;

pub(super) fn of(scenario: &Scenario, run: &Run) -> Vec<Lane> {
    let end = run.ended_ms;
    let mut trains = Vec::new();
    let mut routes = Vec::new();
    for (index, train) in scenario.trains.iter().enumerate() {
        let mut lane = Lane::new(train.name.clone(), Some(index));
        lane.change(CELLS, Span(0, end, "cell", train.cell.to_string()));
        trains.push(lane);
        routes.push(Vec::new());
    }
    let has_gsmr = |train: usize| scenario.trains[train].systems.contains(&Access::Gsmr);
    for step in &run.steps {
        let Some(lane) = trains.get_mut(step.from) else {
            continue;
        };
        match (step.kind, step.cell) {
            (StepKind::Move, Some(cell)) => {
                lane.change(CELLS, Span(step.at_ms, end, "cell", cell.to_string()));
                routes[step.from].push((step.at_ms, cell));
            }
            (StepKind::Mode(mode, sectors), _) if has_gsmr(step.from) => {
                let digits = Vec::from_iter(sectors.iter().map(|it| it.to_string()));
                let text = match mode {
                    Mode::Rec => "REC Mode".to_owned(),
                    Mode::Standby => "Standby".to_owned(),
                    Mode::Erec => format!("sector {}", digits.join(", ")),
                };
                lane.change(MODES, Span(step.at_ms, end, mode.name(), text));
            }
            _ => {}
        }
    }
    let mut lanes = Vec::new();
    for call in &run.calls {
        let until = call.ended_ms.unwrap_or(end);
        let text = format!("from {}", call.originator);
        let mut lane = Lane::new(call.reference.to_string(), None);
        lane.bands[CALLS].push(Span(call.started_ms, until, "running", text));
        lanes.push(lane);
        add_parts(call, until, &routes, &mut trains);
    }
    lanes.extend(run.frmcs.iter().map(|voice| voice_lane(voice, end)));
    for (lane, train) in trains.iter_mut().zip(&run.trains) {
        add_frmcs_parts(&train.recorder, end, &mut lane.bands[CALLS]);
    }
    for lane in &mut trains {
        // The call that a train is in is drawn over one that it declines.
        lane.bands[CALLS].sort_by_key(|span| !matches!(span.2, "declined" | "missed"));
    }
    let mut lanes = merged(lanes);
    lanes.extend(trains);
    lanes
}

/// Calls on one reference follow each other, so they can share a lane.
fn merged(mut lanes: Vec<Lane>) -> Vec<Lane> {
    lanes.sort_by(|a, b| a.name.cmp(&b.name));
    lanes.dedup_by(|later, first| {
        let same = later.name == first.name;
        if same {
            let bands = first.bands.iter_mut().zip(&mut later.bands);
            bands.for_each(|(all, more)| all.append(more));
        }
        same
    });
    lanes.sort_by_key(|lane| lane.bands[CALLS][0].0);
    lanes
}

fn add_parts(call: &CallRecord, until: u64, routes: &[Vec<(u64, CellId)>], trains: &mut [Lane]) {
    let mut parts = Vec::from_iter(call.parts.iter());
    parts.sort_by_key(|part| part.train);
    for parts in parts.chunk_by(|a, b| a.train == b.train) {
        let (lane, route) = (&mut trains[parts[0].train], &routes[parts[0].train]);
        for (index, part) in parts.iter().enumerate() {
            let class = match part.role {
                Role::Joined if parts.iter().any(|it| it.role == Role::Originated) => "started",
                Role::Joined => "joined",
                Role::Declined => "declined",
                Role::InArea if call.missed.contains(&lane.name) => "missed",
                _ => continue,
            };
            let mut later = parts[index + 1..].iter();
            let next =
                later.find(|it| !matches!(it.role, Role::InArea | Role::Confirmed | Role::OnFrmcs));
            let mut moves = route.iter().filter(|(at, _)| *at > part.at_ms);
            let leaves = moves.find(|(_, cell)| !call.cells.contains(cell));
            let ends = [next.map(|it| it.at_ms), leaves.map(|&(at, _)| at)];
            let to = ends.into_iter().flatten().fold(until, u64::min);
            let text = format!("{class} {}", call.reference);
            lane.bands[CALLS].push(Span(part.at_ms, to.max(part.at_ms), class, text));
        }
    }
}

fn voice_lane(voice: &VoiceRecord, end: u64) -> Lane {
    let (from, to) = (voice.started_ms, voice.ended_ms.unwrap_or(end));
    let mut lane = Lane::new(format!("FRMCS {}", voice.group), None);
    let text = format!("alert from {}", voice.initiators.join(", "));
    lane.bands[MODES].push(Span(
        from,
        voice.alert_ended_ms.unwrap_or(to),
        "alert",
        text,
    ));
    lane.bands[CALLS].push(Span(from, to, "running", "voice".to_owned()));
    lane
}

fn add_frmcs_parts(recorder: &[Entry], end: u64, band: &mut Vec<Span>) {
    let mut class = "joined";
    for entry in recorder.iter().filter(|it| it.system == Access::Frmcs) {
        match (entry.event, band.last_mut()) {
            (Event::AlertInitiated, _) => class = "started",
            (Event::VoiceInitiated, _) => {
                let text = format!("{class} FRMCS {}", entry.emergency);
                band.push(Span(entry.at_ms, end, class, text));
            }
            (Event::VoiceTerminated, Some(last)) => (last.1, class) = (entry.at_ms, "joined"),
            _ => {}
        }
    }
}

impl Lane {
    fn new(name: String, train: Option<usize>) -> Self {
        let bands = Default::default();
        Self { name, train, bands }
    }

    /// Ends the band's last span where this one begins.
    fn change(&mut self, band: usize, span: Span) {
        let band = &mut self.bands[band];
        match band.last_mut() {
            Some(last) if last.3 == span.3 => {}
            Some(last) if last.0 == span.0 => *last = span,
            Some(last) => {
                last.1 = span.0;
                band.push(span);
            }
            None => band.push(span),
        }
    }
}
