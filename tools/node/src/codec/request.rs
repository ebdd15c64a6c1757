//! What a mobile asks of Follow Me (E 12 T 6001 §4.2.4.1, O-3152 §2.1 and §2.5).

use std::{fmt, str::FromStr};

use super::{
    FunctionCode, FunctionalNumber, InvalidText, Location, Msisdn, Outcome, septets,
    text::{EREC, decimal, split_erec},
};

/// Marks a forced erasure.
pub(super) const SUPERVISOR: &str = "88";
const BULK: &str = "BULK";

/// A Follow Me string, such as `**214*03120055501***#`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    /// The number that it is about.
    pub number: FunctionalNumber,
    /// What to do with it.
    pub operation: Operation,
}

/// What a [`Request`] asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `**214*FN***#`. With a dummy number and `erec`, it is also the pull (O-3151 §4.5 h).
    Register {
        /// Further function codes.
        bulk: Option<Bulk>,
        /// Asks for eREC service, from here.
        erec: Option<Location>,
    },
    /// `##214*FN***#`.
    Erase {
        /// Further function codes.
        bulk: Option<Bulk>,
        /// Whether eREC service ends too.
        erec: bool,
    },
    /// `##214*FN*88*MSISDN*#`.
    ForcedErase {
        /// Who holds the number now.
        holder: Msisdn,
    },
    /// `*#214*FN***#`.
    Interrogate,
}

/// Up to nine function codes besides 01. With none, the network may use its own list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bulk(Vec<FunctionCode>);

impl Bulk {
    /// Checks the list, and drops repeats.
    pub fn new(codes: impl IntoIterator<Item = FunctionCode>) -> Result<Self, InvalidText> {
        let mut list = Vec::new();
        for code in codes {
            if code == FunctionCode::LEADING_DRIVER {
                return Err(Self::invalid("must not have function code 01"));
            }
            if !list.contains(&code) {
                list.push(code);
            }
        }
        if list.len() > 9 {
            return Err(Self::invalid("has more than 9 function codes"));
        }
        Ok(Self(list))
    }

    /// The codes, in the order given.
    pub fn codes(&self) -> &[FunctionCode] {
        &self.0
    }

    fn invalid(problem: &'static str) -> InvalidText {
        InvalidText::new("bulk list", problem)
    }

    /// Reads what follows the tag. O-3152 §2.5.3 prints the count with two digits.
    fn parse(text: &str) -> Result<Self, InvalidText> {
        // Words behind the list are not Follow Me's, as when the eREC tag is damaged.
        let end = text.find(|c: char| !c.is_ascii_digit() && c != ' ');
        let text = &text[..end.unwrap_or(text.len())];
        let (count, list) = text.split_once(' ').unwrap_or((text, ""));
        let codes = FunctionCode::parse_list(list.trim_matches(' '));
        let codes = codes.filter(|codes| Some(codes.len()) == decimal(count, 1..=2));
        Self::new(codes.ok_or(Self::invalid(
            "must be a count, a space and that many 2-digit codes",
        ))?)
    }
}

impl Request {
    /// Whether this has the form of a pull, which is also that of an eREC
    /// registration without a number. Only the node can tell them apart.
    pub fn is_pull(&self) -> bool {
        self.number.is_dummy()
            && matches!(self.operation, Operation::Register { erec: Some(_), .. })
    }

    /// The further function codes, if this is a bulk request.
    pub fn bulk(&self) -> Option<&Bulk> {
        match &self.operation {
            Operation::Register { bulk, .. } | Operation::Erase { bulk, .. } => bulk.as_ref(),
            _ => None,
        }
    }
}

const fn invalid(problem: &'static str) -> InvalidText {
    InvalidText::new("Follow Me string", problem)
}

/// The four fields between `214*` and the closing `#`.
pub(super) fn information(text: &str) -> Result<[&str; 4], InvalidText> {
    if text.len() > septets::MAX_USSD {
        return Err(invalid("is longer than the 182 characters of USSD"));
    }
    text.strip_suffix('#')
        .map(fields)
        .ok_or(invalid("must end with #"))
}

fn fields(mut rest: &str) -> [&str; 4] {
    let mut fields = [""; 4];
    for (at, field) in fields[..3].iter_mut().enumerate() {
        // O-3152 §2.5.2 prints one star where three belong.
        if at > 0 && (rest.starts_with(EREC) || rest.starts_with(BULK)) {
            break;
        }
        (*field, rest) = rest.split_once('*').unwrap_or((rest, ""));
    }
    fields[3] = rest;
    fields
}

/// If `text` is meant as a bulk registration or erasure, however faulty: the outcome
/// code that it is due, and the function codes that can be read in it.
pub(super) fn as_bulk(text: &str) -> Option<(Outcome, Vec<FunctionCode>)> {
    let (outcome, rest) = match text.split_once("214*")? {
        ("**", rest) => (Outcome::BULK_REGISTERED, rest),
        ("##", rest) => (Outcome::BULK_ERASED, rest),
        _ => return None,
    };
    let [number, "", "", extra] = fields(rest.strip_suffix('#').unwrap_or(rest)) else {
        return None;
    };
    let bulk = Bulk::parse(split_erec(extra).0.strip_prefix(BULK)?).unwrap_or_default();
    let lead = number.parse();
    let lead = lead.map_or(
        FunctionCode::LEADING_DRIVER,
        FunctionalNumber::function_code,
    );
    let others = bulk.0.into_iter().filter(|&code| code != lead);
    Some((outcome, [lead].into_iter().chain(others).collect()))
}

impl Request {
    /// Reads `text` as Follow Me does, to which the eREC part means nothing (O-3151 §6.1 b, c).
    /// If only that part is faulty, the request lacks it, and comes with the fault.
    pub fn parse_tolerantly(text: &str) -> Result<(Self, Option<InvalidText>), InvalidText> {
        let Some((code @ ("**" | "##" | "*#"), rest)) = text.split_once("214*") else {
            return Err(invalid("must start with **214*, ##214* or *#214*"));
        };
        let [number, supervisor, holder, extra] = information(rest)?;
        let number: FunctionalNumber = number.parse()?;
        // Anything else in this field is the operator's own, and is ignored.
        let (before, erec) = split_erec(extra);
        let bulk = before.strip_prefix(BULK).map(Bulk::parse).transpose()?;
        let erec = erec.filter(|_| bulk.is_some() || before.trim_matches(' ').is_empty());
        if bulk.is_some() && (code == "*#" || !supervisor.is_empty()) {
            return Err(Bulk::invalid(
                "is only for registration and ordinary erasure",
            ));
        }
        if bulk.is_some() && number.function_code() != FunctionCode::LEADING_DRIVER {
            return Err(Bulk::invalid("needs a number with function code 01"));
        }
        let mut flaw = None;
        let operation = match (code, supervisor, holder) {
            ("**", "", "") => Operation::Register {
                bulk,
                erec: erec.and_then(|it| it.parse().map_err(|why| flaw = Some(why)).ok()),
            },
            ("##", "", "") => Operation::Erase {
                bulk,
                erec: erec.is_some(),
            },
            ("##", SUPERVISOR, holder) => Operation::ForcedErase {
                holder: holder.parse()?,
            },
            ("*#", "", "") => Operation::Interrogate,
            _ => {
                return Err(invalid(
                    "must have *** after the number, or *88*MSISDN* in a forced erasure",
                ));
            }
        };
        Ok((Self { number, operation }, flaw))
    }
}

impl FromStr for Request {
    type Err = InvalidText;

    fn from_str(text: &str) -> Result<Self, InvalidText> {
        let (request, flaw) = Self::parse_tolerantly(text)?;
        flaw.map_or(Ok(request), Err)
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.number;
        let (code, erec) = match &self.operation {
            Operation::Register { erec, .. } => ("**", erec.map(|at| at.to_string())),
            Operation::Erase { erec, .. } => ("##", erec.then(String::new)),
            Operation::Interrogate => ("*#", None),
            Operation::ForcedErase { holder } => {
                return write!(f, "##214*{number}*{SUPERVISOR}*{holder}*#");
            }
        };
        write!(f, "{code}214*{number}***")?;
        if let Some(bulk) = self.bulk() {
            f.write_str(BULK)?;
            FunctionCode::write_list(bulk.codes(), f)?;
        }
        if let Some(fields) = erec {
            let space = if self.bulk().is_some() { " " } else { "" };
            write!(f, "{space}{EREC}{fields}")?;
        }
        f.write_str("#")
    }
}
