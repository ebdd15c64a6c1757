//! What outlives kill -9, and what two nodes make of one database.

use std::{
    collections::HashSet,
    sync::{Barrier, mpsc},
    thread,
};

use erec_node_store::testing::Cluster;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{DRIVER, Node, REGISTER, client::HANG, eventually};
use crate::support::Lab;

fn train(n: u32) -> String {
    format!("0312{n:05}01")
}

fn register(n: u32) -> String {
    REGISTER.replace("03120055501", &train(n))
}

/// Eight clients register until the node is killed under them. Gives what was acknowledged.
fn load_and_kill(node: Node, round: u32) -> Vec<u32> {
    let (acknowledge, acknowledged) = mpsc::channel();
    for client_number in 0..8 {
        let (client, acknowledge) = (node.client.clone(), acknowledge.clone());
        let mut connection = client.connect();
        thread::spawn(move || {
            for n in (round * 1_000_000 + client_number..).step_by(8) {
                let body = json!({"msisdn": format!("31{n}"), "text": register(n)});
                let sent = connection.send(client.request("POST /v1/ussd", &body.to_string()));
                let Ok(answer) = sent.and_then(|()| connection.receive()) else {
                    return;
                };
                acknowledge.send((n, answer)).unwrap();
            }
        });
    }
    drop(acknowledge);
    let next = |_| acknowledged.recv_timeout(HANG).unwrap();
    let before: Vec<_> = (0..150).map(next).collect();
    drop(node);
    let all = before.into_iter().chain(acknowledged);
    all.inspect(|(_, answer)| assert!(answer.text.contains("\"01 EREC"), "{answer:?}"))
        .map(|(n, _)| n)
        .collect()
}

fn acknowledged_registrations_survive(db: &str) {
    let lab = Lab::new();
    let start = || Node::start(&lab, &format!("--db {db}"));
    let rounds = (1..=3).flat_map(|round| load_and_kill(start(), round));
    let acknowledged: Vec<_> = rounds.collect();
    let node = start();
    let [numbers, mobiles] = ["numbers", "mobiles"].map(|name| {
        let pair = |it: &Value| [&it["number"], &it["msisdn"]].map(Value::clone);
        HashSet::<_>::from_iter(node.client.list(name, 1000).iter().map(pair))
    });
    assert_eq!(numbers, mobiles, "a registration is half there");
    for n in acknowledged {
        let pair = [train(n), format!("31{n}")].map(Value::from);
        assert!(numbers.contains(&pair), "{pair:?} is lost");
    }
}

fn timers_and_notifications_resume(db: &str) {
    let lab = Lab::new();
    let start = |erec: &str| {
        let settings = format!("[follow_me]\nsupervisors = ['319']\n[erec]\n{erec}");
        lab.write("node.toml", settings);
        Node::start(&lab, &format!("--db {db} --config node.toml"))
    };
    let node = start("push_timeout_s = 1");
    node.client.ussd(DRIVER, REGISTER);
    (node.client).post("/v1/positions", json!({"msisdn": DRIVER, "sectors": [7]}));
    let push = node.client.fetch(0).remove(0);
    node.client.ussd("312", &format!("**214*{}***#", train(2)));
    let force = format!("##214*{}*88*312*#", train(2));
    assert_eq!(node.client.ussd("319", &force), "02");
    let registered = node.client.list("mobiles", 10);
    drop(node);

    let node = start("tsr_s = 1");
    node.client.ussd("313", &register(3));
    drop(node);

    let node = start("");
    let mut sent = Vec::new();
    while sent.len() < 2 {
        let due = node.client.fetch(25);
        assert!(!due.is_empty(), "only {sent:?}");
        sent.extend(due);
    }
    sent.sort_by_key(|it| it["id"].as_u64());
    assert_eq!(sent[0]["text"], push["text"]);
    assert_eq!(sent[0]["attempt"], 2);
    assert_eq!(sent[1]["text"], force.replace("*312*", "*319*"));
    assert_eq!(sent[1]["attempt"], 1);
    eventually(|| node.client.metric("records{kind=\"mobiles\"}") == Some(1));
    assert_eq!(node.client.list("mobiles", 10), registered);
    sent.iter()
        .for_each(|it| node.client.report(it, "acknowledged"));
    assert!(node.client.list("notifications", 10).is_empty());
}

fn two_nodes_give_a_number_one_holder(db: &str) {
    let lab = Lab::new();
    // They also race to make the tables and the token.
    let nodes = thread::scope(|scope| {
        let starting = [(); 2].map(|()| scope.spawn(|| Node::start(&lab, &format!("--db {db}"))));
        starting.map(|node| node.join().unwrap())
    });
    assert_eq!(nodes[0].client.token, nodes[1].client.token);
    for n in 1..=25 {
        let (together, nodes) = (&Barrier::new(4), &nodes);
        let mut answers = thread::scope(|scope| {
            let race = |rival: usize| {
                scope.spawn(move || {
                    let msisdn = format!("31{n}{rival}");
                    together.wait();
                    (nodes[rival % 2].client.ussd(&msisdn, &register(n)), msisdn)
                })
            };
            [0, 1, 2, 3].map(race).map(|rival| rival.join().unwrap())
        });
        answers.sort();
        let codes = answers.each_ref().map(|(text, _)| &text[..2]);
        assert_eq!(codes, ["01", "61", "61", "61"]);
        for node in nodes {
            let held = node.client.get(&format!("/v1/numbers/{}", train(n)));
            assert_eq!(held["msisdn"], answers[0].1);
        }
    }
}

fn with_postgres(test: impl FnOnce(&Cluster, &str)) {
    let folder = TempDir::new().unwrap();
    let cluster = Cluster::start(folder.path());
    test(&cluster, &cluster.database("node"));
}

macro_rules! on_both_stores {
    ($($test:ident),+) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test("n.db");
            }

            #[test]
            #[ignore = "needs postgresql"]
            fn postgresql() {
                super::with_postgres(|_, url| super::$test(url));
            }
        }
    )+};
}

on_both_stores!(
    acknowledged_registrations_survive,
    timers_and_notifications_resume,
    two_nodes_give_a_number_one_holder
);

#[test]
#[ignore = "needs postgresql"]
fn a_lost_database_is_reported_and_found_again() {
    with_postgres(|cluster, url| {
        let lab = Lab::new();
        let Node { client, .. } = &Node::start(&lab, &format!("--db {url}"));
        client.ussd(DRIVER, REGISTER);
        cluster.crash();
        let body = json!({"msisdn": DRIVER, "hex": "00030d2c01000a0000000500012027990500"});
        let refused = client.ask("POST /v1/confirmations", &body.to_string());
        assert_eq!(refused.json(503)["answer"], "nack_1");
        assert_eq!(
            client.ask("GET /healthz", "").json(503)["status"],
            "failing"
        );
        eventually(|| lab.read("log").contains("the store is failing"));
        cluster.resume();
        eventually(|| client.ask("GET /healthz", "").status == 200);
        assert_eq!(client.get("/v1/numbers/20055501")["msisdn"], DRIVER);
        assert!(!lab.read("log").contains(Cluster::PASSWORD));
    });
}

#[test]
#[ignore = "needs postgresql"]
fn a_demand_for_tls_in_the_environment_is_never_met_in_clear() {
    with_postgres(|_, url| {
        let start = format!("PGSSLMODE=require erec node gcr-data/o3151 --listen 0 --db {url}");
        Lab::new().sh(&start).fails("server does not support TLS");
    });
}

#[test]
fn health_fails_once_the_database_file_is_deleted() {
    let lab = Lab::new();
    let Node { client, .. } = &Node::start(&lab, "--db n.db");
    client.ussd(DRIVER, REGISTER);
    std::fs::remove_file(lab.path("n.db")).unwrap();
    eventually(|| client.ask("GET /healthz", "").status == 503);
    let body = json!({"msisdn": "312", "text": register(2)}).to_string();
    assert_eq!(client.ask("POST /v1/ussd", &body).status, 503);
    eventually(|| lab.read("log").contains("n.db has been deleted"));
}
