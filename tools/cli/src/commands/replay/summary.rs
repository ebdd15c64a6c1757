//! The counts at the end, and the warnings that they call for.

use std::collections::{BTreeMap, BTreeSet};

use erec::{
    CellId, Identity, Reason,
    unstable::text::{printable, quoted},
};
use erec_capture::{Reader, Skip, replay::Verdict};
use serde::Serialize;

use super::setup::Replayed;
use crate::{
    Output, decision,
    output::{count, diagnose, list},
};

#[derive(Default)]
pub struct Totals {
    verdicts: [usize; Verdict::ALL.len()],
    /// How many set-ups have been printed.
    pub listed: usize,
    /// The MSCs, other than the one that answers, from whose cells set-ups came.
    other_mscs: BTreeSet<String>,
    /// Set-ups from another cell than `--cell`.
    other_cells: usize,
    unknown_tmsis: usize,
}

/// Its field names are public and never change.
#[derive(Serialize)]
struct Json {
    r#type: &'static str,
    format: String,
    packets: u64,
    complete: bool,
    all_agree: bool,
    setups: usize,
    verdicts: BTreeMap<&'static str, usize>,
    skipped: BTreeMap<&'static str, Skipped>,
    tunnels: Vec<String>,
}

#[derive(Serialize)]
struct Skipped {
    count: u64,
    first_packet: u64,
    loss: bool,
}

impl Totals {
    pub fn add(&mut self, replayed: &Replayed<'_>, given: Option<CellId>) {
        self.verdicts[replayed.comparison.verdict as usize] += 1;
        let Some(resolved) = &replayed.resolved else {
            return;
        };
        let setup = &replayed.exchange.setup;
        self.other_mscs.extend(resolved.other_msc.map(quoted));
        if let (Some(given), Some(named)) = (given, setup.cell) {
            let same = named.ci() == given.ci() && [0, given.lac()].contains(&named.lac());
            self.other_cells += usize::from(!same);
        }
        let is_unknown = decision::reason(&resolved.decision) == Some(Reason::UnknownSubscriber);
        self.unknown_tmsis +=
            usize::from(is_unknown && matches!(setup.caller, Some(Identity::Tmsi(_))));
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.verdicts[verdict as usize]
    }

    pub fn setups(&self) -> usize {
        self.verdicts.iter().sum()
    }

    pub fn print(&self, reader: &Reader<'_>, is_sound: bool, json: bool, out: &mut Output) {
        let has_loss = reader.skipped().has_loss();
        let complete = is_sound && !reader.cut_short() && !has_loss;
        if json {
            return out.json(&self.json(reader, complete));
        }
        if self.listed > 0 {
            writeln!(out);
        }
        let packets = count(reader.packets() as usize, "packet");
        let ending = if complete { "" } else { ", not complete" };
        out.row("capture", format!("{}, {packets}{ending}", reader.format()));
        let shown = Verdict::ALL.into_iter().filter(|&verdict| {
            matches!(verdict, Verdict::Agree | Verdict::Disagree) || self.count(verdict) > 0
        });
        let counts = shown.map(|it| {
            format!(
                "{} {}",
                self.count(it),
                it.name().replace("no_", "without a ")
            )
        });
        let caveat = if has_loss {
            "; calls may be missing"
        } else {
            ""
        };
        out.row(
            "set-ups",
            format!("{}: {}{caveat}", self.setups(), list(counts, ", ")),
        );
        let mut label = "skipped";
        for (why, tally) in reader.skipped().iter() {
            let (name, meaning) = (why.name(), why.meaning());
            out.row(
                std::mem::take(&mut label),
                format!("{} {name}: {meaning}", tally.count),
            );
        }
    }

    fn json(&self, reader: &Reader<'_>, complete: bool) -> Json {
        let skipped = reader.skipped().iter().map(|(why, tally)| {
            let skipped = Skipped {
                count: tally.count,
                first_packet: tally.first_packet,
                loss: why.is_loss(),
            };
            (why.name(), skipped)
        });
        Json {
            r#type: "summary",
            format: reader.format().to_string(),
            packets: reader.packets(),
            complete,
            all_agree: complete && self.setups() > 0 && self.count(Verdict::Agree) == self.setups(),
            setups: self.setups(),
            verdicts: Verdict::ALL.map(|it| (it.name(), self.count(it))).into(),
            skipped: skipped.collect(),
            tunnels: reader.skipped().tunnels().map(String::from).collect(),
        }
    }

    pub fn warn(&self, reader: &Reader<'_>, name: &str) {
        let name = printable(name);
        if reader.cut_short() {
            let packets = count(reader.packets() as usize, "whole packet");
            diagnose(format!("warning: {name} is cut short after {packets}"));
        }
        for (why, tally) in reader.skipped().iter().filter(|(why, _)| why.is_loss()) {
            let detail = match why {
                Skip::LinkType => {
                    format!(" ({})", list(reader.skipped().link_types().take(8), ", "))
                }
                Skip::Tunnel => format!(" ({})", list(reader.skipped().tunnels(), ", ")),
                _ => String::new(),
            };
            diagnose(format!(
                "warning: calls may be missing: {}{detail}: {}, first in packet {}",
                why.meaning(),
                tally.count,
                tally.first_packet
            ));
        }
        let setups = |number| count(number, "set-up");
        let no_cell = self.count(Verdict::NoCell);
        if no_cell > 0 {
            diagnose(format!(
                "warning: the capture names no cell for {}: GSMTAP has none, and on the A \
                 interface only a connection's start has",
                setups(no_cell)
            ));
        }
        if self.setups() == 0 {
            diagnose(format!(
                "warning: {name} holds no set-up of a group or broadcast call"
            ));
        } else if no_cell < self.setups()
            && self.count(Verdict::Agree) + self.count(Verdict::Disagree) == 0
        {
            diagnose("warning: no answer of the network could be compared");
        }
        if self.other_cells > 0 {
            let setups = setups(self.other_cells);
            diagnose(format!(
                "note: --cell is not used for {setups}: the capture names another cell"
            ));
        }
        if self.unknown_tmsis > 0 {
            diagnose(format!(
                "note: the subscribers file lacks the TMSI of {}, and the capture gives no IMSI: \
                 leave out --subscribers to compare the areas alone",
                setups(self.unknown_tmsis)
            ));
        }
        for msc in &self.other_mscs {
            diagnose(format!(
                "note: set-ups come from cells of MSC {msc}: use --msc for the answers that it would give"
            ));
        }
    }
}
