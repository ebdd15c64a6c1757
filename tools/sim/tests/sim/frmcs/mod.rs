//! The gateway between the simulated peer and a model of the MSC.

mod bench;
mod flows;
mod properties;
mod trains;
