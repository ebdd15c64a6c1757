//! Operator rules, worked out when a datafill is compiled. A call never sees a
//! rule: the tables hold the result for each entry, cell and class of caller.

mod check;
mod matcher;

pub(crate) use check::check;
pub(crate) use matcher::{Matcher, RuleSet};

use crate::{
    datafill::{Datafill, DispatcherIndex, Nationality, Rule, Standing, walk::distinct},
    ids::Priority,
};

/// All that rules can tell apart among subscribers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    pub standing: Standing,
    pub nationality: Option<Nationality>,
}

impl Class {
    pub(crate) const COUNT: usize = 9;

    /// A subscriber of this network who is in the group. Its index is 0.
    pub(crate) const USUAL: Self = Self {
        standing: Standing::Subscribed,
        nationality: Some(Nationality::Home),
    };

    /// A caller whom a relay MSC has checked, and of whom the anchor knows no more.
    pub(crate) const RELAYED: Self = Self {
        standing: Standing::Subscribed,
        nationality: None,
    };

    /// In the order of [`index`](Self::index).
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let nationalities = [Some(Nationality::Home), Some(Nationality::Roaming), None];
        [
            Standing::Subscribed,
            Standing::NotSubscribed,
            Standing::Unknown,
        ]
        .into_iter()
        .flat_map(move |standing| {
            nationalities.map(|nationality| Self {
                standing,
                nationality,
            })
        })
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        3 * self.standing as usize + self.nationality.map_or(2, |known| known as usize)
    }
}

/// What some rules do together.
#[derive(Debug, Default)]
pub(crate) struct Verdict<'a> {
    pub barred: bool,
    pub admit: bool,
    pub priority: Option<Priority>,
    pub dispatchers: Vec<DispatcherIndex>,
    pub frmcs_group: Option<&'a str>,
}

impl<'a> Verdict<'a> {
    /// Applies `rules` in order; where they disagree the later one wins.
    pub(crate) fn of(rules: impl Iterator<Item = &'a Rule>) -> Self {
        let mut verdict = Self::default();
        for Rule { then, .. } in rules {
            verdict.barred = then.bar.unwrap_or(verdict.barred);
            verdict.admit = then.admit.unwrap_or(verdict.admit);
            verdict.priority = then.priority.or(verdict.priority);
            verdict.frmcs_group = then.frmcs_group.as_deref().or(verdict.frmcs_group);
            verdict.dispatchers.extend(&then.add_dispatchers);
        }
        verdict.dispatchers = distinct(verdict.dispatchers);
        verdict.dispatchers.shrink_to_fit();
        verdict
    }
}

/// For each rule its name, its warning and its places in the [`Matcher`].
pub(crate) fn bytes_of_rules(datafill: &Datafill) -> usize {
    let rules = datafill.rules.iter().map(|Rule { name, when, .. }| {
        let groups = when.groups.as_ref().map_or(0, Vec::len);
        let cells = when.cells.as_ref().map_or(0, Vec::len);
        let tags = when.tags.as_ref().map_or(0, Vec::len);
        1024 + 4 * name.len() + 160 * (groups + cells + tags)
    });
    rules.sum()
}
