//! What the guard refuses, what it warns of, and the places that it names.

use erec::{ReloadError, Request};

use super::{
    answers::by_ci_alone,
    network::{Files, Live, rich},
};
use crate::support::*;

#[test]
fn a_lost_admit_rule_is_refused() {
    let live = Live::new(&rich());
    let [harm] = &live.refuses(&rich().without("rules/admit.toml"))[..] else {
        panic!("not one finding");
    };
    let start = "call-refused: 10020299 from 1-1 1-2 for a mobile that the VLR does not know";
    assert!(harm.starts_with(start), "{harm}");
    assert!(
        harm.contains("10040599 from 1-4 for a mobile that is not subscribed"),
        "{harm}"
    );
    assert_eq!(ask(&live.gcr, dial_as(77, "1-2", 7299)), "10027299");
}

#[test]
fn an_area_without_its_origin_is_refused() {
    let new = rich().with(r#"cells = ["1-2", "2-3"]"#, r#"cells = ["2-3"]"#);
    assert_eq!(
        Live::new(&rich()).refuses(&new),
        ["origin-outside-area: 10027299 from 1-2"]
    );
}

#[test]
fn a_file_cut_before_its_last_dispatchers_is_refused() {
    let new = rich().with("dispatchers = [\"D1\", \"D2\"]\n", "");
    assert_eq!(
        Live::new(&rich()).refuses(&new),
        ["no-dispatcher: 10020299 from 1-1 1-2"]
    );
}

#[test]
fn an_anchor_that_forgets_its_relays_is_refused() {
    let live = Live::new(&rich());
    let new = rich().with("relays = [\"Zwolle\"]\n", "");
    assert_eq!(live.refuses(&new), ["call-refused: 10030299 for a relay"]);
    assert_eq!(
        ask(&live.gcr, Request::dispatcher("5010030299", "5010030299")),
        "10030299"
    );
}

#[test]
fn a_relay_that_forgets_its_anchor_is_refused() {
    let new = rich().with("anchor = \"Essen\"", "dispatchers = [\"D1\"]");
    let harms = Live::new(&rich()).refuses(&new);
    assert!(harms[0].contains("40010599 for the anchor"), "{harms:?}");
}

/// Without `[[msc]]` tables, so that any name passes.
fn free_names() -> Files {
    let text = standard().replace("[network]", "[network]\nmsc = \"Utrecht\"");
    Files::one(&text)
}

#[test]
fn a_misspelt_msc_is_refused() {
    let new = free_names().with(r#"{ id = "1-2" }"#, r#"{ id = "1-2", msc = "utrecht" }"#);
    assert_eq!(
        Live::new(&free_names()).refuses(&new),
        [
            "msc-without-address: 10020299 from 1-2 to MSC \"utrecht\", 10027299 from 1-2 to MSC \"utrecht\""
        ]
    );
}

#[test]
fn a_neighbours_copy_is_refused_although_one_cell_names_no_msc() {
    let old = free_names().with(r#"{ id = "1-2" }"#, r#"{ id = "1-2", msc = "Utrecht" }"#);
    let new = old.clone().with(
        "[network]\nmsc = \"Utrecht\"",
        "[network]\nmsc = \"Zwolle\"",
    );
    assert_eq!(
        Live::new(&old).put(&new).reload().err(),
        Some(ReloadError::OtherMsc)
    );
}

#[test]
fn a_ci_that_becomes_ambiguous_is_a_loss() {
    let live = Live::new(&rich());
    let bytes = by_ci_alone(2, 299);
    let alone = Request::bssmap(&bytes).skip_vlr();
    assert_eq!(ask(&live.gcr, alone), "10020299");
    assert_eq!(
        live.accepts(&rich().and("[[cell]]\nid = \"5-2\"")),
        ["emergency-loss: cell 1-2 can no longer be named by its CI alone"]
    );
    assert_eq!(ask(&live.gcr, alone), "unknown_cell");
}

#[test]
fn a_cell_that_is_back_in_service_is_guarded_although_still_listed_as_retired() {
    let closed = rich().with("origins = [\"1-4\"]", "origins = []");
    let live = Live::new(&closed);
    assert_eq!(live.accepts(&rich()), [""; 0]);
    assert_eq!(live.refuses(&closed), ["cell 1-4 would lose 599"]);
}

#[test]
fn a_cell_retires_only_with_all_of_its_calls_and_not_in_silence() {
    let live = Live::new(&rich());
    let some = rich()
        .with("\"1-9\"", "\"1-1\"")
        .with("origins = [\"1-1\"]", "origins = []");
    assert_eq!(live.refuses(&some), ["cell 1-1 would lose 599"]);
    let all = some.with("origins = [\"1-1\", \"1-2\"]", "origins = [\"1-2\"]");
    assert_eq!(
        live.accepts(&all)[1..],
        ["emergency-loss: 10020299 loses its origin 1-1; 10060599 loses its origin 1-1"]
    );
}

#[test]
fn a_retirement_does_not_excuse_the_refusal_of_another_msc() {
    let entry = entry("10070", 299, &["5-5"], "relays = [\"Zwolle\"]");
    let old = rich().and("[[cell]]\nid = \"5-5\"").and(&entry);
    let new = rich().with("\"1-9\"", "\"5-5\"");
    assert_eq!(
        Live::new(&old).refuses(&new),
        ["call-refused: 10070299 for a relay"]
    );
}

#[test]
fn a_dispatcher_may_be_dropped_but_not_kept_without_his_right_to_start() {
    let (live, both) = (Live::new(&rich()), "dispatchers = [\"D1\", \"D2\"]");
    assert_eq!(
        live.refuses(&rich().with(both, &format!("{both}\nmay_initiate = [\"D1\"]"))),
        ["call-refused: 10020299 for the dispatcher at 71002001"]
    );
    assert_eq!(
        live.accepts(&rich().with(both, "dispatchers = [\"D1\"]")),
        ["emergency-loss: 10020299 loses dispatcher D2 (71002001)"]
    );
}

#[test]
fn a_network_that_loses_its_prefix_is_refused() {
    let live = Live::new(&rich());
    let harms = live.refuses(&rich().with("public_prefix = \"3184\"\n", ""));
    let start = "call-refused: 10020299 for a caller who uses the prefix +3184";
    assert!(harms[0].starts_with(start), "{harms:?}");
    assert_eq!(
        ask(
            &live.gcr,
            Request::dispatcher("+318471001001", "5010020299")
        ),
        "10020299"
    );
}

#[test]
fn an_mnc_that_turns_admitted_mobiles_into_roamers_is_refused() {
    let harms = Live::new(&rich()).refuses(&rich().with("\"21\"", "\"021\""));
    assert!(
        harms[0].starts_with("call-refused: 10040599 from 1-4 for a mobile"),
        "{harms:?}"
    );
}

#[test]
fn one_warning_names_all_that_calls_lose() {
    let new = rich()
        .with("id = \"1-1\"\nbsc = \"North\"", "id = \"1-1\"")
        .with("[\"1-1\", \"1-2\", \"2-3\"]", "[\"1-1\", \"1-2\"]")
        .with("relays = [\"Venlo\"]\n", "");
    assert_eq!(
        Live::new(&rich()).accepts(&new),
        [
            "emergency-loss: 10020299 loses cell 2-3, the BSC of cell 1-1; \
          10028299 loses the BSC of cell 1-1; 10050299 loses the BSC of cell 1-1; \
          10060599 loses the BSC of cell 1-1, relay Venlo"
        ]
    );
}

#[test]
fn a_new_sector_is_a_loss_of_the_other_sectors_trains() {
    let new = standard() + &entry("10028", 299, &["1-2"], "sector = 8");
    assert_eq!(
        Live::new(&Files::one(&standard())).accepts(&Files::one(&new)),
        [
            "emergency-loss: 10020299 loses the trains of other sectors, by the last digit of its area"
        ]
    );
}
