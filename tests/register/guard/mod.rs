//! The reload guard: named cases, and a mutation test against a brute-force comparison.

mod answers;
mod edits;
mod harms;
mod host;
mod judge;
mod log;
mod mutation;
mod network;
mod waivers;
