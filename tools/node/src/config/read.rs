//! The settings file.

use std::{ops::RangeInclusive, path::Path, time::Duration};

use erec::{
    LoadError,
    unstable::{
        datafill::Sources,
        text::{Read, Report, Table, Value, quoted},
    },
};

use super::{CentreConfig, Config, DAY_S, ErecConfig, FollowMeConfig, NumberKind, Subscribers};
use crate::codec::{Bulk, FunctionCode, UpdateMethods, Validation, Validity};

impl Config {
    /// Reads a settings file.
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        Self::parse(&Sources::load(path)?)
    }

    /// Checks the text of one file, and reports all its errors at once.
    pub fn parse(sources: &Sources) -> Result<Self, LoadError> {
        let report = Report::new(sources);
        let config = match sources.files.len() {
            1 => report.document(0, config),
            _ => Err(report.general_error(
                "not-a-file",
                "the node's settings are one file",
                "name the file, not its folder",
            )),
        };
        report.finish(config)
    }
}

/// Overwrites a default if `key` is there. The report holds any error.
fn set<'a, 's, T>(
    table: &Table<'a, 's>,
    key: &'a str,
    setting: &mut T,
    read: impl FnOnce(Value<'a, 's>) -> Read<T>,
) {
    if let Ok(Some(value)) = table.optional(key, read) {
        *setting = value;
    }
}

fn config(root: Value<'_, '_>) -> Read<Config> {
    let root = root.table(&["erec", "follow_me", "class", "confirmations"])?;
    let mut config = Config::default();
    set(&root, "erec", &mut config.erec, |value| {
        erec(value, ErecConfig::default())
    });
    set(&root, "follow_me", &mut config.follow_me, follow_me);
    set(&root, "confirmations", &mut config.confirmations, centre);
    root.tables("class", &["name", "msisdns", "may_register"], |table| {
        class(table, &mut config.follow_me.classes)
    });
    Ok(config)
}

impl ErecConfig {
    /// Reads an `[erec]` table. Keys that it leaves out keep these values.
    pub fn read(self, table: Value<'_, '_>) -> Read<Self> {
        erec(table, self)
    }
}

fn erec(value: Value<'_, '_>, mut it: ErecConfig) -> Read<ErecConfig> {
    let table = &value.table(&[
        "update_methods",
        "validation",
        "tsi_s",
        "tsr_s",
        "push_retries",
        "push_timeout_s",
        "position_validity_s",
        "position_feed",
        "resend_unconfirmed_s",
    ])?;
    set(table, "update_methods", &mut it.update_methods, methods);
    set(table, "validation", &mut it.validation, |value| {
        value.choice(&[
            ("cell-broadcast", Validation::CellBroadcast),
            ("none", Validation::None),
        ])
    });
    set(table, "tsi_s", &mut it.tsi, validity);
    set(table, "tsr_s", &mut it.tsr, validity);
    set(table, "position_feed", &mut it.position_feed, |value| {
        value.boolean()
    });
    // The ranges of O-3152 table 11.
    set(table, "push_retries", &mut it.push_retries, |value| {
        value.integer(1..=10)
    });
    for (key, setting, most) in [
        ("push_timeout_s", &mut it.push_timeout, 1000),
        ("position_validity_s", &mut it.position_validity, 99_999),
        ("resend_unconfirmed_s", &mut it.resend_unconfirmed, 99_999),
    ] {
        set(table, key, setting, seconds(1..=most));
    }
    Ok(it)
}

fn follow_me(value: Value<'_, '_>) -> Read<FollowMeConfig> {
    let table = &value.table(&[
        "supervisors",
        "may_register",
        "bulk_codes",
        "bulk_override",
        "notify_interval_s",
        "notify_repeats",
        "max_numbers",
    ])?;
    let mut it = FollowMeConfig::default();
    table.list("supervisors", |item| add(item, &mut it.supervisors, ()));
    set(table, "may_register", &mut it.may_register, kinds);
    set(table, "bulk_codes", &mut it.bulk_codes, bulk);
    set(table, "bulk_override", &mut it.bulk_override, |value| {
        let on = value.boolean()?;
        if on && table.optional("bulk_codes", Ok)?.is_none() {
            return Err(value.error(
                "missing-key",
                "bulk_override needs the network's own list",
                "add bulk_codes, such as [\"02\", \"03\"]",
            ));
        }
        Ok(on)
    });
    // The ranges of E 12 T 6001 §6.1.1.2.
    let interval = seconds(60..=600);
    set(
        table,
        "notify_interval_s",
        &mut it.notify_interval,
        interval,
    );
    set(table, "notify_repeats", &mut it.notify_repeats, |value| {
        value.integer(0..=5)
    });
    set(table, "max_numbers", &mut it.max_numbers, |value| {
        value.integer(1..=10_000)
    });
    Ok(it)
}

fn centre(value: Value<'_, '_>) -> Read<CentreConfig> {
    let table = &value.table(&["keep_days", "keep_at_most", "tolerance_s"])?;
    let mut it = CentreConfig::default();
    set(table, "keep_days", &mut it.keep, |value| {
        Ok(Duration::from_secs(value.integer(1..=36_500_u64)? * DAY_S))
    });
    set(table, "keep_at_most", &mut it.keep_at_most, |value| {
        value.integer(1..=100_000_000)
    });
    set(table, "tolerance_s", &mut it.tolerance, seconds(1..=300));
    Ok(it)
}

fn class(table: &Table<'_, '_>, classes: &mut Subscribers<Vec<NumberKind>>) -> Read<()> {
    let name = table.optional("name", Value::name);
    let may_register = table.required("may_register", kinds).unwrap_or_default();
    table.required("msisdns", |list| {
        list.list(|item| match add(item, classes, may_register.clone())? {
            Some(other) if other != may_register => Err(item.error(
                "duplicate-subscriber",
                format!("{} is already in another class", quoted(&item.digits()?)),
                "keep it in one of the two",
            )),
            _ => Ok(()),
        })
    })?;
    name.map(drop)
}

fn add<T>(item: Value<'_, '_>, to: &mut Subscribers<T>, value: T) -> Read<Option<T>> {
    let help =
        "write an MSISDN with its country code and no spaces, a prefix such as \"3184*\", or \"*\"";
    (to.insert(&item.digits()?, value)).map_err(|_| item.invalid(help))
}

fn seconds(range: RangeInclusive<u64>) -> impl FnOnce(Value<'_, '_>) -> Read<Duration> {
    move |value| value.integer(range).map(Duration::from_secs)
}

fn validity(value: Value<'_, '_>) -> Read<Validity> {
    // On the air an empty field is Null; here it is a slip.
    match value.digits()?.as_ref() {
        "" => Err(value.invalid("write 1 to 99999 seconds, or 0 for no expiry")),
        text => value.parse_text(text),
    }
}

fn methods(value: Value<'_, '_>) -> Read<UpdateMethods> {
    let letters =
        value.list(|item| item.choice(&[("hmi", 'H'), ("balise", 'B'), ("ussd", 'U')]))?;
    Ok(UpdateMethods {
        hmi: letters.contains(&'H'),
        balise: letters.contains(&'B'),
        ussd: letters.contains(&'U'),
    })
}

fn kinds(value: Value<'_, '_>) -> Read<Vec<NumberKind>> {
    value.list(|item| item.choice(&NumberKind::NAMES))
}

fn bulk(value: Value<'_, '_>) -> Read<Option<Bulk>> {
    let codes = value.list(|item| item.integer(0..=99))?;
    let codes = codes.into_iter().filter_map(FunctionCode::new);
    // 01 is in every bulk request, whether the list names it or not.
    let bulk = Bulk::new(codes.filter(|&code| code != FunctionCode::LEADING_DRIVER));
    bulk.map(Some)
        .map_err(|error| value.invalid(error.to_string()))
}
