//! What was collected from a file, and the ways in which the readers look into it.

use std::fmt::Display;

use csv::StringRecord;

use super::cells::Cells;
use super::named_rows::NamedRows;
use crate::geometry::{Frame, LonLat, Point, Region};
use crate::input::crs::name::Crs;
use crate::input::crs::transform::Transform;
use crate::input::fields::names::find_column_or_number;
use crate::input::fields::numbers::{decimal_mark, number};
use crate::input::options::{Decimal, ReadOptions};
use crate::input::problem::{listed, quoted};
use crate::input::records::shape::{Polygon, Position};
use crate::input::report::Report;
use crate::{Error, Result};

/// A record as a message names it, such as "line 7".
#[derive(Debug, Clone, Copy)]
pub(crate) struct RecordName {
    pub noun: &'static str,
    pub number: u64,
}

impl Display for RecordName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.noun, self.number)
    }
}

/// The text of a record in the columns that are kept.
#[derive(Debug, Clone)]
pub(crate) struct KeptRow {
    /// Where it is in the file.
    pub number: u64,
    pub fields: StringRecord,
}

impl KeptRow {
    /// Blank in a column that only later features have.
    pub(crate) fn text(&self, column: usize) -> &str {
        self.fields.get(column).unwrap_or_default()
    }
}

/// The polygons of one record, where its columns matter too.
pub(crate) struct District {
    pub polygons: Vec<Polygon>,
    pub row: KeptRow,
}

pub(crate) struct Contents {
    /// The options that it was read with, less a `layer` that was used.
    pub options: ReadOptions,
    pub report: Report,
    /// What messages call a record of the file.
    pub noun: &'static str,
    pub columns: Vec<String>,
    /// Degrees on WGS84, or metres if the file is planar.
    pub positions: Vec<Position>,
    pub polygons: Vec<Polygon>,
    /// One for each position, unless no column is kept.
    pub rows: Vec<KeptRow>,
    pub named_rows: Option<NamedRows>,
    /// Whether the positions come from a geometry beside the columns.
    pub has_features: bool,
    pub districts: Vec<District>,
    /// In a file of clients, the first record whose geometry is broken.
    pub broken: Option<String>,
    pub raster: Option<Cells>,
    /// That of the file's own system, for the corners of the cells.
    pub transform: Transform,
}

impl Contents {
    pub(crate) fn new(file: String, options: &ReadOptions) -> Self {
        Self {
            options: options.clone(),
            report: Report::new(file),
            noun: "line",
            columns: vec![],
            positions: vec![],
            polygons: vec![],
            rows: vec![],
            named_rows: None,
            has_features: false,
            districts: vec![],
            broken: None,
            raster: None,
            transform: Transform::Planar,
        }
    }

    pub(crate) fn record_name(&self, number: u64) -> RecordName {
        RecordName {
            noun: self.noun,
            number,
        }
    }

    pub(crate) fn error(&self, cause: impl Display) -> Error {
        Error::input(&self.report.file, cause)
    }

    pub(crate) fn error_in(&self, row: &KeptRow, cause: impl Display) -> Error {
        self.error(format!("{}: {cause}", self.record_name(row.number)))
    }

    pub(crate) fn is_planar(&self) -> bool {
        self.report.crs == Crs::Planar
    }

    /// The frame around the middle of the file's positions.
    pub(crate) fn own_frame(&self) -> Frame {
        match self
            .report
            .bounds
            .filter(|_| !self.is_planar())
            .map(|bounds| bounds.edges())
        {
            Some([west, south, east, north]) => {
                let lon = 0.5 * (west + east) + if west > east { 180.0 } else { 0.0 };
                Frame::centred_on(LonLat {
                    lon,
                    lat: 0.5 * (south + north),
                })
            }
            None => Frame::PLANAR,
        }
    }

    /// `given` if it suits the file, or the file's own frame if none is given. `crs` is the
    /// parameter that gives the file's system.
    pub(crate) fn choose_frame(&self, given: Option<&Frame>, crs: &str) -> Result<Frame> {
        match (given.map(Frame::is_georeferenced), self.is_planar()) {
            (Some(true), true) => Err(self.error(format!(
                "it is in plain x,y, but the sites are georeferenced; give {crs} EPSG:N"
            ))),
            (Some(false), false) => Err(self.error(format!(
                "it is in longitude and latitude, but the sites are planar; give their `crs` EPSG:N, \
                 or {crs} planar"
            ))),
            _ => Ok(given.copied().unwrap_or_else(|| self.own_frame())),
        }
    }

    /// The column of a name or a number, or an error that lists the others.
    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let missing = || {
            self.error(format!(
                "it has no column {} among {}",
                quoted(name),
                listed(&self.columns)
            ))
        };
        find_column_or_number(&self.columns, name).ok_or_else(missing)
    }

    /// A kept column as numbers of at least `least`.
    pub(crate) fn numbers(&self, column: usize, least: f64) -> Result<Vec<f64>> {
        let shown = || {
            self.rows
                .iter()
                .find_map(|row| decimal_mark(row.text(column)))
        };
        let decimal = self.options.decimal.or_else(shown);
        let read = |row: &KeptRow| {
            let text = row.text(column);
            let fault = match number(text, decimal.unwrap_or(Decimal::Point)) {
                Some(_) if decimal.is_none() && text.contains(',') => {
                    "could have decimals or thousands; write it with a point".into()
                }
                Some(value) if value >= least => return Ok(value),
                Some(_) => format!("is below {least}"),
                None => "is not a number".into(),
            };
            let (text, name) = (quoted(text), quoted(&self.columns[column]));
            Err(self.error_in(row, format!("{text} in {name} {fault}")))
        };
        self.rows.iter().map(read).collect()
    }
}

/// A collected position in the metres of a frame.
pub(crate) fn to_plane(frame: &Frame, [x, y]: Position) -> Point {
    frame.projection().map_or(Point::new(x, y), |projection| {
        projection.project(LonLat { lon: x, lat: y })
    })
}

/// Collected polygons in the metres of a frame.
pub(crate) fn polygons_in(frame: &Frame, polygons: &[Polygon]) -> Result<Vec<Vec<Vec<Point>>>> {
    let ring = |ring: &Vec<Position>| match frame.is_georeferenced() {
        true => {
            let corners: Vec<_> = ring.iter().map(|&[lon, lat]| LonLat { lon, lat }).collect();
            Region::project_ring(frame, &corners)
        }
        false => Ok(ring
            .iter()
            .map(|&position| to_plane(frame, position))
            .collect()),
    };
    polygons
        .iter()
        .map(|rings| rings.iter().map(ring).collect())
        .collect()
}
