//! An area's attributes as BSSMAP and MAP want them.

use super::Area;
use crate::ids::{Channel, Priority, Service};

impl Area {
    /// What its radio channels are to be like.
    pub fn channel(&self) -> Channel {
        self.channel
    }

    /// The value of BSSMAP's Group Call Reference element (TS 48.008 §3.2.2.55): the descriptive
    /// group or broadcast call reference of TS 24.008 §10.5.1.9.
    pub fn descriptive_reference(&self) -> [u8; 5] {
        let flags = u8::from(self.service == Service::Vgcs) << 4
            | u8::from(self.channel.acknowledgement) << 3
            | self.priority.map_or(0, Priority::code);
        let [a, b, c, d] = (self.reference.value() << 5 | u32::from(flags)).to_be_bytes();
        [a, b, c, d, self.channel.key_in_use() << 4]
    }

    /// The value of BSSMAP's Priority element (TS 48.008 §3.2.2.18). No standard fixes how
    /// eMLPP maps to it. Here A to 4 are the BSS's levels 1 to 7, and no level is 14. Any call
    /// may queue, those above level 4 pre-empt, and those below level 0 can be pre-empted.
    pub fn bssmap_priority(&self) -> u8 {
        let level = self.priority.map_or(14, |level| 8 - level.code());
        let pre_empts = self.priority > Some(Priority::Level4);
        let vulnerable = self.priority < Some(Priority::Level0);
        u8::from(pre_empts) << 6 | level << 2 | 1 << 1 | u8::from(vulnerable)
    }

    /// The level to tell other MSCs, and to call dispatchers at.
    pub fn outside_priority(&self) -> Option<Priority> {
        self.priority.map(Priority::outside)
    }
}
