//! `erec impact`.

mod json;
mod report;
mod scenarios;
mod text;

use std::path::PathBuf;

use clap::value_parser;
use erec_sim::impact::{Conditions, INCIDENTS, Study, TRAINS, Traffic};
use erec_workbench::sheet::decimal;

use crate::{Answer, Error, Output, Result, load};
use report::Report;
use scenarios::{Listed, Scenarios};

/// Count the stops that eREC saves over REC, and the trains that it fails to alert
///
/// Plays random incidents among random trains through the register and the cab radio, with legacy
/// radios and with eREC. A train is endangered if track leads to it from the caller, in the same
/// cell or the next, and it is not alerted.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// Trains on the network at each incident, the caller among them
    #[arg(long, value_name = "N", default_value_t = 100)]
    #[arg(value_parser = value_parser!(u32).range(i64::from(*TRAINS.start())..=i64::from(*TRAINS.end())))]
    trains: u32,
    /// Emergency calls to play
    #[arg(long, value_name = "M", default_value_t = 1000)]
    #[arg(value_parser = value_parser!(u64).range(INCIDENTS))]
    incidents: u64,
    /// The same seed gives the same output
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The share of sector updates that never arrive, such as 5% or 0.05
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = share)]
    loss: f64,
    /// Let radios validate their sectors by cell broadcast
    #[arg(long)]
    validation: bool,
    /// Also play losses from 0 to 50%, each without and with validation
    #[arg(long)]
    sweep: bool,
    /// Write a scenario for `erec simulate` for each listed case into this folder
    #[arg(long, value_name = "DIR")]
    scenarios: Option<PathBuf>,
    /// How many cases of endangered trains to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(..=100_000))]
    cases: u32,
    /// Replace scenarios of the same name
    #[arg(long, requires = "scenarios")]
    force: bool,
    /// Exit 1 if eREC leaves a train endangered
    #[arg(long)]
    strict: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    let share = match text.strip_suffix('%') {
        Some(percent) => decimal(percent.trim_end()).map(|percent| percent / 100.0),
        None => decimal(text),
    };
    let share = share.filter(|share| (0.0..=1.0).contains(share));
    (share.map(f64::abs)).ok_or("write 0% to 100%, or a fraction from 0 to 1")
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let datafill = load::datafill(&args.datafill)?;
    let register = load::register(&datafill, None)?;
    let study = Study::new(&datafill, &register)
        .map_err(|error| Error::new(format!("{}: {error}", args.datafill.display())))?;
    let scenarios = Scenarios::new(&args.datafill, args.scenarios.as_deref(), args.force)?;
    let traffic = Traffic {
        trains: args.trains,
        incidents: args.incidents,
        seed: args.seed,
    };
    let conditions = Conditions {
        loss: args.loss,
        validation: args.validation,
    };
    let sweep = args.sweep.then(Conditions::sweep).unwrap_or_default();
    let impact = study.run(traffic, conditions, &sweep).map_err(Error::new)?;

    let report = Report {
        traffic,
        conditions,
        impact: &impact,
        listed: scenarios.write(impact.cases.iter().take(args.cases as usize))?,
        assumptions: study
            .assumptions(args.sweep || args.validation, args.sweep || args.loss > 0.0),
    };
    match args.json {
        true => json::print(&report, out),
        false => text::print(&report, out),
    }
    Ok((!args.strict || impact.erec.endangered == 0).into())
}
