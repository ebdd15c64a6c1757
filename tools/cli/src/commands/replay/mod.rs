//! `erec replay`.

mod setup;
mod summary;

use std::{
    fs::File,
    io::{self, IsTerminal, Read},
    path::{Path, PathBuf},
};

use erec::{CellId, wire::Bssap};
use erec_capture::{
    self as capture, Reader,
    replay::{Basis, Exchange, Exchanges, Verdict, compare},
};
use indicatif::{ProgressBar, ProgressFinish};

use super::resolve::register::{Question, Register};
use crate::{Answer, Error, Output, Result};
use setup::Replayed;
use summary::Totals;

/// Decide each set-up in a packet capture, and compare with the network's answer
///
/// Reads the A interface (SCTP/M3UA and SCCPlite) and GSMTAP, on any port, and through GRE, ERSPAN,
/// VXLAN and MPLS. Exits 1 if the network and the datafill disagree on a call, and otherwise 2 if
/// the capture has lost messages.
#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// A pcap or pcapng file, perhaps compressed with gzip, or standard input (-)
    capture: PathBuf,
    /// The cell of set-ups for which the capture names none, as in GSMTAP: LAC-CI or MCC-MNC-LAC-CI
    #[arg(long)]
    cell: Option<CellId>,
    /// Fill the VLR from this file; without it the VLR is skipped
    #[arg(long, value_name = "FILE")]
    subscribers: Option<PathBuf>,
    /// Answer as this MSC, in place of the datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// List only the set-ups on which the two disagree; the summary still counts all
    #[arg(long)]
    disagreements: bool,
    /// Print one JSON object for each set-up, then one for the summary
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, out: &mut Output) -> Result<Answer> {
    let (msc, subscribers) = (args.msc.as_deref(), args.subscribers.as_deref());
    let mut register = Register::load(&args.datafill, msc, subscribers)?;
    let (input, is_live) = args.open()?;
    let reader = Reader::new(input).map_err(|error| args.failure(&error))?;

    let (mut exchanges, mut totals) = (Exchanges::new(reader), Totals::default());
    let mut failure = None;
    // A file is read to its end even if no one listens, so that the exit status is true.
    while (out.is_open() || !is_live)
        && let Some(exchange) = exchanges.next()
    {
        match exchange {
            Ok(exchange) => args.replay(&exchange, &mut register, &mut totals, out)?,
            Err(error) => failure = Some(args.failure(&error)),
        }
        if is_live {
            out.flush();
        }
    }
    totals.print(exchanges.reader(), failure.is_none(), args.json, out);
    out.flush();
    totals.warn(exchanges.reader(), &args.name());

    if let Some(failure) = failure {
        return Err(failure);
    }
    if totals.setups() > 0 && totals.count(Verdict::NoCell) == totals.setups() {
        return Err(Error::new("no set-up could be decided: use --cell"));
    }
    let none_disagrees = totals.count(Verdict::Disagree) == 0;
    if none_disagrees && exchanges.reader().skipped().has_loss() {
        return Err(Error::new(
            "no call that was read disagrees, but the capture may hide one that does",
        ));
    }
    Ok(none_disagrees.into())
}

impl Args {
    fn is_stdin(&self) -> bool {
        self.capture == Path::new("-")
    }

    fn name(&self) -> String {
        match self.is_stdin() {
            true => "standard input".into(),
            false => self.capture.display().to_string(),
        }
    }

    fn failure(&self, error: &capture::Error) -> Error {
        match error {
            capture::Error::Io(_) => Error::new(format!("cannot read {}: {error}", self.name())),
            _ => Error::new(format!("{} is {error}", self.name())),
        }
    }

    /// The capture, and whether each row is wanted at once: from a pipe, or on a terminal.
    fn open(&self) -> Result<(Box<dyn Read>, bool)> {
        if self.is_stdin() {
            if io::stdin().is_terminal() {
                return Err(Error::new(
                    "standard input is a terminal: pipe a capture in",
                ));
            }
            return Ok((Box::new(io::stdin()), true));
        }
        let unreadable = |cause| Error::file("read", &self.capture, &cause);
        let file = File::open(&self.capture).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        // On a terminal the rows themselves show progress, and a bar would tear them.
        if !metadata.is_file() || io::stdout().is_terminal() {
            return Ok((Box::new(file), true));
        }
        let bar = ProgressBar::new(metadata.len()).with_finish(ProgressFinish::AndClear);
        Ok((Box::new(Progress(file, bar)), false))
    }

    fn replay(
        &self,
        exchange: &Exchange,
        register: &mut Register,
        totals: &mut Totals,
        out: &mut Output,
    ) -> Result<()> {
        let setup = &exchange.setup;
        // A capture that starts after the CM SERVICE REQUEST leaves no one to look up.
        let use_vlr = self.subscribers.is_some() && setup.caller.is_some();
        let basis = Basis {
            vlr_checked: use_vlr,
            imsi_rules: register.imsi_rules,
        };
        let resolved = setup.cell.or(self.cell).map(|cell| {
            let (cell, bytes) = (Some(cell), unambiguous(&setup.message));
            register.ask_as(&Question::Message { cell, bytes }, setup.caller, use_vlr)
        });
        let resolved = resolved.transpose().map_err(Error::new)?;
        let comparison = compare(exchange, resolved.as_ref().map(|it| &it.decision), basis);
        let replayed = Replayed {
            exchange,
            resolved,
            comparison,
        };
        totals.add(&replayed, self.cell);
        if self.disagreements && comparison.verdict != Verdict::Disagree {
            return Ok(());
        }
        if self.json {
            out.json(&replayed.json());
        } else {
            replayed.print(totals.listed == 0, out);
        }
        totals.listed += 1;
        Ok(())
    }
}

/// A question takes bare layer 3 or BSSAP, so the rare set-up that looks like BSSAP is wrapped.
fn unambiguous(layer3: &[u8]) -> Vec<u8> {
    let wrapped = Bssap::wraps(layer3).then(|| Bssap { cell: None, layer3 }.encode().ok());
    wrapped.flatten().as_deref().unwrap_or(layer3).to_vec()
}

/// Moves a bar as the file is read, and clears it at the end, before the summary.
struct Progress(File, ProgressBar);

impl Read for Progress {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        match len {
            0 => self.1.finish_and_clear(),
            _ => self.1.inc(len as u64),
        }
        Ok(len)
    }
}
