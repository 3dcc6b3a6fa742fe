//! Che's approximation: a file stays for a fixed time `T` after its last request.
//!
//! A cache then holds a file with the chance `y_f = 1 - exp(-p_f T)`, and these add up to its capacity.

use rayon::prelude::*;

use crate::catalogue::instance::Setting;
use crate::catalogue::policy::Policy;
use crate::catalogue::question::Case;
use crate::coverage::Classes;
use crate::{Effort, Result};

/// Newton's steps for `T` end when they are this share of it.
const LAST_STEP: f64 = 1e-13;
const MAX_STEPS: usize = 1000;
/// For `lru-all`: the most classes that stand for all, and the layouts of a process.
const MAX_CLASSES: usize = 4096;
const LAYOUTS: u64 = 16;
/// The values between which the hit of a class is interpolated.
const KNOTS: usize = 64;

/// The chances rise ever more slowly with the time, so Newton's steps come up to it from below.
fn characteristic_time(shares: &[f64], capacity: usize) -> f64 {
    if shares.get(capacity).is_none_or(|&next| next == 0.0) {
        return f64::MAX;
    }
    let mut time = 0.0;
    for _ in 0..MAX_STEPS {
        let add = |(held, slope), share: &f64| {
            let chance = chance(*share, time);
            (held + chance, slope + share * (1.0 - chance))
        };
        let (held, slope): (f64, f64) = shares.iter().rev().fold((0.0, 0.0), add);
        let step = (capacity as f64 - held) / slope;
        if !step.is_finite() || step <= LAST_STEP * time {
            break;
        }
        time += step;
    }
    time
}

fn chance(share: f64, time: f64) -> f64 {
    -(-share * time.min(f64::MAX)).exp_m1()
}

fn hit_of_one_cache(shares: &[f64], time: f64) -> f64 {
    shares
        .iter()
        .map(|&share| share * chance(share, time))
        .sum()
}

/// For some classes that stand for all: the weight, and how many times the requests of one of its
/// caches all of them get together.
fn spreads(classes: &Classes, count: usize) -> Vec<(f64, f64)> {
    let step = classes.weights.iter().sum::<f64>() / count as f64;
    let mut passed = 0.0;
    let pick = |(class, &weight): (usize, &f64)| {
        let steps = ((passed + weight) / step).round() - (passed / step).round();
        passed += weight;
        Some((
            class,
            if classes.weights.len() <= count {
                weight
            } else {
                steps * step
            },
        ))
        .filter(|it| it.1 > 0.0)
    };
    let picked: Vec<(usize, f64)> = classes
        .weights
        .iter()
        .enumerate()
        .filter_map(pick)
        .collect();
    let spread = |seen_by: &mut Vec<usize>, &(class, weight): &(usize, f64)| {
        let (caches, mut each, mut together) = (&classes.sites_of[class], 0.0, 0.0);
        for &other in caches
            .iter()
            .flat_map(|&cache| &classes.classes_of[cache as usize])
        {
            let own = classes.weights[other as usize];
            each += own / caches.len() as f64;
            together +=
                own * f64::from(std::mem::replace(&mut seen_by[other as usize], class) != class);
        }
        (weight, (together / each).max(1.0))
    };
    picked
        .par_iter()
        .map_init(|| vec![usize::MAX; classes.weights.len()], spread)
        .collect()
}

/// Under `lru-all`, the caches of a class act as one that gets the requests of all their clients.
fn hit_of_all(
    shares: &[f64],
    time: f64,
    covered: f64,
    setting: &Setting,
    effort: &Effort,
) -> Result<f64> {
    let (layouts, mut all) = (if setting.is_random() { LAYOUTS } else { 1 }, vec![]);
    for index in 0..layouts {
        let instance = setting.instance(effort.seed, index)?;
        let classes = instance.classes(
            &instance.clients,
            setting.range(),
            effort.seed,
            &effort.progress.only_cancelling(),
        )?;
        all.extend(spreads(&classes, MAX_CLASSES / layouts as usize));
    }
    let step = all.iter().map(|it| it.1.ln()).fold(f64::EPSILON, f64::max) / KNOTS as f64;
    let at_knot = |knot: usize| hit_of_one_cache(shares, time * (knot as f64 * step).exp());
    let knots: Vec<f64> = (0..KNOTS + 2).into_par_iter().map(at_knot).collect();
    let hit = |&(weight, spread): &(f64, f64)| {
        let place = spread.ln() / step;
        weight
            * (knots[place as usize] * (1.0 - place.fract())
                + knots[place as usize + 1] * place.fract())
    };
    let weight = all
        .iter()
        .map(|it| it.0)
        .sum::<f64>()
        .max(f64::MIN_POSITIVE);
    Ok(covered * all.iter().map(hit).sum::<f64>() / weight)
}

/// `counts` are the shares of the clients with 0, 1, ... sites in range.
pub(super) fn hit(
    case: &Case,
    setting: &Setting,
    counts: &[f64],
    effort: &Effort,
) -> Result<Option<f64>> {
    let shares = setting.question.shares(case);
    let time = || characteristic_time(shares, setting.question.room(case));
    let covered: f64 = counts.iter().skip(1).fold(0.0, |sum, share| sum + share);
    Ok(match case.policy {
        Policy::Lru => Some(covered * hit_of_one_cache(shares, time())),
        Policy::LruOne => {
            let (time, all) = (time(), counts.iter().sum::<f64>());
            let miss = |absent: f64| {
                counts
                    .iter()
                    .rev()
                    .fold(0.0, |sum, share| sum * absent + share)
            };
            Some(
                shares
                    .iter()
                    .map(|&share| share * (all - miss(1.0 - chance(share, time))))
                    .sum::<f64>()
                    .max(0.0),
            )
        }
        Policy::LruAll => Some(hit_of_all(shares, time(), covered, setting, effort)?),
        _ => None,
    })
}
