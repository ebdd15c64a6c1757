//! What a call's radio channels are to be like.

use std::{fmt, str::FromStr};

use super::InvalidId;

/// What VGCS/VBS ASSIGNMENT REQUEST and MAP Prepare Group Call say of a call's channels
/// (TS 29.002 §10.4). Each field is the datafill's key of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Channel {
    /// The speech codec.
    pub codec: Codec,
    /// The cipher algorithm.
    pub cipher: Cipher,
    /// The number of the group key, 1 to 15, as mobiles are notified of it. It counts only with
    /// a cipher.
    pub key_number: u8,
    /// Whether mobiles are to acknowledge the call.
    pub acknowledgement: bool,
    /// Whether a talker gets a dedicated channel.
    pub talker_channel: bool,
    /// Whether the BSC asks for an uplink reply, to learn if a cell has listeners.
    pub uplink_reply: bool,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            codec: Codec::Fr,
            cipher: Cipher::None,
            key_number: 1,
            acknowledgement: false,
            talker_channel: false,
            uplink_reply: false,
        }
    }
}

impl Channel {
    /// The key's number, or 0 for a call in clear (TS 24.008 §10.5.1.9).
    pub(crate) fn key_in_use(self) -> u8 {
        match self.cipher {
            Cipher::None => 0,
            _ => self.key_number,
        }
    }
}

/// An enum that the datafill writes as one of some words.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident, $help:literal { $($(#[$about:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// In the order of the variants.
            pub(crate) const WORDS: &[&str] = &[$($word),+];
        }

        impl FromStr for $name {
            type Err = InvalidId;

            fn from_str(text: &str) -> Result<Self, InvalidId> {
                let mut all = [$(Self::$variant),+].into_iter().zip(Self::WORDS);
                let found = all.find(|(_, word)| word.eq_ignore_ascii_case(text));
                found.map(|(value, _)| value).ok_or(InvalidId($help))
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(Self::WORDS[*self as usize])
            }
        }
    };
}

words! {
    /// A speech codec.
    Codec, "a codec is \"fr\", \"efr\", \"amr\", \"hr\" or \"amr-hr\"" {
        /// Full rate, which every mobile has.
        Fr = "fr",
        /// Enhanced full rate.
        Efr = "efr",
        /// AMR on a full rate channel.
        Amr = "amr",
        /// Half rate.
        Hr = "hr",
        /// AMR on a half rate channel.
        AmrHr = "amr-hr",
    }
}

impl Codec {
    /// The Channel Type element with its tag and length (TS 48.008 §3.2.2.11), as both BSSMAP
    /// and MAP take it: speech, the rate, and the one permitted version.
    pub fn channel_type(self) -> [u8; 5] {
        let (rate, version) = match self {
            Self::Fr => (0x08, 0x01),
            Self::Efr => (0x08, 0x11),
            Self::Amr => (0x08, 0x21),
            Self::Hr => (0x09, 0x05),
            Self::AmrHr => (0x09, 0x25),
        };
        [0x0B, 3, 0x01, rate, version]
    }
}

words! {
    /// A cipher algorithm.
    Cipher, "a cipher is \"none\", or \"a5/1\" to \"a5/7\"" {
        /// The call is in clear.
        None = "none",
        /// A5/1.
        A51 = "a5/1",
        /// A5/2.
        A52 = "a5/2",
        /// A5/3.
        A53 = "a5/3",
        /// A5/4.
        A54 = "a5/4",
        /// A5/5.
        A55 = "a5/5",
        /// A5/6.
        A56 = "a5/6",
        /// A5/7.
        A57 = "a5/7",
    }
}

impl Cipher {
    /// Its octet in Prepare Group Call (TS 29.002 CipheringAlgorithm): one bit, the lowest for
    /// none, the next for A5/1, and so on.
    pub fn code(self) -> u8 {
        1 << self as u8
    }
}
