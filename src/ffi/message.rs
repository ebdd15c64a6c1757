//! GCC and BCC messages, apart from any register.

use std::ffi::c_char;

use super::{
    EREC_MAX_MESSAGE, EREC_NO_TMSI, EREC_NONE, EREC_NUMBER_SIZE, boundary::*, request::service_of,
    status::*,
};
use crate::{
    ids::{Identity, Priority, Tmsi},
    wire::{Attributes, Body, Cause, Flaws, Message, Transaction},
};

/// Message: IMMEDIATE SETUP. Each kind is its type in TS 44.068 §9.3.
pub const EREC_MESSAGE_IMMEDIATE_SETUP: u8 = 0x31;
/// Message: SETUP.
pub const EREC_MESSAGE_SETUP: u8 = 0x32;
/// Message: CONNECT.
pub const EREC_MESSAGE_CONNECT: u8 = 0x33;
/// Message: TERMINATION.
pub const EREC_MESSAGE_TERMINATION: u8 = 0x34;
/// Message: TERMINATION REQUEST.
pub const EREC_MESSAGE_TERMINATION_REQUEST: u8 = 0x35;
/// Message: TERMINATION REJECT.
pub const EREC_MESSAGE_TERMINATION_REJECT: u8 = 0x36;
/// Message: STATUS.
pub const EREC_MESSAGE_STATUS: u8 = 0x38;
/// Message: GET STATUS.
pub const EREC_MESSAGE_GET_STATUS: u8 = 0x39;
/// Message: SET PARAMETER.
pub const EREC_MESSAGE_SET_PARAMETER: u8 = 0x3A;
/// Message: IMMEDIATE SETUP 2.
pub const EREC_MESSAGE_IMMEDIATE_SETUP_2: u8 = 0x3B;

/// Attribute D-ATT: the mobile hears the downlink. Clear it to mute a talker's.
pub const EREC_ATTRIBUTE_DOWNLINK: u8 = 8;
/// Attribute U-ATT: the mobile's speech goes on the uplink.
pub const EREC_ATTRIBUTE_UPLINK: u8 = 4;
/// Attribute COMM: the mobile may signal to the network.
pub const EREC_ATTRIBUTE_COMMUNICATION: u8 = 2;
/// Attribute: the mobile set the call up.
pub const EREC_ATTRIBUTE_ORIGINATOR: u8 = 1;

/// What a GCC or BCC message says. What its kind does not have is `EREC_NONE`,
/// `EREC_NO_TMSI` or empty where that is stated, and else 0.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_message {
    /// `sizeof(erec_message)`, set by the host.
    pub size: u32,
    /// An `EREC_MESSAGE_*`.
    pub kind: u8,
    /// `EREC_VGCS` or `EREC_VBS`.
    pub service: u8,
    /// The high half of the first octet. The other side's messages have it with 8 flipped.
    pub transaction: u8,
    /// The send sequence number, 0 or 1.
    pub sequence: u8,
    /// The mobile's TMSI, or `EREC_NO_TMSI`.
    pub tmsi: u32,
    /// The value of the Call Reference element, such as 7299.
    pub dialled: u32,
    /// The ciphering key sequence number: 0 to 6, 7 for no key, or `EREC_NONE`.
    pub key_sequence: u8,
    /// The value of Mobile Station Classmark 2.
    pub classmark: [u8; 3],
    /// The level in the Call Reference, coded as in `erec_decision`.
    pub priority: u8,
    /// The talker priority, or `EREC_NONE`.
    pub talker: u8,
    /// The cause, without bit 8.
    pub cause: u8,
    /// The call state of a STATUS, 0 to 15, or `EREC_NONE`.
    pub state: u8,
    /// `EREC_ATTRIBUTE_*`, or `EREC_NONE`. A CONNECT has only the originator's.
    pub attributes: u32,
    /// `EREC_FLAW_*`: what was wrong, and left out.
    pub flaws: u32,
    /// The mobile's IMSI, or empty.
    pub imsi: [c_char; EREC_NUMBER_SIZE],
    /// The functional number with its leading zeros, or empty.
    pub functional_number: [c_char; EREC_NUMBER_SIZE],
}

// SAFETY: integers, and no padding.
unsafe impl Growable for erec_message {}

impl erec_message {
    fn new(message: Message<'_>, flaws: Flaws) -> Self {
        let body = message.body;
        let (imsi, tmsi) = match body.identity() {
            Some(Identity::Imsi(imsi)) => (Some(imsi), EREC_NO_TMSI),
            Some(Identity::Tmsi(tmsi)) => (None, tmsi.0),
            None => (None, EREC_NO_TMSI),
        };
        let mut out = Self {
            kind: body.kind(),
            service: message.service as u8,
            transaction: message.transaction.nibble(),
            sequence: message.sequence.into(),
            tmsi,
            dialled: body.call().map_or(0, |call| call.value),
            key_sequence: EREC_NONE,
            priority: body
                .call()
                .and_then(|call| call.priority)
                .map_or(0, Priority::code),
            talker: body.talker().map_or(EREC_NONE, |talker| talker as u8),
            state: EREC_NONE,
            attributes: EREC_NONE.into(),
            flaws: flaws.0 as u32,
            imsi: inline_text(imsi),
            functional_number: inline_text(body.functional_digits()),
            ..Self::blank()
        };
        match body {
            Body::ImmediateSetup2 { access, .. } | Body::ImmediateSetup { access, .. } => {
                (out.key_sequence, out.classmark) = (access.cksn, access.classmark2);
            }
            Body::Connect { originator, .. } => out.attributes = originator.into(),
            Body::Termination(cause) | Body::TerminationReject(cause) => out.cause = cause.0,
            Body::SetParameter(attributes) => out.attributes = attributes.nibble().into(),
            Body::Status {
                cause,
                state,
                attributes,
            } => {
                (out.cause, out.state) = (cause.0, state.unwrap_or(EREC_NONE));
                out.attributes = attributes.map_or(EREC_NONE, Attributes::nibble).into();
            }
            _ => {}
        }
        out
    }

    fn attributes(&self) -> Result<Option<Attributes>> {
        match u8::try_from(self.attributes) {
            Ok(EREC_NONE) => Ok(None),
            Ok(nibble @ ..16) => Ok(Some(Attributes::from_nibble(nibble))),
            _ => Err(EREC_ERR_ARGUMENT),
        }
    }

    fn identity(&self) -> Result<Option<Identity>> {
        let text = self.imsi.map(|byte| u8::from_ne_bytes(byte.to_ne_bytes()));
        Ok(match text.split(|&byte| byte == 0).next() {
            Some(imsi @ [_, ..]) => Some(Identity::Imsi(parse(imsi)?)),
            _ => (self.tmsi != EREC_NO_TMSI).then_some(Identity::Tmsi(Tmsi(self.tmsi))),
        })
    }

    fn to_rust(self) -> Result<Message<'static>> {
        require(
            self.transaction < 16 && self.sequence < 2,
            EREC_ERR_ARGUMENT,
        )?;
        let body = match self.kind {
            EREC_MESSAGE_SET_PARAMETER => {
                Body::SetParameter(self.attributes()?.ok_or(EREC_ERR_ARGUMENT)?)
            }
            EREC_MESSAGE_GET_STATUS => Body::GetStatus {
                identity: self.identity()?,
            },
            EREC_MESSAGE_STATUS => Body::Status {
                cause: Cause(self.cause),
                state: Some(self.state).filter(|&state| state != EREC_NONE),
                attributes: self.attributes()?,
            },
            EREC_MESSAGE_TERMINATION => Body::Termination(Cause(self.cause)),
            EREC_MESSAGE_TERMINATION_REJECT => Body::TerminationReject(Cause(self.cause)),
            _ => return Err(EREC_ERR_ARGUMENT),
        };
        Ok(Message {
            service: service_of(self.service)?,
            transaction: Transaction::from_nibble(self.transaction),
            sequence: self.sequence == 1,
            body,
        })
    }
}

/// Reads a GCC or BCC message, from its protocol discriminator on, as `erec_setup` would.
/// It needs no register, so a host can authenticate the mobile first.
/// `EREC_ERR_MESSAGE` if its type, the identity or the Call Reference cannot be read.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_decode(
    bytes: *const u8,
    length: usize,
    out: *mut erec_message,
) -> erec_status {
    // SAFETY: the contract.
    contain(|| unsafe {
        require(!bytes.is_null(), EREC_ERR_NULL)?;
        let bytes = list(bytes, length, EREC_MAX_MESSAGE)?;
        write(out, |whole| {
            let (message, flaws) =
                Message::decode_tolerantly(bytes).map_err(|_| EREC_ERR_MESSAGE)?;
            *whole = erec_message::new(message, flaws);
            Ok(())
        })
    })
}

/// Writes a SET PARAMETER, GET STATUS, STATUS, TERMINATION or TERMINATION REJECT as
/// layer 3. `EREC_REPLY_SIZE` is room enough. `len` gets its length, also on
/// `EREC_ERR_BUFFER`. A GET STATUS that names no mobile needs `EREC_NO_TMSI`.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_encode(
    message: *const erec_message,
    buffer: *mut u8,
    buffer_size: usize,
    len: *mut usize,
) -> erec_status {
    contain(|| {
        // SAFETY: the contract.
        let (message, mut buffer, len) = unsafe {
            (
                read(message)?,
                Buffer::new(buffer, buffer_size)?,
                output(len)?,
            )
        };
        let bytes = message.to_rust()?.encode().map_err(|_| EREC_ERR_ARGUMENT)?;
        len.write(bytes.len());
        buffer.put(&bytes)
    })
}
