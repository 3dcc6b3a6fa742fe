//! GeoJSON and Overpass JSON, one feature at a time.

use std::fmt;
use std::io::{self, BufReader, Read};

use encoding_rs::Encoding;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::format::{Format, FormatReader};
use super::shared::osm::Osm;
use super::shared::osm::element::{Element, Kind, Member};
use crate::input::containers::size_limit::ByteCounter;
use crate::input::containers::text::{RECORD_SEPARATOR, Text};
use crate::input::fields::names::{Confidence, Meaning, Role, meaning};
use crate::input::fields::numbers::Axis;
use crate::input::limits::MAX_FEATURE_BYTES;
use crate::input::problem::{Fallible, Problem, quoted, stop};
use crate::input::records::shape::{Position, Shape, json_number};
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &["geojson", "geojsonl", "ndjson", "json"],
    reader: FormatReader::Text { recognises, read },
};

/// An object, or an array of objects. A bracket alone may open the title of a table.
fn recognises(opening: &str) -> bool {
    let in_array = opening.strip_prefix('[').map(str::trim_start);
    opening.starts_with('{') || in_array.is_some_and(|rest| rest.starts_with(['{', ']']))
}

/// Blanks the record separators of GeoJSON text sequences.
struct WithoutRecordSeparators<R>(R);

impl<R: Read> Read for WithoutRecordSeparators<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count].iter_mut().for_each(|byte| {
            *byte = if *byte == RECORD_SEPARATOR {
                b' '
            } else {
                *byte
            }
        });
        Ok(count)
    }
}

/// Visits the values of a file, and holds no more than one feature at a time.
struct FeatureReader<'a> {
    sink: &'a mut dyn Sink,
    counter: ByteCounter,
    osm: Option<Osm>,
    count: u64,
    /// What stopped the reading, which the parser's own errors cannot carry.
    problem: Option<Problem>,
}

fn properties(value: &Value) -> Vec<Property> {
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

/// The position in an object's own `lon` and `lat` members, under any of their names.
fn own_position(value: &Value) -> Option<Position> {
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

fn osm_position(value: &Value) -> Option<Position> {
    Some([value["lon"].as_f64()?, value["lat"].as_f64()?])
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn osm_member(value: &Value) -> Option<Member> {
    let corners = items(&value["geometry"]).map(osm_position);
    Some(Member {
        kind: Kind::named(value["type"].as_str()?)?,
        id: value["ref"].as_i64(),
        role: value["role"]
            .as_str()
            .unwrap_or_default()
            .trim()
            .to_lowercase(),
        outline: corners.chain(osm_position(value).map(Some)).collect(),
    })
}

/// An element of Overpass JSON; `None` for any other value.
fn osm_element(value: &Value, number: u64) -> Option<Element> {
    Some(Element {
        number,
        kind: Kind::named(value["type"].as_str()?)?,
        id: value["id"].as_i64()?,
        position: osm_position(value).or(osm_position(&value["center"])),
        nodes: items(&value["nodes"]).filter_map(Value::as_i64).collect(),
        outline: items(&value["geometry"]).map(osm_position).collect(),
        members: items(&value["members"]).filter_map(osm_member).collect(),
        tags: properties(&value["tags"]),
    })
}

impl FeatureReader<'_> {
    /// Emits a feature, a bare geometry, an Overpass element or an object with its own position.
    fn emit(&mut self, value: &Value) -> Fallible {
        self.counter.reset();
        self.count += 1;
        self.declare_crs(&value["crs"])?;
        if let Some(element) = osm_element(value, self.count) {
            return self.osm.get_or_insert_default().add(element, self.sink);
        }
        if let Some(features) = value["features"].as_array() {
            self.count -= 1;
            return features.iter().try_for_each(|feature| self.emit(feature));
        }
        let (properties, shape) = if value.get("geometry").is_some() {
            (
                properties(&value["properties"]),
                Shape::from_json(&value["geometry"]),
            )
        } else if value
            .get("coordinates")
            .or(value.get("geometries"))
            .is_some()
        {
            (vec![], Shape::from_json(value))
        } else {
            (
                properties(value),
                Ok(own_position(value).map_or(Shape::EMPTY, Shape::Point)),
            )
        };
        self.sink.feature(self.count, &properties, shape)
    }

    fn declare_crs(&mut self, member: &Value) -> Fallible {
        if member.is_null() || self.sink.options().crs.is_some() {
            return Ok(());
        }
        let code = &member["properties"]["code"];
        let name = member["properties"]["name"]
            .as_str()
            .or(member.as_str())
            .or(code.as_str());
        self.sink.declare_crs(
            name.map_or_else(|| code.to_string(), String::from)
                .parse()?,
        )
    }

    /// Stops the parser if there is a problem, and keeps the problem for the message.
    fn relay<E: de::Error>(&mut self, outcome: Fallible) -> Result<(), E> {
        outcome.map_err(|problem| {
            self.problem = Some(problem);
            E::custom("stopped")
        })
    }
}

impl<'de> DeserializeSeed<'de> for &mut FeatureReader<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut FeatureReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a feature, or a collection or an array of them")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(value) = items.next_element::<Value>()? {
            let outcome = self.emit(&value);
            self.relay(outcome)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (mut rest, mut is_collection) = (Map::new(), false);
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "features" | "elements" => {
                    is_collection = true;
                    members.next_value_seed(&mut *self)?;
                }
                "crs" => {
                    let outcome = self.declare_crs(&members.next_value()?);
                    self.relay(outcome)?;
                }
                _ => drop(rest.insert(key, members.next_value()?)),
            }
        }
        let outcome = match rest.get("remark").and_then(Value::as_str) {
            _ if !is_collection => self.emit(&Value::Object(rest)),
            Some(remark) => Osm::check_remark(remark),
            None => Ok(()),
        };
        self.relay(outcome)
    }
}

fn read(text: Text, sink: &mut dyn Sink) -> Fallible<&'static Encoding> {
    let encoding = text.encodings[0];
    let text = text.into_utf8(encoding);
    sink.begin_features("feature")?;
    let counter = ByteCounter::default();
    let stream = BufReader::new(counter.guard(
        WithoutRecordSeparators(text),
        MAX_FEATURE_BYTES,
        "a feature",
    ));
    let mut parser = serde_json::Deserializer::from_reader(stream);
    let mut reader = FeatureReader {
        sink,
        counter,
        osm: None,
        count: 0,
        problem: None,
    };
    // A file may hold one value after another, such as a feature on each line.
    while parser.end().is_err() {
        if let Err(error) = (&mut reader).deserialize(&mut parser) {
            return Err(match reader.problem {
                Some(problem) => problem,
                None if error.is_io() => io::Error::from(error).into(),
                None if error.is_eof() => {
                    Problem(format!("the JSON is truncated at line {}", error.line()))
                }
                None if error.is_data() => {
                    Problem(format!("it is not GeoJSON: {}", quoted(&error.to_string())))
                }
                None => stop!("the JSON is malformed: {error}"),
            });
        }
    }
    let FeatureReader { sink, osm, .. } = reader;
    sink.report().describe(if osm.is_some() {
        "Overpass JSON"
    } else {
        "GeoJSON"
    });
    osm.map_or(Ok(()), |osm| osm.finish(sink))?;
    Ok(encoding)
}
