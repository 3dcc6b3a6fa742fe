//! The R*-tree of sites, and the two walks over it that the kernel needs.

use std::ops::ControlFlow;

use rayon::prelude::*;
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

/// From so many sites on, they are cut into blocks whose trees are built side by side.
const MANY_SITES: usize = 1 << 16;
/// The blocks along each axis. It does not depend on the threads, so that no result does.
const BLOCKS_PER_SIDE: usize = 4;

/// One tree for each block of the sites.
#[derive(Debug, Clone)]
pub(crate) struct Tree(Vec<RTree<Leaf, Wide>>);

/// Equal runs of the leaves, which follow each other along an axis.
fn cut(leaves: &mut [Leaf], axis: usize) -> rayon::slice::ChunksMut<'_, Leaf> {
    let len = leaves.len().div_ceil(BLOCKS_PER_SIDE);
    let order = |a: &Leaf, b: &Leaf| a.geom()[axis].total_cmp(&b.geom()[axis]);
    if !leaves.is_sorted_by(|a, b| order(a, b).is_le()) {
        for start in (len..leaves.len()).step_by(len) {
            leaves[start - len..].select_nth_unstable_by(len, order);
        }
    }
    leaves.par_chunks_mut(len)
}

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

/// Gaps are not negative, so their bits order as they do.
fn nearest_last<T>(nodes: &mut [(f64, T)]) {
    nodes.sort_unstable_by_key(|(gap, _)| !gap.to_bits());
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
        let leaf = |(at, site): (&Point, u32)| Leaf::new([at.x, at.y], site);
        let mut leaves: Vec<Leaf> = points.iter().zip(0..).map(leaf).collect();
        if leaves.len() < MANY_SITES {
            return Self(vec![RTree::bulk_load_with_params(leaves)]);
        }
        let blocks = cut(&mut leaves, 0).flat_map(|strip| cut(strip, 1));
        Self(
            blocks
                .map(|block| RTree::bulk_load_with_params(block.to_vec()))
                .collect(),
        )
    }

    /// The trees with their squared distances from a point, the nearest last.
    fn towards(&self, from: Point) -> Vec<(f64, &RTree<Leaf, Wide>)> {
        let spot = Rect {
            min: from,
            max: from,
        };
        let mut trees: Vec<_> = self
            .0
            .iter()
            .map(|tree| (spot.squared_gap(bounds(tree.root())), tree))
            .collect();
        nearest_last(&mut trees);
        trees
    }

    /// Every site with its squared distance in the plane, from the nearest outwards.
    pub(crate) fn nearest_iter(&self, from: Point) -> impl Iterator<Item = (usize, f64)> {
        let mut closed = if self.0.len() > 1 {
            self.towards(from)
        } else {
            vec![]
        };
        let first = closed.pop().map_or(&self.0[0], |(_, tree)| tree);
        let mut first = first
            .nearest_neighbor_iter_with_distance_2([from.x, from.y])
            .peekable();
        let mut others: Vec<std::iter::Peekable<_>> = vec![];
        std::iter::from_fn(move || {
            if closed.is_empty() && others.is_empty() {
                return first.next();
            }
            loop {
                let walks = std::iter::once(&mut first).chain(&mut others);
                let ahead = walks.filter_map(|walk| Some((walk.peek()?.1, walk)));
                let nearest = ahead.min_by(|a, b| a.0.total_cmp(&b.0));
                let least = nearest
                    .as_ref()
                    .map_or(f64::INFINITY, |&(squared, _)| squared);
                match closed.pop_if(|(gap, _)| *gap <= least) {
                    Some((_, tree)) => others.push(
                        tree.nearest_neighbor_iter_with_distance_2([from.x, from.y])
                            .peekable(),
                    ),
                    None => return nearest?.1.next(),
                }
            }
        })
        .map(|(leaf, squared)| (leaf.data as usize, squared))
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
        let mut roots = self
            .0
            .iter()
            .map(RTree::root)
            .filter(|root| rect.squared_gap(bounds(root)) <= limit);
        roots.try_for_each(|root| descend(root, rect, limit, &mut visit))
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

        let spot = Rect {
            min: from,
            max: from,
        };
        waiting.extend(
            self.0
                .iter()
                .map(|tree| (spot.squared_gap(bounds(tree.root())), tree.root())),
        );
        nearest_last(waiting);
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
            nearest_last(&mut waiting[first..]);
        }
        found
    }
}
