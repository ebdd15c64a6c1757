//! Statuses and the ABI's version.

use std::ffi::{CStr, c_char};

/// The version of this header. It rises when something is added; a program
/// built with one version runs with every library of that version or later.
pub const EREC_ABI_VERSION: u32 = 2;

/// `EREC_OK`, or an `EREC_ERR_*`. Later versions may add errors.
pub type erec_status = i32;

/// Done. A call that is refused is an answer, not an error: see `erec_decision`.
pub const EREC_OK: erec_status = 0;
/// A pointer that is needed is NULL.
pub const EREC_ERR_NULL: erec_status = 1;
/// A value or a length is out of range.
pub const EREC_ERR_ARGUMENT: erec_status = 2;
/// A struct's `size` is not set, or it uses a field that this library lacks.
pub const EREC_ERR_SIZE: erec_status = 3;
/// A buffer is too small.
pub const EREC_ERR_BUFFER: erec_status = 4;
/// The datafill is missing, unreadable or past a limit.
pub const EREC_ERR_UNREADABLE: erec_status = 5;
/// The datafill has errors.
pub const EREC_ERR_DATAFILL: erec_status = 6;
/// The new datafill would harm an emergency call, has lost its seal, is another MSC's,
/// must wait for a running call to end, or ended the process when it was last loaded.
pub const EREC_ERR_GUARD: erec_status = 7;
/// There is no such subscriber, call or item.
pub const EREC_ERR_NOT_FOUND: erec_status = 8;
/// The operating system refused a thread or a pipe, or to lock memory.
pub const EREC_ERR_SYSTEM: erec_status = 9;
/// A fault in the library was contained. Please report it.
pub const EREC_ERR_INTERNAL: erec_status = 10;
/// The bytes are no GCC or BCC message that can be read.
pub const EREC_ERR_MESSAGE: erec_status = 11;

/// The `EREC_ABI_VERSION` of the library that is loaded.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn erec_abi_version() -> u32 {
    EREC_ABI_VERSION
}

/// The release of the library that is loaded, such as "1.2.0", as static text.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn erec_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// What a status means, as static text. Never NULL.
///
/// Threads: any.
#[unsafe(no_mangle)]
pub extern "C" fn erec_status_text(status: erec_status) -> *const c_char {
    status_text(status).as_ptr()
}

pub(super) fn status_text(status: erec_status) -> &'static CStr {
    match status {
        EREC_OK => c"ok",
        EREC_ERR_NULL => c"a pointer that is needed is NULL",
        EREC_ERR_ARGUMENT => c"a value or length is out of range",
        EREC_ERR_SIZE => c"a struct's size is not set, or it uses a field this library lacks",
        EREC_ERR_BUFFER => c"the buffer is too small",
        EREC_ERR_UNREADABLE => c"the datafill cannot be read",
        EREC_ERR_DATAFILL => c"the datafill has errors",
        EREC_ERR_GUARD => c"the reload guard refuses the datafill",
        EREC_ERR_NOT_FOUND => c"not found",
        EREC_ERR_SYSTEM => c"the operating system refused",
        EREC_ERR_INTERNAL => c"internal fault",
        EREC_ERR_MESSAGE => c"not a message that can be read",
        _ => c"unknown status",
    }
}
