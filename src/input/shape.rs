//! The geometry of one row, in the file's own coordinates.

use geo::{CoordsIter, Geometry};
use serde_json::Value;
use wkt::TryFromWkt;

use super::{MAX_NESTING, quoted};

pub(super) type Position = [f64; 2];
/// An outer ring, then its holes.
pub(super) type Polygon = Vec<Vec<Position>>;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Shape {
    /// The usual case, without allocation.
    Point(Position),
    /// Any other geometry. Lines are dropped.
    Many { points: Vec<Position>, polygons: Vec<Polygon> },
}

/// A shape, or why the row has none that is usable.
pub(super) type Parsed = Result<Shape, String>;

impl Shape {
    pub(super) const EMPTY: Self = Self::Many { points: vec![], polygons: vec![] };

    pub(super) fn points(&self) -> &[Position] {
        match self {
            Self::Point(point) => std::slice::from_ref(point),
            Self::Many { points, .. } => points,
        }
    }

    pub(super) fn polygons(&self) -> &[Polygon] {
        match self {
            Self::Point(_) => &[],
            Self::Many { polygons, .. } => polygons,
        }
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = Position> {
        self.points().iter().chain(self.polygons().iter().flatten().flatten()).copied()
    }

    pub(super) fn first(&self) -> Option<Position> {
        self.positions().next()
    }

    /// From a field that holds WKT or GeoJSON; `None` if it looks like neither.
    pub(super) fn from_text(text: &str) -> Option<Parsed> {
        let text = text.trim();
        if text.starts_with('{') {
            // Python prints dictionaries with single quotes.
            let value =
                serde_json::from_str(text).or_else(|_| serde_json::from_str::<Value>(&text.replace('\'', "\"")));
            return Some(
                value.map_err(|_| format!("{} is not GeoJSON", quoted(text))).and_then(|value| Self::from_json(&value)),
            );
        }
        let text = without_srid(text).1;
        let word = text.split(|c: char| !c.is_ascii_alphabetic()).next()?.to_ascii_uppercase();
        let kinds = ["POINT", "MULTIPOINT", "POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION"];
        if !kinds.iter().any(|kind| word.starts_with(kind)) || !text.contains('(') {
            return None;
        }
        let depths = text.bytes().scan(0_i64, |depth, byte| {
            *depth += i64::from(byte == b'(') - i64::from(byte == b')');
            Some(*depth)
        });
        if depths.max() > Some(MAX_NESTING as i64) {
            return Some(Err(format!("the geometry is nested deeper than the limit of {MAX_NESTING}")));
        }
        // Many writers give a height without the Z that announces it.
        let parsed = Geometry::<f64>::try_from_wkt_str(text)
            .or_else(|_| Geometry::try_from_wkt_str(&text.replacen('(', " Z(", 1)))
            .map_err(|_| format!("{} is not WKT", quoted(text)));
        Some(parsed.map(|geometry| {
            let (mut points, mut polygons) = (vec![], vec![]);
            add_geometry(&geometry, &mut points, &mut polygons);
            Self::Many { points, polygons }
        }))
    }

    /// From a GeoJSON geometry or feature.
    pub(super) fn from_json(value: &Value) -> Parsed {
        let (mut points, mut polygons) = (vec![], vec![]);
        add_json(value, &mut points, &mut polygons).ok_or("its geometry is malformed")?;
        Ok(Self::Many { points, polygons })
    }
}

/// Splits PostGIS's `SRID=2154;` off a WKT text.
pub(super) fn without_srid(text: &str) -> (Option<&str>, &str) {
    match text.trim().strip_prefix("SRID=").and_then(|rest| rest.split_once(';')) {
        Some((code, rest)) => (Some(code), rest),
        None => (None, text),
    }
}

fn add_geometry(geometry: &Geometry, points: &mut Vec<Position>, polygons: &mut Vec<Polygon>) {
    let rings = |polygon: &geo::Polygon| {
        let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
        rings.map(|ring| ring.coords().map(|at| [at.x, at.y]).collect()).collect()
    };
    match geometry {
        Geometry::Point(_) | Geometry::MultiPoint(_) => points.extend(geometry.coords_iter().map(|at| [at.x, at.y])),
        Geometry::Polygon(polygon) => polygons.push(rings(polygon)),
        Geometry::MultiPolygon(many) => polygons.extend(many.iter().map(rings)),
        Geometry::GeometryCollection(all) => all.iter().for_each(|member| add_geometry(member, points, polygons)),
        _ => {}
    }
}

/// A JSON number, or a string that holds one.
pub(super) fn json_number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

fn add_json(value: &Value, points: &mut Vec<Position>, polygons: &mut Vec<Polygon>) -> Option<()> {
    fn each<T>(value: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        value.as_array()?.iter().map(read).collect()
    }
    let position = |value: &Value| Some([json_number(&value[0])?, json_number(&value[1])?]);
    let polygon = |value: &Value| each(value, |ring| each(ring, position));
    let coordinates = &value["coordinates"];
    if !value.is_null() {
        match value["type"].as_str()?.to_ascii_lowercase().as_str() {
            "point" => points.push(position(coordinates)?),
            "multipoint" => points.extend(each(coordinates, position)?),
            "polygon" => polygons.push(polygon(coordinates)?),
            "multipolygon" => polygons.extend(each(coordinates, polygon)?),
            "feature" => add_json(&value["geometry"], points, polygons)?,
            "geometrycollection" => {
                value["geometries"].as_array()?.iter().try_for_each(|member| add_json(member, points, polygons))?;
            }
            "linestring" | "multilinestring" => {}
            _ => return None,
        }
    }
    Some(())
}
