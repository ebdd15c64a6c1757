//! The list of operating points.

use std::path::Path;

use super::{
    LAT, LIKE_NAME, LON, POSITION, all,
    column::Position,
    table::{self, Wanted},
};
use crate::{plan::Error, sheet::whole_number};

/// An operating point on one line. A junction has a row for each of its lines.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Its row in the file.
    pub row: u32,
    /// The line's name or number.
    pub line: String,
    /// The chainage, which orders a line's points.
    pub km: f64,
    /// Joins lines; may be empty.
    pub code: String,
    /// May be empty.
    pub name: String,
    /// Latitude and longitude.
    pub position: Option<(f64, f64)>,
    /// Who is in charge of the track here; may be empty.
    pub controller: String,
}

/// The headings of the points' columns, where they are not the usual ones.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "the fields are those of `Point`")]
pub struct Columns {
    pub line: Option<String>,
    pub km: Option<String>,
    pub code: Option<String>,
    pub name: Option<String>,
    pub lat: Option<String>,
    pub lon: Option<String>,
    pub position: Option<String>,
    pub controller: Option<String>,
}

const LIKE_CODE: &[&str] = &[
    "code", "abbr", "abk", "kürzel", "kuerzel", "ril", "ds100", "ds 100", "uic", "tiploc",
    "junction",
];
const LIKE_CONTROLLER: &[&str] = &["control", "dispatch", "signaller", "fahrdienst", "fdl"];

/// Reads CSV, TSV, xlsx or GeoJSON, and adds its doubts to `notes`.
///
/// # Errors
/// The file cannot be read or lacks a column; or each row that has a bad value.
pub fn read_points(
    path: &Path,
    columns: &Columns,
    notes: &mut Vec<String>,
) -> Result<Vec<Point>, Error> {
    let wanted = [
        Wanted::new("line", &columns.line, &["line"]),
        Wanted::new("km", &columns.km, &["km", "chainage"]),
        Wanted::new("code", &columns.code, &["code"]).like(LIKE_CODE),
        Wanted::new("controller", &columns.controller, &["controller"]).like(LIKE_CONTROLLER),
        Wanted::new("name", &columns.name, &["name"]).like(LIKE_NAME),
        Wanted::new("lat", &columns.lat, LAT),
        Wanted::new("lon", &columns.lon, LON),
        Wanted::new("position", &columns.position, &[]).or(POSITION),
    ];
    let required = |[.., both]: [bool; 8]| [true, true, false, false, false, !both, !both, false];
    let (rows, [line, km, code, controller, name, lat, lon, both]) =
        table::read(path, &wanted, required, notes)?;
    let position = Position::new(&lat, &lon, &both, columns.position.is_some());
    all(rows.iter().map(|row| {
        let label = line.filled(row, "line")?;
        Ok(Point {
            row: row.number,
            // A spreadsheet may have made 5622.0 of it.
            line: whole_number(&label)
                .filter(|digits| label.starts_with(digits))
                .unwrap_or(label),
            km: km.chainage(row)?,
            code: code.text(row)?,
            name: name.text(row)?,
            position: position.read(row)?,
            controller: controller.text(row)?,
        })
    }))
}
