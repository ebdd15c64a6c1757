//! `[network]`, `[[msc]]` and `[[dispatcher]]`.

use std::ops::RangeInclusive;

use super::{ChannelDraft, Name, cell::label, cell_id, name};
use crate::{
    datafill::{
        MAX_BSC_ADDRESS, Place, keys,
        walk::{At, Read, Table, Value},
    },
    ids::{CellId, Channel, Digits, Plmn},
    numbering::Numbering,
};

pub struct NetworkDraft<'s> {
    pub place: Place,
    /// With the number of digits in its MNC.
    pub plmn: Read<(Plmn, u32)>,
    pub msc: Option<Name<'s>>,
    pub numbering: Numbering,
    pub retired_cells: Vec<CellId>,
    pub channel: Channel,
}

impl<'s> NetworkDraft<'s> {
    const KEYS: &'static [&'static str] = keys::NETWORK.names("").as_slice();

    pub fn read(value: Value<'_, 's>) -> Read<Self> {
        if value.count().is_some() {
            return Err(value.wrong_type("one table", "write [network], in single brackets"));
        }
        let table = value.table(Self::KEYS)?;
        Ok(Self {
            place: table.place(),
            plmn: plmn(&table),
            msc: table.optional("msc", name).unwrap_or_default(),
            numbering: numbering(&table),
            channel: ChannelDraft::read(&table).over(Channel::default()),
            retired_cells: table.list("retired_cells", |item| Ok(cell_id(item)?.value)),
        })
    }
}

pub struct MscDraft<'s> {
    pub place: Place,
    pub name: Name<'s>,
    pub address: Option<Digits>,
    pub numbering: Numbering,
}

impl<'s> MscDraft<'s> {
    pub const KEYS: &'static [&'static str] = keys::MSC.names("").as_slice();

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        Ok(Self {
            place: table.place(),
            address: table.optional("address", international).unwrap_or_default(),
            numbering: numbering(table),
            name: table.required("name", name)?,
        })
    }
}

pub struct BscDraft<'s> {
    pub place: Place,
    pub name: Name<'s>,
    pub address: Option<String>,
}

impl<'s> BscDraft<'s> {
    pub const KEYS: &'static [&'static str] = keys::BSC.names("").as_slice();

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        let address = table.optional("address", |value| match label(value)? {
            address if address.len() <= MAX_BSC_ADDRESS => Ok(address),
            _ => Err(value.invalid(format!("an address has at most {MAX_BSC_ADDRESS} bytes"))),
        });
        Ok(Self {
            place: table.place(),
            address: address.unwrap_or_default(),
            name: table.required("name", |value| Ok(value.at(label(value)?.into())))?,
        })
    }
}

pub struct DispatcherDraft<'s> {
    pub name: Name<'s>,
    pub number: Read<At<Digits>>,
}

impl<'s> DispatcherDraft<'s> {
    pub const KEYS: &'static [&'static str] = keys::DISPATCHER.names("").as_slice();

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        Ok(Self {
            number: table.required("number", |value| Ok(value.at(dialled(value)?))),
            name: table.required("name", name)?,
        })
    }
}

fn plmn(table: &Table<'_, '_>) -> Read<(Plmn, u32)> {
    let mcc = table.required("mcc", |value| code(value, 1..=999, "an MCC is 001 to 999"));
    let mnc = table.required("mnc", |value| code(value, 0..=999, "an MNC is 00 to 999"));
    let (mcc, mnc) = (mcc?, mnc?);
    let plmn = Plmn::new(mcc.value() as u16, mnc.value() as u16)
        .map_err(|error| table.error("invalid-value", "this is no network", error.to_string()))?;
    Ok((plmn, mnc.len().max(2)))
}

/// Up to three digits.
fn code(value: Value<'_, '_>, range: RangeInclusive<u64>, help: &str) -> Read<Digits> {
    match value.digits()?.parse::<Digits>() {
        Ok(digits) if digits.len() <= 3 && range.contains(&digits.value()) => Ok(digits),
        _ => Err(value.invalid(help)),
    }
}

fn numbering(table: &Table<'_, '_>) -> Numbering {
    Numbering {
        international_code: table
            .optional("international_code", international_code)
            .unwrap_or_default(),
        public_prefix: table
            .optional("public_prefix", public_prefix)
            .unwrap_or_default(),
    }
}

fn international_code(value: Value<'_, '_>) -> Read<Digits> {
    const HELP: &str = "an international code is 3 digits, such as \"031\"";
    let code = code(value, 0..=999, HELP)?;
    let padded =
        Digits::new(code.value(), 3).filter(|&padded| padded == code || value.is_integer());
    padded.ok_or_else(|| value.invalid(HELP))
}

fn public_prefix(value: Value<'_, '_>) -> Read<Digits> {
    if value.digits()?.starts_with('0') {
        return Err(value.invalid("start with the country code, without 00 or 0"));
    }
    international(value)
}

/// A number that starts with its country code, where a `+` adds nothing.
fn international(value: Value<'_, '_>) -> Read<Digits> {
    let text = value.digits()?;
    value.parse_text(text.strip_prefix('+').unwrap_or(&text))
}

/// A number as it is dialled, where a `+` stands for `00`.
fn dialled(value: Value<'_, '_>) -> Read<Digits> {
    let text = value.digits()?;
    // TOML takes the + of an unquoted number for a sign.
    let unquoted = value.raw().as_integer().map(|number| number.as_str());
    match unquoted.unwrap_or(&text).strip_prefix('+') {
        Some(rest) if !rest.is_empty() => value.parse_text(&format!("00{rest}")),
        _ => value.parse_text(&text),
    }
}
