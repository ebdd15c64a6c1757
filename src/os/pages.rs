//! Keeps memory in RAM.

use std::{fs, io, ops::Range, ptr, sync::Arc};

use rustc_hash::FxHashSet;

/// Ranges of whole pages, to be locked.
pub(crate) struct Pages {
    size: usize,
    ranges: FxHashSet<Range<usize>>,
}

impl Pages {
    pub(crate) fn new() -> Self {
        // SAFETY: it takes no pointer.
        let size = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
        Self {
            size: size.try_into().unwrap_or(4096),
            ranges: FxHashSet::default(),
        }
    }

    pub(crate) fn add<T: ?Sized>(&mut self, value: &T) -> &mut Self {
        let start = ptr::from_ref(value).addr();
        self.add_range(start..start + size_of_val(value))
    }

    /// The value, and the two counts before it.
    pub(crate) fn add_shared<T: ?Sized>(&mut self, value: &Arc<T>) -> &mut Self {
        let start = Arc::as_ptr(value).addr();
        let counts = size_of::<[usize; 2]>().next_multiple_of(align_of_val(&**value));
        self.add_range(start - counts..start + size_of_val(&**value))
    }

    /// The mapping that holds this library's code, where the system lists mappings.
    pub(crate) fn add_code(&mut self) -> &mut Self {
        let here = Self::add_code as *const () as usize;
        let range = |line: &str| {
            let (start, end) = line.split(' ').next()?.split_once('-')?;
            Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
        };
        let maps = fs::read_to_string("/proc/self/maps").unwrap_or_default();
        let code = maps
            .lines()
            .filter_map(range)
            .find(|range| range.contains(&here));
        self.add_range(code.unwrap_or_default())
    }

    fn add_range(&mut self, bytes: Range<usize>) -> &mut Self {
        if !bytes.is_empty() {
            let start = bytes.start - bytes.start % self.size;
            self.ranges
                .insert(start..bytes.end.next_multiple_of(self.size));
        }
        self
    }

    /// Faults the pages in, and locks them. They are never unlocked: locks do not nest, and a
    /// page may also hold something that the host has locked. Unmapping a page unlocks it.
    pub(crate) fn lock(&self) -> io::Result<()> {
        let mut sorted: Vec<_> = self.ranges.iter().cloned().collect();
        sorted.sort_unstable_by_key(|range| range.start);
        sorted.dedup_by(|next, joined| {
            let touches = next.start <= joined.end;
            if touches {
                joined.end = joined.end.max(next.end);
            }
            touches
        });
        for range in &sorted {
            // SAFETY: it changes no byte, and fails on an address that is not mapped.
            if unsafe { libc::mlock(ptr::without_provenance(range.start), range.len()) } != 0 {
                let cause = io::Error::last_os_error();
                let kib = sorted.iter().map(Range::len).sum::<usize>() / 1024;
                let message = format!(
                    "the system refuses to lock {kib} KiB of tables in memory: {cause}; raise the \
                     limit on locked memory (ulimit -l, or LimitMEMLOCK), or grant CAP_IPC_LOCK"
                );
                return Err(io::Error::new(cause.kind(), message));
            }
        }
        Ok(())
    }
}
