//! The radio path: GSMTAP, and LAPDm (3GPP TS 44.006) on dedicated channels.

use std::{net::IpAddr, time::Duration};

use crate::{
    bytes::{be16, be32},
    copies::Copies,
    dialogue::{self, Dialogue},
    event::{Place, Sink},
    ip::Datagram,
    loss::Loss,
    recent::{Recent, digest},
    skip::Skip,
};

const UM: u8 = 1;
/// Layer 3 without LAPDm.
const ABIS: u8 = 2;
const UPLINK: u16 = 0x4000;

// LAPDm control fields, without the poll bit (§3.8.1).
const SABM: u8 = 0x2F;
const UI: u8 = 0x03;
const DISC: u8 = 0x43;

/// §5.8.5.
const MAX_MESSAGE: usize = 251;
/// How long a mobile may go on repeating its SABM, or take to reach a new channel.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Radio {
    /// By the tap's address, ARFCN, timeslot and sub-slot.
    channels: Recent<(IpAddr, u16, u8, u8), Channel, 4096>,
    /// Dialogues on their way to another channel, by the tap's address and its timeslot.
    moving: Recent<(IpAddr, u8), (Dialogue, Place), 256>,
    copies: Copies,
}

struct Channel {
    dialogue: Dialogue,
    /// The SABM that opened it, until the mobile has had an answer.
    opening: Option<(u64, Place)>,
    /// Downlink and uplink.
    links: [Link; 2],
}

#[derive(Default)]
struct Link {
    /// Whether its numbers are known to have started from 0.
    is_established: bool,
    /// The last I frame's N(S), and its digest.
    last: Option<(u8, u64)>,
    /// The segments so far.
    message: Vec<u8>,
}

impl Radio {
    /// GSMTAP is known by its header, whatever its port. `way` stands for how it was captured.
    pub fn udp(&mut self, datagram: &Datagram<'_>, way: u64, sink: &mut Sink) -> Result<(), Skip> {
        let bytes = datagram.payload.get(8..).ok_or(Skip::Malformed)?;
        let [2, words @ 4..=8, kind @ (UM | ABIS), timeslot @ 0..=7, ..] = *bytes else {
            return Err(Skip::OtherUdp);
        };
        let split = bytes.split_at_checked(usize::from(words) * 4);
        let (header, payload) = split.ok_or(Skip::Malformed)?;
        // SDCCH and FACCH.
        if kind == UM && !matches!(header[12], 6..=10) {
            return Err(Skip::OtherRadio);
        }
        let (tap, arfcn) = (datagram.from.ip(), be16(header, 4).unwrap_or_default());
        let key = (tap, arfcn & !UPLINK, timeslot, header[14]);
        let (uplink, is_cut) = (arfcn & UPLINK != 0, datagram.missing > 0);
        let origin = (digest(key), digest((way, datagram.to)));
        let has_frame_number = be32(header, 8) != Some(0);
        if !is_cut && (self.copies).is_copy(origin, bytes, has_frame_number, sink.place) {
            return Err(Skip::Duplicate);
        }
        let mut channel = self
            .channels
            .take(&key)
            .unwrap_or_else(|| Channel::new(sink));
        let message = match kind {
            _ if is_cut => Err(Skip::SnapLength),
            UM => self.lapdm(&mut channel, (tap, timeslot), uplink, payload, sink),
            _ => {
                if dialogue::is_first(payload) {
                    channel.restart(Dialogue::new(sink), sink);
                }
                Ok(Some(payload.to_vec()))
            }
        };
        channel.dialogue.gaps.speaker = uplink.into();
        // No frame names the cell, so no lost one could have.
        channel.dialogue.gaps.cell_named();
        let result = match message.as_ref().map(Option::as_deref) {
            // ASSIGNMENT COMMAND (TS 44.018 §9.1.2): the answer may come on the new channel.
            Ok(Some(&[0x06, 0x2E, description, ..])) if kind == UM => {
                let dialogue = std::mem::replace(&mut channel.dialogue, Dialogue::new(sink));
                if let Some((old, _)) = self
                    .moving
                    .put((tap, description & 7), (dialogue, sink.place))
                {
                    old.end(sink);
                }
                Ok(())
            }
            Ok(Some(message)) => channel.dialogue.layer3(message, sink),
            Ok(None) => Ok(()),
            Err(&why) => Err(why),
        };
        let result = channel.dialogue.note(result);
        if let Some(oldest) = self.channels.put(key, channel) {
            sink.skip(Skip::Evicted);
            oldest.close(sink);
        }
        result
    }

    pub fn finish(&mut self, sink: &mut Sink) {
        while let Some(channel) = self.channels.take_oldest() {
            channel.close(sink);
        }
    }

    /// The layer 3 message that this frame completes, if any.
    fn lapdm(
        &mut self,
        channel: &mut Channel,
        slot: (IpAddr, u8),
        uplink: bool,
        frame: &[u8],
        sink: &mut Sink,
    ) -> Result<Option<Vec<u8>>, Skip> {
        let ([address, control, length], rest) =
            frame.split_first_chunk().ok_or(Skip::Malformed)?;
        // Another SAPI is SMS, and another link protocol is cell broadcast.
        if address & 0x7D != 0x01 {
            return Err(Skip::OtherRadio);
        }
        let data = rest
            .get(..usize::from(length >> 2))
            .ok_or(Skip::Malformed)?;
        match (control & !0x10, data) {
            (SABM, []) => {
                let moved = self.moving.take(&slot);
                let moved = moved.filter(|(_, at)| sink.place.since(*at) < PATIENCE);
                match moved {
                    Some((dialogue, _)) => channel.restart(dialogue, sink),
                    None => channel.links = Default::default(),
                }
                channel.establish();
                Err(Skip::OtherRadio)
            }
            (SABM, _) => {
                let repeats = |(it, at)| it == digest(data) && sink.place.since(at) < PATIENCE;
                if channel.opening.is_some_and(repeats) {
                    return Err(Skip::Duplicate);
                }
                channel.restart(Dialogue::new(sink), sink);
                channel.establish();
                channel.opening = Some((digest(data), sink.place));
                Ok(Some(data.to_vec()))
            }
            (DISC, _) => {
                channel.restart(Dialogue::new(sink), sink);
                Err(Skip::OtherRadio)
            }
            (UI, [_, ..]) => Ok(Some(data.to_vec())),
            (control, [_, ..]) if control & 1 == 0 => {
                channel.opening = None;
                let link = &mut channel.links[usize::from(uplink)];
                let number = control >> 1 & 7;
                if link.skips(number, data) {
                    sink.skip(Skip::RadioGap);
                    channel.dialogue.gaps.add(uplink.into(), Loss::OneWay);
                }
                link.information(number, length & 2 != 0, data, sink)
            }
            // Among these is UA, which echoes the SABM's message (§5.4.1.4).
            _ => Err(Skip::OtherRadio),
        }
    }
}

impl Channel {
    fn new(sink: &mut Sink) -> Self {
        Self::with(Dialogue::new(sink))
    }

    fn with(dialogue: Dialogue) -> Self {
        Self {
            dialogue,
            opening: None,
            links: Default::default(),
        }
    }

    fn establish(&mut self) {
        for link in &mut self.links {
            link.is_established = true;
        }
    }

    fn restart(&mut self, dialogue: Dialogue, sink: &mut Sink) {
        std::mem::replace(self, Self::with(dialogue)).close(sink);
    }

    fn close(self, sink: &mut Sink) {
        if self.links.iter().any(|link| !link.message.is_empty()) {
            sink.skip(Skip::Incomplete);
        }
        self.dialogue.end(sink);
    }
}

impl Link {
    /// Whether frames are missing before this one, which is neither the next nor the last again.
    fn skips(&self, number: u8, data: &[u8]) -> bool {
        let next = self.last.map_or(0, |(last, _)| (last + 1) % 8);
        self.is_established && number != next && self.last != Some((number, digest(data)))
    }

    /// An I frame (§5.5.2).
    fn information(
        &mut self,
        number: u8,
        more: bool,
        data: &[u8],
        sink: &mut Sink,
    ) -> Result<Option<Vec<u8>>, Skip> {
        let this = (number, digest(data));
        let last = self.last.replace(this);
        if last == Some(this) {
            return Err(Skip::Duplicate);
        }
        let mut message = std::mem::take(&mut self.message);
        if !message.is_empty() && last.is_some_and(|(last, _)| (last + 1) % 8 != number) {
            sink.skip(Skip::Incomplete);
            message.clear();
        }
        message.extend_from_slice(data);
        if message.len() > MAX_MESSAGE {
            return Err(Skip::Malformed);
        }
        if more {
            self.message = message;
            return Ok(None);
        }
        Ok(Some(message))
    }
}
