//! `[[call]]`.

use super::{ChannelDraft, Name, cell_id, name};
use crate::{
    datafill::{
        Place, keys,
        walk::{At, Read, Table, Value},
    },
    ids::{AreaId, CallReference, CellId, GroupId, Priority, Sector, Service},
};

/// O-3151 §3.1: the digits of an emergency call's area, the last being the sector.
const EMERGENCY_AREA_DIGITS: u32 = 5;

pub struct CallDraft<'s> {
    pub place: Place,
    pub entry: Read<Entry>,
    pub origins: Vec<At<CellId>>,
    pub cells: Vec<At<CellId>>,
    pub dispatchers: Vec<Name<'s>>,
    pub may_initiate: Option<Vec<Name<'s>>>,
    pub may_terminate: Option<Vec<Name<'s>>>,
    pub priority: Option<Priority>,
    pub no_activity_s: Option<u32>,
    pub channel: ChannelDraft,
    pub anchor: Read<Option<Name<'s>>>,
    pub relays: Vec<Name<'s>>,
}

/// What tells a call from the others.
#[derive(Clone, Copy)]
pub struct Entry {
    pub service: Service,
    pub area: Option<AreaId>,
    pub group: GroupId,
    pub reference: At<CallReference>,
    pub sector: Read<Option<Sector>>,
}

impl<'s> CallDraft<'s> {
    pub const KEYS: &'static [&'static str] = keys::CALL.names("").as_slice();

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        let service = table.optional("service", Value::parse);
        let service = service.map(|service| service.unwrap_or(Service::Vgcs));
        let group = table.required("group", |value| group(value, service));
        // Unknown if either part is in error.
        let emergency = service
            .and_then(|service| Ok(group?.value.is_emergency(service)))
            .ok();
        let names = |key| {
            table
                .optional(key, |value| value.list(name))
                .unwrap_or_default()
        };
        let priority = table.optional("priority", |value| priority(value, emergency));
        let no_activity_s = table.optional("no_activity_s", |value| value.integer(1..=u32::MAX));
        let default_priority = (emergency == Some(true)).then_some(Priority::Level0);
        Ok(Self {
            place: table.place(),
            entry: entry(table, service, group, emergency),
            origins: table
                .required("origins", |value| value.list(cell_id))
                .unwrap_or_default(),
            cells: table.required("cells", cells).unwrap_or_default(),
            dispatchers: table.list("dispatchers", name),
            may_initiate: names("may_initiate"),
            may_terminate: names("may_terminate"),
            priority: priority.unwrap_or_default().or(default_priority),
            no_activity_s: no_activity_s.unwrap_or_default(),
            channel: ChannelDraft::read(table),
            anchor: table.optional("anchor", name),
            relays: table.list("relays", name),
        })
    }
}

fn entry(
    table: &Table<'_, '_>,
    service: Read<Service>,
    group: Read<At<GroupId>>,
    emergency: Option<bool>,
) -> Read<Entry> {
    let area = if emergency == Some(true) {
        table.required("area", emergency_area).map(Some)
    } else {
        table.optional("area", |value| value.decimal())
    };
    let sector = table.optional("sector", |value| sector(value, area, emergency));
    let (service, area, group) = (service?, area?, group?);
    let written = table.get("area");
    let reference = CallReference::new(area, group.value).map_err(|error| {
        let area = area.map(|area| area.to_string()).unwrap_or_default();
        let message = format!("the reference {area}{} has more than 8 digits", group.value);
        let help = format!("shorten the area: {error}");
        match written {
            Some(value) => value.error("reference-too-long", message, help),
            None => table.error("reference-too-long", message, help),
        }
    })?;
    Ok(Entry {
        service,
        area,
        group: group.value,
        reference: At {
            value: reference,
            place: written.map_or(group.place, Value::place),
        },
        sector,
    })
}

fn group(value: Value<'_, '_>, service: Read<Service>) -> Read<At<GroupId>> {
    let text = value.digits()?;
    let group: GroupId = value.parse_text(&text)?;
    // The zeros would be lost from the middle of the reference.
    if text.len() > 1 && text.starts_with('0') {
        return Err(value.invalid(
            "a group ID has no leading zeros; zeros of the reference belong to the area",
        ));
    }
    if let Ok(service) = service
        && let Ok((Some(sector), plain)) = GroupId::split(service, group.get())
    {
        let message = format!(
            "group {group} can never be dialled: those digits mean sector {sector} of group {plain}"
        );
        let help = format!("write group = {plain} and sector = {sector}");
        return Err(value.error("undiallable-group", message, help));
    }
    Ok(value.at(group))
}

fn emergency_area(value: Value<'_, '_>) -> Read<AreaId> {
    let area: AreaId = value.decimal()?;
    let help = match area.digits() {
        EMERGENCY_AREA_DIGITS => return Ok(area),
        ..EMERGENCY_AREA_DIGITS if value.is_integer() => {
            format!(
                "write it as a string with its leading zeros: \"{:0>5}\"",
                area.to_string()
            )
        }
        _ => "write exactly 5 digits, leading zeros included".into(),
    };
    let message = format!(
        "the area of an emergency call has 5 digits, and {area} has {}",
        area.digits()
    );
    Err(value.error("emergency-area", message, help))
}

fn sector(
    value: Value<'_, '_>,
    area: Read<Option<AreaId>>,
    emergency: Option<bool>,
) -> Read<Sector> {
    let sector: Sector = value.decimal()?;
    match (emergency, area) {
        (Some(false), _) => Err(value.error(
            "sector-not-emergency",
            "only group calls to 299 and 599 have sectors",
            "remove the sector, or correct the group or service",
        )),
        // O-3151 §3.1 a: mobiles read the sector from the area's last digit.
        (Some(true), Ok(Some(area))) if area.last_digit() != sector => Err(value.error(
            "sector-mismatch",
            format!("sector {sector} is not the last digit of area {area}"),
            format!(
                "write sector = {}, or use an area that ends in {sector}",
                area.last_digit()
            ),
        )),
        _ => Ok(sector),
    }
}

fn priority(value: Value<'_, '_>, emergency: Option<bool>) -> Read<Priority> {
    let priority = value.decimal()?;
    if emergency == Some(true) && priority < Priority::Level0 {
        let message = format!("priority {priority} is too low for an emergency call");
        return Err(value.error(
            "emergency-priority",
            message,
            "write priority = 0, or leave it out",
        ));
    }
    Ok(priority)
}

fn cells(value: Value<'_, '_>) -> Read<Vec<At<CellId>>> {
    if value.count() == Some(0) {
        let help = "list the cells that hear it, or remove the call";
        return Err(value.error("no-cells", "the call has no cells", help));
    }
    value.list(cell_id)
}
