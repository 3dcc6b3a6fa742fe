//! What `eval` asks and finds, from which its tables and its report are made.

use crate::coding::Scheme;
use crate::encounter::{self, Encounters};
use crate::error::invalid;
use crate::evaluate::{Method, Question, Row, Scene, evaluate};
use crate::process::Process;
use crate::scenario::Scenario;
use crate::{Density, Effort, Progress, Result};

#[derive(Clone)]
pub(super) struct Evaluation {
    pub scenario: Scenario,
    pub question: Question,
    /// `None` for clients at rest among sites alone, whose parts have no price.
    pub encounters: Option<Encounters>,
    pub method: Method,
    pub effort: Effort,
    /// The density of the Poisson columns.
    pub density: Option<Density>,
    pub shows_availability: bool,
    /// The miss for which the largest `k` is asked.
    pub target: Option<f64>,
    pub rows: Vec<Row>,
    /// With encounters, the whole of each of the `rows`; otherwise none.
    pub encounter_rows: Vec<encounter::Row>,
}

impl Evaluation {
    /// The scene that the method works on.
    pub fn scene(&self) -> Result<Scene<'_>> {
        if self.method != Method::Theory {
            return self.scenario.scene();
        }
        let density = self.density.ok_or_else(|| {
            invalid!(
                "`method` theory needs a density, and no site lies among the clients; \
                 give `density`"
            )
        })?;
        Ok(Scene::process(Process::Poisson, density, None))
    }

    /// The same question, answered for another scenario.
    pub fn repeated_on(&self, scenario: Scenario, effort: Effort) -> Result<Self> {
        let mut other = Self {
            density: scenario.scene()?.density(),
            scenario,
            effort,
            ..self.clone()
        };
        other.run()?;
        Ok(other)
    }

    /// How many caches there are under a scheme; `None` for a process.
    pub fn caches(&self, scheme: Scheme) -> Option<usize> {
        let sites = self
            .scenario
            .sites()
            .filter(|_| self.method != Method::Theory)?;
        let given = self
            .scenario
            .placement()
            .filter(|_| scheme == Scheme::Placement);
        Some(given.map_or(sites.len(), |placement| placement.caches().len()))
    }

    /// Fills in the rows.
    pub fn run(&mut self) -> Result<()> {
        self.effort.target_miss = self.target;
        let (scene, question, effort) = (self.scene()?, &self.question, &self.effort);
        if let Some(encounters) = &self.encounters {
            self.encounter_rows =
                encounter::evaluate(&scene, question, encounters, self.method, effort)?;
            self.rows = self
                .encounter_rows
                .iter()
                .map(|row| row.retrieval)
                .collect();
        } else {
            self.rows = evaluate(&scene, question, self.method, effort)?;
        }
        // The report may ask for more when the run and its progress are long over.
        self.effort.progress = Progress::default();
        Ok(())
    }

    /// The standard errors that the precision refers to.
    pub fn largest_errors(&self) -> impl Iterator<Item = f64> {
        let of_encounters = self
            .encounter_rows
            .iter()
            .map(encounter::Row::largest_error);
        self.rows
            .iter()
            .map(Row::largest_error)
            .chain(of_encounters)
    }

    /// The rows in runs that differ only in `k`.
    pub fn curves(&self) -> std::slice::Chunks<'_, Row> {
        self.rows.chunks(self.question.k.len())
    }
}
