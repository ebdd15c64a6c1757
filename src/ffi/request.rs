//! What a C host asks.

use std::{ffi::c_char, hint::cold_path, mem};

use super::{boundary::*, status::*};
use crate::{
    decide::{Input, Request},
    ids::{CellId, GroupId, Identity, Imsi, Service, Tmsi},
    wire::Flaws,
};

/// A voice group call, signalled with GCC.
pub const EREC_VGCS: u8 = 0;
/// A voice broadcast call, signalled with BCC.
pub const EREC_VBS: u8 = 1;

/// `message` is GCC or BCC, from a mobile in `cell`.
pub const EREC_REQUEST_MESSAGE: u8 = 0;
/// `message` is a whole BSSMAP COMPLETE LAYER 3 INFORMATION, which names the cell.
pub const EREC_REQUEST_BSSMAP: u8 = 1;
/// A mobile in `cell` sent `dialled` for `service`, and the host has decoded that.
pub const EREC_REQUEST_DIALLED: u8 = 2;
/// A dispatcher or a relay MSC, `calling`, has dialled `called`.
pub const EREC_REQUEST_DISPATCHER: u8 = 3;
/// The host itself, as from its console, starts or ends the call that `called` names.
/// It needs no right, and no rule bars it.
pub const EREC_REQUEST_OPERATOR: u8 = 4;

/// `tmsi` names the mobile.
pub const EREC_HAS_TMSI: u16 = 1;
/// Take the caller as subscribed, without any check.
pub const EREC_SKIP_VLR: u16 = 2;

/// The longest `message`.
pub const EREC_MAX_MESSAGE: usize = 1024;

/// A cell (TS 23.003 §4.3.1).
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_cell {
    /// Mobile country code; 0, with `mnc` 0, for the network that the register serves.
    pub mcc: u16,
    /// Mobile network code.
    pub mnc: u16,
    /// Location area code; 0 where a BSC gave the CI alone, or there is no cell.
    pub lac: u16,
    /// Cell identity.
    pub ci: u16,
}

impl From<erec_cell> for CellId {
    #[inline(always)]
    fn from(cell: erec_cell) -> Self {
        // SAFETY: both are the same four 16-bit numbers. Whole, they take one load.
        unsafe { mem::transmute::<erec_cell, Self>(cell) }
    }
}

impl From<Option<CellId>> for erec_cell {
    #[inline(always)]
    fn from(cell: Option<CellId>) -> Self {
        // SAFETY: both are the same four 16-bit numbers. Whole, they take one store.
        unsafe { mem::transmute::<CellId, Self>(cell.unwrap_or(CellId::NONE)) }
    }
}

/// A request to start or end a call. Leave at zero what its `kind` does not use.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_request {
    /// `sizeof(erec_request)`.
    pub size: u32,
    /// An `EREC_REQUEST_*`.
    pub kind: u8,
    /// `EREC_VGCS` or `EREC_VBS`, for `EREC_REQUEST_DIALLED`.
    pub service: u8,
    /// `EREC_HAS_TMSI` and `EREC_SKIP_VLR`.
    pub flags: u16,
    /// Where the mobile is.
    pub cell: erec_cell,
    /// The message.
    pub message: *const u8,
    /// Its length, at most `EREC_MAX_MESSAGE`.
    pub message_len: usize,
    /// If not NULL, names the mobile: for a message that does not (SETUP,
    /// TERMINATION REQUEST), or in place of the identity in one that does. In a
    /// relay's wish to end a call, names the subscriber for whom it asks.
    pub imsi: *const c_char,
    /// If not NULL, the caller's IDs for the service asked for, from a VLR of
    /// the host's own. The register's VLR is then not consulted.
    pub groups: *const u32,
    /// How many, at most `EREC_MAX_GROUPS`. An emergency call is decided even with up
    /// to 1,024, or with an `imsi` that is none, and gets a flaw for it.
    pub group_count: usize,
    /// With `EREC_HAS_TMSI` and no `imsi`, names the mobile as that does.
    pub tmsi: u32,
    /// The value of the Call Reference element, such as 7299.
    pub dialled: u32,
    /// The calling number. A relay presents the call's own `number`.
    pub calling: *const c_char,
    /// 50 or 51 and the reference, perhaps behind 900 and an international code, behind
    /// this network's own code, or behind + or 00, a country code and a network code.
    pub called: *const c_char,
    /// If not 0, the call that a termination is for, as the host knows from the
    /// connection. No other is ended.
    pub call: u64,
}

// SAFETY: integers and pointers, the last as wide as any.
unsafe impl Growable for erec_request {
    const FIRST_SIZE: usize = mem::offset_of!(Self, called) + size_of::<*const c_char>();
}

/// More groups than this are no subscriber's list, but a count that was never set.
const MOST_GROUPS: usize = 1024;

#[inline(always)]
pub(super) fn service_of(code: u8) -> Result<Service> {
    match code {
        EREC_VGCS => Ok(Service::Vgcs),
        EREC_VBS => Ok(Service::Vbs),
        _ => Err(EREC_ERR_ARGUMENT),
    }
}

impl erec_request {
    /// # Safety
    /// The contract.
    #[inline(always)]
    unsafe fn message<'a>(&self) -> Result<&'a [u8]> {
        require(!self.message.is_null(), EREC_ERR_NULL)?;
        // SAFETY: the contract.
        unsafe { list(self.message, self.message_len, EREC_MAX_MESSAGE) }
    }

    /// # Safety
    /// The contract.
    #[inline(always)]
    pub(super) unsafe fn as_rust<'a>(&self) -> Result<Request<'a>> {
        // SAFETY: the contract.
        let mut request = Request::new(unsafe { self.input() }?);
        request.call = self.call;
        if self.flags != 0 {
            cold_path();
            require(
                self.flags & !(EREC_HAS_TMSI | EREC_SKIP_VLR) == 0,
                EREC_ERR_ARGUMENT,
            )?;
            if self.flags & EREC_HAS_TMSI != 0 {
                request = request.caller(Identity::Tmsi(Tmsi(self.tmsi)));
            }
        }
        if !self.imsi.is_null() {
            // SAFETY: the contract.
            match Imsi::read(unsafe { characters(self.imsi) }) {
                Some(imsi) => request = request.caller(Identity::Imsi(imsi)),
                None => request.flaws |= Flaws::BAD_IMSI,
            }
        }
        if self.groups.addr() | self.group_count != 0 {
            // SAFETY: the contract. A `GroupId` is any `u32`; one that is too large equals no group.
            let groups =
                unsafe { list(self.groups.cast::<GroupId>(), self.group_count, MOST_GROUPS) }?;
            request = request.groups(groups);
            if groups.len() > super::EREC_MAX_GROUPS {
                cold_path();
                request.flaws |= Flaws::TOO_MANY_GROUPS;
            }
        }
        if self.flags & EREC_SKIP_VLR != 0 {
            cold_path();
            request = request.skip_vlr();
        }
        Ok(request)
    }

    /// # Safety
    /// The contract.
    #[inline(always)]
    unsafe fn input<'a>(&self) -> Result<Input<'a>> {
        // SAFETY: the contract.
        unsafe {
            Ok(match self.kind {
                EREC_REQUEST_MESSAGE => Input::Message {
                    cell: self.cell.into(),
                    layer3: self.message()?,
                },
                EREC_REQUEST_BSSMAP => Input::Bssmap(self.message()?),
                EREC_REQUEST_DIALLED => Input::Dialled {
                    cell: self.cell.into(),
                    service: service_of(self.service)?,
                    value: self.dialled,
                },
                EREC_REQUEST_DISPATCHER => Input::Number {
                    calling: Some(bytes(self.calling).ok_or(EREC_ERR_NULL)?),
                    called: bytes(self.called).ok_or(EREC_ERR_NULL)?,
                },
                EREC_REQUEST_OPERATOR => Input::Number {
                    calling: None,
                    called: bytes(self.called).ok_or(EREC_ERR_NULL)?,
                },
                _ => return Err(EREC_ERR_ARGUMENT),
            })
        }
    }
}
