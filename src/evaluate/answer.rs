//! From a question to its rows.

use rayon::prelude::*;

use super::{Case, Method, Question, Row, Scene, exact, rounds};
use crate::coding::Scheme;
use crate::error::require;
use crate::theory::{Expectation, Poisson};
use crate::{Effort, Estimate, Probability, Result};

/// Answers every case of the question, in the order of [`Question::cases`].
///
/// The same seed gives the same bits on any number of threads.
///
/// # Errors
/// Fails where [`Question::cases`] does, or if the effort's precision or number of samples is out
/// of range. Fails if the scene does not suit the question: its frames differ, its placement is
/// absent or too small, or its distances are too long for the projection. Fails if the method does
/// not suit them: theory needs a Poisson layout, simulation a coded `k` of at most 2,048, and the
/// exact method sites and a region within [its limit](crate::coverage::shares). Ends
/// with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says so.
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
    match method {
        Method::Exact => exact::fill(&mut rows, scene, &effort.progress)?,
        _ => rounds::fill(&mut rows, scene, method, effort)?,
    }
    Ok(rows)
}
