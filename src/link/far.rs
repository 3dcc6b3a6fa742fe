//! The power of the far sites. It is smooth, so a patch of clients takes it from 4 by 4 nodes.

use std::f64::consts::PI;

use fearless_simd::{Simd, f32x16, prelude::*};

use super::vectors::{Singles, attenuation, load};
use crate::geometry::{Mass, Point, Rect};

/// Chebyshev's nodes on -1..1.
const NODES: [f32; 4] = [-0.923_879_5, -0.382_683_43, 0.382_683_43, 0.923_879_5];
/// The terms of the series for a client away from the centre of a disc.
const TERMS: usize = 16;

/// The sum of `(distance / unit)^-path_loss` over the far sites.
#[derive(Debug, Clone, Default)]
pub(super) struct FarField {
    centre: Point,
    /// Half the width and the height of the patch.
    half: [f32; 2],
    pub unit: f64,
    /// Row by row.
    at_nodes: Singles,
}

/// Lagrange's polynomial that is 1 at one node and 0 at the others.
#[inline(always)]
fn basis<S: Simd>(x: f32x16<S>, node: usize) -> f32x16<S> {
    let (own, [a, b, c]) = (
        NODES[node],
        [
            NODES[(node + 1) % 4],
            NODES[(node + 2) % 4],
            NODES[(node + 3) % 4],
        ],
    );
    (x - a) * (x - b) * (x - c) * (1.0 / ((own - a) * (own - b) * (own - c)))
}

impl FarField {
    /// With no sites yet.
    pub fn new(patch: Rect, unit: f64) -> Self {
        let half = [patch.width(), patch.height()].map(|side| (0.5 * side) as f32);
        Self {
            centre: patch.centre(),
            half,
            unit,
            at_nodes: Singles::default(),
        }
    }

    /// The offsets of the nodes from the centre, in units.
    fn nodes(&self) -> [Singles; 2] {
        let [x, y] = self.half.map(|half| half / self.unit as f32);
        [
            std::array::from_fn(|node| x * NODES[node % 4]),
            std::array::from_fn(|node| y * NODES[node / 4]),
        ]
    }

    /// Adds cells, each by its count and its spread around its centroid.
    #[inline(always)]
    pub fn add_cells<S: Simd>(&mut self, simd: S, cells: &[Mass], path_loss: f32) {
        let ([x, y], per_unit) = (self.nodes(), 1.0 / self.unit);
        let (x, y, mut sum) = (load(simd, &x), load(simd, &y), load(simd, &self.at_nodes));
        for cell in cells {
            let dx = x - ((cell.centroid.x - self.centre.x) * per_unit) as f32;
            let dy = y - ((cell.centroid.y - self.centre.y) * per_unit) as f32;
            let [xx, xy, yy] = cell
                .spread
                .map(|spread| (spread * per_unit * per_unit) as f32);
            let squared = dx * dx + dy * dy;
            let inverse = f32x16::splat(simd, 1.0) / squared;
            // The second term of Taylor's series; the first is 0 around the centroid.
            let along =
                dx * dx * inverse * xx + dx * dy * inverse * (2.0 * xy) + dy * dy * inverse * yy;
            let curvature = (along * (path_loss + 2.0) - (xx + yy)) * inverse * (0.5 * path_loss);
            sum += attenuation(squared, path_loss) * (curvature + 1.0) * cell.count as f32;
        }
        self.at_nodes = sum.to_array();
    }

    /// Adds the mean of evenly dense sites beyond one unit from the centre.
    pub fn add_all_beyond(&mut self, per_m2: f64, path_loss: f64) {
        let at_centre = 2.0 * PI * per_m2 * self.unit.powi(2) / (path_loss - 2.0);
        let ([x, y], a) = (self.nodes(), 0.5 * path_loss);
        for (node, sum) in self.at_nodes.iter_mut().enumerate() {
            // The hypergeometric series 2F1(a, a - 1; 1; r²).
            let squared = f64::from(x[node] * x[node] + y[node] * y[node]);
            let inner = |rest: f64, n: f64| {
                1.0 + rest * squared * (a + n) * (a - 1.0 + n) / (n + 1.0).powi(2)
            };
            *sum += (at_centre * (0..TERMS).rev().map(|n| n as f64).fold(1.0, inner)) as f32;
        }
    }

    /// At these offsets from the centre, in metres.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, x: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
        let (x, y) = (x / self.half[0], y / self.half[1]);
        let across = [basis(x, 0), basis(x, 1), basis(x, 2), basis(x, 3)];
        let mut sum = f32x16::splat(simd, 0.0);
        for (row, &[a, b, c, d]) in self.at_nodes.as_chunks::<4>().0.iter().enumerate() {
            sum += (across[0] * a + across[1] * b + across[2] * c + across[3] * d) * basis(y, row);
        }
        sum.max(0.0)
    }
}
