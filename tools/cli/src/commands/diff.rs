//! `erec diff`.

use std::{fmt::Display, path::PathBuf};

use erec::{
    Finding, Service,
    unstable::{Verdict, text::printable},
};
use erec_workbench::{
    Compiled, abridged,
    diff::{Attribute, CallChange, Cells, Diff, Effect, Party, diff},
};
use serde_json::{Value, json};

use crate::{
    Answer, Output, Result, findings, load,
    output::{count, list},
};

/// Without `--all`: how many differences of each kind are shown, and how many items of a list.
const SHOWN: usize = 20;

/// Show how two datafills differ in behaviour, losses first
///
/// Dials every number in every cell of both, and says whether the reload guard would refuse the
/// new one. Order, comments and the split into files are no difference. Exits 1 if they differ.
#[derive(clap::Args)]
pub struct Args {
    /// The datafill in service: a TOML file, or a folder of them
    old: PathBuf,
    /// The datafill that is to replace it
    new: PathBuf,
    /// Show every difference, not only the first 20 of each kind
    #[arg(long)]
    all: bool,
    /// Compile the tables of this MSC, in place of each datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (old, new) = (load::datafill(&args.old)?, load::datafill(&args.new)?);
    let msc = args.msc.as_deref();
    let diff = diff(&Compiled::new(&old, msc)?, &Compiled::new(&new, msc)?);
    let limit = if args.all { usize::MAX } else { SHOWN };
    if args.json {
        out.json(&to_json(&diff));
    } else if diff.is_empty() {
        findings::unchecked(&diff.unchecked, out);
        writeln!(out, "no difference in behaviour");
        if diff.guard.refusal(true).is_some() {
            Printer { out, limit }.guard(&diff.guard);
        }
    } else {
        Printer { out, limit }.diff(&diff);
    }
    Ok(diff.is_empty().into())
}

fn word(effect: Effect) -> &'static str {
    match effect {
        Effect::Loss => "loss",
        Effect::Change => "change",
        Effect::Gain => "gain",
    }
}

struct Printer<'a> {
    out: &'a mut Output,
    limit: usize,
}

impl Printer<'_> {
    fn diff(&mut self, diff: &Diff) {
        let mut totals = Vec::new();
        for (effect, plural) in [
            (Effect::Loss, "losses"),
            (Effect::Change, "changes"),
            (Effect::Gain, "gains"),
        ] {
            let calls: Vec<_> = diff
                .calls
                .iter()
                .filter(|one| one.delta.effect == effect)
                .collect();
            calls
                .iter()
                .take(self.limit)
                .for_each(|change| self.change(change));
            self.rest(calls.len(), plural);
            let noun = if calls.len() == 1 {
                word(effect)
            } else {
                plural
            };
            totals.push(format!("{} {noun}", calls.len()));
        }
        for setting in diff.settings.iter().take(self.limit) {
            let text = format!("{}: {}", setting.of, attribute(&setting.attribute));
            writeln!(self.out, "setting  {}", printable(&text));
        }
        self.rest(diff.settings.len(), "settings");
        totals.push(count(diff.settings.len(), "setting"));
        writeln!(self.out);
        findings::unchecked(&diff.unchecked, self.out);
        writeln!(self.out, "{}", totals.join(", "));
        self.guard(&diff.guard);
    }

    fn guard(&mut self, guard: &Verdict) {
        let lost = &guard.lost;
        let reasons = [
            (!lost.is_empty()).then(|| self.some(lost.iter(), lost.len(), ", ")),
            guard
                .another_msc
                .then(|| "it is another MSC's datafill".into()),
            guard
                .unsealed
                .then(|| "it is not sealed, and the old one is".into()),
        ];
        let harms = guard
            .harms
            .iter()
            .map(|harm| format!("{} [{}]", harm.message, harm.code));
        let why = printable(&list(reasons.into_iter().flatten().chain(harms), "; "));
        match (guard.refusal(false), guard.losses.is_empty()) {
            (Some(_), _) => writeln!(self.out, "the reload guard would refuse it: {why}"),
            (None, true) => writeln!(self.out, "the reload guard would accept it"),
            (None, false) => writeln!(
                self.out,
                "the reload guard would accept it, unless it is strict"
            ),
        }
        for loss in &guard.losses {
            writeln!(
                self.out,
                "warning[{}]: {}",
                loss.code,
                printable(&loss.message)
            );
        }
    }

    fn rest(&mut self, total: usize, plural: &str) {
        if total > self.limit {
            writeln!(
                self.out,
                "{plural}: {} more not shown; --all lists them",
                total - self.limit
            );
        }
    }

    fn change(&mut self, change: &CallChange) {
        let delta = &change.delta;
        let outcome = |call: Option<_>| call.as_ref().map_or("refused".into(), ToString::to_string);
        let outcome = match delta.old == delta.new {
            true => outcome(delta.old),
            false => format!("{} -> {}", outcome(delta.old), outcome(delta.new)),
        };
        let starts = self.starts(change);
        writeln!(self.out, "{:<8} {starts}: {outcome}", word(delta.effect));
        let cells = |cells: &Cells| {
            (cells.count > 0).then(|| self.some(cells.listed.iter(), cells.count, " "))
        };
        let parties = |all: &[Party]| {
            let names = all
                .iter()
                .map(|one| format!("{} ({})", one.name, one.number));
            (!all.is_empty()).then(|| self.some(names, all.len(), ", "))
        };
        let lists = [
            (
                "only for",
                (!change.callers.is_empty()).then(|| change.callers.join(", ")),
            ),
            ("cells lost", cells(&delta.cells_lost)),
            ("dispatchers lost", parties(&delta.dispatchers_lost)),
            ("cells gained", cells(&delta.cells_gained)),
            ("dispatchers gained", parties(&delta.dispatchers_gained)),
        ];
        let lists = lists
            .into_iter()
            .filter_map(|(label, text)| Some(format!("{label}: {}", text?)));
        for line in lists.chain(delta.attributes.iter().map(attribute)) {
            writeln!(self.out, "           {}", printable(&line));
        }
    }

    /// "cell 1-2 dials 7299, or a dispatcher".
    fn starts(&self, change: &CallChange) -> String {
        let origins = self.some(change.origins.iter(), change.origins.len(), " ");
        let dialled = match change.dialled[..] {
            [group, _, _, _, _, _, _, _, _, _] => format!("{group} with any sector or none"),
            _ => list(&change.dialled, " "),
        };
        let mobiles = match change.origins.len() {
            0 => None,
            1 => Some(format!("cell {origins} dials {dialled}")),
            _ => Some(format!("cells {origins} dial {dialled}")),
        };
        let starts = [
            mobiles,
            change.by_dispatcher.then(|| "a dispatcher calls".into()),
            change.by_other_msc.then(|| "another MSC calls".into()),
        ];
        let service = if change.service == Service::Vbs {
            " (vbs)"
        } else {
            ""
        };
        list(starts.into_iter().flatten(), ", or ") + service
    }

    /// The first of `total` items.
    fn some(
        &self,
        items: impl Iterator<Item = impl Display>,
        total: usize,
        separator: &str,
    ) -> String {
        abridged(items.take(self.limit), total, separator)
    }
}

fn attribute(Attribute { key, old, new }: &Attribute) -> String {
    if let ("endangered", Some(trains)) = (*key, new) {
        return format!("endangered: trains on {trains}");
    }
    let [old, new] = [old, new].map(|value| value.as_deref().unwrap_or("none"));
    // O-3151 §2.2 b 3 and §4.6 h.
    let meaning = match (*key, new) {
        ("notified_sector", "0") => " (now every train joins)".into(),
        ("notified_sector", _) if new != "none" => {
            format!(" (now trains with a sector join only if they have {new})")
        }
        ("sectors", _) => " (what the cell broadcasts, and the node answers from)".into(),
        _ => String::new(),
    };
    format!("{key}: {old} -> {new}{meaning}")
}

fn to_json(diff: &Diff) -> Value {
    let texts = |cells: &[erec::CellId]| Vec::from_iter(cells.iter().map(ToString::to_string));
    let calls = diff.calls.iter().map(|change| {
        let delta = &change.delta;
        json!({
            "effect": word(delta.effect),
            "emergency": delta.emergency,
            "service": change.service.to_string(),
            "origins": texts(&change.origins),
            "dialled": change.dialled,
            "callers": change.callers,
            "by_dispatcher": change.by_dispatcher,
            "by_other_msc": change.by_other_msc,
            "old": delta.old.map(|call| call.to_string()),
            "new": delta.new.map(|call| call.to_string()),
            "cells_lost": texts(&delta.cells_lost.listed),
            "cells_lost_count": delta.cells_lost.count,
            "cells_gained": texts(&delta.cells_gained.listed),
            "cells_gained_count": delta.cells_gained.count,
            "dispatchers_lost": delta.dispatchers_lost,
            "dispatchers_gained": delta.dispatchers_gained,
            "attributes": delta.attributes,
        })
    });
    let lost = diff.guard.lost.iter().map(|lost| {
        json!({"cell": lost.cell.to_string(), "group": lost.group.get(), "dialled": lost.dialled})
    });
    let findings = |all: &[Finding]| {
        Vec::from_iter(
            all.iter()
                .map(|one| json!({"code": one.code, "message": one.message})),
        )
    };
    let guard = json!({
        "refuses": diff.guard.refusal(false).is_some(),
        "refuses_if_strict": diff.guard.refusal(true).is_some(),
        "lost": Vec::from_iter(lost),
        "another_msc": diff.guard.another_msc,
        "unsealed": diff.guard.unsealed,
        "harms": findings(&diff.guard.harms),
        "losses": findings(&diff.guard.losses),
    });
    json!({
        "same": diff.is_empty(),
        "calls": Vec::from_iter(calls),
        "settings": diff.settings,
    "unchecked": diff.unchecked,
        "guard": guard,
    })
}
