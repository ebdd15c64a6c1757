//! An `erec node` that a test has started.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use super::client::{Client, HANG};
use crate::support::Lab;

pub struct Node {
    child: Child,
    pub url: String,
    /// It has the last token in the file.
    pub client: Client,
}

impl Node {
    /// Serves the example, and logs to the file `log`.
    pub fn start(lab: &Lab, flags: &str) -> Self {
        Self::spawn(lab, Self::command(lab, &format!("2>>log {flags}")))
    }

    pub fn command(lab: &Lab, flags: &str) -> Command {
        let line = format!("exec erec node gcr-data/o3151 --listen 127.0.0.1:0 {flags}");
        lab.command(&line)
    }

    pub fn spawn(lab: &Lab, mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let [url, token_file] = ["listening on ", "token in "].map(|start| {
            let line = (lines.next()).unwrap_or_else(|| panic!("{}", lab.read("log")));
            line.unwrap().strip_prefix(start).unwrap().to_owned()
        });
        let token = std::fs::read(lab.path(&token_file)).unwrap();
        let token = erec::unstable::text::decode_text(token).unwrap();
        let client = Client {
            address: url.split_once("://").unwrap().1.parse().unwrap(),
            token: token.split_whitespace().last().unwrap().into(),
        };
        Self { child, url, client }
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        let status = Command::new("sh").args(["-c", &kill]).status();
        assert!(status.unwrap().success());
    }

    pub fn exit_status(mut self) -> Option<i32> {
        eventually(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

/// kill -9.
impl Drop for Node {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < HANG, "it never came to hold");
        thread::sleep(Duration::from_millis(20));
    }
}
