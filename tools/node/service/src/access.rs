//! The tokens and the certificate that are in service, and how they are read again.

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
};

use tokio::sync::watch;
use tokio_rustls::TlsAcceptor;

use crate::{handle::Handle, lock::lock, log, tls::TlsFiles, token::Tokens};

/// The parts of the node's health that this module reports.
const TOKENS: &str = "tokens";
const CERTIFICATE: &str = "certificate";

pub(crate) struct Tls {
    files: TlsFiles,
    acceptor: Mutex<TlsAcceptor>,
}

impl Tls {
    pub(crate) fn open(files: TlsFiles) -> Result<Self, String> {
        let acceptor = Mutex::new(files.read()?);
        Ok(Self { files, acceptor })
    }
}

pub(crate) struct Access {
    pub(crate) token_file: PathBuf,
    tokens: watch::Sender<Tokens>,
    tls: Option<Tls>,
    /// Keeps an earlier reading from replacing a later one.
    reloading: Mutex<()>,
}

impl Access {
    pub(crate) fn open(token_file: PathBuf, tls: Option<Tls>) -> Result<Self, String> {
        Ok(Self {
            tokens: watch::Sender::new(Tokens::open(&token_file)?),
            token_file,
            tls,
            reloading: Mutex::default(),
        })
    }

    pub(crate) fn tokens(&self) -> watch::Receiver<Tokens> {
        self.tokens.subscribe()
    }

    /// For a new connection, if HTTPS is served.
    pub(crate) fn acceptor(&self) -> Option<TlsAcceptor> {
        self.tls.as_ref().map(|tls| lock(&tls.acceptor).clone())
    }

    pub(crate) fn report_healthy(&self, node: &Handle) {
        node.set_health(TOKENS, Ok(()));
        if self.tls.is_some() {
            node.set_health(CERTIFICATE, Ok(()));
        }
    }

    /// Reads the files again. Where one is bad, what it held before stays in service.
    pub(crate) fn reload(&self, node: &Handle) {
        let _alone = lock(&self.reloading);
        renew(node, TOKENS, &[&self.token_file], || {
            let tokens = Tokens::read(&self.token_file)?;
            let summary = tokens.summary();
            self.tokens.send_replace(tokens);
            Ok(summary)
        });
        if let Some(Tls { files, acceptor }) = &self.tls {
            renew(node, CERTIFICATE, &[&files.certificate, &files.key], || {
                let new = files.read()?;
                *lock(acceptor) = new;
                Ok(files.certificate.display().to_string())
            });
        }
    }
}

fn renew(
    node: &Handle,
    part: &'static str,
    files: &[&Path],
    read: impl FnOnce() -> Result<String, String>,
) {
    // A pipe has been drained at the start, and opening it again could wait for ever.
    let is_stream = |path: &&&Path| {
        path.metadata()
            .is_ok_and(|it| !it.is_file() && !it.is_dir())
    };
    if let Some(stream) = files.iter().find(is_stream) {
        let stream = stream.display();
        return log::warning(format_args!(
            "{part} not reloaded: {stream} is not a regular file"
        ));
    }
    let outcome = read();
    node.set_health(part, outcome.as_ref().map(drop).or(Err("stale")));
    match outcome {
        Ok(what) => log::info(format_args!("{part} reloaded: {what}")),
        Err(why) => log::error(format_args!(
            "{part} refused, what was read before stays in service: {why}"
        )),
    }
}
