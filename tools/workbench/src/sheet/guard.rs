//! Keeping a spreadsheet from running a field as a formula, or changing it.
//!
//! An apostrophe does that, and unlike `="…"` it is still there after the
//! spreadsheet has saved the file again.

use super::value::{has_month, is_digits};

/// What starts a formula. Some spreadsheets take the full-width forms too.
const FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// Where a spreadsheet that expects another separator would start a field.
const BREAKS: [char; 4] = [',', ';', '\t', '\n'];
/// Longer numbers are shown, and then saved, as `9.00E+13`.
const EXACT_DIGITS: usize = 11;

/// `text` as a field that a spreadsheet keeps as it is. Reading undoes it.
pub fn protect(text: &str) -> String {
    let is_number = is_digits(text) && text.len() <= EXACT_DIGITS && !text.starts_with('0');
    let harmless = is_number || ["0", "-"].contains(&text);
    let mut safe = String::with_capacity(text.len() + 1);
    if !harmless && is_at_risk(text) {
        safe.push('\'');
    }
    for (at, c) in text.char_indices() {
        safe.push(c);
        if BREAKS.contains(&c) && hides_formula(&text[at + 1..]) {
            safe.push('\'');
        }
    }
    safe
}

pub(super) fn unprotect(text: &str) -> String {
    // What other programs write to keep leading zeros.
    let formula = text.strip_prefix("=\"").and_then(|t| t.strip_suffix('"'));
    if let Some(inside) = formula.filter(|inside| !inside.contains('"')) {
        return inside.into();
    }
    // The apostrophe of 's-Hertogenbosch stays.
    let bare = text.strip_prefix('\'').filter(|rest| is_at_risk(rest));
    let text = bare.unwrap_or(text);
    let added = |at: usize| text[..at].ends_with(BREAKS) && hides_formula(&text[at..]);
    let kept = (text.char_indices()).filter(|&(at, c)| c != '\'' || !added(at));
    kept.map(|(_, c)| c).collect()
}

/// Anything but a word may be taken for a number, a date or a formula; so may `Mar-1` and `true`.
fn is_at_risk(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let is_truth = |word: &&str| text.eq_ignore_ascii_case(word);
    text.starts_with(|c: char| !c.is_alphabetic())
        || has_month(text)
        || ["true", "false"].iter().any(is_truth)
}

fn hides_formula(text: &str) -> bool {
    (text.trim_start_matches(['\'', '"', ' '])).starts_with(FORMULA)
}
