//! `place`: the search for a good placement.

mod kept;
mod outcome;
mod plan_file;

use std::path::Path;
use std::time::Duration;

use self::kept::kept_caches;
use self::outcome::Outcome;
use self::plan_file::PlanFiles;
use super::answer::Answer;
use super::command::{About, Job};
use super::output::{Writes, WritesTo};
use super::run::Run;
use super::shared::{StopSettings, seed};
use crate::coding::Scheme;
use crate::error::require;
use crate::geometry::{Clients, Sites};
use crate::input::Keep;
use crate::placement::{Fewest, Objective, Search};
use crate::report::files::ending;
use crate::report::{Plot, Plots, PointFormat, Scale, View};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, Group, List, Optional, settings};
use crate::{Metres, Result};

const PLOTS: Plots = Plots {
    settings: &["placement", "k", "caches"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero),
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero)
            .labelled("hit rate")
            .against("bound", "no plan can exceed this"),
    ],
};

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
        /// Only this many sites get a cache, and the search chooses which; several are compared
        /// [default: all]
        caches: Optional<List<usize>> = Optional::new("LIST"),
        /// Find the fewest caches whose miss is at most this
        target_miss: Optional<f64> = Optional::new("P"),
        /// A column of `sites` that marks the caches that exist; they stay, and count as `caches`
        keep: Optional<String> = Optional::new("COLUMN"),
        /// End each search within this time, such as 30s or 5m; the plan then depends on the machine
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
            caches: None,
            kept: vec![],
            time_limit: self.time_limit.value(),
        }
    }

    /// `None` stands for a cache at every site.
    fn budgets(&self) -> Vec<Option<usize>> {
        self.caches.get().map_or(vec![None], |budgets| {
            budgets.iter().copied().map(Some).collect()
        })
    }

    fn chooses_sites(&self) -> bool {
        self.caches.is_given() || self.target_miss.is_given()
    }

    /// The plan keeps every row of the file, with all its columns.
    fn load(&self, run: &Run) -> Result<Scenario> {
        let keep = match self.keep.value() {
            _ if run.may_be_saved() => Keep::All,
            Some(column) => Keep::Columns(vec![column]),
            None => Keep::Nothing,
        };
        let options = LoadOptions::default()
            .keep(keep)
            .reach(self.search().reach());
        let scenario = run.load(&self.scenario, options.all_sites(true))?;
        // Only the file shows whether its clients are points.
        let is_exact = scenario.has_client_points() && !self.chooses_sites();
        Check::default().unused_if(
            is_exact,
            &[&self.stop],
            "with `clients` and no `caches`, whose score is exact",
        )?;
        Ok(scenario)
    }

    /// One plan for each budget.
    fn for_budgets(
        &self,
        search: &Search,
        sites: &Sites,
        clients: &Clients,
        run: &Run,
    ) -> Result<Vec<Outcome>> {
        let searches: Vec<Search> = self
            .budgets()
            .into_iter()
            .map(|caches| Search {
                caches,
                ..search.clone()
            })
            .collect();
        searches
            .iter()
            .try_for_each(|search| search.check_against(sites, clients))?;
        let (count, mut outcomes) = (searches.len(), vec![]);
        for (index, search) in searches.into_iter().enumerate() {
            let effort = run.effort_of_step(self.stop.rule(), index, count);
            let plan = search.run(sites, clients, &effort)?;
            outcomes.push(Outcome::new(search, plan, sites, clients, &effort, run)?);
            outcomes[index].describe(clients, run);
        }
        if let Some(outcome) = outcomes
            .iter()
            .find(|outcome| outcome.may_neglect_the_hit())
        {
            outcome.compare_with_least_miss(sites, clients, &run.effort(self.stop.rule()), run)?;
        }
        Ok(outcomes)
    }

    fn for_target(
        &self,
        target: f64,
        search: Search,
        sites: &Sites,
        clients: &Clients,
        run: &Run,
    ) -> Result<Outcome> {
        let effort = run.effort(self.stop.rule());
        let Fewest {
            caches,
            plan,
            at_least,
        } = search.fewest(target, sites, clients, &effort)?;
        run.note(match at_least {
            _ if at_least == caches => format!("{caches} caches meet `target_miss`, and no fewer can"),
            _ => format!("{caches} caches meet `target_miss`; the search found no way with fewer, and under {at_least} there is none"),
        });
        let search = search.with_objective(Objective::Miss).with_caches(caches);
        Outcome::new(search, plan, sites, clients, &effort, run)
    }
}

impl Job for Place {
    fn description(&self) -> About {
        About {
            name: "place",
            summary: "Choose which part each site holds; \
                      `out` FILE.csv or .geojson gets the sites with a part column",
            examples: &[
                "place --sites towers.csv --region city.geojson --k 4 --out plan.csv",
                "place --sites towers.csv --region city.geojson --caches 50..400:x2 --minimize miss --out out",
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
        if self.scenario.has_listed_clients() && !self.chooses_sites() {
            self.stop.leave_out_defaults(check)?;
        }
        check.unused_if(!self.scenario.has_sites(), &[&self.keep], "without `sites`")?;
        check.exclusive(&self.caches, &self.target_miss)?;
        if let Some(target) = self.target_miss.value() {
            require!(
                (0.0..1.0).contains(&target),
                "`target_miss` must be at least 0 and below 1"
            );
            if self.minimize.value() == Objective::Wait {
                check.unused_if(
                    true,
                    &[&self.minimize],
                    "with `target_miss`, which minimises the miss",
                )?;
            }
        }
        self.budgets().into_iter().try_for_each(|caches| {
            Search {
                caches,
                ..self.search()
            }
            .check()
        })?;
        self.stop.check(check)
    }

    fn check_out(&self, out: Option<&Path>) -> Result<()> {
        let file = out.filter(|_| self.writes()(out) == Writes::File);
        file.map_or(Ok(()), |out| PointFormat::of_ending(out).map(drop))
    }

    /// Several budgets fill a folder, unless the name is that of a plan.
    fn writes(&self) -> WritesTo {
        if self.budgets().len() <= 1 {
            return |_| Writes::File;
        }
        |out| match out.map(ending).as_deref() {
            Some("csv" | "geojson") => Writes::File,
            _ => Writes::Folder,
        }
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.load(run).map(drop)
    }

    fn put_scenario(&mut self, scenario: &Scenario) -> bool {
        self.scenario.assign(scenario.into());
        true
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let mut search = self.search();
        let scenario = self.load(run)?.drawn(None, search.reach(), run.seed)?;
        let (sites, clients) = scenario.sites_and_clients()?;
        if !self.scenario.has_sites() {
            run.note(format!(
                "layout: {}, {} sites",
                scenario.name(),
                sites.len()
            ));
        }
        if let Some(out) = run
            .out()
            .filter(|_| self.writes()(run.out()) == Writes::File)
        {
            PointFormat::of(out, sites.frame())?;
            if let [_, .., Some(last)] = self.budgets()[..] {
                run.note(format!("`out` gets the plan for {last} caches; a folder would get all, with their curves"));
            } else if ending(out).is_empty() {
                run.note(
                    "`out` becomes a CSV file with the plan; only several `caches` fill a folder",
                );
            }
        }
        if let Some(column) = self.keep.get() {
            search.kept = kept_caches(&scenario, column, &search, run)?;
        }
        let outcomes = match self.target_miss.value() {
            Some(target) => self
                .for_target(target, search, sites, clients, run)
                .map(|it| vec![it]),
            None => self.for_budgets(&search, sites, clients, run),
        };
        let outcomes = outcomes.map_err(|error| scenario.explain(error))?;
        if let Some(outcome) = outcomes.iter().find(|outcome| outcome.caches < sites.len())
            && let Some(remark) = outcome.search.remark_on_random_sites(sites, clients)?
        {
            run.note(remark);
        }
        let view = View::of(["placement", "caches", "wait", "miss", "hit", "bound"]);
        let answer = Answer::new(outcome::table(&outcomes), view);
        let placements = outcomes
            .into_iter()
            .map(|outcome| outcome.placement)
            .collect();
        Ok(answer.with_details(PlanFiles {
            scenario,
            placements,
        }))
    }

    fn columns(&self) -> &'static str {
        "placement wait wait_se miss miss_se miss_upper miss_resolved hit k exponent caches bound"
    }

    fn plots(&self) -> Plots {
        PLOTS
    }
}
