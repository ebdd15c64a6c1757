//! The subscribers file.

use std::path::Path;

use erec::{LoadError, Subscriber, Tmsi};
use erec_workbench::subscribers;

fn stored(name: &str) -> Vec<Subscriber> {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    subscribers::read(&repository.join(name)).unwrap()
}

fn read(text: &str) -> Result<Vec<Subscriber>, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.toml");
    std::fs::write(&path, text).unwrap();
    subscribers::read(&path)
}

fn groups(count: u32) -> Vec<u32> {
    (1..=count).collect()
}

#[test]
fn the_example_has_two_cab_radios_and_a_handheld() {
    let subscribers = stored("gcr-data/subscribers.toml");
    let rows = subscribers.iter().map(|one| {
        (
            one.tmsi,
            one.groups.iter().map(|group| group.get()).collect(),
        )
    });
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            (Some(Tmsi(0x1234_5678)), vec![200, 299, 599]),
            (Some(Tmsi(0xC0FF_EE01)), vec![200, 299, 599]),
            (Some(Tmsi(0x0BAD_CAFE)), vec![200]),
        ]
    );
}

#[test]
fn the_file_of_the_first_release_is_read_whole() {
    let group = |id| erec::GroupId::new(id).unwrap();
    let mut expected = Subscriber::new("204210000000001".parse().unwrap());
    (expected.tmsi, expected.msisdn) = (Some(Tmsi(1)), "318481234".parse().ok());
    (expected.groups, expected.broadcasts) = (vec![group(299), group(599)], vec![group(200)]);
    assert_eq!(stored("tests/frozen/format-1/subscribers.toml"), [expected]);
}

#[test]
fn every_key_is_read() {
    let text = format!(
        "[[subscriber]]\nimsi = 204210000000001\ntmsi = '0xC0FFEE01'\nmsisdn = '+31840'\nbroadcasts = {:?}",
        groups(50)
    );
    let mut expected = Subscriber::new("204210000000001".parse().unwrap());
    expected.tmsi = Some(Tmsi(0xC0FF_EE01));
    expected.msisdn = "31840".parse().ok();
    expected.broadcasts = (1..=50).map(|id| erec::GroupId::new(id).unwrap()).collect();
    assert_eq!(read(&text).unwrap(), [expected]);
}

#[test]
fn all_errors_come_in_one_pass() {
    let text = format!(
        "subscriber = [
{{ imsi = '204211', tmsi = 'a' }},
{{ imsi = 204211, tmsi = '0000000A' }},
{{ imsi = '20421', tmsi = 12345678 }},
{{ imsi = '204212', tmsi = 'ffffffff', grups = [] }},
{{ imsi = '204213', tmsi = 'coffee' }},
{{ imsi = '204214', groups = [
{}] }},
]",
        groups(51)
            .iter()
            .map(|id| format!("{id},"))
            .collect::<String>()
    );
    let error = read(&text).unwrap_err();
    let findings = error
        .findings()
        .iter()
        .map(|it| format!("{} {} {}", it.line, it.code, &it.excerpt[it.mark.clone()]));
    assert_eq!(
        Vec::from_iter(findings),
        [
            "3 duplicate-imsi 204211",
            "3 duplicate-tmsi '0000000A'",
            "4 invalid-value '20421'",
            "4 wrong-type 12345678",
            "5 invalid-value 'ffffffff'",
            "5 unknown-key grups",
            "6 invalid-value 'coffee'",
            "7 too-many-groups [",
        ]
    );
}
