//! The process's own limits.

use std::fs;

/// The soft limit that Linux lists under `name`, such as "Max file size", if there is one.
pub(crate) fn limit(name: &str) -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let (_, rest) = limits.split_once(name)?;
    rest.split_whitespace().next()?.parse().ok()
}
