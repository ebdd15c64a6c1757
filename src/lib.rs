//! The Group Call Register of a GSM-R switch: who hears a railway emergency call.
//!
//! A host opens one [`Gcr`] on the operator's datafill, feeds its [`Vlr`], and
//! gives each thread a [`Reader`] that turns a [`Request`] into a [`Decision`].
//!
//! ```
//! use std::time::Instant;
//!
//! use erec::{Gcr, GroupId, Outcome, Request, Subscriber, Tmsi};
//!
//! // One monotonic clock for all threads.
//! let start = Instant::now();
//! let now_ms = || start.elapsed().as_millis() as u64;
//!
//! let gcr = Gcr::open("gcr-data/o3151")?;
//! let mut driver = Subscriber::new("204210000000001".parse()?);
//! driver.tmsi = Some(Tmsi(0xc0ffee01));
//! driver.groups = vec![GroupId::TRAIN_EMERGENCY];
//! gcr.vlr().insert(driver)?;
//!
//! // IMMEDIATE SETUP 2 from that driver, who dials 7299.
//! let message = b"\x00\x3b\x00\x03\x53\x5f\x81\xc0\xff\xee\x01\x00\x03\x90\x7a\x1c\xbe\x99\x1a\x14";
//! let mut reader = gcr.reader();
//! let decision = reader.resolve(&Request::message("1-2".parse()?, message), now_ms());
//!
//! assert_eq!(decision.outcome(), Outcome::Accepted);
//! let area = decision.area().unwrap();
//! assert_eq!(area.reference().to_string(), "10027299");
//! assert_eq!(format!("{:?}", area.cells()), "[1-1, 1-2, 1-3]");
//! assert_eq!(area.dispatchers()[0].name(), "D1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod area;
mod calls;
mod datafill;
mod decide;
mod ffi;
mod gcr;
mod ids;
mod load;
mod numbering;
mod ops;
mod options;
mod os;
mod outcome;
mod prefetch;
mod reload;
mod rules;
mod serving;
mod spread;
mod table;
mod vlr;
pub mod wire;

pub use area::{AppliedRule, Area, Bsc, Dispatcher, Lack, Msc, Source};
pub use calls::{Call, ImportError, Originator, Phase};
pub use datafill::{Finding, LoadError, Severity};
pub use decide::{Decision, Reader, Request};
pub use gcr::Gcr;
pub use ids::{
    AreaId, CallId, CallReference, Caller, CellId, Channel, Cipher, Codec, Digits, GroupId,
    Identity, Imsi, InvalidId, Plmn, Priority, Sector, Service, Tmsi,
};
pub use ops::{AuditRecord, Counter, Counters};
pub use options::Options;
pub use outcome::{Ending, Matched, Operation, Outcome, Reason};
pub use reload::{LostCall, PendingReload, ReloadError, Reloaded, Watcher};
pub use serving::Stranded;
pub use vlr::{Subscriber, Vlr, VlrError};

/// A read-only view for the crates in `tools/`. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::{
        decide::standing_of,
        gcr::{open_datafill, tables_of},
        ids::EmergencyNumber,
        reload::{GUARD_CODES, Verdict},
        table::{Answer, Site, Tables},
    };

    /// The checked model, its keys, and the files that it comes from.
    pub mod datafill {
        pub use crate::datafill::{
            Action, Budget, Call, Cell, CellIndex, Datafill, Dispatcher, DispatcherIndex, FORMAT,
            Listing, MAX_BSC_ADDRESS, MAX_FILE_BYTES, MAX_RULES, MAX_TOTAL_BYTES, Msc, MscIndex,
            Nationality, Origin, Place, Rule, SEAL, SourceFile, Sources, Standing, Waiver, keys,
        };
    }

    /// The datafill's reader, so that the tools' own files are read, and refused, in the same way.
    pub mod text {
        pub use crate::datafill::{
            NotText, closest, decode_text, printable, quoted,
            walk::{At, MAX_FINDINGS, Read, Report, Reported, Table, Value, distinct},
        };
    }

    /// The C ABI, which the benchmarks call as a host does.
    pub mod ffi {
        pub use crate::ffi::*;
    }
}
