//! Where a ray first meets the boundary of a region.
//!
//! A grid knows the edges in each cell, and how many cells ahead have none. So a ray crosses the
//! inside in a few leaps.

use super::edges::crossing;
use super::{Point, Rect, Region};

/// The cells along the longer side: one for so many edges, within these limits.
const EDGES_PER_STEP: usize = 40;
const SIDES: [usize; 2] = [8, 384];
/// The share of a cell by which a ray steps over a border. Edges are listed well beyond that.
const NUDGE: f64 = 1e-7;
const OVERLAP: f64 = 1e-5;

pub(crate) struct Rays {
    origin: Point,
    per_metre: f64,
    columns: usize,
    rows: usize,
    /// For rays that head east or west, north or south: the [`clearances`] of the cells.
    clearances: [[Vec<u8>; 2]; 2],
    /// Where each cell's edges start.
    starts: Vec<u32>,
    edges: Vec<[Point; 2]>,
}

impl Rays {
    pub fn new(region: &Region) -> Self {
        let edges = || {
            region
                .rings()
                .iter()
                .flat_map(|ring| ring.windows(2))
                .map(|ends| [ends[0], ends[1]])
        };
        let bounds = region.bounds();
        let side = (edges().count() / EDGES_PER_STEP).clamp(SIDES[0], SIDES[1]);
        let size = bounds.width().max(bounds.height()) / side as f64;
        let Rect { min: origin, .. } = bounds.grown(size);
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|length| (length / size) as usize + 3);
        let mut rays = Self {
            origin,
            per_metre: 1.0 / size,
            columns,
            rows,
            clearances: Default::default(),
            starts: vec![],
            edges: vec![],
        };
        let mut listed = vec![];
        for edge in edges() {
            listed.extend(rays.cells_of(edge).map(|cell| (cell, edge)));
        }
        listed.sort_by_key(|&(cell, _)| cell);
        let start = |cell: usize| listed.partition_point(|&(other, _)| other < cell) as u32;
        rays.starts = (0..=columns * rows).map(start).collect();
        rays.edges = listed.into_iter().map(|(_, edge)| edge).collect();
        rays.clearances = [1, -1]
            .map(|east| [1, -1].map(|north| clearances(&rays.starts, columns, [east, north])));
        rays
    }

    fn in_cells(&self, at: Point) -> Point {
        Point::new(
            (at.x - self.origin.x) * self.per_metre,
            (at.y - self.origin.y) * self.per_metre,
        )
    }

    /// The cells that an edge passes through.
    fn cells_of(&self, edge: [Point; 2]) -> impl Iterator<Item = usize> {
        let [a, b] = edge.map(|end| self.in_cells(end));
        let span = |one: f64, other: f64| {
            (one.min(other) - OVERLAP) as usize..=(one.max(other) + OVERLAP) as usize
        };
        span(a.y, b.y).flat_map(move |row| {
            let x_at = |y: f64, level: f64| match b.y - a.y {
                0.0 => level,
                rise => a.x + (b.x - a.x) * ((y - a.y) / rise).clamp(0.0, 1.0),
            };
            let columns = span(
                x_at(row as f64 - OVERLAP, a.x),
                x_at(row as f64 + 1.0 + OVERLAP, b.x),
            );
            columns.map(move |column| row * self.columns + column)
        })
    }

    /// The distance along a heading of length 1 to the first edge beyond `least`, for a ray that
    /// starts within the region's bounds.
    pub fn first_edge(&self, from: Point, heading: Point, least: f64) -> Option<f64> {
        let length = (self.columns + self.rows) as f64 / self.per_metre;
        let to = Point::new(from.x + length * heading.x, from.y + length * heading.y);
        let (start, per_x, per_y) = (
            self.in_cells(from),
            heading.x.abs().recip(),
            heading.y.abs().recip(),
        );
        let [west, south] = [heading.x, heading.y].map(|own| usize::from(own.is_sign_negative()));
        let clearances = &self.clearances[west][south];
        // In cells.
        let (mut gone, mut nearest) = (0.0, f64::INFINITY);
        while nearest * self.per_metre > gone {
            let (x, y) = (start.x + gone * heading.x, start.y + gone * heading.y);
            let (column, row) = (x as u32 as usize, y as u32 as usize);
            if !(x >= 0.0 && y >= 0.0 && column < self.columns && row < self.rows) {
                break;
            }
            let cell = row * self.columns + column;
            let clearance = clearances[cell];
            if clearance == 0 {
                for &[a, b] in
                    &self.edges[self.starts[cell] as usize..self.starts[cell + 1] as usize]
                {
                    let distance = crossing([from, to], [a, b]).map(|share| share * length);
                    nearest = distance
                        .filter(|&distance| distance > least)
                        .map_or(nearest, |own| own.min(nearest));
                }
            }
            // To the border of the square of cells that has now been looked at.
            let half = f64::from(clearance.max(1)) - 0.5;
            let across = (half - heading.x.signum() * (x - column as f64 - 0.5)) * per_x;
            let up = (half - heading.y.signum() * (y - row as f64 - 0.5)) * per_y;
            gone += across.min(up) + NUDGE;
        }
        nearest.is_finite().then_some(nearest)
    }
}

/// For each cell, the side of the largest square of cells without an edge that has the cell in one
/// corner, and stretches from there in the directions `[east, north]`, each 1 or -1.
fn clearances(starts: &[u32], columns: usize, [east, north]: [isize; 2]) -> Vec<u8> {
    let own = |ends: &[u32]| if ends[0] < ends[1] { 0 } else { u8::MAX };
    let mut sides: Vec<u8> = starts.windows(2).map(own).collect();
    let rows = sides.len() / columns;
    // The cells ahead come first. The outermost ones lie outside the region, and keep their value.
    let inner = |count: usize, step: isize| {
        (1..count).map(move |index| if step > 0 { count - 1 - index } else { index })
    };
    let up = north * columns as isize;
    for row in inner(rows, north) {
        for cell in inner(columns, east).map(|column| row * columns + column) {
            let ahead = [east, up, east + up].map(|step| sides[cell.wrapping_add_signed(step)]);
            let longer = ahead.map(|side| side.saturating_add(1));
            sides[cell] = longer.into_iter().fold(sides[cell], u8::min);
        }
    }
    sides
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::RngExt;

    use super::*;
    use crate::geometry::Frame;

    #[test]
    fn the_first_edge_is_the_nearest_of_all_crossings() {
        let rng = &mut crate::estimate::stream(1, &[]);
        for corners in [4, 50, 3000] {
            let mut ring = |radius: f64| -> Vec<Point> {
                let corner = |index: u32| {
                    let (angle, radius) = (
                        TAU * f64::from(index) / f64::from(corners),
                        radius * rng.random_range(0.8..1.0),
                    );
                    Point::new(radius * angle.cos(), 0.6 * radius * angle.sin())
                };
                (0..corners).map(corner).collect()
            };
            let region =
                Region::from_polygons(Frame::PLANAR, &[vec![ring(900.0), ring(200.0)]]).unwrap();
            let rays = Rays::new(&region);
            for index in 0..3000 {
                let (from, (sin, cos)) = (
                    region.random_point(rng),
                    (TAU * rng.random::<f64>()).sin_cos(),
                );
                let heading = [
                    Point::new(cos, sin),
                    Point::new(0.0, -1.0),
                    Point::new(1.0, 0.0),
                ][index % 3];
                let to = Point::new(from.x + 2000.0 * heading.x, from.y + 2000.0 * heading.y);
                let expected = 2000.0 * region.crossings(from, to).fold(f64::INFINITY, f64::min);
                assert!((rays.first_edge(from, heading, 0.0).unwrap() - expected).abs() < 1e-6);
            }
        }
    }
}
