//! The list of operating points, and the operator's list of cells.

use std::{ops::RangeInclusive, path::Path};

use erec::{
    CellId,
    unstable::datafill::{printable, quoted},
};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Error, MAX_CELLS};
use crate::{
    sheet::{self, Row, column_name, damage, decimal, heading, whole_number},
    words::some,
};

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

/// One of the operator's cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// LAC and CI.
    pub id: CellId,
    /// May be empty.
    pub name: String,
    /// Latitude and longitude.
    pub position: (f64, f64),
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
    pub controller: Option<String>,
}

const LAT: &[&str] = &["lat", "latitude"];
const LON: &[&str] = &["lon", "longitude", "long", "lng"];

/// Reads CSV, TSV or xlsx.
///
/// # Errors
/// The file cannot be read, lacks a column, or has a value that is no number.
pub fn read_points(path: &Path, columns: &Columns) -> Result<Vec<Point>, Error> {
    let wanted = [
        Wanted::new(&["line"], &columns.line, true),
        Wanted::new(&["km", "chainage"], &columns.km, true),
        Wanted::new(&["code"], &columns.code, false),
        Wanted::new(&["name"], &columns.name, false),
        Wanted::new(LAT, &columns.lat, true),
        Wanted::new(LON, &columns.lon, true),
        Wanted::new(&["controller"], &columns.controller, false),
    ];
    let mend = |key: &str| format!("name its column with --{key}-column");
    let (rows, [line, km, code, name, lat, lon, controller]) = table(path, &wanted, mend)?;
    let points = rows.iter().map(|row| {
        let missing = |column: Column, what| column.error(row, &format!("the {what} is missing"));
        let label = line.text(row);
        if label.is_empty() {
            return Err(missing(line, "line"));
        }
        Ok(Point {
            row: row.number,
            // A spreadsheet may have made 5622.0 of it.
            line: whole_number(&label)
                .filter(|digits| label.starts_with(digits))
                .unwrap_or(label),
            km: km
                .number(row, "km", -1e9..=1e9)?
                .ok_or_else(|| missing(km, "km"))?,
            code: code.text(row),
            name: name.text(row),
            position: position(row, lat, lon)?,
            controller: controller.text(row),
        })
    });
    points.collect()
}

/// Reads a list with the columns `cell` (or `lac` and `ci`), `lat`, `lon` and perhaps `name`.
///
/// # Errors
/// As [`read_points`]; or a cell is listed twice, or has no position.
pub fn read_cells(path: &Path) -> Result<Vec<Site>, Error> {
    let wanted = [
        Wanted::new(&["cell", "id", "cell id"], &None, false),
        Wanted::new(&["lac"], &None, false),
        Wanted::new(&["ci"], &None, false),
        Wanted::new(&["name"], &None, false),
        Wanted::new(LAT, &None, true),
        Wanted::new(LON, &None, true),
    ];
    let (rows, [cell, lac, ci, name, lat, lon]) = table(path, &wanted, |_| "add it".into())?;
    let ci = if ci.0.is_some() { ci } else { cell };
    if ci.0.is_none() {
        return Err(Error(
            "no column is headed \"cell\", or \"lac\" and \"ci\"; add it".into(),
        ));
    }
    if rows.len() > MAX_CELLS {
        return Err(Error(format!(
            "it has more than {MAX_CELLS} cells; plan it in parts"
        )));
    }
    let mut first_rows = FxHashMap::default();
    let sites = rows.iter().map(|row| {
        let digits = |column: Column| whole_number(&column.text(row));
        let text = match digits(lac).zip(digits(ci)) {
            Some((lac, ci)) => format!("{lac}-{ci}"),
            None => ci.text(row),
        };
        let id = text.parse::<CellId>().map_err(|why| {
            let why = match ci.0.and_then(|column| damage(row.field(column))) {
                Some(what) => format!("a spreadsheet has {what} it; give lac and ci a column each"),
                None => why.to_string(),
            };
            ci.error(row, &format!("{} is not a cell: {why}", quoted(&text)))
        })?;
        if id.plmn().is_some() {
            return Err(ci.error(
                row,
                "write the cell as LAC-CI; --mcc and --mnc give the network",
            ));
        }
        if let Some(first) = first_rows.insert(id, row.number) {
            return Err(ci.error(row, &format!("cell {id} is already in row {first}")));
        }
        let unplaced = || lat.error(row, &format!("cell {id} has no position"));
        Ok(Site {
            id,
            name: name.text(row),
            position: position(row, lat, lon)?.ok_or_else(unplaced)?,
        })
    });
    sites.collect()
}

/// Exports write a position that is not known as blanks or zeros.
fn position(row: &Row, lat: Column, lon: Column) -> Result<Option<(f64, f64)>, Error> {
    let lat = lat.number(row, "latitude", -90.0..=90.0)?;
    let lon = lon.number(row, "longitude", -180.0..=180.0)?;
    Ok(lat.zip(lon).filter(|&position| position != (0.0, 0.0)))
}

struct Wanted {
    key: &'static str,
    headings: Vec<String>,
    required: bool,
}

impl Wanted {
    fn new(usual: &[&'static str], given: &Option<String>, required: bool) -> Self {
        Self {
            key: usual[0],
            headings: match given {
                Some(given) => vec![heading(given)],
                None => usual.iter().map(|&text| text.into()).collect(),
            },
            required: required || given.is_some(),
        }
    }

    fn matches(&self, text: &str) -> bool {
        self.headings.contains(&heading(text))
    }
}

/// The rows below the header, and where each wanted column is.
fn table<const N: usize>(
    path: &Path,
    wanted: &[Wanted; N],
    mend: impl Fn(&str) -> String,
) -> Result<(Vec<Row>, [Column; N]), Error> {
    let known = |text: &str| wanted.iter().any(|column| column.matches(text));
    let sheets = sheet::read(path, &known).map_err(|error| Error(error.to_string()))?;
    let score = |sheet: &sheet::Sheet| {
        let headings = sheet.header.map(|header| sheet.rows[header].filled());
        (
            !sheet.hidden,
            headings.map(|all| all.filter(|(_, text)| known(text)).count()),
        )
    };
    let best = sheets.into_iter().rev().max_by_key(score);
    let mut sheet = best
        .filter(|sheet| !sheet.rows.is_empty())
        .ok_or(Error("it is empty".into()))?;
    let mut rows = sheet.rows.split_off(sheet.header.unwrap_or(0));
    let header = rows.remove(0);

    let mut columns = [Column(None); N];
    for (column, wanted) in columns.iter_mut().zip(wanted) {
        let mut found = header.filled().filter(|(_, text)| wanted.matches(text));
        column.0 = found.next().map(|(index, _)| index);
        if let (Some(first), Some((second, _))) = (column.0, found.next()) {
            let (first, second, key) = (column_name(first), column_name(second), wanted.key);
            return Err(Error(format!(
                "columns {first} and {second} both hold the {key}; rename one"
            )));
        }
        if column.0.is_none() && wanted.required {
            let headings: Vec<_> = header.filled().map(|(_, text)| quoted(text)).collect();
            return Err(Error(format!(
                "no column is headed {} (row {} has {}); {}",
                quoted(&wanted.headings[0]),
                header.number,
                some(headings.iter()),
                mend(wanted.key),
            )));
        }
    }
    // Joined exports repeat their header.
    rows.retain(|row| row.fields != header.fields);
    if rows.is_empty() {
        return Err(Error("it has no rows below its header".into()));
    }
    Ok((rows, columns))
}

/// Where a column is, if the file has it.
#[derive(Clone, Copy)]
struct Column(Option<usize>);

impl Column {
    /// On one line, and fit to be a name in datafill. Letters that look alike are
    /// made alike, or one line would become two.
    fn text(self, row: &Row) -> String {
        let text = self.0.map_or("", |column| row.text(column));
        let text: String = if text.is_ascii() {
            text.into()
        } else {
            text.nfkc().collect()
        };
        printable(&Vec::from_iter(text.split_whitespace()).join(" "))
    }

    fn number(
        self,
        row: &Row,
        what: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Error> {
        let text = self.text(row);
        let why = match decimal(text.trim_end_matches('°')) {
            _ if text.is_empty() => return Ok(None),
            Some(number) if range.contains(&number) => return Ok(Some(number)),
            Some(_) => format!("is not from {} to {}", range.start(), range.end()),
            None => "is not a number, such as 52.09".into(),
        };
        Err(self.error(row, &format!("the {what} {} {why}", quoted(&text))))
    }

    fn error(self, row: &Row, why: &str) -> Error {
        let column = column_name(self.0.unwrap_or_default());
        Error(format!("row {}, column {column}: {why}", row.number))
    }
}
