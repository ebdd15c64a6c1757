//! The ETCS radio (O-8300 §3.3, §6.8).

use erec_node::Time;
use erec_sim::border::{
    Crossing, Failures,
    etcs::{EtcsRadio, Event, Event::*, Input},
};

use crate::radio::rig::{EAST, WEST, plmn};

type Step = (u64, u8, Event);

/// The balise is at second 0. Gives what happened, and whether an RBC was always in control.
fn cross(crossing: Crossing, east_begins: u64, border: u64, west_ends: u64) -> (Vec<Step>, bool) {
    let mut radio = EtcsRadio::new(crossing, Failures::default(), plmn(WEST));
    let (mut steps, mut controlled) = (Vec::new(), true);
    for second in 0..400 {
        let now = Time(second * 1000);
        let west = (second <= west_ends).then_some(plmn(WEST));
        let east = (second >= east_begins).then_some(plmn(EAST));
        radio.handle(
            now,
            Input::Reach(&Vec::from_iter(west.into_iter().chain(east))),
        );
        // Balises come in groups.
        if second <= 1 {
            radio.handle(now, Input::SelectNetwork(plmn(EAST)));
        }
        if second == border {
            radio.handle(now, Input::Border);
        }
        while let Some(action) = radio.next_action() {
            steps.push((second, action.module, action.event));
        }
        controlled &= radio.rbc().is_some();
    }
    assert_eq!(radio.deadline(), None);
    (steps, controlled)
}

#[test]
fn one_module_holds_the_old_rbc_until_the_other_has_the_new() {
    let wanted = vec![
        (0, 2, Registering),
        (40, 2, Registered),
        (40, 2, Calling),
        (50, 2, Connected),
        (60, 2, Active),
        (60, 1, Released),
        (60, 1, Registering),
        (100, 1, Registered),
    ];
    assert_eq!(cross(Crossing::default(), 0, 60, 60), (wanted, true));
}

#[test]
fn a_zone_that_is_too_short_leaves_the_train_without_an_rbc() {
    let (steps, controlled) = cross(Crossing::default(), 0, 30, 30);
    assert!(!controlled && steps.contains(&(31, 1, Lost)) && steps.contains(&(50, 2, Active)));
}

#[test]
fn the_zone_of_the_worked_example_holds_a_second_registration() {
    let (steps, controlled) = cross(Crossing::default(), 5, 130, 130);
    assert!(!controlled && steps.contains(&(40, 2, Failed)));
    let crossing = Crossing {
        second_registration: true,
        safe_connection: 30,
        ..Crossing::default()
    };
    let (steps, controlled) = cross(crossing, 5, 130, 130);
    assert!(controlled && steps.contains(&(120, 2, Connected)));
}

#[test]
fn a_failed_call_is_made_once_more() {
    for (gap_ends, last) in [(45, Connected), (55, Failed)] {
        let mut radio = EtcsRadio::new(Crossing::default(), Failures::default(), plmn(WEST));
        let both = [plmn(WEST), plmn(EAST)];
        radio.handle(Time(0), Input::Reach(&both));
        radio.handle(Time(0), Input::SelectNetwork(plmn(EAST)));
        radio.handle(Time(42_000), Input::Reach(&both[..1]));
        radio.handle(Time(gap_ends * 1000), Input::Reach(&both));
        radio.handle(Time(60_000), Input::Tick);
        let events = std::iter::from_fn(|| radio.next_action()).map(|it| it.event);
        assert_eq!(
            Vec::from_iter(events),
            [Registering, Registered, Calling, Calling, last]
        );
    }
}

#[test]
fn with_handover_the_old_rbc_is_kept_through_the_new_network() {
    let crossing = Crossing {
        handover: true,
        ..Crossing::default()
    };
    let (steps, controlled) = cross(crossing, 0, 12, 12);
    assert!(
        controlled && steps.contains(&(6, 1, HandedOver)) && steps.contains(&(50, 1, Released))
    );
}
