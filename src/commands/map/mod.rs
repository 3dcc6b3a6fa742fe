//! `map`: maps of the sites, of one retrieval, and of miss and wait.

mod heat;
mod journey;
mod layers;
mod retrieval;
mod sites;

use std::path::Path;

pub(super) use heat::{Quantity, heat_map};
pub(super) use sites::sites_map;

use super::answer::{Answer, Details};
use super::command::{About, Job, Writes};
use super::run::Run;
use super::shared::{EncounterSettings, QuestionSettings, seed};
use crate::encounter::Encounters;
use crate::error::{invalid, require};
use crate::evaluate::Question;
use crate::geometry::{LonLat, Point};
use crate::report::figures::{Map, geojson};
use crate::report::files::ending;
use crate::report::{Content, Figure, Record, Table, View, bytes};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{
    Check, Choice, Defaulted, Group, Optional, Settings, Value, choices, settings,
};
use crate::{Metres, Result};

const USUAL_K: u32 = 4;
/// More panels than this would be too small to read.
const MAX_SCHEMES: usize = 6;
/// The cells along the longer side of a heat map: about one a pixel, and few enough for a GIS.
const IMAGE_CELLS: usize = 620;
const GEOJSON_CELLS: usize = 100;

/// What a map shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Show {
    /// The sites and the clients.
    Sites,
    /// The caches that one client uses.
    Retrieval,
    /// The miss probability at every point.
    Miss,
    /// The mean wait at every point.
    Wait,
}

choices!(Show {
    Sites = "sites": "The sites and the clients' region; \
                      with `placement`, which part each site holds",
    Retrieval = "retrieval": "The caches that one client uses",
    Miss = "miss": "The miss probability at every point",
    Wait = "wait": "The mean wait at every point",
});

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Svg,
    Png,
    GeoJson,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match ending(path).as_str() {
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            "geojson" => Ok(Self::GeoJson),
            _ => Err(invalid!("`out` must end in .svg, .png or .geojson")),
        }
    }
}

settings! {
    /// The command `map`: a map of the sites, of one client's retrieval, or of miss or wait. It is
    /// saved as SVG, PNG or GeoJSON, which for planar sites is in metres.
    pub struct DrawMap {
        /// What to draw [default: sites; with `at`, retrieval]
        show: Optional<Show> = Optional::new("SHOW"),
        /// The client's position: lon,lat, or x,y for planar sites [default: the middle of the map]
        at: Optional<[f64; 2]> = Optional::new("X,Y"),
        /// Draw each site's Voronoi cell
        voronoi: Defaulted<bool> = Defaulted::switch(),
        /// The number of parts [default: 4; with `placement`, the number of its labels]
        k: Optional<u32> = Optional::new("K"),
        /// The schemes, range, cost and absences
        question: Group<QuestionSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
        /// For a retrieval: movement, devices and prices
        encounters: Group<EncounterSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl DrawMap {
    fn shown(&self) -> Show {
        self.show
            .value()
            .unwrap_or(if self.at.is_given() || self.encounters.are_given() {
                Show::Retrieval
            } else {
                Show::Sites
            })
    }

    fn quantity(&self) -> Option<Quantity> {
        match self.shown() {
            Show::Miss => Some(Quantity::Miss),
            Show::Wait => Some(Quantity::Wait),
            Show::Sites | Show::Retrieval => None,
        }
    }

    /// `labels` is the number of labels of a given placement.
    fn to_question(&self, labels: Option<u32>) -> Question {
        let k = self.k.value().or(labels).unwrap_or(USUAL_K);
        self.question.to_question(vec![k], &self.scenario)
    }

    /// The sites of the file, or one draw of the process.
    fn load(&self, run: &Run) -> Result<(Scenario, Encounters)> {
        let reach = self.to_question(None).reach();
        let options = LoadOptions {
            reach: self.quantity().map(|_| reach),
            ..LoadOptions::default()
        };
        let options = options.all_sites(self.at.is_given() || self.encounters.are_given());
        let (scenario, encounters) =
            self.encounters
                .load(&self.question, &self.scenario, options, run)?;
        let margin = match self.shown() {
            Show::Sites => Metres::default(),
            _ => Metres(reach.get() + encounters.longest_path().get()),
        };
        let centre = self.at.value().map(|[x, y]| Point::new(x, y));
        Ok((scenario.drawn(centre, margin, run.seed)?, encounters))
    }

    /// Refuses the settings that have no effect on what is shown.
    fn check_shown(&self, check: &mut Check) -> Result<()> {
        let QuestionSettings {
            scheme,
            range,
            cap,
            exponent,
            availability,
            lifetime,
            interval,
            ..
        } = &*self.question;
        let (show, density) = (self.shown(), &self.scenario.settings.density);
        check.unused_if(self.scenario.has_sites(), &[density], "on a map of `sites`")?;
        check.unused_if(
            show != Show::Retrieval,
            &[&self.at, &self.encounters],
            "unless `show` is retrieval",
        )?;
        check.unused_if(
            show != Show::Sites,
            &[&self.voronoi],
            "unless `show` is sites",
        )?;
        check.exclusive(&self.at, &self.encounters.trace)?;
        let absences: [&dyn Settings; 4] = [
            availability,
            lifetime,
            interval,
            &self.encounters.device_lifetime,
        ];
        match show {
            Show::Sites => check.unused_if(
                true,
                &[
                    &self.k,
                    scheme,
                    range,
                    cap,
                    exponent,
                    availability,
                    lifetime,
                    interval,
                ],
                "with `show` sites",
            ),
            Show::Retrieval => check.unused_if(true, &absences, "with `show` retrieval"),
            Show::Miss => check.unused_if(true, &[cap, exponent], "with `show` miss"),
            Show::Wait => Ok(()),
        }
    }

    fn client(&self, scenario: &Scenario) -> Result<Point> {
        let Some([x, y]) = self.at.value() else {
            return Ok(layers::view(scenario)?.centre());
        };
        let frame = layers::sites(scenario)?.frame();
        if !frame.is_georeferenced() {
            return Ok(Point::new(x, y));
        }
        let at = LonLat::new(x, y).and_then(|at| frame.project(at));
        at.map_err(|error| invalid!("`at`: {error}"))
    }
}

impl Job for DrawMap {
    fn description(&self) -> About {
        About {
            name: "map",
            summary: "A map of the sites, of one client's retrieval, or of miss or wait, \
                      as `out` FILE.svg, .png or .geojson",
            examples: &[
                "map --show retrieval --out retrieval.svg",
                "map --sites towers.csv --region city.geojson --show miss --k 4 --out miss.png",
            ],
            writes: Writes::File,
            suits_studies: false,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let question = self.to_question(self.question.has_placement(&self.scenario).then_some(1));
        check.reads_trace = self.encounters.trace.is_given();
        self.scenario.check(check)?;
        self.question.check(&self.scenario, check)?;
        self.check_shown(check)?;
        let (cases, schemes) = (
            self.encounters.check(&question, &self.scenario, check)?,
            question.schemes.len(),
        );
        let swept = match self.encounters.are_given() {
            true => "`range`, `speed`, `deadline` and `device_density`",
            false => "`range`, `availability` and `interval`",
        };
        require!(
            cases == schemes && schemes <= MAX_SCHEMES,
            "a map takes one {swept}, and up to {MAX_SCHEMES} schemes"
        );
        Ok(())
    }

    fn check_out(&self, out: Option<&Path>) -> Result<()> {
        let out =
            out.ok_or_else(|| invalid!("map needs `out` FILE, ending in .svg, .png or .geojson"))?;
        Format::of(out).map(drop)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (scenario, encounters) = self.load(run)?;
        let question = self.to_question(
            scenario
                .placement()
                .map(|placement| placement.names().len() as u32),
        );
        let is_geojson = run.out().map(Format::of) == Some(Ok(Format::GeoJson));
        let (map, table) = if let Some(quantity) = self.quantity() {
            let cells = if is_geojson {
                GEOJSON_CELLS
            } else {
                IMAGE_CELLS
            };
            let map = heat_map(&scenario, quantity, &question, cells, run.seed)?;
            let table = heat::extremes(&map, &scenario, quantity, &question, run)?;
            (map, table)
        } else if self.encounters.are_given() {
            journey::map(
                &scenario,
                self.client(&scenario)?,
                &question,
                &encounters,
                run.seed,
            )?
        } else if self.shown() == Show::Retrieval {
            retrieval::map(&scenario, self.client(&scenario)?, &question.cases()?, run)?
        } else {
            let map = sites_map(&scenario, self.voronoi.value())?;
            let sites = layers::sites(&scenario)?.points().iter();
            let shown = sites.filter(|&&site| map.view.contains(site)).count();
            (
                map,
                Table::from_iter([Record::default().with("sites", shown)]),
            )
        };
        if is_geojson && !map.frame.is_georeferenced() {
            run.caveat(
                "the sites are planar, \
                 so the GeoJSON is in metres and not in longitude and latitude",
            );
        }
        let fine_heat = self.quantity().filter(|_| !is_geojson);
        let drawing = Drawing {
            map,
            fine_heat,
            scenario,
            question,
            seed: run.seed,
        };
        Ok(Answer::new(table, View::Everything).with_details(drawing))
    }
}

struct Drawing {
    map: Map,
    /// The quantity of a heat map whose cells are too fine for GeoJSON, which then gets its own.
    fine_heat: Option<Quantity>,
    scenario: Scenario,
    question: Question,
    seed: u64,
}

impl Details for Drawing {
    fn only_file(&self, path: &Path) -> Result<Content<'_>> {
        Ok(match (Format::of(path)?, self.fine_heat) {
            (Format::Svg, _) => bytes(self.map.draw()?.svg()),
            (Format::Png, _) => bytes(self.map.draw()?.png()?),
            (Format::GeoJson, None) => bytes(geojson::document(&self.map)),
            (Format::GeoJson, Some(quantity)) => {
                let Self {
                    scenario,
                    question,
                    seed,
                    ..
                } = self;
                bytes(geojson::document(&heat_map(
                    scenario,
                    quantity,
                    question,
                    GEOJSON_CELLS,
                    *seed,
                )?))
            }
        })
    }

    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        Some(
            self.map
                .draw()
                .map(|map| vec![Figure::single("map", map)])
                .map_err(Into::into),
        )
    }
}
