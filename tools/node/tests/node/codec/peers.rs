//! tshark and libosmocore read what is written here.

use std::{fs, path::Path, process::Command};

use erec::{Priority, wire::Transaction};
use erec_node::codec::*;

use super::{hex, parse};

fn sh(folder: &Path, line: &str, arguments: &[String]) -> Vec<String> {
    let mut shell = Command::new("sh");
    shell.args(["-c", line, "sh"]).args(arguments);
    let run = shell
        .current_dir(folder)
        .env("HOME", folder)
        .output()
        .unwrap();
    assert!(run.status.success(), "{line}: {run:?}");
    String::from_utf8(run.stdout)
        .unwrap()
        .lines()
        .map(Into::into)
        .collect()
}

/// The `fields` of each packet as `dissector` reads it, without the absent ones. Any complaint is among them.
fn tshark(dissector: &str, fields: &str, packets: &[Vec<u8>]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let dump = packets.iter().map(|packet| {
        let octets: String = packet.iter().map(|octet| format!(" {octet:02x}")).collect();
        format!("000000{octets}\n")
    });
    fs::write(folder.path().join("dump"), dump.collect::<String>()).unwrap();
    let fields = fields.replace(' ', " -e ");
    let line = format!(
        r#"text2pcap -q -l 147 dump pcap >&2 && tshark -n -r pcap -T fields -e {fields} -e _ws.expert.message \
           -o gsm-r-uus1.dissect_gsm_a_u2u:TRUE -o 'uat:user_dlts:"User 0 (DLT=147)","{dissector}","0","","0",""'"#
    );
    let filled =
        |line: String| Vec::from_iter(line.split('\t').filter(|it| !it.is_empty())).join("|");
    sh(folder.path(), &line, &[])
        .into_iter()
        .map(filled)
        .collect()
}

fn invoke(operation: OperationCode, text: &str) -> Component {
    let ussd = Ussd::new(text).unwrap();
    Component::Invoke {
        id: 9,
        operation,
        ussd,
    }
}

fn message(body: ss::Body) -> Vec<u8> {
    let transaction = Transaction { id: 3, flag: false };
    ss::Message {
        transaction,
        sequence: 0,
        body,
    }
    .encode()
}

fn register(text: &str) -> Vec<u8> {
    let component = invoke(OperationCode::Process, text);
    message(ss::Body::Register {
        component,
        version: Some(0),
    })
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_ussd() {
    let long = "1234567890*#,".repeat(14);
    let alphabet = septets::to_text(&Vec::from_iter(
        (0..128).filter(|it| ![10, 13, 27].contains(it)),
    )) + "€{}[]~^";
    let release = |cause, component| message(ss::Body::ReleaseComplete { cause, component });
    let answer = Some((OperationCode::Process, Ussd::new("12 0 0").unwrap()));
    let problem = Problem {
        kind: ProblemKind::Invoke,
        code: 2,
    };
    let packets = [
        register(&long),
        message(ss::Body::Facility(invoke(OperationCode::Notify, &alphabet))),
        release(None, Some(Component::Result { id: 4, answer })),
        release(
            Some(29),
            Some(Component::Error {
                id: 5,
                code: ErrorCode::USSD_BUSY,
            }),
        ),
        release(None, Some(Component::Reject { id: None, problem })),
    ];
    let fields = "gsm_a.dtap.msg_ss_type gsm_a.dtap.cause gsm_old.invokeID gsm_old.localValue gsm_old.invokeProblem gsm_map.ussd_string";
    let expected = [
        &format!("0x3b|9|59|{long}"),
        &format!("0x3a|9|61|{alphabet}"),
        "0x2a|4|59|12 0 0",
        "0x2a|0x1d|5|72",
        "0x2a|2",
    ];
    assert_eq!(tshark("gsm_a_dtap", fields, &packets), expected);
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_a_confirmation_and_its_answer() {
    let confirmation = Confirmation {
        role: Role::Originator,
        duration: 0x01_0203,
        since_end: 0x0405_0607,
        priority: Some(Priority::Level0),
        cause: EndCause::USER_LEFT,
        reference: parse("12345299"),
        number: Some(parse("049480123456708")),
        extra: Vec::new(),
    };
    let setup = call::Body::Setup {
        called: parse(call::CENTRE),
        confirmation,
    };
    let packets = [setup, call::Body::ReleaseComplete(Acknowledgement::NACK_2)].map(|body| {
        let transaction = Transaction::default();
        call::Message {
            transaction,
            sequence: 0,
            body,
        }
        .encode()
        .unwrap()
    });
    let items = ["t_dur", "t_rel", "pl_call", "cause", "gref", "ack_cause"]
        .map(|it| format!("gsm-r-uus1.chpc.{it}"));
    let fields = format!(
        "gsm_a.dtap.cld_party_bcd_num {} gsm-r-uus1.pfn.digits",
        items.join(" ")
    );
    let read = tshark("gsm_a_dtap", &fields, &packets);
    assert_eq!(
        read,
        ["1612|66051|67438087|5|0x10|12345299|049480123456708", "128"]
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_a_page() {
    let page = Page::new(parse("378000000"), 12).encode().to_vec();
    let names = [
        "geographic_scope",
        "message_code",
        "update_number",
        "message-identifier",
        "current_page",
        "total_pages",
        "message_content",
    ];
    let fields = names.map(|name| format!("gsm_cbs.{name}")).join(" ");
    assert_eq!(
        tshark("gsm_cbs", &fields, &[page]),
        ["0|1|12|1|1|1|0109378000000"]
    );
}

#[test]
#[ignore = "needs libosmocore-dev"]
fn libosmocore_packs_alike_and_reads_ussd_and_gsup() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("peer.c"), include_str!("osmocom.c")).unwrap();
    sh(
        folder.path(),
        "cc peer.c -o peer $(pkg-config --cflags --libs libosmogsm)",
        &[],
    );
    let peer = |mode, input: &[String]| sh(folder.path(), &format!(r#"./peer {mode} "$@""#), input);

    let longest = "**214*03120055501***BULK2 0708 EREC0001,2BA3,17330809N,017330809W,-100,120,090,0003,00001500#";
    let texts = Vec::from_iter((1..=longest.len()).map(|len| longest[..len].to_string()));
    let each = |make: &dyn Fn(&str) -> String| Vec::from_iter(texts.iter().map(|text| make(text)));
    assert_eq!(
        peer("pack", &texts),
        each(&|text| hex(&septets::pack_ussd(text).unwrap()))
    );
    // Its reader takes a last octet of 1A or 1B for a filler even off an octet boundary,
    // and so drops the last character of some strings that its own writer packs.
    let kept = |text: &str| match septets::pack_ussd(text).unwrap().last() {
        Some(0x1A | 0x1B) if text.len() % 8 != 7 => text.len() - 1,
        _ => text.len(),
    };
    let read = peer("ss", &each(&|text| hex(&register(text))));
    assert_eq!(read, each(&|text| format!("9 59 {}", &text[..kept(text)])));

    let notify = invoke(OperationCode::Notify, longest);
    let begin = gsup::Message::begin(parse("20421000000001"), 0x8000_0001, &notify);
    let read = peer(
        "gsup",
        &[hex(&begin.encode()), hex(&begin.end(&notify).encode())],
    );
    let line = |kind, state| {
        format!(
            "{kind} 20421000000001 2147483649 {state} {}",
            hex(&notify.encode())
        )
    };
    assert_eq!(read, [line(0x20, 1), line(0x22, 3)]);
}
