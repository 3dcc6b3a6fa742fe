//! The settings that say where the sites and the clients come from.

use std::path::PathBuf;

use super::files::{RegionSettings, names_in};
use crate::error::require;
use crate::input::{Bounds, Crs, Decimal, Filter, Keep, Merge, ReadOptions};
use crate::process::Process;
use crate::settings::{Check, Defaulted, Group, Optional, Repeated, Settings, settings};
use crate::{Density, Result};

settings! {
    /// How a file of sites is read. `strict`, `encoding` and `decimal` hold for every file.
    pub struct ReadSettings {
        /// The coordinate system: EPSG:N, planar, a PROJ string or a .prj file [default: from the
        /// file]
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
        /// The sheet of a workbook, the member of a zip archive, or the layer of a GIS file
        layer: Optional<String> = Optional::new("NAME"),
        /// The text encoding, such as windows-1250 [default: from the file]
        encoding: Optional<String> = Optional::new("NAME"),
        /// The decimal mark, where 1,234 could mean two things
        decimal: Optional<Decimal> = Optional::new("point|comma"),
    }
}

impl ReadSettings {
    pub(crate) fn for_sites(&self, keep: Keep, checksum: bool) -> ReadOptions {
        ReadOptions {
            crs: self.crs.value(),
            columns: names_in(&self.columns),
            filters: self.filter.get().to_vec(),
            bbox: self.bbox.value(),
            merge: self.merge.value(),
            layer: self.layer.value(),
            keep,
            ..self.for_any_file(checksum)
        }
    }

    /// What holds for clients, regions and traces too.
    pub(crate) fn for_any_file(&self, checksum: bool) -> ReadOptions {
        ReadOptions {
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
        /// A file of sites: a table, a workbook, JSON, KML, OpenStreetMap, a shapefile or a
        /// GeoPackage, packed or not; - for standard input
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
        /// How the region is read
        region_reading: Group<RegionSettings> = Group::default(),
        /// Clients at the points of this file, or spread over its raster or polygons of people;
        /// with `region` or `window`, those inside
        clients: Optional<PathBuf> = Optional::new("FILE"),
        /// The column of the clients' weights or people [default: one named weight]
        weight: Optional<String> = Optional::new("COLUMN"),
        /// The coordinate system of `clients`
        clients_crs: Optional<Crs> = Optional::new("CRS"),
        /// The position columns of `clients`, by name or number
        clients_columns: Optional<String> = Optional::new("X,Y"),
        /// The layer, sheet, member or band of `clients`
        clients_layer: Optional<String> = Optional::new("NAME"),
    }
}

impl ScenarioSettings {
    /// The density of the process.
    pub(crate) fn process_density(&self) -> Density {
        self.density.value().unwrap_or(Density::SOURCE_PAPER)
    }

    pub(crate) fn region_options(&self, checksum: bool) -> ReadOptions {
        self.region_reading
            .options(self.reading.for_any_file(checksum))
    }

    pub(super) fn client_options(&self, checksum: bool) -> ReadOptions {
        ReadOptions {
            crs: self.clients_crs.value(),
            columns: names_in(&self.clients_columns),
            layer: self.clients_layer.value(),
            weight_column: self.weight.value(),
            ..self.reading.for_any_file(checksum)
        }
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
        check.unused_if(has_sites, &[&self.process], "with `sites`")?;
        let reads_any =
            has_sites || self.region.is_given() || self.clients.is_given() || check.reads_trace;
        self.reading.check(has_sites, reads_any, check)?;
        check.unused_if(
            !self.region.is_given(),
            &[&self.region_reading],
            "without `region`",
        )?;
        check.unused_if(
            !self.clients.is_given(),
            &[
                &self.weight,
                &self.clients_crs,
                &self.clients_columns,
                &self.clients_layer,
            ],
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
