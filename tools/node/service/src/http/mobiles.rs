//! What mobiles say, and where they are.

use axum::{Json, extract::State};
use erec::CellId;
use erec_node::{
    Command, Reply, Subject,
    codec::{Msisdn, Operation, Request, SectorList, septets::MAX_USSD},
};
use serde::Deserialize;
use serde_json::json;

use super::{Answer, Api, Problem, Result, extract::Body, time::Timestamp, unexpected, view};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Ussd {
    msisdn: Msisdn,
    text: String,
    cell: Option<CellId>,
}

pub(super) async fn ussd(State(api): State<Api>, Body(ussd): Body<Ussd>) -> Answer {
    check_frame(&ussd.text)?;
    let text = match ussd.cell {
        Some(cell) => sent_from(ussd.text, cell)?,
        None => ussd.text,
    };
    let from = ussd.msisdn;
    let Reply::Ussd { answer, fault, .. } = api.call(Command::Ussd { from, text }).await? else {
        return unexpected();
    };
    Ok(Json(match fault {
        None => json!({"text": answer}),
        Some(fault) => json!({"text": answer, "fault": fault.to_string()}),
    }))
}

/// What is no Follow Me string at all is the gateway's mistake, and gets a 400. A
/// fault inside one is the mobile's, which is due an outcome code.
fn check_frame(text: &str) -> Result<()> {
    let starts = ["**214*", "##214*", "*#214*"];
    let rule = if text.len() > MAX_USSD {
        "a USSD string has at most 182 characters"
    } else if text.contains(char::is_control) {
        "a Follow Me string has no control characters"
    } else if !starts.iter().any(|start| text.starts_with(start)) || !text.ends_with('#') {
        "a Follow Me string starts with **214*, ##214* or *#214*, and ends with #"
    } else {
        return Ok(());
    };
    Err(Problem::invalid(format_args!("text: {rule}")))
}

/// Puts the cell in which the network has the mobile in place of the one that it names.
fn sent_from(text: String, cell: CellId) -> Result<String> {
    if CellId::new(cell.lac(), cell.ci()).ok() != Some(cell) {
        return Err(Problem::invalid("cell: write it as LAC-CI"));
    }
    if let Ok(mut request) = text.parse::<Request>()
        && let Operation::Register { erec: Some(at), .. } = &mut request.operation
    {
        *at = cell.into();
        return Ok(request.to_string());
    }
    Ok(text)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Position {
    msisdn: Option<Msisdn>,
    number: Option<String>,
    sectors: SectorList,
    at: Option<Timestamp>,
}

pub(super) async fn position(State(api): State<Api>, Body(report): Body<Position>) -> Answer {
    let subject = match (report.msisdn, report.number) {
        (Some(msisdn), None) => Subject::Mobile(msisdn),
        (None, Some(number)) => Subject::Number(api.number(&number)?),
        _ => return Err(Problem::invalid("give one of msisdn and number")),
    };
    let command = Command::Position {
        subject,
        sectors: report.sectors,
        at: report.at.map(|at| at.0),
    };
    let Reply::Position {
        pushed,
        unchanged,
        doubt,
    } = api.call(command).await?
    else {
        return unexpected();
    };
    let answer = json!({"pushed": pushed, "unchanged": unchanged});
    Ok(Json(view::doubted(answer, doubt)))
}
