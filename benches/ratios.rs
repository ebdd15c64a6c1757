//! The whole call beside its baselines, warm and cold. Name a size to run only that.

mod field;

use std::{env, error::Error, time::Duration};

use erec_capacity::synthetic::Size;

const SIZES: [(&str, Size); 2] = [("national", Size::NATIONAL), ("10x", Size::TEN_TIMES)];
const WARM_TIME: Duration = Duration::from_secs(6);
const COLD_CALLS: usize = 101;

/// What a contender's time must be, as a multiple of erec's.
#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}

const TARGETS: [(&str, Target); 3] = [
    ("locked_hashmap", Target::AtLeast(3.0)),
    ("sqlite", Target::AtLeast(40.0)),
    ("erec_1000_rules", Target::AtMost(1.1)),
];

fn main() -> Result<(), Box<dyn Error>> {
    let wanted: Vec<_> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let names = SIZES.map(|(name, _)| name);
    if let Some(word) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        return Err(format!("{word} is none of {}", names.join(", ")).into());
    }
    for (name, size) in SIZES {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            field::with_race(size, |mut race| {
                print(&format!("{name}, warm"), &race.warm(WARM_TIME));
                print(&format!("{name}, cold"), &race.cold(COLD_CALLS));
            })?;
        }
    }
    Ok(())
}

fn print(title: &str, times: &[(&str, f64)]) {
    let [floor, erec] = ["floor", "erec"].map(|name| of(times, name).expect("it is in the race"));
    println!("{title:<20} ns a call   / floor    / erec");
    for &(name, ns) in times {
        let (to_floor, to_erec) = (ns / floor, ns / erec);
        let verdict = of(&TARGETS, name).map_or(String::new(), |target| verdict(target, to_erec));
        println!("  {name:<18}{ns:>10.1}{to_floor:>10.2}{to_erec:>10.2}{verdict}");
    }
}

fn of<T: Copy>(list: &[(&str, T)], name: &str) -> Option<T> {
    list.iter().find(|item| item.0 == name).map(|item| item.1)
}

fn verdict(target: Target, ratio: f64) -> String {
    let (side, bound, met) = match target {
        Target::AtLeast(bound) => ("least", bound, ratio >= bound),
        Target::AtMost(bound) => ("most", bound, ratio <= bound),
    };
    let word = if met { "met" } else { "MISSED" };
    format!("   target at {side} {bound}: {word}")
}
