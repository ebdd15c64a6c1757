//! Reads the small files that hold tokens, certificates and keys. No error quotes them.

use std::{fs::File, io::Read, os::unix::fs::PermissionsExt, path::Path};

use erec::unstable::text::decode_text;

use crate::log;

const MAX_BYTES: usize = 64 << 10;

/// The file's text, however it was saved.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|why| format!("cannot read it: {why}"))?;
    if bytes.len() > MAX_BYTES {
        return Err(format!("it has more than {MAX_BYTES} bytes"));
    }
    decode_text(bytes).map_err(|why| why.to_string())
}

/// As [`read`], with a warning if every user can read or change the file.
pub(crate) fn read_private(path: &Path) -> Result<String, String> {
    if (path.metadata()).is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o006 != 0) {
        let path = path.display();
        log::warning(format_args!("{path} is open to every user; chmod it 600"));
    }
    read(path)
}
