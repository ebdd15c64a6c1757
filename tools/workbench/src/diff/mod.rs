//! How two datafills differ in what a register does with them.
//!
//! Every number is dialled in every cell, by every kind of caller, in both
//! compiled tables. So is the railway asked which trains at risk each call fails. Text, order and
//! files play no part.

mod calls;
mod dangers;
mod delta;
mod settings;
mod side;

use erec::{
    CallReference, CellId, Service,
    unstable::{
        Verdict,
        datafill::{
            Datafill,
            keys::{Key, Keys},
        },
    },
};

use crate::{Compiled, Unchecked, unchecked};
use side::Side;

/// All the differences between two datafills.
#[derive(Debug)]
pub struct Diff {
    /// Losses first, then changes, then gains; within each, emergency calls first.
    pub calls: Vec<CallChange>,
    /// What differs in the network, its MSCs, its BSCs and its cells, apart from calls.
    pub settings: Vec<Setting>,
    /// What the reload guard would say.
    pub guard: Verdict,
    /// What the new datafill says too little to judge.
    pub unchecked: Vec<Unchecked>,
}

impl Diff {
    /// Whether a register behaves alike with both.
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty() && self.settings.is_empty()
    }
}

/// Whether anybody is worse off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Effect {
    /// A call is refused, or loses cells, trains, dispatchers, rights or priority; or it has
    /// another codec, cipher or key, or a cell whose BSC has lost its address.
    Loss,
    /// Nothing is lost, but more differs than what is gained.
    Change,
    /// There is a new call, or more cells or dispatchers.
    Gain,
}

/// One difference, and the ways of starting a call that meet it.
#[derive(Clone, Debug)]
pub struct CallChange {
    /// Group call or broadcast.
    pub service: Service,
    /// The cells in which mobiles meet it.
    pub origins: Vec<CellId>,
    /// The numbers that they dial.
    pub dialled: Vec<u32>,
    /// The kinds of mobile, such as "roaming subscribed"; empty for all that get through.
    pub callers: Vec<String>,
    /// Whether a dispatcher who dials the reference meets it.
    pub by_dispatcher: bool,
    /// Whether a call that began on another MSC meets it.
    pub by_other_msc: bool,
    /// What differs. Many changes may share one.
    pub delta: std::sync::Arc<Delta>,
}

/// How two answers differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Delta {
    /// Whether anybody is worse off.
    pub effect: Effect,
    /// Whether it is a 299 or 599 call.
    pub emergency: bool,
    /// The reference before; absent if the call was refused.
    pub old: Option<CallReference>,
    /// The reference after; absent if the call is refused.
    pub new: Option<CallReference>,
    /// Cells that no longer hear it.
    pub cells_lost: Cells,
    /// Cells that now hear it.
    pub cells_gained: Cells,
    /// Dispatchers who are no longer called.
    pub dispatchers_lost: Vec<Party>,
    /// Dispatchers who now are.
    pub dispatchers_gained: Vec<Party>,
    /// Its other attributes that differ, if it is accepted before and after.
    pub attributes: Vec<Attribute>,
}

/// Some cells, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells {
    /// How many there are.
    pub count: usize,
    /// All of them, until a diff has listed [`MAX_LISTED`]; from then on the first few.
    pub listed: Vec<CellId>,
}

/// Where one huge area gives way to many small ones, each loses nearly all of
/// it. This keeps such a diff from growing with the square of the network.
pub const MAX_LISTED: usize = 5_000_000;

/// A dispatcher. The number is what counts: a new name is no difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
pub struct Party {
    /// Its name.
    pub name: String,
    /// Its number.
    pub number: String,
}

/// A value that differs; absent where it is not set.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Attribute {
    /// The datafill's key, where it has one.
    pub key: &'static str,
    /// Before.
    pub old: Option<String>,
    /// After.
    pub new: Option<String>,
}

impl Attribute {
    fn of<T: PartialEq + ToString>(
        key: &'static str,
        old: Option<T>,
        new: Option<T>,
    ) -> Option<Self> {
        (old != new).then(|| Self {
            key,
            old: old.map(|value| value.to_string()),
            new: new.map(|value| value.to_string()),
        })
    }

    /// The plain keys in which two entries differ, each given by its index.
    fn of_plain(keys: &Keys, old: (&Datafill, usize), new: (&Datafill, usize)) -> Vec<Self> {
        let text = |key: &Key, (datafill, index)| Some(key.value(datafill, index)?.join(", "));
        (keys.plain())
            .filter_map(|key| Self::of(key.name, text(key, old), text(key, new)))
            .collect()
    }

    fn of_lists<T: PartialEq + ToString>(key: &'static str, old: &[T], new: &[T]) -> Option<Self> {
        let text = |items: &[T]| {
            let items: Vec<_> = items.iter().map(T::to_string).collect();
            (!items.is_empty()).then(|| items.join(", "))
        };
        (old != new).then(|| Self {
            key,
            old: text(old),
            new: text(new),
        })
    }
}

/// An attribute of something other than a call.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Setting {
    /// `network`, `msc NAME`, `bsc NAME` or `cell ID`.
    pub of: String,
    /// What differs.
    #[serde(flatten)]
    pub attribute: Attribute,
}

/// Compares two datafills. Cells are named as the new one writes them.
pub fn diff(old: &Compiled<'_>, new: &Compiled<'_>) -> Diff {
    let home = new.datafill.network.plmn;
    let (before, after) = (Side::new(old, home), Side::new(new, home));
    let mut calls = calls::compare(&before, &after);
    calls.splice(..0, dangers::compare(&before, &after, &calls));
    Diff {
        calls,
        unchecked: unchecked::of(&after.railway),
        settings: settings::compare(&before, &after),
        guard: Verdict::of(&old.tables, &new.tables),
    }
}
