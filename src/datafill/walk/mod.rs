//! Reads a TOML file key by key, and collects all its errors in one pass.
//!
//! A getter that fails has already told the [`Report`] why, and returns
//! [`Reported`]. So read every field first, and apply `?` afterwards.
//!
//! ```
//! use erec::unstable::{datafill::{SourceFile, Sources}, text::{Report, Value}};
//!
//! let text = "name = 7\nsped = 160";
//! let sources = Sources::new(vec![SourceFile::new("train.toml", "train.toml", text)]);
//! let report = Report::new(&sources);
//! let train = report.document(0, |root| {
//!     let table = root.table(&["name", "speed"])?;
//!     let name = table.required("name", Value::name);
//!     let speed = table.optional("speed", |value| value.integer(0..=500_u32));
//!     Ok((name?, speed?))
//! });
//! let error = report.finish(train).unwrap_err();
//! assert_eq!(error.findings()[0].code, "wrong-type");
//! assert_eq!(error.findings()[1].help, "did you mean \"speed\"?");
//! ```

mod report;
mod syntax;
mod table;
mod value;

use std::hash::Hash;

use rustc_hash::FxHashSet;

pub use report::{MAX_FINDINGS, Report};
pub(crate) use syntax::Syntax;
pub use table::Table;
pub use value::Value;

use super::Place;

/// An error that the [`Report`] already holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported(());

/// What was read, unless an error has been reported instead.
pub type Read<T> = Result<T, Reported>;

/// A value and where it is written.
#[derive(Clone, Copy, Debug)]
pub struct At<T> {
    /// The value.
    pub value: T,
    /// Its text.
    pub place: Place,
}

/// Drops repeats and keeps the order, in linear time.
pub fn distinct<T: Clone + Eq + Hash>(mut items: Vec<T>) -> Vec<T> {
    let short_and_clean =
        items.len() <= 32 && (1..items.len()).all(|n| !items[..n].contains(&items[n]));
    if !short_and_clean {
        let mut seen = FxHashSet::default();
        seen.reserve(items.len());
        items.retain(|item| seen.insert(item.clone()));
    }
    items
}
