//! The file that `place` writes: the sites with a column `part`.

use std::io::{self, Write};
use std::path::Path;

use crate::Result;
use crate::coding::Placement;
use crate::commands::answer::Details;
use crate::geometry::Sites;
use crate::input::SiteFile;
use crate::number::full;
use crate::report::{Content, PointFormat, position, position_columns};
use crate::scenario::Scenario;

pub(super) struct PlanFile {
    pub scenario: Scenario,
    pub placement: Placement,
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

impl PlanFile {
    fn part(&self, site: usize) -> String {
        let label = self.placement.held_by(site).first();
        label
            .map(|&label| self.placement.names()[label as usize].clone())
            .unwrap_or_default()
    }

    /// Writes the rows of `file` with their own columns, or else one row for each site.
    fn write(
        &self,
        sites: &Sites,
        file: Option<&SiteFile>,
        format: PointFormat,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let frame = sites.frame();
        let positions = if file.is_some_and(SiteFile::has_position_columns) {
            0
        } else {
            2
        };
        let added = [&position_columns(frame)[..positions], &["part"]].concat();
        let columns = all_columns(file.map_or(&[], SiteFile::columns), &added);
        let row = |(site, fields): (usize, Vec<&str>)| {
            let at = position(frame, sites.points()[site]);
            let mut fields: Vec<String> = fields.into_iter().map(String::from).collect();
            fields.extend(at[..positions].iter().map(|&coordinate| full(coordinate)));
            fields.push(self.part(site));
            (at, fields)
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
}

impl Details for PlanFile {
    fn only_file(&self, path: &Path) -> Result<Content<'_>> {
        let (sites, _) = self.scenario.sites_and_clients()?;
        let format = PointFormat::of(path, sites.frame())?;
        // A scenario that was loaded without its columns has no rows.
        let file = self.scenario.file().filter(|file| file.keeps_all_columns());
        Ok(Box::new(move |out| self.write(sites, file, format, out)))
    }
}
