//! The size of the dual coverage zone.

use erec_sim::border::{Crossing, Speed};

fn speed(text: &str) -> Speed {
    text.parse().unwrap()
}

#[test]
fn voice_needs_50_seconds_and_etcs_60() {
    let (crossing, speed) = (Crossing::default(), speed("300"));
    let zones = [crossing.voice(speed), crossing.etcs(speed)];
    assert_eq!(
        zones.map(|it| (it.seconds, it.metres)),
        [(50, 4167), (60, 5000)]
    );
}

#[test]
fn the_worked_example_gives_130_seconds() {
    let crossing = Crossing {
        second_registration: true,
        safe_connection: 30,
        ..Crossing::default()
    };
    assert_eq!(crossing.etcs(speed("300")).seconds, 130);
}

#[test]
fn a_length_is_rounded_up_but_an_exact_one_is_not() {
    assert_eq!(speed("100").metres(12), 334);
    assert_eq!(speed("118.8").metres(50), 1650);
    assert_eq!(speed("1000").metres(u32::MAX), 1_193_046_470_834);
}
