//! The C ABI, from which cbindgen writes `include/erec.h`. With `os`, the only `unsafe`.
//!
//! What all functions ask of their pointers is stated once, at the top of the
//! header (`cbindgen.toml`), and called "the contract" here.
//!
//! The functions that every call goes through share a section, `.text.erec_call`, so that they
//! lie together: each page of code costs a rare call as much as a wait for its data.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

// At the start of a page, the section fills two.
#[cfg(target_os = "linux")]
std::arch::global_asm!(
    ".pushsection .text.erec_call, \"ax\"",
    ".p2align 12",
    ".popsection"
);

mod boundary;

// The header follows this order. Blank lines keep rustfmt from sorting it.
mod status;

mod register;

mod reload;

mod log;

mod vlr;

mod message;

mod request;

mod reader;

mod decision;

mod area;

mod channel;

mod lack;

mod calls;

mod ops;

pub use self::{
    area::*, calls::*, channel::*, decision::*, lack::*, log::*, message::*, ops::*, reader::*,
    register::*, reload::*, request::*, status::*, vlr::*,
};
