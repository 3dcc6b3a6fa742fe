//! KML placemarks.

use super::collector::Collector;
use super::shape::{Polygon, Position, Shape};
use super::xml::{Handler, Tag};
use super::{Reading, quoted};

#[derive(Debug, Default)]
pub(super) struct Kml {
    count: u64,
    /// The names of the folders that are open.
    folders: Vec<String>,
    placemark: Option<Placemark>,
}

#[derive(Debug, Default)]
struct Placemark {
    fields: Vec<(String, String)>,
    points: Vec<Position>,
    polygons: Vec<Polygon>,
    trouble: Option<String>,
}

/// Tuples of `lon,lat` or `lon,lat,height` between spaces. Some writers put spaces after the commas too.
fn coordinates(text: &str) -> Option<Vec<Position>> {
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let tuple = |tuple: &str| match tuple
        .split(',')
        .map(|number| number.parse().ok())
        .collect::<Option<Vec<f64>>>()?[..]
    {
        [lon, lat] | [lon, lat, _] => Some([lon, lat]),
        _ => None,
    };
    tight.split_whitespace().map(tuple).collect()
}

impl Handler for Kml {
    fn open(&mut self, tag: &Tag) {
        match (tag.name.as_str(), &mut self.placemark) {
            ("Folder", None) => self.folders.push(String::new()),
            ("Placemark", None) => self.placemark = Some(Placemark::default()),
            ("Polygon", Some(placemark)) => placemark.polygons.push(vec![]),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, collector: &mut Collector) -> Reading<bool> {
        let [.., parent, tag] = path else {
            return Ok(true);
        };
        let within = |name: &str| path.iter().any(|tag| tag.name == name);
        let name_of = |tag: &Tag| tag.get("name").unwrap_or_default().to_string();
        match (parent.name.as_str(), tag.name.as_str(), &mut self.placemark) {
            (_, "Folder", None) => drop(self.folders.pop()),
            ("Folder", "name", None) => self
                .folders
                .last_mut()
                .into_iter()
                .for_each(|name| *name = text.trim().into()),
            ("Placemark", "name", Some(placemark)) => {
                placemark.fields.push(("name".into(), text.trim().into()))
            }
            (_, "SimpleData", Some(placemark)) => {
                placemark.fields.push((name_of(tag), text.trim().into()))
            }
            ("Data", "value", Some(placemark)) => {
                placemark.fields.push((name_of(parent), text.trim().into()))
            }
            (parent, "coordinates", Some(placemark)) => {
                match (coordinates(text), placemark.polygons.last_mut()) {
                    (None, _) => {
                        placemark.trouble =
                            Some(format!("{} are not KML coordinates", quoted(text.trim())))
                    }
                    (Some(points), _) if parent == "Point" => placemark.points.extend(points),
                    (Some(ring), Some(polygon)) if within("outerBoundaryIs") => {
                        polygon.insert(0, ring)
                    }
                    (Some(ring), Some(polygon)) if within("innerBoundaryIs") => polygon.push(ring),
                    _ => {}
                }
            }
            (_, "Placemark", Some(_)) => {
                let Placemark {
                    mut fields,
                    points,
                    polygons,
                    trouble,
                } = self.placemark.take().unwrap_or_default();
                fields.extend(
                    self.folders
                        .last()
                        .map(|folder| ("folder".into(), folder.clone())),
                );
                self.count += 1;
                collector.feature(
                    self.count,
                    &fields,
                    trouble.map_or(Ok(Shape::many(points, polygons)), Err),
                )?;
            }
            _ => {}
        }
        Ok(self.placemark.is_none())
    }

    fn end(self: Box<Self>, collector: &mut Collector) -> Reading {
        collector.describe("KML");
        Ok(())
    }
}
