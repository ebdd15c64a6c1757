//! `[[rule]]`.

use super::{Name, cell_id, name, owned_name};
use crate::{
    datafill::{
        Action, Condition, Place, Standing,
        keys::{self, NATIONALITIES, ORIGINS, STANDINGS},
        walk::{At, Read, Table, Value, distinct},
    },
    ids::CellId,
};

const WHEN: &[&str] = keys::RULE.names("when.").as_slice();
const THEN: &[&str] = keys::RULE.names("then.").as_slice();

/// A condition that could not be read in full fails as a whole: without one of
/// its parts it would match more calls than were meant.
pub struct RuleDraft<'s> {
    pub place: Place,
    pub name: Read<String>,
    /// Complete but for the cells.
    pub when: Read<Condition>,
    pub cells: Option<Vec<At<CellId>>>,
    /// Complete but for the dispatchers.
    pub then: Read<Action>,
    pub add_dispatchers: Vec<Name<'s>>,
}

impl<'s> RuleDraft<'s> {
    pub const KEYS: &'static [&'static str] = &["name", "when", "then"];

    pub fn read(table: &Table<'_, 's>) -> Read<Self> {
        let (mut cells, mut add_dispatchers) = (None, Vec::new());
        let when = table.optional("when", |value| condition(&value.table(WHEN)?, &mut cells));
        let then = table.required("then", |value| {
            action(&value.table(THEN)?, &mut add_dispatchers)
        });
        Ok(Self {
            place: table.place(),
            name: table.required("name", owned_name),
            when: table.all_known().and(when).map(Option::unwrap_or_default),
            cells,
            then,
            add_dispatchers,
        })
    }
}

fn condition(table: &Table<'_, '_>, cells: &mut Option<Vec<At<CellId>>>) -> Read<Condition> {
    let groups = table.optional("groups", |value| value.list(Value::decimal).map(distinct));
    let service = table.optional("service", Value::parse);
    let sectors = table.optional("sectors", |value| value.list(Value::decimal).map(distinct));
    let tags = table.optional("tags", |value| value.list(owned_name).map(distinct));
    let origin = table.optional("origin", |value| value.choice(&ORIGINS));
    let imsi = table.optional("imsi", |value| value.choice(&NATIONALITIES));
    let subscriber = table.optional("subscriber", standings);
    *cells = table.optional("cells", |value| value.list(cell_id))?;
    table.all_known()?;
    Ok(Condition {
        groups: groups?,
        service: service?,
        sectors: sectors?,
        cells: None,
        tags: tags?,
        origin: origin?,
        imsi: imsi?,
        subscriber: subscriber?,
    })
}

fn standings(value: Value<'_, '_>) -> Read<Vec<Standing>> {
    if value.count().is_none() {
        return Ok(vec![value.choice(&STANDINGS)?]);
    }
    let mut standings = Vec::new();
    for standing in value.list(|item| item.choice(&STANDINGS))? {
        if !standings.contains(&standing) {
            standings.push(standing);
        }
    }
    Ok(standings)
}

fn action<'s>(table: &Table<'_, 's>, add_dispatchers: &mut Vec<Name<'s>>) -> Read<Action> {
    let bar = table.optional("bar", Value::boolean);
    let priority = table.optional("priority", Value::decimal);
    let frmcs_group = table.optional("frmcs_group", owned_name);
    let admit = table.optional("admit", Value::boolean);
    *add_dispatchers = table.list("add_dispatchers", name);
    table.all_known()?;
    let action = Action {
        bar: bar?,
        priority: priority?,
        add_dispatchers: Vec::new(),
        frmcs_group: frmcs_group?,
        admit: admit?,
    };
    let mut values = THEN.iter().filter_map(|key| table.get(key));
    if values.all(|value| value.count() == Some(0)) {
        let help = format!("give it one of {}", THEN.join(", "));
        return Err(table.error("empty-rule", "the rule does nothing", help));
    }
    Ok(action)
}
