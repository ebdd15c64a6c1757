//! What GCC and BCC messages mean. Clause numbers are those of TS 44.068.

use std::fmt;

use super::user_user;
use crate::ids::{Digits, FunctionalNumber, Identity, Priority, Service, Tmsi};

// Message types (§9.3).
pub(super) const IMMEDIATE_SETUP: u8 = 0x31;
pub(super) const SETUP: u8 = 0x32;
pub(super) const CONNECT: u8 = 0x33;
pub(super) const TERMINATION: u8 = 0x34;
pub(super) const TERMINATION_REQUEST: u8 = 0x35;
pub(super) const TERMINATION_REJECT: u8 = 0x36;
pub(super) const STATUS: u8 = 0x38;
pub(super) const GET_STATUS: u8 = 0x39;
pub(super) const SET_PARAMETER: u8 = 0x3A;
pub(super) const IMMEDIATE_SETUP_2: u8 = 0x3B;
pub(super) const SEQUENCE_BIT: u8 = 0x40;

// Optional elements. Those from 0x80 up have their value in the low half octet.
pub(super) const MOBILE_IDENTITY: u8 = 0x17;
pub(super) const USER_USER: u8 = 0x7E;
pub(super) const CALL_STATE: u8 = 0xA0;
pub(super) const STATE_ATTRIBUTES: u8 = 0xB0;
pub(super) const TALKER_PRIORITY: u8 = 0xC0;
pub(super) const SMS_INDICATIONS: u8 = 0xD0;

pub(super) const OTDI_DIGITS: u32 = FunctionalNumber::OTDI_DIGITS;

/// A GCC or BCC message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The protocol: GCC for a group call, BCC for a broadcast (§9.1).
    pub service: Service,
    /// The transaction that it belongs to.
    pub transaction: Transaction,
    /// The send sequence number N(SD), which the network always leaves clear (§9.3).
    pub sequence: bool,
    /// The type, and what follows it.
    pub body: Body<'a>,
}

/// A transaction identifier (§9.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transaction {
    /// 0 to 6.
    pub id: u8,
    /// Set in messages from the side that did not choose `id`.
    pub flag: bool,
}

impl Transaction {
    /// The same transaction as the other side writes it.
    #[inline]
    #[must_use]
    pub fn reply(self) -> Self {
        Self {
            flag: !self.flag,
            ..self
        }
    }

    /// From the high half of a message's first octet, shifted down.
    #[inline]
    pub(crate) fn from_nibble(nibble: u8) -> Self {
        Self {
            id: nibble & 7,
            flag: nibble & 8 != 0,
        }
    }

    #[inline]
    pub(crate) fn nibble(self) -> u8 {
        u8::from(self.flag) << 3 | self.id
    }
}

/// A message's type and content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body<'a> {
    /// IMMEDIATE SETUP 2 (§8.3a): what a cab radio sends for an emergency call.
    ImmediateSetup2 {
        /// The mobile's radio parameters.
        access: Access,
        /// Who calls.
        tmsi: Tmsi,
        /// What was dialled.
        call: CallField,
        /// The compressed originator-to-dispatcher information, 12 digits (§9.4.8).
        /// Absent only where the decoder noted a flaw.
        otdi: Option<Digits>,
    },
    /// IMMEDIATE SETUP (§8.3).
    ImmediateSetup {
        /// The mobile's radio parameters.
        access: Access,
        /// Who calls; absent if the mobile gave neither IMSI nor TMSI.
        identity: Option<Identity>,
        /// What was dialled.
        call: CallField,
    },
    /// SETUP (§8.5). The CM SERVICE REQUEST before it said who calls.
    Setup {
        /// What was dialled.
        call: CallField,
        /// The User-user element's value, from its protocol discriminator on.
        user_user: Option<&'a [u8]>,
        /// GCC only.
        talker: Option<TalkerPriority>,
    },
    /// CONNECT (§8.1).
    Connect {
        /// The group call reference, and the level at which the call runs.
        call: CallField,
        /// Whether the mobile addressed set the call up (§9.4.4).
        originator: bool,
        /// GCC only.
        talker: Option<TalkerPriority>,
    },
    /// TERMINATION (§8.7).
    Termination(Cause),
    /// TERMINATION REQUEST (§8.9).
    TerminationRequest {
        /// The call to end.
        call: CallField,
        /// GCC only.
        talker: Option<TalkerPriority>,
    },
    /// TERMINATION REJECT (§8.8).
    TerminationReject(Cause),
    /// SET PARAMETER (§8.4), which also mutes and unmutes a talker's downlink.
    SetParameter(Attributes),
    /// GET STATUS (§8.2).
    GetStatus {
        /// The mobile that is asked, where the channel does not tell.
        identity: Option<Identity>,
    },
    /// STATUS (§8.6).
    Status {
        /// Why it is sent.
        cause: Cause,
        /// The mobile's call state: 0 to 15.
        state: Option<u8>,
        /// Its attributes.
        attributes: Option<Attributes>,
    },
}

impl Body<'_> {
    /// The message's type (§9.3).
    #[inline(always)]
    pub(crate) fn kind(&self) -> u8 {
        match self {
            Self::ImmediateSetup2 { .. } => IMMEDIATE_SETUP_2,
            Self::ImmediateSetup { .. } => IMMEDIATE_SETUP,
            Self::Setup { .. } => SETUP,
            Self::Connect { .. } => CONNECT,
            Self::Termination(_) => TERMINATION,
            Self::TerminationRequest { .. } => TERMINATION_REQUEST,
            Self::TerminationReject(_) => TERMINATION_REJECT,
            Self::SetParameter(_) => SET_PARAMETER,
            Self::GetStatus { .. } => GET_STATUS,
            Self::Status { .. } => STATUS,
        }
    }

    /// The message's name in the standard.
    pub fn name(&self) -> &'static str {
        match self {
            Self::ImmediateSetup2 { .. } => "IMMEDIATE SETUP 2",
            Self::ImmediateSetup { .. } => "IMMEDIATE SETUP",
            Self::Setup { .. } => "SETUP",
            Self::Connect { .. } => "CONNECT",
            Self::Termination(_) => "TERMINATION",
            Self::TerminationRequest { .. } => "TERMINATION REQUEST",
            Self::TerminationReject(_) => "TERMINATION REJECT",
            Self::SetParameter(_) => "SET PARAMETER",
            Self::GetStatus { .. } => "GET STATUS",
            Self::Status { .. } => "STATUS",
        }
    }

    /// The Call Reference element, in the messages that have one.
    #[inline(always)]
    pub fn call(&self) -> Option<CallField> {
        match *self {
            Self::ImmediateSetup2 { call, .. }
            | Self::ImmediateSetup { call, .. }
            | Self::Setup { call, .. }
            | Self::Connect { call, .. }
            | Self::TerminationRequest { call, .. } => Some(call),
            _ => None,
        }
    }

    /// Whether this is one of the three messages that start a call.
    #[inline(always)]
    pub fn is_setup(&self) -> bool {
        matches!(
            self,
            Self::ImmediateSetup2 { .. } | Self::ImmediateSetup { .. } | Self::Setup { .. }
        )
    }

    /// The mobile, in the messages that say.
    #[inline(always)]
    pub fn identity(&self) -> Option<Identity> {
        match *self {
            Self::ImmediateSetup2 { tmsi, .. } => Some(Identity::Tmsi(tmsi)),
            Self::ImmediateSetup { identity, .. } | Self::GetStatus { identity } => identity,
            _ => None,
        }
    }

    /// The talker priority, in the messages that carry one.
    #[inline(always)]
    pub fn talker(&self) -> Option<TalkerPriority> {
        match *self {
            Self::ImmediateSetup2 { access, .. } | Self::ImmediateSetup { access, .. } => {
                access.talker
            }
            Self::Setup { talker, .. }
            | Self::Connect { talker, .. }
            | Self::TerminationRequest { talker, .. } => talker,
            _ => None,
        }
    }

    /// The caller's functional number (EIRENE SRS §13.4), from the OTDI or from a SETUP's
    /// User-user element, as IA5 text or under tag 5. An OTDI always has 12 digits, so its own
    /// leading zeros cannot be told from those that pad it. All zeros mean that there is none.
    pub fn functional_digits(&self) -> Option<Digits> {
        self.functional().digits()
    }

    /// Its value, in which leading zeros are lost.
    #[inline(always)]
    pub fn functional_number(&self) -> Option<u64> {
        self.functional().value()
    }

    #[inline(always)]
    pub(crate) fn functional(&self) -> FunctionalNumber {
        let number = match *self {
            Self::ImmediateSetup2 { otdi, .. } => otdi.map(FunctionalNumber::of_otdi),
            Self::Setup {
                user_user: Some(value),
                ..
            } => user_user::functional_number(value)
                .ok()
                .flatten()
                .map(FunctionalNumber::new),
            _ => None,
        };
        number.unwrap_or_default()
    }
}

/// The state attributes of a mobile in a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// D-ATT: it hears the downlink.
    pub downlink: bool,
    /// U-ATT: its speech goes on the uplink.
    pub uplink: bool,
    /// COMM: it may signal to the network.
    pub communication: bool,
    /// It set the call up.
    pub originator: bool,
}

impl Attributes {
    pub(crate) fn from_nibble(nibble: u8) -> Self {
        let [downlink, uplink, communication, originator] =
            [8, 4, 2, 1].map(|bit| nibble & bit != 0);
        Self {
            downlink,
            uplink,
            communication,
            originator,
        }
    }

    pub(crate) fn nibble(self) -> u8 {
        let bits = [
            self.downlink,
            self.uplink,
            self.communication,
            self.originator,
        ];
        bits.into_iter()
            .fold(0, |nibble, bit| nibble << 1 | u8::from(bit))
    }
}

/// What both immediate set-ups say about the mobile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// GCC only.
    pub talker: Option<TalkerPriority>,
    /// The ciphering key sequence number: 0 to 6, or 7 for no key.
    pub cksn: u8,
    /// Mobile Station Classmark 2 (TS 24.008 §10.5.1.6).
    pub classmark2: [u8; 3],
}

/// The Call Reference element (§9.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallField {
    /// Up to 8 digits: what was dialled, or a group call reference.
    pub value: u32,
    /// The eMLPP level, if one is given.
    pub priority: Option<Priority>,
}

/// The rank of a request to talk (§9.4.9); not the eMLPP level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TalkerPriority {
    /// Normal.
    Normal = 0,
    /// Privileged.
    Privileged = 1,
    /// Emergency.
    Emergency = 2,
}

impl TalkerPriority {
    #[inline]
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        match code {
            0 => Some(Self::Normal),
            1 => Some(Self::Privileged),
            2 => Some(Self::Emergency),
            _ => None,
        }
    }
}

impl fmt::Display for TalkerPriority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Normal => "normal",
            Self::Privileged => "privileged",
            Self::Emergency => "emergency",
        })
    }
}

/// Why a call ends or a request is refused: 0 to 127 (§9.4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause(pub u8);

impl Cause {
    /// Service not authorized.
    pub const NOT_AUTHORIZED: Self = Self(8);
    /// Normal call clearing.
    pub const NORMAL: Self = Self(16);
    /// Busy: the call is on-going, and the mobile should join it.
    pub const BUSY: Self = Self(20);
    /// Congestion: the mobile should try again.
    pub const CONGESTION: Self = Self(22);
    /// User not originator of call.
    pub const NOT_ORIGINATOR: Self = Self(23);
    /// Requested service option not subscribed.
    pub const NOT_SUBSCRIBED: Self = Self(33);
    /// Call cannot be identified.
    pub const UNIDENTIFIED: Self = Self(38);
    /// Invalid mandatory information.
    pub const INVALID_MESSAGE: Self = Self(96);

    /// What the value means.
    pub fn meaning(self) -> &'static str {
        match self.0 {
            3 => "illegal MS",
            5 => "IMEI not accepted",
            6 => "illegal ME",
            8 => "service not authorized",
            9 => "application not supported on the protocol",
            10 => "RR connection aborted",
            16 => "normal call clearing",
            17 => "network failure",
            20 => "busy",
            22 => "congestion",
            23 => "user not originator of call",
            24 => "network wants to maintain call",
            30 => "response to GET STATUS",
            32 => "service option not supported",
            33 => "requested service option not subscribed",
            34 => "service option temporarily out of order",
            38 => "call cannot be identified",
            48..=63 => "retry on entering a new cell",
            81 => "invalid transaction identifier",
            95 => "semantically incorrect message",
            96 => "invalid mandatory information",
            97 => "message type unknown or not implemented",
            98 | 100 => "message does not fit the protocol state",
            99 => "element unknown or not implemented",
            112 => "protocol error",
            _ => "unspecified",
        }
    }
}
