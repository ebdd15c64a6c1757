//! What SQLite and PostgreSQL have in common, so that each statement is written once.

use erec_node::{StoreError, Stored, Time};

/// A parameter or a column. PostgreSQL wants to know the type of a NULL.
#[derive(Clone, Debug)]
pub enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
}

pub fn text(value: impl ToString) -> Value {
    optional_text(Some(value))
}

pub fn optional_text(value: Option<impl ToString>) -> Value {
    Value::Text(value.map(|value| value.to_string()))
}

/// A number too large for the column is the largest that fits.
pub fn integer(value: impl TryInto<i64>) -> Value {
    Value::Integer(Some(value.try_into().unwrap_or(i64::MAX)))
}

pub fn time(time: impl Into<Option<Time>>) -> Value {
    (time.into()).map_or(Value::Integer(None), |time| integer(time.0))
}

/// The columns of a result, to be read from left to right.
pub struct Row(std::vec::IntoIter<Value>);

impl Row {
    pub fn new(columns: Vec<Value>) -> Self {
        Self(columns.into_iter())
    }

    pub fn optional_integer(&mut self) -> Stored<Option<u64>> {
        match self.0.next() {
            Some(Value::Integer(None) | Value::Text(None)) => Ok(None),
            Some(Value::Integer(Some(value @ 0..))) => Ok(Some(value.unsigned_abs())),
            other => Err(damaged(other)),
        }
    }

    pub fn optional_parsed<T: std::str::FromStr>(&mut self) -> Stored<Option<T>> {
        match self.0.next() {
            Some(Value::Integer(None) | Value::Text(None)) => Ok(None),
            Some(Value::Text(Some(text))) => text.parse().map(Some).map_err(|_| damaged(text)),
            other => Err(damaged(other)),
        }
    }

    pub fn optional_time(&mut self) -> Stored<Option<Time>> {
        Ok(self.optional_integer()?.map(Time))
    }

    pub fn integer(&mut self) -> Stored<u64> {
        present(self.optional_integer()?)
    }

    pub fn parsed<T: std::str::FromStr>(&mut self) -> Stored<T> {
        present(self.optional_parsed()?)
    }

    pub fn time(&mut self) -> Stored<Time> {
        self.integer().map(Time)
    }
}

pub fn present<T>(value: Option<T>) -> Stored<T> {
    value.ok_or_else(|| StoreError("the database lacks a value that the node stored".into()))
}

pub fn damaged(value: impl std::fmt::Debug) -> StoreError {
    StoreError(format!(
        "the database holds {value:?}, which the node cannot have written"
    ))
}

/// A connection.
///
/// Parameters are `$1`, `$2` and so on, and each first appears in that order:
/// SQLite takes them for names, and numbers them as they come.
pub trait Database: Send {
    /// Starts a transaction. One that `writes` waits until no other does, on any node.
    fn begin(&mut self, writes: bool) -> Stored<()>;
    /// Runs statements that have no parameters.
    fn batch(&mut self, sql: &str) -> Stored<()>;
    /// Runs one statement, and returns how many rows it changed.
    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Stored<u64>;
    /// Runs one statement, and returns its rows.
    fn query(&mut self, sql: &str, parameters: &[Value]) -> Stored<Vec<Row>>;
    /// Ends a transaction, if one is open, so that the next can start.
    fn roll_back(&mut self);
    /// Whether the node's tables are there. Fails if the database is something else's.
    fn has_schema(&mut self) -> Stored<bool>;
    /// What the placeholders in a migration stand for.
    fn dialect(&self) -> [(&'static str, &'static str); 4];
    /// Called once the database is known to be the node's.
    fn adopt(&mut self) -> Stored<()> {
        Ok(())
    }
}
