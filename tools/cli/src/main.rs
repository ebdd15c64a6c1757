//! The `erec` command line.

fn main() {}
