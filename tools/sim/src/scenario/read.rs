//! A scenario's file, checked against its datafill.

use std::path::{Path, PathBuf};

use erec::{
    LoadError,
    unstable::{
        datafill::{Datafill, Sources},
        text::{Read, Report, Table, Value},
    },
};

use super::{
    Action, CallCheck, Check, Event, Expectation, Fault, Faults, FrmcsAction, Scenario, Settings,
    Train, TrainCheck, cab, frmcs, route,
    values::{Names, label, only, period, sectors, set, time},
};
use crate::{radio::OrdinaryCall, trace::Mode};

const KEYS: &[&str] = &[
    "datafill", "title", "seed", "until", "erec", "settings", "faults", "frmcs", "train", "event",
    "expect",
];
const TRAIN_KEYS: &[&str] = &[
    "name",
    "cell",
    "sectors",
    "shunting",
    "systems",
    "line",
    "to",
    "route",
    "depart",
    "speed",
    "seconds_per_cell",
    "driver_selects",
    "numbers",
    "bulk",
    "trace_at",
    "dial_template",
    "etcs",
];
const EVENT_KEYS: &[&str] = &[
    "at",
    "do",
    "train",
    "dispatcher",
    "cell",
    "line",
    "sectors",
    "reference",
];
const CALL_CHECKS: &[&str] = &[
    "call",
    "originator",
    "reference",
    "joined",
    "declined",
    "alerted",
    "dispatchers",
    "confirmed",
];
const TRAIN_CHECKS: &[&str] = &[
    "train", "at", "mode", "sectors", "cell", "in_call", "rbc_lost", "refused", "recorder",
];

/// The words for `do` whose events need nothing more.
pub(super) const PLAIN_ACTIONS: [(&str, Action); 14] = [
    ("emergency", Action::Emergency),
    ("end", Action::End),
    ("register", Action::Register),
    ("deregister", Action::Deregister),
    ("select-network", Action::SelectNetwork),
    ("erase", Action::Erase),
    ("call", Action::Call(OrdinaryCall::PointToPoint)),
    ("listen", Action::Call(OrdinaryCall::Listener)),
    ("talk", Action::Call(OrdinaryCall::Talker)),
    ("lose-coverage", Action::LoseCoverage),
    ("regain-coverage", Action::RegainCoverage),
    ("end-alert", Action::Frmcs(FrmcsAction::EndAlert)),
    ("lose-frmcs", Action::Frmcs(FrmcsAction::LoseCoverage)),
    ("regain-frmcs", Action::Frmcs(FrmcsAction::RegainCoverage)),
];

impl Scenario {
    /// Reads a scenario, and the datafill that it names.
    pub fn load(path: &Path) -> Result<(Self, Datafill), LoadError> {
        let sources = Sources::load(path)?;
        let report = Report::new(&sources);
        let named = match path.is_dir() {
            true => Err(report.general_error(
                "not-a-file",
                "a scenario is one file",
                "name the file, not its folder",
            )),
            false => report.document(0, |root| {
                let value = root.peek("datafill");
                if let (None, Some(network)) = (&value, root.peek("network")) {
                    let help = "write a scenario that names it: datafill = \"...\"";
                    return Err(network.error(
                        "missing-key",
                        "this is datafill, not a scenario",
                        help,
                    ));
                }
                let value = value.map_or_else(|| root.table(KEYS)?.required("datafill", Ok), Ok)?;
                let beside = path.with_file_name("").join(&*value.name()?);
                if beside.symlink_metadata().is_err() {
                    let message = format!("there is no datafill at {}", beside.display());
                    let help = "write its path as seen from the scenario's folder";
                    return Err(value.error("not-found", message, help));
                }
                Ok(beside)
            }),
        };
        let datafill = Datafill::load(&report.finish(named)?)?;
        Ok((Self::parse(&sources, &datafill)?, datafill))
    }

    /// Checks the text of one file, and reports all its errors at once.
    pub fn parse(sources: &Sources, datafill: &Datafill) -> Result<Self, LoadError> {
        let report = Report::new(sources);
        let scenario = report.document(0, |root| scenario(root, sources, datafill));
        report.finish(scenario)
    }
}

fn scenario(root: Value<'_, '_>, sources: &Sources, datafill: &Datafill) -> Read<Scenario> {
    let root = &root.table(KEYS)?;
    let (mut it, mut names) = (Scenario::default(), Names::new(datafill));
    set(root, "datafill", &mut it.datafill, |value| {
        Ok(PathBuf::from(&*value.name()?))
    });
    set(root, "title", &mut it.title, |value| {
        Ok(Some(value.name()?.into()))
    });
    set(root, "seed", &mut it.seed, |value| {
        value.integer(0..=u64::MAX)
    });
    set(root, "settings", &mut it.settings, settings);
    let defaults = it.settings.erec.clone();
    set(root, "erec", &mut it.settings.erec, |value| {
        defaults.read(value)
    });
    set(root, "faults", &mut it.faults, faults);
    set(root, "frmcs", &mut it.frmcs, |value| {
        frmcs::settings(value, &names).map(Some)
    });
    (it.trains, _) = root.tables("train", TRAIN_KEYS, |table| {
        let systems = frmcs::systems(table, root.get("frmcs").is_some());
        let train = train(table, &mut names, sources)?;
        Ok(Train {
            systems: systems?,
            ..train
        })
    });
    (it.events, _) = root.tables("event", EVENT_KEYS, |table| {
        let event = event(table, &names)?;
        frmcs::check_equipment(table, &event, &it)?;
        Ok(event)
    });
    let keys = [&["calls"], CALL_CHECKS, TRAIN_CHECKS, frmcs::CHECKS].concat();
    (it.expectations, _) = root.tables("expect", &keys, |table| {
        let (line, check) = (sources.line(table.place()), check(table, &names)?);
        Ok(Expectation { line, check })
    });
    let last = it.events.iter().map(Event::at_ms).max().unwrap_or(0);
    set(root, "until", &mut it.until_ms, |value| {
        match time(value)? {
            until if until < last => Err(value.invalid(format!(
                "the last event is at {} s: end the run no sooner",
                last as f64 / 1e3
            ))),
            until => Ok(Some(until)),
        }
    });
    Ok(it)
}

fn settings(value: Value<'_, '_>) -> Read<Settings> {
    let table = &value.table(&[
        "latency_s",
        "broadcast_cycle",
        "notify_every_s",
        "report_every_s",
        "no_activity_s",
        "dual_coverage_s",
        "reselection_s",
        "handover",
        "safe_connection_s",
    ])?;
    let mut it = Settings::default();
    // With no latency, a radio and a node that disagree could talk for ever at one moment.
    set(table, "latency_s", &mut it.latency_ms, period);
    set(table, "broadcast_cycle", &mut it.cycle, Value::decimal);
    set(table, "notify_every_s", &mut it.notify_every_ms, period);
    set(table, "report_every_s", &mut it.report_every_ms, period);
    set(table, "no_activity_s", &mut it.no_activity_ms, |value| {
        period(value).map(Some)
    });
    set(table, "dual_coverage_s", &mut it.dual_coverage_ms, time);
    set(table, "reselection_s", &mut it.reselection_ms, time);
    set(table, "handover", &mut it.handover, Value::boolean);
    set(
        table,
        "safe_connection_s",
        &mut it.safe_connection_s,
        |value| value.integer(0..=3600),
    );
    Ok(it)
}

fn faults(value: Value<'_, '_>) -> Read<Faults> {
    let mut it = Faults::default();
    let kinds = it.by_name();
    let table = value.table(&kinds.each_ref().map(|kind| kind.0))?;
    for (key, setting) in kinds {
        set(&table, key, setting, fault);
    }
    Ok(it)
}

fn fault(value: Value<'_, '_>) -> Read<Fault> {
    let table = value.table(&["lose", "late", "late_by_s"])?;
    let [lose, late] = ["lose", "late"].map(|key| table.optional(key, |it| it.float(0.0..=1.0)));
    let late_by_ms = match late {
        Ok(Some(_)) => Some(table.required("late_by_s", time)?),
        _ => table.optional("late_by_s", time)?,
    };
    Ok(Fault {
        lose: lose?.unwrap_or(0.0),
        late: late?.unwrap_or(late_by_ms.map_or(0.0, |_| 1.0)),
        late_by_ms: late_by_ms.unwrap_or(0),
    })
}

fn train(table: &Table<'_, '_>, names: &mut Names<'_>, sources: &Sources) -> Read<Train> {
    let name = table.required("name", |value| names.add_train(value, sources));
    let cell = table.required("cell", |value| names.cell(value));
    let sectors = table.optional("sectors", sectors);
    let shunting = table.optional("shunting", Value::boolean);
    let line = table.optional("line", |value| names.line(value, cell.ok()));
    let cab = cab::read(table);
    let (cell, line) = (cell?, line?);
    Ok(Train {
        route: route::read(table, names, cell, line.as_deref())?,
        name: name?,
        cell: names.datafill.cells[cell].id,
        sectors: sectors?,
        line,
        shunting: shunting?.unwrap_or(false),
        systems: Vec::new(),
        cab,
    })
}

fn event(table: &Table<'_, '_>, names: &Names<'_>) -> Read<Event> {
    let at_ms = table.required("at", time);
    if table.get("dispatcher").is_some() {
        let name = table.required("dispatcher", |value| names.dispatcher(value));
        let end = table.required("do", |it| it.choice(&[("emergency", false), ("end", true)]));
        let call = table.required("reference", |value| names.emergency_call(value));
        let used = ["at", "dispatcher", "do", "reference"];
        only(table, EVENT_KEYS, &used, "a dispatcher's event")?;
        return Ok(Event::Dispatcher {
            at_ms: at_ms?,
            name: name?,
            call: call?,
            end: end?,
        });
    }
    let train = table.required("train", |value| names.train(value));
    let action = action(table, names);
    Ok(Event::Train {
        at_ms: at_ms?,
        train: train?,
        action: action?,
    })
}

fn action(table: &Table<'_, '_>, names: &Names<'_>) -> Read<Action> {
    let words = PLAIN_ACTIONS
        .iter()
        .map(|it| it.0)
        .chain(["move", "hmi", "balise", "position"]);
    let words: Vec<_> = words.map(|word| (word, word)).collect();
    let word = table.required("do", |value| value.choice(&words))?;
    let (action, more): (_, &[&str]) = match PLAIN_ACTIONS.into_iter().find(|it| it.0 == word) {
        Some((_, action)) => (action, &[]),
        None if word == "move" => {
            let index = table.required("cell", |value| names.cell(value));
            let line = table.optional("line", |value| names.line(value, index.ok()))?;
            let cell = names.datafill.cells[index?].id;
            (Action::Move { cell, line }, &["cell", "line"])
        }
        None => {
            let action = table.required("sectors", |value| match (word, sectors(value)?) {
                ("hmi", many) if many.len() > 1 => {
                    Err(value.invalid("a driver enters one sector (O-3151 §4.2)"))
                }
                ("hmi", sectors) => Ok(Action::Hmi(sectors)),
                ("balise", sectors) => Ok(Action::Balise(sectors)),
                (_, sectors) => Ok(Action::Position(sectors)),
            });
            (action?, &["sectors"])
        }
    };
    let used = [&["at", "train", "do"], more].concat();
    only(table, EVENT_KEYS, &used, &format!("do = \"{word}\""))?;
    Ok(action)
}

fn check(table: &Table<'_, '_>, names: &Names<'_>) -> Read<Check> {
    table.all_known()?;
    let all = [CALL_CHECKS, TRAIN_CHECKS, frmcs::CHECKS].concat();
    if let Some(count) = table.optional("calls", |value| value.integer(0..=1_000_000))? {
        only(table, &all, &[], "an expectation of the number of calls")?;
        return Ok(Check::Calls(count));
    }
    if frmcs::CHECKS.iter().any(|key| table.get(key).is_some()) {
        let used = [frmcs::CHECKS, &["joined"]].concat();
        only(table, &all, &used, "an expectation of an FRMCS group")?;
        return frmcs::check(table, names).map(Check::Frmcs);
    }
    let of_train = TRAIN_CHECKS.iter().any(|key| table.get(key).is_some());
    let (keys, what, telling) = match of_train {
        true => (
            TRAIN_CHECKS,
            "an expectation of a train",
            &TRAIN_CHECKS[2..],
        ),
        false => (CALL_CHECKS, "an expectation of a call", &CALL_CHECKS[1..]),
    };
    only(table, &all, keys, what)?;
    if telling.iter().all(|key| table.get(key).is_none()) {
        let help = format!("add one of {}", telling.join(", "));
        return Err(table.error("missing-key", "this expects nothing", help));
    }
    match of_train {
        true => train_check(table, names).map(Check::Train),
        false => Ok(Check::Call(call_check(table, names))),
    }
}

fn call_check(table: &Table<'_, '_>, names: &Names<'_>) -> CallCheck {
    let mut it = CallCheck::default();
    set(table, "call", &mut it.call, |value| {
        value.integer(1..=1_000_000).map(Some)
    });
    set(table, "originator", &mut it.originator, |value| {
        names.caller(value).map(Some)
    });
    set(table, "reference", &mut it.reference, |value| {
        value.decimal().map(Some)
    });
    set(table, "dispatchers", &mut it.dispatchers, |list| {
        list.list(|item| names.dispatcher(item)).map(Some)
    });
    for (key, trains) in [
        ("joined", &mut it.joined),
        ("declined", &mut it.declined),
        ("alerted", &mut it.alerted),
        ("confirmed", &mut it.confirmed),
    ] {
        let name = |item| names.train(item).and_then(|_| label(item));
        set(table, key, trains, |list| list.list(name).map(Some));
    }
    it
}

fn train_check(table: &Table<'_, '_>, names: &Names<'_>) -> Read<TrainCheck> {
    const REASONS: [&str; 9] = [
        "none",
        "unknown_subscriber",
        "not_subscribed",
        "unknown_cell",
        "no_entry",
        "barred",
        "ongoing",
        "unheard",
        "no_msc",
    ];
    let modes = [Mode::Rec, Mode::Standby, Mode::Erec].map(|mode| (mode.name(), mode));
    let train = table.required("train", |value| names.train(value));
    let at_ms = table.optional("at", time);
    let mode = table.optional("mode", |value| value.choice(&modes));
    let sectors = table.optional("sectors", sectors);
    let cell = table.optional("cell", |value| names.cell(value));
    let in_call = table.optional("in_call", Value::boolean);
    let rbc_lost = table.optional("rbc_lost", Value::boolean);
    let refused = table.optional("refused", |value| value.choice(&REASONS.map(|it| (it, it))));
    let events = crate::recorder::Event::NAMES;
    let recorder = table.optional("recorder", |list| list.list(|item| item.choice(&events)));
    Ok(TrainCheck {
        train: train?,
        at_ms: at_ms?,
        mode: mode?,
        sectors: sectors?,
        cell: cell?.map(|cell| names.datafill.cells[cell].id),
        in_call: in_call?,
        rbc_lost: rbc_lost?,
        refused: refused?.map(String::from),
        recorder: recorder?,
    })
}
