//! Every key of the datafill, declared once.
//!
//! The reader takes the allowed names from here, at compile time. The tools take the JSON Schema,
//! a sheet's columns, the export, and the plain attributes of the diff and the report.

mod channel;
mod tables;

pub(super) use channel::ChannelDraft;
pub use channel::needed_of_radios;
pub use tables::*;

use super::Datafill;

/// What a value, or each item of a list, looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Not blank, and without control characters.
    Name,
    /// A name or an integer.
    Label,
    /// Any text that is not blank.
    Prose,
    /// LAC-CI or MCC-MNC-LAC-CI.
    CellId,
    /// Digits whose leading zeros count, from so few to so many.
    Digits(u32, u32),
    /// Up to 18 digits, perhaps behind a `+`.
    Phone,
    /// A whole number, from and to.
    Whole(u32, u32),
    /// Up to this far either side of zero.
    Degrees(f64),
    /// `true` or `false`.
    Boolean,
    /// One of these, in any case.
    Word(&'static [&'static str]),
    /// 4 to 0, B or A.
    Priority,
    /// A table from line to sector, whose items read `LINE=SECTOR`. A line with several stands once
    /// for each.
    SectorByLine,
    /// Lines that meet, which read `LINE + LINE`. A plus in a name is doubled.
    Junction,
}

/// How many values a key has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// A single one.
    One,
    /// Any number, in brackets.
    List,
    /// Either of those.
    OneOrList,
}

/// A value as text: one item, or those of a list. `None` if the key is not set.
pub type Items = Option<Vec<String>>;
/// Takes a value from the entry with this index among those of its table.
type Get = fn(&Datafill, usize) -> Items;

/// One key.
#[derive(Debug)]
pub struct Key {
    /// With a dot if it is in an inner table.
    pub name: &'static str,
    /// What its value looks like.
    pub form: Form,
    /// Whether it is a list.
    pub count: Count,
    /// Whether each table must have it.
    pub required: bool,
    /// Whether a register uses it as it stands, so that another value is another behaviour.
    pub plain: bool,
    /// What an editor says of it.
    pub about: &'static str,
    get: Get,
    default: Get,
}

const fn one(name: &'static str, form: Form, get: Get, about: &'static str) -> Key {
    Key {
        name,
        form,
        count: Count::One,
        required: false,
        plain: false,
        about,
        get,
        default: |_, _| None,
    }
}

const fn list(name: &'static str, form: Form, get: Get, about: &'static str) -> Key {
    one(name, form, get, about).counted(Count::List)
}

impl Key {
    /// Its value in the entry `index` of its table, with the default filled in.
    pub fn value(&self, datafill: &Datafill, index: usize) -> Items {
        (self.get)(datafill, index)
    }

    /// The same, unless leaving the key out says as much.
    pub fn written(&self, datafill: &Datafill, index: usize) -> Items {
        let default = (self.default)(datafill, index);
        (self.value(datafill, index)).filter(|value| Some(value) != default.as_ref())
    }

    const fn required(mut self) -> Self {
        self.required = true;
        self
    }

    const fn plain(mut self) -> Self {
        self.plain = true;
        self
    }

    const fn counted(mut self, count: Count) -> Self {
        self.count = count;
        self
    }

    /// What the model holds where the key is left out.
    const fn or(mut self, default: Get) -> Self {
        self.default = default;
        self
    }
}

/// The keys of one kind of table.
#[derive(Debug)]
pub struct Keys {
    /// What stands in its header.
    pub table: &'static str,
    /// What an editor says of it.
    pub about: &'static str,
    /// How many such tables a datafill has.
    pub entries: fn(&Datafill) -> usize,
    own: &'static [Key],
    /// Those that it has in common with another kind.
    shared: &'static [Key],
}

impl Keys {
    /// All of them, in the order in which they are written.
    pub fn iter(&self) -> impl Iterator<Item = &'static Key> + use<> {
        self.own.iter().chain(self.shared)
    }

    /// Those that a register uses as they stand.
    pub fn plain(&self) -> impl Iterator<Item = &'static Key> + use<> {
        self.iter().filter(|key| key.plain)
    }

    /// The names that start with `prefix`, without it.
    pub(super) const fn names(&self, prefix: &str) -> Names {
        let (mut all, mut len, mut index) = ([""; MAX_KEYS], 0, 0);
        while index < self.own.len() + self.shared.len() {
            let key = match index.checked_sub(self.own.len()) {
                Some(index) => &self.shared[index],
                None => &self.own[index],
            };
            if let Some((start, rest)) = key.name.split_at_checked(prefix.len())
                && start.eq_ignore_ascii_case(prefix)
            {
                all[len] = rest;
                len += 1;
            }
            index += 1;
        }
        Names { all, len }
    }
}

/// A table with more does not compile.
const MAX_KEYS: usize = 32;

/// The names that the reader allows in a table.
pub(super) struct Names {
    all: [&'static str; MAX_KEYS],
    len: usize,
}

impl Names {
    pub const fn as_slice(&self) -> &[&'static str] {
        self.all.split_at(self.len).0
    }
}

fn text(value: impl ToString) -> Items {
    Some(vec![value.to_string()])
}

fn texts(items: impl IntoIterator<Item: ToString>) -> Items {
    Some(items.into_iter().map(|item| item.to_string()).collect())
}
