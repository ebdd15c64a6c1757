//! The subaddress that tells a radio which function is called (E 12 T 6001 §5.2.2.1).

use super::{CallType, FunctionCode, FunctionalNumber, Malformed, bcd, octets::Octets};

/// The last octet of its group, and type NSAP.
const NSAP: u8 = 0x80;
/// The odd/even indicator, which means nothing here.
const ODD: u8 = 0x08;
/// The authority and format identifier: local, with a decimal address.
const LOCAL_DECIMAL: u8 = 0x48;

/// The contents of a called party subaddress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subaddress(pub FunctionCode);

impl Subaddress {
    /// The subaddress of a call to `number`. Only trains, engines and coaches have one.
    pub fn of(number: FunctionalNumber) -> Option<Self> {
        let on_board = [CallType::Train, CallType::Engine, CallType::Coach];
        on_board
            .contains(&number.call_type())
            .then_some(Self(number.function_code()))
    }

    /// The three octets of table 2.
    pub fn encode(self) -> [u8; 3] {
        [NSAP, LOCAL_DECIMAL, bcd::encode(self.0)[0]]
    }

    /// Reads the three octets of table 2.
    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let mut octets = Octets::new(bytes);
        if !octets.skip(NSAP | ODD) {
            octets.expect(NSAP, "type of subaddress")?;
        }
        octets.expect(LOCAL_DECIMAL, "format identifier")?;
        let digits = octets.take(1, "function code")?;
        octets.end("subaddress")?;
        bcd::decode(digits.rest())
            .map(Self)
            .ok_or(digits.bad("function code"))
    }
}
