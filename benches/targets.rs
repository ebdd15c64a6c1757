//! Scaling, tail latency, load time and memory over reloads, each beside its baseline.
//!
//! Name parts (threads, tail, load, reloads) or sizes (small, national, 10x) to run only those.

use std::{
    env,
    error::Error,
    fs,
    hint::black_box,
    time::{Duration, Instant},
};

use erec::Gcr;
use erec_capacity::{
    harness::{Bench, Load, Profile, duration, on_one_core, resident_bytes},
    synthetic::{Network, Size},
};
use rayon::prelude::*;
use toml::de::DeTable;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const PARTS: [&str; 4] = ["threads", "tail", "load", "reloads"];
/// The first runs only if it is named.
const SIZES: [(&str, Size); 3] = [
    ("small", Size::of(50)),
    ("national", Size::NATIONAL),
    ("10x", Size::TEN_TIMES),
];

fn main() -> Result {
    let words: Vec<_> = env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let sizes = SIZES.map(|(name, _)| name);
    let known = [&PARTS[..], &sizes].concat();
    if let Some(word) = words.iter().find(|word| !known.contains(&word.as_str())) {
        return Err(format!("{word} is none of {}", known.join(", ")).into());
    }
    let named = |name: &str| words.iter().any(|word| word == name);
    let wanted = |part| named(part) || !PARTS.into_iter().any(named);
    let all_sizes = !sizes.into_iter().any(named);

    let mut smaller = None;
    for (name, size) in SIZES {
        let chosen = named(name) || (all_sizes && name != "small");
        let only_reloads = !PARTS[..3].iter().any(|part| wanted(part));
        if !chosen || (only_reloads && size == Size::TEN_TIMES) {
            continue;
        }
        println!("{name}");
        let mut bench = Bench::new(Network::new(size, 1).datafill(), Profile::default())?;
        if wanted("threads") {
            threads(&mut bench)?;
        }
        if wanted("tail") {
            tail(&mut bench)?;
        }
        if wanted("load") {
            smaller = Some(load(&bench, smaller)?);
        }
        if wanted("reloads") && size != Size::TEN_TIMES {
            reloads(&mut bench)?;
        }
        if let Some(wrong) = &bench.checks().first_wrong {
            return Err(format!("a wrong answer: {wrong}").into());
        }
    }
    Ok(())
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values
}

/// One and two threads take short turns. Other work only slows a turn, so the best count too.
fn threads(bench: &mut Bench) -> Result {
    const TURNS: usize = 21;
    println!("  calls/s, audit drained      1 thread   2 threads   ratio (target 1.8)");
    let mut rates = [Vec::new(), Vec::new()];
    for _ in 0..TURNS {
        for (index, rates) in rates.iter_mut().enumerate() {
            rates.push(bench.throughput(index + 1, Duration::from_millis(80))?);
        }
    }
    let [one, two] = rates.map(sorted);
    for (label, at) in [("median turn", TURNS / 2), ("best turn", TURNS - 1)] {
        let (one, two) = (one[at], two[at]);
        println!("    {label:<22}{one:>12.0}{two:>12.0}{:>8.2}", two / one);
    }
    Ok(())
}

/// One reader at a fixed rate, quiet and busy by turns. Each figure is the median run's.
fn tail(bench: &mut Bench) -> Result {
    const RUNS: usize = 3;
    println!("  one reader, 50,000 calls/s           quiet  reloads and churn   ratio (target 2)");
    for (name, pin) in [("reloads on 1 core", true), ("unpinned", false)] {
        let (mut figures, mut count) = ([(); 2].map(|()| [(); 3].map(|()| Vec::new())), 0);
        for _ in 0..RUNS {
            for (figures, reloads) in figures.iter_mut().zip([false, true]) {
                let timed = bench.latency(Load {
                    threads: 1,
                    rate: 50_000.0,
                    time: Duration::from_secs(2),
                    reloads,
                    bursts: false,
                    pin,
                })?;
                let all = timed.all.ok_or("no call was made")?;
                for (runs, ns) in figures
                    .iter_mut()
                    .zip([all.p50_ns, all.p99_ns, all.p99_9_ns])
                {
                    runs.push(ns.ok_or("too few calls were made")? as f64);
                }
                count += timed.reloads.len();
            }
        }
        let [quiet, busy] = figures.map(|figures| figures.map(|runs| sorted(runs)[RUNS / 2]));
        println!("    {name}, {count} reloads");
        for (index, label) in ["p50", "p99", "p99.9"].into_iter().enumerate() {
            let (ratio, quiet, busy) = (busy[index] / quiet[index], quiet[index], busy[index]);
            let (quiet, busy) = (duration(quiet), duration(busy));
            println!("      {label:<28}{quiet:>10}{busy:>19}{ratio:>8.2}");
        }
    }
    Ok(())
}

/// Seconds for a load and for two kinds of parse, on all threads and on one.
type LoadTimes = [[f64; 3]; 2];

/// A new one for each turn, as a load has: with a thread for each core, and at most eight.
fn pool() -> rayon::ThreadPool {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let builder = rayon::ThreadPoolBuilder::new().num_threads(cores.min(8));
    builder.build().expect("threads start")
}

/// The quickest of some turns, and their growth since the `smaller` size.
fn load(bench: &Bench, smaller: Option<(usize, LoadTimes)>) -> Result<(usize, LoadTimes)> {
    let files = fs::read_dir(bench.folder())?.map(|file| fs::read_to_string(file?.path()));
    let texts = files.collect::<std::io::Result<Vec<_>>>()?;
    let parse = |parses: fn(&str) -> bool| {
        time(|| assert!(pool().install(|| texts.par_iter().all(|text| parses(text)))))
    };
    let turn = || {
        let times = [
            time(|| Gcr::open(bench.folder()).expect("it opened before")),
            parse(|text| black_box(DeTable::parse(text)).is_ok()),
            parse(|text| black_box(text.parse::<toml::Table>()).is_ok()),
        ];
        (pool().current_num_threads(), times)
    };
    let (start, mut threads, mut best) = (Instant::now(), [0; 2], [[f64::INFINITY; 3]; 2]);
    for round in 0..10 {
        if round >= 2 && start.elapsed() > Duration::from_secs(8) {
            break;
        }
        for (row, (count, times)) in [turn(), on_one_core(turn)].into_iter().enumerate() {
            threads[row] = count;
            best[row] = [0, 1, 2].map(|job| best[row][job].min(times[job]));
        }
    }

    let bytes: usize = texts.iter().map(String::len).sum();
    let files = format!("{} files, {:.1} MB", texts.len(), bytes as f64 / 1e6);
    println!("  {files:<26}    load   DeTable  toml::Table   load / each (target 1.5)");
    let row = |label: String, [load, spans, table]: [f64; 3]| {
        let (ratio, other) = (load / spans, load / table);
        println!("    {label:<24}{load:>8.3}{spans:>10.3}{table:>13.3}{ratio:>8.2}{other:>6.2}");
    };
    row(format!("s, all on {} threads", threads[0]), best[0]);
    row(format!("s, all on {} thread", threads[1]), best[1]);
    let mixed = [best[0][0], best[1][1], best[1][2]];
    row(
        format!("s, load on {}, parse on {}", threads[0], threads[1]),
        mixed,
    );
    if let Some((fewer, before)) = smaller {
        let [load, spans, table] = [0, 1, 2].map(|job| best[0][job] / before[0][job]);
        let label = format!("growth, bytes x {:.1}", bytes as f64 / fewer as f64);
        println!("    {label:<24}{load:>8.1}{spans:>10.1}{table:>13.1}");
    }
    Ok((bytes, best))
}

/// Without dropping the result.
fn time<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = work();
    start.elapsed().as_secs_f64()
}

/// With calls between the reloads, so that each generation is used.
fn reloads(bench: &mut Bench) -> Result {
    println!("  resident MB, with the harness   least    most   most / that of the first 100");
    let mut first = None;
    for hundred in 0..10 {
        let mut sizes = Vec::new();
        for _ in 0..100 {
            bench.gcr().reload()?;
            bench.throughput(1, Duration::ZERO)?;
            sizes.push(resident_bytes().ok_or("the resident set is not known")? as f64 / 1e6);
        }
        let sizes = sorted(sizes);
        let (least, most) = (sizes[0], sizes[99]);
        let ratio = most / *first.get_or_insert(most);
        let label = format!("reloads {} to {}", 100 * hundred + 1, 100 * hundred + 100);
        println!("    {label:<27}{least:>8.1}{most:>8.1}{ratio:>8.2}");
    }
    Ok(())
}
