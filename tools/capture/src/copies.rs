//! Tells a second copy of a GSMTAP packet from a mobile that says the same again.
//!
//! GSMTAP has no sequence number, and many taps leave its frame number at 0.

use std::time::Duration;

use crate::{
    event::Place,
    recent::{Recent, digest},
};

/// Longer than a mirror port delays a copy, and shorter than a mobile waits for its answer.
const WINDOW: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Copies {
    /// How often each packet has been taken for new, and when last.
    sent: Recent<u64, (Series, Place), 16384>,
    /// How often it has come each way.
    came: Recent<(u64, u64), Series, 16384>,
    /// The last packet of each channel that came each way.
    latest: Recent<(u64, u64), u64, 16384>,
}

/// Equal packets that follow each other within the window.
#[derive(Clone, Copy)]
struct Series {
    first_packet: u64,
    count: u32,
}

impl Copies {
    /// `way` stands for how `packet` came into the capture.
    ///
    /// An equal packet is new only if it has no frame number, its channel carried something
    /// else in between, and no other way has brought it that often.
    pub fn is_copy(
        &mut self,
        (channel, way): (u64, u64),
        packet: &[u8],
        has_frame_number: bool,
        now: Place,
    ) -> bool {
        let content = digest((channel, packet));
        let repeats = self.latest.take(&(channel, way)) == Some(content);
        _ = self.latest.put((channel, way), content);

        let sent = self.sent.get(&content);
        let sent = sent.filter(|(_, at)| now.since(*at).max(at.since(now)) < WINDOW);
        let (first_packet, known) =
            sent.map_or((now.packet, 0), |(it, _)| (it.first_packet, it.count));
        if known > 0 && (repeats || has_frame_number) {
            return true;
        }
        let came = self.came.get(&(content, way));
        let came = came.filter(|series| series.first_packet == first_packet);
        let series = Series {
            first_packet,
            count: came.map_or(1, |series| series.count.saturating_add(1)),
        };
        _ = self.came.put((content, way), series);
        if series.count > known {
            _ = self.sent.put(content, (series, now));
        }
        series.count <= known
    }
}
