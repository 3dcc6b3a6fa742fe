//! `sites`: what is read from a tower file.

mod pattern;
#[cfg(feature = "figures")]
mod pattern_figure;

use std::path::PathBuf;

use super::answer::{Answer, Details};
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use super::shared::seed;
use crate::geometry::{Clients, Region, Sites};
use crate::input::{Bounds, Report};
use crate::number::full;
use crate::process::{Pattern, PatternOptions, analyse};
#[cfg(feature = "figures")]
use crate::report::Figure;
use crate::report::{NamedFile, Record, Table, View, position, position_columns, write_csv};
use crate::scenario::{
    LoadOptions, ReadSettings, RegionSettings, Scenario, ScenarioSettings, Source,
};
use crate::settings::{Check, Defaulted, Group, IntoValue, Optional, settings};
use crate::{Metres, Result};

settings! {
    /// The command `sites`: what is read from a tower file, and whether its pattern is Poisson.
    pub struct InspectSites {
        /// A table, a workbook, JSON, KML, OpenStreetMap, a shapefile or a GeoPackage, packed or
        /// not; - for standard input
        file: Optional<PathBuf> = Optional::new("FILE").positional(),
        /// Test whether the sites are clustered, regular or like Poisson, and fit a Thomas process
        pattern: Defaulted<bool> = Defaulted::switch(),
        /// The largest distance for K and L [default: eight mean spacings]
        max_distance: Optional<Metres> = Optional::new("M"),
        /// Measure in this rectangle: west,south,east,north in degrees, or metres for planar sites
        window: Optional<Bounds> = Optional::new("X0,Y0,X1,Y1"),
        /// Measure in the polygons of this file [default: the sites' convex hull, shrunk]
        region: Optional<PathBuf> = Optional::new("FILE"),
        /// How the region is read
        region_reading: Group<RegionSettings> = Group::default(),
        /// How the files are read
        reading: Group<ReadSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl InspectSites {
    fn source(&self) -> Result<Source> {
        let settings = ScenarioSettings {
            reading: self.reading.clone(),
            window: self.window.clone(),
            region: self.region.clone(),
            region_reading: self.region_reading.clone(),
            ..ScenarioSettings::default()
        };
        Ok(settings.sites(self.file.require()?).into_value())
    }

    fn load(&self, run: &Run) -> Result<Scenario> {
        run.load(&self.source()?, LoadOptions::default())
    }

    fn analyse(&self, scenario: &Scenario, run: &Run) -> Result<Option<Pattern>> {
        let (sites, Clients::Region(region)) = scenario.sites_and_clients()? else {
            return Ok(None);
        };
        let options = PatternOptions {
            max_distance: self.max_distance.value(),
            seed: run.seed,
            progress: run.progress().clone(),
        };
        analyse(sites, region, &options)
            .map(Some)
            .map_err(|error| scenario.explain(error))
    }
}

fn median(mut values: Vec<Metres>) -> Option<f64> {
    let last = values.len().checked_sub(1)?;
    let mut nth = |rank: usize| {
        values
            .select_nth_unstable_by(rank, |a, b| a.get().total_cmp(&b.get()))
            .1
            .get()
    };
    Some(0.5 * (nth(last / 2) + nth(last.div_ceil(2))))
}

fn summary(sites: &Sites, report: &Report, region: Option<&Region>) -> Record {
    let edge = |index: usize| report.bounds.map(|bounds| bounds.edges()[index]);
    let density = region.and_then(|region| sites.density_in(region));
    Record::default()
        .with("rows", report.rows)
        .with("skipped", report.skipped)
        .with("filtered", report.filtered)
        .with("sites", sites.len())
        .with("west", edge(0))
        .with("south", edge(1))
        .with("east", edge(2))
        .with("north", edge(3))
        .with("median_spacing", median(sites.spacings()))
        .with("density", density.map(|density| density.as_per_km2()))
        .with("area", region.map(Region::area_km2))
        .with("crs", report.crs.to_string())
        .with("format", report.format.as_str())
        .with("positions", report.positions.as_str())
}

impl Job for InspectSites {
    fn description(&self) -> About {
        About {
            name: "sites",
            summary: "Show what is read from a tower file, and how; `out` DIR gets the clean sites",
            examples: &[
                "sites towers.xlsx --out clean",
                "sites towers.csv --region city.geojson --pattern --out pattern",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        check.unused_if(
            !self.pattern.value(),
            &[&self.max_distance],
            "without `pattern`",
        )?;
        self.source()?.check(check)
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.load(run).map(drop)
    }

    fn columns(&self) -> &'static str {
        "rows skipped filtered sites west south east north median_spacing density area crs \
         format positions tested verdict p_value process"
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let scenario = self.load(run)?;
        let pattern = if self.pattern.value() {
            self.analyse(&scenario, run)?
        } else {
            None
        };
        let region = match scenario.clients() {
            Ok(Some(Clients::Region(region))) => Some(region),
            _ => None,
        };
        let record = scenario
            .file()
            .map(|file| summary(file.sites(), file.report(), region));
        let record = match &pattern {
            Some(pattern) => record.map(|record| pattern::describe(pattern, record, run)),
            None => record,
        };
        let answer = Answer::new(Table::from_iter(record), View::Upright);
        Ok(answer.with_details(Inspection { scenario, pattern }))
    }
}

struct Inspection {
    scenario: Scenario,
    pattern: Option<Pattern>,
}

fn clean_sites(sites: &Sites) -> NamedFile<'_> {
    let frame = sites.frame();
    let rows = sites
        .points()
        .iter()
        .map(|&point| position(frame, point).map(full));
    NamedFile::new("sites.csv", |out| {
        write_csv(out, &position_columns(frame), rows)
    })
}

impl Details for Inspection {
    fn files(&self) -> Vec<NamedFile<'_>> {
        let curves = |pattern| NamedFile::csv("pattern.csv", pattern::table(pattern));
        let sites = self.scenario.sites().map(clean_sites);
        self.pattern.iter().map(curves).chain(sites).collect()
    }

    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        let draw = || {
            let mut figures: Vec<Figure> =
                self.pattern.iter().map(pattern_figure::figure).collect();
            if self.scenario.sites().is_some_and(|sites| !sites.is_empty()) {
                let map = super::map::sites_map(&self.scenario, false)?;
                figures.push(Figure::single("sites", map.draw()?));
            }
            Ok(figures)
        };
        Some(draw())
    }
}
