//! Which call an originator ends, wherever he now is.

use erec::Reader;

use super::*;

/// TERMINATION REQUEST for 7299, the digits that were dialled.
const DIGITS: &str = "003500039060";
/// The same for the whole reference 10027299.
const WHOLE: &str = "00351320247a";
const ENDED: &str = "80340190";
const NOT_ORIGINATOR: &str = "80360197";
const UNIDENTIFIED: &str = "803601a6";

/// The reply to a driver's TERMINATION REQUEST, on the uplink of `call` if the host says so.
fn end(
    reader: &mut Reader,
    (number, from): (u32, &str),
    message: &str,
    call: Option<CallId>,
) -> String {
    let bytes = hex(message);
    let request = Request::message(cell(from), &bytes).caller(Identity::Imsi(imsi(number)));
    reply(reader.terminate(&call.map_or(request, |call| request.call(call)), 0))
}

#[test]
fn an_originator_who_has_moved_ends_his_call_by_its_digits_or_its_reference() {
    // A cell with another entry, one with none, and one that the datafill does not have.
    for from in ["1-3", "1-5", "9-9"] {
        for message in [DIGITS, WHOLE] {
            let gcr = o3151();
            let mut reader = gcr.reader();
            start(&mut reader, driver(1, "1-2", 7299), 0);
            assert_ne!(end(&mut reader, (2, from), message, None), ENDED);
            assert_eq!(end(&mut reader, (1, from), message, None), ENDED);
            assert_eq!(running(&gcr, 0), "");
        }
    }
}

#[test]
fn the_digits_pass_over_another_drivers_call_in_the_new_cell() {
    let gcr = o3151();
    let mut reader = gcr.reader();
    start(&mut reader, driver(1, "1-2", 7299), 0);
    start(&mut reader, driver(2, "1-3", 7299), 0);
    assert_eq!(end(&mut reader, (1, "1-3"), DIGITS, None), ENDED);
    assert_eq!(end(&mut reader, (1, "1-3"), DIGITS, None), NOT_ORIGINATOR);
    assert_eq!(running(&gcr, 0), "10037299");
}

#[test]
fn the_digits_find_a_call_that_fell_back_but_none_of_another_sector() {
    let gcr = o3151();
    let mut reader = gcr.reader();
    start(&mut reader, driver(1, "1-2", 8299), 0);
    start(&mut reader, driver(1, "1-4", 7299), 0);
    assert_eq!(end(&mut reader, (1, "1-5"), DIGITS, None), ENDED);
    assert_eq!(end(&mut reader, (1, "1-5"), DIGITS, None), UNIDENTIFIED);
    assert_eq!(running(&gcr, 0), "10028299");
}

#[test]
fn the_digits_find_a_call_whose_entry_a_reload_has_moved() {
    let disk = Disk::new(&example("o3151"));
    let gcr = disk.open();
    let mut reader = gcr.reader();
    start(&mut reader, driver(1, "1-2", 7299), 0);
    disk.write(&example("o3151").replace("10027", "10097"));
    gcr.reload().unwrap();
    assert_eq!(end(&mut reader, (1, "1-2"), DIGITS, None), ENDED);
    assert_eq!(running(&gcr, 0), "");
}

#[test]
fn of_two_calls_that_the_digits_fit_equally_neither_ends() {
    let gcr = o3151();
    let mut reader = gcr.reader();
    for from in ["1-2", "1-3"] {
        start(&mut reader, driver(1, from, 7299), 0);
    }
    assert_eq!(end(&mut reader, (1, "1-6"), DIGITS, None), UNIDENTIFIED);
    assert_eq!(running(&gcr, 0), "10027299 10037299");
    // Only the second is heard in 1-4.
    assert_eq!(end(&mut reader, (1, "1-4"), DIGITS, None), ENDED);
    assert_eq!(running(&gcr, 0), "10027299");
}

#[test]
fn of_an_originators_two_calls_the_one_that_the_host_names_ends() {
    let gcr = o3151();
    let mut reader = gcr.reader();
    let [first, _] = ["1-2", "1-3"].map(|from| Some(start(&mut reader, driver(1, from, 7299), 0)));
    assert_eq!(end(&mut reader, (2, "1-3"), DIGITS, first), NOT_ORIGINATOR);
    assert_eq!(end(&mut reader, (1, "1-3"), DIGITS, first), ENDED);
    assert_eq!(running(&gcr, 0), "10037299");

    // A repeated request ends neither his other call nor the next on that reference.
    start(&mut reader, driver(1, "1-2", 7299), 0);
    assert_eq!(end(&mut reader, (1, "1-3"), DIGITS, first), UNIDENTIFIED);
    assert_eq!(running(&gcr, 0), "10027299 10037299");
}
