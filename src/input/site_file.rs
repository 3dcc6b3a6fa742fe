//! A tower file as sites, with the rows that each site came from.

use std::path::Path;

use rayon::prelude::*;

use super::collector::{Area, Collector, Kept, Purpose, Want};
use super::locator::find_column;
use super::places::to_plane;
use super::{Bounds, Keep, Merge, ReadOptions, Report, listed, numbers, quoted, strays};
use crate::coding::Placement;
use crate::geometry::{Frame, Point, Region, Sites, merge_within};
use crate::{Error, Metres, Result};

/// Sites nearer to each other than this are probably on one mast.
const SAME_MAST: f64 = 10.0;

/// The sites of a file, in an order that does not depend on that of its rows.
#[derive(Debug, Clone)]
pub struct SiteFile {
    sites: Sites,
    report: Report,
    columns: Vec<String>,
    rows: Vec<(u32, Kept)>,
    has_features: bool,
    keep: Keep,
}

/// Reads a file of sites into a frame that is centred on them.
pub fn read_sites(path: impl AsRef<Path>, options: &ReadOptions) -> Result<SiteFile> {
    let file = Collector::read(
        path.as_ref(),
        options,
        Purpose {
            want: Want::Points,
            crs_flag: "`crs`",
            area: None,
        },
    )?;
    SiteFile::new(file.own_frame(), file)
}

/// Reads sites into a region's frame. With a `margin`, those farther than that from the region's bounds are dropped
/// while the file streams, so a world file needs little memory.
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
    let file = Collector::read(
        path.as_ref(),
        options,
        Purpose {
            want: Want::Points,
            crs_flag: "`crs`",
            area,
        },
    )?;
    match (frame.is_georeferenced(), file.is_planar()) {
        (true, true) => Err(file.error(
            "it is in plain x,y, but the region is in longitude and latitude; give `crs` EPSG:N, or `region_crs` planar",
        )),
        (false, false) => Err(file.error("it is georeferenced, but the region is in plain x,y; give `region_crs` EPSG:N")),
        _ => SiteFile::new(frame, file),
    }
}

impl SiteFile {
    fn new(frame: Frame, file: Collector) -> Result<Self> {
        let Collector {
            options,
            mut report,
            columns,
            positions,
            rows,
            has_features,
            ..
        } = file;
        let mut sorted: Vec<_> = positions.into_iter().zip(0u32..).collect();
        sorted.par_sort_unstable_by(|(a, i), (b, j)| {
            a[0].total_cmp(&b[0])
                .then(a[1].total_cmp(&b[1]))
                .then(i.cmp(j))
        });
        let (mut points, mut site_of) = (Vec::with_capacity(sorted.len()), vec![0; rows.len()]);
        for run in sorted.chunk_by(|a, b| options.merge != Merge::Off && a.0 == b.0) {
            if options.keep != Keep::Nothing {
                run.iter()
                    .for_each(|&(_, row)| site_of[row as usize] = points.len() as u32);
            }
            points.push(Point::new(run[0].0[0], run[0].0[1]));
        }
        drop(sorted);
        points
            .par_iter_mut()
            .for_each(|point| *point = to_plane(&frame, [point.x, point.y]));
        let mut sites =
            Sites::new(frame, points).map_err(|error| Error::input(&report.file, error))?;
        if let Merge::Within(radius) = options.merge {
            let (centroids, group_of) = merge_within(&sites, radius.get());
            site_of
                .iter_mut()
                .for_each(|site| *site = group_of[*site as usize]);
            drop(sites);
            sites = Sites::new(frame, centroids)?;
        } else if options.merge == Merge::Equal {
            let share = share_on_one_mast(&sites);
            report.warnings.extend((share > 0.1).then(|| {
                format!("{:.0}% of the sites lie within {SAME_MAST} m of another; if they share a mast, give `merge` {SAME_MAST}", 100.0 * share)
            }));
        }
        Ok(Self {
            sites,
            report,
            columns,
            rows: site_of.into_iter().zip(rows).collect(),
            has_features,
            keep: options.keep,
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

    /// The rows that became sites, in the file's order: each one's site, and its text in every column. Columns that
    /// [`ReadOptions::keep`] does not name are blank, and with [`Keep::Nothing`] there are no rows.
    pub fn rows(&self) -> impl Iterator<Item = (usize, Vec<&str>)> {
        self.rows.iter().map(|(site, row)| {
            (
                *site as usize,
                (0..self.columns.len())
                    .map(|column| row.fields.get(column).unwrap_or_default())
                    .collect(),
            )
        })
    }

    /// The placement that a kept column gives: names or numbers, several between `;` or `|`, or blank for none. Rows
    /// that became one site pool their labels. `1` and `1.0` are one label.
    pub fn placement(&self, column: &str) -> Result<Placement> {
        let fail = |what: String| {
            Error::input(
                &self.report.file,
                format!("`placement` {}: {what}", quoted(column)),
            )
        };
        let index = find_column(&self.columns, column);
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
        for (site, row) in &self.rows {
            for name in row
                .fields
                .get(index)
                .unwrap_or_default()
                .split([';', '|'])
                .map(str::trim)
            {
                if !["", "NA", "#N/A", "NaN", "nan", "NULL", "null"].contains(&name) {
                    held[*site as usize].push(numbers::name(name));
                }
            }
        }
        let placement = Placement::from_names(&held);
        if placement.names().is_empty() {
            Err(fail("the column is blank in every row".into()))
        } else {
            Ok(placement)
        }
    }

    /// If a wide gap parts most sites from some far ones: how many those are, and a box around the others.
    pub fn strays(&self) -> Option<(usize, Bounds)> {
        strays::before_gap(&self.sites).map(|core| (core.outside, core.bbox))
    }

    /// Whether every row is there with all its text.
    pub(crate) fn keeps_all_columns(&self) -> bool {
        self.keep == Keep::All
    }
}

/// The share of sites with another very near, from a few thousand of them.
fn share_on_one_mast(sites: &Sites) -> f64 {
    let probes = || sites.points().iter().step_by(sites.len() / 4000 + 1);
    let is_crowded = |point: &&Point| {
        sites
            .nearest_iter_squared(**point)
            .nth(1)
            .is_some_and(|(_, squared)| squared <= SAME_MAST * SAME_MAST)
    };
    probes().filter(is_crowded).count() as f64 / probes().count() as f64
}
