//! What a host puts into BSSMAP and MAP for an area.

use super::{EREC_NONE, boundary::*, erec_area, status::*};
use crate::{area::Area, ids::Priority};

/// A call's attributes, coded for VGCS/VBS SETUP and ASSIGNMENT REQUEST (TS 48.008)
/// and for Prepare Group Call (TS 29.002 §10.4).
#[derive(Clone, Copy)]
#[repr(C)]
pub struct erec_channel {
    /// `sizeof(erec_channel)`, set by the host.
    pub size: u32,
    /// The value of the Group Call Reference element: the descriptive group or
    /// broadcast call reference of TS 24.008 §10.5.1.9.
    pub reference: [u8; 5],
    /// The value of the Priority element. Levels A to 4 are the BSS's 1 to 7, and none
    /// is 14. Those above 4 pre-empt, and those below 0 can be pre-empted.
    pub priority: u8,
    /// The level as MAP codes it, 0 to 4, or `EREC_NONE`. A and B are 0 outside the anchor.
    pub map_priority: u8,
    /// The cipher algorithm as MAP codes it: 1 for none, 2 for A5/1, 4 for A5/2, up to
    /// 0x80 for A5/7.
    pub cipher: u8,
    /// The number of the group key, 1 to 15; 0 without a cipher.
    pub key_number: u8,
    /// 1 if mobiles are to acknowledge the call.
    pub acknowledgement: u8,
    /// 1 if a talker gets a dedicated channel.
    pub talker_channel: u8,
    /// 1 if the BSC asks for an uplink reply.
    pub uplink_reply: u8,
    /// How many octets `codec` has.
    pub codec_len: u16,
    /// The Channel Type element with its tag and length, which is also MAP's codec.
    pub codec: [u8; 10],
}

// SAFETY: integers, and no padding.
unsafe impl Growable for erec_channel {}

/// What BSCs and relays must be told of an area's call.
///
/// Threads: any. Fit for the call path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn erec_area_channel(
    area: *const erec_area,
    out: *mut erec_channel,
) -> erec_status {
    // SAFETY: the contract; an `erec_area` pointer is one to an `Area`.
    contain(|| unsafe {
        let area = shared(area.cast::<Area>())?;
        write(out, |out| {
            let (channel, level) = (area.channel(), area.outside_priority());
            let codec = channel.codec.channel_type();
            out.reference = area.descriptive_reference();
            out.priority = area.bssmap_priority();
            out.map_priority =
                level.map_or(EREC_NONE, |level| Priority::Level0.code() - level.code());
            out.cipher = channel.cipher.code();
            out.key_number = channel.key_in_use();
            out.acknowledgement = channel.acknowledgement.into();
            out.talker_channel = channel.talker_channel.into();
            out.uplink_reply = channel.uplink_reply.into();
            out.codec_len = codec.len() as u16;
            *out.codec.first_chunk_mut().ok_or(EREC_ERR_INTERNAL)? = codec;
            Ok(())
        })
    })
}
