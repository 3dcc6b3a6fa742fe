//! A file as the tracks of devices.

mod columns;
mod tracks;

use std::collections::BTreeMap;
use std::path::Path;

use self::tracks::Fix;
use crate::Result;
use crate::error::require;
use crate::geometry::{Frame, Track};
use crate::input::fields::numbers::canonical_name;
use crate::input::options::{Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::contents::{Contents, to_plane};
use crate::input::positions::request::Request;
use crate::input::problem::quoted;
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;

/// With no column for the device, more than one row in this many at a time that another has shows
/// that there are several devices.
const CLASHES_ONE_IN: usize = 10;

/// Reads the tracks of a trace, in `frame`, or in a frame centred on them.
///
/// The columns of the device and the time are found by their names. Rows may come in any order, and
/// be repeated. Numbers keep their unit, and dates become seconds since the earliest one.
///
/// A device gives several tracks if it has a gap of over 600 units of time that is also over 20
/// times the median step, both of that device and of the whole trace.
/// [`ReadOptions::longest_gap`] replaces that rule.
///
/// # Errors
///
/// Fails where [`read_sites`](crate::input::read_sites) does, if there is no column of times, if a
/// row lacks its id or time, or if only one of the file and `frame` is georeferenced.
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
    let mut file = read(path, options, Role::TRACE.with_crs(crs_parameter))?;
    if frame.is_some_and(|frame| frame.is_georeferenced() == file.is_planar()) {
        return Err(file.error(format!(
            "of the trace and the region, only one is georeferenced; \
             give {crs_parameter} or `region_crs`"
        )));
    }
    let frame = frame.copied().unwrap_or_else(|| file.own_frame());
    Ok((frame, tracks_of(&mut file, &frame)?, file.report))
}

/// As [`read_trace`], for the tracks of clients among sites that are in `frame`.
pub(crate) fn read_client_trace(
    path: &Path,
    options: &ReadOptions,
    frame: Option<&Frame>,
) -> Result<(Frame, Vec<Track>, Report)> {
    let mut file = read(path, options, Role::TRACE)?;
    let frame = file.choose_frame(frame, Role::TRACE.crs)?;
    Ok((frame, tracks_of(&mut file, &frame)?, file.report))
}

fn read(path: &Path, options: &ReadOptions, role: Role) -> Result<Contents> {
    require!(
        options.longest_gap.is_none_or(|gap| gap > 0.0),
        "`trace_gap` must be above 0"
    );
    let named = [&options.id_column, &options.time_column]
        .into_iter()
        .flatten()
        .cloned();
    let options = options.clone().with_keep(Keep::Columns(named.collect()));
    let request = Request {
        also_keep: columns::is_trace_column,
        ..Request::new(Target::Fixes, role)
    };
    read_file(path, &options, request)
}

/// The fixes of each device, in the order of their ids.
fn fixes_by_device(
    file: &Contents,
    frame: &Frame,
    id: Option<usize>,
    times: &[f64],
) -> Result<Vec<Vec<Fix>>> {
    let mut fixes_of: BTreeMap<String, Vec<Fix>> = BTreeMap::new();
    for ((row, &position), &time) in file.rows.iter().zip(&file.positions).zip(times) {
        let device = id.map(|id| canonical_name(row.text(id)));
        if device.as_deref() == Some("") {
            return Err(file.error_in(row, "the id is blank"));
        }
        let fix = Fix {
            time,
            at: to_plane(frame, position),
            record: row.number,
        };
        fixes_of
            .entry(device.unwrap_or_default())
            .or_default()
            .push(fix);
    }
    Ok(fixes_of.into_values().collect())
}

fn tracks_of(file: &mut Contents, frame: &Frame) -> Result<Vec<Track>> {
    let times = columns::times(file)?;
    let id = columns::device_column(file, &times.values)?;
    let mut devices = fixes_by_device(file, frame, id, &times.values)?;
    let clashes: usize = devices.iter_mut().map(tracks::put_in_order).sum();
    let advice = "name the device's column with `trace_columns` ID,TIME";
    match id.map(|id| quoted(&file.columns[id])) {
        Some(name) => file.report.positions += &format!(", {} devices in {name}", devices.len()),
        None if CLASHES_ONE_IN * clashes > file.rows.len() => {
            return Err(file.error(format!("it has several positions at one time, and no column is known to name a device; {advice}")));
        }
        None => file.report.warnings.push(format!(
            "no column is known to name a device, so all rows are of one; if not, {advice}"
        )),
    }
    if clashes > 0 {
        let warning = format!(
            "{clashes} rows put a device in a second place at one time; the westernmost counts"
        );
        file.report.warnings.push(warning);
    }
    let pieces = tracks::broken_at_gaps(&devices, file.options.longest_gap, &mut file.report);
    file.report.warnings.extend(tracks::jump_warning(
        &pieces,
        frame,
        times.are_seconds,
        file.noun,
    ));
    pieces.into_iter().map(tracks::track).collect()
}
