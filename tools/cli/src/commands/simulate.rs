//! `erec simulate`.

use std::path::{self, Path, PathBuf};

use erec::unstable::text::printable;
use erec_sim::{
    frmcs::VoiceRecord,
    page, pcap,
    scenario::Scenario,
    trace::{CallRecord, Run},
    world::{Railway, Trace},
};
use erec_workbench::write::Target;

use crate::{
    Answer, Error, Output, Result, load,
    output::{self, count, list},
};

/// Run trains against a datafill, and show who joins each emergency call
///
/// Cab radios talk to the real register and node on a virtual clock. Exits 1 if one of the
/// scenario's expectations fails.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file of trains, events and expectations, which names its datafill
    #[arg(value_name = "SCENARIO.toml")]
    scenario: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// First print every message and every change of state
    #[arg(long, conflicts_with = "json")]
    trace: bool,
    /// Write a page with a timeline and a message sequence chart
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the A interface's messages as a packet capture
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
    /// Lose and delay messages from this seed, in place of the scenario's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace an output file that exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (mut scenario, datafill) = Scenario::load(&args.scenario)?;
    load::mention_warnings(&datafill);
    scenario.seed = args.seed.unwrap_or(scenario.seed);
    let datafill_path = args.scenario.with_file_name("").join(&scenario.datafill);
    let inputs = [&*args.scenario, &datafill_path];
    let capture = (args.pcap.as_deref())
        .map(|path| target(path, args.force, &inputs))
        .transpose()?;

    let html = (args.html.as_deref())
        .map(|path| target(path, args.force || page::PAGE.wrote(path), &inputs))
        .transpose()?;
    if let (Some(html), Some(pcap)) = (&args.html, &args.pcap)
        && resolved(html) == resolved(pcap)
    {
        return Err(Error::new("--html and --pcap name the same file"));
    }

    let trace = match args.trace || capture.is_some() || html.is_some() {
        true => Trace::On,
        false => Trace::Off,
    };
    let run = (Railway::new(&datafill)?.run(&scenario, trace)).map_err(Error::new)?;
    if let Some(capture) = capture {
        let bytes =
            pcap::write(&run).map_err(|cause| Error::file("write", capture.path, &cause))?;
        capture.file(&bytes).map_err(Error::new)?;
    }

    if let Some(html) = html {
        let name = args.scenario.display().to_string();
        let text = page::render(&name, &scenario, &run).map_err(Error::new)?;
        html.file(text.as_bytes()).map_err(Error::new)?;
    }

    warn(&run, &args.scenario);
    if args.json {
        out.json(&run);
    } else {
        if args.trace {
            print_steps(&run, out);
        }
        print_outcome(&run, &args.scenario, out);
    }
    Ok(run.passed().into())
}

/// The most warnings on standard error. JSON and the page have all.
const MOST_WARNINGS: usize = 50;

fn warn(run: &Run, scenario: &Path) {
    for it in run.warnings.iter().take(MOST_WARNINGS) {
        let text = format!(
            "{}:{}: warning: {} [{}]",
            scenario.display(),
            it.line,
            it.message,
            it.code
        );
        output::diagnose(printable(&text));
    }
    if let more @ 1.. = run.warnings.len().saturating_sub(MOST_WARNINGS) {
        output::diagnose(format_args!("and {more} more; --json lists all warnings"));
    }
}

/// An output file, checked before the run.
fn target<'a>(path: &'a Path, force: bool, inputs: &'a [&'a Path]) -> Result<Target<'a>> {
    let target = Target {
        path,
        force,
        inputs,
    };
    target.may_write_file().map_err(Error::new)?;
    // In the datafill's folder it would be read as datafill, and stop it from loading.
    if (path.extension()).is_some_and(|it| it.eq_ignore_ascii_case("toml")) {
        let name = path.display();
        return Err(Error::new(format!(
            "{name} is a name for datafill, so nothing was written; name another"
        )));
    }
    Ok(target)
}

/// One spelling for a file, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.into());
    let real = |known: &Path| {
        Some(
            known
                .canonicalize()
                .ok()?
                .join(path.strip_prefix(known).ok()?),
        )
    };
    let found = path.ancestors().find_map(real);
    found.unwrap_or(path)
}

fn seconds(ms: u64) -> f64 {
    ms as f64 / 1e3
}

fn print_steps(run: &Run, out: &mut Output) {
    for step in &run.steps {
        let [from, to] = [step.from, step.to].map(|actor| &run.actors[actor].name);
        let who = match step.from == step.to {
            true => from.clone(),
            false => format!("{from} -> {to}"),
        };
        let lost = step.arrives_ms.map_or(" (lost)", |_| "");
        let line = format!(
            "{:9.3}  {who:<24} {}{lost}",
            seconds(step.at_ms),
            step.label
        );
        writeln!(out, "{}", printable(&line));
    }
    writeln!(out);
}

fn print_outcome(run: &Run, scenario: &Path, out: &mut Output) {
    for call in &run.calls {
        print_call(call, out);
        writeln!(out);
    }
    for voice in &run.frmcs {
        print_voice(voice, out);
        writeln!(out);
    }
    for refusal in &run.refused {
        let (who, at, why) = (&refusal.originator, seconds(refusal.at_ms), refusal.reason);
        let earlier = refusal.pressed_ms.filter(|it| it + 1000 < refusal.at_ms);
        let pressed = earlier.map_or(String::new(), |it| {
            format!(" (pressed at {} s)", seconds(it))
        });
        out.row("refused", format_args!("{who} at {at} s: {why}{pressed}"));
    }
    for verdict in &run.expectations {
        for failure in &verdict.failures {
            let (file, line) = (scenario.display(), verdict.line);
            out.row("FAILED", format_args!("{file}:{line}: {failure}"));
        }
    }
    let (trains, calls) = (
        count(run.trains.len(), "train"),
        count(run.calls.len(), "call"),
    );
    write!(out, "{trains}, {calls}, {} s", seconds(run.ended_ms));
    if !run.expectations.is_empty() {
        let met = run.expectations.iter().filter(|it| it.failures.is_empty());
        let all = count(run.expectations.len(), "expectation");
        write!(out, "; {} of {all} met", met.count());
    }
    if !run.warnings.is_empty() {
        write!(out, "; {}", count(run.warnings.len(), "warning"));
    }
    writeln!(out);
}

fn print_voice(voice: &VoiceRecord, out: &mut Output) {
    let (who, start) = (voice.initiators.join(", "), seconds(voice.started_ms));
    out.row(
        "FRMCS",
        format_args!(
            "{} by {who} at {start} s, {}",
            voice.group,
            ending(voice.ended_ms)
        ),
    );
    if voice.alert_ended_ms != voice.ended_ms {
        out.row("alert", ending(voice.alert_ended_ms));
    }
    out.row("linked", list(&voice.linked, " "));
    out.row("joined", list(&voice.joined, ", "));
}

fn ending(at_ms: Option<u64>) -> String {
    at_ms.map_or("not ended".into(), |at| {
        format!("ended at {} s", seconds(at))
    })
}

fn print_call(call: &CallRecord, out: &mut Output) {
    let (reference, who, start) = (call.reference, &call.originator, seconds(call.started_ms));
    let end = ending(call.ended_ms);
    out.row(
        "call",
        format_args!("{reference} by {who} at {start} s, {end}"),
    );
    out.row("cells", list(&call.cells, " "));
    out.row("dispatchers", list(&call.dispatchers, ", "));
    out.row("joined", list(&call.joined, ", "));
    out.row("declined", list(&call.declined, ", "));
    for (label, trains) in [
        ("on FRMCS", &call.on_frmcs),
        ("missed", &call.missed),
        ("confirmed", &call.confirmed),
    ] {
        if !trains.is_empty() {
            out.row(label, list(trains, ", "));
        }
    }
}
