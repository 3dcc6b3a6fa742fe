//! One pass over the clients of one layout, in blocks on all threads.

use super::sums::{Measure, Sums};
use crate::effort::in_order;
use crate::estimate::stream;
use crate::geometry::{ClientPoints, Grid, LANES, Population, Sites};
use crate::{Progress, Result};

/// Given clients in one unit of work.
const POINTS_PER_BLOCK: usize = 16_384;
/// The strata of a population in one unit of work.
const STRATA_PER_BLOCK: usize = 1024;

pub(super) fn over_region<M: Measure>(
    measure: &M,
    sites: &Sites,
    grid: &Grid,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let mut total = Sums::default();
    let work = |index: u64, block| {
        Ok(measure.sum(
            sites,
            &mut grid.groups(block, stream(seed, &[index, 0])),
            &mut stream(seed, &[index, 1]),
        ))
    };
    in_order(
        grid.blocks(),
        grid.blocks().count(),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}

pub(super) fn over_population<M: Measure>(
    measure: &M,
    sites: &Sites,
    population: &Population,
    clients: f64,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let (mut total, count) = (Sums::default(), (clients / LANES as f64).ceil() as usize);
    let work = |index: u64, first: usize| {
        let strata = first..count.min(first + STRATA_PER_BLOCK);
        let mut groups = population.groups(strata, count, stream(seed, &[index, 0]));
        Ok(measure.sum(sites, &mut groups, &mut stream(seed, &[index, 1])))
    };
    let blocks = (0..count).step_by(STRATA_PER_BLOCK);
    in_order(
        blocks,
        count.div_ceil(STRATA_PER_BLOCK),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}

/// One pass over given clients.
pub(crate) fn over_points<M: Measure>(
    measure: &M,
    sites: &Sites,
    points: &ClientPoints,
    seed: u64,
    progress: &Progress,
) -> Result<Sums<M::Entry>> {
    let (mut total, len) = (Sums::default(), points.points().len());
    let work = |index: u64, first: usize| {
        Ok(measure.sum(
            sites,
            &mut points.groups(first..len.min(first + POINTS_PER_BLOCK)),
            &mut stream(seed, &[index]),
        ))
    };
    let blocks = (0..len).step_by(POINTS_PER_BLOCK);
    in_order(
        blocks,
        len.div_ceil(POINTS_PER_BLOCK),
        progress,
        work,
        |_, sums| total.add(&sums),
    )?;
    Ok(total)
}
