//! IP, SCTP and TCP, as networks and taps disorder them.

use super::{CALL, build::*, read};

fn messages() -> Vec<Vec<u8>> {
    let wrap = |(from, to, sccp): (u8, u8, Vec<u8>)| m3ua(from.into(), to.into(), &sccp);
    call().into_iter().map(wrap).collect()
}

fn packet(from: u8, chunks: &[Vec<u8>]) -> Vec<u8> {
    ipv4(from, 2, 132, 0, &sctp(5, chunks))
}

#[test]
fn chunks_share_a_packet_and_are_repeated_from_another_address() {
    let mut chunks: Vec<_> = (1..)
        .zip(messages())
        .map(|(tsn, it)| chunk(3, tsn, &it))
        .collect();
    chunks.insert(0, hex("03000010 00000001 0000ffff 00000000"));
    let packets = [packet(1, &chunks[..4]), packet(11, &chunks[1..])];
    assert_eq!(read(&raw(&packets)), [CALL, "transport 1", "duplicate 3"]);
}

#[test]
fn sctp_fragments_are_joined_in_any_order_across_the_last_tsn() {
    let messages = messages();
    let parts: Vec<_> = messages[0].chunks(28).collect();
    let pieces = [
        chunk(2, u32::MAX, parts[0]),
        chunk(0, 0, parts[1]),
        chunk(1, 1, parts[2]),
    ];
    assert_eq!(parts.len(), 3);
    let file = |order: &[usize]| {
        let first = order.iter().map(|&index| pieces[index].clone());
        let rest = (2..).zip(&messages[1..]).map(|(tsn, it)| chunk(3, tsn, it));
        raw(&Vec::from_iter(
            first.chain(rest).map(|it| packet(1, &[it])),
        ))
    };
    for order in [[0, 1, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0]] {
        assert_eq!(read(&file(&order)), [CALL]);
    }
    assert_eq!(
        read(&file(&[0, 2])),
        [
            "- - 8299 10028299 doubts cell caller",
            "incomplete 2",
            "sctp_gap 1"
        ]
    );
}

#[test]
fn ip_fragments_are_joined_in_both_versions() {
    let chunks: Vec<_> = (1..)
        .zip(messages())
        .map(|(tsn, it)| chunk(3, tsn, &it))
        .collect();
    let whole = sctp(5, &chunks);
    let (head, tail) = whole.split_at(64);
    let v4 = [ipv4(1, 2, 132, 8, tail), ipv4(1, 2, 132, 0x2000, head)];
    let v6 = [("84000001 00000007", head), ("84000040 00000007", tail)];
    let v6 = v6.map(|(header, part)| ipv6(1, 2, 44, &[&hex(header), part].concat()));
    for packets in [v4, v6] {
        assert_eq!(read(&raw(&packets)), [CALL]);
        assert_eq!(read(&raw(&packets[..1])), ["incomplete 1"]);
    }
    assert_eq!(read(&raw(&[ipv6(1, 2, 132, &whole)])), [CALL]);
}

#[test]
fn m2ua_and_m2pa_carry_the_same_call() {
    let m2ua = |len: usize| format!("01000601 {:08x} 0300 {:04x}", 12 + len, 4 + len);
    let m2pa = |len: usize| format!("01000b01 {:08x} 00000001 00000002 00", 17 + len);
    for header in [m2ua, m2pa] {
        let packets = (1..).zip(call()).map(|(tsn, (from, to, sccp))| {
            let label = (u32::from(from) << 14 | u32::from(to)).to_le_bytes();
            let message = [&hex(&header(5 + sccp.len()))[..], &[0x83], &label, &sccp].concat();
            packet(1, &[chunk(3, tsn, &message)])
        });
        assert_eq!(read(&raw(&Vec::from_iter(packets))), [CALL]);
    }
}

#[test]
fn tcp_segments_of_any_size_give_the_call_once() {
    for size in 1..50 {
        let packets = over_ipa(&call(), size);
        assert_eq!(read(&raw(&packets)), [CALL], "{size}");
        let twice: Vec<_> = packets
            .iter()
            .flat_map(|it| [it.clone(), it.clone()])
            .collect();
        let lines = read(&raw(&twice));
        assert!(
            matches!(&lines[..], [call, rest] if call == CALL && rest.starts_with("duplicate"))
        );
    }
}

/// Three calls' requests in one stream, and the length of each.
fn requests() -> (Vec<u8>, usize) {
    let frames = [1, 2, 3].map(|ci| ipa(&request(ci.into(), &complete(ci, IMMEDIATE))));
    (frames.concat(), frames[0].len())
}

fn from(ci: u8) -> String {
    format!("1-{ci} tmsi:c0ffee01 7299 -")
}

fn segments(stream: &[u8], ranges: &[(usize, usize)]) -> Vec<Vec<u8>> {
    let segment =
        |&(start, end): &(usize, usize)| tcp(true, 1000 + start as u32, 0, &stream[start..end]);
    ranges.iter().map(segment).collect()
}

#[test]
fn tcp_segments_are_merged_reordered_and_overlapped() {
    let (stream, len) = requests();
    let end = stream.len();
    for ranges in [
        &[(0, end)][..],
        &[(0, 10), (90, end), (60, 90), (10, 60)],
        &[(0, 70), (30, 100), (20, end)],
        &[(0, 10), (50, end), (10, 70)],
    ] {
        assert_eq!(
            read(&raw(&segments(&stream, ranges))),
            [1, 2, 3].map(from),
            "{ranges:?}"
        );
    }
    // Even the first segment of the capture may be out of order.
    let ranges = [(2 * len, end), (0, len), (len, 2 * len)];
    assert_eq!(read(&raw(&segments(&stream, &ranges))), [3, 1, 2].map(from));
}

#[test]
fn a_tcp_stream_is_picked_up_after_a_late_start_a_hole_or_a_cut() {
    let (stream, len) = requests();
    let end = stream.len();
    for cut in 1..len {
        let late = segments(&stream, &[(cut, end)]);
        assert_eq!(read(&raw(&late)), [from(2), from(3), "tcp_gap 1".into()]);
        let holed = segments(&stream, &[(0, len + cut - 1), (len + cut, end)]);
        assert_eq!(read(&raw(&holed)), [from(1), from(3), "tcp_gap 1".into()]);
    }
    let packets = segments(&stream, &[(0, 2 * len), (2 * len, end)]);
    let snapped = Form {
        snap: 50 + len,
        ..USUAL
    }
    .pcap(101, &packets);
    assert_eq!(read(&snapped), [from(1), from(3), "snap_length 1".into()]);
}

#[test]
fn an_acknowledged_hole_does_not_hold_a_setup_back_from_its_answer() {
    let setup = ipa(&request(7, &complete(2, IMMEDIATE)));
    let answer = ipa(&data(7, &dtap(&connect(10027299))));
    let packets = [
        tcp(true, 100, 0, &hex("0001fe00")),
        tcp(true, 200, 0, &setup),
        tcp(false, 0, 200 + setup.len() as u32, &answer),
    ];
    assert_eq!(
        read(&raw(&packets)),
        [
            "1-2 tmsi:c0ffee01 7299 10027299",
            "transport 1",
            "tcp_gap 1"
        ]
    );
}

#[test]
fn other_traffic_is_counted_and_raises_no_alarm() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut noise = |index: u32| {
        tcp(
            true,
            index * 1000,
            0,
            &Vec::from_iter((0..1000).map(|_| random.u8(..))),
        )
    };
    let mut packets: Vec<_> = (0..300)
        .filter(|&index| index != 7)
        .map(&mut noise)
        .collect();
    packets.push(ipv4(1, 2, 1, 0, &[8; 8]));
    packets.push(ipv4(1, 2, 17, 0, &[0x80; 40]));
    packets.push(packet(1, &[chunk(3, 1, b"not SIGTRAN")]));
    assert_eq!(
        read(&raw(&packets)),
        ["other_ip 1", "other_udp 1", "other_tcp 299", "other_sctp 1"]
    );
}

#[test]
fn an_overlong_control_frame_is_not_found_again_and_again() {
    let frame = [hex("2400 fe 040100"), vec![0; 0x2400 - 3]].concat();
    assert_eq!(read(&raw(&[tcp(true, 0, 0, &frame)])), ["other_tcp 1"]);
}
