//! Packets and files made by hand, layer by layer.

pub fn hex(text: &str) -> Vec<u8> {
    hex::decode(String::from_iter(text.split_whitespace())).expect(text)
}

/// IMMEDIATE SETUP 2 for 7299 from TMSI c0ffee01, and SETUP for 8299.
pub const IMMEDIATE: &str = "003b0003535f81c0ffee010003907a1cbe991a14";
pub const SETUP: &str = "0032 00040d7a";
/// CM SERVICE REQUEST from TMSI 12345678.
pub const SERVICE_REQUEST: &str = "05242903535f8105f41234567885";

pub fn connect(reference: u32) -> String {
    format!("8033{:08x}01", reference << 5 | 0x1A)
}

fn length_value(value: &[u8]) -> Vec<u8> {
    [&[value.len() as u8], value].concat()
}

pub fn bssmap(body: &str) -> Vec<u8> {
    [vec![0], length_value(&hex(body))].concat()
}

/// From cell 1-`ci`.
pub fn complete(ci: u8, layer3: &str) -> Vec<u8> {
    bssmap(&format!(
        "57 0505010001 00{ci:02x} 17{:02x} {layer3}",
        hex(layer3).len()
    ))
}

pub fn dtap(layer3: &str) -> Vec<u8> {
    [vec![1, 0], length_value(&hex(layer3))].concat()
}

pub fn request(from: u32, bssap: &[u8]) -> Vec<u8> {
    [
        hex(&format!("01 {from:06x} 02 0204 0242fe 0f")),
        length_value(bssap),
        vec![0],
    ]
    .concat()
}

pub fn confirm(to: u32, from: u32) -> Vec<u8> {
    hex(&format!("02 {to:06x} {from:06x} 02 00"))
}

pub fn data(to: u32, bssap: &[u8]) -> Vec<u8> {
    [hex(&format!("06 {to:06x} 00 01")), length_value(bssap)].concat()
}

pub fn release(to: u32, from: u32) -> Vec<u8> {
    hex(&format!("04 {to:06x} {from:06x} 00 00"))
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// With a routing context before the data.
pub fn m3ua(from: u32, to: u32, sccp: &[u8]) -> Vec<u8> {
    let label = format!(
        "0006 0008 00000001 0210 {:04x} {from:08x} {to:08x} 03020000",
        16 + sccp.len()
    );
    let body = padded([&hex(&label), sccp].concat());
    [hex(&format!("01000101 {:08x}", 8 + body.len())), body].concat()
}

pub fn chunk(flags: u8, tsn: u32, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "00 {flags:02x} {:04x} {tsn:08x} 00010000 00000003",
        16 + data.len()
    );
    padded([&hex(&header), data].concat())
}

/// Hosts are numbers. The ports are not the usual ones.
pub fn sctp(tag: u32, chunks: &[Vec<u8>]) -> Vec<u8> {
    [
        hex(&format!("3a98 3a98 {tag:08x} 00000000")),
        chunks.concat(),
    ]
    .concat()
}

pub fn ipv4(from: u8, to: u8, protocol: u8, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let len = 20 + payload.len();
    let header = format!(
        "4500 {len:04x} 0007 {fragment:04x} 40{protocol:02x} 0000 c00002{from:02x} c00002{to:02x}"
    );
    [&hex(&header), payload].concat()
}

pub fn ipv6(from: u8, to: u8, next: u8, payload: &[u8]) -> Vec<u8> {
    let header = format!(
        "60000000 {:04x} {next:02x}40 20010db8{from:024x} 20010db8{to:024x}",
        payload.len()
    );
    [&hex(&header), payload].concat()
}

pub fn ipa(sccp: &[u8]) -> Vec<u8> {
    [&hex(&format!("{:04x} fd", sccp.len())), sccp].concat()
}

/// In IPv4, from the BSC if `up`.
pub fn tcp(up: bool, sequence: u32, acknowledged: u32, payload: &[u8]) -> Vec<u8> {
    let (from, to, ports) = if up {
        (1, 2, "c001 1a0a")
    } else {
        (2, 1, "1a0a c001")
    };
    let header = format!("{ports} {sequence:08x} {acknowledged:08x} 5018 ffff 0000 0000");
    ipv4(from, to, 6, 0, &[&hex(&header), payload].concat())
}

/// A LAPDm frame on SDCCH/8, in IPv4.
pub fn um(up: bool, timeslot: u8, control: u8, more: bool, layer3: &str) -> Vec<u8> {
    let (arfcn, length) = (
        955 | u16::from(up) << 14,
        hex(layer3).len() << 2 | usize::from(more) << 1 | 1,
    );
    let mut udp = hex(&format!(
        "c001 1279 002f 0000 020401{timeslot:02x} {arfcn:04x} 0000 00000000 08000000 01{control:02x}{length:02x} {layer3}"
    ));
    udp.resize(47, 0x2B);
    ipv4(1, 2, 17, 0, &udp)
}

/// How a file is written.
#[derive(Clone, Copy)]
pub struct Form {
    pub big_endian: bool,
    pub nanoseconds: bool,
    pub snap: usize,
}

pub const USUAL: Form = Form {
    big_endian: false,
    nanoseconds: false,
    snap: 65535,
};

impl Form {
    fn words(self, words: &[u32]) -> Vec<u8> {
        let bytes = if self.big_endian {
            u32::to_be_bytes
        } else {
            u32::to_le_bytes
        };
        words.iter().copied().flat_map(bytes).collect()
    }

    fn halves(self, first: u32, second: u32) -> u32 {
        if self.big_endian {
            first << 16 | second
        } else {
            second << 16 | first
        }
    }

    fn per_second(self) -> u32 {
        if self.nanoseconds {
            1_000_000_000
        } else {
            1_000_000
        }
    }

    /// Every packet is at 1.5 s.
    pub fn pcap(self, link_type: u32, packets: &[Vec<u8>]) -> Vec<u8> {
        let magic = if self.nanoseconds {
            0xA1B2_3C4D
        } else {
            0xA1B2_C3D4
        };
        let mut file = self.words(&[magic, self.halves(2, 4), 0, 0, self.snap as u32, link_type]);
        for packet in packets {
            let kept = &packet[..packet.len().min(self.snap)];
            file.extend(self.words(&[
                1,
                self.per_second() / 2,
                kept.len() as u32,
                packet.len() as u32,
            ]));
            file.extend(kept);
        }
        file
    }

    pub fn block(self, kind: u32, words: &[u32], rest: &[u8]) -> Vec<u8> {
        let body = padded([&self.words(words), rest].concat());
        let len = body.len() as u32 + 12;
        [self.words(&[kind, len]), body, self.words(&[len])].concat()
    }

    /// One section, whose second interface has the packets. Each is at 0.5 s, with an offset of 1 s.
    pub fn pcapng(self, link_type: u32, packets: &[Vec<u8>]) -> Vec<u8> {
        let resolution = if self.nanoseconds { 9 } else { 6 };
        let offset = self.words(if self.big_endian { &[0, 1] } else { &[1, 0] });
        let options = [
            self.words(&[self.halves(9, 1)]),
            vec![resolution, 0, 0, 0],
            self.words(&[self.halves(14, 8)]),
            offset,
            vec![0; 4],
        ];
        let mut file = [
            self.block(0x0A0D_0D0A, &[0x1A2B_3C4D, self.halves(1, 0), !0, !0], &[]),
            self.block(1, &[self.halves(105, 0), 0], &[]),
            self.block(1, &[self.halves(link_type, 0), 0], &options.concat()),
            self.block(0x7777, &[0], &[]),
        ]
        .concat();
        for packet in packets {
            let len = packet.len() as u32;
            file.extend(self.block(6, &[1, 0, self.per_second() / 2, len, len], packet));
        }
        file
    }
}

/// A pcap of raw IP.
pub fn raw(packets: &[Vec<u8>]) -> Vec<u8> {
    USUAL.pcap(101, packets)
}

/// Likewise, each packet at its millisecond.
pub fn timed(packets: &[(u32, &Vec<u8>)]) -> Vec<u8> {
    let mut file = raw(&[]);
    for &(ms, packet) in packets {
        let len = packet.len() as u32;
        file.extend(USUAL.words(&[ms / 1000, ms % 1000 * 1000, len, len]));
        file.extend(packet);
    }
    file
}

/// SCCP messages with their point codes, which are also the hosts, as IP packets.
pub fn over_m3ua(messages: &[(u8, u8, Vec<u8>)]) -> Vec<Vec<u8>> {
    over_m3ua_from(1, messages)
}

/// Each direction counts its TSNs from `first`.
pub fn over_m3ua_from(first: u32, messages: &[(u8, u8, Vec<u8>)]) -> Vec<Vec<u8>> {
    let packet = |(index, &(from, to, ref sccp)): (usize, &(u8, u8, Vec<u8>))| {
        let before = messages[..index]
            .iter()
            .filter(|it| (it.0, it.1) == (from, to));
        let tsn = first.wrapping_add(before.count() as u32);
        let chunk = chunk(3, tsn, &m3ua(from.into(), to.into(), sccp));
        let tag = u32::from(from) << 8 | u32::from(to);
        ipv4(from, to, 132, 0, &sctp(tag, &[chunk]))
    };
    messages.iter().enumerate().map(packet).collect()
}

/// Messages between hosts 1 and 2, in segments of up to `size` bytes. The sequence numbers wrap.
pub fn over_ipa(messages: &[(u8, u8, Vec<u8>)], size: usize) -> Vec<Vec<u8>> {
    let (mut next, mut packets) = ([u32::MAX - 20; 2], Vec::new());
    for (from, _, sccp) in messages {
        let side = usize::from(*from == 1);
        for part in ipa(sccp).chunks(size) {
            packets.push(tcp(*from == 1, next[side], next[1 - side], part));
            next[side] = next[side].wrapping_add(part.len() as u32);
        }
    }
    packets
}

/// A call by SETUP between BSC 1 and MSC 2, which [`super::CALL`] describes.
pub fn call() -> Vec<(u8, u8, Vec<u8>)> {
    vec![
        (1, 2, request(7, &complete(2, SERVICE_REQUEST))),
        (2, 1, confirm(7, 9)),
        (1, 2, data(9, &dtap(SETUP))),
        (2, 1, data(7, &dtap(&connect(10028299)))),
        (2, 1, release(7, 9)),
    ]
}
