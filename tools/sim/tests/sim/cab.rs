//! What a scenario can say of a train's equipment and driver.

use erec_sim::{scenario::Scenario, trace::Run};

use crate::world::{BORDER, LINES, datafill, holds, repo, sources};

const CROSSES: &str = "cell = '1-2', route = [{ at = 20, cell = '262-10-2-3' }]";

fn labels<'a>(run: &'a Run, part: &str) -> Vec<&'a str> {
    let all = run.steps.iter().map(|step| &*step.label);
    all.filter(|label| label.contains(part)).collect()
}

#[test]
fn a_radio_keeps_an_erased_number_that_it_has_registered_again() {
    // Only a radio that still holds the number registers it abroad.
    for (again, abroad) in [("", 0), (", { at = 1, train = 'A', do = 'register' }", 1)] {
        let text = format!(
            "train = [{{ name = 'A', {CROSSES} }}]
             event = [{{ at = 1, train = 'A', do = 'erase' }}{again}]
             expect = [{{ calls = 0 }}]"
        );
        let run = holds(BORDER, &text);
        assert_eq!(labels(&run, "*#214*").len(), 1, "it interrogates");
        let late = run.steps.iter().filter(|step| step.at_ms > 20_000);
        let registrations = late.filter(|step| step.label.starts_with("**214*"));
        assert_eq!(registrations.count(), abroad);
    }
}

#[test]
fn a_train_without_a_number_is_pushed_its_position_after_a_border() {
    let text = format!(
        "train = [{{ name = 'A', sectors = [], {CROSSES} }}]
         event = [{{ at = 1, train = 'A', do = 'deregister' }}, {{ at = 50, train = 'A', do = 'position', sectors = [1] }}]
         expect = [{{ train = 'A', at = 55, sectors = [1] }}]"
    );
    let abroad = "network = { mcc = '204', mnc = '21', international_code = '031' }
                  cell = [{ id = '1-2' }, { id = '262-10-2-3', sectors = [1] }]
                  call = [{ area = '10010', group = 299, origins = ['1-2'], cells = ['1-2'] }]";
    holds(abroad, &text);
}

#[test]
fn a_driver_who_misses_the_sign_is_deaf_until_the_selection() {
    let text = format!(
        "train = [{{ name = 'A', driver_selects = false, {CROSSES} }}, {{ name = 'B', cell = '262-10-2-3' }}]
         event = [{{ at = 100, train = 'B', do = 'emergency' }}, {{ at = 200, train = 'A', do = 'select-network' }}]
         expect = [{{ train = 'A', at = 219, in_call = false }}, {{ train = 'A', at = 222, in_call = true }}]"
    );
    holds(BORDER, &text);
}

#[test]
fn numbers_cross_in_bulk_or_one_by_one() {
    for (bulk, requests) in [(true, 1), (false, 4)] {
        let text = format!(
            "train = [{{ name = 'A', numbers = 4, bulk = {bulk}, {CROSSES} }}]
             expect = [{{ calls = 0 }}]"
        );
        let run = holds(BORDER, &text);
        assert_eq!(labels(&run, "**214*").len(), requests);
        assert_eq!(labels(&run, "##214*").len(), requests);
    }
}

#[test]
fn the_trace_has_the_dial_string_of_the_template() {
    let run = holds(
        LINES,
        "train = [{ name = 'A', cell = '1-2', sectors = [7], trace_at = true, dial_template = 'ATD{group},{sector}' }]
         event = [{ at = 1, train = 'A', do = 'emergency' }]
         expect = [{ reference = '10027299' }]",
    );
    assert_eq!(labels(&run, "ATD299,7").len(), 1);
}

#[test]
fn etcs_keeps_its_rbc_when_the_train_turns_back() {
    holds(
        BORDER,
        "train = [{ name = 'A', etcs = true, cell = '1-2', route = [{ at = 1, cell = '262-10-2-3' }, { at = 30, cell = '1-2' }] }]
         expect = [{ train = 'A', rbc_lost = false }]",
    );
}

#[test]
fn a_cab_survives_being_written_and_a_bad_template_is_refused() {
    let datafill = datafill(BORDER);
    let parse = |text: &str| Scenario::parse(&sources(text), &datafill);
    let text = "datafill = 'd'
        settings = { safe_connection_s = 30 }
        event = [{ at = 1, train = 'A', do = 'select-network' }]
        [[train]]
        name = 'A'
        cell = '1-2'
        driver_selects = false
        numbers = 3
        bulk = false
        trace_at = true
        dial_template = 'ATD{sector}{group}'
        etcs = true";
    let scenario = parse(text).unwrap();
    assert_eq!(parse(&scenario.to_toml()).unwrap(), scenario);
    assert!(parse(&text.replace("{sector}", "")).is_err());
}

#[test]
fn datafill_in_place_of_a_scenario_is_named_as_such() {
    let error = Scenario::load(&repo().join(LINES)).unwrap_err();
    assert!(format!("{error:?}").contains("this is datafill, not a scenario"));
}
