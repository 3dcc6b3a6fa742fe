//! From a question to its rows.

use super::{Case, Method, Question, Row, Scene, comparison, exact, rounds};
use crate::error::require;
use crate::theory::Expectation;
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
    if method == Method::Exact {
        question.link.require_disc("`method` exact")?;
    }
    let blank = |(&case, poisson): (&Case, Option<(f64, Probability)>)| {
        let (wait, miss) = poisson.unwrap_or((0.0, Probability::exact(0.0)));
        let poisson = poisson.map(|_| Expectation {
            wait,
            miss: miss.mean(),
        });
        Row {
            case,
            wait: Estimate::exact(wait),
            miss,
            poisson,
            clients: 0,
        }
    };
    let poisson = comparison::of_cases(&cases, scene.density())?;
    let mut rows: Vec<Row> = cases.iter().zip(poisson).map(blank).collect();
    if method == Method::Theory {
        require!(
            scene.is_poisson(),
            "`method` theory is for Poisson layouts; use `method` average"
        );
        require!(
            rows.iter().all(|row| row.poisson.is_some()),
            "rounding swamps `method` theory at so low a `min_sinr`, from about -20 dB at full `load`; use `method` average"
        );
        return Ok(rows);
    }
    match method {
        Method::Exact => exact::fill(&mut rows, scene, &effort.progress)?,
        _ => rounds::fill(&mut rows, scene, method, effort)?,
    }
    Ok(rows)
}
