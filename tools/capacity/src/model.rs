//! O-3151 §5.1 read word for word, to check faster answers against.

use std::collections::HashMap;

use erec::{
    CellId, GroupId, Sector, Service,
    unstable::{
        Site,
        datafill::{Action, Call, CellIndex, Datafill, Nationality, Origin, Rule, Standing},
    },
};

/// The value of the reference that a caller gets, or a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer(pub u32);

impl Answer {
    /// No reference has this many digits.
    pub const REFUSED: Self = Self(u32::MAX);
}

/// What a group call is filed under: cell of origin, group, and sector if any.
pub type Entry = (CellId, GroupId, Option<Sector>);

/// A datafill's group calls, without its rules.
#[derive(Debug)]
pub struct Model {
    /// The reference of each entry.
    pub entries: HashMap<Entry, Answer>,
}

impl Model {
    /// The entries of a datafill, with the cells named as `site` names them.
    pub fn new(site: &Site<'_>) -> Self {
        let calls = site.datafill.calls.iter();
        let entries = calls
            .filter(|call| call.service == Service::Vgcs)
            .flat_map(|call| {
                let answer = Answer(call.reference.value());
                let origins = call.origins.iter();
                origins.map(move |&cell| ((site.cell_id(cell), call.group, call.sector), answer))
            });
        Self {
            entries: entries.collect(),
        }
    }

    /// The answer to a subscribed caller.
    #[inline]
    pub fn answer(&self, (cell, group, sector): Entry) -> Answer {
        let found = fall_back(group, sector, |sector| {
            self.entries.get(&(cell, group, sector))
        });
        found.copied().unwrap_or(Answer::REFUSED)
    }

    /// The origins of a group call from which a mobile reaches it. A plain entry
    /// is out of reach in a cell that also has one for sector 0.
    pub(crate) fn origins(&self, site: &Site<'_>, call: &Call) -> impl Iterator<Item = CellIndex> {
        call.origins.iter().copied().filter(move |&cell| {
            let entry = (site.cell_id(cell), call.group, call.sector);
            self.answer(entry) == Answer(call.reference.value())
        })
    }
}

/// What a rule can ask about a mobile.
#[derive(Clone, Copy)]
pub(crate) struct Mobile {
    pub cell: CellIndex,
    pub standing: Standing,
    pub nationality: Option<Nationality>,
}

/// The rules that decide whether a call goes ahead, tried one by one.
pub(crate) struct Rules<'a> {
    datafill: &'a Datafill,
    deciding: Vec<&'a Rule>,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(datafill: &'a Datafill) -> Self {
        let rules = datafill.rules.iter();
        let deciding = rules.filter(|rule| rule.then.bar.or(rule.then.admit).is_some());
        Self {
            datafill,
            deciding: deciding.collect(),
        }
    }

    /// Whether they bar `call` to a mobile, or with `None` to a dispatcher.
    pub(crate) fn bar(&self, call: &Call, mobile: Option<Mobile>) -> bool {
        self.last_word(call, mobile, |then| then.bar)
    }

    /// Whether they let an emergency call through that the VLR refuses.
    pub(crate) fn admit(&self, call: &Call, mobile: Mobile) -> bool {
        self.last_word(call, Some(mobile), |then| then.admit)
    }

    fn last_word(&self, call: &Call, by: Option<Mobile>, say: fn(&Action) -> Option<bool>) -> bool {
        let mut rules = self.deciding.iter().rev();
        let word = rules.find_map(|rule| say(&rule.then).filter(|_| self.holds(rule, call, by)));
        word.unwrap_or(false)
    }

    fn holds(&self, Rule { when, .. }: &Rule, call: &Call, mobile: Option<Mobile>) -> bool {
        fn among<T: PartialEq>(list: &Option<Vec<T>>, value: Option<T>) -> bool {
            (list.as_ref()).is_none_or(|list| value.is_some_and(|value| list.contains(&value)))
        }
        let origin = mobile.map_or(Origin::Dispatcher, |_| Origin::Subscriber);
        let tags = mobile.map_or(&[][..], |mobile| &self.datafill.cells[mobile.cell].tags);
        let nationality = mobile.and_then(|mobile| mobile.nationality);
        among(&when.groups, Some(call.group))
            && among(&when.sectors, call.sector)
            && among(&when.cells, mobile.map(|mobile| mobile.cell))
            && among(&when.subscriber, mobile.map(|mobile| mobile.standing))
            && when.service.is_none_or(|service| service == call.service)
            && when.origin.is_none_or(|wanted| wanted == origin)
            && when.imsi.is_none_or(|wanted| nationality == Some(wanted))
            && (when.tags.as_ref()).is_none_or(|any| any.iter().any(|tag| tags.contains(tag)))
    }
}

/// §5.1 f to h: tries the sector dialled, then sector 0, then the plain entry.
#[inline(always)]
pub(crate) fn fall_back<T>(
    group: GroupId,
    sector: Option<Sector>,
    mut probe: impl FnMut(Option<Sector>) -> Option<T>,
) -> Option<T> {
    let default = group.is_emergency(Service::Vgcs).then_some(Sector::DEFAULT);
    let mut sectors = sector.into_iter().chain(default);
    let selective = sectors.find_map(|sector| probe(Some(sector)));
    selective.or_else(|| probe(None))
}
