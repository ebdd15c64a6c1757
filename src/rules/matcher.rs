//! Which rules hold for a call. Each kind of condition gives a set of rules,
//! and the answer is their intersection, 64 rules to an instruction.

use std::ops::{BitAnd, BitOrAssign};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Class;
use crate::{
    GroupId, Sector, Service,
    datafill::{Call, CellIndex, Condition, Datafill, Origin, Rule, Standing},
};

/// A bit for each of a datafill's rules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuleSet(Box<[u64]>);

impl RuleSet {
    pub(crate) fn of(rules: &[Rule], holds: impl Fn(&Rule) -> bool) -> Self {
        let word = |chunk: &[Rule]| {
            let rules = chunk.iter().rev();
            rules.fold(0, |word, rule| word << 1 | u64::from(holds(rule)))
        };
        Self(rules.chunks(64).map(word).collect())
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub(crate) fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 != 0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// The rules' indices, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let nonzero = |word: u64| (word != 0).then_some(word);
            std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)))
                .map(move |word| index * 64 + word.trailing_zeros() as usize)
        })
    }
}

impl BitAnd for &RuleSet {
    type Output = RuleSet;

    fn bitand(self, other: Self) -> RuleSet {
        RuleSet(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }
}

impl BitOrAssign<&Self> for RuleSet {
    fn bitor_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
    }
}

pub(crate) struct Matcher<'a> {
    datafill: &'a Datafill,
    /// The groups that rules name, and the emergency groups. All others are alike to them.
    named: FxHashSet<GroupId>,
    by_call: FxHashMap<Kind, RuleSet>,
    any_cell: RuleSet,
    any_tag: RuleSet,
    by_cell: FxHashMap<CellIndex, Vec<usize>>,
    by_tag: FxHashMap<&'a str, RuleSet>,
    /// The rules that hold for a subscriber, by [`Class::index`].
    pub by_class: Vec<RuleSet>,
    /// The rules that hold for a dispatcher, who has no cell, IMSI or subscription.
    pub for_dispatcher: RuleSet,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(datafill: &'a Datafill) -> Self {
        let rules = &datafill.rules;
        let set = |holds: &dyn Fn(&Rule) -> bool| RuleSet::of(rules, holds);
        let mut matcher = Self {
            datafill,
            named: (rules
                .iter()
                .flat_map(|rule| rule.when.groups.iter().flatten().copied()))
            .chain(GroupId::EMERGENCIES)
            .collect(),
            by_call: FxHashMap::default(),
            any_cell: set(&|rule| rule.when.cells.is_none()),
            any_tag: set(&|rule| rule.when.tags.is_none()),
            by_cell: FxHashMap::default(),
            by_tag: FxHashMap::default(),
            by_class: Class::all()
                .map(|class| set(&|rule| fits_class(rule, class)))
                .collect(),
            for_dispatcher: set(&fits_dispatcher),
        };
        for call in &datafill.calls {
            let entry = matcher.by_call.entry(kind(&matcher.named, call));
            entry.or_insert_with(|| set(&|rule| fits_call(rule, call)));
        }
        for (index, Rule { when, .. }) in rules.iter().enumerate() {
            for &cell in when.cells.iter().flatten() {
                matcher.by_cell.entry(cell).or_default().push(index);
            }
            for tag in when.tags.iter().flatten() {
                matcher
                    .by_tag
                    .entry(tag)
                    .or_insert_with(|| set(&|_| false))
                    .insert(index);
            }
        }
        matcher
    }

    /// The rules whose conditions on service, group and sector hold.
    pub(crate) fn for_call(&self, call: &Call) -> &RuleSet {
        &self.by_call[&kind(&self.named, call)]
    }

    /// Whether a rule admits this class of caller to `group`, in some cell and sector.
    pub(crate) fn admits(&self, group: GroupId, class: Class) -> bool {
        let rules = self.by_class[class.index()].iter();
        rules.map(|index| &self.datafill.rules[index]).any(|rule| {
            rule.then.admit == Some(true)
                && rule.when.service != Some(Service::Vbs)
                && allows(rule.when.groups.as_deref(), Some(group))
        })
    }

    /// The rules whose conditions on the cell of origin hold.
    pub(crate) fn for_cell(&self, cell: CellIndex) -> RuleSet {
        let (mut named, mut tagged) = (self.any_cell.clone(), self.any_tag.clone());
        for &rule in self.by_cell.get(&cell).into_iter().flatten() {
            named.insert(rule);
        }
        let tags = self.datafill.cells[cell].tags.iter();
        for rules in tags.filter_map(|tag| self.by_tag.get(tag.as_str())) {
            tagged |= rules;
        }
        &named & &tagged
    }
}

type Kind = (Service, Option<GroupId>, Option<Sector>);

fn kind(named: &FxHashSet<GroupId>, call: &Call) -> Kind {
    (call.service, named.get(&call.group).copied(), call.sector)
}

fn allows<T: PartialEq>(list: Option<&[T]>, value: Option<T>) -> bool {
    list.is_none_or(|list| value.is_some_and(|value| list.contains(&value)))
}

/// Such a rule has nothing to do unless the VLR refuses an emergency call.
fn only_admits(Rule { then, .. }: &Rule) -> bool {
    then.bar.is_none()
        && then.priority.is_none()
        && then.frmcs_group.is_none()
        && then.add_dispatchers.is_empty()
}

fn fits_call(rule: &Rule, call: &Call) -> bool {
    allows(rule.when.groups.as_deref(), Some(call.group))
        && allows(rule.when.sectors.as_deref(), call.sector)
        && rule
            .when
            .service
            .is_none_or(|service| service == call.service)
        && (call.group.is_emergency(call.service) || !only_admits(rule))
}

fn fits_class(rule: &Rule, class: Class) -> bool {
    rule.when.origin != Some(Origin::Dispatcher)
        && allows(rule.when.subscriber.as_deref(), Some(class.standing))
        && rule
            .when
            .imsi
            .is_none_or(|wanted| class.nationality == Some(wanted))
        && (class.standing != Standing::Subscribed || !only_admits(rule))
}

fn fits_dispatcher(rule: &Rule) -> bool {
    let Condition {
        cells: None,
        tags: None,
        imsi: None,
        subscriber: None,
        origin,
        ..
    } = rule.when
    else {
        return false;
    };
    origin != Some(Origin::Subscriber) && !only_admits(rule)
}
