//! The subscribers file, which feeds the VLR on the command line and in labs.

use std::{fmt::Display, hash::Hash, path::Path};

use erec::{
    Digits, GroupId, Imsi, LoadError, Subscriber, Tmsi,
    unstable::{
        datafill::Sources,
        text::{At, Read, Report, Table, Value, distinct},
    },
};
use rustc_hash::FxHashMap;

const KEYS: &[&str] = &["imsi", "tmsi", "msisdn", "groups", "broadcasts"];

struct Draft {
    imsi: Option<At<Imsi>>,
    tmsi: Option<At<Tmsi>>,
    subscriber: Option<Subscriber>,
}

/// Reads the `[[subscriber]]` tables of one file, or of a folder of them.
pub fn read(path: &Path) -> Result<Vec<Subscriber>, LoadError> {
    let sources = Sources::load(path)?;
    let report = Report::new(&sources);
    let files = (0..sources.files.len()).map(|file| report.document(file, read_file));
    let drafts: Vec<Draft> = files.flatten().flatten().collect();
    unique(
        &report,
        "IMSI",
        "duplicate-imsi",
        drafts.iter().filter_map(|draft| draft.imsi),
    );
    unique(
        &report,
        "TMSI",
        "duplicate-tmsi",
        drafts.iter().filter_map(|draft| draft.tmsi),
    );
    let subscribers = drafts.into_iter().filter_map(|draft| draft.subscriber);
    report.finish(Ok(subscribers.collect()))
}

fn read_file(root: Value<'_, '_>) -> Read<Vec<Draft>> {
    let root = root.table(&["subscriber"])?;
    Ok(root.tables("subscriber", KEYS, |table| Ok(draft(table))).0)
}

fn draft(table: &Table<'_, '_>) -> Draft {
    let imsi = table
        .required("imsi", |value| Ok(value.at(value.decimal()?)))
        .ok();
    let tmsi = table.optional("tmsi", tmsi).unwrap_or_default();
    let msisdn = table.optional("msisdn", msisdn).unwrap_or_default();
    let [groups, broadcasts] =
        ["groups", "broadcasts"].map(|key| table.optional(key, groups).ok().flatten());
    let subscriber = imsi.map(|imsi| {
        let mut it = Subscriber::new(imsi.value);
        (it.tmsi, it.msisdn) = (tmsi.map(|tmsi| tmsi.value), msisdn);
        (it.groups, it.broadcasts) = (groups.unwrap_or_default(), broadcasts.unwrap_or_default());
        it
    });
    Draft {
        imsi,
        tmsi,
        subscriber,
    }
}

fn tmsi(value: Value<'_, '_>) -> Read<At<Tmsi>> {
    if value.is_integer() {
        let help = "write the hex digits in quotes, such as \"c0ffee01\"";
        return Err(value.wrong_type("a string", help));
    }
    match value.parse()? {
        // TS 23.003 §2.4: a SIM stores all ones when it has no TMSI.
        Tmsi(u32::MAX) => Err(value.invalid("ffffffff means no TMSI: leave the key out")),
        tmsi => Ok(value.at(tmsi)),
    }
}

fn msisdn(value: Value<'_, '_>) -> Read<Digits> {
    let text = value.digits()?;
    value.parse_text(text.strip_prefix('+').unwrap_or(&text))
}

fn groups(value: Value<'_, '_>) -> Read<Vec<GroupId>> {
    let groups = distinct(value.list(Value::decimal)?);
    let (count, limit) = (groups.len(), Subscriber::MAX_GROUPS);
    if count > limit {
        let message = format!("the list has {count} group IDs");
        return Err(value.error("too-many-groups", message, format!("keep at most {limit}")));
    }
    Ok(groups)
}

fn unique<T: Copy + Display + Eq + Hash>(
    report: &Report<'_>,
    kind: &str,
    code: &'static str,
    identities: impl Iterator<Item = At<T>>,
) {
    let mut seen = FxHashMap::default();
    for At { value, place } in identities {
        let first = *seen.entry(value).or_insert(place);
        if first != place {
            report.duplicate(place, code, &format!("{kind} {value}"), first);
        }
    }
}
