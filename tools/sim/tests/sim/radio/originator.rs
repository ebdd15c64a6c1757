//! Who can end a call, among the real registers (TS 43.068 §11.3.2).

use erec_sim::{recorder::Event::AlertInitiated, trace::Run};

use crate::world::{BORDER, holds};

const VALLEY: &str = "scenarios/datafill/frmcs.toml";

/// `steps` are a second, a train and what it does, or the cell to which it moves.
fn events(steps: &[(u32, &str, &str)]) -> String {
    let event = |(at, train, what): &(u32, &str, &str)| {
        let what = match what.starts_with(char::is_numeric) {
            true => format!("'move', cell = '{what}'"),
            false => format!("'{what}'"),
        };
        format!("{{ at = {at}, train = '{train}', do = {what} }},")
    };
    format!("event = [{}]", String::from_iter(steps.iter().map(event)))
}

fn ended(run: &Run) -> Vec<bool> {
    Vec::from_iter(run.calls.iter().map(|it| it.ended_ms.is_some()))
}

/// A starts a call at 10 s, is `away`, and is back by 200 s. B hangs up in vain, and A does not.
#[track_caller]
fn ends_it(datafill: &str, head: &str, away: &[(u32, &str, &str)]) {
    let steps = [
        &[(10, "A", "emergency")],
        away,
        &[(200, "B", "end"), (210, "A", "end")],
    ];
    let text = format!(
        "{head}\n{}
         expect = [{{ calls = 1 }}, {{ originator = 'A', joined = ['B'] }},
                   {{ train = 'A', at = 209, in_call = true }},
                   {{ train = 'A', at = 215, in_call = false }},
                   {{ train = 'B', at = 215, in_call = false }}]",
        events(&steps.concat())
    );
    let run = holds(datafill, &text);
    assert_eq!(ended(&run), [true]);
    let raised = run.trains[0].recorder.iter();
    assert!(raised.filter(|it| it.event == AlertInitiated).count() <= 1);
    assert!(run.frmcs.iter().all(|it| it.ended_ms.is_some()));
}

fn trains(systems: &str) -> String {
    let frmcs = match systems.contains("frmcs") {
        true => "frmcs = { gateway = 'Gateway' }",
        false => "",
    };
    format!(
        "{frmcs}
         train = [{{ name = 'A', cell = '1-2', systems = [{systems}] }}, {{ name = 'B', cell = '1-2' }}]"
    )
}

const TUNNEL: [(u32, &str, &str); 2] = [(20, "A", "lose-coverage"), (60, "A", "regain-coverage")];

#[test]
fn the_originator_ends_his_call_after_a_tunnel_another_area_or_a_border() {
    let head = trains("'gsmr'");
    ends_it(VALLEY, &head, &TUNNEL);
    ends_it(VALLEY, &head, &[(20, "A", "1-4"), (60, "A", "1-3")]);
    let abroad = (20, "A", "262-10-2-3");
    for head in [head.clone(), head + "\nsettings = { handover = true }"] {
        ends_it(BORDER, &head, &[abroad]);
        ends_it(BORDER, &head, &[abroad, (110, "A", "1-2")]);
    }
}

#[test]
fn the_originator_ends_his_call_after_any_change_of_system() {
    let (no_frmcs, no_gsmr) = ((20, "A", "lose-frmcs"), (20, "A", "lose-coverage"));
    let head = trains("'frmcs', 'gsmr'");
    ends_it(VALLEY, &head, &[no_frmcs]);
    let back = [
        no_frmcs,
        (30, "A", "regain-frmcs"),
        (40, "A", "lose-coverage"),
    ];
    ends_it(VALLEY, &head, &back);
    let head = trains("'gsmr', 'frmcs'");
    ends_it(VALLEY, &head, &[no_gsmr]);
    let back = [
        no_gsmr,
        (30, "A", "regain-coverage"),
        (40, "A", "lose-frmcs"),
    ];
    ends_it(VALLEY, &head, &back);
}

#[test]
fn the_originator_ends_his_call_after_a_redial_that_is_refused_as_ongoing() {
    // CONNECT finds no radio.
    let text = format!(
        "{}
         event = [{{ at = 10, train = 'A', do = 'emergency' }}, {{ at = 10.01, train = 'A', do = 'lose-coverage' }},
                  {{ at = 15, train = 'A', do = 'regain-coverage' }}, {{ at = 30, train = 'A', do = 'end' }}]
         expect = [{{ calls = 1 }}, {{ originator = 'A', joined = ['B'] }}]",
        trains("'gsmr'")
    );
    let run = holds(VALLEY, &text);
    assert_eq!(
        (run.refused[0].reason, ended(&run)),
        ("ongoing", vec![true])
    );
}

#[test]
fn he_cannot_end_the_next_call_with_the_same_reference() {
    for systems in ["'gsmr'", "'frmcs', 'gsmr'"] {
        let frmcs = match systems.contains("frmcs") {
            true => "{ at = 15, train = 'A', do = 'lose-frmcs' },",
            false => "",
        };
        let text = format!(
            "{}
             event = [{{ at = 10, train = 'A', do = 'emergency' }}, {frmcs}
                      {{ at = 20, train = 'A', do = 'lose-coverage' }},
                      {{ at = 30, dispatcher = 'Controller', do = 'end', reference = '10010299' }},
                      {{ at = 40, train = 'B', do = 'emergency' }},
                      {{ at = 50, train = 'A', do = 'regain-coverage' }}, {{ at = 60, train = 'A', do = 'end' }}]
             expect = [{{ call = 2, originator = 'B', reference = '10010299', joined = ['A'] }}]",
            trains(systems)
        );
        let run = holds(VALLEY, &text);
        assert_eq!(ended(&run), [true, false]);
        assert!(
            !run.steps
                .iter()
                .any(|it| it.label.starts_with("TERMINATION REQUEST"))
        );
    }
}

#[test]
fn a_call_that_has_ended_gives_no_right_to_end_the_voice_communication_that_outlasts_it() {
    let steps = [
        (10, "A", "emergency"),
        (12, "B", "emergency"),
        (20, "A", "end"),
        (30, "A", "lose-coverage"),
        (40, "A", "end"),
    ];
    let text = format!(
        "frmcs = {{ gateway = 'Gateway' }}
         train = [{{ name = 'A', cell = '1-1', systems = ['gsmr', 'frmcs'] }}, {{ name = 'B', cell = '1-4' }}]
         {}
         expect = [{{ originator = 'A' }}, {{ originator = 'B' }},
                   {{ train = 'A', at = 39, in_call = true }}]",
        events(&steps)
    );
    assert_eq!(ended(&holds(VALLEY, &text)), [true, false]);
}
