//! Chainage and positions as railways write them.

use serde::Deserialize;

use crate::sheet::decimal;

/// Kilometres, from `271.519`, `271+519`, `172,9 + 16`, `000-045` or `km 12`.
pub fn chainage(text: &str) -> Option<f64> {
    let text = text.to_lowercase().replace('\u{2212}', "-");
    let units = ["km", "pk"].iter();
    let text = units.fold(&*text, |text, unit| {
        text.trim_start_matches(unit).trim_end_matches(unit).trim()
    });
    if let Some(km) = decimal(text) {
        return Some(km);
    }
    let Some((km, metres)) = text.split_once('+') else {
        // Before the start of a line, in France.
        let (km, metres) = text.split_once('-').filter(|(_, rest)| rest.len() == 3)?;
        let (km, metres) = (km.parse::<u16>().ok()?, metres.parse::<u16>().ok()?);
        return (km == 0).then(|| -f64::from(metres) / 1000.0);
    };
    let (km, metres) = (km.trim(), metres.trim());
    // The sign of -1+200 is that of the whole; -0,4 + 16 is a sum.
    let is_backwards = km.starts_with('-') && !km.contains(['.', ',']) && !metres.starts_with('-');
    let sign = if is_backwards { -1.0 } else { 1.0 };
    Some((decimal(km)? * 1000.0 + sign * decimal(metres)?) / 1000.0)
}

/// Degrees, perhaps followed by one of two `hemispheres`, of which the second is negative.
pub fn degrees(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    let number = text.strip_suffix(hemispheres).unwrap_or(text);
    let sign = if text.ends_with(hemispheres[1]) {
        -1.0
    } else {
        1.0
    };
    Some(sign * decimal(number.trim_end_matches(['°', ' ']))?)
}

#[derive(Deserialize)]
#[serde(tag = "type")]
enum Geometry {
    Point { coordinates: Vec<f64> },
}

/// The latitude and the longitude in one field. WKT and GeoJSON have the longitude first.
pub fn pair(text: &str) -> Option<[String; 2]> {
    if text.starts_with('{') {
        let Geometry::Point { coordinates } = serde_json::from_str(text).ok()?;
        return Some([coordinates.get(1)?, coordinates.first()?].map(f64::to_string));
    }
    let text = text.to_uppercase();
    if let Some(point) = text.trim_start_matches("SRID=4326;").strip_prefix("POINT") {
        let mut parts = point.trim_matches(['Z', '(', ')', ' ']).split(' ');
        let (lon, lat) = (parts.next()?, parts.next()?);
        return Some([lat, lon].map(String::from));
    }
    let text = text.trim_matches(['(', ')', '[', ']', ' ']);
    // A comma alone comes last, since it may be a decimal one.
    [";", "/", ", ", " ", ","].into_iter().find_map(|mark| {
        let (lat, lon) = text
            .split_once(mark)
            .filter(|(_, lon)| !lon.contains(mark))?;
        let is_one_number = mark == "," && !text.contains('.');
        (!is_one_number).then(|| [lat, lon].map(|part| part.trim().into()))
    })
}
