//! `[[cell]]`.

use rustc_hash::FxHashSet;

use super::{Name, cell_id, name, owned_name};
use crate::{
    datafill::{
        Cell, keys, quoted,
        walk::{At, Read, Table, Value, distinct},
    },
    ids::{CellId, Sector},
};

pub struct CellDraft<'s> {
    /// Complete but for the indices; absent if its identity is beyond guessing.
    pub cell: Option<Cell>,
    pub neighbours: Vec<At<CellId>>,
    pub controllers: Vec<Name<'s>>,
    pub msc: Read<Option<Name<'s>>>,
}

impl<'s> CellDraft<'s> {
    pub const KEYS: &'static [&'static str] = keys::CELL.names("").as_slice();

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        let id = table.required("id", |value| {
            Ok(cell_id(value).ok().or_else(|| guess_id(value)))
        });
        let cell_name = table.optional("name", owned_name);
        let position = position(table);
        let lines = table.list("lines", label);
        let tags = table.list("tags", owned_name);
        let bsc = table.optional("bsc", label);
        let sectors = table.optional("sectors", |value| value.list(Value::decimal));
        let by_line = table.optional("line_sectors", |value| line_sectors(value, &lines));
        let junctions = junctions(table, &lines);
        Ok(Self {
            neighbours: table.list("neighbours", cell_id),
            controllers: table.list("controllers", name),
            msc: table.optional("msc", name),
            cell: id?.map(|id| Cell {
                place: id.place,
                id: id.value,
                name: cell_name.unwrap_or_default(),
                position: position.unwrap_or_default(),
                lines: distinct(lines),
                neighbours: Vec::new(),
                controllers: Vec::new(),
                tags: distinct(tags),
                bsc: bsc.unwrap_or_default(),
                msc: None,
                sectors: sectors.unwrap_or_default().map(distinct),
                line_sectors: by_line.unwrap_or_default().unwrap_or_default(),
                junctions,
            }),
        })
    }
}

/// What an identity in error, such as "1/2", was meant to be. The datafill is
/// refused all the same, but the cell's uses are not reported too.
fn guess_id(value: Value<'_, '_>) -> Option<At<CellId>> {
    let parts = value.raw().as_str()?.split(|c: char| !c.is_ascii_digit());
    let numbers: Vec<_> = parts.filter(|part| !part.is_empty()).take(5).collect();
    Some(value.at(numbers.join("-").parse().ok()?))
}

/// A name that may be a number.
pub(super) fn label(value: Value<'_, '_>) -> Read<String> {
    if value.is_integer() {
        Ok(value.digits()?.into_owned())
    } else {
        owned_name(value)
    }
}

fn line_sectors(value: Value<'_, '_>, lines: &[String]) -> Read<Vec<(String, Sector)>> {
    let Some(table) = value.raw().as_table() else {
        return Err(value.wrong_type("a table", "write it as { \"line\" = 7 }"));
    };
    let lines = FxHashSet::from_iter(lines.iter().map(String::as_str));
    let mut entries = Vec::new();
    for line in table.keys() {
        let line: &str = line.get_ref();
        let Some(digits) = value.peek(line) else {
            continue;
        };
        _ = among(digits, line, &lines);
        let sectors = sector_list(digits).unwrap_or_default();
        entries.extend(sectors.into_iter().map(|sector| (line.to_owned(), sector)));
    }
    Ok(entries)
}

/// A digit or a list of them (O-3151 §3.2.1).
fn sector_list(value: Value<'_, '_>) -> Read<Vec<Sector>> {
    let sectors = match value.count() {
        None => vec![value.decimal()?],
        Some(0) => vec![Sector::DEFAULT],
        Some(_) => distinct(value.list(Value::decimal)?),
    };
    if sectors.len() > 1 && sectors.contains(&Sector::DEFAULT) {
        return Err(value.invalid("0 stands for no sector, so it cannot be in a list of several"));
    }
    Ok(sectors)
}

fn junctions(table: &Table<'_, '_>, lines: &[String]) -> Vec<Vec<String>> {
    const HELP: &str = "list the lines that meet, such as junctions = [[\"Main\", \"Branch\"]]";
    if table.get("junctions").is_none() {
        return Vec::new();
    }
    let lines = FxHashSet::from_iter(lines.iter().map(String::as_str));
    table.list("junctions", |junction| {
        let count = junction
            .count()
            .ok_or_else(|| junction.wrong_type("a list of lines", HELP))?;
        let named = junction.list(|value| {
            let line = label(value)?;
            among(value, &line, &lines).map(|()| line)
        })?;
        let (sound, named) = (named.len() == count, distinct(named));
        match named.len() {
            ..2 if sound => {
                Err(junction.error("invalid-value", "a junction has fewer than two lines", HELP))
            }
            _ => Ok(named),
        }
    })
}

fn among(value: Value<'_, '_>, line: &str, lines: &FxHashSet<&str>) -> Read<()> {
    if lines.contains(line) {
        return Ok(());
    }
    let message = format!("line {} is not among the cell's lines", quoted(line));
    Err(value.error("invalid-value", message, "correct it, or add it to lines"))
}

fn position(table: &Table<'_, '_>) -> Read<Option<(f64, f64)>> {
    let lat = table.optional("lat", |value| value.float(-90.0..=90.0));
    let lon = table.optional("lon", |value| value.float(-180.0..=180.0));
    let (has, lacks) = match (lat?, lon?) {
        (Some(_), None) => ("lat", "lon"),
        (None, Some(_)) => ("lon", "lat"),
        (lat, lon) => return Ok(lat.zip(lon)),
    };
    let message = format!("cell has {has} but no {lacks}");
    Err(table.error("missing-key", message, "give both or neither"))
}
