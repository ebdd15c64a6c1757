//! The whole decision under criterion, for following one figure from change to
//! change. An iteration is a batch of calls. `ratios` compares the contenders.

use criterion::{Criterion, Throughput};
use erec_capacity::{
    BATCH, Laps,
    contenders::{CAbi, Floor, LockedMaps, Resolve, SetupAndRelease, Sqlite},
    synthetic::{Network, Size},
};

fn main() -> rusqlite::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, size) in [("national", Size::NATIONAL), ("10x", Size::TEN_TIMES)] {
        let workload = Network::new(size, 1).workload();
        let ruled = Network::new(size, 1).with_rules(1000).workload().register();
        let (gcr, database) = (workload.register(), Sqlite::database(&workload)?);
        let calls = &workload.attempts;
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(BATCH as u64));
        for (name, mut laps) in [
            ("rust", Laps::new(Resolve::new(&gcr), calls)),
            ("c_abi", Laps::new(CAbi::new(&gcr), calls)),
            ("c_abi_1000_rules", Laps::new(CAbi::new(&ruled), calls)),
            (
                "setup_release",
                Laps::new(SetupAndRelease::new(&gcr), calls),
            ),
            ("floor", Laps::new(Floor::new(&workload), calls)),
            (
                "locked_hashmap",
                Laps::new(LockedMaps::new(&workload), calls),
            ),
            ("sqlite", Laps::new(Sqlite::new(&database)?, calls)),
        ] {
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|batches| (0..batches).map(|_| laps.batch()).sum());
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
