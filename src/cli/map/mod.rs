//! `cachescape map`.

mod retrieval;
mod subject;

pub use subject::{Quantity, Subject};

use cachescape::Metres;
use cachescape::evaluate::TAIL_TOLERANCE;
use cachescape::geometry::{LonLat, Point};
use clap::{Args, ValueEnum};

use super::job::{Context, Job, Output};
use super::load::{self, Needs};
use super::options::{ClientArgs, LayoutArgs, QuestionArgs, ReadArgs};
use crate::report::files::{bytes, ending};
use crate::report::geojson;
use crate::report::map::Layer;
use crate::report::table::{Record, Table};
use crate::report::view::View;
use crate::shell::flags::Flags;
use crate::shell::{Failure, Result, refuse};

const MAX_SCHEMES: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Show {
    /// The sites and the clients' region; with --placement, which part each site holds
    Sites,
    /// The caches that one client uses
    Retrieval,
    /// The miss probability at every point
    Miss,
    /// The mean wait at every point
    Wait,
}

/// A map of the sites, of one client's retrieval, or of miss or wait, as --out FILE.svg, .png or .geojson
#[derive(Args)]
#[command(
    after_help = "Examples:\n  cachescape map --show retrieval --out retrieval.svg\n  \
    cachescape map --sites towers.csv --region city.geojson --show miss --k 4 --out miss.png"
)]
pub struct MapCommand {
    /// What to draw [default: sites; with --at, retrieval]
    #[arg(long)]
    show: Option<Show>,
    /// The client's position: lon,lat, or x,y for planar sites [default: the middle of the map]
    #[arg(long, value_name = "X,Y", value_parser = position)]
    at: Option<[f64; 2]>,
    /// Draw each site's Voronoi cell
    #[arg(long)]
    voronoi: bool,
    /// The number of parts [default: 4; with --placement, the number of its labels]
    #[arg(long)]
    k: Option<u32>,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    clients: ClientArgs,
}

fn position(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let number = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    };
    text.split_once(',')
        .and_then(|(x, y)| Some([number(x)?, number(y)?]))
        .ok_or("it is not two numbers, X,Y")
}

impl MapCommand {
    fn show(&self) -> Show {
        self.show.unwrap_or(if self.at.is_some() {
            Show::Retrieval
        } else {
            Show::Sites
        })
    }

    fn client(&self, subject: &Subject) -> Result<Point> {
        let (frame, Some([x, y])) = (subject.sites().frame(), self.at) else {
            return Ok(subject.view()?.centre());
        };
        let at = if frame.is_georeferenced() {
            LonLat::new(x, y).and_then(|at| frame.project(at))
        } else {
            Ok(Point::new(x, y))
        };
        at.map_err(|error| Failure::Usage(format!("--at: {error}")))
    }
}

impl Job for MapCommand {
    fn check(&self, flags: &mut Flags) -> Result {
        let show = self.show();
        if !flags.is_given("out") {
            refuse!("map needs --out FILE, ending in .svg, .png or .geojson");
        }
        self.layout.check(flags, &self.clients)?;
        self.question.check(
            vec![self.k.unwrap_or(if self.question.placement.is_some() {
                1
            } else {
                4
            })],
            flags,
        )?;
        flags.idle(
            self.layout.sites.is_some(),
            "density",
            "on a map of --sites",
        )?;
        flags.idle(show != Show::Retrieval, "at", "unless --show is retrieval")?;
        flags.idle(show != Show::Sites, "voronoi", "unless --show is sites")?;
        flags.idle(
            show == Show::Sites,
            "k scheme range cap exponent availability lifetime interval",
            "with --show sites",
        )?;
        flags.idle(
            show == Show::Retrieval,
            "availability lifetime interval",
            "with --show retrieval",
        )?;
        flags.idle(show == Show::Miss, "cap exponent", "with --show miss")?;
        let question = self.question.question(vec![1]);
        if question.ranges.len() * question.availabilities.len() * question.intervals.len().max(1)
            > 1
            || question.schemes.len() > MAX_SCHEMES
        {
            refuse!(
                "a map takes one --range, --availability and --interval, and up to {MAX_SCHEMES} schemes"
            );
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let ending = context.out.as_deref().map(ending).unwrap_or_default();
        if !["svg", "png", "geojson"].contains(&ending.as_str()) {
            refuse!("--out must end in .svg, .png or .geojson");
        }
        let (show, reach) = (self.show(), self.question.question(vec![]).reach());
        let loaded;
        let subject = match &self.layout.sites {
            Some(path) => {
                let needs = Needs {
                    keep: self.question.keep(),
                    reach: Some(reach).filter(|_| matches!(show, Show::Miss | Show::Wait)),
                    all_sites: self.at.is_some(),
                };
                loaded = load::load(path, &self.reading, &self.clients, needs, context)?;
                let placement = self
                    .question
                    .placement
                    .as_ref()
                    .map(|column| loaded.file.placement(column))
                    .transpose()?;
                Subject::of_file(&loaded, placement, self.clients.is_given())
            }
            None => {
                let clients = load::clients_alone(&self.clients, &self.reading, context)?;
                let margin = if show == Show::Sites {
                    Metres::default()
                } else {
                    reach
                };
                let around = self.at.filter(|_| clients.is_none()).map(|[x, y]| {
                    Subject::usual_window(&self.layout.random, Some(Point::new(x, y)))
                });
                Subject::of_process(
                    &self.layout.random,
                    around.transpose()?.or(clients),
                    margin,
                    context.seed,
                )?
            }
        };
        let k = self
            .k
            .or(subject
                .placement
                .as_ref()
                .map(|placement| placement.names().len() as u32))
            .unwrap_or(4);
        let question = self.question.question(vec![k]);
        let side = if ending == "geojson" { 100 } else { 620 };
        let (map, table) = match show {
            Show::Sites => {
                let map = subject.sites_map(self.voronoi)?;
                let shown = subject
                    .sites()
                    .points()
                    .iter()
                    .filter(|&&site| map.view.contains(site))
                    .count();
                (
                    map,
                    Table::from_iter([Record::default().with("sites", shown)]),
                )
            }
            Show::Retrieval => retrieval::map(
                &subject,
                self.client(&subject)?,
                &question.cases()?,
                context,
            )?,
            Show::Miss | Show::Wait => {
                let quantity = if show == Show::Miss {
                    Quantity::Miss
                } else {
                    Quantity::Wait
                };
                let map = subject.heat_map(quantity, &question, side, context.seed)?;
                let mut records = vec![];
                let at_clients = subject.at_clients(quantity, &question, context.seed)?;
                if at_clients.is_some() {
                    context
                        .console
                        .note("the lowest and highest values are those at the given clients");
                }
                for (index, panel) in map.panels.iter().enumerate() {
                    if let Some(Layer::Heat(name, raster)) = panel.layers.first() {
                        let in_cells = || raster.filled().map(|(_, value)| value).collect();
                        let all: Vec<f64> = at_clients
                            .as_ref()
                            .map_or_else(in_cells, |cases| cases[index].clone());
                        if quantity == Quantity::Miss && all.contains(&0.0) {
                            context
                                .console
                                .note(format!("a miss under {TAIL_TOLERANCE:e} is given as 0"));
                        }
                        let values = || all.iter().copied();
                        let record = Record::default()
                            .with("scheme", panel.title.as_str())
                            .with("k", k)
                            .with("quantity", *name);
                        records.push(
                            record
                                .with("lowest", values().reduce(f64::min))
                                .with("highest", values().reduce(f64::max)),
                        );
                    }
                }
                (map, records.into_iter().collect())
            }
        };
        let content = match ending.as_str() {
            "svg" => bytes(map.draw()?.document()),
            "png" => bytes(map.draw()?.png()?),
            _ => {
                if !map.frame.is_georeferenced() {
                    context
                        .console
                        .warn("the sites are planar, so the GeoJSON is in metres and not in longitude and latitude");
                }
                bytes(geojson::document(&map))
            }
        };
        Ok(Output {
            files: vec![("", content)],
            ..Output::new(table, View::Everything)
        })
    }

    fn writes_one_file(&self) -> bool {
        true
    }
}
