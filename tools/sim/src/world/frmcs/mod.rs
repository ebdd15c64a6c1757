//! The gateway and the simulated FRMCS. All of it is idle in a scenario without `[frmcs]`.

pub mod link;
pub mod users;
pub mod voices;
