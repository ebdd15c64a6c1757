//! Crossing the boundary: each way of reading or writing the host's memory, once.

use std::{
    ffi::{CStr, c_char},
    fmt::{self, Write},
    hint::cold_path,
    mem::MaybeUninit,
    panic::{AssertUnwindSafe, catch_unwind},
    ptr, slice,
};

use super::status::*;

pub(super) type Result<T> = std::result::Result<T, erec_status>;

/// No struct will grow past this, so a larger `size` is a mistake.
const MAX_STRUCT: usize = 1024;
/// The `size` itself is never copied.
const SKIP: usize = size_of::<u32>();

/// Runs an exported function's body. No panic reaches the host.
#[inline(always)]
pub(super) fn contain(body: impl FnOnce() -> Result<()>) -> erec_status {
    let status = AssertUnwindSafe(
        #[inline(always)]
        || body().err().unwrap_or(EREC_OK),
    );
    catch_unwind(status).unwrap_or(EREC_ERR_INTERNAL)
}

#[inline(always)]
pub(super) fn require(holds: bool, otherwise: erec_status) -> Result<()> {
    if holds {
        return Ok(());
    }
    cold_path();
    Err(otherwise)
}

/// # Safety
/// `pointer` is null, or valid for `'a`.
#[inline(always)]
pub(super) unsafe fn shared<'a, T>(pointer: *const T) -> Result<&'a T> {
    // SAFETY: passed on to the caller.
    unsafe { pointer.as_ref() }.ok_or(EREC_ERR_NULL)
}

/// # Safety
/// `pointer` is null, or writable for `'a` and not otherwise in use.
#[inline(always)]
pub(super) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: passed on to the caller; what it holds is never read.
    unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() }.ok_or(EREC_ERR_NULL)
}

/// # Safety
/// `handle` is null, or came from `Box::into_raw` and is not used again.
pub(super) unsafe fn free<T>(handle: *mut T) {
    contain(|| {
        require(!handle.is_null(), EREC_ERR_NULL)?;
        // SAFETY: not null; the rest is passed on to the caller.
        drop(unsafe { Box::from_raw(handle) });
        Ok(())
    });
}

/// An empty list may be null.
///
/// # Safety
/// `items` is null, or points to `len` items for `'a`.
#[inline(always)]
pub(super) unsafe fn list<'a, T>(items: *const T, len: usize, most: usize) -> Result<&'a [T]> {
    require(len <= most, EREC_ERR_ARGUMENT)?;
    if items.is_null() {
        return require(len == 0, EREC_ERR_NULL).map(|()| &[] as &[T]);
    }
    // SAFETY: not null, and of a bounded length; the rest is passed on to the caller.
    Ok(unsafe { slice::from_raw_parts(items, len) })
}

/// # Safety
/// `text` is null, or ends in a NUL and lasts for `'a`.
pub(super) unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: not null; the rest is passed on to the caller.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// The bytes of a C string, one by one, so that it need not be measured first.
///
/// # Safety
/// `text` ends in a NUL, and lasts as long as the iterator.
#[inline(always)]
pub(super) unsafe fn characters(mut text: *const c_char) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        // SAFETY: passed on to the caller; `text` never moves past the NUL.
        unsafe {
            let byte = Some(*text.cast::<u8>()).filter(|&byte| byte != 0)?;
            text = text.add(1);
            Some(byte)
        }
    })
}

pub(super) fn parse<T: std::str::FromStr>(text: &[u8]) -> Result<T> {
    str::from_utf8(text)
        .ok()
        .and_then(|text| text.parse().ok())
        .ok_or(EREC_ERR_ARGUMENT)
}

/// A struct that starts with a `uint32_t size`, so that it can grow.
///
/// # Safety
/// It is `repr(C)`, has no padding at its end, and any bytes are a valid value.
pub(super) unsafe trait Growable: Copy {
    /// Its size in ABI version 1, which never changes. A struct that grows must state it.
    const FIRST_SIZE: usize = size_of::<Self>();
    const SIZE: u32 = size_of::<Self>() as u32;

    /// All fields at their default, and the `size` of this version.
    #[inline(always)]
    fn blank() -> Self {
        let mut value = MaybeUninit::<Self>::zeroed();
        // SAFETY: by this trait's terms zeros are a value, and `size` comes first.
        unsafe {
            value.as_mut_ptr().cast::<u32>().write(Self::SIZE);
            value.assume_init()
        }
    }
}

/// # Safety
/// `pointer` is null, or points to a struct whose `size` is set.
#[inline(always)]
unsafe fn size<T: Growable>(pointer: *const T) -> Result<usize> {
    // SAFETY: passed on to the caller.
    let size = *unsafe { shared(pointer.cast::<u32>()) }? as usize;
    // No version ends inside a field.
    let whole = size >= size_of::<T>() || size.is_multiple_of(align_of::<T>());
    let known = (T::FIRST_SIZE..=MAX_STRUCT).contains(&size);
    require(known && whole, EREC_ERR_SIZE).map(|()| size)
}

/// Whether a host's struct is of this version, and so can be used where it lies. A function on
/// the call path goes round by [`read`] and [`write`] for any other.
///
/// # Safety
/// `pointer` is null, or points to a struct whose `size` is set.
#[inline(always)]
pub(super) unsafe fn is_whole<T: Growable>(pointer: *const T) -> bool {
    // SAFETY: passed on to the caller.
    unsafe { pointer.cast::<u32>().as_ref() == Some(&T::SIZE) }
}

/// Copies a host's struct. Fields that it lacks are zero, and fields that we
/// lack must be.
///
/// # Safety
/// `pointer` is null, or points to as many bytes as its `size` says.
pub(super) unsafe fn read<T: Growable>(pointer: *const T) -> Result<T> {
    // SAFETY: passed on to the caller. The copy is within both structs, and the
    // surplus within the host's.
    unsafe {
        let (size, from) = (size(pointer)?, pointer.cast::<u8>());
        let known = size.min(size_of::<T>());
        let surplus = slice::from_raw_parts(from.add(known), size - known);
        require(surplus.iter().all(|&byte| byte == 0), EREC_ERR_SIZE)?;
        let mut value = T::blank();
        let to = (&raw mut value).cast::<u8>();
        ptr::copy_nonoverlapping(from.add(SKIP), to.add(SKIP), known - SKIP);
        Ok(value)
    }
}

/// Checks a host's struct, lets `fill` fill one of this version, and gives the host as much as it
/// has room for. Fields that we lack are zeroed, and its `size` stays. On an error nothing is written.
///
/// # Safety
/// `pointer` is null, or writable for as many bytes as its `size` says.
pub(super) unsafe fn write<T: Growable>(
    pointer: *mut T,
    fill: impl FnOnce(&mut T) -> Result<()>,
) -> Result<()> {
    // SAFETY: passed on to the caller.
    let (size, mut value) = (unsafe { size(pointer) }?, T::blank());
    fill(&mut value)?;
    let (from, to) = ((&raw const value).cast::<u8>(), pointer.cast::<u8>());
    let known = size.min(size_of::<T>());
    // SAFETY: `size` covers the first field, and that many bytes were promised.
    unsafe {
        ptr::copy_nonoverlapping(from.add(SKIP), to.add(SKIP), known - SKIP);
        to.add(known).write_bytes(0, size - known);
    }
    Ok(())
}

/// An exported function's status, for one that calls another.
pub(super) fn result(status: erec_status) -> Result<()> {
    require(status == EREC_OK, status)
}

/// A host's buffer. It may be null if its capacity is 0.
pub(super) struct Buffer<'a>(&'a mut [MaybeUninit<u8>]);

impl Buffer<'_> {
    /// # Safety
    /// `start` is null, or writable for `capacity` bytes while this lives.
    #[inline(always)]
    pub(super) unsafe fn new<Byte>(start: *mut Byte, capacity: usize) -> Result<Self> {
        require(isize::try_from(capacity).is_ok(), EREC_ERR_ARGUMENT)?;
        if start.is_null() {
            return require(capacity == 0, EREC_ERR_NULL).map(|()| Self(&mut []));
        }
        // SAFETY: not null; the rest is passed on to the caller.
        Ok(Self(unsafe {
            slice::from_raw_parts_mut(start.cast(), capacity)
        }))
    }

    /// All of `bytes`, or nothing.
    #[inline(always)]
    pub(super) fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let room = self.0.split_off_mut(..bytes.len()).ok_or(EREC_ERR_BUFFER)?;
        room.write_copy_of_slice(bytes);
        Ok(())
    }

    /// All of `text` and a NUL; `needed` gets their length either way.
    pub(super) fn put_text(mut self, text: &str, needed: &mut MaybeUninit<usize>) -> Result<()> {
        require(
            *needed.write(text.len() + 1) <= self.0.len(),
            EREC_ERR_BUFFER,
        )?;
        self.put(text.as_bytes())?;
        self.put(&[0])
    }

    /// As much of `message` as fits, and a NUL.
    pub(super) fn put_message(mut self, message: &str) {
        let fits = message.floor_char_boundary(self.0.len().saturating_sub(1));
        _ = self.put(message.as_bytes().get(..fits).unwrap_or_default());
        _ = self.put(&[0]);
    }
}

/// A short value as a C string, without allocating.
pub(super) fn inline_text<const N: usize>(value: Option<impl fmt::Display>) -> [c_char; N] {
    struct Filler<'a>(slice::IterMut<'a, c_char>);

    impl Write for Filler<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            text.bytes()
                .zip(&mut self.0)
                .for_each(|(byte, place)| *place = byte as c_char);
            Ok(())
        }
    }

    let mut text = [0; N];
    if let (Some(value), Some((_nul, room))) = (value, text.split_last_mut()) {
        _ = write!(Filler(room.iter_mut()), "{value}");
    }
    text
}

#[cfg(test)]
#[allow(clippy::unwrap_used, clippy::panic)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(contain(|| panic!("on purpose")), EREC_ERR_INTERNAL);
    }

    /// As if version 2 had added `later`.
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(C)]
    struct Grown {
        size: u32,
        first: u32,
        later: u32,
    }

    // SAFETY: three integers.
    unsafe impl Growable for Grown {
        const FIRST_SIZE: usize = 8;
    }

    #[test]
    fn an_older_caller_is_read_and_written_only_as_far_as_its_size() {
        let mut old = Grown {
            size: 8,
            first: 1,
            later: 99,
        };
        // SAFETY: `old` is longer than it says.
        unsafe {
            assert_eq!(
                read(&raw const old),
                Ok(Grown {
                    size: 12,
                    first: 1,
                    later: 0
                })
            );
            let new = Grown {
                size: 12,
                first: 2,
                later: 3,
            };
            let fill = |whole: &mut _| {
                *whole = new;
                Ok(())
            };
            write(&raw mut old, fill).unwrap();
        }
        assert_eq!(
            old,
            Grown {
                size: 8,
                first: 2,
                later: 99
            }
        );
    }
}
