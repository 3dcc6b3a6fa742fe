//! The sentence of the report that says what movement and devices each gain.

use super::evaluation::Evaluation;
use super::headline::{miss_in_words, usual_k};
use crate::encounter::{self, Encounters, Row};
use crate::evaluate::Method;
use crate::number::{percent, short};
use crate::{Density, Result};

/// How a client moves, and which devices it meets.
#[derive(Clone, Copy)]
struct Step {
    speed: f64,
    deadline: f64,
    device_density: Density,
}

/// The row of a step, for the scheme and `k` of `like` and the first of everything else. If the
/// sweep lacks it, it is computed.
fn row(evaluation: &Evaluation, encounters: &Encounters, like: &Row, step: Step) -> Result<Row> {
    let case = like.retrieval.case;
    let is_step = |row: &&Row| {
        let has_speed = encounters.tracks.is_some() || row.speed == step.speed;
        row.retrieval.case == case
            && has_speed
            && (row.deadline, row.device_density) == (step.deadline, step.device_density)
    };
    if let Some(row) = evaluation.encounter_rows.iter().find(is_step) {
        return Ok(*row);
    }
    let question = (evaluation.question.clone())
        .with_schemes([case.scheme])
        .with_k([case.k])
        .with_ranges([case.range])
        .with_availabilities([case.availability])
        .with_intervals(case.interval);
    let encounters = (encounters.clone())
        .with_speeds([step.speed])
        .with_deadlines([step.deadline])
        .with_device_densities([step.device_density]);
    let method = if evaluation.method == Method::Theory {
        Method::Theory
    } else {
        Method::Average
    };
    Ok(encounter::evaluate(
        &evaluation.scene()?,
        &question,
        &encounters,
        method,
        &evaluation.effort,
    )?[0])
}

fn miss_and_cost(row: &Row) -> String {
    format!(
        "the miss is {} and a file costs {}",
        miss_in_words(&row.retrieval),
        short(row.cost.mean(), 3)
    )
}

fn on_moving(row: &Row, encounters: &Encounters) -> String {
    let how = match encounters.tracks {
        Some(_) => "follows its track".into(),
        None if row.speed > 0.0 => format!("moves at {} m per unit of time", row.speed),
        None => "waits".into(),
    };
    format!(
        "If it {how} until a deadline of {}, {}, after a mean delay of {}.",
        row.deadline,
        miss_and_cost(row),
        short(row.delay.mean(), 3)
    )
}

/// Starts from a client at rest among the sites, lets it move as far as any case does, and then
/// adds as many devices as any case has.
pub(super) fn sentences(evaluation: &Evaluation, encounters: &Encounters) -> Result<Vec<String>> {
    let k = usual_k(evaluation);
    let scheme = evaluation.question.schemes[0];
    let is_usual = |row: &&Row| (row.retrieval.case.scheme, row.retrieval.case.k) == (scheme, k);
    let Some(like) = evaluation.encounter_rows.iter().find(is_usual) else {
        return Ok(vec![]);
    };
    let row = |step| row(evaluation, encounters, like, step);
    let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let densest =
        (encounters.device_densities.iter().copied()).fold(Density::ZERO, |most, density| {
            if density > most { density } else { most }
        });
    let has_sites = !evaluation.scene()?.has_no_sites();
    let (among, device_density) = if has_sites {
        ("sites", Density::ZERO)
    } else {
        ("devices", densest)
    };
    let (speed, deadline) = (largest(&encounters.speeds), largest(&encounters.deadlines));

    // Waiting changes nothing for a client at rest among sites, so the sweep's own row may serve.
    let is_waiting_idle = has_sites && encounters.tracks.is_none();
    let at_rest = Step {
        speed: 0.0,
        deadline: if is_waiting_idle { deadline } else { 0.0 },
        device_density,
    };
    let mut sentences = vec![format!(
        "For {scheme} at k = {k} and a client at rest among the {among} alone, {}.",
        miss_and_cost(&row(at_rest)?)
    )];
    let moving = Step {
        speed,
        deadline,
        device_density,
    };
    if deadline > 0.0 && (speed > 0.0 || !is_waiting_idle) {
        sentences.push(on_moving(&row(moving)?, encounters));
    }
    if has_sites && encounters.has_devices() {
        let row = row(Step {
            device_density: densest,
            ..moving
        })?;
        sentences.push(format!(
            "With {} devices per km² as well, {}; they supply {} of the parts.",
            densest.as_per_km2(),
            miss_and_cost(&row),
            percent(row.device_share.mean())
        ));
    }
    Ok(sentences)
}
