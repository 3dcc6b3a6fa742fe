//! `map`: maps of the sites, of one retrieval, and of miss and wait.

mod files;
mod gaps;
mod heat;
mod journey;
mod layers;
mod retrieval;
mod sites;

use std::path::Path;

pub(super) use gaps::Gaps;
pub(super) use heat::{Cells, Quantity, heat_map};
pub(super) use sites::sites_map;

use self::files::{Format, GEOJSON_CELLS, IMAGE_CELLS, MapFile};
use super::answer::Answer;
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use super::shared::{EncounterSettings, QuestionSettings, RadioSettings, seed};
use crate::encounter::Encounters;
use crate::error::{invalid, require};
use crate::evaluate::Question;
use crate::geometry::{LonLat, Point};
use crate::input::Keep;
use crate::report::figures::Map;
use crate::report::figures::geojson::MAX_POINT_FEATURES;
use crate::report::{Record, Table, View};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{
    Check, Choice, Defaulted, Group, Optional, Settings, Value, choices, settings,
};
use crate::{Metres, Result};

const USUAL_K: u32 = 4;
/// More panels than this would be too small to read.
const MAX_SCHEMES: usize = 6;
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
    /// The places with too few parts in range.
    Gaps,
}

choices!(Show {
    Sites = "sites": "The sites and the clients' region; \
                      with `placement`, which part each site holds",
    Retrieval = "retrieval": "The caches that one client uses",
    Miss = "miss": "The miss probability at every point",
    Wait = "wait": "The mean wait at every point",
    Gaps = "gaps": "The places with fewer than k sites in range, or with `placement` fewer than k parts",
});

settings! {
    /// The command `map`: a map of the sites, of one client's retrieval, or of miss or wait. It is
    /// saved as SVG, PNG or GeoJSON, which for planar sites is in metres.
    pub struct DrawMap {
        /// What to draw [default: sites; with `at`, retrieval; with a radio `link`, miss]
        show: Optional<Show> = Optional::new("SHOW"),
        /// The client's position: lon,lat, or x,y for planar sites [default: the middle of the map]
        at: Optional<[f64; 2]> = Optional::new("X,Y"),
        /// Draw each site's Voronoi cell
        voronoi: Defaulted<bool> = Defaulted::switch(),
        /// The side of a cell of a map of miss or wait [default: about a pixel, or a hundredth of
        /// the map in GeoJSON]
        cell_size: Optional<Metres> = Optional::new("M"),
        /// The number of parts [default: 4; 1 with `link` sinr; with `placement`, the number of its
        /// labels]
        k: Optional<u32> = Optional::new("K"),
        /// The schemes, range, cost and absences
        question: Group<QuestionSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
        /// For miss and wait: shadowing, fading and interference
        radio: Group<RadioSettings> = Group::default(),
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
            } else if self.radio.is_disc() {
                Show::Sites
            } else {
                Show::Miss
            })
    }

    fn quantity(&self) -> Option<Quantity> {
        match self.shown() {
            Show::Miss => Some(Quantity::Miss),
            Show::Wait => Some(Quantity::Wait),
            Show::Sites | Show::Retrieval | Show::Gaps => None,
        }
    }

    /// `labels` is the number of labels of a given placement.
    fn to_question(&self, labels: Option<u32>) -> Question {
        let usual = if self.radio.is_sinr() { 1 } else { USUAL_K };
        let k = self.k.value().or(labels).unwrap_or(usual);
        self.radio
            .apply_to(self.question.to_question(vec![k], &self.scenario))
    }

    /// The sites of the file, or one draw of the process.
    fn load(&self, run: &Run) -> Result<(Scenario, Encounters)> {
        let reach = self.to_question(None).reach();
        let is_drawn = matches!(
            run.out().map(Format::of),
            Some(Ok(Format::Svg | Format::Png))
        );
        let options = LoadOptions {
            reach: Some(reach).filter(|_| self.quantity().is_some() || self.shown() == Show::Gaps),
            keep: if is_drawn { Keep::Nothing } else { Keep::All },
            ..LoadOptions::default()
        };
        let options = self
            .radio
            .load_options(options.all_sites(self.at.is_given() || self.encounters.are_given()));
        let (scenario, encounters) =
            self.encounters
                .load(&self.question, &self.scenario, options, run)?;
        self.radio
            .warn(&scenario, &self.to_question(Some(1)), run)?;
        let margin = match self.shown() {
            Show::Sites => Metres::default(),
            _ => Metres(
                scenario.margin_for(&self.to_question(None))?.get()
                    + encounters.longest_path().get(),
            ),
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
        check.unused_if(
            self.quantity().is_none(),
            &[&self.cell_size],
            "unless `show` is miss or wait",
        )?;
        if self.quantity().is_none() {
            self.radio
                .to_link()
                .require_disc(&format!("`show` {}", show.text()))?;
        }
        require!(
            !(self.radio.is_sinr() && show == Show::Wait),
            "`link` sinr has no wait, as it has no distances; use `show` miss"
        );
        self.radio.check(&self.question.distances(), check)?;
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
            Show::Gaps => check.unused_if(
                true,
                &[scheme, cap, exponent, availability, lifetime, interval],
                "with `show` gaps",
            ),
            Show::Wait => Ok(()),
        }
    }

    /// The map, and the table that goes with it.
    fn draw(
        &self,
        scenario: &Scenario,
        question: &Question,
        encounters: &Encounters,
        cells: Cells,
        run: &Run,
    ) -> Result<(Map, Table)> {
        if let Some(quantity) = self.quantity() {
            let map = heat_map(
                scenario,
                quantity,
                question,
                cells,
                (run.seed, run.progress()),
            )?;
            self.radio.warn_of_large_k(&question.k, run);
            let table = heat::extremes(&map, scenario, quantity, question, run)?;
            return Ok((map, table));
        }
        match self.shown() {
            Show::Retrieval if self.encounters.are_given() => journey::map(
                scenario,
                self.client(scenario)?,
                question,
                encounters,
                run.seed,
            ),
            Show::Retrieval => {
                retrieval::map(scenario, self.client(scenario)?, &question.cases()?, run)
            }
            Show::Gaps => {
                let gaps = Gaps::find(scenario, question.k[0], question.ranges[0], run.progress())?;
                run.note(gaps.summary());
                Ok((gaps.map(scenario)?, gaps.table()))
            }
            _ => {
                let map = sites_map(scenario, self.voronoi.value())?;
                let record = Record::default().with("sites", sites_in_view(&map, scenario));
                Ok((map, Table::from_iter([record])))
            }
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
            summary: "A map of the sites, of one client's retrieval, of miss or wait, or of gaps, \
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
            false => "`range` or `min_sinr`, `availability` and `interval`",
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

    fn put_scenario(&mut self, scenario: &Scenario) -> bool {
        self.scenario.assign(scenario.into());
        true
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (scenario, encounters) = self.load(run)?;
        let question = self.to_question(
            scenario
                .placement()
                .map(|placement| placement.names().len() as u32),
        );
        let is_geojson = run.out().map(Format::of) == Some(Ok(Format::GeoJson));
        let usual = if is_geojson {
            GEOJSON_CELLS
        } else {
            IMAGE_CELLS
        };
        let cells = self.cell_size.value().map_or(usual, Cells::Sized);
        let (map, table) = self.draw(&scenario, &question, &encounters, cells, run)?;
        if is_geojson {
            warn_of_export(&map, &scenario, run);
        }
        let fine_heat = self.quantity().filter(|_| cells == IMAGE_CELLS);
        let file = MapFile {
            map,
            fine_heat,
            scenario,
            question,
            seed: run.seed,
        };
        Ok(Answer::new(table, View::Everything).with_details(file))
    }
}

fn sites_in_view(map: &Map, scenario: &Scenario) -> usize {
    let sites = scenario
        .sites()
        .into_iter()
        .flat_map(|sites| sites.points());
    sites.filter(|&&site| map.view.contains(site)).count()
}

/// Says what a GIS would not expect of the GeoJSON.
fn warn_of_export(map: &Map, scenario: &Scenario, run: &Run) {
    if !map.frame.is_georeferenced() {
        run.caveat(
            "the sites are planar, so the GeoJSON is in metres and not in longitude and latitude",
        );
    }
    if scenario.file().is_some() && sites_in_view(map, scenario) > MAX_POINT_FEATURES {
        run.caveat(format!(
            "over {MAX_POINT_FEATURES} sites of one kind become one feature without their columns; choose a part with `region`"
        ));
    }
}
