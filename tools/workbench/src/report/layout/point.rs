//! Points in a plane.

use std::ops::{Add, Mul, Sub};

use serde::{Serialize, Serializer};

#[derive(Clone, Copy, Default)]
pub(super) struct Point(pub f64, pub f64);

impl Point {
    /// A unit vector. Turning by the golden angle keeps any run of them well spread.
    pub fn heading(index: usize) -> Self {
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        let (sin, cos) = (index as f64 * GOLDEN_ANGLE).sin_cos();
        Self(cos, sin)
    }

    pub fn length(self) -> f64 {
        (self.0 * self.0 + self.1 * self.1).sqrt()
    }

    /// The precision that the page is given: metres, on a map.
    pub fn thousandths(self) -> [i64; 2] {
        [self.0, self.1].map(|value| (value * 1000.0).round() as i64)
    }
}

impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rounded = self.thousandths().map(|value| value as f64 / 1000.0);
        rounded.serialize(serializer)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

/// The lowest and the highest corner of the box around `points`.
pub(super) fn bounds(mut points: impl Iterator<Item = Point>) -> (Point, Point) {
    let first = points.next().unwrap_or_default();
    points.fold((first, first), |(low, high), Point(x, y)| {
        (
            Point(low.0.min(x), low.1.min(y)),
            Point(high.0.max(x), high.1.max(y)),
        )
    })
}
