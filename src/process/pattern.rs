//! Is Poisson a fair model of these sites? A global envelope test.

use std::f64::consts::PI;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::summary::Observed;
use super::{Curve, Process, fit_thomas};
use crate::effort::setters;
use crate::error::require;
use crate::estimate::stream;
use crate::geometry::{Point, Region, Sites};
use crate::{Density, Metres, Progress, Result};

/// Uniform patterns that the sites are ranked among. With the sites they make 100, so the level is exactly 5%.
const SIMULATIONS: usize = 99;
const REJECTED: usize = 5;

/// Settings of [`analyse`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PatternOptions {
    /// The largest distance for K and L. The default is eight mean spacings, or a quarter of the region's shorter side.
    pub max_distance: Option<Metres>,
    /// The seed of the simulated patterns; 1 by default.
    pub seed: u64,
    /// Where progress is reported.
    pub progress: Progress,
}

setters!(PatternOptions {
    with_max_distance(max_distance: Metres => optional),
    with_seed(seed: u64),
    with_progress(progress: Progress),
});

impl Default for PatternOptions {
    fn default() -> Self {
        Self {
            max_distance: None,
            seed: 1,
            progress: Progress::default(),
        }
    }
}

/// The outcome of the envelope test, at the 5% level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// L leaves the envelope upwards where it strays most.
    Clustered,
    /// L leaves the envelope downwards where it strays most.
    Regular,
    /// L stays inside the envelope.
    Poisson,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Clustered => "clustered",
            Self::Regular => "regular",
            Self::Poisson => "not distinguishable from Poisson",
        })
    }
}

/// The summary functions of a pattern, and what they say.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Pattern {
    /// The sites inside the region, which are those that were tested.
    pub sites: usize,
    /// The density inside the region.
    pub density: Density,
    /// Ripley's K, in m².
    pub k: Curve,
    /// Besag's L, `sqrt(K/pi)`, in metres; `r` itself for a Poisson process.
    pub l: Curve,
    /// The lower edge of the global envelope of L.
    pub l_low: Curve,
    /// The upper edge of the global envelope of L.
    pub l_high: Curve,
    /// The nearest-neighbour function G.
    pub g: Curve,
    /// The empty-space function F.
    pub f: Curve,
    /// The share of the 100 patterns that stray at least as far as the sites do.
    pub p_value: f64,
    /// The outcome in words.
    pub verdict: Verdict,
    /// The fitted Thomas process, for a clustered pattern.
    pub fit: Option<Process>,
}

/// Compares the sites inside `region` with 99 patterns of as many uniform points.
///
/// The statistic is the largest deviation of L from the median of all 100 curves, scaled by their spread there.
pub fn analyse(sites: &Sites, region: &Region, options: &PatternOptions) -> Result<Pattern> {
    sites.frame().check_same(region.frame())?;
    region.check_compact()?;
    let count = sites
        .points()
        .iter()
        .filter(|&&point| region.contains(point))
        .count();
    require!(
        count >= 10,
        "`pattern` needs at least 10 sites inside the region, not {count}"
    );
    let density = Density::per_km2(count as f64 / region.area_km2())?;
    let (spacing, bounds) = (density.per_m2().sqrt().recip(), region.bounds());
    let default = (8.0 * spacing).min(0.25 * bounds.width().min(bounds.height()));
    let largest = options.max_distance.map_or(default, Metres::get);

    let l_of = |k: &Curve| {
        k.values()
            .iter()
            .map(|k| (k / PI).sqrt())
            .collect::<Vec<f64>>()
    };
    let k = Observed::new(sites.points(), region, largest)?.k();
    let done = AtomicUsize::new(0);
    let simulate = |index: usize| {
        let mut rng = stream(options.seed, &[index as u64]);
        let points: Vec<Point> = (0..count).map(|_| region.random_point(&mut rng)).collect();
        let l = l_of(&Observed::new(&points, region, largest)?.k());
        options
            .progress
            .report(done.fetch_add(1, Ordering::Relaxed) as f64 / SIMULATIONS as f64)?;
        Ok(l)
    };
    let mut curves: Vec<Vec<f64>> = (0..SIMULATIONS)
        .into_par_iter()
        .map(simulate)
        .collect::<Result<_>>()?;
    curves.push(l_of(&k));

    let steps = curves.iter().map(Vec::len).min().unwrap_or(0);
    let mean_of = |value: &dyn Fn(&[f64]) -> f64| {
        curves.iter().map(|l| value(l)).sum::<f64>() / curves.len() as f64
    };
    // The sites' own curve takes part here, as the test must treat all curves alike. The spread is the median
    // absolute deviation, which a far-off curve cannot inflate; where most curves agree it is the standard deviation.
    let centre_and_spread = |step: usize| {
        let median = |mut values: Vec<f64>| {
            *values
                .select_nth_unstable_by(SIMULATIONS / 2, f64::total_cmp)
                .1
        };
        let centre = median(curves.iter().map(|l| l[step]).collect());
        let robust = 1.4826 * median(curves.iter().map(|l| (l[step] - centre).abs()).collect());
        (
            centre,
            if robust > 0.0 {
                robust
            } else {
                mean_of(&|l| (l[step] - centre).powi(2)).sqrt()
            },
        )
    };
    // Where fewer than ten pairs are expected, L takes a few coarse values that would drown all other distances.
    let first = (20.0 / (count as f64 * density.per_m2() * PI)).sqrt() / k.step();
    let tested = (first.ceil() as usize).min(steps / 2)..steps;
    let scales: Vec<(f64, f64)> = (0..steps).map(centre_and_spread).collect();
    let extreme = |l: &Vec<f64>| {
        let deviations = tested
            .clone()
            .filter(|&i| scales[i].1 > 0.0)
            .map(|i| (l[i] - scales[i].0) / scales[i].1);
        deviations.fold(
            0.0,
            |worst: f64, z| if z.abs() > worst.abs() { z } else { worst },
        )
    };
    let own = extreme(&curves[SIMULATIONS]);
    let mut strays: Vec<f64> = curves[..SIMULATIONS]
        .iter()
        .map(|l| extreme(l).abs())
        .collect();
    strays.sort_unstable_by(|a, b| b.total_cmp(a));
    let rank = 1 + strays.iter().filter(|&&stray| stray >= own.abs()).count();
    let verdict = match (rank <= REJECTED, own > 0.0) {
        (false, _) => Verdict::Poisson,
        (true, true) => Verdict::Clustered,
        (true, false) => Verdict::Regular,
    };
    let edge = |sign: f64| {
        let values = scales
            .iter()
            .map(|(centre, spread)| (centre + sign * strays[REJECTED - 1] * spread).max(0.0));
        Curve::from_values(k.step(), values.collect())
    };
    let near = Observed::new(sites.points(), region, largest.min(2.0 * spacing))?;
    // The curves end where the first of them runs out of points far enough from the edge.
    let k = Curve::from_values(k.step(), k.values()[..steps].to_vec());
    Ok(Pattern {
        sites: count,
        density,
        l: Curve::from_values(k.step(), l_of(&k)),
        l_low: edge(-1.0),
        l_high: edge(1.0),
        g: near.g()?,
        f: near.f()?,
        p_value: rank as f64 / curves.len() as f64,
        verdict,
        fit: (verdict == Verdict::Clustered)
            .then(|| fit_thomas(&k, density))
            .flatten(),
        k,
    })
}
