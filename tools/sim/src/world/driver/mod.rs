//! Joins the parts. Each file calls only on those before it: `parts`, `network`, `radios`,
//! `trains`, `events`, `frmcs`, `run`.

mod events;
mod frmcs;
mod network;
mod parts;
mod radios;
mod run;
mod trains;

pub use parts::World;
