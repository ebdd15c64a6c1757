//! A TCP connection that carries IPA frames.

use std::io::{self, ErrorKind};

use erec_node::codec::ipa::Frame;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

pub struct Link {
    stream: TcpStream,
    /// Never much more than a frame, which has 16 bits of length.
    unread: Vec<u8>,
}

impl Link {
    pub async fn connect(address: &str) -> io::Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let unread = Vec::with_capacity(4096);
        Ok(Self { stream, unread })
    }

    /// The next frame. Nothing is lost if this is cancelled.
    pub async fn read(&mut self) -> io::Result<Frame> {
        loop {
            if let Some(len) = Frame::complete(&self.unread) {
                let frame = Frame::decode(&self.unread[..len]);
                self.unread.drain(..len);
                return frame.map_err(io::Error::other);
            }
            if self.stream.read_buf(&mut self.unread).await? == 0 {
                return Err(io::Error::new(
                    ErrorKind::UnexpectedEof,
                    "it closed the connection",
                ));
            }
        }
    }

    pub async fn write(&mut self, frame: &Frame) -> io::Result<()> {
        self.stream.write_all(&frame.encode()).await
    }
}

/// `work`, or an error once `limit` has passed.
pub async fn within<T>(
    limit: std::time::Duration,
    work: impl Future<Output = io::Result<T>>,
) -> io::Result<T> {
    tokio::time::timeout(limit, work)
        .await
        .unwrap_or_else(|_| Err(silence()))
}

pub fn silence() -> io::Error {
    io::Error::new(ErrorKind::TimedOut, "it does not answer")
}
