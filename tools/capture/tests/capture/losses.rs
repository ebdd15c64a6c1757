//! SCTP out of order, holes, and what each hole puts in doubt.

use super::{CALL, build::*, read};

type Message = (u8, u8, Vec<u8>);

fn handover(ci: u8) -> Message {
    (
        1,
        2,
        data(9, &bssmap(&format!("17 040102 05 05010001 00{ci:02x}"))),
    )
}

/// A message of another connection.
fn other(from: u8) -> Message {
    (from, 3 - from, data(99, &dtap("0514")))
}

fn termination() -> Message {
    (2, 1, data(7, &dtap("803401a6")))
}

fn sack(from: u8, tsn: u32) -> Vec<u8> {
    let chunk = hex(&format!("03000010 {tsn:08x} 0000ffff 00000000"));
    ipv4(from, 3 - from, 132, 0, &sctp((3 - from).into(), &[chunk]))
}

/// The exchange of a call in which each letter is a message, and a capital one is lost:
/// request, confirmation, handover, set-up, connect (k), termination, and other ones up and down.
/// It must be the same over SCTP and TCP.
#[track_caller]
fn exchange(script: &str) -> String {
    let message = |letter: char| match letter.to_ascii_lowercase() {
        'r' => call().remove(0),
        'i' => (1, 2, request(7, &complete(2, IMMEDIATE))),
        'c' => call().remove(1),
        'h' => handover(3),
        's' => call().remove(2),
        'k' => call().remove(3),
        't' => termination(),
        'u' => other(1),
        _ => other(2),
    };
    let script = format!("ud{script}");
    let messages: Vec<_> = script.chars().map(message).collect();
    let lines = [over_m3ua(&messages), over_ipa(&messages, 1000)].map(|packets| {
        let kept = packets.into_iter().zip(script.chars());
        let kept = kept.filter_map(|(packet, letter)| letter.is_lowercase().then_some(packet));
        read(&raw(&Vec::from_iter(kept))).remove(0)
    });
    assert_eq!(lines[0], lines[1], "{script}");
    lines[0].clone()
}

#[test]
fn a_hole_puts_in_doubt_only_what_it_could_have_changed() {
    for (script, doubts) in [
        ("rcsk", ""),
        // Before the connection, and after the answer.
        ("UDudrcsk", ""),
        ("rcskUDud", ""),
        ("iDctu", ""),
        ("rcHsk", "cell caller"),
        ("rcUuusk", "cell caller"),
        // A later handover settles the cell, and the network's side names none.
        ("rcUhsk", "caller"),
        ("rcDdsk", "caller"),
        ("rcsUuk", "caller"),
        ("rcsUut", "caller"),
        ("rcsKtu", "caller answer"),
        // No CONNECT follows another answer to the same set-up.
        ("rcsDku", "caller"),
        ("rcsTSku", "caller answer"),
        ("rcsTSuku", "caller answer"),
        // The whole connection may be another with the same reference.
        ("iCKIcku", "caller answer"),
        ("Rcsk", "cell caller"),
    ] {
        let line = exchange(script);
        let found = line.split_once(" doubts ").map_or("", |(_, doubts)| doubts);
        assert_eq!(found, doubts, "{script}: {line}");
    }
}

#[test]
fn a_hole_in_another_association_puts_nothing_in_doubt() {
    let mut messages = call();
    let stranger = (3, 2, data(99, &dtap("0514")));
    messages.splice(2..2, [(); 3].map(|()| stranger.clone()));
    let mut packets = over_m3ua(&messages);
    packets.remove(3);
    assert_eq!(read(&raw(&packets)), [CALL, "other_layer3 2", "sctp_gap 1"]);
}

#[test]
fn a_cut_or_unreadable_message_is_as_good_as_lost() {
    let doubted = format!("{CALL} doubts cell caller");
    let mut messages = call();
    messages.insert(2, (1, 2, data(9, &bssmap(&"17".repeat(100)))));
    for packets in [over_m3ua(&messages), over_ipa(&messages, 1000)] {
        assert_eq!(
            read(
                &Form {
                    snap: packets[0].len(),
                    ..USUAL
                }
                .pcap(101, &packets)
            )[0],
            doubted
        );
    }
    for garbage in [hex("ff"), data(9, &hex("0009 17"))] {
        messages[2].2 = garbage;
        assert_eq!(read(&raw(&over_m3ua(&messages))), [&doubted, "malformed 1"]);
    }
}

#[test]
fn chunks_are_read_by_tsn_however_they_are_delayed_and_repeated() {
    let mut messages = call();
    messages.splice(2..2, [handover(4), handover(3)]);
    messages.insert(5, (2, 1, data(7, &bssmap("2f 0808 2940120000000010"))));
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..500 {
        let mut packets = over_m3ua_from(u32::MAX - round % 5, &messages);
        // A chunk is overtaken by the next of its direction, and comes at any later time.
        let late = [2, 3, 5, 6][random.usize(..4)];
        let packet = packets.remove(late);
        packets.insert(random.usize(late + 1..=packets.len()), packet);
        // It may be sent again to another address.
        let original = random.usize(..packets.len());
        let mut copy = packets[original].clone();
        copy[18] += 1;
        packets.insert(random.usize(original + 1..=packets.len()), copy);
        assert_eq!(
            read(&raw(&packets)),
            ["1-3 imsi:204210000000001 8299 10028299", "duplicate 1"],
            "{round}"
        );
    }
}

fn requests(count: u8) -> Vec<Message> {
    Vec::from_iter((1..=count).map(|ci| (1, 2, request(ci.into(), &complete(ci, IMMEDIATE)))))
}

/// The cells of the set-ups, and the counts.
fn cells(file: &[u8]) -> String {
    read(file).join(", ").replace(" tmsi:c0ffee01 7299 -", "")
}

#[test]
fn a_capture_may_start_with_a_later_chunk() {
    let packets = over_m3ua(&requests(4));
    let file = raw(&[3, 1, 0, 2].map(|index| packets[index].clone()));
    assert_eq!(cells(&file), "1-4, 1-2, 1-1, 1-3");
}

#[test]
fn a_hole_is_given_up_after_ten_seconds() {
    let packets = over_m3ua(&requests(3));
    let file = |ms| timed(&[(0, &packets[0]), (0, &packets[2]), (ms, &packets[1])]);
    assert_eq!(cells(&file(10_000)), "1-1, 1-2, 1-3");
    assert_eq!(cells(&file(10_001)), "1-1, 1-3, sctp_gap 1, sctp_late 1");
}

#[test]
fn a_hole_is_given_up_when_too_much_waits() {
    let packet = |tsn| ipv4(1, 2, 132, 0, &sctp(2, &[chunk(3, tsn, &[0; 60_000])]));
    let file = |count| {
        raw(&Vec::from_iter(
            [0].into_iter().chain(2..count).chain([1]).map(packet),
        ))
    };
    assert_eq!(read(&file(270)), ["other_sctp 270"]);
    assert_eq!(
        read(&file(290)),
        ["other_sctp 289", "sctp_gap 1", "sctp_late 1"]
    );
}

#[test]
fn an_acknowledgement_shows_a_hole_at_the_end() {
    let packets = over_m3ua(&requests(2));
    let [first, second] = [0, 1].map(|index| packets[index].clone());
    assert_eq!(
        cells(&raw(&[first.clone(), sack(2, 2)])),
        "1-1, transport 1, sctp_gap 1"
    );
    // A mirror port may deliver it before what it acknowledges.
    assert_eq!(
        cells(&raw(&[first, sack(2, 2), second])),
        "1-1, 1-2, transport 1"
    );

    let frame = ipa(&requests(1)[0].2);
    let file = |more| {
        raw(&[
            tcp(true, 0, 0, &frame),
            tcp(false, 0, frame.len() as u32 + more, &[]),
        ])
    };
    assert_eq!(cells(&file(1)), "1-1, transport 1");
    assert_eq!(cells(&file(40)), "1-1, transport 1, tcp_gap 1");
}

#[test]
fn a_restart_is_no_hole_and_no_copy() {
    let messages = requests(2);
    let packet = |index: usize, tag, tsn| {
        let chunk = chunk(3, tsn, &m3ua(1, 2, &messages[index].2));
        ipv4(1, 2, 132, 0, &sctp(tag, &[chunk]))
    };
    for (tag, tsn) in [(6, 1), (6, 9000), (5, 1)] {
        assert_eq!(
            cells(&raw(&[packet(0, 5, 1), packet(1, tag, tsn)])),
            "1-1, 1-2"
        );
    }
}

#[test]
fn both_directions_may_have_one_tag() {
    let mut packets = over_m3ua(&call());
    for packet in &mut packets {
        // The tag, and the TSN's first octet.
        (packet[26], packet[27], packet[36]) = (0, 5, packet[15]);
    }
    assert_eq!(read(&raw(&packets)), [CALL]);
}

#[test]
fn holes_in_other_protocols_hide_no_call() {
    let diameter = |tsn: u32| {
        let chunk = hex(&format!("00030014 {tsn:08x} 00010000 0000002e 01000014"));
        ipv4(1, 2, 132, 0, &sctp(2, &[chunk]))
    };
    assert_eq!(read(&raw(&[1, 5].map(diameter))), ["other_sctp 2"]);
}
