//! File formats and link types, whole and broken.

use std::{
    io::{self, Read, Write},
    time::Duration,
};

use erec_capture::{Error, Reader, Skip, Writer, replay::Exchanges};
use flate2::{Compression, write::GzEncoder};

use super::{CALL, build::*, read};

fn forms() -> impl Iterator<Item = Form> {
    (0..4).map(|bits| Form {
        big_endian: bits & 1 != 0,
        nanoseconds: bits & 2 != 0,
        ..USUAL
    })
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_form_of_file_gives_the_same_call_at_the_same_time() {
    let packets = over_m3ua(&call());
    for file in forms().flat_map(|form| [form.pcap(101, &packets), form.pcapng(101, &packets)]) {
        assert_eq!(read(&file), [CALL]);
        let (first, second) = file.split_at(50);
        assert_eq!(read(&[gzip(first), gzip(second)].concat()), [CALL]);
        let place = Reader::new(&*file).unwrap().next().unwrap().unwrap().place;
        assert_eq!(
            (place.packet, place.time),
            (3, Some(Duration::from_millis(1500)))
        );
    }
}

fn behind(header: &str, packets: &[Vec<u8>]) -> Vec<Vec<u8>> {
    packets
        .iter()
        .map(|it| [hex(header), it.clone()].concat())
        .collect()
}

#[test]
fn a_call_goes_on_across_sections_of_other_byte_order_and_link_type() {
    let packets = over_m3ua(&call());
    let other = Form {
        big_endian: true,
        ..USUAL
    };
    let file = [
        USUAL.pcapng(101, &packets[..2]),
        USUAL.block(0x7777, &[], &vec![0; 3 << 20]),
        other.pcapng(0, &behind("00000002", &packets[2..])),
    ];
    assert_eq!(read(&file.concat()), [CALL]);
}

#[test]
fn every_link_type_is_read() {
    let packets = over_m3ua(&call());
    for (link_type, header) in [
        (1, "020000000002 020000000001 0800"),
        (1, "020000000002 020000000001 88a8 0001 8100 0002 0800"),
        (113, "0000 0001 0006 0200000000010000 0800"),
        (113, "0000 0001 0006 0200000000010000 8100 0002 0800"),
        (276, "0800 0000 00000002 0001 00 06 0200000000010000"),
        (0, "02000000"),
        (108, "00000002"),
        (228, ""),
    ] {
        let mut frames = behind(header, &packets);
        // A frame check sequence.
        frames.iter_mut().for_each(|frame| frame.extend([0xAA; 4]));
        assert_eq!(read(&USUAL.pcap(link_type, &frames)), [CALL], "{header}");
    }
    let sccp: Vec<_> = call().into_iter().map(|(_, _, sccp)| sccp).collect();
    assert_eq!(read(&USUAL.pcap(142, &sccp)), [CALL]);
    let mtp3 = call().into_iter().map(|(from, to, sccp)| {
        [
            &[0x83][..],
            &(u32::from(from) << 14 | u32::from(to)).to_le_bytes(),
            &sccp,
        ]
        .concat()
    });
    let mtp3: Vec<_> = mtp3.collect();
    assert_eq!(read(&USUAL.pcap(141, &mtp3)), [CALL]);
    assert_eq!(read(&USUAL.pcap(140, &behind("80803f", &mtp3))), [CALL]);
    let bssap = [
        complete(2, SERVICE_REQUEST),
        dtap(SETUP),
        hex(&connect(10028299)),
    ];
    assert_eq!(read(&USUAL.pcap(147, &bssap)), [CALL]);
    assert_eq!(read(&USUAL.pcap(105, &packets)), ["link_type 5"]);
}

#[test]
fn a_file_cut_anywhere_gives_what_it_held_and_says_so() {
    let packets = over_m3ua(&call());
    for make in [Form::pcap, Form::pcapng] {
        let ends: Vec<_> = (0..=5)
            .map(|n| make(USUAL, 101, &packets[..n]).len())
            .collect();
        let file = make(USUAL, 101, &packets);
        for len in ends[0]..=file.len() {
            let mut exchanges = Exchanges::new(Reader::new(&file[..len]).unwrap());
            let found: Vec<_> = exchanges
                .by_ref()
                .map(|it| it.unwrap().reply.is_some())
                .collect();
            assert_eq!(
                found,
                Vec::from_iter((len >= ends[3]).then_some(len >= ends[4]))
            );
            assert_eq!(
                exchanges.reader().cut_short(),
                !ends.contains(&len),
                "{len}"
            );
        }
    }
    let packed = gzip(&raw(&packets));
    let mut reader = Reader::new(&packed[..packed.len() - 3]).unwrap();
    assert_eq!(reader.by_ref().map(Result::unwrap).count(), 3);
    assert!(reader.cut_short());
}

#[test]
fn damage_is_placed_and_comes_after_what_was_sound() {
    let packets = over_m3ua(&call());
    for make in [Form::pcap, Form::pcapng] {
        let sound = make(USUAL, 101, &packets[..3]);
        let file = [&sound[..], &[0xFF; 40]].concat();
        let items: Vec<_> = Exchanges::new(Reader::new(&*file).unwrap()).collect();
        let [Ok(_), Err(Error::Damaged { offset, .. })] = items[..] else {
            panic!("{items:?}");
        };
        assert_eq!(offset, sound.len() as u64);
    }
}

#[test]
fn each_snap_length_is_counted_and_never_taken_for_a_fault() {
    let packets = over_m3ua(&call());
    for snap in 1..packets[0].len() {
        let lines = read(&Form { snap, ..USUAL }.pcap(101, &packets));
        let cut = packets.iter().filter(|packet| packet.len() > snap).count();
        assert!(lines.contains(&format!("snap_length {cut}")), "{snap}");
        assert!(!lines.concat().contains("malformed"), "{snap}");
    }
}

#[test]
fn input_may_arrive_a_byte_at_a_time() {
    struct Drip<'a>(&'a [u8]);
    impl Read for Drip<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let file = USUAL.pcapng(101, &over_m3ua(&call()));
    for file in [gzip(&file), file] {
        assert_eq!(
            Reader::new(Drip(&file))
                .unwrap()
                .map(Result::unwrap)
                .count(),
            3
        );
    }
}

#[test]
fn what_is_written_is_read_back_at_any_length() {
    let cell = "204-21-1-2".parse().unwrap();
    let mut writer = Writer::new(Vec::new()).unwrap();
    let at = Duration::new(1_800_000_000, 123_456_000);
    // Too long for a request, and for one DT1.
    let long = |len| [hex(SETUP), vec![0x7E, len], vec![4; len.into()]].concat();
    writer
        .call(at, cell, &long(200), Some(&hex("80340194")))
        .unwrap();
    let connection = writer.open(at, cell, &hex(SERVICE_REQUEST)).unwrap();
    writer.up(at, &connection, &long(247)).unwrap();
    writer
        .down(at, &connection, &hex(&connect(10028299)))
        .unwrap();
    assert!(writer.up(at, &connection, &long(248)).is_err());
    writer.close(at, connection).unwrap();
    let file = writer.finish().unwrap();
    assert_eq!(
        read(&file),
        [
            "204-21-1-2 - 8299 cause 20",
            "204-21-1-2 tmsi:12345678 8299 10028299",
            "other_bssmap 4"
        ]
    );
    assert_eq!(
        Reader::new(&*file)
            .unwrap()
            .next()
            .unwrap()
            .unwrap()
            .place
            .time,
        Some(at)
    );
}

#[test]
fn no_mutation_of_a_capture_causes_a_panic() {
    let mut packets = over_m3ua(&call());
    packets.extend(over_ipa(&call(), 7));
    packets.extend(super::radio::call());
    let tunnelled = super::tunnels::FORMS
        .iter()
        .map(|(_, wrap)| wrap(&packets[0]));
    let tunnelled = USUAL.pcap(1, &Vec::from_iter(tunnelled));
    let files = [tunnelled, raw(&packets), USUAL.pcapng(101, &packets)];
    let (mut random, mut malformed) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..4500 {
        let mut file = files[round % 3].clone();
        for _ in 0..random.usize(1..12) {
            let at = random.usize(..file.len());
            file[at] =
                [0, 1, 0xFF, random.u8(..), file[at] ^ 1 << random.u8(..8)][random.usize(..5)];
        }
        if let Ok(reader) = Reader::new(&*file) {
            let mut exchanges = Exchanges::new(reader);
            exchanges.by_ref().for_each(drop);
            malformed += exchanges.reader().skipped().count(Skip::Malformed);
        }
    }
    assert!(
        malformed > 500,
        "the mutations reach the packets: {malformed}"
    );
}

#[test]
fn the_manual_explains_every_reason_to_skip() {
    let manual = include_str!("../../../../docs/capacity/replay.md");
    for why in Skip::ALL {
        assert!(manual.contains(&format!("| `{}` |", why.name())), "{why:?}");
    }
}
