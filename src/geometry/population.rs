//! People who are spread evenly within cells or districts.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use rand::RngExt;

use super::quad::Quad;
use super::{Frame, Group, LANES, Point, Rect, Region, Sites, hilbert, hilbert_order};
use crate::error::invalid;
use crate::estimate::{Stream, stream};
use crate::{Density, Result};

/// A site is moved by this many metres before it is counted, so that one on the line between two
/// cells counts once.
const NUDGE: Point = Point::new(1.1e-5, 1.7e-5);

/// A piece of a cell or a district.
#[derive(Debug, Clone, Copy)]
pub(super) struct Patch {
    pub quad: Quad,
    pub people: f64,
}

/// Clients who are spread evenly within each cell of a raster, or within each district.
///
/// Clients are drawn in proportion to the people, so a small and crowded district gets its due
/// share of them. [`read_population`](crate::input::read_population) reads one from a file.
///
/// ```
/// # use cachescape::geometry::{Frame, Point, Population, Rect, Region};
/// let square = |west: f64| {
///     let rect = Rect::new(Point::new(west, 0.0), Point::new(west + 100.0, 100.0))?;
///     Region::rectangle(Frame::PLANAR, rect)
/// };
/// let districts = [(square(0.0)?, 900.0), (square(500.0)?, 100.0)];
/// let population = Population::from_districts(&districts)?;
/// assert!((population.people() - 1000.0).abs() < 1e-9);
/// assert!((population.within(&square(50.0)?)?.people() - 450.0).abs() < 1e-9);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Population(Arc<Ordered>);

#[derive(Debug)]
struct Ordered {
    frame: Frame,
    patches: Vec<Patch>,
    /// The patches along the Hilbert curve, and the people up to and including each.
    order: Vec<u32>,
    running_total: Vec<f64>,
    bounds: Rect,
    /// What the people were cut to.
    region: Option<Region>,
}

impl Population {
    pub(super) fn new(frame: Frame, patches: Vec<Patch>, region: Option<Region>) -> Result<Self> {
        let bounds = patches
            .iter()
            .map(|patch| patch.quad.bounds())
            .reduce(Rect::union);
        let bounds = bounds.ok_or_else(|| match region {
            Some(_) => invalid!("none of its people live inside the `region` or `window`; are both in the same place?"),
            None => invalid!("nobody lives in it: every count is 0 or missing"),
        })?;
        let middles: Vec<Point> = patches.iter().map(|patch| patch.quad.middle()).collect();
        let order = hilbert_order(&middles);
        drop(middles);
        let mut total = 0.0;
        let add = |&index: &u32| {
            total += patches[index as usize].people;
            total
        };
        let running_total = order.iter().map(add).collect();
        Ok(Self(Arc::new(Ordered {
            frame,
            patches,
            order,
            running_total,
            bounds,
            region,
        })))
    }

    /// The plane that the people are in.
    pub fn frame(&self) -> &Frame {
        &self.0.frame
    }

    /// The smallest rectangle around the people.
    pub fn bounds(&self) -> Rect {
        self.0.bounds
    }

    /// How many people there are.
    pub fn people(&self) -> f64 {
        self.0.running_total.last().copied().unwrap_or_default()
    }

    /// The true area of the cells or districts in which anybody lives, in square kilometres.
    pub fn area_km2(&self) -> f64 {
        1e-6 * self
            .patches()
            .iter()
            .map(|patch| self.ground_area(patch))
            .sum::<f64>()
    }

    pub(super) fn patches(&self) -> &[Patch] {
        &self.0.patches
    }

    /// The region that the people were cut to, if any.
    #[cfg(feature = "figures")]
    pub(crate) fn region(&self) -> Option<&Region> {
        self.0.region.as_ref()
    }

    fn ground_area(&self, patch: &Patch) -> f64 {
        patch.quad.area() * self.frame().area_factor(patch.quad.middle())
    }

    /// The area in square metres over which even clients would be as crowded as these are.
    pub(crate) fn effective_area(&self) -> f64 {
        let crowding =
            |patch: &Patch| (patch.people / self.people()).powi(2) / self.ground_area(patch);
        1.0 / self.patches().iter().map(crowding).sum::<f64>()
    }

    /// The sites per area where anybody lives.
    pub(super) fn density_of(&self, sites: &Sites) -> Option<Density> {
        let mut count = 0.0;
        for Patch { quad, .. } in self.patches() {
            let _ = sites
                .tree()
                .near(quad.bounds().grown(2.0 * NUDGE.y), 0.0, |_, site| {
                    count +=
                        f64::from(quad.contains(Point::new(site.x + NUDGE.x, site.y + NUDGE.y)));
                    ControlFlow::Continue(())
                });
        }
        Density::per_km2(count / self.area_km2()).ok()
    }

    /// Where the person of this number lives, among the patches at `places` along the curve.
    fn home(&self, person: f64, places: &Range<usize>, rng: &mut Stream) -> Point {
        let Ordered {
            patches,
            order,
            running_total,
            ..
        } = &*self.0;
        let passed = running_total[places.clone()].partition_point(|&total| total <= person);
        let place = (places.start + passed).min(order.len() - 1);
        let patch = patches[order[place] as usize];
        let share = 1.0 - (running_total[place] - person) / patch.people;
        let in_square = |share| hilbert::point_at(share, rng.random());
        patch.quad.point_at(share.clamp(0.0, 1.0), in_square)
    }

    /// Divides the people into `count` equal strata along the curve, and draws a client for every
    /// lane from each of the `strata`. So each lane is a stratified sample of its own.
    pub(crate) fn groups(
        &self,
        strata: Range<usize>,
        count: usize,
        mut rng: Stream,
    ) -> impl Iterator<Item = Group> {
        let each = self.people() / count as f64;
        strata.map(move |stratum| {
            let person = |share: f64| (stratum as f64 + share) * each;
            let place = |share| {
                self.0
                    .running_total
                    .partition_point(|&total| total <= person(share))
            };
            let places = place(0.0)..place(1.0);
            let homes: [Point; LANES] =
                std::array::from_fn(|_| self.home(person(rng.random()), &places, &mut rng));
            Group::of(self.frame(), LANES, |lane| (homes[lane], 1.0))
        })
    }

    /// `count` points of equal weight that are spread as the people are.
    pub(crate) fn sample(&self, count: f64, seed: u64) -> Vec<(Point, f64)> {
        let (count, mut rng) = (count.ceil().max(1.0), stream(seed, &[]));
        let draw = |stratum: usize| {
            let person = (stratum as f64 + rng.random::<f64>()) * self.people() / count;
            (self.home(person, &(0..self.0.order.len()), &mut rng), 1.0)
        };
        (0..count as usize).map(draw).collect()
    }

    /// The people per km² in each cell of a grid over `view`, row by row from the top.
    #[cfg(feature = "figures")]
    pub(crate) fn densities(&self, view: Rect, columns: usize, rows: usize) -> Vec<f64> {
        let corner = |column: usize, row: usize| {
            view.at(
                column as f64 / columns as f64,
                1.0 - row as f64 / rows as f64,
            )
        };
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        let column_of = |x: f64| index((x - view.min.x) / view.width(), columns);
        let row_of = |y: f64| index((view.max.y - y) / view.height(), rows);
        let mut densities = vec![0.0; columns * rows];
        for patch in self.patches() {
            let (bounds, per_km2) = (
                patch.quad.bounds(),
                1e6 * patch.people / self.ground_area(patch),
            );
            for row in row_of(bounds.max.y)..=row_of(bounds.min.y) {
                for column in column_of(bounds.min.x)..=column_of(bounds.max.x) {
                    let cell = Rect::around([corner(column, row), corner(column + 1, row + 1)]);
                    let shared = patch.quad.intersection(Quad::new(cell.corners()));
                    let share = shared.map(Quad::area).sum::<f64>() / cell.area();
                    densities[row * columns + column] += share * per_km2;
                }
            }
        }
        densities
    }
}
