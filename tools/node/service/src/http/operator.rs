//! Translation for call routing, and the operator's lists and removals.

use axum::{Json, extract::State};
use erec_node::{
    Binding, Command, MobileStatus, Reply,
    codec::{FunctionalNumber, Msisdn},
};
use serde::Deserialize;

use super::{
    Answer, Api, Problem, Result,
    extract::{Params, Segment, page_size},
    unexpected, view,
};
use crate::log;

impl Api {
    /// In international or national form.
    pub(super) fn number(&self, text: &str) -> Result<FunctionalNumber> {
        (self.node.logic().network.number(text)).map_err(Problem::invalid)
    }

    async fn binding(&self, number: FunctionalNumber, command: Command) -> Result<Binding> {
        let Reply::Number(binding) = self.call(command).await? else {
            return unexpected();
        };
        binding.ok_or_else(|| Problem::not_found("not-held", format_args!("nobody holds {number}")))
    }

    async fn status(&self, command: Command) -> Result<Box<MobileStatus>> {
        match self.call(command).await? {
            Reply::Mobile(status) => Ok(status),
            _ => unexpected(),
        }
    }
}

pub(super) async fn translate(State(api): State<Api>, Segment(number): Segment) -> Answer {
    let number = api.number(&number)?;
    let binding = api.binding(number, Command::Translate(number)).await?;
    Ok(Json(view::binding(&binding)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Removal {
    notify: Option<bool>,
    #[serde(default)]
    confirm: bool,
}

pub(super) async fn remove_number(
    State(api): State<Api>,
    Segment(number): Segment,
    Params(removal): Params<Removal>,
) -> Answer {
    let number = api.number(&number)?;
    let command = Command::RemoveNumber {
        number,
        notify: removal.notify.unwrap_or(true),
        confirmed: removal.confirm,
    };
    let binding = api.binding(number, command).await?;
    let holder = binding.holder;
    log::info(format_args!("the operator took {number} from {holder}"));
    Ok(Json(view::binding(&binding)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NumberPage {
    msisdn: Option<Msisdn>,
    after: Option<FunctionalNumber>,
    limit: Option<usize>,
}

pub(super) async fn numbers(State(api): State<Api>, Params(page): Params<NumberPage>) -> Answer {
    let limit = page_size(page.limit)?;
    let command = Command::ListNumbers {
        holder: page.msisdn,
        after: page.after,
        limit,
    };
    let Reply::Numbers(all) = api.call(command).await? else {
        return unexpected();
    };
    Ok(view::page("numbers", &all, limit, view::binding, "number"))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MobilePage {
    after: Option<Msisdn>,
    limit: Option<usize>,
}

pub(super) async fn mobiles(State(api): State<Api>, Params(page): Params<MobilePage>) -> Answer {
    let (after, limit) = (page.after, page_size(page.limit)?);
    let Reply::Mobiles(all) = api.call(Command::ListMobiles { after, limit }).await? else {
        return unexpected();
    };
    let view = view::registration;
    Ok(view::page("mobiles", &all, limit, view, "msisdn"))
}

pub(super) async fn mobile(State(api): State<Api>, Segment(msisdn): Segment) -> Answer {
    let msisdn = msisdn.parse().map_err(Problem::invalid)?;
    let status = api.status(Command::ShowMobile(msisdn)).await?;
    if status.registration.is_none() && status.numbers.is_empty() && status.position.is_none() {
        let message = format_args!("the node has no record of {msisdn}");
        return Err(Problem::not_found("not-registered", message));
    }
    Ok(Json(view::status(&status)))
}

pub(super) async fn remove_mobile(State(api): State<Api>, Segment(msisdn): Segment) -> Answer {
    let msisdn = msisdn.parse().map_err(Problem::invalid)?;
    let status = api.status(Command::RemoveMobile(msisdn)).await?;
    if status.registration.is_none() {
        let message = format_args!("{msisdn} is not registered for eREC");
        return Err(Problem::not_found("not-registered", message));
    }
    log::info(format_args!("the operator ended eREC service for {msisdn}"));
    Ok(Json(view::status(&status)))
}
