//! Workbooks (ECMA-376).

mod book;
mod look;
mod number;
mod xml;

use std::{
    collections::BTreeMap,
    io::{self, Cursor, Read},
};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use rustc_hash::FxHashSet;
use zip::ZipArchive;

use super::{Budget, Doubt, Error, Field, Kind, MAX_UNPACKED_BYTES, Row, Sheet, Warning};
use book::Book;
use look::Look;
use xml::{Archive, damaged};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    check_archive(&mut archive)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let book = Book::read(&mut archive)?;
    let mut grid = Grid::default();
    let mut sheets = Vec::new();
    for tab in workbook.sheets_metadata().to_vec() {
        if tab.typ == SheetType::WorkSheet {
            let look = Look::read(&mut archive, &book, &tab.name)?;
            let mut warnings = grid.read(&mut workbook, &tab.name, &look, book.is_stale)?;
            grid.fill_merged(&mut workbook, &tab.name)?;
            let (rows, hidden) = (grid.take(), tab.visible != SheetVisible::Visible);
            warnings.extend(hidden.then(|| Doubt::HiddenSheet.at(None, None)));
            warnings.extend(look.warnings(&rows));
            sheets.push(Sheet {
                name: Some(tab.name),
                hidden,
                rows,
                header: None,
                warnings,
            });
        }
    }
    sheets.retain(|sheet| !sheet.rows.is_empty());
    Ok(sheets)
}

fn too_large() -> Error {
    Error::TooLarge(format!("{} MiB when unpacked", MAX_UNPACKED_BYTES >> 20))
}

/// Refuses by the sizes that the archive states, and then holds it to them.
fn check_archive(archive: &mut Archive<'_>) -> Result<(), Error> {
    if archive.by_name("content.xml").is_ok() {
        return Err(Error::OtherFormat("an OpenDocument file"));
    }
    let mut total = 0_u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > MAX_UNPACKED_BYTES {
        return Err(too_large());
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let stated = part.size();
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

/// Sparse, since one stray field can lie a million rows down.
#[derive(Default)]
struct Grid {
    rows: BTreeMap<u32, Vec<Field>>,
    budget: Budget,
    /// A shared or merged string is stored once, and may be used any number of times.
    text_bytes: u64,
}

impl Grid {
    fn read(
        &mut self,
        workbook: &mut Workbook<'_>,
        name: &str,
        look: &Look<'_>,
        is_stale: bool,
    ) -> Result<Vec<Warning>, Error> {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut warnings, mut unfollowed) = (Vec::new(), FxHashSet::default());
        let (mut first_uncalculated, mut uncalculated) = (None, 0);
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let (row, column) = (cell.pos.0.saturating_add(1), cell.pos.1);
            let format = look.formats.get(&(row, column));
            let field = match (&cell.value, cell.formula, format) {
                (value, Some(formula), _) if is_no_result(value, is_stale) => {
                    first_uncalculated.get_or_insert((row, column as usize));
                    uncalculated += 1;
                    Field {
                        text: format!("={formula}"),
                        kind: Kind::Error,
                    }
                }
                (DataRef::Float(number), _, Some(format)) => {
                    format.read(*number).unwrap_or_else(|| {
                        if unfollowed.insert((column, &format.code)) {
                            let doubt = Doubt::Format(format.code.clone());
                            warnings.push(doubt.at(row, Some(column as usize)));
                        }
                        field(&cell.value)
                    })
                }
                (value, ..) => field(value),
            };
            self.put(cell.pos, field)?;
        }
        if let Some((row, column)) = first_uncalculated {
            warnings.push(Doubt::Uncalculated(uncalculated).at(row, Some(column)));
        }
        Ok(warnings)
    }

    fn fill_merged(&mut self, workbook: &mut Workbook<'_>, name: &str) -> Result<(), Error> {
        for range in workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
            let ((top, column), bottom) = (range.start, range.end.0);
            let first = self.rows.get(&top).and_then(|row| row.get(column as usize));
            let Some(first) = first.filter(|_| bottom > top).cloned() else {
                continue;
            };
            let below = self.rows.range(top + 1..=bottom).map(|(&row, _)| row);
            let below: Vec<_> = below.collect();
            self.budget.spend(below.len())?;
            for row in below {
                self.put((row, column), first.clone())?;
            }
        }
        Ok(())
    }

    fn put(&mut self, (row, column): (u32, u32), field: Field) -> Result<(), Error> {
        self.text_bytes += field.text.len() as u64;
        if self.text_bytes > MAX_UNPACKED_BYTES {
            return Err(too_large());
        }
        if field.text.is_empty() {
            return Ok(());
        }
        let fields = self.rows.entry(row).or_default();
        self.budget.put(fields, column as usize, field)
    }

    fn take(&mut self) -> Vec<Row> {
        let row = |(index, fields): (u32, _)| Row {
            number: index.saturating_add(1),
            fields,
        };
        let rows = std::mem::take(&mut self.rows);
        rows.into_iter().map(row).collect()
    }
}

/// A program that cannot calculate stores nothing, or else a zero or a blank, and then marks the
/// workbook as stale.
fn is_no_result(value: &DataRef<'_>, is_stale: bool) -> bool {
    match value {
        DataRef::Empty => true,
        DataRef::Float(number) => is_stale && *number == 0.0,
        DataRef::String(text) => is_stale && ["", "0"].contains(&text.as_str()),
        _ => false,
    }
}

fn field(value: &DataRef<'_>) -> Field {
    let (text, kind) = match value {
        DataRef::Empty => return Field::default(),
        DataRef::String(text) => return Field::from_text(text),
        DataRef::SharedString(text) => return Field::from_text(text),
        DataRef::Bool(value) => (value.to_string(), Kind::Text),
        DataRef::Int(number) => (number.to_string(), Kind::Number),
        DataRef::Float(number) => (number.to_string(), Kind::Number),
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), Kind::Date)
        }
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), Kind::Date),
        DataRef::Error(error) => (error.to_string(), Kind::Error),
    };
    Field { text, kind }
}
