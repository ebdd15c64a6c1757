//! The components that carry USSD, in a facility element or in GSUP (TS 24.080 §3.6).

use erec::wire::Fault;

use super::{
    ErrorCode, InvalidText, Malformed, Problem, ProblemKind,
    octets::{Octets, ber},
    septets,
};

const INVOKE: u8 = 0xA1;
const RESULT: u8 = 0xA2;
const ERROR: u8 = 0xA3;
const REJECT: u8 = 0xA4;

const INTEGER: u8 = 0x02;
const OCTET_STRING: u8 = 0x04;
const NULL: u8 = 0x05;
const SEQUENCE: u8 = 0x30;
const LINKED_ID: u8 = 0x80;

/// A USSD string as it travels: a coding scheme and 1 to 160 octets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ussd {
    scheme: u8,
    octets: Vec<u8>,
}

impl Ussd {
    /// The default alphabet, language unspecified (E 12 T 6001 §4.2.1).
    const DEFAULT_ALPHABET: u8 = 0x0F;

    /// Packs 1 to 182 characters of the default alphabet.
    pub fn new(text: &str) -> Result<Self, InvalidText> {
        Ok(Self {
            scheme: Self::DEFAULT_ALPHABET,
            octets: septets::pack_ussd(text)?,
        })
    }

    /// The data coding scheme (TS 23.038 §5).
    pub fn scheme(&self) -> u8 {
        self.scheme
    }

    /// The string, still packed.
    pub fn octets(&self) -> &[u8] {
        &self.octets
    }

    /// The text, unless it is in another alphabet.
    pub fn text(&self) -> Option<String> {
        septets::is_default_alphabet(self.scheme).then(|| septets::unpack_ussd(&self.octets))
    }

    fn encode(&self) -> Vec<u8> {
        let parts = [
            ber(OCTET_STRING, &[self.scheme]),
            ber(OCTET_STRING, &self.octets),
        ];
        ber(SEQUENCE, &parts.concat())
    }

    /// An alerting pattern or an MSISDN may follow the string, and is skipped.
    fn read(octets: &mut Octets<'_>) -> Result<Self, Malformed> {
        let mut sequence = octets.ber(SEQUENCE, "USSD parameter")?;
        let scheme = single(&mut sequence, OCTET_STRING, "data coding scheme")?;
        let string = sequence.ber(OCTET_STRING, "USSD string")?;
        let octets = string.rest().to_vec();
        match octets.len() {
            1..=160 => Ok(Self { scheme, octets }),
            _ => Err(string.bad("USSD string")),
        }
    }
}

/// The operations of phase 2 USSD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperationCode {
    /// processUnstructuredSS-Request: a mobile asks.
    Process = 59,
    /// unstructuredSS-Request: the network asks. eREC has no use for it.
    Request = 60,
    /// unstructuredSS-Notify: the network tells.
    Notify = 61,
}

impl OperationCode {
    /// As the standard writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Process => "processUnstructuredSS-Request",
            Self::Request => "unstructuredSS-Request",
            Self::Notify => "unstructuredSS-Notify",
        }
    }

    fn read(octets: &mut Octets<'_>) -> Result<Self, Malformed> {
        let unknown = octets.fault(Fault::UnknownType, "operation code");
        let code = single(octets, INTEGER, "operation code")?;
        let all = [Self::Process, Self::Request, Self::Notify];
        all.into_iter().find(|&it| it as u8 == code).ok_or(unknown)
    }
}

/// One step of a USSD dialogue. An answer has the `id` of its invoke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Component {
    /// A request or a notification.
    Invoke {
        /// The invoke ID.
        id: u8,
        /// Which of them.
        operation: OperationCode,
        /// The string.
        ussd: Ussd,
    },
    /// Success.
    Result {
        /// The invoke ID.
        id: u8,
        /// The answer; none when a notification is acknowledged.
        answer: Option<(OperationCode, Ussd)>,
    },
    /// Failure. A parameter is skipped.
    Error {
        /// The invoke ID.
        id: u8,
        /// Why.
        code: ErrorCode,
    },
    /// The component was not understood.
    Reject {
        /// The invoke ID, if that much could be read.
        id: Option<u8>,
        /// Why.
        problem: Problem,
    },
}

impl Component {
    /// The octets, from the component's tag on.
    pub fn encode(&self) -> Vec<u8> {
        let integer = |value: u8| ber(INTEGER, &[value]);
        let argument = |operation: OperationCode, ussd: &Ussd| {
            [integer(operation as u8), ussd.encode()].concat()
        };
        let (tag, rest) = match self {
            Self::Invoke {
                operation, ussd, ..
            } => (INVOKE, argument(*operation, ussd)),
            Self::Result { answer: None, .. } => (RESULT, Vec::new()),
            Self::Result {
                answer: Some((operation, ussd)),
                ..
            } => (RESULT, ber(SEQUENCE, &argument(*operation, ussd))),
            Self::Error { code, .. } => (ERROR, integer(code.0)),
            Self::Reject { problem, .. } => (REJECT, ber(problem.kind as u8, &[problem.code])),
        };
        let id = self.id().map_or_else(|| ber(NULL, &[]), integer);
        ber(tag, &[id, rest].concat())
    }

    /// Reads exactly one component.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        Self::read(Octets::new(bytes))
    }

    /// The invoke ID.
    pub fn id(&self) -> Option<u8> {
        match *self {
            Self::Invoke { id, .. } | Self::Result { id, .. } | Self::Error { id, .. } => Some(id),
            Self::Reject { id, .. } => id,
        }
    }

    /// The operation and its string, if there is one.
    pub fn ussd(&self) -> Option<(OperationCode, &Ussd)> {
        match self {
            Self::Invoke {
                operation, ussd, ..
            }
            | Self::Result {
                answer: Some((operation, ussd)),
                ..
            } => Some((*operation, ussd)),
            _ => None,
        }
    }

    pub(super) fn read(mut octets: Octets<'_>) -> Result<Self, Malformed> {
        let tag = octets.peek().unwrap_or(INVOKE);
        if !(INVOKE..=REJECT).contains(&tag) {
            return Err(octets.fault(Fault::UnknownType, "component type"));
        }
        let body = &mut octets.ber(tag, "component")?;
        octets.end("component")?;
        if tag == REJECT && body.peek() == Some(NULL) {
            body.ber(NULL, "invoke ID")?;
            return problem(body).map(|problem| Self::Reject { id: None, problem });
        }
        let id = single(body, INTEGER, "invoke ID")?;
        Ok(match tag {
            INVOKE => {
                if body.peek() == Some(LINKED_ID) {
                    body.ber(LINKED_ID, "linked ID")?;
                }
                let (operation, ussd) = (OperationCode::read(body)?, Ussd::read(body)?);
                Self::Invoke {
                    id,
                    operation,
                    ussd,
                }
            }
            RESULT => Self::Result {
                id,
                answer: answer(body)?,
            },
            ERROR => Self::Error {
                id,
                code: ErrorCode(single(body, INTEGER, "error code")?),
            },
            _ => Self::Reject {
                id: Some(id),
                problem: problem(body)?,
            },
        })
    }
}

/// An empty result may still name its operation.
fn answer(body: &mut Octets<'_>) -> Result<Option<(OperationCode, Ussd)>, Malformed> {
    if body.peek().is_none() {
        return Ok(None);
    }
    let sequence = &mut body.ber(SEQUENCE, "result")?;
    let operation = OperationCode::read(sequence)?;
    let ussd = sequence.peek().map(|_| Ussd::read(sequence)).transpose()?;
    Ok(ussd.map(|ussd| (operation, ussd)))
}

fn problem(octets: &mut Octets<'_>) -> Result<Problem, Malformed> {
    let mut kinds = ProblemKind::ALL.into_iter();
    let kind = kinds.find(|&kind| Some(kind as u8) == octets.peek());
    let kind = kind.unwrap_or(ProblemKind::General);
    let code = single(octets, kind as u8, "problem code")?;
    Ok(Problem { kind, code })
}

/// A BER value of one octet.
fn single(octets: &mut Octets<'_>, tag: u8, element: &'static str) -> Result<u8, Malformed> {
    let bad = octets.bad(element);
    match octets.ber(tag, element)?.rest() {
        &[value] => Ok(value),
        _ => Err(bad),
    }
}
