//! The acknowledgement centre.

use axum::{Json, extract::State};
use erec::CallReference;
use erec_node::{
    Command, ConfirmedCall, MAX_LISTED, ReceiptFilter, Reply, Time,
    codec::{Acknowledgement, Msisdn},
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Answer, Api, Problem, Result,
    extract::{Body, Params, page_size},
    time::{self, Timestamp},
    unexpected, view,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Confirmation {
    msisdn: Msisdn,
    hex: String,
}

pub(super) async fn confirm(State(api): State<Api>, Body(body): Body<Confirmation>) -> Answer {
    let command = Command::Confirm {
        from: body.msisdn,
        octets: octets(&body.hex)
            .ok_or_else(|| Problem::invalid("hex: write each octet as two hex digits"))?,
    };
    let reply = api.call(command).await.map_err(|problem| {
        let again = Acknowledgement::NACK_1;
        let problem = problem.with("answer", again.name().into());
        problem.with("hex", view::hex(&again.encode()).into())
    })?;
    let Reply::Confirmation {
        answer,
        repeat,
        fault,
    } = reply
    else {
        return unexpected();
    };
    let hex = view::hex(&answer.encode());
    let mut body = json!({"answer": answer.name(), "hex": hex, "repeat": repeat});
    if let Some(fault) = fault {
        body["fault"] = fault.to_string().into();
    }
    Ok(Json(body))
}

fn octets(hex: &str) -> Option<Vec<u8>> {
    let digits = hex.chars().filter(|c| !matches!(c, ' ' | ':'));
    let digits: Vec<_> = digits.map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let (pairs @ [_, ..], []) = digits.as_chunks() else {
        return None;
    };
    let octets = pairs.iter().map(|[high, low]| (high << 4 | low) as u8);
    Some(octets.collect())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Filter {
    reference: Option<CallReference>,
    msisdn: Option<Msisdn>,
    since: Option<Timestamp>,
    until: Option<Timestamp>,
    limit: Option<usize>,
}

pub(super) async fn calls(State(api): State<Api>, Params(asked): Params<Filter>) -> Answer {
    let mut filter = ReceiptFilter {
        reference: asked.reference,
        from: asked.msisdn,
        since: asked.since.map_or(Time(0), |since| since.0),
        until: asked.until.map_or(Time::MAX, |until| until.0),
        limit: page_size(asked.limit.or(Some(1000)))?,
    };
    let (mut calls, truncated) = list(&api, filter).await?;
    let next = first_received(&calls).filter(|_| truncated);
    // Pages part at a time, so this one takes all that came in its oldest millisecond.
    if let Some(oldest) = next {
        (filter.since, filter.limit) = (oldest, MAX_LISTED);
        calls = list(&api, filter).await?.0;
    }
    let calls = Value::from_iter(calls.iter().map(view::call));
    Ok(Json(
        json!({"calls": calls, "next": next.map(time::format)}),
    ))
}

async fn list(api: &Api, filter: ReceiptFilter) -> Result<(Vec<ConfirmedCall>, bool)> {
    match api.call(Command::ListCalls(filter)).await? {
        Reply::Calls { calls, truncated } => Ok((calls, truncated)),
        _ => unexpected(),
    }
}

fn first_received(calls: &[ConfirmedCall]) -> Option<Time> {
    let lists = (calls.iter()).flat_map(|call| [&call.started, &call.joined, &call.declined]);
    lists.flatten().map(|receipt| receipt.received).min()
}
