//! What the network tells a mobile unasked (E 12 T 6001 §6.2.1.1, O-3152 §2.6).

use std::{fmt, str::FromStr};

use super::{
    FunctionalNumber, InvalidText, Msisdn, Update,
    request::{SUPERVISOR, information},
    text::EREC,
};

const START: &str = "##214*";

/// The string of an unstructuredSS-Notify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notification {
    /// `##214*EREC…#`: a push of sectors.
    Update(Update),
    /// `##214*FN*88*MSISDN*#`: the mobile has lost a number. The request looks
    /// the same, but names the holder where this names the supervisor.
    ForcedErasure {
        /// The number.
        number: FunctionalNumber,
        /// Who erased it; nobody if the operator did.
        supervisor: Option<Msisdn>,
    },
}

const FORM: InvalidText = InvalidText::new(
    "notification",
    "must be ##214*EREC…# or ##214*FN*88*MSISDN*#",
);

impl Notification {
    /// The update, if `text` starts as a push does.
    pub(super) fn parse_update(text: &str) -> Option<Result<Update, InvalidText>> {
        let fields = text.strip_prefix(START)?.strip_prefix(EREC)?;
        Some(fields.strip_suffix('#').ok_or(FORM).and_then(str::parse))
    }
}

impl FromStr for Notification {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        if let Some(update) = Self::parse_update(text) {
            return update.map(Self::Update);
        }
        let [number, SUPERVISOR, supervisor, _] =
            information(text.strip_prefix(START).ok_or(FORM)?)?
        else {
            return Err(FORM);
        };
        Ok(Self::ForcedErasure {
            number: number.parse()?,
            supervisor: (!supervisor.is_empty())
                .then(|| supervisor.parse())
                .transpose()?,
        })
    }
}

impl fmt::Display for Notification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Update(update) => write!(f, "{START}{EREC}{update}#"),
            Self::ForcedErasure { number, supervisor } => {
                let supervisor = supervisor.map(|it| it.to_string()).unwrap_or_default();
                write!(f, "{START}{number}*{SUPERVISOR}*{supervisor}*#")
            }
        }
    }
}
