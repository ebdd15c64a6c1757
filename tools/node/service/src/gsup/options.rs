//! Where the HLR is, and how long to wait for it.

use std::{
    fmt,
    net::{IpAddr, SocketAddr},
    str::FromStr,
    time::Duration,
};

const GSUP_PORT: u16 = 4222;
const CONTROL_PORT: u16 = 4259;

/// A host name or an IP address, with or without a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    host: String,
    port: Option<u16>,
}

impl Address {
    fn with_default(&self, port: u16) -> String {
        let (host, port) = (&self.host, self.port.unwrap_or(port));
        match host.contains(':') {
            true => format!("[{host}]:{port}"),
            false => format!("{host}:{port}"),
        }
    }
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "give a host or HOST:PORT, such as 127.0.0.1:4222";
        let (host, port) = if let Ok(socket) = text.parse::<SocketAddr>() {
            (socket.ip().to_string(), Some(socket.port()))
        } else if let Ok(ip) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
            (ip.to_string(), None)
        } else {
            let (host, port) = text
                .split_once(':')
                .map_or((text, None), |(host, port)| (host, Some(port)));
            if !is_word(host, "-._") {
                return Err(FORM);
            }
            (host.into(), port.map(str::parse).transpose().or(Err(FORM))?)
        };
        (port != Some(0)).then_some(Self { host, port }).ok_or(FORM)
    }
}

/// What follows `euse` in the HLR's configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(String);

impl Default for Name {
    fn default() -> Self {
        Self("erec".into())
    }
}

impl FromStr for Name {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let plain = text.len() <= 32 && is_word(text, "-_");
        plain
            .then(|| Self(text.into()))
            .ok_or("a name is 1 to 32 letters, digits, - or _")
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn is_word(text: &str, marks: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}

/// How to attach to an HLR.
#[derive(Clone, Debug)]
pub struct Options {
    /// Its GSUP port, as `HOST:PORT`.
    pub gsup: String,
    /// Its control port, as `HOST:PORT`.
    pub control: String,
    /// The name that it knows the node by.
    pub name: Name,
    /// How long it may take to connect, to read a message or to answer.
    pub timeout: Duration,
    /// From one ping, or one check of the route, to the next. Without the route, checks are ten times as frequent.
    pub keep_alive: Duration,
    /// The first wait before reconnecting. It doubles up to 32 times this.
    pub back_off: Duration,
    /// How many requests may be under way, and how many notifications may wait.
    pub queue: usize,
}

impl Options {
    /// Osmocom's ports unless others are given; the control port on the HLR's host unless another is.
    pub fn new(hlr: &Address, control: Option<&Address>) -> Self {
        let same_host = Address {
            port: None,
            ..hlr.clone()
        };
        Self {
            gsup: hlr.with_default(GSUP_PORT),
            control: control.unwrap_or(&same_host).with_default(CONTROL_PORT),
            name: Name::default(),
            timeout: Duration::from_secs(5),
            keep_alive: Duration::from_secs(10),
            back_off: Duration::from_millis(125),
            queue: 1024,
        }
    }
}
