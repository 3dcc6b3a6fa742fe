//! A map as GeoJSON, for QGIS. Every feature says in `layer` what it is.

use std::collections::HashMap;
use std::f64::consts::TAU;

use serde_json::{Map as Object, Value, json};

use super::heat::Raster;
use super::layer::{Dots, Layer, Panel, Zone};
use super::map::Map;
use crate::geometry::Point;
use crate::number::rounded;

/// More dots than this become one MultiPoint, which is a fifth of the size.
pub const MAX_POINT_FEATURES: usize = 20_000;
/// Positions are rounded to a millionth of a degree, about a decimetre, or to a millimetre.
const STEPS_PER_DEGREE: f64 = 1e6;
const STEPS_PER_METRE: f64 = 1e3;
/// The significant digits of a heat map's values.
const HEAT_DIGITS: usize = 5;
/// The cells along the longer side of a population, which are few enough for a GIS.
const POPULATION_CELLS: usize = 100;
/// The sides of the polygon that stands for the circle of a range.
const RANGE_SIDES: u32 = 72;
/// The closed, anticlockwise ring around a raster's cell, as shares of it from its top left.
const CELL_RING: [(f64, f64); 5] = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (0.0, 0.0)];

/// The sites' own columns.
pub struct SiteColumns<'a> {
    pub names: &'a [String],
    pub points: &'a [Point],
    /// Those of each point.
    pub texts: Vec<Vec<String>>,
}

fn bits(point: Point) -> [u64; 2] {
    [point.x, point.y].map(f64::to_bits)
}

/// In longitude and latitude, or in metres for a planar map.
pub fn document(map: &Map, columns: Option<SiteColumns>) -> String {
    let mut features = Features::new(map);
    if let Some(SiteColumns {
        names,
        points,
        texts,
    }) = columns
    {
        features.column_names = names;
        for (&point, texts) in points.iter().zip(texts).rev() {
            features
                .texts_at
                .entry(bits(point))
                .or_default()
                .push(texts);
        }
    }
    for (index, panel) in map.panels.iter().enumerate() {
        features.panel(panel, index == 0);
    }
    format!(
        "{{\"type\":\"FeatureCollection\",\"name\":{},\"features\":[\n{}\n]}}\n",
        json!(map.title),
        features.written.join(",\n")
    )
}

/// Whether a closed ring runs clockwise.
fn is_hole(ring: &[Point]) -> bool {
    let area_below = |edge: &[Point]| (edge[1].x - edge[0].x) * (edge[1].y + edge[0].y);
    ring.windows(2).map(area_below).sum::<f64>() > 0.0
}

/// The features of a map so far, each as its line of text.
struct Features<'a> {
    map: &'a Map,
    middle_longitude: f64,
    column_names: &'a [String],
    /// The texts of the sites at each position, the next to be written last.
    texts_at: HashMap<[u64; 2], Vec<Vec<String>>>,
    written: Vec<String>,
}

impl<'a> Features<'a> {
    fn new(map: &'a Map) -> Self {
        let middle = map.frame.unproject(map.view.centre());
        Self {
            map,
            middle_longitude: middle.map_or(0.0, |at| at.lon()),
            column_names: &[],
            texts_at: HashMap::new(),
            written: vec![],
        }
    }

    fn position(&self, point: Point) -> [f64; 2] {
        let round = |value: f64, steps: f64| (value * steps).round() / steps;
        let Some(at) = self.map.frame.unproject(point) else {
            return [point.x, point.y].map(|metres| round(metres, STEPS_PER_METRE));
        };
        // Longitudes run on past 180 degrees, so that no shape is torn at the antimeridian.
        let turns = ((at.lon() - self.middle_longitude) / 360.0).round();
        [at.lon() - 360.0 * turns, at.lat()].map(|degrees| round(degrees, STEPS_PER_DEGREE))
    }

    fn positions(&self, points: &[Point]) -> Value {
        let positions = points.iter().map(|&point| json!(self.position(point)));
        positions.collect()
    }

    fn add(&mut self, kind: &str, coordinates: Value, properties: Value) {
        let geometry = json!({"type": kind, "coordinates": coordinates});
        let feature = json!({"type": "Feature", "properties": properties, "geometry": geometry});
        self.written.push(feature.to_string());
    }

    fn point(&mut self, point: Point, properties: Value) {
        self.add("Point", json!(self.position(point)), properties);
    }

    fn line(&mut self, points: &[Point], properties: Value) {
        self.add("LineString", self.positions(points), properties);
    }

    /// What all panels have in common is written only for the first.
    fn panel(&mut self, panel: &Panel, is_first: bool) {
        // A panel's title starts with the name of its scheme.
        let scheme = panel
            .title
            .split(": ")
            .next()
            .filter(|name| !name.is_empty());
        let is_heat_map = self.map.scale.is_some();
        for layer in &panel.layers {
            match layer {
                Layer::Region(rings) if is_first => {
                    self.polygons(rings, json!({"layer": "region"}))
                }
                Layer::Zones(kind, zones) => {
                    zones.iter().for_each(|zone| self.zone(kind, scheme, zone))
                }
                Layer::Heat(name, raster) if is_first => self.heat(name, raster),
                Layer::People(raster) => self.people(&raster.coarsened(POPULATION_CELLS)),
                Layer::Cells(edges) => self.cells(edges),
                Layer::Dots(dots) if !is_heat_map => self.dots(dots, scheme),
                Layer::Dots(dots) if is_first => self.dots(dots, None),
                Layer::Link {
                    class,
                    ends,
                    length,
                } => {
                    let properties = json!({
                        "layer": "link",
                        "class": class.name,
                        "scheme": scheme,
                        "distance": length,
                    });
                    self.line(ends, properties);
                }
                Layer::Path(points) if is_first => self.line(points, json!({"layer": "path"})),
                Layer::Client(client, range) if is_first => self.client(*client, *range),
                _ => {}
            }
        }
    }

    fn zone(&mut self, kind: &str, scheme: Option<&str>, zone: &Zone) {
        let mut properties = Object::from_iter([("layer".into(), json!(kind))]);
        properties.extend(scheme.map(|scheme| ("scheme".into(), json!(scheme))));
        properties.extend(
            zone.facts
                .cells()
                .map(|(name, cell)| (name.into(), json!(cell))),
        );
        self.polygons(&zone.rings, properties.into());
    }

    /// Nothing if rounding leaves it no area, since a GIS would call that invalid.
    fn ring(&self, points: &[Point]) -> Option<Value> {
        let mut ring: Vec<[f64; 2]> = points.iter().map(|&point| self.position(point)).collect();
        ring.dedup();
        let [x, y] = *ring.first()?;
        let has_area = |edge: &[[f64; 2]]| {
            (edge[0][0] - x) * (edge[1][1] - y) != (edge[0][1] - y) * (edge[1][0] - x)
        };
        ring.windows(2).any(has_area).then(|| json!(ring))
    }

    fn polygons(&mut self, rings: &[Vec<Point>], properties: Value) {
        let polygon = |rings: &[Vec<Point>]| {
            let holes = rings[1..].iter().filter_map(|hole| self.ring(hole));
            Some(
                [self.ring(&rings[0])?]
                    .into_iter()
                    .chain(holes)
                    .collect::<Value>(),
            )
        };
        let polygons = rings.chunk_by(|_, next| is_hole(next)).filter_map(polygon);
        self.add("MultiPolygon", polygons.collect(), properties);
    }

    /// The panels share one grid, so each cell carries the values of all.
    fn heat(&mut self, name: &str, raster: &Raster) {
        for (cell, _) in raster.filled() {
            let mut properties = Object::from_iter([("layer".into(), json!(name))]);
            for panel in &self.map.panels {
                if let Some(Layer::Heat(_, raster)) = panel.layers.first() {
                    let value = rounded(raster.values[cell], HEAT_DIGITS);
                    properties.insert(panel.title.clone(), json!(value));
                }
            }
            let ring = self.positions(&CELL_RING.map(|(u, v)| raster.point(cell, u, v)));
            self.add("Polygon", json!([ring]), properties.into());
        }
    }

    fn people(&mut self, raster: &Raster) {
        for (cell, density) in raster.filled() {
            let ring = self.positions(&CELL_RING.map(|(u, v)| raster.point(cell, u, v)));
            let properties =
                json!({"layer": "population", "people_per_km2": rounded(density, HEAT_DIGITS)});
            self.add("Polygon", json!([ring]), properties);
        }
    }

    fn cells(&mut self, edges: &[[Point; 2]]) {
        let lines = edges.iter().map(|edge| self.positions(edge)).collect();
        self.add("MultiLineString", lines, json!({"layer": "voronoi"}));
    }

    fn dots(&mut self, dots: &Dots, scheme: Option<&str>) {
        let properties = json!({"layer": dots.kind, "class": dots.class.name, "scheme": scheme});
        let mut points = dots.points.clone();
        points.retain(|&point| self.map.view.contains(point));
        if points.len() > MAX_POINT_FEATURES {
            self.add("MultiPoint", self.positions(&points), properties);
        } else {
            for point in points {
                let mut properties = properties.clone();
                if dots.kind != "client" {
                    self.add_own_columns(point, &mut properties);
                }
                self.point(point, properties);
            }
        }
    }

    /// A column whose name is taken gets a `_` after it. Sites at one position take turns.
    fn add_own_columns(&mut self, site: Point, properties: &mut Value) {
        let Some(texts) = self.texts_at.get_mut(&bits(site)) else {
            return;
        };
        texts.rotate_right(1);
        for (name, text) in self.column_names.iter().zip(&texts[0]) {
            let mut name = name.clone();
            while properties.get(&name).is_some() {
                name.push('_');
            }
            properties[name] = json!(text);
        }
    }

    fn client(&mut self, client: Point, range: f64) {
        self.point(client, json!({"layer": "client"}));
        let radius = range * self.map.frame.scale(client);
        let corner = |index: u32| {
            let angle = TAU * f64::from(index % RANGE_SIDES) / f64::from(RANGE_SIDES);
            let (sin, cos) = angle.sin_cos();
            Point::new(client.x + radius * cos, client.y + radius * sin)
        };
        let rim: Vec<Point> = (0..=RANGE_SIDES).map(corner).collect();
        self.line(&rim, json!({"layer": "range", "distance": range}));
    }
}
