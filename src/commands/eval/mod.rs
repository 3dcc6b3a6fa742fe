//! `eval`: wait and miss against k.

mod evaluation;
#[cfg(feature = "figures")]
mod headline;
#[cfg(feature = "figures")]
mod report;
mod tables;

use self::evaluation::Evaluation;
#[cfg(feature = "figures")]
use super::answer::Provenance;
use super::answer::{Answer, Details};
use super::command::{About, Job, Writes};
use super::run::Run;
use super::shared::{QuestionSettings, StopSettings, seed};
use crate::Result;
use crate::error::{invalid, require};
use crate::evaluate::{Method, Question, Row, Scene, evaluate};
use crate::process::Process;
#[cfg(feature = "figures")]
use crate::report::Figure;
use crate::report::{NamedFile, Plot, Plots, Scale, View};
use crate::scenario::{LoadOptions, Scenario, Source};
use crate::settings::{Check, Defaulted, Group, List, Optional, settings};

const POISSON: &str = "Poisson theory at the same density";
const CURVES: Plots = Plots {
    settings: &["scheme", "k", "range", "interval", "availability"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero).beside("poisson_wait", POISSON),
        Plot::new("miss", "Miss probability", "miss", Scale::Probability)
            .labelled("miss probability")
            .beside("poisson_miss", POISSON),
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero)
            .labelled("hit rate")
            .beside("poisson_hit", POISSON),
    ],
};
const LARGEST_K: Plots = Plots {
    plots: &[Plot::new(
        "max_k",
        "The largest k that meets the target",
        "max_k",
        Scale::Whole,
    )],
    ..CURVES
};

settings! {
    /// The command `eval`: wait and miss against `k`, on real sites or a point process, beside the
    /// Poisson formulas. See [`evaluate`](crate::evaluate) for the model.
    pub struct Eval {
        /// The numbers of parts [default: 1..20; with `placement`, the number of its labels]
        k: Optional<List<u32>> = Optional::new("LIST"),
        /// The schemes, ranges, costs and absences
        question: Group<QuestionSettings> = Group::default(),
        /// Print only the largest k whose miss is at most this
        target_miss: Optional<f64> = Optional::new("P"),
        /// How the answer is found
        method: Defaulted<Method> = Defaulted::new("METHOD", Method::Average),
        /// When sampling ends
        stop: Group<StopSettings> = Group::default(),
        /// The sites and the clients
        scenario: Group<Source> = Group::default(),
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
            (None, None) => Question::default().k,
        };
        self.question.to_question(k, &self.scenario)
    }

    fn check_theory(&self, check: &mut Check) -> Result<()> {
        let (layout, has_sites) = (&self.scenario.settings, self.scenario.has_sites());
        check.unused_if(
            true,
            &[&self.question.placement, &self.stop],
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

    fn load(&self, run: &Run) -> Result<Scenario> {
        let reach = (!self.is_theory()).then(|| self.to_question(None).reach());
        let options = LoadOptions {
            reach,
            ..LoadOptions::default()
        };
        self.question.load(&self.scenario, options, run)
    }

    /// The scene that the method works on, with what the user should know about it.
    fn scene<'a>(&self, scenario: &'a Scenario, run: &Run) -> Result<Scene<'a>> {
        let scene = scenario.scene()?;
        if scenario.sites().is_none() {
            run.note(format!("layout: {}", scenario.name()));
        }
        if let Some(placement) = scenario.placement() {
            let (labels, sites) = (placement.names().len(), placement.sites());
            let caches = (0..sites)
                .filter(|&site| !placement.held_by(site).is_empty())
                .count();
            run.note(format!(
                "placement: {labels} labels on {caches} sites; \
                 the other schemes have a cache at all {sites}"
            ));
        }
        if !self.is_theory() {
            if scene.density().is_none() {
                run.note(
                    "the Poisson columns are blank, as no site lies among the clients; \
                     `density` fills them",
                );
            }
            return Ok(scene);
        }
        let density = scene.density().ok_or_else(|| {
            invalid!(
                "`method` theory needs a density, and no site lies among the clients; \
                 give `density`"
            )
        })?;
        if scenario.sites().is_some() {
            run.caveat(
                "`method` theory gives the result for Poisson sites of the same density, \
                 not for these sites",
            );
        }
        Ok(Scene::process(Process::Poisson, density, None))
    }

    fn describe_sampling(&self, rows: &[Row], run: &Run) {
        run.check_precision(self.stop.rule(), rows.iter().map(Row::largest_error));
        let sampled = rows.iter().filter(|row| row.wait.standard_error() > 0.0);
        if let Some(clients) = sampled.map(|row| row.clients).max() {
            run.note(format!(
                "{clients} clients sampled; ± is one standard error, and < a 95% upper bound"
            ));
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
            ],
            writes: Writes::Folder,
            suits_studies: true,
        }
    }

    fn check_settings(&self, check: &mut Check) -> Result<()> {
        let has_placement = self.question.has_placement(&self.scenario);
        let question = self.to_question(has_placement.then_some(1));
        self.scenario.check(check)?;
        self.question.check(&question, &self.scenario, check)?;
        if !has_placement {
            check.assume(&self.k, "1..20");
        }
        if self.is_theory() {
            self.check_theory(check)?;
        }
        let may_be_absent = question.lifetime.is_some() || question.availabilities != [1.0];
        let is_exact = self.scenario.has_sites()
            && self.scenario.has_client_points()
            && self.method.value() == Method::Average
            && !(has_placement && may_be_absent);
        check.unused_if(
            is_exact,
            &[&self.stop],
            "with `clients`, whose average is exact",
        )?;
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

    fn compute(&self, run: &Run) -> Result<Answer> {
        let scenario = self.load(run)?;
        let labels = scenario
            .placement()
            .map(|placement| placement.names().len() as u32);
        let (question, method) = (self.to_question(labels), self.method.value());
        let scene = self.scene(&scenario, run)?;
        let rows = evaluate(&scene, &question, method, &run.effort(self.stop.rule()))
            .map_err(|error| scenario.explain(error))?;
        self.describe_sampling(&rows, run);

        let evaluation = Evaluation {
            density: scene.density(),
            shows_availability: self.question.availability.is_given(),
            target: self.target_miss.value(),
            scenario,
            question,
            method,
            rows,
        };
        let answer = match evaluation.target {
            Some(target) => Answer::new(
                tables::largest_k(&evaluation, target, run),
                View::Everything,
            ),
            None => Answer::new(tables::curves(&evaluation), tables::view(&evaluation)),
        };
        Ok(answer.with_details(evaluation))
    }

    fn plots(&self) -> Plots {
        if self.target_miss.is_given() {
            LARGEST_K
        } else {
            CURVES
        }
    }
}

impl Details for Evaluation {
    fn files(&self) -> Vec<NamedFile<'_>> {
        let curves = self
            .target
            .map(|_| NamedFile::csv("curves.csv", tables::curves(self)));
        curves.into_iter().collect()
    }

    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        Some(Ok(CURVES.figures(&tables::curves(self), &[])))
    }

    #[cfg(feature = "figures")]
    fn report(&self, figures: &[Figure], provenance: &Provenance) -> Option<Result<String>> {
        Some(report::page(self, figures, provenance))
    }
}
