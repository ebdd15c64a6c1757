//! GeoJSON (RFC 7946) as a sheet: a row for each feature, and a column for each property.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;

use crate::{
    plan::Error,
    sheet::{Field, Kind, Known, Row, Sheet},
};

/// How many properties are read beside the known ones, to be named in messages.
const OTHER_PROPERTIES: usize = 30;

#[derive(Deserialize)]
struct Collection {
    features: Vec<Feature>,
}

#[derive(Deserialize)]
struct Feature {
    #[serde(default)]
    geometry: Value,
    properties: Option<BTreeMap<String, Value>>,
}

/// The header is row 0, so that a row's number is that of its feature.
pub fn sheet(text: &str, known: Known<'_>) -> Result<Sheet, Error> {
    let Collection { features } = serde_json::from_str(text)
        .map_err(|why| Error::new(format!("it is not a GeoJSON FeatureCollection: {why}")))?;
    let properties = features.iter().flat_map(|one| &one.properties);
    let keys = BTreeSet::from_iter(properties.flat_map(BTreeMap::keys)).into_iter();
    let (mut keys, others): (Vec<_>, Vec<_>) = keys.partition(|key| known(key));
    keys.extend(others.into_iter().take(OTHER_PROPERTIES));

    let headings = keys.iter().map(|key| key.as_str());
    let headings = ["geometry"].into_iter().chain(headings);
    let mut rows = vec![Row {
        number: 0,
        fields: headings.map(|text| field(&text.into())).collect(),
    }];
    for (feature, number) in features.iter().zip(1..) {
        let property = |key: &&String| feature.properties.as_ref()?.get(*key);
        let values = keys.iter().map(|key| property(key).unwrap_or(&Value::Null));
        let fields = [&feature.geometry].into_iter().chain(values).map(field);
        rows.push(Row {
            number,
            fields: fields.collect(),
        });
    }
    Ok(Sheet {
        rows,
        header: Some(0),
        ..Sheet::default()
    })
}

fn field(value: &Value) -> Field {
    Field {
        text: match value {
            Value::Null => String::new(),
            Value::String(text) => text.trim().into(),
            other => other.to_string(),
        },
        kind: Kind::Text,
    }
}
