//! Regions, client points and traces, and the frame that a file's positions go into.

use std::collections::BTreeMap;
use std::path::Path;

use super::collector::{Collector, Kept, Purpose, Want};
use super::locator::find_column;
use super::numbers::{decimal_mark, number};
use super::shape::Position;
use super::weights::{could_be_weights, is_weight_name};
use super::{Decimal, Keep, ReadOptions, Report, listed, quoted};
use crate::Result;
use crate::geometry::{ClientPoints, Frame, LonLat, Point, Region, Track};

impl Collector {
    /// The frame around the middle of the file's positions.
    pub(super) fn own_frame(&self) -> Frame {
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

    /// `frame` if it suits the file, or the file's own if there is none.
    fn frame(&self, frame: Option<&Frame>, flag: &str) -> Result<Frame> {
        match (frame.map(Frame::is_georeferenced), self.is_planar()) {
            (Some(true), true) => {
                Err(self.error(format!("it is in plain x,y, but the sites are georeferenced; give {flag} EPSG:N")))
            }
            (Some(false), false) => Err(self.error(format!(
                "it is in longitude and latitude, but the sites are planar; give their `crs` EPSG:N, or {flag} planar"
            ))),
            _ => Ok(frame.copied().unwrap_or_else(|| self.own_frame())),
        }
    }

    /// The column of a name, or an error that lists the others.
    pub(super) fn column(&self, name: &str) -> Result<usize> {
        let missing = || {
            self.error(format!(
                "it has no column {} among {}",
                quoted(name),
                listed(&self.columns)
            ))
        };
        find_column(&self.columns, name).ok_or_else(missing)
    }

    /// A warning if columns of numbers are named like weights.
    fn unused_weights(&self) -> Option<String> {
        let is_weight = |(column, name): &(usize, &String)| {
            let texts = self
                .rows
                .iter()
                .map(|row| row.fields.get(*column).unwrap_or_default());
            is_weight_name(name) && could_be_weights(texts)
        };
        let columns = self.columns.iter().enumerate().filter(is_weight);
        let names: Vec<&String> = columns.map(|(_, name)| name).collect();
        let (verb, which) = match names.len() {
            0 => return None,
            1 => ("is", "it"),
            _ => ("are", "one"),
        };
        Some(format!(
            "{} {verb} not used, so all clients count alike; \
             to weight them, rename {which} to 'weight'",
            listed(names)
        ))
    }

    /// A kept column as numbers of at least `least`.
    pub(super) fn numbers(&self, column: usize, least: f64) -> Result<Vec<f64>> {
        let text = |row: &Kept| row.fields.get(column).unwrap_or_default().to_string();
        let shown = self
            .options
            .decimal
            .or_else(|| self.rows.iter().find_map(|row| decimal_mark(&text(row))));
        let read = |row: &Kept| {
            let (text, name) = (text(row), quoted(&self.columns[column]));
            let fail = |what: &str| {
                self.error(format!(
                    "{} {}: {} in {name} {what}",
                    self.unit,
                    row.line,
                    quoted(&text)
                ))
            };
            match number(&text, shown.unwrap_or(Decimal::Point)) {
                Some(_) if shown.is_none() && text.contains(',') => Err(fail(
                    "could have decimals or thousands; write it with a point",
                )),
                Some(value) if value >= least => Ok(value),
                Some(_) => Err(fail(&format!("is below {least}"))),
                None => Err(fail("is not a number")),
            }
        };
        self.rows.iter().map(read).collect()
    }
}

pub(super) fn to_plane(frame: &Frame, [x, y]: Position) -> Point {
    frame.projection().map_or(Point::new(x, y), |projection| {
        projection.project(LonLat { lon: x, lat: y })
    })
}

fn keeping(options: &ReadOptions, columns: &[&str]) -> ReadOptions {
    ReadOptions {
        keep: Keep::Columns(columns.iter().map(|name| name.to_string()).collect()),
        ..options.clone()
    }
}

/// Reads all polygons of a file as one region, in `frame`, or in a frame centred on them.
pub fn read_region(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(Region, Report)> {
    let purpose = Purpose {
        want: Want::Polygons,
        crs_flag: "`region_crs`",
        area: None,
    };
    let file = Collector::read(path.as_ref(), options, purpose)?;
    let frame = file.frame(frame, purpose.crs_flag)?;
    let ring = |ring: &Vec<Position>| match frame.is_georeferenced() {
        true => Region::project_ring(
            &frame,
            &ring
                .iter()
                .map(|&[lon, lat]| LonLat { lon, lat })
                .collect::<Vec<_>>(),
        ),
        false => Ok(ring
            .iter()
            .map(|&position| to_plane(&frame, position))
            .collect()),
    };
    let polygons: Result<Vec<Vec<Vec<Point>>>> = file
        .polygons
        .iter()
        .map(|rings| rings.iter().map(ring).collect())
        .collect();
    let region = polygons
        .and_then(|polygons| Region::from_polygons(frame, &polygons))
        .map_err(|error| file.error(error))?;
    Ok((region, file.report))
}

/// Reads client points, in `frame`, or in a frame centred on them. A `weight` column counts, and equal points add up.
///
/// If there is none, the report warns of any column that seems to count people or demand.
pub fn read_clients(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(ClientPoints, Report)> {
    let purpose = Purpose {
        want: Want::Points,
        crs_flag: "`clients_crs`",
        area: None,
    };
    let options = keeping(options, &["weight"]);
    let mut file = Collector::read_keeping(path.as_ref(), &options, purpose, is_weight_name)?;
    let frame = file.frame(frame, purpose.crs_flag)?;
    let weights = match file.column("weight") {
        Ok(column) => {
            file.report.positions += &format!(", weight in {}", quoted(&file.columns[column]));
            file.numbers(column, 0.0)?
        }
        Err(_) => {
            file.report.positions += ", equal weights, as no column is named 'weight'";
            file.report.warnings.extend(file.unused_weights());
            vec![1.0; file.positions.len()]
        }
    };
    let points = file
        .positions
        .iter()
        .map(|&position| to_plane(&frame, position));
    let clients =
        ClientPoints::new(frame, points.zip(weights)).map_err(|error| file.error(error))?;
    Ok((clients, file.report))
}

/// Reads the tracks of a table with the columns `id`, `time` and a position, in `frame`, or in a frame centred on them.
///
/// The rows of different devices may be mixed, but each device's times must rise. A row with no position is an error.
pub fn read_trace(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(Frame, Vec<Track>, Report)> {
    let options = ReadOptions {
        strict: true,
        ..keeping(options, &["id", "time"])
    };
    let file = Collector::read(
        path.as_ref(),
        &options,
        Purpose {
            want: Want::Points,
            crs_flag: "`crs`",
            area: None,
        },
    )?;
    if frame.is_some_and(|frame| frame.is_georeferenced() == file.is_planar()) {
        return Err(file.error(
            "of the trace and the region, only one is georeferenced; give `crs` or `region_crs`",
        ));
    }
    let frame = frame.copied().unwrap_or_else(|| file.own_frame());
    let (id, times) = (
        file.column("id")?,
        file.numbers(file.column("time")?, f64::MIN)?,
    );
    let mut tracks: BTreeMap<&str, Vec<(f64, Point)>> = BTreeMap::new();
    for ((row, &position), time) in file.rows.iter().zip(&file.positions).zip(times) {
        let (name, fail) = (row.fields.get(id).unwrap_or_default(), |what: String| {
            file.error(format!("{} {}: {what}", file.unit, row.line))
        });
        let fixes = tracks.entry(name).or_default();
        match fixes.last() {
            _ if name.is_empty() => return Err(fail("the id is blank".into())),
            Some((before, _)) if *before >= time => {
                return Err(fail(format!(
                    "the trace is not sorted: {} has time {time} after {before}",
                    quoted(name)
                )));
            }
            _ => fixes.push((time, to_plane(&frame, position))),
        }
    }
    let tracks = tracks
        .into_values()
        .map(Track::new)
        .collect::<Result<_>>()?;
    Ok((frame, tracks, file.report))
}
