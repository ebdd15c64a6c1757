//! The calls of a run, each with the answer that it must get.

use std::fmt;

use erec::{
    CellId, GroupId, Reason, Request, Sector, Service, Tmsi,
    unstable::{
        Site,
        datafill::{self, CellIndex, Datafill, Nationality, Standing},
    },
};
use fastrand::Rng;

use super::{Class, Error, Profile, channels::Cover};
use crate::{
    Answer, Entry, Model, Workload,
    model::{Mobile, Rules},
    workload::immediate_setup,
};

/// Above the TMSIs of the subscribers, and of the visitors that churn brings.
const UNKNOWN_TMSIS: std::ops::Range<u32> = 0xF000_0000..u32::MAX;
const EMERGENCY: [GroupId; 2] = [GroupId::TRAIN_EMERGENCY, GroupId::SHUNTING_EMERGENCY];
/// How many different calls a burst draws on.
const BURST_CALLS: usize = 1024;

/// The value of a reference, or why there is none.
pub(super) type Expected = Result<u32, Reason>;

#[derive(Clone, Debug)]
pub(super) enum Input {
    Mobile(CellId, [u8; 20]),
    /// The calling and the called number.
    Dispatcher(Box<[String; 2]>),
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub input: Input,
    pub service: Service,
    pub expected: Expected,
}

impl Call {
    #[inline]
    pub(super) fn request(&self) -> Request<'_> {
        match &self.input {
            Input::Mobile(cell, message) => Request::message(*cell, message),
            Input::Dispatcher(numbers) => Request::dispatcher(&numbers[0], &numbers[1]),
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Input::Mobile(cell, message) => {
                write!(f, "--cell {cell} --message ")?;
                message.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Input::Dispatcher(numbers) => {
                write!(f, "--dispatcher {} --dial {}", numbers[0], numbers[1])
            }
        }
    }
}

pub(super) struct Traffic {
    /// In random order, and enough that nearly every subscriber calls.
    pub calls: Vec<Call>,
    /// The share of each of [`Class::ALL`]; `None` if the datafill has no such call.
    pub shares: [Option<f64>; 6],
    /// Where the incident is, unless no mobile's emergency call is heard there.
    pub junction: Option<CellId>,
    /// Emergency calls that are heard there.
    pub burst: Vec<Call>,
}

impl Traffic {
    pub(super) fn new(workload: &Workload, profile: &Profile) -> Result<Self, Error> {
        let site = Site::new(&workload.datafill, None)?;
        let mut rng = Rng::with_seed(profile.seed);
        let choices = Choices::new(&site, workload, &mut rng);
        let weights = Class::ALL.map(|class| {
            let possible = !choices.0[class as usize].is_empty();
            possible.then_some(profile.mix[class as usize])
        });
        let total: f64 = weights.iter().flatten().sum();
        if total == 0.0 {
            let classes = Class::ALL.into_iter();
            let possible = classes.filter(|&class| weights[class as usize].is_some());
            let names: Vec<_> = possible.map(Class::name).collect();
            return Err(Error::NoTraffic(names.join(", ")));
        }
        let shares = weights.map(|weight| weight.map(|weight| weight / total));

        let count = (2 * workload.subscribers.len()).clamp(4096, 1 << 20);
        let mut calls = Vec::with_capacity(count + shares.len());
        for (share, choices) in shares.iter().zip(&choices.0) {
            let count = (share.unwrap_or(0.0) * count as f64).ceil() as usize;
            calls.extend(draw(choices, count, workload, &mut rng));
        }
        rng.shuffle(&mut calls);

        let (junction, heard) = incident(&site, &workload.model, profile.burst.cell)?;
        let count = if heard.is_empty() { 0 } else { BURST_CALLS };
        Ok(Self {
            calls,
            shares,
            junction: (count > 0).then_some(junction),
            burst: draw(&heard, count, workload, &mut rng),
        })
    }
}

/// A call, but for which subscriber makes it.
#[derive(Clone, Copy)]
enum Choice<'a> {
    Mobile(Entry, Expected),
    Dispatcher(&'a datafill::Call, &'a datafill::Dispatcher),
}

fn draw(choices: &[Choice<'_>], count: usize, workload: &Workload, rng: &mut Rng) -> Vec<Call> {
    let subscribers = &workload.subscribers;
    let one = |_| match choices[rng.usize(..choices.len())] {
        Choice::Mobile(entry, expected) => {
            let known = subscribers[rng.usize(..subscribers.len())].tmsi;
            let known = known.filter(|_| expected != Err(Reason::UnknownSubscriber));
            let tmsi = known.unwrap_or_else(|| Tmsi(rng.u32(UNKNOWN_TMSIS)));
            Call {
                input: Input::Mobile(entry.0, immediate_setup(tmsi, entry)),
                service: Service::Vgcs,
                expected,
            }
        }
        Choice::Dispatcher(call, dispatcher) => Call {
            input: Input::Dispatcher(Box::new([dispatcher.number.to_string(), number(call)])),
            service: call.service,
            expected: Ok(call.reference.value()),
        },
    };
    (0..count).map(one).collect()
}

/// What a dispatcher dials (O-3151 §3.2.2).
fn number(call: &datafill::Call) -> String {
    let call_type = match call.service {
        Service::Vgcs => 50,
        Service::Vbs => 51,
    };
    format!("{call_type}{}", call.reference)
}

/// What can be dialled on a datafill, by class.
struct Choices<'a>([Vec<Choice<'a>>; 6]);

impl<'a> Choices<'a> {
    fn new(site: &Site<'a>, workload: &Workload, rng: &mut Rng) -> Self {
        let (datafill, model) = (site.datafill, &workload.model);
        let (mut choices, rules) = (Self(Default::default()), Rules::new(datafill));
        let groups = &workload.subscribers[0].groups;
        let mut strange = (600..).flat_map(GroupId::new);
        let strange = strange.find(|group| !groups.contains(group));
        for cell in (0..datafill.cells.len()).map(|cell| site.cell_id(cell)) {
            for group in EMERGENCY {
                choices.without_sector_entry(model, cell, group, rng);
            }
            if let Some(group) = strange {
                let refusal = Err(Reason::NotSubscribed);
                choices.add(Class::Refused, (cell, group, None), refusal);
            }
        }
        for call in &datafill.calls {
            if call.service == Service::Vgcs && groups.contains(&call.group) {
                for origin in model.origins(site, call) {
                    choices.with_entry(&rules, call, origin, site.cell_id(origin));
                }
            }
            choices.by_dispatchers(datafill, &rules, call);
        }
        choices
    }

    fn add(&mut self, class: Class, entry: Entry, expected: Expected) {
        self.0[class as usize].push(Choice::Mobile(entry, expected));
    }

    fn without_sector_entry(&mut self, model: &Model, cell: CellId, group: GroupId, rng: &mut Rng) {
        let plain = (cell, group, None);
        let answer = model.answer(plain);
        if answer == Answer::REFUSED {
            return self.add(Class::Refused, plain, Err(Reason::NoEntry));
        }
        self.add(Class::Plain, plain, Ok(answer.0));
        let dialled = (1..=9).map(|digit| (cell, group, Sector::new(digit).ok()));
        let missing = dialled.filter(|entry| !model.entries.contains_key(entry));
        if let Some(entry) = rng.choice(Vec::from_iter(missing)) {
            self.add(Class::Fallback, entry, Ok(model.answer(entry).0));
        }
    }

    fn with_entry(&mut self, rules: &Rules<'_>, call: &datafill::Call, at: CellIndex, id: CellId) {
        let (entry, accepted) = ((id, call.group, call.sector), Ok(call.reference.value()));
        let mobile = |standing, nationality| Mobile {
            cell: at,
            standing,
            nationality,
        };
        if call.group.is_emergency(call.service) {
            if call.sector.is_some_and(|sector| sector != Sector::DEFAULT) {
                self.add(Class::Erec, entry, accepted);
            }
            if !rules.admit(call, mobile(Standing::Unknown, None)) {
                self.add(Class::Refused, entry, Err(Reason::UnknownSubscriber));
            }
            return;
        }
        let barred = [Nationality::Home, Nationality::Roaming]
            .map(|whose| rules.bar(call, Some(mobile(Standing::Subscribed, Some(whose)))));
        match barred {
            [false, false] => self.add(Class::Ordinary, entry, accepted),
            [true, true] => self.add(Class::Refused, entry, Err(Reason::Barred)),
            // The answer depends on the caller, who is drawn later.
            _ => {}
        }
    }

    fn by_dispatchers(&mut self, of: &'a Datafill, rules: &Rules<'_>, call: &'a datafill::Call) {
        if !rules.bar(call, None) {
            let dispatchers = call.may_initiate.iter().map(|&one| &of.dispatchers[one]);
            let choices = dispatchers.map(|dispatcher| Choice::Dispatcher(call, dispatcher));
            self.0[Class::Dispatcher as usize].extend(choices);
        }
    }
}

/// The cell of a burst, and the ways in which a mobile can start a call that is heard there.
fn incident<'a>(
    site: &Site<'a>,
    model: &Model,
    named: Option<CellId>,
) -> Result<(CellId, Vec<Choice<'a>>), Error> {
    let datafill = site.datafill;
    let mut covers = Cover::all(site, model);
    covers.retain(|cover| !cover.origins.is_empty());
    let junction = match named {
        Some(named) => {
            let short = named.seen_from(datafill.network.plmn);
            let found = datafill.cells.iter().position(|cell| cell.id == short);
            found.ok_or(Error::UnknownCell(named))?
        }
        None => {
            let mut counts = vec![0; datafill.cells.len()];
            let cells = covers.iter().flat_map(|cover| &cover.call.cells);
            cells.for_each(|&cell| counts[cell] += 1);
            let busiest = (0..counts.len()).rev().max_by_key(|&cell| counts[cell]);
            busiest.expect("a datafill has a call, and so a cell")
        }
    };
    covers.retain(|cover| cover.call.cells.contains(&junction));
    let choices = covers.iter().flat_map(|Cover { call, origins }| {
        origins.iter().map(move |&origin| {
            let entry = (site.cell_id(origin), call.group, call.sector);
            Choice::Mobile(entry, Ok(call.reference.value()))
        })
    });
    Ok((site.cell_id(junction), choices.collect()))
}
