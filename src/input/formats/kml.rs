//! KML placemarks.

use super::format::{Format, FormatReader};
use super::shared::xml::{Tag, XmlDialect, XmlHandler};
use crate::input::problem::{Fallible, quoted};
use crate::input::records::shape::{Polygon, Position, Shape};
use crate::input::records::sink::{Property, Sink};

pub(super) const FORMAT: Format = Format {
    endings: &["kml"],
    reader: FormatReader::Xml(XmlDialect {
        roots: &["kml", "Document", "Folder"],
        noun: "placemark",
        new_handler: || Box::new(Kml::default()),
    }),
};

#[derive(Debug, Default)]
struct Kml {
    count: u64,
    /// The names of the folders that are open.
    folders: Vec<String>,
    placemark: Option<Placemark>,
}

#[derive(Debug, Default)]
struct Placemark {
    properties: Vec<Property>,
    points: Vec<Position>,
    polygons: Vec<Polygon>,
    problem: Option<String>,
}

/// The fewest numbers of a closed ring: three corners, and the first again.
const MIN_RING_NUMBERS: usize = 8;

/// Tuples of `lon,lat` or `lon,lat,height` between spaces. Some writers put spaces after the commas
/// too, end a tuple in a comma, or part the tuples of a ring by commas.
fn coordinates(text: &str) -> Option<Vec<Position>> {
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let numbers = |tuple: &str| -> Option<Vec<f64>> {
        tuple
            .trim_end_matches(',')
            .split(',')
            .map(|number| number.parse().ok())
            .collect()
    };
    let tuples: Vec<Vec<f64>> = tight
        .split_whitespace()
        .map(numbers)
        .collect::<Option<_>>()?;
    let position = |tuple: &[f64]| (2..=3).contains(&tuple.len()).then(|| [tuple[0], tuple[1]]);
    match &tuples[..] {
        // Only its closing shows how many numbers each corner of such a ring has.
        [all] if all.len() >= MIN_RING_NUMBERS => {
            let closes = |&size: &usize| all.len() % size == 0 && all.ends_with(&all[..size]);
            all.chunks([3, 2].into_iter().find(closes)?)
                .map(position)
                .collect()
        }
        _ => tuples.iter().map(|tuple| position(tuple)).collect(),
    }
}

impl Placemark {
    fn add_property(&mut self, name: String, text: &str) {
        self.properties.push(Property::new(name, text.trim()));
    }

    /// Takes the text of a `coordinates` element as points, or as a ring of the last polygon.
    fn add_coordinates(&mut self, parent: &str, path: &[Tag], text: &str) {
        let within = |name: &str| path.iter().any(|tag| tag.name == name);
        match (coordinates(text), self.polygons.last_mut()) {
            (None, _) => {
                self.problem = Some(format!("{} are not KML coordinates", quoted(text.trim())))
            }
            (Some(points), _) if parent == "Point" => self.points.extend(points),
            (Some(ring), Some(polygon)) if within("outerBoundaryIs") => polygon.insert(0, ring),
            (Some(ring), Some(polygon)) if within("innerBoundaryIs") => polygon.push(ring),
            _ => {}
        }
    }
}

impl XmlHandler for Kml {
    fn open(&mut self, tag: &Tag) {
        match (tag.name.as_str(), &mut self.placemark) {
            ("Folder", None) => self.folders.push(String::new()),
            ("Placemark", None) => self.placemark = Some(Placemark::default()),
            ("Polygon", Some(placemark)) => placemark.polygons.push(vec![]),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, sink: &mut dyn Sink) -> Fallible {
        let [.., parent, tag] = path else {
            return Ok(());
        };
        let name_of = |tag: &Tag| tag.get("name").unwrap_or_default().to_string();
        match (parent.name.as_str(), tag.name.as_str(), &mut self.placemark) {
            (_, "Folder", None) => drop(self.folders.pop()),
            ("Folder", "name", None) => {
                if let Some(name) = self.folders.last_mut() {
                    *name = text.trim().into();
                }
            }
            ("Placemark", "name", Some(placemark)) => placemark.add_property("name".into(), text),
            (_, "SimpleData", Some(placemark)) => placemark.add_property(name_of(tag), text),
            ("Data", "value", Some(placemark)) => placemark.add_property(name_of(parent), text),
            (parent, "coordinates", Some(placemark)) => {
                placemark.add_coordinates(parent, path, text)
            }
            (_, "Placemark", Some(_)) => {
                let mut placemark = self.placemark.take().unwrap_or_default();
                if let Some(folder) = self.folders.last() {
                    placemark.add_property("folder".into(), folder);
                }
                self.count += 1;
                let shape = Shape::many(placemark.points, placemark.polygons);
                let shape = placemark.problem.map_or(Ok(shape), Err);
                sink.feature(self.count, &placemark.properties, shape)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn is_in_record(&self) -> bool {
        self.placemark.is_some()
    }

    fn end(self: Box<Self>, sink: &mut dyn Sink) -> Fallible {
        sink.report().describe("KML");
        Ok(())
    }
}
