//! Transactions on whichever host is the primary, with a deadline on every exchange.

use std::{
    collections::VecDeque,
    net::SocketAddr,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use erec_node::{StoreError, Stored};
use tokio::{net::lookup_host, runtime::Runtime, time::timeout};
use tokio_postgres::config::Host;

use super::{
    server::{Endpoint, Server},
    session::{Broken, Session, Statement},
};
use crate::{
    schema::READ_VERSION,
    sql::{Database, Row, Sql, Value, present, text},
};

/// How long a silent server is waited for.
const PATIENCE: Duration = Duration::from_secs(5);
/// The same for a list, a count or a migration. The server gives those up after 15 s.
const LONG_PATIENCE: Duration = Duration::from_secs(17);

/// Each statement sees all that was committed before the locks ahead of it were taken.
const BEGIN_WRITING: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// Groups share this lock, and a migration takes it alone. So does every write of a
/// node with schema 1. Its key spells "eRCn".
const LOCK_SHARED: &str = "SELECT 1::bigint FROM pg_advisory_xact_lock_shared(1699890030)";
const LOCK_ALONE: &str = "SELECT 1::bigint FROM pg_advisory_xact_lock(1699890030)";
/// A commit waits for the standby only if its transaction has written to the log. A repeated
/// request writes nothing, though its answer may rest on a commit that no standby has.
const WRITE_TO_LOG: &str = "SELECT pg_logical_emit_message(true, 'erec', ''::text)::text";

const IS_READ_ONLY: &str =
    "SELECT 1::bigint WHERE current_setting('transaction_read_only')::boolean";
/// Names this session's backend, and ends the one named $1. A backend that waits for a
/// standby does not notice that its client has left, and would keep its locks and its slot.
const SUCCEED: &str = "
    WITH backends AS (SELECT pid, pid || ' ' || extract(epoch FROM backend_start) AS name
        FROM pg_stat_activity WHERE usename = session_user)
    SELECT name, (SELECT count(pg_terminate_backend(pid)) FROM backends WHERE name = $1)
        FROM backends WHERE pid = pg_backend_pid()";

pub struct Postgres {
    server: Server,
    /// The host on which a connection of this node last found the primary.
    primary: Arc<AtomicUsize>,
    /// With the host that it is on.
    session: Option<(Session, usize)>,
    /// Whether the last session's host fell silent, so that the others are asked first.
    silent: Option<usize>,
    /// The last backend on each host.
    backends: Vec<String>,
    /// Set within a transaction, to how long its statements may take.
    transaction: Option<Duration>,
    /// IDs for notifications, drawn ahead. Another primary might give them out again.
    pub spare_ids: VecDeque<u64>,
    runtime: Runtime,
}

fn plain(sql: &str) -> Statement {
    (sql.into(), Vec::new())
}

fn silence(patience: Duration) -> String {
    format!("the server has not answered for {} s", patience.as_secs())
}

const READ_ONLY: &str = "the server is a standby, or read-only";

impl Postgres {
    /// Connects when it is first used.
    pub fn new(server: &Server) -> Stored<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build();
        Ok(Self {
            server: server.clone(),
            primary: Arc::default(),
            session: None,
            silent: None,
            backends: vec![String::new(); server.hosts.len()],
            transaction: None,
            spare_ids: VecDeque::new(),
            runtime: runtime.map_err(|why| StoreError(why.to_string()))?,
        })
    }

    /// Another connection, which goes where this one goes.
    pub fn sibling(&self) -> Stored<Self> {
        let primary = self.primary.clone();
        Ok(Self {
            primary,
            ..Self::new(&self.server)?
        })
    }

    pub fn is_connected(&self) -> bool {
        self.session.is_some()
    }

    /// Starts a transaction beside those of other nodes, and runs `statements` in the
    /// same round trip. Returns the schema's version and their answers.
    pub fn begin_group(
        &mut self,
        writes: bool,
        statements: Vec<Statement>,
    ) -> Stored<(Vec<Row>, Vec<Vec<Row>>)> {
        let opening: &[_] = match writes {
            true => &[BEGIN_WRITING, LOCK_SHARED, READ_VERSION],
            false => &[BEGIN_READING, READ_VERSION],
        };
        let all = opening.iter().copied().map(plain).chain(statements);
        let mut answers = self.first_round(all.collect(), PATIENCE, Some(PATIENCE))?;
        let rest = answers.split_off(opening.len());
        Ok((present(answers.pop())?, rest))
    }

    /// Runs `statements` and commits, in one round trip.
    pub fn commit_group(
        &mut self,
        durable: bool,
        mut statements: Vec<Statement>,
    ) -> Stored<Vec<Vec<Row>>> {
        let count = statements.len();
        statements.extend(durable.then(|| plain(WRITE_TO_LOG)));
        statements.push(plain("COMMIT"));
        self.take_warning();
        let mut answers = self.round(&statements)?;
        self.transaction = None;
        // If the wait for the standby is cancelled, COMMIT succeeds with only a warning.
        if let Some(warning) = self.take_warning() {
            self.disconnect();
            return Err(StoreError(format!(
                "the commit is not confirmed: {warning}"
            )));
        }
        answers.truncate(count);
        Ok(answers)
    }

    /// One round trip of a transaction. Never reconnects: the rest must not run outside it.
    pub fn round(&mut self, statements: &[Statement]) -> Stored<Vec<Vec<Row>>> {
        let patience = self.transaction.unwrap_or(PATIENCE);
        self.exchange(patience, async |session| session.round(statements).await)
    }

    /// A round trip outside a transaction, or the one that starts it. It is safe to
    /// repeat, and is repeated once if the session turns out to be of no more use.
    fn first_round(
        &mut self,
        mut statements: Vec<Statement>,
        patience: Duration,
        transaction: Option<Duration>,
    ) -> Stored<Vec<Vec<Row>>> {
        statements.insert(0, plain(IS_READ_ONLY));
        let primary = self.primary.load(Ordering::Relaxed);
        if self.session.as_ref().is_some_and(|it| it.1 != primary) {
            self.disconnect();
        }
        loop {
            let is_new = self.connect()?;
            self.transaction = transaction;
            let result = self.exchange(patience, async |session| {
                let mut answers = session.round(&statements).await?;
                match answers.remove(0).is_empty() {
                    true => Ok(answers),
                    false => Err(Broken::Session(StoreError(READ_ONLY.into()))),
                }
            });
            if is_new || self.is_connected() {
                return result;
            }
        }
    }

    fn exchange<T>(
        &mut self,
        patience: Duration,
        talk: impl AsyncFnOnce(&mut Session) -> Result<T, Broken>,
    ) -> Stored<T> {
        let Some((session, host)) = &mut self.session else {
            return Err(StoreError("the connection is lost".into()));
        };
        let error = match (self.runtime).block_on(async { timeout(patience, talk(session)).await })
        {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(Broken::Statement(error))) => return Err(error),
            Ok(Err(Broken::Session(error))) => error,
            Err(_) => {
                self.silent = Some(*host);
                StoreError(silence(patience))
            }
        };
        self.disconnect();
        Err(error)
    }

    fn take_warning(&self) -> Option<String> {
        self.session.as_ref().and_then(|it| it.0.take_warning())
    }

    fn disconnect(&mut self) {
        self.session = None;
        self.spare_ids.clear();
        // Lets the runtime close the socket, so that the server frees the locks.
        self.runtime.block_on(tokio::task::yield_now());
    }

    /// Finds the primary, unless there is a session. Says whether it had to.
    fn connect(&mut self) -> Stored<bool> {
        if self.is_connected() {
            return Ok(false);
        }
        let (hosts, primary) = (&self.server.hosts, self.primary.load(Ordering::Relaxed));
        let first = primary + usize::from(self.silent.take() == Some(primary));
        let mut refusals = Vec::new();
        for n in (first..first + hosts.len()).map(|n| n % hosts.len()) {
            match (self.runtime).block_on(reach(&self.server, &hosts[n], &self.backends[n])) {
                Ok((session, backend)) => {
                    (self.session, self.backends[n]) = (Some((session, n)), backend);
                    self.primary.store(n, Ordering::Relaxed);
                    return Ok(true);
                }
                Err(why) if hosts.len() == 1 => refusals.push((n, why)),
                Err(why) => refusals.push((n, format!("{}: {why}", hosts[n]))),
            }
        }
        self.disconnect();
        refusals.sort();
        let refusals: Vec<_> = refusals.into_iter().map(|(_, why)| why).collect();
        Err(StoreError(refusals.join("; ")))
    }
}

/// A session on the first of the host's addresses that is a primary, and the name of its backend.
async fn reach(server: &Server, at: &Endpoint, last: &str) -> Result<(Session, String), String> {
    let patience = *server.config.get_connect_timeout().unwrap_or(&PATIENCE);
    let (name, addresses) = match (&at.host, at.address) {
        (Host::Tcp(name), Some(address)) => (name.clone(), vec![SocketAddr::new(address, at.port)]),
        (Host::Unix(_), Some(address)) => (address.to_string(), vec![(address, at.port).into()]),
        (Host::Tcp(name), None) => match timeout(patience, lookup_host((&**name, at.port))).await {
            Ok(found) => (
                name.clone(),
                found.map_err(|why| why.to_string())?.collect(),
            ),
            Err(_) => return Err("the name service does not answer".into()),
        },
        (Host::Unix(folder), None) => {
            let path = folder.join(format!(".s.PGSQL.{}", at.port));
            return vet(Session::over_unix(server, &path), last, patience).await;
        }
    };
    let mut refusals = Vec::new();
    for address in addresses {
        match vet(Session::over_tcp(server, &name, address), last, patience).await {
            Err(why) => refusals.push(why),
            found => return found,
        }
    }
    refusals.dedup();
    Err(refusals.join("; "))
}

async fn vet(
    connecting: impl Future<Output = Result<Session, String>>,
    last: &str,
    patience: Duration,
) -> Result<(Session, String), String> {
    let vetted = async {
        let mut session = connecting.await?;
        let questions = [plain(IS_READ_ONLY), (SUCCEED.into(), vec![text(last)])];
        let answers = session.round(&questions).await;
        let mut answers = answers.map_err(|(Broken::Statement(it) | Broken::Session(it))| it.0)?;
        if !answers[0].is_empty() {
            return Err(READ_ONLY.into());
        }
        let backend = answers[1].pop().and_then(|mut row| row.parsed().ok());
        Ok((session, backend.unwrap_or_default()))
    };
    (timeout(patience, vetted).await).unwrap_or_else(|_| Err(silence(patience)))
}

impl Sql for Postgres {
    fn query(&mut self, sql: &str, parameters: &[Value]) -> Stored<Vec<Row>> {
        let statements = vec![(sql.into(), parameters.into())];
        let mut answers = match self.transaction {
            Some(_) => self.round(&statements)?,
            None => self.first_round(statements, PATIENCE, None)?,
        };
        present(answers.pop())
    }
}

impl Database for Postgres {
    fn begin(&mut self, writes: bool) -> Stored<()> {
        let begin = plain(if writes { BEGIN_WRITING } else { BEGIN_READING });
        self.first_round(vec![begin], PATIENCE, Some(LONG_PATIENCE))?;
        if writes {
            self.query(LOCK_ALONE, &[])?;
        }
        Ok(())
    }

    fn batch(&mut self, sql: &str) -> Stored<()> {
        if self.transaction.is_none() {
            self.connect()?;
        }
        self.exchange(LONG_PATIENCE, async |session| session.batch(sql).await)
    }

    fn commit(&mut self) -> Stored<()> {
        self.commit_group(false, Vec::new()).map(drop)
    }

    fn roll_back(&mut self) {
        let roll_back = async |session: &mut Session| session.batch("ROLLBACK").await;
        if self.transaction.take().is_some() && self.exchange(PATIENCE, roll_back).is_err() {
            self.disconnect();
        }
    }

    fn has_schema(&mut self) -> Stored<bool> {
        // Other tables may share the database. One with a name of ours fails the migration.
        let sql = "SELECT 1::bigint FROM pg_class
                   WHERE relname = 'erec_schema' AND pg_table_is_visible(oid)";
        Ok(!self.query(sql, &[])?.is_empty())
    }
}
