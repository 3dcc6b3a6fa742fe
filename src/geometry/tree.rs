//! The R*-tree of sites, and the walks over it.
//!
//! Its leaves are short runs of sites along a Hilbert curve. Those are far quicker to make than the
//! lowest level of the tree would be, and lie together in memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeObject, RTreeParams};

use super::hilbert::fine_order;
use super::{Point, Rect};

const SITES_PER_LEAF: usize = 16;
/// Room for the nodes and sites that a short walk passes.
const USUAL_WALK: usize = 64;

/// The bounds of a run of sites, and where it starts.
type Leaf = GeomWithData<Rectangle<[f64; 2]>, u32>;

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
pub(crate) struct Tree {
    nodes: RTree<Leaf, Wide>,
    /// The positions and indices of the sites, leaf after leaf.
    points: Vec<Point>,
    sites: Vec<u32>,
}

type Node = RTreeNode<Leaf>;

#[inline(always)]
fn bounds(node: &Node) -> Rect {
    let envelope = node.envelope();
    let [min, max] = [envelope.lower(), envelope.upper()].map(|[x, y]| Point::new(x, y));
    Rect { min, max }
}

#[inline(always)]
fn squared_gap(node: &Node, from: Point) -> f64 {
    Rect {
        min: from,
        max: from,
    }
    .squared_gap(bounds(node))
}

/// A search for the few smallest squared distances, reusable without allocation.
#[derive(Debug, Default)]
pub(crate) struct Nearest<'a> {
    /// In rising order.
    found: Vec<f64>,
    waiting: Vec<(f64, &'a Node)>,
}

/// Every site with its squared distance, from the nearest outwards.
struct Walk<'a> {
    tree: &'a Tree,
    from: Point,
    nodes: Vec<&'a Node>,
    /// For each child of an opened node: the bits of its squared distance, which order as that does,
    /// above an index into `nodes` or else [`Self::SITE`] plus a site. So among equal distances,
    /// nodes are opened first.
    keys: Vec<u128>,
    /// For each opened node, only its least key, and the run of `keys` that has its others.
    waiting: BinaryHeap<Reverse<(u128, [usize; 2])>>,
}

impl<'a> Walk<'a> {
    const SITE: u64 = 1 << 32;

    fn add(&mut self, squared: f64, what: u64) {
        self.keys
            .push(u128::from(squared.to_bits()) << 64 | u128::from(what));
    }

    /// Takes the least key out of a run, and lets it wait.
    fn offer(&mut self, [start, end]: [usize; 2]) {
        let run = &mut self.keys[start..end];
        let Some(&first) = run.first() else { return };
        let lesser = |least: (usize, u128), other: (usize, u128)| {
            std::hint::select_unpredictable(other.1 < least.1, other, least)
        };
        let (place, least) = run.iter().copied().enumerate().fold((0, first), lesser);
        run[place] = first;
        self.waiting.push(Reverse((least, [start + 1, end])));
    }

    fn add_children(&mut self, parent: &'a ParentNode<Leaf>) {
        for child in parent.children() {
            self.add(squared_gap(child, self.from), self.nodes.len() as u64);
            self.nodes.push(child);
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = (usize, f64);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Reverse((key, others)) = self.waiting.pop()?;
            self.offer(others);
            if let Some(site) = (key as u64).checked_sub(Self::SITE) {
                return Some((site as usize, f64::from_bits((key >> 64) as u64)));
            }
            let start = self.keys.len();
            match self.nodes[key as usize] {
                Node::Parent(parent) => self.add_children(parent),
                Node::Leaf(leaf) => {
                    for (site, at) in self.tree.sites_of(leaf) {
                        self.add(at.squared_distance(self.from), Self::SITE + site as u64);
                    }
                }
            }
            self.offer([start, self.keys.len()]);
        }
    }
}

impl Tree {
    pub(crate) fn new(points: &[Point]) -> Self {
        let sites = fine_order(points);
        let points: Vec<Point> = sites.iter().map(|&site| points[site as usize]).collect();
        let leaf = |(run, start): (&[Point], u32)| {
            let Rect { min, max } = Rect::around(run.iter().copied());
            Leaf::new(
                Rectangle::from_corners([min.x, min.y], [max.x, max.y]),
                start,
            )
        };
        let runs = points
            .chunks(SITES_PER_LEAF)
            .zip((0..).step_by(SITES_PER_LEAF));
        Self {
            nodes: RTree::bulk_load_with_params(runs.map(leaf).collect()),
            points,
            sites,
        }
    }

    #[inline(always)]
    fn sites_of<'a>(&'a self, leaf: &Leaf) -> impl Iterator<Item = (usize, Point)> + use<'a> {
        let run = leaf.data as usize..self.sites.len().min(leaf.data as usize + SITES_PER_LEAF);
        let both = self.sites[run.clone()].iter().zip(&self.points[run]);
        both.map(|(&site, &at)| (site as usize, at))
    }

    /// Every site with its squared distance in the plane, from the nearest outwards. Among equal
    /// distances the lower index comes first.
    pub(crate) fn nearest_iter(&self, from: Point) -> impl Iterator<Item = (usize, f64)> {
        let mut walk = Walk {
            tree: self,
            from,
            nodes: Vec::with_capacity(USUAL_WALK),
            keys: Vec::with_capacity(USUAL_WALK),
            waiting: BinaryHeap::with_capacity(USUAL_WALK / 4),
        };
        walk.add_children(self.nodes.root());
        walk.offer([0, walk.keys.len()]);
        walk
    }

    /// Visits the sites whose squared distance to `rect` is at most `limit`, until `visit` breaks.
    pub(crate) fn near(
        &self,
        rect: Rect,
        limit: f64,
        mut visit: impl FnMut(usize, Point) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.descend(self.nodes.root(), rect, limit, &mut visit)
    }

    fn descend(
        &self,
        parent: &ParentNode<Leaf>,
        rect: Rect,
        limit: f64,
        visit: &mut impl FnMut(usize, Point) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let is_near = |other: Rect| rect.squared_gap(other) <= limit;
        for child in parent
            .children()
            .iter()
            .filter(|child| is_near(bounds(child)))
        {
            match child {
                Node::Parent(inner) => self.descend(inner, rect, limit, visit)?,
                Node::Leaf(leaf) => {
                    for (site, at) in self.sites_of(leaf) {
                        if is_near(Rect { min: at, max: at }) {
                            visit(site, at)?;
                        }
                    }
                }
            }
        }
        ControlFlow::Continue(())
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
        let open =
            |parent: &'a ParentNode<Leaf>, limit: f64, waiting: &mut Vec<(f64, &'a Node)>| {
                let first = waiting.len();
                let children = parent
                    .children()
                    .iter()
                    .map(|child| (squared_gap(child, from), child));
                waiting.extend(children.filter(|&(gap, _)| gap <= limit));
                // Gaps are not negative, so their bits order as they do. The nearest child goes on top.
                waiting[first..].sort_unstable_by_key(|(gap, _)| !gap.to_bits());
            };
        found.clear();
        open(self.nodes.root(), limit, waiting);
        while let Some((gap, node)) = waiting.pop() {
            match node {
                _ if gap > limit => {}
                Node::Parent(parent) => open(parent, limit, waiting),
                Node::Leaf(leaf) => {
                    for (_, at) in self.sites_of(leaf) {
                        let squared = at.squared_distance(from);
                        if squared <= limit {
                            insert(found, count, squared);
                            limit = found.get(count - 1).copied().unwrap_or(limit);
                        }
                    }
                }
            }
        }
        found
    }
}

/// Adds a value to a sorted list. If that has `count` already, its last one goes.
#[inline(always)]
fn insert(found: &mut Vec<f64>, count: usize, squared: f64) {
    if found.len() < count {
        found.push(squared);
    }
    let mut at = found.len() - 1;
    while at > 0 && found[at - 1] > squared {
        found[at] = found[at - 1];
        at -= 1;
    }
    found[at] = squared;
}
