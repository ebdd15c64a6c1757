//! Train mode has 299 active, and shunting mode 599 (O-8300 §9).

use erec::CallReference;
use erec_sim::radio::{Config, Input};

use super::rig::*;
use crate::world::holds;

const YARD: &str = "
    network = { mcc = '204', mnc = '21' }
    dispatcher = [{ name = 'Gateway', number = '71009001' }]
    cell = [{ id = '1-1' }]
    call = [{ area = '10010', group = 299, origins = ['1-1'], cells = ['1-1'], may_initiate = ['Gateway'] },
            { area = '10010', group = 599, origins = ['1-1'], cells = ['1-1'], may_initiate = ['Gateway'] }]
    rule = [{ name = 'link', when = { groups = [299, 599] }, then = { frmcs_group = 'yard' } }]";

#[test]
fn a_radio_does_not_notice_the_other_modes_call_until_its_mode_changes() {
    let config = Config {
        trace_at: true,
        ..config()
    };
    for (shunting, other) in [(false, "10020599"), (true, "10020299")] {
        let other: CallReference = other.parse().unwrap();
        for digits in [&[][..], &[7]] {
            let mut rig = Rig::with(config, "HBXX", digits);
            rig.give(Input::Shunting(shunting)).start(WEST, other);
            assert_eq!(rig.wait(100).log, []);
            rig.give(Input::Shunting(!shunting)).is_in(Some(other));
            rig.give(Input::Shunting(shunting)).is_in(Some(other));
        }
    }
}

#[test]
fn a_train_starts_its_own_call_beside_a_shunting_call_and_neither_misses_the_other() {
    holds(
        YARD,
        "train = [{ name = 'Shunter', cell = '1-1', shunting = true }, { name = 'Express', cell = '1-1' }]
         event = [{ at = 10, train = 'Shunter', do = 'emergency' }, { at = 20, train = 'Express', do = 'emergency' }]
         expect = [{ train = 'Express', at = 15, in_call = false }, { originator = 'Express', reference = '10010299' }]",
    )
    .calls
    .iter()
    .for_each(|it| assert!(it.joined.is_empty() && it.declined.is_empty() && it.missed.is_empty()));
}

#[test]
fn frmcs_alerts_only_the_trains_of_the_callers_mode() {
    for (shunting, system) in [
        (true, "gsmr"),
        (true, "frmcs"),
        (false, "gsmr"),
        (false, "frmcs"),
    ] {
        let other = !shunting;
        let text = format!(
            "frmcs = {{ gateway = 'Gateway' }}
             train = [{{ name = 'Caller', cell = '1-1', shunting = {shunting}, systems = ['{system}'] }},
                      {{ name = 'Same', cell = '1-1', shunting = {shunting}, systems = ['frmcs'] }},
                      {{ name = 'Other', cell = '1-1', shunting = {other}, systems = ['frmcs'] }}]
             event = [{{ at = 10, train = 'Caller', do = 'emergency' }}]
             expect = [{{ frmcs = 'yard', joined = ['Same'] }}]"
        );
        assert!(holds(YARD, &text).calls[0].missed.is_empty());
    }
}
