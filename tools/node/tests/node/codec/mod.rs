//! The codecs against the documents, the vectors, themselves and other software.

mod documents;
mod faults;
mod peers;
mod properties;
mod vectors;

use std::{fmt::Debug, str::FromStr};

#[track_caller]
fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().expect(text)
}

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect(text)
}

fn hex(bytes: &[u8]) -> String {
    hex::encode(bytes)
}
