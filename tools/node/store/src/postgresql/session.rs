//! One connection to one host. The caller puts a deadline on each call.

use std::{
    collections::HashMap,
    error::Error as _,
    future::poll_fn,
    net::SocketAddr,
    sync::{Arc, Mutex, PoisonError},
};

use erec_node::{StoreError, Stored};
use futures_util::FutureExt;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpStream, UnixStream},
    task::JoinHandle,
};
use tokio_postgres::{
    AsyncMessage, Client, Connection, Error, NoTls,
    config::SslMode,
    error::Severity,
    types::{ToSql, Type},
};

use super::server::Server;
use crate::sql::{Dialect, Row, Value};

/// SQL and its parameters.
pub type Statement = (String, Vec<Value>);

/// - The timeouts free the locks of a node that hangs.
/// - A server that waits neither for its disk nor for its standby would have us
///   acknowledge what it may lose.
/// - Every statement has an index, and a plan made for an empty table must use it too.
const SETTINGS: &str = "
    SET statement_timeout = '15s';
    SET idle_in_transaction_session_timeout = '10s';
    SET client_min_messages = warning;
    SELECT set_config('synchronous_commit',
        CASE WHEN it IN ('off', 'local') THEN 'on' ELSE it END, false)
        FROM current_setting('synchronous_commit') it;
    SET enable_seqscan = off;
    SET enable_bitmapscan = off;
    SET jit = off;
    SET plan_cache_mode = force_generic_plan";

pub struct Session {
    client: Client,
    prepared: HashMap<String, tokio_postgres::Statement>,
    warning: Arc<Mutex<Option<String>>>,
    /// Owns the socket.
    driver: JoinHandle<()>,
}

impl Drop for Session {
    fn drop(&mut self) {
        self.driver.abort();
    }
}

/// Why an exchange failed.
pub enum Broken {
    /// The server refused a statement, and the session goes on.
    Statement(StoreError),
    Session(StoreError),
}

fn message(error: &Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => error.message().into(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

impl From<Error> for Broken {
    fn from(error: Error) -> Self {
        match error.as_db_error().and_then(|it| it.parsed_severity()) {
            Some(Severity::Error) => Self::Statement(StoreError(message(&error))),
            _ => Self::Session(StoreError(message(&error))),
        }
    }
}

impl Session {
    pub async fn over_tcp(
        server: &Server,
        host: &str,
        address: SocketAddr,
    ) -> Result<Self, String> {
        let handshake = server.tls.handshake(host, address.ip())?;
        let mut refusals = Vec::new();
        for &mode in server.tls.mode.attempts() {
            let socket = TcpStream::connect(address).await;
            let socket = socket.and_then(|it| it.set_nodelay(true).map(|()| it));
            let socket = socket.map_err(|why| why.to_string())?;
            let mut config = server.config.clone();
            match config
                .ssl_mode(mode)
                .connect_raw(socket, handshake.clone())
                .await
            {
                Ok((client, connection)) => return Self::start(client, connection).await,
                Err(error) => refusals.push(message(&error)),
            }
            if mode == SslMode::Prefer && !handshake.has_begun() {
                break;
            }
        }
        refusals.dedup();
        Err(refusals.join(", and then: "))
    }

    /// As in libpq, TLS does not apply to a Unix socket.
    pub async fn over_unix(server: &Server, path: &std::path::Path) -> Result<Self, String> {
        let socket = (UnixStream::connect(path).await).map_err(|why| why.to_string())?;
        let mut config = server.config.clone();
        let connected = config.ssl_mode(SslMode::Disable).connect_raw(socket, NoTls);
        let (client, connection) = connected.await.map_err(|it| message(&it))?;
        Self::start(client, connection).await
    }

    async fn start<S, T>(client: Client, mut connection: Connection<S, T>) -> Result<Self, String>
    where
        S: AsyncRead + AsyncWrite + Unpin + Send + 'static,
        T: AsyncRead + AsyncWrite + Unpin + Send + 'static,
    {
        let warning = Arc::new(Mutex::new(None));
        let heard = warning.clone();
        let driver = tokio::spawn(async move {
            while let Some(Ok(message)) = poll_fn(|it| connection.poll_message(it)).await {
                // That one asks for a vacuum, and says nothing about a commit.
                if let AsyncMessage::Notice(notice) = message
                    && notice.routine() != Some("GetNewTransactionId")
                {
                    *heard.lock().unwrap_or_else(PoisonError::into_inner) =
                        Some(notice.message().into());
                }
            }
        });
        let session = Self {
            client,
            prepared: HashMap::new(),
            warning,
            driver,
        };
        (session.client.batch_execute(SETTINGS).await).map_err(|it| message(&it))?;
        Ok(session)
    }

    /// The server's last warning since this was last asked.
    pub fn take_warning(&self) -> Option<String> {
        (self.warning.lock().unwrap_or_else(PoisonError::into_inner)).take()
    }

    pub async fn batch(&mut self, sql: &str) -> Result<(), Broken> {
        Ok((self.client.batch_execute(&Dialect::Postgres.render(sql))).await?)
    }

    /// Sends all statements before it waits for an answer. Once they are prepared, that is one round trip.
    pub async fn round(&mut self, statements: &[Statement]) -> Result<Vec<Vec<Row>>, Broken> {
        for (sql, _) in statements {
            if !self.prepared.contains_key(sql) {
                let prepared = self.client.prepare(&Dialect::Postgres.render(sql)).await?;
                self.prepared.insert(sql.clone(), prepared);
            }
        }
        let bound: Vec<_> = statements.iter().map(|(_, values)| bind(values)).collect();
        let mut sent = Vec::with_capacity(statements.len());
        for ((sql, _), values) in statements.iter().zip(&bound) {
            let mut answer = Box::pin(self.client.query(&self.prepared[sql], values));
            // The first poll queues the statement. If it cannot, no COMMIT may follow.
            if let Some(early) = (&mut answer).now_or_never() {
                early?;
                return Err(Broken::Session(StoreError("an answer came unasked".into())));
            }
            sent.push(answer);
        }
        let mut answers = Vec::with_capacity(sent.len());
        for answer in sent {
            let rows = answer.await?.iter().map(row).collect::<Stored<_>>();
            answers.push(rows.map_err(Broken::Statement)?);
        }
        Ok(answers)
    }
}

fn bind(parameters: &[Value]) -> Vec<&(dyn ToSql + Sync)> {
    let bound = parameters.iter().map(|value| match value {
        Value::Integer(value) => value as &(dyn ToSql + Sync),
        Value::Text(value) => value,
    });
    bound.collect()
}

fn row(row: &tokio_postgres::Row) -> Stored<Row> {
    let columns = row.columns().iter().enumerate();
    let values = columns.map(|(n, column)| match *column.type_() {
        Type::INT8 => row.try_get(n).map(Value::Integer),
        _ => row.try_get(n).map(Value::Text),
    });
    let values = values.collect::<Result<_, _>>();
    values.map(Row::new).map_err(|it| StoreError(message(&it)))
}
