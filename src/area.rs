//! A group call area: everything that the register holds on one reference.

use std::{ffi::c_char, fmt, ops::Range, sync::Arc};

use crate::{
    CallReference, CellId, Digits, GroupId, Priority, Sector, Service, datafill::Numbering,
    numbering,
};

/// The attributes of one group call reference (TS 43.068 §8.1), as this MSC
/// sees them and after the operator's rules. Never changes once made.
#[derive(Clone, Debug)]
pub struct Area {
    pub(crate) service: Service,
    pub(crate) reference: CallReference,
    pub(crate) group: GroupId,
    pub(crate) sector: Option<Sector>,
    pub(crate) priority: Option<Priority>,
    pub(crate) no_activity_s: Option<u32>,
    pub(crate) coverage: Coverage,
    pub(crate) routing: Arc<Routing>,
    pub(crate) parties: Arc<Parties>,
    pub(crate) effects: Option<Arc<Effects>>,
    pub(crate) source: Source,
}

impl Area {
    /// Group call or broadcast.
    pub fn service(&self) -> Service {
        self.service
    }

    /// The group call reference.
    pub fn reference(&self) -> CallReference {
        self.reference
    }

    /// The group.
    pub fn group(&self) -> GroupId {
        self.group
    }

    /// The entry's sector; a plain entry has none.
    pub fn sector(&self) -> Option<Sector> {
        self.sector
    }

    /// The eMLPP level at which the call runs.
    pub fn priority(&self) -> Option<Priority> {
        self.priority
    }

    /// Seconds of silence after which the anchor MSC should end the call.
    pub fn no_activity_s(&self) -> Option<u32> {
        self.no_activity_s
    }

    /// Every cell that hears the call, on whichever MSC, in the datafill's order.
    pub fn cells(&self) -> &[CellId] {
        self.coverage.cells(&(0..self.coverage.listed))
    }

    /// The cells that this MSC must set up, grouped by BSC.
    pub fn own_cells(&self) -> impl ExactSizeIterator<Item = Bsc<'_>> {
        let bscs = self.coverage.bscs.iter();
        bscs.map(|(name, range)| Bsc {
            name: name.as_ref(),
            cells: self.coverage.cells(range),
        })
    }

    /// The anchor MSC; `None` if this MSC is the anchor (TS 43.068 §11.6).
    pub fn anchor(&self) -> Option<&Msc> {
        self.routing.anchor.as_ref()
    }

    /// The relay MSCs that this MSC must prepare; none unless it is the anchor.
    pub fn relays(&self) -> &[Msc] {
        &self.routing.relays
    }

    /// The dispatchers whom the anchor MSC calls at set-up.
    pub fn dispatchers(&self) -> &[Dispatcher] {
        &self.parties.called
    }

    /// The calling number to present to dispatchers (O-3151 §9.1 b), and from a
    /// relay to the anchor (TS 43.068 §11.5): 50 or 51, then the reference.
    pub fn number(&self) -> Digits {
        numbering::of_call(self.service, self.reference).unwrap_or(Digits::ZERO)
    }

    /// The FRMCS group to which a rule links the call.
    pub fn frmcs_group(&self) -> Option<&str> {
        self.effects
            .as_ref()?
            .frmcs_group
            .as_ref()
            .map(Text::as_str)
    }

    /// The rules that acted, in order.
    pub fn rules(&self) -> &[AppliedRule] {
        self.effects.as_ref().map_or(&[], |effects| &effects.rules)
    }

    /// Where the entry is written.
    pub fn source(&self) -> &Source {
        &self.source
    }
}

/// An area's cells, in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    /// The `listed` cells, then this MSC's again if grouping changes their order.
    cells: Box<[CellId]>,
    listed: u32,
    bscs: Box<[(Option<Text>, Range<u32>)]>,
}

impl Coverage {
    /// `own` is this MSC's cells with their BSC; those of one BSC stand together.
    pub(crate) fn new(mut cells: Vec<CellId>, own: &[(Option<&Text>, CellId)]) -> Self {
        let listed = cells.len() as u32;
        let own_cells = own.iter().map(|&(_, cell)| cell);
        let mut next = 0;
        if !own_cells.clone().eq(cells.iter().copied().take(own.len())) {
            cells.extend(own_cells);
            next = listed;
        }
        let bscs = own.chunk_by(|a, b| a.0 == b.0).map(|group| {
            let start = next;
            next += group.len() as u32;
            (group[0].0.cloned(), start..next)
        });
        Self {
            bscs: bscs.collect(),
            cells: cells.into(),
            listed,
        }
    }

    fn cells(&self, range: &Range<u32>) -> &[CellId] {
        let cells = self.cells.get(range.start as usize..range.end as usize);
        cells.unwrap_or_default()
    }
}

#[derive(Debug)]
pub(crate) struct Routing {
    pub anchor: Option<Msc>,
    pub relays: Vec<Msc>,
}

#[derive(Debug)]
pub(crate) struct Parties {
    pub called: Vec<Dispatcher>,
    pub may_initiate: Vec<Digits>,
    pub may_terminate: Vec<Digits>,
}

#[derive(Debug)]
pub(crate) struct Effects {
    pub rules: Vec<AppliedRule>,
    pub frmcs_group: Option<Text>,
}

/// The cells of an area that one base station controller has.
#[derive(Clone, Copy, Debug)]
pub struct Bsc<'a> {
    pub(crate) name: Option<&'a Text>,
    pub(crate) cells: &'a [CellId],
}

impl<'a> Bsc<'a> {
    /// Its name; `None` for the cells that name no BSC.
    pub fn name(&self) -> Option<&'a str> {
        self.name.map(Text::as_str)
    }

    /// Its cells.
    pub fn cells(&self) -> &'a [CellId] {
        self.cells
    }
}

/// Another MSC.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Msc {
    pub(crate) name: Text,
    pub(crate) address: Option<Digits>,
    #[serde(flatten)]
    pub(crate) numbering: Numbering,
}

impl Msc {
    /// Its name in the datafill.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// Its E.164 address, if the datafill gives one.
    pub fn address(&self) -> Option<Digits> {
        self.address
    }
}

/// A controller's terminal.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Dispatcher {
    pub(crate) name: Text,
    pub(crate) number: Digits,
}

impl Dispatcher {
    /// Its name in the datafill.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// Its number, as this MSC dials it.
    pub fn number(&self) -> Digits {
        self.number
    }
}

/// An operator's rule that acted on a call.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct AppliedRule {
    pub(crate) name: Text,
    pub(crate) source: Source,
}

impl AppliedRule {
    /// Its name in the datafill.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// Where it is written.
    pub fn source(&self) -> &Source {
        &self.source
    }
}

/// A line of the datafill. Prints as `FILE:LINE`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Source {
    pub(crate) file: Text,
    pub(crate) line: u32,
}

impl Source {
    /// The file.
    pub fn file(&self) -> &str {
        self.file.as_str()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.line)
    }
}

/// Shared text that ends in a NUL, so that C can borrow it too.
#[derive(Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct Text(Arc<str>);

impl Text {
    pub(crate) fn new(text: &str) -> Self {
        Self([text, "\0"].concat().into())
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.strip_suffix('\0').unwrap_or(&self.0)
    }

    pub(crate) fn as_ptr(&self) -> *const c_char {
        self.0.as_ptr().cast()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<Text> for String {
    fn from(text: Text) -> Self {
        text.as_str().into()
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
