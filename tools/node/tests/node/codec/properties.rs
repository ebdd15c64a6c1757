//! Whatever is written is read back the same.

use erec::{Plmn, Priority, wire::Transaction};
use erec_node::codec::*;
use proptest::{collection::vec, option, prelude::*, sample::select};

use super::parse;

fn of<T: std::str::FromStr<Err: std::fmt::Debug> + std::fmt::Debug>(
    pattern: &'static str,
) -> impl Strategy<Value = T> {
    pattern.prop_map(|text| parse(&text))
}

fn number() -> impl Strategy<Value = FunctionalNumber> {
    of("[0-9]{3}(2[0-9]{3,10}|3[0-9]{10}|4[0-9]{11}|6[0-9]{9}|7[0-9]{7})")
}

fn msisdn() -> impl Strategy<Value = Msisdn> {
    of("[0-9]{1,15}")
}

fn sectors() -> impl Strategy<Value = SectorList> {
    vec(1..=9_u8, 0..20).prop_map(|digits| digits.try_into().unwrap())
}

prop_compose! {
    fn location()(
        (lac, ci) in any::<(u16, u16)>(),
        latitude in option::of(-32_399_999..32_400_000),
        longitude in option::of(-64_799_999..64_800_000),
        height in option::of(-100..=4500),
        speed in option::of(0..=500),
        heading in option::of(0..360),
        elapsed in option::of(0..2048),
        distance in option::of(0..100_000_000),
    ) -> Location {
        Location { lac, ci, latitude, longitude, height, speed, heading, elapsed, distance }
    }
}

prop_compose! {
    fn update()(
        sectors in sectors(),
        (mcc, mnc) in (1..1000_u16, 0..1000_u16),
        [hmi, balise, ussd] in any::<[bool; 3]>(),
        validation in of("[SN]"),
        (tsi, tsr) in (of("[0-9]{1,5}"), of("[0-9]{1,5}")),
    ) -> Update {
        let (plmn, methods) = (Plmn::new(mcc, mnc).unwrap(), UpdateMethods { hmi, balise, ussd });
        Update { sectors, settings: Settings { plmn, methods, validation, tsi, tsr } }
    }
}

fn request() -> impl Strategy<Value = Request> {
    let codes = || vec(of("0[02-9]|[1-9][0-9]"), 0..=9);
    let bulk = || option::of(codes().prop_map(|codes| Bulk::new(codes).unwrap()));
    let operation = prop_oneof![
        (bulk(), option::of(location()))
            .prop_map(|(bulk, erec)| Operation::Register { bulk, erec }),
        (bulk(), any::<bool>()).prop_map(|(bulk, erec)| Operation::Erase { bulk, erec }),
        msisdn().prop_map(|holder| Operation::ForcedErase { holder }),
        Just(Operation::Interrogate),
    ];
    (number(), operation).prop_map(|(number, operation)| {
        let mut request = Request { number, operation };
        if request.bulk().is_some() {
            request.number = number.with_function_code(FunctionCode::LEADING_DRIVER);
        }
        request
    })
}

fn answer() -> impl Strategy<Value = Answer> {
    let codes = || vec(of("[0-9]{2}"), 0..=10);
    let bulk = (codes(), codes()).prop_map(|(done, failed)| Some(Detail::Bulk { done, failed }));
    let follow_me = prop_oneof![
        (of("[0-9]{2}"), Just(None)),
        (of("1[12]"), bulk),
        (of("03"), msisdn().prop_map(|it| Some(Detail::Holder(it)))),
        (
            of("[2-9][0-9]"),
            "[a-z]+( [a-z]+)?".prop_map(|it| Some(Detail::Text(it)))
        ),
    ];
    let grant = prop_oneof![
        update().prop_map(Grant::Update),
        update().prop_map(|it| Grant::Confirmation(it.settings))
    ];
    (follow_me, option::of(grant)).prop_map(|((outcome, detail), erec)| Answer {
        outcome,
        detail,
        erec,
    })
}

fn component() -> impl Strategy<Value = Component> {
    let operations = &[
        OperationCode::Process,
        OperationCode::Request,
        OperationCode::Notify,
    ];
    let argument = || {
        (
            select(operations),
            "[0-9A-Z*#@]{1,182}".prop_map(|it| Ussd::new(&it).unwrap()),
        )
    };
    let problem =
        (select(&ProblemKind::ALL), any::<u8>()).prop_map(|(kind, code)| Problem { kind, code });
    prop_oneof![
        (any::<u8>(), argument()).prop_map(|(id, (operation, ussd))| Component::Invoke {
            id,
            operation,
            ussd
        }),
        (any::<u8>(), option::of(argument()))
            .prop_map(|(id, answer)| Component::Result { id, answer }),
        any::<(u8, u8)>().prop_map(|(id, code)| Component::Error {
            id,
            code: ErrorCode(code)
        }),
        (any::<Option<u8>>(), problem).prop_map(|(id, problem)| Component::Reject { id, problem }),
    ]
}

fn header() -> impl Strategy<Value = (Transaction, u8)> {
    (0..7_u8, any::<bool>(), 0..4_u8)
        .prop_map(|(id, flag, sequence)| (Transaction { id, flag }, sequence))
}

prop_compose! {
    fn confirmation()(
        role in select(&[Role::Receiver, Role::Originator]),
        duration in 0..=Confirmation::MAX_DURATION,
        (since_end, cause) in any::<(u32, u8)>(),
        priority in (0..8_u8).prop_map(Priority::from_code),
        reference in of("[0-9]{0,5}[1-9][0-9]{2}"),
        number in option::of(of("[0-9]{1,15}")),
        extra in vec(any::<u8>(), 0..8),
    ) -> Confirmation {
        Confirmation { role, duration, since_end, priority, cause: EndCause(cause), reference, number, extra }
    }
}

proptest! {
    #[test]
    fn requests(request in request()) {
        let text = request.to_string();
        // What osmo-hlr is known to relay.
        prop_assert!(text.len() <= 130);
        prop_assert_eq!(text.parse(), Ok(request));
    }

    #[test]
    fn answers(answer in answer()) {
        prop_assert_eq!(answer.to_string().parse(), Ok(answer));
    }

    #[test]
    fn notifications(update in update(), number in number(), supervisor in option::of(msisdn())) {
        for it in [Notification::Update(update), Notification::ForcedErasure { number, supervisor }] {
            prop_assert_eq!(it.to_string().parse(), Ok(it));
        }
    }

    #[test]
    fn packing(text in "[ -_a-~€£ÄΩà\n]{1,91}") {
        prop_assert_eq!(Ussd::new(&text).unwrap().text(), Some(text));
    }

    #[test]
    fn ussd_messages((transaction, sequence) in header(), component in component(), octet in option::of(0..128_u8)) {
        for body in [
            ss::Body::Register { component: component.clone(), version: octet },
            ss::Body::Facility(component.clone()),
            ss::Body::ReleaseComplete { cause: octet, component: Some(component) },
            ss::Body::ReleaseComplete { cause: octet, component: None },
        ] {
            let message = ss::Message { transaction, sequence, body };
            prop_assert_eq!(ss::Message::decode(&message.encode()), Ok(message));
        }
    }

    #[test]
    fn gsup_messages(imsi in of("[0-9]{6,15}"), session: u32, component in component(), class: Option<u8>, source in option::of("[ -~]{0,40}")) {
        let begin = gsup::Message { class, source, ..gsup::Message::begin(imsi, session, &component) };
        prop_assert_eq!(begin.end(&component).class, class);
        for message in [begin.end(&component), begin] {
            let frame = ipa::Frame::Gsup(message.encode());
            prop_assert_eq!(ipa::Frame::decode(&frame.encode()), Ok(frame));
            prop_assert_eq!(gsup::Message::decode(&message.encode()), Ok(message));
        }
    }

    #[test]
    fn confirmation_calls((transaction, sequence) in header(), confirmation in confirmation(), answer: u8) {
        let setup = call::Body::Setup { called: parse(call::CENTRE), confirmation };
        for body in [setup, call::Body::ReleaseComplete(Acknowledgement(answer))] {
            let message = call::Message { transaction, sequence, body };
            prop_assert_eq!(call::Message::decode(&message.encode().unwrap()), Ok(message));
        }
    }

    #[test]
    fn pages_and_subaddresses(serial: u16, sectors in sectors(), code in of("[0-9]{2}")) {
        let page = Page { serial, sectors };
        prop_assert_eq!(Page::decode(&page.encode()), Ok(page));
        prop_assert_eq!(Subaddress::decode(&Subaddress(code).encode()), Ok(Subaddress(code)));
    }

    #[test]
    fn a_damaged_string_is_refused_or_read_consistently(
        text in prop_oneof![request().prop_map(|it| it.to_string()), answer().prop_map(|it| it.to_string())],
        at: prop::sample::Index,
        insert in "[*#, 0é]{0,2}|EREC|BULK",
    ) {
        let (mut text, at) = (text.clone(), at.index(text.len()));
        text.replace_range(at..=at, &insert);
        if let Ok(request) = text.parse::<Request>() {
            prop_assert_eq!(request.to_string().parse(), Ok(request));
        }
        if let Ok(answer) = text.parse::<Answer>() {
            prop_assert_eq!(answer.to_string().parse(), Ok(answer));
        }
        if let Ok(notification) = text.parse::<Notification>() {
            prop_assert_eq!(notification.to_string().parse(), Ok(notification));
        }
    }
}
