//! The flags for layouts, clients, questions and effort, which several commands share.

use std::path::PathBuf;
use std::str::FromStr;

use cachescape::coding::Scheme;
use cachescape::evaluate::Question;
use cachescape::input::{Bounds, Crs, Decimal, Filter, Keep, Merge, ReadOptions};
use cachescape::process::Process;
use cachescape::{Density, Metres, Stop};
use clap::Args;

use super::job::Context;
use super::list::{List, count};
use crate::shell::Result;
use crate::shell::flags::Flags;

pub const READING: &str = "crs columns where bbox merge layer";

#[derive(Args)]
#[command(next_help_heading = "Layout")]
pub struct LayoutArgs {
    /// A file of sites: CSV, xlsx, GeoJSON, KML or OpenStreetMap, packed or not; - for standard input
    #[arg(long, value_name = "FILE", conflicts_with = "process")]
    pub sites: Option<PathBuf>,
    #[command(flatten)]
    pub random: ProcessArgs,
}

#[derive(Args)]
pub struct ProcessArgs {
    /// poisson, binomial, thomas:size=10,spread=200, matern-cluster:size=10,radius=400, hard-core:distance=100,
    /// hex:jitter=0, square:jitter=0 or roads:spacing=500
    #[arg(long, value_name = "SPEC", default_value = "poisson")]
    pub process: Process,
    /// Sites per km2; with --sites, the density of the Poisson columns [default: 18.324, or as measured]
    #[arg(long, value_name = "D", value_parser = density)]
    pub density: Option<Density>,
}

fn density(text: &str) -> std::result::Result<Density, String> {
    Density::per_km2(text.parse().map_err(|_| "it is not a number")?)
        .map_err(|error| error.to_string())
}

impl ProcessArgs {
    pub fn density(&self) -> Density {
        self.density.unwrap_or(Density::SOURCE_PAPER)
    }

    pub fn check(&self, flags: &mut Flags) -> Result {
        flags.assume("density", self.density().as_per_km2());
        Ok(self.process.check(self.density())?)
    }

    pub fn describe(&self) -> String {
        format!(
            "{} at {} sites per km²",
            self.process,
            self.density().as_per_km2()
        )
    }
}

impl LayoutArgs {
    pub fn check(&self, flags: &mut Flags, clients: &ClientArgs) -> Result {
        flags.idle(self.sites.is_some(), "process", "with --sites")?;
        flags.idle(
            self.sites.is_none(),
            &format!("{READING} placement"),
            "without --sites",
        )?;
        let reads_nothing =
            self.sites.is_none() && clients.region.region.is_none() && clients.clients.is_none();
        flags.idle(
            reads_nothing,
            "strict encoding decimal",
            "when no file is read",
        )?;
        clients.check(flags)?;
        if self.sites.is_none() {
            self.random.check(flags)
        } else {
            Ok(())
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading the sites")]
pub struct ReadArgs {
    /// The coordinate system: EPSG:N or planar [default: from the file]
    #[arg(long)]
    crs: Option<Crs>,
    /// The position columns, by name or number: longitude (or x) first; or one column that holds both
    #[arg(long, value_name = "X,Y")]
    columns: Option<String>,
    /// Keep the rows with one of these values, as in radio=LTE,NR; may be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Filter>,
    /// Keep the sites in this box
    #[arg(long, value_name = "W,S,E,N")]
    bbox: Option<Bounds>,
    /// Join sites within this distance; 0 joins equal positions, and off keeps every row
    #[arg(long, value_name = "METRES|off", default_value = "0")]
    merge: Merge,
    /// Refuse a file in which a row has no usable position
    #[arg(long)]
    strict: bool,
    /// The sheet of a workbook, or the member of a zip archive
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The text encoding, such as windows-1250 [default: from the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark, where 1,234 could mean two things
    #[arg(long, value_name = "point|comma")]
    decimal: Option<Decimal>,
}

impl ReadArgs {
    pub fn for_sites(&self, keep: Keep, context: &Context) -> ReadOptions {
        let mut options = self.for_other(self.crs, context);
        options.columns = self
            .columns
            .iter()
            .flat_map(|columns| columns.split(','))
            .map(|name| name.trim().into())
            .collect();
        (options.filters, options.bbox, options.merge) =
            (self.filters.clone(), self.bbox, self.merge);
        (options.layer, options.keep) = (self.layer.clone(), keep);
        options
    }

    /// For a file of clients or a region.
    pub fn for_other(&self, crs: Option<Crs>, context: &Context) -> ReadOptions {
        let mut options = context.read_options(crs);
        (options.strict, options.encoding, options.decimal) =
            (self.strict, self.encoding.clone(), self.decimal);
        options
    }
}

#[derive(Debug, Clone, Args)]
pub struct RegionArgs {
    /// Clients uniform in this rectangle: west,south,east,north in degrees, or metres for planar sites
    #[arg(long, value_name = "X0,Y0,X1,Y1", conflicts_with = "region")]
    pub window: Option<Bounds>,
    /// Clients uniform in the polygons of this file [default: the sites' convex hull, shrunk]
    #[arg(long, value_name = "FILE")]
    pub region: Option<PathBuf>,
    /// The coordinate system of --region
    #[arg(long, value_name = "CRS", requires = "region")]
    pub region_crs: Option<Crs>,
}

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Clients")]
pub struct ClientArgs {
    #[command(flatten)]
    pub region: RegionArgs,
    /// Clients at the points of this file; a weight column counts
    #[arg(long, value_name = "FILE", conflicts_with_all = ["window", "region"])]
    pub clients: Option<PathBuf>,
    /// The coordinate system of --clients
    #[arg(long, value_name = "CRS", requires = "clients")]
    pub clients_crs: Option<Crs>,
}

impl ClientArgs {
    pub fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(
            self.region.region.is_none(),
            "region-crs",
            "without --region",
        )?;
        flags.idle(self.clients.is_none(), "clients-crs", "without --clients")
    }

    pub fn is_given(&self) -> bool {
        self.region.window.is_some() || self.region.region.is_some() || self.clients.is_some()
    }
}

/// Distinct schemes between commas.
#[derive(Debug, Clone)]
pub struct Schemes(pub Vec<Scheme>);

impl FromStr for Schemes {
    type Err = cachescape::Error;

    fn from_str(text: &str) -> cachescape::Result<Self> {
        let mut schemes = vec![];
        for scheme in text.split(',').map(str::parse::<Scheme>) {
            schemes.extend(Some(scheme?).filter(|scheme| !schemes.contains(scheme)));
        }
        Ok(Self(schemes))
    }
}

/// The flags of a question but `--k`, whose default differs from command to command.
#[derive(Args)]
pub struct QuestionArgs {
    /// What the caches hold: uncoded, coded, coded:Q, mds:N, ideal [default: uncoded,coded; with --placement uncoded,ideal]
    #[arg(long, value_name = "LIST")]
    scheme: Option<Schemes>,
    /// A column of --sites that says which parts each site holds
    #[arg(long, value_name = "COLUMN")]
    pub placement: Option<String>,
    /// A part beyond this distance is a miss
    #[arg(long, value_name = "LIST", default_value = "700")]
    range: List<Metres>,
    #[command(flatten)]
    cost: CostArgs,
    /// The chance that a cache is present
    #[arg(long, value_name = "LIST", default_value = "1")]
    availability: List<f64>,
    /// The mean time for which a cache stays
    #[arg(long, value_name = "T", requires = "interval")]
    lifetime: Option<f64>,
    /// The time between repairs, which restore every cache
    #[arg(long, value_name = "LIST", requires = "lifetime")]
    interval: Option<List<f64>>,
}

#[derive(Args)]
pub struct CostArgs {
    /// A part costs no more than at this distance [default: the range]
    #[arg(long, value_name = "M")]
    pub cap: Option<Metres>,
    /// A part costs its distance to this power
    #[arg(long, value_name = "A", default_value_t = 2.0)]
    pub exponent: f64,
}

impl QuestionArgs {
    pub fn question(&self, k: Vec<u32>) -> Question {
        let mut question = Question::default();
        if self.placement.is_some() {
            question.schemes = vec![Scheme::Uncoded, Scheme::Ideal];
        }
        question.schemes = self
            .scheme
            .clone()
            .map_or(question.schemes, |schemes| schemes.0);
        question
            .schemes
            .splice(0..0, self.placement.iter().map(|_| Scheme::Placement));
        (question.k, question.ranges, question.availabilities) =
            (k, self.range.0.clone(), self.availability.0.clone());
        (question.cap, question.exponent, question.lifetime) =
            (self.cost.cap, self.cost.exponent, self.lifetime);
        question.intervals = self
            .interval
            .clone()
            .map_or(vec![], |intervals| intervals.0);
        question
    }

    pub fn check(&self, k: Vec<u32>, flags: &mut Flags) -> Result {
        let question = self.question(k);
        let random = question
            .schemes
            .iter()
            .filter(|&&scheme| scheme != Scheme::Placement);
        flags.assume(
            "scheme",
            random.map(Scheme::to_string).collect::<Vec<_>>().join(","),
        );
        Ok(question.cases().map(drop)?)
    }

    /// The column of the site file to keep.
    pub fn keep(&self) -> Keep {
        self.placement
            .clone()
            .map_or(Keep::Nothing, |column| Keep::Columns(vec![column]))
    }
}

#[derive(Args)]
pub struct StopArgs {
    /// Sample until one standard error is this: relative for wait and cost, absolute for miss
    #[arg(long, value_name = "P", default_value_t = 0.001)]
    precision: f64,
    /// Sample about this many clients (or requests, or repairs) in all instead
    #[arg(long, value_name = "N", conflicts_with = "precision", value_parser = count)]
    samples: Option<u64>,
}

impl StopArgs {
    pub fn stop(&self) -> Stop {
        self.samples
            .map_or(Stop::Precision(self.precision), Stop::Samples)
    }

    pub fn check(&self, flags: &mut Flags) -> Result {
        flags.idle(self.samples.is_some(), "precision", "with --samples")?;
        Ok(self.stop().check()?)
    }
}
