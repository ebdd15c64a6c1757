//! `erec bench`. No test depends on a time.

use serde_json::{Value, json};

use crate::support::{Lab, Run, assert_fields, encodings};

const ONE_CELL: &str = "network = { mcc = '204', mnc = '21' }\ncell = [{ id = '1-1' }]\n";

fn bench(lab: &Lab, words: &str) -> Run {
    lab.sh(&format!("erec bench --seconds 0.05 {words}"))
}

fn absent(results: &Value) -> Vec<&str> {
    let mix = results["mix"].as_object().unwrap().iter();
    (mix.filter_map(|(class, share)| share.is_null().then_some(class.as_str()))).collect()
}

fn assert_compared(results: &Value) {
    for field in ["whole_call_ns", "compare_ns"] {
        let times = results[field].as_object().unwrap();
        let names = Vec::from_iter(times.keys());
        assert_eq!(names, ["erec", "floor", "locked_hashmap", "sqlite"]);
        assert!(times.values().all(|ns| ns.as_f64() > Some(0.0)), "{field}");
    }
}

#[test]
fn json_has_every_figure() {
    let run = bench(
        &Lab::new(),
        "gcr-data/o3151 --threads 2,1,2 --compare --json",
    );
    let results = run.exits(0).json();
    assert_fields(
        &results["answers"],
        &json!({"wrong": 0, "first_wrong": null}),
    );
    assert_eq!(results["throughput"].as_array().unwrap().len(), 2);
    assert_fields(&results["latency"], &json!({"threads": 2, "reloads": 1}));
    assert_eq!(results["latency"]["in_burst"]["calls"], 100);
    // Its 100 calls carry no percentile past p90.
    let burst = ["p50", "p90", "max", "p99", "p99_9", "p99_99"].map(|name| {
        results["latency"]["in_burst"]
            .get(format!("{name}_ns"))
            .unwrap()
            .as_u64()
    });
    assert!(burst[..3].is_sorted() && burst[0] > Some(0), "{burst:?}");
    assert_eq!(burst[3..], [None; 3]);
    assert!(results["budget"]["contradicts_latency"].is_boolean());
    assert_compared(&results);
    let figures = "throughput/0/calls_per_s latency/clock_ns load/open_s eirene/max_share \
                   memory/bytes_per_cell memory/bytes_per_entry channels/cells/0/channels";
    for path in figures.split(' ') {
        let figure = results.pointer(&format!("/{path}")).and_then(Value::as_f64);
        assert!(figure > Some(0.0), "{path} in {results}");
    }
    // No less than an IMSI and a TMSI, and far less than a page.
    let subscriber = results["memory"]["bytes_per_subscriber"].as_u64().unwrap();
    assert!((12..2000).contains(&subscriber), "{subscriber}");
}

#[test]
fn a_short_run_states_no_percentile_that_it_cannot_carry() {
    let lab = Lab::new();
    lab.write("calm.toml", "reload_every_s = 0\nchurn_per_s = 0");
    let words = "gcr-data/o3151 --profile calm.toml --threads 1 --rate 1 --html page.html";
    let text = bench(&lab, words).exits(0).stdout;
    let burst = text.lines().find(|line| line.contains("in a burst"));
    let dashes = burst.unwrap().split(' ').filter(|&word| word == "-");
    assert_eq!(dashes.count(), 3, "{text}");
    let page = lab.read("page.html");
    assert!(page.contains("<td>-</td><td>-</td><td>-</td>"));
    assert!(page.contains("<td>too few calls</td>") && !page.contains("NaN"));
    let results = bench(&lab, &format!("{words} --json")).exits(0).json();
    assert_eq!(results["eirene"].get("p99_share"), Some(&Value::Null));
    for trial in results["budget"]["trials"].as_array().unwrap() {
        let is_short = trial["calls"].as_u64().unwrap() < 10_000;
        assert_eq!(trial["p99_9_ns"].is_null(), is_short);
        assert!(!is_short || trial["within"] == false);
    }
}

#[test]
fn the_comparison_copes_with_relays_rules_and_refusals() {
    let lab = Lab::new();
    // A relay of its only emergency call, which most cells and all shunters lack.
    let datafill = "
        network = { mcc = '204', mnc = '21', msc = 'a' }
        msc = [{ name = 'a', address = '+31840000001' }, { name = 'b', address = '+31840000002' }]
        dispatcher = [{ name = 'D', number = '71' }]
        cell = [{ id = '1-1' }, { id = '1-2' }, { id = '1-3', msc = 'b' }]
        call = [
            { area = '00001', group = 299, anchor = 'b', origins = ['1-1'], cells = ['1-1', '1-3'] },
            { area = '1', group = 200, origins = ['1-1'], cells = ['1-1'] },
        ]
        rule = [
            { name = 'no', when = { groups = [200] }, then = { bar = true } },
            { name = 'more', when = { groups = [299] }, then = { add_dispatchers = ['D'] } },
        ]";
    lab.write("relay.toml", datafill);
    for datafill in ["relay.toml", "gcr-data/border"] {
        let run = bench(&lab, &format!("{datafill} --threads 1 --compare --json"));
        let results = run.exits(0).json();
        assert_compared(&results);
        assert_eq!(results["audit_lost"], 0);
    }
}

#[test]
fn the_whole_call_leads_the_figures_if_it_is_asked_for() {
    let lab = Lab::new();
    let run = bench(&lab, "gcr-data/o3151 --compare --html page.html").exits(0);
    for text in [run.stdout, lab.sh("cat page.html").stdout] {
        let places = ["whole call", "decision alone", "Throughput"].map(|it| text.find(it));
        assert!(places[0].is_some() && places.is_sorted(), "{text}");
    }
    let results = bench(&lab, "gcr-data/o3151 --json").exits(0).json();
    assert_eq!(results.get("whole_call_ns"), None);
}

#[test]
fn text_says_what_is_timed_and_the_files_are_left_alone() {
    let lab = Lab::new();
    let listing = || lab.sh("ls -lR --full-time gcr-data; ls -A tmp").stdout;
    lab.sh("mkdir tmp; erec seal gcr-data/border").exits(0);
    let before = listing();
    lab.sh("TMPDIR=tmp erec bench gcr-data/border --seconds 0.05 --rate 1e9")
        .exits(0)
        .says("erec absent")
        .says(" 0 wrong")
        .says("OVERLOADED")
        .says("the register's part of set-up, not the radio's");
    assert_eq!(listing(), before);
}

#[test]
fn classes_that_a_datafill_lacks_are_absent() {
    let lab = Lab::new();
    let call = "call = [{ area = '1', group = 200, origins = ['1-1'], cells = ['1-1'] }]\n";
    let bar = "rule = [{ name = 'no', when = { groups = [200] }, then = { bar = true } }]\n";
    let broadcast = call.replace("group =", "service = 'vbs', group =");
    lab.write("broadcast.toml", [ONE_CELL, &broadcast].concat());
    lab.write("ordinary.toml", [ONE_CELL, call].concat());
    lab.write("barred.toml", [ONE_CELL, call, bar].concat());
    for (file, lacking) in [
        ("broadcast.toml", "dispatcher erec fallback ordinary plain"),
        ("ordinary.toml", "dispatcher erec fallback plain"),
        ("barred.toml", "dispatcher erec fallback ordinary plain"),
    ] {
        let results = bench(&lab, &format!("{file} --json --html page.html")).exits(0);
        let results = results.json();
        assert_eq!(absent(&results).join(" "), lacking);
        assert_eq!(results["latency"]["in_burst"], Value::Null);
    }
    lab.write("erec.toml", "mix = { erec = 1 }");
    bench(&lab, "ordinary.toml --profile erec.toml").fails("it has: ordinary, refused");
}

#[test]
fn a_profile_is_followed_however_it_was_saved() {
    let lab = Lab::new();
    let profile = "# Zürich\nsubscribers = 7\nreload_every_s = 0\nchurn_per_s = 0\n\
                   [mix]\nerec = 3\nplain = 1\n[burst]\ncalls = 5\ncell = \"1-3\"\n";
    for (name, bytes) in encodings(profile).into_iter().skip(4).step_by(3) {
        lab.write("profile.toml", bytes);
        let results = bench(&lab, "gcr-data/o3151 --profile profile.toml --json").exits(0);
        let results = results.json();
        assert_eq!(results["network"]["subscribers"], 7, "{name}");
        assert_fields(&results["mix"], &json!({"erec": 0.75, "refused": 0.0}));
        let latency = json!({"reloads_and_churn": null, "burst_cell": "1-3", "burst_calls": 5});
        assert_fields(&results["latency"], &latency);
    }
}

#[test]
fn bad_flags_and_profiles_are_named() {
    let lab = Lab::new();
    for (words, why) in [
        ("", "<DATAFILL|--synthetic <SIZE>>"),
        ("gcr-data/o3151 --synthetic 10x", "cannot be used with"),
        ("--synthetic 100x", "national, 10x"),
        ("gcr-data/o3151 --threads 1,0", "from 1 to 256"),
        ("gcr-data/o3151 --threads 99999", "from 1 to 256"),
        ("gcr-data/o3151 --rate 0", "from 1 to"),
        ("gcr-data/o3151 --rate NaN", "from 1 to"),
        ("gcr-data/o3151 --seconds -1", "from 0.01 to 86400"),
        ("gcr-data/o3151 --seconds 1e300", "from 0.01 to 86400"),
        ("gcr-data/o3151 --profile nowhere", "not-found"),
    ] {
        lab.sh(&format!("erec bench {words}")).fails(why);
    }
    for (text, why) in [
        ("[mix]\nfalback = 1", "did you mean \"fallback\"?"),
        ("[mix]\nerec = 0", "the mix has no calls"),
        ("churn_per_s = -1", "profile.toml:1"),
        ("subscribers = 99999999999", "5000000"),
        ("[channels]\nblocking = 2", "0.5"),
        ("[burst]\ncell = '9-9'", "cell 9-9"),
    ] {
        lab.write("profile.toml", text);
        bench(&lab, "gcr-data/o3151 --profile profile.toml").fails(why);
    }
}

#[test]
fn it_warns_of_what_spoils_the_figures() {
    let lab = Lab::new();
    let cores = std::thread::available_parallelism().unwrap().get();
    let run = bench(&lab, &format!("gcr-data/o3151 --threads 1,{}", cores + 1));
    let run = run.exits(0).warns("take turns");
    assert_eq!(run.stderr.contains("optimisation"), cfg!(debug_assertions));
}

#[test]
fn no_file_is_replaced_unasked() {
    let lab = Lab::new();
    lab.write("mine", "mine");
    for flag in ["--html", "--write-pcap"] {
        bench(&lab, &format!("gcr-data/o3151 {flag} mine")).fails("already exists");
        bench(&lab, &format!("gcr-data/o3151 {flag} a.toml")).fails("a name for datafill");
        let words = format!("gcr-data/o3151 --profile mine {flag} mine --force");
        bench(&lab, &words).fails("is an input");
    }
    bench(&lab, "gcr-data/o3151 --html a --write-pcap ./a").fails("the same file");
    assert_eq!(lab.read("mine"), "mine");
    bench(&lab, "gcr-data/o3151 --html mine --force").exits(0);
    assert!(lab.read("mine").contains("<h1>Capacity of"));
}
