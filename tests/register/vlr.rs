//! The subscription check, and subscribers that change while calls are resolved.

use erec::{Caller, Gcr, Identity, Request, Service, Tmsi, VlrError};

use crate::support::*;

fn known_as(gcr: &Gcr, tmsi: u32) -> Option<Caller> {
    let caller = gcr.reader().resolve(&dial_as(tmsi, "1-2", 299), 0).caller();
    caller.filter(|caller| matches!(caller, Caller::Imsi(_)))
}

fn is(number: u32) -> Option<Caller> {
    Some(Caller::Imsi(imsi(number)))
}

#[test]
fn the_check_uses_the_group_without_the_sector_digit() {
    let gcr = open(&standard());
    let answer = || ask(&gcr, dial_as(1, "1-2", 7299));
    assert_eq!(answer(), "unknown_subscriber");
    gcr.vlr().insert(subscriber(1, &[7299, 599])).unwrap();
    assert_eq!(answer(), "not_subscribed");
    gcr.vlr().insert(subscriber(1, &[299])).unwrap();
    assert_eq!((answer(), gcr.vlr().len()), ("10027299".into(), 1));
    assert_eq!(gcr.vlr().remove(imsi(1)), Some(subscriber(1, &[299])));
    assert_eq!(answer(), "unknown_subscriber");
    assert!(gcr.vlr().is_empty() && gcr.vlr().remove(imsi(1)).is_none());
}

#[test]
fn the_vlr_is_asked_before_the_register() {
    assert_eq!(
        ask(&open(&standard()), dial_as(1, "9-9", 299)),
        "unknown_subscriber"
    );
}

#[test]
fn both_tmsis_hold_during_a_reallocation() {
    let gcr = open(&standard());
    let (vlr, known) = (gcr.vlr(), || [1, 2, 0].map(|tmsi| known_as(&gcr, tmsi)));
    vlr.insert(subscriber(1, &[299])).unwrap();
    vlr.offer_tmsi(imsi(1), Tmsi(2)).unwrap();
    assert_eq!(known(), [is(1), is(1), None]);
    vlr.offer_tmsi(imsi(1), Tmsi(0)).unwrap();
    assert_eq!(known(), [is(1), None, is(1)]);
    vlr.set_tmsi(imsi(1), Some(Tmsi(0))).unwrap();
    assert_eq!(known(), [None, None, is(1)]);
    assert_eq!(
        vlr.offer_tmsi(imsi(1), Tmsi(u32::MAX)),
        Err(VlrError::ReservedTmsi)
    );
    assert_eq!(
        vlr.set_tmsi(imsi(2), None),
        Err(VlrError::UnknownSubscriber(imsi(2)))
    );
    vlr.set_tmsi(imsi(1), None).unwrap();
    assert_eq!(known(), [None; 3]);
    assert_eq!(
        ask(&gcr, dial_as(1, "1-2", 299).caller(Identity::Imsi(imsi(1)))),
        "10020299"
    );
}

#[test]
fn new_groups_do_not_end_a_reallocation() {
    let gcr = open(&standard());
    let (vlr, known) = (gcr.vlr(), || [1, 2, 3].map(|tmsi| known_as(&gcr, tmsi)));
    vlr.insert(subscriber(1, &[200])).unwrap();
    vlr.offer_tmsi(imsi(1), Tmsi(2)).unwrap();
    let mut updated = subscriber(1, &[299]);
    vlr.insert(updated.clone()).unwrap();
    assert_eq!(known(), [is(1), is(1), None]);
    assert_eq!(ask(&gcr, dial_as(2, "1-2", 299)), "10020299");
    updated.tmsi = Some(Tmsi(3));
    vlr.insert(updated).unwrap();
    assert_eq!(known(), [None, None, is(1)]);
}

#[test]
fn a_tmsi_belongs_to_whoever_was_given_it_last() {
    let gcr = open(&standard());
    let vlr = gcr.vlr();
    vlr.insert(subscriber(1, &[299])).unwrap();
    vlr.insert(subscriber(2, &[200])).unwrap();
    vlr.set_tmsi(imsi(2), Some(Tmsi(1))).unwrap();
    assert_eq!(vlr.get(imsi(1)).unwrap().tmsi, None);
    vlr.remove(imsi(1)).unwrap();
    assert_eq!(known_as(&gcr, 1), is(2));
    assert_eq!(ask(&gcr, dial_as(1, "1-2", 299)), "not_subscribed");
}

#[test]
fn fifty_groups_and_fifty_broadcasts_are_kept_apart() {
    let gcr = open(&standard());
    let mut full = subscriber(1, &[]);
    (full.groups, full.broadcasts) = (groups(500..550), groups(530..580));
    gcr.vlr().insert(full.clone()).unwrap();
    let mut over = full.clone();
    over.broadcasts.extend(groups([1]));
    assert_eq!(
        gcr.vlr().insert(over),
        Err(VlrError::TooManyGroups(imsi(1)))
    );
    assert_eq!(gcr.vlr().get(imsi(1)), Some(full));
    for (service, held) in [(Service::Vgcs, 500..550), (Service::Vbs, 530..580)] {
        for group in 490..610 {
            let request =
                Request::dialled(cell("1-1"), service, group).caller(Identity::Tmsi(Tmsi(1)));
            let expected = if held.contains(&group) {
                "no_entry"
            } else {
                "not_subscribed"
            };
            assert_eq!(ask(&gcr, request), expected, "{service} {group}");
        }
    }
}

#[test]
fn a_host_may_bring_the_callers_groups() {
    let gcr = open(&standard());
    gcr.vlr().insert(subscriber(1, &[299])).unwrap();
    assert_eq!(
        ask(&gcr, dial_as(2, "1-2", 7299).groups(&groups([299]))),
        "10027299"
    );
    assert_eq!(
        ask(&gcr, dial_as(1, "1-2", 7299).groups(&[])),
        "not_subscribed"
    );
}

#[test]
fn growth_and_churn_never_disturb_a_call() {
    const STABLE: u32 = 100;
    let gcr = open(&(standard() + &entry("3", 777, &["1-2"], "")));
    let insert = |number| gcr.vlr().insert(subscriber(number, &[299, 777])).unwrap();
    (0..STABLE).for_each(insert);
    let check = |(reader, turn): &mut (erec::Reader, u32)| {
        *turn += 1;
        for (group, expected) in [(299, "10020299"), (777, "3777")] {
            let decision = reader.resolve(&dial_as(*turn % STABLE, "1-2", group), 0);
            assert_eq!(
                (&*said(decision), decision.caller()),
                (expected, is(*turn % STABLE))
            );
        }
        let passing = STABLE + *turn % 500;
        let caller = reader.resolve(&dial_as(passing, "1-2", 299), 0).caller();
        assert!(caller == is(passing) || caller == Some(Caller::Tmsi(Tmsi(passing))));
    };
    meanwhile(
        || (gcr.reader(), 0),
        check,
        || {
            for turn in 0..20_000 {
                insert(1000 + turn);
                insert(turn % STABLE);
                gcr.vlr()
                    .offer_tmsi(imsi(turn % STABLE), Tmsi(1_000_000 + turn))
                    .unwrap();
                insert(STABLE + turn % 500);
                gcr.vlr().remove(imsi(STABLE + (turn + 250) % 500));
            }
        },
    );
    assert_eq!(gcr.vlr().len(), 20_350);
}

#[test]
fn a_vlr_sized_up_front_takes_more_and_outlasts_a_reload() {
    let disk = Disk::new(&standard());
    let gcr = disk.open_with(&erec::Options::new().subscribers(300));
    (0..1000).for_each(|number| gcr.vlr().insert(subscriber(number, &[299])).unwrap());
    gcr.reload().unwrap();
    assert!((0..1000).all(|number| known_as(&gcr, number) == is(number)));
    assert_eq!(count(&gcr, "subscribers"), 1000);
}
