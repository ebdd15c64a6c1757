//! Connections: how many, how slow, and how they end.

use std::{
    collections::BTreeMap,
    io::Write,
    pin::pin,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

use axum::{Router, http::Request};
use hyper::{
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    task::{AbortHandle, JoinSet},
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;

use super::{
    problem::Problem,
    socket::Socket,
    stream::{Opened, Stream},
};
use crate::{Handle, Limits, access::Access, lock::lock, log};

const MAX_HEADER_BYTES: usize = 16 << 10;
const AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

struct Seat {
    task: AbortHandle,
    /// Whether its latest request has shown a token.
    known: bool,
}

/// The connections, oldest first. Those that have shown no token make room for new
/// ones, so that nobody without a token can use up the node's connections.
#[derive(Clone, Default)]
struct Seats(Arc<Mutex<BTreeMap<u64, Seat>>>);

impl Seats {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<u64, Seat>> {
        lock(&self.0)
    }

    fn evict_oldest_stranger(&self) -> bool {
        let mut seats = self.lock();
        // A task that panicked is still listed, and ending it would make no room.
        seats.retain(|_, seat| !seat.task.is_finished());
        let oldest = seats.extract_if(.., |_, seat| !seat.known).next();
        oldest.map(|(_, seat)| seat.task.abort()).is_some()
    }
}

/// The connection on which a request came.
#[derive(Clone)]
pub(super) struct Peer {
    seats: Seats,
    serial: u64,
    pub(super) stream: Stream,
}

impl Peer {
    /// A connection that is known is exempt from eviction.
    pub(super) fn set_known(&self, known: bool) {
        if let Some(seat) = self.seats.lock().get_mut(&self.serial) {
            seat.known = known;
        }
    }
}

/// Serves until the node stops, and then until the requests under way are answered.
pub(super) async fn serve(
    listener: TcpListener,
    router: Router,
    access: &Access,
    limits: Limits,
    node: Handle,
) {
    let metrics = node.metrics();
    let seats = Seats::default();
    let mut connections = JoinSet::new();
    for serial in 0.. {
        metrics.connections.set(connections.len() as i64);
        let accepted = tokio::select! {
            biased;
            () = node.stopping() => break,
            Some(_) = connections.join_next() => continue,
            accepted = listener.accept() => accepted,
        };
        let stream = match accepted {
            Ok((stream, _)) => stream,
            Err(why) => {
                log::error(format_args!("cannot accept a connection: {why}"));
                seats.evict_oldest_stranger();
                sleep(AFTER_FAILED_ACCEPT).await;
                continue;
            }
        };
        let tls = access.acceptor();
        if connections.len() >= limits.connections {
            metrics.connections_shed.inc();
            if !seats.evict_oldest_stranger() {
                // Over TLS an answer would take a handshake, for which there is no room.
                if tls.is_none() {
                    turn_away(stream, limits.connections);
                }
                continue;
            }
            connections.join_next().await;
        }
        let (all, router, node) = (seats.clone(), router.clone(), node.clone());
        let task = async move {
            if let Some(stream) = greet(stream, tls, limits, &node).await {
                let seats = all.clone();
                let peer = Peer {
                    seats,
                    serial,
                    stream,
                };
                converse(peer, router, limits, node).await;
            }
            all.lock().remove(&serial);
        };
        // Locked first, so that the task cannot leave the list before it is on it.
        let mut seats = seats.lock();
        let task = connections.spawn(task);
        seats.insert(serial, Seat { task, known: false });
    }
    drop(listener);
    let drained = async { while connections.join_next().await.is_some() {} };
    if timeout(limits.drain, drained).await.is_err() {
        let left = connections.len();
        log::warning(format_args!("closing unfinished connections: {left}"));
    }
    connections.shutdown().await;
}

/// Takes no task and no waiting: a new socket has room for the answer.
fn turn_away(stream: TcpStream, limit: usize) {
    let message = format_args!("the node has {limit} connections, which is its limit");
    let response = Problem::unavailable("busy", message).last_words();
    _ = (stream.into_std()).and_then(|mut stream| stream.write_all(response.as_bytes()));
}

/// The stream, once it is ready for a request.
async fn greet(
    tcp: TcpStream,
    tls: Option<TlsAcceptor>,
    limits: Limits,
    node: &Handle,
) -> Option<Stream> {
    let opened = tokio::select! {
        biased;
        opened = timeout(limits.patience, Stream::open(tcp, tls)) => opened.ok()?.ok()?,
        () = node.stopping() => return None,
    };
    match opened {
        Opened::Ready(stream) => Some(stream),
        Opened::WithoutTls(stream) => {
            let problem = Problem::invalid("this port serves HTTPS; use https://");
            let socket = Socket::new(stream, limits.patience);
            socket.close(Some(problem)).await;
            None
        }
    }
}

async fn converse(peer: Peer, router: Router, limits: Limits, node: Handle) {
    let mut socket = Socket::new(peer.stream.clone(), limits.patience);
    let router = TowerToHyperService::new(router);
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(peer.clone());
        router.call(request)
    });
    let ended = {
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            // A client that has sent all that it will is still due its answer.
            .half_close(true)
            .header_read_timeout(limits.patience)
            .max_header_size(MAX_HEADER_BYTES)
            .max_buf_size(4 * MAX_HEADER_BYTES)
            .serve_connection(TokioIo::new(&mut socket), service);
        let mut connection = pin!(connection);
        tokio::select! {
            biased;
            ended = connection.as_mut() => ended,
            () = node.stopping() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    let problem = socket.withheld.zip(ended.err()).map(|(status, why)| {
        let code = if why.is_parse_too_large() {
            "too-large"
        } else {
            "invalid"
        };
        Problem::new(status, code, format_args!("cannot read the request: {why}"))
    });
    socket.close(problem).await;
}
