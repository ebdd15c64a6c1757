//! Calls from other networks, whose numbers come behind a prefix (O-3151 §3.2.2).

use crate::{
    area::Area,
    numbering::{CallNumber, Numbering, Via},
    table::Tables,
};

/// The prefixes that the old datafill names for a call, and that would stop working, either before
/// the number dialled or before a dispatcher's own.
pub(super) fn lost(
    (old_tables, old): (&Tables, &Area),
    (new_tables, new): (&Tables, &Area),
) -> Vec<String> {
    let (old_home, new_home) = (old_tables.home().numbering, new_tables.home().numbering);
    let has_dispatchers = !old.rights.may_initiate.is_empty();
    if !has_dispatchers && old.routing.is_none() {
        return Vec::new();
    }
    let reaches = |via| {
        let (service, reference) = (old.service, old.reference);
        new.is_reached_by(
            CallNumber {
                via,
                service,
                reference,
            },
            &new_home,
        )
    };
    let checks_dispatchers = has_dispatchers && new.anchor().is_none();
    let works = |via| reaches(via) && (!checks_dispatchers || new_home.is_named_by(via));
    let own = prefixes(old_home).filter(|&via| !works(via));
    let anchors = old
        .anchor()
        .into_iter()
        .flat_map(|msc| prefixes(msc.numbering));
    let lost = own.chain(anchors.filter(|&via| !reaches(via)));
    lost.filter_map(|via| match via {
        Via::Breakout(code) => Some(format!("900{code}")),
        Via::Public(prefix) => Some(format!("+{prefix}")),
        Via::National => None,
    })
    .collect()
}

fn prefixes(of: Numbering) -> impl Iterator<Item = Via> {
    let breakout = of.international_code.map(Via::Breakout);
    breakout
        .into_iter()
        .chain(of.public_prefix.map(Via::Public))
}
