//! The `asci` section of OsmoMSC's configuration.

use std::collections::{BTreeMap, BTreeSet};

use erec::{CellId, GroupId, Service, unstable::text::quoted};

use super::{Entry, Log, Options, Spot, problem::Read};
use crate::write::{Table, Value};

/// OsmoMSC's inactivity timer for a group call that sets none.
const DEFAULT_TIMEOUT_S: u16 = 60;

/// What holds for every such import.
const DIFFERENCES: [&str; 3] = [
    "OsmoMSC's register has no cells of origin, so a group can be started in each of its cells",
    "OsmoMSC's register has no dispatchers or priorities, so the calls have none, except priority 0 for \
     299 and 599",
    "OsmoMSC matches a group ID against the last digits that are dialled; erec wants all of them",
];

pub(super) fn is_configuration(text: &str) -> bool {
    text.lines()
        .any(|line| ["asci", "gcr"].contains(&line.trim()))
}

struct Group {
    line: usize,
    timeout_s: Option<u16>,
    /// The line of each cell, by point code and CI.
    cells: BTreeMap<(String, u16), usize>,
}

#[derive(Default)]
struct Configuration<'a> {
    mcc: Option<(usize, &'a str)>,
    mnc: Option<&'a str>,
    groups: BTreeMap<(Service, &'a str), Group>,
    open: Option<(Service, &'a str)>,
    mute_line: Option<usize>,
}

pub(super) fn read(text: &str, options: &Options, log: &mut Log) -> Vec<Entry> {
    let mut configuration = Configuration::default();
    let (mut in_asci, mut elsewhere) = (false, 0);
    for (text, line) in text.lines().zip(1..) {
        let words = text.split_whitespace();
        let words: Vec<_> = words
            .take_while(|word| !word.starts_with(['!', '#']))
            .collect();
        match words[..] {
            [] => {}
            ["asci" | "gcr"] => in_asci = true,
            ["network", "country", "code", mcc] => configuration.mcc = Some((line, mcc)),
            ["mobile", "network", "code", mnc] => configuration.mnc = Some(mnc),
            _ if in_asci && configuration.command(&words, line, log) => {}
            _ if in_asci && text.starts_with([' ', '\t']) => {
                let message = format!("{} is not understood here", quoted(text.trim()));
                log.error(&Spot::Line(line), message);
            }
            // The rest of a group would be lost after a slip that is not indented.
            ["vgc" | "vbc", _] | ["cell", _, _] => {
                log.error(&Spot::Line(line), "this stands outside the asci section");
            }
            _ => (in_asci, elsewhere) = (false, elsewhere + 1),
        }
    }
    if let Some(line) = configuration.mute_line {
        let message = "mute-talker and unmute-talker do not carry over: muting is the MSC's job";
        log.warn(&Spot::Line(line), message);
    }
    if elsewhere > 0 {
        let message = "outside asci, only the network's country and network codes are imported";
        log.warn(&Spot::Whole, message);
    }
    let entries = configuration.entries(options, log).unwrap_or_default();
    for difference in DIFFERENCES.iter().filter(|_| !entries.is_empty()) {
        log.warn(&Spot::Whole, *difference);
    }
    entries
}

impl<'a> Configuration<'a> {
    /// Whether `words` are a command of the section.
    fn command(&mut self, words: &[&'a str], line: usize, log: &mut Log) -> bool {
        let service = |word| {
            if word == "vgc" {
                Service::Vgcs
            } else {
                Service::Vbs
            }
        };
        match *words {
            ["enable" | "exit" | "end"] => {}
            ["disable"] => {
                let message = "disable does not carry over: the imported calls are in service";
                log.warn(&Spot::Line(line), message);
            }
            [kind @ ("vgc" | "vbc"), id] => {
                let key = *self.open.insert((service(kind), id));
                self.groups.entry(key).or_insert_with(|| Group {
                    line,
                    timeout_s: (kind == "vgc").then_some(DEFAULT_TIMEOUT_S),
                    cells: BTreeMap::new(),
                });
            }
            ["no", kind @ ("vgc" | "vbc"), id] => _ = self.groups.remove(&(service(kind), id)),
            ["mute-talker" | "unmute-talker"] => _ = self.mute_line.get_or_insert(line),
            _ => {
                let group = self.open.and_then(|key| self.groups.get_mut(&key));
                return group.and_then(|group| group.command(words, line)).is_some();
            }
        }
        true
    }

    fn entries(&self, options: &Options, log: &mut Log) -> Read<Vec<Entry>> {
        let ids = self.cell_ids(options, log)?;
        let mut entries = Vec::new();
        if let Some(((line, mcc), mnc)) = self.mcc.zip(self.mnc) {
            let mut table = Table::new("network", "");
            table.set("mcc", Value::Text(format!("{mcc:0>3}")));
            table.set("mnc", Value::Text(format!("{mnc:0>2}")));
            entries.push(Entry::new(table, Spot::Line(line)));
        }
        for (&(bsc, _), &id) in &ids {
            let mut cell = Table::new("cell", "");
            cell.set("id", Value::text(id));
            cell.set("bsc", Value::text(bsc));
            entries.push(Entry::new(cell, Spot::Whole));
        }
        let mut groups: Vec<_> = self.groups.iter().collect();
        groups.sort_by_key(|(_, group)| group.line);
        for (&(service, id), group) in groups {
            let spot = Spot::Line(group.line);
            if group.cells.is_empty() {
                log.warn(
                    &spot,
                    format!("group {} has no cell, and is left out", quoted(id)),
                );
            } else if let Ok(mut call) = call(service, id, &spot, log) {
                let id = |(bsc, ci): &(String, u16)| ids[&(bsc.as_str(), *ci)];
                let cells = Value::texts(group.cells.keys().map(id));
                call.set("origins", cells.clone());
                call.set("cells", cells);
                call.set("no_activity_s", group.timeout_s.map(Value::number));
                entries.push(Entry::new(call, spot));
            }
        }
        Ok(entries)
    }

    /// OsmoMSC tells cells apart by BSC and CI, and a datafill by LAC and CI.
    fn cell_ids(&self, options: &Options, log: &mut Log) -> Read<BTreeMap<(&str, u16), CellId>> {
        let (mut ids, mut owners, mut said) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
        let mut sound = Ok(());
        for ((bsc, ci), &line) in self.groups.values().flat_map(|group| &group.cells) {
            let own = options.bsc_lacs.iter().rfind(|(code, _)| code == bsc);
            let lac = own.map(|&(_, lac)| lac).or(options.lac);
            let fault = match lac.map(|lac| CellId::new(lac, *ci)) {
                None => {
                    format!("BSC {bsc} has no location area; give --lac, or --bsc-lac {bsc}=LAC")
                }
                Some(Err(why)) => why.to_string(),
                Some(Ok(id)) => match *owners.entry(id).or_insert(bsc) {
                    owner if owner == bsc => {
                        ids.insert((bsc.as_str(), *ci), id);
                        continue;
                    }
                    owner => format!(
                        "BSCs {owner} and {bsc} would both have cell {id}; give --bsc-lac {bsc}=LAC"
                    ),
                },
            };
            if said.insert(fault.clone()) {
                sound = Err(log.error(&Spot::Line(line), fault));
            }
        }
        let codes: BTreeSet<_> = ids.keys().map(|&(code, _)| code).collect();
        for (code, _) in &options.bsc_lacs {
            if !codes.contains(code.as_str()) && said.is_empty() {
                let message = format!("--bsc-lac names {}, and the input does not", quoted(code));
                sound = Err(log.error(&Spot::Whole, message));
            }
        }
        sound.map(|()| ids)
    }
}

impl Group {
    fn command(&mut self, words: &[&str], line: usize) -> Option<()> {
        match *words {
            ["timeout", seconds] => self.timeout_s = Some(seconds.parse().ok()?),
            ["no", "timeout"] => self.timeout_s = None,
            ["cell", bsc, ci] => _ = self.cells.insert((bsc.into(), ci.parse().ok()?), line),
            ["no", "cell", bsc, ci] => _ = self.cells.remove(&(bsc.into(), ci.parse().ok()?)),
            ["no", "cell", bsc] => self.cells.retain(|(code, _), _| code != bsc),
            _ => return None,
        }
        Some(())
    }
}

/// An emergency call must have an area. One of zeros leaves the reference on the air as it was.
fn call(service: Service, id: &str, spot: &Spot, log: &mut Log) -> Read<Table> {
    let dialled = id.parse::<GroupId>();
    let (sector, group) = dialled
        .and_then(|dialled| GroupId::split(service, dialled.get()))
        .map_err(|why| log.error(spot, format!("{} is no group ID: {why}", quoted(id))))?;
    let mut call = Table::new("call", "");
    if group.is_emergency(service) {
        let area = format!("0000{}", sector.map_or(0, |sector| sector.get()));
        let message = format!("group {id} gets the placeholder area {area}; choose a real one");
        log.warn(spot, message);
        call.comment = "PLACEHOLDER: the area.".into();
        call.set("area", Value::Text(area));
    } else if service == Service::Vgcs && (id.ends_with("299") || id.ends_with("599")) {
        let message = format!(
            "{id} stays one group ID, which is no emergency call; if it is a reference, split it \
             into area and group"
        );
        log.warn(spot, message);
    } else if id.starts_with('0') {
        log.warn(spot, format!("group {id} is read as {group}"));
    }
    let service = (service != Service::Vgcs).then(|| Value::text(service));
    call.set("group", Value::number(group));
    call.set("sector", sector.map(Value::number));
    Ok(call.with("service", service))
}
