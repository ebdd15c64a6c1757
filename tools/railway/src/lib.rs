//! The one model of the railway: the track, each train's sectors, who is at risk from an
//! emergency, who hears its call, and which controllers are called.
//!
//! A [`Stretch`] is one line in one cell. A train is *at risk* from a caller if track leads to it
//! within the caller's cell or one cell further, through junctions too. A datafill is safe if it
//! has no [`Danger`]: every train at risk joins the call, and its cell has a controller called.

mod calls;
mod compiled;
mod danger;
mod gap;
mod route;
mod sectors;
pub mod sets;
mod survey;
mod track;

pub use calls::{CallIndex, Calls, dialled};
pub use compiled::{Caller, Compiled, SUBSCRIBED};
pub use danger::{Alarm, Cause, Danger, Railway};
pub use gap::{Gap, Lack};
pub use route::Stray;
pub use sectors::{cell_sectors, joins, line_sectors, only_sector};
pub use track::{Line, Stretch, StretchIndex, Track};
