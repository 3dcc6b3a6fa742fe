//! A file as clients: points, districts or a raster.

use std::path::Path;

use crate::Result;
use crate::geometry::{Census, ClientPoints, Clients, Frame, Point, Population, Quad, Region};
use crate::input::containers::source::can_reopen;
use crate::input::fields::weights::{could_be_weights, is_people_name, is_weight_name};
use crate::input::options::{Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::area::Area;
use crate::input::positions::cells::{Cell, Cells};
use crate::input::positions::contents::{Contents, polygons_in, to_plane};
use crate::input::positions::request::Request;
use crate::input::problem::{listed, quoted};
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;

/// The column of weights, unless another is named.
const WEIGHT: &str = "weight";
/// A cell is straight in the plane as far as matters if it is no longer than this many metres. A
/// longer one is divided, though into no more than so many parts along a side.
const LONGEST_CELL: f64 = 5_000.0;
const MAX_PARTS_PER_SIDE: f64 = 32.0;

/// The clients of a file.
pub(crate) struct ClientFile {
    pub clients: Clients,
    /// How many people they stand for, if the file says so.
    pub people: Option<f64>,
    pub report: Report,
}

/// Reads client points, in `frame`, or in a frame centred on them. Equal points add up. Each counts
/// by [`ReadOptions::weight_column`], or by a column named `weight`.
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
    let mut file = read(path.as_ref(), options, Target::Points, None)?;
    let frame = file.choose_frame(frame, Role::CLIENTS.crs)?;
    let (points, _) = points(&mut file, frame, None)?;
    Ok((points, file.report))
}

/// Reads a raster of people per cell, or polygons with a column of people, in `frame`, or in a
/// frame centred on them. With a `region`, only the people inside it count, and a raster is read
/// only around it.
///
/// # Errors
///
/// Fails if the file cannot be read or holds neither, if a number of people is negative, if nobody
/// is left, or if the file, `frame` and `region` are not all planar or all georeferenced.
pub fn read_population(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    frame: Option<&Frame>,
    region: Option<&Region>,
) -> Result<(Population, Report)> {
    let file = read_any_clients(path.as_ref(), options, frame, region)?;
    match file.clients {
        Clients::Population(population) => Ok((population, file.report)),
        _ => Err(crate::Error::input(
            file.report.file,
            "it has points, which read_clients reads",
        )),
    }
}

/// Reads whichever of the two the file holds.
pub(crate) fn read_any_clients(
    path: &Path,
    options: &ReadOptions,
    frame: Option<&Frame>,
    region: Option<&Region>,
) -> Result<ClientFile> {
    if let Some((frame, region)) = frame.zip(region) {
        frame.check_same(region.frame())?;
    }
    let mut file = read(path, options, Target::Clients, region)?;
    if !file.districts.is_empty() && !are_districts_meant(&file)? {
        // The polygons stand beside the points that are meant, or lack their numbers of people.
        let as_points = can_reopen(path).then(|| read(path, options, Target::Points, region).ok());
        file = as_points.flatten().ok_or_else(|| lacks_weights(&file))?;
    }
    let frame = file.choose_frame(frame.or(region.map(Region::frame)), Role::CLIENTS.crs)?;
    let mut census = Census::new(frame, region);
    if let Some(raster) = file.raster.take() {
        count_cells(&file, &raster, frame, &mut census)?;
    } else if !file.districts.is_empty() {
        count_districts(&mut file, frame, &mut census)?;
    } else {
        let (points, people) = points(&mut file, frame, region)?;
        return Ok(ClientFile {
            clients: points.into(),
            people,
            report: file.report,
        });
    }
    let population = census.finish().map_err(|error| file.error(error))?;
    Ok(ClientFile {
        people: Some(population.people()),
        clients: population.into(),
        report: file.report,
    })
}

fn read(
    path: &Path,
    options: &ReadOptions,
    target: Target,
    region: Option<&Region>,
) -> Result<Contents> {
    let area = region.map(|region| Area {
        frame: *region.frame(),
        rect: region.bounds(),
    });
    let request = Request {
        also_keep: is_weight_name,
        area,
        ..Request::new(target, Role::CLIENTS)
    };
    let weight = options.weight_column.as_deref().unwrap_or(WEIGHT);
    read_file(
        path,
        &options
            .clone()
            .with_keep(Keep::Columns(vec![weight.into()])),
        request,
    )
}

/// The column that the user names, or else the usual one if there is such.
fn weight_column(file: &Contents) -> Result<Option<usize>> {
    match &file.options.weight_column {
        Some(name) => file.column(name).map(Some),
        None => Ok(file.column(WEIGHT).ok()),
    }
}

fn are_districts_meant(file: &Contents) -> Result<bool> {
    Ok(weight_column(file)?.is_some() && file.districts.len() >= file.positions.len())
}

fn lacks_weights(file: &Contents) -> crate::Error {
    let likely: Vec<&String> = file
        .columns
        .iter()
        .filter(|name| is_weight_name(name))
        .collect();
    let columns = if likely.is_empty() {
        listed(&file.columns)
    } else {
        listed(likely)
    };
    file.error(format!(
        "its polygons need a number of people each: name the column with `weight` (it has {columns}), \
         or give the file as `region` for even clients"
    ))
}

/// A warning if columns of numbers are named like weights.
fn unused_weights(file: &Contents) -> Option<String> {
    let is_weight = |(column, name): &(usize, &String)| {
        let texts = file.rows.iter().map(|row| row.text(*column));
        is_weight_name(name) && could_be_weights(texts)
    };
    let columns = file.columns.iter().enumerate().filter(is_weight);
    let names: Vec<&String> = columns.map(|(_, name)| name).collect();
    let (first, verb) = (
        quoted(names.first()?),
        if names.len() == 1 { "is" } else { "are" },
    );
    Some(format!(
        "{} {verb} not used, so all clients count alike; to weight them, give `weight` {first}",
        listed(names)
    ))
}

/// The points inside the region, and their people if that is what the weights count.
fn points(
    file: &mut Contents,
    frame: Frame,
    region: Option<&Region>,
) -> Result<(ClientPoints, Option<f64>)> {
    let column = weight_column(file)?;
    let weights = if let Some(column) = column {
        file.report.positions += &format!(", weight in {}", quoted(&file.columns[column]));
        file.numbers(column, 0.0)?
    } else {
        file.report.positions += ", equal weights, as no column is named 'weight'";
        file.report.warnings.extend(unused_weights(file));
        vec![1.0; file.positions.len()]
    };
    let points = file
        .positions
        .iter()
        .map(|&position| to_plane(&frame, position));
    let is_inside = |(point, _): &(Point, f64)| region.is_none_or(|region| region.contains(*point));
    let inside: Vec<(Point, f64)> = points.zip(weights).filter(is_inside).collect();
    if inside.is_empty() {
        return Err(file.error(
            "none of its points lie inside the `region` or `window`; are both in the same place?",
        ));
    }
    let counts_people = column.is_some_and(|column| is_people_name(&file.columns[column]));
    let people = counts_people.then(|| inside.iter().map(|(_, weight)| weight).sum());
    Ok((
        ClientPoints::new(frame, inside).map_err(|error| file.error(error))?,
        people,
    ))
}

fn count_districts(file: &mut Contents, frame: Frame, census: &mut Census) -> Result<()> {
    // With a district missing, the people would be other people.
    if let Some(cause) = &file.broken {
        return Err(file.error(cause));
    }
    let column = weight_column(file)?.ok_or_else(|| lacks_weights(file))?;
    let (name, all, points) = (
        quoted(&file.columns[column]),
        file.districts.len(),
        file.rows.len(),
    );
    let districts = std::mem::take(&mut file.districts).into_iter();
    let polygons: Vec<_>;
    (polygons, file.rows) = districts
        .filter(|it| !it.row.text(column).is_empty())
        .map(|it| (it.polygons, it.row))
        .unzip();
    let blank = all - polygons.len();
    let warnings = [
        (blank > 0).then(|| {
            format!("{name} is blank for {blank} of {all} polygons, where nobody is taken to live")
        }),
        (points > 0)
            .then(|| format!("its polygons are the clients, and its {points} points are left out")),
    ];
    file.report.warnings.extend(warnings.into_iter().flatten());
    file.report.positions = format!("{all} polygons, people in {name}");
    file.report.mark_corrected();
    for ((polygons, people), row) in polygons
        .into_iter()
        .zip(file.numbers(column, 0.0)?)
        .zip(&file.rows)
    {
        let added = polygons_in(&frame, &polygons).and_then(|it| census.add_district(it, people));
        added.map_err(|error| file.error_in(row, error))?;
    }
    Ok(())
}

/// A part of a cell as a piece of the plane; `None` if it lies off the globe.
fn part_of(
    cell: Cell,
    part: u32,
    parts: u32,
    place: impl Fn([f64; 2]) -> Option<Point>,
) -> Option<Quad> {
    let at = |index: u32, step: u32| f64::from(index) + f64::from(step) / f64::from(parts);
    let corner = |right, down| {
        place([
            at(cell.column, part % parts + right),
            at(cell.row, part / parts + down),
        ])
    };
    Some(Quad::new([
        corner(0, 0)?,
        corner(1, 0)?,
        corner(1, 1)?,
        corner(0, 1)?,
    ]))
}

fn count_cells(file: &Contents, raster: &Cells, frame: Frame, census: &mut Census) -> Result<()> {
    let place = |cells| Some(to_plane(&frame, raster.place(cells, &file.transform)?));
    let off_the_globe =
        || file.error("some of its people lie off the globe; is `clients_crs` right?");
    for &cell in &raster.cells {
        let whole = part_of(cell, 0, 1, place).ok_or_else(off_the_globe)?;
        let parts = match frame.is_georeferenced() {
            true => (whole.bounds().diagonal() / LONGEST_CELL)
                .ceil()
                .clamp(1.0, MAX_PARTS_PER_SIDE) as u32,
            false => 1,
        };
        for part in 0..parts * parts {
            let quad = if parts == 1 {
                Some(whole)
            } else {
                part_of(cell, part, parts, place)
            };
            let added = census.add_cell(
                quad.ok_or_else(off_the_globe)?,
                cell.people / f64::from(parts * parts),
            );
            added.map_err(|error| file.error(error))?;
        }
    }
    Ok(())
}
