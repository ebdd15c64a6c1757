//! The keys of a [`Channel`], which a call may have, and `[network]` for all calls.

use crate::{
    datafill::walk::{Table, Value},
    ids::{Channel, Cipher, Codec},
};

#[derive(Clone, Copy)]
pub struct ChannelDraft {
    codec: Option<Codec>,
    cipher: Option<Cipher>,
    key_number: Option<u8>,
    acknowledgement: Option<bool>,
    talker_channel: Option<bool>,
    uplink_reply: Option<bool>,
}

impl ChannelDraft {
    pub fn read(table: &Table<'_, '_>) -> Self {
        let flag = |key| table.optional(key, Value::boolean).unwrap_or_default();
        Self {
            codec: table.optional("codec", Value::parse).unwrap_or_default(),
            cipher: table.optional("cipher", Value::parse).unwrap_or_default(),
            key_number: table
                .optional("key_number", |value| value.integer(1..=15))
                .unwrap_or_default(),
            acknowledgement: flag("acknowledgement"),
            talker_channel: flag("talker_channel"),
            uplink_reply: flag("uplink_reply"),
        }
    }

    pub fn over(self, defaults: Channel) -> Channel {
        Channel {
            codec: self.codec.unwrap_or(defaults.codec),
            cipher: self.cipher.unwrap_or(defaults.cipher),
            key_number: self.key_number.unwrap_or(defaults.key_number),
            acknowledgement: self.acknowledgement.unwrap_or(defaults.acknowledgement),
            talker_channel: self.talker_channel.unwrap_or(defaults.talker_channel),
            uplink_reply: self.uplink_reply.unwrap_or(defaults.uplink_reply),
        }
    }
}
