//! The Group Call Register of a GSM-R switch.

mod datafill;
mod ids;
mod vlr;
pub mod wire;

pub use datafill::{Finding, LoadError, Severity};
pub use ids::{
    AreaId, CallReference, CellId, Digits, GroupId, Identity, Imsi, InvalidId, Plmn, Priority,
    Sector, Service, Tmsi,
};
pub use vlr::Subscriber;

#[doc(hidden)]
pub mod unstable {
    pub mod datafill {
        pub use crate::datafill::*;
    }
}
