//! Parses all files piece by piece, once the budget has agreed to it.

use std::{cmp::Reverse, collections::BTreeMap};

use rayon::prelude::*;

use super::{
    Budget, LoadError, Sources,
    draft::{self, Draft},
    footprint::Footprint,
    pieces::{self, Piece},
    walk::{Report, Syntax},
};

/// A piece that takes more to parse is parsed alone, so that more cores need little more memory.
const ALONE_BYTES: usize = 64 << 20;

/// The pieces of all files, in order.
pub(super) struct Plan(Vec<Step>);

struct Step {
    file: usize,
    piece: Piece,
    footprint: Footprint,
}

impl Step {
    fn is_alone(&self) -> bool {
        self.footprint.passing() > ALONE_BYTES
    }
}

impl Plan {
    pub(super) fn within(sources: &Sources, budget: &Budget) -> Result<Self, LoadError> {
        let files = sources.files.par_iter().enumerate();
        let steps = files.flat_map_iter(|(file, source)| {
            let pieces = pieces::cut(&source.text, draft::KEYS, draft::LISTS);
            pieces.into_iter().map(move |piece| Step {
                file,
                footprint: Footprint::of(&source.text[piece.parsed()]),
                piece,
            })
        });
        let steps: Vec<_> = steps.collect();
        let name = |step: &Step| &*sources.files[step.file].name;

        // Each thread parses one piece at a time.
        let mut largest: Vec<_> = steps.iter().collect();
        largest.sort_by_key(|step| Reverse(step.footprint.passing()));
        let (alone, together) = largest.split_at(largest.partition_point(|step| step.is_alone()));
        let together = together.iter().take(rayon::current_num_threads());
        for step in alone.first().into_iter().chain(together) {
            let help = "split the file, or move it away if it is not datafill";
            budget.take(
                step.footprint.passing(),
                name(step),
                "the parsing of this file",
                help,
            )?;
        }
        for step in &steps {
            let help = "keep only this MSC's part of the network";
            budget.take(
                step.footprint.lasting(),
                name(step),
                "the entries up to this file",
                help,
            )?;
        }
        Ok(Self(steps))
    }

    /// A file with a syntax error gives that one error and no entries, however it was cut.
    pub(super) fn drafts<'s>(self, report: &Report<'s>) -> Vec<Draft<'s>> {
        let read = |step: &Step| Draft::read(report, step.file, &step.piece);
        let alone = self
            .0
            .iter()
            .map(|step| step.is_alone().then(|| read(step)));
        let steps = alone.collect::<Vec<_>>().into_par_iter().zip(&self.0);
        let drafts = steps.map(|(done, step)| done.unwrap_or_else(|| read(step)));
        let drafts: Vec<_> = drafts.collect();

        let mut broken = BTreeMap::<usize, &Syntax>::new();
        for error in drafts.iter().filter_map(|draft| draft.as_ref().err()) {
            let first = broken.entry(error.place.file as usize).or_insert(error);
            *first = error.min(first);
        }
        report.forget(broken.keys().copied());
        for error in broken.values() {
            report.syntax(error);
        }
        let broken: Vec<_> = broken.into_keys().collect();
        let drafts = drafts.into_iter().zip(&self.0);
        drafts
            .map(|(draft, step)| match draft {
                Ok(draft) if broken.binary_search(&step.file).is_err() => draft,
                _ => Draft::default(),
            })
            .collect()
    }
}
