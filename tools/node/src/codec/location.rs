//! Where a mobile says it is (O-3152 tables 1, 2 and 3).

use std::{fmt, ops::RangeInclusive, str::FromStr};

use erec::CellId;

use super::{InvalidText, text::decimal};

/// The eREC fields of a registration or a pull.
///
/// An optional field that is unreadable or out of range counts as absent, both
/// ways: a faulty GPS receiver must not keep a train from registering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    /// The location area.
    pub lac: u16,
    /// The cell within it.
    pub ci: u16,
    /// Hundredths of a second of arc, north positive, under 90°.
    pub latitude: Option<i32>,
    /// Hundredths of a second of arc, east positive, under 180°.
    pub longitude: Option<i32>,
    /// Metres, -100 to 4500.
    pub height: Option<i32>,
    /// km/h, up to 500.
    pub speed: Option<i32>,
    /// Degrees, up to 359.
    pub heading: Option<i32>,
    /// Seconds since the last satellite fix, up to 2047.
    pub elapsed: Option<i32>,
    /// Odometry, up to 8 digits. O-3152 names no unit.
    pub distance: Option<i32>,
}

impl Location {
    /// Units of latitude and longitude in a degree.
    pub const DEGREE: i32 = 360_000;

    /// The cell, unless its LAC is reserved.
    pub fn cell(&self) -> Option<CellId> {
        CellId::new(self.lac, self.ci).ok()
    }
}

impl From<CellId> for Location {
    fn from(cell: CellId) -> Self {
        Self {
            lac: cell.lac(),
            ci: cell.ci(),
            ..Self::default()
        }
    }
}

/// Degrees, minutes, hundredths of seconds and a hemisphere, as in `17330809N`.
struct Angle {
    degree_digits: usize,
    limit: i32,
    positive: char,
    negative: char,
}

const LATITUDE: Angle = Angle {
    degree_digits: 2,
    limit: 90,
    positive: 'N',
    negative: 'S',
};
const LONGITUDE: Angle = Angle {
    degree_digits: 3,
    limit: 180,
    positive: 'E',
    negative: 'W',
};
const MINUTE: i32 = Location::DEGREE / 60;

impl Angle {
    fn read(&self, text: &str) -> Option<i32> {
        let sign = if text.ends_with(self.negative) { -1 } else { 1 };
        let digits = text.strip_suffix([self.positive, self.negative])?;
        let len = self.degree_digits + 6;
        let all: i32 = decimal(digits, len..=len)?;
        let (degrees, minutes, rest) = (all / 1_000_000, all / 10_000 % 100, all % 10_000);
        (degrees < self.limit && minutes < 60 && rest < MINUTE)
            .then(|| sign * (degrees * Location::DEGREE + minutes * MINUTE + rest))
    }

    fn write(&self, value: Option<i32>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.limit * Location::DEGREE;
        let Some(value) = value.filter(|value| (1 - limit..limit).contains(value)) else {
            return f.write_str(",");
        };
        let side = if value < 0 {
            self.negative
        } else {
            self.positive
        };
        let (size, width) = (value.abs(), self.degree_digits);
        let (degrees, minutes, rest) = (size / Location::DEGREE, size / MINUTE % 60, size % MINUTE);
        write!(f, ",{degrees:0width$}{minutes:02}{rest:04}{side}")
    }
}

/// A number of so many characters, and its range.
struct Measure(usize, RangeInclusive<i32>);

const HEIGHT: Measure = Measure(4, -100..=4500);
const SPEED: Measure = Measure(3, 0..=500);
// Table 1 ends at 350, which only suits a compass that counts in tens.
const HEADING: Measure = Measure(3, 0..=359);
const ELAPSED: Measure = Measure(4, 0..=2047);
const DISTANCE: Measure = Measure(8, 0..=99_999_999);

impl Measure {
    fn read(&self, text: &str) -> Option<i32> {
        let value = text.parse().ok().filter(|_| text.len() <= self.0);
        value.filter(|value| self.1.contains(value))
    }

    fn write(&self, value: Option<i32>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match value.filter(|value| self.1.contains(value)) {
            Some(value) => write!(f, ",{value:00$}", self.0),
            None => f.write_str(","),
        }
    }
}

fn hex(text: &str, element: &'static str) -> Result<u16, InvalidText> {
    let plain = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let value = u16::from_str_radix(text, 16).ok().filter(|_| plain);
    value.ok_or(InvalidText::new(element, "must be 4 hex digits"))
}

impl FromStr for Location {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let mut fields = text.split(',');
        let mut next = || fields.next().unwrap_or_default();
        Ok(Self {
            lac: hex(next(), "LAC")?,
            ci: hex(next(), "cell identity")?,
            latitude: LATITUDE.read(next()),
            longitude: LONGITUDE.read(next()),
            height: HEIGHT.read(next()),
            speed: SPEED.read(next()),
            heading: HEADING.read(next()),
            elapsed: ELAPSED.read(next()),
            distance: DISTANCE.read(next()),
        })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04X},{:04X}", self.lac, self.ci)?;
        LATITUDE.write(self.latitude, f)?;
        LONGITUDE.write(self.longitude, f)?;
        HEIGHT.write(self.height, f)?;
        SPEED.write(self.speed, f)?;
        HEADING.write(self.heading, f)?;
        ELAPSED.write(self.elapsed, f)?;
        DISTANCE.write(self.distance, f)
    }
}
