//! What BSSAP messages (3GPP TS 48.006 §9.3, TS 48.008) say about a dialogue.

use erec::{CellId, wire::Bssap};

use crate::{
    bytes::length_value,
    dialogue::{self, Dialogue},
    event::Sink,
    loss::Loss,
    skip::Skip,
};

const BSSMAP: u8 = 0x00;
const DTAP: u8 = 0x01;

// Message types (§3.2.2.1).
const HANDOVER_REQUEST: u8 = 0x10;
const HANDOVER_PERFORMED: u8 = 0x17;
const COMMON_ID: u8 = 0x2F;
const COMPLETE_LAYER_3: u8 = 0x57;

// Elements (§3.2.2).
const CELL: u8 = 0x05;
const IMSI: u8 = 0x08;
const LAYER_3: u8 = 0x17;

pub fn message(bytes: &[u8], dialogue: &mut Dialogue, sink: &mut Sink) -> Result<(), Skip> {
    let body = body(bytes).ok_or(Skip::Malformed)?.0;
    let (&kind, rest) = body.split_first().ok_or(Skip::Malformed)?;
    let all = |tag| elements(rest).filter_map(move |(it, value)| (it == tag).then_some(value));
    match kind {
        _ if bytes[0] == DTAP => return dialogue.layer3(body, sink),
        COMPLETE_LAYER_3 => {
            dialogue.locate(all(CELL).next().and_then(cell));
            return dialogue.layer3(all(LAYER_3).next().ok_or(Skip::Malformed)?, sink);
        }
        // A cell that cannot be read leaves none: the old one would be wrong.
        HANDOVER_PERFORMED => dialogue.locate(all(CELL).next().and_then(cell)),
        // §3.2.1.8: the serving cell, then the target.
        HANDOVER_REQUEST => dialogue.locate(all(CELL).nth(1).and_then(cell)),
        COMMON_ID => {}
        _ => return Err(Skip::OtherBssmap),
    }
    if let Some(identity) = all(IMSI).next() {
        dialogue.identify(identity, sink);
    }
    Ok(())
}

/// Whether `bytes` have a BSSAP header whose length fits them exactly.
pub fn is_exact(bytes: &[u8]) -> bool {
    matches!(body(bytes), Some((_, [])))
}

/// Of the messages that matter here, whether it is one that only an MSC sends.
pub fn comes_from_msc(bytes: &[u8]) -> bool {
    match bytes {
        [BSSMAP, _, COMMON_ID, ..] => true,
        [DTAP, _, _, layer3 @ ..] => dialogue::is_reply(layer3),
        _ => false,
    }
}

/// A capture of BSSAP or layer 3 with nothing around it: one dialogue after another.
#[derive(Default)]
pub struct Bare(Option<Dialogue>);

impl Bare {
    /// Nothing tells the two sides apart, so what either loses, both do.
    pub fn message(&mut self, bytes: &[u8], is_cut: bool, sink: &mut Sink) -> Result<(), Skip> {
        let result = match is_cut {
            true => Err(Skip::SnapLength),
            false => self.read(bytes, sink),
        };
        if let (Some(dialogue), true) = (&mut self.0, result.is_err_and(Skip::is_loss)) {
            dialogue.gaps.add(0, Loss::PerhapsBothWays);
        }
        result
    }

    fn read(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<(), Skip> {
        let is_wrapped = is_exact(bytes) && (bytes[0] == BSSMAP || Bssap::wraps(bytes));
        let opens = match bytes {
            [BSSMAP, _, kind, ..] if is_wrapped => *kind == COMPLETE_LAYER_3,
            _ => dialogue::is_first(bytes),
        };
        if let Some(old) = self.0.take_if(|_| opens) {
            old.end(sink);
        }
        let dialogue = self.0.get_or_insert_with(|| Dialogue::new(sink));
        match is_wrapped {
            true => message(bytes, dialogue, sink),
            false => dialogue.layer3(bytes, sink),
        }
    }
}

/// What the header wraps, and anything left over.
fn body(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    match bytes {
        [BSSMAP, rest @ ..] | [DTAP, _, rest @ ..] => length_value(rest),
        _ => None,
    }
}

/// Tags and values, up to any fault. It knows the elements of fixed length in the messages above.
fn elements(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (&tag, after) = rest.split_first()?;
        let (value, after) = match tag {
            0x35 => after.split_at_checked(0),
            0x14 | 0x19 | 0x1D | 0x21 | 0x2C | 0x31 | 0x39 | 0x3F | 0x40 => {
                after.split_at_checked(1)
            }
            0x01 => after.split_at_checked(2),
            _ => length_value(after),
        }?;
        rest = after;
        Some((tag, value))
    })
}

/// A Cell Identifier's value, read by the register's own decoder.
fn cell(value: &[u8]) -> Option<CellId> {
    let wrapped = [
        &[COMPLETE_LAYER_3, CELL, value.len() as u8],
        value,
        &[LAYER_3, 0],
    ]
    .concat();
    Bssap::decode(&wrapped).ok()?.cell
}
