//! Connections: how many, how slow, and how they end.

use std::{
    collections::BTreeMap,
    io::Write,
    iter,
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

use super::{problem::Problem, socket::Socket};
use crate::{Handle, Limits, handle::lock, log};

const MAX_HEADER_BYTES: usize = 16 << 10;
const AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

/// The connections that have not shown the token, oldest first. They make room for
/// new ones, so that nobody without the token can use up the node's connections.
#[derive(Clone, Default)]
struct Strangers(Arc<Mutex<BTreeMap<u64, AbortHandle>>>);

impl Strangers {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<u64, AbortHandle>> {
        lock(&self.0)
    }

    fn evict_oldest(&self) -> bool {
        let mut strangers = self.lock();
        // A task that panicked is still listed, and ending it would make no room.
        let oldest = iter::from_fn(|| strangers.pop_first()).find(|(_, task)| !task.is_finished());
        oldest.map(|(_, task)| task.abort()).is_some()
    }
}

/// The connection on which a request came.
#[derive(Clone)]
pub(super) struct Peer {
    strangers: Strangers,
    serial: u64,
}

impl Peer {
    /// Exempts it from eviction.
    pub(super) fn keep(&self) {
        self.strangers.lock().remove(&self.serial);
    }
}

/// Serves until the node stops, and then until the requests under way are answered.
pub(super) async fn serve(listener: TcpListener, router: Router, limits: Limits, node: Handle) {
    let metrics = node.metrics();
    let strangers = Strangers::default();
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
                strangers.evict_oldest();
                sleep(AFTER_FAILED_ACCEPT).await;
                continue;
            }
        };
        if connections.len() >= limits.connections {
            metrics.connections_shed.inc();
            if !strangers.evict_oldest() {
                turn_away(stream, limits.connections);
                continue;
            }
            connections.join_next().await;
        }
        let peer = Peer {
            strangers: strangers.clone(),
            serial,
        };
        let task = converse(stream, router.clone(), peer, limits, node.clone());
        // Locked first, so that the task cannot leave the list before it is on it.
        strangers.lock().insert(serial, connections.spawn(task));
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

async fn converse(stream: TcpStream, router: Router, peer: Peer, limits: Limits, node: Handle) {
    let mut socket = Socket::new(stream, limits.patience);
    let router = TowerToHyperService::new(router);
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(peer.clone());
        router.call(request)
    });
    let ended = {
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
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
    peer.keep();
}
