//! What each row of a sheet is. None is passed over without a word.

use erec::unstable::text::quoted;
use rustc_hash::FxHashSet;

use super::{
    Entry, Log, Options, Spot,
    calls::Calls,
    columns::{COMMENT, TABLE_2},
    fields::{CellForms, Fields},
    header::Header,
    problem::Read,
};
use crate::sheet::{Doubt, Kind, Row, Sheet, whole_number};

pub(super) fn read(sheets: &[Sheet], options: &Options, log: &mut Log) -> Vec<Entry> {
    let mut reader = Reader {
        options,
        calls: Calls::default(),
        others: Vec::new(),
        forms: CellForms::default(),
    };
    let named = options.headings.check(sheets, log);
    let Ok(chosen) = named.and_then(|()| choose(sheets, options, log)) else {
        return Vec::new();
    };
    for (index, sheet) in chosen.iter().enumerate() {
        let name = sheet.name.as_deref().filter(|_| sheets.len() > 1);
        let name = name.map(|name| (index, name.into()));
        let spot = |row| Spot::Row {
            sheet: name.clone(),
            row,
            column: None,
        };
        reader.sheet(sheet, |row| spot(row.number), log);
        for warning in &sheet.warnings {
            let (doubt, named) = (&warning.doubt, name.as_ref());
            match (warning.row, named) {
                // The user has asked for it by name.
                _ if *doubt == Doubt::HiddenSheet => {}
                // Each that is needed has its own error.
                _ if matches!(doubt, Doubt::Uncalculated(_)) && log.has_errors() => {}
                (Some(row), _) => log.warn(&spot(row).in_column(warning.column), doubt.to_string()),
                (None, Some((_, name))) => {
                    log.warn(&Spot::Whole, format!("sheet {}: {doubt}", quoted(name)))
                }
                (None, None) => log.warn(&Spot::Whole, doubt.to_string()),
            }
        }
    }
    reader.forms.finish(log);
    reader.others.extend(reader.calls.finish(log));
    reader.others
}

fn choose<'a>(sheets: &'a [Sheet], options: &Options, log: &mut Log) -> Read<Vec<&'a Sheet>> {
    let mut chosen: Vec<_> = sheets.iter().collect();
    if let Some(wanted) = &options.sheet {
        chosen.retain(|sheet| sheet.name.as_ref() == Some(wanted));
        if chosen.is_empty() {
            let names = sheets.iter().filter_map(|sheet| sheet.name.as_deref());
            let names: Vec<_> = names.map(quoted).collect();
            let has = match names.is_empty() {
                true => "it is not a workbook with rows".into(),
                false => format!("there are {}", names.join(", ")),
            };
            let message = format!("no sheet {}; {has}", quoted(wanted));
            return Err(log.error(&Spot::Whole, message));
        }
    }
    chosen.retain(|sheet| {
        let why = if sheet.hidden && options.sheet.is_none() {
            "it is hidden; name it with --sheet to import it"
        } else if !(sheet.rows.iter())
            .any(|row| Header::starts(row, None, &options.headings).is_some())
        {
            "it has no header"
        } else {
            return true;
        };
        if let Some(name) = &sheet.name {
            let message = format!("sheet {} is not imported: {why}", quoted(name));
            log.warn(&Spot::Whole, message);
        }
        false
    });
    if chosen.is_empty() {
        let headings = TABLE_2.map(|(_, heading)| quoted(heading)).join(", ");
        let message = format!(
            "found neither a header nor OsmoMSC's `asci` section; the headings are {headings}; \
             name others with --origins-column, --group-column, --cells-column and their like"
        );
        return Err(log.error(&Spot::Whole, message));
    }
    Ok(chosen)
}

struct Reader<'a> {
    options: &'a Options,
    calls: Calls,
    others: Vec<Entry>,
    forms: CellForms,
}

impl Reader<'_> {
    fn sheet(&mut self, sheet: &Sheet, spot: impl Fn(&Row) -> Spot, log: &mut Log) {
        let mut header: Option<Read<Header>> = None;
        // The columns that have a heading, or have been reported for lacking one.
        let mut headed = FxHashSet::default();
        for row in sheet.rows.iter().filter(|row| !is_ruler(row)) {
            let spot = spot(row);
            let above = header.as_ref().and_then(|header| header.as_ref().ok());
            if let Some(keys) = Header::starts(row, above, &self.options.headings) {
                let new = Header::read(keys, row, &self.options.headings, &spot, log);
                log.lost_declaration |= new.is_err();
                header = Some(new);
                headed = row.filled().map(|(column, _)| column).collect();
                self.calls.forget_origins();
                continue;
            }
            match &header {
                None if numbers(row) >= 3 => {
                    log.error(&spot, "this looks like a call, but stands above the header");
                }
                None => skip(row, &spot, log),
                Some(Err(_)) => {}
                Some(Ok(header)) if is_remark(row, header) => {
                    self.calls.forget_origins();
                    skip(row, &spot, log);
                }
                Some(Ok(header)) if is_aside(row, header) => skip(row, &spot, log),
                Some(Ok(header)) => {
                    let within = row.filled().filter(|&(column, _)| column < header.last);
                    for (column, _) in within.filter(|&(column, _)| headed.insert(column)) {
                        let message = "the column has no heading, and is not imported";
                        log.warn(&spot.in_column(column), message);
                    }
                    self.row(header, row, spot, log);
                }
            }
        }
    }

    fn row(&mut self, header: &Header, row: &Row, spot: Spot, log: &mut Log) {
        if let Some((column, text)) = row.filled().find(|&(column, _)| column > header.last) {
            let message = format!(
                "{} is beyond the last heading; put a list that holds the separator in quotes, \
                 or head the column \"Notes\"",
                quoted(text)
            );
            self.calls
                .lose_origins(log.error(&spot.in_column(column), message));
            log.lost_declaration |= !header.is_calls();
            return;
        }
        let mut fields = Fields {
            header,
            row,
            spot,
            options: self.options,
            forms: &mut self.forms,
            log,
        };
        if header.is_calls() {
            return self.calls.add(&mut fields);
        }
        match fields.entry(|_| true) {
            Ok(entry) => self.others.push(entry),
            Err(_) => log.lost_declaration = true,
        }
    }
}

fn skip(row: &Row, spot: &Spot, log: &mut Log) {
    let text = row.filled().next().map_or("", |(_, text)| text);
    log.warn(spot, format!("skipped as text: {}", quoted(text)));
}

/// In Markdown, the line under a header, or a code fence.
fn is_ruler(row: &Row) -> bool {
    let is_rule = |text: &str| text.contains("---") && text.chars().all(|c| "-:+".contains(c));
    row.filled().all(|(_, text)| is_rule(text) || text == "```")
}

fn numbers(row: &Row) -> usize {
    row.filled()
        .filter_map(|(_, text)| whole_number(text))
        .count()
}

/// A row with nothing in it but notes, or columns that are not imported.
fn is_aside(row: &Row, header: &Header) -> bool {
    let is_blank = |&(key, column): &(_, usize)| key == COMMENT || row.text(column).is_empty();
    header.columns.iter().all(is_blank)
}

/// A caption, a footnote or a comment. Words further right may belong to the row above.
fn is_remark(row: &Row, header: &Header) -> bool {
    let is_prose = |text: &str| {
        let count = |kind: fn(char) -> bool| text.chars().filter(|&c| kind(c)).count();
        count(char::is_alphabetic) > count(char::is_numeric)
    };
    row.filled().next().is_some_and(|(column, first)| {
        let is_comment = first == "#" || first.starts_with("# ");
        let is_text = |(column, text)| row.field(column).kind != Kind::Error && is_prose(text);
        column <= header.first && (is_comment || row.filled().all(is_text))
    })
}
