//! A row's fields as the values of keys. Ranges are left to the datafill's reader.

use erec::{
    CellId,
    unstable::{
        datafill::keys::{Count, Form, Key},
        text::quoted,
    },
};

use super::{
    Entry, Log, Options, Spot,
    columns::LAC,
    header::Header,
    problem::{Logged, Read},
};
use crate::{
    sheet::{self, Field, Kind, Row, names},
    write::{Table, Value},
};

/// `3-9` may be meant as a range, and `3-900` hardly.
const LONGEST_RANGE: u16 = 100;

/// How the input writes its cells.
#[derive(Default)]
pub(super) struct CellForms {
    /// Whether any is a CI alone.
    bare: bool,
    /// Set once it has been said that there is no LAC.
    no_lac: Option<Logged>,
    /// Those that could be a range of CIs as well.
    ranges: Vec<(Spot, CellId)>,
}

impl CellForms {
    /// A range that was taken for one cell would leave all of its cells out of the call.
    pub fn finish(self, log: &mut Log) {
        for (spot, cell) in self.ranges.iter().filter(|_| self.bare) {
            let message = format!(
                "among cells without a LAC, {cell} could be a range or LAC-CI; list each cell of \
                 a range, or write this one as MCC-MNC-LAC-CI"
            );
            log.error(spot, message);
        }
    }
}

/// One row under its header.
pub(super) struct Fields<'a> {
    pub header: &'a Header,
    pub row: &'a Row,
    pub spot: Spot,
    pub options: &'a Options,
    pub forms: &'a mut CellForms,
    pub log: &'a mut Log,
}

impl<'a> Fields<'a> {
    /// The field of `key`, unless it is blank or there is no such column.
    pub fn get(&self, key: &str) -> Option<&'a Field> {
        let field = self.row.field(self.header.column(key)?);
        (!field.text.is_empty()).then_some(field)
    }

    pub fn spot(&self, key: &str) -> Spot {
        self.spot.in_column(self.header.column(key))
    }

    pub fn error(&mut self, key: &str, message: impl Into<String>) -> Logged {
        self.log.error(&self.spot(key), message)
    }

    pub fn warn(&mut self, key: &str, message: impl Into<String>) {
        self.log.warn(&self.spot(key), message);
    }

    /// The row as a table with the keys that are `wanted`. Reports every field that is wrong.
    pub fn entry(&mut self, wanted: impl Fn(&str) -> bool) -> Read<Entry> {
        let comment = self.header.notes(self.row);
        let mut table = Table::new(self.header.keys.table, &comment);
        let mut sound = Ok(());
        for key in self.header.keys.iter().filter(|key| wanted(key.name)) {
            match self.value(key) {
                Ok(None) if key.required && key.name != "origins" => {
                    sound = Err(self.error(key.name, format!("the row has no {}", key.name)));
                }
                Ok(value) => table.set(key.name, value),
                Err(logged) => sound = Err(logged),
            }
        }
        sound.map(|()| Entry {
            table,
            spot: self.spot.clone(),
            columns: self.header.columns.clone(),
        })
    }

    /// `None` leaves the key to its default. In a list, a dash is the empty list.
    pub fn value(&mut self, key: &Key) -> Read<Option<Value>> {
        let Some(field) = self.sound(key.name)? else {
            return Ok(None);
        };
        let (text, is_list) = (field.text.as_str(), key.count != Count::One);
        // The cipher "none" is a value: read as a dash, it would give the call the network's cipher.
        let is_word = matches!(key.form, Form::Word(all) if all.contains(&&*text.to_lowercase()));
        if names::is_none(text) && !is_word {
            return Ok(is_list.then(|| Value::List(Vec::new())));
        }
        let item = |fields: &mut Self, text: &str| fields.item(key, text);
        let items = match key.form {
            Form::SectorByLine => return self.sector_by_line(key, text).map(Some),
            _ if !is_list => return item(self, &names::single(text)).map(Some),
            Form::Name | Form::Label | Form::Junction => names::split(text),
            _ => words(text),
        };
        let items: Read<_> = items.iter().map(|text| item(self, text)).collect();
        items.map(|items| Some(Value::List(items)))
    }

    /// The digits of a column that holds one number.
    pub fn digits(&mut self, key: &str) -> Read<Option<String>> {
        let field = self.sound(key)?;
        let text = field.map(|field| field.text.as_str());
        let digits =
            |text| sheet::whole_number(text).ok_or_else(|| self.not(key, text, "a number"));
        text.filter(|text| !names::is_none(text))
            .map(digits)
            .transpose()
    }

    /// The field, unless a spreadsheet is known to have put something else in its place.
    fn sound(&mut self, key: &str) -> Read<Option<&'a Field>> {
        let is_long = |field: &Field| field.text.len() > 15 && !field.text.contains('.');
        match self.get(key) {
            Some(field) if field.kind == Kind::Text => Ok(Some(field)),
            Some(field) if field.kind == Kind::StrayQuote => {
                let message = "a quote opens and is not closed; close it, or if it is a ditto mark, write the value out";
                Err(self.error(key, message))
            }
            Some(field) if field.kind == Kind::Error && field.text.starts_with('=') => {
                let (formula, help) = (quoted(&field.text), sheet::CALCULATE);
                Err(self.error(
                    key,
                    format!("{formula} is a formula without a result; {help}"),
                ))
            }
            Some(field) if field.kind != Kind::Number || is_long(field) => {
                Err(self.not(key, &field.text, "what was typed"))
            }
            other => Ok(other),
        }
    }

    fn item(&mut self, key: &Key, text: &str) -> Read<Value> {
        let whole = || sheet::whole_number(text);
        let (value, expected) = match key.form {
            Form::CellId => return self.cell(key.name, text).map(Value::text),
            Form::Name | Form::Label | Form::Prose | Form::SectorByLine => {
                return Ok(Value::text(text));
            }
            Form::Junction => {
                // No name has a control character.
                let text = text.replace("++", "\0");
                return Ok(Value::texts(
                    text.split('+').map(|line| line.trim().replace('\0', "+")),
                ));
            }
            Form::Word(_) => return Ok(Value::Text(text.to_lowercase())),
            Form::Priority => {
                let level = whole().and_then(|digits| digits.parse::<u8>().ok());
                return Ok(Value::number(
                    level.map_or(text.to_uppercase(), |it| it.to_string()),
                ));
            }
            // Where the length is fixed, lost zeros are no guess.
            Form::Digits(few, _) => {
                let padded = |digits| Value::Text(format!("{digits:0>0$}", few as usize));
                (whole().map(padded), "a number")
            }
            Form::Whole(..) => (whole().map(Value::number), "a number"),
            Form::Phone => (whole().or_else(|| phone(text)).map(Value::Text), "a number"),
            Form::Degrees(_) => (sheet::decimal(text).map(Value::Float), "in degrees"),
            Form::Boolean => (boolean(text).map(Value::Boolean), "true or false"),
        };
        value.ok_or_else(|| self.not(key.name, text, expected))
    }

    fn cell(&mut self, key: &str, text: &str) -> Read<CellId> {
        let whole = text
            .strip_suffix(".0")
            .filter(|_| self.is_float_column(key));
        let text = whole.unwrap_or(text);
        let is_bare = text.bytes().all(|byte| byte.is_ascii_digit());
        let full = match is_bare {
            true => format!("{}-{text}", self.lac(key, text)?),
            false => text.replace(['‐', '‑', '–', '−'], "-"),
        };
        let cell = full.parse::<CellId>();
        let cell = cell.map_err(|why| self.not(key, text, &format!("a cell: {why}")))?;
        self.forms.bare |= is_bare;
        let span = cell.ci().saturating_sub(cell.lac());
        if !is_bare && cell.plmn().is_none() && (1..=LONGEST_RANGE).contains(&span) {
            let spot = self.spot(key);
            self.forms.ranges.push((spot, cell));
        }
        Ok(cell)
    }

    /// Programs write `4.0` in a column of single numbers with gaps. In a list it was `4,0`.
    fn is_float_column(&self, key: &str) -> bool {
        ["origins", "id"].contains(&key)
    }

    fn lac(&mut self, key: &str, ci: &str) -> Read<String> {
        let own = self.digits(LAC)?;
        if let Some(lac) = own.or(self.options.lac.map(|lac| lac.to_string())) {
            return Ok(lac);
        }
        let message = format!(
            "cell {} has no location area; give --lac or a column \"LAC\", or write cells as LAC-CI",
            quoted(ci)
        );
        let said = self
            .forms
            .no_lac
            .filter(|_| self.header.column(LAC).is_none());
        let logged = said.unwrap_or_else(|| self.error(key, message));
        Err(*self.forms.no_lac.insert(logged))
    }

    fn sector_by_line(&mut self, key: &Key, text: &str) -> Read<Value> {
        let mut pair = |item: String| match item.rsplit_once('=') {
            Some((line, sector)) => Ok((line.to_owned(), Value::number(sector.trim()))),
            None => Err(self.not(key.name, &item, "LINE=SECTOR")),
        };
        let pairs: Read<Vec<_>> = names::split(text).into_iter().map(&mut pair).collect();
        // A line that stands several times has a list, in that order.
        let (pairs, mut places) = (pairs?, std::collections::HashMap::new());
        let mut lines: Vec<(String, Vec<Value>)> = Vec::new();
        for (line, sector) in pairs {
            let place = *places.entry(line.clone()).or_insert(lines.len());
            match lines.get_mut(place) {
                Some((_, sectors)) => sectors.push(sector),
                None => lines.push((line, vec![sector])),
            }
        }
        let entry = |(line, mut sectors): (_, Vec<_>)| match sectors.len() {
            1 => (line, sectors.remove(0)),
            _ => (line, Value::List(sectors)),
        };
        Ok(Value::Table(lines.into_iter().map(entry).collect()))
    }

    /// Says that `text`, from the field of `key`, is not what is `expected`, and why if that shows.
    fn not(&mut self, key: &str, text: &str, expected: &str) -> Logged {
        let damage = (self.get(key)).and_then(|field| Some((field, sheet::damage(field)?)));
        let message = match damage {
            Some((field, how)) => format!(
                "{} looks like something that a spreadsheet has {how}; format the column as \
                 text, and type it again",
                quoted(&field.text)
            ),
            None => format!("{} is not {expected}", quoted(text)),
        };
        self.error(key, message)
    }
}

/// The items of a list in which none has a blank.
fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| c.is_whitespace() || ",;&".contains(c));
    let is_item = |word: &&str| !word.is_empty() && !word.eq_ignore_ascii_case("and");
    words.filter(is_item).map(String::from).collect()
}

fn phone(text: &str) -> Option<String> {
    let number: String = text.split_whitespace().collect();
    let digits = number.strip_prefix('+').unwrap_or(&number);
    (digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(number)
}

/// Spreadsheets save truth values in their own language.
fn boolean(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "1" | "wahr" | "vrai" | "waar" => Some(true),
        "false" | "no" | "0" | "falsch" | "faux" | "onwaar" => Some(false),
        _ => None,
    }
}
