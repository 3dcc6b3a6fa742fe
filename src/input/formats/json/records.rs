//! Plain JSON records, whose positions are found as those of a table are.

use serde_json::{Map, Value};

use super::values::properties;
use crate::input::fields::names::{Confidence, Meaning, Role, find_column, meaning};
use crate::input::fields::numbers::Axis;
use crate::input::formats::shared::table::header::Header;
use crate::input::formats::shared::table::header_search::{SAMPLE_ROWS, header_named};
use crate::input::formats::shared::table::row::Row;
use crate::input::limits::MAX_COLUMNS;
use crate::input::problem::Fallible;
use crate::input::records::shape::{Position, Shape, json_number};
use crate::input::records::sink::{Property, Sink};

/// Records are looked for under so many levels of keys.
const MAX_WRAPPERS: usize = 6;

/// The position in an object's own `lon` and `lat` members, under any of their names.
pub(super) fn own_position(value: &Value) -> Option<Position> {
    let member = |axis| {
        let wanted = Meaning {
            role: Role::Angle(axis, None),
            confidence: Confidence::High,
        };
        value
            .as_object()?
            .iter()
            .find(|(key, _)| meaning(key) == Some(wanted))
    };
    Some([
        json_number(member(Axis::Lon)?.1)?,
        json_number(member(Axis::Lat)?.1)?,
    ])
}

/// The members of a record, and those of the objects in it under names such as `location.lat`.
fn flattened(record: &Value) -> Vec<Property> {
    let mut all = properties(record);
    for (key, member) in record.as_object().into_iter().flatten() {
        let inner = properties(member).into_iter();
        all.extend(inner.map(|it| Property::new(format!("{key}.{}", it.name), it.value)));
    }
    all
}

/// Whether a key of the object is about positions, or is one of the user's `columns`.
fn has_position_key(value: &Value, columns: &[String]) -> bool {
    let is_telling = |key: &String| {
        ["geometry", "features", "wkt"].contains(&key.as_str())
            || meaning(key).is_some()
            || find_column(columns, key).is_some()
    };
    value
        .as_object()
        .is_some_and(|object| object.keys().any(is_telling))
}

/// Whether the object has a geometry, or keys for both coordinates.
fn has_whole_position(object: &Map<String, Value>, columns: &[String]) -> bool {
    let is_axis = |key: &&String| {
        let is_named = meaning(key).is_some_and(|it| !matches!(it.role, Role::Both(_)));
        is_named || find_column(columns, key).is_some()
    };
    object.contains_key("geometry") || object.keys().filter(is_axis).count() >= 2
}

/// The rows of an object that has a list or an object for each column, as pandas writes it.
fn transposed(object: &Map<String, Value>) -> Option<Vec<Value>> {
    let mut rows = Map::new();
    for (column, values) in object {
        let cells: Vec<(String, &Value)> = match values {
            Value::Array(values) => (0..)
                .map(|row: usize| row.to_string())
                .zip(values)
                .collect(),
            Value::Object(values) => values.iter().map(|(row, it)| (row.clone(), it)).collect(),
            _ => return None,
        };
        for (row, value) in cells {
            rows.entry(row).or_insert_with(|| Map::new().into())[column] = value.clone();
        }
    }
    Some(rows.into_values().collect())
}

/// The lists of records that an object wraps, each with the keys that lead to it. An object that
/// has a position itself wraps none.
pub(super) fn wrapped_lists(value: &Value, columns: &[String]) -> Vec<(String, Vec<Value>)> {
    let (mut open, mut found) = (vec![(String::new(), value, 0)], vec![]);
    let is_record = |value: &Value| has_position_key(value, columns);
    while let Some((path, value, depth)) = open.pop() {
        match value {
            Value::Array(items) if items.iter().any(is_record) => found.push((path, items.clone())),
            Value::Object(object) if object.contains_key("features") => {
                found.push((path, vec![value.clone()]))
            }
            Value::Object(object) if has_whole_position(object, columns) => {
                found.extend(
                    transposed(object)
                        .filter(|_| !object.contains_key("geometry"))
                        .map(|rows| (path, rows)),
                );
            }
            Value::Object(object) if !object.is_empty() && object.values().all(is_record) => {
                found.push((path, object.values().cloned().collect()));
            }
            Value::Object(object) if depth < MAX_WRAPPERS => {
                let dot = if path.is_empty() { "" } else { "." };
                open.extend(
                    object
                        .iter()
                        .rev()
                        .map(|(key, it)| (format!("{path}{dot}{key}"), it, depth + 1)),
                );
            }
            _ => {}
        }
    }
    found
}

/// The records of a file that has shown no geometry. The first wait until their keys are judged.
#[derive(Default)]
pub(super) struct Records {
    waiting: Vec<(u64, Vec<Property>)>,
    keys: Vec<String>,
    header: Option<Header>,
}

fn row(texts: impl Iterator<Item = impl AsRef<[u8]>>) -> Row {
    let mut row = Row::default();
    texts.for_each(|text| row.push(text.as_ref()));
    row
}

impl Records {
    /// Whether positions have been found among the keys.
    pub(super) fn are_located(&self) -> bool {
        self.header.is_some()
    }

    pub(super) fn add(&mut self, number: u64, record: &Value, sink: &mut dyn Sink) -> Fallible {
        self.waiting.push((number, flattened(record)));
        if self.are_located() || self.waiting.len() == SAMPLE_ROWS {
            self.flush(sink)
        } else {
            Ok(())
        }
    }

    /// Emits the waiting records with no position, as the file has turned out to be of features.
    pub(super) fn give_up(&mut self, sink: &mut dyn Sink) -> Fallible {
        let mut waiting = self.waiting.drain(..);
        waiting.try_for_each(|(number, properties)| {
            sink.feature(number, &properties, Ok(Shape::EMPTY))
        })
    }

    fn row_of(&self, properties: &[Property]) -> Row {
        let value = |key: &String| {
            properties
                .iter()
                .find(|it| it.name == *key)
                .map_or("", |it| &it.value)
        };
        row(self.keys.iter().map(value))
    }

    fn locate(&mut self, sink: &mut dyn Sink) -> Fallible {
        for property in self.waiting.iter().flat_map(|(_, properties)| properties) {
            if self.keys.len() < MAX_COLUMNS && !self.keys.contains(&property.name) {
                self.keys.push(property.name.clone());
            }
        }
        let rows: Vec<Row> = self.waiting.iter().map(|(_, it)| self.row_of(it)).collect();
        let header = header_named(&row(self.keys.iter()), &rows, sink)?;
        sink.begin_records("record");
        header.announce_positions(sink)?;
        self.header = Some(header);
        Ok(())
    }

    pub(super) fn flush(&mut self, sink: &mut dyn Sink) -> Fallible {
        if !self.are_located() && !self.waiting.is_empty() {
            self.locate(sink)?;
        }
        for (number, properties) in std::mem::take(&mut self.waiting) {
            let shape = self
                .header
                .as_ref()
                .map(|header| header.shape(&self.row_of(&properties)));
            sink.feature(number, &properties, shape.unwrap_or(Ok(Shape::EMPTY)))?;
        }
        Ok(())
    }
}
