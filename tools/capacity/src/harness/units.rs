//! Figures as people read them.

/// `value` to `count` significant digits, without zeros after the last that counts.
pub(super) fn digits(value: f64, count: i32) -> String {
    if value <= 0.0 {
        return "0".into();
    }
    let decimals = (count - 1 - value.log10().floor() as i32).clamp(0, 12) as usize;
    let text = format!("{value:.decimals$}");
    match decimals {
        0 => text,
        _ => text.trim_end_matches('0').trim_end_matches('.').into(),
    }
}

/// Rounded, with commas.
pub(super) fn whole(value: f64) -> String {
    let mut text = format!("{value:.0}");
    for at in (1..text.len().saturating_sub(2)).rev().step_by(3) {
        text.insert(at, ',');
    }
    text
}

pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    let noun = if count == 1 { one } else { many };
    format!("{} {noun}", whole(count as f64))
}

/// To three digits, in the largest of `units` that fits. Each is 1,000 of the one before.
pub(super) fn scaled(value: f64, units: [&str; 4]) -> String {
    let in_unit = |step: usize| value / 1000_f64.powi(step as i32);
    let step = (0..3).find(|&step| in_unit(step) < 999.5).unwrap_or(3);
    format!("{}{}", digits(in_unit(step), 3), units[step])
}

/// Nanoseconds, in the unit that suits them.
pub fn duration(ns: f64) -> String {
    scaled(ns, [" ns", " µs", " ms", " s"])
}

pub(super) fn bytes(count: u64) -> String {
    scaled(count as f64, [" B", " kB", " MB", " GB"])
}
