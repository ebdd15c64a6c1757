//! A register kept in a database.

use std::hint::black_box;

use erec::{
    CellId, Priority, Sector,
    unstable::ffi::erec_cell,
    wire::{CallField, Cause},
};
use rusqlite::{Connection, OptionalExtension, Result, Row, Statement};

use super::{
    Contender, Host, NOW_MS,
    area::areas,
    setup::{LEASE_MS, Setup},
};
use crate::{Answer, Attempt, Workload, model::fall_back};

/// An area's BSCs and dispatchers share a table, so that one range of it holds them all.
const SCHEMA: &str = "
    PRAGMA cache_size = -262144;
    PRAGMA journal_mode = OFF;
    PRAGMA locking_mode = EXCLUSIVE;
    CREATE TABLE member (tmsi INTEGER, grp INTEGER, imsi INTEGER, PRIMARY KEY (tmsi, grp)) WITHOUT ROWID;
    CREATE TABLE entry (cell INTEGER, grp INTEGER, sector INTEGER, reference INTEGER, priority INTEGER,
                        PRIMARY KEY (cell, grp, sector)) WITHOUT ROWID;
    CREATE TABLE part (reference INTEGER, position INTEGER, cells BLOB, number TEXT,
                       PRIMARY KEY (reference, position)) WITHOUT ROWID;
    CREATE TABLE claim (reference INTEGER PRIMARY KEY, serial INTEGER, expires INTEGER,
                        imsi INTEGER, cell INTEGER, functional_number INTEGER);";

const ENTRY: &str =
    "SELECT reference, priority FROM entry WHERE cell = ? AND grp = ? AND sector = ?";
const CLAIM: &str = "
    INSERT INTO claim VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE
    SET serial = ?2, expires = ?3, imsi = ?4, cell = ?5, functional_number = ?6 WHERE expires <= ?7";
const SOUND: &str = "the statements fit the database";

/// In-memory SQLite without a journal, with clustered keys and statements that are prepared once.
pub struct Sqlite<'a> {
    member: Statement<'a>,
    entry: Statement<'a>,
    claim: Statement<'a>,
    parts: Statement<'a>,
    release: Statement<'a>,
    last_serial: i64,
    /// Room for one BSC's cells.
    cells: Vec<erec_cell>,
}

impl<'a> Sqlite<'a> {
    /// A database with the workload's subscribers, entries and areas.
    ///
    /// # Errors
    /// SQLite is out of memory.
    pub fn database(workload: &Workload) -> Result<Connection> {
        let mut database = Connection::open_in_memory()?;
        database.execute_batch(SCHEMA)?;
        let filling = database.transaction()?;
        add_members(&filling, workload)?;
        add_calls(&filling, workload)?;
        filling.commit()?;
        Ok(database)
    }

    /// Prepares the statements on such a database.
    ///
    /// # Errors
    /// It is some other database.
    pub fn new(database: &'a Connection) -> Result<Self> {
        Ok(Self {
            member: database.prepare("SELECT imsi FROM member WHERE tmsi = ? AND grp = ?")?,
            entry: database.prepare(ENTRY)?,
            claim: database.prepare(CLAIM)?,
            parts: database.prepare("SELECT cells, number FROM part WHERE reference = ?")?,
            release: database.prepare("DELETE FROM claim WHERE reference = ? AND serial = ?")?,
            last_serial: 0,
            cells: Vec::new(),
        })
    }

    /// The caller's IMSI, and the call.
    fn find(&mut self, setup: &Setup) -> Result<(i64, CallField), Cause> {
        let (cell, group, sector) = setup.entry;
        let imsi = (self.member).query_row((setup.tmsi.0, group.get()), |row| row.get(0));
        let imsi = imsi.optional().expect(SOUND).ok_or(Cause::NOT_SUBSCRIBED)?;
        let read = |row: &Row<'_>| {
            let (value, priority) = (row.get(0)?, Priority::from_code(row.get(1)?));
            Ok(CallField { value, priority })
        };
        let call = fall_back(group, sector, |sector| {
            let key = (cell_key(cell), group.get(), sector_key(sector));
            self.entry.query_row(key, read).optional().expect(SOUND)
        });
        Ok((imsi, call.ok_or(Cause::UNIDENTIFIED)?))
    }

    fn claim(&mut self, setup: &Setup) -> Result<CallField, Cause> {
        let (imsi, call) = self.find(setup)?;
        self.last_serial += 1;
        let changed = self.claim.execute((
            call.value,
            self.last_serial,
            (NOW_MS + LEASE_MS) as i64,
            imsi,
            cell_key(setup.entry.0),
            setup.functional_number.map(u64::cast_signed),
            NOW_MS as i64,
        ));
        (changed.expect(SOUND) == 1)
            .then_some(call)
            .ok_or(Cause::BUSY)
    }

    fn read_area(&mut self, reference: u32, host: &mut impl Host) -> Result<()> {
        let mut parts = self.parts.query([reference])?;
        while let Some(part) = parts.next()? {
            if let Some(blob) = part.get_ref(0)?.as_blob_or_null()? {
                self.cells.clear();
                self.cells.extend(blob.as_chunks().0.iter().map(unpack));
                host.bsc(&self.cells);
            } else {
                host.dispatcher(part.get_ref(1)?.as_bytes()?);
            }
        }
        Ok(())
    }
}

impl Contender for Sqlite<'_> {
    fn decide(&mut self, attempt: &Attempt) -> Answer {
        let found = Setup::decode(attempt).and_then(|setup| self.find(&setup).ok());
        black_box(found).map_or(Answer::REFUSED, |(_, call)| Answer(call.value))
    }

    fn call(&mut self, attempt: &Attempt, host: &mut impl Host) -> Answer {
        let Some(setup) = Setup::decode(attempt) else {
            return Answer::REFUSED;
        };
        match self.claim(&setup) {
            Ok(call) => {
                self.read_area(call.value, host).expect(SOUND);
                let answer = setup.accept(call, host);
                let released = self.release.execute((call.value, self.last_serial));
                released.expect(SOUND);
                answer
            }
            Err(cause) => setup.refuse(cause, host),
        }
    }
}

fn add_members(database: &Connection, workload: &Workload) -> Result<()> {
    let mut member = database.prepare("INSERT OR IGNORE INTO member VALUES (?, ?, ?)")?;
    for one in &workload.subscribers {
        let (tmsi, imsi) = (one.tmsi.map(|tmsi| tmsi.0), one.imsi.to_string());
        for group in &one.groups {
            member.execute((tmsi, group.get(), &imsi))?;
        }
    }
    Ok(())
}

fn add_calls(database: &Connection, workload: &Workload) -> Result<()> {
    let areas = areas(&workload.datafill);
    let mut entry = database.prepare("INSERT INTO entry VALUES (?, ?, ?, ?, ?)")?;
    for (&(cell, group, sector), &Answer(reference)) in &workload.model.entries {
        let priority = areas[&reference].call.priority.map_or(0, Priority::code);
        let (cell, sector) = (cell_key(cell), sector_key(sector));
        entry.execute((cell, group.get(), sector, reference, priority))?;
    }
    let mut part = database.prepare("INSERT INTO part VALUES (?, ?, ?, ?)")?;
    for (reference, area) in &areas {
        let blob = |cells: &Vec<_>| Vec::from_iter(cells.iter().flat_map(pack));
        let bscs = area.bscs.iter().map(|cells| (Some(blob(cells)), None));
        let dispatchers = area.dispatchers.iter().map(|number| (None, Some(number)));
        for (position, (cells, number)) in (0..).zip(bscs.chain(dispatchers)) {
            part.execute((reference, position, cells, number))?;
        }
    }
    Ok(())
}

fn pack(cell: &erec_cell) -> [u8; 8] {
    let parts = [cell.mcc, cell.mnc, cell.lac, cell.ci].into_iter();
    (parts.fold(0, |key, part| key << 16 | u64::from(part))).to_be_bytes()
}

fn unpack(bytes: &[u8; 8]) -> erec_cell {
    let [mcc, mnc, lac, ci] = [0, 2, 4, 6].map(|at| u16::from_be_bytes([bytes[at], bytes[at + 1]]));
    erec_cell { mcc, mnc, lac, ci }
}

fn cell_key(cell: CellId) -> i64 {
    i64::from_be_bytes(pack(&Some(cell).into()))
}

fn sector_key(sector: Option<Sector>) -> u8 {
    sector.map_or(10, Sector::get)
}
