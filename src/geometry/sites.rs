//! Sites in an R*-tree.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use geo::{Distance, Geodesic};
use rayon::prelude::*;

use super::cells::Cells;
use super::tree::Tree;
use super::{Frame, Point, Rect};
use crate::error::require;
use crate::{Metres, Result};

/// The places that can hold a cache, indexed for nearest-neighbour queries.
///
/// ```
/// # use cachescape::geometry::{Frame, Point, Sites};
/// let sites = Sites::new(Frame::PLANAR, vec![Point::new(0.0, 0.0), Point::new(30.0, 40.0)])?;
/// let nearest = sites.nearest_iter(Point::new(30.0, 40.0))?;
/// let distances: Vec<f64> = nearest.map(|site| site.distance.get()).collect();
/// assert_eq!(distances, [0.0, 50.0]);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sites {
    frame: Frame,
    points: Vec<Point>,
    bounds: Rect,
    tree: Tree,
    /// Made when they are first needed.
    cells: OnceLock<Cells>,
}

/// A site as a client sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The index into [`Sites::points`].
    pub site: usize,
    /// The distance on the ground.
    pub distance: Metres,
}

impl Sites {
    /// The most sites that one layout may have.
    pub const MAX: usize = 20_000_000;

    /// Indexes the points as they are: equal points stay separate sites.
    ///
    /// # Errors
    /// Fails on NaN and beyond [`Self::MAX`].
    pub fn new(frame: Frame, points: Vec<Point>) -> Result<Self> {
        require!(
            points.len() <= Self::MAX,
            "{} sites are more than the limit of {}",
            points.len(),
            Self::MAX
        );
        points
            .iter()
            .try_for_each(|point| point.checked().map(drop))?;
        Ok(Self {
            frame,
            bounds: Rect::around(points.iter().copied()),
            tree: Tree::new(&points),
            cells: OnceLock::new(),
            points,
        })
    }

    /// The plane that the sites are in.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The positions, in the order given.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The number of sites.
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether there is no site.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The smallest rectangle around the sites, if there are any.
    pub fn bounds(&self) -> Option<Rect> {
        (!self.is_empty()).then_some(self.bounds)
    }

    /// Some of the sites, in the order given.
    pub(crate) fn subset(&self, sites: &[usize]) -> Result<Self> {
        Self::new(
            self.frame,
            sites.iter().map(|&site| self.points[site]).collect(),
        )
    }

    pub(crate) fn cells(&self) -> &Cells {
        self.cells.get_or_init(|| Cells::new(&self.points))
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Every site, from the nearest to `client` outwards.
    ///
    /// # Errors
    /// Fails if the client is not a finite point.
    pub fn nearest_iter(&self, client: Point) -> Result<impl Iterator<Item = Neighbour>> {
        let walk = self.nearest_iter_squared(client.checked()?);
        Ok(walk.map(|(site, squared)| Neighbour {
            site,
            distance: Metres(squared.sqrt()),
        }))
    }

    /// Another name for [`nearest_iter`](Self::nearest_iter).
    ///
    /// # Errors
    /// Fails if the client is not a finite point.
    pub fn outwards(&self, client: Point) -> Result<impl Iterator<Item = Neighbour>> {
        self.nearest_iter(client)
    }

    /// The sites at most `radius` from `client` on the ground, nearest first, and by index among
    /// equal distances.
    ///
    /// ```
    /// # use cachescape::{Metres, geometry::{Frame, Point, Sites}};
    /// let sites = Sites::new(Frame::PLANAR, vec![Point::new(60.0, 0.0), Point::new(30.0, 40.0)])?;
    /// let in_range = sites.within_distance(Point::new(0.0, 0.0), Metres::new(50.0)?)?;
    /// assert_eq!((in_range.len(), in_range[0].site), (1, 1));
    /// # Ok::<(), cachescape::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if the client is not a finite point.
    pub fn within_distance(&self, client: Point, radius: Metres) -> Result<Vec<Neighbour>> {
        // The search is a little wider, so that rounding loses no site whose distance is the
        // radius.
        let wider = radius.get() * (1.0 + 1e-12);
        let mut found = vec![];
        self.within(client.checked()?, wider, |site, squared| {
            let distance = Metres(squared.sqrt());
            if distance <= radius {
                found.push(Neighbour { site, distance });
            }
        });
        found.sort_unstable_by(|a, b| {
            let by_distance = a.distance.get().total_cmp(&b.distance.get());
            by_distance.then(a.site.cmp(&b.site))
        });
        Ok(found)
    }

    /// Every site with its squared distance on the ground, nearest first.
    pub(crate) fn nearest_iter_squared(&self, client: Point) -> impl Iterator<Item = (usize, f64)> {
        let area_factor = self.frame.area_factor(client);
        self.tree
            .nearest_iter(client)
            .map(move |(site, squared)| (site, squared * area_factor))
    }

    /// Visits the sites within `radius` metres on the ground, in no order, with their squared
    /// distances.
    pub(crate) fn within(&self, centre: Point, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let area_factor = self.frame.area_factor(centre);
        let _ = self.tree.near(
            Rect {
                min: centre,
                max: centre,
            },
            radius * radius / area_factor,
            |site, at| {
                visit(site, at.squared_distance(centre) * area_factor);
                ControlFlow::Continue(())
            },
        );
    }

    /// Each site's distance to the nearest other one, along the WGS84 geodesic where the sites are
    /// georeferenced. Empty for fewer than two sites.
    pub fn spacings(&self) -> Vec<Metres> {
        let on_earth = |point: Point| {
            self.frame
                .unproject(point)
                .map(|at| geo::Point::new(at.lon, at.lat))
        };
        let spacing = |(site, &from): (usize, &Point)| {
            let (other, squared) = self
                .tree
                .nearest_iter(from)
                .find(|&(other, _)| other != site)?;
            let ends = on_earth(from).zip(on_earth(self.points[other]));
            Some(Metres(
                ends.map_or(squared.sqrt(), |(a, b)| Geodesic.distance(a, b)),
            ))
        };
        self.points
            .par_iter()
            .enumerate()
            .filter_map(spacing)
            .collect()
    }

    /// Refuses clients in `rect` if distances of up to `reach` metres would not be within 0.1% of
    /// the geodesic.
    pub(crate) fn check_accuracy(&self, rect: Rect, reach: f64) -> Result<()> {
        self.frame
            .check_accuracy(rect, reach.min(rect.union(self.bounds).diagonal()))
    }
}
