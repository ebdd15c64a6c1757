//! The list of operating points, and the operator's list of cells.

mod cells;
mod column;
mod geojson;
mod notation;
mod points;
mod table;

pub use cells::{CellColumns, CellList, Site, read_cells};
pub use points::{Columns, Point, read_points};

use super::Error;

const LAT: &[&str] = &["lat", "latitude"];
const LON: &[&str] = &["lon", "longitude", "long", "lng"];
const POSITION: &[&str] = &[
    "position",
    "geometry",
    "coordinates",
    "geo point",
    "geo point 2d",
    "geopos",
    "lat lon",
    "wkt",
];
const LIKE_NAME: &[&str] = &["name", "naam", "nom", "bezeichnung", "libell", "station"];

/// What each row gives, or the errors of all bad rows.
fn all<T>(rows: impl Iterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    let (mut good, mut bad) = (Vec::new(), Vec::new());
    for row in rows {
        match row {
            Ok(row) => good.push(row),
            Err(error) => bad.extend(error.reasons),
        }
    }
    match bad.is_empty() {
        true => Ok(good),
        false => Err(Error { reasons: bad }),
    }
}
