//! Identities: parsed once, then trusted.

mod call;
mod caller;
mod cell;
mod channel;
mod digits;
mod emergency;
mod functional;
mod key;
mod subscriber;

pub use call::{AreaId, CallReference, GroupId, Priority, Sector, Service};
pub use caller::Caller;
pub(crate) use caller::Party;
pub use cell::{CellId, Plmn};
pub use channel::{Channel, Cipher, Codec};
pub use digits::Digits;
pub(crate) use emergency::Dialled;
pub use emergency::EmergencyNumber;
pub(crate) use functional::FunctionalNumber;
pub use key::CallId;
pub(crate) use key::CallKey;
pub use subscriber::{Identity, Imsi, Tmsi};

/// A value that is not the identity it was given as. Holds no copy of the
/// value, so that making one allocates nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidId(pub(crate) &'static str);

/// Reads ASCII decimal digits, and nothing else: no sign, no blank, no wrap.
pub(crate) fn decimal<T: TryFrom<u64>>(text: &str) -> Option<T> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    T::try_from(text.parse().ok()?).ok()
}

/// An identity is its text, both for serde and in `Debug` output.
macro_rules! as_text {
    ($($id:ty),+) => {$(
        impl std::fmt::Debug for $id {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl serde::Serialize for $id {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $id {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}

as_text!(
    AreaId,
    CallReference,
    CellId,
    Digits,
    Imsi,
    Priority,
    Service,
    Tmsi
);

#[cfg(test)]
mod tests;
