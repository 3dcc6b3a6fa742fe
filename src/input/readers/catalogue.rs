//! The tables about a catalogue: its popularity, its requests, and what the sites hold.

use std::collections::HashMap;
use std::path::Path;

use crate::Result;
use crate::geometry::{Frame, LonLat, Point, Sites};
use crate::input::containers::source::can_reopen;
use crate::input::fields::names::find_column;
use crate::input::fields::numbers::{bare_number, canonical_name, decimal_mark, number};
use crate::input::options::{Decimal, Keep, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::contents::{Contents, KeptRow};
use crate::input::positions::request::Request;
use crate::input::problem::{listed, quoted};
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;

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

fn table(path: &Path, options: &ReadOptions, columns: &'static [&'static str]) -> Result<Contents> {
    read_file(
        path,
        &options.clone().with_keep(Keep::All),
        Request::new(Target::Table(columns), Role::NETWORK),
    )
}

/// A table with the first of some names for a column, which may stand under a title, or else any table.
fn table_with(
    path: &Path,
    options: &ReadOptions,
    names: &'static [&'static str],
) -> Result<Contents> {
    let usual = can_reopen(path).then(|| table(path, options, &names[..1]).ok());
    usual
        .flatten()
        .map_or_else(|| table(path, options, &[]), Ok)
}

fn named(file: &Contents, names: &[&str]) -> Option<usize> {
    names
        .iter()
        .find_map(|name| find_column(&file.columns, name))
}

/// The column of one of the names, or the only one. Such a list may have no header: then its first line
/// is a number, or comes again, and becomes a row.
fn main_column(file: &mut Contents, names: &[&str]) -> Result<usize> {
    if let Some(column) = named(file, names) {
        return Ok(column);
    }
    let [first] = &file.columns[..] else {
        return Err(file.error(format!(
            "it needs a column {}, and has {}",
            quoted(names[0]),
            listed(&file.columns)
        )));
    };
    if bare_number(first.as_bytes()).is_some()
        || file.rows.iter().any(|row| row.text(0).trim() == first)
    {
        file.rows.insert(
            0,
            KeptRow {
                number: 1,
                fields: vec![first].into(),
            },
        );
    }
    Ok(0)
}

/// Numbers the names in a column as they first appear. Returns each row's number, and the names.
fn numbered(file: &Contents, column: usize) -> Result<(Vec<usize>, Vec<String>)> {
    let (mut by_text, mut by_name, mut names) = (HashMap::new(), HashMap::new(), vec![]);
    let mut numbers = Vec::with_capacity(file.rows.len());
    for row in &file.rows {
        let text = row.text(column);
        if text.trim().is_empty() {
            return Err(file.error_in(row, "the file's name is blank"));
        }
        numbers.push(*by_text.entry(text).or_insert_with(|| {
            *by_name
                .entry(canonical_name(text))
                .or_insert_with_key(|name| {
                    names.push(name.clone());
                    names.len() - 1
                })
        }));
    }
    Ok((numbers, names))
}

/// Each row's position, unless that is blank. `None` if the table has no columns for it.
fn positions(file: &Contents, frame: &Frame) -> Result<Option<Vec<Option<Point>>>> {
    let pair = |[x, y]: [&[&str]; 2]| Some([named(file, x)?, named(file, y)?]);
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
    let mut file = table_with(path, options, COUNT)?;
    let column = main_column(&mut file, COUNT)?;
    let (mut values, mut names) = (file.numbers(column, 0.0)?, vec![]);
    if let Some(column) = named(&file, FILE).filter(|&own| own != column) {
        let numbers;
        (numbers, names) = numbered(&file, column)?;
        let counts = std::mem::replace(&mut values, vec![0.0; names.len()]);
        numbers
            .into_iter()
            .zip(counts)
            .for_each(|(number, count)| values[number] += count);
    }
    Ok(FileTable {
        values,
        names,
        report: file.report,
    })
}

/// Each request's file, and its position if it has one.
pub(crate) fn read_requests(
    path: &Path,
    options: &ReadOptions,
    frame: &Frame,
) -> Result<FileTable<(usize, Option<Point>)>> {
    let mut file = table_with(path, options, FILE)?;
    let column = main_column(&mut file, FILE)?;
    file.report
        .describe(&format!("files in {}", quoted(&file.columns[column])));
    let (numbers, names) = numbered(&file, column)?;
    let positions = positions(&file, frame)?
        .into_iter()
        .flatten()
        .chain(std::iter::repeat(None));
    Ok(FileTable {
        values: numbers.into_iter().zip(positions).collect(),
        names,
        report: file.report,
    })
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
    let file = table(path, options, &["file", "pieces"])?;
    let lacking = || {
        file.error("it needs each site's position, in columns 'lon' and 'lat', or 'x' and 'y' if the sites are planar")
    };
    let positions = positions(&file, sites.frame())?.ok_or_else(lacking)?;
    let (ranks, pieces) = (
        whole_numbers(&file, file.column("file")?, 1.0)?,
        whole_numbers(&file, file.column("pieces")?, 0.0)?,
    );
    let (site_column, mut values) = (named(&file, &["site"]), vec![]);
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
