//! O-3151 §5.1 read word for word, to check faster answers against.

use std::collections::HashMap;

use erec::{CallReference, CellId, GroupId, Sector, Service, unstable::Site};

/// The value of the reference that a caller gets, or a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer(pub u32);

impl Answer {
    /// No reference has this many digits.
    pub const REFUSED: Self = Self(u32::MAX);
}

impl From<Option<CallReference>> for Answer {
    #[inline]
    fn from(reference: Option<CallReference>) -> Self {
        reference.map_or(Self::REFUSED, |reference| Self(reference.value()))
    }
}

/// What a group call is filed under: cell of origin, group, and sector if any.
pub type Entry = (CellId, GroupId, Option<Sector>);

/// A datafill's group calls, without its rules.
#[derive(Clone, Debug)]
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
        fall_back(group, sector, |sector| {
            self.entries.get(&(cell, group, sector)).copied()
        })
    }
}

/// §5.1 f to h: tries the sector dialled, then sector 0, then the plain entry.
#[inline(always)]
pub(crate) fn fall_back(
    group: GroupId,
    sector: Option<Sector>,
    mut probe: impl FnMut(Option<Sector>) -> Option<Answer>,
) -> Answer {
    let default = group.is_emergency(Service::Vgcs).then_some(Sector::DEFAULT);
    let mut sectors = sector.into_iter().chain(default);
    let selective = sectors.find_map(|sector| probe(Some(sector)));
    selective.or_else(|| probe(None)).unwrap_or(Answer::REFUSED)
}
