//! What sound datafill means.

use erec::{Priority, Service, unstable::datafill::*};

use crate::{BASE, calls, example, parse};

#[test]
fn the_examples_are_table_2_and_note_3() {
    let mut table = [
        "10010299 0 1-1 > 1-0,1-1,1-2 D1,D2",
        "10017299 7 1-1 > 1-0,1-1,1-2 D1",
        "10018299 8 1-1 > 1-0,1-1,1-2 D2",
        "10020299 0 1-2 > 1-1,1-2,1-3,1-5 D1,D2",
        "10027299 7 1-2 > 1-1,1-2,1-3 D1",
        "10028299 8 1-2 > 1-1,1-2,1-5 D2",
        "10030299 0 1-3 > 1-2,1-3,1-4 D1,D2",
        "10037299 7 1-3 > 1-2,1-3,1-4 D1",
        "10031299 - 1-4 > 1-3,1-4,1-6 D1",
    ];
    assert_eq!(calls(&Datafill::load(&example("o3151")).unwrap()), table);
    table[8] = "10047299 - 1-4 > 1-3,1-4,1-6 D1";
    assert_eq!(
        calls(&Datafill::load(&example("o3151-note3")).unwrap()),
        table
    );
}

#[test]
fn one_file_for_each_table_in_reverse_order_gives_the_same_calls() {
    let text = std::fs::read_to_string(example("o3151/datafill.toml")).unwrap();
    let tables: Vec<_> = text.rsplit("\n\n").collect();
    let mut split = calls(&parse(&tables));
    split.reverse();
    assert_eq!(split, calls(&parse(&[&text])));
}

#[test]
fn calls_get_their_defaults_and_lose_their_repeats() {
    let datafill = parse(&[
        BASE,
        r#"
[[call]]
area = 10
group = "299"
service = "vbs"
origins = ["1-2", "204-21-1-2"]
cells = ["1-2", "1-1", "204-021-1-2"]
dispatchers = ["D1", "D1"]
may_terminate = []
no_activity_s = "60"
[[call]]
group = 12345678
priority = "b"
origins = []
cells = ["1-1"]
"#,
    ]);
    let rows = [
        "00010299 0 1-1 > 1-1,1-2 ",
        "10299 - 1-2 > 1-2,1-1 D1",
        "12345678 -  > 1-1 ",
    ];
    assert_eq!(calls(&datafill), rows);
    let priorities: Vec<_> = datafill.calls.iter().map(|call| call.priority).collect();
    assert_eq!(
        priorities,
        [Some(Priority::Level0), None, Some(Priority::B)]
    );
    let call = &datafill.calls[1];
    assert_eq!((call.service, call.no_activity_s), (Service::Vbs, Some(60)));
    assert_eq!(
        (&*call.may_initiate, &*call.may_terminate),
        (&[0][..], &[][..])
    );
    assert_eq!(datafill.sources.locate(call.place), "b.toml:2");
    assert_eq!(
        &datafill.sources.files[1].text[call.place.range()],
        "[[call]]"
    );
}

#[test]
fn cells_keep_their_attributes() {
    let datafill = parse(&[
        BASE,
        r#"
[[cell]]
id = "204-21-1-3"
name = "Utrecht"
lat = 52.09
lon = 5
lines = [1, "2a", "1"]
neighbours = ["1-4", "1-1"]
controllers = ["D1"]
tags = ["yard", "yard"]
bsc = "B1"
sectors = [7, "8", 7]
[[cell]]
id = "1-4"
"#,
    ]);
    let cell = &datafill.cells[2];
    assert_eq!(cell.id.to_string(), "1-3");
    assert_eq!(
        (cell.name.as_deref(), cell.bsc.as_deref()),
        (Some("Utrecht"), Some("B1"))
    );
    assert_eq!(cell.position, Some((52.09, 5.0)));
    assert_eq!(cell.lines, ["1", "2a"]);
    assert_eq!(cell.neighbours, [3, 0]);
    assert_eq!(cell.controllers, [0]);
    assert_eq!(cell.tags, ["yard"]);
    assert_eq!(
        format!("{:?}", cell.sectors),
        "Some([Sector(7), Sector(8)])"
    );
    assert_eq!(datafill.cells[3].sectors, None);
}

#[test]
fn mscs_take_their_network_from_their_cells() {
    let datafill = parse(&[r#"
msc = [
  { name = "west", address = "+31840001", public_prefix = 31841 },
  { name = "east", international_code = "049" },
]
cell = [{ id = "1-1" }, { id = "262-10-1-1", msc = "east" }, { id = "262-10-1-2" }]
call = [{ group = 200, origins = [], cells = ["1-1"], anchor = "west", relays = ["east"] }]
dispatcher = [{ name = "A", number = "+4912" }, { name = "B", number = +4913 }]
[network]
mcc = 204
mnc = 1
msc = "west"
international_code = 31
public_prefix = "+31840"
retired_cells = ["204-01-9-9", "9-9"]
"#]);
    let msc = |msc: &Msc| {
        let (international_code, public_prefix) = (
            msc.numbering.international_code,
            msc.numbering.public_prefix,
        );
        format!(
            "{} {:?} {international_code:?} {public_prefix:?}",
            msc.plmn, msc.address
        )
    };
    assert_eq!(
        msc(&datafill.mscs[0]),
        "204-01 Some(31840001) Some(031) Some(31841)"
    );
    assert_eq!(msc(&datafill.mscs[1]), "262-10 None Some(049) None");
    let of_cells: Vec<_> = datafill.cells.iter().map(|cell| cell.msc).collect();
    assert_eq!(of_cells, [Some(0), Some(1), None]);
    assert_eq!(
        (datafill.calls[0].anchor, &*datafill.calls[0].relays),
        (Some(0), &[1][..])
    );
    assert_eq!(datafill.network.mnc_digits, 2);
    assert_eq!(format!("{:?}", datafill.network.retired_cells), "[9-9]");
    let numbers: Vec<_> = datafill
        .dispatchers
        .iter()
        .map(|d| d.number.to_string())
        .collect();
    assert_eq!(numbers, ["004912", "004913"]);
    assert_eq!(
        parse(&[&BASE.replace("\"21\"", "\"021\"")])
            .network
            .mnc_digits,
        3
    );
}

#[test]
fn msc_names_are_free_until_one_is_declared() {
    let datafill = parse(&[BASE, "[[cell]]\nid = '1-3'\nmsc = 'north'"]);
    assert_eq!(
        (&*datafill.mscs[0].name, datafill.cells[2].msc),
        ("north", Some(0))
    );
}

#[test]
fn rules_are_resolved_in_path_order() {
    let first = r#"
[[rule]]
name = "first"
then = { bar = false, priority = 2, add_dispatchers = ["D1"], frmcs_group = "g" }
[rule.when]
groups = [200]
service = "vgcs"
cells = ["1-2"]
origin = "subscriber"
imsi = "roaming"
subscriber = "subscribed"
"#;
    let second = r#"
[[rule]]
name = "second"
when = { sectors = [0], tags = ["yard"], subscriber = ["unknown", "not_subscribed", "unknown"] }
then = { admit = true }
"#;
    let datafill = parse(&[first, BASE, second]);
    let [first, second] = &datafill.rules[..] else {
        panic!("not two rules")
    };
    assert_eq!((&*first.name, &*second.name), ("first", "second"));
    assert_eq!(first.when.groups, Some(vec!["200".parse().unwrap()]));
    assert_eq!(first.when.service, Some(Service::Vgcs));
    assert_eq!(first.when.cells, Some(vec![1]));
    assert_eq!(first.when.origin, Some(Origin::Subscriber));
    assert_eq!(first.when.imsi, Some(Nationality::Roaming));
    assert_eq!(first.when.subscriber, Some(vec![Standing::Subscribed]));
    assert_eq!(
        (first.then.bar, first.then.priority),
        (Some(false), Some(Priority::Level2))
    );
    assert_eq!(first.then.add_dispatchers, [0]);
    assert_eq!(first.then.frmcs_group.as_deref(), Some("g"));
    assert_eq!(second.when.sectors, Some(vec![erec::Sector::DEFAULT]));
    assert_eq!(second.when.tags, Some(vec!["yard".into()]));
    assert_eq!(
        second.when.subscriber,
        Some(vec![Standing::Unknown, Standing::NotSubscribed])
    );
    assert_eq!(second.then.admit, Some(true));
}

#[test]
fn waivers_and_line_sectors_are_read_and_need_no_declared_subject() {
    let datafill = parse(&[r#"
        network = { mcc = "204", mnc = "21" }
        cell = [{ id = "1-1", lines = [5622, "S 1"], line_sectors = { 5622 = 7, "S 1" = 0 } }]
        call = [{ area = "10010", group = 299, origins = ["1-1"], cells = ["1-1"] }]
        waive = [{ code = "deaf-train", call = 10031299, cells = ["9-9"], reason = " Why. " }]
    "#]);
    let digits = datafill.cells[0].line_sectors.iter();
    let digits: Vec<_> = digits.map(|(line, digit)| (&**line, digit.get())).collect();
    assert_eq!(digits, [("5622", 7), ("S 1", 0)]);
    let waiver = &datafill.waivers[0];
    assert_eq!((&*waiver.code, &*waiver.reason), ("deaf-train", "Why."));
    assert_eq!(waiver.call.unwrap().value(), 10031299);
}
