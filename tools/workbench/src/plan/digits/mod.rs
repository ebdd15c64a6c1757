//! Sector digits, and the track that each digit's call is for.

pub mod by_line;
pub mod by_risk;
