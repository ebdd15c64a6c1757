//! The store that several nodes share.

use std::{collections::HashMap, error::Error, time::Duration};

use erec_node::{StoreError, Stored};
use postgres::{
    Client, Config, NoTls, Statement,
    types::{ToSql, Type},
};

use crate::sql::{Database, Row, Value};

/// How long a silent server is waited for.
const PATIENCE: Duration = Duration::from_secs(5);

/// The timeouts keep a node that hangs with the lock from stopping the others.
/// A server that does not wait for its disk would have us acknowledge what it may lose.
const SESSION: &str = "
    SET statement_timeout = '15s';
    SET idle_in_transaction_session_timeout = '10s';
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') = 'off'";

/// The lock lets one node write at a time. Each later statement then sees all
/// that the node before it committed. Its key spells "eRCn".
const BEGIN_WRITING: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(1699890030)";
const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

pub struct Postgres {
    config: Config,
    session: Option<Session>,
}

struct Session {
    client: Client,
    prepared: HashMap<String, Statement>,
}

fn failed(error: postgres::Error) -> StoreError {
    StoreError(match (error.as_db_error(), error.source()) {
        (Some(error), _) => error.message().into(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    })
}

impl Postgres {
    pub fn open(config: &Config) -> Stored<Self> {
        let mut config = config.clone();
        if config.get_password().is_none()
            && let Ok(password) = std::env::var("PGPASSWORD")
        {
            config.password(password);
        }
        if config.get_application_name().is_none() {
            config.application_name("erec node");
        }
        let connect = config.get_connect_timeout().copied().unwrap_or(PATIENCE);
        let unacknowledged = config.get_tcp_user_timeout().copied().unwrap_or(PATIENCE);
        config
            .connect_timeout(connect)
            .tcp_user_timeout(unacknowledged)
            .keepalives_idle(PATIENCE)
            .keepalives_interval(Duration::from_secs(1));
        let mut postgres = Self {
            config,
            session: None,
        };
        postgres.connect()?;
        Ok(postgres)
    }

    fn connect(&mut self) -> Stored<()> {
        self.session = None;
        let mut client = self.config.connect(NoTls).map_err(failed)?;
        client.batch_execute(SESSION).map_err(failed)?;
        let prepared = HashMap::new();
        self.session = Some(Session { client, prepared });
        Ok(())
    }

    /// Never reconnects: the rest of a transaction must not run outside it.
    fn session(&mut self) -> Stored<&mut Session> {
        (self.session.as_mut()).ok_or_else(|| StoreError("the connection is lost".into()))
    }

    fn prepare(&mut self, sql: &str) -> Stored<(&mut Client, Statement)> {
        let Session { client, prepared } = self.session()?;
        if !prepared.contains_key(sql) {
            prepared.insert(sql.into(), client.prepare(sql).map_err(failed)?);
        }
        Ok((client, prepared[sql].clone()))
    }
}

fn bind(parameters: &[Value]) -> Vec<&(dyn ToSql + Sync)> {
    let bound = parameters.iter().map(|value| match value {
        Value::Integer(value) => value as &(dyn ToSql + Sync),
        Value::Text(value) => value,
    });
    bound.collect()
}

fn row(row: &postgres::Row) -> Stored<Row> {
    let columns = row.columns().iter().enumerate();
    let values = columns.map(|(n, column)| match *column.type_() {
        Type::INT8 => row.try_get(n).map(Value::Integer),
        _ => row.try_get(n).map(Value::Text),
    });
    let values = values.collect::<Result<_, _>>();
    values.map(Row::new).map_err(failed)
}

impl Database for Postgres {
    fn begin(&mut self, writes: bool) -> Stored<()> {
        let sql = if writes { BEGIN_WRITING } else { BEGIN_READING };
        let Err(error) = self.batch(sql) else {
            return Ok(());
        };
        self.roll_back();
        if self.session.is_some() {
            return Err(error);
        }
        self.connect()?;
        self.batch(sql)
    }

    fn batch(&mut self, sql: &str) -> Stored<()> {
        self.session()?.client.batch_execute(sql).map_err(failed)
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Stored<u64> {
        let (client, statement) = self.prepare(sql)?;
        (client.execute(&statement, &bind(parameters))).map_err(failed)
    }

    fn query(&mut self, sql: &str, parameters: &[Value]) -> Stored<Vec<Row>> {
        let (client, statement) = self.prepare(sql)?;
        let rows = client.query(&statement, &bind(parameters));
        rows.map_err(failed)?.iter().map(row).collect()
    }

    fn roll_back(&mut self) {
        if self.batch("ROLLBACK").is_err() {
            self.session = None;
        }
    }

    fn has_schema(&mut self) -> Stored<bool> {
        // Other tables may share the database. One with a name of ours fails the migration.
        let sql = "SELECT 1::bigint FROM pg_class
                   WHERE relname = 'erec_schema' AND pg_table_is_visible(oid)";
        Ok(!self.query(sql, &[])?.is_empty())
    }

    fn dialect(&self) -> [(&'static str, &'static str); 4] {
        [
            ("{mark}", ""),
            (
                "{serial}",
                "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY",
            ),
            ("{key}", "TEXT COLLATE \"C\""),
            ("{keyed}", ""),
        ]
    }
}
