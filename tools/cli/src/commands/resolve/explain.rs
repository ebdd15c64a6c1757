//! A decision for people: what was asked, the steps taken, and the answer.

use erec::{Area, Decision, Msc, Reason, Sector, wire::Message};

use super::register::{Question, Resolved, VlrStep};
use crate::{
    Output,
    decision::{self, reason},
    output::list,
    wrapper::{Unwrapped, protocol},
};

pub fn print(question: &Question<'_>, resolved: &Resolved<'_>, mscs: bool, out: &mut Output) {
    let decision = &resolved.decision;
    asked(question, resolved, out);
    if let Some(step) = resolved.vlr {
        out.row("VLR", vlr(step, decision));
    }
    match question {
        Question::Dispatcher { .. } => by_reference(decision, out),
        _ => fallback(decision, out),
    }
    for rule in rules(resolved) {
        out.row("rule", rule);
    }
    writeln!(out);
    out.row("outcome", outcome(resolved));
    if let Some(reference) = decision.reference() {
        out.row("reference", reference);
    }
    if let (Some(area), None) = (decision.area(), reason(decision)) {
        call(area, out);
        if mscs {
            routing(area, out);
        }
    } else if let Some(cause) = decision.cause() {
        out.row("cause", format!("{} ({})", cause.0, cause.meaning()));
    }
    if let Some(reply) = decision.reply() {
        let name = Message::decode_tolerantly(&reply).map(|(message, _)| message.body.name());
        out.row("reply", format!("{} {reply}", name.unwrap_or_default()));
    }
}

/// The answer on one line.
pub fn summary(resolved: &Resolved<'_>) -> String {
    let answer = match (resolved.decision.area(), reason(&resolved.decision)) {
        (Some(area), None) => format!(
            "accepted: {}, cells {}, dispatchers {}",
            area.reference(),
            list(area.cells(), " "),
            dispatchers(area),
        ),
        _ => outcome(resolved),
    };
    let rules = rules(resolved).into_iter();
    rules.fold(answer, |line, rule| format!("{line}; rule {rule}"))
}

/// The rules that acted, each with its place.
fn rules(resolved: &Resolved<'_>) -> Vec<String> {
    let rules = resolved.rules.iter();
    let named = rules.map(|rule| format!("\"{}\" at {}", rule.name(), rule.source()));
    named.collect()
}

fn outcome(resolved: &Resolved<'_>) -> String {
    let parts = [
        Some(decision::outcome(&resolved.decision)),
        reason(&resolved.decision).map(Reason::name),
        resolved.error.as_deref(),
    ];
    list(parts.into_iter().flatten(), ": ")
}

fn asked(question: &Question<'_>, resolved: &Resolved<'_>, out: &mut Output) {
    let decision = &resolved.decision;
    if let Question::Message { bytes, .. } = question
        && let Some(message) = message(bytes)
    {
        out.row("message", message);
    }
    if !decision.flaws().is_empty() {
        out.row("flaws", list(decision.flaws().names(), ", "));
    }
    if let Some(cell) = decision.cell() {
        out.row("cell", cell);
    }
    let number = resolved.functional_number.as_ref();
    let caller = [
        decision.caller().map(|caller| caller.to_string()),
        number.map(|number| format!("functional number {number}")),
    ];
    if caller.iter().any(Option::is_some) {
        out.row("caller", list(caller.iter().flatten(), ", "));
    }
    if let Question::Dispatcher { called, .. } = question {
        out.row("dialled", called);
    } else if let Some(group) = decision.group() {
        let sector = decision.sector().map(|sector| format!("sector {sector}, "));
        let (sector, service) = (sector.unwrap_or_default(), decision.service());
        out.row("dialled", format!("{sector}group {group} ({service})"));
    }
}

fn message(bytes: &[u8]) -> Option<String> {
    let unwrapped = Unwrapped::new(bytes).ok()?;
    let (Message { service, body, .. }, _) = Message::decode_tolerantly(unwrapped.layer3).ok()?;
    let call = body.call();
    let parts = [
        Some(format!("{} {}", protocol(service), body.name())),
        unwrapped.wrapper().map(|name| format!("in {name}")),
        body.identity().map(|identity| identity.to_string()),
        call.map(|call| format!("call reference {}", call.value)),
        call.and_then(|call| Some(format!("priority {}", call.priority?))),
    ];
    Some(list(parts.into_iter().flatten(), ", "))
}

fn vlr(step: VlrStep, decision: &Decision<'_>) -> String {
    let group = list(decision.group(), "");
    match step {
        VlrStep::Skipped => "skipped: no --subscribers".into(),
        VlrStep::Subscribed => format!("subscribed to group {group}"),
        VlrStep::NotSubscribed => format!("not subscribed to group {group}"),
        VlrStep::Unknown if decision.caller().is_none() => {
            "the message names no caller: add --imsi or --tmsi".into()
        }
        VlrStep::Unknown => "the caller is unknown".into(),
        VlrStep::Admitted => "would refuse, but a rule admits the call".into(),
    }
}

/// The steps of O-3151 §5.1 g and h, up to the one that found an entry.
fn fallback(decision: &Decision<'_>, out: &mut Output) {
    if reason(decision) == Some(Reason::UnknownCell) {
        return out.row("lookup", "the datafill has no such cell");
    }
    if decision.area().is_none() && reason(decision) != Some(Reason::NoEntry) {
        return;
    }
    let emergency = (decision.group()).is_some_and(|group| group.is_emergency(decision.service()));
    let steps = [
        decision.sector().map(Some),
        emergency.then_some(Some(Sector::DEFAULT)),
        Some(None),
    ];
    for sector in steps.into_iter().flatten() {
        match decision.area().filter(|area| area.sector() == sector) {
            Some(area) => return found(area, out),
            None => out.row("lookup", format!("{}: not found", step_name(sector))),
        }
    }
}

fn by_reference(decision: &Decision<'_>, out: &mut Output) {
    if let Some(area) = decision.area() {
        found(area, out);
    } else if reason(decision) == Some(Reason::NoEntry) {
        out.row("lookup", "this MSC has no call with that number");
    }
}

fn found(area: &Area, out: &mut Output) {
    let step = step_name(area.sector());
    out.row("lookup", format!("{step}: found at {}", area.source()));
}

fn step_name(sector: Option<Sector>) -> String {
    match sector {
        Some(Sector::DEFAULT) => "sector 0 (default)".into(),
        Some(sector) => format!("sector {sector}"),
        None => "plain entry".into(),
    }
}

fn call(area: &Area, out: &mut Output) {
    out.row("cells", list(area.cells(), " "));
    out.row("dispatchers", dispatchers(area));
    out.row("priority", list(area.priority(), ""));
    if let Some(group) = area.frmcs_group() {
        out.row("FRMCS group", group);
    }
}

fn dispatchers(area: &Area) -> String {
    list(area.dispatchers().iter().map(|one| one.name()), ", ")
}

fn routing(area: &Area, out: &mut Output) {
    let peer = |msc: &Msc| match msc.address() {
        Some(address) => format!("{} ({address})", msc.name()),
        None => msc.name().into(),
    };
    out.row("role", decision::role(area));
    for bsc in area.own_cells() {
        let address = bsc.address().map(|address| format!(" at {address}"));
        let name = bsc
            .name()
            .map(|name| format!(" (BSC {name}{})", address.unwrap_or_default()));
        out.row(
            "own cells",
            list(bsc.cells(), " ") + &name.unwrap_or_default(),
        );
    }
    match area.anchor() {
        Some(anchor) => out.row("anchor", peer(anchor)),
        None => out.row("relays", list(area.relays().iter().map(peer), ", ")),
    }
}
