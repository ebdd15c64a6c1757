//! Wireshark reads what the register codes for the BSC and the mobile.

use std::{fs, process::Command};

use erec::{Codec, wire::Bssap};

use super::signalling::{area, ciphered};
use crate::support::*;

/// All that tshark says of one BSSAP message.
fn dissect(bssap: &[u8]) -> String {
    let (disk, len) = (Disk::new(""), bssap.len() as u32);
    let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, 147, 0, 0, len, len];
    let pcap = [header.map(u32::to_le_bytes).as_flattened(), bssap].concat();
    fs::write(disk.beside("one.pcap"), pcap).unwrap();
    let link = r#"uat:user_dlts:"User 0 (DLT=147)","bssap","0","","0","""#;
    let mut tshark = Command::new("tshark");
    let output = tshark
        .args(["-V", "-o", link, "-r"])
        .arg(disk.beside("one.pcap"))
        .output();
    let text = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(
        !text.contains("Malformed") && !text.contains("Extraneous"),
        "{text}"
    );
    text
}

#[track_caller]
fn assert_says(bssap: &[u8], lines: &[&str]) {
    let text = dissect(bssap);
    for line in lines {
        assert!(text.contains(line), "no {line:?} in {text}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_reference_and_priority_of_a_vgcs_setup() {
    let gcr = open(&ciphered());
    let setup = |number| {
        let area = area(&gcr, number);
        let reference = area.descriptive_reference();
        [
            &hex("000b 04 3705"),
            &reference[..],
            &[0x06, 1, area.bssmap_priority()],
        ]
        .concat()
    };
    assert_says(
        &setup("5010027299"),
        &[
            "reference: 10027299 ",
            "Flag: VGCS",
            "Acknowledgement: Required",
            "call priority level 0",
            "Ciphering Information: 0x0",
            "highest (3)",
            "may preempt",
            "shall not be preempted",
        ],
    );
    assert_says(
        &setup("5020000200"),
        &[
            "reference: 20000200 ",
            "Acknowledgement: Not required",
            "call priority level 2",
            "Ciphering Information: 0x2",
            "highest (5)",
            "may preempt",
            "might be preempted",
        ],
    );
    assert_says(
        &setup("5120000200"),
        &[
            "Flag: VBS",
            "no priority applied",
            "(14)",
            "shall not preempt",
        ],
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_each_channel_type() {
    for (codec, rate, version) in [
        (Codec::Fr, "Full rate", "full rate version 1"),
        (Codec::Efr, "Full rate", "full rate version 2"),
        (Codec::Amr, "Full rate", "full rate version 3"),
        (Codec::Hr, "Half rate", "half rate version 1"),
        (Codec::AmrHr, "Half rate", "half rate version 3"),
    ] {
        let assignment = [&hex("0006 01"), &codec.channel_type()[..]].concat();
        assert_says(
            &assignment,
            &["Speech (1)", &format!("{rate} TCH"), version],
        );
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_set_parameter_and_status() {
    use erec::wire::{Attributes, Body, Cause, Message, Transaction};
    let dtap = |body| {
        let message = Message {
            service: erec::Service::Vgcs,
            transaction: Transaction::default(),
            sequence: false,
            body,
        };
        let layer3 = &*message.encode().unwrap();
        Bssap { cell: None, layer3 }.encode().unwrap()
    };
    let attributes = Attributes {
        downlink: true,
        communication: true,
        ..Attributes::default()
    };
    assert_says(
        &dtap(Body::SetParameter(attributes)),
        &[
            "Set Parameter",
            "D-ATT = T",
            "U-ATT = F",
            "COMM = T",
            "ORIG = F",
        ],
    );
    // Wireshark 4.0 takes three octets for the call state, so it cannot witness that.
    let status = Body::Status {
        cause: Cause(30),
        state: None,
        attributes: Some(attributes),
    };
    assert_says(
        &dtap(status),
        &["GET STATUS (30)", "D-ATT = T", "U-ATT = F"],
    );
    let identity = Some(erec::Identity::Imsi(imsi(1)));
    assert_says(
        &dtap(Body::GetStatus { identity }),
        &["Get Status", "IMSI: 204210000000001"],
    );
}
