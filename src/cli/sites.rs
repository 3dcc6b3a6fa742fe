//! `cachescape sites`.

use std::path::PathBuf;

use cachescape::Metres;
use cachescape::geometry::{Clients, Frame, Point};
use cachescape::input::Keep;
use cachescape::process::{PatternOptions, analyse};
use clap::Args;

use super::job::{Context, Job, Output, csv};
use super::load::{self, Needs};
use super::map::Subject;
use super::options::{ClientArgs, ReadArgs, RegionArgs};
use super::pattern;
use crate::report::curves::Figure;
use crate::report::number::full;
use crate::report::table::{Record, write_csv};
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::flags::Flags;

/// Show what is read from a tower file, and how; --out DIR gets the clean sites
#[derive(Args)]
#[command(
    after_help = "Examples:\n  cachescape sites towers.xlsx --out clean\n  cachescape sites towers.csv --region city.geojson --pattern --out pattern"
)]
pub struct Sites {
    /// CSV, xlsx, GeoJSON, KML or OpenStreetMap, packed or not; - for standard input
    file: PathBuf,
    /// Test whether the sites are clustered, regular or like Poisson, and fit a Thomas process
    #[arg(long)]
    pattern: bool,
    /// The largest distance for K and L [default: eight mean spacings]
    #[arg(long, value_name = "M", requires = "pattern")]
    max_distance: Option<Metres>,
    #[command(flatten)]
    region: RegionArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

/// The names of the position columns that the program writes.
pub fn position_columns(frame: &Frame) -> [&'static str; 2] {
    if frame.is_georeferenced() {
        ["lon", "lat"]
    } else {
        ["x", "y"]
    }
}

/// Degrees are rounded to a micrometre or so, which removes the noise of the projection.
pub fn position(frame: &Frame, point: Point) -> [f64; 2] {
    frame.unproject(point).map_or([point.x, point.y], |at| {
        [at.lon(), at.lat()].map(|degrees| (degrees * 1e11).round() / 1e11)
    })
}

fn median(mut values: Vec<Metres>) -> Option<f64> {
    let count = values.len().checked_sub(1)?;
    let mut nth = |rank: usize| {
        values
            .select_nth_unstable_by(rank, |a, b| a.get().total_cmp(&b.get()))
            .1
            .get()
    };
    Some(0.5 * (nth(count / 2) + nth(count.div_ceil(2))))
}

impl Sites {
    fn clients(&self) -> ClientArgs {
        ClientArgs {
            region: self.region.clone(),
            clients: None,
            clients_crs: None,
        }
    }

    fn load(&self, context: &Context) -> Result<std::sync::Arc<load::Loaded>> {
        let needs = Needs {
            keep: Keep::Nothing,
            reach: None,
            all_sites: false,
        };
        load::load(&self.file, &self.reading, &self.clients(), needs, context)
    }
}

impl Job for Sites {
    fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(!self.pattern, "max-distance", "without --pattern")
    }

    fn read_inputs(&self, context: &Context) -> Result {
        self.load(context).map(drop)
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let (clients, loaded) = (self.clients(), self.load(context)?);
        let (sites, report) = (loaded.sites(), loaded.file.report());
        let region = loaded.clients().map(|clients| {
            if let Clients::Region(region) = clients {
                Some(region)
            } else {
                None
            }
        });
        let mut record = Record::default()
            .with("rows", report.rows)
            .with("skipped", report.skipped)
            .with("filtered", report.filtered)
            .with("sites", sites.len());
        for (index, edge) in ["west", "south", "east", "north"].into_iter().enumerate() {
            record = record.with(edge, report.bounds.map(|bounds| bounds.edges()[index]));
        }
        let known = region.clone().ok().flatten();
        record = record
            .with("median_spacing", median(sites.spacings()))
            .with(
                "density",
                known
                    .and_then(|region| sites.density_in(region))
                    .map(|density| density.as_per_km2()),
            )
            .with("area", known.map(|region| region.area_km2()))
            .with("crs", report.crs.to_string())
            .with("format", report.format.as_str())
            .with("positions", report.positions.as_str());
        let (mut figures, mut files) = (vec![], vec![]);
        if let Some(region) = if self.pattern { region? } else { None } {
            let mut options = PatternOptions::default();
            (options.max_distance, options.seed, options.progress) = (
                self.max_distance,
                context.seed,
                context.console.progress(0, 1),
            );
            let pattern = analyse(sites, region, &options)
                .map_err(|error| load::explain(Some(&loaded), error))?;
            record = pattern::describe(&pattern, record, context);
            figures = pattern::figures(&pattern);
            files.push(("pattern.csv", csv(pattern::table(&pattern))));
        }
        if context.out.is_some() {
            if !sites.is_empty() {
                figures.push(Figure::single(
                    "sites",
                    Subject::of_file(&loaded, None, clients.is_given())
                        .sites_map(false)?
                        .draw()?,
                ));
            }
            let file = loaded.file.clone();
            files.push((
                "sites.csv",
                Box::new(move |out| {
                    let frame = file.sites().frame();
                    write_csv(
                        out,
                        &position_columns(frame),
                        file.sites()
                            .points()
                            .iter()
                            .map(|&point| position(frame, point).map(full)),
                    )
                }),
            ));
        }
        Ok(Output {
            table: [record].into_iter().collect(),
            view: View::Upright,
            figures: Some(figures),
            files,
        })
    }
}
