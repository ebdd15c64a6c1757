//! `erec border`.

use erec_sim::border::{Crossing, Speed, Zone};

use crate::{Answer, Output, Result};

/// Size the stretch of line that both networks must cover at a border
///
/// The times are those of UIC O-8300. Without flags, the result is the minimum for one direction.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The highest line speed, in km/h
    #[arg(long, value_name = "KMH")]
    speed: Speed,
    /// Voice: the time to register functional numbers, which bulk registration shortens
    #[arg(long, value_name = "SECONDS", default_value_t = Crossing::NUMBERS)]
    numbers: u16,
    /// Voice: a margin for a failed reselection; O-8300 suggests 10
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    voice_margin: u16,
    /// ETCS: a margin of your own
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    etcs_margin: u16,
    /// ETCS: allow for a second network registration
    #[arg(long)]
    second_registration: bool,
    /// ETCS: the time to set up the safe end-to-end connection
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    safe_connection: u16,
    /// ETCS: the call is handed over, and the new RBC may be called beyond the border
    #[arg(long, conflicts_with_all = ["second_registration", "safe_connection"])]
    handover: bool,
    /// Size the zone for trains in both directions
    #[arg(long)]
    both_directions: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Zones {
    voice: Zone,
    etcs: Zone,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let crossing = Crossing {
        numbers: args.numbers,
        voice_margin: args.voice_margin,
        etcs_margin: args.etcs_margin,
        second_registration: args.second_registration,
        safe_connection: args.safe_connection,
        handover: args.handover,
        both_directions: args.both_directions,
    };
    let (voice, etcs) = (crossing.voice(args.speed), crossing.etcs(args.speed));
    if args.json {
        out.json(&Zones { voice, etcs });
        return Ok(Answer::Yes);
    }
    let directions = match args.both_directions {
        true => "both directions",
        false => "one direction",
    };
    writeln!(out, "dual coverage at {}, {directions}", args.speed);
    for (name, zone) in [("voice", voice), ("ETCS", etcs)] {
        writeln!(out, "{name:<24}{:>5} s{:>8} m", zone.seconds, zone.metres);
        for step in zone.steps {
            writeln!(out, "  {:<22}{:>5} s", step.name, step.seconds);
        }
    }
    Ok(Answer::Yes)
}
