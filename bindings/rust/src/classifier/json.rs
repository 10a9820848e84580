//! Patterns to and from the JSON in which they cross into the library.

use serde_json::Value as Json;

use super::{Pattern, Property, Record, Subject};
use crate::value::Object;
use crate::{Error, Result, Value};

/// Stops our own recursion; the library has a limit of its own.
fn deeper(depth: usize) -> Result<usize> {
    const MAX_DEPTH: usize = 256;
    (depth < MAX_DEPTH).then_some(depth + 1).ok_or_else(|| Error::limit("the patterns are nested too deeply"))
}

pub(super) fn from_patterns(patterns: &[Pattern], depth: usize) -> Result<Value> {
    let one = |pattern: &Pattern| {
        let Subject { identity, labels, properties } = &pattern.value;
        let subject = Object::default()
            .with("identity", identity)
            .with("labels", Value::list(labels))
            .with("properties", from_record(properties, depth)?);
        Ok(Object::default()
            .with("subject", subject)
            .with("elements", from_patterns(&pattern.elements, deeper(depth)?)?)
            .with("anonymous", pattern.anonymous.map(i64::from)))
    };
    Ok(patterns.iter().map(one).collect::<Result<Vec<_>>>()?.into())
}

fn from_properties<'a>(properties: impl Iterator<Item = &'a Property>, depth: usize) -> Result<Vec<Value>> {
    properties.map(|property| from_property(property, deeper(depth)?)).collect()
}

fn from_record(record: &Record, depth: usize) -> Result<Value> {
    Ok(Value::map(record.keys().zip(from_properties(record.values(), depth)?)))
}

fn from_float(number: f64) -> Value {
    match number.is_finite() {
        true => number.into(),
        false => Object::typed("float").with("value", number.to_string()).into(),
    }
}

fn from_property(property: &Property, depth: usize) -> Result<Value> {
    Ok(match property {
        Property::Null => None::<bool>.into(),
        Property::Boolean(value) => (*value).into(),
        Property::Integer(value) => (*value).into(),
        Property::Decimal(value) => from_float(*value),
        Property::String(value) => value.into(),
        Property::Symbol(value) => Object::typed("symbol").with("value", value).into(),
        Property::Tagged(tag, content) => Object::typed("tagged").with("tag", tag).with("content", content).into(),
        Property::Measurement(value, unit) => {
            Object::typed("measurement").with("value", from_float(*value)).with("unit", unit).into()
        }
        Property::Range(lower, upper) => {
            Object::typed("range").with("lower", lower.map(from_float)).with("upper", upper.map(from_float)).into()
        }
        Property::List(items) => from_properties(items.iter(), depth)?.into(),
        // With a key "type", a map could be taken for one of the above.
        Property::Map(record) if record.contains_key("type") => {
            let (keys, values): (Vec<_>, Vec<_>) = record.iter().filter(|(_, value)| **value != Property::Null).unzip();
            Object::typed("map").with("keys", keys).with("values", from_properties(values.into_iter(), depth)?).into()
        }
        Property::Map(record) => from_record(record, depth)?,
    })
}

pub(super) fn items(json: &Json) -> impl Iterator<Item = &Json> {
    json.as_array().into_iter().flatten()
}

fn text(json: &Json) -> String {
    json.as_str().unwrap_or_default().into()
}

fn float(json: &Json) -> Option<f64> {
    json.as_f64().or_else(|| json["value"].as_str()?.parse().ok())
}

pub(super) fn to_patterns(json: &Json) -> Vec<Pattern> {
    items(json).map(to_pattern).collect()
}

pub(super) fn to_pattern(json: &Json) -> Pattern {
    let subject = &json["subject"];
    Pattern {
        value: Subject {
            identity: text(&subject["identity"]),
            labels: items(&subject["labels"]).map(text).collect(),
            properties: to_record(&subject["properties"]),
        },
        elements: to_patterns(&json["elements"]),
        anonymous: json["anonymous"].as_i64().and_then(std::num::NonZeroI64::new),
    }
}

pub(super) fn to_record(json: &Json) -> Record {
    json.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), to_property(value))).collect()
}

fn to_property(json: &Json) -> Property {
    let decimal = |json| float(json).unwrap_or(f64::NAN);
    match json {
        Json::Null => Property::Null,
        Json::Bool(value) => Property::Boolean(*value),
        Json::Number(number) => number.as_i64().map_or_else(|| Property::Decimal(decimal(json)), Property::Integer),
        Json::String(value) => Property::String(value.clone()),
        Json::Array(list) => Property::List(list.iter().map(to_property).collect()),
        Json::Object(_) => match json["type"].as_str() {
            Some("float") => Property::Decimal(decimal(json)),
            Some("symbol") => Property::Symbol(text(&json["value"])),
            Some("tagged") => Property::Tagged(text(&json["tag"]), text(&json["content"])),
            Some("measurement") => Property::Measurement(decimal(&json["value"]), text(&json["unit"])),
            Some("range") => Property::Range(float(&json["lower"]), float(&json["upper"])),
            Some("map") => {
                Property::Map(items(&json["keys"]).map(text).zip(items(&json["values"]).map(to_property)).collect())
            }
            _ => Property::Map(to_record(json)),
        },
    }
}
