//! A tower file as sites, with the rows that each site came from.

use std::path::Path;

use rayon::prelude::*;

use crate::coding::Placement;
use crate::geometry::{Frame, Point, Region, Sites, merge_within};
use crate::input::bounds::Bounds;
use crate::input::fields::names::{find_column, find_column_or_number};
use crate::input::fields::numbers::canonical_name;
use crate::input::options::{Keep, Merge, ReadOptions};
use crate::input::pipeline::read_file;
use crate::input::positions::area::Area;
use crate::input::positions::contents::{Contents, KeptRow, to_plane};
use crate::input::positions::request::Request;
use crate::input::problem::{listed, quoted};
use crate::input::records::shape::Position;
use crate::input::records::sink::Target;
use crate::input::report::Report;
use crate::input::role::Role;
use crate::input::strays::before_gap;
use crate::{Error, Metres, Result};

/// Sites within this many metres of each other are probably on one mast.
const SAME_MAST: f64 = 10.0;
/// A larger share of such sites earns a warning. Some masts do stand side by side.
const MAX_SHARE_ON_ONE_MAST: f64 = 0.1;
/// The sites that are probed for that share, which gives it to about half a percent.
const MAST_PROBES: usize = 4000;
/// What spreadsheets, R, Python and databases write for no value.
const BLANKS: [&str; 7] = ["", "NA", "#N/A", "NaN", "nan", "NULL", "null"];

/// A row of the file, and the site that it became.
#[derive(Debug, Clone)]
struct SiteRow {
    site: u32,
    row: KeptRow,
}

/// The sites of a file, in an order that does not depend on that of its rows.
#[derive(Debug, Clone)]
pub struct SiteFile {
    sites: Sites,
    report: Report,
    columns: Vec<String>,
    rows: Vec<SiteRow>,
    has_features: bool,
    keep: Keep,
}

/// Reads a file of sites into a frame that is centred on them.
///
/// # Errors
///
/// Fails if the file cannot be opened, is damaged, is over a size limit or is in no known format;
/// if its position columns or its coordinate system are missing or ambiguous; if an option does not
/// suit it; or if no position is left. With [`ReadOptions::strict`], any row without a usable
/// position fails too.
pub fn read_sites(path: impl AsRef<Path>, options: &ReadOptions) -> Result<SiteFile> {
    let file = read_file(
        path.as_ref(),
        options,
        Request::new(Target::Points, Role::SITES),
    )?;
    SiteFile::new(file.own_frame(), file)
}

/// Reads sites into a region's frame. With a `margin`, those farther than that from the region's
/// bounds are dropped while the file streams, so a world file needs little memory.
///
/// # Errors
///
/// Fails where [`read_sites`] does, and if only one of the file and the region is georeferenced.
pub fn read_sites_around(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    region: &Region,
    margin: Option<Metres>,
) -> Result<SiteFile> {
    let (frame, bounds) = (*region.frame(), region.bounds());
    let area = margin.map(|margin| Area {
        frame,
        rect: bounds.grown(margin.get() * frame.largest_scale(bounds)),
    });
    let file = read_file(
        path.as_ref(),
        options,
        Request {
            area,
            ..Request::new(Target::Points, Role::SITES)
        },
    )?;
    match (frame.is_georeferenced(), file.is_planar()) {
        (true, true) => Err(file.error(
            "it is in plain x,y, but the region is in longitude and latitude; give `crs` EPSG:N, \
             or `region_crs` planar",
        )),
        (false, false) => Err(file.error(
            "it is georeferenced, but the region is in plain x,y; give `region_crs` EPSG:N",
        )),
        _ => SiteFile::new(frame, file),
    }
}

impl SiteFile {
    fn new(frame: Frame, file: Contents) -> Result<Self> {
        let (mut report, merge) = (file.report, file.options.merge);
        let mut site_of = vec![0; file.rows.len()];
        let mut points = sorted_points(file.positions, merge != Merge::Off, &mut site_of);
        points
            .par_iter_mut()
            .for_each(|point| *point = to_plane(&frame, [point.x, point.y]));
        let mut sites =
            Sites::new(frame, points).map_err(|error| Error::input(&report.file, error))?;
        if let Merge::Within(radius) = merge {
            let (centroids, group_of) = merge_within(&sites, radius.get());
            site_of
                .iter_mut()
                .for_each(|site| *site = group_of[*site as usize]);
            drop(sites);
            sites = Sites::new(frame, centroids)?;
        } else if merge == Merge::Equal {
            report.warnings.extend(shared_mast_warning(&sites));
        }
        let rows = site_of.into_iter().zip(file.rows);
        Ok(Self {
            sites,
            report,
            columns: file.columns,
            rows: rows.map(|(site, row)| SiteRow { site, row }).collect(),
            has_features: file.has_features,
            keep: file.options.keep,
        })
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// What was read, and how.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The names of the file's columns. A file of features has none unless columns are kept.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Whether the positions are in the columns, as in a table, or beside them, as in GeoJSON.
    pub fn has_position_columns(&self) -> bool {
        !self.has_features
    }

    /// The rows that became sites, in the file's order: each one's site, and its text in every
    /// column. Columns that [`ReadOptions::keep`] does not name are blank, and with
    /// [`Keep::Nothing`] there are no rows.
    pub fn rows(&self) -> impl Iterator<Item = (usize, Vec<&str>)> {
        self.rows.iter().map(|SiteRow { site, row }| {
            (
                *site as usize,
                (0..self.columns.len())
                    .map(|column| row.text(column))
                    .collect(),
            )
        })
    }

    /// The placement that a kept column gives: names or numbers, several between `;` or `|`, or
    /// blank for none. Rows that became one site pool their labels. `1` and `1.0` are one label.
    ///
    /// # Errors
    ///
    /// Fails if the file has no such column, if [`ReadOptions::keep`] did not name it, or if it is
    /// blank in every row.
    pub fn placement(&self, column: &str) -> Result<Placement> {
        let placement = self.labels(column, "placement")?;
        match placement.names() {
            [] => Err(Error::input(
                &self.report.file,
                format!(
                    "`placement` {}: the column is blank in every row",
                    quoted(column)
                ),
            )),
            _ => Ok(placement),
        }
    }

    /// As [`placement`](Self::placement), for a column that `parameter` names. It may be blank.
    pub(crate) fn labels(&self, column: &str, parameter: &str) -> Result<Placement> {
        let fail = |what: String| {
            Error::input(
                &self.report.file,
                format!("`{parameter}` {}: {what}", quoted(column)),
            )
        };
        let index = find_column_or_number(&self.columns, column);
        let is_kept = match &self.keep {
            Keep::Nothing => false,
            Keep::Columns(names) => find_column(names, column).is_some(),
            Keep::All => true,
        };
        if !is_kept && (index.is_some() || self.columns.is_empty()) {
            return Err(fail(
                "the column was not kept when the file was read; name it in ReadOptions::keep"
                    .into(),
            ));
        }
        let index =
            index.ok_or_else(|| fail(format!("no such column among {}", listed(&self.columns))))?;
        let mut held = vec![vec![]; self.sites.len()];
        for SiteRow { site, row } in &self.rows {
            for name in row.text(index).split([';', '|']).map(str::trim) {
                if !BLANKS.contains(&name) {
                    held[*site as usize].push(canonical_name(name));
                }
            }
        }
        Ok(Placement::from_names(&held))
    }

    /// For each site, its text in every column. Rows that became one site join their distinct texts.
    #[cfg(feature = "figures")]
    pub(crate) fn texts_by_site(&self) -> Vec<Vec<String>> {
        let mut rows_of = vec![vec![]; self.sites.len()];
        self.rows
            .iter()
            .for_each(|SiteRow { site, row }| rows_of[*site as usize].push(row));
        let text = |rows: &[&KeptRow], column: usize| {
            let mut seen = std::collections::HashSet::new();
            let texts = rows.iter().map(|row| row.text(column));
            texts
                .filter(|text| !text.is_empty() && seen.insert(*text))
                .collect::<Vec<_>>()
                .join("; ")
        };
        rows_of
            .iter()
            .map(|rows| {
                (0..self.columns.len())
                    .map(|column| text(rows, column))
                    .collect()
            })
            .collect()
    }

    /// If a wide gap parts most sites from some far ones: how many those are, and a box around the
    /// others.
    pub fn strays(&self) -> Option<(usize, Bounds)> {
        before_gap(&self.sites).map(|core| (core.outside, core.bbox))
    }

    /// Whether every row is there with all its text.
    pub(crate) fn keeps_all_columns(&self) -> bool {
        self.keep == Keep::All
    }
}

/// The positions from west to east, with equal ones as one point if `merge_equal` is set. Notes in
/// `site_of` which point each kept row became.
fn sorted_points(positions: Vec<Position>, merge_equal: bool, site_of: &mut [u32]) -> Vec<Point> {
    let mut sorted: Vec<_> = positions.into_iter().zip(0u32..).collect();
    sorted.par_sort_unstable_by(|(a, i), (b, j)| {
        a[0].total_cmp(&b[0])
            .then(a[1].total_cmp(&b[1]))
            .then(i.cmp(j))
    });
    let mut points = Vec::with_capacity(sorted.len());
    for run in sorted.chunk_by(|(a, _), (b, _)| merge_equal && a == b) {
        if !site_of.is_empty() {
            for &(_, row) in run {
                site_of[row as usize] = points.len() as u32;
            }
        }
        let ([x, y], _) = run[0];
        points.push(Point::new(x, y));
    }
    points
}

fn shared_mast_warning(sites: &Sites) -> Option<String> {
    let share = share_on_one_mast(sites);
    (share > MAX_SHARE_ON_ONE_MAST).then(|| {
        format!(
            "{:.0}% of the sites lie within {SAME_MAST} m of another; if they share a mast, give \
             `merge` {SAME_MAST}",
            100.0 * share
        )
    })
}

/// The share of sites with another very near, from a few thousand of them.
fn share_on_one_mast(sites: &Sites) -> f64 {
    let probes = || {
        sites
            .points()
            .par_iter()
            .step_by(sites.len() / MAST_PROBES + 1)
    };
    let is_crowded = |point: &&Point| {
        sites
            .nearest_iter_squared(**point)
            .nth(1)
            .is_some_and(|(_, squared)| squared <= SAME_MAST * SAME_MAST)
    };
    probes().filter(is_crowded).count() as f64 / probes().count() as f64
}
