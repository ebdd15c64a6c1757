//! What is refused, and what is said about it.

use erec_node::codec::*;

use super::{bytes, vectors::rows};

#[test]
fn a_faulty_request_names_its_part() {
    let long = format!("**214*03120055501***{}#", "x".repeat(200));
    for (text, element) in [
        ("214*03120055501***#", "Follow Me string"),
        ("**215*03120055501***#", "Follow Me string"),
        ("**214*03120055501***", "Follow Me string"),
        ("**214*03120055501*88*31840000001*#", "Follow Me string"),
        ("##214*03120055501*77*31840000001*#", "Follow Me string"),
        (&long, "Follow Me string"),
        ("##214*03120055501*88**#", "MSISDN"),
        ("##214*03120055501*88*1234567890123456*#", "MSISDN"),
        ("**214****#", "functional number"),
        ("**214*0312***#", "functional number"),
        ("**214*031201***#", "functional number"),
        ("**214*03150055501***#", "functional number"),
        ("**214*03130055501***#", "functional number"),
        ("**214*031212345678901***#", "functional number"),
        ("**214*03é20055501***#", "functional number"),
        ("**214*03120055502***BULK1 03#", "bulk list"),
        ("**214*03120055501***BULK1 01#", "bulk list"),
        ("**214*03120055501***BULK2 03#", "bulk list"),
        (
            "**214*03120055501***BULK10 02030405060708091011#",
            "bulk list",
        ),
        ("*#214*03120055501***BULK0#", "bulk list"),
        ("##214*03120055501*88*31840000001*BULK0#", "bulk list"),
        ("**214*03120055501***EREC#", "LAC"),
        ("**214*03120055501***EREC0001,+BA3#", "cell identity"),
    ] {
        let fault = text.parse::<Request>().expect_err(text);
        assert_eq!(fault.element, element, "{text}");
        let code = if element == "functional number" {
            41
        } else {
            81
        };
        assert_eq!(fault.outcome().get(), code);
    }
}

#[test]
fn a_faulty_component_is_placed() {
    for (hex, fault) in [
        ("a5 03 020101", "the component type at octet 1 is unknown"),
        ("a2 04 020101", "the component at octet 3 is truncated"),
        (
            "a2 80 020101 0000",
            "the component at octet 2 has the wrong length or content",
        ),
        (
            "a2 03 020101 00",
            "the component at octet 6 has the wrong length or content",
        ),
        (
            "a1 06 020101 02010a",
            "the operation code at octet 6 is unknown",
        ),
        (
            "a1 0d 020101 02013b 3005 04010f 0400",
            "the USSD string at octet 16 has the wrong length or content",
        ),
    ] {
        assert_eq!(
            Component::decode(&bytes(hex)).unwrap_err().to_string(),
            fault
        );
    }
}

#[test]
fn optional_parts_of_a_component_are_skipped() {
    for (loose, exact) in [
        (
            "a1 17 020101 800100 02013b 300c 04010f 0402b018 8003911332",
            "a1 0f 020101 02013b 3007 04010f 0402b018",
        ),
        ("a2 08 020101 3003 02013d", "a2 03 020101"),
        ("a3 8109 020101 020122 0a0100", "a3 06 020101 020122"),
        ("a4 05 0500 800102", "a4 05 0500 800102"),
    ] {
        assert_eq!(
            Component::decode(&bytes(loose)).unwrap().encode(),
            bytes(exact)
        );
    }
}

#[test]
fn ussd_has_1_to_182_characters_of_its_alphabet() {
    assert_eq!(Ussd::new(&"1".repeat(182)).unwrap().octets().len(), 160);
    for text in ["", &"1".repeat(183), &"€".repeat(92), "Ж", "\x1b"] {
        assert!(Ussd::new(text).is_err(), "{text}");
    }
    let ucs2 = Component::decode(&bytes("a1 0f 020101 02013b 3007 040148 04020031")).unwrap();
    assert_eq!(ucs2.ussd().unwrap().1.text(), None);
}

#[test]
fn a_carriage_return_at_an_octets_end_is_doubled() {
    let packed = septets::pack_ussd("1234567\r").unwrap();
    assert_eq!(septets::unpack_ussd(&packed), "1234567\r\r");
}

/// Reads `bytes` as everything. A fault must lie within them, or just behind.
fn read_as_everything(bytes: &[u8]) {
    let faults = [
        ss::Message::decode(bytes).err(),
        call::Message::decode(bytes).err(),
        Page::decode(bytes).err(),
        ipa::Frame::decode(bytes).err(),
        gsup::Message::decode(bytes.get(4..).unwrap_or_default()).err(),
        Subaddress::decode(bytes).err(),
    ];
    assert!(faults.iter().flatten().all(|it| it.offset <= bytes.len()));
}

#[test]
fn no_cut_or_flipped_vector_panics() {
    for row in rows() {
        for at in 0..row.bytes.len() {
            read_as_everything(&row.bytes[..at]);
            for bit in 0..8 {
                let mut flipped = row.bytes.clone();
                flipped[at] ^= 1 << bit;
                read_as_everything(&flipped);
            }
        }
    }
}
