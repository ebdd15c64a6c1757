//! `[[cell]]`.

use super::{Name, cell_id, name, owned_name};
use crate::{
    CellId,
    datafill::{
        Cell,
        walk::{At, Read, Table, Value, distinct},
    },
};

pub struct CellDraft<'s> {
    /// Complete but for the indices.
    pub cell: Cell,
    pub neighbours: Vec<At<CellId>>,
    pub controllers: Vec<Name<'s>>,
    pub msc: Read<Option<Name<'s>>>,
}

impl<'s> CellDraft<'s> {
    pub const KEYS: &'static [&'static str] = &[
        "id",
        "name",
        "lat",
        "lon",
        "lines",
        "neighbours",
        "controllers",
        "tags",
        "bsc",
        "msc",
        "sectors",
    ];

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        let id = table.required("id", cell_id);
        let sectors = table.optional("sectors", |value| value.list(Value::decimal));
        Ok(Self {
            neighbours: table.list("neighbours", cell_id),
            controllers: table.list("controllers", name),
            msc: table.optional("msc", name),
            cell: Cell {
                name: table.optional("name", owned_name).unwrap_or_default(),
                position: position(table).unwrap_or_default(),
                lines: distinct(table.list("lines", label)),
                tags: distinct(table.list("tags", owned_name)),
                bsc: table.optional("bsc", label).unwrap_or_default(),
                sectors: sectors.unwrap_or_default().map(distinct),
                neighbours: Vec::new(),
                controllers: Vec::new(),
                msc: None,
                place: id?.place,
                id: id?.value,
            },
        })
    }
}

/// A name that may be a number.
fn label(value: Value<'_, '_>) -> Read<String> {
    if value.is_integer() {
        Ok(value.digits()?.into_owned())
    } else {
        owned_name(value)
    }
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
