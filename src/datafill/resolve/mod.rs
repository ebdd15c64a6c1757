//! Joins the files' drafts: turns names into indices, and checks what spans files.

mod calls;
mod cells;
mod claims;
mod mscs;
mod names;

use std::mem::take;

use rustc_hash::FxHashMap;

use super::{
    Bsc, Cell, Datafill, Dispatcher, MAX_RULES, Network, Rule, Sources,
    draft::{DispatcherDraft, Draft, NetworkDraft, RuleDraft},
    walk::{At, Report, distinct},
};
use crate::ids::{Channel, Digits};
use cells::CellIds;
use mscs::Mscs;
use names::Names;

/// What has been declared.
struct Scope<'r, 's> {
    report: &'r Report<'s>,
    cells: CellIds<'r, 's>,
    dispatchers: Names<'r, 's>,
    mscs: Mscs<'r, 's>,
    /// The network's defaults.
    channel: Channel,
}

/// The model, without its sources. After errors it holds the sound entries,
/// or is absent if the network is not known.
pub(super) fn resolve<'s>(report: &Report<'s>, mut drafts: Vec<Draft<'s>>) -> Option<Datafill> {
    if is_empty(report, &drafts) {
        return None;
    }
    let network = network(report, &mut drafts);
    let own = network.as_ref().and_then(|network| network.plmn.ok());
    let own_plmn = own.map(|(plmn, _)| plmn);
    let all_cells = drafts.iter().all(|draft| draft.known.cells);
    let all_calls = drafts.iter().all(|draft| draft.known.calls);
    let all_mscs = drafts.iter().all(|draft| draft.known.mscs);
    let all_dispatchers = drafts.iter().all(|draft| draft.known.dispatchers);

    let mut scope = Scope {
        report,
        channel: network
            .as_ref()
            .map(|network| network.channel)
            .unwrap_or_default(),
        cells: CellIds::new(report, own_plmn, all_cells),
        dispatchers: Names::dispatchers(report, all_dispatchers),
        mscs: Mscs::new(
            report,
            gather(&mut drafts, |draft| &mut draft.mscs),
            all_mscs,
        ),
    };
    let served = network.as_ref().and_then(|network| network.msc.as_ref());
    let msc = served.and_then(|name| scope.mscs.index(name));
    let dispatchers = scope.dispatchers(gather(&mut drafts, |draft| &mut draft.dispatchers));
    let cells = scope.cells(gather(&mut drafts, |draft| &mut draft.cells), msc);
    let bscs = bscs(report, &mut drafts, &cells);
    let calls = scope.calls(&mut drafts);
    let rules = scope.rules(gather(&mut drafts, |draft| &mut draft.rules));
    if let (Some(name), Some(msc), true) = (served, msc, all_cells && all_calls) {
        scope.mscs.check_served(msc, name);
    }

    let (network, (plmn, mnc_digits)) = network.zip(own)?;
    let retired = network.retired_cells.iter().map(|id| id.seen_from(plmn));
    Some(Datafill {
        sources: Sources::new(Vec::new()),
        warnings: Vec::new(),
        mscs: scope.mscs.finish(plmn, network.numbering),
        network: Network {
            place: network.place,
            plmn,
            mnc_digits,
            msc,
            numbering: network.numbering,
            retired_cells: distinct(retired.collect()),
            channel: network.channel,
        },
        bscs,
        dispatchers,
        cells,
        calls,
        rules,
        waivers: gather(&mut drafts, |draft| &mut draft.waivers).collect(),
    })
}

/// Takes one kind of table out of all the files.
fn gather<'s, T>(
    drafts: &mut [Draft<'s>],
    list: impl for<'d> Fn(&'d mut Draft<'s>) -> &'d mut Vec<T>,
) -> impl Iterator<Item = T> {
    drafts.iter_mut().flat_map(move |draft| take(list(draft)))
}

/// Reports a datafill without calls, and tells whether there is nothing else to check.
fn is_empty(report: &Report<'_>, drafts: &[Draft<'_>]) -> bool {
    if !drafts
        .iter()
        .all(|draft| draft.known.calls && draft.calls.is_empty())
    {
        return false;
    }
    let message = match drafts {
        [] => "the datafill is empty: the folder has no *.toml file",
        _ => "the datafill is empty: it has no [[call]]",
    };
    let help = "check the path and that the copy is whole; `erec init DIR` writes an example";
    report.general_error("empty-datafill", message, help);
    drafts.iter().all(|draft| {
        let tables =
            draft.mscs.len() + draft.dispatchers.len() + draft.cells.len() + draft.rules.len();
        draft.network.is_none() && tables == 0
    })
}

fn network<'s>(report: &Report<'s>, drafts: &mut [Draft<'s>]) -> Option<NetworkDraft<'s>> {
    let known = drafts.iter().all(|draft| draft.known.network);
    let mut networks = drafts.iter_mut().filter_map(|draft| draft.network.take());
    let Some(first) = networks.next() else {
        if known {
            let help = "add one with mcc and mnc, in any one file";
            report.general_error("missing-network", "the datafill has no [network]", help);
        }
        return None;
    };
    for other in networks {
        report.duplicate(other.place, "duplicate-network", "a [network]", first.place);
    }
    Some(first)
}

/// Once one is declared, all that cells name must be.
fn bscs<'s>(report: &Report<'s>, drafts: &mut [Draft<'s>], cells: &[Cell]) -> Vec<Bsc> {
    let mut names = Names::bscs(report, drafts.iter().all(|draft| draft.known.bscs));
    let declared = gather(drafts, |draft| &mut draft.bscs).filter(|bsc| names.declare(&bsc.name));
    let bscs: Vec<_> = declared
        .map(|bsc| Bsc {
            place: bsc.place,
            name: bsc.name.value.into_owned(),
            address: bsc.address,
        })
        .collect();
    for cell in cells.iter().filter(|_| !bscs.is_empty()) {
        if let Some(name) = &cell.bsc {
            names.index(&At {
                value: name.clone().into(),
                place: cell.place,
            });
        }
    }
    bscs
}

impl<'s> Scope<'_, 's> {
    fn dispatchers(
        &mut self,
        drafts: impl Iterator<Item = DispatcherDraft<'s>>,
    ) -> Vec<Dispatcher> {
        let mut numbers = FxHashMap::default();
        let mut dispatchers = Vec::new();
        for DispatcherDraft { name, number } in drafts {
            if !self.dispatchers.declare(&name) {
                continue;
            }
            if let Ok(number) = number {
                let first = *numbers.entry(number.value).or_insert(number.place);
                if first != number.place {
                    let what = format!("the number {}", number.value);
                    (self.report).duplicate(number.place, "duplicate-number", &what, first);
                }
            }
            // After an error any number will do to keep the indices in step.
            let number = number.map(|number| number.value).ok().or(Digits::new(0, 1));
            dispatchers.extend(number.map(|number| Dispatcher {
                place: name.place,
                name: name.value.into_owned(),
                number,
            }));
        }
        dispatchers
    }

    fn rules(&mut self, drafts: impl Iterator<Item = RuleDraft<'s>>) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (index, draft) in drafts.enumerate() {
            let place = draft.place;
            if index == MAX_RULES {
                let message = format!("the datafill has more than {MAX_RULES} rules");
                let help = "join rules that do the same, by listing their cells or using a tag";
                self.report.error(place, "too-many-rules", message, help);
            }
            let cells = draft.cells.map(|cells| self.cells.indices(cells));
            let add_dispatchers = self.dispatchers.indices(draft.add_dispatchers);
            if let (Ok(name), Ok(mut when), Ok(mut then)) = (draft.name, draft.when, draft.then)
                && index < MAX_RULES
            {
                when.cells = cells;
                then.add_dispatchers = add_dispatchers;
                rules.push(Rule {
                    place,
                    name,
                    when,
                    then,
                });
            }
        }
        rules
    }
}
