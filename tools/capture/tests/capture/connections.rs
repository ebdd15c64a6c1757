//! Following SCCP connections, and pairing set-ups with answers.

use std::time::Duration;

use erec_capture::Writer;

use super::{CALL, build::*, read};

fn read_m3ua(messages: &[(u8, u8, Vec<u8>)]) -> Vec<String> {
    read(&raw(&over_m3ua(messages)))
}

/// The call with `message` before its packet number `at`, counted from 0.
fn with(at: usize, message: (u8, u8, Vec<u8>)) -> Vec<String> {
    let mut messages = call();
    messages.insert(at, message);
    read_m3ua(&messages)
}

#[test]
fn one_reference_at_three_nodes_names_three_connections() {
    let lines = read_m3ua(&[
        (1, 2, request(7, &complete(1, SERVICE_REQUEST))),
        (3, 2, request(7, &complete(3, SERVICE_REQUEST))),
        (2, 3, confirm(7, 7)),
        (2, 1, confirm(7, 8)),
        (1, 2, data(8, &dtap(SETUP))),
        (3, 2, data(7, &dtap(SETUP))),
        (2, 3, data(7, &dtap(&connect(10030299)))),
        (2, 1, data(7, &dtap(&connect(10018299)))),
    ]);
    assert_eq!(
        lines,
        [
            "1-1 tmsi:12345678 8299 10018299",
            "1-3 tmsi:12345678 8299 10030299"
        ]
    );
}

/// Each message of both calls in turn, with the second call's on other hosts.
fn side_by_side(second: &[(u8, u8, Vec<u8>)]) -> Vec<String> {
    let mut other = over_m3ua(second);
    for packet in &mut other {
        // The third octet of both addresses, and the verification tag.
        [14, 18, 24].into_iter().for_each(|at| packet[at] += 1);
    }
    let pairs = over_m3ua(&call()).into_iter().zip(other);
    read(&raw(&Vec::from_iter(pairs.flat_map(|(a, b)| [a, b]))))
}

#[test]
fn two_associations_with_the_same_point_codes_and_references_stay_apart() {
    let mut second = call();
    second[0].2 = request(7, &complete(1, SERVICE_REQUEST));
    second[3].2 = data(7, &dtap(&connect(10018299)));
    assert_eq!(
        side_by_side(&second),
        [CALL, "1-1 tmsi:12345678 8299 10018299"]
    );
}

#[test]
fn a_call_seen_on_both_sides_of_a_transfer_point_counts_once() {
    assert_eq!(side_by_side(&call()), [CALL, "duplicate 5"]);
}

#[test]
fn a_connection_may_change_address_and_association() {
    let mut packets = over_m3ua(&call());
    for (index, packet) in packets.iter_mut().enumerate() {
        [14, 18, 24]
            .into_iter()
            .for_each(|at| packet[at] += index as u8);
    }
    assert_eq!(read(&raw(&packets)), [CALL]);
}

#[test]
fn a_reused_reference_inherits_nothing() {
    let stray = (1, 2, data(9, &dtap(SETUP)));
    assert_eq!(with(5, stray.clone()), [CALL, "- - 8299 -"]);
    // Nor where the release is missing.
    let mut messages = call()[..3].to_vec();
    messages.push((1, 2, request(7, &complete(3, IMMEDIATE))));
    messages.push((2, 1, data(7, &dtap(&connect(10037299)))));
    messages.push(stray);
    assert_eq!(
        read_m3ua(&messages),
        [
            "1-2 tmsi:12345678 8299 -",
            "1-3 tmsi:c0ffee01 7299 10037299",
            "- - 8299 -"
        ]
    );
    // Nor where the new request is missing too.
    let mut messages = call()[..2].to_vec();
    messages.extend([(2, 1, confirm(7, 10)), (1, 2, data(10, &dtap(SETUP)))]);
    assert_eq!(read_m3ua(&messages), ["- - 8299 -"]);
}

#[test]
fn a_capture_may_start_in_the_middle_of_a_connection() {
    assert_eq!(read_m3ua(&call()[1..]), ["- - 8299 10028299"]);
    assert_eq!(read_m3ua(&call()[2..]), ["- - 8299 -", "unpaired 1"]);
}

#[test]
fn a_handover_moves_later_setups_only() {
    let performed = |cell: &str| (1, 2, data(9, &bssmap(&format!("17 040102 05 {cell} 2198"))));
    assert_eq!(
        with(2, performed("050100010003")),
        ["1-3 tmsi:12345678 8299 10028299"]
    );
    assert_eq!(with(3, performed("050100010003")), [CALL]);
    assert_eq!(
        with(2, performed("0103")),
        ["- tmsi:12345678 8299 10028299"]
    );

    let request_handover = "10 0b03010801 0a0101 1203535f81 05050100010002 010005 1901 05050100010004 \
                            040102 3118 4001 0808 2940120000000020";
    let lines = read_m3ua(&[
        (2, 3, request(9, &bssmap(request_handover))),
        (3, 2, confirm(9, 7)),
        (3, 2, data(9, &dtap(SETUP))),
    ]);
    assert_eq!(lines, ["1-4 imsi:204210000000002 8299 -"]);
}

#[test]
fn the_imsi_replaces_the_tmsi_until_the_answer() {
    let common_id = (2, 1, data(7, &bssmap("2f 0808 2940120000000010")));
    let response = (1, 2, data(9, &dtap("0559 08 2940120000000010")));
    for (at, message) in [(2, &common_id), (3, &common_id), (2, &response)] {
        assert_eq!(
            with(at, message.clone()),
            ["1-2 imsi:204210000000001 8299 10028299"]
        );
    }
}

#[test]
fn only_the_first_answer_in_the_setups_transaction_counts() {
    let termination = |first: &str| (2, 1, data(7, &dtap(&format!("{first} 34 0190"))));
    assert_eq!(with(4, termination("80")), [CALL, "unpaired 1"]);
    assert_eq!(with(3, termination("90")), [CALL, "unpaired 1"]);
    assert_eq!(with(3, termination("81")), [CALL, "unpaired 1"]);
    assert_eq!(
        with(3, termination("80")),
        ["1-2 tmsi:12345678 8299 cause 16", "unpaired 1"]
    );
}

#[test]
fn a_refusal_of_the_connection_may_carry_the_answer() {
    let refusal = [hex("03 000007 00 01 0f07"), dtap("803401a6"), vec![0]].concat();
    let lines = read_m3ua(&[(1, 2, request(7, &complete(2, IMMEDIATE))), (2, 1, refusal)]);
    assert_eq!(lines, ["1-2 tmsi:c0ffee01 7299 cause 38"]);
}

#[test]
fn other_subsystems_and_paging_are_counted() {
    let mut messages = call();
    messages[0].2[9] = 142;
    messages.push((2, 1, hex("09 00 030507 0242fe 0242fe 03 000131")));
    assert_eq!(read_m3ua(&messages), ["connectionless 1", "not_bssap 5"]);
}

#[test]
fn connections_that_never_close_push_out_the_idlest() {
    let mut packets = vec![request(7, &complete(2, SERVICE_REQUEST)), confirm(7, 9)];
    let idle = hex("01 000000 02 0200 0242fe");
    for reference in 100..100 + 65536_u32 {
        packets.push([&[1], &reference.to_be_bytes()[1..], &idle[4..]].concat());
        if reference == 1000 {
            packets.push(data(9, &dtap("0514 00000000")));
        }
    }
    packets.extend([data(9, &dtap(SETUP)), data(7, &dtap(&connect(10028299)))]);
    assert_eq!(
        read(&USUAL.pcap(142, &packets)),
        [CALL, "other_layer3 1", "evicted 1"]
    );
}

#[test]
fn an_unanswered_setup_holds_others_back_for_a_minute_at_most() {
    let (cell, setup, answer) = (
        "1-2".parse().unwrap(),
        hex(IMMEDIATE),
        hex(&connect(10027299)),
    );
    let mut writer = Writer::new(Vec::new()).unwrap();
    let silent = writer.open(Duration::ZERO, cell, &setup).unwrap();
    for second in [59, 61] {
        writer
            .call(Duration::from_secs(second), cell, &setup, Some(&answer))
            .unwrap();
    }
    writer
        .down(Duration::from_secs(62), &silent, &answer)
        .unwrap();
    let answered = "1-2 tmsi:c0ffee01 7299 10027299";
    assert_eq!(
        read(&writer.finish().unwrap()),
        [
            "1-2 tmsi:c0ffee01 7299 -",
            answered,
            answered,
            "other_bssmap 4",
            "unpaired 1"
        ]
    );
}
