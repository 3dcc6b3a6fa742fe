//! GPX: tracks for a trace, and waypoints for anything else.

use super::format::{Format, FormatReader};
use super::shared::xml::{Tag, XmlDialect, XmlHandler};
use crate::input::problem::Fallible;
use crate::input::records::shape::Shape;
use crate::input::records::sink::{Property, Sink, Target};

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Xml(XmlDialect {
        roots: &["gpx"],
        noun: "point",
        new_handler: || Box::new(Gpx::default()),
    }),
};

const POINTS: [&str; 3] = ["wpt", "rtept", "trkpt"];

#[derive(Debug, Default)]
struct Gpx {
    count: u64,
    /// Each segment is a track of its own, as the receiver was off between two.
    segments: u64,
    has_waypoints: bool,
    /// Those of the point that is open.
    properties: Option<Vec<Property>>,
}

impl XmlHandler for Gpx {
    fn open(&mut self, tag: &Tag) {
        match tag.name.as_str() {
            "trkseg" => self.segments += 1,
            name if POINTS.contains(&name) => self.properties = Some(vec![]),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, sink: &mut dyn Sink) -> Fallible {
        let (Some(tag), Some(properties)) = (path.last(), &mut self.properties) else {
            return Ok(());
        };
        if !POINTS.contains(&tag.name.as_str()) {
            properties.extend((!text.trim().is_empty()).then(|| Property::new(&tag.name, text)));
            return Ok(());
        }
        let mut properties = self.properties.take().unwrap_or_default();
        self.count += 1;
        self.has_waypoints |= tag.name == "wpt";
        let is_wanted = match sink.target() {
            Target::Fixes => tag.name == "trkpt",
            _ => tag.name == "wpt" || !self.has_waypoints,
        };
        if !is_wanted {
            return Ok(());
        }
        if tag.name == "trkpt" {
            properties.push(Property::new("track", self.segments.to_string()));
        }
        let degrees = |key| tag.get(key)?.trim().parse::<f64>().ok();
        let shape = degrees("lon")
            .zip(degrees("lat"))
            .map(|(lon, lat)| Shape::many(vec![[lon, lat]], vec![]));
        sink.feature(
            self.count,
            &properties,
            shape.ok_or_else(|| "its lon or lat is no number".into()),
        )
    }

    fn is_in_record(&self) -> bool {
        self.properties.is_some()
    }

    fn end(self: Box<Self>, sink: &mut dyn Sink) -> Fallible {
        sink.report().describe("GPX");
        Ok(())
    }
}
