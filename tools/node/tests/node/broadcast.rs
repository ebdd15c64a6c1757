//! Each cell's sectors and page.

use std::fs;

use erec::{Sector, unstable::datafill::Datafill};
use erec_node::{
    broadcast::{Cycle, page},
    codec::SectorList,
};

#[test]
fn a_cells_sectors_are_its_key_or_else_its_origins_and_always_its_lines() {
    let mut text = String::from(
        r#"cell = [
            { id = "1-1" },
            { id = "1-2", sectors = [9, 3] },
            { id = "1-3", sectors = [] },
            { id = "1-4", lines = ["a", "b"], line_sectors = { a = 2, b = 0 } },
            { id = "1-5" },
        ]
        [network]
        mcc = "204"
        mnc = "21"
        "#,
    );
    for sector in [8, 0, 7] {
        text += &format!(
            r#"[[call]]
            area = "1001{sector}"
            group = 299
            sector = {sector}
            origins = ["1-1", "1-2", "1-3", "1-4"]
            cells = ["1-1", "1-2", "1-3", "1-4", "1-5"]
            "#
        );
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("datafill.toml"), text).unwrap();
    let lists = erec_railway::cell_sectors(&Datafill::load(folder.path()).unwrap());
    let lists = lists.into_iter().map(SectorList::from_iter);
    let lists: Vec<Vec<u8>> = lists.map(Vec::from).collect();
    assert_eq!(
        lists,
        [vec![7, 8], vec![3, 9], vec![], vec![2, 7, 8], vec![]]
    );
}

fn list(bits: u16) -> SectorList {
    let digits = (1..=9).filter(|digit| bits >> (digit - 1) & 1 == 1);
    digits.flat_map(Sector::new).collect()
}

#[test]
fn the_update_number_changes_exactly_when_the_list_does() {
    for old in 0..512 {
        let first = page(list(old), None);
        for new in 0..512 {
            let sectors = list(new);
            let next = page(sectors, Some(first));
            assert_eq!(next.serial == first.serial, old == new);
            assert_eq!(page(sectors, Some(next)), next);
            if matches!((old ^ new).count_ones(), 1 | 2) {
                assert_ne!(page(sectors, None).serial, first.serial);
            }
        }
    }
}

#[test]
fn the_cycle_has_the_range_and_default_of_table_11() {
    let millis = |text: &str| text.parse::<Cycle>().ok().map(|it| it.period().as_millis());
    assert_eq!(
        ["0", "1", "1024", "1025"].map(millis),
        [None, Some(1883), Some(1_928_192), None]
    );
    assert_eq!(Cycle::DEFAULT.period().as_millis(), 9415);
    assert!(Cycle::DEFAULT.is_recommended());
    assert!(!"6".parse::<Cycle>().unwrap().is_recommended());
}

#[test]
fn a_cell_tells_a_trains_sector_only_if_every_line_there_has_it() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"
        network = { mcc = 204, mnc = 21, international_code = "031" }
        cell = [
            { id = "1-1", lines = ["A", "B"], line_sectors = { A = 7, B = 7 } },
            { id = "1-2", lines = ["A", "B"], line_sectors = { A = 7 } },
            { id = "1-3", sectors = [7, 8] },
        ]
        call = [{ area = 10010, group = 299, origins = ["1-1"], cells = ["1-1"] }]"#;
    std::fs::write(folder.path().join("a.toml"), text).unwrap();
    let network = erec_node::Network::of(&Datafill::load(folder.path()).unwrap()).unwrap();
    assert_eq!(
        Vec::from_iter(network.sectors.keys().map(ToString::to_string)),
        ["1-1"]
    );
}
