//! Slips that show where positions and chainage disagree.

use super::{
    Point,
    geo::{self, Spot},
};

type Placed<'a> = (&'a Point, Spot);

/// `points` are by line and chainage.
pub fn note(points: &[Placed<'_>], notes: &mut Vec<String>) {
    let lines = points.chunk_by(|a, b| a.0.line == b.0.line);
    if are_swapped(lines.clone().flat_map(|line| line.windows(2))) {
        return notes.push(
            "latitude and longitude seem to be swapped: the track fits its chainage much better \
             the other way round"
                .into(),
        );
    }
    for line in lines {
        let before = notes.len();
        notes.extend(line.windows(2).filter_map(|pair| misfit(pair[0], pair[1])));
        if notes.len() == before {
            notes.extend(line.windows(3).find_map(doubles_back));
        }
    }
}

fn swapped(spot: Spot) -> Option<Spot> {
    let (lat, lon) = geo::degrees(spot);
    (lon.abs() <= 90.0).then(|| geo::spot((lon, lat)))
}

fn are_swapped<'a>(pairs: impl Iterator<Item = &'a [Placed<'a>]>) -> bool {
    let (mut count, mut as_given, mut other_way) = (0.0, 0.0, 0.0);
    for pair in pairs {
        let ((from, a), (to, b)) = (pair[0], pair[1]);
        let chainage = to.km - from.km;
        let Some((other_a, other_b)) = swapped(a).zip(swapped(b)) else {
            return false;
        };
        // Curves make track longer than the straight line, but nothing makes it shorter.
        let error = |a, b| match (geo::km(a, b) / chainage).ln() {
            long @ 0.0.. => long.min(1.0),
            short => (-short - 0.15).clamp(0.0, 1.0),
        };
        if chainage >= 1.0 {
            count += 1.0;
            as_given += error(a, b);
            other_way += error(other_a, other_b);
        }
    }
    as_given > 0.1 * count && other_way < as_given / 3.0
}

/// Chainage jumps, but seldom by this much.
fn misfit((from, a): Placed<'_>, (to, b): Placed<'_>) -> Option<String> {
    let (length, chainage) = (geo::km(a, b), to.km - from.km);
    let is_far = |a, b| geo::km(a, b) > 2.0 * chainage + 10.0;
    let mends = |one, other| swapped(one).is_some_and(|one| !is_far(one, other));
    let advice = if is_far(a, b) && (mends(a, b) || mends(b, a)) {
        "one of them seems to have latitude and longitude swapped"
    } else if is_far(a, b) {
        "check their positions"
    } else if chainage > 3.0 * length + 20.0 {
        "check their km, which puts the points of a line in order"
    } else {
        return None;
    };
    Some(format!(
        "rows {} and {} are {length:.0} km apart, but {chainage:.1} km by chainage: {advice}",
        from.row, to.row,
    ))
}

/// A real hairpin has the chainage for its detour.
fn doubles_back(three: &[Placed<'_>]) -> Option<String> {
    let ((from, a), (by, b), (to, c)) = (three[0], three[1], three[2]);
    let length = geo::km(a, b) + geo::km(b, c);
    (length > geo::km(a, c) + 4.0 && length > 1.2 * (to.km - from.km) + 2.0).then(|| {
        format!(
            "the line doubles back through rows {}, {} and {}: a km seems to be out of order",
            from.row, by.row, to.row,
        )
    })
}
