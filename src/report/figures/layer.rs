//! What a map can show. `painter.rs` draws each layer, and `geojson.rs` writes it as features.

use super::canvas::{CIRCLE, COLOURS, SQUARE, TRIANGLE, colour};
use super::heat::Raster;
use crate::geometry::Point;
use crate::report::table::Record;

/// What a dot or a line stands for, such as a part of the file.
#[derive(Debug, Clone, PartialEq)]
pub struct Class {
    pub name: String,
    pub colour: String,
    pub shape: usize,
}

impl Class {
    pub fn plain(name: &str, colour: &str) -> Self {
        Self {
            name: name.into(),
            colour: colour.into(),
            shape: CIRCLE,
        }
    }

    pub fn square(name: &str, colour: &str) -> Self {
        Self {
            shape: SQUARE,
            ..Self::plain(name, colour)
        }
    }

    pub fn triangle(name: &str, colour: &str) -> Self {
        Self {
            shape: TRIANGLE,
            ..Self::plain(name, colour)
        }
    }

    /// The `index`-th of several. Beyond eight the colours repeat with other shapes.
    pub fn numbered(name: String, index: usize) -> Self {
        Self {
            name,
            colour: colour(index).into(),
            shape: index / COLOURS,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Dots {
    /// The property `layer` in GeoJSON, such as `site`.
    pub kind: &'static str,
    pub class: Class,
    pub points: Vec<Point>,
}

/// A filled area, such as a district.
#[derive(Debug, Clone)]
pub struct Zone {
    /// Closed rings: outer ones anticlockwise, each followed by its holes.
    pub rings: Vec<Vec<Point>>,
    /// Its value on the map's colour scale, if it is shaded.
    pub shade: Option<f64>,
    /// Its properties in GeoJSON.
    pub facts: Record,
}

#[derive(Debug, Clone)]
pub enum Layer {
    /// Closed rings: outer ones anticlockwise, each followed by its holes.
    Region(Vec<Vec<Point>>),
    /// The name of a quantity, and its values.
    Heat(&'static str, Raster),
    /// People per km².
    People(Raster),
    /// The property `layer` in GeoJSON, and the areas.
    Zones(&'static str, Vec<Zone>),
    /// The edges of the Voronoi cells.
    Cells(Vec<[Point; 2]>),
    Dots(Dots),
    /// A line with its length in metres.
    Link {
        class: Class,
        ends: [Point; 2],
        length: f64,
    },
    /// A client's way, of at least two points.
    Path(Vec<Point>),
    /// A client and its range in metres.
    Client(Point, f64),
    /// Text beside a point, and text centred on one.
    Label(Point, String),
    Name(Point, String),
}

/// Layers, from the back to the front.
#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub title: String,
    pub layers: Vec<Layer>,
}
