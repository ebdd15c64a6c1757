//! What a register and the node take from a datafill apart from calls. Names,
//! positions, lines and the like only describe the network, and are no difference.

use erec::unstable::datafill::{Cell, Msc, Numbering};
use rustc_hash::FxHashMap;

use super::{
    Attribute, Setting,
    side::{Side, keys_of_both},
};

pub fn compare<'a>(old: &Side<'a>, new: &Side<'a>) -> Vec<Setting> {
    let mut settings = Vec::new();
    let mut add = |of: &dyn Fn() -> String, attributes: &[Option<Attribute>]| {
        let attributes = attributes.iter().flatten().cloned();
        settings.extend(attributes.map(|attribute| Setting {
            of: of(),
            attribute,
        }));
    };
    let msc_name =
        |side: &Side<'a>, msc: Option<usize>| msc.map(|msc| &*side.datafill.mscs[msc].name);

    let (a, b) = (&old.datafill.network, &new.datafill.network);
    let [code, prefix] = numbering(a.numbering, b.numbering);
    let mnc = |side: &Side<'_>| {
        let network = &side.datafill.network;
        Some(format!(
            "{:01$}",
            network.plmn.mnc(),
            network.mnc_digits as usize
        ))
    };
    let mcc = Attribute::of("mcc", Some(a.plmn.mcc()), Some(b.plmn.mcc()));
    let msc = Attribute::of("msc", msc_name(old, a.msc), msc_name(new, b.msc));
    add(
        &|| "network".into(),
        &[
            mcc,
            Attribute::of("mnc", mnc(old), mnc(new)),
            msc,
            code,
            prefix,
        ],
    );

    let mscs = |side: &Side<'a>| -> FxHashMap<&str, &Msc> {
        side.datafill
            .mscs
            .iter()
            .map(|msc| (&*msc.name, msc))
            .collect()
    };
    let (before, after) = (mscs(old), mscs(new));
    for name in keys_of_both(&before, &after) {
        let of = || format!("msc {name}");
        match (before.get(name), after.get(name)) {
            (Some(a), Some(b)) => {
                let [code, prefix] = numbering(a.numbering, b.numbering);
                add(
                    &of,
                    &[Attribute::of("address", a.address, b.address), code, prefix],
                );
            }
            (a, b) => add(&of, &[declared(a.is_some(), b.is_some())]),
        }
    }

    for id in keys_of_both(&old.cells, &new.cells) {
        let of = || format!("cell {id}");
        let cell = |side: &Side<'a>| -> Option<&Cell> {
            Some(&side.datafill.cells[*side.cells.get(&id)?])
        };
        match (cell(old), cell(new)) {
            (Some(a), Some(b)) => {
                let msc = Attribute::of("msc", msc_name(old, a.msc), msc_name(new, b.msc));
                let bsc = Attribute::of("bsc", a.bsc.as_ref(), b.bsc.as_ref());
                let [had, has] = [old, new].map(|side| Vec::from(side.sectors[side.cells[&id]]));
                add(&of, &[msc, bsc, Attribute::of_lists("sectors", &had, &has)]);
            }
            (a, b) => add(&of, &[declared(a.is_some(), b.is_some())]),
        }
    }
    settings
}

fn declared(old: bool, new: bool) -> Option<Attribute> {
    let word = |declared| Some(if declared { "yes" } else { "no" });
    Attribute::of("declared", word(old), word(new))
}

fn numbering(old: Numbering, new: Numbering) -> [Option<Attribute>; 2] {
    [
        Attribute::of(
            "international_code",
            old.international_code,
            new.international_code,
        ),
        Attribute::of("public_prefix", old.public_prefix, new.public_prefix),
    ]
}
