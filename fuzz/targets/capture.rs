//! Any bytes as a pcap or pcapng file, through every layer of the capture reader.
#![no_main]

use std::{collections::HashSet, io::Read};

use erec_capture::{Event, Kind, Reader, replay::Exchanges};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(reader) = Reader::new(bytes) else {
        return;
    };
    let setups = count_setups(reader);

    // Once more, in two pieces as from a pipe, and with each set-up paired with its answer.
    let (head, tail) = bytes.split_at(bytes.len() / 3);
    let exchanges = Exchanges::new(Reader::new(head.chain(tail)).unwrap());
    assert_eq!(exchanges.flatten().count(), setups);
});

/// Each event is in a packet that has been read, and none comes after its dialogue's end or an error.
fn count_setups(mut reader: Reader<'_>) -> usize {
    let (mut setups, mut ended) = (0, HashSet::new());
    while let Some(Ok(event)) = reader.next() {
        let Event { place, kind, .. } = &event;
        assert!((1..=reader.packets()).contains(&place.packet));
        assert!(!ended.contains(&event.dialogue), "{event:?}");
        match kind {
            Kind::Setup(_) => setups += 1,
            Kind::End => _ = ended.insert(event.dialogue),
            _ => {}
        }
    }
    assert!(reader.next().is_none());
    setups
}
