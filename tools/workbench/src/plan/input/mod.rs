//! The list of operating points, and the operator's list of cells.

mod cells;
mod column;
mod geojson;
mod notation;
mod points;
mod table;

pub use cells::{CellColumns, CellList, Site, read_cells};
pub use points::{Columns, Point, read_points};

use column::{LAT, LIKE_NAME, LON, POSITION};
use table::all;
