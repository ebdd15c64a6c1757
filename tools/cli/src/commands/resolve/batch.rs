//! `erec resolve --batch`: one answer for each line, as the lines arrive.

use std::path::Path;

use erec::unstable::text::quoted;

use super::{
    Args, explain,
    register::{Question, Resolved},
};
use crate::{
    Answer, Error, Output, decision, hex,
    lines::{Line, Lines, MAX_LINE_BYTES},
    output,
};

pub fn run(args: &Args, path: &Path, out: &mut Output) -> crate::Result<Answer> {
    let unreadable = |cause| Error::file("read", path, &cause);
    let mut input = Lines::open(path).map_err(unreadable)?;
    let mut register = args.register()?;
    if !args.json && args.subscribers.is_none() {
        output::diagnose("note: the VLR is skipped: no --subscribers");
    }
    while out.is_open()
        && let Some(lines) = input.read().map_err(unreadable)?
    {
        for line in &lines {
            let Some(question) = parse(line).transpose() else {
                continue;
            };
            let resolved = question.and_then(|question| register.ask(&question));
            if args.json {
                print_json(line.number, &resolved, out);
            } else {
                print_plain(line.number, &resolved, out);
            }
        }
        // The writer may be waiting for these answers before it sends more.
        out.flush();
    }
    Ok(Answer::Yes)
}

/// `None` for a blank line, a comment, or a spreadsheet's header or empty row.
fn parse(line: &Line) -> Result<Option<Question<'static>>, String> {
    let text = match line.text.split_once('#') {
        Some((before, _)) => before,
        None if line.cut => return Err(format!("the line is over {MAX_LINE_BYTES} bytes long")),
        None => &line.text,
    };
    // Neither field can hold these, so CSV needs no more than dropping them.
    let text = text.replace([',', ';', '"'], " ");
    let text = text.trim();
    if text.is_empty() {
        return Ok(None);
    }
    let (first, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    if is_header(first, rest) {
        return Ok(None);
    }
    // Every cell has a hyphen, and no hex has.
    let (cell, message) = if first.contains('-') {
        let no_cell = |why| format!("{} is no cell: {why}", quoted(first));
        (Some(first.parse().map_err(no_cell)?), rest)
    } else if hex::parse(first).is_ok() {
        (None, text)
    } else {
        let first = quoted(first);
        return Err(format!("{first} is neither a cell, such as 1-2, nor hex"));
    };
    let bytes = hex::parse(message)?;
    Ok(Some(Question::Message { cell, bytes }))
}

/// Column names that start with "cell", or Excel's `sep=;`. Never a line with a
/// message on it, which must get its answer.
fn is_header(first: &str, rest: &str) -> bool {
    let first = first.to_ascii_lowercase();
    let has_hex = rest.split_whitespace().any(|word| hex::parse(word).is_ok());
    matches!(&*first, "cell" | "cell_id" | "sep=") && !has_hex
}

fn print_json(number: u64, resolved: &Result<Resolved<'_>, String>, out: &mut Output) {
    let mut json = match resolved {
        Ok(resolved) => resolved.json(),
        Err(why) => {
            let mut json = decision::Json::malformed();
            json.error = Some(why);
            json
        }
    };
    json.line = json.error.map(|_| number);
    out.json(&json);
}

fn print_plain(number: u64, resolved: &Result<Resolved<'_>, String>, out: &mut Output) {
    let answer = match resolved {
        Ok(resolved) => explain::summary(resolved),
        Err(why) => format!("refused: malformed: {why}"),
    };
    out.row(&format!("line {number}"), answer);
}
