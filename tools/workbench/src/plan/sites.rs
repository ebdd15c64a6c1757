//! Where synthetic cells stand, and what they are numbered.

use std::collections::BTreeSet;

use erec::CellId;
use rstar::RTree;

use super::{
    Error, Kept, MAX_CELLS, Site,
    geo::{self, Indexed, Spot},
    track::{Sample, Track},
};

/// Also the size of a file, and of a controller's district.
const CELLS_A_LOCATION_AREA: usize = 100;

/// A cell at each junction that none covers yet, then evenly along what is left.
/// The cells of an earlier plan stay, and get company only where track is out of their reach.
pub fn lay_out(track: &Track<'_>, spacing_km: f64, kept: &Kept) -> Result<Vec<Site>, Error> {
    let old = kept.sites.iter().map(|site| geo::spot(site.position));
    let old = RTree::bulk_load(
        old.zip(0..)
            .map(|(spot, index)| Indexed::new(spot, index))
            .collect(),
    );
    let old_site = |spot: Spot| {
        let nearest = old.nearest_neighbor(spot)?;
        (geo::km(*nearest.geom(), spot) <= spacing_km).then_some(nearest.data)
    };
    let samples = track.lines.iter().flat_map(|line| &line.samples);
    let serving = BTreeSet::from_iter(samples.filter_map(|sample| old_site(sample.spot)));
    let staying = Vec::from_iter(serving.into_iter().map(|index| kept.sites[index].clone()));
    let mut laid = Laid {
        tree: RTree::bulk_load(
            staying
                .iter()
                .map(|site| geo::spot(site.position))
                .collect(),
        ),
        spots: Vec::new(),
        spacing_km,
    };
    for junction in &track.junctions {
        if !laid.covers(junction.spot) && old_site(junction.spot).is_none() {
            laid.add(junction.spot)?;
        }
    }
    // Long lines first, so that a short one beside them shares their cells.
    let mut lines: Vec<_> = track.lines.iter().map(|line| &line.samples[..]).collect();
    lines.sort_by_key(|samples| std::cmp::Reverse(samples.len()));
    for mut rest in lines {
        while let Some(start) = rest.iter().position(|sample| !laid.covers(sample.spot)) {
            let bare = rest[start..]
                .iter()
                .take_while(|sample| !laid.covers(sample.spot));
            let (run, later) = rest[start..].split_at(bare.count());
            if run.iter().any(|sample| old_site(sample.spot).is_none()) {
                laid.fill(run)?;
            }
            rest = later;
        }
    }

    if kept.sites.is_empty() {
        return Ok(number(laid.spots));
    }
    // A new cell joins the location area of the nearest old one, under a number never used there.
    let (mut sites, mut used) = (staying, BTreeSet::new());
    for spot in laid.spots {
        let nearest = old.nearest_neighbor(spot).expect("there are old cells");
        let lac = kept.sites[nearest.data].id.lac();
        let mut ids = (1..=u16::MAX).filter_map(|ci| CellId::new(lac, ci).ok());
        let id = ids.find(|&id| !kept.has(id) && used.insert(id));
        sites.push(Site {
            id: id.ok_or_else(|| Error::new(format!("location area {lac} is full")))?,
            name: String::new(),
            position: geo::degrees(spot),
        });
    }
    Ok(sites)
}

fn number(spots: Vec<Spot>) -> Vec<Site> {
    let mut areas = Vec::new();
    let mut spots: Vec<_> = spots.into_iter().map(geo::degrees).zip(0..).collect();
    divide(&mut spots, &mut areas);
    let sites = areas.into_iter().zip(1..).flat_map(|(positions, lac)| {
        positions
            .into_iter()
            .zip(1..)
            .map(move |(position, ci)| Site {
                id: CellId::new(lac, ci).expect("there are few location areas"),
                name: String::new(),
                position,
            })
    });
    sites.collect()
}

struct Laid {
    tree: RTree<Spot>,
    spots: Vec<Spot>,
    spacing_km: f64,
}

impl Laid {
    fn covers(&self, spot: Spot) -> bool {
        let reach = self.spacing_km / 2.0;
        self.tree
            .locate_within_distance(spot, reach * reach)
            .next()
            .is_some()
    }

    fn add(&mut self, spot: Spot) -> Result<(), Error> {
        if self.tree.size() >= MAX_CELLS {
            return Err(Error::new(format!(
                "cells {} km apart would be more than the {MAX_CELLS} that 5-digit areas can \
                 number; widen --spacing",
                self.spacing_km
            )));
        }
        self.tree.insert(spot);
        self.spots.push(spot);
        Ok(())
    }

    /// Cuts a run into equal parts, none longer than the spacing, with a cell amid each.
    fn fill(&mut self, run: &[Sample<'_>]) -> Result<(), Error> {
        let (start, length) = (run[0].along, run[run.len() - 1].along - run[0].along);
        let parts = (length / self.spacing_km).ceil().max(1.0);
        for part in 0..parts as usize {
            let middle = start + length * (part as f64 + 0.5) / parts;
            let index = run.partition_point(|sample| sample.along < middle);
            let spot = run[index.min(run.len() - 1)].spot;
            // A line that loops back may be covered by now.
            if part == 0 || !self.covers(spot) {
                self.add(spot)?;
            }
        }
        Ok(())
    }
}

type Axis = fn((f64, f64)) -> f64;

/// Halves the map across its longer side until each part is one location area,
/// whose cells keep the order in which they were laid.
fn divide(spots: &mut [((f64, f64), usize)], areas: &mut Vec<Vec<(f64, f64)>>) {
    if spots.len() <= CELLS_A_LOCATION_AREA {
        spots.sort_by_key(|&(_, order)| order);
        return areas.push(spots.iter().map(|&(position, _)| position).collect());
    }
    let extent = |axis: Axis| {
        let values = spots.iter().map(|&(position, _)| axis(position));
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    let south: Axis = |(lat, _)| -lat;
    let east: Axis = |(_, lon)| lon;
    let is_tall = extent(south) > extent(east) * spots[0].0.0.to_radians().cos();
    let axis = if is_tall { south } else { east };
    spots.sort_by(|a, b| axis(a.0).total_cmp(&axis(b.0)));
    let (first, second) = spots.split_at_mut(spots.len() / 2);
    divide(first, areas);
    divide(second, areas);
}
