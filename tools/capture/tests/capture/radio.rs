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
