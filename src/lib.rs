//! The Group Call Register of a GSM-R switch.

mod ids;

pub use ids::{
    AreaId, CallReference, CellId, Digits, GroupId, Identity, Imsi, InvalidId, Plmn, Priority,
    Sector, Service, Tmsi,
};
