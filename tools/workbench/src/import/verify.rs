//! The datafill reader's findings, traced back to rows and columns.

use erec::{
    Finding, Severity,
    unstable::{
        datafill::{Datafill, SourceFile, Sources},
        open_datafill,
    },
};

use super::{Entry, Log, Spot};

/// Each table is read as a file of its own, named by its index behind this
/// mark. A message that names a second table then tells which.
const MARK: char = '\u{10FFFD}';

pub(super) fn with_the_reader(entries: &[Entry], log: &mut Log) {
    let file = |(index, entry): (usize, &Entry)| {
        SourceFile::new(format!("{MARK}{index}"), "", entry.table.to_string())
    };
    let sources = Sources::new(entries.iter().enumerate().map(file).collect());
    let is_whole = !log.has_errors();
    let loaded = Datafill::parse(sources).and_then(|datafill| {
        open_datafill(&erec::Options::new(), &datafill).map(|_| datafill.warnings)
    });
    for finding in loaded.unwrap_or_else(|error| error.findings().to_vec()) {
        // These may follow from a row that was left out for its own error.
        let follows = match finding.code {
            "empty-datafill" | "idle-msc" | "rule-never-matches" => !is_whole,
            code => code.starts_with("undeclared-") && log.lost_declaration,
        };
        let (spot, message) = (spot(&finding, entries), message(&finding, entries));
        match finding.severity {
            _ if follows => {}
            Severity::Error => _ = log.error(&spot, message),
            Severity::Warning => log.warn(&spot, message),
        }
    }
}

fn entry<'a>(index: &str, entries: &'a [Entry]) -> Option<&'a Entry> {
    entries.get(index.parse::<usize>().ok()?)
}

fn spot(finding: &Finding, entries: &[Entry]) -> Spot {
    let entry = entry(finding.file.trim_start_matches(MARK), entries);
    let Some(entry) = entry.filter(|_| finding.line > 0) else {
        return Spot::Whole;
    };
    let text = entry.table.to_string();
    // The items of a long list are indented below their key.
    let lines = text.lines().take(finding.line as usize);
    let line = lines.filter(|line| !line.starts_with(' ')).last();
    let key = line.and_then(|line| line.split(" = ").next());
    let column = entry.columns.iter().find(|(name, _)| Some(*name) == key);
    entry.spot.in_column(column.map(|&(_, column)| column))
}

fn message(finding: &Finding, entries: &[Entry]) -> String {
    let help = match finding.code {
        "empty-datafill" => return "there is no call to import".into(),
        code if code.starts_with("undeclared-") && !finding.help.contains("did you mean") => {
            &format!(
                "correct it, or add it under [{}]",
                &code["undeclared-".len()..]
            )
        }
        _ => &finding.help,
    };
    let text = format!("{}; {help}", finding.message);
    let mut parts = text.split(MARK);
    let mut message = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (index, rest) = part.split_once(':').unwrap_or(("", part));
        message.extend(entry(index, entries).map(|entry| entry.spot.to_string()));
        message += rest.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    message
}
