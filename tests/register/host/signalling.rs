//! What the host passes on to BSCs and other MSCs.

use std::{fs, sync::Arc};

use erec::{Area, Cipher, Codec, Gcr, Options, Priority, Request, Service, wire::*};

use crate::support::*;

pub fn area(gcr: &Gcr, number: &str) -> Arc<Area> {
    let mut reader = gcr.reader();
    Arc::clone(
        reader
            .resolve(&Request::operator(number), 0)
            .area()
            .unwrap(),
    )
}

/// The standard datafill with defaults for the network, and a last call that has its own.
pub fn ciphered() -> String {
    let defaults = "mnc = \"21\"\ncodec = \"efr\"\nacknowledgement = true";
    let own = "codec = \"amr-hr\"\ncipher = \"a5/3\"\nkey_number = 2\nacknowledgement = false\nuplink_reply = true\n";
    standard().replace("mnc = \"21\"", defaults) + own
}

#[test]
fn a_call_has_its_own_channel_or_the_networks() {
    let (gcr, standby) = (open(&ciphered()), open(&standard()));
    let (usual, own) = (
        area(&gcr, "5010027299").channel(),
        area(&gcr, "5020000200").channel(),
    );
    assert_eq!(
        (usual.codec, usual.cipher, usual.acknowledgement),
        (Codec::Efr, Cipher::None, true)
    );
    assert_eq!(
        (own.codec, own.cipher.code(), own.key_number),
        (Codec::AmrHr, 0x08, 2)
    );
    assert_eq!(
        [own.acknowledgement, own.talker_channel, own.uplink_reply],
        [false, false, true]
    );

    start(&mut gcr.reader(), dial("1-2", 200), 0);
    standby.import_calls(&gcr.export_calls(0), 0).unwrap();
    assert_eq!(standby.calls(0)[0].area().channel(), own);
}

#[test]
fn a_bsc_has_the_address_that_is_declared() {
    let bscs = "[[bsc]]\nname = \"a\"\naddress = \"0.23.3\"\n[[bsc]]\nname = \"b\"\n";
    let text = standard()
        .replace("\"1-2\" }", "\"1-2\", bsc = \"a\" }")
        .replace("\"1-3\" }", "\"1-3\", bsc = \"b\" }");
    let gcr = open(&(text + &entry("30000", 201, &["1-2", "1-3", "1-4"], "") + bscs));
    let standby = open(&standard());
    start(&mut gcr.reader(), dial("1-2", 201), 0);
    standby.import_calls(&gcr.export_calls(0), 0).unwrap();
    for area in [&area(&gcr, "5030000201"), standby.calls(0)[0].area()] {
        let mut bscs: Vec<_> = area
            .own_cells()
            .map(|bsc| (bsc.name(), bsc.address()))
            .collect();
        bscs.sort();
        assert_eq!(
            bscs,
            [(None, None), (Some("a"), Some("0.23.3")), (Some("b"), None)]
        );
    }
}

#[test]
fn levels_a_and_b_are_0_outside_the_anchor() {
    let border = fs::read_to_string(repository("gcr-data/border/datafill.toml")).unwrap();
    let by_entry = border.replace("anchor = \"west\"", "anchor = \"west\"\npriority = \"A\"");
    let by_rule = border + "[[rule]]\nname = \"raise\"\nthen = { priority = \"B\" }";
    for (text, level) in [(by_entry, Priority::A), (by_rule, Priority::B)] {
        let disk = Disk::new(&text);
        let anchored = area(&disk.open(), "5091001299");
        assert_eq!(
            (anchored.priority(), anchored.outside_priority()),
            (Some(level), Some(Priority::Level0))
        );

        let mut relay = disk.open_with(&Options::new().msc("east")).reader();
        let setup = hex("00320000257a");
        let request = Request::message(cell("2-3"), &setup).skip_vlr();
        assert_eq!(reply(relay.setup(&request, 0)), "8033ad923a7a01");
        let prepared = relay.prepare(Service::Vgcs, 91001299, 0);
        assert_eq!(prepared.area().unwrap().priority(), Some(Priority::Level0));
    }
}

#[test]
fn the_messages_of_a_running_call_are_read_and_written() {
    let talking = Attributes {
        uplink: true,
        communication: true,
        ..Attributes::default()
    };
    let identity = Some(erec::Identity::Tmsi(erec::Tmsi(0xc0ffee01)));
    let status = |state, attributes| Body::Status {
        cause: Cause(30),
        state,
        attributes,
    };
    for (bytes, body) in [
        ("803a06", Body::SetParameter(talking)),
        ("8039", Body::GetStatus { identity: None }),
        ("8039 1705f4c0ffee01", Body::GetStatus { identity }),
        ("0038 019e", status(None, None)),
        ("0138 019e a2 b6", status(Some(2), Some(talking))),
    ] {
        let bytes = hex(bytes);
        let message = Message::decode(&bytes).unwrap();
        assert_eq!((message.body, &*message.encode().unwrap()), (body, &*bytes));
        let request = Request::message(cell("1-2"), &bytes).skip_vlr();
        assert_eq!(ask(&open(&standard()), request), "malformed");
    }
    for cut in ["803a", "8039 1705f4", "0038"] {
        assert_eq!(
            Message::decode(&hex(cut)).unwrap_err().fault,
            Fault::Truncated
        );
    }
}

#[test]
fn the_guard_warns_of_a_lost_address_and_of_another_cipher() {
    let named = standard().replace("\"1-2\" }", "\"1-2\", bsc = \"a\" }");
    let disk = Disk::new(&format!("{named}[[bsc]]\nname = 'a'\naddress = 185"));
    let gcr = disk.open();
    for (text, loss) in [
        (named.clone(), "10027299 loses the BSC of cell 1-2"),
        (
            named.replace("mnc =", "cipher = 'a5/3'\nmnc ="),
            "10027299 loses its codec, cipher or key",
        ),
    ] {
        disk.write(&text);
        let warning = gcr.reload().unwrap().warnings.remove(0);
        assert!(warning.message.contains(loss), "{warning}");
    }
}
