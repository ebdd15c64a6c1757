//! Borders between GSM-R networks (O-8300): the size of the dual coverage zone, and the
//! ETCS radio. How a cab radio crosses is part of [`Radio`](crate::radio::Radio).

pub mod etcs;
mod zone;

pub use zone::{Crossing, Failures, InvalidSpeed, Speed, Step, Zone};
