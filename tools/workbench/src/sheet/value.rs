//! Headings and numbers as people write them, and what spreadsheets do to them.

/// How months start in English, German, French, Dutch, Italian and Spanish.
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec mär mrz mai okt dez fév avr \
                      jui aoû déc mrt mei gen mag giu lug ago set ott dic ene abr";
/// What formulas fail with, in English and German.
const ERRORS: &str = "#REF! #N/A #VALUE! #NAME? #DIV/0! #NUM! #NULL! #SPILL! #BEZUG! #NV #WERT!";

/// `A` for 0, `AA` for 26.
pub fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.into(),
        more => format!("{}{letter}", column_name(more - 1)),
    }
}

/// A heading's words in lower case with one space between, without markup such as `<i>`.
pub fn heading(text: &str) -> String {
    let mut plain = String::new();
    for (index, part) in text.split('<').enumerate() {
        let after_tag = part.split_once('>').filter(|_| index > 0);
        plain.extend([after_tag.map_or(part, |(_, rest)| rest), " "]);
    }
    let plain = plain.to_lowercase();
    let words = plain.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

/// A finite number with a decimal point or a decimal comma. Where it has both,
/// the last is the decimal mark; one alone is never taken to group thousands.
pub fn decimal(text: &str) -> Option<f64> {
    let text = text.replace('\u{2212}', "-");
    let plain = match text.rfind(['.', ',']) {
        Some(at) => {
            let (whole, rest) = text.split_at(at);
            let groups = ungrouped(whole).filter(|_| !whole.contains(&rest[..1]));
            format!("{}.{}", groups.as_deref().unwrap_or(whole), &rest[1..])
        }
        None => ungrouped(&text).unwrap_or(text),
    };
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The digits of a whole number, with their leading zeros, from `00010`,
/// `10010.0` or `10,010,299`. `10.000` is taken as grouped.
pub fn whole_number(text: &str) -> Option<String> {
    let zeros = [".0", ".00", ",0", ",00"].iter();
    let whole = zeros.filter_map(|zeros| text.strip_suffix(zeros)).next();
    let text = whole.unwrap_or(text);
    let digits = ungrouped(text).unwrap_or_else(|| text.into());
    is_digits(&digits).then_some(digits)
}

/// `text` without its marks, if it is digits in groups of three.
fn ungrouped(text: &str) -> Option<String> {
    let is_mark = |c: &char| ".,'’ \u{A0}\u{202F}".contains(*c);
    let mark = text.chars().find(is_mark)?;
    let mut groups = text.strip_prefix('-').unwrap_or(text).split(mark);
    let first = groups.next()?;
    let leads = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
    (leads && groups.all(|group| group.len() == 3 && is_digits(group)))
        .then(|| text.replace(mark, ""))
}

pub(super) fn is_date(text: &str) -> bool {
    let day = text.split([' ', 'T']).next().unwrap_or_default();
    let is_numeric = |mark| {
        let parts: Vec<_> = day.split(mark).collect();
        let short = parts.iter().filter(|part| part.len() <= 2).count();
        parts.len() == 3 && short >= 2 && parts.iter().all(|part| is_digits(part))
    };
    has_month(text) || ['/', '.', '-'].into_iter().any(is_numeric)
}

/// Whether `text` is a month's name with numbers, as `02-Jan` is.
pub(super) fn has_month(text: &str) -> bool {
    if text.len() > 24 || !text.contains(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let mut words = (text.split(|c: char| !c.is_alphabetic())).filter(|word| !word.is_empty());
    match (words.next().map(str::to_lowercase), words.next()) {
        (Some(word), None) => MONTHS.split(' ').any(|month| word.starts_with(month)),
        _ => false,
    }
}

pub(super) fn is_error(text: &str) -> bool {
    text.starts_with('#') && ERRORS.split(' ').any(|error| error == text)
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
