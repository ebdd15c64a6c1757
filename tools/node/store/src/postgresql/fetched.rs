//! The records that a transaction has locked and read, and the statements that get more.
//!
//! A lock is only tried, never waited for. So nodes cannot deadlock, and one that hangs
//! holds up only the steps that need its records.

use std::collections::{BTreeSet, HashMap, HashSet};

use erec_node::{
    Binding, Memory, Receipt, ReceiptFilter, Records, Stored, Subject,
    codec::{FunctionCode, FunctionalNumber, Msisdn},
};

use super::session::Statement;
use crate::{
    locks::Lock,
    records::{BESIDE, beside, find_receipts, select},
    rows,
    sql::{Row, integer, text},
};

/// How many IDs are drawn beyond those that are needed, to save later groups a round trip.
const SPARE_IDS: usize = 256;

/// Records that are locked and read together.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    /// Its registration, numbers, notifications and own position. Also guards its confirmations.
    Mobile(Msisdn),
    /// Who holds it.
    Number(FunctionalNumber),
    /// The position under this number, for reading.
    Position(FunctionalNumber),
    /// Who holds any function code of this number, and the right to change their position.
    Train(FunctionalNumber),
    /// To whom a notification goes, which never changes.
    Addressee(u64),
}

impl Key {
    pub fn train(number: FunctionalNumber) -> Self {
        Self::Train(first_function(number))
    }

    pub fn position(subject: Subject) -> Self {
        match subject {
            Subject::Mobile(msisdn) => Self::Mobile(msisdn),
            Subject::Number(number) => Self::Position(number),
        }
    }

    /// Nodes on one database must agree on these: a change needs a new version of the schema.
    pub fn locks(self) -> Vec<Lock> {
        let lock = |kind, of: &dyn std::fmt::Display, shared| Lock {
            name: format!("erec {kind} {of}"),
            shared,
        };
        let train = |number, shared| lock("train", &first_function(number), shared);
        match self {
            Self::Mobile(msisdn) => vec![lock("mobile", &msisdn, false)],
            Self::Number(number) => vec![lock("number", &number, false), train(number, true)],
            Self::Position(number) => vec![train(number, true)],
            Self::Train(number) => vec![train(number, false)],
            Self::Addressee(_) => Vec::new(),
        }
    }
}

fn first_function(number: FunctionalNumber) -> FunctionalNumber {
    FunctionCode::new(0).map_or(number, |code| number.with_function_code(code))
}

/// What a run has asked for and not found.
#[derive(Default)]
pub struct Missing {
    pub keys: BTreeSet<Key>,
    pub receipts: Vec<ReceiptFilter>,
    pub ids: usize,
}

impl Missing {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.receipts.is_empty() && self.ids == 0
    }

    /// The statements that get it, each with what it answers. The locks come first.
    pub fn questions(&self, locking: bool) -> Vec<(Question, Statement)> {
        let mut lists: [Vec<String>; 6] = Default::default();
        let [alone, shared, mobiles, numbers, subjects, notices] = &mut lists;
        let mut others = Vec::new();
        for &key in &self.keys {
            for lock in key.locks().into_iter().filter(|_| locking) {
                if lock.shared {
                    &mut *shared
                } else {
                    &mut *alone
                }
                .push(lock.name);
            }
            match key {
                Key::Mobile(msisdn) => {
                    mobiles.push(msisdn.to_string());
                    subjects.push(rows::of_subject(Subject::Mobile(msisdn)));
                }
                Key::Number(number) => numbers.push(number.to_string()),
                Key::Position(number) => subjects.push(rows::of_subject(Subject::Number(number))),
                Key::Train(it) => {
                    others.push((Question::Beside, (BESIDE.into(), beside(it).into())))
                }
                Key::Addressee(id) => notices.push(integer_text(id)),
            }
        }
        for filter in &self.receipts {
            let (sql, parameters) = find_receipts(filter);
            others.push((Question::Receipts(*filter), (sql.into(), parameters)));
        }
        if self.ids > 0 {
            let count = vec![integer(self.ids + SPARE_IDS)];
            others.push((Question::Ids, (DRAW_IDS.into(), count)));
        }
        let by_list = [
            (Question::Locks { shared: false }, TRY_LOCKS, &*alone),
            (Question::Locks { shared: true }, TRY_SHARED_LOCKS, shared),
            (
                Question::Mobiles,
                select!(mobiles "WHERE msisdn = ANY({list})"),
                mobiles,
            ),
            (
                Question::Held,
                select!(numbers "WHERE holder = ANY({list})"),
                mobiles,
            ),
            (
                Question::Notices,
                select!(notifications "WHERE msisdn = ANY({list})"),
                mobiles,
            ),
            (
                Question::Numbers,
                select!(numbers "WHERE number = ANY({list})"),
                numbers,
            ),
            (
                Question::Positions,
                select!(positions "WHERE subject = ANY({list})"),
                subjects,
            ),
            (Question::Addressees, ADDRESSEES, notices),
        ];
        let asked = by_list.into_iter().filter(|(.., list)| !list.is_empty());
        let statement = |(question, sql, list): (_, &str, &Vec<String>)| {
            let sql = sql.replace("{list}", "string_to_array($1, ',')");
            (question, (sql, vec![text(list.join(","))]))
        };
        asked.map(statement).chain(others).collect()
    }
}

/// No notification has an ID that the column cannot hold.
fn integer_text(id: u64) -> String {
    i64::try_from(id).unwrap_or(0).to_string()
}

/// These two return the names whose locks another node has.
const TRY_LOCKS: &str = "SELECT name FROM unnest({list}) name
    WHERE NOT pg_try_advisory_xact_lock(hashtextextended(name, 0))";
const TRY_SHARED_LOCKS: &str = "SELECT name FROM unnest({list}) name
    WHERE NOT pg_try_advisory_xact_lock_shared(hashtextextended(name, 0))";
const ADDRESSEES: &str =
    "SELECT id, msisdn FROM erec_notifications WHERE id = ANY({list}::bigint[])";
const DRAW_IDS: &str = "SELECT nextval(pg_get_serial_sequence('erec_notifications', 'id'))
    FROM generate_series(1, $1::bigint)";

#[derive(Clone, Copy)]
pub enum Question {
    Locks { shared: bool },
    Mobiles,
    Held,
    Notices,
    Numbers,
    Positions,
    Addressees,
    Beside,
    Receipts(ReceiptFilter),
    Ids,
}

#[derive(Default)]
pub struct Fetched {
    /// All that have been asked for, whether or not their locks were got.
    pub keys: HashSet<Key>,
    /// The locks that another node has.
    pub refused: HashSet<Lock>,
    /// Only what was read under its locks.
    pub records: Memory,
    pub addressees: HashMap<u64, Msisdn>,
    pub receipts: Vec<(ReceiptFilter, Vec<Receipt>)>,
}

impl Fetched {
    /// Takes in the answer to a question. Returns the IDs that it has drawn.
    pub fn learn(&mut self, question: Question, mut answer: Vec<Row>) -> Stored<Vec<u64>> {
        match question {
            Question::Ids => return answer.iter_mut().map(Row::integer).collect(),
            Question::Receipts(filter) => {
                let found = answer
                    .iter_mut()
                    .map(rows::receipt)
                    .collect::<Stored<_>>()?;
                self.receipts.push((filter, found));
            }
            _ => (answer.iter_mut()).try_for_each(|row| self.learn_row(question, row))?,
        }
        Ok(Vec::new())
    }

    fn learn_row(&mut self, question: Question, row: &mut Row) -> Stored<()> {
        let is_ours = |key: Key| {
            self.refused.is_empty() || !key.locks().iter().any(|it| self.refused.contains(it))
        };
        match question {
            Question::Locks { shared } => {
                let name = row.parsed()?;
                self.refused.insert(Lock { name, shared });
            }
            Question::Mobiles => {
                let mobile = rows::mobile(row)?;
                if is_ours(Key::Mobile(mobile.msisdn)) {
                    self.records.put_mobile(&mobile)?;
                }
            }
            Question::Held | Question::Numbers | Question::Beside => {
                let binding @ Binding { number, holder, .. } = rows::binding(row)?;
                if is_ours(match question {
                    Question::Held => Key::Mobile(holder),
                    Question::Numbers => Key::Number(number),
                    _ => Key::train(number),
                }) {
                    self.records.add_binding(&binding)?;
                }
            }
            Question::Notices => {
                let notice = rows::notice(row)?;
                if is_ours(Key::Mobile(notice.to)) {
                    self.records.put_notice(notice);
                }
            }
            Question::Positions => {
                let position = rows::position(row)?;
                if is_ours(Key::position(position.subject)) {
                    self.records.put_position(&position)?;
                }
            }
            Question::Addressees => _ = self.addressees.insert(row.integer()?, row.parsed()?),
            Question::Receipts(_) | Question::Ids => {}
        }
        Ok(())
    }
}
