//! The areas that the baselines are filled with, read from the datafill without the register.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use erec::{
    Service,
    unstable::{
        Site,
        datafill::{Call, Datafill, Dispatcher},
        ffi::erec_cell,
    },
    wire::CallField,
};

/// What an MSC needs to set a group call up.
pub(super) struct Area {
    /// The reference and its priority.
    pub call: CallField,
    /// This MSC's cells, by BSC.
    pub bscs: Vec<Vec<erec_cell>>,
    /// The dispatchers' numbers, as this MSC dials them.
    pub dispatchers: Vec<Arc<str>>,
}

/// The area of each group call, by its reference.
pub(super) fn areas(datafill: &Datafill) -> HashMap<u32, Arc<Area>> {
    let site = Site::new(datafill, None).expect("a workload's site was found before");
    let numbers = datafill.dispatchers.iter().map(|one| number(datafill, one));
    let numbers: Vec<_> = numbers.collect();
    let calls = datafill.calls.iter();
    let areas = calls
        .filter(|call| call.service == Service::Vgcs)
        .map(|call| {
            let (value, priority) = (call.reference.value(), call.priority);
            let dispatchers = call.dispatchers.iter().map(|&one| numbers[one].clone());
            let area = Area {
                call: CallField { value, priority },
                bscs: bscs(&site, call),
                dispatchers: dispatchers.collect(),
            };
            (value, Arc::new(area))
        });
    areas.collect()
}

fn bscs(site: &Site<'_>, call: &Call) -> Vec<Vec<erec_cell>> {
    let mut bscs = BTreeMap::<_, Vec<_>>::new();
    for &index in &call.cells {
        let (cell, id) = (&site.datafill.cells[index], site.cell_id(index));
        let own = match (cell.msc, site.datafill.network.msc) {
            (Some(msc), Some(served)) => msc == served,
            _ => id.plmn().is_none(),
        };
        if own {
            bscs.entry(&cell.bsc).or_default().push(Some(id).into());
        }
    }
    bscs.into_values().collect()
}

/// Without the network's own prefix.
fn number(datafill: &Datafill, dispatcher: &Dispatcher) -> Arc<str> {
    let (number, own) = (dispatcher.number.to_string(), datafill.network.numbering);
    let prefixes = [("900", own.international_code), ("00", own.public_prefix)];
    let without = |(lead, code): (_, Option<_>)| number.strip_prefix(&format!("{lead}{}", code?));
    let short = prefixes.into_iter().find_map(without);
    short.unwrap_or(&number).into()
}
