//! The keys of a [`Channel`], which a call may have, and `[network]` for all calls.

use std::{fmt::Display, str::FromStr};

use super::{Form, Form::*, Key, one, text};
use crate::{
    datafill::walk::{Read, Table, Value},
    ids::{Channel, Cipher, Codec},
};

/// From a line for each field of [`Channel`], makes its row in both tables and its reading.
macro_rules! channel {
    ($($key:ident: $type:ty, $form:expr, $about:literal;)+) => {
        pub(super) const OF_NETWORK: &[Key] = &[$(
            one(stringify!($key), $form, |d, _| text(d.network.channel.$key), concat!("For calls that do not say. ", $about))
                .or(|_, _| text(Channel::default().$key))
        ),+];

        pub(super) const OF_CALL: &[Key] = &[$(
            one(stringify!($key), $form, |d, i| text(d.calls[i].channel.$key), concat!($about, " Default: that of [network]."))
                .or(|d, _| text(d.network.channel.$key))
                .plain()
        ),+];

        #[derive(Clone, Copy)]
        pub struct ChannelDraft {
            $($key: Option<$type>,)+
        }

        impl ChannelDraft {
            pub fn read(table: &Table<'_, '_>) -> Self {
                Self {
                    $($key: table.optional(stringify!($key), |value| read(value, $form)).unwrap_or_default(),)+
                }
            }

            pub fn over(self, defaults: Channel) -> Channel {
                Channel {
                    $($key: self.$key.unwrap_or(defaults.$key),)+
                }
            }
        }
    };
}

channel! {
    codec: Codec, Word(Codec::WORDS), "The speech codec.";
    cipher: Cipher, Word(Cipher::WORDS), "The cipher algorithm.";
    key_number: u8, Whole(1, 15), "The number of the group key, as mobiles are notified of it. It counts only with a cipher.";
    acknowledgement: bool, Boolean, "Whether mobiles are to acknowledge the call.";
    talker_channel: bool, Boolean, "Whether a talker gets a dedicated channel.";
    uplink_reply: bool, Boolean, "Whether the BSC asks for an uplink reply, to learn if a cell has listeners.";
}

fn read<T: FromStr<Err: Display>>(value: Value<'_, '_>, form: Form) -> Read<T> {
    match form {
        Boolean => value.parse_text(if value.boolean()? { "true" } else { "false" }),
        Whole(least, most) => value.integer(least..=most).and_then(|_| value.decimal()),
        _ => value.parse(),
    }
}

/// What a radio must have to hear a call. The reload guard and the diff take any change for a loss.
pub fn needed_of_radios(channel: Channel) -> (Codec, Cipher, u8) {
    (channel.codec, channel.cipher, channel.key_in_use())
}
