//! Borders (O-8300).

mod cab;
mod etcs;
mod zone;
