//! The kinds of difference that a diff lists.

use erec::{
    CallReference, CellId, Service,
    unstable::datafill::{
        Datafill,
        keys::{Key, Keys},
    },
};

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
    pub(super) fn of<T: PartialEq + ToString>(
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
    pub(super) fn of_plain(
        keys: &Keys,
        old: (&Datafill, usize),
        new: (&Datafill, usize),
    ) -> Vec<Self> {
        let text = |key: &Key, (datafill, index)| Some(key.value(datafill, index)?.join(", "));
        (keys.plain())
            .filter_map(|key| Self::of(key.name, text(key, old), text(key, new)))
            .collect()
    }

    pub(super) fn of_lists<T: PartialEq + ToString>(
        key: &'static str,
        old: &[T],
        new: &[T],
    ) -> Option<Self> {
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
