//! The bearer token, and the file that holds it.

use std::{
    fs::File,
    io::{self, ErrorKind, Read, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

use constant_time_eq::constant_time_eq;
use erec::unstable::datafill::{decode_text, sha256_hex};
use tempfile::NamedTempFile;

use crate::{StartError, log};

const MAX_FILE_BYTES: usize = 4096;
const ADVISED_LENGTH: usize = 16;

/// Holds a digest, so that a comparison does not even show the token's length.
pub(crate) struct Token(String);

impl Token {
    /// Reads the file, which is made first if it does not exist.
    pub(crate) fn open(path: &Path) -> Result<Self, StartError> {
        let refused = |why: &str| StartError::new(format!("token file {}: {why}", path.display()));
        if !path.exists() {
            create(path).map_err(|why| refused(&format!("cannot make it: {}", why.kind())))?;
        }
        let bytes = read(path).map_err(|why| refused(&format!("cannot read it: {why}")))?;
        if bytes.len() > MAX_FILE_BYTES {
            return Err(refused("it has more than 4096 bytes"));
        }
        let text = decode_text(bytes).map_err(|why| refused(&why.to_string()))?;
        let token = text.trim();
        if token.is_empty() {
            return Err(refused(
                "it is empty; put a token in it, or remove it to have one made",
            ));
        }
        if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(refused("a token is one line of ASCII without blanks"));
        }
        if token.len() < ADVISED_LENGTH {
            let path = path.display();
            log::warning(format_args!("the token in {path} is short enough to guess"));
        }
        Ok(Self(sha256_hex(token.as_bytes())))
    }

    /// Whether an `Authorization` header carries the token (RFC 6750 §2.1).
    pub(crate) fn admits(&self, header: &[u8]) -> bool {
        let Some((scheme, offered)) = header.split_at_checked("Bearer ".len()) else {
            return false;
        };
        let offered = sha256_hex(offered.trim_ascii());
        scheme.eq_ignore_ascii_case(b"Bearer ")
            && constant_time_eq(offered.as_bytes(), self.0.as_bytes())
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let meta = file.metadata()?;
    if meta.is_file() && meta.permissions().mode() & 0o006 != 0 {
        let path = path.display();
        log::warning(format_args!("{path} is open to every user; chmod it 600"));
    }
    let mut bytes = Vec::new();
    (file.take(MAX_FILE_BYTES as u64 + 1)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file appears whole and with mode 0600. Of two nodes that start at once,
/// the second takes the token of the first.
fn create(path: &Path) -> io::Result<()> {
    let mut secret = [0; 32];
    getrandom::fill(&mut secret).map_err(|why| io::Error::other(why.to_string()))?;
    let folder = path.parent().filter(|name| !name.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut file = NamedTempFile::new_in(folder)?;
    writeln!(file, "{}", sha256_hex(&secret))?;
    file.as_file().sync_all()?;
    match file.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
        _ => File::open(folder)?.sync_all(),
    }
}
