//! Wait and miss at single points, for maps.

use fearless_simd::Level;
use rayon::prelude::*;

use super::average::{Average, TAIL_TOLERANCE};
use super::literal::Literal;
use super::scene::check_placement;
use super::sums::{Measure, Totals};
use super::weighting::Weighting;
use super::{Case, Question};
use crate::Result;
use crate::coding::{Placement, Scheme};
use crate::estimate::{Stream, stream};
use crate::geometry::{Group, InstructionSet, LANES, Point, Rect, Sites, hilbert_order};
use crate::theory::Expectation;

/// Draws of the absent caches at each point, for a given placement.
const DRAWS: usize = 64;
/// Points in one unit of work.
const BLOCK: usize = 4096;

/// For each case of the question, the wait and miss of a client at each point, averaged exactly
/// over the random placements.
///
/// For [`Scheme::Placement`], `placement` says what the sites hold. If its caches may be absent,
/// each point is the mean of 64 draws from `seed`. A miss under [`TAIL_TOLERANCE`] is given as 0.
///
/// # Errors
/// Fails where [`Question::cases`] does, if a point is not finite, if a placement that is needed is
/// absent or does not suit the sites and `k`, or if the distances are too long for the projection.
pub fn at_points(
    sites: &Sites,
    placement: Option<&Placement>,
    points: &[Point],
    question: &Question,
    seed: u64,
) -> Result<Vec<Vec<Expectation>>> {
    let cases = question.cases()?;
    check_placement(placement, sites, &cases)?;
    points
        .iter()
        .try_for_each(|point| point.checked().map(drop))?;
    if !points.is_empty() {
        sites.check_accuracy(Rect::around(points.iter().copied()), question.reach().get())?;
    }
    let order = hilbert_order(points);
    cases
        .iter()
        .map(|case| of_case(sites, placement, points, &order, case, seed))
        .collect()
}

/// Each group's totals under a given placement.
fn walk_each(
    literal: &Literal,
    sites: &Sites,
    groups: impl Iterator<Item = Group>,
    case: &Case,
    rng: &mut Stream,
) -> Vec<Totals> {
    let draws = if case.lowest_availability() < 1.0 {
        DRAWS
    } else {
        1
    };
    let mean = |mut group: Group| {
        group.weight.0 = group.weight.0.map(|weight| weight / draws as f64);
        literal
            .sum(sites, &mut std::iter::repeat_n(group, draws), rng)
            .entries[0]
    };
    groups.map(mean).collect()
}

/// Each group's totals, averaged over the random placements.
fn average_each(
    sites: &Sites,
    groups: impl Iterator<Item = Group>,
    case: &Case,
    level: Level,
) -> Vec<Totals> {
    let average = Average::new(&[*case], TAIL_TOLERANCE, level);
    let mut weighting = Weighting::new(case, 0);
    let mut totals = vec![];
    average.kernel(sites).run(groups, &mut |group, slots| {
        let mut sums = average.empty();
        average.add(group, slots, &mut sums);
        if weighting.depth() < slots.len() {
            weighting = Weighting::new(case, 2 * slots.len());
        }
        totals.push(weighting.dot(&sums.entries[0]));
    });
    totals
}

/// One case at every point. `order` lists the points along a space-filling curve.
fn of_case(
    sites: &Sites,
    placement: Option<&Placement>,
    points: &[Point],
    order: &[u32],
    case: &Case,
    seed: u64,
) -> Result<Vec<Expectation>> {
    let level = InstructionSet::Best.level()?;
    let block_totals = |(index, block): (usize, &[u32])| -> Result<Vec<Totals>> {
        let group = |run: &[u32]| {
            Group::of(sites.frame(), run.len(), |lane| {
                (points[run[lane] as usize], 1.0)
            })
        };
        let groups = block.chunks(LANES).map(group);
        if case.scheme == Scheme::Placement {
            let literal = Literal::new(&[*case], placement, level)?;
            let rng = &mut stream(seed, &[index as u64]);
            Ok(walk_each(&literal, sites, groups, case, rng))
        } else {
            Ok(average_each(sites, groups, case, level))
        }
    };
    let blocks: Vec<Vec<Totals>> = order
        .par_chunks(BLOCK)
        .enumerate()
        .map(block_totals)
        .collect::<Result<_>>()?;
    let mut results = vec![Expectation::default(); points.len()];
    for (run, totals) in order.chunks(LANES).zip(blocks.iter().flatten()) {
        for (lane, &point) in run.iter().enumerate() {
            let miss = totals.miss.0[lane].min(1.0);
            let miss = if miss < TAIL_TOLERANCE { 0.0 } else { miss };
            results[point as usize] = Expectation {
                wait: totals.wait.0[lane],
                miss,
            };
        }
    }
    Ok(results)
}
