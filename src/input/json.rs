//! GeoJSON and Overpass JSON, one feature at a time.

use std::fmt;
use std::io::{self, BufReader, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::collector::Collector;
use super::names::{Meaning, meaning};
use super::numbers::Axis;
use super::osm::{Element, Kind, Member, Osm};
use super::shape::{Position, Shape, json_number};
use super::text::Meter;
use super::{Cause, MAX_FEATURE_BYTES, Reading, quoted, stop};

/// Blanks the record separators of GeoJSON text sequences.
struct Unseparated<R>(R);

impl<R: Read> Read for Unseparated<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count]
            .iter_mut()
            .for_each(|byte| *byte = if *byte == 0x1e { b' ' } else { *byte });
        Ok(count)
    }
}

struct Reader<'a> {
    collector: &'a mut Collector,
    meter: Meter,
    osm: Option<Osm>,
    count: u64,
    /// What stopped the reading, which the parser's own errors cannot carry.
    cause: Option<Cause>,
}

fn properties(value: &Value) -> Vec<(String, String)> {
    let text = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    value
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.clone(), text(value)))
        .collect()
}

/// The position in an object's own `lon` and `lat` members, under any of their names.
fn own_position(value: &Value) -> Option<Position> {
    let member = |axis| {
        value
            .as_object()?
            .iter()
            .find(|(key, _)| meaning(key) == Some((Meaning::Angle(axis, None), 2)))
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

impl Reader<'_> {
    fn item(&mut self, value: &Value) -> Reading {
        self.meter.reset();
        self.count += 1;
        self.crs(&value["crs"])?;
        if let Some(element) = osm_element(value, self.count) {
            return self
                .osm
                .get_or_insert_default()
                .add(element, self.collector);
        }
        if let Some(features) = value["features"].as_array() {
            self.count -= 1;
            return features.iter().try_for_each(|feature| self.item(feature));
        }
        let (fields, shape) = if value.get("geometry").is_some() {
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
        self.collector.feature(self.count, &fields, shape)
    }

    fn crs(&mut self, member: &Value) -> Reading {
        if member.is_null() || self.collector.options.crs.is_some() {
            return Ok(());
        }
        let code = &member["properties"]["code"];
        let name = member["properties"]["name"]
            .as_str()
            .or(member.as_str())
            .or(code.as_str());
        self.collector.declare(
            name.map_or_else(|| code.to_string(), String::from)
                .parse()?,
        )
    }

    fn pass<E: de::Error>(&mut self, outcome: Reading) -> Result<(), E> {
        outcome.map_err(|cause| {
            self.cause = Some(cause);
            E::custom("stopped")
        })
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a feature, or a collection or an array of them")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(value) = items.next_element::<Value>()? {
            let outcome = self.item(&value);
            self.pass(outcome)?;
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
                    let outcome = self.crs(&members.next_value()?);
                    self.pass(outcome)?;
                }
                _ => drop(rest.insert(key, members.next_value()?)),
            }
        }
        let outcome = match rest.get("remark").and_then(Value::as_str) {
            _ if !is_collection => self.item(&Value::Object(rest)),
            Some(remark) => Osm::check_remark(remark),
            None => Ok(()),
        };
        self.pass(outcome)
    }
}

pub(super) fn read(text: impl Read, collector: &mut Collector) -> Reading {
    collector.begin_features("feature")?;
    let meter = Meter::default();
    let stream = BufReader::new(meter.guard(Unseparated(text), MAX_FEATURE_BYTES, "a feature"));
    let mut parser = serde_json::Deserializer::from_reader(stream);
    let mut reader = Reader {
        collector,
        meter,
        osm: None,
        count: 0,
        cause: None,
    };
    // A file may hold one value after another, such as a feature on each line.
    while parser.end().is_err() {
        if let Err(error) = (&mut reader).deserialize(&mut parser) {
            return Err(match reader.cause {
                Some(cause) => cause,
                None if error.is_io() => io::Error::from(error).into(),
                None if error.is_eof() => {
                    Cause(format!("the JSON is truncated at line {}", error.line()))
                }
                None if error.is_data() => {
                    Cause(format!("it is not GeoJSON: {}", quoted(&error.to_string())))
                }
                None => stop!("the JSON is malformed: {error}"),
            });
        }
    }
    let Reader { collector, osm, .. } = reader;
    collector.describe(if osm.is_some() {
        "Overpass JSON"
    } else {
        "GeoJSON"
    });
    osm.map_or(Ok(()), |osm| osm.finish(collector))
}
