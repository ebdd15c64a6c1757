//! A plain HTTP/1.1 client that can also misbehave. The tests of `erec node` use it too.

use std::{
    io::{self, BufRead, BufReader, ErrorKind, Read, Write},
    net::{SocketAddr, TcpStream},
    time::Duration,
};

use serde_json::{Value, json};

/// Only turns a hang into a failure.
pub const HANG: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub text: String,
}

impl Response {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{self:?}");
        assert!(self.head.contains("type: application/json"), "{self:?}");
        serde_json::from_str(&self.text).unwrap()
    }
}

pub struct Connection<S = TcpStream>(pub BufReader<S>);

impl<S: Read + Write> Connection<S> {
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.0.get_mut().write_all(bytes.as_ref())
    }

    pub fn receive(&mut self) -> io::Result<Response> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if self.0.read_line(&mut head)? == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        let head = head.to_lowercase();
        let length = (head.lines()).find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        self.0.read_exact(&mut body)?;
        Ok(Response {
            status: head[9..12].parse().unwrap(),
            head,
            text: String::from_utf8(body).unwrap(),
        })
    }
}

#[derive(Clone)]
pub struct Client {
    pub address: SocketAddr,
    pub token: String,
}

impl Client {
    pub fn connect(&self) -> Connection {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(HANG)).unwrap();
        Connection(BufReader::new(stream))
    }

    /// A request's head without its closing blank line. `line` is a method and a path.
    pub fn head(&self, line: &str) -> String {
        let token = &self.token;
        format!("{line} HTTP/1.1\r\nHost: node\r\nAuthorization: Bearer {token}\r\n")
    }

    pub fn request(&self, line: &str, body: &str) -> String {
        let (head, length) = (self.head(line), body.len());
        format!("{head}Content-Length: {length}\r\n\r\n{body}")
    }

    pub fn raw(&self, request: impl AsRef<[u8]>) -> Response {
        let mut connection = self.connect();
        connection.send(request).unwrap();
        connection.receive().unwrap()
    }

    pub fn ask(&self, line: &str, body: &str) -> Response {
        self.raw(self.request(line, body))
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.ask(&format!("GET {path}"), "").json(200)
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Value {
        (self.ask(&format!("POST {path}"), &body.to_string())).json(200)
    }

    #[track_caller]
    pub fn ussd(&self, msisdn: &str, text: &str) -> String {
        let answer = self.post("/v1/ussd", json!({"msisdn": msisdn, "text": text}));
        answer["text"].as_str().unwrap().into()
    }

    /// The notifications that are due, or the first to be within `wait_s`.
    pub fn fetch(&self, wait_s: u32) -> Vec<Value> {
        let body = self.post("/v1/notifications/fetch", json!({"wait_s": wait_s}));
        body["notifications"].as_array().unwrap().clone()
    }

    pub fn report(&self, notification: &Value, outcome: &str) {
        let path = format!("/v1/notifications/{}/outcome", notification["id"]);
        self.post(&path, json!({"outcome": outcome}));
    }

    /// Every record of a paged list.
    pub fn list(&self, name: &str, limit: usize) -> Vec<Value> {
        let (mut all, mut after) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("/v1/{name}?limit={limit}{after}"));
            let records = page[name].as_array().unwrap();
            assert!(records.len() <= limit);
            all.extend(records.clone());
            if page["next"].is_null() {
                return all;
            }
            after = format!("&after={}", page["next"]).replace('"', "");
        }
    }

    pub fn metric(&self, name: &str) -> Option<u64> {
        let text = self.ask("GET /metrics", "").text;
        let start = format!("erec_node_{name} ");
        (text.lines()).find_map(|line| line.strip_prefix(&start)?.parse().ok())
    }
}
