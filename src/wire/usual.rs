//! The message that nearly every emergency call starts with, recognised by its
//! shape. Whatever differs from it in any way is left to the decoder.

use super::{
    TalkerPriority, Transaction,
    message::{IMMEDIATE_SETUP_2, OTDI_DIGITS, SEQUENCE_BIT},
};
use crate::{Tmsi, ids::EmergencyNumber, likely::usually};

/// A flawless GCC IMMEDIATE SETUP 2 (TS 44.068 §8.3a) for 299 or 599, with or
/// without a sector digit, and without optional elements.
#[derive(Clone, Copy, Debug)]
pub struct UsualSetup {
    pub(crate) transaction: Transaction,
    pub(crate) talker: TalkerPriority,
    /// Who calls.
    pub tmsi: Tmsi,
    /// What was dialled.
    pub number: EmergencyNumber,
    /// 0 for none.
    pub(crate) functional_number: u64,
}

impl UsualSetup {
    pub(crate) const LEN: usize = 20;

    /// `None` says nothing about whether the message is sound.
    #[inline(always)]
    pub fn read(bytes: &[u8]) -> Option<Self> {
        // The first four octets are checked at once. The sum carries the reserved
        // transaction identifier, 7, into the bit above it.
        const FIELDS: u32 = u32::from_le_bytes([0x7F, !SEQUENCE_BIT, 0, 0xFF]);
        const TO_CARRY: u32 = 0x10;
        const FIXED: u32 = !0x70;
        // Discriminator 0, the type, and a classmark of 3 octets.
        const SHAPE: u32 = u32::from_le_bytes([0, IMMEDIATE_SETUP_2, 0, 3]);

        usually(bytes.len() == Self::LEN)?;
        let head = u32::from_le_bytes(*bytes.first_chunk()?);
        usually((head & FIELDS).wrapping_add(TO_CARRY) & FIXED == SHAPE)?;
        let talker = *bytes.get(2)? & 7;
        usually(talker <= TalkerPriority::Emergency as u8)?;
        let call = u32::from_be_bytes(*bytes.get(11..)?.first_chunk()?);
        let reserved_priority = call & 0x1E == 0x10;
        usually(!reserved_priority)?;
        let otdi = u64::from_be_bytes(*bytes.last_chunk()?) % (1 << 40);
        usually(otdi < 10_u64.pow(OTDI_DIGITS))?;
        Some(Self {
            number: EmergencyNumber::of(call >> 5)?,
            transaction: Transaction::from_nibble(head as u8 >> 4),
            talker: TalkerPriority::from_code(talker)?,
            tmsi: Tmsi(u32::from_be_bytes(*bytes.get(7..)?.first_chunk()?)),
            functional_number: otdi,
        })
    }
}
