//! The datafill reader: what it makes of good files, and what it says of bad ones.

#[cfg(target_os = "linux")]
mod budget;
mod encodings;
mod errors;
mod files;
mod model;
mod pieces;

use std::path::{Path, PathBuf};

use erec::{
    Finding,
    unstable::datafill::{Datafill, SourceFile, Sources},
};

/// A sound datafill, to which a test adds a second file.
const BASE: &str = r#"[network]
mcc = "204"
mnc = "21"
[[dispatcher]]
name = "D1"
number = "71001001"
[[cell]]
id = "1-1"
[[cell]]
id = "1-2"
[[call]]
area = "00010"
group = 299
sector = 0
origins = ["1-1"]
cells = ["1-1", "1-2"]
"#;

/// The texts as the files a.toml, b.toml and so on.
fn sources(texts: &[&str]) -> Sources {
    let files = texts.iter().zip('a'..).map(|(&text, letter)| {
        let name = format!("{letter}.toml");
        SourceFile::new(&*name, &name, text)
    });
    Sources::new(files.collect())
}

#[track_caller]
fn parse(texts: &[&str]) -> Datafill {
    Datafill::parse(sources(texts)).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn findings(texts: &[&str]) -> Vec<Finding> {
    let error = Datafill::parse(sources(texts)).err();
    error.expect("it was accepted").findings().to_vec()
}

/// Each finding as `file:line code marked-text`.
fn summary(findings: &[Finding]) -> Vec<String> {
    let line = |f: &Finding| {
        assert!(!f.message.is_empty() && !f.help.is_empty(), "{f:?}");
        let name = f.file.rsplit('/').next().unwrap();
        format!(
            "{name}:{} {} {}",
            f.line,
            f.code,
            &f.excerpt[f.mark.clone()]
        )
    };
    findings.iter().map(line).collect()
}

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("gcr-data")
        .join(name)
}

/// Each call as `reference sector origins > cells dispatchers`.
fn calls(datafill: &Datafill) -> Vec<String> {
    let cells = |list: &[usize]| {
        let ids = list.iter().map(|&cell| datafill.cells[cell].id.to_string());
        ids.collect::<Vec<_>>().join(",")
    };
    let rows = datafill.calls.iter().map(|call| {
        let names = call
            .dispatchers
            .iter()
            .map(|&index| &*datafill.dispatchers[index].name);
        format!(
            "{} {} {} > {} {}",
            call.reference,
            call.sector.map_or("-".into(), |sector| sector.to_string()),
            cells(&call.origins),
            cells(&call.cells),
            names.collect::<Vec<_>>().join(","),
        )
    });
    rows.collect()
}
