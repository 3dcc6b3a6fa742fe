//! The XML walk that KML and OpenStreetMap share.

use std::io::{BufReader, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::collector::Collector;
use super::kml::Kml;
use super::osm::Osm;
use super::text::Meter;
use super::{Cause, MAX_FEATURE_BYTES, MAX_NESTING, Reading, quoted, stop};

/// An opening tag, without its namespace.
pub(super) struct Tag {
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Tag {
    fn new(start: &BytesStart) -> Reading<Self> {
        let mut attributes = vec![];
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .unwrap_or(attribute.value.clone());
            attributes.push((attribute.key.as_ref().to_string(), value.into_owned()));
        }
        Ok(Self {
            name: start.local_name().as_ref().to_string(),
            attributes,
        })
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value.as_str())
    }
}

/// One XML dialect.
pub(super) trait Handler {
    fn open(&mut self, tag: &Tag);

    /// The last tag of `path` closes, with the text since the tag before. Returns whether no feature is open.
    fn close(&mut self, path: &[Tag], text: &str, collector: &mut Collector) -> Reading<bool>;

    fn end(self: Box<Self>, collector: &mut Collector) -> Reading;
}

pub(super) fn read(text: impl Read, collector: &mut Collector) -> Reading {
    let meter = Meter::default();
    let mut reader = Reader::from_reader(BufReader::new(meter.guard(
        text,
        MAX_FEATURE_BYTES,
        "an element",
    )));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut handler: Option<Box<dyn Handler>> = None;
    let (mut buffer, mut path, mut text) = (vec![], vec![], String::new());
    loop {
        buffer.clear();
        let event = reader
            .read_event_into(&mut buffer)
            .map_err(|error| match error {
                quick_xml::Error::Io(error) => Cause(error.to_string()),
                error => Cause(format!(
                    "the XML is truncated or malformed near byte {}: {}",
                    reader.buffer_position(),
                    quoted(&error.to_string())
                )),
            })?;
        match event {
            Event::Start(start) => {
                let tag = Tag::new(&start)?;
                if path.len() == MAX_NESTING {
                    stop!("the XML is nested deeper than the limit of {MAX_NESTING}");
                }
                if handler.is_none() {
                    let (dialect, unit): (Box<dyn Handler>, _) = match tag.name.as_str() {
                        "kml" | "Document" | "Folder" => (Box::new(Kml::default()), "placemark"),
                        "osm" => (Box::new(Osm::default()), "element"),
                        other => stop!(
                            "it is XML with the root {}, and neither KML nor OpenStreetMap",
                            quoted(other)
                        ),
                    };
                    collector.begin_features(unit)?;
                    handler = Some(dialect);
                }
                handler.iter_mut().for_each(|handler| handler.open(&tag));
                path.push(tag);
                text.clear();
            }
            Event::End(_) => {
                if handler
                    .as_mut()
                    .map_or(Ok(true), |handler| handler.close(&path, &text, collector))?
                {
                    meter.reset();
                }
                path.pop();
                text.clear();
            }
            Event::Text(part) => text.push_str(&part.xml10_content()),
            Event::CData(part) => text.push_str(&part.xml10_content()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                Ok(Some(letter)) => text.push(letter),
                _ => text.push_str(
                    resolve_predefined_entity(&entity.xml10_content()).unwrap_or_default(),
                ),
            },
            Event::Eof => break,
            _ => {}
        }
    }
    match (handler, path.last()) {
        (_, Some(tag)) => stop!(
            "the XML is truncated: {} is never closed",
            quoted(&tag.name)
        ),
        (Some(handler), None) => handler.end(collector),
        (None, None) => stop!("it is XML without any element"),
    }
}
