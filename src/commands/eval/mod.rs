//! `eval`: wait, miss, delay and cost against k.

#[cfg(feature = "figures")]
mod district_map;
mod districts;
mod evaluation;
#[cfg(feature = "figures")]
mod figures;
mod files;
mod findings;
#[cfg(feature = "figures")]
mod gains;
#[cfg(feature = "figures")]
mod headline;
mod plots;
#[cfg(feature = "figures")]
mod report;
mod shift;
mod tables;
#[cfg(feature = "figures")]
mod worst;

use self::evaluation::Evaluation;
use self::findings::Findings;
use super::answer::Answer;
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use super::shared::{EncounterSettings, QuestionSettings, RadioSettings, StopSettings, seed};
use crate::Result;
use crate::encounter::Encounters;
use crate::error::require;
use crate::evaluate::{Method, Question};
use crate::geometry::{Clients, Region};
use crate::input;
use crate::process::Process;
use crate::report::{Plots, View};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, Group, List, Optional, settings};

settings! {
    /// The command `eval`: wait and miss against `k`, on real sites or a point process, beside the
    /// Poisson formulas. See [`evaluate`](crate::evaluate) for the model, and
    /// [`encounter`](crate::encounter) for clients that move among sites and devices.
    pub struct Eval {
        /// The numbers of parts [default: 1..20, or as many as `min_sinr` allows; with `placement`,
        /// the number of its labels]
        k: Optional<List<u32>> = Optional::new("LIST"),
        /// The schemes, ranges, costs and absences
        question: Group<QuestionSettings> = Group::default(),
        /// Print only the largest k whose miss is at most this
        target_miss: Optional<f64> = Optional::new("P"),
        /// A column of `region` that names its districts, each of which gets its own rows
        by: Optional<String> = Optional::new("COLUMN"),
        /// How the answer is found
        method: Defaulted<Method> = Defaulted::new("METHOD", Method::Average),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
        /// Shadowing, fading and interference
        radio: Group<RadioSettings> = Group::default(),
        /// Movement, devices and prices
        encounters: Group<EncounterSettings> = Group::default(),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl Eval {
    fn is_theory(&self) -> bool {
        self.method.value() == Method::Theory
    }

    /// `labels` is the number of labels of a given placement.
    fn to_question(&self, labels: Option<u32>) -> Question {
        let k = match (self.k.get(), labels) {
            (Some(k), _) => k.to_vec(),
            (None, Some(labels)) if self.target_miss.is_given() => (1..=labels).collect(),
            (None, Some(labels)) => vec![labels],
            (None, None) => (1..=self.usual_largest_k()).collect(),
        };
        self.radio
            .apply_to(self.question.to_question(k, &self.scenario))
    }

    /// That of the source paper, or else the largest that can be served at every threshold.
    fn usual_largest_k(&self) -> u32 {
        let (link, thresholds) = (self.radio.to_link(), self.radio.min_sinr.get().iter());
        let usable = thresholds.filter_map(|&own| Some(link.interference()?.most_usable(own)));
        usable.fold(Question::default().k.len(), usize::min).max(1) as u32
    }

    /// Whether nothing is sampled if the clients are points.
    fn is_exact_at_points(&self) -> bool {
        let has_placement = self.question.has_placement(&self.scenario);
        let question = self.to_question(has_placement.then_some(1));
        let may_be_absent = question.lifetime.is_some() || question.availabilities != [1.0];
        self.scenario.has_sites()
            && self.method.value() == Method::Average
            && !self.encounters.has_moving_clients()
            && self.radio.is_disc()
            && !(has_placement && may_be_absent)
    }

    fn check_theory(&self, check: &mut Check) -> Result<()> {
        let (layout, has_sites) = (&self.scenario.settings, self.scenario.has_sites());
        check.unused_if(
            true,
            &[&self.question.placement, &self.encounters.trace, &self.stop],
            "with `method` theory",
        )?;
        check.unused_if(
            !has_sites,
            &[&layout.window, &layout.region, &layout.clients],
            "with `method` theory on a process",
        )?;
        require!(
            layout.process.value() == Process::Poisson,
            "`method` theory is exact for `process` poisson alone; use `method` average"
        );
        require!(
            !(has_sites && layout.density.is_given()),
            "`sites` has no effect with `method` theory and `density`"
        );
        Ok(())
    }

    fn check_exact(&self, check: &mut Check) -> Result<()> {
        self.radio.to_link().require_disc("`method` exact")?;
        require!(
            self.scenario.has_sites(),
            "`method` exact needs `sites`; for a process use `method` average"
        );
        require!(
            !self.scenario.has_listed_clients() && !self.encounters.are_given(),
            "`method` exact is for even clients at rest in a region, among sites alone; use `method` average"
        );
        check.unused_if(true, &[&self.stop], "with `method` exact")
    }

    /// The districts that `by` names; none without it.
    fn read_districts(&self, scenario: &Scenario) -> Result<Vec<(String, Region)>> {
        let settings = &self.scenario.settings;
        match (self.by.get(), settings.region.get(), scenario.frame()) {
            (Some(column), Some(path), Some(frame)) => {
                input::read_districts(path, &settings.region_options(false), &frame, column)
            }
            _ => Ok(vec![]),
        }
    }

    fn load(&self, run: &Run) -> Result<(Scenario, Encounters)> {
        let reach = (!self.is_theory()).then(|| self.to_question(None).reach());
        let options = LoadOptions {
            reach,
            ..LoadOptions::default()
        };
        let options = self.radio.load_options(options);
        let (scenario, encounters) =
            self.encounters
                .load(&self.question, &self.scenario, options, run)?;
        if !self.is_theory() {
            self.radio
                .warn(&scenario, &self.to_question(Some(1)), run)?;
        }
        // Only the file shows whether its clients are points.
        let is_exact = self.is_exact_at_points() && scenario.has_client_points();
        Check::default().unused_if(
            is_exact,
            &[&self.stop],
            "with `clients`, whose average is exact",
        )?;
        Ok((scenario, encounters))
    }

    /// Says what the user should know about the scene.
    fn describe_scene(&self, scenario: &Scenario, run: &Run) -> Result<()> {
        if scenario.sites().is_none() {
            run.note(format!("layout: {}", scenario.name()));
        }
        if let Some(placement) = scenario.placement() {
            let (labels, sites) = (placement.names().len(), placement.sites());
            let caches = placement.caches().len();
            run.note(format!(
                "placement: {labels} labels on {caches} sites; \
                 the other schemes have a cache at all {sites}"
            ));
        }
        let has_density = scenario.scene()?.density().is_some();
        if !self.is_theory() && !has_density {
            run.note(
                "the Poisson columns are blank, as no site lies among the clients; \
                 `density` fills them",
            );
        }
        if self.is_theory() && has_density && scenario.sites().is_some() {
            run.caveat(
                "`method` theory gives the result for Poisson sites of the same density, \
                 not for these sites",
            );
        }
        Ok(())
    }

    fn describe_sampling(&self, findings: &Findings, run: &Run) {
        let Findings {
            whole, districts, ..
        } = findings;
        if whole.method == Method::Exact {
            return run
                .note("the miss is exact; the wait is a numerical integral, and ± is its error");
        }
        let all = || {
            districts
                .iter()
                .map(|district| &district.evaluation)
                .chain([whole])
        };
        run.check_precision(self.stop.rule(), all().flat_map(Evaluation::largest_errors));
        let rows = || all().flat_map(|evaluation| &evaluation.rows);
        let sampled = rows().filter(|row| row.largest_error() > 0.0);
        if let Some(clients) = sampled.map(|row| row.clients).max() {
            run.note(format!(
                "{clients} clients sampled; ± is one standard error, and < a 95% upper bound"
            ));
        }
        let has_areas = matches!(
            whole.scenario.sites_and_clients(),
            Ok((_, Clients::Region(_)))
        );
        if has_areas
            && self.radio.is_disc()
            && whole.encounters.is_none()
            && rows().any(|row| !row.miss.is_resolved())
        {
            run.note("some misses are too rare to sample; `method` exact computes them");
        }
    }
}

impl Job for Eval {
    fn description(&self) -> About {
        About {
            name: "eval",
            summary: "Wait and miss against k, on real sites or a point process, \
                      beside the Poisson formulas",
            examples: &[
                "eval --out out",
                "eval --sites towers.csv.gz --where radio=LTE --region city.geojson \
                 --k 1..20 --range 700 --out out",
                "eval --method theory --target-miss 0.01",
                "eval --sites towers.csv --region city.geojson --link sinr --min-sinr -10..10:2 --out out",
                "eval --range 300 --k 1..8 --speed 0,1.4,14 --deadline 60 --device-density 30",
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let has_placement = self.question.has_placement(&self.scenario);
        let question = self.to_question(has_placement.then_some(1));
        check.reads_trace = self.encounters.trace.is_given();
        if self.scenario.settings.is_empty() && self.encounters.to_encounters().has_devices() {
            self.scenario.settings.check_even_if_empty(check)?;
        } else {
            self.scenario.check(check)?;
        }
        self.question.check(&self.scenario, check)?;
        self.radio.check(&self.question.distances(), check)?;
        self.encounters.check(&question, &self.scenario, check)?;
        if !has_placement {
            check.assume(&self.k, format!("1..{}", self.usual_largest_k()));
        }
        if self.is_theory() {
            self.check_theory(check)?;
        } else if self.method.value() == Method::Exact {
            self.check_exact(check)?;
        }
        let region = &self.scenario.settings.region;
        check.needs(&self.by, region)?;
        check.exclusive(&self.by, &self.encounters.trace)?;
        require!(
            !self.by.is_given() || region.get().is_none_or(|path| path.as_os_str() != "-"),
            "`by` reads the `region` again, so that cannot be standard input"
        );
        if self.is_exact_at_points() && self.scenario.has_listed_clients() {
            self.stop.leave_out_defaults(check)?;
        }
        require!(
            self.target_miss
                .value()
                .is_none_or(|target| target > 0.0 && target < 1.0),
            "`target_miss` must lie above 0 and below 1"
        );
        self.stop.check(check)
    }

    fn read_inputs(&self, run: &Run) -> Result<()> {
        self.load(run).map(drop)
    }

    fn put_scenario(&mut self, scenario: &Scenario) -> bool {
        self.scenario.assign(scenario.into());
        true
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (scenario, encounters) = self.load(run)?;
        let labels = scenario
            .placement()
            .map(|placement| placement.names().len() as u32);
        self.describe_scene(&scenario, run)?;
        let regions = self.read_districts(&scenario)?;
        let mut evaluation = Evaluation {
            density: scenario.scene()?.density(),
            shows_availability: self.question.availability.is_given(),
            target: self.target_miss.value(),
            scenario,
            question: self.to_question(labels),
            encounters: self.encounters.are_given().then_some(encounters),
            method: self.method.value(),
            effort: run.effort_of_step(self.stop.rule(), 0, regions.len() + 1),
            rows: vec![],
            encounter_rows: vec![],
        };
        evaluation
            .run()
            .map_err(|error| evaluation.scenario.explain(error))?;
        let districts = districts::evaluate(&evaluation, regions, run)?;
        self.radio.warn_of_large_k(&evaluation.question.k, run);
        let findings = Findings::new(evaluation, districts);
        findings.shift.iter().for_each(|shift| run.note(shift));
        self.describe_sampling(&findings, run);
        let answer = match findings.whole.target {
            Some(target) => Answer::new(
                findings.table(|one| tables::largest_k(one, target, run)),
                View::Everything,
            ),
            None => Answer::new(
                findings.table(tables::curves),
                tables::view(&findings.whole),
            ),
        };
        Ok(answer.with_details(findings))
    }

    fn columns(&self) -> &'static str {
        match self.target_miss.is_given() {
            true => tables::LARGEST_K_COLUMNS,
            false => tables::CURVE_COLUMNS,
        }
    }

    fn plots(&self) -> Plots {
        let curves = plots::curves(
            self.encounters.are_given(),
            self.encounters.trace.is_given(),
        );
        if self.target_miss.is_given() {
            Plots {
                plots: plots::LARGEST_K,
                ..curves
            }
        } else {
            curves
        }
    }
}
