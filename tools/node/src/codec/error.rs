//! Why text or octets are refused.

use std::fmt;

use erec::wire::Fault;

/// A string, or a value meant for one, that breaks its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {element} {problem}")]
pub struct InvalidText {
    /// The part that is wrong, such as `MSISDN`.
    pub element: &'static str,
    problem: &'static str,
}

impl InvalidText {
    pub(super) const NUMBER: &str = "functional number";

    pub(crate) const fn new(element: &'static str, problem: &'static str) -> Self {
        Self { element, problem }
    }
}

/// Octets that are no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Malformed {
    /// The kind of fault.
    pub fault: Fault,
    /// The element that has it.
    pub element: &'static str,
    /// Where it is, counted from 0.
    pub offset: usize,
}

impl Malformed {
    pub(super) fn new(fault: Fault, element: &'static str, offset: usize) -> Self {
        Self {
            fault,
            element,
            offset,
        }
    }
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = match self.fault {
            Fault::Truncated => "is truncated",
            Fault::UnknownType => "is unknown",
            Fault::OutOfRange => "is out of range: its value is reserved or too large",
            _ => "has the wrong length or content",
        };
        let octet = self.offset + 1;
        write!(f, "the {} at octet {octet} {problem}", self.element)
    }
}
