//! Trains on a virtual clock, against the real register and the real node logic.

pub mod radio;
