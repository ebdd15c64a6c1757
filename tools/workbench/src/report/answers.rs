//! Dials every number in every cell on a real register, and keeps what it says.

use std::sync::Arc;

use erec::{
    Area, CallReference, CellId, Decision, GroupId, Identity, Matched, Outcome, Reader, Reason,
    Request, Service, unstable::datafill::Datafill,
};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::Compiled;

/// All that the register says to mobiles.
#[derive(Serialize)]
pub(super) struct Answers<'a> {
    /// The MSC that answered, if the datafill has any.
    msc: Option<&'a str>,
    /// Only those that the datafill's rules could tell apart.
    callers: Vec<Caller>,
    /// For each caller and cell. What has no entry is left out.
    by_caller: Vec<Vec<Vec<Answer>>>,
    treatments: Vec<Treatment>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Caller {
    Home,
    Roaming,
    NotSubscribed,
    Unknown,
}

/// The group; a bit for each sector digit that gets this answer, bit 0 for none;
/// the index of the call, if one was found; and that of the treatment.
#[derive(Serialize)]
struct Answer(GroupId, u16, Option<usize>, usize);

/// The part of an answer that many calls have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize)]
struct Treatment {
    broadcast: bool,
    refused: Option<&'static str>,
    step: Option<&'static str>,
    admitted: bool,
    dispatchers: Vec<usize>,
    priority: Option<String>,
    rules: Vec<usize>,
    frmcs_group: Option<String>,
    anchor: Option<String>,
    relays: Vec<String>,
}

impl<'a> Answers<'a> {
    pub fn new(compiled: &Compiled<'a>, msc: Option<&'a str>, mut reader: Reader) -> Self {
        let (datafill, site) = (compiled.datafill, &compiled.site);
        let msc = msc.or(datafill.network.msc.map(|msc| &*datafill.mscs[msc].name));

        let (callers, groups) = (callers(datafill), groups_by_cell(datafill));
        let mut notes = Notes::new(datafill);
        let by_caller = callers.iter().map(|&caller| {
            let mobile = Mobile::new(datafill, msc, caller);
            let cells = groups.iter().enumerate();
            cells
                .map(|(cell, groups)| {
                    mobile.dial(&mut reader, site.cell_id(cell), groups, &mut notes)
                })
                .collect()
        });
        Self {
            msc,
            by_caller: by_caller.collect(),
            callers,
            treatments: notes.into_treatments(),
        }
    }
}

fn callers(datafill: &Datafill) -> Vec<Caller> {
    let rules = || datafill.rules.iter();
    let mut callers = vec![Caller::Home];
    if rules().any(|rule| rule.when.imsi.is_some()) {
        callers.push(Caller::Roaming);
    }
    if rules().any(|rule| rule.then.admit == Some(true)) {
        callers.extend([Caller::NotSubscribed, Caller::Unknown]);
    }
    callers
}

/// What is worth dialling in each cell: the emergency groups, and any other that starts there.
fn groups_by_cell(datafill: &Datafill) -> Vec<Vec<(Service, GroupId)>> {
    let emergencies = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
    let mut groups =
        vec![Vec::from(emergencies.map(|group| (Service::Vgcs, group))); datafill.cells.len()];
    for call in &datafill.calls {
        if !call.group.is_emergency(call.service) {
            for &origin in &call.origins {
                groups[origin].push((call.service, call.group));
            }
        }
    }
    groups
}

struct Mobile {
    caller: Caller,
    identity: Identity,
}

impl Mobile {
    fn new(datafill: &Datafill, msc: Option<&str>, caller: Caller) -> Self {
        let network = &datafill.network;
        let served = datafill.mscs.iter().find(|it| Some(&*it.name) == msc);
        let plmn = served.map_or(network.plmn, |msc| msc.plmn);
        let width = if plmn == network.plmn {
            network.mnc_digits as usize
        } else {
            2
        };
        let mcc = match (caller, plmn.mcc()) {
            (Caller::Roaming, 999) => 998,
            (Caller::Roaming, _) => 999,
            (_, home) => home,
        };
        let imsi = format!("{:0<15}", format!("{mcc:03}{:0width$}", plmn.mnc()));
        let identity = Identity::Imsi(imsi.parse().expect("it has 15 digits"));
        Self { caller, identity }
    }

    fn request(&self, cell: CellId, service: Service, number: u32) -> Request<'static> {
        let request = Request::dialled(cell, service, number).caller(self.identity);
        match self.caller {
            Caller::Home | Caller::Roaming => request.skip_vlr(),
            Caller::NotSubscribed => request.groups(&[]),
            // The VLR is empty.
            Caller::Unknown => request,
        }
    }

    fn dial(
        &self,
        reader: &mut Reader,
        cell: CellId,
        groups: &[(Service, GroupId)],
        notes: &mut Notes<'_>,
    ) -> Vec<Answer> {
        let mut answers: Vec<Answer> = Vec::new();
        for &(service, group) in groups {
            let first = answers.len();
            let digits = if group.is_emergency(service) { 10 } else { 1 };
            for digit in 0..digits {
                let request = self.request(cell, service, 1000 * digit + group.get());
                let decision = reader.resolve(&request, 0);
                if decision.outcome() == Outcome::Refused(Reason::NoEntry) {
                    continue;
                }
                let (call, treatment) = notes.take(&decision);
                let mut earlier = answers[first..].iter_mut();
                match earlier.find(|answer| (answer.2, answer.3) == (call, treatment)) {
                    Some(same) => same.1 |= 1 << digit,
                    None => answers.push(Answer(group, 1 << digit, call, treatment)),
                }
            }
        }
        answers
    }
}

/// What tells one decision from another. An area lives as long as the register,
/// so its address names it.
type Gist = (Option<*const Area>, Service, Option<&'static str>, bool);

/// Turns decisions into indices.
struct Notes<'a> {
    calls: FxHashMap<(Service, CallReference), usize>,
    dispatchers: FxHashMap<&'a str, usize>,
    rules: FxHashMap<(&'a str, &'a str, u32), usize>,
    treatments: FxHashMap<Treatment, usize>,
    seen: FxHashMap<Gist, (Option<usize>, usize)>,
}

impl<'a> Notes<'a> {
    fn new(datafill: &'a Datafill) -> Self {
        let sources = &datafill.sources;
        let calls = datafill
            .calls
            .iter()
            .map(|call| (call.service, call.reference));
        let dispatchers = datafill.dispatchers.iter().map(|it| &*it.name);
        let rules = datafill.rules.iter().map(|rule| {
            let file = &*sources.files[rule.place.file as usize].name;
            (&*rule.name, file, sources.line(rule.place))
        });
        Self {
            calls: calls.zip(0..).collect(),
            dispatchers: dispatchers.zip(0..).collect(),
            rules: rules.zip(0..).collect(),
            treatments: FxHashMap::default(),
            seen: FxHashMap::default(),
        }
    }

    /// The decision's call and treatment.
    fn take(&mut self, decision: &Decision<'_>) -> (Option<usize>, usize) {
        let (area, service) = (decision.area(), decision.service());
        let gist = (
            area.map(Arc::as_ptr),
            service,
            refusal(decision),
            decision.admitted(),
        );
        if let Some(&known) = self.seen.get(&gist) {
            return known;
        }
        let call = area.map(|area| self.calls[&(service, area.reference())]);
        let (treatment, next) = (self.treatment(decision), self.treatments.len());
        let noted = (call, *self.treatments.entry(treatment).or_insert(next));
        self.seen.insert(gist, noted);
        noted
    }

    fn treatment(&self, decision: &Decision<'_>) -> Treatment {
        let outcome = Treatment {
            broadcast: decision.service() == Service::Vbs,
            refused: refusal(decision),
            step: decision.matched().map(Matched::name),
            admitted: decision.admitted(),
            ..Treatment::default()
        };
        let Some(area) = decision.area() else {
            return outcome;
        };
        let dispatchers = area.dispatchers().iter();
        let rules = area.rules().iter();
        let rules = rules.map(|rule| (rule.name(), rule.source().file(), rule.source().line()));
        Treatment {
            dispatchers: dispatchers.map(|it| self.dispatchers[it.name()]).collect(),
            priority: area.priority().map(|level| level.to_string()),
            rules: rules.map(|rule| self.rules[&rule]).collect(),
            frmcs_group: area.frmcs_group().map(String::from),
            anchor: area.anchor().map(|msc| msc.name().into()),
            relays: area.relays().iter().map(|msc| msc.name().into()).collect(),
            ..outcome
        }
    }

    fn into_treatments(self) -> Vec<Treatment> {
        let mut treatments = Vec::from_iter(self.treatments);
        treatments.sort_unstable_by_key(|&(_, index)| index);
        treatments.into_iter().map(|(it, _)| it).collect()
    }
}

fn refusal(decision: &Decision<'_>) -> Option<&'static str> {
    match decision.outcome() {
        Outcome::Refused(reason) => Some(reason.name()),
        _ => None,
    }
}
