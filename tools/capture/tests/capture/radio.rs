//! GSMTAP and LAPDm.

use super::{build::*, read};

const SABM: u8 = 0x3F;
const UA: u8 = 0x73;

/// An immediate set-up, sent twice and echoed, and its answer.
pub fn call() -> Vec<Vec<u8>> {
    vec![
        um(true, 1, SABM, false, IMMEDIATE),
        um(true, 1, SABM, false, IMMEDIATE),
        um(false, 1, UA, false, IMMEDIATE),
        um(false, 1, 0x00, false, &connect(10027299)),
    ]
}

#[test]
fn a_repeated_or_echoed_setup_counts_once_and_a_new_one_again() {
    let line = "- tmsi:c0ffee01 7299 10027299";
    assert_eq!(read(&raw(&call())), [line, "duplicate 1", "other_radio 1"]);
    assert_eq!(
        read(&raw(&[call(), call()].concat())),
        [line, line, "duplicate 2", "other_radio 2"]
    );
}

#[test]
fn a_segmented_setup_is_answered_on_the_channel_assigned() {
    let packets = [
        um(true, 1, SABM, false, SERVICE_REQUEST),
        um(true, 2, SABM, false, IMMEDIATE),
        um(
            true,
            1,
            0x00,
            true,
            &format!("{SETUP} 7e0d04 3030303030303030393132"),
        ),
        um(true, 1, 0x02, false, "33"),
        um(true, 1, 0x12, false, "33"),
        um(false, 1, 0x40, false, "062e 0d03bb 00"),
        um(true, 5, SABM, false, ""),
        um(false, 5, 0x00, false, &connect(10028299)),
    ];
    assert_eq!(
        read(&raw(&packets)),
        [
            "- tmsi:c0ffee01 7299 -",
            "- tmsi:12345678 8299 10028299",
            "duplicate 1",
            "other_radio 1"
        ]
    );
}

#[test]
fn layer_3_may_come_without_lapdm() {
    let packet = |layer3: &str| {
        let udp = format!("c001 2710 0000 0000 02040200 0000 0000 00000000 00000000 {layer3}");
        ipv4(1, 2, 17, 0, &hex(&udp))
    };
    let packets = [SERVICE_REQUEST, SETUP, &connect(10028299)].map(packet);
    assert_eq!(read(&raw(&packets)), ["- tmsi:12345678 8299 10028299"]);
}

/// An immediate set-up and its answer, without LAPDm.
pub fn bare_call(frame_number: u32) -> Vec<Vec<u8>> {
    let packet = |(arfcn, layer3): (u16, &str)| {
        let gsmtap = format!("02040200 {arfcn:04x} 0000 {frame_number:08x} 00000000 {layer3}");
        ipv4(1, 2, 17, 0, &hex(&format!("c001 1279 0000 0000 {gsmtap}")))
    };
    [(0x43C0, IMMEDIATE), (0x03C0, &connect(10027299))]
        .map(packet)
        .into()
}

#[test]
fn a_copy_counts_once_and_a_redial_twice() {
    let (answered, unanswered) = ("- tmsi:c0ffee01 7299 10027299", "- tmsi:c0ffee01 7299 -");
    let [plain, first, second] = [0, 100, 200].map(bare_call);
    let (setup, answer) = (&plain[0], &plain[1]);
    let copied = timed(&[(0, setup), (10, setup), (20, answer), (30, answer)]);
    assert_eq!(read(&copied), [answered, "duplicate 2"]);
    let after_silence = timed(&[(0, setup), (5000, setup), (5020, answer)]);
    assert_eq!(read(&after_silence), [unanswered, answered]);
    let at_once = timed(&[(0, setup), (10, answer), (20, setup), (30, answer)]);
    assert_eq!(read(&at_once), [answered; 2]);
    // A frame number tells them apart in any order.
    let numbered = raw(&[first.clone(), second, first].concat());
    assert_eq!(read(&numbered), [answered, answered, "duplicate 2"]);
    // A redial, and both calls once more in a tunnel.
    let tunnelled = plain
        .iter()
        .map(|it| super::tunnels::erspan(it)[14..].to_vec());
    let tunnelled: Vec<_> = tunnelled.collect();
    let both = raw(&[&plain[..], &tunnelled, &plain, &tunnelled].concat());
    assert_eq!(read(&both), [answered, answered, "duplicate 4"]);
}

#[test]
fn a_missing_frame_may_have_been_the_first_answer() {
    let packets = [
        um(true, 1, SABM, false, IMMEDIATE),
        um(false, 1, 0x02, false, "80340190"),
    ];
    assert_eq!(
        read(&raw(&packets)),
        [
            "- tmsi:c0ffee01 7299 cause 16 doubts caller answer",
            "radio_gap 1"
        ]
    );
}
