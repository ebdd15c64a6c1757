//! The memory that a register holds, and the most that it takes while it loads.
//!
//! `-- held`, `-- peak` or `-- awkward` runs one part.

mod held;
mod inputs;
mod peak;

use std::env;

use erec_capacity::synthetic::Size;

fn main() {
    if peak::serve_as_child() {
        return;
    }
    let parts: Vec<_> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|word| word == part);
    if wanted("held") {
        held::print();
    }
    if wanted("peak") {
        peak::print("National", &inputs::networks(Size::NATIONAL));
        peak::print("Ten times", &inputs::networks(Size::TEN_TIMES));
    }
    if wanted("awkward") {
        peak::print("Awkward input", &inputs::awkward());
    }
}
