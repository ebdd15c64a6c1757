//! Builds the C programs beside this file against the library that Cargo has
//! just built, and runs them. They need a C compiler and its binutils.
#![cfg(target_os = "linux")]

mod abi;
mod program;
mod surface;

use program::{Link, Program};

const README_ANSWER: &str = "reference 10027299\ncells 1-1 1-2 1-3\ndispatchers D1\n";

#[test]
fn the_example_gives_the_answer_of_the_readme() {
    for link in [Link::Shared, Link::Static] {
        let example = Program::build("examples/resolve.c", link);
        assert_eq!(example.run(&[], &["datafill"]), README_ANSWER);
    }
}

#[test]
fn the_example_of_a_whole_call_takes_each_step() {
    let said = Program::build("examples/embed.c", Link::Shared).run(&[], &["datafill"]);
    let steps = [
        "authenticate TMSI c0ffee01",
        "3 cells at BSC '', to set up: 1320247500",
        "call 71001001, showing '123456789012'",
        "to the mobile: 80331320247a01",
        "unmute the talker's downlink",
        "clear 10027299",
    ];
    assert_eq!(Vec::from_iter(said.lines()), steps);
}

/// One test for each program. It checks itself, and the library prints nothing.
macro_rules! programs {
    ($($test:ident: $name:literal, $link:ident;)*) => {
        $(#[test]
        fn $test() {
            check($name, Link::$link, &[]);
        })*

        #[test]
        #[ignore = "needs valgrind"]
        fn valgrind_finds_no_fault_and_no_leak() {
            $(check($name, Link::$link, VALGRIND);)*
            check_first_host(VALGRIND);
        }
    };
}

const VALGRIND: &[&str] = &[
    "valgrind",
    "--quiet",
    "--error-exitcode=99",
    "--fair-sched=yes",
    "--leak-check=full",
    "--show-leak-kinds=definite,indirect",
    "--errors-for-leak-kinds=definite,indirect",
];

fn check(name: &str, link: Link, wrapper: &[&str]) {
    let program = Program::build(&format!("tests/c/{name}"), link);
    assert_eq!(program.run(wrapper, &[]), "");
}

/// The header is a copy of the first release's, and is never edited.
fn check_first_host(wrapper: &[&str]) {
    let host = Program::build_against("tests/abi/1", "tests/c/first_host.c", Link::Shared);
    assert_eq!(host.run(wrapper, &[]), "");
}

programs! {
    null_pointers_give_a_status: "null.c", Shared;
    values_out_of_range_give_a_status: "ranges.c", Shared;
    structs_may_grow: "sizes.c", Shared;
    requests_the_vlr_and_areas: "lookup.c", Shared;
    call_state_dispatchers_and_takeover: "calls.c", Shared;
    anchor_and_relay: "relay.c", Shared;
    the_host_names_calls_and_originators_and_learns_what_lacks: "control.c", Shared;
    reload_guard_state_folder_and_log: "reload.c", Shared;
    a_host_reloads_tries_and_logs_in_its_own_loop: "loop.c", Shared;
    messages_the_console_dtmf_and_the_channel: "message.c", Shared;
    counters_metrics_and_audit: "ops.c", Shared;
    a_forked_child_reloads_watches_and_closes: "fork.c", Shared;
    threads_race_through_reloads: "threads.c", Shared;
    a_thread_may_outlive_dlclose: "unload.c", None;
    faults_in_the_folder_give_a_status_and_calls_go_on: "faults.c", Shared;
    a_limit_on_file_size_stops_only_the_last_good_copy: "full.c", Shared;
}

#[test]
fn a_host_built_with_the_first_header_gets_todays_call_control() {
    check_first_host(&[]);
}

#[test]
#[ignore = "needs the right to lock 8 MiB: CAP_IPC_LOCK, or ulimit -l"]
fn memory_stays_locked_through_a_reload_and_the_growth_of_the_vlr() {
    let program = Program::build("tests/c/lock.c", Link::Shared);
    assert_eq!(program.run(&[], &["granted"]), "");
}

#[test]
fn a_refusal_to_lock_memory_is_plain_and_calls_go_on() {
    let program = Program::build("tests/c/lock.c", Link::Shared);
    assert_eq!(program.run(&[], &["refused"]), "");
}

#[test]
fn a_kill_during_the_last_good_write_leaves_a_whole_copy() {
    check("kill.c", Link::Shared, &[]);
}

#[test]
fn a_datafill_that_aborted_the_host_is_not_tried_again_unasked() {
    check("crash.c", Link::Shared, &[]);
}

#[test]
fn loads_run_at_the_lowest_priority() {
    check("priority.c", Link::Shared, &[]);
}

#[test]
#[ignore = "needs the right to SCHED_FIFO: CAP_SYS_NICE, or ulimit -r"]
fn loads_drop_a_real_time_policy() {
    let program = Program::build("tests/c/priority.c", Link::Shared);
    assert_eq!(program.run(&[], &["real-time"]), "");
}

/// The mount is in a namespace of its own, so it ends with the program.
#[test]
#[ignore = "needs the right to mount: root, or user namespaces"]
fn a_full_disk_stops_only_the_last_good_copy() {
    let mount = r#"mkdir state && mount -t tmpfs -o size=256k tmpfs state && exec "$0" disk"#;
    let wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount];
    check("full.c", Link::Shared, &wrapper);
}
