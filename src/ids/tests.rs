use std::{fmt::Display, str::FromStr};

use super::*;

fn keeps<T: FromStr + Display>(good: &[&str], bad: &[&str]) {
    for text in good {
        let printed = text.parse::<T>().ok().map(|id| id.to_string());
        assert_eq!(printed.as_deref(), Some(*text));
    }
    for text in bad.iter().chain(&["", " 1", "+1", "-1", "١"]) {
        assert!(text.parse::<T>().is_err(), "{text:?} was accepted");
    }
}

#[test]
fn identities_print_as_written_and_never_wrap() {
    keeps::<CellId>(
        &["1-0", "65535-65535", "001-01-23-1", "310-260-1-2"],
        &[
            "0-1",
            "65534-1",
            "65537-2",
            "1-65538",
            "1",
            "1-2-3",
            "0-1-1-2",
            "1-1000-1-2",
            "1-+2",
        ],
    );
    keeps::<Digits>(
        &["0", "007", "999999999999999999"],
        &["1000000000000000000"],
    );
    keeps::<Imsi>(
        &["001010", "999999999999999"],
        &["00101", "0010101234567890"],
    );
    keeps::<Tmsi>(&["c0ffee01", "00000001"], &["1c0ffee01", "0x", "g"]);
    keeps::<Sector>(&["0", "9"], &["10", "263"]);
    keeps::<GroupId>(&["299", "99999999"], &["100000000", "4294967595"]);
    keeps::<AreaId>(&["00010", "1234567"], &["12345678"]);
    keeps::<CallReference>(&["00010299", "200"], &["000010299"]);
    keeps::<Priority>(&["A", "B", "0", "4"], &["5"]);
    keeps::<Service>(&["vgcs", "vbs"], &["gcc"]);
}

#[test]
fn a_reference_is_area_then_group() {
    let join = |area: &str, group| CallReference::new(area.parse().ok(), GroupId::new(group)?);
    assert_eq!(join("00027", 299).unwrap().to_string(), "00027299");
    assert_eq!(join("00027", 299).unwrap().value(), 27_299);
    assert_eq!(join("", 99_999_999).unwrap().to_string(), "99999999");
    assert!(join("100270", 299).is_err());
}

#[test]
fn only_four_digit_emergency_group_calls_have_a_sector() {
    let split = |service, dialled| {
        let (sector, group) = GroupId::split(service, dialled).unwrap();
        (sector.map(Sector::get), group.get())
    };
    assert_eq!(split(Service::Vgcs, 7299), (Some(7), 299));
    assert_eq!(split(Service::Vgcs, 1599), (Some(1), 599));
    assert_eq!(split(Service::Vgcs, 299), (None, 299));
    assert_eq!(split(Service::Vgcs, 3200), (None, 3200));
    assert_eq!(split(Service::Vgcs, 13_299), (None, 13_299));
    assert_eq!(split(Service::Vbs, 3299), (None, 3299));
}
