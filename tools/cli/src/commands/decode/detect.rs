//! Telling what an input is from its form.

use erec_node::codec::{Answer, Detail, FunctionalNumber, Notification, Request};

use super::Kind;
use crate::{Error, Result, hex};

/// Forms that octets do not take by chance. Any other hex is a layer 3 message, sound or not.
const DISTINCT: [Kind; 5] = [
    Kind::Layer3,
    Kind::Component,
    Kind::Page,
    Kind::Gsup,
    Kind::Confirmation,
];

/// Forms that a faulty message may happen to have.
const SHORT: [Kind; 2] = [Kind::Subaddress, Kind::Acknowledgement];

pub fn kind(text: &str) -> Result<Kind> {
    if text.starts_with(['*', '#']) || text.starts_with("214*") {
        return follow_me(text);
    }
    if hex::parse(text).is_ok() {
        return Ok(first_sound(DISTINCT, text).unwrap_or(Kind::Layer3));
    }
    Ok(if text.contains(" EREC") || is_answer(text) {
        Kind::Answer
    } else if is_number(text) {
        Kind::Number
    } else {
        Kind::Layer3
    })
}

/// What a faulty message might have been meant as.
pub fn alternative(text: &str) -> Option<Kind> {
    let number = is_number(text).then_some(Kind::Number);
    let answer = is_answer(text).then_some(Kind::Answer);
    number.or(answer).or_else(|| first_sound(SHORT, text))
}

fn first_sound<const N: usize>(kinds: [Kind; N], text: &str) -> Option<Kind> {
    kinds
        .into_iter()
        .find(|kind| matches!(kind.decode(text), Ok(Ok(_))))
}

/// Only in full: with a train number that lacks its zeros, too many digit strings would be one.
fn is_number(text: &str) -> bool {
    text.parse()
        .is_ok_and(|number: FunctionalNumber| number.to_string() == text)
}

/// Any two digits with any words behind them parse as an answer, so more is asked here.
fn is_answer(text: &str) -> bool {
    text.parse().is_ok_and(|answer: Answer| {
        answer.outcome.meaning().is_some() && !matches!(answer.detail, Some(Detail::Text(_)))
    })
}

fn follow_me(text: &str) -> Result<Kind> {
    match (text.parse::<Request>(), text.parse::<Notification>()) {
        (Ok(_), Ok(_)) => Err(Error::new(
            "a forced erasure names the holder in a request and the supervisor in a \
             notification; add --as request or --as notification",
        )),
        (_, Ok(_)) => Ok(Kind::Notification),
        _ if text.starts_with("##214*EREC") => Ok(Kind::Notification),
        _ => Ok(Kind::Request),
    }
}
