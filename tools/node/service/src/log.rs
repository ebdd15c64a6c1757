//! The log: one line an event on standard error, written by a thread of its own,
//! so that a reader who is slow or gone never holds up a mobile.

use std::{
    fmt::Display,
    io::{self, Write},
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc::{self, SyncSender},
    },
    thread,
    time::{Duration, SystemTime},
};

use erec::unstable::text::printable;

const WAITING_LINES: usize = 4096;
const LONGEST_LINE: usize = 2000;
const FLUSH_LIMIT: Duration = Duration::from_secs(1);

enum Entry {
    Line(String),
    Flush(mpsc::Sender<()>),
}

static DROPPED: AtomicU64 = AtomicU64::new(0);
static WRITER: LazyLock<SyncSender<Entry>> = LazyLock::new(|| {
    let (sender, entries) = mpsc::sync_channel(WAITING_LINES);
    // Without the thread, every line counts as dropped.
    _ = thread::Builder::new()
        .name("erec-log".into())
        .spawn(move || entries.into_iter().for_each(write));
    sender
});

fn write(entry: Entry) {
    match entry {
        Entry::Line(line) => {
            if io::stderr().write_all(line.as_bytes()).is_err() {
                DROPPED.fetch_add(1, Relaxed);
            }
        }
        Entry::Flush(done) => _ = done.send(()),
    }
}

fn log(level: &str, message: &str) {
    let time = humantime::format_rfc3339_millis(SystemTime::now());
    let message = printable(&message[..message.floor_char_boundary(LONGEST_LINE)]);
    let line = format!("{time} {level}: {message}\n");
    if WRITER.try_send(Entry::Line(line)).is_err() {
        DROPPED.fetch_add(1, Relaxed);
    }
}

/// Something has happened as it should. Here and below, `message` may hold anybody's text.
pub fn info(message: impl Display) {
    log("info", &message.to_string());
}

/// Something that the operator should look at.
pub fn warning(message: impl Display) {
    log("warning", &message.to_string());
}

/// Something has failed.
pub fn error(message: impl Display) {
    log("error", &message.to_string());
}

/// How many lines were not written.
pub fn dropped() -> u64 {
    DROPPED.load(Relaxed)
}

/// Waits a moment for the lines so far to be written.
pub fn flush() {
    let (done, written) = mpsc::channel();
    if WRITER.try_send(Entry::Flush(done)).is_ok() {
        _ = written.recv_timeout(FLUSH_LIMIT);
    }
}
