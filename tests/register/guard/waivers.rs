//! What a `[[waive]]` lets through, and what it does not.

use super::network::{Files, Live, rich};

fn waive(files: &Files, code: &str, subject: &str) -> Files {
    let waiver = format!("[[waive]]\ncode = {code:?}\n{subject}\nreason = \"Meant.\"");
    files.clone().and(&waiver)
}

#[test]
fn a_waiver_lets_its_own_finding_through_as_a_loss() {
    let cases = [
        (
            "origin-outside-area",
            "10027299",
            "cells = [\"1-2\", \"2-3\"]",
            "cells = [\"2-3\"]",
            "cell 1-2",
        ),
        (
            "no-dispatcher",
            "10027299",
            "dispatchers = [\"D1\"]\n",
            "",
            "dispatcher D1 (71001001)",
        ),
        (
            "call-refused",
            "10030299",
            "relays = [\"Zwolle\"]",
            "",
            "relay Zwolle, callers, whose refusal is waived",
        ),
        (
            "msc-without-address",
            "10030299",
            "relays = [\"Zwolle\"]",
            "relays = [\"Venlo\"]",
            "relay Zwolle",
        ),
    ];
    for (code, call, from, to, loss) in cases {
        let (live, new) = (Live::new(&rich()), rich().with(from, to));
        let subject = format!("call = {call:?}");
        for wrong in [
            waive(&new, "deaf-train", &subject),
            waive(&new, code, "call = \"10020299\""),
            waive(&new, code, &format!("{subject}\nservice = \"vbs\"")),
            waive(&new, code, &format!("{subject}\ncells = [\"1-1\"]")),
            waive(&new, code, "cell = \"1-2\""),
        ] {
            assert!(live.refuses(&wrong)[0].starts_with(&format!("{code}: {call}")));
        }
        assert_eq!(
            live.accepts(&waive(&new, code, &subject)),
            [format!("emergency-loss: {call} loses {loss}")]
        );
    }
}

#[test]
fn a_waiver_with_cells_lapses_when_the_finding_spreads() {
    let (live, cells) = (Live::new(&rich()), "[\"1-1\", \"1-2\", \"2-3\"]");
    let waived = waive(
        &rich(),
        "origin-outside-area",
        "call = \"10020299\"\ncells = [\"204-21-1-1\"]",
    );
    assert_eq!(
        live.accepts(&waived.clone().with(cells, "[\"1-2\", \"2-3\"]")),
        ["emergency-loss: 10020299 loses cell 1-1"]
    );
    assert_eq!(
        live.refuses(&waived.with(cells, "[\"2-3\"]")),
        ["origin-outside-area: 10020299 from 1-2"]
    );
}

#[test]
fn a_waiver_of_a_refusal_acts_only_in_the_reload_that_adds_it() {
    let closed = rich().with("origins = [\"1-1\", \"1-2\"]", "origins = [\"1-1\"]");
    for code in ["call-refused", "no-emergency-call", "no-default-sector"] {
        let live = Live::new(&rich());
        let [open, closed] = [&rich(), &closed].map(|files| waive(files, code, "cell = \"1-2\""));
        assert_eq!(
            live.accepts(&closed),
            ["emergency-loss: 10020299 loses its origin 1-2"]
        );
        assert_eq!(live.accepts(&open), [""; 0]);
        assert_eq!(live.refuses(&closed), ["cell 1-2 would lose 299"]);
    }
}

#[test]
fn a_waiver_for_a_cell_covers_no_more_than_its_finding() {
    let closed = rich().with("origins = [\"1-1\"]", "origins = []");
    for code in ["no-emergency-call", "no-default-sector"] {
        let new = waive(&closed, code, "cell = \"1-1\"");
        assert_eq!(
            Live::new(&rich()).refuses(&new),
            ["cell 1-1 would lose 599"]
        );
    }
}
