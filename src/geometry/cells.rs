//! The sites in nested cells that know their count and their shape, so that far ones need no visit.

use std::ops::Range;

use super::{Point, Rect, hilbert_order};

/// The sites in a leaf, and the cells in any other cell.
const SITES_PER_LEAF: usize = 8;
const CHILDREN: usize = 4;

/// Some sites as they look from afar.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mass {
    pub count: f64,
    pub centroid: Point,
    /// The means of x², xy and y² over the sites' offsets from the centroid.
    pub spread: [f64; 3],
}

impl Mass {
    pub fn of_site(at: Point) -> Self {
        Self {
            count: 1.0,
            centroid: at,
            spread: [0.0; 3],
        }
    }

    fn together(members: impl Iterator<Item = Self> + Clone) -> Self {
        let count: f64 = members.clone().map(|own| own.count).sum();
        let mean = |value: &dyn Fn(Self) -> f64| {
            members
                .clone()
                .map(|own| own.count * value(own))
                .sum::<f64>()
                / count
        };
        let centroid = Point::new(mean(&|own| own.centroid.x), mean(&|own| own.centroid.y));
        let spread = |index: usize| {
            mean(&|own| {
                let (x, y) = (own.centroid.x - centroid.x, own.centroid.y - centroid.y);
                own.spread[index] + [x * x, x * y, y * y][index]
            })
        };
        Self {
            count,
            centroid,
            spread: std::array::from_fn(spread),
        }
    }
}

/// A run of sites along the Hilbert curve.
#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub bounds: Rect,
    pub mass: Mass,
    pub is_leaf: bool,
    /// Its cells, or for a leaf its sites.
    parts: Range<usize>,
}

impl Cell {
    fn leaf(sites: &[(u32, Point)], first: usize) -> Self {
        let points = sites.iter().map(|&(_, at)| at);
        Self {
            bounds: Rect::around(points.clone()),
            mass: Mass::together(points.map(Mass::of_site)),
            is_leaf: true,
            parts: first..first + sites.len(),
        }
    }

    fn around(children: &[Self], first: usize) -> Self {
        Self {
            bounds: children
                .iter()
                .fold(Rect::EMPTY, |all, cell| all.union(cell.bounds)),
            mass: Mass::together(children.iter().map(|cell| cell.mass)),
            is_leaf: false,
            parts: first..first + children.len(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Cells {
    /// Level by level, with the root last.
    cells: Vec<Cell>,
    sites: Vec<(u32, Point)>,
}

impl Cells {
    pub(super) fn new(points: &[Point]) -> Self {
        let order = hilbert_order(points).into_iter();
        let sites: Vec<_> = order.map(|site| (site, points[site as usize])).collect();
        let leaf = |(index, run)| Cell::leaf(run, index * SITES_PER_LEAF);
        let mut cells: Vec<Cell> = sites.chunks(SITES_PER_LEAF).enumerate().map(leaf).collect();
        let mut level = 0..cells.len();
        while level.len() > 1 {
            for first in level.clone().step_by(CHILDREN) {
                let members = &cells[first..level.end.min(first + CHILDREN)];
                cells.push(Cell::around(members, first));
            }
            level = level.end..cells.len();
        }
        Self { cells, sites }
    }

    /// `None` if there is no site.
    pub fn root(&self) -> Option<&Cell> {
        self.cells.last()
    }

    /// The cells in one that is no leaf.
    pub fn children(&self, cell: &Cell) -> &[Cell] {
        &self.cells[cell.parts.clone()]
    }

    /// The index and the position of each site in a leaf.
    pub fn sites(&self, leaf: &Cell) -> &[(u32, Point)] {
        &self.sites[leaf.parts.clone()]
    }
}
