//! A sample of the traffic as a capture of the A interface.

use std::{io, time::Duration};

use erec::Reason;
use erec_capture::Writer;

use super::{Bench, pace::Arrivals, traffic::Input};

/// Some 3 MB of capture.
const MOST_SETUPS: usize = 4000;

impl Bench {
    /// A pcap file of mobiles' set-ups at `rate` a second, each with the register's
    /// reply, and how many it holds.
    ///
    /// Calls that the VLR refuses are left out, since a replay has no VLR to refuse them.
    ///
    /// # Errors
    /// The writer refuses a message or its time.
    pub fn capture(&self, rate: f64) -> io::Result<(Vec<u8>, usize)> {
        let (mut writer, mut reader) = (Writer::new(Vec::new())?, self.gcr.reader());
        let setups = self.traffic.calls.iter().filter_map(|call| {
            let by_vlr = [Reason::UnknownSubscriber, Reason::NotSubscribed].map(Err);
            match &call.input {
                Input::Mobile(cell, message) if !by_vlr.contains(&call.expected) => {
                    Some((call, *cell, message))
                }
                _ => None,
            }
        });
        let arrivals = Arrivals::new(rate, None, u64::MAX, self.profile.seed);
        let mut count = 0;
        for ((call, cell, message), arrival) in setups.zip(arrivals).take(MOST_SETUPS) {
            let reply = reader.resolve(&call.request(), 0).reply();
            let at = Duration::from_nanos(arrival.due);
            writer.call(at, cell, message, reply.as_deref())?;
            self.gcr.drain_audit(1);
            count += 1;
        }
        Ok((writer.finish()?, count))
    }
}
