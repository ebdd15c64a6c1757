//! The results as text.

use erec::unstable::text::printable;
use erec_capacity::harness::{Results, Section, sections};

use crate::Output;

/// Rows in the table of channels.
const CELLS: usize = 10;
const WIDTH: usize = 96;

pub fn results(out: &mut Output, results: &Results) {
    for (index, section) in sections(results, CELLS).iter().enumerate() {
        writeln!(
            out,
            "{}{}",
            if index == 0 { "" } else { "\n" },
            section.title
        );
        table(out, section);
        for line in wrapped(&section.notes.join(" ")) {
            writeln!(out, "  {line}");
        }
    }
}

/// Labels to the left, and figures to the right.
fn table(out: &mut Output, section: &Section) {
    let headed = !section.columns.is_empty();
    let heading = headed.then(|| section.columns.iter().map(|&name| name.into()).collect());
    let rows = section.rows.iter();
    let rows = rows.map(|row| row.iter().map(|cell| printable(cell)).collect());
    let rows: Vec<Vec<String>> = heading.into_iter().chain(rows).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    for row in &rows {
        for (column, cell) in row.iter().enumerate() {
            let width = widest(column).unwrap_or(0);
            match (column, headed) {
                (0, _) => write!(out, "  {cell:<width$}"),
                (_, true) => write!(out, "  {cell:>width$}"),
                (_, false) => write!(out, "  {cell}"),
            }
        }
        writeln!(out);
    }
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}
