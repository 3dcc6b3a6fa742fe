//! A map as GeoJSON, for QGIS. Every feature says in `layer` what it is.

use std::f64::consts::TAU;

use crate::geometry::Point;
use serde_json::{Map as Object, Value, json};

use super::map::{Dots, Layer, Map};
use crate::number::rounded;

/// More dots than this become one MultiPoint, which is a fifth of the size.
const MAX_POINT_FEATURES: usize = 20_000;

/// In longitude and latitude, or in metres for a planar map.
pub fn document(map: &Map) -> String {
    let middle = map
        .frame
        .unproject(map.view.centre())
        .map_or(0.0, |at| at.lon());
    let position = |point: &Point| match map.frame.unproject(*point) {
        // Longitudes run on past 180 degrees, so that no shape is torn at the antimeridian.
        Some(at) => [
            at.lon() - 360.0 * ((at.lon() - middle) / 360.0).round(),
            at.lat(),
        ]
        .map(|degrees| (degrees * 1e6).round() / 1e6),
        None => [point.x, point.y].map(|metres| (metres * 1e3).round() / 1e3),
    };
    let line = |points: &[Point]| points.iter().map(position).collect::<Vec<_>>();
    let mut features = vec![];
    let mut add = |kind: &str, coordinates: Value, properties: Value| {
        features.push(json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}).to_string());
    };
    for (index, panel) in map.panels.iter().enumerate() {
        let scheme = panel
            .title
            .split(": ")
            .next()
            .filter(|name| !name.is_empty());
        for layer in &panel.layers {
            match layer {
                Layer::Region(rings) if index == 0 => {
                    let is_hole = |ring: &[Point]| {
                        ring.windows(2)
                            .map(|edge| (edge[1].x - edge[0].x) * (edge[1].y + edge[0].y))
                            .sum::<f64>()
                            > 0.0
                    };
                    let polygons = rings
                        .chunk_by(|_, next| is_hole(next))
                        .map(|rings| rings.iter().map(|ring| line(ring)).collect::<Vec<_>>());
                    add(
                        "MultiPolygon",
                        json!(polygons.collect::<Vec<_>>()),
                        json!({"layer": "region"}),
                    );
                }
                // The panels share one grid, so each cell carries the values of all.
                Layer::Heat(name, raster) if index == 0 => {
                    for (cell, _) in raster.filled() {
                        let mut properties = Object::from_iter([("layer".into(), json!(name))]);
                        for other in &map.panels {
                            if let Some(Layer::Heat(_, values)) = other.layers.first() {
                                properties.insert(
                                    other.title.clone(),
                                    json!(rounded(values.values[cell], 5)),
                                );
                            }
                        }
                        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (0.0, 0.0)]
                            .map(|(u, v)| raster.point(cell, u, v));
                        add("Polygon", json!([line(&corners)]), properties.into());
                    }
                }
                Layer::Cells(edges) => add(
                    "MultiLineString",
                    json!(edges.iter().map(|edge| line(edge)).collect::<Vec<_>>()),
                    json!({"layer": "voronoi"}),
                ),
                Layer::Dots(Dots {
                    kind,
                    class,
                    points,
                }) if index == 0 || map.scale.is_none() => {
                    let properties = json!({"layer": kind, "class": class.name, "scheme": scheme.filter(|_| map.scale.is_none())});
                    let points: Vec<Point> = points
                        .iter()
                        .copied()
                        .filter(|&point| map.view.contains(point))
                        .collect();
                    if points.len() > MAX_POINT_FEATURES {
                        add("MultiPoint", json!(line(&points)), properties);
                    } else {
                        points.iter().for_each(|point| {
                            add("Point", json!(position(point)), properties.clone())
                        });
                    }
                }
                Layer::Link {
                    class,
                    ends,
                    length,
                } => {
                    add(
                        "LineString",
                        json!(line(ends)),
                        json!({"layer": "link", "class": class.name, "scheme": scheme, "distance": length}),
                    );
                }
                Layer::Client(client, range) if index == 0 => {
                    add("Point", json!(position(client)), json!({"layer": "client"}));
                    let radius = range * map.frame.scale(*client);
                    let rim = (0..=72).map(|step| (TAU * f64::from(step % 72) / 72.0).sin_cos());
                    let rim: Vec<Point> = rim
                        .map(|(sin, cos)| {
                            Point::new(client.x + radius * cos, client.y + radius * sin)
                        })
                        .collect();
                    add(
                        "LineString",
                        json!(line(&rim)),
                        json!({"layer": "range", "distance": range}),
                    );
                }
                _ => {}
            }
        }
    }
    format!(
        "{{\"type\":\"FeatureCollection\",\"name\":{},\"features\":[\n{}\n]}}\n",
        json!(map.title),
        features.join(",\n")
    )
}
