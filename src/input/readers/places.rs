//! Files as regions, client points and traces.

use std::collections::BTreeMap;
use std::path::Path;

use crate::Result;
use crate::geometry::{ClientPoints, Frame, LonLat, Point, Region, Track};
use crate::input::fields::weights::{could_be_weights, is_weight_name};
use crate::input::options::{Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::collector::Request;
use crate::input::positions::contents::{Contents, to_plane};
use crate::input::problem::{listed, quoted};
use crate::input::records::shape::Position;
use crate::input::records::sink::Target;
use crate::input::report::Report;

/// `given` if it suits the file, or the file's own frame if none is given.
fn choose_frame(file: &Contents, given: Option<&Frame>, crs_parameter: &str) -> Result<Frame> {
    match (given.map(Frame::is_georeferenced), file.is_planar()) {
        (Some(true), true) => Err(file.error(format!(
            "it is in plain x,y, but the sites are georeferenced; give {crs_parameter} EPSG:N"
        ))),
        (Some(false), false) => Err(file.error(format!(
            "it is in longitude and latitude, but the sites are planar; give their `crs` EPSG:N, \
             or {crs_parameter} planar"
        ))),
        _ => Ok(given.copied().unwrap_or_else(|| file.own_frame())),
    }
}

/// A warning if columns of numbers are named like weights.
fn unused_weights(file: &Contents) -> Option<String> {
    let is_weight = |(column, name): &(usize, &String)| {
        let texts = file.rows.iter().map(|row| row.text(*column));
        is_weight_name(name) && could_be_weights(texts)
    };
    let columns = file.columns.iter().enumerate().filter(is_weight);
    let names: Vec<&String> = columns.map(|(_, name)| name).collect();
    let (verb, which) = match names.len() {
        0 => return None,
        1 => ("is", "it"),
        _ => ("are", "one"),
    };
    Some(format!(
        "{} {verb} not used, so all clients count alike; to weight them, rename {which} to \
         'weight'",
        listed(names)
    ))
}

/// The options with just these columns kept.
fn keeping(options: &ReadOptions, columns: &[&str]) -> ReadOptions {
    let names = columns.iter().map(|name| name.to_string());
    options.clone().with_keep(Keep::Columns(names.collect()))
}

/// Reads all polygons of a file as one region, in `frame`, or in a frame centred on them.
///
/// # Errors
///
/// Fails if the file cannot be read, if it has no polygon or a broken one, if the polygons enclose
/// no area, or if only one of the file and `frame` is georeferenced.
pub fn read_region(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(Region, Report)> {
    let request = Request::new(Target::Polygons, "`region_crs`");
    let file = read_file(path.as_ref(), options, request)?;
    let frame = choose_frame(&file, frame, request.crs_parameter)?;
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

/// Reads client points, in `frame`, or in a frame centred on them. A `weight` column counts, and
/// equal points add up.
///
/// If there is none, the report warns of any column that seems to count people or demand.
///
/// # Errors
///
/// Fails where [`read_sites`](crate::input::read_sites) does, if a weight is negative or no number,
/// if all weights are zero, or if only one of the file and `frame` is georeferenced.
pub fn read_clients(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(ClientPoints, Report)> {
    let request = Request {
        also_keep: is_weight_name,
        ..Request::new(Target::Points, "`clients_crs`")
    };
    let options = keeping(options, &["weight"]);
    let mut file = read_file(path.as_ref(), &options, request)?;
    let frame = choose_frame(&file, frame, request.crs_parameter)?;
    let weights = match file.column("weight") {
        Ok(column) => {
            file.report.positions += &format!(", weight in {}", quoted(&file.columns[column]));
            file.numbers(column, 0.0)?
        }
        Err(_) => {
            file.report.positions += ", equal weights, as no column is named 'weight'";
            file.report.warnings.extend(unused_weights(&file));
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

/// Reads the tracks of a table with the columns `id`, `time` and a position, in `frame`, or in a
/// frame centred on them.
///
/// The rows of different devices may be mixed, but each device's times must rise. A row with no
/// position is an error.
///
/// # Errors
///
/// Fails where [`read_sites`](crate::input::read_sites) does, if a column is missing, if a row
/// lacks its id, time or position, if a device's times do not rise, or if only one of the file and
/// `frame` is georeferenced.
pub fn read_trace(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(Frame, Vec<Track>, Report)> {
    read_device_trace(path.as_ref(), options, frame, "`crs`")
}

/// As [`read_trace`], with the name of the setting that gives the coordinate system.
pub(crate) fn read_device_trace(
    path: &Path,
    options: &ReadOptions,
    frame: Option<&Frame>,
    crs_parameter: &'static str,
) -> Result<(Frame, Vec<Track>, Report)> {
    let file = read_fixes(path, options, crs_parameter)?;
    if frame.is_some_and(|frame| frame.is_georeferenced() == file.is_planar()) {
        return Err(file.error(format!(
            "of the trace and the region, only one is georeferenced; \
             give {crs_parameter} or `region_crs`"
        )));
    }
    let frame = frame.copied().unwrap_or_else(|| file.own_frame());
    Ok((frame, tracks(&file, &frame)?, file.report))
}

/// As [`read_trace`], for the tracks of clients among sites that are in `frame`.
pub(crate) fn read_client_trace(
    path: &Path,
    options: &ReadOptions,
    frame: Option<&Frame>,
    crs_parameter: &'static str,
) -> Result<(Frame, Vec<Track>, Report)> {
    let file = read_fixes(path, options, crs_parameter)?;
    let frame = choose_frame(&file, frame, crs_parameter)?;
    Ok((frame, tracks(&file, &frame)?, file.report))
}

fn read_fixes(path: &Path, options: &ReadOptions, crs_parameter: &'static str) -> Result<Contents> {
    let options = keeping(options, &["id", "time"]).with_strict(true);
    read_file(path, &options, Request::new(Target::Points, crs_parameter))
}

/// The track of each device, in the order of their ids.
fn tracks(file: &Contents, frame: &Frame) -> Result<Vec<Track>> {
    let id = file.column("id")?;
    let times = file.numbers(file.column("time")?, f64::MIN)?;
    let mut fixes_of: BTreeMap<&str, Vec<(f64, Point)>> = BTreeMap::new();
    for ((row, &position), time) in file.rows.iter().zip(&file.positions).zip(times) {
        let device = row.text(id);
        if device.is_empty() {
            return Err(file.error_in(row, "the id is blank"));
        }
        let fixes = fixes_of.entry(device).or_default();
        if let Some((before, _)) = fixes.last()
            && *before >= time
        {
            let device = quoted(device);
            let cause = format!("the trace is not sorted: {device} has time {time} after {before}");
            return Err(file.error_in(row, cause));
        }
        fixes.push((time, to_plane(frame, position)));
    }
    fixes_of.into_values().map(Track::new).collect()
}
