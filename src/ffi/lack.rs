//! What a running call lacks for a second caller.

use std::{
    ffi::{c_char, c_void},
    ptr,
};

use super::{
    EREC_NUMBER_SIZE, area::number_text, boundary::*, erec_cell, erec_decision, status::*,
};
use crate::area::{Area, BscText, Lack};

/// Lack: a cell of this MSC. `name` is its BSC's, or NULL.
pub const EREC_LACK_CELL: u32 = 1;
/// Lack: a cell of another MSC.
pub const EREC_LACK_DISTANT_CELL: u32 = 2;
/// Lack: a dispatcher to call.
pub const EREC_LACK_DISPATCHER: u32 = 3;
/// Lack: a relay MSC to prepare.
pub const EREC_LACK_RELAY: u32 = 4;

/// A part of a caller's own area that the running call does not have.
#[repr(C)]
pub struct erec_lack {
    /// `sizeof(erec_lack)` in the library that is loaded.
    pub size: u32,
    /// An `EREC_LACK_*`. Later versions may add more.
    pub kind: u32,
    /// The cell, or zeros.
    pub cell: erec_cell,
    /// The dispatcher's number or the relay's address, or empty.
    pub number: [c_char; EREC_NUMBER_SIZE],
    /// The name of the BSC, dispatcher or relay, or NULL.
    pub name: *const c_char,
    /// The BSC's address, or empty.
    pub address: *const c_char,
}

impl From<Lack<'_>> for erec_lack {
    fn from(lack: Lack<'_>) -> Self {
        let (bsc_name, address) = BscText::pointers(match lack {
            Lack::Cell(_, bsc) => bsc.text,
            _ => None,
        });
        let (kind, cell, number, name) = match lack {
            Lack::Cell(cell, _) => (EREC_LACK_CELL, Some(cell), None, bsc_name),
            Lack::DistantCell(cell) => (EREC_LACK_DISTANT_CELL, Some(cell), None, ptr::null()),
            Lack::Dispatcher(one) => (
                EREC_LACK_DISPATCHER,
                None,
                Some(&one.number),
                one.name.as_ptr(),
            ),
            Lack::Relay(msc) => (
                EREC_LACK_RELAY,
                None,
                msc.address.as_ref(),
                msc.name.as_ptr(),
            ),
        };
        Self {
            size: size_of::<Self>() as u32,
            kind,
            cell: cell.into(),
            number: number_text(number),
            name,
            address,
        }
    }
}

/// Takes one lack, which lasts until it returns. It must not use the decision's reader.
pub type erec_lack_fn = Option<unsafe extern "C" fn(user: *mut c_void, lack: *const erec_lack)>;

/// Passes `each` what the decision's `wanted` has and its `area` has not, for the host to
/// add to the running call; nothing if either is NULL. The register does not learn of that,
/// and will name the same to the next such caller.
///
/// Threads: any, while both areas last. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_lacks(
    decision: *const erec_decision,
    each: erec_lack_fn,
    user: *mut c_void,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract; an `erec_area` pointer is one to an `Area`.
        let areas = unsafe {
            let decision = read(decision)?;
            [decision.area, decision.wanted].map(|area| area.cast::<Area>().as_ref())
        };
        let each = each.ok_or(EREC_ERR_NULL)?;
        if let [Some(running), Some(wanted)] = areas {
            for lack in running.lacks(wanted) {
                // SAFETY: the host gave this function for this pointer, and the item outlives the call.
                unsafe { each(user, &lack.into()) };
            }
        }
        Ok(())
    })
}
