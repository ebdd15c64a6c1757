//! Reads the fields of one column, and says where one is wrong.

use std::ops::RangeInclusive;

use erec::unstable::text::{printable, quoted};
use unicode_normalization::UnicodeNormalization;

use super::notation;
use crate::{
    plan::Error,
    sheet::{CALCULATE, Kind, Row, column_name, damage},
};

/// Where a column is, if the file has it.
pub struct Column {
    pub index: Option<usize>,
    /// Its heading, if the rows are GeoJSON's features.
    property: Option<String>,
}

impl Column {
    pub fn new(index: Option<usize>, header: &Row) -> Self {
        let property = index.filter(|_| header.number == 0);
        Self {
            index,
            property: property.map(|index| quoted(header.text(index)).to_string()),
        }
    }

    /// On one line, and fit to be a name in datafill. Letters that look alike are
    /// made alike, or one line would become two.
    pub fn text(&self, row: &Row) -> Result<String, Error> {
        let Some(field) = self.index.map(|index| row.field(index)) else {
            return Ok(String::new());
        };
        let text = &field.text;
        let why = match field.kind {
            Kind::StrayQuote => "a quote opens and is not closed; close it, or if it is a ditto \
                                 mark, write the value out"
                .into(),
            Kind::Error => format!(
                "{} is a formula without a result; {CALCULATE}",
                quoted(text)
            ),
            _ => {
                let text: String = text.nfkc().collect();
                return Ok(printable(
                    &Vec::from_iter(text.split_whitespace()).join(" "),
                ));
            }
        };
        Err(self.error(row, &why))
    }

    /// As [`text`](Self::text), for a field that must be filled.
    pub fn filled(&self, row: &Row, what: &str) -> Result<String, Error> {
        let text = Some(self.text(row)?).filter(|text| !text.is_empty());
        text.ok_or_else(|| self.error(row, &format!("the {what} is missing")))
    }

    pub fn chainage(&self, row: &Row) -> Result<f64, Error> {
        let text = self.filled(row, "km")?;
        let km = notation::chainage(&text).filter(|km| km.abs() <= 1e9);
        km.ok_or_else(|| {
            let mend = self
                .damage(row)
                .map(|what| format!("; a spreadsheet has {what} it"));
            let (text, mend) = (quoted(&text), mend.unwrap_or_default());
            let why = format!("the km {text} is not a number, such as 52.09 or 52+090{mend}");
            self.error(row, &why)
        })
    }

    fn degrees(&self, row: &Row, text: &str, axis: &Axis) -> Result<Option<f64>, Error> {
        let Axis(what, hemispheres, range) = axis;
        let why = match notation::degrees(text, *hemispheres) {
            _ if text.is_empty() => return Ok(None),
            Some(number) if range.contains(&number) => return Ok(Some(number)),
            Some(number) => {
                let mend = match number.abs() {
                    ..=180.0 => "latitude and longitude may be swapped",
                    _ => "give degrees of WGS 84",
                };
                format!("is not from {} to {}; {mend}", range.start(), range.end())
            }
            None => "is not a number, such as 52.09".into(),
        };
        Err(self.error(row, &format!("the {what} {} {why}", quoted(text))))
    }

    /// What a spreadsheet seems to have done to a field that does not parse.
    pub fn damage(&self, row: &Row) -> Option<&'static str> {
        damage(row.field(self.index?))
    }

    pub fn error(&self, row: &Row, why: &str) -> Error {
        let (number, column) = (row.number, column_name(self.index.unwrap_or_default()));
        Error::new(match &self.property {
            Some(property) => format!("feature {number}, {property}: {why}"),
            None => format!("row {number}, column {column}: {why}"),
        })
    }
}

struct Axis(&'static str, [char; 2], RangeInclusive<f64>);

const LATITUDE: Axis = Axis("latitude", ['N', 'S'], -90.0..=90.0);
const LONGITUDE: Axis = Axis("longitude", ['E', 'W'], -180.0..=180.0);

/// The columns of the latitude and the longitude, which may be one.
pub struct Position<'a>(pub &'a Column, &'a Column);

impl<'a> Position<'a> {
    /// `both` serves if a flag has `named` it, or one of the others is absent.
    pub fn new(lat: &'a Column, lon: &'a Column, both: &'a Column, named: bool) -> Self {
        match lat.index.and(lon.index) {
            Some(_) if !named => Self(lat, lon),
            _ => Self(both, both),
        }
    }

    /// Exports write a position that is not known as blanks or zeros.
    pub fn read(&self, row: &Row) -> Result<Option<(f64, f64)>, Error> {
        let Self(lat, lon) = self;
        let mut texts = [lat.text(row)?, lon.text(row)?];
        if lat.index == lon.index && !texts[0].is_empty() {
            texts = notation::pair(&texts[0]).ok_or_else(|| {
                let text = quoted(&texts[0]);
                lat.error(
                    row,
                    &format!("{text} is not one point, such as 52.09, 5.11"),
                )
            })?;
        }
        let lat = lat.degrees(row, &texts[0], &LATITUDE)?;
        let lon = lon.degrees(row, &texts[1], &LONGITUDE)?;
        Ok(lat.zip(lon).filter(|&position| position != (0.0, 0.0)))
    }
}

pub(super) const LAT: &[&str] = &["lat", "latitude"];

pub(super) const LON: &[&str] = &["lon", "longitude", "long", "lng"];

pub(super) const POSITION: &[&str] = &[
    "position",
    "geometry",
    "coordinates",
    "geo point",
    "geo point 2d",
    "geopos",
    "lat lon",
    "wkt",
];

pub(super) const LIKE_NAME: &[&str] = &["name", "naam", "nom", "bezeichnung", "libell", "station"];
