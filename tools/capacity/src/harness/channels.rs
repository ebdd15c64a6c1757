//! How many group channels each cell needs for its emergency calls.

use std::collections::HashMap;

use erec::{
    GroupId,
    unstable::{
        Site,
        datafill::{Call, CellIndex},
    },
};
use serde::Serialize;

use super::Demand;
use crate::Model;

/// What one cell needs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CellChannels {
    /// Its identity.
    pub cell: String,
    /// Its name, if it has one.
    pub name: Option<String>,
    /// How many different emergency calls can cover it at once.
    pub worst_case: u32,
    /// The traffic that those calls offer it.
    pub erlangs: f64,
    /// The fewest channels that keep to the blocking probability.
    pub channels: u32,
}

/// An emergency call that somebody can start.
pub(super) struct Cover<'a> {
    pub call: &'a Call,
    /// The cells from which a mobile can.
    pub origins: Vec<CellIndex>,
}

impl<'a> Cover<'a> {
    pub(super) fn all(site: &Site<'a>, model: &Model) -> Vec<Self> {
        let calls = site.datafill.calls.iter();
        let emergency = calls.filter(|call| call.group.is_emergency(call.service));
        let covers = emergency.map(|call| Self {
            call,
            origins: model.origins(site, call).collect(),
        });
        covers
            .filter(|cover| !cover.origins.is_empty() || !cover.call.may_initiate.is_empty())
            .collect()
    }
}

/// Every cell, in the datafill's order. docs/capacity/bench.md states the assumptions.
pub fn per_cell(site: &Site<'_>, model: &Model, demand: &Demand) -> Vec<CellChannels> {
    let covers = Cover::all(site, model);
    let mut ways = HashMap::<_, f64>::new();
    for Cover { call, origins } in &covers {
        for &origin in origins {
            *ways.entry((origin, call.group)).or_default() += 1.0;
        }
    }
    let mut loads = vec![(0, 0.0); site.datafill.cells.len()];
    for Cover { call, origins } in &covers {
        let per_hour = match call.group {
            GroupId::TRAIN_EMERGENCY => demand.train_calls_per_cell_hour,
            _ => demand.shunting_calls_per_cell_hour,
        };
        // A call that only dispatchers start counts as one cell's worth.
        let parts = origins.iter().map(|&cell| 1.0 / ways[&(cell, call.group)]);
        let cells_worth = parts.reduce(|sum, part| sum + part).unwrap_or(1.0);
        for &cell in &call.cells {
            loads[cell].0 += 1;
            loads[cell].1 += cells_worth * per_hour * demand.holding_s / 3600.0;
        }
    }
    let cells = site.datafill.cells.iter().zip(loads);
    let cells = cells.map(|(cell, (worst_case, erlangs))| CellChannels {
        cell: cell.id.to_string(),
        name: cell.name.clone(),
        worst_case,
        erlangs,
        channels: needed(erlangs, demand.blocking, worst_case),
    });
    cells.collect()
}

/// Erlang B: the share of calls that are lost with 0, 1, 2 and more channels.
pub fn erlang_b(erlangs: f64) -> impl Iterator<Item = f64> {
    (1_u32..).scan(1.0, move |next, channels| {
        let lost = *next;
        *next = erlangs * lost / (f64::from(channels) + erlangs * lost);
        Some(lost)
    })
}

/// The fewest channels that lose at most `blocking`. A reference runs only once
/// at a time, so one channel for each of the `calls` loses none.
pub fn needed(erlangs: f64, blocking: f64, calls: u32) -> u32 {
    let mut losses = (0..calls).zip(erlang_b(erlangs));
    let enough = losses.find(|&(_, lost)| lost <= blocking);
    enough.map_or(calls, |(channels, _)| channels)
}
