//! How long the workbench's commands take beside a register's load, and how
//! that grows with the network.
//!
//! `cargo bench --bench scale [-- CELLS...]`; by default national size and ten times that.

use std::{
    env,
    hint::black_box,
    path::{Path, PathBuf},
    time::Instant,
};

use erec::unstable::datafill::Datafill;
use erec_capacity::synthetic::{Network, Size};
use erec_workbench::{Compiled, diff::diff, report::Report, safety};

const RUNS: usize = 3;
const RULES: usize = 100;

/// Three datafills of one size, on disk.
struct Inputs {
    network: PathBuf,
    /// With one dispatcher's number changed.
    edited: PathBuf,
    /// From another seed: most cells differ.
    other: PathBuf,
}

/// Each job starts from the files, as its command does. The first is the yardstick.
type Job = (&'static str, fn(&Inputs));
const JOBS: &[Job] = &[
    ("load", |inputs| {
        black_box(compile(&load(&inputs.network)));
    }),
    ("check", |inputs| {
        black_box(safety::check(&load(&inputs.network)));
    }),
    ("diff, one edit", |inputs| {
        compare(&inputs.network, &inputs.edited)
    }),
    ("diff, unrelated", |inputs| {
        compare(&inputs.network, &inputs.other)
    }),
    ("report", |inputs| {
        black_box(Report::new(&load(&inputs.network), None).expect("it compiles"));
    }),
];

fn load(path: &Path) -> Datafill {
    Datafill::load(path).expect("it has no errors")
}

fn compile(datafill: &Datafill) -> Compiled<'_> {
    Compiled::new(datafill, None).expect("it compiles")
}

fn compare(old: &Path, new: &Path) {
    let (old, new) = (load(old), load(new));
    let (old, new) = (compile(&old), compile(&new));
    assert!(!diff(&old, &new).is_empty());
}

fn write(folder: &Path, cells: usize) -> Inputs {
    let save = |name, network: &Network| {
        let path = folder.join(name);
        network.write(&path).expect("the folder is writable");
        path
    };
    let size = Size {
        subscribers: 0,
        ..Size::of(cells)
    };
    let mut network = Network::new(size, 1).with_rules(RULES);
    let unedited = save("network", &network);
    for (_, text) in &mut network.files {
        *text = text.replace("\"71000000\"", "\"72000000\"");
    }
    Inputs {
        network: unedited,
        edited: save("edited", &network),
        other: save("other", &Network::new(size, 2).with_rules(RULES)),
    }
}

/// The quickest of a few runs of each job, which take turns.
fn seconds(inputs: &Inputs) -> Vec<f64> {
    let mut best = vec![f64::MAX; JOBS.len()];
    for _ in 0..RUNS {
        for (best, (_, job)) in best.iter_mut().zip(JOBS) {
            let start = Instant::now();
            job(inputs);
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}

fn main() {
    let mut sizes: Vec<usize> = env::args().filter_map(|arg| arg.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = vec![Size::NATIONAL.cells, Size::TEN_TIMES.cells];
    }
    println!("| Cells | Job | Seconds | × load | Share of 2 × load + 1 s | × first size |");
    println!("|---|---|---|---|---|---|");
    let mut first = None;
    for cells in sizes {
        let folder = tempfile::tempdir().expect("there is a temporary folder");
        let times = seconds(&write(folder.path(), cells));
        let first = first.get_or_insert_with(|| times.clone());
        for (((name, _), time), first) in JOBS.iter().zip(&times).zip(&*first) {
            let (ratio, share) = (time / times[0], time / (2.0 * times[0] + 1.0));
            let growth = time / first;
            println!("| {cells} | {name} | {time:.3} | {ratio:.2} | {share:.2} | {growth:.1} |");
        }
    }
}
