//! Any bytes as a message from a mobile, from a BSC, or as a dispatcher's numbers.
#![no_main]

use std::cell::RefCell;

use erec::{
    CellId, Decision, GroupId, Options, Outcome, Reader, Request, Subscriber, Tmsi,
    wire::{Bssap, Message},
};

thread_local! {
    static READER: RefCell<Reader> = RefCell::new(reader());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    round_trip(bytes);
    READER.with_borrow_mut(|reader| {
        let cell = CellId::new(1, 2).unwrap();
        bssmap_changes_nothing(reader, cell, bytes);
        let text = String::from_utf8_lossy(bytes);
        let (calling, called) = text.split_once(' ').unwrap_or(("71001001", &text));
        for request in [
            Request::message(cell, bytes),
            Request::message(cell, bytes).skip_vlr(),
            Request::bssmap(bytes).skip_vlr(),
            Request::dispatcher(calling, called),
        ] {
            call(reader, &request);
        }
    });
});

fn reader() -> Reader {
    let datafill = concat!(env!("CARGO_MANIFEST_DIR"), "/../../gcr-data/o3151");
    let gcr = Options::new().audit_records(0).open(datafill).unwrap();
    let mut driver = Subscriber::new("204210000000001".parse().unwrap());
    driver.tmsi = Some(Tmsi(0xc0ff_ee01));
    driver.groups = [200, 299, 599].map(|id| GroupId::new(id).unwrap()).into();
    gcr.vlr().insert(driver).unwrap();
    gcr.reader()
}

/// What decodes must encode, and then decode to the same.
fn round_trip(bytes: &[u8]) {
    match Message::decode(bytes) {
        Ok(message) => {
            assert_eq!(Message::decode_tolerantly(bytes).unwrap().0, message);
            assert_eq!(Message::decode(&message.encode().unwrap()), Ok(message));
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    if let Ok(wrapped) = Bssap::decode(bytes)
        && let Ok(encoded) = wrapped.encode()
    {
        assert_eq!(Bssap::decode(&encoded), Ok(wrapped));
    }
}

/// A message is decided alike, bare or as a BSC wraps it.
fn bssmap_changes_nothing(reader: &mut Reader, cell: CellId, layer3: &[u8]) {
    let wrapped = Bssap {
        cell: Some(cell),
        layer3,
    };
    let Ok(wrapped) = wrapped.encode() else {
        return;
    };
    let mut facts = |request| {
        let said = reader.resolve(&request, 0);
        let found = (said.outcome(), said.reference(), said.matched());
        let caller = (said.caller(), said.functional_number(), said.talker());
        let reply = said.reply().map(|reply| reply.to_vec());
        (found, caller, said.flaws(), reply)
    };
    assert_eq!(
        facts(Request::message(cell, layer3)),
        facts(Request::bssmap(&wrapped))
    );
}

/// Leaves no call behind, so that one input alone reproduces a finding.
fn call(reader: &mut Reader, request: &Request<'_>) {
    check(reader.terminate(request, 0));
    let first = reader.setup(request, 0);
    check(first);
    if let Some(call) = first.call() {
        let second = reader.setup(request, 0);
        check(second);
        assert_ne!(second.outcome(), Outcome::Accepted);
        assert_eq!(second.holder(), Some(call));
        let ended = reader.terminate(request, 0).outcome() == Outcome::Accepted;
        assert_ne!(reader.release(call), ended);
    }
}

fn check(decision: Decision<'_>) {
    match decision.outcome() {
        Outcome::Refused(_) => assert!(decision.cause().is_some()),
        _ => assert!(decision.area().is_some()),
    }
    if let Some(reply) = decision.reply() {
        Message::decode_tolerantly(&reply).unwrap();
    }
}
