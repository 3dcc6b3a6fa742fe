//! The geometry of one row, in the file's own coordinates.

use geo::{CoordsIter, Geometry};
use serde_json::Value;
use wkt::TryFromWkt;

use crate::input::crs::name::Crs;
use crate::input::limits::MAX_NESTING;
use crate::input::problem::quoted;

/// x then y, or longitude then latitude.
pub(crate) type Position = [f64; 2];
/// Rings, such as an outer one and its holes. It covers what lies within an odd number of them.
pub(crate) type Polygon = Vec<Vec<Position>>;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    /// The usual case, without allocation.
    Point(Position),
    /// Any other geometry. Lines are dropped.
    Many {
        points: Vec<Position>,
        polygons: Vec<Polygon>,
        /// The coordinate system that the geometry itself names.
        srid: Option<Crs>,
    },
}

/// A shape, or why the row has none that is usable.
pub(crate) type ParsedShape = Result<Shape, String>;

impl Shape {
    pub(crate) const EMPTY: Self = Self::many(vec![], vec![]);

    pub(crate) const fn many(points: Vec<Position>, polygons: Vec<Polygon>) -> Self {
        Self::Many {
            points,
            polygons,
            srid: None,
        }
    }

    pub(crate) fn srid(&self) -> Option<Crs> {
        match self {
            Self::Point(_) => None,
            Self::Many { srid, .. } => *srid,
        }
    }

    pub(crate) fn points(&self) -> &[Position] {
        match self {
            Self::Point(point) => std::slice::from_ref(point),
            Self::Many { points, .. } => points,
        }
    }

    pub(crate) fn polygons(&self) -> &[Polygon] {
        match self {
            Self::Point(_) => &[],
            Self::Many { polygons, .. } => polygons,
        }
    }

    pub(crate) fn positions(&self) -> impl Iterator<Item = Position> {
        self.points()
            .iter()
            .chain(self.polygons().iter().flatten().flatten())
            .copied()
    }

    pub(crate) fn first(&self) -> Option<Position> {
        self.positions().next()
    }

    /// From a field that holds WKT or GeoJSON; `None` if it looks like neither.
    pub(crate) fn from_text(text: &str) -> Option<ParsedShape> {
        let text = text.trim();
        if text.starts_with('{') {
            // Python prints dictionaries with single quotes.
            let value = serde_json::from_str(text)
                .or_else(|_| serde_json::from_str::<Value>(&text.replace('\'', "\"")));
            return Some(
                value
                    .map_err(|_| format!("{} is not GeoJSON", quoted(text)))
                    .and_then(|value| Self::from_json(&value)),
            );
        }
        let ending = text.get(text.len().saturating_sub(" EMPTY".len())..);
        if ending.is_some_and(|end| end.eq_ignore_ascii_case(" EMPTY")) && !text.contains('(') {
            return parse_wkt(without_srid(text).1)
                .ok()
                .map(|_| Ok(Self::EMPTY));
        }
        is_wkt(text).then(|| Self::from_wkt(text))
    }

    /// Like [`Self::from_text`], but whatever follows a first WKT geometry does not count.
    pub(crate) fn from_start_of(text: &str) -> Option<ParsedShape> {
        Self::from_text(if is_wkt(text) {
            split_wkt(text).0
        } else {
            text
        })
    }

    /// One geometry, or several polygons in a row. Other text after a geometry is an error.
    fn from_wkt(text: &str) -> ParsedShape {
        let srid = srid_of(text)?;
        let (mut points, mut polygons) = (vec![], vec![]);
        let mut rest = text;
        loop {
            let (first, after) = split_wkt(rest);
            add_geometry(
                &parse_wkt(without_srid(first).1)?,
                &mut points,
                &mut polygons,
            );
            if after.is_empty() && (points.is_empty() || rest.len() == text.len()) {
                return Ok(Self::Many {
                    points,
                    polygons,
                    srid,
                });
            }
            // Two points in a field are more likely two columns that the wrong separator joins.
            let is_same_system = srid_of(after)?.is_none_or(|other| Some(other) == srid);
            if !(points.is_empty() && is_wkt(after) && is_same_system) {
                let extra = split_wkt(text).1;
                return Err(format!("the geometry is followed by {}", quoted(extra)));
            }
            rest = after;
        }
    }

    /// From a GeoJSON geometry or feature.
    pub(crate) fn from_json(value: &Value) -> ParsedShape {
        let (mut points, mut polygons) = (vec![], vec![]);
        add_json(value, &mut points, &mut polygons).ok_or("its geometry is malformed")?;
        Ok(Self::many(points, polygons))
    }
}

/// Splits PostGIS's `SRID=2154;` off a WKT text.
fn without_srid(text: &str) -> (Option<&str>, &str) {
    match text
        .trim()
        .strip_prefix("SRID=")
        .and_then(|rest| rest.split_once(';'))
    {
        Some((code, rest)) => (Some(code), rest),
        None => (None, text),
    }
}

/// The coordinate system that a WKT text names. PostGIS writes 0 for none.
pub(crate) fn srid_of(text: &str) -> Result<Option<Crs>, String> {
    let code = without_srid(text).0.filter(|code| code.trim() != "0");
    code.map(str::parse::<Crs>)
        .transpose()
        .map_err(|error| error.to_string())
}

/// Whether a text begins like WKT of points or polygons.
fn is_wkt(text: &str) -> bool {
    let kinds = [
        "POINT",
        "MULTIPOINT",
        "POLYGON",
        "MULTIPOLYGON",
        "GEOMETRYCOLLECTION",
    ];
    let text = without_srid(text).1;
    let start = |kind: &str| text.get(..kind.len()).unwrap_or_default();
    kinds
        .iter()
        .any(|kind| start(kind).eq_ignore_ascii_case(kind))
        && text.contains('(')
}

/// Whether a field holds WKT with more than separators after its first geometry.
pub(crate) fn has_text_after_wkt(text: &str) -> bool {
    is_wkt(text) && !split_wkt(text).1.is_empty()
}

/// How many parentheses are open after each byte.
fn depths(text: &str) -> impl Iterator<Item = i64> {
    text.bytes().scan(0, |depth, byte| {
        *depth += i64::from(byte == b'(') - i64::from(byte == b')');
        Some(*depth)
    })
}

/// The first geometry of a WKT text, and what follows it without the separators between.
fn split_wkt(text: &str) -> (&str, &str) {
    let is_end = |(byte, depth): (u8, i64)| byte == b')' && depth == 0;
    let end = text.bytes().zip(depths(text)).position(is_end);
    let (first, rest) = text.split_at(end.map_or(text.len(), |end| end + 1));
    let is_separator = |letter: char| letter.is_whitespace() || ";,|)\"'".contains(letter);
    (first, rest.trim_start_matches(is_separator))
}

fn parse_wkt(text: &str) -> Result<Geometry, String> {
    if depths(text).max() > Some(MAX_NESTING as i64) {
        return Err(format!(
            "the geometry is nested deeper than the limit of {MAX_NESTING}"
        ));
    }
    // Many writers give a height without the Z that announces it.
    Geometry::try_from_wkt_str(text)
        .or_else(|_| Geometry::try_from_wkt_str(&text.replacen('(', " Z(", 1)))
        .map_err(|_| format!("{} is not WKT", quoted(text)))
}

fn add_geometry(geometry: &Geometry, points: &mut Vec<Position>, polygons: &mut Vec<Polygon>) {
    let rings = |polygon: &geo::Polygon| {
        let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
        rings
            .map(|ring| ring.coords().map(|at| [at.x, at.y]).collect())
            .collect()
    };
    match geometry {
        Geometry::Point(_) | Geometry::MultiPoint(_) => {
            points.extend(geometry.coords_iter().map(|at| [at.x, at.y]))
        }
        Geometry::Polygon(polygon) => polygons.push(rings(polygon)),
        Geometry::MultiPolygon(many) => polygons.extend(many.iter().map(rings)),
        Geometry::GeometryCollection(all) => all
            .iter()
            .for_each(|member| add_geometry(member, points, polygons)),
        _ => {}
    }
}

/// A JSON number, or a string that holds one.
pub(crate) fn json_number(value: &Value) -> Option<f64> {
    value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())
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
                value["geometries"]
                    .as_array()?
                    .iter()
                    .try_for_each(|member| add_json(member, points, polygons))?;
            }
            "linestring" | "multilinestring" => {}
            _ => return None,
        }
    }
    Some(())
}
