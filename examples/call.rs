//! A whole railway emergency call: set up, refused to a second caller, and ended.
//!
//! ```sh
//! cargo run -p erec --example call [FOLDER_OF_THE_JUNCTION_DATAFILL]
//! ```

use std::{
    env,
    error::Error,
    io::{self, Write},
    path::Path,
    process::ExitCode,
    time::Instant,
};

use erec::{Decision, Gcr, GroupId, Identity, Outcome, Request, Subscriber, Tmsi};

/// An invented network, whose cell 1-1 covers a junction in sector 2.
pub const DATAFILL: &str = "gcr-data/junction";

const A: Tmsi = Tmsi(0xc0ffee01);
const B: Tmsi = Tmsi(0x12345678);

/// IMMEDIATE SETUP 2 for 2299 from each driver, as it comes over the air.
const SETUP_A: &[u8] =
    b"\x00\x3b\x00\x03\x53\x5f\x81\xc0\xff\xee\x01\x00\x01\x1f\x7a\x1c\xbe\x99\x1a\x14";
const SETUP_B: &[u8] =
    b"\x00\x3b\x00\x03\x53\x5f\x81\x12\x34\x56\x78\x00\x01\x1f\x7a\x1c\xbe\x99\x1a\x15";

/// TERMINATION REQUEST for 10002299. It does not say who sends it: the connection does.
const END: &[u8] = b"\x00\x35\x13\x13\xef\x60";

fn main() -> ExitCode {
    let datafill = env::args_os().nth(1).unwrap_or(DATAFILL.into());
    if let Err(why) = run(datafill.as_ref(), &mut io::stdout()) {
        eprintln!("{why}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// Plays the MSC, and tells `out` what the register decides.
pub fn run(datafill: &Path, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let gcr = Gcr::open(datafill)?;
    for (imsi, tmsi) in [("204210000000002", A), ("204210000000001", B)] {
        let mut driver = Subscriber::new(imsi.parse()?);
        driver.tmsi = Some(tmsi);
        driver.groups = vec![GroupId::TRAIN_EMERGENCY];
        gcr.vlr().insert(driver)?;
    }

    // An MSC has one monotonic clock, and a reader for each thread.
    let start = Instant::now();
    let now_ms = || start.elapsed().as_millis() as u64;
    let mut reader = gcr.reader();
    let cell = "1-1".parse()?;

    writeln!(out, "Driver A presses the red button in cell {cell}.")?;
    let decision = reader.setup(&Request::message(cell, SETUP_A), now_ms());
    show(out, &decision)?;
    let area = decision.area().ok_or("the datafill has no such call")?;
    let cells = Vec::from_iter(area.cells().iter().map(ToString::to_string));
    let dispatchers = Vec::from_iter(area.dispatchers().iter().map(|one| one.name()));
    writeln!(out, "  reference    {}", area.reference())?;
    writeln!(out, "  cells        {}", cells.join(" "))?;
    writeln!(out, "  dispatchers  {}", dispatchers.join(", "))?;

    writeln!(out, "Driver B presses it too, in a cell that has the call.")?;
    let decision = reader.setup(&Request::message(cell, SETUP_B), now_ms());
    show(out, &decision)?;

    for (name, tmsi) in [("B", B), ("A", A)] {
        writeln!(out, "Driver {name} asks to end the call.")?;
        let request = Request::message(cell, END).caller(Identity::Tmsi(tmsi));
        show(out, &reader.terminate(&request, now_ms()))?;
        writeln!(out, "  calls left   {}", gcr.calls(now_ms()).len())?;
    }
    Ok(())
}

/// The outcome, and the message that the MSC sends back to the radio.
fn show(out: &mut impl Write, decision: &Decision<'_>) -> io::Result<()> {
    let outcome = match decision.outcome() {
        Outcome::Refused(reason) => format!("refused: {}", reason.name()),
        _ => "accepted".into(),
    };
    match decision.reply() {
        Some(reply) => writeln!(out, "  outcome      {outcome}, reply {reply}"),
        None => writeln!(out, "  outcome      {outcome}"),
    }
}
