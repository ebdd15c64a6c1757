//! The flags of `erec resolve`, and the question that they ask.

use std::path::PathBuf;

use clap::ArgGroup;
use erec::{CellId, GroupId, Identity, Imsi, Service, Tmsi, unstable::text::quoted};

use super::register::{Question, Register};
use crate::{Result, hex};

const USAGE: &str = "erec resolve <DATAFILL> --cell <CELL> --dial <DIGITS> [OPTIONS]
       erec resolve <DATAFILL> [--cell <CELL>] --message <HEX> [OPTIONS]
       erec resolve <DATAFILL> --dispatcher <NUMBER> --dial <DIGITS> [OPTIONS]
       erec resolve <DATAFILL> --batch <FILE> [OPTIONS]";

/// Find who hears a call, and show the steps taken
///
/// A query: it marks nothing as on-going. Exits 0 if the call is accepted, and 1 if it is refused.
#[derive(clap::Args)]
#[command(override_usage = USAGE)]
#[command(group(ArgGroup::new("call").required(true).args(["dial", "message", "batch"])))]
#[command(group(ArgGroup::new("caller").args(["imsi", "tmsi", "dispatcher", "batch"])))]
pub struct Args {
    /// A TOML file, or a folder of them
    datafill: PathBuf,
    /// The mobile's cell: LAC-CI or MCC-MNC-LAC-CI
    #[arg(long, conflicts_with_all = ["batch", "dispatcher"])]
    cell: Option<CellId>,
    /// What a mobile dials, such as 7299, or a dispatcher, such as 5010027299
    #[arg(long, value_name = "DIGITS")]
    dial: Option<String>,
    /// A set-up message: GCC or BCC, bare or wrapped in BSSAP; in quotes if it has blanks
    #[arg(long, value_name = "HEX")]
    message: Option<String>,
    /// Answer each "CELL HEX" line of a file, or of standard input (-), and exit 0
    #[arg(long, value_name = "FILE")]
    pub(super) batch: Option<PathBuf>,
    /// The call comes from the dispatcher with this number
    #[arg(long, value_name = "NUMBER", conflicts_with_all = ["message", "subscribers"])]
    dispatcher: Option<String>,
    /// The mobile dials a broadcast (VBS), not a group call
    #[arg(long, conflicts_with_all = ["message", "batch", "dispatcher"])]
    broadcast: bool,
    /// Fill the VLR from this file; without it the VLR is skipped
    #[arg(long, value_name = "FILE")]
    pub(super) subscribers: Option<PathBuf>,
    /// The caller's IMSI, for --dial, for a SETUP, or in place of the message's identity
    #[arg(long)]
    imsi: Option<Imsi>,
    /// The caller's TMSI in hex, likewise
    #[arg(long)]
    tmsi: Option<Tmsi>,
    /// Answer as this MSC, in place of the datafill's default one
    #[arg(long, value_name = "NAME")]
    msc: Option<String>,
    /// Print one JSON object for each call
    #[arg(long)]
    pub(super) json: bool,
}

impl Args {
    pub(super) fn register(&self) -> Result<Register> {
        let (msc, subscribers) = (self.msc.as_deref(), self.subscribers.as_deref());
        let mut register = Register::load(&self.datafill, msc, subscribers)?;
        register.caller = self.caller();
        Ok(register)
    }

    fn caller(&self) -> Option<Identity> {
        (self.imsi.map(Identity::Imsi)).or(self.tmsi.map(Identity::Tmsi))
    }

    pub(super) fn question(&self) -> std::result::Result<Question<'_>, String> {
        let dial = self.dial.as_deref().unwrap_or_default();
        if let Some(message) = &self.message {
            let (cell, bytes) = (self.cell, hex::parse(message)?);
            return Ok(Question::Message { cell, bytes });
        }
        if let Some(dispatcher) = &self.dispatcher {
            return Ok(Question::Dispatcher {
                calling: telephone_number("--dispatcher", dispatcher)?,
                called: telephone_number("--dial", dial)?,
            });
        }
        let cell = self.cell.ok_or("--dial needs --cell or --dispatcher")?;
        let value: GroupId = (dial.trim().parse())
            .map_err(|_| format!("--dial {}: a mobile dials 1 to 8 digits", quoted(dial)))?;
        if self.subscribers.is_some() && self.caller().is_none() {
            return Err(
                "--subscribers needs a caller to check, and --dial names none: \
                        add --imsi or --tmsi"
                    .into(),
            );
        }
        Ok(Question::Dialled {
            cell,
            service: if self.broadcast {
                Service::Vbs
            } else {
                Service::Vgcs
            },
            value: value.get(),
        })
    }
}

/// Refuses text that is no number at all. What a number means is the register's to say.
fn telephone_number<'a>(flag: &str, text: &'a str) -> std::result::Result<&'a str, String> {
    let number = text.trim();
    let digits = number.strip_prefix('+').unwrap_or(number);
    let sound = digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| matches!(c, '0'..='9' | ' ' | '-'));
    let why = || {
        format!(
            "{flag} {}: a number is digits, perhaps after a +",
            quoted(text)
        )
    };
    sound.then_some(number).ok_or_else(why)
}
