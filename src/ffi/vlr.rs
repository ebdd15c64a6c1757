//! Feeding the VLR.

use std::ffi::c_char;

use super::{boundary::*, erec_gcr, status::*};
use crate::{
    ids::{GroupId, Imsi, Tmsi},
    vlr::{Subscriber, Vlr, VlrError},
};

/// Stands for no TMSI (TS 23.003 §2.4).
pub const EREC_NO_TMSI: u32 = 0xFFFF_FFFF;
/// How many group IDs a subscriber may have, and as many broadcast IDs.
pub const EREC_MAX_GROUPS: usize = 50;

/// A subscriber, for `erec_vlr_insert`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_subscriber {
    /// `sizeof(erec_subscriber)`.
    pub size: u32,
    /// The TMSI, or `EREC_NO_TMSI`. Always set it: 0 is a TMSI like any other.
    pub tmsi: u32,
    /// 6 to 15 digits.
    pub imsi: *const c_char,
    /// Group IDs, without any sector digit.
    pub groups: *const u32,
    /// How many.
    pub group_count: usize,
    /// The broadcast IDs that the subscriber may start.
    pub broadcasts: *const u32,
    /// How many.
    pub broadcast_count: usize,
}

// SAFETY: integers and pointers, the last as wide as any.
unsafe impl Growable for erec_subscriber {}

fn tmsi_of(value: u32) -> Option<Tmsi> {
    (value != EREC_NO_TMSI).then_some(Tmsi(value))
}

fn status_of(error: VlrError) -> erec_status {
    match error {
        VlrError::UnknownSubscriber(_) => EREC_ERR_NOT_FOUND,
        VlrError::TooManyGroups(_) | VlrError::ReservedTmsi => EREC_ERR_ARGUMENT,
    }
}

/// # Safety
/// The contract.
unsafe fn change(
    gcr: *const erec_gcr,
    imsi: *const c_char,
    change: impl FnOnce(&Vlr, Imsi) -> Result<()>,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (gcr, imsi) = unsafe { (shared(gcr)?, bytes(imsi).ok_or(EREC_ERR_NULL)?) };
        change(gcr.register.vlr(), parse(imsi)?)
    })
}

/// Adds a subscriber, or replaces all that is held for its IMSI. A TMSI that
/// another subscriber had is taken from that one. A TMSI reallocation that is
/// under way goes on, unless `tmsi` changes.
///
/// Threads: any, also while calls are resolved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_vlr_insert(
    gcr: *const erec_gcr,
    subscriber: *const erec_subscriber,
) -> erec_status {
    let ids = |values: &[u32]| -> Result<Vec<_>> {
        values
            .iter()
            .map(|&id| GroupId::new(id).map_err(|_| EREC_ERR_ARGUMENT))
            .collect()
    };
    contain(|| {
        // SAFETY: the contract.
        let (gcr, subscriber) = unsafe {
            let given = read(subscriber)?;
            let subscriber = Subscriber {
                tmsi: tmsi_of(given.tmsi),
                groups: ids(list(given.groups, given.group_count, EREC_MAX_GROUPS)?)?,
                broadcasts: ids(list(
                    given.broadcasts,
                    given.broadcast_count,
                    EREC_MAX_GROUPS,
                )?)?,
                ..Subscriber::new(parse(bytes(given.imsi).ok_or(EREC_ERR_NULL)?)?)
            };
            (shared(gcr)?, subscriber)
        };
        gcr.register.vlr().insert(subscriber).map_err(status_of)
    })
}

/// Removes a subscriber. `EREC_ERR_NOT_FOUND` if there is none.
///
/// Threads: any, also while calls are resolved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_vlr_remove(gcr: *const erec_gcr, imsi: *const c_char) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        change(gcr, imsi, |vlr, imsi| {
            vlr.remove(imsi).map(drop).ok_or(EREC_ERR_NOT_FOUND)
        })
    }
}

/// Starts a TMSI reallocation (TS 24.008 §4.3.1): the subscriber is known by
/// `tmsi` as well as by the present one, until `erec_vlr_set_tmsi`.
///
/// Threads: any, also while calls are resolved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_vlr_offer_tmsi(
    gcr: *const erec_gcr,
    imsi: *const c_char,
    tmsi: u32,
) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        change(gcr, imsi, |vlr, imsi| {
            vlr.offer_tmsi(imsi, Tmsi(tmsi)).map_err(status_of)
        })
    }
}

/// Makes `tmsi` the subscriber's only TMSI; `EREC_NO_TMSI` takes any away.
///
/// Threads: any, also while calls are resolved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_vlr_set_tmsi(
    gcr: *const erec_gcr,
    imsi: *const c_char,
    tmsi: u32,
) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        change(gcr, imsi, |vlr, imsi| {
            vlr.set_tmsi(imsi, tmsi_of(tmsi)).map_err(status_of)
        })
    }
}
