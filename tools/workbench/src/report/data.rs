//! What the page is given. `page/data.js` declares the same shapes.

use erec::{
    Finding, Sector, Service,
    unstable::{
        datafill::{self, CellIndex, Datafill, DispatcherIndex, Place, keys::CALL},
        text::printable,
    },
};
use erec_railway::Railway;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{
    Answers,
    layout::Layout,
    misses::{Miss, misses},
    track::PackedTrack,
};
use crate::safety::Review;

#[derive(Serialize)]
pub(super) struct Data<'a> {
    network: String,
    files: Vec<String>,
    cells: Vec<Cell<'a>>,
    calls: Vec<Call<'a>>,
    /// Each set that some call has. Most calls share a few.
    attributes: Vec<Attributes>,
    dispatchers: Vec<Dispatcher<'a>>,
    rules: Vec<Rule<'a>>,
    findings: Vec<Listed<'a>>,
    answers: &'a Answers<'a>,
    /// What `check` could not check.
    unchecked: Vec<&'a str>,
    #[serde(flatten)]
    drawing: &'a Drawing,
}

/// All that comes from the railway model.
#[derive(Serialize)]
pub(super) struct Drawing {
    track: PackedTrack,
    misses: Vec<Miss>,
    layout: Layout,
}

impl Drawing {
    pub fn new(railway: &Railway<'_>) -> Self {
        Self {
            track: PackedTrack::new(&railway.track),
            misses: misses(railway),
            layout: Layout::new(railway.calls.datafill, &railway.track),
        }
    }
}

/// An index into the files, and a line.
type Source = (u32, u32);
/// A call's plain keys that are set, with their values.
type Attributes = Vec<(&'static str, String)>;

#[derive(Serialize)]
struct Cell<'a> {
    id: String,
    at: Source,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    controllers: &'a [DispatcherIndex],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    tags: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    bsc: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bsc_address: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    msc: Option<&'a str>,
}

#[derive(Serialize)]
struct Call<'a> {
    reference: String,
    at: Source,
    group: u32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    broadcast: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    sector: Option<Sector>,
    origins: &'a [CellIndex],
    cells: &'a [CellIndex],
    dispatchers: &'a [DispatcherIndex],
    attributes: usize,
}

#[derive(Serialize)]
struct Dispatcher<'a> {
    name: &'a str,
    number: String,
    at: Source,
}

#[derive(Serialize)]
struct Rule<'a> {
    name: &'a str,
    at: Source,
}

#[derive(Serialize)]
struct Listed<'a> {
    code: &'a str,
    message: &'a str,
    help: &'a str,
    file: &'a str,
    line: u32,
    cells: &'a [CellIndex],
    /// The waiver's reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    waived: Option<&'a str>,
}

impl<'a> Data<'a> {
    pub fn new(
        datafill: &'a Datafill,
        answers: &'a Answers<'a>,
        drawing: &'a Drawing,
        review: &'a Review,
    ) -> Self {
        let dispatchers = datafill.dispatchers.iter().map(|dispatcher| Dispatcher {
            name: &dispatcher.name,
            number: dispatcher.number.to_string(),
            at: source(datafill, dispatcher.place),
        });
        let rules = datafill.rules.iter().map(|rule| Rule {
            name: &rule.name,
            at: source(datafill, rule.place),
        });
        let hazards = review
            .hazards
            .iter()
            .map(|it| listed(&it.finding, &it.cells));
        let waived = review.waived.iter().map(|(it, reason)| Listed {
            waived: Some(reason),
            ..listed(&it.finding, &it.cells)
        });
        let warnings = datafill.warnings.iter().map(|it| listed(it, &[]));
        let files = datafill.sources.files.iter();
        let cells = datafill.cells.iter().zip(datafill.bsc_addresses());
        let (mut attributes, mut known) = (Vec::new(), FxHashMap::default());
        let calls = datafill.calls.iter().enumerate().map(|(index, it)| {
            let values = CALL
                .plain()
                .filter_map(|key| Some((key.name, key.value(datafill, index)?.join(", "))));
            let set = known
                .entry(values.collect())
                .or_insert_with_key(|set: &Attributes| {
                    attributes.push(set.clone());
                    attributes.len() - 1
                });
            call(datafill, it, *set)
        });
        Self {
            network: datafill.network.plmn.to_string(),
            files: files.map(|file| printable(&file.name)).collect(),
            cells: cells
                .map(|(it, address)| cell(datafill, it, address))
                .collect(),
            calls: calls.collect(),
            attributes,
            dispatchers: dispatchers.collect(),
            rules: rules.collect(),
            findings: hazards.chain(warnings).chain(waived).collect(),
            answers,
            unchecked: review.unchecked.iter().map(|it| &*it.message).collect(),
            drawing,
        }
    }
}

fn source(datafill: &Datafill, place: Place) -> Source {
    (place.file, datafill.sources.line(place))
}

fn cell<'a>(
    datafill: &'a Datafill,
    cell: &'a datafill::Cell,
    bsc_address: Option<&'a str>,
) -> Cell<'a> {
    Cell {
        id: cell.id.to_string(),
        at: source(datafill, cell.place),
        name: cell.name.as_deref(),
        controllers: &cell.controllers,
        tags: &cell.tags,
        bsc: cell.bsc.as_deref(),
        bsc_address,
        msc: cell.msc.map(|msc| &*datafill.mscs[msc].name),
    }
}

fn call<'a>(datafill: &Datafill, call: &'a datafill::Call, attributes: usize) -> Call<'a> {
    Call {
        reference: call.reference.to_string(),
        at: source(datafill, call.place),
        group: call.group.get(),
        broadcast: call.service == Service::Vbs,
        sector: call.sector,
        origins: &call.origins,
        cells: &call.cells,
        dispatchers: &call.dispatchers,
        attributes,
    }
}

fn listed<'a>(finding: &'a Finding, cells: &'a [CellIndex]) -> Listed<'a> {
    Listed {
        code: finding.code,
        message: &finding.message,
        help: &finding.help,
        file: &finding.file,
        line: finding.line,
        cells,
        waived: None,
    }
}
