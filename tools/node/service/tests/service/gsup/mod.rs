//! The node behind an HLR: a mock, and osmo-hlr.

mod mock;
mod osmo;

use std::{fmt::Debug, str::FromStr, time::Duration};

use erec_node::codec::{Component, OperationCode, Ussd, gsup::Message, ipa::Frame};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

const DRIVER_IMSI: &str = "204210000000001";
const DRIVER: &str = "31840000001";

#[track_caller]
fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().expect(text)
}

async fn soon<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, work)
        .await
        .expect("it hangs")
}

/// The scripted end of a connection.
struct Peer(TcpStream);

impl Peer {
    /// None once the other end has gone.
    async fn read(&mut self) -> Option<Frame> {
        let mut bytes = vec![0; 3];
        soon(self.0.read_exact(&mut bytes)).await.ok()?;
        bytes.resize(3 + usize::from(u16::from_be_bytes([bytes[0], bytes[1]])), 0);
        soon(self.0.read_exact(&mut bytes[3..])).await.ok()?;
        Some(Frame::decode(&bytes).unwrap())
    }

    async fn write(&mut self, frame: Frame) {
        self.0.write_all(&frame.encode()).await.unwrap();
    }

    /// The next GSUP message. Pings on the way are answered.
    async fn gsup(&mut self) -> Vec<u8> {
        loop {
            match self.read().await.expect("the connection is closed") {
                Frame::Gsup(octets) => return octets,
                Frame::Ping => self.write(Frame::Pong).await,
                _ => {}
            }
        }
    }

    async fn message(&mut self) -> Message {
        Message::decode(&self.gsup().await).unwrap()
    }

    async fn send(&mut self, message: &Message) {
        self.write(Frame::Gsup(message.encode())).await;
    }

    /// Opens a session, and gives the text that ends it.
    async fn ask(&mut self, request: &Message) -> String {
        self.send(request).await;
        let answer = self.message().await;
        let result = Component::decode(&answer.component).unwrap();
        assert_eq!(answer, request.end(&result));
        assert!(matches!(result, Component::Result { .. }), "{result:?}");
        text(&answer, OperationCode::Process)
    }
}

fn request(imsi: &str, session: u32, text: &str) -> Message {
    let (operation, ussd) = (OperationCode::Process, Ussd::new(text).unwrap());
    Message::begin(
        parse(imsi),
        session,
        &Component::Invoke {
            id: 7,
            operation,
            ussd,
        },
    )
}

/// The string in `message`, which must belong to `operation`.
#[track_caller]
fn text(message: &Message, operation: OperationCode) -> String {
    let component = Component::decode(&message.component).unwrap();
    let (actual, ussd) = component.ussd().unwrap();
    assert_eq!(actual, operation);
    ussd.text().unwrap()
}
