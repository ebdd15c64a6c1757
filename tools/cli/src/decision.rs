//! The JSON form of a decision. Its field names are public and never change.

use erec::{
    AppliedRule, Area, CallReference, CellId, Channel, Decision, Digits, GroupId, Matched, Msc,
    Outcome, Priority, Reason, Sector, Service, Source,
    wire::{Body, Cause},
};
use serde::Serialize;

/// One answer. The public fields are what only the command knows.
#[derive(Default, Serialize)]
pub struct Json<'a> {
    outcome: &'static str,
    #[serde(flatten)]
    refusal: Option<Refusal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reference: Option<CallReference>,
    group: Option<GroupId>,
    sector: Option<Sector>,
    matched: Option<&'static str>,
    #[serde(flatten)]
    call: Option<Call<'a>>,
    service: Option<Service>,
    cell: Option<CellId>,
    caller: Option<String>,
    pub functional_number: Option<&'a str>,
    functional_digits: Option<Digits>,
    /// What the VLR said.
    pub vlr: Option<&'static str>,
    flaws: Vec<&'static str>,
    rules: Vec<Rule<'a>>,
    source: Option<Place<'a>>,
    reply: Option<String>,
    /// The line of input that is malformed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// Why it is malformed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<&'a str>,
}

#[derive(Serialize)]
struct Refusal {
    reason: &'static str,
    cause: Option<u8>,
}

/// What is to be set up.
#[derive(Serialize)]
struct Call<'a> {
    cells: &'a [CellId],
    dispatchers: Vec<&'a str>,
    priority: Option<Priority>,
    number: Digits,
    no_activity_s: Option<u32>,
    frmcs_group: Option<&'a str>,
    role: &'static str,
    anchor: Option<Peer<'a>>,
    relays: Vec<Peer<'a>>,
    own_cells: Vec<Bsc<'a>>,
    channel: Channel,
}

#[derive(Serialize)]
struct Peer<'a> {
    name: &'a str,
    address: Option<Digits>,
}

#[derive(Serialize)]
struct Bsc<'a> {
    bsc: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<&'a str>,
    cells: &'a [CellId],
}

#[derive(Serialize)]
struct Rule<'a> {
    name: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u32,
}

impl<'a> Json<'a> {
    pub fn new(decision: &Decision<'a>, rules: &[&'a AppliedRule]) -> Self {
        let area = decision.area();
        let refusal = reason(decision).map(|reason| Refusal {
            reason: reason.name(),
            cause: decision.cause().map(|cause| cause.0),
        });
        let rules = rules.iter().map(|rule| Rule {
            name: rule.name(),
            place: Place::new(rule.source()),
        });
        Self {
            outcome: outcome(decision),
            reference: decision.reference(),
            group: decision.group(),
            sector: decision.sector(),
            matched: matched(decision).map(Matched::name),
            call: area
                .filter(|_| refusal.is_none())
                .map(|area| Call::new(area)),
            refusal,
            service: decision.group().map(|_| decision.service()),
            cell: decision.cell(),
            caller: decision.caller().map(|caller| caller.to_string()),
            functional_digits: decision.functional_digits(),
            flaws: decision.flaws().names().collect(),
            rules: rules.collect(),
            source: area.map(|area| Place::new(area.source())),
            reply: decision.reply().map(|reply| reply.to_string()),
            ..Self::default()
        }
    }

    /// For input that could not even be put to the register.
    pub fn malformed() -> Self {
        Self {
            outcome: "refused",
            refusal: Some(Refusal {
                reason: Reason::Malformed.name(),
                cause: Some(Cause::INVALID_MESSAGE.0),
            }),
            ..Self::default()
        }
    }
}

impl<'a> Call<'a> {
    fn new(area: &'a Area) -> Self {
        let peer = |msc: &'a Msc| Peer {
            name: msc.name(),
            address: msc.address(),
        };
        let bscs = area.own_cells().map(|bsc| Bsc {
            bsc: bsc.name(),
            address: bsc.address(),
            cells: bsc.cells(),
        });
        Self {
            cells: area.cells(),
            dispatchers: area.dispatchers().iter().map(|one| one.name()).collect(),
            priority: area.priority(),
            number: area.number(),
            no_activity_s: area.no_activity_s(),
            frmcs_group: area.frmcs_group(),
            role: role(area),
            anchor: area.anchor().map(peer),
            relays: area.relays().iter().map(peer).collect(),
            own_cells: bscs.collect(),
            channel: area.channel(),
        }
    }
}

impl<'a> Place<'a> {
    fn new(source: &'a Source) -> Self {
        Self {
            file: source.file(),
            line: source.line(),
        }
    }
}

/// `accepted`, `joined` or `refused`.
pub fn outcome(decision: &Decision<'_>) -> &'static str {
    match decision.outcome() {
        Outcome::Accepted => "accepted",
        Outcome::Joined => "joined",
        _ => "refused",
    }
}

/// Why it is refused, if it is.
pub fn reason(decision: &Decision<'_>) -> Option<Reason> {
    match decision.outcome() {
        Outcome::Refused(reason) => Some(reason),
        _ => None,
    }
}

/// The kind of the entry, also where it was named by its reference.
pub fn matched(decision: &Decision<'_>) -> Option<Matched> {
    decision.area().map(|area| match area.sector() {
        Some(Sector::DEFAULT) => Matched::Default,
        Some(_) => Matched::Sector,
        None => Matched::Plain,
    })
}

/// What this MSC is to the call.
pub fn role(area: &Area) -> &'static str {
    area.anchor().map_or("anchor", |_| "relay")
}

/// With its leading zeros, unless they may be an OTDI's padding.
pub fn functional_number(body: &Body<'_>) -> Option<String> {
    let digits = body.functional_digits()?;
    Some(match body {
        Body::ImmediateSetup2 { .. } => digits.value().to_string(),
        _ => digits.to_string(),
    })
}
