//! The seal: a manifest of checksums, without which a half-copied folder could
//! go live. It is in the format of `sha256sum`, so `sha256sum -c` checks it too.

use std::{collections::BTreeMap, fmt::Write, path::Path};

use sha2::{Digest, Sha256};

use super::{Finding, ListedFile, Listing, LoadError, Severity, decode_text};

/// The manifest's name, in the datafill's top folder.
pub const SEAL: &str = "erec.sha256";

const HELP: &str = "finish copying the update; after an edit of your own, run `erec seal` again";

/// The SHA-256 of `bytes`, in lower-case hex.
pub(crate) fn sha256_hex(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .fold(String::new(), |mut hex, byte| {
            _ = write!(hex, "{byte:02x}");
            hex
        })
}

/// A manifest against which files are being ticked off.
pub(super) struct Manifest<'a> {
    listing: &'a Listing,
    sums: BTreeMap<String, String>,
    findings: Vec<Finding>,
}

impl<'a> Manifest<'a> {
    /// `None` if the datafill is not sealed.
    pub(super) fn of(listing: &'a Listing) -> Result<Option<Self>, LoadError> {
        let Some(file) = &listing.seal else {
            return Ok(None);
        };
        let mut manifest = Self {
            listing,
            sums: BTreeMap::new(),
            findings: Vec::new(),
        };
        let text = decode_text(file.bytes()?).unwrap_or_default();
        for (line, number) in text
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim().is_empty())
        {
            let Some((sum, name)) = entry(line) else {
                let finding = broken(&file.name, "this line is not a checksum and a file's name");
                return Err(LoadError::Invalid(vec![Finding {
                    line: number,
                    ..finding
                }]));
            };
            manifest.sums.insert(name.into(), sum.to_ascii_lowercase());
        }
        Ok(Some(manifest))
    }

    pub(super) fn tick(&mut self, file: &ListedFile, bytes: &[u8]) {
        let problem = match self.sums.remove(&*file.relative.to_string_lossy()) {
            Some(sum) if sum == sha256_hex(bytes) => return,
            Some(_) => "the folder is sealed, and this file differs from the seal",
            None => "the folder is sealed, and the seal does not list this file",
        };
        self.findings.push(broken(&file.name, problem));
    }

    pub(super) fn finish(mut self) -> Result<(), LoadError> {
        for name in self.sums.keys() {
            let problem = "the folder is sealed, and this file of it is missing";
            self.findings
                .push(broken(&self.listing.given.join(name), problem));
        }
        if self.findings.is_empty() {
            Ok(())
        } else {
            Err(LoadError::Invalid(self.findings))
        }
    }
}

fn entry(line: &str) -> Option<(&str, &str)> {
    let (sum, rest) = line.split_at_checked(64)?;
    let name = rest
        .strip_prefix("  ")
        .or_else(|| rest.strip_prefix(" *"))?;
    let hex = sum.bytes().all(|byte| byte.is_ascii_hexdigit());
    hex.then(|| (sum, name.strip_prefix("./").unwrap_or(name)))
}

fn broken(file: &Path, problem: &str) -> Finding {
    Finding::of_file(
        &file.to_string_lossy(),
        Severity::Error,
        "seal-broken",
        problem,
        HELP,
    )
}
