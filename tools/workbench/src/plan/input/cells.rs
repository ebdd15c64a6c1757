//! The operator's list of cells, or one with OpenCelliD's columns.

use std::{collections::BTreeSet, path::Path};

use erec::{CellId, Plmn, unstable::text::quoted};
use rustc_hash::FxHashMap;

use super::{
    LAT, LIKE_NAME, LON, POSITION, all,
    column::{Column, Position},
    table::{self, Wanted},
};
use crate::{
    plan::{Error, MAX_CELLS},
    sheet::{Row, whole_number},
    words::{named, some},
};

/// What OpenCelliD lists beside GSM.
const OTHER_RADIOS: [&str; 5] = ["UMTS", "LTE", "NR", "CDMA", "NBIOT"];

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

/// The cells of one network.
#[derive(Clone, Debug)]
pub struct CellList {
    /// In the order of the file.
    pub sites: Vec<Site>,
    /// The network that was asked for, or else the one that the list names.
    pub plmn: Option<Plmn>,
}

/// The headings of the cells' columns, where they are not the usual ones.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "the fields are the usual headings")]
pub struct CellColumns {
    pub cell: Option<String>,
    pub lac: Option<String>,
    pub ci: Option<String>,
    pub mcc: Option<String>,
    pub mnc: Option<String>,
    pub name: Option<String>,
    pub lat: Option<String>,
    pub lon: Option<String>,
    pub position: Option<String>,
}

/// Reads the GSM cells of the network `plmn`, or without it those of the list's only network.
///
/// # Errors
/// As [`read_points`](super::read_points); or a cell is listed twice or has no position, or the
/// network is in doubt.
pub fn read_cells(
    path: &Path,
    columns: &CellColumns,
    plmn: Option<Plmn>,
    notes: &mut Vec<String>,
) -> Result<CellList, Error> {
    let wanted = [
        Wanted::new("cell", &columns.cell, &["cell", "id", "cell id"]).or(&["cellid"]),
        Wanted::new("ci", &columns.ci, &["ci"]).or(&["cid"]),
        Wanted::new("lac", &columns.lac, &["lac"]).or(&["area"]),
        Wanted::new("mcc", &columns.mcc, &["mcc"]).like(&["mcc"]),
        Wanted::new("mnc", &columns.mnc, &["mnc"])
            .or(&["net"])
            .like(&["mnc"]),
        Wanted::new("radio", &None, &[]).or(&["radio"]),
        Wanted::new("cell-name", &columns.name, &["name"]).like(LIKE_NAME),
        Wanted::new("cell-lat", &columns.lat, LAT),
        Wanted::new("cell-lon", &columns.lon, LON),
        Wanted::new("cell-position", &columns.position, &[]).or(POSITION),
    ];
    let required = |[_, ci, .., both]: [bool; 10]| {
        [
            !ci, false, false, false, false, false, false, !both, !both, false,
        ]
    };
    let (mut rows, [cell, ci, lac, mcc, mnc, radio, name, lat, lon, both]) =
        table::read(path, &wanted, required, notes)?;
    let ci = if ci.index.is_some() && columns.cell.is_none() {
        ci
    } else {
        cell
    };
    let position = Position::new(&lat, &lon, &both, columns.position.is_some());

    let is_other = |row: &mut Row| {
        radio
            .text(row)
            .is_ok_and(|text| OTHER_RADIOS.contains(&&*text.to_uppercase()))
    };
    leave_out(&mut rows, is_other, "not GSM", notes);
    let network = |row: &Row| network(row, &mcc, &mnc, plmn);
    let plmn = match plmn {
        None => only_network(rows.iter().filter_map(|row| network(row).ok()?))?,
        given => given,
    };
    let is_foreign = |row: &mut Row| network(row).is_ok_and(|own| own.is_some() && own != plmn);
    leave_out(&mut rows, is_foreign, "of another network", notes);
    if rows.is_empty() {
        return Err(Error::new(
            "it has no GSM cell of this network; check --mcc and --mnc",
        ));
    }
    if rows.len() > MAX_CELLS {
        return Err(Error::new(format!(
            "it has more than {MAX_CELLS} cells; plan it in parts"
        )));
    }
    let mut first_rows = FxHashMap::default();
    let sites = all(rows.iter().map(|row| {
        network(row)?;
        let id = identity(row, &lac, &ci)?;
        let first = *first_rows.entry(id).or_insert(row.number);
        if first != row.number {
            return Err(ci.error(row, &format!("cell {id} is already in row {first}")));
        }
        let unplaced = || position.0.error(row, &format!("cell {id} has no position"));
        Ok(Site {
            id,
            name: name.text(row)?,
            position: position.read(row)?.ok_or_else(unplaced)?,
        })
    }))?;
    Ok(CellList { sites, plmn })
}

fn leave_out(
    rows: &mut Vec<Row>,
    unwanted: impl FnMut(&mut Row) -> bool,
    why: &str,
    notes: &mut Vec<String>,
) {
    let numbers = Vec::from_iter(rows.extract_if(.., unwanted).map(|row| row.number));
    if !numbers.is_empty() {
        notes.push(format!(
            "left out as {why}: {}",
            named("row", numbers.iter())
        ));
    }
}

/// A row's network. What the row does not give is that of `own`.
fn network(
    row: &Row,
    mcc: &Column,
    mnc: &Column,
    own: Option<Plmn>,
) -> Result<Option<Plmn>, Error> {
    let code = |column: &Column, what: &str| {
        let text = column.text(row)?;
        match whole_number(&text).and_then(|digits| digits.parse().ok()) {
            None if !text.is_empty() => Err(column.error(
                row,
                &format!("the {what} {} is not a number", quoted(&text)),
            )),
            code => Ok(code),
        }
    };
    let country = code(mcc, "MCC")?.or(own.map(Plmn::mcc));
    let codes = country.zip(code(mnc, "MNC")?.or(own.map(Plmn::mnc)));
    let plmn = codes.map(|(mcc, mnc)| Plmn::new(mcc, mnc)).transpose();
    plmn.map_err(|why| mcc.error(row, &why.to_string()))
}

fn only_network(mut networks: impl Iterator<Item = Plmn> + Clone) -> Result<Option<Plmn>, Error> {
    let codes = BTreeSet::from_iter(networks.clone().map(|one| (one.mcc(), one.mnc())));
    if codes.len() > 1 {
        let names = some(codes.iter().map(|(mcc, mnc)| format!("{mcc:03}-{mnc:02}")));
        return Err(Error::new(format!(
            "it has cells of the networks {names}; choose one with --mcc and --mnc"
        )));
    }
    Ok(networks.next())
}

fn identity(row: &Row, lac: &Column, ci: &Column) -> Result<CellId, Error> {
    let text = ci.text(row)?;
    let text = match whole_number(&lac.text(row)?).zip(whole_number(&text)) {
        Some((lac, ci)) => format!("{lac}-{ci}"),
        None => text,
    };
    let id = text.parse::<CellId>().map_err(|why| {
        let why = match ci.damage(row) {
            Some(what) => format!("a spreadsheet has {what} it; give lac and ci a column each"),
            None if lac.index.is_none() && whole_number(&text).is_some() => {
                "name the column of its LAC with --lac-column".into()
            }
            None => why.to_string(),
        };
        ci.error(row, &format!("{} is not a cell: {why}", quoted(&text)))
    })?;
    match id.plmn() {
        Some(_) => Err(ci.error(
            row,
            "write the cell as LAC-CI; --mcc and --mnc give the network",
        )),
        None => Ok(id),
    }
}
