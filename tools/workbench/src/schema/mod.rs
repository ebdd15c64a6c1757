//! A JSON Schema of one datafill file, for completion in editors.
//!
//! It checks each value's form. What needs several tables or files is left to the reader.

use erec::unstable::datafill::{
    FORMAT, MAX_BSC_ADDRESS,
    keys::{Count, Form, Key, Keys, TABLES},
};
use serde_json::{Value, json};

/// The schema, in draft 7, which the TOML editors know.
pub fn json_schema() -> Value {
    let mut root = object("One file of an erec datafill. Any table may stand in any file.");
    root["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    root["title"] = json!("erec datafill");
    root["properties"]["format"] = json!({
        "description": "The version of the datafill format.",
        "enum": [FORMAT, FORMAT.to_string()],
    });
    for keys in TABLES {
        root["properties"][keys.table] = match keys.table {
            "network" => table(keys),
            _ => json!({ "description": keys.about, "type": "array", "items": table(keys) }),
        };
    }
    root
}

fn object(about: &str) -> Value {
    json!({ "description": about, "type": "object", "additionalProperties": false })
}

fn table(keys: &Keys) -> Value {
    let mut table = object(keys.about);
    let required = keys.iter().filter(|key| key.required);
    table["required"] = required.map(|key| key.name).collect();
    match keys.table {
        "cell" => table["dependencies"] = json!({ "lat": ["lon"], "lon": ["lat"] }),
        "rule" => {
            table["required"] = json!(["name", "then"]);
            table["properties"]["when"] = object("Conditions. A list holds if any item does.");
            table["properties"]["then"] = object("At least one action.");
            table["properties"]["then"]["minProperties"] = json!(1);
        }
        _ => {}
    }
    for key in keys.iter() {
        let path = key.name.split('.');
        *path.fold(&mut table, |outer, name| &mut outer["properties"][name]) = property(key);
    }
    match keys.table {
        "call" => table["properties"]["cells"]["minItems"] = json!(1),
        "bsc" => table["properties"]["address"]["maxLength"] = json!(MAX_BSC_ADDRESS),
        _ => {}
    }
    table
}

fn property(key: &Key) -> Value {
    let list = json!({ "type": "array", "items": form(key.form) });
    let mut property = match key.count {
        Count::One => form(key.form),
        Count::List => list,
        Count::OneOrList => json!({ "anyOf": [form(key.form), list] }),
    };
    property["description"] = json!(key.about);
    property
}

fn form(form: Form) -> Value {
    const NAME: &str = r"^ *[^\s\x00-\x1F\x7F][^\x00-\x1F\x7F]*$";
    match form {
        Form::Name => json!({ "type": "string", "pattern": NAME }),
        Form::Label => json!({ "type": ["string", "integer"], "pattern": NAME }),
        Form::Prose => json!({ "type": "string", "pattern": r"\S" }),
        Form::CellId => json!({
            "type": "string",
            "pattern": "^([0-9]+-[0-9]+-)?[0-9]+-[0-9]+$",
        }),
        Form::Digits(few, many) => {
            digits(&format!("[0-9]{{{few},{many}}}"), 0, 10_u64.pow(many) - 1)
        }
        Form::Phone => digits(r"\+?[0-9]{1,18}", 0, 10_u64.pow(18) - 1),
        Form::Whole(least, most) => {
            let pattern = format!("0*[0-9]{{1,{}}}", most.ilog10() + 1);
            digits(&pattern, least.into(), most.into())
        }
        Form::Degrees(limit) => json!({
            "type": ["number", "string"],
            "minimum": -limit,
            "maximum": limit,
            "pattern": "^[-+]?[0-9.]+([eE][-+]?[0-9]+)?$",
        }),
        Form::Boolean => json!({ "type": "boolean" }),
        Form::Word(words) => {
            let patterns: Vec<_> = words.iter().map(|word| any_case(word)).collect();
            offered(json!(words), &patterns.join("|"))
        }
        Form::Priority => offered(json!([4, 3, 2, 1, 0, "B", "A"]), "[0-4ABab]"),
        Form::SectorByLine => json!({
            "type": "object",
            "additionalProperties": { "anyOf": [
                self::form(Form::Whole(0, 9)),
                { "type": "array", "items": self::form(Form::Whole(0, 9)) },
            ] },
        }),
        Form::Junction => {
            json!({ "type": "array", "minItems": 2, "items": self::form(Form::Label) })
        }
    }
}

/// An integer or a string alike.
fn digits(pattern: &str, least: u64, most: u64) -> Value {
    json!({
        "type": ["string", "integer"],
        "pattern": format!("^{pattern}$"),
        "minimum": least,
        "maximum": most,
    })
}

/// The values that an editor offers, and the other spellings that the reader takes.
fn offered(values: Value, pattern: &str) -> Value {
    json!({ "anyOf": [{ "enum": values }, { "type": "string", "pattern": format!("^({pattern})$") }] })
}

fn any_case(word: &str) -> String {
    let class = |c: char| match c.to_ascii_uppercase() {
        upper if upper == c => c.to_string(),
        upper => format!("[{c}{upper}]"),
    };
    word.chars().map(class).collect()
}
