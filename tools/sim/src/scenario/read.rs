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
    cab,
    checks::Expectation,
    events::{Action, Event, FrmcsAction},
    frmcs,
    model::{Lines, Scenario, Train},
    read_checks, route, settings,
    values::{Names, only, sectors, set, time},
};
use crate::radio::OrdinaryCall;

const KEYS: &[&str] = &[
    "datafill", "title", "seed", "until", "erec", "network", "settings", "faults", "frmcs",
    "train", "event", "expect",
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
    "failed_attaches",
    "failed_rbc_calls",
    "barred_in",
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

/// The words for `do` whose events need nothing more.
pub(super) const PLAIN_ACTIONS: [(&str, Action); 16] = [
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
    ("power-off", Action::PowerOff),
    ("power-on", Action::PowerOn),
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
                if let (None, Some(network)) = (
                    &value,
                    root.peek("network").filter(|it| it.count().is_none()),
                ) {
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
    set(root, "settings", &mut it.settings, settings::settings);
    let defaults = it.settings.erec.clone();
    set(root, "erec", &mut it.settings.erec, |value| {
        defaults.read(value)
    });
    it.networks = settings::networks(root, &names, &it.settings.erec);
    let mut lines = Lines::default();
    set(root, "frmcs", &mut it.frmcs, |value| {
        frmcs::settings(value, &names).map(Some)
    });
    (it.trains, _) = root.tables("train", TRAIN_KEYS, |table| {
        let systems = frmcs::systems(table, root.get("frmcs").is_some());
        let train = train(table, &mut names, sources, &mut lines)?;
        Ok(Train {
            systems: systems?,
            ..train
        })
    });
    set(root, "faults", &mut it.faults, |value| {
        settings::faults(value, &names)
    });
    (it.events, _) = root.tables("event", EVENT_KEYS, |table| {
        let event = event(table, &names)?;
        frmcs::check_equipment(table, &event, &it)?;
        lines.events.push(sources.line(table.place()));
        Ok(event)
    });
    it.lines = lines;
    (it.expectations, _) = root.tables("expect", &read_checks::keys(), |table| {
        let (line, check) = (
            sources.line(table.place()),
            read_checks::check(table, &names)?,
        );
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

fn train(
    table: &Table<'_, '_>,
    names: &mut Names<'_>,
    sources: &Sources,
    lines: &mut Lines,
) -> Read<Train> {
    let name = table.required("name", |value| names.add_train(value, sources));
    let cell = table.required("cell", |value| names.cell(value));
    let sectors = table.optional("sectors", sectors);
    let shunting = table.optional("shunting", Value::boolean);
    let line = table.optional("line", |value| names.line(value, cell.ok()));
    let cab = cab::read(table, names);
    let (cell, line) = (cell?, line?);
    let legs = route::read(table, names, cell, line.as_deref())?.into_iter();
    let (route, legs) = legs.map(|(leg, place)| (leg, sources.line(place))).unzip();
    lines.trains.push((sources.line(table.place()), legs));
    Ok(Train {
        route,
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
