//! Cases of O-3151 and O-8300, each stated as a scenario.

use erec_sim::{
    border::{Crossing, Speed},
    scenario::Scenario,
};

use crate::world::{LINES, MAPPED_BORDER, datafill, holds, sources};

/// It crosses at 20 s, is attached 20 s later, and is in East's sector from 200 s.
const CROSSES: &str = "name = 'A', cell = '1-2', line = 'Main', sectors = [],
    route = [{ at = 20, cell = '262-10-2-3' }, { at = 200, cell = '262-10-2-4' }]";

/// O-3151 §10 a and §4.4.
#[test]
fn a_radio_takes_the_settings_of_the_network_that_it_enters() {
    let text = format!(
        "network = [{{ plmn = '262-10', erec = {{ update_methods = ['balise'], tsi_s = 30 }} }}]
         train = [{{ {CROSSES} }}]
         event = [{{ at = 5, train = 'A', do = 'balise', sectors = [3] }}, {{ at = 6, train = 'A', do = 'hmi', sectors = [4] }},
                  {{ at = 60, train = 'A', do = 'balise', sectors = [3] }}, {{ at = 61, train = 'A', do = 'hmi', sectors = [4] }}]
         expect = [{{ train = 'A', at = 5, sectors = [] }}, {{ train = 'A', at = 6, sectors = [4] }},
                   {{ train = 'A', at = 89, sectors = [3] }}, {{ train = 'A', at = 91, mode = 'standby' }}]"
    );
    holds(MAPPED_BORDER, &text);
}

/// O-3151 §6.1 b: the number is registered all the same.
#[test]
fn a_network_without_erec_leaves_a_radio_in_rec_mode_until_it_returns() {
    let text = format!(
        "network = [{{ plmn = '262-10', erec = false }}]
         train = [{{ {CROSSES} }}]
         event = [{{ at = 300, train = 'A', do = 'move', cell = '1-1' }}]
         expect = [{{ train = 'A', at = 299, mode = 'rec' }}, {{ train = 'A', sectors = [1] }}]"
    );
    let steps = holds(MAPPED_BORDER, &text).steps;
    assert!(steps.iter().any(|it| it.label == "holds 04920000101"));
}

/// O-3151 §7.2 c: eREC service follows a registration that succeeds.
#[test]
fn a_refused_registration_leaves_a_radio_in_rec_mode_where_it_hears_calls() {
    for (barred, mode) in [("['262-10']", "rec"), ("[]", "erec")] {
        let text = format!(
            "train = [{{ barred_in = {barred}, {CROSSES} }}, {{ name = 'B', cell = '262-10-2-4' }}]
             event = [{{ at = 300, train = 'B', do = 'emergency' }}]
             expect = [{{ train = 'A', at = 299, mode = '{mode}' }}, {{ joined = ['A'] }}]"
        );
        holds(MAPPED_BORDER, &text);
    }
}

/// O-8300 §2.4.2 step 4 c.
#[test]
fn a_failed_attach_leaves_a_radio_without_a_network_until_the_driver_selects_again() {
    for (selects, deaf_until) in [(true, 60), (false, 120)] {
        let text = format!(
            "train = [{{ failed_attaches = 1, driver_selects = {selects}, {CROSSES} }}, {{ name = 'B', cell = '262-10-2-3' }}]
             event = [{{ at = 20, train = 'A', do = 'select-network' }}, {{ at = 25, train = 'B', do = 'emergency' }},
                      {{ at = 100, train = 'A', do = 'select-network' }}]
             expect = [{{ train = 'A', at = {deaf_until}, in_call = false }}, {{ train = 'A', at = {deaf_until}.5, in_call = true }}]"
        );
        holds(MAPPED_BORDER, &text);
    }
}

/// O-8300 §2.3.
#[test]
fn a_call_at_the_border_is_confirmed_to_the_new_network_only() {
    let text = format!(
        "train = [{{ {CROSSES} }}, {{ name = 'B', cell = '1-2' }}]
         event = [{{ at = 10, train = 'B', do = 'emergency' }}, {{ at = 120, train = 'B', do = 'end' }}]
         expect = [{{ train = 'A', confirmed_in = ['262-10'] }}, {{ train = 'B', confirmed_in = ['204-21'] }},
                   {{ train = 'B', at = 119, confirmed_in = [] }}]"
    );
    holds(MAPPED_BORDER, &text);
}

/// O-8300 §2.4.3 step 7, and §6.3.
#[test]
fn a_point_to_point_call_survives_the_border_only_with_handover() {
    for (handover, call) in [(false, "none"), (true, "point-to-point")] {
        let text = format!(
            "settings.handover = {handover}
             train = [{{ {CROSSES} }}]
             event = [{{ at = 10, train = 'A', do = 'call' }}]
             expect = [{{ train = 'A', at = 69, other_call = 'point-to-point' }}, {{ train = 'A', other_call = '{call}' }}]"
        );
        holds(MAPPED_BORDER, &text);
    }
}

/// O-3151 §7.3 f and g.
#[test]
fn a_point_to_point_call_survives_the_emergency_call_of_another_sector() {
    holds(
        LINES,
        "train = [{ name = 'A', cell = '1-2', sectors = [7] }, { name = 'B', cell = '1-2', sectors = [8] },
                  { name = 'C', cell = '1-2', sectors = [7] }]
         event = [{ at = 1, train = 'B', do = 'call' }, { at = 1, train = 'C', do = 'call' }, { at = 5, train = 'A', do = 'emergency' }]
         expect = [{ train = 'B', other_call = 'point-to-point' }, { train = 'C', other_call = 'none', in_call = true }]",
    );
}

#[test]
fn a_radio_that_is_off_misses_a_call_and_registers_again_when_it_is_on() {
    holds(
        LINES,
        "train = [{ name = 'A', cell = '1-2' }, { name = 'B', cell = '1-2', line = 2, sectors = [] }]
         event = [{ at = 1, train = 'B', do = 'power-off' }, { at = 5, train = 'A', do = 'emergency' },
                  { at = 9, train = 'A', do = 'end' }, { at = 500, train = 'B', do = 'power-on' }]
         expect = [{ missed = ['B'] }, { train = 'B', at = 499, mode = 'rec' }, { train = 'B', at = 503, sectors = [8] }]",
    );
}

#[test]
fn faults_keep_to_their_train_and_their_period() {
    holds(
        LINES,
        "faults = [{ train = 'B', notification.lose = 1 }, { from = 5, until = 20, notification.lose = 1 }]
         train = [{ name = 'A', cell = '1-2' }, { name = 'B', cell = '1-2' }, { name = 'C', cell = '1-2' }]
         event = [{ at = 1, train = 'A', do = 'emergency' }, { at = 3, train = 'A', do = 'end' }, { at = 9, train = 'A', do = 'emergency' }]
         expect = [{ call = 1, joined = ['C'], missed = ['B'] }, { call = 2, missed = ['B'] },
                   { train = 'C', at = 20, in_call = false }, { train = 'C', at = 21, in_call = true }]",
    );
}

/// The RBC is kept in a zone of `seconds`, and lost in one that is shorter by `less`.
fn is_shortest_zone(settings: &str, cab: &str, seconds: f64, less: f64) {
    for (zone, lost) in [(seconds, false), (seconds - less, true), (0.0, true)] {
        let text = format!(
            "settings = {{ dual_coverage_s = {zone}, {settings} }}
             train = [{{ etcs = true, {cab} {CROSSES} }}]
             expect = [{{ train = 'A', rbc_lost = {lost} }}]"
        );
        holds(MAPPED_BORDER, &text);
    }
}

/// O-8300 §3.2 and §6.8, and the zone that `erec border` gives.
#[test]
fn the_rbc_is_kept_in_the_sized_zone_and_lost_in_one_that_is_two_metres_shorter() {
    for (second_registration, safe_connection, handover, seconds) in [
        (false, 0, false, 60),
        (false, 7, false, 67),
        (true, 0, false, 100),
        (true, 30, false, 130),
        (false, 0, true, 12),
        (true, 30, true, 12),
    ] {
        let crossing = Crossing {
            second_registration,
            safe_connection,
            handover,
            ..Crossing::default()
        };
        let settings = format!("safe_connection_s = {safe_connection}, handover = {handover}");
        let cab = format!("failed_attaches = {},", u8::from(second_registration));
        for kmh in [40.0, 100.0, 160.0, 201.2, 300.0, 500.0] {
            let zone = crossing.etcs(kmh.to_string().parse::<Speed>().unwrap());
            let per_metre = 3.6 / kmh;
            assert_eq!(zone.seconds, seconds);
            is_shortest_zone(
                &settings,
                &cab,
                zone.metres as f64 * per_metre,
                2.0 * per_metre,
            );
        }
    }
}

#[test]
fn the_rbc_needs_50_seconds_if_no_call_fails_and_is_lost_if_both_do() {
    is_shortest_zone("", "failed_rbc_calls = 0,", 50.0, 0.001);
    for cab in ["failed_rbc_calls = 2", "failed_attaches = 2"] {
        let text = format!(
            "settings.dual_coverage_s = 200
             train = [{{ etcs = true, {cab}, {CROSSES} }}]
             expect = [{{ train = 'A', rbc_lost = true }}]"
        );
        holds(MAPPED_BORDER, &text);
    }
}

#[test]
fn networks_faults_and_their_expectations_survive_being_written() {
    let text = format!(
        "datafill = 'd'
         erec = {{ position_feed = true, tsi_s = 100 }}
         faults = [{{}}, {{ train = 'A', from = 1.5, until = 9, ussd = {{ lose = 1e-9, late = 0, late_by_s = 2 }} }}]
         train = [{{ etcs = true, failed_attaches = 1, failed_rbc_calls = 0, barred_in = ['262-010'], {CROSSES} }}]
         event = [{{ at = 1, train = 'A', do = 'power-off' }}, {{ at = 2, train = 'A', do = 'power-on' }}]
         expect = [{{ missed = [] }}, {{ train = 'A', other_call = 'none', confirmed_in = ['204-21'], refused = 'in_call' }}]"
    );
    let datafill = datafill(MAPPED_BORDER);
    let parse = |text: &str| {
        let mut scenario = Scenario::parse(&sources(text), &datafill).unwrap();
        scenario.expectations.iter_mut().for_each(|it| it.line = 0);
        scenario
    };
    for erec in ["true", "false", "{ tsi_s = 21600, position_feed = false }"] {
        let scenario = parse(&format!(
            "{text}\nnetwork = [{{ plmn = '262-10', erec = {erec} }}]"
        ));
        assert_eq!(parse(&scenario.to_toml()), scenario);
    }
}
