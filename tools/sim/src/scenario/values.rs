//! The values in a scenario's file: times, sectors, and names that must exist.

use erec::{
    CallReference, CellId, Plmn, Sector,
    unstable::{
        datafill::{Datafill, Place, Sources},
        text::{Read, Reported, Table, Value, closest, distinct, quoted},
    },
};
use erec_node::codec::SectorList;
use rustc_hash::FxHashMap;

/// The latest time: a week.
pub(super) const MAX_SECONDS: f64 = 604_800.0;

/// Overwrites a default if `key` is there. The report holds any error.
pub(super) fn set<'a, 's, T>(
    table: &Table<'a, 's>,
    key: &'a str,
    setting: &mut T,
    read: impl FnOnce(Value<'a, 's>) -> Read<T>,
) {
    _ = table.optional(key, |value| read(value).map(|read| *setting = read));
}

/// Reports those of `keys` that the table has, but that are not among the `used`.
pub(super) fn only<'a>(
    table: &Table<'a, '_>,
    keys: &[&'a str],
    used: &[&str],
    by: &str,
) -> Read<()> {
    let unused = keys.iter().filter(|key| !used.contains(key));
    let errors = unused.filter_map(|key| {
        let message = format!("{key} has no meaning for {by}");
        Some(table.get(key)?.error("unknown-key", message, "remove it"))
    });
    errors.collect::<Vec<_>>().pop().map_or(Ok(()), Err)
}

pub(super) fn millis(seconds: f64) -> u64 {
    (seconds * 1e3).round() as u64
}

/// Seconds, as milliseconds.
pub(super) fn time(value: Value<'_, '_>) -> Read<u64> {
    value.float(0.0..=MAX_SECONDS).map(millis)
}

/// The same, but never 0.
pub(super) fn period(value: Value<'_, '_>) -> Read<u64> {
    value.float(0.01..=MAX_SECONDS).map(millis)
}

pub(super) fn sectors(value: Value<'_, '_>) -> Read<SectorList> {
    let sectors = value.list(|item| match item.decimal()? {
        Sector::DEFAULT => Err(item.invalid("every radio joins sector 0; for Standby write []")),
        sector => Ok(sector),
    });
    Ok(distinct(sectors?).into_iter().collect())
}

/// All that a scenario may name.
pub(super) struct Names<'d> {
    pub datafill: &'d Datafill,
    /// Of each cell. Either of two cells may name the other.
    pub neighbours: Vec<Vec<usize>>,
    cells: FxHashMap<CellId, usize>,
    networks: Vec<Plmn>,
    /// Each train's index, and where it is named.
    trains: FxHashMap<String, (usize, Place)>,
}

impl<'d> Names<'d> {
    pub fn new(datafill: &'d Datafill) -> Self {
        let mut neighbours = vec![Vec::new(); datafill.cells.len()];
        for (index, cell) in datafill.cells.iter().enumerate() {
            for &other in &cell.neighbours {
                neighbours[index].push(other);
                neighbours[other].push(index);
            }
        }
        let abroad = datafill.cells.iter().filter_map(|cell| cell.id.plmn());
        Self {
            datafill,
            neighbours,
            networks: distinct([datafill.network.plmn].into_iter().chain(abroad).collect()),
            cells: datafill.cells.iter().map(|it| it.id).zip(0..).collect(),
            trains: FxHashMap::default(),
        }
    }

    pub fn add_train(&mut self, value: Value<'_, '_>, sources: &Sources) -> Read<String> {
        let name = label(value)?;
        if let Some(&(_, first)) = self.trains.get(&name) {
            let message = format!(
                "train {} is already at {}",
                quoted(&name),
                sources.locate(first)
            );
            return Err(value.error("duplicate-train", message, "give each train its own name"));
        }
        (self.trains).insert(name.clone(), (self.trains.len(), value.place()));
        Ok(name)
    }

    pub fn train(&self, value: Value<'_, '_>) -> Read<usize> {
        let name = label(value)?;
        let found = self.trains.get(&name).map(|it| it.0);
        found.ok_or_else(|| {
            undeclared(
                value,
                "undeclared-train",
                "scenario has no train",
                &name,
                self.train_names(),
            )
        })
    }

    fn train_names(&self) -> impl Iterator<Item = &str> {
        self.trains.keys().map(String::as_str)
    }

    fn dispatcher_names(&self) -> impl Iterator<Item = &str> {
        self.datafill.dispatchers.iter().map(|it| it.name.as_str())
    }

    pub fn dispatcher(&self, value: Value<'_, '_>) -> Read<String> {
        let (name, all) = (label(value)?, || self.dispatcher_names());
        match all().any(|it| it == name) {
            true => Ok(name),
            false => Err(undeclared(
                value,
                "undeclared-dispatcher",
                "datafill has no dispatcher",
                &name,
                all(),
            )),
        }
    }

    /// A train or a dispatcher.
    pub fn caller(&self, value: Value<'_, '_>) -> Read<String> {
        let name = label(value)?;
        if self.trains.contains_key(&name) || self.dispatcher_names().any(|it| it == name) {
            return Ok(name);
        }
        let all = self.train_names().chain(self.dispatcher_names());
        Err(undeclared(
            value,
            "undeclared-train",
            "scenario has no train",
            &name,
            all,
        ))
    }

    /// An index into the datafill's cells.
    pub fn cell(&self, value: Value<'_, '_>) -> Read<usize> {
        let id = value
            .parse::<CellId>()?
            .seen_from(self.datafill.network.plmn);
        self.cells.get(&id).copied().ok_or_else(|| {
            let message = format!("the datafill has no cell {id}");
            value.error(
                "undeclared-cell",
                message,
                "name one of its [[cell]] tables",
            )
        })
    }

    /// A network that has cells in the datafill, as `MCC-MNC`.
    pub fn network(&self, value: Value<'_, '_>) -> Read<Plmn> {
        let text = value.name()?;
        let plmn = text
            .split_once('-')
            .and_then(|(mcc, mnc)| Plmn::new(mcc.parse().ok()?, mnc.parse().ok()?).ok());
        plmn.filter(|it| self.networks.contains(it)).ok_or_else(|| {
            let all = Vec::from_iter(self.networks.iter().map(|it| format!("\"{it}\"")));
            let message = format!("the datafill has no network {}", quoted(&text));
            value.error(
                "undeclared-network",
                message,
                format!("its networks are {}", all.join(", ")),
            )
        })
    }

    /// A line that runs through `cell`, if that is known.
    pub fn line(&self, value: Value<'_, '_>, cell: Option<usize>) -> Read<String> {
        let line = label(value)?;
        match cell.map(|cell| &self.datafill.cells[cell]) {
            Some(cell) if !cell.lines.contains(&line) => {
                let lines: Vec<_> = cell.lines.iter().map(|it| quoted(it)).collect();
                let help = match lines.is_empty() {
                    true => "give the datafill's cells their lines, or leave line out".into(),
                    false => format!("its lines are {}", lines.join(", ")),
                };
                let message = format!("cell {} is not on line {}", cell.id, quoted(&line));
                Err(value.error("invalid-value", message, help))
            }
            _ => Ok(line),
        }
    }

    pub fn emergency_call(&self, value: Value<'_, '_>) -> Read<CallReference> {
        let (reference, mut calls) = (value.decimal()?, self.datafill.calls.iter());
        match calls.any(|it| it.reference == reference && it.group.is_emergency(it.service)) {
            true => Ok(reference),
            false => {
                Err(value.invalid("write the 8 digits of one of the datafill's emergency calls"))
            }
        }
    }
}

/// A name. Trains and lines often have numbers, so it may be an integer.
pub(super) fn label(value: Value<'_, '_>) -> Read<String> {
    match value.is_integer() {
        true => value.digits().map(String::from),
        false => value.name().map(String::from),
    }
}

fn undeclared<'a>(
    value: Value<'_, '_>,
    code: &'static str,
    lack: &str,
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Reported {
    // Bounds the work for a file in which thousands of names are wrong.
    let help = match closest(name, candidates.take(1000)) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None => "declare it, or name another".into(),
    };
    value.error(code, format!("the {lack} {}", quoted(name)), help)
}
