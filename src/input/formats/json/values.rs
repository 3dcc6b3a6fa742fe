//! JSON values as lists and as properties.

use serde_json::Value;

use crate::input::records::sink::Property;

/// Nothing, unless it is an array.
pub(super) fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

pub(super) fn properties(value: &Value) -> Vec<Property> {
    let text = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    value
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| Property::new(key, text(value)))
        .collect()
}
