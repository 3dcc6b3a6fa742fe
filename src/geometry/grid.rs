//! Stratified clients: a grid over a region, with sixteen jittered clients in each cell.
//!
//! Lane `i` of all cells together is one stratified sample, independent of the other lanes.

use rand::Rng;

use super::{Group, LANES, Lanes, Point, Rect, Region, hilbert};
use crate::estimate::Stream;

/// Cells along one side of a block, the unit of parallel work.
const BLOCK_SIDE: u64 = 32;

pub(crate) struct Grid<'a> {
    region: &'a Region,
    columns: u64,
    rows: u64,
    /// The width and height of a cell.
    cell: Point,
}

/// A square of cells in the quadtree over the grid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    column: u64,
    row: u64,
    side: u64,
    orientation: usize,
    inside: bool,
}

impl<'a> Grid<'a> {
    /// A grid that puts about `clients` clients in the region.
    pub(crate) fn new(region: &'a Region, clients: f64) -> Self {
        let bounds = region.bounds();
        let cells = (clients / LANES as f64 / region.fill()).clamp(1.0, 1e18);
        let shorter = (cells * bounds.width().min(bounds.height())
            / bounds.width().max(bounds.height()))
        .sqrt();
        let shorter = shorter.round().max(1.0);
        let longer = (cells / shorter).ceil();
        let (columns, rows) = if bounds.width() < bounds.height() {
            (shorter, longer)
        } else {
            (longer, shorter)
        };
        let cell = Point::new(bounds.width() / columns, bounds.height() / rows);
        Self {
            region,
            columns: columns as u64,
            rows: rows as u64,
            cell,
        }
    }

    fn rect(&self, block: Block) -> Rect {
        let origin = self.region.bounds().min;
        let corner = |column: u64, row: u64| {
            let (column, row) = (column.min(self.columns) as f64, row.min(self.rows) as f64);
            Point::new(
                origin.x + column * self.cell.x,
                origin.y + row * self.cell.y,
            )
        };
        Rect {
            min: corner(block.column, block.row),
            max: corner(block.column + block.side, block.row + block.side),
        }
    }

    /// The squares of the given side under `root` that touch the region, along the Hilbert curve.
    fn squares(&self, root: Block, side: u64) -> impl Iterator<Item = Block> {
        let mut open = vec![root];
        std::iter::from_fn(move || {
            while let Some(mut block) = open.pop() {
                if block.column >= self.columns || block.row >= self.rows {
                    continue;
                }
                if !block.inside {
                    match self.region.covers(self.rect(block)) {
                        Some(false) => continue,
                        covered => block.inside = covered.is_some(),
                    }
                }
                if block.side <= side {
                    return Some(block);
                }
                let mut children = [block; 4];
                let half = block.side / 2;
                for (x, y) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    let (rank, orientation) = hilbert::step(block.orientation, x, y);
                    let (column, row) =
                        (block.column + half * x as u64, block.row + half * y as u64);
                    children[3 - rank] = Block {
                        column,
                        row,
                        side: half,
                        orientation,
                        inside: block.inside,
                    };
                }
                open.extend(children);
            }
            None
        })
    }

    /// The units of work, in a fixed order, without holding them all.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block> {
        let side = self.columns.max(self.rows).next_power_of_two();
        self.squares(
            Block {
                column: 0,
                row: 0,
                side,
                orientation: 0,
                inside: false,
            },
            BLOCK_SIDE,
        )
    }

    /// Draws the clients of a block, one group at a time. Each weighs as much as the ground that it
    /// stands for.
    pub(crate) fn groups(&self, block: Block, mut rng: Stream) -> impl Iterator<Item = Group> {
        self.squares(block, 1).map(move |cell| {
            let bounds = self.rect(cell);
            let (mut x, mut y) = (Lanes::ZERO, Lanes::ZERO);
            for lane in 0..LANES {
                let bits = rng.next_u64();
                let share = |bits: u32| (f64::from(bits) + 0.5) / 4_294_967_296.0;
                let client = bounds.at(share(bits as u32), share((bits >> 32) as u32));
                (x.0[lane], y.0[lane]) = (client.x, client.y);
            }
            let area_factor = Group::area_factors(self.region.frame(), &x, &y);
            let mut group = Group {
                x,
                y,
                weight: area_factor,
                area_factor,
                bounds,
            };
            if !cell.inside {
                for lane in 0..LANES {
                    if !self.region.contains(group.point(lane)) {
                        group.weight.0[lane] = 0.0;
                    }
                }
            }
            group
        })
    }

    /// About `count` evenly spread points of the region, each with its weight.
    pub(crate) fn sample(region: &Region, count: f64, seed: u64) -> Vec<(Point, f64)> {
        let grid = Grid::new(region, count * LANES as f64);
        let groups = grid
            .blocks()
            .zip(0..)
            .flat_map(|(block, i)| grid.groups(block, crate::estimate::stream(seed, &[i])));
        groups
            .map(|group| (group.point(0), group.weight.0[0]))
            .filter(|(_, weight)| *weight > 0.0)
            .collect()
    }
}
