//! The `exact` method: profiles from areas, weighted by the same chain as sampled ones.

mod absence;
mod quadrature;

use rayon::prelude::*;

use self::absence::Absence;
use self::quadrature::{Integrals, Profiles, dot};
use super::scene::Layout;
use super::{Case, Row, Scene};
use crate::coding::Scheme;
use crate::coding::chain::Usage;
use crate::coverage::{Discs, shares_at};
use crate::error::invalid;
use crate::geometry::{Clients, Region, Sites};
use crate::{Probability, Progress, Result};

/// The quadrature is refined until this many of the cases are precise. All get their own error.
const JUDGED_CASES: usize = 64;
/// The ranges in one sweep, each of which takes its own sums.
const RANGES_PER_SWEEP: usize = 16;

fn sites_and_region<'a>(scene: &Scene<'a>) -> Result<(&'a Sites, &'a Region)> {
    match scene.layout {
        Layout::Fixed {
            sites,
            clients: Clients::Region(region),
        } => Ok((sites, region)),
        Layout::Fixed { .. } => Err(invalid!(
            "`method` exact is for even clients in a region; with `clients` use `method` average"
        )),
        Layout::Random { .. } => Err(invalid!(
            "`method` exact needs `sites`; for a process use `method` average"
        )),
    }
}

/// Fills in the wait and miss of every row.
pub(super) fn fill(rows: &mut [Row], scene: &Scene, progress: &Progress) -> Result<()> {
    let (sites, region) = sites_and_region(scene)?;
    let reach = rows.iter().map(|row| row.case.reach()).fold(0.0, f64::max);
    let (mut given, random): (Vec<&mut Row>, _) = rows
        .iter_mut()
        .partition(|row| row.case.scheme == Scheme::Placement);
    if !random.is_empty() {
        let discs = Discs::new(sites, region, reach)?;
        fill_from(
            random,
            &|radii| shares_at(&discs, None, radii, progress),
            discs.pieces(),
        )?;
    }
    let Some(placement) = scene.placement.filter(|_| !given.is_empty()) else {
        return Ok(());
    };
    let caches = placement.caches();
    let (sites, placement) = (sites.subset(&caches)?, placement.subset(&caches));
    let discs = Discs::new(&sites, region, reach)?;
    while let Some(case) = given.first().map(|row| row.case) {
        let is_alike = |row: &&mut Row| {
            (row.case.availability, row.case.lifetimes) == (case.availability, case.lifetimes)
        };
        let alike;
        (alike, given) = given.into_iter().partition(is_alike);
        if case.lowest_availability() == 1.0 {
            fill_from(
                alike,
                &|radii| shares_at(&discs, Some(&placement), radii, progress),
                discs.pieces(),
            )?;
        } else {
            let absence = Absence::new(&discs, &placement, &case)?;
            fill_from(
                alike,
                &|radii| {
                    radii
                        .iter()
                        .map(|&it| absence.profile(it, progress))
                        .collect()
                },
                discs.pieces(),
            )?;
        }
    }
    Ok(())
}

/// What a case makes of a profile with up to `depth` in range. The profile of a placement counts
/// the labels that are there, and each of those helps.
fn usage(case: &Case, depth: usize) -> Usage {
    match case.scheme {
        Scheme::Placement => Usage::under_churn(Scheme::Ideal, case.k, 1.0, 0.0, depth),
        scheme => Usage::under_churn(scheme, case.k, case.availability, case.lifetimes, depth),
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Fills in rows that share their profiles. `pieces` is the work that one profile takes at most.
fn fill_from(rows: Vec<&mut Row>, profiles: &Profiles, pieces: f64) -> Result<()> {
    let cases: Vec<Case> = rows.iter().map(|row| row.case).collect();
    let reach = cases.iter().map(Case::reach).fold(0.0, f64::max);
    let ranges = distinct(cases.iter().map(|case| case.range.get()).chain([reach]));
    let at_ranges = ranges
        .chunks(RANGES_PER_SWEEP)
        .map(profiles)
        .collect::<Result<Vec<_>>>()?
        .concat();
    let depth = at_ranges.iter().map(Vec::len).max().unwrap_or(0);
    let caps = distinct(cases.iter().map(|case| case.cap.get()));
    let mut integrals = Integrals::new(profiles, cases[0].exponent, &caps)?;
    let judged = cases.iter().step_by(cases.len().div_ceil(JUDGED_CASES));
    let judged: Vec<_> = judged
        .map(|case| (case.cap.get(), usage(case, depth).lacking))
        .collect();
    integrals.refine(&judged, pieces)?;
    let panels = integrals.panels();
    rows.into_par_iter().for_each(|row| {
        let usage = usage(&row.case, depth);
        let profile = &at_ranges[ranges.partition_point(|&range| range < row.case.range.get())];
        // The shares add up to 1 only as far as rounding lets them.
        let is_certain = profile
            .iter()
            .zip(&usage.short)
            .all(|(&share, &short)| share == 0.0 || short == 1.0);
        row.miss = Probability::exact(if is_certain {
            1.0
        } else {
            dot(profile, &usage.short)
        });
        row.wait = quadrature::wait(panels, row.case.cap.get(), &usage.lacking);
    });
    Ok(())
}
