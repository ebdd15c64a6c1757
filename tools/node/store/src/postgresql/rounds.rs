//! A group of steps in a few round trips, however many steps it has.
//!
//! The steps run on a [`Draft`]. One round trip locks and reads all that they missed, and
//! they run again, until they miss nothing. A last round trip writes and commits. Each
//! lock is taken before its records are read and is kept until the commit, so the
//! transactions of all nodes have the effect of running one after another.

use erec_node::Stored;

use super::{
    database::Postgres,
    draft::Draft,
    fetched::{Fetched, Key, Missing},
    session::Statement,
};
use crate::{
    group::{Access, Committed, Fault, Outcome, Work},
    locks::{Awaited, Lock},
    records::DEADLINES,
    rows, schema,
    sql::present,
};

/// One run of all steps that are not held up.
struct Run<T> {
    outcomes: Vec<Outcome<T>>,
    missing: Missing,
    writes: Vec<Statement>,
    ids_used: usize,
}

/// Runs `steps`, but for those that need a lock which another node has or which is
/// `awaited`. The locks of those are added to `awaited`.
pub fn run<S, T>(
    database: &mut Postgres,
    version: usize,
    work: &Work<'_, S, T>,
    steps: &[S],
    awaited: &mut Awaited,
) -> Result<Committed<T>, Fault> {
    let writes = work.access == Access::Write;
    let mut fetched = Fetched::default();
    let mut held_up = vec![None; steps.len()];
    let mut begun = false;
    let mut run = loop {
        let draft = Draft::new(&fetched, &database.spare_ids);
        let Some(run) = try_steps(draft, &fetched, work, steps, awaited, &mut held_up)? else {
            continue;
        };
        if begun && run.missing.is_empty() {
            break run;
        }
        let (questions, statements): (Vec<_>, Vec<_>) =
            run.missing.questions(writes).into_iter().unzip();
        let answers = if begun {
            database.round(&statements)?
        } else {
            let (stored, answers) = database.begin_group(writes, statements)?;
            schema::version_in(stored, version).map_err(Fault::OfAll)?;
            answers
        };
        begun = true;
        fetched.keys.extend(run.missing.keys);
        for (question, answer) in questions.into_iter().zip(answers) {
            database.spare_ids.extend(fetched.learn(question, answer)?);
        }
    };
    database.spare_ids.drain(..run.ids_used);
    run.writes
        .extend(writes.then(|| (DEADLINES.into(), Vec::new())));
    let durable = writes && held_up.contains(&None);
    let last = database.commit_group(durable, run.writes)?.pop();
    let deadlines = last.map(|mut answer| rows::deadlines(present(answer.first_mut())?));
    held_up.iter().flatten().for_each(|it| awaited.extend(it));
    Ok(Committed {
        outcomes: run.outcomes,
        deadlines: deadlines.transpose()?,
    })
}

/// Gives nothing if a further step turns out to be held up, since its writes spoil the draft.
fn try_steps<S, T>(
    mut draft: Draft<'_>,
    fetched: &Fetched,
    work: &Work<'_, S, T>,
    steps: &[S],
    awaited: &Awaited,
    held_up: &mut [Option<Vec<Lock>>],
) -> Stored<Option<Run<T>>> {
    let (now, mut awaited) = ((work.clock)(), awaited.clone());
    let (mut outcomes, mut spoilt) = (Vec::with_capacity(steps.len()), false);
    for (step, held_up) in steps.iter().zip(held_up) {
        if held_up.is_none() {
            let value = (work.run)(step, &mut draft, now)?;
            let touched = draft.take_touched().into_iter();
            let contended = !fetched.refused.is_empty() || !awaited.is_empty();
            let locks: Vec<_> = touched.filter(|_| contended).flat_map(Key::locks).collect();
            if !(locks.iter()).any(|it| fetched.refused.contains(it) || awaited.conflicts_with(it))
            {
                outcomes.push(Outcome::Done(value));
                continue;
            }
            (*held_up, spoilt) = (Some(locks), true);
        }
        awaited.extend(held_up.as_deref().unwrap_or_default());
        outcomes.push(Outcome::HeldUp);
    }
    Ok((!spoilt).then_some(Run {
        outcomes,
        missing: draft.missing,
        writes: draft.writes.0,
        ids_used: draft.ids_used,
    }))
}
