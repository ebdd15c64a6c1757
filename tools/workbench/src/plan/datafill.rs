//! The planned cells as datafill: one file for the network, one for each location area.

use std::collections::{BTreeMap, BTreeSet};

use erec::{GroupId, Sector};
use erec_railway::sets::sorted;

use super::{
    Options,
    cell::{Cell, LineIndex},
    track::Track,
};
use crate::{
    safety::DRIVERS,
    words::named,
    write::{Document, File, Table, Value},
};

const SYNTHETIC: &str = "Written by `erec plan`. The cells are SYNTHETIC: laid along the track at \
                         even\ndistances, with no radio planning. Areas and dispatchers' numbers \
                         are invented.";
const OWN_CELLS: &str = "Written by `erec plan`. Each cell is taken to serve the track that is \
                         nearest to it.\nAreas and dispatchers' numbers are invented.";
const TEST_NETWORK: &str = "The cells are synthetic, so they are in the test network.";

/// The files, and how many calls they hold.
pub fn write(track: &Track<'_>, cells: &[Cell<'_>], options: &Options) -> (Vec<File>, usize) {
    let writer = Writer {
        track,
        cells,
        blocks: options.keep.blocks(cells),
    };
    let comment = if options.cells.is_some() {
        OWN_CELLS
    } else {
        SYNTHETIC
    };
    let mut regions = BTreeMap::new();
    let (mut controllers, mut count) = (BTreeSet::new(), 0);
    for (index, cell) in cells.iter().enumerate() {
        let region = regions
            .entry(cell.id.lac())
            .or_insert_with(|| Document::new(comment));
        region.push(writer.cell(index));
        controllers.extend(writer.controllers(&[index], None));
        for call in writer.calls(index) {
            region.push(call);
            count += 1;
        }
    }

    let mut network = Document::new(comment);
    let (mcc, mnc) = options.plmn.map_or((1, 1), |plmn| (plmn.mcc(), plmn.mnc()));
    let width = options.mnc_digits;
    let mut retired = options.keep.retired.clone();
    retired.retain(|id| cells.binary_search_by_key(id, |cell| cell.id).is_err());
    network.push(
        Table::new("network", "")
            .with("mcc", Value::Text(format!("{mcc:03}")))
            .with("mnc", Value::Text(format!("{mnc:0width$}")))
            .with("retired_cells", Value::unless_empty(retired)),
    );
    for (name, number) in options.keep.numbers(controllers) {
        network.push(
            Table::new("dispatcher", "")
                .with("name", Value::Text(name))
                .with("number", Value::Text(number)),
        );
    }
    if options.plmn.is_none() && options.cells.is_none() {
        network.push(
            Table::new("waive", "")
                .with("code", Value::text("placeholder-network"))
                .with("reason", Value::text(TEST_NETWORK)),
        );
    }
    let regions = regions
        .iter()
        .flat_map(|(lac, region)| region.files(&format!("lac-{lac:03}")));
    (regions.chain(network.files("network")).collect(), count)
}

struct Writer<'a> {
    track: &'a Track<'a>,
    cells: &'a [Cell<'a>],
    /// The first four digits of each cell's areas.
    blocks: Vec<usize>,
}

/// The cells and lines that a call is for; all of them if `None`.
type Reach<'a> = Option<&'a BTreeSet<(usize, LineIndex)>>;

impl Writer<'_> {
    fn line_name(&self, line: LineIndex) -> String {
        self.track.lines[line].name.into()
    }

    fn cell(&self, index: usize) -> Table {
        let cell = &self.cells[index];
        let digits: BTreeSet<_> = cell
            .lines
            .values()
            .flat_map(|passage| &passage.sectors)
            .collect();
        let by_line = cell.lines.iter().filter(|(_, passage)| passage.needs_digit);
        let by_line = by_line.map(|(&line, passage)| {
            let sectors = match &passage.sectors[..] {
                [] => Value::number(Sector::DEFAULT),
                [only] => Value::number(only),
                several => Value::List(several.iter().map(Value::number).collect()),
            };
            (self.line_name(line), sectors)
        });
        let junctions = cell.junctions.iter();
        let junctions =
            junctions.map(|lines| Value::texts(lines.iter().map(|&line| self.line_name(line))));
        let has_junction = !cell.junctions.is_empty();
        let short: Vec<_> = cell
            .without_digit()
            .map(|line| self.line_name(line))
            .collect();
        let comment = match short[..] {
            [] => String::new(),
            _ => format!(
                "No digit is left here for {}: sector 0 serves.",
                short.join(", ")
            ),
        };
        let lines = cell.lines.keys().map(|&line| self.line_name(line));
        let neighbours = cell.neighbours.iter().map(|&other| self.cells[other].id);
        let (controllers, by_line) = (self.controllers(&[index], None), Vec::from_iter(by_line));
        let sectors = digits.into_iter().map(Value::number).collect();
        Table::new("cell", comment)
            .with("id", Value::text(cell.id))
            .with(
                "name",
                (!cell.name.is_empty()).then(|| Value::text(&cell.name)),
            )
            .with("lat", Value::Float(cell.position.0))
            .with("lon", Value::Float(cell.position.1))
            .with("lines", Value::unless_empty(lines))
            .with(
                "junctions",
                has_junction.then(|| Value::List(junctions.collect())),
            )
            .with("neighbours", Value::unless_empty(neighbours))
            .with("controllers", Value::unless_empty(controllers))
            .with("tags", has_junction.then(|| Value::texts(["junction"])))
            .with("sectors", Value::List(sectors))
            .with(
                "line_sectors",
                (!by_line.is_empty()).then_some(Value::Table(by_line)),
            )
    }

    /// One cell of cover around the origin (O-3151 §5.1 j). Every call that is
    /// not a line's own has an area that ends in 0, so every train joins it.
    fn calls(&self, origin: usize) -> Vec<Table> {
        let train = GroupId::TRAIN_EMERGENCY;
        let drivers = GroupId::new(DRIVERS).expect("it is a group");
        let mut calls = vec![self.call(origin, train, Some(Sector::DEFAULT), None)];
        calls.extend(
            self.cells[origin]
                .calls
                .iter()
                .map(|(&digit, reach)| self.call(origin, train, Some(digit), Some(reach))),
        );
        calls.push(self.call(
            origin,
            GroupId::SHUNTING_EMERGENCY,
            Some(Sector::DEFAULT),
            None,
        ));
        // EIRENE SRS §5.3.
        calls.push(
            self.call(origin, drivers, None, None)
                .with("priority", Value::number(2)),
        );
        calls
    }

    fn call(
        &self,
        origin: usize,
        group: GroupId,
        sector: Option<Sector>,
        reach: Reach<'_>,
    ) -> Table {
        let area = match reach {
            Some(reach) => sorted(reach.iter().map(|&(cell, _)| cell)),
            None => sorted(
                self.cells[origin]
                    .neighbours
                    .iter()
                    .copied()
                    .chain([origin]),
            ),
        };
        let comment = reach.map(|reach| {
            let own = reach.iter().filter(|&&(cell, _)| cell == origin);
            named(
                "Line",
                Vec::from_iter(own.map(|&(_, line)| self.line_name(line))).iter(),
            )
        });
        let (block, digit) = (self.blocks[origin], sector.unwrap_or(Sector::DEFAULT));
        let cells = area.iter().map(|&cell| self.cells[cell].id);
        let dispatchers = self.controllers(&area, reach);
        Table::new("call", comment.unwrap_or_default())
            .with("area", Value::Text(format!("{block:04}{digit}")))
            .with("group", Value::number(group))
            .with("sector", sector.map(Value::number))
            .with("origins", Value::texts([self.cells[origin].id]))
            .with("cells", Value::texts(cells))
            .with("dispatchers", Value::unless_empty(dispatchers))
    }

    /// Those of some lines, or of all, in some cells. Where the points name none,
    /// each location area has one.
    fn controllers(&self, cells: &[usize], reach: Reach<'_>) -> Vec<String> {
        let mut names = BTreeSet::new();
        for &index in cells {
            let cell = &self.cells[index];
            let passages = cell
                .lines
                .iter()
                .filter(|&(&line, _)| reach.is_none_or(|reach| reach.contains(&(index, line))));
            let given = passages.flat_map(|(_, passage)| passage.controllers.iter().copied());
            names.extend(
                given
                    .chain(cell.lines.is_empty().then_some(""))
                    .map(|name| match name {
                        "" => format!("LAC {}", cell.id.lac()),
                        name => name.into(),
                    }),
            );
        }
        names.into_iter().collect()
    }
}
