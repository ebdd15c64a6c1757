//! What mobiles and the network say to each other around eREC, in both directions.
//!
//! USSD strings and their fields are `Display` and `FromStr`; what is made of
//! octets has `encode` and `decode`. Readers accept the forms that the UIC
//! documents print by mistake, and writers emit what their tables define.

mod answer;
mod bcd;
pub mod call;
mod component;
mod confirmation;
mod error;
mod failure;
pub mod gsup;
pub mod ipa;
mod location;
mod notification;
mod number;
mod octets;
mod outcome;
mod page;
mod request;
mod sectors;
pub mod septets;
mod settings;
pub mod ss;
mod subaddress;
mod text;

pub use answer::{Answer, Detail, Grant};
pub use bcd::{decode as decode_bcd, encode as encode_bcd};
pub use component::{Component, OperationCode, Ussd};
pub use confirmation::{Acknowledgement, Confirmation, EndCause, Role};
pub use error::{InvalidText, Malformed};
pub use failure::{ErrorCode, Problem, ProblemKind};
pub use location::Location;
pub use notification::Notification;
pub use number::{CallType, FunctionCode, FunctionalNumber, InternationalCode, Msisdn};
pub use outcome::Outcome;
pub use page::Page;
pub use request::{Bulk, Operation, Request};
pub use sectors::SectorList;
pub use settings::{Settings, Update, UpdateMethods, Validation, Validity};
pub use subaddress::Subaddress;

text::serde_as_text!(
    Answer,
    FunctionCode,
    FunctionalNumber,
    InternationalCode,
    Location,
    Msisdn,
    Notification,
    Outcome,
    Request,
    Settings,
    Update,
    UpdateMethods,
    Validation,
);
