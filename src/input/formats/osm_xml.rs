//! OpenStreetMap XML, as the API, Overpass and JOSM write it.

use super::format::{Format, FormatReader};
use super::shared::osm::Osm;
use super::shared::osm::element::{Element, Kind, Member};
use super::shared::xml::{Tag, XmlDialect, XmlHandler};
use crate::input::problem::Fallible;
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &["osm"],
    reader: FormatReader::Xml(XmlDialect {
        roots: &["osm"],
        noun: "element",
        new_handler: || Box::new(OsmXml::default()),
    }),
};

#[derive(Debug, Default)]
struct OsmXml {
    osm: Osm,
    /// The element that the parser is in.
    open: Option<Element>,
    count: u64,
}

impl XmlHandler for OsmXml {
    fn open(&mut self, tag: &Tag) {
        let position = || Some([tag.get("lon")?.parse().ok()?, tag.get("lat")?.parse().ok()?]);
        let number = |key: &str| tag.get(key).and_then(|text| text.parse::<i64>().ok());
        match (tag.name.as_str(), &mut self.open) {
            (name, None) => {
                let Some(kind) = Kind::named(name) else {
                    return;
                };
                self.count += 1;
                let id = number("id").unwrap_or(i64::MIN + self.count as i64);
                // JOSM keeps what the user deleted until it is uploaded.
                let is_deleted =
                    tag.get("action") == Some("delete") || tag.get("visible") == Some("false");
                let element = Element {
                    number: self.count,
                    id,
                    kind,
                    position: position(),
                    ..Element::default()
                };
                self.open = (!is_deleted).then_some(element);
            }
            ("tag", Some(element)) => element.tags.extend(
                tag.get("k")
                    .zip(tag.get("v"))
                    .map(|(k, v)| Property::new(k, v)),
            ),
            ("member", Some(element)) => element.members.push(Member {
                kind: tag.get("type").and_then(Kind::named).unwrap_or_default(),
                id: number("ref"),
                role: tag.get("role").unwrap_or_default().trim().to_lowercase(),
                outline: position().into_iter().map(Some).collect(),
            }),
            ("nd", Some(element)) => match element.members.last_mut() {
                Some(member) => member.outline.push(position()),
                None => {
                    element.nodes.extend(number("ref"));
                    element.outline.push(position());
                }
            },
            ("center", Some(element)) => element.position = position(),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, sink: &mut dyn Sink) -> Fallible {
        match path.last().map(|tag| tag.name.as_str()) {
            Some("node" | "way" | "relation") => self
                .open
                .take()
                .map_or(Ok(()), |element| self.osm.add(element, sink))?,
            Some("remark") => Osm::check_remark(text)?,
            _ => {}
        }
        Ok(())
    }

    fn is_in_record(&self) -> bool {
        self.open.is_some()
    }

    fn end(self: Box<Self>, sink: &mut dyn Sink) -> Fallible {
        sink.report().describe("OpenStreetMap XML");
        self.osm.finish(sink)
    }
}
