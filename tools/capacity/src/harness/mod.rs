//! The load harness of `erec bench`.
//!
//! A [`Profile`] turns a datafill into traffic. A [`Bench`] drives a register
//! with it and checks each answer, and [`Bench::run`] gathers the [`Results`].

mod background;
mod bench;
mod budget;
pub mod channels;
mod compare;
mod error;
mod gate;
mod latency;
mod line;
mod machine;
mod memory;
pub mod pace;
mod page;
mod pcap;
mod plot;
mod procfs;
mod profile;
mod results;
mod run;
mod sections;
mod traffic;
mod units;

pub use bench::{Bench, Load, Timed};
pub use budget::{Budget, Trial};
pub use error::Error;
pub use latency::{Histogram, Latency};
pub use line::Checks;
pub use machine::{Machine, cores, on_one_core};
pub use memory::{Memory, resident_bytes};
pub use page::{PAGE, page};
pub use profile::{Burst, Class, Demand, Profile};
pub use results::Results;
pub use run::Settings;
pub use sections::{Section, contradiction, sections};
pub use units::duration;
