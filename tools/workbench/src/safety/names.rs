//! Names and numbers that are slips, or that stand in for real ones.

use erec::unstable::{
    datafill::{Datafill, Place},
    text::quoted,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Found, Subject, survey::Survey};
use crate::words::{named, some};

pub(super) fn check(survey: &Survey<'_>, found: &mut Found<'_>) {
    placeholders(survey.datafill, found);
    similar_names(survey.datafill, found);
    stray_mscs(survey.datafill, found);
    retired_in_use(survey, found);
}

/// They are told by their values, which survive export and import.
fn placeholders(datafill: &Datafill, found: &mut Found<'_>) {
    let network = &datafill.network;
    if (network.plmn.mcc(), network.plmn.mnc()) == (1, 1) {
        let message = "the network is 001-01, the test network: real cells and subscribers would count as foreign";
        let (subject, help) = (
            Subject::Datafill(network.place),
            "write your own mcc and mnc",
        );
        found.add(
            "placeholder-network",
            subject,
            Vec::new(),
            message.into(),
            help,
        );
    }
    // After the international prefix 00, no country code starts with 0.
    let dispatchers = datafill.dispatchers.iter();
    let unreal =
        Vec::from_iter(dispatchers.filter(|one| one.number.to_string().starts_with("000")));
    if let Some(first) = unreal.first() {
        let names = named("dispatcher", unreal.iter().map(|one| quoted(&one.name)));
        let message =
            format!("a number that starts with 000 is a placeholder and reaches nobody: {names}");
        found.add(
            "placeholder-number",
            Subject::Datafill(first.place),
            Vec::new(),
            message,
            "write the real numbers",
        );
    }
}

/// Without case, or anything but letters and digits. What parts two digits is kept as one mark,
/// so that 1-12 and 11-2 stay apart.
fn likeness(name: &str) -> String {
    let mut key = String::new();
    for part in name.split(|c: char| !c.is_alphanumeric()) {
        if key.ends_with(char::is_numeric) && part.starts_with(char::is_numeric) {
            key.push('-');
        }
        key.extend(part.chars().flat_map(char::to_lowercase));
    }
    key
}

fn similar_names(datafill: &Datafill, found: &mut Found<'_>) {
    let mut names: Vec<(&str, &String, Place)> = Vec::new();
    for cell in &datafill.cells {
        let kinds = [
            ("lines", &cell.lines[..]),
            ("tags", &cell.tags),
            ("BSCs", cell.bsc.as_slice()),
        ];
        for (kind, all) in kinds {
            names.extend(all.iter().map(|name| (kind, name, cell.place)));
        }
    }
    names.extend(datafill.mscs.iter().map(|it| ("MSCs", &it.name, it.place)));
    names.extend(
        datafill
            .dispatchers
            .iter()
            .map(|it| ("dispatchers", &it.name, it.place)),
    );

    let (mut seen, mut firsts, mut pairs) =
        (FxHashSet::default(), FxHashMap::default(), Vec::new());
    for (kind, name, place) in names
        .into_iter()
        .filter(|&(kind, name, _)| seen.insert((kind, name)))
    {
        let first = *firsts.entry((kind, likeness(name))).or_insert(name);
        if first != name {
            pairs.push((
                place,
                format!("{kind} {} and {}", quoted(first), quoted(name)),
            ));
        }
    }
    if let Some(&(place, _)) = pairs.first() {
        let message = format!(
            "names that differ only in case or punctuation count as different: {}",
            some(pairs.iter().map(|pair| &pair.1))
        );
        found.add(
            "similar-names",
            Subject::Datafill(place),
            Vec::new(),
            message,
            "write each name in one way",
        );
    }
}

fn stray_mscs(datafill: &Datafill, found: &mut Found<'_>) {
    let (mut uses, mut cells) = (vec![0; datafill.mscs.len()], vec![0; datafill.mscs.len()]);
    datafill
        .cells
        .iter()
        .filter_map(|cell| cell.msc)
        .for_each(|msc| cells[msc] += 1);
    let by_calls = datafill
        .calls
        .iter()
        .flat_map(|call| call.anchor.iter().chain(&call.relays));
    by_calls.for_each(|&msc| uses[msc] += 1);
    // A neighbouring network's MSC may well have a single cell here.
    let is_stray = |&msc: &usize| {
        let is_home = datafill.mscs[msc].plmn == datafill.network.plmn;
        let is_lone =
            (cells[msc] == 0 && uses[msc] > 0) || (is_home && (cells[msc], uses[msc]) == (1, 0));
        is_lone
            && datafill.mscs[msc].address.is_none()
            && datafill.network.msc != Some(msc)
            && datafill.mscs.len() > 1
    };
    let strays = Vec::from_iter(
        (0..datafill.mscs.len())
            .filter(is_stray)
            .map(|msc| &datafill.mscs[msc]),
    );
    if let Some(first) = strays.first() {
        let names = named("MSC", strays.iter().map(|msc| quoted(&msc.name)));
        let message = format!(
            "calls go to {names}, without an address and with no cell, or named only once: if that is a slip, no switch sets them up"
        );
        found.add(
            "stray-msc",
            Subject::Datafill(first.place),
            Vec::new(),
            message,
            "correct the name, or give the MSC an [[msc]] with its address",
        );
    }
}

fn retired_in_use(survey: &Survey<'_>, found: &mut Found<'_>) {
    let datafill = survey.datafill;
    let retired: FxHashSet<_> = datafill.network.retired_cells.iter().collect();
    if retired.is_empty() {
        return;
    }
    let in_calls = datafill
        .calls
        .iter()
        .flat_map(|call| call.cells.iter().chain(&call.origins));
    let in_calls: FxHashSet<_> = in_calls.collect();
    for (index, cell) in datafill
        .cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| retired.contains(&cell.id))
    {
        let uses = [
            (in_calls.contains(&index), "in calls"),
            (
                !survey.neighbours(index).is_empty(),
                "a neighbour of other cells",
            ),
        ];
        let uses = Vec::from_iter(uses.into_iter().filter(|it| it.0).map(|it| it.1));
        if !uses.is_empty() {
            let message = format!(
                "cell {} is retired but still {}: if trains run there, their calls may be refused",
                cell.id,
                uses.join(" and ")
            );
            let help = "take it out of retired_cells, or out of every call and list of neighbours";
            found.add(
                "retired-cell-in-use",
                Subject::Cell(index),
                vec![index],
                message,
                help,
            );
        }
    }
}
