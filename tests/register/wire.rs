//! GCC, BCC and BSSAP, against the vectors and as the register answers them.

use std::collections::BTreeMap;

use erec::{
    Gcr, GroupId, Identity, Outcome, Priority, Request, Service, Tmsi,
    wire::{Access, Body, Bssap, CallField, Cause, Flaws, Message, TalkerPriority, Transaction},
};
use proptest::{collection::vec, option, prelude::*, sample::select};

use crate::support::*;

type Row = BTreeMap<&'static str, &'static str>;

fn vectors() -> Vec<Row> {
    let lines = include_str!("../vectors/gcc.tsv").lines();
    let mut lines = lines.filter(|line| !line.starts_with('#'));
    let names = lines.next().unwrap().split('\t');
    let rows = lines.map(|line| names.clone().zip(line.split('\t')).collect());
    rows.collect()
}

fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A message as the vectors' columns write it.
#[rustfmt::skip]
fn columns(message: Message<'_>) -> [(&'static str, String); 16] {
    fn text(value: Option<impl ToString>) -> String {
        value.map_or("-".into(), |value| value.to_string())
    }
    let Message { service, transaction, sequence, body } = message;
    let (mut radio, mut digits, mut user, mut first, mut why) = (None, None, None, None, None);
    match body {
        Body::ImmediateSetup2 { access, otdi, .. } => (radio, digits) = (Some(access), otdi),
        Body::ImmediateSetup { access, .. } => radio = Some(access),
        Body::Setup { user_user, .. } => user = user_user,
        Body::Connect { originator, .. } => first = Some(u8::from(originator)),
        Body::Termination(cause) | Body::TerminationReject(cause) => why = Some(cause.0),
        _ => {}
    }
    [
        ("result", "ok".into()),
        ("proto", if service == Service::Vgcs { "GCC" } else { "BCC" }.into()),
        ("ti_flag", u8::from(transaction.flag).to_string()),
        ("ti", transaction.id.to_string()),
        ("nsd", u8::from(sequence).to_string()),
        ("message", body.name().replace(' ', "_")),
        ("call_ref", text(body.call().map(|call| call.value))),
        ("priority", text(body.call().and_then(|call| call.priority))),
        ("talker_priority", text(body.talker())),
        ("cksn", text(radio.map(|access| access.cksn))),
        ("classmark2", text(radio.map(|access| to_hex(&access.classmark2)))),
        ("identity", text(body.identity())),
        ("otdi", text(digits)),
        ("user_user", text(user.map(to_hex))),
        ("originator", text(first)),
        ("cause", text(why)),
    ]
}

#[test]
fn every_vector_decodes_to_its_columns() {
    let rows = vectors();
    assert_eq!(rows.len(), 44);
    for row in rows {
        let (id, bytes) = (row["id"], hex(row["hex"]));
        let message = match Message::decode(&bytes) {
            Ok(message) => message,
            Err(error) => {
                assert_eq!(error.fault.name(), row["result"], "{id}");
                continue;
            }
        };
        for (name, value) in columns(message) {
            assert_eq!(value, row[name], "{id}: {name}");
        }
        let dialled = message.body.call().filter(|_| message.body.is_setup());
        let sector =
            dialled.and_then(|call| GroupId::split(message.service, call.value).unwrap().0);
        let sector = sector.map_or("-".into(), |sector| sector.to_string());
        assert_eq!(sector, row["erec_sector"], "{id}");
    }
}

#[test]
fn every_good_vector_encodes_to_its_bytes() {
    for row in vectors().iter().filter(|row| row["result"] == "ok") {
        // What a receiver accepts and a sender never writes.
        let expected = match row["id"] {
            "setup-spare-bits" => "003200002560",
            "setup-unknown-ie" => "00320000257a",
            "term-bit8-clear" => "80340190",
            _ => row["hex"],
        };
        let encoded = Message::decode(&hex(row["hex"])).unwrap().encode();
        assert_eq!(encoded.unwrap().to_string(), expected, "{}", row["id"]);
    }
}

#[test]
fn bssmap_names_the_cell_in_each_form() {
    let gcr = open(&standard());
    for (identifier, expected) in [
        ("05 08 00 02f412 0001 0002", "10027299"),
        ("05 05 01 0001 0002", "10027299"),
        ("05 03 02 0002", "10027299"),
        ("05 03 02 0009", "unknown_cell"),
        ("05 08 00 00f110 0001 0002", "unknown_cell"),
        ("05 06 04 02f412 0001", "malformed"),
        ("05 03 05 0001", "malformed"),
    ] {
        for trailer in ["", "7d 01 80", "21 08"] {
            let body = hex(&format!("57 {identifier} 17 14 {SETUP_7299} {trailer}"));
            let whole = [&[0, body.len() as u8], &body[..]].concat();
            for bytes in [body, whole] {
                assert!(Bssap::wraps(&bytes));
                let answer = ask(&gcr, Request::bssmap(&bytes).skip_vlr());
                assert_eq!(answer, expected, "{identifier} {trailer}");
            }
        }
    }
}

#[test]
fn a_ci_that_two_cells_share_names_neither() {
    let gcr = open(&standard().replace("\"1-3\"", "\"2-2\""));
    let bytes = hex(&format!("57 05 03 02 0002 17 14 {SETUP_7299}"));
    assert_eq!(
        ask(&gcr, Request::bssmap(&bytes).skip_vlr()),
        "unknown_cell"
    );
}

#[test]
fn bssap_matches_what_wireshark_read() {
    let layer3 = "003b2003535f811234567800019c7a0001440345";
    for (wrapper, inner, name) in [
        (
            "0021 57 05080000f11000170001 1714",
            layer3,
            Some("001-01-23-1"),
        ),
        (
            "0021 57 05080013006200170001 1714",
            layer3,
            Some("310-260-23-1"),
        ),
        ("001e 57 05050100170001 1714", layer3, Some("23-1")),
        ("010004", "80340194", None),
    ] {
        let (bytes, layer3) = (hex(&format!("{wrapper}{inner}")), &hex(inner));
        let cell = name.map(cell);
        assert_eq!(Bssap::decode(&bytes), Ok(Bssap { cell, layer3 }));
        assert_eq!(*Bssap { cell, layer3 }.encode().unwrap(), bytes[..]);
    }
}

#[test]
fn replies_are_in_the_callers_transaction() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    for (message, expected) in [
        ("5072 0003907a", Some("d033 1320247a 01")),
        ("3032 0003907a", Some("b034 0194")),
        ("2132 00001900", Some("a133 2625b900 01")),
        ("1032 00001900", Some("9033 2625b916 01")),
        ("6032 00001920", Some("e034 01a6")),
        ("4032 0000", Some("c034 01e0")),
        ("4035 0003907a", Some("c034 01e0")),
        ("00", None),
        ("0332 0003907a", None),
    ] {
        let bytes = hex(message);
        let decision = reader.setup(&Request::message(cell("1-2"), &bytes).skip_vlr(), 0);
        let reply = decision.reply().map(|reply| reply.to_vec());
        assert_eq!(reply, expected.map(hex), "{message}");
    }
    let bytes = hex(SETUP_7299);
    let unknown = reader.setup(&Request::message(cell("1-2"), &bytes), 0);
    assert_eq!(reply(unknown), "803401a1");
}

#[test]
fn a_flaw_stops_only_ordinary_calls() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    // `@` is the Call Reference, up to its last half octet.
    for (template, flaw) in [
        ("003b 00 03535f81 00000001 @a 1cbe99", Flaws::OTDI_CUT),
        ("003b 00 03535f81 00000001 @a", Flaws::OTDI_CUT),
        (
            "003b 00 03535f81 00000001 @a ffffffffff",
            Flaws::OTDI_OVERSIZED,
        ),
        (
            "003b 07 03535f81 00000001 @a 0000000001",
            Flaws::RESERVED_TALKER_PRIORITY,
        ),
        (
            "003b 00 02535f 00000001 @a 0000000001",
            Flaws::SHORT_CLASSMARK,
        ),
        ("0032 @0", Flaws::RESERVED_PRIORITY),
        ("7032 @a", Flaws::RESERVED_TRANSACTION),
        ("0032 @a 7e05 04", Flaws::BAD_OPTIONAL_IE),
        ("0032 @a 0101 00", Flaws::BAD_OPTIONAL_IE),
        ("0032 @a 5502 aabb", Flaws::UNKNOWN_IE),
    ] {
        let harmless = flaw == Flaws::UNKNOWN_IE;
        let ordinary = if harmless { "20000200" } else { "malformed" };
        for (reference, expected) in [("0003907", "10027299"), ("0000191", ordinary)] {
            let bytes = hex(&template.replace('@', reference));
            let decision = reader.resolve(&Request::message(cell("1-2"), &bytes).skip_vlr(), 0);
            assert_eq!(
                (&*said(decision), decision.flaws()),
                (expected, flaw),
                "{template}"
            );
            assert_eq!(Message::decode(&bytes).is_ok(), harmless, "{template}");
        }
    }
}

#[test]
fn the_functional_number_comes_from_otdi_or_user_user() {
    let gcr = open(&standard());
    let mut reader = gcr.reader();
    for (message, number) in [
        (SETUP_7299, Some(123_456_789_012)),
        ("003b0003535f81c0ffee010003907a 00000023a3", Some(9123)),
        ("003b0003535f81c0ffee010003907a 0000000000", None),
        ("00320003907a 7e05 04 39313233", Some(9123)),
        ("00320003907a 7e03 04 4142", None),
    ] {
        let bytes = hex(message);
        let decision = reader.resolve(&Request::message(cell("1-2"), &bytes).skip_vlr(), 0);
        assert_eq!(decision.outcome(), Outcome::Accepted);
        assert_eq!(decision.functional_number(), number, "{message}");
    }
}

prop_compose! {
    fn any_message()(
        (kind, broadcast, id, flag, sequence) in (0..10, any::<bool>(), 0..7_u8, any::<bool>(), any::<bool>()),
        (value, code) in (1..100_000_000_u32, 0..8_u8),
        talker in select(vec![TalkerPriority::Normal, TalkerPriority::Privileged, TalkerPriority::Emergency]),
        (cksn, classmark2, tmsi) in (0..8_u8, any::<[u8; 3]>(), any::<u32>().prop_map(Tmsi)),
        (imsi, otdi) in (option::of("[0-9]{6,15}"), "[0-9]{12}"),
        cause in (0..128_u8).prop_map(Cause),
    ) -> Message<'static> {
        let talker = (!broadcast).then_some(talker);
        let access = Access { talker, cksn, classmark2 };
        let call = CallField { value, priority: Priority::from_code(code) };
        let identity = imsi.map_or(Identity::Tmsi(tmsi), |imsi| Identity::Imsi(imsi.parse().unwrap()));
        let attributes = erec::wire::Attributes { downlink: flag, uplink: sequence, communication: broadcast, originator: id > 3 };
        let body = match kind {
            0 => Body::ImmediateSetup2 { access, tmsi, call, otdi: otdi.parse().ok() },
            1 => Body::ImmediateSetup { access, identity: Some(identity), call },
            2 => Body::Setup { call, user_user: flag.then_some(b"\x049123"), talker },
            3 => Body::Connect { call, originator: sequence, talker },
            4 => Body::TerminationRequest { call, talker },
            5 => Body::Termination(cause),
            6 => Body::TerminationReject(cause),
            7 => Body::SetParameter(attributes),
            8 => Body::GetStatus { identity: flag.then_some(identity) },
            _ => Body::Status { cause, state: flag.then_some(cksn), attributes: sequence.then_some(attributes) },
        };
        let service = if broadcast { Service::Vbs } else { Service::Vgcs };
        Message { service, transaction: Transaction { id, flag }, sequence, body }
    }
}

fn try_everything(gcr: &Gcr, bytes: &[u8]) {
    if let Ok(strict) = Message::decode(bytes) {
        assert_eq!(Message::decode_tolerantly(bytes).unwrap().0, strict);
        assert_eq!(Message::decode(&strict.encode().unwrap()), Ok(strict));
    }
    let (mut reader, text) = (gcr.reader(), String::from_utf8_lossy(bytes));
    for request in [
        Request::message(cell("1-2"), bytes).skip_vlr(),
        Request::bssmap(bytes),
        Request::dispatcher(&text, &text),
    ] {
        let decision = reader.setup(&request, 0);
        assert!(decision.area().is_some() || decision.cause().is_some());
        if let Some(reply) = reader.terminate(&request, 0).reply() {
            assert!(Message::decode_tolerantly(&reply).is_ok());
        }
    }
}

#[test]
fn the_longest_setup_that_decodes_also_encodes() {
    let bytes = hex(&format!("00320003907a 7eff{} c2", "d8".repeat(255)));
    let message = Message::decode(&bytes).unwrap();
    assert_eq!(*message.encode().unwrap(), *bytes);
}

#[test]
fn no_input_panics() {
    let gcr = Disk::new(&standard()).open_with(&erec::Options::new().audit_records(0));
    let seeds: Vec<_> = vectors().iter().map(|row| hex(row["hex"])).collect();
    let edits = vec((0..48_usize, any::<u8>()), 0..4);
    proptest!(cases(4000), |(
        mut bytes in prop_oneof![4 => select(seeds), 1 => vec(any::<u8>(), 0..40)],
        wrapped: bool, edits in edits, keep in 0..80_usize,
    )| {
        if wrapped {
            bytes = Bssap { cell: Some(cell("1-2")), layer3: &bytes }.encode().unwrap().to_vec();
        }
        for (at, value) in edits {
            match bytes.get_mut(at) {
                Some(byte) => *byte = value,
                None => bytes.push(value),
            }
        }
        bytes.truncate(keep);
        try_everything(&gcr, &bytes);
    });
}

proptest! {
    #![proptest_config(cases(256))]

    #[test]
    fn messages_survive_a_round_trip(message in any_message(), lac in 1..65_534_u16, ci: u16) {
        let layer3 = message.encode().unwrap();
        prop_assert_eq!(Message::decode(&layer3), Ok(message));
        prop_assert!(!Bssap::wraps(&layer3));
        for cell in [None, Some(cell(&format!("{lac}-{ci}"))), Some(cell(&format!("262-10-{lac}-{ci}")))] {
            let wrapped = Bssap { cell, layer3: &layer3 };
            let bytes = wrapped.encode().unwrap();
            prop_assert_eq!(Bssap::decode(&bytes), Ok(wrapped));
        }
    }
}
