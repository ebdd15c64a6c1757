//! The functional number in a SETUP's User-user element (TS 24.008 §10.5.4.25).

use crate::ids::Digits;

/// The protocol discriminators.
const TAGGED_ITEMS: u8 = 0x00;
const IA5: u8 = 0x04;
/// EIRENE SRS §11.5.5.
const FUNCTIONAL_NUMBER: u8 = 5;

/// An item of tag 5 holds no number.
pub(super) struct Garbled;

/// `value` starts at the discriminator. Text that is no number is for the dispatcher, and no fault.
pub(super) fn functional_number(value: &[u8]) -> Result<Option<Digits>, Garbled> {
    match value {
        [IA5, text @ ..] => Ok(str::from_utf8(text).ok().and_then(|text| text.parse().ok())),
        [TAGGED_ITEMS, items @ ..] => tagged(items),
        _ => Ok(None),
    }
}

fn tagged(mut items: &[u8]) -> Result<Option<Digits>, Garbled> {
    while let [tag, len, rest @ ..] = items {
        match (*tag, rest.split_at_checked(usize::from(*len))) {
            (FUNCTIONAL_NUMBER, Some(([], _))) => break,
            (FUNCTIONAL_NUMBER, item) => {
                return item
                    .and_then(|(bcd, _)| digits(bcd))
                    .map(Some)
                    .ok_or(Garbled);
            }
            (_, Some((_, later))) => items = later,
            (_, None) => break,
        }
    }
    Ok(None)
}

/// Low half first. 0xF fills up the end.
fn digits(bcd: &[u8]) -> Option<Digits> {
    let mut halves = bcd.iter().flat_map(|octet| [octet & 0xF, octet >> 4]);
    let mut digits = halves.by_ref().take_while(|&half| half != 0xF);
    let (value, len) = digits.try_fold((0, 0), |(value, len), digit| {
        (digit <= 9 && len < Digits::MAX_LEN).then(|| (value * 10 + u64::from(digit), len + 1))
    })?;
    Digits::new(value, len).filter(|_| halves.all(|half| half == 0xF))
}
