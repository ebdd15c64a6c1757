//! The flags of `erec bench`, and what follows from them.

use std::{
    env,
    ops::RangeInclusive,
    path::{self, Path, PathBuf},
    time::Duration,
};

use erec::unstable::{
    datafill::Datafill,
    text::{distinct, printable},
};
use erec_capacity::{
    harness::{self, PAGE, Settings},
    synthetic::{Network, Size},
};
use erec_workbench::write::Target;

use crate::{Error, Result, load};

const MOST_THREADS: usize = 256;

/// Measure what a register can carry, and the channels that each cell needs
///
/// Drives a register with encoded set-ups and checks every answer; a wrong one gives exit
/// status 1. The times are the register's part of a call's set-up, not the radio's.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("network").required(true))]
pub struct Args {
    /// A TOML file, or a folder of them; it is only read
    #[arg(group = "network")]
    pub(super) datafill: Option<PathBuf>,
    /// An invented network, in place of a datafill
    #[arg(long, value_name = "SIZE", group = "network")]
    synthetic: Option<Synthetic>,
    /// Time for all the measurements together
    #[arg(long, value_name = "N", default_value = "10")]
    #[arg(allow_negative_numbers = true, value_parser = |text: &str| number(text, 0.01..=86_400.0))]
    seconds: f64,
    /// Thread counts for throughput; the first is also that for latency [default: 1,2,4 and
    /// so on, up to the cores]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(allow_negative_numbers = true, value_parser = threads)]
    threads: Vec<usize>,
    /// Calls a second at which latency is measured
    #[arg(long, value_name = "R", default_value = "20000")]
    #[arg(allow_negative_numbers = true, value_parser = |text: &str| number(text, 1.0..=1e9))]
    rate: f64,
    /// What p99.9 may be at the highest rate, in microseconds
    #[arg(long, value_name = "N", default_value = "1000")]
    #[arg(allow_negative_numbers = true, value_parser = |text: &str| number(text, 0.1..=2e6))]
    budget_us: f64,
    /// The mix of calls, churn, reloads, bursts, and the call rates for the channels
    #[arg(long, value_name = "FILE")]
    pub(super) profile: Option<PathBuf>,
    /// Measure latency with each thread on a core of its own, and reloads on the last core
    #[arg(long)]
    pin: bool,
    /// Also time the whole call beside baselines: bare hash probes, locked hash maps and SQLite
    #[arg(long)]
    compare: bool,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
    /// Also write a page with plots; an earlier such page is replaced
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write a sample of the calls as a capture of the A interface
    #[arg(long, value_name = "FILE")]
    write_pcap: Option<PathBuf>,
    /// Replace output files that exist
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Synthetic {
    /// 5,000 cells, 20,000 references and 50,000 subscribers
    National,
    /// Ten times that
    #[value(name = "10x")]
    TenTimes,
}

fn number(text: &str, range: RangeInclusive<f64>) -> std::result::Result<f64, String> {
    let number = text.trim().parse().ok();
    let number = number.filter(|number| range.contains(number));
    number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
}

fn threads(text: &str) -> std::result::Result<usize, String> {
    let number = text.trim().parse().ok();
    let number = number.filter(|number| (1..=MOST_THREADS).contains(number));
    number.ok_or_else(|| format!("give whole numbers from 1 to {MOST_THREADS}, such as 1,2,4"))
}

impl Args {
    /// Where the page and the capture go. A bad name should not cost a whole run.
    pub(super) fn targets<'a>(&'a self, inputs: &'a [&'a Path]) -> Result<[Option<Target<'a>>; 2]> {
        let target = |path: &'a Path, replaceable: bool| {
            // In the datafill's folder it would be read as datafill, and stop it from loading.
            let name = shown(path);
            if name.to_lowercase().ends_with(".toml") {
                return Err(Error::new(format!(
                    "{name} is a name for datafill, so nothing was written; name another file"
                )));
            }
            let force = self.force || replaceable;
            let target = Target {
                path,
                force,
                inputs,
            };
            target.may_write_file().map_err(Error::new)?;
            Ok(target)
        };
        let (html, pcap) = (self.html.as_deref(), self.write_pcap.as_deref());
        if let (Some(html), Some(pcap)) = (html, pcap)
            && path::absolute(html).ok() == path::absolute(pcap).ok()
        {
            return Err(Error::new("--html and --write-pcap name the same file"));
        }
        let page = html.map(|path| target(path, PAGE.wrote(path)));
        let capture = pcap.map(|path| target(path, false));
        Ok([page.transpose()?, capture.transpose()?])
    }

    /// The datafill, and what to call it.
    pub(super) fn network(&self, seed: u64) -> Result<(String, Datafill)> {
        let (name, size) = match (&self.datafill, self.synthetic) {
            (Some(path), _) => return Ok((shown(path), load::datafill(path)?)),
            (_, Some(Synthetic::TenTimes)) => ("10x", Size::TEN_TIMES),
            _ => ("national", Size::NATIONAL),
        };
        let datafill = Network::new(size, seed).datafill();
        Ok((format!("the synthetic {name} network"), datafill))
    }

    pub(super) fn settings(&self, name: String) -> Settings {
        let cores = harness::cores().min(MOST_THREADS);
        let mut threads = self.threads.clone();
        if threads.is_empty() {
            let powers = (0..).map(|power| 1 << power);
            threads.extend(powers.take_while(|&count| count < cores).chain([cores]));
        }
        Settings {
            name,
            command: command_line(),
            time: Duration::from_secs_f64(self.seconds),
            threads: distinct(threads),
            rate: self.rate,
            budget: Duration::from_secs_f64(self.budget_us / 1e6),
            pin: self.pin,
            compare: self.compare,
        }
    }
}

/// As it could be typed into a shell again.
fn command_line() -> String {
    let plain = |c: char| c.is_alphanumeric() || "-_./,=:+".contains(c);
    let words = env::args_os().skip(1).map(|word| {
        let word = printable(&word.to_string_lossy());
        match !word.is_empty() && word.chars().all(plain) {
            true => format!(" {word}"),
            false => format!(" '{}'", word.replace('\'', r"'\''")),
        }
    });
    format!("erec{}", String::from_iter(words))
}

pub(super) fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
