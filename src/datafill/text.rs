//! Text as operators' tools save it, and users' text made safe to print.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes that are not text in any encoding that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NotText(&'static str);

/// Decodes UTF-8 or UTF-16, with or without a byte order mark, or else
/// Windows-1252. Lines then end in `\n`, and a closing Ctrl-Z is gone.
pub fn decode_text(mut bytes: Vec<u8>) -> Result<String, NotText> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(NotText("the file is in UTF-32"));
    }
    let mut text = if let Some(encoding) = utf16(&bytes) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.ok_or(NotText("the file is UTF-16 that is cut short or damaged"))?
            .into_owned()
    } else {
        if bytes.starts_with(b"\xEF\xBB\xBF") {
            bytes.drain(..3);
        }
        String::from_utf8(bytes).unwrap_or_else(|error| {
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(error.as_bytes());
            text.into_owned()
        })
    };
    if text.contains('\0') {
        return Err(NotText(
            "the file holds NUL bytes: it is damaged or not text",
        ));
    }
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    if let Some(rest) = text.trim_end_matches(['\r', '\n']).strip_suffix('\x1A') {
        text.truncate(rest.trim_end_matches('\x1A').len());
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

/// Without a byte order mark, UTF-16 shows in the zero half of its ASCII characters.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return [UTF_16LE, UTF_16BE].contains(&encoding).then_some(encoding);
    }
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |half: usize| {
        let units = start.chunks_exact(2);
        units.filter(|unit| unit[half] == 0).count()
    };
    let lead = start.len() / 16;
    match (zeros(0), zeros(1)) {
        (first, second) if second > first + lead => Some(UTF_16LE),
        (first, second) if first > second + lead => Some(UTF_16BE),
        _ => None,
    }
}

/// Whether a terminal would act on `c`, or reorder or break a line at it.
pub(super) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters written as escapes.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// A user's text for a message: in quotes, printable, and cut if it is long.
pub fn quoted(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(80)];
    let cut = if shown.len() < text.len() { "…" } else { "" };
    format!("\"{}{cut}\"", printable(shown))
}
