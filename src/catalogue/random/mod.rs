//! Random placements: every site draws its pieces by one law, so the profile says it all.
//!
//! A policy gives each file its *amount*, the mean number of its pieces at a site.

mod losses;
mod whole_files;

use std::collections::HashMap;

use rayon::prelude::*;

use self::losses::{Losses, Objective};
use super::demand::profile_bound;
use super::instance::Setting;
use super::policy::{Family, Policy};
use super::profile::Profile;
use super::question::{Case, Question};
use super::row::{Row, Score};
use crate::coding::chain::Usage;
use crate::coding::{PieceChain, Scheme};
use crate::effort::in_order;
use crate::{Effort, Progress, Result};

/// The files in one unit of work.
const FILES_PER_BLOCK: usize = 4096;

/// In proportion to the shares, but no more than a whole file.
fn proportional(shares: &[f64], room: f64, k: f64) -> Vec<f64> {
    let mut from_here = shares.to_vec();
    (1..shares.len())
        .rev()
        .for_each(|file| from_here[file - 1] += from_here[file]);
    let is_whole = |&file: &usize| {
        shares[file] > 0.0 && shares[file] * (room - k * file as f64) >= k * from_here[file]
    };
    let whole = (0..shares.len()).take_while(is_whole).count();
    let rest = from_here.get(whole).copied().filter(|&rest| rest > 0.0);
    let left = room - k * whole as f64;
    let amount = |(file, share): (usize, &f64)| {
        if file < whole {
            k
        } else {
            rest.map_or(0.0, |rest| share / rest * left)
        }
    };
    shares.iter().enumerate().map(amount).collect()
}

/// The chain, averaged over the requests. Files beyond the amounts have no pieces.
fn mean_usage(
    case: &Case,
    shares: &[f64],
    amounts: &[f64],
    depth: usize,
    progress: &Progress,
) -> Result<Usage> {
    let mut chain = PieceChain::new(case.scheme, case.k);
    let mut total = Usage::zero(depth);
    chain.add_to(&mut total, 0.0, shares[amounts.len()..].iter().rev().sum());
    let work = |_, (amounts, mut shares): (&[f64], &[f64])| {
        let (mut chain, mut sum) = (chain.clone(), Usage::zero(depth));
        for alike in amounts.chunk_by(|a, b| a == b) {
            let own;
            (own, shares) = shares.split_at(alike.len());
            chain.add_to(
                &mut sum,
                alike[0].clamp(0.0, case.k.into()),
                own.iter().sum(),
            );
        }
        Ok(sum)
    };
    let blocks = amounts
        .chunks(FILES_PER_BLOCK)
        .zip(shares.chunks(FILES_PER_BLOCK));
    in_order(blocks.clone(), blocks.len(), progress, work, |_, sum| {
        total.add_scaled(&sum, 1.0)
    })?;
    Ok(total)
}

/// The amounts of the most popular files, and the bound of an optimal placement.
fn amounts(
    case: &Case,
    question: &Question,
    profile: &Profile,
    losses: Option<&Losses>,
) -> Result<(Vec<f64>, Option<f64>)> {
    let (shares, capacity, k) = (
        question.shares(case),
        question.room(case),
        f64::from(case.k),
    );
    let (files, room) = (shares.len(), capacity * case.k as usize);
    let amounts = match (case.policy, losses) {
        (Policy::Spread, _) => vec![1.0; room.min(files)],
        (Policy::Uniform, _) => vec![room as f64 / files as f64; files],
        (Policy::Proportional, _) => proportional(shares, room as f64, k),
        (Policy::Even, Some(losses)) => losses.best_whole_amounts(shares, room)?,
        (Policy::Optimal | Policy::OptimalShare, Some(losses)) => {
            let objective = if case.policy == Policy::Optimal {
                Objective::Hit
            } else {
                Objective::Share
            };
            let (amounts, bound) = losses.best_amounts(objective, shares, room);
            return Ok((amounts, Some(bound)));
        }
        (Policy::Optimal | Policy::OptimalShare, None) => {
            whole_files::optimal(&profile.counts, shares, capacity)
        }
        _ => vec![k; capacity],
    };
    Ok((amounts, None))
}

/// Each case's score and bound.
fn scores(
    cases: &[Case],
    question: &Question,
    profile: &Profile,
    progress: &Progress,
) -> Result<Vec<(Score, Option<f64>)>> {
    let quiet = progress.only_cancelling();
    let mut losses: HashMap<(Scheme, u32), Losses> = HashMap::new();
    for case in cases.iter().filter(|case| case.k > 1) {
        let is_optimized = matches!(
            case.policy,
            Policy::Even | Policy::Optimal | Policy::OptimalShare
        );
        if is_optimized && !losses.contains_key(&(case.scheme, case.k)) {
            losses.insert(
                (case.scheme, case.k),
                Losses::new(case.scheme, case.k, profile, &quiet)?,
            );
        }
    }
    let score = |case: &Case| {
        quiet.check()?;
        let (amounts, bound) =
            amounts(case, question, profile, losses.get(&(case.scheme, case.k)))?;
        let usage = mean_usage(
            case,
            question.shares(case),
            &amounts,
            profile.depth(),
            &quiet,
        )?;
        Ok((profile.score(&usage, case.k), bound))
    };
    let scores: Vec<Result<_>> = cases.par_iter().map(score).collect();
    scores.into_iter().collect()
}

/// Fills in the rows of random placements, and the profile bound of all. Returns the shares of the
/// clients with 0, 1, ... sites in range.
pub(super) fn fill(rows: &mut [Row], setting: &Setting, effort: &Effort) -> Result<Vec<f64>> {
    let (question, is_random) = (setting.question, |case: &Case| {
        case.policy.family() == Family::Random
    });
    let cases: Vec<Case> = rows.iter().map(|row| row.case).filter(is_random).collect();
    let judge = |profile: &Profile| {
        let scores = scores(&cases, question, profile, &effort.progress)?;
        let errors = scores
            .iter()
            .map(|(score, _)| score.largest_error().max(score.wait.relative_error()));
        let error = errors.fold(0.0, f64::max);
        Ok(((scores, profile.counts.clone()), error))
    };
    let poisson = setting
        .scene
        .density()
        .map(|density| Profile::poisson(density, &setting.distances));
    let poisson = poisson
        .transpose()?
        .flatten()
        .as_ref()
        .map(judge)
        .transpose()?
        .map(|(answer, _)| answer);
    let (scores, counts) = match &poisson {
        Some(exact) if setting.scene.is_poisson() => exact.clone(),
        _ => Profile::refine(setting, effort, judge)?,
    };
    for (index, row) in rows
        .iter_mut()
        .filter(|row| is_random(&row.case))
        .enumerate()
    {
        row.set(scores[index].0);
        row.bound = scores[index].1;
        row.poisson_hit = poisson
            .as_ref()
            .map(|(scores, _)| scores[index].0.hit.mean());
    }
    for row in rows {
        let case = &row.case;
        let holds = question.demands[case.demand].trace().is_none()
            || case.policy.family() != Family::Learning;
        row.profile_bound =
            holds.then(|| profile_bound(question.shares(case), &counts, case.capacity));
    }
    Ok(counts)
}
