//! `place`: the search for a good placement.

mod plan_file;

use std::path::Path;
use std::time::Duration;

use self::plan_file::PlanFile;
use super::answer::Answer;
use super::command::{About, Job, Writes};
use super::run::Run;
use super::shared::{StopSettings, seed};
use crate::coding::Scheme;
use crate::evaluate::Row;
use crate::input::Keep;
use crate::number::percent;
use crate::placement::{Objective, Scores, Search};
use crate::report::{Plot, Plots, PointFormat, Record, Scale, Table, View};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, Group, Optional, Value, settings};
use crate::{Metres, Result};

const PLOTS: Plots = Plots {
    settings: &["placement", "k"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero),
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero).labelled("hit rate"),
    ],
};
/// A gap between random and ideal of less than this share of random is too small to take a part of.
const MIN_GAP: f64 = 1e-4;

settings! {
    /// The command `place`: which part each site should hold. It saves the sites with a column
    /// `part`. See [`placement`](crate::placement) for the search.
    pub struct Place {
        /// The number of parts
        k: Defaulted<u32> = Defaulted::new("K", Search::default().k),
        /// What the caches hold: uncoded or mds:N
        scheme: Defaulted<Scheme> = Defaulted::new("SCHEME", Scheme::Uncoded),
        /// What to make as small as possible
        minimize: Defaulted<Objective> = Defaulted::new("MINIMIZE", Objective::Wait),
        /// Only this many sites get a cache; the search chooses which [default: all]
        caches: Optional<usize> = Optional::new("N"),
        /// End the search within this time, such as 30s or 5m; the plan then depends on the machine
        time_limit: Optional<Duration> = Optional::new("TIME"),
        /// A part beyond this distance is a miss
        range: Defaulted<Metres> = Defaulted::new("M", Search::default().range),
        /// A part costs no more than at this distance [default: the range]
        cap: Optional<Metres> = Optional::new("M"),
        /// A part costs its distance to this power
        exponent: Defaulted<f64> = Defaulted::new("A", Search::default().exponent),
        /// When the sampling of the scores ends
        stop: Group<StopSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl Place {
    fn search(&self) -> Search {
        Search {
            scheme: self.scheme.value(),
            k: self.k.value(),
            range: self.range.value(),
            cap: self.cap.value(),
            exponent: self.exponent.value(),
            objective: self.minimize.value(),
            caches: self.caches.value(),
            time_limit: self.time_limit.value(),
        }
    }

    /// The plan keeps every row of the file, with all its columns.
    fn load(&self, run: &Run) -> Result<Scenario> {
        let keep = if run.may_be_saved() {
            Keep::All
        } else {
            Keep::Nothing
        };
        let options = LoadOptions::default()
            .keep(keep)
            .reach(self.search().reach());
        let scenario = run.load(&self.scenario, options.all_sites(true))?;
        // Only the file shows whether its clients are points.
        let is_exact = scenario.has_client_points() && !self.caches.is_given();
        Check::default().unused_if(
            is_exact,
            &[&self.stop],
            "with `clients` and no `caches`, whose score is exact",
        )?;
        Ok(scenario)
    }

    /// Says how much of the way from random to ideal the plan has come.
    fn describe_gain(&self, scores: &Scores, scenario: &Scenario, run: &Run) {
        let is_wait = self.minimize.value() == Objective::Wait;
        let value = |row: Row| {
            if is_wait {
                row.wait.mean()
            } else {
                row.miss.mean()
            }
        };
        let (random, gap) = (
            value(scores.random),
            value(scores.random) - value(scores.ideal),
        );
        if gap > MIN_GAP * random && (is_wait || scores.random.miss.is_resolved()) {
            let judges = match scenario.has_client_points() {
                true => "the given clients",
                false => "clients that the search never saw",
            };
            run.note(format!(
                "the plan closes {} of the gap in {} between random and ideal, on {judges}",
                percent((random - value(scores.optimized)) / gap),
                self.minimize.value().text()
            ));
        }
    }
}

fn table(scores: &Scores) -> Table {
    let record = |name: &str, row: Row| {
        Record::default()
            .with("placement", name)
            .with_estimate("wait", row.wait)
            .with_miss(row.miss)
            .with("hit", 1.0 - row.miss.mean())
            .with("k", row.case.k)
            .with("exponent", row.case.exponent)
    };
    Table::from_iter([
        record("random", scores.random),
        record("optimized", scores.optimized),
        record("ideal", scores.ideal),
    ])
}

impl Job for Place {
    fn description(&self) -> About {
        About {
            name: "place",
            summary: "Choose which part each site holds; \
                      `out` FILE.csv or .geojson gets the sites with a part column",
            examples: &[
                "place --sites towers.csv --region city.geojson --k 4 --out plan.csv",
                "map --sites plan.csv --placement part --out plan.svg",
            ],
            writes: Writes::File,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        self.scenario.check(check)?;
        let density = &self.scenario.settings.density;
        check.unused_if(
            self.scenario.has_sites(),
            &[density],
            "on a plan for `sites`",
        )?;
        if self.scenario.has_listed_clients() && !self.caches.is_given() {
            self.stop.leave_out_defaults(check)?;
        }
        self.search().check()?;
        self.stop.check(check)
    }

    fn check_out(&self, out: Option<&Path>) -> Result<()> {
        out.map_or(Ok(()), |out| PointFormat::of_ending(out).map(drop))
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.load(run).map(drop)
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (search, effort) = (self.search(), run.effort(self.stop.rule()));
        let scenario = self.load(run)?.drawn(None, search.reach(), run.seed)?;
        let (sites, clients) = scenario.sites_and_clients()?;
        if !self.scenario.has_sites() {
            run.note(format!(
                "layout: {}, {} sites",
                scenario.name(),
                sites.len()
            ));
        }
        run.out()
            .map(|out| PointFormat::of(out, sites.frame()))
            .transpose()?;

        let plan = search
            .run(sites, clients, &effort)
            .map_err(|error| scenario.explain(error))?;
        let scores = search.score(sites, clients, &plan.placement, &effort)?;
        let rows = [scores.random, scores.optimized, scores.ideal];
        run.check_precision(effort.stop, rows.iter().map(Row::largest_error));
        if plan.was_hurried {
            run.caveat("the time limit shortened the search; a longer one may find a better plan");
        }
        self.describe_gain(&scores, &scenario, run);
        let answer = Answer::new(
            table(&scores),
            View::of(["placement", "wait", "miss", "hit"]),
        );
        Ok(answer.with_details(PlanFile {
            scenario,
            placement: plan.placement,
        }))
    }

    fn columns(&self) -> &'static str {
        "placement wait wait_se miss miss_se miss_upper miss_resolved hit k exponent"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
