//! Figures from the files in /proc.

use std::fs;

/// The value in the first `name: value` line of a file.
pub(super) fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let (_, value) = fields.find(|(key, _)| key.trim() == name)?;
    Some(value.trim().into())
}

/// A field such as `MemTotal: 16 kB`, in bytes.
pub(super) fn kilobytes(file: &str, name: &str) -> Option<u64> {
    let count: u64 = field(file, name)?.strip_suffix(" kB")?.parse().ok()?;
    Some(count * 1024)
}
