//! The settings that say where the sites and the clients come from.

use std::path::PathBuf;

use crate::error::require;
use crate::input::{Bounds, Crs, Decimal, Filter, Keep, Merge, ReadOptions};
use crate::process::Process;
use crate::settings::{Check, Defaulted, Group, Optional, Repeated, Settings, settings};
use crate::{Density, Result};

settings! {
    /// How a file of sites is read. `strict`, `encoding` and `decimal` hold for every file.
    pub struct ReadSettings {
        /// The coordinate system: EPSG:N or planar [default: from the file]
        crs: Optional<Crs> = Optional::new("CRS").under("Reading the sites"),
        /// The position columns, by name or number: longitude (or x) first; or one column that
        /// holds both
        columns: Optional<String> = Optional::new("X,Y"),
        /// Keep the rows with one of these values, as in radio=LTE,NR; may be repeated
        filter: Repeated<Filter> = Repeated::new("COLUMN=VALUE").called("where"),
        /// Keep the sites in this box
        bbox: Optional<Bounds> = Optional::new("W,S,E,N"),
        /// Join sites within this distance; 0 joins equal positions, and off keeps every row
        merge: Defaulted<Merge> = Defaulted::new("METRES|off", Merge::Equal),
        /// Refuse a file in which a row has no usable position
        strict: Defaulted<bool> = Defaulted::switch(),
        /// The sheet of a workbook, or the member of a zip archive
        layer: Optional<String> = Optional::new("NAME"),
        /// The text encoding, such as windows-1250 [default: from the file]
        encoding: Optional<String> = Optional::new("NAME"),
        /// The decimal mark, where 1,234 could mean two things
        decimal: Optional<Decimal> = Optional::new("point|comma"),
    }
}

impl ReadSettings {
    pub(crate) fn for_sites(&self, keep: Keep, checksum: bool) -> ReadOptions {
        let columns = self
            .columns
            .get()
            .into_iter()
            .flat_map(|columns| columns.split(','));
        ReadOptions {
            columns: columns.map(|name| name.trim().into()).collect(),
            filters: self.filter.get().to_vec(),
            bbox: self.bbox.value(),
            merge: self.merge.value(),
            layer: self.layer.value(),
            keep,
            ..self.for_other_file(self.crs.value(), checksum)
        }
    }

    /// For a file of clients, a region or a trace.
    pub(crate) fn for_other_file(&self, crs: Option<Crs>, checksum: bool) -> ReadOptions {
        ReadOptions {
            crs,
            checksum,
            strict: self.strict.value(),
            encoding: self.encoding.value(),
            decimal: self.decimal.value(),
            ..ReadOptions::default()
        }
    }

    pub(crate) fn check(
        &self,
        reads_sites: bool,
        reads_any: bool,
        check: &mut Check,
    ) -> Result<()> {
        check.unused_if(
            !reads_sites,
            &[
                &self.crs,
                &self.columns,
                &self.filter,
                &self.bbox,
                &self.merge,
                &self.layer,
            ],
            "without `sites`",
        )?;
        check.unused_if(
            !reads_any,
            &[&self.strict, &self.encoding, &self.decimal],
            "when no file is read",
        )
    }
}

settings! {
    /// Where the sites and the clients come from. The default is the Poisson layout of Altman,
    /// Avrachenkov and Goseling (2014).
    pub struct ScenarioSettings {
        /// A file of sites: CSV, xlsx, GeoJSON, KML or OpenStreetMap, packed or not; - for
        /// standard input
        sites: Optional<PathBuf> = Optional::new("FILE").under("Layout"),
        /// poisson, binomial, thomas:size=10,spread=200, matern-cluster:size=10,radius=400,
        /// hard-core:distance=100, hex:jitter=0, square:jitter=0 or roads:spacing=500
        process: Defaulted<Process> = Defaulted::new("SPEC", Process::Poisson),
        /// Sites per km2; with `sites`, the density of the Poisson columns [default: 18.324, or as
        /// measured]
        density: Optional<Density> = Optional::new("D"),
        /// How the files are read
        reading: Group<ReadSettings> = Group::default(),
        /// Clients uniform in this rectangle: west,south,east,north in degrees, or metres for
        /// planar sites
        window: Optional<Bounds> = Optional::new("X0,Y0,X1,Y1").under("Clients"),
        /// Clients uniform in the polygons of this file [default: the sites' convex hull, shrunk]
        region: Optional<PathBuf> = Optional::new("FILE"),
        /// The coordinate system of `region`
        region_crs: Optional<Crs> = Optional::new("CRS"),
        /// Clients at the points of this file; a weight column counts
        clients: Optional<PathBuf> = Optional::new("FILE"),
        /// The coordinate system of `clients`
        clients_crs: Optional<Crs> = Optional::new("CRS"),
    }
}

impl ScenarioSettings {
    /// The density of the process.
    pub(crate) fn process_density(&self) -> Density {
        self.density.value().unwrap_or(Density::SOURCE_PAPER)
    }

    /// Whether a density of 0 leaves no sites at all.
    pub(crate) fn is_empty(&self) -> bool {
        !self.sites.is_given() && self.process_density() == Density::ZERO
    }

    pub(crate) fn check(&self, check: &mut Check) -> Result<()> {
        require!(
            self.density.value() != Some(Density::ZERO),
            "`density` must be above 0, but for eval with `device_density` and no `sites`"
        );
        self.check_even_if_empty(check)
    }

    pub(crate) fn check_even_if_empty(&self, check: &mut Check) -> Result<()> {
        let has_sites = self.sites.is_given();
        check.exclusive(&self.window, &self.region)?;
        check.exclusive(&self.clients, &self.window)?;
        check.exclusive(&self.clients, &self.region)?;
        check.unused_if(has_sites, &[&self.process], "with `sites`")?;
        let reads_any = has_sites || self.region.is_given() || self.clients.is_given();
        self.reading.check(has_sites, reads_any, check)?;
        check.unused_if(
            !self.region.is_given(),
            &[&self.region_crs],
            "without `region`",
        )?;
        check.unused_if(
            !self.clients.is_given(),
            &[&self.clients_crs],
            "without `clients`",
        )?;
        let layout: [&dyn Settings; 4] = [&self.process, &self.window, &self.region, &self.clients];
        check.unused_if(self.is_empty(), &layout, "with `density` 0")?;
        if !has_sites && !self.is_empty() {
            check.assume(&self.density, self.process_density().as_per_km2());
            self.process.value().check(self.process_density())?;
        }
        Ok(())
    }
}
