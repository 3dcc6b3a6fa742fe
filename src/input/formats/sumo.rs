//! The floating-car data of the traffic simulator SUMO.

use super::format::{Format, FormatReader};
use super::shared::xml::{Tag, XmlDialect, XmlHandler};
use crate::input::crs::name::Crs;
use crate::input::crs::stats::could_be_degrees;
use crate::input::problem::Fallible;
use crate::input::records::shape::Shape;
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &[],
    reader: FormatReader::Xml(XmlDialect {
        roots: &["fcd-export"],
        noun: "record",
        new_handler: || Box::new(Sumo::default()),
    }),
};

/// SUMO calls both metres and degrees x and y. It writes two decimals of the one and six of the
/// other.
const MIN_DECIMALS_OF_DEGREES: usize = 5;

#[derive(Debug, Default)]
struct Sumo {
    count: u64,
}

impl XmlHandler for Sumo {
    fn open(&mut self, _: &Tag) {}

    fn close(&mut self, path: &[Tag], _: &str, sink: &mut dyn Sink) -> Fallible {
        let [.., step, tag] = path else { return Ok(()) };
        if step.name != "timestep" || !["vehicle", "person"].contains(&tag.name.as_str()) {
            return Ok(());
        }
        let texts = ["x", "y"].map(|key| tag.get(key).unwrap_or_default());
        let position = texts[0]
            .parse()
            .ok()
            .zip(texts[1].parse().ok())
            .map(|(x, y)| [x, y]);
        if self.count == 0 {
            let decimals = |text: &&str| text.split_once('.').map_or(0, |(_, rest)| rest.len());
            let is_precise = texts.iter().map(decimals).max() >= Some(MIN_DECIMALS_OF_DEGREES);
            let is_geo = is_precise && position.is_some_and(could_be_degrees);
            sink.settle_crs(None, if is_geo { Crs::WGS84 } else { Crs::Planar })?;
        }
        self.count += 1;
        // A person and a vehicle may have the same id.
        let id = format!("{} {}", tag.name, tag.get("id").unwrap_or_default());
        let properties = [
            Property::new("id", id),
            Property::new("time", step.get("time").unwrap_or_default()),
            Property::new("type", tag.get("type").unwrap_or_default()),
        ];
        let shape = position
            .map(Shape::Point)
            .ok_or_else(|| "its x or y is no number".into());
        sink.feature(self.count, &properties, shape)
    }

    fn is_in_record(&self) -> bool {
        false
    }

    fn end(self: Box<Self>, sink: &mut dyn Sink) -> Fallible {
        sink.report().describe("SUMO floating-car data");
        Ok(())
    }
}
