//! Against Wireshark's tools: tshark reads what is written here, and the others write what is read.

use super::{REPLAY, SUBSCRIBERS, bytes, connect};
use crate::support::Lab;

const TSHARK: &str = "HOME=$PWD tshark -n -o sctp.checksum:CRC-32C -o ip.check_checksum:TRUE";

/// CM SERVICE REQUEST from 1-2, its confirmation, SETUP for 8299, and CONNECT.
fn sccp() -> [String; 4] {
    [
        "010700000202040242fe0f1a0018570505010001000217\
         0e05242903535f8105f4123456788500"
            .into(),
        "020700000900000200".into(),
        "06090000000109010006003200040d7a".into(),
        format!("0607000000010a010007{}", connect(10028299)),
    ]
}

/// Has text2pcap write `name`. The packets go to the MSC and back in turn.
fn text2pcap(lab: &Lab, name: &str, flags: &str, packets: &[String]) {
    let lines = packets
        .iter()
        .zip(["I", "O"].iter().cycle())
        .map(|(packet, direction)| {
            let octets: Vec<_> = bytes(packet).iter().map(|it| format!("{it:02x}")).collect();
            format!("{direction} 000000 {}\n", octets.join(" "))
        });
    lab.write("dump.txt", lines.collect::<String>());
    lab.sh(&format!("text2pcap -q -D {flags} dump.txt {name}"))
        .exits(0);
}

fn m3ua() -> Vec<String> {
    let wrap = |(sccp, (from, to)): (String, (u32, u32))| {
        let len = 16 + sccp.len() / 2;
        let (padded, padding) = (len.next_multiple_of(4), "00".repeat(len.wrapping_neg() % 4));
        format!(
            "01000101{:08x}0210{len:04x}{from:08x}{to:08x}03020000{sccp}{padding}",
            8 + padded
        )
    };
    sccp()
        .into_iter()
        .zip([(1, 2), (2, 1)].into_iter().cycle())
        .map(wrap)
        .collect()
}

#[track_caller]
fn assert_one_agreement(lab: &Lab, arguments: &str) {
    let run = lab
        .sh(&format!("{REPLAY} {arguments} {SUBSCRIBERS}"))
        .exits(0);
    let run = run
        .says("1: 1 agree")
        .says("1-2       tmsi:12345678        8299  10028299");
    assert!(run.stderr.is_empty(), "{run}");
}

#[test]
#[ignore = "needs tshark"]
fn captures_written_by_text2pcap_are_replayed() {
    let lab = Lab::new();
    let ipa = sccp().map(|sccp| format!("{:04x}fd{sccp}", sccp.len() / 2));
    for (flags, packets) in [
        ("-S 2905,2905,3", &m3ua()[..]),
        (
            "-F pcap -6 2001:db8::1,2001:db8::2 -S 40000,14001,3",
            &m3ua(),
        ),
        ("-l 101 -S 2905,2905,3", &m3ua()),
        ("-T 40000,5000", &ipa),
        ("-F nsecpcap -6 2001:db8::1,2001:db8::2 -T 40000,6666", &ipa),
        ("-l 142", &sccp()),
    ] {
        text2pcap(&lab, "a.cap", flags, packets);
        assert_one_agreement(&lab, "a.cap");
        // tshark finds the same SETUP, so the packets are not merely ones that suit us.
        lab.sh(&format!(
            "{TSHARK} -d tcp.port==6666,gsm_ipa -r a.cap -Y frame.number==3 -V"
        ))
        .says("Call Reference: 8299");
    }
}

#[test]
#[ignore = "needs tshark"]
fn gsmtap_written_by_text2pcap_is_replayed_with_a_cell() {
    let lab = Lab::new();
    let frame = |arfcn: &str, lapdm: &str| {
        format!(
            "02040101{arfcn}00000000000008000000{lapdm}{}",
            "2b".repeat(23 - lapdm.len() / 2)
        )
    };
    let packets = [
        frame("43bb", "013f3505242903535f8105f412345678"),
        frame("03bb", "01733505242903535f8105f412345678"),
        frame("43bb", "010019003200040d7a"),
        frame("03bb", &format!("03201d{}", connect(10028299))),
    ];
    // One tap sends both directions.
    text2pcap(
        &lab,
        "a.cap",
        "-4 192.0.2.1,192.0.2.1 -u 4729,4729",
        &packets,
    );
    assert_one_agreement(&lab, "a.cap --cell 1-2");
    lab.sh(&format!("{REPLAY} a.cap"))
        .exits(2)
        .warns("use --cell");
    lab.sh(&format!("{TSHARK} -r a.cap -Y frame.number==3 -V"))
        .says("Call Reference: 8299");
}

#[test]
#[ignore = "needs tshark"]
fn files_converted_by_editcap_and_mergecap_give_the_same_answers() {
    let lab = Lab::new();
    let rows = |file: &str| {
        let run = lab.sh(&format!("{REPLAY} {file} --json")).exits(1);
        run.json_lines()[..4].to_vec()
    };
    let expected = rows("gcr-data/o3151.pcap");
    text2pcap(&lab, "sccp.cap", "-l 142", &sccp());
    for convert in [
        "editcap -F pcapng $in out",
        "editcap -F nsecpcap $in out",
        "editcap -F modpcap $in out",
        "editcap -F nsecpcap $in - | editcap -F pcapng -a 1:comment - out",
        "editcap -C 14 -L -T rawip $in out",
        "editcap -r $in a 1-9 && editcap $in b 1-9 && cat a b > out",
        "mergecap -a -I none -w out $in sccp.cap",
        "mergecap -a -F pcap -w out $in $in",
    ] {
        lab.sh(&format!("in=gcr-data/o3151.pcap; {convert}"))
            .exits(0);
        assert_eq!(rows("out"), expected, "{convert}");
    }
    lab.sh(&format!(
        "editcap -s 110 gcr-data/o3151.pcap out && {REPLAY} out"
    ))
    .warns("cut by the capture's snap length: 4, first in packet 1");
}

/// No packet of `file` is malformed, has a wrong checksum, or draws a warning below BSSAP.
#[track_caller]
fn assert_sound(lab: &Lab, file: &str) {
    let sound = "sccp && ip.checksum.status==1 && sctp.checksum.status==1 \
                 && !sctp.retransmission && !_ws.malformed";
    let run = lab
        .sh(&format!("{TSHARK} -r {file} -Y '!({sound})'"))
        .exits(0);
    assert!(run.stdout.is_empty(), "{run}");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_what_the_writer_wrote() {
    let lab = Lab::new();
    assert_sound(&lab, "gcr-data/o3151.pcap");
    let fields = "-T fields -E separator=, -e sccp.message_type -e sccp.slr -e sccp.dlr \
                  -e gsm_a.bssmap.msgtype -e gsm_a.bssmap.cell_ci -e gsm_a.dtap.gcc.call_ref";
    let run = lab.sh(&format!("{TSHARK} -r gcr-data/o3151.pcap -c 7 {fields}"));
    assert_eq!(
        Vec::from_iter(run.exits(0).stdout.lines()),
        [
            "0x01,0x000001,,0x57,0x0002,",
            "0x02,0x800001,0x000001,,,",
            "0x06,,0x000001,,,10027299",
            "0x06,,0x000001,0x20,,",
            "0x06,,0x800001,0x21,,",
            "0x04,0x800001,0x000001,,,",
            "0x05,0x000001,0x800001,,,",
        ]
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_confirms_the_traffic_of_bench_and_replay_agrees_with_all_of_it() {
    let lab = Lab::new();
    lab.sh("erec bench gcr-data/junction --seconds 0.01 --threads 1 --write-pcap a.pcap")
        .exits(0);
    // Wireshark does not know IMMEDIATE SETUP 2, but it reads all that is around it.
    assert_sound(&lab, "a.pcap");
    let replayed = lab
        .sh("erec replay gcr-data/junction a.pcap --json")
        .exits(0)
        .json_lines();
    let (summary, setups) = replayed.split_last().unwrap();
    assert!(setups.len() > 100, "{summary}");
    assert_eq!(summary["verdicts"]["agree"], setups.len(), "{summary}");

    let fields = |filter: &str, field: &str| {
        let run = lab.sh(&format!(
            "{TSHARK} -r a.pcap -Y '{filter}' -T fields -e frame.number -e {field}"
        ));
        Vec::from_iter(run.exits(0).stdout.lines().map(String::from))
    };
    let cells = setups.iter().map(|setup| {
        let ci = setup["decision"]["cell"]
            .as_str()
            .unwrap()
            .rsplit('-')
            .next()
            .unwrap();
        format!("{}\t{:#06x}", setup["packet"], ci.parse::<u16>().unwrap())
    });
    assert_eq!(
        fields("gsm_a.bssmap.msgtype==0x57", "gsm_a.bssmap.cell_ci"),
        Vec::from_iter(cells)
    );
    let connects = setups
        .iter()
        .filter(|it| it["decision"]["service"] == "vgcs")
        .filter_map(|setup| {
            let reference: u32 = setup["network"]["reference"].as_str()?.parse().unwrap();
            Some(format!("{}\t{reference}", setup["network"]["packet"]))
        });
    assert_eq!(
        fields("gsm_a.dtap.msg_gcc_type==0x33", "gsm_a.dtap.gcc.call_ref"),
        Vec::from_iter(connects)
    );
}
