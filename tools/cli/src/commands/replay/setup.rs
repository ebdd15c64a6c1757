//! One set-up, as a row or as JSON.

use std::{fmt::Display, time::UNIX_EPOCH};

use erec::{Priority, wire::Message};
use erec_capture::{
    Reply,
    replay::{Comparison, Exchange, Verdict},
};
use serde::Serialize;

use crate::{Output, commands::resolve::register::Resolved, decision};

pub struct Replayed<'a> {
    pub exchange: &'a Exchange,
    /// `None` for want of a cell.
    pub resolved: Option<Resolved<'a>>,
    pub comparison: Comparison,
}

/// Its field names are public and never change.
#[derive(Serialize)]
pub struct Json<'a> {
    r#type: &'static str,
    packet: u64,
    time: Option<String>,
    message: String,
    dialled: Option<u32>,
    verdict: &'static str,
    why: Option<&'static str>,
    decision: Option<decision::Json<'a>>,
    network: Option<Network>,
}

#[derive(Serialize)]
#[serde(tag = "message", rename_all = "lowercase")]
enum Network {
    Connect {
        packet: u64,
        reference: String,
        priority: Option<Priority>,
    },
    Termination {
        packet: u64,
        cause: u8,
    },
}

const HEADINGS: [&str; 8] = [
    "packet",
    "time (UTC)",
    "cell",
    "caller",
    "dials",
    "datafill",
    "network",
    "verdict",
];

impl Replayed<'_> {
    pub fn json(&self) -> Json<'_> {
        let network = self.exchange.reply.map(|(place, reply)| match reply {
            Reply::Connect(call) => Network::Connect {
                packet: place.packet,
                reference: self.network_reference(call.value),
                priority: call.priority,
            },
            Reply::Termination(cause) => Network::Termination {
                packet: place.packet,
                cause: cause.0,
            },
        });
        Json {
            r#type: "setup",
            packet: self.exchange.place.packet,
            time: self
                .time()
                .map(|time| humantime::format_rfc3339_micros(time).to_string()),
            message: hex::encode(&self.exchange.setup.message),
            dialled: self.dialled(),
            verdict: self.comparison.verdict.name(),
            why: self.comparison.why.map(|(name, _)| name),
            decision: self.resolved.as_ref().map(Resolved::json),
            network,
        }
    }

    pub fn print(&self, is_first: bool, out: &mut Output) {
        if is_first {
            row(HEADINGS, out);
        }
        let decision = self.resolved.as_ref().map(|resolved| &resolved.decision);
        let time = self
            .time()
            .map(|time| humantime::format_rfc3339_millis(time).to_string());
        let cell = decision
            .and_then(|it| it.cell())
            .or(self.exchange.setup.cell);
        let datafill = decision.map(|it| match decision::reason(it) {
            Some(reason) => reason.name().into(),
            None => or_dash(it.reference()),
        });
        let network = self.exchange.reply.map(|(_, reply)| match reply {
            Reply::Connect(call) => self.network_reference(call.value),
            Reply::Termination(cause) => format!("cause {}", cause.0),
        });
        let fields = [
            self.exchange.place.packet.to_string(),
            or_dash(time.map(|time| time.replace('T', " ").replace('Z', ""))),
            or_dash(cell),
            or_dash(self.exchange.setup.caller),
            or_dash(self.dialled()),
            or_dash(datafill),
            or_dash(network),
            self.verdict(),
        ];
        row(fields, out);
    }

    fn verdict(&self) -> String {
        let name = match self.comparison.verdict {
            Verdict::Disagree => "DISAGREE",
            Verdict::NoCell => "no cell",
            verdict => verdict.name(),
        };
        let area = self.resolved.as_ref().and_then(|it| it.decision.area());
        match (self.comparison.why, self.exchange.reply) {
            (None, _) => name.into(),
            (Some(("priority", _)), Some((_, Reply::Connect(call)))) => format!(
                "{name}: priority {} in the datafill, {} in the network",
                or_dash(area.and_then(|area| area.priority())),
                or_dash(call.priority),
            ),
            (Some((_, why)), Some((_, Reply::Termination(cause)))) => {
                format!("{name}: {why} ({})", cause.meaning())
            }
            (Some((_, why)), _) => format!("{name}: {why}"),
        }
    }

    /// CONNECT carries no leading zeros, so an equal reference is spelt as in the datafill.
    fn network_reference(&self, value: u32) -> String {
        let ours = self
            .resolved
            .as_ref()
            .and_then(|it| it.decision.reference());
        let same = ours.filter(|reference| reference.value() == value);
        same.map_or_else(|| value.to_string(), |reference| reference.to_string())
    }

    fn time(&self) -> Option<std::time::SystemTime> {
        UNIX_EPOCH.checked_add(self.exchange.place.time?)
    }

    fn dialled(&self) -> Option<u32> {
        let (message, _) = Message::decode_tolerantly(&self.exchange.setup.message).ok()?;
        Some(message.body.call()?.value)
    }
}

fn row(fields: [impl Display; 8], out: &mut Output) {
    let [
        packet,
        time,
        cell,
        caller,
        dials,
        datafill,
        network,
        verdict,
    ] = fields;
    writeln!(
        out,
        "{packet:<7} {time:<23}  {cell:<9} {caller:<20} {dials:<5} {datafill:<14} {network:<8}  {verdict}"
    );
}

fn or_dash(value: Option<impl Display>) -> String {
    value.map_or_else(|| "-".into(), |value| value.to_string())
}
