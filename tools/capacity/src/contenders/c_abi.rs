//! The register, as a C host calls it. Its counters and its audit queue are on.
#![expect(unsafe_code, reason = "this is the other side of the C boundary")]

use std::{hint::black_box, mem, slice};

use erec::{Gcr, unstable::ffi::*};

use super::{Contender, Host, NOW_MS};
use crate::{Answer, Attempt};

/// What the host's own VLR says of every caller.
const GROUPS: [u32; 3] = [200, 299, 599];

type Decide = unsafe extern "C" fn(
    *mut erec_reader,
    *const erec_request,
    u64,
    *mut erec_decision,
) -> erec_status;
type Item<T> = unsafe extern "C" fn(*const erec_area, usize, *mut T) -> erec_status;

/// The library's functions, behind pointers as the dynamic linker leaves them.
struct Library {
    resolve: Decide,
    setup: Decide,
    area_get: unsafe extern "C" fn(*const erec_area, *mut erec_area_info) -> erec_status,
    area_bsc: Item<erec_bsc>,
    area_dispatcher: Item<erec_peer>,
    reply: unsafe extern "C" fn(*const erec_decision, *mut u8, usize, *mut usize) -> erec_status,
    release: unsafe extern "C" fn(*mut erec_reader, u64) -> erec_status,
}

/// C's `{ .size = sizeof it }`.
macro_rules! blank {
    ($type:ty) => {{
        // SAFETY: the ABI's structs are integers and pointers, for which zeros are valid.
        let mut it: $type = unsafe { mem::zeroed() };
        it.size = size_of::<$type>() as u32;
        it
    }};
}

#[inline(always)]
fn must(status: erec_status) {
    assert!(status == EREC_OK, "the register gave status {status}");
}

/// A host with a reader of its own.
pub struct CAbi {
    library: Library,
    reader: erec_reader,
    host_vlr: bool,
    gcr: Gcr,
}

impl CAbi {
    /// Leaves it to the register's VLR to know the caller.
    pub fn new(gcr: &Gcr) -> Self {
        Self {
            library: black_box(Library {
                resolve: erec_resolve,
                setup: erec_setup,
                area_get: erec_area_get,
                area_bsc: erec_area_bsc,
                area_dispatcher: erec_area_dispatcher,
                reply: erec_reply,
                release: erec_release,
            }),
            reader: gcr.reader().into(),
            host_vlr: false,
            gcr: gcr.clone(),
        }
    }

    /// Passes the caller's IMSI and groups, as from a VLR of its own.
    pub fn with_host_vlr(gcr: &Gcr) -> Self {
        Self {
            host_vlr: true,
            ..Self::new(gcr)
        }
    }

    #[inline(always)]
    fn ask(&mut self, function: Decide, attempt: &Attempt, decision: &mut erec_decision) -> Answer {
        let mut request = blank!(erec_request);
        request.cell = Some(attempt.cell).into();
        (request.message, request.message_len) = (attempt.message.as_ptr(), attempt.message.len());
        if self.host_vlr {
            request.imsi = attempt.imsi.as_ptr().cast();
            (request.groups, request.group_count) = (const { &GROUPS }.as_ptr(), GROUPS.len());
        }
        // SAFETY: all that the request points to outlives the call, and the IMSI ends in a NUL.
        must(unsafe { function(&mut self.reader, &request, NOW_MS, decision) });
        match decision.outcome {
            EREC_ACCEPTED => Answer(decision.reference),
            _ => Answer::REFUSED,
        }
    }

    /// # Safety
    /// `area` is that of this reader's latest decision.
    #[inline(always)]
    unsafe fn read_area(&self, area: *const erec_area, host: &mut impl Host) {
        let mut info = blank!(erec_area_info);
        let (mut bsc, mut peer) = (blank!(erec_bsc), blank!(erec_peer));
        // SAFETY: the area and the cells that it lends last until the reader is next used.
        unsafe {
            must((self.library.area_get)(area, &mut info));
            for index in 0..info.bsc_count {
                must((self.library.area_bsc)(area, index, &mut bsc));
                host.bsc(slice::from_raw_parts(bsc.cells, bsc.cell_count as usize));
            }
            for index in 0..info.dispatcher_count {
                must((self.library.area_dispatcher)(area, index, &mut peer));
                let number = &peer.number;
                host.dispatcher(slice::from_raw_parts(number.as_ptr().cast(), number.len()));
            }
        }
    }
}

impl Contender for CAbi {
    #[inline(always)]
    fn decide(&mut self, attempt: &Attempt) -> Answer {
        self.ask(self.library.resolve, attempt, &mut blank!(erec_decision))
    }

    #[inline(always)]
    fn call(&mut self, attempt: &Attempt, host: &mut impl Host) -> Answer {
        let mut decision = blank!(erec_decision);
        let answer = self.ask(self.library.setup, attempt, &mut decision);
        if answer != Answer::REFUSED {
            // SAFETY: an accepted decision has an area.
            unsafe { self.read_area(decision.area, host) };
        }
        let (mut reply, mut len) = ([0; EREC_REPLY_SIZE], 0);
        // SAFETY: the buffer has the size given.
        must(unsafe { (self.library.reply)(&decision, reply.as_mut_ptr(), reply.len(), &mut len) });
        host.reply(&reply[..len]);
        // SAFETY: the reader is borrowed for the call.
        must(unsafe { (self.library.release)(&mut self.reader, decision.call) });
        answer
    }

    fn tidy(&mut self) {
        // A few at a time, as a host with a buffer on its stack would.
        while !self.gcr.drain_audit(32).is_empty() {}
    }
}
