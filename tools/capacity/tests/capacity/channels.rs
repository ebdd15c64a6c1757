//! The channel model.

use erec::unstable::{
    Site,
    datafill::{Datafill, SourceFile, Sources},
};
use erec_capacity::{
    Model,
    harness::{
        Demand,
        channels::{erlang_b, needed, per_cell},
    },
};

/// The standard Erlang B table: blocking, channels, and the erlangs that they carry.
const TABLE: [(f64, u32, f64); 12] = [
    (0.001, 5, 0.762),
    (0.001, 10, 3.09),
    (0.01, 1, 0.0101),
    (0.01, 2, 0.153),
    (0.01, 5, 1.36),
    (0.01, 10, 4.46),
    (0.01, 30, 20.3),
    (0.01, 100, 84.1),
    (0.02, 7, 2.94),
    (0.02, 14, 8.20),
    (0.02, 22, 14.9),
    (0.02, 30, 21.9),
];

#[test]
fn erlang_b_gives_the_tables_values() {
    for (blocking, channels, erlangs) in TABLE {
        // The table has three digits.
        let (less, more) = (erlangs * 0.995, erlangs * 1.005);
        assert_eq!(needed(less, blocking, 1000), channels, "{erlangs}");
        assert_eq!(needed(more, blocking, 1000), channels + 1, "{erlangs}");
    }
    assert_eq!(Vec::from_iter(erlang_b(1.0).take(3)), [1.0, 0.5, 0.2]);
}

#[test]
fn the_recurrence_gives_erlangs_formula() {
    for (_, channels, erlangs) in TABLE {
        // (A^n / n!) divided by the sum of A^k / k! for k from 0 to n.
        let term = |k: u32| (1..=k).map(|i| erlangs / f64::from(i)).product::<f64>();
        let wanted = term(channels) / (0..=channels).map(term).sum::<f64>();
        let lost = erlang_b(erlangs).nth(channels as usize).unwrap();
        assert!((lost / wanted - 1.0).abs() < 1e-9, "{erlangs}");
    }
}

#[test]
fn no_cell_needs_more_channels_than_it_has_calls() {
    assert_eq!(needed(1e6, 0.001, 3), 3);
    assert_eq!(needed(0.0, 0.001, 3), 1);
    assert_eq!(needed(0.0, 0.001, 0), 0);
}

#[test]
fn a_cell_counts_the_emergency_calls_that_somebody_can_start() {
    let text = r#"
        network = { mcc = "204", mnc = "21" }
        dispatcher = [{ name = "D", number = "71001001" }]
        cell = [{ id = "1-1" }, { id = "1-2" }, { id = "1-3" }]
        call = [
          { area = "10010", group = 299, sector = 0, origins = ["1-1"], cells = ["1-1", "1-2"] },
          { area = "10017", group = 299, sector = 7, origins = ["1-1"], cells = ["1-1"] },
          { area = "20000", group = 299, origins = ["1-1"], cells = ["1-1"] },
          { area = "30000", group = 599, origins = ["1-1", "1-2"], cells = ["1-1", "1-2"] },
          { area = "40000", group = 299, origins = [], cells = ["1-2"], dispatchers = ["D"] },
          { area = "50000", group = 200, origins = ["1-3"], cells = ["1-3"] },
        ]"#;
    let sources = Sources::new(vec![SourceFile::new("a.toml", "a.toml", text)]);
    let datafill = Datafill::parse(sources).unwrap();
    let site = Site::new(&datafill, None).unwrap();
    let demand = Demand {
        train_calls_per_cell_hour: 0.25,
        shunting_calls_per_cell_hour: 0.0625,
        holding_s: 3600.0,
        blocking: 0.1,
    };
    let cells = per_cell(&site, &Model::new(&site), &demand);
    let figures = cells.iter().map(|c| (c.worst_case, c.erlangs, c.channels));
    // Sector 0 hides 20000299, and 1-1 shares its train calls between two sectors.
    let expected = [(3, 0.375, 2), (3, 0.5, 2), (0, 0.0, 0)];
    assert_eq!(Vec::from_iter(figures), expected);
}
