//! GeoJSON, Overpass JSON, TopoJSON and plain records, one feature at a time.

mod overpass;
mod records;
mod topology;
mod values;

use std::fmt;
use std::io::{self, BufReader, Read};

use encoding_rs::Encoding;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use self::overpass::osm_element;
use self::records::{Records, own_position, wrapped_lists};
use self::values::properties;
use super::format::{Format, FormatReader};
use super::shared::layers::choose_layer;
use super::shared::osm::Osm;
use crate::input::containers::size_limit::ByteCounter;
use crate::input::containers::text::{RECORD_SEPARATOR, Text};
use crate::input::limits::MAX_FEATURE_BYTES;
use crate::input::problem::{Fallible, Problem, quoted, stop};
use crate::input::records::shape::{ParsedShape, Shape};
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &["geojson", "geojsonl", "ndjson", "json"],
    reader: FormatReader::Text { recognises, read },
};

/// The kind of a file whose own reader tells the report what it is.
const SAID_BY_ITS_READER: &str = "";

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
    records: Records,
    /// What the report calls the format, once the file has shown geometry.
    kind: Option<&'static str>,
    count: u64,
    /// What stopped the reading, which the parser's own errors cannot carry.
    problem: Option<Problem>,
}

impl FeatureReader<'_> {
    /// Says that the file is one of features, whose positions are their own geometry.
    fn begin_features(&mut self, kind: &'static str) -> Fallible {
        if self.kind.is_none() {
            self.kind = Some(kind);
            self.sink.begin_features("feature")?;
            self.records.give_up(self.sink)?;
        }
        Ok(())
    }

    fn feature(
        &mut self,
        kind: &'static str,
        properties: &[Property],
        shape: ParsedShape,
    ) -> Fallible {
        self.begin_features(kind)?;
        self.sink.feature(self.count, properties, shape)
    }

    /// Emits a feature, a bare geometry, an Overpass element or a plain record.
    fn emit(&mut self, value: &Value) -> Fallible {
        self.counter.reset();
        self.count += 1;
        self.declare_crs(&value["crs"])?;
        if let Some(element) = osm_element(value, self.count) {
            self.begin_features("Overpass JSON")?;
            return self.osm.get_or_insert_default().add(element, self.sink);
        }
        if let Some(features) = value["features"].as_array() {
            self.count -= 1;
            return features.iter().try_for_each(|feature| self.emit(feature));
        }
        let geometry = value.get("geometry");
        if value.get("attributes").is_some() && geometry.is_some_and(|it| it.get("type").is_none())
        {
            stop!("it is Esri JSON; ask its server for f=geojson, or convert it with ogr2ogr");
        }
        if let Some(geometry) = geometry {
            return self.feature(
                "GeoJSON",
                &properties(&value["properties"]),
                Shape::from_json(geometry),
            );
        }
        let has_parts = value
            .get("coordinates")
            .or(value.get("geometries"))
            .is_some();
        if has_parts && (self.kind.is_some() || Shape::from_json(value).is_ok()) {
            return self.feature("GeoJSON", &[], Shape::from_json(value));
        }
        let may_guess = self.sink.options().columns.is_empty() && !self.records.are_located();
        match own_position(value).filter(|_| may_guess) {
            None if self.kind.is_none() => self.records.add(self.count, value, self.sink),
            position => {
                let shape = position.map_or(Shape::EMPTY, |at| Shape::many(vec![at], vec![]));
                self.feature("JSON records", &properties(value), Ok(shape))
            }
        }
    }

    /// Emits an object that is no collection of features, but may wrap a list of records.
    fn emit_object(&mut self, value: &Value) -> Fallible {
        if value["type"] == "Topology" {
            self.begin_features(SAID_BY_ITS_READER)?;
            return topology::emit(value, self.sink);
        }
        let lists = match self.count {
            0 if value.get("geometries").is_none() => {
                wrapped_lists(value, &self.sink.options().columns)
            }
            _ => vec![],
        };
        if lists.is_empty() {
            return self.emit(value);
        }
        let (_, records) = choose_layer(lists, |_| true, self.sink)?;
        records.iter().try_for_each(|record| self.emit(record))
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
            _ if !is_collection => self.emit_object(&Value::Object(rest)),
            Some(remark) => Osm::check_remark(remark),
            None => Ok(()),
        };
        self.relay(outcome)
    }
}

fn read(text: Text, sink: &mut dyn Sink) -> Fallible<&'static Encoding> {
    let encoding = text.encodings[0];
    let text = text.into_utf8(encoding);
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
        records: Records::default(),
        kind: None,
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
    let FeatureReader {
        sink,
        osm,
        mut records,
        kind,
        ..
    } = reader;
    records.flush(sink)?;
    sink.report().describe(kind.unwrap_or("JSON records"));
    osm.map_or(Ok(()), |osm| osm.finish(sink))?;
    Ok(encoding)
}
