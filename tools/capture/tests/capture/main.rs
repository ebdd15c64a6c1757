//! Reading and writing captures.

mod build;
mod connections;
mod files;
mod losses;
mod radio;
mod transport;
mod truth;
mod tunnels;

use erec::wire::Message;
use erec_capture::{
    Doubts, Reader, Reply,
    replay::{Exchange, Exchanges},
};

/// What [`build::call`] holds.
const CALL: &str = "1-2 tmsi:12345678 8299 10028299";

/// Each exchange as "CELL CALLER DIALLED ANSWER" and any doubts, then each reason to skip as "NAME COUNT".
#[track_caller]
fn read(file: &[u8]) -> Vec<String> {
    let mut exchanges = Exchanges::new(Reader::new(file).unwrap());
    let mut lines: Vec<_> = exchanges
        .by_ref()
        .map(|it| describe(&it.unwrap()))
        .collect();
    let skipped = exchanges.reader().skipped().iter();
    lines.extend(skipped.map(|(why, tally)| format!("{} {}", why.name(), tally.count)));
    lines
}

fn describe(exchange: &Exchange) -> String {
    let setup = &exchange.setup;
    let message = Message::decode(&setup.message).ok();
    let fields = [
        setup.cell.map(|cell| cell.to_string()),
        setup.caller.map(|caller| caller.to_string()),
        message.map(|it| it.body.call().unwrap().value.to_string()),
        exchange.reply.map(|(_, reply)| match reply {
            Reply::Connect(call) => call.value.to_string(),
            Reply::Termination(cause) => format!("cause {}", cause.0),
        }),
    ];
    let line = fields.map(|field| field.unwrap_or("-".into())).join(" ");
    let Doubts {
        cell,
        caller,
        answer,
    } = setup.doubts;
    let doubts = [(cell, " cell"), (caller, " caller"), (answer, " answer")];
    match String::from_iter(doubts.iter().filter_map(|&(is, name)| is.then_some(name))) {
        doubts if doubts.is_empty() => line,
        doubts => format!("{line} doubts{doubts}"),
    }
}
