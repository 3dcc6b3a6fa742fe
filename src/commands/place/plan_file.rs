//! The file that `place` writes: the sites with a column `part`.

use std::io::{self, Write};
use std::path::Path;

use crate::Result;
use crate::coding::Placement;
use crate::commands::answer::Details;
use crate::geometry::Sites;
use crate::input::SiteFile;
use crate::number::full;
use crate::report::{Content, NamedFile, PointFormat, position, position_columns};
use crate::scenario::Scenario;

/// A position in the file's own columns is the site's if it is off by no more than this many
/// degrees or metres, as merging may have moved it.
const SAME_DEGREES: f64 = 0.01;
const SAME_METRES: f64 = 100.0;

pub(super) struct PlanFiles {
    pub scenario: Scenario,
    /// One for each budget.
    pub placements: Vec<Placement>,
}

/// The file's columns and then the added ones. One that has the name of an added one stays, under
/// another name.
fn all_columns(own: &[String], added: &[&str]) -> Vec<String> {
    let mut columns = own.to_vec();
    for at in 0..columns.len() {
        if added
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&columns[at]))
        {
            let mut name = format!("{}_previous", columns[at]);
            while columns.contains(&name) {
                name += "_previous";
            }
            columns[at] = name;
        }
    }
    columns.extend(added.iter().map(|name| name.to_string()));
    columns
}

/// Whether the file's first row has its position as two plain numbers, which any GIS can show.
fn has_plain_positions(file: &SiteFile) -> bool {
    let (sites, frame) = (file.sites(), file.sites().frame());
    let tolerance = if frame.is_georeferenced() {
        SAME_DEGREES
    } else {
        SAME_METRES
    };
    let has_both = |(site, fields): (usize, Vec<&str>)| {
        let numbers = || fields.iter().filter_map(|field| field.parse::<f64>().ok());
        position(frame, sites.points()[site])
            .iter()
            .all(|at| numbers().any(|it| (it - at).abs() <= tolerance))
    };
    file.has_position_columns() && file.rows().next().is_some_and(has_both)
}

/// Writes the rows of `file` with their own columns, or else one row for each site.
fn write(
    placement: &Placement,
    sites: &Sites,
    file: Option<&SiteFile>,
    format: PointFormat,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (frame, is_table) = (
        sites.frame(),
        file.is_some_and(SiteFile::has_position_columns),
    );
    let positions = if file.is_some_and(has_plain_positions) {
        0
    } else {
        2
    };
    // In a table, the part follows the table's own columns.
    let part_at = if is_table { 0 } else { positions };
    let mut added = position_columns(frame)[..positions].to_vec();
    added.insert(part_at, "part");
    let columns = all_columns(file.map_or(&[], SiteFile::columns), &added);
    let row = |(site, fields): (usize, Vec<&str>)| {
        let at = position(frame, sites.points()[site]);
        let part = placement
            .held_by(site)
            .first()
            .map(|&label| placement.names()[label as usize].clone());
        let mut added: Vec<String> = at[..positions]
            .iter()
            .map(|&coordinate| full(coordinate))
            .collect();
        added.insert(part_at, part.unwrap_or_default());
        (
            at,
            fields.into_iter().map(String::from).chain(added).collect(),
        )
    };
    match file {
        Some(file) => format.write(out, &columns, file.rows().map(row)),
        None => format.write(
            out,
            &columns,
            (0..sites.len()).map(|site| row((site, vec![]))),
        ),
    }
}

impl PlanFiles {
    fn content<'a>(
        &'a self,
        placement: &'a Placement,
        sites: &'a Sites,
        format: PointFormat,
    ) -> Content<'a> {
        // A scenario that was loaded without its columns has no rows.
        let file = self.scenario.file().filter(|file| file.keeps_all_columns());
        Box::new(move |out| write(placement, sites, file, format, out))
    }
}

impl Details for PlanFiles {
    fn files(&self) -> Vec<NamedFile<'_>> {
        let Some(sites) = self.scenario.sites() else {
            return vec![];
        };
        let file = |placement| NamedFile {
            content: self.content(placement, sites, PointFormat::Csv),
            name: format!("plan-{}.csv", placement.caches().len()),
        };
        self.placements.iter().map(file).collect()
    }

    fn only_file(&self, path: &Path) -> Result<Content<'_>> {
        let (sites, _) = self.scenario.sites_and_clients()?;
        let last = &self.placements[self.placements.len() - 1];
        Ok(self.content(last, sites, PointFormat::of(path, sites.frame())?))
    }
}
