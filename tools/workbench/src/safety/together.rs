//! Whether two networks describe a shared area alike (O-8300 §5).

use std::collections::BTreeSet;

use erec::{
    CellId, Plmn, Priority,
    unstable::{
        Site,
        datafill::{Call, CellIndex, Datafill, Msc},
        text::quoted,
    },
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Found, Subject, borders::has_shared_form, hazard::MISMATCH};
use crate::words::{named, some};

/// One network's datafill.
struct Side<'a> {
    datafill: &'a Datafill,
    site: Site<'a>,
    calls: FxHashMap<(erec::Service, u32), &'a Call>,
    /// The MSCs that have cells, so that their network is known.
    placed: FxHashSet<usize>,
}

pub(super) fn check(datafill: &Datafill, others: &[&Datafill], found: &mut Found<'_>) {
    let others: Vec<_> = others.iter().filter_map(|other| Side::new(other)).collect();
    let Some(here) = others.first().and_then(|_| Side::new(datafill)) else {
        return;
    };
    for (index, call) in datafill.calls.iter().enumerate() {
        let mut disputed = BTreeSet::new();
        let disputes = others
            .iter()
            .filter_map(|there| here.dispute(call, there, &mut disputed));
        let disputes: Vec<_> = disputes.collect();
        if disputes.is_empty() {
            continue;
        }
        let all = call.cells.iter().chain(&call.origins).copied();
        let cells = all.filter(|&cell| disputed.is_empty() || disputed.contains(&here.id(cell)));
        let message = format!(
            "shared call {} {}: trains on one side of the border may not be stopped",
            call.reference,
            disputes.join(", and "),
        );
        let help = "agree on the area with the other network, and write it alike in both datafills";
        found.add(
            MISMATCH,
            Subject::Call(index),
            cells.collect(),
            message,
            help,
        );
    }
}

impl<'a> Side<'a> {
    fn new(datafill: &'a Datafill) -> Option<Self> {
        let calls = datafill.calls.iter();
        Some(Self {
            datafill,
            site: Site::new(datafill, None).ok()?,
            calls: calls
                .map(|call| ((call.service, call.reference.value()), call))
                .collect(),
            placed: datafill.cells.iter().filter_map(|cell| cell.msc).collect(),
        })
    }

    fn plmn(&self) -> Plmn {
        self.datafill.network.plmn
    }

    /// The long form, which both sides spell alike.
    fn id(&self, cell: CellIndex) -> CellId {
        let id = self.datafill.cells[cell].id;
        id.in_network(id.plmn().unwrap_or(self.plmn()))
    }

    fn ids(&self, cells: &[CellIndex]) -> BTreeSet<CellId> {
        cells.iter().map(|&cell| self.id(cell)).collect()
    }

    /// The networks whose cells it lists in `call`.
    fn networks(&self, call: &Call) -> BTreeSet<Plmn> {
        let cells = call.cells.iter().chain(&call.origins);
        cells.filter_map(|&cell| self.id(cell).plmn()).collect()
    }

    /// What `there` says otherwise of our `call`. Adds the cells in question to `disputed`.
    fn dispute(
        &self,
        call: &Call,
        there: &Side<'_>,
        disputed: &mut BTreeSet<CellId>,
    ) -> Option<String> {
        let mut ours = self.networks(call);
        let crosses =
            |networks: &BTreeSet<Plmn>, other| networks.len() > 1 && networks.contains(&other);
        let Some(other) = there.calls.get(&(call.service, call.reference.value())) else {
            let name = quoted(&there.datafill.sources.name);
            return crosses(&ours, there.plmn()).then(|| format!("is missing from {name}"));
        };
        let mut theirs = there.networks(other);
        if !(has_shared_form(call) || crosses(&ours, there.plmn()) || crosses(&theirs, self.plmn()))
        {
            return None;
        }

        // A datafill need not list a network's cells at all, unless they are its own.
        ours.insert(self.plmn());
        theirs.insert(there.plmn());
        let both_list = |id: &&CellId| {
            id.plmn()
                .is_some_and(|plmn| ours.contains(&plmn) && theirs.contains(&plmn))
        };
        let mut parts = Vec::new();
        for (noun, a, b) in [
            ("cell", &call.cells, &other.cells),
            ("origin", &call.origins, &other.origins),
        ] {
            let (a, b) = (self.ids(a), there.ids(b));
            for (only, side) in [(a.difference(&b), "here"), (b.difference(&a), "there")] {
                let only: Vec<_> = only.filter(both_list).copied().collect();
                if !only.is_empty() {
                    parts.push(format!("{} only {side}", named(noun, only.iter())));
                }
                disputed.extend(only);
            }
        }
        parts.extend(self.anchors(call, there, other));
        parts.extend(self.dispatchers(call, there, other));
        if call.priority != other.priority {
            let show =
                |level: Option<Priority>| level.map_or("none".into(), |level| level.to_string());
            parts.push(format!(
                "priority {} here, {} there",
                show(call.priority),
                show(other.priority)
            ));
        }
        if call.sector != other.sector {
            parts.push("a sector on one side, a plain entry on the other".into());
        }
        let place = there.datafill.sources.locate(other.place);
        (!parts.is_empty()).then(|| format!("differs from {place} ({})", parts.join("; ")))
    }

    /// The anchor, and its network if that is known.
    fn anchor(&self, call: &Call) -> (Option<&Msc>, Option<Plmn>) {
        match self.site.datafill.anchor(call) {
            None => (None, Some(self.plmn())),
            Some(index) => {
                let msc = &self.datafill.mscs[index];
                (Some(msc), self.placed.contains(&index).then_some(msc.plmn))
            }
        }
    }

    /// Each network may have its own name for an MSC, so names count last.
    fn anchors(&self, call: &Call, there: &Side<'_>, other: &Call) -> Option<String> {
        let ((a, a_network), (b, b_network)) = (self.anchor(call), there.anchor(other));
        let addresses = a
            .and_then(|msc| msc.address)
            .zip(b.and_then(|msc| msc.address));
        let same = match (addresses, a_network, b_network) {
            (Some((a, b)), ..) => a == b,
            (None, Some(a), Some(b)) => a == b,
            // An MSC without cells is taken to be outside the datafill's network.
            (None, None, Some(b)) => b != self.plmn(),
            (None, Some(a), None) => a != there.plmn(),
            (None, None, None) => a.map(|msc| &msc.name) == b.map(|msc| &msc.name),
        };
        let show = |msc: Option<&Msc>| match msc {
            None => "its own MSC".into(),
            Some(Msc {
                name,
                address: None,
                ..
            }) => quoted(name),
            Some(Msc {
                name,
                address: Some(address),
                ..
            }) => format!("{} (+{address})", quoted(name)),
        };
        (!same).then(|| format!("anchor {} here, {} there", show(a), show(b)))
    }

    /// A relay may leave the list to the anchor.
    fn dispatchers(&self, call: &Call, there: &Side<'_>, other: &Call) -> Option<String> {
        let numbers = |side: &Side<'_>, call: &Call| {
            let all = &side.datafill.dispatchers;
            Vec::from_iter(
                call.dispatchers
                    .iter()
                    .map(|&one| all[one].number.to_string()),
            )
        };
        let (a, b) = (numbers(self, call), numbers(there, other));
        // From abroad, a number is dialled behind a prefix.
        let alone = |these: &[String], those: &[String]| {
            let known = |x: &String| those.iter().any(|y| x.ends_with(y) || y.ends_with(x));
            Vec::from_iter(these.iter().filter(|number| !known(number)).cloned())
        };
        let odd = [alone(&a, &b), alone(&b, &a)].concat();
        let differ = !a.is_empty() && !b.is_empty() && !odd.is_empty();
        differ.then(|| format!("only one side calls {}", some(odd.iter())))
    }
}
