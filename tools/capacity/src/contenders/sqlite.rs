//! A register kept in a database.

use std::hint::black_box;

use erec::{CellId, Sector};
use rusqlite::{Connection, OptionalExtension, Result, Statement};

use super::{Contender, decode};
use crate::{Answer, Attempt, Workload, model::fall_back};

const SCHEMA: &str = "
    PRAGMA cache_size = -262144;
    CREATE TABLE member (tmsi INTEGER, grp INTEGER, imsi INTEGER, PRIMARY KEY (tmsi, grp)) WITHOUT ROWID;
    CREATE TABLE entry (cell INTEGER, grp INTEGER, sector INTEGER, reference INTEGER,
                        PRIMARY KEY (cell, grp, sector)) WITHOUT ROWID;";

/// In-memory SQLite, with clustered keys and statements that are prepared once.
pub struct Sqlite<'a> {
    member: Statement<'a>,
    entry: Statement<'a>,
}

impl<'a> Sqlite<'a> {
    /// A database with the workload's subscribers and entries.
    ///
    /// # Errors
    /// SQLite is out of memory.
    pub fn database(workload: &Workload) -> Result<Connection> {
        let mut database = Connection::open_in_memory()?;
        database.execute_batch(SCHEMA)?;
        let filling = database.transaction()?;
        let mut member = filling.prepare("INSERT OR IGNORE INTO member VALUES (?, ?, ?)")?;
        for one in &workload.subscribers {
            for group in &one.groups {
                member.execute((
                    one.tmsi.map(|tmsi| tmsi.0),
                    group.get(),
                    one.imsi.to_string(),
                ))?;
            }
        }
        let mut entry = filling.prepare("INSERT INTO entry VALUES (?, ?, ?, ?)")?;
        for (&(cell, group, sector), answer) in &workload.model.entries {
            entry.execute((cell_key(cell), group.get(), sector_key(sector), answer.0))?;
        }
        drop((member, entry));
        filling.commit()?;
        Ok(database)
    }

    /// Prepares the queries on such a database.
    ///
    /// # Errors
    /// It is some other database.
    pub fn new(database: &'a Connection) -> Result<Self> {
        Ok(Self {
            member: database.prepare("SELECT imsi FROM member WHERE tmsi = ? AND grp = ?")?,
            entry: database
                .prepare("SELECT reference FROM entry WHERE cell = ? AND grp = ? AND sector = ?")?,
        })
    }

    fn find(&mut self, attempt: &Attempt) -> Option<Answer> {
        let setup = decode(attempt)?;
        let (tmsi, sector, group) = (setup.tmsi, setup.number.sector(), setup.number.group());
        let imsi = (self.member).query_row((tmsi.0, group.get()), |row| row.get::<_, i64>(0));
        black_box(imsi.ok()?);
        Some(fall_back(group, sector, |sector| {
            let key = (cell_key(attempt.cell), group.get(), sector_key(sector));
            let found = self.entry.query_row(key, |row| row.get(0));
            found.optional().ok()?.map(Answer)
        }))
    }
}

impl Contender for Sqlite<'_> {
    fn answer(&mut self, attempt: &Attempt) -> Answer {
        self.find(attempt).unwrap_or(Answer::REFUSED)
    }
}

fn cell_key(cell: CellId) -> i64 {
    let (mcc, mnc) = cell.plmn().map_or((0, 0), |plmn| (plmn.mcc(), plmn.mnc()));
    let parts = [mcc, mnc, cell.lac(), cell.ci()].into_iter();
    parts.fold(0, |key, part| key << 16 | i64::from(part))
}

fn sector_key(sector: Option<Sector>) -> u8 {
    sector.map_or(10, Sector::get)
}
