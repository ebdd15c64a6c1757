//! Hex as people paste it from traces, logs and source code.

use erec::unstable::text::quoted;
pub use hex::encode;

/// Reads digits of either case, in groups that blanks, colons or commas may
/// separate and `0x` may start. The error names what is wrong.
pub fn parse(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    let groups = text.split(|c: char| c.is_whitespace() || matches!(c, ':' | ','));
    for group in groups.filter(|group| !group.is_empty()) {
        parse_group(group, &mut bytes)
            .map_err(|why| format!("{} is not hex: {why}", quoted(group)))?;
    }
    if bytes.is_empty() {
        return Err("the message is empty: give its octets in hex".into());
    }
    Ok(bytes)
}

fn parse_group(group: &str, bytes: &mut Vec<u8>) -> Result<(), String> {
    let prefixed = group.strip_prefix("0x").or(group.strip_prefix("0X"));
    let digits = prefixed.unwrap_or(group);
    // C writes an octet below 16 as 0x3.
    let mut high = (prefixed.is_some() && digits.len() == 1).then_some(0);
    for c in digits.chars() {
        let stray = || format!("{} is no hex digit", quoted(&c.to_string()));
        let digit = c.to_digit(16).ok_or_else(stray)? as u8;
        match high.take() {
            Some(high) => bytes.push(high << 4 | digit),
            None => high = Some(digit),
        }
    }
    match high {
        Some(_) => Err("it has an odd number of digits".into()),
        None if digits.is_empty() => Err("it has no digits".into()),
        None => Ok(()),
    }
}
