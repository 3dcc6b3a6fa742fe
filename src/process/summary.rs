//! Ripley's K and the G and F functions, with the border (reduced-sample) correction.
//!
//! At distance `r` only points at least `r` from the region's boundary count, so nothing outside
//! can be missed. The correction is exact for any polygon.

use rayon::prelude::*;

use crate::error::{positive, require};
use crate::geometry::{
    Grid, InstructionSet, Point, Region, Sites, hilbert_order, nearest_distances,
};
use crate::{Metres, Result};

/// The steps from 0 to the largest distance.
const STEPS: usize = 100;
/// Test locations for the F function: so many for each site, up to a limit.
const LOCATIONS_PER_SITE: f64 = 128.0;
const MAX_LOCATIONS: f64 = 250_000.0;
/// Sites in one unit of parallel work, enough to repay its own sums.
const SITES_PER_BLOCK: usize = 2048;

/// A function of distance, at 101 even steps from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    step: f64,
    values: Vec<f64>,
}

impl Curve {
    /// The distances and values. The curve ends early where no point is that far from the boundary.
    pub fn points(&self) -> impl Iterator<Item = (Metres, f64)> {
        self.values
            .iter()
            .enumerate()
            .map(|(index, &value)| (Metres(index as f64 * self.step), value))
    }

    pub(super) fn from_values(step: f64, values: Vec<f64>) -> Self {
        Self { step, values }
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }
}

/// For each step, the weight of the points that count there, and the sum of what they observed.
#[derive(Clone)]
struct BorderSums {
    observed: Vec<f64>,
    counted: Vec<f64>,
}

impl BorderSums {
    fn new() -> Self {
        Self {
            observed: vec![0.0; STEPS + 1],
            counted: vec![0.0; STEPS + 1],
        }
    }

    /// Adds a point that is `border` steps from the boundary, with its observation at each step in
    /// turn.
    fn add(&mut self, border: f64, weight: f64, mut observation: impl FnMut(usize) -> f64) {
        for step in 0..=(border as usize).min(STEPS) {
            self.observed[step] += weight * observation(step);
            self.counted[step] += weight;
        }
    }

    fn curve(&self, step: f64, factor: f64) -> Curve {
        let usable = self
            .observed
            .iter()
            .zip(&self.counted)
            .take_while(|(_, counted)| **counted > 0.0);
        Curve {
            step,
            values: usable
                .map(|(observed, counted)| factor * observed / counted)
                .collect(),
        }
    }
}

/// The sites inside a region, in spatial order, and the length of one step.
pub(super) struct Observed<'a> {
    pub sites: Sites,
    region: &'a Region,
    step: f64,
}

impl<'a> Observed<'a> {
    pub(super) fn new(points: &[Point], region: &'a Region, largest: f64) -> Result<Self> {
        let step = positive("max_distance", largest)? / STEPS as f64;
        region.frame().check_accuracy(region.bounds(), largest)?;
        let inside: Vec<Point> = points
            .iter()
            .copied()
            .filter(|&point| region.contains(point))
            .collect();
        require!(
            inside.len() >= 2,
            "a pattern needs at least two sites inside the region, not {}",
            inside.len()
        );
        let ordered = hilbert_order(&inside)
            .into_iter()
            .map(|index| inside[index as usize])
            .collect();
        Ok(Self {
            sites: Sites::new(*region.frame(), ordered)?,
            region,
            step,
        })
    }

    fn of(sites: &Sites, region: &'a Region, largest: Metres) -> Result<Self> {
        sites.frame().check_same(region.frame())?;
        Self::new(sites.points(), region, largest.get())
    }

    fn border(&self, point: Point) -> f64 {
        self.region.distance_to_edge(point) / self.step
    }

    pub(super) fn k(&self) -> Curve {
        let per_step = 1.0 / self.step;
        let count = |points: &[Point]| {
            let mut sums = BorderSums::new();
            for &point in points {
                let (border, mut rings) = (self.border(point), [0u32; STEPS + 2]);
                self.sites
                    .within(point, border.min(STEPS as f64) * self.step, |_, squared| {
                        // Rounding up, as a cast does it quickly: from the far end.
                        rings[STEPS + 1
                            - ((STEPS as f64 + 1.0 - squared.sqrt() * per_step) as usize)] += 1;
                    });
                // The point found itself.
                let mut neighbours = -1.0;
                sums.add(border, 1.0, |step| {
                    neighbours += f64::from(rings[step]);
                    neighbours
                });
            }
            sums
        };
        // The sums are whole numbers, so their order does not matter.
        let total = self
            .sites
            .points()
            .par_chunks(SITES_PER_BLOCK)
            .map(count)
            .reduce(BorderSums::new, |mut total, part| {
                total
                    .observed
                    .iter_mut()
                    .zip(part.observed)
                    .for_each(|(sum, term)| *sum += term);
                total
                    .counted
                    .iter_mut()
                    .zip(part.counted)
                    .for_each(|(sum, term)| *sum += term);
                total
            });
        total.curve(
            self.step,
            self.region.area_km2() * 1e6 / self.sites.len() as f64,
        )
    }

    /// The distribution of the distance from weighted points to their `rank`-th nearest site.
    fn contact(
        &self,
        points: &[Point],
        weight: impl Fn(usize) -> f64,
        rank: usize,
    ) -> Result<Curve> {
        let mut sums = BorderSums::new();
        nearest_distances(
            &self.sites,
            points,
            rank,
            InstructionSet::Best,
            |index, distances| {
                let within =
                    |step: usize| f64::from(distances[rank - 1] <= step as f64 * self.step);
                sums.add(self.border(points[index]), weight(index), within);
            },
        )?;
        Ok(sums.curve(self.step, 1.0))
    }

    pub(super) fn g(&self) -> Result<Curve> {
        self.contact(self.sites.points(), |_| 1.0, 2)
    }

    pub(super) fn f(&self) -> Result<Curve> {
        let count = (LOCATIONS_PER_SITE * self.sites.len() as f64).min(MAX_LOCATIONS);
        let (points, weights): (Vec<Point>, Vec<f64>) =
            Grid::sample(self.region, count, 0).into_iter().unzip();
        self.contact(&points, |index| weights[index], 1)
    }
}

/// Ripley's K in m², up to `largest`: the mean number of other sites within `r` of a site, over the
/// density. It is `pi r²` for a Poisson process. Only the sites inside `region` are used.
///
/// # Errors
/// Fails if the sites and the region are in different frames, if fewer than two sites are inside,
/// or if `largest` is 0 or too long for the projection.
pub fn ripley_k(sites: &Sites, region: &Region, largest: Metres) -> Result<Curve> {
    Ok(Observed::of(sites, region, largest)?.k())
}

/// The G function: the share of sites with another site within `r`. It is `1 - exp(-lambda pi r²)`
/// for Poisson.
///
/// # Errors
/// Fails if the sites and the region are in different frames, if fewer than two sites are inside,
/// or if `largest` is 0 or too long for the projection.
pub fn nearest_neighbour(sites: &Sites, region: &Region, largest: Metres) -> Result<Curve> {
    Observed::of(sites, region, largest)?.g()
}

/// The F function: the share of the area with a site within `r`. It equals G for a Poisson process.
///
/// # Errors
/// Fails if the sites and the region are in different frames, if fewer than two sites are inside,
/// or if `largest` is 0 or too long for the projection.
pub fn empty_space(sites: &Sites, region: &Region, largest: Metres) -> Result<Curve> {
    Observed::of(sites, region, largest)?.f()
}
