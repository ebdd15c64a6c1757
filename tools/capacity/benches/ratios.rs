//! The register beside its baselines, in one run. Name sizes to run only those.

use std::{env, time::Duration};

use erec_capacity::{
    Laps, Race,
    contenders::{CAbi, Floor, LockedMaps, Resolve, SetupAndRelease, Sqlite},
    synthetic::{Network, Size},
};

/// The first fits into the processor's caches, and so shows the cost of the code alone.
const SIZES: [(&str, Size); 3] = [
    ("small", Size::of(200)),
    ("national", Size::NATIONAL),
    ("10x", Size::TEN_TIMES),
];

fn main() -> rusqlite::Result<()> {
    let wanted: Vec<_> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    for (name, size) in SIZES {
        if !wanted.is_empty() && !wanted.iter().any(|arg| arg == name) {
            continue;
        }
        let workload = Network::new(size, 1).workload();
        let ruled = Network::new(size, 1).with_rules(1000).workload().register();
        let (gcr, database) = (workload.register(), Sqlite::database(&workload)?);
        let calls = &workload.attempts;
        for (singly, mode) in [(false, "back to back"), (true, "singly")] {
            let contenders = [
                ("floor", Laps::new(Floor::new(&workload), calls)),
                ("c_abi", Laps::new(CAbi::new(&gcr), calls)),
                ("c_abi_1000_rules", Laps::new(CAbi::new(&ruled), calls)),
                ("rust", Laps::new(Resolve::new(&gcr), calls)),
                (
                    "setup_release",
                    Laps::new(SetupAndRelease::new(&gcr), calls),
                ),
                (
                    "locked_hashmap",
                    Laps::new(LockedMaps::new(&workload), calls),
                ),
                ("sqlite", Laps::new(Sqlite::new(&database)?, calls)),
            ];
            let mut race = Race::default();
            for (contender, laps) in contenders {
                race = race.with(contender, laps.singly(singly));
            }
            let times = race.run(Duration::from_secs(4));
            let title = format!("{name}, {mode}");
            println!(
                "{title:<24}{:>10}{:>10}{:>10}",
                "ns a call", "/ floor", "/ c_abi"
            );
            for (contender, ns) in &times {
                let (floor, c_abi) = (ns / times[0].1, ns / times[1].1);
                println!("  {contender:<22}{ns:>10.1}{floor:>10.2}{c_abi:>10.2}");
            }
        }
    }
    Ok(())
}
