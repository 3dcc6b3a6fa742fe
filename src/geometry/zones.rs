//! How many of the clients are in each of many polygons.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::quad::Quad;
use super::trapezoids::trapezoids;
use super::{Clients, Point, Rect};

fn corners(rect: Rect) -> [[f64; 2]; 2] {
    [rect.min, rect.max].map(|corner| [corner.x, corner.y])
}

impl Clients {
    /// The share of the clients in each zone, which is given by its rings. The zones must not
    /// overlap. `None` for a region, where the zones' areas say it.
    pub(crate) fn shares_in(&self, zones: &[&[Vec<Point>]]) -> Option<Vec<f64>> {
        if let Self::Region(_) = self {
            return None;
        }
        let mut pieces = vec![];
        for (zone, rings) in zones.iter().enumerate() {
            pieces.extend(
                trapezoids(rings.to_vec(), f64::INFINITY)
                    .into_iter()
                    .map(|quad| {
                        let [min, max] = corners(quad.bounds());
                        GeomWithData::new(Rectangle::from_corners(min, max), (zone, quad))
                    }),
            );
        }
        let (tree, mut shares) = (RTree::bulk_load(pieces), vec![0.0; zones.len()]);
        let near = |rect: Rect| {
            let [min, max] = corners(rect);
            tree.locate_in_envelope_intersecting(AABB::from_corners(min, max))
                .map(|piece| piece.data)
        };
        if let Self::Points(points) = self {
            for (&point, weight) in points.points().iter().zip(points.weights()) {
                let zone = near(Rect::around([point])).find(|(_, quad)| quad.contains(point));
                zone.into_iter()
                    .for_each(|(zone, _)| shares[zone] += weight);
            }
        } else if let Self::Population(population) = self {
            for patch in population.patches() {
                let per_area = patch.people / population.people() / patch.quad.area();
                for (zone, quad) in near(patch.quad.bounds()) {
                    shares[zone] +=
                        per_area * patch.quad.intersection(quad).map(Quad::area).sum::<f64>();
                }
            }
        }
        Some(shares)
    }
}
