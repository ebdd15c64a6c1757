//! What a register and the node take from a datafill apart from calls. Names,
//! positions, lines and the like only describe the network, and are no difference.

use erec::unstable::datafill::keys::{BSC, CELL, Keys, MSC, NETWORK};
use rustc_hash::FxHashMap;

use super::{
    Attribute, Setting,
    side::{Side, keys_of_both},
};
use crate::sets::sorted;

pub fn compare(old: &Side<'_>, new: &Side<'_>) -> Vec<Setting> {
    let mut settings = Vec::new();
    let mut add = |of: &dyn Fn() -> String, attributes: Vec<Attribute>| {
        settings.extend(attributes.into_iter().map(|attribute| Setting {
            of: of(),
            attribute,
        }));
    };
    let plain = |keys: &Keys, indices: (Option<&usize>, Option<&usize>)| match indices {
        (Some(&a), Some(&b)) => Attribute::of_plain(keys, (old.datafill, a), (new.datafill, b)),
        (a, b) => Vec::from_iter(declared(a.is_some(), b.is_some())),
    };

    let [had, has] = [old, new].map(|side| Some(side.datafill.network.plmn.mcc()));
    let mut network = Vec::from_iter(Attribute::of("mcc", had, has));
    network.extend(plain(&NETWORK, (Some(&0), Some(&0))));
    let [had, has] =
        [old, new].map(|side| sorted(side.datafill.network.retired_cells.iter().copied()));
    network.extend(Attribute::of_lists("retired_cells", &had, &has));
    add(&|| "network".into(), network);

    let mscs = [old, new].map(|side| indices(side.datafill.mscs.iter().map(|msc| &*msc.name)));
    let bscs = [old, new].map(|side| indices(side.datafill.bscs.iter().map(|bsc| &*bsc.name)));
    for (keys, [before, after]) in [(&MSC, mscs), (&BSC, bscs)] {
        for name in keys_of_both(&before, &after) {
            let attributes = plain(keys, (before.get(name), after.get(name)));
            add(&|| format!("{} {name}", keys.table), attributes);
        }
    }

    for id in keys_of_both(&old.cells, &new.cells) {
        let indices = (old.cells.get(&id), new.cells.get(&id));
        let mut attributes = plain(&CELL, indices);
        if let (Some(&a), Some(&b)) = indices {
            let (had, has) = (&old.railway.track.sectors[a], &new.railway.track.sectors[b]);
            attributes.extend(Attribute::of_lists("sectors", had, has));
            attributes.extend(track_lost(old, a, new, b));
            // On a single line, other sectors have said it all.
            if had == has || new.datafill.cells[b].lines.len() > 1 {
                attributes.extend(Attribute::of_lists(
                    "line_sectors",
                    &by_line(old, a),
                    &by_line(new, b),
                ));
            }
        }
        add(&|| format!("cell {id}"), attributes);
    }
    settings
}

/// Track that is gone is gone from every later check too. Track that is added only describes.
fn track_lost(old: &Side<'_>, a: usize, new: &Side<'_>, b: usize) -> Vec<Attribute> {
    let neighbours = |side: &Side<'_>, cell: usize| {
        sorted(
            side.railway.track.neighbours[cell]
                .iter()
                .map(|&other| side.ids[other]),
        )
    };
    // Counted, so that a line may be renamed.
    let joined = |side: &Side<'_>, cell| {
        let track = &side.railway.track;
        track
            .in_cell(cell)
            .map(|one| track.joined(one).len() - 1)
            .sum::<usize>()
    };
    let junctions = |side: &Side<'_>, cell: usize| {
        Vec::from_iter(
            side.datafill.cells[cell]
                .junctions
                .iter()
                .map(|lines| lines.join(" + ")),
        )
    };
    let (had, has) = (neighbours(old, a), neighbours(new, b));
    let is_cut = had
        .iter()
        .any(|id| new.cells.contains_key(id) && has.binary_search(id).is_err());
    let cut = is_cut.then(|| Attribute::of_lists("neighbours", &had, &has));
    let parted = (joined(new, b) < joined(old, a))
        .then(|| Attribute::of_lists("junctions", &junctions(old, a), &junctions(new, b)));
    cut.into_iter().chain(parted).flatten().collect()
}

/// What the node hands out to the trains of each line.
fn by_line(side: &Side<'_>, cell: usize) -> Vec<String> {
    let mut all = side.datafill.cells[cell].line_sectors.clone();
    all.retain(|(_, sector)| sector.get() != 0);
    all.sort_by(|one, other| one.0.cmp(&other.0));
    all.iter()
        .map(|(line, sector)| format!("{line}={sector}"))
        .collect()
}

fn indices<'a>(names: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, usize> {
    names.zip(0..).collect()
}

fn declared(old: bool, new: bool) -> Option<Attribute> {
    let word = |declared| Some(if declared { "yes" } else { "no" });
    Attribute::of("declared", word(old), word(new))
}
