//! A real register's answers, in the model's terms.

use erec::{Decision, Gcr, Lack, Outcome};

use super::{
    model::{Answer, Call, End, Lacks},
    plan::Area,
};

fn dispatcher(dispatcher: &erec::Dispatcher) -> usize {
    dispatcher.name()[1..].parse().unwrap()
}

pub fn area(area: &erec::Area) -> Area {
    Area {
        reference: area.reference().value(),
        cells: area.cells().iter().map(|cell| cell.ci().into()).collect(),
        dispatchers: area.dispatchers().iter().map(dispatcher).collect(),
    }
}

pub fn answer(decision: Decision<'_>) -> Answer {
    let verdict = match decision.outcome() {
        Outcome::Accepted => return Answer::Start(area(decision.area().unwrap())),
        Outcome::Refused(reason) => reason.name(),
        _ => "joined",
    };
    assert_eq!(decision.call(), None);
    let mut lacks = Lacks::default();
    for lack in decision.lacks() {
        match lack {
            Lack::Cell(cell, _) | Lack::DistantCell(cell) => {
                _ = lacks.cells.insert(cell.ci().into())
            }
            Lack::Dispatcher(one) => _ = lacks.dispatchers.insert(dispatcher(one)),
            _ => {}
        }
    }
    decision
        .holder()
        .map_or(Answer::Refused(verdict), |holder| {
            Answer::Held(verdict, holder, lacks)
        })
}

pub fn calls(gcr: &Gcr, now: u64) -> Vec<Call> {
    let call = |call: &erec::Call| Call {
        id: call.id(),
        phase: call.phase(),
        area: area(call.area()),
        originator: call.originator(),
        started: call.started_ms(),
        until: now + call.remaining_ms(),
    };
    gcr.calls(now).iter().map(call).collect()
}

/// Those that have been audited since the last look.
pub fn ends(gcr: &Gcr) -> Vec<End> {
    let records = gcr.drain_audit(usize::MAX).into_iter();
    records
        .filter_map(|record| Some((record.ended?, record.call.unwrap(), record.originator)))
        .collect()
}
