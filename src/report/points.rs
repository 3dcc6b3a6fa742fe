//! A file of points with their columns, in the format that its name asks for.

use std::io::{self, Write};
use std::path::Path;

use cachescape::geometry::Frame;
use serde_json::{Map, Value, json};

use super::files::ending;
use super::table::write_csv;

/// Endings that mean CSV, or that name no format.
const PLAIN_ENDINGS: [&str; 6] = ["", "csv", "txt", "dat", "out", "tmp"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PointFormat {
    Csv,
    GeoJson,
}

impl PointFormat {
    /// Refuses an ending that promises another format.
    pub fn of(path: &Path) -> cachescape::Result<Self> {
        match ending(path).as_str() {
            plain if PLAIN_ENDINGS.contains(&plain) => Ok(Self::Csv),
            "geojson" => Ok(Self::GeoJson),
            other => Err(cachescape::Error::Invalid(format!(
                "--out ends in .{other}, but sites are written as .csv, or as .geojson if they are georeferenced"
            ))),
        }
    }

    /// Refuses GeoJSON for planar sites, whose metres every reader would take for degrees.
    pub fn check(self, frame: &Frame) -> cachescape::Result<()> {
        if self == Self::GeoJson && !frame.is_georeferenced() {
            let cause = "GeoJSON is in longitude and latitude, but these sites are planar; end --out in .csv";
            return Err(cachescape::Error::Invalid(cause.into()));
        }
        Ok(())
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
