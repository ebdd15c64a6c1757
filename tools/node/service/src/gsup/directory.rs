//! IMSI to MSISDN and back, through the HLR's control port: GSUP names a subscriber by IMSI alone.
//!
//! Nothing is cached, so a number that moves to another SIM is never taken for the old one's.

use std::{io, time::Duration};

use erec::{Imsi, unstable::text::quoted};
use erec_node::codec::{Msisdn, ipa::Frame};
use tokio::sync::Mutex;

use super::link::{Link, within};

/// What the HLR knows of a subscriber.
pub struct Subscriber {
    pub imsi: Imsi,
    pub msisdn: Option<Msisdn>,
    /// Whether some MSC serves it. If none does, the HLR drops a notification in silence.
    pub attached: bool,
}

pub struct Directory {
    address: String,
    timeout: Duration,
    /// One question at a time: the HLR has one thread.
    idle: Mutex<Option<Link>>,
}

impl Directory {
    pub fn new(address: &str, timeout: Duration) -> Self {
        Self {
            address: address.into(),
            timeout,
            idle: Mutex::new(None),
        }
    }

    pub async fn by_imsi(&self, imsi: Imsi) -> io::Result<Option<Subscriber>> {
        self.get(&format!("subscriber.by-imsi-{imsi}.info"), subscriber)
            .await
    }

    pub async fn by_msisdn(&self, msisdn: Msisdn) -> io::Result<Option<Subscriber>> {
        self.get(&format!("subscriber.by-msisdn-{msisdn}.info"), subscriber)
            .await
    }

    /// Whether the port answers. It has no ping, and refuses this question without a look at its database.
    pub async fn probe(&self) -> io::Result<()> {
        self.get("ping", |_| Ok(())).await
    }

    async fn get<T>(&self, variable: &str, read: fn(&str) -> io::Result<T>) -> io::Result<T> {
        let question = Frame::Control(format!("GET 1 {variable}"));
        let reply = within(self.timeout, self.ask(&question)).await;
        let named =
            |why| io::Error::other(format!("the HLR's control port at {}: {why}", self.address));
        reply.and_then(|reply| read(&reply)).map_err(named)
    }

    /// A link is put back only after its reply, so a late one never answers another question.
    async fn ask(&self, question: &Frame) -> io::Result<String> {
        let mut idle = self.idle.lock().await;
        // The HLR may have restarted since the link was last used.
        if let Some(mut link) = idle.take()
            && let Ok(reply) = exchange(&mut link, question).await
        {
            *idle = Some(link);
            return Ok(reply);
        }
        let mut link = Link::connect(&self.address).await?;
        let reply = exchange(&mut link, question).await?;
        *idle = Some(link);
        Ok(reply)
    }
}

async fn exchange(link: &mut Link, question: &Frame) -> io::Result<String> {
    link.write(question).await?;
    loop {
        match link.read().await? {
            Frame::Control(text) if !text.starts_with("TRAP ") => return Ok(text),
            _ => {}
        }
    }
}

/// Reads lines of key, tab and value.
fn subscriber(reply: &str) -> io::Result<Option<Subscriber>> {
    // Any other error, such as a locked database, says nothing about the subscriber.
    if reply.starts_with("ERROR 1 No such subscriber") {
        return Ok(None);
    }
    let value = |key: &str| {
        reply
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix('\t'))
    };
    let imsi = value("imsi").and_then(|imsi| imsi.parse().ok());
    Ok(Some(Subscriber {
        imsi: imsi.ok_or_else(|| io::Error::other(format!("it answers {}", quoted(reply))))?,
        msisdn: value("msisdn").and_then(|msisdn| msisdn.parse().ok()),
        attached: value("vlr_number").is_some() && value("ms_purged_cs") != Some("1"),
    }))
}
