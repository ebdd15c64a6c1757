//! The last datafill that went into service, kept in the state folder.
//!
//! It is one text file, so that a rename replaces all of it or none:
//!
//! ```text
//! erec last-good 1 sealed|unsealed
//! file <bytes of name> <bytes of text>
//! <name>
//! <text>
//! (more files)
//! end <SHA-256 of everything above, in hex>
//! ```

use std::{
    fmt::Write as _,
    fs, io,
    path::{Path, PathBuf},
};

use super::atomic::write_atomically;
use crate::datafill::{Finding, MAX_TOTAL_BYTES, Severity, SourceFile, Sources, sha256_hex};

const MAGIC: &str = "erec last-good ";
const FORMAT: &str = "1";
/// Windows-1252 can take three times the room as UTF-8.
const MAX_BYTES: u64 = 4 * MAX_TOTAL_BYTES;

pub(super) struct LastGood {
    path: PathBuf,
}

impl LastGood {
    pub(super) fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("last-good"),
        }
    }

    pub(super) fn write(&self, sources: &Sources) -> Result<(), Box<Finding>> {
        let folder = self.path.parent().unwrap_or(Path::new("."));
        let text = encode(sources);
        let written = check_size_limit(text.len())
            .and_then(|()| fs::create_dir_all(folder))
            .and_then(|()| write_atomically(&self.path, text.as_bytes()));
        written.map_err(|error| {
            let message = format!("the datafill is in service, but could not be kept: {error}");
            let help = "make the state folder writable, free some space, and reload";
            self.finding("state-not-kept", &message, help)
        })
    }

    /// `None` if nothing has been kept yet.
    pub(super) fn read(&self) -> Result<Option<Sources>, Box<Finding>> {
        let text = fs::metadata(&self.path).and_then(|meta| {
            if !meta.is_file() || meta.len() > MAX_BYTES {
                return Err(io::Error::other(
                    "it is not a regular file of at most 1 GiB",
                ));
            }
            fs::read_to_string(&self.path)
        });
        let sources = match text {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => Err(error.to_string()),
            Ok(text) => decode(&self.path, &text),
        };
        sources.map(Some).map_err(|why| {
            let message = format!("the last good datafill cannot be used: {why}");
            self.finding(
                "state-unusable",
                &message,
                "the next good datafill replaces it",
            )
        })
    }

    fn finding(&self, code: &'static str, message: &str, help: &str) -> Box<Finding> {
        let file = self.path.to_string_lossy();
        Box::new(Finding::of_file(
            &file,
            Severity::Warning,
            code,
            message,
            help,
        ))
    }
}

/// A write past the process's RLIMIT_FSIZE does not just fail: it raises SIGXFSZ, which ends
/// the host.
pub(super) fn check_size_limit(bytes: usize) -> io::Result<()> {
    match crate::os::limit("Max file size") {
        Some(limit) if bytes as u64 > limit => Err(io::Error::other(format!(
            "it takes {bytes} bytes, and the process's limit on file size (ulimit -f) is {limit}"
        ))),
        _ => Ok(()),
    }
}

fn encode(sources: &Sources) -> String {
    let seal = if sources.sealed { "sealed" } else { "unsealed" };
    let mut out = format!("{MAGIC}{FORMAT} {seal}\n");
    for SourceFile { relative, text, .. } in &sources.files {
        _ = writeln!(
            out,
            "file {} {}\n{relative}\n{text}",
            relative.len(),
            text.len()
        );
    }
    let sum = sha256_hex(out.as_bytes());
    out + "end " + &sum + "\n"
}

fn decode(path: &Path, text: &str) -> Result<Sources, String> {
    let damaged = || "it is damaged".to_owned();
    let (format, _) = text
        .strip_prefix(MAGIC)
        .and_then(|rest| rest.split_once(' '))
        .ok_or_else(damaged)?;
    if format != FORMAT {
        return Err(format!(
            "it is in format {format}, and this erec reads {FORMAT}"
        ));
    }
    let (body, sum) = text.rsplit_once("end ").ok_or_else(damaged)?;
    if sum.trim_end() != sha256_hex(body.as_bytes()) {
        return Err(damaged());
    }
    decode_files(path, body).ok_or_else(damaged)
}

fn decode_files(path: &Path, body: &str) -> Option<Sources> {
    let (header, mut rest) = body.split_once('\n')?;
    let mut files = Vec::new();
    while !rest.is_empty() {
        let (lengths, after) = rest.strip_prefix("file ")?.split_once('\n')?;
        let (name_len, text_len) = lengths.split_once(' ')?;
        let (relative, after) = after.split_at_checked(name_len.parse().ok()?)?;
        let (text, after) = after
            .strip_prefix('\n')?
            .split_at_checked(text_len.parse().ok()?)?;
        files.push(SourceFile::new(
            format!("{}({relative})", path.display()),
            relative,
            text,
        ));
        rest = after.strip_prefix('\n')?;
    }
    Some(Sources {
        sealed: header.ends_with(" sealed"),
        ..Sources::new(files)
    })
}
