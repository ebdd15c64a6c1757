//! The acknowledgement centre.

use axum::{Json, extract::State};
use erec::CallReference;
use erec_node::{
    Command, ConfirmedCall, MAX_LISTED, Receipt, ReceiptFilter, Reply, Time,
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
        problem.with("hex", hex::encode(again.encode()).into())
    })?;
    let Reply::Confirmation {
        answer,
        repeat,
        fault,
    } = reply
    else {
        return unexpected();
    };
    let hex = hex::encode(answer.encode());
    let mut body = json!({"answer": answer.name(), "hex": hex, "repeat": repeat});
    if let Some(fault) = fault {
        body["fault"] = fault.to_string().into();
    }
    Ok(Json(body))
}

fn octets(hex: &str) -> Option<Vec<u8>> {
    let octets = hex::decode(hex.replace([' ', ':'], "")).ok();
    octets.filter(|octets| !octets.is_empty())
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
    let mut page = list(&api, filter).await?;
    let next = page.first_received().filter(|_| page.truncated);
    // Pages part at a time, so this one takes all that came in its oldest millisecond.
    if let Some(oldest) = next {
        (filter.since, filter.limit) = (oldest, MAX_LISTED);
        page = list(&api, filter).await?;
    }
    Ok(Json(json!({
        "calls": Value::from_iter(page.calls.iter().map(view::call)),
        "unreadable": Value::from_iter(page.unreadable.iter().map(view::receipt)),
        "next": next.map(time::format),
    })))
}

struct Page {
    calls: Vec<ConfirmedCall>,
    unreadable: Vec<Receipt>,
    truncated: bool,
}

async fn list(api: &Api, filter: ReceiptFilter) -> Result<Page> {
    match api.call(Command::ListCalls(filter)).await? {
        Reply::Calls {
            calls,
            unreadable,
            truncated,
        } => Ok(Page {
            calls,
            unreadable,
            truncated,
        }),
        _ => unexpected(),
    }
}

impl Page {
    fn first_received(&self) -> Option<Time> {
        let lists = (self.calls.iter()).flat_map(|it| [&it.started, &it.joined, &it.declined]);
        let receipts = lists.flatten().map(|report| &report.receipt);
        receipts.chain(&self.unreadable).map(|it| it.received).min()
    }
}
