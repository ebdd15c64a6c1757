//! A number as its format shows it, but never rounded.

use ssfmt::{FormatOptions, NumberFormat};

use crate::sheet::{Field, Kind, value::is_digits, whole_number};

/// A spreadsheet keeps no more digits of a number.
const EXACT_DIGITS: usize = 15;
/// Excel's limit.
const LONGEST_CODE: usize = 255;

/// A number format other than General.
pub(super) struct Format {
    pub code: String,
    parsed: Option<NumberFormat>,
}

impl Format {
    pub fn new(code: &str) -> Self {
        // An empty first section hides the number, which `ssfmt` takes for General.
        let is_sound = !code.starts_with(';') && code.chars().count() <= LONGEST_CODE;
        Self {
            code: code.into(),
            parsed: is_sound.then(|| NumberFormat::parse(code).ok()).flatten(),
        }
    }

    /// `None` if the format shows another value, as a percentage does, or nothing.
    pub fn read(&self, number: f64) -> Option<Field> {
        let stored = number.to_string();
        let field = |text, kind| Some(Field { text, kind });
        // Its last digits are lost, which no format must disguise.
        if !number.is_finite() || number.abs() >= 10_f64.powi(EXACT_DIGITS as i32) {
            return field(stored, Kind::Number);
        }
        let shown = (self.parsed.as_ref()?).try_format(number, &FormatOptions::default());
        let shown = shown.ok()?;
        let shown = without_unit(&shown);
        match whole_digits(shown, number) {
            Some(width) if is_digits(&stored) && width > stored.len() => {
                field(format!("{stored:0>width$}"), Kind::Text)
            }
            Some(_) => field(stored, Kind::Number),
            // Such as `+31 88 123`, `1-002`, `271+519` or `D1`.
            None => {
                let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
                let is_same = digits.parse() == Ok(number) && !shown.contains('%');
                field(shown.into(), Kind::Text).filter(|_| is_same)
            }
        }
    }
}

fn without_unit(shown: &str) -> &str {
    let shown = shown.trim().trim_start_matches("km");
    shown.trim_end_matches("km").trim_end_matches('°').trim()
}

/// How many digits stand before the point, if `shown` is just `number`, grouped or rounded.
fn whole_digits(shown: &str, number: f64) -> Option<usize> {
    let (mantissa, power) = shown.split_once(['E', 'e']).unwrap_or((shown, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (sign, whole) = whole.strip_prefix('-').map_or(("", whole), |it| ("-", it));
    let whole = match whole.is_empty() && !fraction.is_empty() {
        true => "0".into(),
        false => whole_number(whole)?,
    };
    let value: f64 = format!("{sign}{whole}.{fraction}e{power}").parse().ok()?;
    let step = 10_f64.powf(power.parse::<f64>().ok()? - fraction.len() as f64);
    ((value - number).abs() <= step + number.abs() * 1e-14).then_some(whole.len())
}
