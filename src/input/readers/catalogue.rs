//! The tables about a catalogue: its popularity, its requests, and what the sites hold.

use std::path::Path;

use crate::geometry::{Frame, LonLat, Point, Sites};
use crate::input::containers::source::can_reopen;
use crate::input::fields::names::find_column;
use crate::input::fields::numbers::{bare_number, canonical_name, decimal_mark, number};
use crate::input::options::{Decimal, Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::contents::{Contents, KeptRow};
use crate::input::positions::named_rows::NamedRows;
use crate::input::positions::request::Request;
use crate::input::problem::{listed, quoted};
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;
use crate::{Error, Result};

/// The names that a column may have. Earlier ones go first.
const FILE: &[&str] = &[
    "file",
    "file_id",
    "filename",
    "object",
    "object_id",
    "obj_id",
    "content",
    "content_id",
    "item",
    "url",
    "key",
    "name",
    "id",
];
const COUNT: &[&str] = &[
    "count",
    "counts",
    "requests",
    "popularity",
    "views",
    "hits",
    "weight",
    "frequency",
    "probability",
    "share",
];
const DEGREES: [&[&str]; 2] = [&["lon", "longitude", "lng", "long"], &["lat", "latitude"]];
const METRES: [&[&str]; 2] = [&["x"], &["y"]];
/// A row of contents belongs to a site that is no further than this many metres.
const SAME_SITE: f64 = 1.0;

fn request_for(columns: &'static [&'static str]) -> Request {
    Request::new(Target::Table(columns), Role::NETWORK)
}

/// A table with the column that is requested, which may stand under a title, or else any table.
fn table_with(path: &Path, options: &ReadOptions, request: Request) -> Result<Contents> {
    let any = Request {
        target: Target::Table(&[]),
        ..request
    };
    let usual = can_reopen(path).then(|| read_file(path, options, request).ok());
    usual
        .flatten()
        .map_or_else(|| read_file(path, options, any), Ok)
}

fn named(columns: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| find_column(columns, name))
}

/// The column of one of the names, or the only one.
fn main_column(columns: &[String], names: &[&str]) -> Option<usize> {
    named(columns, names).or((columns.len() == 1).then_some(0))
}

fn lacks_column(file: &Contents, names: &[&str]) -> Error {
    file.error(format!(
        "it needs a column {}, and has {}",
        quoted(names[0]),
        listed(&file.columns)
    ))
}

/// The first line of a list that has no header: it is a number, or it comes again.
fn header_as_data(
    file: &Contents,
    names: &[&str],
    comes_again: impl Fn(&str) -> bool,
) -> Option<String> {
    let first = file
        .columns
        .first()
        .filter(|_| named(&file.columns, names).is_none())?;
    (bare_number(first.as_bytes()).is_some() || comes_again(first)).then(|| first.clone())
}

/// Each row's position, unless that is blank. `None` if the table has no columns for it.
fn positions(file: &Contents, frame: &Frame) -> Result<Option<Vec<Option<Point>>>> {
    let pair = |[x, y]: [&[&str]; 2]| Some([named(&file.columns, x)?, named(&file.columns, y)?]);
    let (own, other) = if frame.is_georeferenced() {
        (DEGREES, METRES)
    } else {
        (METRES, DEGREES)
    };
    let Some(columns) = pair(own) else {
        let [x, y] = own.map(|names| quoted(names[0]));
        let unlike = || {
            file.error(format!(
                "its positions must be like those of the sites, in columns {x} and {y}"
            ))
        };
        return pair(other).map_or(Ok(None), |_| Err(unlike()));
    };
    let shown = || {
        file.rows.iter().find_map(|row| {
            columns
                .iter()
                .find_map(|&column| decimal_mark(row.text(column)))
        })
    };
    let decimal = file
        .options
        .decimal
        .or_else(shown)
        .unwrap_or(Decimal::Point);
    let position = |row: &KeptRow| {
        let texts = columns.map(|column| row.text(column).trim());
        let point = match texts.map(|text| number(text, decimal)) {
            _ if texts == ["", ""] => return Ok(None),
            [Some(lon), Some(lat)] if frame.is_georeferenced() => {
                LonLat::new(lon, lat).and_then(|at| frame.project(at))
            }
            [Some(x), Some(y)] => Point::new(x, y).checked(),
            _ => {
                return Err(file.error_in(
                    row,
                    format!("{} is not a position", quoted(&texts.join(","))),
                ));
            }
        };
        point.map(Some).map_err(|error| file.error_in(row, error))
    };
    file.rows
        .iter()
        .map(position)
        .collect::<Result<_>>()
        .map(Some)
}

/// Values for the files, which are numbered as they first appear.
pub(crate) struct FileTable<T> {
    pub values: Vec<T>,
    /// None if the table has no names.
    pub names: Vec<String>,
    pub report: Report,
}

/// Each file's count. Rows with one name add up.
pub(crate) fn read_popularity(path: &Path, options: &ReadOptions) -> Result<FileTable<f64>> {
    let request = Request {
        names_in: |columns| named(columns, FILE).filter(|_| columns.len() > 1),
        ..request_for(&COUNT[..1])
    };
    let mut file = table_with(path, &options.clone().with_keep(Keep::All), request)?;
    let column = main_column(&file.columns, COUNT).ok_or_else(|| lacks_column(&file, COUNT))?;
    let comes_again = |first: &str| file.rows.iter().any(|row| row.text(0).trim() == first);
    if let Some(first) = header_as_data(&file, COUNT, comes_again) {
        file.rows.insert(
            0,
            KeptRow {
                number: 1,
                fields: vec![first].into(),
            },
        );
    }
    let (mut values, mut names) = (file.numbers(column, 0.0)?, vec![]);
    if let Some(rows) = file.named_rows {
        let counts = std::mem::replace(&mut values, vec![0.0; rows.names.len()]);
        for (number, count) in rows.numbers.into_iter().zip(counts) {
            values[number as usize] += count;
        }
        names = rows.names;
    }
    Ok(FileTable {
        values,
        names,
        report: file.report,
    })
}

fn holds_position(column: &str) -> bool {
    let column = [column.to_string()];
    DEGREES
        .iter()
        .chain(&METRES)
        .any(|names| named(&column, names).is_some())
}

/// Each request's file; and each one's position, unless that is blank or the table has none.
pub(crate) fn read_requests(
    path: &Path,
    options: &ReadOptions,
    frame: &Frame,
) -> Result<(FileTable<u32>, Vec<Option<Point>>)> {
    let request = Request {
        also_keep: holds_position,
        names_in: |columns| main_column(columns, FILE),
        ..request_for(&FILE[..1])
    };
    let mut file = table_with(
        path,
        &options.clone().with_keep(Keep::Columns(vec![])),
        request,
    )?;
    let mut rows = file
        .named_rows
        .take()
        .ok_or_else(|| lacks_column(&file, FILE))?;
    if let Some(first) = header_as_data(&file, FILE, |first| rows.get(first).is_some()) {
        rows = rows.with_first(&first).map_err(|cause| file.error(cause))?;
    }
    let NamedRows {
        column,
        numbers,
        names,
        ..
    } = rows;
    file.report
        .describe(&format!("files in {}", quoted(&file.columns[column])));
    let positions = positions(&file, frame)?.unwrap_or_default();
    Ok((
        FileTable {
            values: numbers,
            names,
            report: file.report,
        },
        positions,
    ))
}

fn whole_numbers(file: &Contents, column: usize, least: f64) -> Result<Vec<u32>> {
    let whole = |(row, value): (&KeptRow, f64)| match value as u32 {
        whole if f64::from(whole) == value => Ok(whole),
        _ => Err(file.error_in(
            row,
            format!(
                "{value} in {} is not a whole number below 4e9",
                quoted(&file.columns[column])
            ),
        )),
    };
    file.rows
        .iter()
        .zip(file.numbers(column, least)?)
        .map(whole)
        .collect()
}

/// Each row's site, its file's rank from 0, and its pieces. A column `site` tells apart those at one place.
pub(crate) fn read_contents(
    path: &Path,
    options: &ReadOptions,
    sites: &Sites,
) -> Result<FileTable<(usize, usize, u32)>> {
    let file = read_file(
        path,
        &options.clone().with_keep(Keep::All),
        request_for(&["file", "pieces"]),
    )?;
    let lacking = || {
        file.error("it needs each site's position, in columns 'lon' and 'lat', or 'x' and 'y' if the sites are planar")
    };
    let positions = positions(&file, sites.frame())?.ok_or_else(lacking)?;
    let (ranks, pieces) = (
        whole_numbers(&file, file.column("file")?, 1.0)?,
        whole_numbers(&file, file.column("pieces")?, 0.0)?,
    );
    let (site_column, mut values) = (named(&file.columns, &["site"]), vec![]);
    for (index, (row, position)) in file.rows.iter().zip(positions).enumerate() {
        let at = position.ok_or_else(|| file.error_in(row, "the site's position is blank"))?;
        let near = sites
            .nearest_iter_squared(at)
            .take_while(|&(_, squared)| squared <= SAME_SITE * SAME_SITE);
        let near: Vec<usize> = near.map(|(site, _)| site).collect();
        let said = site_column.and_then(|column| {
            canonical_name(row.text(column))
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
        });
        let unknown = || {
            file.error_in(row, format!("it names an unknown site: none of `sites` is within {SAME_SITE} m of its position"))
        };
        let site = said
            .filter(|site| near.contains(site))
            .or(near.first().copied())
            .ok_or_else(unknown)?;
        values.push((site, ranks[index] as usize - 1, pieces[index]));
    }
    Ok(FileTable {
        values,
        names: vec![],
        report: file.report,
    })
}
