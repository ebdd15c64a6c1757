//! The examples of O-3152 and E 12 T 6001, and the readings of their slips.

use erec::Plmn;
use erec_node::codec::*;

use super::{bytes, parse};

fn codes(list: &[u8]) -> Vec<FunctionCode> {
    list.iter()
        .flat_map(|&code| FunctionCode::new(code))
        .collect()
}

fn settings(hmi: bool) -> Settings {
    Settings {
        plmn: Plmn::new(204, 21).unwrap(),
        methods: UpdateMethods {
            hmi,
            balise: false,
            ussd: true,
        },
        validation: Validation::CellBroadcast,
        tsi: Validity::DEFAULT_TSI,
        tsr: Validity::DEFAULT_TSR,
    }
}

#[test]
fn the_four_procedures() {
    let holder = parse("31840000001");
    for (text, operation) in [
        (
            "**214*03120055501***#",
            Operation::Register {
                bulk: None,
                erec: None,
            },
        ),
        (
            "##214*03120055501***#",
            Operation::Erase {
                bulk: None,
                erec: false,
            },
        ),
        (
            "##214*03120055501*88*31840000001*#",
            Operation::ForcedErase { holder },
        ),
        ("*#214*03120055501***#", Operation::Interrogate),
    ] {
        let request = Request {
            number: parse("03120055501"),
            operation,
        };
        assert_eq!(
            (parse::<Request>(text), text),
            (request.clone(), &*request.to_string())
        );
    }
}

#[test]
fn registrations_and_the_pull_as_printed() {
    let here = Location {
        lac: 1,
        ci: 0x2BA3,
        ..Location::default()
    };
    for (number, pull) in [
        ("03120055501", false),
        ("0336000005001", true),
        ("03220000001", true),
    ] {
        let request: Request = parse(&format!("**214*{number}*EREC0001,2BA3,,,,,,#"));
        assert_eq!(
            request.operation,
            Operation::Register {
                bulk: None,
                erec: Some(here)
            }
        );
        assert_eq!(request.is_pull(), pull);
        assert_eq!(
            request.to_string(),
            format!("**214*{number}***EREC0001,2BA3,,,,,,,#")
        );
    }
}

#[test]
fn deregistrations_as_printed() {
    let request: Request = parse("##214*03220055501***BULK02 0203 EREC#");
    let bulk = Bulk::new(codes(&[2, 3])).ok();
    assert_eq!(request.operation, Operation::Erase { bulk, erec: true });
    let request: Request = parse("##214*04920000001***EREC#");
    assert_eq!(request.number, FunctionalNumber::dummy_train(parse("049")));
    assert_eq!(
        request.operation,
        Operation::Erase {
            bulk: None,
            erec: true
        }
    );
}

#[test]
fn loose_requests_are_read_and_exact_ones_written() {
    for (loose, exact) in [
        ("***BULK4 02030708", "***BULK4 02030708"),
        ("***BULK02 0203", "***BULK2 0203"),
        ("*BULK0", "***BULK0"),
        ("***BULK1 02 ERE0001,2BA3", "***BULK1 02"),
        ("***BULK0EREC0001,2ba3", "***BULK0 EREC0001,2BA3,,,,,,,"),
        (
            "***BULK0  EREC0001,2BA3,,,,,,,,,",
            "***BULK0 EREC0001,2BA3,,,,,,,",
        ),
        (
            "**EREC0001,2BA3,x,180000000E,9999,501,359",
            "***EREC0001,2BA3,,,,,359,,",
        ),
        ("***the operator's own", "***"),
        ("***PRERECORDED", "***"),
        ("", "***"),
    ] {
        let request: Request = parse(&format!("**214*03120055501{loose}#"));
        assert_eq!(request.to_string(), format!("**214*03120055501{exact}#"));
    }
}

#[test]
fn numbers_of_every_call_type() {
    for (text, call_type, root, code) in [
        ("03120055501", CallType::Train, "00555", 1),
        ("031255501", CallType::Train, "00555", 1),
        ("03121234567810", CallType::Train, "12345678", 10),
        ("04930012345601", CallType::Engine, "00123456", 1),
        ("049480123456708", CallType::Coach, "801234567", 8),
        ("0336000125101", CallType::Team, "0001251", 1),
        ("03271234502", CallType::Controller, "12345", 2),
    ] {
        let number: FunctionalNumber = parse(text);
        let parts = (
            number.call_type(),
            number.root(),
            number.function_code().get(),
        );
        assert_eq!(parts, (call_type, root.into(), code));
        assert!(!number.is_dummy());
    }
    assert_eq!(parse::<FunctionalNumber>("031255501"), parse("03120055501"));
}

#[test]
fn the_dummies() {
    let france = parse("033");
    let dummies = [
        FunctionalNumber::dummy_shunting(france),
        FunctionalNumber::dummy_train(france),
    ];
    assert_eq!(dummies, ["0336000005001", "03320000001"].map(parse));
    assert!(dummies.iter().all(|it| it.is_dummy() && it.carries_erec()));
    for padded in ["0332001", "03320000000001"] {
        assert!(parse::<FunctionalNumber>(padded).is_dummy());
    }
    for other in [
        "0336000015001",
        "0336000001234",
        "0336000005002",
        "0336000005101",
        "03320000007",
        "03330000000001",
        "03370000001",
    ] {
        assert!(!parse::<FunctionalNumber>(other).is_dummy(), "{other}");
    }
}

#[test]
fn only_a_train_number_has_surplus_zeros() {
    for (written, plain) in [
        ("031200055501", "03120055501"),
        ("03120000055501", "03120055501"),
        ("03120009999901", "03129999901"),
        ("03120010000001", "031210000001"),
        ("03120123456701", "0312123456701"),
        ("03121234567801", "03121234567801"),
        ("03130000055501", "03130000055501"),
    ] {
        let number: FunctionalNumber = parse(written);
        assert_eq!(
            (&*number.to_string(), number.plain()),
            (written, parse(plain))
        );
    }
}

#[test]
fn every_location_field_of_table_1() {
    let text = "FFFF,0000,17330809N,017330809W,-100,500,350,2047,00100000";
    let angle = ((17 * 60 + 33) * 60 + 8) * 100 + 9;
    let location = Location {
        lac: 0xFFFF,
        ci: 0,
        latitude: Some(angle),
        longitude: Some(-angle),
        height: Some(-100),
        speed: Some(500),
        heading: Some(350),
        elapsed: Some(2047),
        distance: Some(100_000),
    };
    assert_eq!(
        (parse::<Location>(text), &*location.to_string()),
        (location, text)
    );
    let limits = "0001,0001,89595999S,179595999E,-005,000,000,0000,00000000";
    assert_eq!(parse::<Location>(limits).to_string(), limits);
    let beyond = Location {
        latitude: Some(i32::MIN),
        speed: Some(501),
        ..Location::default()
    };
    assert_eq!(beyond.to_string(), "0000,0000,,,,,,,");
}

#[test]
fn the_update_indication() {
    let text = "##214*EREC126000000,HXUX,204,021,S,21600,86400#";
    let update = Update {
        sectors: vec![1, 2, 6].try_into().unwrap(),
        settings: settings(true),
    };
    assert_eq!(parse::<Notification>(text), Notification::Update(update));
    assert_eq!(Notification::Update(update).to_string(), text);
    for answer in [text, "01 EREC126000000,HXUX,204,21,S,21600,86400"] {
        assert_eq!(parse::<Answer>(answer).erec, Some(Grant::Update(update)));
    }
}

#[test]
fn a_zero_ends_the_list_of_an_update_but_not_of_a_broadcast() {
    for (text, sectors) in [
        ("126000000", &[1, 2, 6][..]),
        ("120600000", &[1, 2]),
        ("361300000", &[3, 6, 1]),
        ("000000000", &[]),
    ] {
        assert_eq!(Vec::from(parse::<SectorList>(text)), sectors);
    }
    let mut page = Page::new(parse("120000000"), 0).encode();
    let content = septets::pack(b"02000109120600000");
    page[6..].fill(0x0D);
    page[6..][..content.len()].copy_from_slice(&content);
    assert_eq!(Vec::from(Page::decode(&page).unwrap().sectors), [1, 2, 6]);
}

#[test]
fn the_confirmation() {
    let text = "01 EREC204,021,XXUX,S,21600,86400";
    let erec = Some(Grant::Confirmation(settings(false)));
    let answer = Answer {
        erec,
        ..Outcome::REGISTERED.into()
    };
    assert_eq!(
        (parse::<Answer>(text), &*answer.to_string()),
        (answer, text)
    );
    for null in ["", "0", "00000", "NULL"] {
        let loose: Settings = parse(&format!("204,21,UHBH,Q,{null},7"));
        assert_eq!(loose.to_string(), "204,021,XXXX,N,00000,00007");
        assert_eq!((loose.tsi.seconds(), loose.tsr.seconds()), (None, Some(7)));
    }
}

#[test]
fn answers_to_bulk_requests_and_interrogations() {
    let bulk = |done, failed| Detail::Bulk {
        done: codes(done),
        failed: codes(failed),
    };
    for (text, detail) in [
        ("11 2 0107 1 08", bulk(&[1, 7], &[8])),
        ("12 0 2 0107", bulk(&[], &[1, 7])),
        ("12 0 0", bulk(&[], &[])),
        (
            "11 10 01020304050607080910 0",
            bulk(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], &[]),
        ),
        (
            "11 2 0107 0 EREC204,021,XXUX,S,21600,86400",
            bulk(&[1, 7], &[]),
        ),
        ("03 31840000001", Detail::Holder(parse("31840000001"))),
        ("99 No EREC here", Detail::Text("No EREC here".into())),
    ] {
        let answer: Answer = parse(text);
        assert_eq!(
            (answer.to_string(), answer.detail),
            (text.into(), Some(detail))
        );
    }
}

#[test]
fn only_three_outcomes_are_confirmed() {
    let all = || (0..100).map(|code| parse::<Outcome>(&format!("{code:02}")));
    let with =
        |has: fn(Outcome) -> bool| Vec::from_iter(all().filter(|&it| has(it)).map(Outcome::get));
    assert_eq!(with(Outcome::is_confirmed), [1, 11, 12]);
    assert_eq!(with(Outcome::is_success), [1, 2, 3, 11, 12]);
}

#[test]
fn a_forced_erasure_by_the_operator_names_nobody() {
    let notice = Notification::ForcedErasure {
        number: parse("03120055501"),
        supervisor: None,
    };
    assert_eq!(notice.to_string(), "##214*03120055501*88**#");
    assert_eq!(
        parse::<Notification>("##214*03120055501*88**any remark#"),
        notice
    );
}

#[test]
fn the_subaddress_has_the_left_digit_in_the_low_nibble() {
    let of = |number| Subaddress::of(parse(number)).map(Subaddress::encode);
    assert_eq!(of("03120055510"), Some([0x80, 0x48, 0x01]));
    assert_eq!(of("049480123456708"), Some([0x80, 0x48, 0x80]));
    assert_eq!(["0336000125101", "03271234502"].map(of), [None, None]);
    assert_eq!(
        Subaddress::decode(&bytes("884801")),
        Ok(Subaddress(parse("10")))
    );
}

#[test]
fn unknown_items_of_a_confirmation_are_kept() {
    let report = "00 020d 000000 05000000 05 00 01102799";
    for (items, number, extra) in [
        ("0402abcd 05020210", Some("2001"), "0402abcd"),
        ("05020210 04ff", Some("2001"), "04ff"),
        ("04ff", None, "04ff"),
        ("", None, ""),
    ] {
        let read = Confirmation::decode(&bytes(&format!("{report} {items}"))).unwrap();
        assert!(read.declined());
        assert_eq!((read.number, read.extra), (number.map(parse), bytes(extra)));
    }
}

const REPORT: &str = "020d 640000 32000000 05 00 01102799";
const NUMBER: &str = "0506 3021005505f1";

fn confirmation(items: &[&str]) -> Result<Confirmation, Malformed> {
    Confirmation::decode(&bytes(&format!("00 {}", items.concat())))
}

#[test]
fn the_items_of_a_confirmation_are_read_in_any_order() {
    const OTHER: &str = "0402 0205";
    let read = confirmation(&[REPORT, NUMBER, OTHER]).unwrap();
    assert_eq!((read.duration, read.reference), (100, parse("10017299")));
    assert_eq!(read.functional_number(), Some(parse("03120055501")));
    for items in [
        [REPORT, OTHER, NUMBER],
        [NUMBER, REPORT, OTHER],
        [NUMBER, OTHER, REPORT],
        [OTHER, REPORT, NUMBER],
        [OTHER, NUMBER, REPORT],
    ] {
        assert_eq!(confirmation(&items).as_ref(), Ok(&read));
        let setup = bytes(&format!("0305 5e03816121 7e1c00 {}", items.concat()));
        assert!(call::carries_confirmation(&setup));
        call::Message::decode(&setup).unwrap();
    }
    let ordinary_call = bytes(&format!("0305 5e03816121 7e0900 {NUMBER} 0200"));
    assert!(!call::carries_confirmation(&ordinary_call));
}

#[test]
fn an_item_that_cannot_be_read_is_kept_and_the_rest_is_used() {
    let longer = "020f 640000 32000000 05 00 01102799 abcd";
    let reserved_priority = "020d 640000 32000000 09 00 01102799";
    let bad_reference = "030d 010000 32000000 05 00 0110a799";
    let (bad_digit, too_long) = ("0506 30210a5505f1", "050a 11111111111111111111");
    let sound = confirmation(&[REPORT, NUMBER]).unwrap();
    let (number, priority) = (sound.number, sound.priority);
    for (items, kept, number, priority) in [
        (&[longer, NUMBER][..], longer, number, priority),
        (
            &[NUMBER, reserved_priority],
            reserved_priority,
            number,
            None,
        ),
        (
            &[bad_reference, REPORT, NUMBER],
            bad_reference,
            number,
            priority,
        ),
        (&[REPORT, NUMBER, REPORT], REPORT, number, priority),
        (&[bad_digit, REPORT], bad_digit, None, priority),
        (&[REPORT, bad_digit, NUMBER], bad_digit, number, priority),
        (&[REPORT, too_long], too_long, None, priority),
        (&[REPORT, "0506 3021"], "0506 3021", None, priority),
        // As `encode` writes a second number.
        (&[REPORT, "0500", NUMBER], NUMBER, None, priority),
    ] {
        let read = confirmation(items).unwrap();
        let extra = bytes(kept);
        assert_eq!(
            read,
            Confirmation {
                extra,
                number,
                priority,
                ..sound
            }
        );
        assert_eq!(Confirmation::decode(&read.encode()), Ok(read));
    }
    for (items, fault) in [
        (&[][..], "the confirmation tag at octet 2 is truncated"),
        (&[NUMBER], "the confirmation tag at octet 2 is unknown"),
        (
            &[NUMBER, "020d 6400"],
            "the confirmation at octet 12 is truncated",
        ),
        (
            &["0203 640000", NUMBER],
            "the time since the call at octet 7 is truncated",
        ),
        (
            &[bad_reference],
            "the group call reference at octet 13 has the wrong length or content",
        ),
    ] {
        assert_eq!(confirmation(items).unwrap_err().to_string(), fault);
    }
}

#[test]
fn a_setup_is_written_with_up_to_32_octets_of_items_and_read_with_more() {
    for (other, fits) in [
        ("0407 01020304050607", true),
        ("0408 0102030405060708", false),
    ] {
        let items = bytes(&[REPORT, NUMBER, other].concat());
        assert_eq!(items.len(), if fits { 32 } else { 33 });
        let start = format!("0305 0401a0 5e03816121 7e{:02x}00", items.len() + 1);
        let setup = [bytes(&start), items].concat();
        let written = call::Message::decode(&setup).unwrap().encode();
        assert_eq!(written.ok(), fits.then_some(setup));
    }
}
