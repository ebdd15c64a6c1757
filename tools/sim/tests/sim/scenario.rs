//! Reading scenarios, and holding runs against their expectations.

use erec_sim::{
    scenario::Scenario,
    world::{Railway, Trace},
};

use crate::world::{LINES, datafill, sources};

const A: &str = "train = [{ name = 'Anna', cell = '1-2' }]\n";

#[test]
fn each_mistake_is_one_error_with_its_line_and_remedy() {
    let datafill = datafill(LINES);
    let train = |keys| format!("\ntrain = [{{ name = 'A', cell = '1-2', {keys} }}]");
    let event = |keys| format!("{A}event = [{{ at = 5, {keys} }}]");
    let expect = |keys| format!("{A}expect = [{{ {keys} }}]");
    let top = |line| format!("{A}{line}");
    for (text, wanted) in [
        (train("sector = [7]"), "did you mean \"sectors\"?"),
        (train("sectors = 7"), "put the items in brackets"),
        (train("sectors = [0]"), "for Standby write []"),
        (train("sectors = [12]"), "12 is not valid for sectors"),
        (train("line = 3"), "its lines are \"1\", \"2\""),
        (
            train("line = 2, to = '1-4'"),
            "no neighbours lead there from 1-2 on line \"2\"",
        ),
        (
            train("to = '1-4', speed = 80"),
            "cell 1-2 has no lat and lon",
        ),
        (
            train("speed = 80"),
            "speed has no meaning for a train without to or route",
        ),
        (train("to = '1-4', route = []"), "not both"),
        (train("route = ['1-9']"), "the datafill has no cell 1-9"),
        (
            train("route = [{ at = 2, cell = '1-1' }, { at = 1, cell = '1-0' }]"),
            "order of time",
        ),
        (
            train("}, { name = 'A', cell = '1-1'"),
            "train \"A\" is already at s.toml:2",
        ),
        (event("train = 'Ana', do = 'end'"), "did you mean \"Anna\"?"),
        (
            event("train = 'Anna', do = 'emergncy'"),
            "did you mean \"emergency\"?",
        ),
        (event("train = 'Anna', do = 'move'"), "event has no cell"),
        (
            event("train = 'Anna', do = 'end', cell = '1-1'"),
            "no meaning for do = \"end\"",
        ),
        (
            event("train = 'Anna', do = 'hmi', sectors = [7, 8]"),
            "one sector",
        ),
        (
            event("dispatcher = 'D3', do = 'end', reference = 10027299"),
            "no dispatcher \"D3\"",
        ),
        (
            event("dispatcher = 'D1', do = 'end', reference = 7299"),
            "8 digits",
        ),
        (
            expect("joined = ['Bob']"),
            "the scenario has no train \"Bob\"",
        ),
        (expect("joind = []"), "did you mean \"joined\"?"),
        (expect("train = 'Anna', at = 3"), "this expects nothing"),
        (
            expect("train = 'Anna', joined = []"),
            "no meaning for an expectation of a train",
        ),
        (
            top("network = [{ plmn = '262-10', erec = false }]"),
            "its networks are \"204-21\"",
        ),
        (
            top("network = [{ plmn = '204-21', erec = false }, { plmn = '204-21', erec = true }]"),
            "one table",
        ),
        (train("barred_in = ['east']"), "no network \"east\""),
        (train("failed_rbc_calls = 1"), "add etcs = true"),
        (
            top("faults = { from = 5, until = 5 }"),
            "later than they begin",
        ),
        (
            top("faults = [{ train = 'Ana' }]"),
            "did you mean \"Anna\"?",
        ),
        (top("faults.ussd.lose = 30"), "from 0 to 1"),
        (top("faults.ussd.late = 0.5"), "add late_by_s"),
        (top("erec.validation = 'sms'"), "\"cell-broadcast\""),
        (top("settings.latency_s = 0"), "from 0.01 to"),
        (top("until = nan"), "from 0 to 604800"),
        (
            top("until = 1\nevent = [{ at = 5, train = 'Anna', do = 'end' }]"),
            "is at 5 s",
        ),
    ] {
        let error = Scenario::parse(&sources(&text), &datafill).unwrap_err();
        let shown = error.to_string();
        assert_eq!(error.findings().len(), 1, "{shown}");
        assert!(
            shown.starts_with("s.toml:2: ") && shown.contains(wanted),
            "{shown}"
        );
    }
}

#[test]
fn a_speed_gives_times_from_the_cells_positions() {
    // The masts are a tenth of a degree apart, 11.12 km, and only one of a pair names the other.
    let datafill = datafill(
        "network = { mcc = 204, mnc = 21 }
         cell = [{ id = '1-1', lat = 52.0, lon = 5 },
                 { id = '1-2', lat = 52.1, lon = 5, neighbours = ['1-1', '1-3'] },
                 { id = '1-3', lat = 52.2, lon = 5 }]
         call = [{ area = 10010, group = 299, origins = ['1-1'], cells = ['1-1'] }]",
    );
    let text = "train = [{ name = 4711, cell = '1-1', to = '1-3', speed = 120, depart = 10 }]";
    let scenario = Scenario::parse(&sources(text), &datafill).unwrap();
    let legs = scenario.trains[0].route.iter();
    let legs: Vec<_> = legs.map(|it| (it.at_ms / 1000, it.cell.ci())).collect();
    assert_eq!(legs, [(176, 2), (510, 3)]);
}

#[test]
fn a_failed_expectation_says_what_was_found() {
    let datafill = datafill(LINES);
    let text = "until = 50
        train = [{ name = 'A', cell = '1-2', sectors = [7] }, { name = 'B', cell = '1-2', sectors = [8] },
                 { name = 'C', cell = '1-6' }]
        event = [{ at = 1, train = 'A', do = 'emergency' }]
        expect = [{ calls = 2 }, { originator = 'B' }, { call = 2, joined = [] }, { reference = 10028299 },
                  { call = 1, reference = 10028299, joined = ['B'], alerted = ['A', 'B', 'C'] },
                  { train = 'B', mode = 'rec', sectors = [7] }, { train = 'B', at = 60, in_call = false }]";
    let scenario = Scenario::parse(&sources(text), &datafill).unwrap();
    let run = Railway::new(&datafill).unwrap().run(&scenario, Trace::Off);
    let verdicts = run.unwrap().expectations;
    assert_eq!(
        Vec::from_iter(verdicts.iter().flat_map(|it| &it.failures)),
        [
            "the number of calls is 1, expected 2",
            "B started no call",
            "there was no call 2",
            "there was no call 10028299",
            "call 10027299: reference is 10027299, expected 10028299",
            "call 10027299: joined is [], expected [B]",
            "call 10027299: B was not alerted: it declined",
            "call 10027299: C was not alerted: it was outside the area",
            "train B: mode is erec, expected rec",
            "train B: has sector 8, expected sector 7",
            "the run ended before that time",
        ]
    );
}
