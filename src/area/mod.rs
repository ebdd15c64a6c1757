//! A group call area: everything that the register holds on one reference.

mod few;
mod lack;
mod signalling;
mod text;

use std::{ffi::c_char, fmt, mem::offset_of, sync::Arc};

use self::few::Few;
use crate::{
    ids::{CallKey, CallReference, CellId, Channel, Digits, GroupId, Priority, Sector, Service},
    numbering::{self, CallNumber, Numbering},
    os::Pages,
    prefetch::prefetch_at,
};
pub use lack::Lack;
pub(crate) use text::{BscText, Number, Text};

/// The attributes of one group call reference (TS 43.068 §8.1), as this MSC
/// sees them and after the operator's rules. Never changes once made.
#[derive(Clone, Debug)]
#[repr(C)] // In the order in which a call reads it.
pub struct Area {
    pub(crate) reference: CallReference,
    pub(crate) group: GroupId,
    pub(crate) service: Service,
    pub(crate) priority: Option<Priority>,
    pub(crate) sector: Option<Sector>,
    /// [`number`](Self::number) as C text.
    pub(crate) number: [c_char; 16],
    /// 0 for none.
    pub(crate) no_activity_s: u32,
    /// `None` for a call that stays within this MSC.
    pub(crate) routing: Option<Arc<Routing>>,
    pub(crate) effects: Option<Arc<Effects>>,
    pub(crate) dispatchers: Arc<[Dispatcher]>,
    pub(crate) source: Source,
    pub(crate) coverage: Coverage,
    pub(crate) rights: Arc<Rights>,
    pub(crate) channel: Channel,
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
        Some(self.no_activity_s).filter(|&seconds| seconds != 0)
    }

    /// Every cell that hears the call, on whichever MSC, in the datafill's order.
    #[inline]
    pub fn cells(&self) -> &[CellId] {
        self.coverage.cells(0, self.coverage.listed)
    }

    /// The cells that this MSC must set up, grouped by BSC.
    pub fn own_cells(&self) -> impl ExactSizeIterator<Item = Bsc<'_>> {
        let parts = self
            .coverage
            .parts
            .places()
            .iter()
            .take(self.coverage.bscs as usize);
        parts.map(|part| self.coverage.bsc(part))
    }

    /// The anchor MSC; `None` if this MSC is the anchor (TS 43.068 §11.6).
    #[inline]
    pub fn anchor(&self) -> Option<&Msc> {
        self.routing.as_ref()?.anchor.as_ref()
    }

    /// The relay MSCs that this MSC must prepare; none unless it is the anchor.
    #[inline]
    pub fn relays(&self) -> &[Msc] {
        self.routing.as_ref().map_or(&[], |routing| &routing.relays)
    }

    /// The dispatchers whom the anchor MSC calls at set-up.
    #[inline]
    pub fn dispatchers(&self) -> &[Dispatcher] {
        &self.dispatchers
    }

    /// The calling number to present to dispatchers (O-3151 §9.1 b), and from a
    /// relay to the anchor (TS 43.068 §11.5): 50 or 51, then the reference.
    pub fn number(&self) -> Digits {
        numbering::of_call(self.service, self.reference)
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
    #[inline]
    pub fn rules(&self) -> &[AppliedRule] {
        self.effects.as_ref().map_or(&[], |effects| &effects.rules)
    }

    /// Where the entry is written.
    pub fn source(&self) -> &Source {
        &self.source
    }

    #[inline]
    pub(crate) fn key(&self) -> CallKey {
        CallKey::of(self.service, self.reference)
    }

    pub(crate) fn is_emergency(&self) -> bool {
        self.group.is_emergency(self.service)
    }

    /// Whether `number`, dialled in the network `home`, means this area. A digit
    /// too few must not reach the area that has a leading zero in its place.
    pub(crate) fn is_reached_by(&self, number: CallNumber, home: &Numbering) -> bool {
        let via_anchor = (self.anchor()).is_some_and(|msc| msc.numbering.is_named_by(number.via));
        self.reference == number.reference && (via_anchor || home.may_be_named_by(number.via))
    }

    /// Whether `cell` hears the call.
    pub(crate) fn has(&self, cell: CellId) -> bool {
        self.cells().contains(&cell)
    }

    /// Whether the dispatcher with this number is called.
    pub(crate) fn calls(&self, number: Digits) -> bool {
        self.dispatchers.iter().any(|one| one.number() == number)
    }

    /// Where it lies in memory, which no other area does for as long as this one lasts.
    #[inline]
    pub(crate) fn address(self: &Arc<Self>) -> u64 {
        Arc::as_ptr(self).addr() as u64
    }

    /// Sends for all of it, for the host to walk.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        const START: usize = offset_of!(Area, number);
        const LAST: usize = offset_of!(Area, rights) - 1;
        const _: () = assert!(LAST <= 256);
        for offset in [0, 64, 128, 192, LAST] {
            prefetch_at(&self.number, offset.wrapping_sub(START));
        }
    }

    /// Adds all that a call can read of it.
    pub(crate) fn pages(self: &Arc<Self>, pages: &mut Pages) {
        pages.add_shared(self).add_shared(&self.dispatchers);
        pages
            .add(self.coverage.cells.places())
            .add(self.coverage.parts.places());
        pages.add(&*self.rights).add(self.source.file());
        pages
            .add(&*self.rights.may_initiate)
            .add(&*self.rights.may_terminate);
        if let Some(routing) = &self.routing {
            pages.add(&**routing).add(&*routing.relays);
        }
        if let Some(effects) = &self.effects {
            pages.add(&**effects).add(&*effects.rules);
        }
        let bscs = self
            .own_cells()
            .filter_map(|bsc| bsc.text.map(BscText::whole));
        let mscs = self
            .anchor()
            .into_iter()
            .chain(self.relays())
            .map(Msc::name);
        for name in bscs
            .chain(mscs)
            .chain(self.dispatchers.iter().map(Dispatcher::name))
        {
            pages.add(name);
        }
    }
}

/// An area's cells.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Coverage {
    pub listed: u32,
    pub bscs: u32,
    parts: Few<Part, 2>,
    /// The `listed` cells, then this MSC's again if grouping changes their order.
    cells: Few<CellId, 6>,
}

/// Those of the cells that one BSC has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub bsc: Option<BscText>,
    pub start: u32,
    pub len: u32,
}

impl Coverage {
    /// `own` is this MSC's cells with their BSC; those of one BSC stand together.
    pub(crate) fn new(mut cells: Vec<CellId>, own: &[(Option<&BscText>, CellId)]) -> Self {
        let listed = cells.len() as u32;
        let own_cells = own.iter().map(|&(_, cell)| cell);
        let mut next = 0;
        if !own_cells.clone().eq(cells.iter().copied().take(own.len())) {
            cells.extend(own_cells);
            next = listed;
        }
        let parts = own.chunk_by(|a, b| a.0 == b.0).map(|group| {
            let (bsc, start, len) = (group[0].0.cloned(), next, group.len() as u32);
            next += len;
            Part { bsc, start, len }
        });
        let parts: Vec<_> = parts.collect();
        Self {
            bscs: parts.len() as u32,
            parts: Few::new(&parts, &Part::default()),
            cells: Few::new(&cells, &CellId::NONE),
            listed,
        }
    }

    #[inline]
    fn cells(&self, start: u32, len: u32) -> &[CellId] {
        let (start, len) = (start as usize, len as usize);
        self.cells
            .places()
            .get(start..start + len)
            .unwrap_or_default()
    }

    #[inline]
    fn bsc<'a>(&'a self, part: &'a Part) -> Bsc<'a> {
        Bsc {
            text: part.bsc.as_ref(),
            cells: self.cells(part.start, part.len),
        }
    }

    /// What the parts index.
    #[inline(always)]
    pub(crate) fn all_cells(&self) -> &[CellId] {
        self.cells.places()
    }

    #[inline(always)]
    pub(crate) fn part(&self, index: usize) -> Option<&Part> {
        (index < self.bscs as usize).then(|| self.parts.places().get(index))?
    }
}

#[derive(Debug)]
pub(crate) struct Routing {
    pub anchor: Option<Msc>,
    relays: Vec<Msc>,
}

impl Routing {
    /// `None` if no other MSC takes part.
    pub(crate) fn new(anchor: Option<Msc>, relays: Vec<Msc>) -> Option<Arc<Self>> {
        (anchor.is_some() || !relays.is_empty()).then(|| Arc::new(Self { anchor, relays }))
    }
}

/// The numbers from which dispatchers may start and end the call.
#[derive(Debug)]
pub(crate) struct Rights {
    pub may_initiate: Vec<Digits>,
    pub may_terminate: Vec<Digits>,
    /// Those among them, or among the dispatchers called, that are another form of a number,
    /// each with the first.
    pub other_forms: Vec<(Digits, Digits)>,
}

impl Rights {
    /// A calling number as this MSC dials it.
    pub(crate) fn first_form(&self, number: Digits) -> Digits {
        let mut forms = self.other_forms.iter();
        forms
            .find(|(other, _)| *other == number)
            .map_or(number, |&(_, first)| first)
    }
}

#[derive(Debug)]
pub(crate) struct Effects {
    pub rules: Vec<AppliedRule>,
    pub frmcs_group: Option<Text>,
}

/// The cells of an area that one base station controller has.
#[derive(Clone, Copy, Debug)]
pub struct Bsc<'a> {
    pub(crate) text: Option<&'a BscText>,
    pub(crate) cells: &'a [CellId],
}

impl<'a> Bsc<'a> {
    /// Its name; `None` for the cells that name no BSC.
    pub fn name(&self) -> Option<&'a str> {
        self.text.map(BscText::name)
    }

    /// How the MSC reaches it, such as a point code, if a `[[bsc]]` says.
    pub fn address(&self) -> Option<&'a str> {
        self.text?.address()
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
    pub(crate) address: Option<Number>,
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
        self.address.map(Digits::from)
    }

    /// Whether a call to one reaches the other: by address, or without any by name.
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.address() == other.address() && (self.address.is_some() || self.name == other.name)
    }
}

/// A controller's terminal.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Dispatcher {
    pub(crate) name: Text,
    pub(crate) number: Number,
}

impl Dispatcher {
    /// Its name in the datafill.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// Its number, as this MSC dials it.
    pub fn number(&self) -> Digits {
        self.number.digits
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
