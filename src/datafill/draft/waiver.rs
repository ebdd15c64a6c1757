//! `[[waive]]`. Its call and cells are not resolved: a waiver that has outlived
//! them must not keep a register from loading.

use super::{cell_id, owned_name};
use crate::datafill::{
    Waiver, keys,
    walk::{Read, Table, Value},
};

pub const KEYS: &[&str] = keys::WAIVE.names("").as_slice();

pub fn read(table: &Table<'_, '_>) -> Read<Waiver> {
    let id = |value: Value<'_, '_>| cell_id(value).map(|id| id.value);
    let code = table.required("code", owned_name);
    let call = table.optional("call", Value::decimal);
    let service = table.optional("service", Value::parse);
    let cell = table.optional("cell", id);
    let cells = table.optional("cells", |value| value.list(id));
    let reason = table.required("reason", |value| match value.string()?.trim() {
        "" => Err(value.invalid("say why the finding puts no train at risk")),
        reason => Ok(reason.to_owned()),
    });
    Ok(Waiver {
        place: table.place(),
        code: code?,
        call: call?,
        service: service?.unwrap_or(crate::ids::Service::Vgcs),
        cell: cell?,
        cells: cells?,
        reason: reason?,
    })
}
