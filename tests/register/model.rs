//! A slow, plain model of a decision, and random datafill on which the tables must agree with it.
//! The model searches the entries and interprets the rules afresh for every call.

use std::fmt::Write;

use erec::{Decision, Gcr, Identity, Request, Service, Subscriber};
use proptest::{
    collection::{btree_map, vec},
    option::weighted,
    prelude::*,
    sample::{select, subsequence},
};

use crate::support::*;

pub const CELLS: [&str; 4] = ["1-1", "1-2", "1-3", "1-4"];
pub const STANDINGS: [&str; 3] = ["subscribed", "not_subscribed", "unknown"];

/// What an entry is for: cell, service, group and sector.
type Key = (&'static str, &'static str, u32, Option<u32>);

#[derive(Clone, Debug)]
struct Rule {
    groups: Option<Vec<u32>>,
    service: Option<&'static str>,
    sectors: Option<Vec<u32>>,
    cells: Option<Vec<&'static str>>,
    yard: bool,
    origin: Option<&'static str>,
    imsi: Option<&'static str>,
    subscriber: Option<Vec<&'static str>>,
    bar: Option<bool>,
    admit: Option<bool>,
    priority: Option<&'static str>,
    dispatcher: Option<&'static str>,
    frmcs_group: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
pub struct Mobile {
    pub cell: &'static str,
    pub imsi: &'static str,
    pub standing: &'static str,
}

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    pub said: String,
    priority: Option<String>,
    dispatchers: String,
    frmcs_group: Option<String>,
    rules: Vec<String>,
}

#[derive(Debug)]
pub struct Model {
    /// Each with its area.
    entries: Vec<(Key, u32)>,
    rules: Vec<Rule>,
}

pub fn is_emergency(service: &str, group: u32) -> bool {
    service == "vgcs" && [299, 599].contains(&group)
}

/// The sector digit and the group.
pub fn split(service: &str, dialled: u32) -> (Option<u32>, u32) {
    match (1000..10_000).contains(&dialled) && is_emergency(service, dialled % 1000) {
        true => (Some(dialled / 1000), dialled % 1000),
        false => (None, dialled),
    }
}

impl Rule {
    /// Whether it admits this kind of caller to the group, in whichever cell and sector.
    fn would_admit(&self, group: u32, mobile: Mobile) -> bool {
        let anywhere = Self {
            sectors: None,
            cells: None,
            yard: false,
            ..self.clone()
        };
        self.admit == Some(true) && anywhere.acts((mobile.cell, "vgcs", group, None), Some(mobile))
    }

    /// `mobile` is `None` for a dispatcher.
    fn acts(&self, (_, service, group, sector): Key, mobile: Option<Mobile>) -> bool {
        fn among<T: PartialEq>(list: &Option<Vec<T>>, value: Option<T>) -> bool {
            (list.as_ref()).is_none_or(|list| value.is_some_and(|value| list.contains(&value)))
        }
        let origin = mobile.map_or("dispatcher", |_| "subscriber");
        let refused = mobile.is_some_and(|mobile| mobile.standing != "subscribed");
        let others = self.priority.or(self.dispatcher).or(self.frmcs_group);
        among(&self.groups, Some(group))
            && among(&self.sectors, sector)
            && among(&self.cells, mobile.map(|mobile| mobile.cell))
            && among(&self.subscriber, mobile.map(|mobile| mobile.standing))
            && self.service.is_none_or(|wanted| wanted == service)
            && self.origin.is_none_or(|wanted| wanted == origin)
            && (self.imsi.is_none() || self.imsi == mobile.map(|mobile| mobile.imsi))
            && (!self.yard || mobile.is_some_and(|mobile| mobile.cell == "1-4"))
            && (others.is_some() || self.bar.is_some() || refused && is_emergency(service, group))
    }

    #[rustfmt::skip]
    fn toml(&self, name: usize) -> String {
        let mut text = format!("[[rule]]\nname = \"{name}\"\n");
        macro_rules! keys {
            ($($key:literal = $value:expr),*) => {$(
                if let Some(value) = &$value { writeln!(text, "{} = {value:?}", $key).unwrap(); }
            )*};
        }
        keys!("when.groups" = self.groups, "when.service" = self.service, "when.sectors" = self.sectors,
            "when.cells" = self.cells, "when.tags" = self.yard.then_some(["yard"]), "when.origin" = self.origin,
            "when.imsi" = self.imsi, "when.subscriber" = self.subscriber, "then.bar" = self.bar,
            "then.admit" = self.admit, "then.priority" = self.priority, "then.frmcs_group" = self.frmcs_group,
            "then.add_dispatchers" = self.dispatcher.map(|name| [name]));
        text
    }
}

impl Model {
    pub fn toml(&self) -> String {
        let entries = self
            .entries
            .iter()
            .map(|&((cell, service, group, sector), area)| {
                let sector = sector.map_or(String::new(), |digit| format!("sector = {digit}"));
                let more = format!("service = {service:?}\n{sector}");
                entry(&area.to_string(), group, &[cell], &more)
            });
        let rules = self.rules.iter().enumerate();
        let rules = rules.map(|(index, rule)| rule.toml(index));
        NETWORK.to_owned() + &entries.chain(rules).collect::<String>()
    }

    /// O-3151 §5.1 f to h: each entry that fits, the best first, after the rules.
    pub fn steps(&self, mobile: Mobile, service: &str, dialled: u32) -> Vec<(Answer, bool)> {
        let (sector, group) = split(service, dialled);
        let find = |sector| {
            let mut entries = self.entries.iter();
            entries.find(|(key, _)| *key == (mobile.cell, service, group, sector))
        };
        let found = [sector.and_then(|_| find(sector)), find(Some(0)), find(None)];
        let found = found.into_iter().flatten();
        found
            .map(|&(key, area)| self.apply(key, area, Some(mobile)))
            .collect()
    }

    /// O-3151 §5.1 b to h.
    pub fn decide(&self, mobile: Mobile, service: &str, dialled: u32) -> Answer {
        let (_, group) = split(service, dialled);
        let ruled = self.steps(mobile, service, dialled).into_iter().next();
        let admitted = is_emergency(service, group)
            && match &ruled {
                Some((_, admitted)) => *admitted,
                None => self
                    .rules
                    .iter()
                    .any(|rule| rule.would_admit(group, mobile)),
            };
        let said = match (mobile.standing, ruled) {
            ("unknown", _) if !admitted => "unknown_subscriber",
            ("not_subscribed", _) if !admitted => "not_subscribed",
            (_, Some((answer, _))) => return answer,
            _ => "no_entry",
        };
        Answer {
            said: said.into(),
            ..Answer::default()
        }
    }

    /// The answer after the rules, and whether they admit the caller.
    fn apply(&self, key: Key, area: u32, mobile: Option<Mobile>) -> (Answer, bool) {
        let (mut bar, mut admit, mut frmcs_group) = (false, false, None);
        let mut priority = is_emergency(key.1, key.2).then_some("0");
        let (mut called, mut rules) = (vec!["D1"], Vec::new());
        for (index, rule) in self.rules.iter().enumerate() {
            if rule.acts(key, mobile) {
                rules.push(index.to_string());
                bar = rule.bar.unwrap_or(bar);
                admit = rule.admit.unwrap_or(admit);
                priority = rule.priority.or(priority);
                frmcs_group = rule.frmcs_group.or(frmcs_group);
                called.extend(rule.dispatcher.filter(|name| !called.contains(name)));
            }
        }
        let answer = Answer {
            said: if bar {
                "barred".into()
            } else {
                format!("{area}{}", key.2)
            },
            priority: priority.map(String::from),
            dispatchers: called.join(" "),
            frmcs_group: frmcs_group.map(String::from),
            rules,
        };
        (answer, admit)
    }
}

fn some_of<T: Clone + std::fmt::Debug + 'static>(
    all: &[T],
) -> impl Strategy<Value = Option<Vec<T>>> + use<T> {
    weighted(0.25, subsequence(all.to_vec(), 1..all.len()))
}

fn one_of(all: &'static [&'static str]) -> impl Strategy<Value = Option<&'static str>> {
    weighted(0.3, select(all))
}

prop_compose! {
    fn any_rule()(
        (groups, sectors, cells, subscriber) in (some_of(&[200, 299, 599, 3200]), some_of(&[0, 1, 7, 9]), some_of(&CELLS), some_of(&STANDINGS)),
        (service, origin, imsi) in (one_of(&["vgcs", "vbs"]), one_of(&["subscriber", "dispatcher"]), one_of(&["home", "roaming"])),
        yard in prop::bool::weighted(0.2),
        (bar, admit) in (weighted(0.5, any::<bool>()), weighted(0.4, prop::bool::weighted(0.8))),
        (priority, dispatcher, frmcs_group) in (one_of(&["4", "1", "B"]), one_of(&["D1", "D2", "D3"]), one_of(&["f", "g"])),
    ) -> Rule {
        // Keep to what a datafill may say of an emergency call.
        let harmless = service == Some("vbs")
            || groups.as_ref().is_some_and(|groups| groups.iter().all(|&id| !is_emergency("vgcs", id)));
        let bar = bar.filter(|_| harmless);
        let priority = priority.map(|level| if harmless { level } else { "A" });
        let idle = bar.is_none() && priority.or(dispatcher).or(frmcs_group).is_none();
        let admit = admit.or(idle.then_some(true));
        Rule { groups, service, sectors, cells, yard, origin, imsi, subscriber, bar, admit, priority, dispatcher, frmcs_group }
    }
}

pub fn any_model() -> impl Strategy<Value = Model> {
    let service = select(&["vgcs", "vgcs", "vgcs", "vbs"][..]);
    let group = select(&[299, 299, 599, 200, 3200][..]);
    let sector = weighted(0.8, select(&[0, 1, 7, 9][..]));
    let key =
        (select(&CELLS[..]), service, group, sector).prop_map(|(cell, service, group, sector)| {
            (
                cell,
                service,
                group,
                sector.filter(|_| is_emergency(service, group)),
            )
        });
    // Over 64 rules, a set of them takes a second word.
    let rules = prop_oneof![4 => vec(any_rule(), 0..8), 1 => vec(any_rule(), 60..70)];
    (btree_map(key, 0..10_u32, 1..40), rules).prop_map(|(keys, rules)| {
        let entries = keys
            .into_iter()
            .zip(1000..)
            .map(|((key, digit), number)| match key.2 {
                3200 => (key, number),
                _ => (key, number * 10 + key.3.unwrap_or(digit)),
            });
        Model {
            entries: entries.collect(),
            rules,
        }
    })
}

impl Answer {
    pub fn of(decision: Decision<'_>) -> Self {
        let said = said(decision);
        let Some(area) = decision.area() else {
            return Answer {
                said,
                ..Answer::default()
            };
        };
        Answer {
            said,
            priority: area.priority().map(|level| level.to_string()),
            dispatchers: dispatchers(area),
            frmcs_group: area.frmcs_group().map(String::from),
            rules: area.rules().iter().map(|rule| rule.name().into()).collect(),
        }
    }
}

/// Gives the VLR a subscriber of each kind, and returns all the kinds.
pub fn enrol(gcr: &Gcr) -> Vec<(Identity, &'static str, &'static str)> {
    let mut callers = Vec::new();
    for (nationality, network) in [("home", "20421"), ("roaming", "20422")] {
        for (number, standing) in STANDINGS.into_iter().enumerate() {
            let mut one = Subscriber::new(format!("{network}{number:010}").parse().unwrap());
            callers.push((Identity::Imsi(one.imsi), nationality, standing));
            one.groups = match standing {
                "subscribed" => groups([200, 299, 599, 3200, 7299]),
                "not_subscribed" => groups([201, 7200]),
                _ => continue,
            };
            one.broadcasts = one.groups.clone();
            gcr.vlr().insert(one).unwrap();
        }
    }
    callers.push((Identity::Tmsi(erec::Tmsi(9)), "unknown", "unknown"));
    callers
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn the_tables_agree_with_the_model(model in any_model()) {
        let gcr = open(&model.toml());
        let mut reader = gcr.reader();
        for (identity, imsi, standing) in enrol(&gcr) {
            for (from, service) in CELLS.into_iter().flat_map(|cell| [(cell, "vgcs"), (cell, "vbs")]) {
                let mobile = Mobile { cell: from, imsi, standing };
                let emergencies = [1299, 2299, 9299, 1599, 7599, 9599].into_iter().filter(|_| service == "vgcs");
                for dialled in emergencies.chain([200, 299, 599, 3200, 7299]) {
                    let request = Request::dialled(cell(from), service.parse::<Service>().unwrap(), dialled);
                    let answer = Answer::of(reader.resolve(&request.caller(identity), 0));
                    prop_assert_eq!(answer, model.decide(mobile, service, dialled), "{:?} {} {}", mobile, service, dialled);
                }
            }
        }
        for &(key, area) in &model.entries {
            let number = format!("{}{area}{}", if key.1 == "vgcs" { 50 } else { 51 }, key.2);
            let answer = Answer::of(reader.resolve(&Request::dispatcher("71001001", &number), 0));
            prop_assert_eq!(answer, model.apply(key, area, None).0, "{}", number);
        }
    }
}
