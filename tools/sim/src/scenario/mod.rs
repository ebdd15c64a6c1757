//! What a simulation is given: trains, events, faults and expectations.
//!
//! Times are milliseconds from the start. A train is named by its index in [`Scenario::trains`].

mod cab;
mod checks;
mod events;
mod expect;
mod frmcs;
mod model;
mod read;
mod read_checks;
mod route;
mod settings;
mod values;
mod write;

pub use cab::Cab;
pub use checks::{CallCheck, Check, Expectation, FrmcsCheck, TrainCheck};
pub use events::{Action, Event, FrmcsAction};
pub use model::{Fault, Faults, Frmcs, Leg, Lines, Network, Scenario, Settings, Train};
