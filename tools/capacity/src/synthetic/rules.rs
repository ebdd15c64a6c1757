//! Operator rules for a grid. Each acts on a stretch of ten cells, so 1,000 of
//! them reach most cells of a national network.

use std::fmt::Write;

use fastrand::Rng;

use super::{
    Grid,
    text::{TAGS, cell_id, dispatcher, list},
};

pub(super) fn text(grid: &Grid, count: usize, rng: &mut Rng) -> String {
    let mut text = String::new();
    for number in 0..count {
        let first = rng.usize(..grid.cells);
        let cells = list((first..grid.cells).take(10).map(cell_id));
        let (tag, other) = (TAGS[rng.usize(..TAGS.len())], rng.usize(..grid.cells));
        let add = format!("add_dispatchers = [{}]", dispatcher(other));
        let (when, then) = match number % 6 {
            0 => (
                format!("groups = [200], tags = [\"{tag}\"]"),
                "bar = true".into(),
            ),
            1 => (
                "groups = [200], service = \"vgcs\"".into(),
                "priority = 2".into(),
            ),
            2 => ("groups = [299], imsi = \"roaming\"".into(), add),
            3 => ("groups = [599], origin = \"subscriber\"".into(), add),
            4 => (
                "sectors = [0]".into(),
                format!("frmcs_group = \"rec-{number}\""),
            ),
            _ => ("subscriber = \"unknown\"".into(), "admit = true".into()),
        };
        _ = writeln!(
            text,
            "[[rule]]\nname = \"rule {number}\"\nwhen = {{ {when}, cells = {cells} }}\nthen = {{ {then} }}\n"
        );
    }
    text
}
