//! An endangered train, and the scenario that shows it.

use std::{
    cmp::Reverse,
    fmt::{self, Display},
};

use erec::{CallReference, CellId, unstable::text::printable};
use erec_node::codec::SectorList;

use super::{
    cause::Cause,
    count::{Miss, Seen, Situation},
    track::Track,
};

/// One of the two trains of a [`Case`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Party {
    /// Where it is.
    pub cell: CellId,
    /// What its radio holds.
    pub sectors: SectorList,
    /// What its line has there.
    pub right_sectors: SectorList,
}

impl Party {
    fn new(track: &Track, Situation { stretch, held }: Situation) -> Self {
        Self {
            cell: track.cell_of(stretch).id,
            sectors: held.unwrap_or_default(),
            right_sectors: track.sectors[stretch],
        }
    }

    fn table(&self, name: &str) -> String {
        let (cell, sectors) = (self.cell, Vec::from(self.sectors));
        let remark = match self.sectors == self.right_sectors {
            true => String::new(),
            false => format!(
                "    # its line has {:?} here",
                Vec::from(self.right_sectors)
            ),
        };
        format!("[[train]]\nname = \"{name}\"\ncell = \"{cell}\"\nsectors = {sectors:?}{remark}\n")
    }
}

/// Such as "1-3 with sector 7", or "1-3 with sector 7 in place of 8".
impl Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = |list: SectorList| Vec::from_iter(list.iter().map(|it| it.to_string()));
        match digits(self.sectors).join("+") {
            none if none.is_empty() => write!(f, "{} with no sector", self.cell)?,
            digits => write!(f, "{} with sector {digits}", self.cell)?,
        }
        match digits(self.right_sectors).join("+") {
            _ if self.sectors == self.right_sectors => Ok(()),
            none if none.is_empty() => f.write_str(" in place of none"),
            digits => write!(f, " in place of {digits}"),
        }
    }
}

/// All the endangered trains that had one place and sectors, and likewise their callers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// How many there were.
    pub times: u64,
    /// The number of the first incident with one, from 1.
    pub incident: u64,
    /// That train's number. The caller's is 1.
    pub train_number: u32,
    /// Why it ran on.
    pub cause: Cause,
    /// The line that the train is on.
    pub line: String,
    /// The call, unless it was refused.
    pub call: Option<CallReference>,
    /// The train that raised the alarm.
    pub caller: Party,
    /// The train that ran on.
    pub train: Party,
}

impl Case {
    pub(super) fn new(track: &Track, miss: Miss, seen: Seen) -> Self {
        Self {
            times: seen.times,
            incident: seen.first.0,
            train_number: seen.first.1,
            cause: miss.cause,
            line: track.lines[track.stretches[miss.train.stretch].line].clone(),
            call: miss.call,
            caller: Party::new(track, miss.caller),
            train: Party::new(track, miss.train),
        }
    }

    /// A name that no other case of the study has.
    pub fn file_name(&self) -> String {
        let (incident, train) = (self.incident, self.train_number);
        format!("incident-{incident}-train-{train}.toml")
    }

    /// A scenario with the two trains at the moment of the incident. It expects the alert,
    /// and so fails. `datafill` is the path from the scenario's folder.
    pub fn scenario(&self, datafill: &str) -> String {
        // JSON's escapes are also TOML's, which has one more character to escape.
        let datafill = serde_json::Value::from(datafill).to_string();
        let datafill = datafill.replace('\u{7f}', "\\u007f");
        format!(
            "# Written by `erec impact`. A train on line {line} is not alerted:\n\
             # {cause}.\n\n\
             datafill = {datafill}\n\n\
             {caller}\n\
             {train}\n\
             [[event]]\nat = 1\ntrain = \"caller\"\ndo = \"emergency\"\n\n\
             [[expect]]\noriginator = \"caller\"\nalerted = [\"endangered\"]\n",
            line = printable(&self.line),
            cause = self.cause,
            caller = self.caller.table("caller"),
            train = self.train.table("endangered"),
        )
    }
}

/// Lets the causes take turns, so that a common one cannot push a rare one off a short list.
pub(super) fn rank(cases: &mut Vec<Case>) {
    cases.sort_by_key(|it| (it.cause, Reverse(it.times), it.incident, it.train_number));
    let causes = cases.chunk_by(|one, next| one.cause == next.cause);
    let mut ranked = Vec::from_iter(causes.flat_map(|cases| cases.iter().enumerate()));
    ranked.sort_by_key(|&(rank, _)| rank);
    *cases = ranked.into_iter().map(|(_, case)| case.clone()).collect();
}
