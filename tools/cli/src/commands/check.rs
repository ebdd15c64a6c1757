//! `erec check`.

use std::{collections::BTreeMap, path::PathBuf};

use erec::{
    Finding, LoadError, Severity,
    unstable::{datafill::Datafill, text::printable},
};
use erec_workbench::{
    Compiled, Unchecked,
    safety::{self, Hazard, Review, Subject},
};
use serde::Serialize;

use crate::{Answer, Error, Output, Result, findings, output::count};

/// How many warnings of one code are shown without `--all`.
const SHOWN: usize = 10;

/// List a datafill's errors, and what in it could leave a train running
///
/// Loads and compiles it as a register would, then checks who hears each emergency call. Several
/// datafills are each checked, and must agree on the areas that their networks share. Exits 1 on
/// errors, and 2 if a datafill cannot be read.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    #[arg(required = true)]
    datafill: Vec<PathBuf>,
    /// Exit 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Show every warning, not only the first 10 of each code
    #[arg(long)]
    all: bool,
    /// Compile the tables of this MSC, in place of the first datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// A datafill's findings. One with errors has no model.
struct Checked<'a> {
    datafill: Option<&'a Datafill>,
    review: Review,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let mut loaded = Vec::new();
    for path in &args.datafill {
        loaded.push(match Datafill::load(path) {
            Ok(datafill) => Ok(datafill),
            Err(LoadError::Invalid(found)) => Err(found),
            Err(unreadable) => return Err(give_up(unreadable, &args, out)),
        });
    }
    let checked = loaded.iter().enumerate().map(|(index, one)| match one {
        Ok(datafill) => {
            let others = loaded
                .iter()
                .flatten()
                .filter(|&other| !std::ptr::eq(other, datafill));
            let msc = args.msc.as_deref().filter(|_| index == 0);
            Checked::sound(datafill, msc, &Vec::from_iter(others))
        }
        Err(found) => Checked::faulty(found),
    });
    let checked: Vec<_> = checked.collect();
    if args.json {
        out.json(&Json::new(&checked));
    } else {
        checked
            .iter()
            .for_each(|one| one.print_findings(args.all, out));
        for (one, path) in checked.iter().zip(&args.datafill) {
            findings::unchecked(&one.review.unchecked, out);
            writeln!(
                out,
                "{}: {}",
                printable(&path.to_string_lossy()),
                one.summary()
            );
        }
    }
    let passes =
        |one: &Checked<'_>| one.errors() == 0 && (!args.strict || one.review.hazards.is_empty());
    Ok(checked.iter().all(passes).into())
}

fn give_up(error: LoadError, args: &Args, out: &mut Output) -> Error {
    if args.json {
        out.json(&Json::new(&[Checked::faulty(error.findings())]));
    }
    error.into()
}

impl<'a> Checked<'a> {
    fn faulty(found: &[Finding]) -> Self {
        let review = Review {
            hazards: found.iter().cloned().map(Hazard::from).collect(),
            ..Review::default()
        };
        Self {
            datafill: None,
            review,
        }
    }

    fn sound(datafill: &'a Datafill, msc: Option<&str>, others: &[&Datafill]) -> Self {
        let mut review = match Compiled::new(datafill, msc) {
            Ok(compiled) => safety::review(&compiled, others),
            Err(error) => Self::faulty(error.findings()).review,
        };
        review
            .hazards
            .extend(datafill.warnings.iter().cloned().map(Hazard::from));
        safety::sort(datafill, &mut review.hazards);
        Self {
            datafill: Some(datafill),
            review,
        }
    }

    fn errors(&self) -> usize {
        let hazards = self.review.hazards.iter();
        hazards
            .filter(|one| one.finding.severity == Severity::Error)
            .count()
    }

    fn print_findings(&self, all: bool, out: &mut Output) {
        let mut counts = BTreeMap::<_, usize>::new();
        for Hazard { finding, .. } in &self.review.hazards {
            let seen = counts.entry(finding.code).or_default();
            *seen += usize::from(!all && finding.severity == Severity::Warning);
            if *seen <= SHOWN && out.is_open() {
                findings::to_stdout(std::slice::from_ref(finding), out);
            }
        }
        for (code, seen) in counts.into_iter().filter(|&(_, seen)| seen > SHOWN) {
            writeln!(
                out,
                "{code}: {} more not shown; --all lists them",
                seen - SHOWN
            );
        }
    }

    fn summary(&self) -> String {
        let warnings = self.review.hazards.len() - self.errors();
        let mut text = format!(
            "{}, {}",
            count(self.errors(), "error"),
            count(warnings, "warning")
        );
        if !self.review.waived.is_empty() {
            text += &format!(", {} waived", self.review.waived.len());
        }
        if let Some(datafill) = self.datafill {
            text += &format!(
                " ({}, {}, {}, {})",
                count(datafill.cells.len(), "cell"),
                count(datafill.calls.len(), "call"),
                count(datafill.dispatchers.len(), "dispatcher"),
                count(datafill.rules.len(), "rule"),
            );
        }
        text
    }

    fn entry(&self, hazard: &'a Hazard, reason: Option<&'a str>) -> Entry<'a> {
        let cell = |cell: usize| Some(self.datafill?.cells[cell].id.to_string());
        let call = |call: usize| Some(self.datafill?.calls[call].reference.to_string());
        let (call, subject) = match hazard.subject {
            Some(Subject::Call(index)) => (call(index), None),
            Some(Subject::Cell(index)) => (None, cell(index)),
            Some(Subject::Datafill(_)) | None => (None, None),
        };
        Entry {
            finding: (&hazard.finding).into(),
            cells: hazard.cells.iter().copied().filter_map(cell).collect(),
            call,
            cell: subject,
            reason,
        }
    }
}

#[derive(Default, Serialize)]
struct Json<'a> {
    findings: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    waived: Vec<Entry<'a>>,
    unchecked: Vec<&'a Unchecked>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    finding: findings::Entry<'a>,
    cells: Vec<String>,
    call: Option<String>,
    cell: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

impl<'a> Json<'a> {
    fn new(checked: &'a [Checked<'a>]) -> Self {
        let mut json = Self::default();
        for one in checked {
            let Review {
                hazards,
                waived,
                unchecked,
            } = &one.review;
            json.unchecked.extend(unchecked);
            json.findings
                .extend(hazards.iter().map(|hazard| one.entry(hazard, None)));
            json.waived.extend(
                waived
                    .iter()
                    .map(|(hazard, why)| one.entry(hazard, Some(why))),
            );
        }
        json
    }
}
