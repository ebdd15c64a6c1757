//! Places as points in space, which have no seam at any longitude.

use rstar::primitives::GeomWithData;

const EARTH_RADIUS_KM: f64 = 6371.0;

/// Kilometres from the centre of the Earth.
pub type Spot = [f64; 3];
/// A spot with its index, for a search tree.
pub type Indexed = GeomWithData<Spot, usize>;

pub fn spot((lat, lon): (f64, f64)) -> Spot {
    let (lat, lon) = (lat.to_radians(), lon.to_radians());
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|part| part * EARTH_RADIUS_KM)
}

/// Latitude and longitude, to about a metre.
pub fn degrees([x, y, z]: Spot) -> (f64, f64) {
    let round = |angle: f64| (angle.to_degrees() * 1e5).round() / 1e5;
    (round(z.atan2(x.hypot(y))), round(y.atan2(x)))
}

/// The chord, which between neighbouring cells is as good as the arc.
pub fn km(a: Spot, b: Spot) -> f64 {
    let (x, y, z) = (a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    (x * x + y * y + z * z).sqrt()
}

/// The spot a `share` of the way from `a` to `b`.
pub fn between(a: Spot, b: Spot, share: f64) -> Spot {
    [0, 1, 2].map(|axis| a[axis] + (b[axis] - a[axis]) * share)
}
