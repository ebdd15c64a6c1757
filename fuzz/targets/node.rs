//! Any bytes as whatever the node reads from an HLR or a mobile, as octets and as text.
#![no_main]

use std::{fmt::Debug, fmt::Display, str::FromStr};

use erec_node::codec::{
    Acknowledgement, Answer, Component, Confirmation, Detail, FunctionalNumber, Malformed,
    Notification, Outcome, Page, Request, Subaddress, Ussd, call, gsup, ipa::Frame, septets, ss,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(frame) = octets(bytes, Frame::decode, Frame::encode) {
        assert_eq!(Frame::complete(bytes), Some(bytes.len()));
        if let Frame::Gsup(message) = frame {
            session(&message);
        }
    }
    session(bytes);
    component(bytes);
    confirmation(bytes);
    octets(bytes, ss::Message::decode, ss::Message::encode);
    octets(bytes, Page::decode, |it| it.encode());
    octets(bytes, Subaddress::decode, |it| it.encode());
    octets(bytes, Acknowledgement::decode, |it| it.encode());
    strings(&String::from_utf8_lossy(bytes));
    strings(&septets::unpack_ussd(bytes));
});

/// What decodes must encode, and then decode to the same. A fault lies within the input.
fn octets<T: Debug + PartialEq, E: AsRef<[u8]>>(
    bytes: &[u8],
    decode: fn(&[u8]) -> Result<T, Malformed>,
    encode: fn(&T) -> E,
) -> Option<T> {
    let read = decode(bytes);
    match &read {
        Ok(value) => assert_eq!(decode(encode(value).as_ref()), read),
        Err(fault) => assert!(fault.offset <= bytes.len(), "{fault}"),
    }
    read.ok()
}

/// The same for text.
fn text<T: Debug + PartialEq + Display + FromStr<Err: Debug + PartialEq>>(text: &str) -> Option<T> {
    let read = text.parse::<T>();
    if let Ok(value) = &read {
        assert_eq!(value.to_string().parse(), read);
    }
    read.ok()
}

fn session(bytes: &[u8]) {
    if let Some(message) = octets(bytes, gsup::Message::decode, gsup::Message::encode) {
        component(&message.component);
    }
}

fn component(bytes: &[u8]) {
    let read = octets(bytes, Component::decode, Component::encode);
    if let Some(text) = read.and_then(|it| it.ussd()?.1.text()) {
        strings(&text);
    }
}

fn confirmation(bytes: &[u8]) {
    if let Some(read) = octets(bytes, Confirmation::decode, Confirmation::encode) {
        // Only a report and a number are not kept as they came.
        let number = read.number.map_or(0, |it| it.to_string().len().div_ceil(2));
        assert!(read.extra.len() < bytes.len());
        assert!(number > 0 || 1 + 15 + 2 + read.extra.len() >= bytes.len());
    }
    if let Ok(message) = call::Message::decode(bytes) {
        assert!(call::carries_confirmation(bytes));
        if let Ok(encoded) = message.encode() {
            assert_eq!(call::Message::decode(&encoded), Ok(message));
        }
    }
}

fn strings(string: &str) {
    text::<Answer>(string);
    text::<Notification>(string);
    if let Some(number) = text::<FunctionalNumber>(string) {
        assert_eq!(number.plain().plain(), number.plain());
        assert_eq!(text(&number.plain().to_string()), Some(number.plain()));
    }
    // Every refusal can be sent, and has the form of its request.
    let refusal = Answer::refusal(string, Outcome::UNKNOWN_NUMBER);
    Ussd::new(&refusal.to_string()).unwrap();
    assert_eq!(text(&refusal.to_string()).as_ref(), Some(&refusal));
    if let Ok((request, flaw)) = Request::parse_tolerantly(string) {
        assert_eq!(text(&request.to_string()).as_ref(), Some(&request));
        assert_eq!(string.parse::<Request>().err(), flaw);
        let failed = match refusal.detail {
            Some(Detail::Bulk { failed, .. }) => Some(failed[1..].to_vec()),
            _ => None,
        };
        assert_eq!(failed.as_deref(), request.bulk().map(|it| it.codes()));
    }
}
