//! The sentences that the report of `eval` opens with.

use super::evaluation::Evaluation;
use crate::coding::Scheme;
use crate::commands::shared::limit_in_words;
use crate::evaluate::{Method, Row, largest_k};
use crate::link::Link;
use crate::number::{count, percent, rounded, short, upper_bound};
use crate::placement::Search;
use crate::theory::Expectation;
use crate::{Estimate, Result};

/// The miss that the answer speaks of if no target is given.
const USUAL_TARGET: f64 = 0.01;
/// The `k` that the answer and the maps speak of, or the nearest to it.
const USUAL_K: u32 = 4;
/// Theory is furthest off where its miss is. Its wait counts this little, to settle near ties.
const WEIGHT_OF_WAIT: f64 = 0.01;
/// Theory agrees if it lies within this many 95% margins of every row. That allows for their
/// number.
const AGREEING_MARGINS: f64 = 2.0;

/// The significant digits of a number of people who miss.
const PEOPLE_DIGITS: usize = 3;

pub(super) fn miss_in_words(row: &Row) -> String {
    if row.miss.is_resolved() {
        percent(row.miss.mean())
    } else {
        format!("under {}", percent(upper_bound(row.miss.upper())))
    }
}

/// Such as "12% less".
fn difference(value: f64, other: f64) -> String {
    let direction = if value < other { "less" } else { "more" };
    format!("{} {direction}", percent((value / other - 1.0).abs()))
}

pub(super) fn usual_k(evaluation: &Evaluation) -> u32 {
    // Under interference, few clients have several usable sites.
    let usual = if evaluation.question.link.interference().is_some() {
        1
    } else {
        USUAL_K
    };
    evaluation
        .question
        .k
        .iter()
        .copied()
        .min_by_key(|k| k.abs_diff(usual))
        .unwrap_or(USUAL_K)
}

/// Each scheme's row at the usual `k`, and at the first value of whatever else is swept.
pub(super) fn first_rows(evaluation: &Evaluation) -> Vec<&Row> {
    let (k, per_scheme) = (
        usual_k(evaluation),
        evaluation.rows.len() / evaluation.question.schemes.len(),
    );
    evaluation
        .rows
        .chunks(per_scheme)
        .filter_map(|rows| rows.iter().find(|row| row.case.k == k))
        .collect()
}

/// A given placement, and what as many caches would do otherwise. `evaluation` has only the sites
/// with a cache, and `whole` all.
pub(super) fn on_placement(evaluation: &Evaluation, whole: &Evaluation) -> Result<Option<String>> {
    let rows = first_rows(evaluation);
    let (Some(caches), [given, others @ ..]) = (evaluation.caches(Scheme::Placement), &rows[..])
    else {
        return Ok(None);
    };
    if given.case.scheme != Scheme::Placement {
        return Ok(None);
    }
    let on_same_sites = |row: &&Row| {
        format!(
            "{} for {} on the same sites",
            miss_in_words(row),
            row.case.scheme
        )
    };
    let mut baselines: Vec<String> = others.iter().map(on_same_sites).collect();
    let ((sites, clients), case) = (whole.scenario.sites_and_clients()?, given.case);
    if caches < sites.len()
        && case.lowest_availability() == 1.0
        && evaluation.encounters.is_none()
        && case.link == Link::Disc
    {
        let search = Search::default().with_k(case.k).with_range(case.range);
        let row = search.on_random_sites(sites, clients, caches, &whole.effort)?;
        let remark = search.remark_on_random_sites(sites, clients)?;
        baselines.push(format!(
            "{} for uncoded on random sites{}",
            miss_in_words(&row),
            remark.map_or(String::new(), |remark| format!(" ({remark})"))
        ));
    }
    let mut own = format!(
        "{}, the placement's {caches} caches have a miss of {} at k = {}.",
        setting(evaluation),
        miss_in_words(given),
        case.k
    );
    if !baselines.is_empty() {
        own += &format!(
            " With as many caches, the miss is {}.",
            baselines.join(", ")
        );
    }
    let alike = |row: &&Row| row.case.scheme == case.scheme && row.case.k == case.k;
    let least_available = evaluation
        .rows
        .iter()
        .filter(alike)
        .min_by(|a, b| a.case.availability.total_cmp(&b.case.availability));
    if let Some(row) = least_available.filter(|row| row.case.availability < case.availability) {
        own += &format!(
            " If each cache is up {} of the time, the placement's miss is {}.",
            percent(row.case.availability),
            miss_in_words(row)
        );
    }
    Ok(Some(own))
}

pub(super) fn sentences(evaluation: &Evaluation) -> Vec<String> {
    // Each scheme's curve at the first value of whatever else is swept.
    let per_scheme = evaluation.curves().len() / evaluation.question.schemes.len();
    let curves: Vec<&[Row]> = evaluation.curves().step_by(per_scheme).collect();
    let rows: Vec<&Row> = curves.iter().copied().flatten().collect();
    let has_placement = evaluation.scenario.placement().is_some();
    if let Some(coverage) = on_coverage(evaluation) {
        return vec![coverage];
    }
    let sentences = [
        on_largest_k(
            &setting(evaluation),
            &curves,
            evaluation.target.unwrap_or(USUAL_TARGET),
        )
        .filter(|_| !has_placement || evaluation.question.k.len() > 1),
        evaluation
            .scenario
            .people()
            .filter(|_| evaluation.method != Method::Theory)
            .map(|people| on_people(evaluation, &rows, people)),
        on_coding(&rows, usual_k(evaluation)).filter(|_| evaluation.encounters.is_none()),
        on_poisson(&rows).filter(|_| evaluation.method != Method::Theory && !has_placement),
    ];
    sentences.into_iter().flatten().collect()
}

/// Under interference with a single `k`: the hit at the threshold nearest to 0 dB.
fn on_coverage(evaluation: &Evaluation) -> Option<String> {
    let from_zero = |row: &&Row| row.case.min_sinr.map_or(0.0, |own| own.0.abs());
    let row = evaluation
        .rows
        .iter()
        .min_by(|a, b| from_zero(a).total_cmp(&from_zero(b)))?;
    let (case, min_sinr) = (
        row.case,
        row.case
            .min_sinr
            .filter(|_| evaluation.question.k.len() == 1)?,
    );
    let poisson = row.poisson.filter(|_| evaluation.method != Method::Theory);
    let poisson = poisson.map(|poisson| {
        format!(
            ", where Poisson sites of the same density miss {}",
            percent(poisson.miss)
        )
    });
    Some(format!(
        "At a minimum SINR of {min_sinr} and k = {}, the miss is {} for {}{}.",
        case.k,
        miss_in_words(row),
        case.scheme,
        poisson.unwrap_or_default()
    ))
}

/// Such as "With a range of 700 m": the first value of all that is swept.
fn setting(evaluation: &Evaluation) -> String {
    let case = evaluation.rows[0].case;
    let mut setting = format!("With {}", limit_in_words(case.range, case.min_sinr));
    setting
        .extend((case.availability < 1.0).then(|| format!(", availability {}", case.availability)));
    setting.extend(
        case.interval
            .map(|interval| format!(", a repair interval of {interval}")),
    );
    if let Some(row) = evaluation.encounter_rows.first() {
        let (speed, devices) = (short(row.speed, 3), row.device_density.as_per_km2());
        setting += &format!(", a speed of {speed}, a deadline of {}", row.deadline);
        setting.extend((devices > 0.0).then(|| format!(" and {devices} devices per km²")));
    }
    setting
}

/// How many of the people miss, under each scheme.
fn on_people(evaluation: &Evaluation, rows: &[&Row], people: f64) -> String {
    let k = usual_k(evaluation);
    let missing = |row: &&Row| {
        let number = match row.miss.is_resolved() {
            true => format!(
                "about {}",
                count(rounded(row.miss.mean() * people, PEOPLE_DIGITS))
            ),
            false => format!("under {}", count(upper_bound(row.miss.upper() * people))),
        };
        format!("{number} ({}) for {}", miss_in_words(row), row.case.scheme)
    };
    let numbers: Vec<String> = rows
        .iter()
        .filter(|row| row.case.k == k)
        .map(missing)
        .collect();
    format!(
        "Of the {} people, those who miss at k = {k} number {}.",
        count(people),
        numbers.join(", and ")
    )
}

fn on_largest_k(setting: &str, curves: &[&[Row]], target: f64) -> Option<String> {
    if curves
        .iter()
        .all(|curve| largest_k(*curve, target).is_none())
    {
        let rows = curves.iter().copied().flatten();
        let best = rows.min_by(|a, b| a.miss.upper().total_cmp(&b.miss.upper()))?;
        return Some(format!(
            "{setting}, no k tried keeps the miss at or under {}: the least is {}, at k = {}.",
            percent(target),
            miss_in_words(best),
            best.case.k
        ));
    }
    let largest = |curve: &&[Row]| {
        let scheme = curve[0].case.scheme;
        match largest_k(*curve, target) {
            Some(k) if curve.iter().all(|row| row.case.k <= k) => {
                format!("{k} (the largest tried) for {scheme}")
            }
            Some(k) => format!("{k} for {scheme}"),
            None => format!("none for {scheme}"),
        }
    };
    Some(format!(
        "{setting}, the largest k with a miss of at most {} is {}.",
        percent(target),
        curves
            .iter()
            .map(largest)
            .collect::<Vec<_>>()
            .join(", and ")
    ))
}

fn on_coding(rows: &[&Row], k: u32) -> Option<String> {
    let (uncoded, others): (Vec<&Row>, Vec<&Row>) = (rows.iter().filter(|row| row.case.k == k))
        .partition(|row| row.case.scheme == Scheme::Uncoded);
    let uncoded = Some(uncoded.first()?.wait.mean()).filter(|&wait| wait > 0.0)?;
    let saving = |row: &&Row| {
        format!(
            "{} waits {}",
            row.case.scheme,
            difference(row.wait.mean(), uncoded)
        )
    };
    let savings: Vec<String> = others.iter().map(saving).collect();
    (!savings.is_empty()).then(|| {
        format!(
            "At k = {k}, {} than random uncoded parts.",
            savings.join(" and ")
        )
    })
}

/// Where Poisson theory is furthest off.
fn on_poisson(rows: &[&Row]) -> Option<String> {
    let pairs = || rows.iter().filter_map(|&row| Some((row, row.poisson?)));
    let error = |(row, poisson): &(&Row, Expectation)| {
        let of_wait = WEIGHT_OF_WAIT * (row.wait.mean() / poisson.wait - 1.0).abs();
        (row.miss.mean() - poisson.miss).abs().max(of_wait)
    };
    let (row, poisson) = pairs().max_by(|a, b| error(a).total_cmp(&error(b)))?;
    let is_near = |estimate: Estimate, value: f64| {
        (estimate.mean() - value).abs() <= AGREEING_MARGINS * estimate.margin()
    };
    let agrees = |(row, poisson): (&Row, Expectation)| {
        (poisson.wait.is_nan() || is_near(row.wait, poisson.wait))
            && is_near(row.miss.estimate(), poisson.miss)
    };
    if pairs().all(agrees) {
        return Some("Poisson theory agrees at every k, within the sampling error.".into());
    }
    let of_wait = match row.case.min_sinr {
        Some(min_sinr) => format!(", at {min_sinr}"),
        None => format!(
            ", and the wait is {} than it predicts",
            difference(row.wait.mean(), poisson.wait)
        ),
    };
    Some(format!(
        "Poisson theory is furthest off for {} at k = {}: the miss is {} where it predicts {}{of_wait}.",
        row.case.scheme,
        row.case.k,
        miss_in_words(row),
        percent(poisson.miss)
    ))
}
