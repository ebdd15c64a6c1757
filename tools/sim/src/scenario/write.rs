//! A scenario as the text of its file. What has its default is left out.

use std::fmt::{Display, Write};

use erec_node::{
    ErecConfig,
    codec::{SectorList, Validation},
};

use super::{
    cab::Cab,
    checks::Check,
    events::{Action, Event},
    frmcs::SYSTEMS,
    model::{Faults, Frmcs, Network, Scenario, Settings, Train},
    read::PLAIN_ACTIONS,
};
use crate::trace::other_call_name;

/// Keys and their values as TOML. A key without a value is not written.
type Keys = Vec<(&'static str, Option<String>)>;

impl Scenario {
    /// Text that [`parse`](Self::parse) reads as this scenario.
    pub fn to_toml(&self) -> String {
        let top = vec![
            ("title", self.title.as_ref().and_then(text)),
            ("datafill", text(self.datafill.display())),
            // TOML's integers are signed.
            (
                "seed",
                match i64::try_from(self.seed) {
                    Ok(0) => None,
                    Ok(seed) => plain(seed),
                    Err(_) => text(self.seed),
                },
            ),
            ("until", self.until_ms.and_then(seconds)),
        ];
        let usual = Settings::default();
        let mut tables = vec![
            ("", top),
            (
                "[erec]",
                unusual(erec(&self.settings.erec), erec(&usual.erec)),
            ),
            (
                "[settings]",
                unusual(settings(&self.settings), settings(&usual)),
            ),
            (
                "[frmcs]",
                self.frmcs.as_ref().map(frmcs).unwrap_or_default(),
            ),
        ];
        tables.extend(
            self.networks
                .iter()
                .map(|it| ("[[network]]", self.network(it))),
        );
        tables.extend(
            self.faults
                .iter()
                .map(|it| ("[[faults]]", self.fault_keys(*it))),
        );
        tables.extend(self.trains.iter().map(|it| ("[[train]]", train(it))));
        tables.extend(self.events.iter().map(|it| ("[[event]]", self.event(it))));
        tables.extend((self.expectations.iter()).map(|it| ("[[expect]]", self.check(&it.check))));
        let mut file = String::new();
        for (header, keys) in tables {
            if header.starts_with("[[")
                || !header.is_empty() && keys.iter().any(|key| key.1.is_some())
            {
                _ = writeln!(file, "\n{header}");
            }
            for (key, value) in keys.into_iter().filter_map(|it| Some((it.0, it.1?))) {
                _ = writeln!(file, "{key} = {value}");
            }
        }
        file
    }

    fn network(&self, it: &Network) -> Keys {
        let own = |own| inline(unusual(erec(own), erec(&self.settings.erec))).or(plain(true));
        vec![
            ("plmn", text(it.plmn)),
            ("erec", it.erec.as_ref().map_or(plain(false), own)),
        ]
    }

    fn fault_keys(&self, mut faults: Faults) -> Keys {
        let mut keys = vec![
            (
                "train",
                faults.train.and_then(|it| text(&self.trains[it].name)),
            ),
            (
                "from",
                seconds(faults.from_ms).filter(|_| faults.from_ms > 0),
            ),
            ("until", faults.until_ms.and_then(seconds)),
        ];
        keys.extend(faults.by_name().map(|(key, it)| {
            let is_late = it.late > 0.0 || it.late_by_ms > 0;
            let parts = vec![
                ("lose", plain(it.lose).filter(|_| it.lose > 0.0)),
                ("late", plain(it.late).filter(|_| is_late)),
                ("late_by_s", seconds(it.late_by_ms).filter(|_| is_late)),
            ];
            (key, inline(parts))
        }));
        keys
    }

    fn event(&self, event: &Event) -> Keys {
        let mut keys = vec![("at", seconds(event.at_ms()))];
        match event {
            Event::Dispatcher {
                name, call, end, ..
            } => keys.extend([
                ("dispatcher", text(name)),
                ("do", text(if *end { "end" } else { "emergency" })),
                ("reference", text(call)),
            ]),
            Event::Train {
                train, action: it, ..
            } => {
                keys.push(("train", text(&self.trains[*train].name)));
                keys.extend(action(it));
            }
        }
        keys
    }

    fn check(&self, check: &Check) -> Keys {
        let names = |names: &Option<Vec<String>>| list(names.as_ref()?.iter().map(text));
        match check {
            Check::Calls(count) => vec![("calls", plain(count))],
            Check::Frmcs(it) => vec![
                ("frmcs", text(&it.group)),
                ("initiators", names(&it.initiators)),
                ("joined", names(&it.joined)),
                ("linked", names(&it.linked)),
                ("ended", it.ended.and_then(plain)),
            ],
            Check::Call(it) => vec![
                ("call", it.call.and_then(plain)),
                ("originator", it.originator.as_ref().and_then(text)),
                ("reference", it.reference.and_then(text)),
                ("joined", names(&it.joined)),
                ("declined", names(&it.declined)),
                ("missed", names(&it.missed)),
                ("alerted", names(&it.alerted)),
                ("dispatchers", names(&it.dispatchers)),
                ("confirmed", names(&it.confirmed)),
            ],
            Check::Train(it) => vec![
                ("train", text(&self.trains[it.train].name)),
                ("at", it.at_ms.and_then(seconds)),
                ("mode", it.mode.and_then(|mode| text(mode.name()))),
                ("sectors", it.sectors.and_then(sectors)),
                ("cell", it.cell.and_then(text)),
                ("in_call", it.in_call.and_then(plain)),
                (
                    "other_call",
                    it.other_call.map(other_call_name).and_then(text),
                ),
                (
                    "confirmed_in",
                    it.confirmed_in
                        .as_ref()
                        .and_then(|all| list(all.iter().map(text))),
                ),
                ("rbc_lost", it.rbc_lost.and_then(plain)),
                ("refused", it.refused.as_ref().and_then(text)),
                (
                    "recorder",
                    it.recorder
                        .as_ref()
                        .and_then(|all| list(all.iter().map(|it| text(it.name())))),
                ),
            ],
        }
    }
}

fn unusual(keys: Keys, usual: Keys) -> Keys {
    keys.into_iter().filter(|it| !usual.contains(it)).collect()
}

/// An inline table, unless it would be empty.
fn inline(keys: Keys) -> Option<String> {
    let pairs = keys
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}", value?)));
    let pairs = Vec::from_iter(pairs);
    (!pairs.is_empty()).then(|| format!("{{ {} }}", pairs.join(", ")))
}

fn erec(it: &ErecConfig) -> Keys {
    let on = it.update_methods;
    let methods = [("hmi", on.hmi), ("balise", on.balise), ("ussd", on.ussd)];
    let validation = match it.validation {
        Validation::CellBroadcast => "cell-broadcast",
        Validation::None => "none",
    };
    vec![
        (
            "update_methods",
            list(methods.iter().filter(|it| it.1).map(|it| text(it.0))),
        ),
        ("validation", text(validation)),
        ("tsi_s", plain(it.tsi.seconds().unwrap_or(0))),
        ("tsr_s", plain(it.tsr.seconds().unwrap_or(0))),
        ("push_retries", plain(it.push_retries)),
        ("push_timeout_s", plain(it.push_timeout.as_secs())),
        ("position_validity_s", plain(it.position_validity.as_secs())),
        ("position_feed", plain(it.position_feed)),
        (
            "resend_unconfirmed_s",
            plain(it.resend_unconfirmed.as_secs()),
        ),
    ]
}

fn settings(it: &Settings) -> Keys {
    vec![
        ("latency_s", seconds(it.latency_ms)),
        ("broadcast_cycle", plain(it.cycle.multiplier())),
        ("notify_every_s", seconds(it.notify_every_ms)),
        ("report_every_s", seconds(it.report_every_ms)),
        ("no_activity_s", it.no_activity_ms.and_then(seconds)),
        ("dual_coverage_s", seconds(it.dual_coverage_ms)),
        ("reselection_s", seconds(it.reselection_ms)),
        ("handover", plain(it.handover)),
        ("safe_connection_s", plain(it.safe_connection_s)),
    ]
}

fn frmcs(it: &Frmcs) -> Keys {
    let cells = it.cells.as_ref().and_then(|all| list(all.iter().map(text)));
    vec![("gateway", text(&it.gateway)), ("cells", cells)]
}

fn train(it: &Train) -> Keys {
    let systems = it
        .systems
        .iter()
        .map(|&system| text(SYSTEMS[system as usize].0));
    let legs = (it.route.iter()).map(|leg| {
        Some(format!(
            "{{ at = {}, cell = \"{}\" }}",
            seconds(leg.at_ms)?,
            leg.cell
        ))
    });
    let mut keys = vec![
        ("name", text(&it.name)),
        ("cell", text(it.cell)),
        ("sectors", it.sectors.and_then(sectors)),
        ("shunting", plain(true).filter(|_| it.shunting)),
        (
            "systems",
            list(systems).filter(|_| it.systems != [SYSTEMS[0].1]),
        ),
        ("line", it.line.as_ref().and_then(text)),
        ("route", list(legs).filter(|_| !it.route.is_empty())),
    ];
    keys.extend(unusual(cab(&it.cab), cab(&Cab::default())));
    keys
}

fn cab(it: &Cab) -> Keys {
    vec![
        ("driver_selects", plain(it.driver_selects)),
        ("numbers", plain(it.numbers)),
        ("bulk", plain(it.bulk)),
        ("trace_at", plain(it.trace_at)),
        ("dial_template", text(&it.dial_template)),
        ("etcs", plain(it.etcs)),
        ("failed_attaches", plain(it.failed_attaches)),
        ("failed_rbc_calls", plain(it.failed_rbc_calls)),
        ("barred_in", list(it.barred_in.iter().map(text))),
    ]
}

fn action(action: &Action) -> Keys {
    let with = |word, list| vec![("do", text(word)), ("sectors", sectors(list))];
    match action {
        Action::Move { cell, line } => vec![
            ("do", text("move")),
            ("cell", text(cell)),
            ("line", line.as_ref().and_then(text)),
        ],
        Action::Hmi(list) => with("hmi", *list),
        Action::Balise(list) => with("balise", *list),
        Action::Position(list) => with("position", *list),
        _ => {
            let known = PLAIN_ACTIONS.into_iter().find(|it| it.1 == *action);
            vec![("do", known.and_then(|it| text(it.0)))]
        }
    }
}

fn plain(value: impl Display) -> Option<String> {
    Some(value.to_string())
}

/// JSON's escapes are also TOML's, which has one more character that needs one.
fn text(value: impl Display) -> Option<String> {
    let json = serde_json::Value::from(value.to_string()).to_string();
    Some(json.replace('\x7F', "\\u007F"))
}

fn seconds(ms: u64) -> Option<String> {
    plain(ms as f64 / 1e3)
}

fn sectors(sectors: SectorList) -> Option<String> {
    list(sectors.iter().map(plain))
}

fn list(items: impl Iterator<Item = Option<String>>) -> Option<String> {
    Some(format!(
        "[{}]",
        items.flatten().collect::<Vec<_>>().join(", ")
    ))
}
