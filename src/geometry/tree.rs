//! The R*-tree of sites, and the two walks over it that the kernel needs.

use std::ops::ControlFlow;

use rstar::primitives::GeomWithData;
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeParams};

use super::{Point, Rect};

type Leaf = GeomWithData<[f64; 2], u32>;

/// Wider nodes than rstar's default: the tree builds faster, takes less memory, and suits queries
/// for whole tiles.
#[derive(Debug, Clone)]
struct Wide;

impl RTreeParams for Wide {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 3;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

#[derive(Debug, Clone)]
pub(crate) struct Tree(RTree<Leaf, Wide>);

#[inline(always)]
fn point(at: &[f64; 2]) -> Point {
    Point::new(at[0], at[1])
}

#[inline(always)]
fn bounds(node: &ParentNode<Leaf>) -> Rect {
    let envelope = node.envelope();
    Rect {
        min: point(&envelope.lower()),
        max: point(&envelope.upper()),
    }
}

/// A search for the few smallest squared distances, reusable without allocation.
#[derive(Debug, Default)]
pub(crate) struct Nearest<'a> {
    /// In rising order.
    found: Vec<f64>,
    waiting: Vec<(f64, &'a ParentNode<Leaf>)>,
}

impl Tree {
    pub(crate) fn new(points: &[Point]) -> Self {
        Self(RTree::bulk_load_with_params(
            points
                .iter()
                .zip(0..)
                .map(|(p, i)| Leaf::new([p.x, p.y], i))
                .collect(),
        ))
    }

    /// Every site with its squared distance in the plane, from the nearest outwards.
    pub(crate) fn nearest_iter(&self, from: Point) -> impl Iterator<Item = (usize, f64)> {
        self.0
            .nearest_neighbor_iter_with_distance_2([from.x, from.y])
            .map(|(leaf, gap)| (leaf.data as usize, gap))
    }

    /// Visits the sites whose squared distance to `rect` is at most `limit`, until `visit` breaks.
    pub(crate) fn near(
        &self,
        rect: Rect,
        limit: f64,
        mut visit: impl FnMut(usize, Point) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        fn descend(
            node: &ParentNode<Leaf>,
            rect: Rect,
            limit: f64,
            visit: &mut impl FnMut(usize, Point) -> ControlFlow<()>,
        ) -> ControlFlow<()> {
            for child in node.children() {
                match child {
                    RTreeNode::Leaf(leaf) => {
                        let at = point(leaf.geom());
                        if rect.squared_gap(Rect { min: at, max: at }) <= limit {
                            visit(leaf.data as usize, at)?;
                        }
                    }
                    RTreeNode::Parent(inner) if rect.squared_gap(bounds(inner)) <= limit => {
                        descend(inner, rect, limit, visit)?;
                    }
                    RTreeNode::Parent(_) => {}
                }
            }
            ControlFlow::Continue(())
        }
        descend(self.0.root(), rect, limit, &mut visit)
    }

    /// The `count` smallest squared distances from a point that are at most `limit`, in rising
    /// order.
    pub(crate) fn nearest<'a, 's>(
        &'a self,
        from: Point,
        count: usize,
        mut limit: f64,
        search: &'s mut Nearest<'a>,
    ) -> &'s [f64] {
        let Nearest { found, waiting } = search;
        found.clear();
        waiting.push((0.0, self.0.root()));
        let spot = Rect {
            min: from,
            max: from,
        };
        while let Some((gap, node)) = waiting.pop() {
            if gap > limit {
                continue;
            }
            let first = waiting.len();
            for child in node.children() {
                match child {
                    RTreeNode::Leaf(leaf) => {
                        let squared = point(leaf.geom()).squared_distance(from);
                        if squared <= limit {
                            if found.len() < count {
                                found.push(squared);
                            }
                            let mut at = found.len() - 1;
                            while at > 0 && found[at - 1] > squared {
                                found[at] = found[at - 1];
                                at -= 1;
                            }
                            found[at] = squared;
                            limit = found.get(count - 1).copied().unwrap_or(limit);
                        }
                    }
                    RTreeNode::Parent(inner) => {
                        let gap = spot.squared_gap(bounds(inner));
                        if gap <= limit {
                            waiting.push((gap, inner));
                        }
                    }
                }
            }
            // Gaps are not negative, so their bits order as they do. The nearest child goes on top.
            waiting[first..].sort_unstable_by_key(|(gap, _)| !gap.to_bits());
        }
        found
    }
}
