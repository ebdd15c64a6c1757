//! A client's bytes, in clear or through TLS.

use std::{
    future::poll_fn,
    io::{self, ErrorKind},
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll, ready},
};

use tokio::{
    io::{AsyncBufRead, AsyncRead, AsyncWrite, BufReader, ReadBuf},
    net::TcpStream,
};
use tokio_rustls::TlsAcceptor;

use crate::lock::lock;

/// The first byte of every TLS connection (RFC 8446 §5.1).
const HANDSHAKE: u8 = 22;

trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}

/// Clones are the same stream, and are for the connection's own task alone.
#[derive(Clone)]
pub(super) struct Stream(Arc<Mutex<BufReader<Box<dyn Duplex>>>>);

/// How a connection has begun.
pub(super) enum Opened {
    Ready(Stream),
    /// In clear, where TLS is served.
    WithoutTls(Stream),
}

impl Stream {
    fn new(stream: impl Duplex + 'static) -> Self {
        // One byte of look-ahead is all that `ended` needs. Larger reads pass it by.
        let stream: Box<dyn Duplex> = Box::new(stream);
        Self(Arc::new(Mutex::new(BufReader::with_capacity(1, stream))))
    }

    /// Waits for the handshake, if there is to be one.
    pub(super) async fn open(tcp: TcpStream, tls: Option<TlsAcceptor>) -> io::Result<Opened> {
        _ = tcp.set_nodelay(true);
        let Some(tls) = tls else {
            return Ok(Opened::Ready(Self::new(tcp)));
        };
        let mut first = [HANDSHAKE];
        tcp.peek(&mut first).await?;
        Ok(match first {
            [HANDSHAKE] => Opened::Ready(Self::new(tls.accept(tcp).await?)),
            _ => Opened::WithoutTls(Self::new(tcp)),
        })
    }

    /// Ends when the client will send no more. It may have gone, or may have closed only
    /// its own half and still be reading: TCP does not tell which. Takes no byte away.
    pub(super) async fn ended(&self) {
        poll_fn(|context| {
            let mut stream = lock(&self.0);
            match ready!(Pin::new(&mut *stream).poll_fill_buf(context)) {
                Ok([]) | Err(_) => Poll::Ready(()),
                // Its next request.
                Ok(_) => Poll::Pending,
            }
        })
        .await;
    }
}

impl AsyncRead for Stream {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        match ready!(Pin::new(&mut *lock(&self.0)).poll_read(context, buffer)) {
            // TLS without its closure alert. HTTP knows if a request is whole (RFC 9112 §9.8).
            Err(why) if why.kind() == ErrorKind::UnexpectedEof => Poll::Ready(Ok(())),
            read => Poll::Ready(read),
        }
    }
}

impl AsyncWrite for Stream {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut *lock(&self.0)).poll_write(context, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *lock(&self.0)).poll_flush(context)
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *lock(&self.0)).poll_shutdown(context)
    }
}
