//! Tunnels, as mirror ports deliver them.

use std::process::Command;

use erec_capture::Reader;

use super::{CALL, build::*, read};

type Wrap = fn(&[u8]) -> Vec<u8>;

/// Its first octet is that of IPv4, and its third and fourth could be a length.
const MAC_LIKE_IP: &str = "450000300002 020000000001";

fn behind(header: &str, content: &[u8]) -> Vec<u8> {
    [&hex(header), content].concat()
}

fn frame(packet: &[u8]) -> Vec<u8> {
    behind("020000000002 020000000001 0800", packet)
}

fn outer(protocol: u8, header: &str, content: &[u8]) -> Vec<u8> {
    frame(&ipv4(91, 92, protocol, 0, &behind(header, content)))
}

fn gre(header: &str, content: &[u8]) -> Vec<u8> {
    outer(47, header, content)
}

fn udp(port: u16, header: &str, content: &[u8]) -> Vec<u8> {
    let len = 8 + hex(header).len() + content.len();
    outer(
        17,
        &format!("c123 {port:04x} {len:04x} 0000 {header}"),
        content,
    )
}

fn mpls(header: &str, content: &[u8]) -> Vec<u8> {
    behind(&format!("020000000002 020000000001 8847 {header}"), content)
}

pub fn erspan(packet: &[u8]) -> Vec<u8> {
    gre("1000 88be 00000001 1001 0001 00000000", &frame(packet))
}

/// Each turns an IPv4 packet into an Ethernet frame. With each, what tshark calls the tunnel.
#[rustfmt::skip]
pub const FORMS: &[(&str, Wrap)] = &[
    ("gre:ip", |it| gre("0000 0800", it)),
    ("gre:ip", |it| gre("8000 0800 00000000", it)),
    ("gre:ip", |it| gre("2000 0800 00000005", it)),
    ("gre:ip", |it| gre("b000 0800 00000000 00000005 00000001", it)),
    ("gre:eth", |it| gre("2000 6558 00000500", &frame(it))),
    ("ipv6:gre", |it| behind("020000000002 020000000001 86dd", &ipv6(8, 9, 47, &behind("0000 0800", it)))),
    ("erspan", |it| gre("0000 88be", &frame(it))),
    ("erspan", erspan),
    ("erspan", |it| gre("1000 22eb 00000001 2001 0001 00000000 0000 0006", &frame(it))),
    ("erspan", |it| gre("1000 22eb 00000001 2001 0001 00000000 0000 0007 0c000000 00000000", &frame(it))),
    ("vxlan", |it| udp(4789, "08000000 00000500", &frame(it))),
    ("vxlan", |it| udp(4789, "88000007 00000500 020000000002 020000000001 8100 0005 0800", it)),
    ("mpls:ip", |it| mpls("00064140", it)),
    ("mpls:ip", |it| mpls("00064040 00065040 00000140", it)),
    ("pwethcw", |it| mpls("00064040 00065140 00000000 00000cf10002 00000cf10001 0800", it)),
    ("pwethnocw", |it| mpls("00064140 00000c000002 00000c000001 0800", it)),
    ("gre:mpls", |it| gre("0000 8847 00064140", it)),
    ("udp:mpls", |it| udp(6635, "00064140", it)),
    ("ip:mpls", |it| outer(137, "00064140", it)),
    ("udp:gre", |it| udp(4754, "0000 0800", it)),
    ("ip:ip", |it| outer(4, "", it)),
    ("vxlan:eth:ethertype:mpls", |it| udp(4789, "08000000 00000500", &mpls("00064140", &erspan(it)[14..]))),
];

/// Those that tshark does not open unless it is told to, or at all.
#[rustfmt::skip]
const HARDER_FORMS: &[Wrap] = &[
    |it| gre("1000 22eb 00000001 2001 0001 00000000 0000 0806", it),
    |it| udp(50000, "08000000 00000500", &frame(it)),
    |it| mpls(&format!("00064140 {MAC_LIKE_IP} 0800"), it),
    |it| mpls("00064140 00000000 020000000002 020008000001 0800", it),
    |it| udp(9899, "", &it[20..]),
];

fn file(wrap: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let packets = over_m3ua(&call());
    USUAL.pcap(1, &Vec::from_iter(packets.iter().map(|it| wrap(it))))
}

fn tunnels(file: &[u8]) -> Vec<String> {
    let mut reader = Reader::new(file).unwrap();
    reader.by_ref().for_each(drop);
    reader.skipped().tunnels().map(String::from).collect()
}

#[test]
fn every_tunnel_gives_the_call() {
    let wraps = FORMS.iter().map(|(_, wrap)| wrap).chain(HARDER_FORMS);
    for (index, wrap) in wraps.enumerate() {
        assert_eq!(read(&file(wrap)), [CALL], "{index}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_setup_in_each_tunnel() {
    let folder = tempfile::tempdir().unwrap();
    // Each association starts anew, or tshark would pass over its chunks as repeated.
    let frames = (1..).zip(FORMS).map(|(tsn, (_, wrap))| {
        let chunk = chunk(3, tsn, &m3ua(1, 2, &request(tsn, &complete(2, SETUP))));
        wrap(&ipv4(1, 2, 132, 0, &sctp(tsn, &[chunk])))
    });
    let file = USUAL.pcap(1, &Vec::from_iter(frames));
    std::fs::write(folder.path().join("a.pcap"), &file).unwrap();
    let output = Command::new("tshark")
        .args("-n -r a.pcap -T fields -e frame.protocols -e gsm_a.dtap.gcc.call_ref".split(' '))
        .current_dir(folder.path())
        .env("HOME", folder.path())
        .output()
        .unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    assert_eq!(lines.lines().count(), FORMS.len());
    for (line, (name, _)) in lines.lines().zip(FORMS) {
        assert!(line.contains(name) && line.ends_with("\t8299"), "{lines}");
    }
    assert_eq!(read(&file), vec!["1-2 - 8299 -"; FORMS.len()]);
}

#[test]
fn tunnels_nest_eight_deep() {
    let nested =
        |depth| file(|it| frame(&(0..depth).fold(it.to_vec(), |it, _| erspan(&it)[14..].to_vec())));
    assert_eq!(read(&nested(8)), [CALL]);
    assert_eq!(read(&nested(9)), ["tunnel 5"]);
    let pseudowires = file(|it| (0..2000).fold(frame(it), |it, _| mpls("00064140 00000000", &it)));
    assert_eq!(tunnels(&pseudowires), ["more than 8 within each other"]);
}

#[test]
fn a_tunnel_that_is_not_opened_is_named() {
    #[rustfmt::skip]
    let forms: &[(&str, Wrap)] = &[
        ("GENEVE", |it| udp(6081, "0000 6558 00000500", &frame(it))),
        ("GTP-U", |it| udp(2152, "30ff 0000 00000001", it)),
        ("L2TP", |it| udp(1701, "0002 0001 0001 ff03 0021", it)),
        ("L2TP", |it| outer(115, "00000001", &frame(it))),
        ("ESP", |it| outer(50, "00000001 00000001", it)),
        ("ESP", |it| udp(4500, "00000001 00000001", it)),
        ("VXLAN-GPE", |it| udp(4790, "0c000001 00000500", it)),
        ("GRE type 0x1234", |it| gre("0000 1234", it)),
        ("GRE with routing or of another version", |it| gre("3001 880b", it)),
        ("ERSPAN version 3", |it| gre("1000 22eb 00000001 3001 0001", it)),
        ("MPLS with neither IP nor Ethernet", |_| mpls("00064140 00000001", &[0xD5; 64])),
        ("MACsec", |it| behind("020000000002 020000000001 88e5", it)),
        ("EtherType 0x1234", |it| behind("020000000002 020000000001 1234 abcd", it)),
        ("IP protocol 253", |it| outer(253, "abcd", it)),
        ("UDP port 5555", |it| udp(5555, "abcdef", &frame(it))),
    ];
    for (name, wrap) in forms {
        assert_eq!(read(&file(wrap)), ["tunnel 5"], "{name}");
        assert_eq!(tunnels(&file(wrap)), [*name]);
    }
}

#[test]
fn speech_and_housekeeping_are_no_tunnels() {
    let mut random = fastrand::Rng::with_seed(3);
    let ports = [1701, 2152, 4500, 4754, 4789, 4790, 6081, 9899, 37008, 40000];
    let speech = ports.into_iter().cycle().take(5000).map(|port| {
        let noise = Vec::from_iter((0..170).map(|_| random.u8(..)));
        udp(port, "8003", &noise)
    });
    let mut frames: Vec<_> = speech.collect();
    frames.extend([
        gre("0000 0000", &[]),
        mpls("0000d140 10000007", &[0; 24]),
        mpls("00064140 00000000 ffffffffffff 020000000001 0806", &[0; 28]),
        outer(1, "0303 0000 00000000", &over_m3ua(&call())[0]),
    ]);
    assert_eq!(
        read(&USUAL.pcap(1, &frames)),
        ["not_ip 1", "other_ip 1", "other_udp 5000", "transport 2"]
    );
}

#[test]
fn outer_fragments_are_joined_and_their_copies_count_once() {
    let pieces = |packet: &Vec<u8>| {
        let whole = erspan(packet);
        let (head, tail) = whole[34..].split_at(56);
        [ipv4(91, 92, 47, 7, tail), ipv4(91, 92, 47, 0x2000, head)]
    };
    let packets: Vec<_> = over_m3ua(&call()).iter().flat_map(pieces).collect();
    assert_eq!(read(&raw(&packets)), [CALL]);
    let twice = packets.iter().flat_map(|it| [it.clone(), it.clone()]);
    assert_eq!(read(&raw(&Vec::from_iter(twice))), [CALL, "duplicate 5"]);
    assert_eq!(read(&raw(&packets[..1])), ["incomplete 1"]);
}

#[test]
fn a_frame_that_the_mirror_port_truncated_is_not_taken_for_a_fault() {
    for header in [
        "88be 00000001 1001 0401 00000000",
        "22eb 00000001 2001 0401 00000000 0000 0006",
    ] {
        let cut = |len: usize| {
            file(|it| gre(&format!("1000 {header}"), &frame(&it[..len.min(it.len())])))
        };
        assert_eq!(read(&cut(1000)), [CALL]);
        for len in 0..80 {
            assert_eq!(read(&cut(len)), ["snap_length 5"], "{len}");
        }
    }
}

#[test]
fn a_call_captured_plain_and_in_a_tunnel_counts_once() {
    for (packets, line) in [
        (over_m3ua(&call()), CALL),
        (over_ipa(&call(), 100), CALL),
        (super::radio::bare_call(0), "- tmsi:c0ffee01 7299 10027299"),
    ] {
        for lag in 0..=packets.len() {
            let plain = packets.iter().map(|it| frame(it)).zip((0..).step_by(2));
            let copies = packets
                .iter()
                .map(|it| erspan(it))
                .zip((1 + 2 * lag..).step_by(2));
            let mut frames: Vec<_> = plain.chain(copies).collect();
            frames.sort_by_key(|&(_, at)| at);
            let frames = Vec::from_iter(frames.into_iter().map(|(frame, _)| frame));
            let copies = format!("duplicate {}", packets.len());
            assert_eq!(read(&USUAL.pcap(1, &frames)), [line, &copies], "{lag}");
        }
    }
}
