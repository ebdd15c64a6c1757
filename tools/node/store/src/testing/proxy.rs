//! A slow network on loopback.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

/// Passes connections on to a port of loopback, until it is dropped.
pub struct Proxy {
    port: u16,
    round_trips: Arc<AtomicUsize>,
    closed: Arc<AtomicBool>,
}

impl Proxy {
    /// Adds `delay` to every round trip to `port`, and limits no throughput.
    pub fn start(port: u16, delay: Duration) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a free port");
        let proxy = Self {
            port: listener.local_addr().expect("an address").port(),
            round_trips: Arc::default(),
            closed: Arc::default(),
        };
        let (round_trips, closed) = (proxy.round_trips.clone(), proxy.closed.clone());
        thread::spawn(move || {
            for client in (listener.incoming().flatten()).take_while(|_| !closed.load(SeqCst)) {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", port)) {
                    join(client, server, delay, round_trips.clone());
                }
            }
        });
        proxy
    }

    /// Where it listens.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// How often a client has sent something after it had an answer.
    pub fn round_trips(&self) -> usize {
        self.round_trips.load(SeqCst)
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.closed.store(true, SeqCst);
        _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}

fn join(client: TcpStream, server: TcpStream, delay: Duration, round_trips: Arc<AtomicUsize>) {
    let [(from_client, mut to_client), (from_server, mut to_server)] = [client, server].map(|it| {
        it.set_nodelay(true).expect("a socket");
        (it.try_clone().expect("a socket"), it)
    });
    let (answered, (sender, delayed)) = (Arc::new(AtomicBool::new(true)), mpsc::channel());
    let was_answered = answered.clone();
    thread::spawn(move || {
        read_all(from_client, |bytes| {
            round_trips.fetch_add(was_answered.swap(false, SeqCst).into(), SeqCst);
            _ = sender.send((Instant::now() + delay, bytes.to_vec()));
        });
    });
    thread::spawn(move || {
        for (due, bytes) in delayed {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            _ = to_server.write_all(&bytes);
        }
        to_server.shutdown(Shutdown::Both)
    });
    thread::spawn(move || {
        read_all(from_server, |bytes| {
            answered.store(true, SeqCst);
            _ = to_client.write_all(bytes);
        });
        to_client.shutdown(Shutdown::Both)
    });
}

fn read_all(mut from: TcpStream, mut take: impl FnMut(&[u8])) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        take(&buffer[..length]);
    }
}
