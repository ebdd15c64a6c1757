//! The train-borne recorder (FRMCS use case 6.4.12).

use erec_sim::{
    frmcs::Access,
    radio::{Action, Leaving},
    recorder::{Event::*, *},
};

fn events(recorder: &Recorder) -> Vec<Event> {
    recorder.entries().iter().map(|it| it.event).collect()
}

#[test]
fn a_gsmr_radio_writes_all_six_events() {
    let reference = "10027299".parse().unwrap();
    let mut recorder = Recorder::default();
    recorder.follow(0, &Action::Declined(reference));
    for (originator, why) in [(true, Leaving::Ended), (false, Leaving::LeftArea)] {
        let joined = Action::Joined {
            reference,
            originator,
        };
        recorder.follow(1, &joined);
        recorder.follow(2, &Action::Left { reference, why });
    }
    let own = [
        AlertInitiated,
        VoiceInitiated,
        AlertTerminated,
        VoiceTerminated,
    ];
    let other = [AlertReceived, VoiceInitiated, AlertLeft, VoiceTerminated];
    assert_eq!(events(&recorder), [own, other].concat());
}

#[test]
fn repeats_write_nothing_and_an_alert_ends_once() {
    let mut recorder = Recorder::default();
    for _ in 0..2 {
        recorder.enter(1, Access::Frmcs, "north", false);
    }
    for _ in 0..2 {
        recorder.end_alert(2);
        recorder.leave(3, true);
    }
    let once = [
        AlertReceived,
        VoiceInitiated,
        AlertTerminated,
        VoiceTerminated,
    ];
    assert_eq!(events(&recorder), once);
}

#[test]
fn scenarios_and_json_name_events_alike() {
    for (name, event) in Event::NAMES {
        assert_eq!(event.name(), name);
        assert_eq!(serde_json::to_value(event).unwrap(), name);
    }
}
