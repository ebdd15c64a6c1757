//! Refused and forcibly erased numbers (E 12 T 6001 §6.1.1.3).

use erec_node::{Command, codec::Outcome};
use erec_sim::radio::{Config, Mode, Note};

use super::rig::*;

const CONDUCTOR: &str = "03120055510";
const ENGINE: &str = "03131234567801";

fn other(rig: &mut Rig, text: &str) {
    let (from, text) = ("31840000002".parse().unwrap(), text.to_owned());
    rig.ask(WEST, Command::Ussd { from, text });
}

#[test]
fn a_number_in_use_brings_no_service() {
    let mut rig = Rig::new(config(), "HBUX");
    other(&mut rig, "**214*03120055501***#");
    rig.register(DRIVER).is(Mode::Rec, &[]);
    assert_eq!(
        rig.noted(Note::Refused(number(DRIVER), Outcome::ALREADY_REGISTERED)),
        [0]
    );
    assert!(rig.radio.numbers().is_empty());
}

#[test]
fn after_a_forced_erasure_it_interrogates_the_numbers_of_that_train() {
    for (msisdn, taken_over) in [
        (Some(msisdn()), false),
        (Some(msisdn()), true),
        (None, true),
    ] {
        let mut rig = Rig::with(Config { msisdn, ..config() }, "HBXX", &[]);
        rig.register(CONDUCTOR).register(ENGINE).log.clear();
        let supervisors = &mut rig.nodes[WEST].0.config.follow_me.supervisors;
        supervisors.insert("31840000002", ()).unwrap();
        other(&mut rig, "##214*03120055501*88*31840000001*#");
        if taken_over {
            other(&mut rig, "**214*03120055501***#");
        }
        rig.flush(WEST).is(Mode::Standby, &[]);
        assert_eq!(
            rig.ussd(),
            ["*#214*03120055501***#", "*#214*03120055510***#"]
        );
        assert_eq!(rig.radio.numbers(), [CONDUCTOR, ENGINE].map(number));
    }
}
