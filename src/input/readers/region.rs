//! A file as a region.

use std::path::Path;

use crate::Result;
use crate::geometry::{Frame, Region};
use crate::input::options::ReadOptions;
use crate::input::pipeline::read_file;
use crate::input::positions::contents::polygons_in;
use crate::input::positions::request::Request;
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;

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
    let file = read_file(
        path.as_ref(),
        options,
        Request::new(Target::Polygons, Role::REGION),
    )?;
    let frame = file.choose_frame(frame, Role::REGION.crs)?;
    let region = polygons_in(&frame, &file.polygons)
        .and_then(|polygons| Region::from_polygons(frame, &polygons))
        .map_err(|error| file.error(error))?;
    Ok((region, file.report))
}
