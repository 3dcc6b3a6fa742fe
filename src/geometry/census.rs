//! Making a population of cells and districts, and cutting it to a region.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::population::{Patch, Population};
use super::quad::Quad;
use super::trapezoids::trapezoids;
use super::{Frame, Point, Rect, Region};
use crate::Result;
use crate::error::{invalid, require};

/// The most pieces of a population, which take about 1 GB.
pub(crate) const MAX_PATCHES: usize = 10_000_000;
/// Within a piece of this many metres, the projection's scale is as good as constant.
const LONGEST_SIDE: f64 = 20_000.0;
/// A vast district is cut into no more pieces than this along a side.
const MAX_PIECES_PER_SIDE: f64 = 256.0;
/// Sums of counts up to this stay finite.
const MAX_PEOPLE: f64 = 1e100;

/// A region as trapezoids, which any convex piece can be cut to.
struct Stencil<'a> {
    region: &'a Region,
    pieces: RTree<GeomWithData<Rectangle<[f64; 2]>, Quad>>,
}

fn corners(rect: Rect) -> [[f64; 2]; 2] {
    [rect.min, rect.max].map(|corner| [corner.x, corner.y])
}

impl<'a> Stencil<'a> {
    fn new(region: &'a Region) -> Self {
        let entry = |quad: Quad| {
            let [min, max] = corners(quad.bounds());
            GeomWithData::new(Rectangle::from_corners(min, max), quad)
        };
        let pieces = trapezoids(region.rings().to_vec(), f64::INFINITY);
        Self {
            region,
            pieces: RTree::bulk_load(pieces.into_iter().map(entry).collect()),
        }
    }

    /// Adds what lies inside of a patch.
    fn cut(&self, patch: Patch, patches: &mut Vec<Patch>) {
        let (bounds, all) = (patch.quad.bounds(), self.region.bounds());
        if bounds.squared_gap(all) > 0.0 {
            return;
        }
        let is_within_bounds = all.contains(bounds.min) && all.contains(bounds.max);
        if let Some(is_inside) = self.region.covers(bounds).filter(|_| is_within_bounds) {
            return patches.extend(is_inside.then_some(patch));
        }
        let [min, max] = corners(bounds);
        let near = self
            .pieces
            .locate_in_envelope_intersecting(AABB::from_corners(min, max));
        let part = |quad: Quad| Patch {
            quad,
            people: patch.people * quad.area() / patch.quad.area(),
        };
        let parts = near
            .flat_map(|piece| patch.quad.intersection(piece.data))
            .map(part);
        patches.extend(parts.filter(|part| part.people > 0.0));
    }
}

/// Counts people into a [`Population`]. With a region, only those inside it count.
pub(crate) struct Census<'a> {
    frame: Frame,
    stencil: Option<Stencil<'a>>,
    patches: Vec<Patch>,
}

impl<'a> Census<'a> {
    /// The region must be in the frame.
    pub(crate) fn new(frame: Frame, region: Option<&'a Region>) -> Self {
        Self {
            frame,
            stencil: region.map(Stencil::new),
            patches: vec![],
        }
    }

    /// People who are spread evenly over a convex cell.
    pub(crate) fn add_cell(&mut self, quad: Quad, people: f64) -> Result<()> {
        require!(
            (0.0..=MAX_PEOPLE).contains(&people),
            "a number of people must be from 0 to {MAX_PEOPLE:e}, not {people}"
        );
        let patch = Patch { quad, people };
        match &self.stencil {
            _ if !(people > 0.0 && quad.area() > 0.0) => {}
            Some(stencil) => stencil.cut(patch, &mut self.patches),
            None => self.patches.push(patch),
        }
        require!(
            self.patches.len() <= MAX_PATCHES,
            "its people lie in more than the limit of {MAX_PATCHES} pieces; \
             choose a smaller part with `region` or `window`"
        );
        Ok(())
    }

    /// People who are spread evenly over polygons. Each covers what lies within an odd number of
    /// its rings.
    pub(crate) fn add_district(
        &mut self,
        polygons: Vec<Vec<Vec<Point>>>,
        people: f64,
    ) -> Result<()> {
        let bounds = Rect::around(polygons.iter().flatten().flatten().copied());
        let is_elsewhere = |stencil: &Stencil| bounds.squared_gap(stencil.region.bounds()) > 0.0;
        if people == 0.0 || self.stencil.as_ref().is_some_and(is_elsewhere) {
            return Ok(());
        }
        let longest = LONGEST_SIDE.max(bounds.diagonal() / MAX_PIECES_PER_SIDE);
        let quads: Vec<Quad> = polygons
            .into_iter()
            .flat_map(|rings| trapezoids(rings, longest))
            .collect();
        let frame = self.frame;
        let ground_area = |quad: &Quad| quad.area() * frame.area_factor(quad.middle());
        let area: f64 = quads.iter().map(ground_area).sum();
        require!(area > 0.0, "it has people, but encloses no area");
        require!(
            people > 0.0,
            "a number of people must be 0 or more, not {people}"
        );
        quads
            .iter()
            .try_for_each(|quad| self.add_cell(*quad, people * (ground_area(quad) / area)))
    }

    pub(crate) fn finish(self) -> Result<Population> {
        let region = self.stencil.map(|stencil| stencil.region.clone());
        Population::new(self.frame, self.patches, region)
    }
}

impl Population {
    /// Each region with its number of people. Where regions overlap, their people add up.
    ///
    /// # Errors
    /// Fails if the regions are in different frames, if a number is negative or not finite, or if
    /// nobody lives in them.
    pub fn from_districts(districts: &[(Region, f64)]) -> Result<Self> {
        let (first, _) = districts
            .first()
            .ok_or_else(|| invalid!("there is no district"))?;
        let mut census = Census::new(*first.frame(), None);
        for (region, people) in districts {
            first.frame().check_same(region.frame())?;
            census.add_district(vec![region.rings().to_vec()], *people)?;
        }
        census.finish()
    }

    /// The people inside a region. A cell on its boundary counts by the share that lies inside.
    ///
    /// # Errors
    /// Fails if the region is in another frame, or if nobody lives in it.
    pub fn within(&self, region: &Region) -> Result<Self> {
        self.frame().check_same(region.frame())?;
        let mut census = Census::new(*self.frame(), Some(region));
        for patch in self.patches() {
            census.add_cell(patch.quad, patch.people)?;
        }
        census.finish()
    }
}
