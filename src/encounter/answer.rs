//! From a question and its encounters to their rows.

use rayon::prelude::*;

use super::case::{Case, cases, group_by};
use super::row::{Means, Row};
use super::sampling::Sampling;
use super::settings::Encounters;
use super::theory;
use crate::error::require;
use crate::evaluate::{self, Contents, Layout, Method, Question, Scene};
use crate::theory::Expectation;
use crate::{Density, Effort, Estimate, Metres, Probability, Result};

/// Answers every case of the question at every speed, deadline and density of devices. These three
/// change in that order, after all that [`Question::cases`] sweeps but `k`.
///
/// The question's availability and lifetime are those of the sites, and its intervals hold for both
/// tiers. A scene whose process has [`Density::ZERO`] leaves the devices alone. The same seed gives
/// the same bits on any number of threads.
///
/// # Errors
/// Fails where [`evaluate::evaluate`] does, if a speed, time or price is out of range, or if the
/// cap is not the range. Tracks and a given placement fail beside devices, and tracks fail beside a
/// speed, with theory, or if none lasts as long as a deadline.
pub fn evaluate(
    scene: &Scene,
    question: &Question,
    encounters: &Encounters,
    method: Method,
    effort: &Effort,
) -> Result<Vec<Row>> {
    effort.check()?;
    let cases = checked_cases(scene, question, encounters)?;
    let poisson = poisson_means(&cases, scene.density(), encounters);
    let mut rows: Vec<Row> = cases
        .iter()
        .zip(poisson)
        .map(|(case, means)| of_theory(case, means))
        .collect();
    crate::error::require!(
        method != Method::Exact,
        "`method` exact is for clients at rest among sites alone; use `method` average"
    );
    if method == Method::Theory {
        require!(
            scene.is_poisson(),
            "`method` theory is for Poisson layouts; use `method` average"
        );
        require!(
            encounters.tracks.is_none(),
            "`method` theory is for clients that go straight; a `trace` needs `method` average"
        );
        return Ok(rows);
    }
    // With no sites there is nothing left for `average` to sample.
    if method == Method::Average && scene.has_no_sites() {
        return Ok(rows);
    }
    let groups = group_by(&cases, |case| {
        (case.trip, Contents::of(&case.retrieval, method))
    });
    for (step, indices) in groups.iter().enumerate() {
        let effort = &effort
            .clone()
            .with_progress(effort.progress.of_step(step, groups.len()));
        let contents = Contents::of(&cases[indices[0]].retrieval, method);
        let sampling = Sampling {
            scene,
            encounters,
            effort,
            contents,
        };
        sampling.fill(&cases, indices, &mut rows)?;
    }
    Ok(rows)
}

/// The cases, once they are known to suit the scene. Those on tracks have their mean speed.
pub(super) fn checked_cases(
    scene: &Scene,
    question: &Question,
    encounters: &Encounters,
) -> Result<Vec<Case>> {
    let mut cases = cases(question, encounters)?;
    if scene.has_no_sites() {
        require!(
            encounters.has_devices(),
            "a `density` of 0 leaves no caches, unless `device_density` gives some"
        );
        require!(
            !cases.iter().any(Case::is_given_placement),
            "`placement` needs `sites`; a process has no columns"
        );
        return Ok(cases);
    }
    let retrievals: Vec<evaluate::Case> = cases.iter().map(|case| case.retrieval).collect();
    scene.check(
        &retrievals,
        Metres(question.reach().get() + encounters.longest_path().get()),
    )?;
    for &deadline in &encounters.deadlines {
        let Some(starts) = encounters.starts(scene, deadline)? else {
            break;
        };
        if let Layout::Fixed { sites, .. } = scene.layout {
            sites.check_accuracy(starts.bounds(), question.reach().get())?;
        }
        let speed = starts.mean_speed(&scene.frame())?;
        let with_deadline = cases
            .iter_mut()
            .filter(|case| case.trip.deadline == deadline);
        with_deadline.for_each(|case| case.trip.speed = speed);
    }
    Ok(cases)
}

/// What theory gives for each case, on Poisson sites of this density.
fn poisson_means(
    cases: &[Case],
    density: Option<Density>,
    encounters: &Encounters,
) -> Vec<Option<Means>> {
    let mut all = vec![None; cases.len()];
    let Some(density) = density else { return all };
    let mut groups = group_by(cases, |case| {
        (case.trip, case.supply, case.is_given_placement())
    });
    groups.retain(|indices| !cases[indices[0]].is_given_placement());
    let of_group = |indices: &Vec<usize>| {
        let group: Vec<Case> = indices.iter().map(|&index| cases[index]).collect();
        theory::means(&group, density, encounters)
    };
    let means: Vec<Means> = groups.par_iter().flat_map_iter(of_group).collect();
    for (&index, means) in groups.iter().flatten().zip(means) {
        all[index] = Some(means);
    }
    all
}

fn of_theory(case: &Case, poisson: Option<Means>) -> Row {
    let means = poisson.unwrap_or_default().map(Estimate::exact);
    Row {
        retrieval: evaluate::Row {
            case: case.retrieval,
            wait: means.wait,
            miss: Probability::exact(means.miss.mean()),
            poisson: poisson.map(|Means { wait, miss, .. }| Expectation { wait, miss }),
            clients: 0,
        },
        speed: case.trip.speed,
        deadline: case.trip.deadline,
        device_density: case.supply.device_density,
        delay: means.delay,
        cost: means.cost,
        device_share: means.device_share,
        site_share: means.site_share,
        origin_share: means.origin_share,
        poisson,
    }
}
