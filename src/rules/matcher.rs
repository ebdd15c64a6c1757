//! Which rules hold for a call. Each kind of condition gives a set of rules,
//! and the answer is their intersection, 64 rules to an instruction.

use std::{
    hash::Hash,
    ops::{BitAnd, BitOrAssign},
};

use rustc_hash::FxHashMap;

use super::Class;
use crate::{
    datafill::{Call, CellIndex, Condition, Datafill, Origin, Rule, Standing},
    ids::{GroupId, Sector, Service},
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

    pub(crate) fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    /// Whether a rule is in both.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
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

impl BitAnd<&Self> for RuleSet {
    type Output = Self;

    fn bitand(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= b);
        self
    }
}

impl BitOrAssign<&Self> for RuleSet {
    fn bitor_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
    }
}

/// The rules by the items of one of their lists. It takes room in proportion to those lists.
struct Index<K> {
    /// The rules that do not have the list.
    any: RuleSet,
    listed: FxHashMap<K, Listing>,
}

/// The rules that list one item, in whichever form is smaller.
enum Listing {
    Few(Vec<usize>),
    Many(RuleSet),
}

impl<K: Eq + Hash> Index<K> {
    fn new<'a, T: 'a>(
        rules: &'a [Rule],
        list: impl Fn(&Condition) -> &Option<Vec<T>>,
        key: impl Fn(&'a T) -> K,
    ) -> Self {
        let (none, mut listed) = (RuleSet::of(rules, |_| false), FxHashMap::default());
        for (index, rule) in rules.iter().enumerate() {
            for item in list(&rule.when).iter().flatten() {
                let listing = listed.entry(key(item));
                let listing = listing.or_insert_with(|| Listing::Few(Vec::with_capacity(1)));
                match listing {
                    Listing::Many(set) => set.insert(index),
                    Listing::Few(few) if few.len() < none.0.len() => few.push(index),
                    Listing::Few(few) => {
                        let mut set = none.clone();
                        few.iter()
                            .chain([&index])
                            .for_each(|&rule| set.insert(rule));
                        *listing = Listing::Many(set);
                    }
                }
            }
        }
        let any = RuleSet::of(rules, |rule| list(&rule.when).is_none());
        Self { any, listed }
    }

    /// The rules whose list has one of `keys`, or is absent.
    fn allowing(&self, keys: impl IntoIterator<Item = K>) -> RuleSet {
        let mut rules = self.any.clone();
        for listing in keys.into_iter().filter_map(|key| self.listed.get(&key)) {
            match listing {
                Listing::Few(few) => few.iter().for_each(|&rule| rules.insert(rule)),
                Listing::Many(set) => rules |= set,
            }
        }
        rules
    }
}

pub(crate) struct Matcher<'a> {
    datafill: &'a Datafill,
    by_kind: FxHashMap<Kind, RuleSet>,
    by_group: Index<GroupId>,
    by_cell: Index<CellIndex>,
    by_tag: Index<&'a str>,
    /// The rules that hold for a subscriber, by [`Class::index`].
    pub by_class: Vec<RuleSet>,
    /// The rules that hold for some classes of subscriber and not for others.
    pub selective: RuleSet,
    /// The rules that hold for a dispatcher, who has no cell, IMSI or subscription.
    pub for_dispatcher: RuleSet,
    /// The rules that add dispatchers.
    pub adding: RuleSet,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(datafill: &'a Datafill) -> Self {
        let rules = &datafill.rules;
        let set = |holds: &dyn Fn(&Rule) -> bool| RuleSet::of(rules, holds);
        let mut matcher = Self {
            datafill,
            by_kind: FxHashMap::default(),
            by_group: Index::new(rules, |when| &when.groups, |&group| group),
            by_cell: Index::new(rules, |when| &when.cells, |&cell| cell),
            by_tag: Index::new(rules, |when| &when.tags, String::as_str),
            by_class: Class::all()
                .map(|class| set(&|rule| fits_class(rule, class)))
                .collect(),
            selective: set(&|rule| {
                Class::all().any(|class| fits_class(rule, class) != fits_class(rule, Class::USUAL))
            }),
            for_dispatcher: set(&fits_dispatcher),
            adding: set(&|rule| !rule.then.add_dispatchers.is_empty()),
        };
        for call in &datafill.calls {
            let entry = matcher.by_kind.entry(kind(call));
            entry.or_insert_with_key(|&kind| set(&|rule| fits_kind(rule, kind)));
        }
        matcher
    }

    /// The rules whose conditions on service, group and sector hold.
    pub(crate) fn for_call(&self, call: &Call) -> RuleSet {
        self.by_group.allowing([call.group]) & &self.by_kind[&kind(call)]
    }

    /// The rules that hold for `call` at an MSC that `has` some cells, when the call began
    /// at another. That one does not say in which of its cells, so a rule on cells acts only
    /// if it holds in all of them. `None` if the call cannot begin elsewhere.
    pub(crate) fn for_relayed(
        &self,
        call: &Call,
        has: impl Fn(CellIndex) -> bool,
    ) -> Option<RuleSet> {
        let mut elsewhere = call.origins.iter().filter(|&&cell| !has(cell)).peekable();
        elsewhere.peek()?;
        let rules = self.for_call(call) & &self.by_class[Class::RELAYED.index()];
        Some(elsewhere.fold(rules, |rules, &cell| rules & &self.for_cell(cell)))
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
        let tags = self.datafill.cells[cell].tags.iter().map(String::as_str);
        self.by_cell.allowing([cell]) & &self.by_tag.allowing(tags)
    }
}

/// A call's service and sector, and whether it is an emergency call.
type Kind = (Service, Option<Sector>, bool);

fn kind(call: &Call) -> Kind {
    (
        call.service,
        call.sector,
        call.group.is_emergency(call.service),
    )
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

fn fits_kind(rule: &Rule, (service, sector, is_emergency): Kind) -> bool {
    allows(rule.when.sectors.as_deref(), sector)
        && rule.when.service.is_none_or(|wanted| wanted == service)
        && (is_emergency || !only_admits(rule))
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
