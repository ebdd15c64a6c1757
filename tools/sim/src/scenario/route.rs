//! Where a train runs, and when it enters each cell.

use std::collections::VecDeque;

use erec::unstable::{
    datafill::{Cell, Place},
    text::{Read, Table, Value, quoted},
};
use rustc_hash::FxHashMap;

use super::{
    model::Leg,
    values::{MAX_SECONDS, Names, millis, only, period, time},
};

const PACE_KEYS: &[&str] = &["depart", "speed", "seconds_per_cell"];
const DEFAULT_CELL_MS: u64 = 60_000;
const KM_PER_DEGREE: f64 = 111.195;

/// Reads `to` or `route`, and the pace, of a train that starts in the cell `start`.
/// Each leg comes with where it is written.
pub(super) fn read(
    table: &Table<'_, '_>,
    names: &Names<'_>,
    start: usize,
    line: Option<&str>,
) -> Read<Vec<(Leg, Place)>> {
    let datafill = names.datafill;
    let timed = |route: &Value<'_, '_>| {
        let first = route.raw().as_array().and_then(|items| items.first());
        first.is_some_and(|item| item.get_ref().is_table())
    };
    let mut cells = match (table.optional("to", Ok)?, table.optional("route", Ok)?) {
        (None, None) => {
            return only(table, PACE_KEYS, &[], "a train without to or route").map(|()| Vec::new());
        }
        (Some(to), Some(_)) => {
            return Err(to.error(
                "unknown-key",
                "a train has to or route, not both",
                "remove one",
            ));
        }
        (None, Some(route)) if timed(&route) => {
            only(table, PACE_KEYS, &[], "a route with its own times")?;
            return timetable(route, names);
        }
        (None, Some(route)) => route.list(|item| Ok((names.cell(item)?, item.place())))?,
        (Some(to), None) => way(names, start, names.cell(to)?, line)
            .ok_or_else(|| {
                let along = line.map_or(String::new(), |line| format!(" on line {}", quoted(line)));
                let from = datafill.cells[start].id;
                to.invalid(format!(
                    "no neighbours lead there from {from}{along}; list the cells in route"
                ))
            })?
            .into_iter()
            .map(|cell| (cell, to.place()))
            .collect(),
    };
    cells.insert(0, (start, table.place()));
    cells.dedup_by_key(|it| it.0);
    let (cells, places): (Vec<_>, Vec<_>) =
        cells.iter().map(|it| (&datafill.cells[it.0], it.1)).unzip();
    let depart = table.optional("depart", time)?.unwrap_or(0);
    let offsets = offsets(table, &cells)?;
    if offsets
        .last()
        .is_some_and(|last| depart + last > millis(MAX_SECONDS))
    {
        return Err(table.error(
            "invalid-value",
            "this train runs for more than a week",
            "make it faster",
        ));
    }
    let leg = |(cell, offset): (&&Cell, u64)| Leg {
        at_ms: depart + offset,
        cell: cell.id,
    };
    let legs = cells[1..].iter().zip(offsets).map(leg);
    Ok(legs.zip(places.into_iter().skip(1)).collect())
}

fn timetable(route: Value<'_, '_>, names: &Names<'_>) -> Read<Vec<(Leg, Place)>> {
    let mut last = 0;
    route.list(|item| {
        let table = item.table(&["at", "cell"])?;
        let cell = table.required("cell", |value| names.cell(value));
        last = table.required("at", |value| match time(value)? {
            at if at < last => Err(value.invalid("list the cells in order of time")),
            at => Ok(at),
        })?;
        let (at_ms, cell) = (last, names.datafill.cells[cell?].id);
        Ok((Leg { at_ms, cell }, item.place()))
    })
}

/// How long after departing a train enters each of `cells` but the first.
fn offsets(table: &Table<'_, '_>, cells: &[&Cell]) -> Read<Vec<u64>> {
    let Some(speed) = table.optional("speed", Ok)? else {
        let each = table
            .optional("seconds_per_cell", period)?
            .unwrap_or(DEFAULT_CELL_MS);
        return Ok((1..cells.len() as u64).map(|count| count * each).collect());
    };
    only(table, &["seconds_per_cell"], &[], "a train with a speed")?;
    let km_per_second = speed.float(1.0..=600.0)? / 3600.0;
    let position = |cell: &Cell| {
        cell.position.ok_or_else(|| {
            speed.invalid(format!(
                "cell {} has no lat and lon; give seconds_per_cell",
                cell.id
            ))
        })
    };
    // From mast to mast, changing cells halfway.
    let mut run = 0.0;
    let offsets = cells.windows(2).map(|pair| {
        let apart = km(position(pair[0])?, position(pair[1])?);
        run += apart;
        Ok(millis((run - apart / 2.0) / km_per_second))
    });
    offsets.collect()
}

/// Near enough between neighbouring cells.
fn km((lat, lon): (f64, f64), to: (f64, f64)) -> f64 {
    let east = ((to.1 - lon + 540.0) % 360.0 - 180.0) * lat.midpoint(to.0).to_radians().cos();
    east.hypot(to.0 - lat) * KM_PER_DEGREE
}

/// The fewest cells from one to another, on `line` if there is one.
fn way(names: &Names<'_>, from: usize, to: usize, line: Option<&str>) -> Option<Vec<usize>> {
    let on_line = |cell: usize| {
        let lines = &names.datafill.cells[cell].lines;
        line.is_none_or(|line| lines.iter().any(|it| it == line))
    };
    if !on_line(to) {
        return None;
    }
    // Searched backwards, so that the links lead forwards.
    let (mut onward, mut open) = (FxHashMap::default(), VecDeque::from([to]));
    while let Some(cell) = open.pop_front().filter(|_| !onward.contains_key(&from)) {
        for &other in &names.neighbours[cell] {
            if other != to && on_line(other) && !onward.contains_key(&other) {
                onward.insert(other, cell);
                open.push_back(other);
            }
        }
    }
    let way: Vec<_> = std::iter::successors(Some(from), |it| onward.get(it).copied()).collect();
    (way.last() == Some(&to)).then_some(way)
}
