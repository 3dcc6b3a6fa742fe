//! A file as a region.

use std::collections::HashMap;
use std::path::Path;

use crate::Result;
use crate::geometry::{Frame, Region};
use crate::input::options::{Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::contents::polygons_in;
use crate::input::positions::request::Request;
use crate::input::problem::quoted;
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;

/// The district of the polygons whose name is blank.
const UNNAMED: &str = "(blank)";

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
    let options = options.clone().with_keep(Keep::Nothing);
    let file = read_file(
        path.as_ref(),
        &options,
        Request::new(Target::Polygons, Role::REGION),
    )?;
    let frame = file.choose_frame(frame, Role::REGION.crs)?;
    let region = polygons_in(&frame, &file.polygons)
        .and_then(|polygons| Region::from_polygons(frame, &polygons))
        .map_err(|error| file.error(error))?;
    Ok((region, file.report))
}

/// A region for each value of a column, in the order of the file.
pub(crate) fn read_districts(
    path: &Path,
    options: &ReadOptions,
    frame: &Frame,
    column: &str,
) -> Result<Vec<(String, Region)>> {
    let options = options
        .clone()
        .with_keep(Keep::Columns(vec![column.into()]));
    let file = read_file(path, &options, Request::new(Target::Polygons, Role::REGION))?;
    let column = file.column(column)?;
    let (mut groups, mut places) = (vec![], HashMap::new());
    for district in &file.districts {
        let name = district.row.text(column);
        let place = *places.entry(name).or_insert(groups.len());
        if place == groups.len() {
            groups.push((if name.is_empty() { UNNAMED } else { name }, vec![]));
        }
        groups[place]
            .1
            .extend(polygons_in(frame, &district.polygons)?);
    }
    let region = |(name, polygons): (&str, Vec<_>)| match Region::from_polygons(*frame, &polygons) {
        Ok(region) => Ok((name.into(), region)),
        Err(error) => Err(file.error(format!("{}: {error}", quoted(name)))),
    };
    groups.into_iter().map(region).collect()
}
