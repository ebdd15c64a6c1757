//! A client's socket as hyper sees it.

use std::{
    io::{self, ErrorKind},
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use axum::http::StatusCode;
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf},
    time::{Sleep, sleep, timeout},
};

use super::{problem::Problem, stream::Stream};

/// How long a closing connection waits for more of a request that it has refused.
const QUIET: Duration = Duration::from_millis(250);
const LINGER: Duration = Duration::from_secs(3);

pub(super) struct Socket {
    stream: Stream,
    patience: Duration,
    /// Runs from when the client first holds up a response until that has gone.
    stalled: Option<Pin<Box<Sleep>>>,
    /// hyper answers what is not HTTP by itself, with no body. That answer is held
    /// back, so that one which names the cause can take its place.
    pub(super) withheld: Option<StatusCode>,
}

impl Socket {
    pub(super) fn new(stream: Stream, patience: Duration) -> Self {
        Self {
            stream,
            patience,
            stalled: None,
            withheld: None,
        }
    }

    /// Fails once the client has held up a response for too long.
    fn stall<T>(&mut self, context: &mut Context<'_>) -> Poll<io::Result<T>> {
        let patience = self.patience;
        let stalled = (self.stalled).get_or_insert_with(|| Box::pin(sleep(patience)));
        ready!(stalled.as_mut().poll(context));
        Poll::Ready(Err(ErrorKind::TimedOut.into()))
    }

    /// Closing with unread input would reset the connection, and a client that is
    /// still sending would lose the answer (RFC 9112 §9.6).
    pub(super) async fn close(mut self, problem: Option<Problem>) {
        let closing = async {
            if let Some(problem) = problem {
                let response = problem.last_words();
                self.stream.write_all(response.as_bytes()).await?;
            }
            self.stream.shutdown().await?;
            let mut unread = vec![0; 16 << 10];
            while timeout(QUIET, self.stream.read(&mut unread)).await?? > 0 {}
            io::Result::Ok(())
        };
        _ = timeout(LINGER, closing).await;
    }
}

/// The status of a 4xx response that has no body. The API makes no such response.
fn bare_refusal(bytes: &[u8]) -> Option<StatusCode> {
    let status = bytes.strip_prefix(b"HTTP/1.1 ")?.get(..3)?;
    let status = StatusCode::from_bytes(status).ok()?;
    let is_bare = || str::from_utf8(bytes).is_ok_and(|text| text.contains("content-length: 0\r\n"));
    (status.is_client_error() && is_bare()).then_some(status)
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Some(status) = bare_refusal(bytes) {
            self.withheld = Some(status);
            return Poll::Ready(Ok(bytes.len()));
        }
        match Pin::new(&mut self.stream).poll_write(context, bytes) {
            Poll::Pending => self.stall(context),
            written => written,
        }
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flushed = Pin::new(&mut self.stream).poll_flush(context);
        if flushed.is_pending() {
            return self.stall(context);
        }
        self.stalled = None;
        flushed
    }

    /// Left to [`Socket::close`].
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
