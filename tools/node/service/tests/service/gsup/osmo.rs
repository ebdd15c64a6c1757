//! Register, pull, push and forced erasure through osmo-hlr, from a scripted MSC.

use std::{
    fs,
    hash::{BuildHasher, RandomState},
    net::{Ipv4Addr, TcpListener},
    path::Path,
    process::{Child, Command, Stdio},
};

use erec::unstable::datafill::Datafill;
use erec_node::{
    Config,
    codec::{
        encode_bcd,
        gsup::{Kind, State},
    },
};
use erec_node_service::{Limits, Options, Service, gsup};
use erec_node_store::Location;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;

const SUPERVISOR_IMSI: &str = "204210000000002";
const SUPERVISOR: &str = "31840000002";

/// GSUP, the terminal and the control port. They cannot be changed, so the address is.
const PORTS: [u16; 3] = [4222, 4258, 4259];

struct OsmoHlr {
    address: Ipv4Addr,
    folder: TempDir,
    process: Option<Child>,
}

impl OsmoHlr {
    fn new() -> Self {
        let random = |_| {
            let [a, b, c, ..] = RandomState::new()
                .hash_one(std::process::id())
                .to_le_bytes();
            Ipv4Addr::new(127, a | 0x80, b, c & 0x7F | 1)
        };
        let is_free = |&address: &Ipv4Addr| {
            PORTS
                .iter()
                .all(|&port| TcpListener::bind((address, port)).is_ok())
        };
        let address = (0..10)
            .map(random)
            .find(is_free)
            .expect("osmo-hlr's ports are taken");
        // The routes are those that the manual gives.
        let manual = include_str!("../../../../../../docs/node/hlr.md");
        let routes = manual
            .split_once("```text\nhlr\n")
            .unwrap()
            .1
            .split_once("```")
            .unwrap()
            .0;
        let config = format!(
            "line vty\n bind {address}\nctrl\n bind {address}\nhlr\n gsup\n  bind ip {address}\n{routes}"
        );
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("hlr.cfg"), config).unwrap();
        Self {
            address,
            folder,
            process: None,
        }
    }

    fn start(&mut self) {
        let mut command = Command::new("osmo-hlr");
        command
            .args(["-c", "hlr.cfg", "-l", "hlr.db"])
            .current_dir(&self.folder);
        self.process = Some(command.stderr(Stdio::null()).spawn().unwrap());
    }

    fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            _ = process.kill();
            _ = process.wait();
        }
    }

    /// Waits for the port to open.
    async fn connect(&mut self, port: u16) -> TcpStream {
        soon(async {
            loop {
                assert_eq!(
                    self.process.as_mut().unwrap().try_wait().unwrap(),
                    None,
                    "osmo-hlr has ended"
                );
                match TcpStream::connect((self.address, port)).await {
                    Ok(stream) => return stream,
                    Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
                }
            }
        })
        .await
    }

    async fn provision(&mut self, imsi: &str, msisdn: &str) {
        let subscriber = format!("subscriber imsi {imsi}");
        let lines = format!("{subscriber} create\r\n{subscriber} update msisdn {msisdn}");
        self.enter(&lines).await;
    }

    async fn configure(&mut self, line: &str) {
        let lines = format!("configure terminal\r\nhlr\r\n{line}\r\nend");
        self.enter(&lines).await;
    }

    async fn enter(&mut self, lines: &str) {
        let mut terminal = self.connect(4258).await;
        let script = format!("enable\r\n{lines}\r\nexit\r\n");
        terminal.write_all(script.as_bytes()).await.unwrap();
        let mut said = Vec::new();
        _ = soon(terminal.read_to_end(&mut said)).await;
    }

    /// An MSC at which the driver has attached.
    async fn msc(&mut self) -> Peer {
        let mut msc = Peer(self.connect(4222).await);
        assert!(matches!(msc.read().await, Some(Frame::IdentityRequest(_))));
        msc.write(Frame::IdentityResponse("MSC-test".into())).await;
        // Update location, circuit switched; then the subscriber's data, its result, and the update's.
        let about_driver = |kind| {
            Frame::Gsup(
                [
                    &[kind, 0x01, 8],
                    &encode_bcd(DRIVER_IMSI)[..],
                    &[0x28, 1, 2],
                ]
                .concat(),
            )
        };
        msc.write(about_driver(0x04)).await;
        assert_eq!(msc.gsup().await[0], 0x10);
        msc.write(about_driver(0x12)).await;
        assert_eq!(msc.gsup().await[0], 0x06);
        msc
    }
}

impl Drop for OsmoHlr {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Receives a notification for the driver, who acknowledges it in vain.
async fn notified(msc: &mut Peer) -> String {
    let notify = msc.message().await;
    assert_eq!(notify.imsi, parse(DRIVER_IMSI));
    let ack = notify.end(&Component::Result {
        id: 1,
        answer: None,
    });
    msc.send(&Message {
        kind: Kind::Request,
        state: State::Continue,
        ..ack
    })
    .await;
    assert_eq!(
        msc.message().await.kind,
        Kind::Error,
        "the HLR now relays acknowledgements"
    );
    text(&notify, OperationCode::Notify)
}

fn start_node(hlr: &OsmoHlr, name: &str) -> Service {
    let folder = hlr.folder.path();
    let datafill = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../gcr-data/o3151");
    let settings = format!("[follow_me]\nsupervisors = [\"{SUPERVISOR}\"]");
    fs::write(folder.join("node.toml"), settings).unwrap();
    let options = Options {
        datafill: datafill.clone(),
        db: Location::Sqlite(folder.join("node.db")),
        listen: parse("127.0.0.1:0"),
        tls: None,
        token_file: None,
        config: Config::load(&folder.join("node.toml")).unwrap(),
        hlr: Some(gsup::Options {
            name: parse(name),
            ..gsup::Options::new(&parse(&hlr.address.to_string()), None)
        }),
        limits: Limits::default(),
    };
    Service::start(Datafill::load(&datafill).unwrap(), options).unwrap()
}

async fn http(node: &Service, request: &str, body: &str) -> Value {
    let token = fs::read_to_string(node.token_file()).unwrap();
    let (token, len) = (token.trim(), body.len());
    let request = format!(
        "{request} HTTP/1.0\r\nAuthorization: Bearer {token}\r\n\
         Content-Type: application/json\r\nContent-Length: {len}\r\n\r\n{body}"
    );
    let (mut stream, mut response) = (
        TcpStream::connect(node.address()).await.unwrap(),
        String::new(),
    );
    stream.write_all(request.as_bytes()).await.unwrap();
    soon(stream.read_to_string(&mut response)).await.unwrap();
    serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
}

/// Waits until what the node says at `path` has `text` in it.
async fn until(node: &Service, path: &str, text: &str) {
    let says = async || http(node, &format!("GET {path}"), "").await.to_string();
    soon(async {
        while !says().await.contains(text) {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    })
    .await;
}

/// Reports the train in `sector`, and sees the push arrive.
async fn push(node: &Service, msc: &mut Peer, sector: u8) {
    let position = json!({"number": TRAIN, "sectors": [sector]}).to_string();
    let reply = http(node, "POST /v1/positions", &position).await;
    assert_eq!(reply["pushed"], json!([DRIVER]));
    assert_eq!(notified(msc).await, format!("##214*EREC{sector}{UPDATE}#"));
    until(
        node,
        &format!("/v1/mobiles/{DRIVER}"),
        "sent_not_confirmable",
    )
    .await;
}

const TRAIN: &str = "03120055501";
/// An update, after its first sector.
const UPDATE: &str = "00000000,HXUX,204,021,S,21600,86400";

async fn script(hlr: &mut OsmoHlr, node: &Service) {
    until(node, "/healthz", r#""hlr":"disconnected""#).await;
    hlr.start();
    hlr.provision(DRIVER_IMSI, DRIVER).await;
    hlr.provision(SUPERVISOR_IMSI, SUPERVISOR).await;
    let mut msc = hlr.msc().await;
    until(node, "/healthz", r#""status":"ok""#).await;

    let register = format!("**214*{TRAIN}***BULK1 07 EREC0001,0001,,,,,,,#");
    assert_eq!(
        msc.ask(&request("204210000000009", 1, &register)).await,
        "11 0 2 0107"
    );
    let answer = msc.ask(&request(DRIVER_IMSI, 2, &register)).await;
    assert_eq!(answer, "11 2 0107 0 EREC204,021,HXUX,S,21600,86400");
    push(node, &mut msc, 7).await;
    let pull = request(DRIVER_IMSI, 3, "**214*03120000001***EREC0001,0001,,,,,,,#");
    assert_eq!(msc.ask(&pull).await, format!("01 EREC7{UPDATE}"));

    hlr.kill();
    until(node, "/healthz", r#""hlr":"disconnected""#).await;
    hlr.start();
    let mut msc = hlr.msc().await;
    until(node, "/healthz", r#""status":"ok""#).await;
    push(node, &mut msc, 8).await;

    let interrogate = request(SUPERVISOR_IMSI, 4, "*#214*03120055507***#");
    let classless = Message {
        class: None,
        session: 6,
        ..interrogate.clone()
    };
    assert_eq!(msc.ask(&classless).await, format!("03 {DRIVER}"));
    assert_eq!(msc.ask(&interrogate).await, format!("03 {DRIVER}"));
    let erase = |msisdn| format!("##214*03120055507*88*{msisdn}*#");
    msc.send(&request(SUPERVISOR_IMSI, 5, &erase(DRIVER))).await;
    // The answer and the notification go to two mobiles, in either order.
    let mut both = [msc.message().await, msc.message().await];
    both.sort_by_key(|message| message.imsi);
    assert_eq!(
        both.each_ref().map(|it| it.imsi),
        [DRIVER_IMSI, SUPERVISOR_IMSI].map(parse)
    );
    assert_eq!(text(&both[0], OperationCode::Notify), erase(SUPERVISOR));
    assert_eq!(text(&both[1], OperationCode::Process), "02");
    assert_eq!(msc.ask(&interrogate).await, "62");
}

#[test]
#[ignore = "needs osmo-hlr"]
fn register_pull_push_and_forced_erasure_pass_through_osmo_hlr_and_its_restart() {
    let mut hlr = OsmoHlr::new();
    let node = start_node(&hlr, "erec");
    tokio::runtime::Runtime::new()
        .unwrap()
        .block_on(script(&mut hlr, &node));
    node.stop().unwrap();
}

const HEALTHY: &str = r#""status":"ok""#;

/// Waits for the link, and finds the node degraded although it has that.
async fn is_unrouted(node: &Service) {
    until(node, "/healthz", r#""hlr":"ok""#).await;
    until(node, "/healthz", r#""hlr_route":"unproven""#).await;
    assert_eq!(http(node, "GET /healthz", "").await["status"], "degraded");
}

#[test]
#[ignore = "needs osmo-hlr"]
fn the_node_gets_its_route_when_an_older_connection_of_its_name_closes() {
    let (mut hlr, runtime) = (OsmoHlr::new(), tokio::runtime::Runtime::new().unwrap());
    hlr.start();
    let (mut msc, mut older) = runtime.block_on(async {
        hlr.provision(DRIVER_IMSI, DRIVER).await;
        let mut older = Peer(hlr.connect(4222).await);
        older.read().await;
        older
            .write(Frame::IdentityResponse("EUSE-erec".into()))
            .await;
        older.write(Frame::Ping).await;
        assert_eq!(older.read().await, Some(Frame::Pong));
        (hlr.msc().await, older)
    });
    let first = start_node(&hlr, "erec");
    runtime.block_on(async {
        // Two rounds of checks go astray.
        for _ in 0..6 {
            older.message().await;
        }
        is_unrouted(&first).await;
        // Notifications need no route.
        let text = format!("**214*{TRAIN}***EREC0001,0001,,,,,,,#");
        let register = json!({"msisdn": DRIVER, "text": text}).to_string();
        http(&first, "POST /v1/ussd", &register).await;
        push(&first, &mut msc, 7).await;
        drop(older);
        until(&first, "/healthz", HEALTHY).await;
    });
    // A rolling restart.
    let interrogate = |session| request(DRIVER_IMSI, session, &format!("*#214*{TRAIN}***#"));
    let held = format!("03 {DRIVER}");
    let second = start_node(&hlr, "erec");
    runtime.block_on(async {
        is_unrouted(&second).await;
        assert_eq!(msc.ask(&interrogate(1)).await, held);
    });
    first.stop().unwrap();
    runtime.block_on(async {
        until(&second, "/healthz", HEALTHY).await;
        assert_eq!(msc.ask(&interrogate(2)).await, held);
    });
    second.stop().unwrap();
}

#[test]
#[ignore = "needs osmo-hlr"]
fn the_node_is_degraded_until_each_prefix_is_routed_to_its_name() {
    let mut hlr = OsmoHlr::new();
    hlr.start();
    let node = start_node(&hlr, "other");
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        hlr.configure("euse other").await;
        for prefix in ["**214*", "##214*", "*#214*"] {
            is_unrouted(&node).await;
            hlr.configure(&format!("no ussd route prefix {prefix}"))
                .await;
            hlr.configure(&format!("ussd route prefix {prefix}031 external other"))
                .await;
        }
        until(&node, "/healthz", HEALTHY).await;
        hlr.configure("no ussd route prefix ##214*031").await;
        is_unrouted(&node).await;
    });
    node.stop().unwrap();
}
