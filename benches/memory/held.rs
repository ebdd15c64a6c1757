//! The heap that a register holds, as the allocator is asked for it.

use std::alloc::System;

use erec::{
    Options,
    unstable::{Site, Tables, open_datafill},
};
use erec_capacity::synthetic::{Network, Size};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The megabytes that the result of `make` holds.
fn held<T>(make: impl FnOnce() -> T) -> f64 {
    let region = Region::new(HEAP);
    let _made = make();
    let change = region.change();
    (change.bytes_allocated as f64 - change.bytes_deallocated as f64) / 1e6
}

pub fn print() {
    println!("MB          tables  with call state  with the VLR  tables with 1,000 rules");
    for (name, size) in [("national", Size::NATIONAL), ("10x", Size::TEN_TIMES)] {
        let workload = Network::new(size, 1).workload();
        let ruled = Network::new(size, 1).with_rules(1000).datafill();
        println!(
            "{name:<10}{:>8.1}{:>17.1}{:>14.1}{:>25.1}",
            held(|| Tables::compile(&Site::new(&workload.datafill, None)?)),
            held(|| open_datafill(&Options::new(), &workload.datafill)),
            held(|| workload.register()),
            held(|| Tables::compile(&Site::new(&ruled, None)?)),
        );
    }
}
