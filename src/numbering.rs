//! The numbers that dispatchers dial and present (O-3151 §3.2.2, EIRENE SRS §9).
#![deny(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

use crate::ids::{CallReference, Digits, Service};

/// The prefixes that reach a network from another (O-3151 §3.2.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Numbering {
    /// The three digits after the breakout code 900.
    pub international_code: Option<Digits>,
    /// Country code and network destination code, dialled after `+` or `00`.
    pub public_prefix: Option<Digits>,
}

/// Call type and an 8-digit reference.
const NATIONAL_DIGITS: u32 = 10;

fn call_type(service: Service) -> u64 {
    match service {
        Service::Vgcs => 50,
        Service::Vbs => 51,
    }
}

/// Reads a number as people and switches write it: blanks and hyphens are
/// ignored, and a leading `+` is `00`.
pub(crate) fn parse(text: &[u8]) -> Option<Digits> {
    let (text, zeros) = match text.trim_ascii_start() {
        [b'+', rest @ ..] => (rest, 2),
        text => (text, 0),
    };
    let mut digits = text.iter().filter(|byte| !matches!(byte, b' ' | b'-'));
    let (value, len) = digits.try_fold((0_u64, zeros), |(value, len), byte| {
        let digit = char::from(*byte).to_digit(10)?;
        (len < Digits::MAX_LEN).then(|| (value * 10 + u64::from(digit), len + 1))
    })?;
    Digits::new(value, len)
}

/// The national number of a call: 50 or 51, then its reference.
pub(crate) fn of_call(service: Service, reference: CallReference) -> Digits {
    let scale = 10_u64.pow(reference.digits());
    let value = call_type(service) * scale + u64::from(reference.value());
    Digits::new(value, reference.digits() + 2).unwrap_or(Digits::ZERO)
}

/// How a number names its network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Via {
    National,
    /// 900 and this international code.
    Breakout(Digits),
    /// `+` or `00`, and this country code and network destination code.
    Public(Digits),
}

/// A number that addresses a group or broadcast call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallNumber {
    pub via: Via,
    pub service: Service,
    pub reference: CallReference,
}

impl CallNumber {
    /// `text` is dialled in the network `home`.
    pub(crate) fn parse(text: &[u8], home: &Numbering) -> Option<Self> {
        let number = parse(text)?;
        let own = home.without_code(number).and_then(Self::read);
        own.filter(|own| own.via == Via::National)
            .or_else(|| Self::read(number))
    }

    fn read(number: Digits) -> Option<Self> {
        let (via, national) = if let Some(rest) = after_breakout(number) {
            let (code, national) = rest.split_at(3)?;
            (Via::Breakout(code), national)
        } else if let Some(rest) = after_zeros(number) {
            // Country codes and destination codes vary in length, so count from the end.
            let (prefix, national) = rest.split_at(rest.len().checked_sub(NATIONAL_DIGITS)?)?;
            (Via::Public(prefix), national)
        } else {
            (Via::National, number)
        };
        let (kind, digits) = national.split_at(2)?;
        let mut services = [Service::Vgcs, Service::Vbs].into_iter();
        let service = services.find(|&service| call_type(service) == kind.value())?;
        let reference = CallReference::padded(digits.value(), digits.len()).ok()?;
        Some(Self {
            via,
            service,
            reference,
        })
    }
}

fn after_breakout(number: Digits) -> Option<Digits> {
    number.strip_prefix(Digits::new(900, 3)?)
}

fn after_zeros(number: Digits) -> Option<Digits> {
    number.strip_prefix(Digits::new(0, 2)?)
}

impl Numbering {
    /// Whether `via` is known to name this network.
    pub(crate) fn is_named_by(&self, via: Via) -> bool {
        match via {
            Via::National => true,
            Via::Breakout(code) => self.international_code == Some(code),
            Via::Public(prefix) => self.public_prefix == Some(prefix),
        }
    }

    /// Whether `via` may name this network. Where the datafill does not say, the
    /// host's routing is trusted.
    pub(crate) fn may_be_named_by(&self, via: Via) -> bool {
        match (via, self.international_code, self.public_prefix) {
            (Via::Breakout(_), None, _) | (Via::Public(_), None, None) => true,
            // The international code is the country code, padded (SRS §9.6.4).
            (Via::Public(prefix), Some(code), None) => {
                let country = Digits::new(code.value(), code.value().max(1).ilog10() + 1);
                country.is_some_and(|country| prefix.strip_prefix(country).is_some())
            }
            _ => self.is_named_by(via),
        }
    }

    /// `number` without this network's own prefix (SRS §9.6.2).
    pub(crate) fn shorten(&self, number: Digits) -> Digits {
        let breakout = || after_breakout(number)?.strip_prefix(self.international_code?);
        let public = || after_zeros(number)?.strip_prefix(self.public_prefix?);
        breakout().or_else(public).unwrap_or(number)
    }

    /// SRS §9.6: an international number that starts with the network's own code counts as
    /// national, also without the breakout code.
    fn without_code(&self, number: Digits) -> Option<Digits> {
        number.strip_prefix(self.international_code?)
    }

    /// A calling number in the form that is compared.
    pub(crate) fn arrived(&self, number: Digits) -> Digits {
        let short = self.shorten(number);
        self.without_code(short).unwrap_or(short)
    }

    /// `number` behind the other of this network's two prefixes, if it has one of them.
    pub(crate) fn other_form(&self, number: Digits) -> Option<Digits> {
        let (code, prefix) = (self.international_code?, self.public_prefix?);
        let national = Some(self.shorten(number)).filter(|&short| short != number)?;
        let other = match after_breakout(number) {
            Some(_) => format!("00{prefix}{national}"),
            None => format!("900{code}{national}"),
        };
        other.parse().ok()
    }

    /// How another network dials `number`, which was written for this one.
    pub(crate) fn lengthen(&self, number: Digits) -> Digits {
        let national = after_breakout(number).or(after_zeros(number)).is_none();
        let code = self.international_code.filter(|_| national);
        let long = code.and_then(|code| format!("900{code}{number}").parse().ok());
        long.unwrap_or(number)
    }
}
