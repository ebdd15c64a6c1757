//! The planned cells as datafill: one file for the network, one for each location area.

use std::collections::{BTreeMap, BTreeSet};

use erec::{AreaId, GroupId, Sector};

use super::{
    Options,
    layout::{Cell, LineIndex},
    track::Track,
};
use crate::write::{Document, File, Table, Value};

const SYNTHETIC: &str = "Written by `erec plan`. The cells are SYNTHETIC: laid along the track at \
                         even\ndistances, with no radio planning. Areas and dispatchers' numbers \
                         are invented.";
const OWN_CELLS: &str = "Written by `erec plan`. Each cell is taken to serve the track that is \
                         nearest to it.\nAreas and dispatchers' numbers are invented.";
/// The drivers' group call.
const DRIVERS: u32 = 200;

/// The files, and how many calls they hold.
pub fn write(track: &Track<'_>, cells: &[Cell<'_>], options: &Options) -> (Vec<File>, usize) {
    let writer = Writer { track, cells };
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
    let (plmn, width) = (options.plmn, options.mnc_digits);
    network.push(
        Table::new("network", "")
            .with("mcc", Value::Text(format!("{:03}", plmn.mcc())))
            .with("mnc", Value::Text(format!("{:0width$}", plmn.mnc()))),
    );
    for (name, serial) in controllers.into_iter().zip(1..) {
        // Call type 7, a location number, and function 01: a primary controller.
        let number = format!("7{:05}01", 10_000 + serial);
        network.push(
            Table::new("dispatcher", "")
                .with("name", Value::Text(name))
                .with("number", Value::Text(number)),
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
}

impl Writer<'_> {
    fn line_name(&self, line: LineIndex) -> String {
        self.track.lines[line].name.into()
    }

    fn cell(&self, index: usize) -> Table {
        let cell = &self.cells[index];
        let digits: BTreeSet<_> = cell
            .lines
            .values()
            .filter_map(|passage| passage.digit)
            .collect();
        let by_line = cell.lines.iter().filter(|_| cell.is_shared());
        let by_line = by_line.map(|(&line, passage)| {
            (
                self.line_name(line),
                Value::number(passage.digit.unwrap_or(Sector::DEFAULT)),
            )
        });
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
            .with("neighbours", Value::unless_empty(neighbours))
            .with("controllers", Value::unless_empty(controllers))
            .with(
                "tags",
                cell.has_junction.then(|| Value::texts(["junction"])),
            )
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
        let lines = self.cells[origin].lines.iter();
        let sectors: BTreeMap<_, _> = lines
            .filter_map(|(&line, passage)| Some((passage.digit?, line)))
            .collect();
        let mut calls = vec![self.call(origin, train, Some(Sector::DEFAULT), None)];
        calls.extend(
            sectors
                .into_iter()
                .map(|(digit, line)| self.call(origin, train, Some(digit), Some(line))),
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
        line: Option<LineIndex>,
    ) -> Table {
        let on_line =
            |cell: &usize| line.is_none_or(|line| self.cells[*cell].lines.contains_key(&line));
        let mut area = Vec::from_iter(
            self.cells[origin]
                .neighbours
                .iter()
                .copied()
                .filter(on_line),
        );
        area.insert(area.partition_point(|&cell| cell < origin), origin);
        let comment = line.map(|line| format!("Line {}", self.line_name(line)));
        let cells = area.iter().map(|&cell| self.cells[cell].id);
        let dispatchers = self.controllers(&area, line);
        Table::new("call", comment.unwrap_or_default())
            .with("area", Value::text(area_id(origin, sector)))
            .with("group", Value::number(group))
            .with("sector", sector.map(Value::number))
            .with("origins", Value::texts([self.cells[origin].id]))
            .with("cells", Value::texts(cells))
            .with("dispatchers", Value::unless_empty(dispatchers))
    }

    /// Those of one line, or of all, in some cells. Where the points name none,
    /// each location area has one.
    fn controllers(&self, cells: &[usize], line: Option<LineIndex>) -> Vec<String> {
        let mut names = BTreeSet::new();
        for cell in cells.iter().map(|&cell| &self.cells[cell]) {
            let passages = cell
                .lines
                .iter()
                .filter(|&(&one, _)| line.is_none_or(|line| line == one));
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

/// Areas with a leading zero, which spreadsheets mangle, are used last.
fn area_id(cell: usize, sector: Option<Sector>) -> AreaId {
    let block = if cell < 8000 {
        1000 + cell
    } else {
        cell - 7999
    };
    let area = format!("{block:04}{}", sector.unwrap_or(Sector::DEFAULT));
    area.parse().expect("it has five digits")
}
