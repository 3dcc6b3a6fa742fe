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

/// Uniform patterns that the sites are ranked among. With the sites they make 100, so the level is
/// exactly 5%.
const SIMULATIONS: usize = 99;
const REJECTED: usize = 5;
/// The default largest distance: so many mean spacings, by when most patterns have shown their
/// ties, but no more than Ripley's usual share of the shorter side.
const DEFAULT_SPACINGS: f64 = 8.0;
const MAX_SHARE_OF_SIDE: f64 = 0.25;
/// G and F end at this many mean spacings, where they are all but 1 for a Poisson process.
const NEAR_SPACINGS: f64 = 2.0;
/// The standard deviation of a normal law over its median absolute deviation.
const DEVIATION_PER_MAD: f64 = 1.4826;
/// Where fewer pairs than this are expected, L takes a few coarse values that would drown all other
/// distances.
const MIN_PAIRS: f64 = 10.0;

/// Settings of [`analyse`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PatternOptions {
    /// The largest distance for K and L. The default is eight mean spacings, or a quarter of the
    /// region's shorter side.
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
/// The statistic is the largest deviation of L from the median of all 100 curves, scaled by their
/// spread there.
///
/// # Errors
/// Fails if the sites and the region are in different frames, if fewer than ten sites are inside,
/// if the region fills under 0.1% of its bounds, or if the largest distance is 0 or too long for
/// the projection. Ends with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback
/// says so.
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
    let default =
        (DEFAULT_SPACINGS * spacing).min(MAX_SHARE_OF_SIDE * bounds.width().min(bounds.height()));
    let largest = options.max_distance.map_or(default, Metres::get);

    let k = Observed::new(sites.points(), region, largest)?.k();
    let mut curves = uniform_l_curves(count, region, largest, options)?;
    curves.push(l_of(&k));
    let shortest = (2.0 * MIN_PAIRS / (count as f64 * density.per_m2() * PI)).sqrt();
    let test = EnvelopeTest::new(&curves, (shortest / k.step()).ceil() as usize);

    let near = Observed::new(sites.points(), region, largest.min(NEAR_SPACINGS * spacing))?;
    let k = Curve::from_values(k.step(), k.values()[..test.scales.len()].to_vec());
    let is_clustered = test.verdict == Verdict::Clustered;
    Ok(Pattern {
        sites: count,
        density,
        l: Curve::from_values(k.step(), l_of(&k)),
        l_low: Curve::from_values(k.step(), test.edge(-1.0)),
        l_high: Curve::from_values(k.step(), test.edge(1.0)),
        g: near.g()?,
        f: near.f()?,
        p_value: test.p_value,
        verdict: test.verdict,
        fit: is_clustered.then(|| fit_thomas(&k, density)).flatten(),
        k,
    })
}

fn l_of(k: &Curve) -> Vec<f64> {
    k.values().iter().map(|k| (k / PI).sqrt()).collect()
}

/// L up to the `largest` distance, for each simulated pattern of `count` uniform points.
fn uniform_l_curves(
    count: usize,
    region: &Region,
    largest: f64,
    options: &PatternOptions,
) -> Result<Vec<Vec<f64>>> {
    let done = AtomicUsize::new(0);
    let simulate = |index: usize| {
        let mut rng = stream(options.seed, &[index as u64]);
        let points: Vec<Point> = (0..count).map(|_| region.random_point(&mut rng)).collect();
        let l = l_of(&Observed::new(&points, region, largest)?.k());
        let share = done.fetch_add(1, Ordering::Relaxed) as f64 / SIMULATIONS as f64;
        options.progress.report(share)?;
        Ok(l)
    };
    (0..SIMULATIONS).into_par_iter().map(simulate).collect()
}

/// Where the curves lie at one step of distance.
struct Scale {
    centre: f64,
    spread: f64,
}

impl Scale {
    /// The spread comes from the median absolute deviation, which a far-off curve cannot inflate.
    /// Where most curves agree, it is the standard deviation.
    fn at(step: usize, curves: &[Vec<f64>]) -> Self {
        let median = |mut values: Vec<f64>| {
            *values
                .select_nth_unstable_by(SIMULATIONS / 2, f64::total_cmp)
                .1
        };
        let centre = median(curves.iter().map(|l| l[step]).collect());
        let deviations = curves.iter().map(|l| l[step] - centre);
        let robust = DEVIATION_PER_MAD * median(deviations.clone().map(f64::abs).collect());
        let spread = if robust > 0.0 {
            robust
        } else {
            let squares: f64 = deviations.map(|deviation| deviation.powi(2)).sum();
            (squares / curves.len() as f64).sqrt()
        };
        Self { centre, spread }
    }
}

/// The rank of the sites' curve among the simulated ones.
struct EnvelopeTest {
    /// They end where the first curve runs out of points far enough from the edge.
    scales: Vec<Scale>,
    /// The half-width of the envelope, in spreads.
    critical: f64,
    p_value: f64,
    verdict: Verdict,
}

impl EnvelopeTest {
    /// The sites' own curve is the last. It takes part in the scales, as the test must treat all
    /// curves alike. The steps before `first` are not tested, unless they are over half of all.
    fn new(curves: &[Vec<f64>], first: usize) -> Self {
        let steps = curves.iter().map(Vec::len).min().unwrap_or(0);
        let scales: Vec<Scale> = (0..steps).map(|step| Scale::at(step, curves)).collect();
        let extreme = |l: &Vec<f64>| {
            let tested = l.iter().zip(&scales).skip(first.min(steps / 2));
            tested
                .filter(|(_, scale)| scale.spread > 0.0)
                .map(|(value, scale)| (value - scale.centre) / scale.spread)
                .fold(
                    0.0,
                    |worst: f64, z| if z.abs() > worst.abs() { z } else { worst },
                )
        };
        let own = extreme(&curves[SIMULATIONS]);
        let mut others: Vec<f64> = curves[..SIMULATIONS]
            .iter()
            .map(|l| extreme(l).abs())
            .collect();
        others.sort_unstable_by(|a, b| b.total_cmp(a));
        let rank = 1 + others.iter().filter(|&&other| other >= own.abs()).count();
        Self {
            scales,
            critical: others[REJECTED - 1],
            p_value: rank as f64 / curves.len() as f64,
            verdict: match (rank <= REJECTED, own > 0.0) {
                (false, _) => Verdict::Poisson,
                (true, true) => Verdict::Clustered,
                (true, false) => Verdict::Regular,
            },
        }
    }

    /// The lower edge of the envelope for a `sign` of -1, and the upper for 1.
    fn edge(&self, sign: f64) -> Vec<f64> {
        let at = |scale: &Scale| (scale.centre + sign * self.critical * scale.spread).max(0.0);
        self.scales.iter().map(at).collect()
    }
}
