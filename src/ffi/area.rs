//! Reading an area.

use std::{
    ffi::c_char,
    hint::cold_path,
    mem::{MaybeUninit, offset_of},
    ptr,
    sync::Arc,
};

use super::{EREC_NONE, EREC_NUMBER_SIZE, boundary::*, erec_cell, status::*};
use crate::{
    area::{Area, BscText, Number, Text},
    ids::{CellId, Priority, Sector},
};

/// The attributes of one group call reference, as this MSC sees them and after
/// the operator's rules. It never changes, and all pointers taken from it last
/// as long as it does.
pub struct erec_area {
    _opaque: (),
}

const _: () = assert!(size_of::<CellId>() == size_of::<erec_cell>());

/// An area's attributes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_area_info {
    /// `sizeof(erec_area_info)`, set by the host.
    pub size: u32,
    /// `EREC_VGCS` or `EREC_VBS`.
    pub service: u8,
    /// The entry's sector, or `EREC_NONE` for a plain entry.
    pub sector: u8,
    /// As in `erec_decision`.
    pub priority: u8,
    /// As in `erec_decision`.
    pub reference_digits: u8,
    /// The group call reference.
    pub reference: u32,
    /// The group.
    pub group: u32,
    /// Seconds of silence after which the anchor should end the call. With 0 the
    /// datafill does not say, and the host's own default holds.
    pub no_activity_s: u32,
    /// The entry's line in `file`.
    pub line: u32,
    /// The datafill file that has the entry.
    pub file: *const c_char,
    /// The calling number to present to dispatchers, and from a relay to the anchor.
    pub number: [c_char; EREC_NUMBER_SIZE],
    /// The anchor MSC's name; NULL if this MSC is the anchor.
    pub anchor: *const c_char,
    /// Its address, or empty.
    pub anchor_address: [c_char; EREC_NUMBER_SIZE],
    /// The FRMCS group to which a rule links the call, or NULL.
    pub frmcs_group: *const c_char,
    /// Every cell that hears the call, on whichever MSC.
    pub cells: *const erec_cell,
    /// How many.
    pub cell_count: usize,
    /// How many items `erec_area_bsc` has.
    pub bsc_count: usize,
    /// How many items `erec_area_dispatcher` has.
    pub dispatcher_count: usize,
    /// How many items `erec_area_relay` has.
    pub relay_count: usize,
    /// How many items `erec_area_rule` has.
    pub rule_count: usize,
}

/// The cells of an area that one of this MSC's base station controllers has.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_bsc {
    /// `sizeof(erec_bsc)`, set by the host.
    pub size: u32,
    /// How many `cells`.
    pub cell_count: u32,
    /// Its cells.
    pub cells: *const erec_cell,
    /// Its name; NULL for the cells that name no BSC.
    pub name: *const c_char,
    /// Its address as a `[[bsc]]` has it, such as a point code, or empty.
    pub address: *const c_char,
}

/// A dispatcher, or another MSC.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_peer {
    /// `sizeof(erec_peer)`, set by the host.
    pub size: u32,
    /// Its number as this MSC dials it, or empty.
    pub number: [c_char; EREC_NUMBER_SIZE],
    /// Its name in the datafill.
    pub name: *const c_char,
}

/// An operator's rule that acted on a call.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_rule {
    /// `sizeof(erec_rule)`, set by the host.
    pub size: u32,
    /// Its line in `file`.
    pub line: u32,
    /// The datafill file that has it.
    pub file: *const c_char,
    /// Its name.
    pub name: *const c_char,
}

// SAFETY: integers and pointers, the last as wide as any.
unsafe impl Growable for erec_area_info {}
// SAFETY: as above.
unsafe impl Growable for erec_bsc {
    const FIRST_SIZE: usize = offset_of!(Self, address);
}
// SAFETY: as above.
unsafe impl Growable for erec_peer {}
// SAFETY: as above.
unsafe impl Growable for erec_rule {}

#[inline(always)]
fn text_or_null(text: Option<&Text>) -> *const c_char {
    text.map_or(ptr::null(), Text::as_ptr)
}

/// The body of an exported function that fills `out` from an area. `again` is that function.
///
/// # Safety
/// The contract.
#[inline(always)]
unsafe fn describe<T: Growable>(
    area: *const erec_area,
    out: *mut T,
    again: impl FnOnce(*mut T) -> erec_status,
    fill: impl FnOnce(&Area, &mut MaybeUninit<T>) -> Option<()>,
) -> erec_status {
    #[cold]
    #[inline(never)]
    unsafe fn resized<T: Growable, F: FnOnce(*mut T) -> erec_status>(
        out: *mut T,
        again: F,
    ) -> erec_status {
        // SAFETY: passed on to the caller.
        contain(|| unsafe { write(out, |whole| result(again(whole))) })
    }

    // SAFETY: the contract; an `erec_area` pointer is one to an `Area`.
    unsafe {
        if !is_whole(out) {
            return resized(out, again);
        }
        contain(
            #[inline(always)]
            || {
                let found = fill(shared(area.cast::<Area>())?, output(out)?);
                require(found.is_some(), EREC_ERR_NOT_FOUND)
            },
        )
    }
}

/// An area's attributes.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_area_get(
    area: *const erec_area,
    out: *mut erec_area_info,
) -> erec_status {
    #[inline(always)]
    fn fill(area: &Area, out: &mut MaybeUninit<erec_area_info>) -> Option<()> {
        let info = out.write(erec_area_info::blank());
        info.service = area.service as u8;
        info.sector = area.sector.map_or(EREC_NONE, Sector::get);
        info.priority = area.priority.map_or(0, Priority::code);
        info.reference_digits = area.reference.digits() as u8;
        info.reference = area.reference.value();
        info.group = area.group.get();
        info.no_activity_s = area.no_activity_s;
        info.line = area.source.line;
        info.file = area.source.file.as_ptr();
        info.cells = area.coverage.all_cells().as_ptr().cast();
        info.cell_count = area.coverage.listed as usize;
        info.bsc_count = area.coverage.bscs as usize;
        info.dispatcher_count = area.dispatchers().len();
        *info.number.first_chunk_mut()? = area.number;
        if area.routing.is_some() {
            cold_path();
            info.relay_count = area.relays().len();
            if let Some(anchor) = area.anchor() {
                info.anchor = anchor.name.as_ptr();
                info.anchor_address = number_text(anchor.address.as_ref());
            }
        }
        if let Some(effects) = &area.effects {
            info.rule_count = effects.rules.len();
            info.frmcs_group = text_or_null(effects.frmcs_group.as_ref());
        }
        Some(())
    }
    // SAFETY: the contract.
    unsafe { describe(area, out, move |out| erec_area_get(area, out), fill) }
}

/// The cells that this MSC must set up, one BSC for each `index` from 0.
/// `EREC_ERR_NOT_FOUND` past the last.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_area_bsc(
    area: *const erec_area,
    index: usize,
    out: *mut erec_bsc,
) -> erec_status {
    let item = |area: &Area| {
        let cells = area.coverage.all_cells().as_ptr();
        area.coverage.part(index).map(|part| {
            let (name, address) = BscText::pointers(part.bsc.as_ref());
            erec_bsc {
                size: erec_bsc::SIZE,
                cell_count: part.len,
                cells: cells.wrapping_add(part.start as usize).cast(),
                name,
                address,
            }
        })
    };
    // SAFETY: the contract.
    unsafe {
        describe(
            area,
            out,
            move |out| erec_area_bsc(area, index, out),
            |area, out| item(area).map(|item| _ = out.write(item)),
        )
    }
}

/// The dispatchers whom the anchor MSC calls at set-up, one for each `index` from
/// 0. `EREC_ERR_NOT_FOUND` past the last.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_area_dispatcher(
    area: *const erec_area,
    index: usize,
    out: *mut erec_peer,
) -> erec_status {
    let item = |area: &Area| {
        area.dispatchers()
            .get(index)
            .map(|one| peer(&one.name, Some(&one.number)))
    };
    // SAFETY: the contract.
    unsafe {
        describe(
            area,
            out,
            move |out| erec_area_dispatcher(area, index, out),
            |area, out| item(area).map(|item| _ = out.write(item)),
        )
    }
}

/// The relay MSCs that this MSC must prepare, one for each `index` from 0.
/// `EREC_ERR_NOT_FOUND` past the last.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_area_relay(
    area: *const erec_area,
    index: usize,
    out: *mut erec_peer,
) -> erec_status {
    let item = |area: &Area| {
        area.relays()
            .get(index)
            .map(|relay| peer(&relay.name, relay.address.as_ref()))
    };
    // SAFETY: the contract.
    unsafe {
        describe(
            area,
            out,
            move |out| erec_area_relay(area, index, out),
            |area, out| item(area).map(|item| _ = out.write(item)),
        )
    }
}

#[inline(always)]
pub(super) fn number_text(number: Option<&Number>) -> [c_char; EREC_NUMBER_SIZE] {
    number.map_or([0; EREC_NUMBER_SIZE], |number| number.text)
}

#[inline(always)]
fn peer(name: &Text, number: Option<&Number>) -> erec_peer {
    erec_peer {
        size: erec_peer::SIZE,
        number: number_text(number),
        name: name.as_ptr(),
    }
}

/// The rules that acted, one for each `index` from 0. `EREC_ERR_NOT_FOUND` past the last.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_area_rule(
    area: *const erec_area,
    index: usize,
    out: *mut erec_rule,
) -> erec_status {
    let item = |area: &Area| {
        area.rules().get(index).map(|rule| erec_rule {
            size: erec_rule::SIZE,
            line: rule.source.line,
            file: rule.source.file.as_ptr(),
            name: rule.name.as_ptr(),
        })
    };
    // SAFETY: the contract.
    unsafe {
        describe(
            area,
            out,
            move |out| erec_area_rule(area, index, out),
            |area, out| item(area).map(|item| _ = out.write(item)),
        )
    }
}

/// Keeps an area valid, across reloads and `erec_close`, until `erec_area_drop`.
/// Holds are counted.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_area_hold(area: *const erec_area) -> erec_status {
    contain(|| {
        require(!area.is_null(), EREC_ERR_NULL)?;
        // SAFETY: by the contract it is still valid, and it came from `Arc::as_ptr`.
        unsafe { Arc::increment_strong_count(area.cast::<Area>()) };
        Ok(())
    })
}

/// Gives up one hold. While the register is open this frees nothing. NULL is ignored.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_area_drop(area: *const erec_area) {
    contain(|| {
        require(!area.is_null(), EREC_ERR_NULL)?;
        // SAFETY: by the contract the host has a hold from `erec_area_hold`.
        unsafe { Arc::decrement_strong_count(area.cast::<Area>()) };
        Ok(())
    });
}
