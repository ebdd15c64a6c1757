//! The contenders that `ratios` and `whole_call` time.

use erec_capacity::{
    Laps, Race,
    contenders::{CAbi, Floor, LockedMaps, Sqlite},
    synthetic::{Network, Size},
};

/// Gives `run` every contender for the whole call, on a network of this size.
pub fn with_race(size: Size, run: impl FnOnce(Race<'_>)) -> rusqlite::Result<()> {
    let workload = Network::new(size, 1).workload();
    let ruled = Network::new(size, 1).with_rules(1000).workload().register();
    let (gcr, database) = (workload.register(), Sqlite::database(&workload)?);
    let (floor, locked) = (Floor::new(&workload), LockedMaps::new(&workload));
    let (host_vlr, sqlite) = (CAbi::with_host_vlr(&gcr), Sqlite::new(&database)?);
    let calls = &workload.attempts;
    run(Race(vec![
        ("floor", Laps::calls(floor, calls)),
        ("erec", Laps::calls(CAbi::new(&gcr), calls)),
        ("erec_host_vlr", Laps::calls(host_vlr, calls)),
        ("erec_1000_rules", Laps::calls(CAbi::new(&ruled), calls)),
        ("locked_hashmap", Laps::calls(locked, calls)),
        ("sqlite", Laps::calls(sqlite, calls)),
    ]));
    Ok(())
}
