//! What Follow Me answers (E 12 T 6001 §4.2.4.3, O-3152 §2.7).

use std::{fmt, str::FromStr};

use super::{
    FunctionCode, InvalidText, Msisdn, Notification, Outcome, Settings, Update,
    request::as_bulk,
    text::{EREC, decimal, split_erec},
};

/// The string in the result of a request, such as `01 EREC204,021,XXUX,S,21600,86400`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// How it went.
    pub outcome: Outcome,
    /// What Follow Me adds.
    pub detail: Option<Detail>,
    /// What the eREC Node adds.
    pub erec: Option<Grant>,
}

/// Follow Me's part of an [`Answer`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Who holds an interrogated number.
    Holder(Msisdn),
    /// How each code of a bulk request fared, 01 included.
    Bulk {
        /// Registered or erased.
        done: Vec<FunctionCode>,
        /// Refused.
        failed: Vec<FunctionCode>,
    },
    /// Words for the mobile to show (E 12 T 6001 §4.2.4.4).
    Text(String),
}

/// The eREC Node's part of an [`Answer`]. A mobile takes either as a confirmation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grant {
    /// An eRECServiceRegistrationConfirmation.
    Confirmation(Settings),
    /// The answer to a pull (O-3151 §4.5 e).
    Update(Update),
}

impl Grant {
    /// The settings, which both have.
    pub fn settings(self) -> Settings {
        match self {
            Self::Confirmation(settings) | Self::Update(Update { settings, .. }) => settings,
        }
    }

    /// An update starts with nine digits, and a confirmation with three.
    fn parse(text: &str) -> Result<Self, InvalidText> {
        match text.find(',') {
            Some(4..) => text.parse().map(Self::Update),
            _ => text.parse().map(Self::Confirmation),
        }
    }
}

impl Answer {
    /// Refuses the whole of the string `request` for the reason `outcome`.
    ///
    /// A bulk request is always answered with 11 or 12 (E 12 T 6001 §4.2.4.3), here with
    /// every code as failed. [`Outcome::TRY_AGAIN`] stays: it stands for an error component.
    pub fn refusal(request: &str, outcome: Outcome) -> Self {
        match as_bulk(request).filter(|_| outcome != Outcome::TRY_AGAIN) {
            Some((outcome, failed)) => Self {
                detail: Some(Detail::Bulk {
                    done: Vec::new(),
                    failed,
                }),
                ..outcome.into()
            },
            None => outcome.into(),
        }
    }
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        Self {
            outcome,
            detail: None,
            erec: None,
        }
    }
}

fn bulk(text: &str) -> Option<Detail> {
    let mut words = text.split(' ').filter(|word| !word.is_empty());
    let mut list = || match decimal(words.next()?, 1..=2)? {
        0 => Some(Vec::new()),
        count => FunctionCode::parse_list(words.next()?).filter(|codes| codes.len() == count),
    };
    let (done, failed) = (list()?, list()?);
    words
        .next()
        .is_none()
        .then_some(Detail::Bulk { done, failed })
}

fn detail(outcome: Outcome, text: &str) -> Result<Detail, InvalidText> {
    if outcome.is_bulk() {
        let rule = "must be two counts, each followed by that many 2-digit codes";
        return bulk(text).ok_or(InvalidText::new("bulk result", rule));
    }
    let holder = text
        .parse()
        .ok()
        .filter(|_| outcome == Outcome::INTERROGATED);
    Ok(holder.map_or_else(|| Detail::Text(text.into()), Detail::Holder))
}

impl FromStr for Answer {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        // O-3152 gives the answer to a pull no layout: a node may send the string of a push.
        if let Some(update) = Notification::parse_update(text) {
            return Ok(Self {
                erec: Some(Grant::Update(update?)),
                ..Outcome::REGISTERED.into()
            });
        }
        let (outcome, rest) = text.split_once(' ').unwrap_or((text, ""));
        let outcome: Outcome = outcome.parse()?;
        let (words, erec) = match split_erec(rest) {
            split @ (_, Some(fields)) if fields.starts_with(|c: char| c.is_ascii_digit()) => split,
            _ => (rest, None),
        };
        let words = Some(words.trim_matches(' ')).filter(|words| !words.is_empty());
        Ok(Self {
            outcome,
            detail: words.map(|words| detail(outcome, words)).transpose()?,
            erec: erec.map(Grant::parse).transpose()?,
        })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.outcome)?;
        match &self.detail {
            None => {}
            Some(Detail::Holder(holder)) => write!(f, " {holder}")?,
            Some(Detail::Text(text)) => write!(f, " {text}")?,
            Some(Detail::Bulk { done, failed }) => {
                for list in [done, failed] {
                    f.write_str(" ")?;
                    FunctionCode::write_list(list, f)?;
                }
            }
        }
        match self.erec {
            None => Ok(()),
            Some(Grant::Confirmation(settings)) => write!(f, " {EREC}{settings}"),
            Some(Grant::Update(update)) => write!(f, " {EREC}{update}"),
        }
    }
}
