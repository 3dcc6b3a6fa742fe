//! The walk over an XML file, which hands its elements to the format that the root names.

use std::io::{BufReader, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::containers::size_limit::ByteCounter;
use crate::input::limits::{MAX_FEATURE_BYTES, MAX_NESTING};
use crate::input::problem::{Fallible, Problem, quoted, stop};
use crate::input::records::sink::{Property, Sink};

/// An opening tag, without its namespace.
pub(crate) struct Tag {
    pub name: String,
    attributes: Vec<Property>,
}

impl Tag {
    fn new(start: &BytesStart) -> Fallible<Self> {
        let mut attributes = vec![];
        for attribute in start.attributes().with_checks(false) {
            let attribute = attribute?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .unwrap_or(attribute.value.clone());
            attributes.push(Property::new(attribute.key.as_ref().to_string(), value));
        }
        Ok(Self {
            name: start.local_name().as_ref().to_string(),
            attributes,
        })
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == key)
            .map(|attribute| attribute.value.as_str())
    }
}

/// A format that is written in XML.
pub(crate) struct XmlDialect {
    /// The names that its root element may have.
    pub roots: &'static [&'static str],
    /// What messages call one of its records.
    pub noun: &'static str,
    pub new_handler: fn() -> Box<dyn XmlHandler>,
}

/// Makes records of the elements of one file.
pub(crate) trait XmlHandler {
    fn open(&mut self, tag: &Tag);

    /// The last tag of `path` closes, with the text since the tag before.
    fn close(&mut self, path: &[Tag], text: &str, sink: &mut dyn Sink) -> Fallible;

    /// Whether a record is open. The limit on size holds for each record.
    fn is_in_record(&self) -> bool;

    fn end(self: Box<Self>, sink: &mut dyn Sink) -> Fallible;
}

/// Starts the dialect that has this root element.
fn begin(
    root: &Tag,
    dialects: &[&XmlDialect],
    sink: &mut dyn Sink,
) -> Fallible<Box<dyn XmlHandler>> {
    let root = root.name.as_str();
    let Some(dialect) = dialects
        .iter()
        .find(|dialect| dialect.roots.contains(&root))
    else {
        stop!(
            "it is XML with the root {}, which is not read; convert it to GeoJSON or CSV, as with ogr2ogr",
            quoted(root)
        )
    };
    sink.begin_features(dialect.noun)?;
    Ok((dialect.new_handler)())
}

fn parser_problem(error: quick_xml::Error, byte: u64) -> Problem {
    match error {
        quick_xml::Error::Io(error) => Problem(error.to_string()),
        error => Problem(format!(
            "the XML is truncated or malformed near byte {byte}: {}",
            quoted(&error.to_string())
        )),
    }
}

/// Appends the text that an event stands for, if any.
fn append_text(event: &Event, text: &mut String) {
    match event {
        Event::Text(part) => text.push_str(&part.xml10_content()),
        Event::CData(part) => text.push_str(&part.xml10_content()),
        Event::GeneralRef(entity) => match entity.resolve_char_ref() {
            Ok(Some(letter)) => text.push(letter),
            _ => text
                .push_str(resolve_predefined_entity(&entity.xml10_content()).unwrap_or_default()),
        },
        _ => {}
    }
}

/// Reads UTF-8 in whichever of the dialects its root element shows.
pub(crate) fn read_xml(utf8: impl Read, dialects: &[&XmlDialect], sink: &mut dyn Sink) -> Fallible {
    let counter = ByteCounter::default();
    let stream = counter.guard(utf8, MAX_FEATURE_BYTES, "an element");
    let mut reader = Reader::from_reader(BufReader::new(stream));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut handler: Option<Box<dyn XmlHandler>> = None;
    let (mut buffer, mut path, mut text) = (vec![], vec![], String::new());
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        match event.map_err(|error| parser_problem(error, reader.buffer_position()))? {
            Event::Start(start) => {
                let tag = Tag::new(&start)?;
                if path.len() == MAX_NESTING {
                    stop!("the XML is nested deeper than the limit of {MAX_NESTING}");
                }
                match &mut handler {
                    Some(handler) => handler.open(&tag),
                    None => handler.insert(begin(&tag, dialects, sink)?).open(&tag),
                }
                path.push(tag);
                text.clear();
            }
            Event::End(_) => {
                if let Some(handler) = &mut handler {
                    handler.close(&path, &text, sink)?;
                    if !handler.is_in_record() {
                        counter.reset();
                    }
                }
                path.pop();
                text.clear();
            }
            Event::Eof => break,
            other => append_text(&other, &mut text),
        }
    }
    match (handler, path.last()) {
        (_, Some(tag)) => stop!(
            "the XML is truncated: {} is never closed",
            quoted(&tag.name)
        ),
        (Some(handler), None) => handler.end(sink),
        (None, None) => stop!("it is XML without any element"),
    }
}
