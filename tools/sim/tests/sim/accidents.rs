//! The ways in which a scenario could pass without meaning it.

use erec_sim::trace::{Run, StepKind};

use crate::world::{BORDER, LINES, MAPPED_BORDER, holds, run};

/// B is deaf to A: their line has another sector in each cell.
const DEAF: &str = "
    network = { mcc = 204, mnc = 21 }
    cell = [{ id = '1-1', lines = ['Main'], neighbours = ['1-2'], line_sectors = { Main = 2 } },
            { id = '1-2', lines = ['Main'], line_sectors = { Main = 1 } }]
    call = [{ area = 10010, group = 299, sector = 0, origins = ['1-1', '1-2'], cells = ['1-1', '1-2'] },
            { area = 10012, group = 299, sector = 2, origins = ['1-1'], cells = ['1-1', '1-2'] }]";

/// Main and Branch join in cell 2, where Metro only passes. Cell 5 is retired.
const TRACK: &str = "
    network = { mcc = 204, mnc = 21, retired_cells = ['1-5'] }
    cell = [{ id = '1-1', lines = ['Main'], neighbours = ['1-2', '1-5'] },
            { id = '1-2', lines = ['Main', 'Branch', 'Metro'], junctions = [['Main', 'Branch']] },
            { id = '1-3', lines = ['Branch'], neighbours = ['1-2', '1-6'] },
            { id = '1-4', lines = ['Metro'], neighbours = ['1-2'] },
            { id = '1-5', lines = ['Main'] },
            { id = '1-6', lines = ['Branch'] },
            { id = '1-7', lines = ['Branch', 'Metro'], sectors = [1, 2] }]
    call = [{ area = 10010, group = 299, origins = ['1-1'], cells = ['1-1'] }]";

/// The run has one warning, on line 2, that says `wanted`; or with "" none.
#[track_caller]
fn warns(datafill: &str, text: &str, wanted: &str) {
    let warnings = run(datafill, text).warnings;
    match &warnings[..] {
        [] if wanted.is_empty() => {}
        [it] if !wanted.is_empty() && it.line == 2 && it.message.contains(wanted) => {}
        _ => panic!("{text}\nwanted {wanted:?}, got {warnings:#?}"),
    }
}

fn reasons(run: &Run) -> Vec<(&str, u64)> {
    let all = run.refused.iter();
    all.map(|it| (it.reason, it.pressed_ms.unwrap() / 1000))
        .collect()
}

#[test]
fn a_train_on_a_line_has_its_sectors_from_the_start_whatever_its_list() {
    for (list, warnings) in [("[]", 0), ("[1]", 0), ("[2]", 1), ("[1, 2]", 1)] {
        for (at, more) in [
            (0, ""),
            (10, "faults.ussd.lose = 1"),
            (70, "erec.update_methods = ['hmi']"),
        ] {
            let text = format!(
                "{more}
                 train = [{{ name = 'A', cell = '1-1', line = 'Main', sectors = [] }},
                          {{ name = 'B', cell = '1-2', line = 'Main', sectors = {list} }}]
                 event = [{{ at = {at}, train = 'A', do = 'emergency' }}]
                 expect = [{{ reference = 10012299, declined = ['B'] }}]"
            );
            assert_eq!(holds(DEAF, &text).warnings.len(), warnings, "{text}");
        }
    }
}

#[test]
fn a_train_without_the_sectors_that_its_file_suggests_gets_a_warning() {
    for (datafill, top, train, wanted) in [
        (
            LINES,
            "",
            "cell = '1-2', line = 1, sectors = [8]",
            "sectors (sector 7), and not with sector 8",
        ),
        (LINES, "", "cell = '1-2', line = 1", "has a legacy radio"),
        (LINES, "", "cell = '1-4', line = 1", ""),
        (
            TRACK,
            "",
            "cell = '1-7', line = 'Metro', sectors = []",
            "no line_sectors for line \"Metro\"",
        ),
        (
            LINES,
            "erec.update_methods = ['hmi']",
            "cell = '1-4', line = 1, sectors = [], to = '1-3'",
            "is not told its sectors in cell 1-3",
        ),
        (
            LINES,
            "network = [{ plmn = '204-21', erec = false }]",
            "cell = '1-2', sectors = [7]",
            "starts in REC Mode",
        ),
    ] {
        warns(
            datafill,
            &format!("{top}\ntrain = [{{ name = 'A', {train} }}]"),
            wanted,
        );
    }
}

#[test]
fn each_press_without_a_call_is_listed_and_fails_refused_none() {
    for (top, before, after, wanted) in [
        ("", "A lose-coverage", "", &[("no_coverage", 10)][..]),
        (
            "",
            "A lose-coverage",
            "A emergency",
            &[("no_coverage", 10), ("no_coverage", 11)],
        ),
        ("faults.call.lose = 1", "", "", &[("no_answer", 10)]),
        ("", "B emergency", "", &[("in_call", 10)]),
        ("", "", "A emergency", &[("in_call", 11)]),
        ("", "A power-off", "", &[("switched_off", 10)]),
        (
            "",
            "A lose-coverage",
            "A power-off",
            &[("switched_off", 10)],
        ),
        ("until = 20", "A lose-coverage", "", &[("still_trying", 10)]),
        (
            "faults.notification.lose = 1",
            "B emergency",
            "",
            &[("ongoing", 10), ("no_answer", 10)],
        ),
        ("", "A lose-coverage", "A regain-coverage", &[]),
    ] {
        let events = [(5, before), (10, "A emergency"), (11, after)].map(|(at, event)| {
            let (train, does) = event.split_once(' ')?;
            Some(format!("{{ at = {at}, train = '{train}', do = '{does}' }}"))
        });
        let events = Vec::from_iter(events.into_iter().flatten()).join(", ");
        let text = format!(
            "{top}
             train = [{{ name = 'A', cell = '1-2' }}, {{ name = 'B', cell = '1-2' }}]
             event = [{events}]
             expect = [{{ train = 'A', refused = 'none' }}, {{ train = 'A', at = 11, refused = 'none' }}]"
        );
        let run = run(LINES, &text);
        assert_eq!(reasons(&run), wanted, "{text}");
        let mut verdicts = run.expectations.iter();
        assert!(
            verdicts.all(|it| it.failures.is_empty() == wanted.is_empty()),
            "{text}"
        );
    }
}

#[test]
fn a_press_that_frmcs_never_hears_is_listed() {
    for (systems, back, wanted) in [
        ("['frmcs']", 41, &[("no_coverage", 10)][..]),
        ("['frmcs']", 40, &[]),
        ("['frmcs', 'gsmr']", 50, &[("no_coverage", 10)]),
        ("['frmcs', 'gsmr']", 20, &[]),
    ] {
        let text = format!(
            "frmcs.gateway = 'Gateway'
             train = [{{ name = 'A', cell = '1-1', systems = {systems} }}]
             event = [{{ at = 1, train = 'A', do = 'lose-coverage' }}, {{ at = 1, train = 'A', do = 'lose-frmcs' }},
                      {{ at = 10, train = 'A', do = 'emergency' }}, {{ at = {back}, train = 'A', do = 'regain-frmcs' }}]"
        );
        let run = run("scenarios/datafill/frmcs.toml", &text);
        assert_eq!(reasons(&run), wanted, "{text}");
        assert_eq!(run.frmcs.is_empty(), !wanted.is_empty());
    }
}

#[test]
fn a_route_that_strays_gets_a_warning_on_the_line_that_strays() {
    for (keys, wanted) in [
        ("route = ['1-2',\n'1-6']", "jumps from cell 1-2 to 1-6"),
        (
            "route = [{ at = 1, cell = '1-2' },\n{ at = 2, cell = '1-6' }]",
            "jumps from",
        ),
        (
            "route = [{ at = 1, cell = '1-2' },\n{ at = 1, cell = '1-3' }]",
            "in no time",
        ),
        (
            "line = 'Main', route = ['1-2',\n'1-3', '1-6']",
            "1-3, which is not on its line \"Main\"",
        ),
        (
            "route = ['1-2',\n'1-4']",
            "no line or junction leads it there",
        ),
        ("\nto = '1-4'", "no line or junction leads it there"),
        ("\nto = '1-5'", "1-5, which is retired"),
        ("\nto = '1-6'", ""),
    ] {
        warns(
            TRACK,
            &format!("train = [{{ name = 'A', cell = '1-1', {keys} }}]"),
            wanted,
        );
    }
    for (start, keys, wanted) in [
        ("'1-1'", "cell = '1-2', line = 'Branch'", ""),
        ("'1-2'", "cell = '1-3', line = 'Branch'", ""),
        ("'1-2'", "cell = '1-2', line = 'Branch'", ""),
        (
            "'1-2'",
            "cell = '1-2', line = 'Metro'",
            "from line \"Main\" to \"Metro\"",
        ),
        ("'1-2'", "cell = '1-4', line = 'Metro'", "no junction"),
        ("'1-2'", "cell = '1-3'", "not on its line"),
        (
            "'1-1'",
            "cell = '1-3', line = 'Branch'",
            "jumps from cell 1-1",
        ),
        ("'1-1', to = '1-2'", "cell = '1-3', line = 'Branch'", ""),
    ] {
        let text = format!(
            "train = [{{ name = 'A', line = 'Main', cell = {start} }}]
             event = [{{ at = 61, train = 'A', do = 'move', {keys} }}]"
        );
        warns(TRACK, &text, wanted);
    }
    warns(
        TRACK,
        "\ntrain = [{ name = 'A', cell = '1-5' }]",
        "starts in cell 1-5",
    );
    let moves = "\ntrain = [{ name = 'A', cell = '1-1', route = ['1-2'] }]";
    warns(BORDER, moves, "no route can be checked");
    warns(LINES, &format!("until = 59{moves}"), "never sets off");
}

#[test]
fn an_expectation_that_cannot_fail_gets_a_warning() {
    for (expect, wanted) in [
        ("alerted = []", "alerted cannot fail"),
        ("originator = 'A', alerted = ['A']", "alerted cannot fail"),
        (
            "originator = 'A', declined = []",
            "no other train has an eREC radio",
        ),
        ("originator = 'A', alerted = ['B'], missed = []", ""),
        (
            "train = 'A', at = 10, in_call = false",
            "nobody has started",
        ),
        ("train = 'A', at = 11, in_call = false", ""),
        ("train = 'A', at = 9, recorder = []", "nobody has started"),
        (
            "train = 'A', at = 9, confirmed_in = []",
            "nobody has started",
        ),
        ("train = 'A', at = 9, refused = 'none'", "has not pressed"),
        ("train = 'B', refused = 'none'", "has not pressed"),
        ("train = 'A', refused = 'none'", ""),
        ("train = 'A', other_call = 'none'", "no such call"),
        ("train = 'A', rbc_lost = false", "needs a train with etcs"),
        (
            "train = 'B', at = 110, rbc_lost = false",
            "end of a border's zone",
        ),
        ("train = 'B', at = 111, rbc_lost = false", ""),
        ("train = 'B', mode = 'rec'", "legacy"),
        ("train = 'B', sectors = []", "legacy"),
        ("train = 'A', cell = '1-2'", "never moves"),
        (
            "train = 'A', at = 201, in_call = true",
            "the run ends before",
        ),
    ] {
        let text = format!(
            "until = 200
             expect = [{{ {expect} }}]
             train = [{{ name = 'A', cell = '1-2', sectors = [] }}, {{ name = 'B', cell = '1-2', etcs = true, to = '262-10-2-3' }}]
             event = [{{ at = 10, train = 'A', do = 'emergency' }}]"
        );
        warns(MAPPED_BORDER, &text, wanted);
    }
    warns(LINES, "\nexpect = [{ calls = 0 }]", "calls = 0 cannot fail");
}

#[test]
fn an_expectation_that_holds_of_less_than_it_seems_gets_a_warning() {
    let trains = "train = [{ name = 'A', cell = '1-2', sectors = [7] }, { name = 'B', cell = '1-2', sectors = [8] }]";
    let calls =
        "event = [{ at = 1, train = 'A', do = 'emergency' }, { at = 5, train = 'A', do = 'end' },
                          { at = 9, train = 'A', do = 'emergency' }]";
    for (more, wanted) in [
        ("", "though call 2 fits it too"),
        (", { call = 2, originator = 'A' }", ""),
    ] {
        let text = format!("{trains}\nexpect = [{{ originator = 'A' }}{more}]\n{calls}");
        warns(LINES, &text, wanted);
    }
    let late = format!(
        "{trains}
         expect = [{{ alerted = ['B'] }}]
         event = [{{ at = 1, train = 'A', do = 'emergency' }}, {{ at = 61.2, train = 'B', do = 'hmi', sectors = [] }}]"
    );
    warns(LINES, &late, "only 60.1 s after its start");
}

#[test]
fn an_event_without_effect_gets_a_warning() {
    for (train, first, event, wanted) in [
        (
            "sectors = []",
            "end",
            "'balise', sectors = [7]",
            "lacks \"balise\"",
        ),
        ("sectors = []", "end", "'hmi', sectors = [7]", ""),
        ("bulk = true", "end", "'hmi', sectors = [7]", "in REC Mode"),
        (
            "sectors = []",
            "power-off",
            "'hmi', sectors = [7]",
            "switched off",
        ),
        ("sectors = []", "lose-coverage", "'call'", "has no network"),
        ("sectors = []", "emergency", "'call'", "emergency call"),
    ] {
        let text = format!(
            "event = [{{ at = 1, train = 'A', do = '{first}' }},
                      {{ at = 2, train = 'A', do = {event} }}]
             train = [{{ name = 'A', cell = '1-2', {train} }}]"
        );
        warns(LINES, &text, wanted);
    }
}

const STANDS: &str = "train = [{ name = 'A', cell = '1-2', line = 1, sectors = [] }]";

#[test]
fn a_position_that_is_not_repeated_in_time_ends_in_null() {
    for (top, fresh, stale, back) in [
        ("faults.position.lose = 1", 119, 121, "[]"),
        // The last repeat to arrive is that of 960 s.
        (
            "faults = { from = 1000, until = 2000, position.lose = 1 }",
            1079,
            1081,
            "[7]",
        ),
        ("settings.report_every_s = 1000", 119, 121, "[7]"),
    ] {
        let text = format!(
            "{top}\n{STANDS}
             expect = [{{ train = 'A', at = {fresh}, sectors = [7] }}, {{ train = 'A', at = {stale}, sectors = [] }},
                       {{ train = 'A', at = 2041, sectors = {back} }}]"
        );
        holds(LINES, &text);
    }
}

#[test]
fn a_train_that_stands_for_a_day_is_reported_only_to_renew_tsi() {
    let text = format!("{STANDS}\nexpect = [{{ train = 'A', at = 86000, sectors = [7] }}]");
    let steps = holds(LINES, &text).steps;
    let count = |is_it: fn(StepKind) -> bool| steps.iter().filter(|it| is_it(it.kind)).count();
    assert_eq!(count(|it| matches!(it, StepKind::Mode(..))), 1);
    assert_eq!(count(|it| it == StepKind::Position), 7);
}

/// A fault that delays by nothing has every repeat sent, and changes nothing else.
#[test]
fn the_repeats_that_are_left_out_would_have_changed_nothing() {
    let acts = [
        "'emergency'",
        "'end'",
        "'end'",
        "'deregister'",
        "'register'",
        "'register'",
        "'lose-coverage'",
        "'regain-coverage'",
        "'regain-coverage'",
        "'power-off'",
        "'power-on'",
        "'power-on'",
        "'hmi', sectors = [2]",
        "'position', sectors = [1]",
        "'position', sectors = []",
        "'move', cell = '1-1'",
        "'move', cell = '1-2'",
        "'move', cell = '262-10-2-4'",
    ];
    for seed in 0..40 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let events = (0..25).map(|_| {
            let (at, act) = (
                f64::from(dice.u32(..3_000_000)) / 1e3,
                acts[dice.usize(..acts.len())],
            );
            format!("{{ at = {at}, train = 'A', do = {act} }}")
        });
        let text = format!(
            "erec = {{ tsi_s = 700, validation = 'cell-broadcast' }}
             train = [{{ name = 'A', cell = '1-1', line = 'Main', sectors = [] }}]
             event = [{}]\n",
            Vec::from_iter(events).join(", ")
        );
        let [few, all] = ["", "faults.position.late_by_s = 0"].map(|faults| {
            let mut steps = run(MAPPED_BORDER, &format!("{text}{faults}")).steps;
            steps.retain(|it| it.kind != StepKind::Position);
            Vec::from_iter(steps.into_iter().map(|it| (it.at_ms, it.label)))
        });
        assert_eq!(few.iter().zip(&all).find(|it| it.0 != it.1), None, "{text}");
        assert_eq!(few.len(), all.len(), "{text}");
    }
}

#[test]
fn a_train_that_is_alerted_late_or_could_never_be_gets_a_warning() {
    let b_comes = "cell = '1-5', route = [{ at = 60, cell = '1-2' }]";
    let b_gives_way = ", { at = 60, train = 'B', do = 'hmi', sectors = [] }";
    let b_is_off = ", { at = 0, train = 'B', do = 'power-off' }";
    let (in_8, out) = (
        "cell = '1-2', sectors = [8]",
        "train = 'B', in_call = false",
    );
    let timed = "alerted = ['B'] }, { train = 'B', at = 70, in_call = true";
    for (b, event, expect, wanted) in [
        (b_comes, "", "alerted = ['B']", Some("late-alert")),
        (b_comes, "", "joined = ['B']", None),
        (b_comes, "", timed, None),
        (in_8, b_gives_way, "joined = ['B']", Some("late-alert")),
        (in_8, "", "alerted = ['A']", Some("cannot-fail")),
        (in_8, "", out, None),
        (in_8, b_is_off, out, Some("cannot-fail")),
        (
            "cell = '1-2', shunting = true",
            "",
            out,
            Some("cannot-fail"),
        ),
    ] {
        let text = format!(
            "train = [{{ name = 'A', cell = '1-2', sectors = [7] }}, {{ name = 'B', {b} }}]
             event = [{{ at = 1, train = 'A', do = 'emergency' }}{event}]
             expect = [{{ {expect} }}]"
        );
        let codes = holds(LINES, &text).warnings.into_iter().map(|it| it.code);
        let mut codes = codes.filter(|code| !code.contains("track"));
        assert_eq!(codes.next(), wanted, "{text}");
    }
}

#[test]
fn reports_that_are_too_rare_to_keep_a_sector_get_a_warning() {
    let text = "settings.report_every_s = 600
                train = [{ name = 'A', cell = '1-2', line = 'Main', sectors = [] }]";
    warns(DEAF, text, "loses its sectors between reports");
}

#[test]
fn a_run_lasts_until_a_long_zone_has_ended() {
    let text = "settings.dual_coverage_s = 130
                train = [{ name = 'A', cell = '1-2', route = [{ at = 20, cell = '262-10-2-3' }] }]
                event = [{ at = 5, train = 'A', do = 'call' }]
                expect = [{ train = 'A', other_call = 'none' }]";
    holds(BORDER, text);
}
