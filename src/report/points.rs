//! A file of points with their columns, in the format that its name asks for.

use std::io::{self, Write};
use std::path::Path;

use crate::Result;
use crate::error::{invalid, require};
use crate::geometry::{Frame, Point};
use serde_json::{Map, Value, json};

use super::files::ending;
use super::table::write_csv;

/// Endings that mean CSV, or that name no format.
const PLAIN_ENDINGS: [&str; 6] = ["", "csv", "txt", "dat", "out", "tmp"];

/// Degrees are rounded to a micrometre or so, which removes the noise of the projection.
const STEPS_PER_DEGREE: f64 = 1e11;

/// The names of the position columns that the program writes.
pub fn position_columns(frame: &Frame) -> [&'static str; 2] {
    if frame.is_georeferenced() {
        ["lon", "lat"]
    } else {
        ["x", "y"]
    }
}

/// A point as it is written: longitude and latitude, or x and y in a planar frame.
pub fn position(frame: &Frame, point: Point) -> [f64; 2] {
    let rounded = |degrees: f64| (degrees * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE;
    frame
        .unproject(point)
        .map_or([point.x, point.y], |at| [at.lon(), at.lat()].map(rounded))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PointFormat {
    Csv,
    GeoJson,
}

impl PointFormat {
    /// Refuses an ending that promises another format.
    pub fn of_ending(path: &Path) -> Result<Self> {
        match ending(path).as_str() {
            plain if PLAIN_ENDINGS.contains(&plain) => Ok(Self::Csv),
            "geojson" => Ok(Self::GeoJson),
            other => Err(invalid!(
                "`out` ends in .{other}, but sites are written as .csv, \
                 or as .geojson if they are georeferenced"
            )),
        }
    }

    /// Also refuses GeoJSON for planar sites, whose metres every reader would take for degrees.
    pub fn of(path: &Path, frame: &Frame) -> Result<Self> {
        let format = Self::of_ending(path)?;
        require!(
            format == Self::Csv || frame.is_georeferenced(),
            "GeoJSON is in longitude and latitude, but these sites are planar; end `out` in .csv"
        );
        Ok(format)
    }

    /// Each row is a position, and its text in every column.
    pub fn write(
        self,
        out: &mut dyn Write,
        columns: &[String],
        rows: impl Iterator<Item = ([f64; 2], Vec<String>)>,
    ) -> io::Result<()> {
        if self == Self::Csv {
            return write_csv(out, columns, rows.map(|(_, fields)| fields));
        }
        // Properties cannot share a name, as the columns of a table may.
        let mut names: Vec<String> = vec![];
        for column in columns {
            let mut name = column.clone();
            while names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
        for (index, (position, fields)) in rows.enumerate() {
            let properties: Map<String, Value> = names
                .iter()
                .cloned()
                .zip(fields.into_iter().map(Value::from))
                .collect();
            let geometry = json!({"type": "Point", "coordinates": position});
            let feature =
                json!({"type": "Feature", "properties": properties, "geometry": geometry});
            write!(out, "{}\n{feature}", if index == 0 { "" } else { "," })?;
        }
        writeln!(out, "\n]}}")
    }
}
