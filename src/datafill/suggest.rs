//! "Did you mean".

/// Longer words get no suggestion, which bounds the cost of a comparison.
const MAX_LEN: usize = 63;

/// The candidate that `word` is most likely a slip for, if any is near enough.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_LEN {
        return None;
    }
    let allowed = (word.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|other| other.len() <= MAX_LEN && other.len().abs_diff(word.len()) <= allowed)
        .map(|other| (distance(word.as_bytes(), other.as_bytes()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

/// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let same = |i: usize, j: usize| a[i - 1].eq_ignore_ascii_case(&b[j - 1]);
    let mut row: [u8; MAX_LEN + 1] = std::array::from_fn(|j| j as u8);
    let mut above = row;
    for i in 1..=a.len() {
        let two_above = std::mem::replace(&mut above, row);
        row[0] = i as u8;
        for j in 1..=b.len() {
            let replace = above[j - 1] + u8::from(!same(i, j));
            row[j] = replace.min(above[j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j) {
                row[j] = row[j].min(two_above[j - 2] + 1);
            }
        }
    }
    row[b.len()].into()
}
