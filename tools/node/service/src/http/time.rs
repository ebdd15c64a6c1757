//! Times as RFC 3339 text.

use std::time::{Duration, SystemTime};

use erec_node::Time;
use serde::{Deserialize, Deserializer, de::Error};

/// The last millisecond of the year 9999.
const LAST: Time = Time(253_402_300_799_999);

pub(super) fn format(time: Time) -> String {
    let time = SystemTime::UNIX_EPOCH + time.min(LAST).since(Time(0));
    humantime::format_rfc3339_millis(time).to_string()
}

/// A time in a request. It must name its zone.
#[derive(Clone, Copy)]
pub(super) struct Timestamp(pub Time);

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let form = || Error::custom("a time is RFC 3339, such as 2026-03-01T12:00:00Z");
        let time = parse(&String::deserialize(from)?.to_ascii_uppercase());
        time.map(Self).ok_or_else(form)
    }
}

fn parse(text: &str) -> Option<Time> {
    let utc = |text: &str| humantime::parse_rfc3339(text).ok().map(Time::from);
    if !text.is_ascii() {
        return None;
    }
    if text.ends_with('Z') {
        return utc(text);
    }
    let (local, zone) = text.split_at(text.len().checked_sub("+01:00".len())?);
    let local = utc(&format!("{local}Z"))?;
    let offset: Duration = utc(&format!("1970-01-01T{}:00Z", &zone[1..]))?.since(Time(0));
    match &zone[..1] {
        // In a query string, a plus that was not escaped arrives as a space.
        "+" | " " => Some(local.minus(offset)),
        "-" => Some(local.plus(offset)),
        _ => None,
    }
}
