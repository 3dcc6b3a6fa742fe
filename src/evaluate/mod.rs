//! Wait and miss for a [`Question`] in a [`Scene`], by theory, averaging or simulation.

mod average;
mod literal;
mod pointwise;
mod question;
mod rounds;
mod sampler;
mod scene;
mod sums;

pub use average::TAIL_TOLERANCE;
pub use pointwise::at_points;
pub use question::{Case, Question};
pub use scene::Scene;

use rayon::prelude::*;

use crate::coding::Scheme;
use crate::error::require;
use crate::theory::{Expectation, Poisson};
use crate::{Effort, Estimate, Probability, Result};

/// The three routes to one answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The placement is averaged exactly and only clients and layouts are sampled, in one pass for all cases.
    #[default]
    Average,
    /// Each client meets a placement of its own, and runs the literal query with real elimination.
    Simulate,
    /// The exact result for a Poisson layout.
    Theory,
}

/// The answer for one [`Case`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// What was asked.
    pub case: Case,
    /// The sum of `min(distance, cap)^exponent` over the `k` parts, in metres^exponent.
    pub wait: Estimate,
    /// The chance that a part lies beyond the range.
    pub miss: Probability,
    /// The exact result for Poisson caches at the scene's density. `None` for a given placement, or with no density.
    pub poisson: Option<Expectation>,
    /// The clients behind the estimate; 0 for theory.
    pub clients: u64,
}

impl Row {
    /// The larger of the standard errors that a precision refers to: relative for wait, absolute for miss.
    pub fn largest_error(&self) -> f64 {
        self.wait
            .relative_error()
            .max(self.miss.estimate().standard_error())
    }
}

/// Answers every case of the question, in the order of [`Question::cases`].
///
/// The same seed gives the same bits on any number of threads.
pub fn evaluate(
    scene: &Scene,
    question: &Question,
    method: Method,
    effort: &Effort,
) -> Result<Vec<Row>> {
    let cases = question.cases()?;
    effort.check()?;
    scene.check(&cases, question.reach())?;
    let theory = |case: &Case| -> Result<Option<Expectation>> {
        let Some(density) = scene.density().filter(|_| case.scheme != Scheme::Placement) else {
            return Ok(None);
        };
        let model = Poisson::new(density, case.range, case.cap, case.exponent)?;
        model
            .expect_under_churn(case.scheme, case.k, case.availability, case.lifetimes)
            .map(Some)
    };
    let blank = |case: &Case| {
        let poisson = theory(case)?;
        let Expectation { wait, miss } = poisson.unwrap_or_default();
        Ok(Row {
            case: *case,
            wait: Estimate::exact(wait),
            miss: Probability::exact(miss),
            poisson,
            clients: 0,
        })
    };
    let mut rows: Vec<Row> = cases.par_iter().map(blank).collect::<Result<_>>()?;
    if method == Method::Theory {
        require!(
            scene.is_poisson(),
            "`method` theory is for Poisson layouts; use `method` average"
        );
        return Ok(rows);
    }
    rounds::fill(&mut rows, scene, method, effort)?;
    Ok(rows)
}

/// The largest `k` among the rows whose miss is at most `target`, judged by its upper bound.
pub fn largest_k<'a>(rows: impl IntoIterator<Item = &'a Row>, target: f64) -> Option<u32> {
    rows.into_iter()
        .filter(|row| row.miss.upper() <= target)
        .map(|row| row.case.k)
        .max()
}
