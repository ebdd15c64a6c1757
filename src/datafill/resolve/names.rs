//! The names of dispatchers, MSCs or BSCs.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::datafill::{
    closest,
    draft::Name,
    quoted,
    walk::{Report, distinct},
};

/// How many names are compared for "did you mean" in one load.
const COMPARISONS: usize = 200_000;

pub struct Names<'r, 's> {
    report: &'r Report<'s>,
    table: &'static str,
    duplicate: &'static str,
    undeclared: &'static str,
    /// Whether every declaration could be read.
    complete: bool,
    names: Vec<Name<'s>>,
    indices: FxHashMap<Cow<'s, str>, usize>,
    comparisons_left: usize,
}

impl<'r, 's> Names<'r, 's> {
    pub fn dispatchers(report: &'r Report<'s>, complete: bool) -> Self {
        Self {
            report,
            table: "dispatcher",
            duplicate: "duplicate-dispatcher",
            undeclared: "undeclared-dispatcher",
            complete,
            names: Vec::new(),
            indices: FxHashMap::default(),
            comparisons_left: COMPARISONS,
        }
    }

    pub fn mscs(report: &'r Report<'s>, complete: bool) -> Self {
        Self {
            table: "msc",
            duplicate: "duplicate-msc",
            undeclared: "undeclared-msc",
            ..Self::dispatchers(report, complete)
        }
    }

    pub fn bscs(report: &'r Report<'s>, complete: bool) -> Self {
        Self {
            table: "bsc",
            duplicate: "duplicate-bsc",
            undeclared: "undeclared-bsc",
            ..Self::dispatchers(report, complete)
        }
    }

    /// Gives `name` the next index, unless it has one, which is an error.
    pub fn declare(&mut self, name: &Name<'s>) -> bool {
        if let Some(first) = self.find(name) {
            let what = format!("{} {}", self.table, quoted(&name.value));
            (self.report).duplicate(name.place, self.duplicate, &what, self.names[first].place);
            return false;
        }
        self.indices.insert(name.value.clone(), self.names.len());
        self.names.push(name.clone());
        true
    }

    pub fn find(&self, name: &Name<'s>) -> Option<usize> {
        self.indices.get(&*name.value).copied()
    }

    /// Like `find`, but a name that is not declared is an error.
    pub fn index(&mut self, name: &Name<'s>) -> Option<usize> {
        let index = self.find(name);
        if index.is_none() && self.complete {
            let declare = format!("declare it with [[{}]]", self.table);
            let help = match self.suggest(&name.value) {
                Some(meant) => format!("did you mean {}? If not, {declare}", quoted(meant)),
                None => format!("correct the name, or {declare}"),
            };
            let message = format!("{} {} is not declared", self.table, quoted(&name.value));
            self.report
                .error(name.place, self.undeclared, message, help);
        }
        index
    }

    pub fn indices(&mut self, names: Vec<Name<'s>>) -> Vec<usize> {
        distinct(
            names
                .into_iter()
                .filter_map(|name| self.index(&name))
                .collect(),
        )
    }

    fn suggest(&mut self, word: &str) -> Option<&str> {
        self.comparisons_left = self.comparisons_left.checked_sub(self.names.len())?;
        closest(word, self.names.iter().map(|name| &*name.value))
    }
}
