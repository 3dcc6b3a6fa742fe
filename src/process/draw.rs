//! Drawing a process in a window. Whatever can reach into the window is drawn around it, so there
//! is no edge effect.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use rand_distr::{StandardNormal, UnitDisc};

use super::Process;
use crate::error::require;
use crate::estimate::{Stream, poisson_count, stream};
use crate::geometry::{Frame, Point, Rect, Sites};
use crate::{Density, Result};

/// Standard deviations beyond which a Gaussian offset (a chance of 1e-9) is not allowed for.
const GAUSSIAN_REACH: f64 = 6.0;
/// The mean count stays under the limit on sites, since the count itself is random.
const MAX_SHARE_OF_LIMIT: f64 = 0.99;

fn uniform(count: usize, rect: Rect, rng: &mut Stream) -> Vec<Point> {
    (0..count)
        .map(|_| rect.at(rng.random(), rng.random()))
        .collect()
}

fn gaussian(deviation: f64, rng: &mut Stream) -> [f64; 2] {
    [(); 2].map(|()| deviation * rng.sample::<f64, _>(StandardNormal))
}

/// Refuses to draw more points than a layout may hold.
fn check_count(mean: f64) -> Result<f64> {
    require!(
        mean <= MAX_SHARE_OF_LIMIT * Sites::MAX as f64,
        "this would draw {mean:.1e} points, over the limit of {:.0e}; \
         lower `density`, or the area that `window` and any range cover",
        Sites::MAX as f64
    );
    Ok(mean)
}

impl Process {
    /// The sites of one realisation that fall in `window`. The same seed gives the same sites.
    ///
    /// # Errors
    /// Fails where [`check`](Self::check) does, or if about [`Sites::MAX`] points or more would be
    /// drawn.
    pub fn draw(self, density: Density, window: Rect, seed: u64) -> Result<Vec<Point>> {
        self.check(density)?;
        let (per_m2, rng) = (density.per_m2(), &mut stream(seed, &[]));
        let mean = check_count(per_m2 * window.area())?;
        let mut points = match self {
            Self::Poisson => uniform(poisson_count(mean, rng), window, rng),
            Self::Binomial => uniform(mean.round() as usize, window, rng),
            Self::Thomas { size, spread } => {
                let around = window.grown(GAUSSIAN_REACH * spread.get());
                clusters(per_m2, size, around, rng, |rng| gaussian(spread.get(), rng))?
            }
            Self::MaternCluster { size, radius } => {
                let offset = |rng: &mut Stream| {
                    rng.sample::<[f64; 2], _>(UnitDisc)
                        .map(|unit| unit * radius.get())
                };
                clusters(per_m2, size, window.grown(radius.get()), rng, offset)?
            }
            Self::HardCore { distance } => hard_core(per_m2, distance.get(), window, rng)?,
            Self::Hex { jitter } => lattice(per_m2, 0.5, jitter.get(), window, rng)?,
            Self::Square { jitter } => lattice(per_m2, 0.0, jitter.get(), window, rng)?,
            Self::Roads { spacing } => roads(per_m2, spacing.get(), window, rng)?,
        };
        points.retain(|&point| window.contains(point));
        Ok(points)
    }

    /// One realisation up to `margin` metres around `window`, whose law does not depend on the
    /// margin.
    ///
    /// The fixed number of a binomial process is that of the window. Beyond it the sites go on as a
    /// Poisson process.
    pub(crate) fn draw_around(
        self,
        density: Density,
        window: Rect,
        margin: f64,
        seed: u64,
    ) -> Result<Vec<Point>> {
        if self != Self::Binomial {
            return self.draw(density, window.grown(margin), seed);
        }
        let mut points = Self::Poisson.draw(density, window.grown(margin), seed)?;
        points.retain(|&point| !window.contains(point));
        let rng = &mut stream(seed, &[0]);
        // Rounding up or down at random keeps the density exact in a small window.
        let count = density.per_m2() * window.area() + rng.random::<f64>();
        points.extend(uniform(count as usize, window, rng));
        Ok(points)
    }
}

fn clusters(
    per_m2: f64,
    size: f64,
    around: Rect,
    rng: &mut Stream,
    offset: impl Fn(&mut Stream) -> [f64; 2],
) -> Result<Vec<Point>> {
    let parents = check_count(check_count(per_m2 * around.area())? / size)?;
    let mut points = vec![];
    for parent in uniform(poisson_count(parents, rng), around, rng) {
        for _ in 0..poisson_count(size, rng) {
            let [dx, dy] = offset(rng);
            points.push(Point::new(parent.x + dx, parent.y + dy));
        }
    }
    Ok(points)
}

/// A proposal stays if no earlier one lies within `distance`. The order of drawing serves as
/// Matérn's random marks.
fn hard_core(per_m2: f64, distance: f64, window: Rect, rng: &mut Stream) -> Result<Vec<Point>> {
    let (disc, around) = (PI * distance * distance, window.grown(distance));
    let mean = check_count(-(-per_m2 * disc).ln_1p() / disc * around.area())?;
    let proposals = Sites::new(
        Frame::PLANAR,
        uniform(poisson_count(mean, rng), around, rng),
    )?;
    let is_first = |&(index, &point): &(usize, &Point)| {
        let mut first = true;
        proposals.within(point, distance, |other, _| first &= other >= index);
        first
    };
    Ok(proposals
        .points()
        .iter()
        .enumerate()
        .filter(is_first)
        .map(|(_, &point)| point)
        .collect())
}

/// Rows of sites, with every other row moved along by `stagger` steps, and all nearest neighbours
/// one step apart.
fn lattice(
    per_m2: f64,
    stagger: f64,
    jitter: f64,
    window: Rect,
    rng: &mut Stream,
) -> Result<Vec<Point>> {
    let rise = (1.0 - stagger * stagger).sqrt();
    let step = (per_m2 * rise).sqrt().recip();
    let around = window.grown(GAUSSIAN_REACH * jitter + 2.0 * step);
    check_count(per_m2 * around.area())?;
    let shift: [f64; 2] = rng.random();
    let mut points = vec![];
    for row in 0..(around.height() / (step * rise)) as u32 {
        for column in 0..(around.width() / step) as u32 {
            let [dx, dy] = gaussian(jitter, rng);
            let x = (f64::from(column) + shift[0] + stagger * f64::from(row % 2)) * step;
            let y = (f64::from(row) + shift[1]) * step * rise;
            points.push(Point::new(around.min.x + x + dx, around.min.y + y + dy));
        }
    }
    Ok(points)
}

fn roads(per_m2: f64, spacing: f64, window: Rect, rng: &mut Stream) -> Result<Vec<Point>> {
    let (centre, radius) = (window.centre(), 0.5 * window.diagonal());
    let mut points = vec![];
    for _ in 0..poisson_count(check_count(2.0 * radius / spacing)?, rng) {
        let (sin, cos) = (TAU * rng.random::<f64>()).sin_cos();
        let offset = radius * rng.random::<f64>();
        let foot = Point::new(centre.x + offset * cos, centre.y + offset * sin);
        // The stretch of the line `foot + t * (-sin, cos)` that lies in the window.
        let (x0, x1) = ((foot.x - window.min.x) / sin, (foot.x - window.max.x) / sin);
        let (y0, y1) = ((window.min.y - foot.y) / cos, (window.max.y - foot.y) / cos);
        let (from, to) = (x0.min(x1).max(y0.min(y1)), x0.max(x1).min(y0.max(y1)));
        let mean = per_m2 * spacing * (to - from).max(0.0);
        check_count(points.len() as f64 + mean)?;
        for _ in 0..poisson_count(mean, rng) {
            let t = from + (to - from) * rng.random::<f64>();
            points.push(Point::new(foot.x - t * sin, foot.y + t * cos));
        }
    }
    Ok(points)
}
