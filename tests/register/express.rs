//! The usual emergency call has a quick path of its own. Inside a BSSMAP wrapper the same message
//! takes the general one, and nobody must be able to tell which answered.

use erec::{Gcr, Request, Subscriber, Tmsi, wire::Bssap};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::support::*;

/// More entries in cell 1-3 than a row holds itself.
fn many_sectors() -> String {
    let sector = |digit| {
        entry(
            &format!("1003{digit}"),
            299,
            &["1-3"],
            &format!("sector = {digit}"),
        )
    };
    (1..=9).map(sector).collect()
}

const ROAMERS: &str = r#"
[[rule]]
name = "roamers"
when = { groups = [299], imsi = "roaming" }
then = { add_dispatchers = ["D2"], priority = "A" }
"#;

/// TMSI 1 is in both groups, 2 and 3 in one each, 4 in neither; 5 roams, and 6 has a short IMSI.
fn register(disk: &Disk) -> Gcr {
    let gcr = disk.open();
    let in_groups: [&[u32]; 4] = [&[299, 599], &[299], &[599], &[200]];
    for (number, ids) in (1..).zip(in_groups) {
        gcr.vlr().insert(subscriber(number, ids)).unwrap();
    }
    for (number, imsi) in [(5, "262100000000005"), (6, "2042100006")] {
        let mut other = Subscriber::new(imsi.parse().unwrap());
        (other.tmsi, other.groups) = (Some(Tmsi(number)), groups([299, 599]));
        gcr.vlr().insert(other).unwrap();
    }
    gcr
}

prop_compose! {
    /// A sound IMMEDIATE SETUP 2, or one with a bit or two turned.
    fn any_setup()(
        tmsi in prop_oneof![9 => 0..8_u32, 1 => Just(u32::MAX)],
        dialled in select(&[299, 599, 1299, 7299, 9299, 7599, 200, 10_299_u32][..]),
        turned in vec(0..160_usize, 0..3),
    ) -> Vec<u8> {
        let mut bytes = hex(SETUP_7299);
        bytes[7..11].copy_from_slice(&tmsi.to_be_bytes());
        bytes[11..15].copy_from_slice(&(dialled << 5 | 0x1A).to_be_bytes());
        for bit in turned {
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
        bytes
    }
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn both_paths_decide_count_and_audit_alike(
        calls in vec((select(&["1-2", "1-3", "204-21-1-2", "1-4", "1-1", "9-9"][..]), any_setup()), 500),
    ) {
        let disk = Disk::new(&(standard() + &many_sectors() + ROAMERS));
        let (bare, wrapped) = (register(&disk), register(&disk));
        let mut readers = (bare.reader(), wrapped.reader());
        for (now_ms, (from, layer3)) in (0..).zip(&calls) {
            let bssmap = Bssap { cell: Some(cell(from)), layer3 }.encode().unwrap();
            let quick = readers.0.resolve(&Request::message(cell(from), layer3), now_ms);
            let general = readers.1.resolve(&Request::bssmap(&bssmap), now_ms);
            prop_assert_eq!(format!("{quick:?}"), format!("{general:?}"), "{:02x?}", layer3);
        }
        prop_assert!(count(&bare, "step.sector") > 0);
        prop_assert_eq!(bare.counters().to_prometheus(), wrapped.counters().to_prometheus());
        prop_assert_eq!(bare.drain_audit(500), wrapped.drain_audit(500));
    }
}
