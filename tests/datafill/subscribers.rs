//! The subscribers file.

use erec::{LoadError, Subscriber, Tmsi, unstable::datafill::read_subscribers};

use crate::{example, summary};

fn read(text: &str) -> Result<Vec<Subscriber>, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.toml");
    std::fs::write(&path, text).unwrap();
    read_subscribers(&path)
}

fn groups(count: u32) -> Vec<u32> {
    (1..=count).collect()
}

#[test]
fn the_example_has_two_cab_radios_and_a_handheld() {
    let subscribers = read_subscribers(&example("subscribers.toml")).unwrap();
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
    assert_eq!(
        summary(read(&text).unwrap_err().findings()),
        [
            "s.toml:3 duplicate-imsi 204211",
            "s.toml:3 duplicate-tmsi '0000000A'",
            "s.toml:4 invalid-value '20421'",
            "s.toml:4 wrong-type 12345678",
            "s.toml:5 invalid-value 'ffffffff'",
            "s.toml:5 unknown-key grups",
            "s.toml:6 invalid-value 'coffee'",
            "s.toml:7 too-many-groups [",
        ]
    );
}
