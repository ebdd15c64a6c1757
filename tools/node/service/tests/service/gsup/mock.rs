//! The client against a scripted HLR.

use std::{collections::HashSet, sync::Arc, time::Duration};

use erec_node::{
    Delivery,
    codec::{
        Answer, Component, Detail, ErrorCode, InternationalCode, Msisdn, Notification,
        OperationCode, Outcome,
        gsup::{Kind, Message, State},
        ipa::Frame,
    },
};
use erec_node_service::gsup::{Address, Answerer, Hlr, Name, Options, attach};
use tokio::{
    io::AsyncWriteExt,
    net::TcpListener,
    sync::{Semaphore, oneshot},
    task::JoinHandle,
};

use super::*;

/// Answers with the caller's MSISDN. `slow` waits at the gate first, and `broken` gets no answer.
#[derive(Clone)]
struct Echo(Arc<Semaphore>);

impl Answerer for Echo {
    async fn answer(&self, from: Msisdn, text: String) -> Option<Answer> {
        if text == "slow" {
            self.0.acquire().await.unwrap().forget();
        }
        let detail = Some(Detail::Holder(from));
        (text != "broken").then_some(Answer {
            detail,
            ..Outcome::INTERROGATED.into()
        })
    }

    fn international_code(&self) -> InternationalCode {
        parse("031")
    }
}

/// By its last digit, subscriber 1 is attached, 2 never was, 3 has no MSISDN, 4 meets
/// a database error and 5 is purged. Each connection gives one reply, as if the HLR had restarted.
async fn control_port(listener: TcpListener) {
    loop {
        let mut peer = Peer(listener.accept().await.unwrap().0);
        let Some(Frame::Control(question)) = peer.read().await else {
            continue;
        };
        let key = question.strip_prefix("GET 1 subscriber.").unwrap();
        let last = key.strip_suffix(".info").unwrap().chars().last().unwrap();
        let found = format!("GET_REPLY 1 subscriber.{key} \nid\t1\nimsi\t20421000000000{last}\n");
        let msisdn = format!("msisdn\t3184000000{last}\n");
        let reply = match last {
            '1' => found + &msisdn + "vlr_number\tMSC\nms_purged_cs\t0",
            '2' => found + &msisdn,
            '3' => found,
            '4' => "ERROR 1 An unknown error has occurred".into(),
            '5' => found + &msisdn + "vlr_number\tMSC\nms_purged_cs\t1",
            _ => "ERROR 1 No such subscriber.".into(),
        };
        peer.write(Frame::Control("TRAP 0 news 1".into())).await;
        peer.write(Frame::Control(reply)).await;
    }
}

struct Rig {
    listener: TcpListener,
    hlr: Hlr,
    gate: Arc<Semaphore>,
    stop: oneshot::Sender<()>,
    client: JoinHandle<()>,
}

impl Rig {
    async fn new(adjust: impl FnOnce(&mut Options)) -> Self {
        let bind = async || TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (listener, control) = (bind().await, bind().await);
        let address = |of: &TcpListener| parse(&of.local_addr().unwrap().to_string());
        let mut options = Options::new(&address(&listener), Some(&address(&control)));
        (options.timeout, options.keep_alive) = (PATIENCE, PATIENCE);
        options.back_off = Duration::from_millis(1);
        adjust(&mut options);
        tokio::spawn(control_port(control));
        let ((hlr, client), (stop, stopped)) = (attach(options), oneshot::channel());
        let gate = Arc::new(Semaphore::new(0));
        let client = tokio::spawn(client.run(Echo(gate.clone()), async { _ = stopped.await }));
        Self {
            listener,
            hlr,
            gate,
            stop,
            client,
        }
    }

    /// Takes the next connection, up to its first ping.
    async fn greet(&self) -> Peer {
        let mut peer = Peer(soon(self.listener.accept()).await.unwrap().0);
        peer.write(Frame::IdentityRequest(vec![8, 0])).await;
        assert_eq!(
            peer.read().await,
            Some(Frame::IdentityResponse("EUSE-erec".into()))
        );
        assert_eq!(peer.read().await, Some(Frame::Ping));
        peer
    }

    async fn accept(&self) -> Peer {
        let mut peer = self.greet().await;
        peer.write(Frame::Pong).await;
        for check in checks(&mut peer).await {
            peer.send(&check).await;
        }
        self.until_routed(true).await;
        peer
    }

    async fn until_routed(&self, wanted: bool) {
        let mut routed = self.hlr.routed();
        soon(routed.wait_for(|&it| it == wanted)).await.unwrap();
    }

    fn push(&self, to: &str, sector: u8) -> impl Future<Output = Delivery> + use<> {
        soon(self.hlr.notify(parse(to), update(sector)))
    }
}

/// The requests of the next check of the route. Each is ended at once.
async fn checks(hlr: &mut Peer) -> Vec<Message> {
    let mut requests = Vec::new();
    for procedure in ["**", "##", "*#"] {
        let (begin, end) = (hlr.message().await, hlr.message().await);
        let string = format!("{procedure}214*03120000001***#");
        assert_eq!(text(&begin, OperationCode::Process), string);
        assert_eq!((end.session, end.state), (begin.session, State::End));
        requests.push(begin);
    }
    requests
}

fn update(sector: u8) -> Notification {
    parse(&format!(
        "##214*EREC{sector}00000000,HXUX,204,021,S,21600,86400#"
    ))
}

#[tokio::test]
async fn a_request_is_answered_for_the_msisdn_of_its_imsi() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    let frame = Frame::Gsup(request(DRIVER_IMSI, 5, "who").encode());
    hlr.0.set_nodelay(true).unwrap();
    for octet in frame.encode() {
        hlr.0.write_all(&[octet]).await.unwrap();
        tokio::task::yield_now().await;
    }
    let answer = hlr.message().await;
    assert_eq!(
        (answer.kind, answer.session, answer.state),
        (Kind::Result, 5, State::End)
    );
    assert_eq!(Component::decode(&answer.component).unwrap().id(), Some(7));
    assert_eq!(text(&answer, OperationCode::Process), "03 31840000001");
}

#[tokio::test]
async fn every_failure_is_an_outcome_code() {
    const BULK: &str = "**214*03120055501***BULK1 02#";
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    let garbled = Message {
        component: vec![0xA1, 9],
        ..request(DRIVER_IMSI, 1, "x")
    };
    for (request, outcome) in [
        (request("204210000000003", 1, "who"), "42"),
        (request("204210000000009", 1, "who"), "42"),
        (request("204210000000004", 1, "who"), "99"),
        (request(DRIVER_IMSI, 1, "broken"), "99"),
        (garbled, "81"),
        (request("204210000000009", 1, BULK), "11 0 2 0102"),
        (request("204210000000004", 1, BULK), "99"),
    ] {
        assert_eq!(hlr.ask(&request).await, outcome);
    }
}

#[tokio::test]
async fn what_is_no_request_is_passed_over() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    let ask = request(DRIVER_IMSI, 1, "who");
    let later = Message {
        state: State::Continue,
        session: 2,
        ..ask.clone()
    };
    let other = Frame::Other {
        stream: 9,
        payload: vec![0; 60_000],
    };
    for frame in [
        Frame::Gsup(vec![0x20, 1]),
        Frame::Gsup(later.encode()),
        other,
        Frame::Pong,
        Frame::Ping,
    ] {
        hlr.write(frame).await;
    }
    assert_eq!(hlr.read().await, Some(Frame::Pong));
    assert_eq!(hlr.ask(&ask).await, "03 31840000001");
}

#[tokio::test]
async fn notifications_keep_their_order_have_fresh_sessions_and_are_not_confirmable() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    let pushes = Vec::from_iter((1..=9).map(|sector| rig.push(DRIVER, sector)));
    let mut sessions = HashSet::new();
    for sector in 1..=9 {
        let message = hlr.message().await;
        assert_eq!(
            (message.imsi, message.state),
            (parse(DRIVER_IMSI), State::Begin)
        );
        assert_eq!(
            text(&message, OperationCode::Notify),
            update(sector).to_string()
        );
        assert!(message.session >= 1 << 31 && sessions.insert(message.session));
    }
    hlr.write(Frame::Pong).await;
    for push in pushes {
        assert_eq!(push.await, Delivery::SentNotConfirmable);
    }
}

#[tokio::test]
async fn a_notification_that_cannot_arrive_is_not_called_sent() {
    let rig = Rig::new(|_| {}).await;
    assert_eq!(rig.push(DRIVER, 1).await, Delivery::Failed, "not attached");
    let mut hlr = rig.accept().await;
    for absent in ["31840000002", "31840000004", "31840000005"] {
        assert_eq!(rig.push(absent, 1).await, Delivery::Failed);
    }
    assert_eq!(rig.push("31840000009", 1).await, Delivery::Undeliverable);

    let refused = rig.push(DRIVER, 1);
    let error = Message {
        kind: Kind::Error,
        cause: Some(0x60),
        ..hlr.message().await
    };
    hlr.send(&error).await;
    assert_eq!(refused.await, Delivery::Failed);

    let lost = rig.push(DRIVER, 2);
    hlr.message().await;
    drop(hlr);
    assert_eq!(lost.await, Delivery::Failed);
}

#[tokio::test]
async fn the_client_comes_back_after_every_loss() {
    let rig = Rig::new(|_| {}).await;
    for _ in 0..3 {
        drop(soon(rig.listener.accept()).await);
        let mut hlr = rig.accept().await;
        assert_eq!(
            hlr.ask(&request(DRIVER_IMSI, 1, "who")).await,
            "03 31840000001"
        );
        drop(hlr);
        soon(rig.hlr.attached().wait_for(|&it| !it)).await.unwrap();
    }
}

#[tokio::test]
async fn pings_go_on_and_a_silent_hlr_is_left() {
    let rig = Rig::new(|options| {
        options.keep_alive = Duration::from_millis(1);
        options.timeout = Duration::from_secs(3);
    });
    let rig = rig.await;
    let mut silent = rig.greet().await;
    silent.write(Frame::Pong).await;
    let mut pings = 0;
    while let Some(frame) = silent.read().await {
        pings += usize::from(frame == Frame::Ping);
    }
    assert_eq!(pings, 1);
    rig.greet().await;
}

#[tokio::test]
async fn only_its_own_checks_of_every_procedure_prove_the_route() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.greet().await;
    hlr.write(Frame::Pong).await;
    let own = checks(&mut hlr).await;
    let foreign = Message {
        session: own[2].session + 1,
        ..own[2].clone()
    };
    for check in [&own[0], &own[1], &own[1], &foreign] {
        hlr.send(check).await;
    }
    // The pong follows the checks, none of which is answered.
    hlr.write(Frame::Ping).await;
    assert_eq!(hlr.read().await, Some(Frame::Pong));
    assert!(*rig.hlr.attached().borrow() && !*rig.hlr.routed().borrow());
    hlr.send(&own[2]).await;
    rig.until_routed(true).await;
    drop(hlr);
    rig.until_routed(false).await;
}

#[tokio::test]
async fn a_route_that_is_lost_is_noticed_and_claimed_again() {
    let rig = Rig::new(|options| {
        options.keep_alive = Duration::from_millis(500);
        options.timeout = Duration::from_secs(3);
    });
    let rig = rig.await;
    let mut hlr = rig.accept().await;
    for refusal in [Some(ErrorCode(34)), None] {
        let lose = async {
            loop {
                let check = hlr.message().await;
                if let Some(code) = refusal {
                    hlr.send(&check.end(&Component::Error { id: 1, code }))
                        .await;
                }
                if !*rig.hlr.routed().borrow() {
                    break;
                }
            }
        };
        soon(lose).await;
        let mut claimed = false;
        while !*rig.hlr.routed().borrow() {
            match hlr.read().await.unwrap() {
                Frame::IdentityResponse(_) => claimed = true,
                Frame::Ping => hlr.write(Frame::Pong).await,
                check if claimed && matches!(&check, Frame::Gsup(it) if it[0] == 0x20) => {
                    hlr.write(check).await;
                }
                _ => {}
            }
        }
    }
    assert!(*rig.hlr.attached().borrow());
}

#[tokio::test]
async fn an_answer_has_the_message_class_of_its_request() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    for class in [None, Some(1), Some(3)] {
        let ask = request(DRIVER_IMSI, 1, "who");
        hlr.send(&Message { class, ..ask }).await;
        assert_eq!(hlr.message().await.class, class);
    }
}

#[tokio::test]
async fn queues_are_bounded() {
    let rig = Rig::new(|options| options.queue = 2).await;
    let mut hlr = rig.accept().await;
    for session in [1, 2] {
        hlr.send(&request(DRIVER_IMSI, session, "slow")).await;
    }
    assert_eq!(hlr.ask(&request(DRIVER_IMSI, 3, "who")).await, "99");
    let [_first, _second, third] = [1, 2, 3].map(|sector| rig.push(DRIVER, sector));
    assert_eq!(third.await, Delivery::Failed);
}

#[tokio::test]
async fn stopping_finishes_the_requests_under_way() {
    let rig = Rig::new(|_| {}).await;
    let mut hlr = rig.accept().await;
    hlr.send(&request(DRIVER_IMSI, 1, "slow")).await;
    let ask = request(DRIVER_IMSI, 2, "who");
    hlr.ask(&ask).await;
    rig.stop.send(()).unwrap();
    soon(async { while hlr.ask(&ask).await != "99" {} }).await;
    rig.gate.add_permits(1);
    assert_eq!(
        text(&hlr.message().await, OperationCode::Process),
        "03 31840000001"
    );
    soon(rig.client).await.unwrap();
}

#[test]
fn the_control_port_is_on_the_hlrs_host_unless_another_is_named() {
    for (hlr, control, ports) in [
        (
            "hlr.example",
            None,
            ["hlr.example:4222", "hlr.example:4259"],
        ),
        ("192.0.2.1:5000", None, ["192.0.2.1:5000", "192.0.2.1:4259"]),
        (
            "::1",
            Some("[2001:db8::1]:9"),
            ["[::1]:4222", "[2001:db8::1]:9"],
        ),
    ] {
        let options = Options::new(&parse(hlr), control.map(parse).as_ref());
        assert_eq!([options.gsup, options.control], ports);
    }
    for bad in [
        "",
        ":4222",
        "hlr:",
        "hlr:0",
        "hlr:65536",
        "tcp://hlr",
        "a b",
    ] {
        assert!(bad.parse::<Address>().is_err(), "{bad}");
    }
    assert!("two words".parse::<Name>().is_err());
}
