//! Starting and stopping.

use std::{
    fmt::Display,
    io,
    net::SocketAddr,
    path::Path,
    sync::{Arc, mpsc},
    thread,
    time::Duration,
};

use erec::{LoadError, unstable::datafill::Datafill};
use erec_node::{Network, Node};
use erec_node_store::{Committer, Store};
use tokio::{
    net::{TcpListener, TcpSocket},
    runtime::Runtime,
    signal::unix::{Signal, SignalKind, signal},
    task::{JoinSet, spawn_blocking},
    time::{sleep, timeout},
};

use crate::{
    Handle, Limits, Options,
    access::{Access, Tls},
    clock::Clock,
    gsup, http, log,
    reload::{self, Reloader},
    takers::Takers,
    upkeep,
};

const BACKLOG: u32 = 1024;
/// How often the datafill and the store's health are looked at.
const LOOK: Duration = Duration::from_millis(500);

/// Why a service did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    /// The datafill lacks what a node needs.
    #[error(transparent)]
    Datafill(#[from] LoadError),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

impl StartError {
    pub(crate) fn new(message: impl Display) -> Self {
        Self::Other(message.to_string())
    }
}

/// SIGTERM, SIGINT and SIGHUP, caught for [`Service::run`].
pub struct Signals {
    terminate: Signal,
    interrupt: Signal,
    hang_up: Signal,
}

/// A node that is serving. Use it outside any async runtime.
pub struct Service {
    node: Handle,
    address: SocketAddr,
    access: Arc<Access>,
    limits: Limits,
    reloader: Reloader,
    /// The ways in. Each ends by itself once the node is stopping.
    tasks: JoinSet<()>,
    runtime: Runtime,
}

impl Service {
    /// Serves `datafill`, which was read from `options.datafill`.
    pub fn start(datafill: Datafill, options: Options) -> Result<Self, StartError> {
        let no_thread = |why| StartError::new(format_args!("cannot start a thread: {why}"));
        let (limits, token_file) = (options.limits, options.token_path());
        let network = Network::of(&datafill)?;
        let runtime = Runtime::new().map_err(no_thread)?;
        // First, so that a second start by mistake touches no file.
        let (listener, address) = runtime.block_on(listen(options.listen)).map_err(|why| {
            StartError::new(format_args!("cannot listen on {}: {why}", options.listen))
        })?;
        let tls = options.tls.map(Tls::open).transpose();
        let tls = tls.map_err(StartError::Other)?;
        let store = Store::open(&options.db)
            .map_err(|why| StartError::new(format_args!("cannot open the database {why}")))?;
        let access = Arc::new(Access::open(token_file, tls).map_err(StartError::Other)?);
        if access.acceptor().is_none() && !address.ip().to_canonical().is_loopback() {
            log::warning(format_args!(
                "{address} is not loopback, and HTTP carries tokens in clear: \
                 give --tls-cert and --tls-key"
            ));
        }

        let takers = Takers::default();
        let clock = Arc::new(Clock::new());
        let for_store = clock.clone();
        let queue = erec_node_store::Options {
            clock: Arc::new(move || for_store.now()),
            queue: limits.queue,
            ..Default::default()
        };
        let logic = Node::new(network, options.config);
        let committer = Committer::start(store, logic, takers.clone(), queue).map_err(no_thread)?;
        let node = Handle::new(committer, takers, clock);
        node.set_health(reload::PART, Ok(()));
        access.report_healthy(&node);
        let reloader = Reloader::start(options.datafill, &datafill.sources, node.clone(), LOOK)
            .map_err(no_thread)?;

        let mut tasks = JoinSet::new();
        let http = http::serve(listener, node.clone(), access.clone(), limits);
        tasks.spawn_on(http, runtime.handle());
        tasks.spawn_on(upkeep::run(node.clone()), runtime.handle());
        if let Some(hlr) = options.hlr {
            tasks.spawn_on(gsup::serve(hlr, node.clone()), runtime.handle());
        }
        Ok(Self {
            node,
            address,
            access,
            limits,
            reloader,
            tasks,
            runtime,
        })
    }

    /// The address that it has bound.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// That address with its scheme, `http` or `https`.
    pub fn url(&self) -> String {
        let scheme = self.access.acceptor().map_or("http", |_| "https");
        format!("{scheme}://{}", self.address)
    }

    /// Where the tokens are.
    pub fn token_file(&self) -> &Path {
        &self.access.token_file
    }

    /// Takes over the process's signals.
    pub fn catch_signals(&self) -> io::Result<Signals> {
        let _inside = self.runtime.enter();
        Ok(Signals {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
            hang_up: signal(SignalKind::hangup())?,
        })
    }

    /// Serves until SIGTERM or SIGINT, and then [stops](Self::stop). If a part of the
    /// node dies, so does the rest, for a supervisor to start it again.
    pub fn run(mut self, mut signals: Signals) -> io::Result<()> {
        let ended = self.runtime.block_on(async {
            let mut store_error = None;
            loop {
                tokio::select! {
                    _ = signals.terminate.recv() => return Ok(()),
                    _ = signals.interrupt.recv() => return Ok(()),
                    _ = signals.hang_up.recv() => {
                        // Apart from the datafill, whose reload must not hold up a withdrawal.
                        let (access, node) = (self.access.clone(), self.node.clone());
                        spawn_blocking(move || access.reload(&node));
                        self.reloader.force();
                    }
                    _ = self.tasks.join_next() => break,
                    () = sleep(LOOK) => {}
                }
                let health = self.node.committer().health();
                match &health.error {
                    _ if health.stopping => break,
                    error if *error == store_error => {}
                    Some(why) => log::error(format_args!("the store is failing: {why}")),
                    None => log::info("the store works again"),
                }
                store_error = health.error;
            }
            Err(io::Error::other("internal fault: a part of the node ended"))
        });
        log::info("stopping");
        ended.and(self.stop()).inspect(|()| log::info("stopped"))
    }

    /// Takes no new connections, answers the requests under way, and closes the store.
    pub fn stop(mut self) -> io::Result<()> {
        self.node.stop();
        self.runtime.block_on(async {
            let ended = async { while self.tasks.join_next().await.is_some() {} };
            // The tasks keep to the limit themselves.
            _ = timeout(self.limits.drain + LOOK, ended).await;
        });
        self.runtime.shutdown_background();
        let (committer, (closed, wait)) = (self.node.committer().clone(), mpsc::channel());
        thread::Builder::new().spawn(move || {
            committer.shutdown();
            closed.send(())
        })?;
        wait.recv_timeout(self.limits.drain).map_err(|_| {
            io::Error::other("the store did not close in time; all that was answered is in it")
        })
    }
}

async fn listen(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4(),
        SocketAddr::V6(_) => TcpSocket::new_v6(),
    }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    let bound = socket.local_addr()?;
    Ok((socket.listen(BACKLOG)?, bound))
}
