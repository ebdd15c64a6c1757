//! The whole call under criterion, for following one figure from change to
//! change. An iteration is a batch of warm calls. `ratios` compares the contenders.

mod field;

use criterion::{Criterion, Throughput};
use erec_capacity::{BATCH, synthetic::Size};

fn main() -> rusqlite::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, size) in [("national", Size::NATIONAL), ("10x", Size::TEN_TIMES)] {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(BATCH as u64));
        field::with_race(size, |race| {
            for (name, mut laps) in race.0 {
                group.bench_function(name, |bencher| {
                    bencher.iter_custom(|batches| (0..batches).map(|_| laps.batch()).sum());
                });
            }
        })?;
    }
    criterion.final_summary();
    Ok(())
}
