//! What the node does, on all three stores.

/// Makes each function a test in memory and on SQLite, and lists it in `CASES` for PostgreSQL.
macro_rules! on_every_store {
    ($($case:ident,)+) => {
        pub const CASES: &[crate::Case] =
            &[$((stringify!($case), |location| $case(&mut Rig::at(location)))),+];

        mod stores {
            $(#[test]
            fn $case() {
                super::$case(&mut super::Rig::in_memory());
                let (_folder, location) = crate::rig::sqlite();
                super::$case(&mut super::Rig::at(&location));
            })+
        }
    };
}

pub mod centre;
mod doubt;
mod follow_me;
mod push;
pub mod random;
mod service;

pub fn cases() -> Vec<crate::Case> {
    [
        centre::CASES,
        doubt::CASES,
        follow_me::CASES,
        push::CASES,
        random::CASES,
        service::CASES,
    ]
    .concat()
}
