//! What a C host is answered.

use std::{
    ffi::{CStr, c_char},
    hint::cold_path,
    mem::{MaybeUninit, offset_of},
    ptr,
    sync::Arc,
};

use super::{boundary::*, erec_area, erec_cell, request::service_of, status::*};
use crate::{
    area::Area,
    decide::{Decision, NONE, reply},
    ids::{Caller, Party, Priority},
    outcome::Reason,
    wire::{CallField, Cause, Transaction},
};

/// Outcome: do as asked.
pub const EREC_ACCEPTED: u8 = 1;
/// Outcome: the call is on-going; connect this dispatcher to it.
pub const EREC_JOINED: u8 = 2;
/// Outcome: do not; see `reason` and `cause`.
pub const EREC_REFUSED: u8 = 3;

/// Reason: the message or number cannot be read, or is not one for this operation.
pub const EREC_REASON_MALFORMED: u8 = 1;
/// Reason: the VLR does not know the caller.
pub const EREC_REASON_UNKNOWN_SUBSCRIBER: u8 = 2;
/// Reason: the caller is not in the group.
pub const EREC_REASON_NOT_SUBSCRIBED: u8 = 3;
/// Reason: the datafill does not have the cell.
pub const EREC_REASON_UNKNOWN_CELL: u8 = 4;
/// Reason: there is no such entry, or no such call to end.
pub const EREC_REASON_NO_ENTRY: u8 = 5;
/// Reason: the caller may not start or end this call.
pub const EREC_REASON_NOT_AUTHORIZED: u8 = 6;
/// Reason: an operator's rule bars the call.
pub const EREC_REASON_BARRED: u8 = 7;
/// Reason: the call is already on-going, and the mobile should join it.
pub const EREC_REASON_ONGOING: u8 = 8;
/// Reason: the reference of an emergency call is held by a call that the mobile's cell
/// does not hear, and no other entry can serve. Add what `erec_lacks` names to that
/// call; the mobile tries again.
pub const EREC_REASON_UNHEARD: u8 = 9;

/// Step: the entry of the sector dialled.
pub const EREC_MATCHED_SECTOR: u8 = 1;
/// Step: the entry of sector 0.
pub const EREC_MATCHED_DEFAULT: u8 = 2;
/// Step: the plain entry.
pub const EREC_MATCHED_PLAIN: u8 = 3;

/// Operation: `erec_resolve`.
pub const EREC_OPERATION_RESOLVE: u8 = 0;
/// Operation: `erec_setup`.
pub const EREC_OPERATION_SETUP: u8 = 1;
/// Operation: `erec_prepare`.
pub const EREC_OPERATION_PREPARE: u8 = 2;
/// Operation: `erec_terminate`.
pub const EREC_OPERATION_TERMINATE: u8 = 3;
/// Operation: `erec_dtmf`, to mute the talker's downlink.
pub const EREC_OPERATION_MUTE: u8 = 4;
/// Operation: `erec_dtmf`, to let the talker hear the dispatchers.
pub const EREC_OPERATION_UNMUTE: u8 = 5;

/// Flaw: the OTDI is cut short.
pub const EREC_FLAW_OTDI_CUT: u16 = 0x01;
/// Flaw: the OTDI is too large for its 12 digits.
pub const EREC_FLAW_OTDI_OVERSIZED: u16 = 0x02;
/// Flaw: the priority has the reserved code 0.
pub const EREC_FLAW_RESERVED_PRIORITY: u16 = 0x04;
/// Flaw: the talker priority has a reserved value.
pub const EREC_FLAW_RESERVED_TALKER_PRIORITY: u16 = 0x08;
/// Flaw: the transaction identifier has the reserved value 7.
pub const EREC_FLAW_RESERVED_TRANSACTION: u16 = 0x10;
/// Flaw: classmark 2 is shorter than 3 octets.
pub const EREC_FLAW_SHORT_CLASSMARK: u16 = 0x20;
/// Flaw: an optional element is cut short, or is unknown and may not be skipped.
pub const EREC_FLAW_BAD_OPTIONAL_IE: u16 = 0x40;
/// Flaw: an unknown element was skipped.
pub const EREC_FLAW_UNKNOWN_IE: u16 = 0x80;
/// Flaw: the request's `imsi` is none, and was ignored.
pub const EREC_FLAW_BAD_IMSI: u16 = 0x100;
/// Flaw: the request has more than `EREC_MAX_GROUPS` groups. All were looked at.
pub const EREC_FLAW_TOO_MANY_GROUPS: u16 = 0x200;
/// Flaw: the User-user element has tag 5, but no number under it.
pub const EREC_FLAW_BAD_FUNCTIONAL_NUMBER: u16 = 0x400;

/// Stands for "none" in a field where 0 has a meaning.
pub const EREC_NONE: u8 = 0xFF;
/// Room for any reply.
pub const EREC_REPLY_SIZE: usize = 32;
/// Room for any number or identity as text, with its NUL.
pub const EREC_NUMBER_SIZE: usize = 24;

/// Who asked, packed; 0 if that is not known. `erec_caller_get` unpacks it.
pub type erec_caller = u64;

/// A subscriber whose IMSI is known.
pub const EREC_CALLER_IMSI: u8 = 1;
/// A subscriber known only by TMSI, which is given in hex.
pub const EREC_CALLER_TMSI: u8 = 2;
/// A dispatcher, by calling number.
pub const EREC_CALLER_DISPATCHER: u8 = 3;
/// A relay MSC, for one of its subscribers.
pub const EREC_CALLER_RELAY: u8 = 4;
/// The host itself.
pub const EREC_CALLER_OPERATOR: u8 = 5;

/// The answer to one request, wholly from one generation of the datafill.
/// Apart from `area` and `wanted` it is plain data, to copy and keep.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_decision {
    /// `sizeof(erec_decision)`, set by the host.
    pub size: u32,
    /// `EREC_ACCEPTED`, `EREC_JOINED` or `EREC_REFUSED`.
    pub outcome: u8,
    /// An `EREC_REASON_*` if refused, else 0. Later versions may add reasons.
    pub reason: u8,
    /// The cause to send (TS 44.068 §9.4.3), or 0 where the reply is CONNECT.
    pub cause: u8,
    /// An `EREC_MATCHED_*`, or 0 if no entry was found by cell and group.
    pub matched: u8,
    /// The area: always if accepted or joined, and also if refused as barred,
    /// on-going, unheard or not authorized; else NULL. No reload disturbs it. It lasts
    /// until this reader is next used or freed, or with `erec_area_hold` for as
    /// long as the host likes.
    pub area: *const erec_area,
    /// The generation of the datafill that answered.
    pub generation: u64,
    /// The claim that this decision made or ended, for `erec_refresh` and
    /// `erec_release`; 0 if none.
    pub call: u64,
    /// The mobile's cell. After `erec_prepare`, this, `caller`,
    /// `functional_number` and `talker` describe any initial talker.
    pub cell: erec_cell,
    /// Who asked.
    pub caller: erec_caller,
    /// The functional number to show to dispatchers: the caller's, or for a
    /// dispatcher who joins, the originator's. 0 if there is none. Show it with
    /// `functional_digits`.
    pub functional_number: u64,
    /// The area's group call reference.
    pub reference: u32,
    /// The group, without the sector digit.
    pub group: u32,
    /// The reference's length with its leading zeros, for `printf("%0*u")`; 0 if no area.
    pub reference_digits: u8,
    /// The sector digit dialled, or 0.
    pub sector: u8,
    /// `EREC_VGCS` or `EREC_VBS`.
    pub service: u8,
    /// The call's eMLPP level as TS 44.068 codes it: 1 to 5 for levels 4 to 0,
    /// 6 for B, 7 for A; 0 for none.
    pub priority: u8,
    /// The high half of the message's first octet, or `EREC_NONE` if there was no message.
    pub transaction: u8,
    /// The talker priority asked for (0 normal, 1 privileged, 2 emergency), or `EREC_NONE`.
    pub talker: u8,
    /// The `EREC_OPERATION_*` that this answers.
    pub operation: u8,
    /// 1 if a rule let through an emergency call that the VLR would refuse.
    pub admitted: u8,
    /// `EREC_FLAW_*`: what was wrong with the message and did not stop the decision.
    pub flaws: u64,
    /// If joined, muting, unmuting, or refused as on-going or unheard, the `call` that
    /// holds the reference; else 0. If the host has no such call, its release was lost:
    /// release it, and ask again.
    pub holder: u64,
    /// The area of this caller's own entry, where `area` is that of the `holder`, or of
    /// another entry that serves because his own reference is taken; else NULL. It
    /// lasts as `area` does. See `erec_lacks`.
    pub wanted: *const erec_area,
    /// The length of `functional_number` with its leading zeros, or 0 if there is
    /// none: as an `int`, the precision for `printf("%.*llu")`. One from an OTDI always has 12.
    pub functional_digits: u64,
}

// SAFETY: integers and pointers, the last as wide as any.
unsafe impl Growable for erec_decision {
    const FIRST_SIZE: usize = offset_of!(Self, holder);
}

#[inline(always)]
fn area_or_null(area: Option<&Arc<Area>>) -> *const erec_area {
    area.map_or(ptr::null(), |area| Arc::as_ptr(area).cast())
}

/// A `Decision` is an `erec_decision`, but for the fields that [`finish`] writes.
macro_rules! same_places {
    ($($ours:ident $(.$part:ident)? => $theirs:ident),+) => {
        const _: () = assert!(
            size_of::<Decision<'_>>() == size_of::<erec_decision>()
                && align_of::<Decision<'_>>() == align_of::<erec_decision>()
                && NONE == EREC_NONE
                $(&& offset_of!(Decision<'_>, $ours $(.$part)?) == offset_of!(erec_decision, $theirs))+
        );
    };
}

same_places! {
    verdict.outcome => outcome, verdict.reason => reason, cause => cause, matched => matched,
    area => area, generation => generation, call => call, cell => cell, party => caller,
    functional_number => functional_number, reference => reference, group => group,
    reference_digits => reference_digits, digit => sector, service => service,
    priority => priority, transaction => transaction, talker => talker, operation => operation,
    admitted => admitted, flaws => flaws, holder => holder, wanted => wanted,
    functional_digits => functional_digits
}

/// Lets `decide` make a decision in `out`, and turns that into what C reads.
#[inline(always)]
pub(super) fn finish<'a>(
    out: &mut erec_decision,
    decide: impl for<'d> FnOnce(&'d mut MaybeUninit<Decision<'a>>) -> &'d mut Decision<'a>,
) {
    // SAFETY: the two have one size and alignment. `decide` can only give back what it has
    // written whole; a `Decision` has no padding, and any bytes are an `erec_decision`.
    let decision = decide(unsafe { &mut *ptr::from_mut(out).cast() });
    let (area, wanted, number) = (decision.area, decision.wanted, decision.functional_number);
    out.size = erec_decision::SIZE;
    out.area = area_or_null(area);
    out.functional_number = number.value().unwrap_or(0);
    out.functional_digits = number.len().into();
    if wanted.is_some() {
        cold_path();
        out.wanted = area_or_null(wanted);
    }
}

/// Encodes what to send the mobile, in its own transaction: CONNECT, TERMINATION
/// or TERMINATION REJECT, as layer 3. `EREC_ERR_NOT_FOUND` if the request was no
/// GCC or BCC message. `len` gets its length, also on `EREC_ERR_BUFFER`.
///
/// It does not look at `area`, so a copy of the decision serves at any later
/// time. To end a call for a reason of the host's own, set the copy's `cause`.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".text.erec_call"))]
pub unsafe extern "C" fn erec_reply(
    decision: *const erec_decision,
    buffer: *mut u8,
    buffer_size: usize,
    len: *mut usize,
) -> erec_status {
    // SAFETY: the contract.
    unsafe {
        if !is_whole(decision) {
            return reply_resized(decision, buffer, buffer_size, len);
        }
    }
    contain(
        #[inline(always)]
        || {
            // SAFETY: the contract.
            let (decision, mut buffer, len) =
                unsafe { (&*decision, Buffer::new(buffer, buffer_size)?, output(len)?) };
            let erec_decision {
                outcome,
                operation,
                transaction,
                cause,
                ..
            } = *decision;
            require(transaction != EREC_NONE, EREC_ERR_NOT_FOUND)?;
            // Whatever is not plainly accepted must not turn into a CONNECT.
            require(
                transaction < 16 && cause < 128 && (cause != 0 || outcome == EREC_ACCEPTED),
                EREC_ERR_ARGUMENT,
            )?;
            reply(
                service_of(decision.service)?,
                Transaction::from_nibble(transaction),
                (cause != 0).then_some(Cause(cause)),
                operation == EREC_OPERATION_TERMINATE && outcome != EREC_ACCEPTED,
                CallField {
                    value: decision.reference,
                    priority: Priority::from_code(decision.priority),
                },
                #[inline(always)]
                |message| {
                    let reply = message.octets::<8>().map_err(|_| EREC_ERR_ARGUMENT)?;
                    len.write(reply.len());
                    buffer.put(&reply)
                },
            )
        },
    )
}

/// # Safety
/// The contract.
#[cold]
#[inline(never)]
unsafe extern "C" fn reply_resized(
    decision: *const erec_decision,
    buffer: *mut u8,
    buffer_size: usize,
    len: *mut usize,
) -> erec_status {
    // SAFETY: the contract.
    contain(|| unsafe { result(erec_reply(&read(decision)?, buffer, buffer_size, len)) })
}

/// Unpacks a caller into an `EREC_CALLER_*` and its digits as text, for which
/// `EREC_NUMBER_SIZE` is enough. `EREC_ERR_NOT_FOUND` for an unknown caller.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_caller_get(
    caller: erec_caller,
    kind: *mut u8,
    text: *mut c_char,
    text_size: usize,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (kind, mut text) = unsafe { (output(kind)?, Buffer::new(text, text_size)?) };
        let (code, digits) = match Party(caller).caller().ok_or(EREC_ERR_NOT_FOUND)? {
            Caller::Imsi(imsi) => (EREC_CALLER_IMSI, inline_text(Some(imsi))),
            Caller::Tmsi(tmsi) => (EREC_CALLER_TMSI, inline_text(Some(tmsi))),
            Caller::Dispatcher(number) => (EREC_CALLER_DISPATCHER, inline_text(Some(number))),
            Caller::Relay => (EREC_CALLER_RELAY, [0; EREC_NUMBER_SIZE]),
            Caller::Operator => (EREC_CALLER_OPERATOR, [0; EREC_NUMBER_SIZE]),
        };
        let digits = digits.map(|digit| u8::from_ne_bytes(digit.to_ne_bytes()));
        let digits = CStr::from_bytes_until_nul(&digits).unwrap_or_default();
        text.put(digits.to_bytes_with_nul())?;
        kind.write(code);
        Ok(())
    })
}

/// An `EREC_REASON_*` as static text, such as "not_subscribed". Never NULL.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn erec_reason_name(reason: u8) -> *const c_char {
    Reason::from_code(reason)
        .map_or(c"none", Reason::c_name)
        .as_ptr()
}
