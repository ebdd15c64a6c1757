//! `erec bench`.

mod args;
mod print;

use std::{path::PathBuf, time::Duration};

use erec_capacity::harness::{self, Bench, Machine, Profile, Settings};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::{
    Answer, Error, Output, Result,
    output::{count, diagnose},
};
pub use args::Args;
use args::shown;

const BAR_STEPS: u64 = 100;

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let inputs = [&args.datafill, &args.profile].into_iter().flatten();
    let inputs: Vec<_> = inputs.map(PathBuf::as_path).collect();
    let [page, capture] = args.targets(&inputs)?;
    let profile = args.profile.as_deref().map(Profile::load).transpose()?;
    let profile = profile.unwrap_or_default();
    let (name, datafill) = args.network(profile.seed)?;
    let settings = args.settings(name);
    warn_of_the_machine(&settings, &profile);

    let bar = progress_bar();
    let bench = Bench::new(datafill, profile).map_err(failed)?;
    if let Some(target) = capture {
        let (bytes, setups) = bench.capture(settings.rate).map_err(Error::new)?;
        target.file(&bytes).map_err(Error::new)?;
        let (name, setups) = (shown(target.path), count(setups, "set-up"));
        bar.suspend(|| diagnose(format_args!("wrote {name}: {setups}")));
    }
    let results = bench.run(&settings, &|step, done| {
        bar.set_message(step.to_owned());
        bar.set_position((done * BAR_STEPS as f64) as u64);
    });
    drop(bar);
    let results = results.map_err(failed)?;

    match args.json {
        true => out.json(&results),
        false => print::results(out, &results),
    }
    out.flush();
    if let Some(wrong) = &results.answers.first_wrong {
        let all = count(results.answers.wrong as usize, "wrong answer");
        diagnose(format_args!("error: {all}, such as: {wrong}"));
    }
    if let Some(contradiction) = harness::contradiction(&results) {
        diagnose(format_args!("warning: {contradiction}"));
    }
    if let Some(target) = page {
        let html = harness::page(&results).map_err(Error::new)?;
        target.file(html.as_bytes()).map_err(Error::new)?;
        diagnose(format_args!("wrote {}", shown(target.path)));
    }
    Ok((results.answers.wrong == 0).into())
}

fn warn_of_the_machine(settings: &Settings, profile: &Profile) {
    let machine = Machine::this();
    if !machine.optimised {
        diagnose("warning: erec was built without optimisation; measure with a release build");
    }
    let cores = count(machine.cores, "core");
    let most = settings.threads.iter().copied().max().unwrap_or(1);
    if most > machine.cores {
        diagnose(format_args!(
            "warning: {most} threads on {cores} take turns, so their figures show the scheduler"
        ));
    } else if settings.threads[0] == machine.cores && profile.reload_every_s > 0.0 {
        diagnose(format_args!(
            "warning: the calls keep {cores} busy and leave none for reloads, which will delay them"
        ));
    }
}

/// Hidden unless standard error is a terminal, and gone when it is dropped.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {elapsed} {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(BAR_STEPS)
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
        .with_message("preparing");
    if !bar.is_hidden() {
        // Seldom, since each tick takes a core from the measurement.
        bar.enable_steady_tick(Duration::from_secs(1));
    }
    bar
}

fn failed(error: harness::Error) -> Error {
    match error {
        harness::Error::Load(error) => error.into(),
        error => Error::new(error),
    }
}
