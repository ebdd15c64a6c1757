//! One file, or a piece of a large one, checked as far as it can be without the others. Cells,
//! dispatchers and MSCs are still named, not yet indices.

mod call;
mod cell;
mod network;
mod rule;
mod waiver;

use std::borrow::Cow;

pub(super) use call::{CallDraft, Entry};
pub(super) use cell::CellDraft;
pub(super) use network::{BscDraft, DispatcherDraft, MscDraft, NetworkDraft};
pub(super) use rule::RuleDraft;

use super::{
    FORMAT, Finding, Waiver,
    keys::ChannelDraft,
    pieces::{self, Piece},
    walk::{At, Read, Report, Syntax, Value},
};
use crate::ids::CellId;

pub(super) const KEYS: &[&str] = &[
    "format",
    "network",
    "msc",
    "bsc",
    "dispatcher",
    "cell",
    "call",
    "rule",
    "waive",
];
/// The keys that hold a list of tables.
pub(super) const LISTS: &[&str] = KEYS.split_at(2).1;
const NEWER_FORMAT: &str = "newer-format";

/// The name of a dispatcher or an MSC.
pub(super) type Name<'s> = At<Cow<'s, str>>;

#[derive(Default)]
pub(super) struct Draft<'s> {
    pub network: Option<NetworkDraft<'s>>,
    pub mscs: Vec<MscDraft<'s>>,
    pub bscs: Vec<BscDraft<'s>>,
    pub dispatchers: Vec<DispatcherDraft<'s>>,
    pub cells: Vec<CellDraft<'s>>,
    pub calls: Vec<CallDraft<'s>>,
    pub rules: Vec<RuleDraft<'s>>,
    pub waivers: Vec<Waiver>,
    pub known: Known,
}

/// The kinds of table of which all could be read. Where one could not, an
/// error has been reported, and that something is missing proves nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub network: bool,
    pub mscs: bool,
    pub bscs: bool,
    pub dispatchers: bool,
    pub cells: bool,
    pub calls: bool,
}

impl<'s> Draft<'s> {
    pub fn read(report: &Report<'s>, file: usize, piece: &Piece) -> Result<Self, Syntax> {
        let read = |root: Value<'_, 's>| Self::from_root(root).unwrap_or_default();
        match piece {
            Piece::Text(range) => report.statements(file, range.clone(), read),
            Piece::Stray(key) => report.member(file, key.clone(), None, read),
            Piece::Items { key, items } => {
                let tables = pieces::tables(&report.sources().files[file].text, items.clone());
                let parts = tables.map(|table| report.member(file, key.clone(), Some(table), read));
                let joined = parts.reduce(|all, next| match (all, next) {
                    (Ok(all), Ok(next)) => Ok(all.join(next)),
                    (Err(one), Err(other)) => Err(one.min(other)),
                    (Err(error), _) | (_, Err(error)) => Err(error),
                });
                joined.unwrap_or_else(|| Ok(Self::default()))
            }
        }
    }

    /// Adds another item of the same list.
    fn join(mut self, next: Self) -> Self {
        self.mscs.extend(next.mscs);
        self.bscs.extend(next.bscs);
        self.dispatchers.extend(next.dispatchers);
        self.cells.extend(next.cells);
        self.calls.extend(next.calls);
        self.rules.extend(next.rules);
        self.waivers.extend(next.waivers);
        let (own, next) = (self.known, next.known);
        self.known = Known {
            network: own.network && next.network,
            mscs: own.mscs && next.mscs,
            bscs: own.bscs && next.bscs,
            dispatchers: own.dispatchers && next.dispatchers,
            cells: own.cells && next.cells,
            calls: own.calls && next.calls,
        };
        self
    }

    fn from_root(root: Value<'_, 's>) -> Read<Self> {
        if let Some(value) = root.peek("format")
            && let Ok(format) = value.integer(1..=u64::MAX)
            && format > FORMAT
        {
            let message =
                format!("the datafill has format {format}, and this version reads format {FORMAT}");
            return Err(value.error(NEWER_FORMAT, message, "use a newer version of erec"));
        }
        let root = root.table(KEYS)?;
        let network = root.optional("network", NetworkDraft::read);
        let (mscs, all_mscs) = root.tables("msc", MscDraft::KEYS, MscDraft::read);
        let (bscs, all_bscs) = root.tables("bsc", BscDraft::KEYS, BscDraft::read);
        let (dispatchers, all_dispatchers) =
            root.tables("dispatcher", DispatcherDraft::KEYS, DispatcherDraft::read);
        let (cells, all_cells) = root.tables("cell", CellDraft::KEYS, CellDraft::read);
        let (calls, all_calls) = root.tables("call", CallDraft::KEYS, CallDraft::read);
        let (rules, _) = root.tables("rule", RuleDraft::KEYS, RuleDraft::read);
        let (waivers, _) = root.tables("waive", waiver::KEYS, waiver::read);
        Ok(Self {
            known: Known {
                network: network.is_ok(),
                mscs: all_mscs,
                bscs: all_bscs,
                dispatchers: all_dispatchers,
                cells: all_cells,
                calls: all_calls,
            },
            network: network.unwrap_or_default(),
            mscs,
            bscs,
            dispatchers,
            cells,
            calls,
            rules,
            waivers,
        })
    }
}

pub(super) fn is_newer_format(finding: &Finding) -> bool {
    finding.code == NEWER_FORMAT
}

fn name<'s>(value: Value<'_, 's>) -> Read<Name<'s>> {
    Ok(value.at(value.name()?))
}

fn owned_name(value: Value<'_, '_>) -> Read<String> {
    value.name().map(Cow::into_owned)
}

fn cell_id(value: Value<'_, '_>) -> Read<At<CellId>> {
    if value.is_integer() {
        return Err(value.wrong_type("a cell", "write LAC-CI in quotes, such as \"1-2\""));
    }
    Ok(value.at(value.parse()?))
}
