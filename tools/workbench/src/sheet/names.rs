//! Names within one field, such as `D1 and D2, ...`. A name in double quotes is taken as it stands.

const SEPARATORS: [char; 3] = [',', ';', '\n'];
const CONJUNCTIONS: [&str; 3] = ["and", "und", "&"];

/// Whether `text` says that there is nothing, as a dash does.
pub fn is_none(text: &str) -> bool {
    ["-", "--", "‐", "‑", "–", "—", "−"].contains(&text) || text.eq_ignore_ascii_case("none")
}

/// The names in a list. The dots that table 2 of O-3151 ends its lists with are no name.
pub fn split(mut text: &str) -> Vec<String> {
    let mut names = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
        if text.is_empty() {
            return names;
        }
        let (name, rest) = quoted(text).unwrap_or_else(|| bare(text));
        names.extend(Some(name).filter(|name| !name.is_empty()));
        text = rest;
    }
}

/// What [`split`] reads back as `names`.
pub fn join(names: impl IntoIterator<Item = String>) -> String {
    let item = |name: String| match split(&name) == [name.as_str()] {
        true if !name.contains('"') => enclose(&name),
        _ => quote(&name),
    };
    let items: Vec<_> = names.into_iter().map(item).collect();
    items.join(", ")
}

/// A field that holds one name.
pub fn single(text: &str) -> String {
    match quoted(text) {
        Some((name, "")) => name,
        _ => text.into(),
    }
}

/// What [`single`] reads back as `name`.
pub fn enclose(name: &str) -> String {
    let changes = name.starts_with('"') || is_none(name) || super::field::trim(name) != name;
    if changes { quote(name) } else { name.into() }
}

fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn quoted(text: &str) -> Option<(String, &str)> {
    let inside = text.strip_prefix('"')?;
    let end = super::quote::closing_quote(inside)?;
    Some((inside[..end].replace("\"\"", "\""), &inside[end + 1..]))
}

/// The words up to a separator or a conjunction, and the text after that.
fn bare(text: &str) -> (String, &str) {
    let (mut words, mut rest) = (Vec::new(), text);
    while !rest.is_empty() && !rest.starts_with(SEPARATORS) {
        let end = rest.find(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        rest = after.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
        if CONJUNCTIONS
            .iter()
            .any(|and| word.eq_ignore_ascii_case(and))
        {
            break;
        }
        words.push(word);
    }
    let name = words.join(" ");
    let name = name.trim_end_matches("...").trim_end_matches('…');
    (name.trim_end().into(), rest)
}
