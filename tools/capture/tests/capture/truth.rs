//! Random traffic with random losses: what is not in doubt is what was sent.

use erec::wire::Message;
use erec_capture::{Reader, Reply, replay::Exchanges};
use fastrand::Rng;

use super::build::*;

type Sent = (u8, u8, Vec<u8>);

/// A call's cell, and whether it was connected. Each call dials its own index.
type Truth = (u16, bool);

/// One connection's messages, the last first.
fn connection(slot: u32, truths: &mut Vec<Truth>, random: &mut Rng) -> Vec<Sent> {
    let (bsc, msc) = (7 + slot, 20 + 2 * slot + random.u32(..2));
    let up = |bssap: Vec<u8>| (1, 2, data(msc, &bssap));
    let down = |layer3: &str| (2, 1, data(bsc, &dtap(layer3)));
    let (number, is_connected, mut ci) = (truths.len() as u32, random.bool(), random.u8(1..));
    let setup = format!("0032 {:08x}", number << 5);
    let is_immediate = random.bool();
    let first = if is_immediate {
        &setup
    } else {
        SERVICE_REQUEST
    };
    let mut sent = vec![
        (1, 2, request(bsc, &complete(ci, first))),
        (2, 1, confirm(bsc, msc)),
    ];
    if !is_immediate {
        for _ in 0..random.u8(..3) {
            ci = random.u8(1..);
            sent.push(up(bssmap(&format!("17 040102 05 05010001 00{ci:02x}"))));
        }
        sent.push(up(dtap(&setup)));
    }
    sent.extend(is_connected.then(|| down(&connect(number))));
    sent.push(down(if is_connected { "80340190" } else { "803401a6" }));
    sent.push((2, 1, release(bsc, msc)));
    sent.push((1, 2, hex(&format!("05 {msc:06x} {bsc:06x}"))));
    truths.push((ci.into(), is_connected));
    sent.reverse();
    sent
}

/// Up to three connections at a time, each taking the references of the last.
fn traffic(random: &mut Rng) -> (Vec<Sent>, Vec<Truth>) {
    let (mut open, mut truths) = (vec![Vec::new(); random.usize(1..4)], Vec::new());
    let sent = Vec::from_iter((0..80).filter_map(|_| {
        let slot = random.usize(..open.len());
        if open[slot].is_empty() {
            open[slot] = connection(slot as u32, &mut truths, random);
        }
        open[slot].pop()
    }));
    (sent, truths)
}

#[test]
fn no_loss_gives_a_wrong_cell_or_answer_that_is_not_in_doubt() {
    let (mut sure, mut doubted) = (0, 0);
    for seed in 0..1000 {
        let random = &mut Rng::with_seed(seed);
        let (sent, truths) = traffic(random);
        let mut packets = match seed % 2 {
            0 => over_m3ua(&sent),
            _ => over_ipa(&sent, 1000),
        };
        // Each direction has been seen before the first loss.
        for _ in 0..random.u8(1..6) {
            let start = random.usize(8..packets.len() - 12);
            let len = if random.bool() {
                1
            } else {
                random.usize(2..12)
            };
            packets.drain(start..start + len);
        }
        for exchange in Exchanges::new(Reader::new(&*raw(&packets)).unwrap()) {
            let exchange = exchange.unwrap();
            let (setup, doubts) = (&exchange.setup, exchange.setup.doubts);
            let number = Message::decode(&setup.message)
                .unwrap()
                .body
                .call()
                .unwrap()
                .value;
            let (ci, is_connected) = truths[number as usize];
            let cell_is_right = setup.cell.is_none_or(|cell| cell.ci() == ci);
            let answer_is_right = match exchange.reply {
                Some((_, Reply::Connect(call))) => call.value == number,
                Some((_, Reply::Termination(cause))) => !is_connected && cause.0 == 38,
                None => true,
            };
            assert!(cell_is_right || doubts.cell, "{seed}: {exchange:?}");
            assert!(answer_is_right || doubts.answer, "{seed}: {exchange:?}");
            *(if doubts.cell || doubts.answer {
                &mut doubted
            } else {
                &mut sure
            }) += 1;
        }
    }
    assert!(doubted > 500 && sure > 4 * doubted, "{sure}, {doubted}");
}
