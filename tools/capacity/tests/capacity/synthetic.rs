use std::collections::HashSet;

use erec_capacity::synthetic::{Network, Size};

#[test]
fn a_network_has_exactly_its_size() {
    // The second is past the size at which cells share eREC blocks.
    for size in [Size::NATIONAL, Size::of(9_100)] {
        let network = Network::new(size, 1);
        let datafill = network.datafill();
        let tmsis: HashSet<_> = network.subscribers.iter().map(|one| one.tmsi).collect();
        let counts = (datafill.cells.len(), datafill.calls.len(), tmsis.len());
        assert_eq!(counts, (size.cells, size.references, size.subscribers));
    }
}

#[test]
fn the_seed_alone_decides_the_network() {
    let [first, again, other] = [1, 1, 2].map(|seed| Network::new(Size::of(200), seed));
    assert!(first.files == again.files && first.subscribers == again.subscribers);
    assert!(first.files != other.files && first.subscribers != other.subscribers);
}
