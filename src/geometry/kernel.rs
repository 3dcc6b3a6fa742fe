//! The batched nearest-neighbour kernel: sorted distances for sixteen clients at a time.
//!
//! One R*-tree query fetches the candidates of a tile of groups. The tile is then quartered until
//! single groups remain, and each quarter keeps only the candidates that can still matter to it,
//! roughly sorted by distance from its centre. A group meets its candidates in that order, so few
//! sink far into the lanes' sorted lists.

use std::ops::ControlFlow;

use fearless_simd::{Level, Simd, dispatch};

use super::candidate::Candidate;
use super::insertion::insert_all;
use super::narrow::{SLACK, Sorter, Tile};
use super::tree::Nearest;
use super::{Group, LANES, Lanes, Point, Rect, Sites};

/// The most groups that share one query of the tree.
const TILE_GROUPS: usize = 64;

/// Receives a group and its squared distances on the ground: slot `j` holds each lane's `j`-th
/// nearest.
///
/// Every distance within reach is there, up to the depth. What follows in a lane is some value
/// beyond reach. Indexed candidates give their keys in the plane, and none for clients so sparse
/// that each should search alone.
type Visit<'v> = dyn FnMut(&Group, &[Lanes]) + 'v;

pub(crate) struct Kernel<'a, C = Point> {
    sites: &'a Sites,
    depth: usize,
    /// In metres on the ground.
    reach: f64,
    level: Level,
    search: Nearest<'a>,
    /// Candidate lists that are not in use.
    spare: Vec<Vec<C>>,
    sorter: Sorter,
    slots: Vec<Lanes>,
}

fn bounds_of(groups: &[Group]) -> Rect {
    groups
        .iter()
        .fold(Rect::EMPTY, |rect, group| rect.union(group.bounds))
}

/// The centre of a rectangle and the distance from there to its farthest corner.
fn circle(rect: Rect) -> (Point, f64) {
    let centre = rect.centre();
    let dx = (centre.x - rect.min.x).max(rect.max.x - centre.x);
    let dy = (centre.y - rect.min.y).max(rect.max.y - centre.y);
    (centre, (dx * dx + dy * dy).sqrt())
}

fn quarters(groups: &[Group]) -> impl Iterator<Item = &[Group]> {
    groups.chunks(groups.len().div_ceil(4))
}

impl<'a, C: Candidate> Kernel<'a, C> {
    /// A kernel for the `depth` nearest sites within `reach` metres.
    pub(crate) fn new(sites: &'a Sites, depth: usize, reach: f64, level: Level) -> Self {
        let depth = depth.min(sites.len());
        Self {
            sites,
            depth,
            reach,
            level,
            search: Nearest::default(),
            spare: vec![],
            sorter: Sorter::default(),
            slots: vec![],
        }
    }

    /// Visits the groups in order. They should follow a space-filling curve; if not, it is only
    /// slower.
    pub(crate) fn run(&mut self, mut groups: impl Iterator<Item = Group>, visit: &mut Visit) {
        if self.depth == 0 {
            return groups.for_each(|group| visit(&group, &[]));
        }
        let mut tile = Vec::with_capacity(TILE_GROUPS);
        loop {
            tile.clear();
            tile.extend(groups.by_ref().take(TILE_GROUPS));
            if tile.is_empty() {
                return;
            }
            self.fetch(&tile, visit);
        }
    }

    /// Queries the tree for a tile, or splits the tile where its sites far outnumber its clients.
    fn fetch(&mut self, groups: &[Group], visit: &mut Visit) {
        let (tree, rect) = (self.sites.tree(), bounds_of(groups));
        let reach = self.reach * self.sites.frame().largest_scale(rect) * SLACK;
        let (centre, radius) = circle(rect);
        let around = tree.nearest(centre, self.depth, reach * reach, &mut self.search);
        let bound = around
            .get(self.depth - 1)
            .map_or(reach, |last| reach.min((last.sqrt() + radius) * SLACK));
        // With more candidates than this, searching for each client alone is faster.
        let budget = groups.len() * (48 + 8 * around.len()) + 4 * around.len();

        let mut candidates = self.spare.pop().unwrap_or_default();
        candidates.clear();
        let fetched = tree.near(rect, bound * bound, |site, at| {
            candidates.push(C::new(site, at));
            if candidates.len() > budget {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        match groups {
            [_] if fetched.is_continue() => self.descend(groups, &candidates, reach, visit),
            [group] if C::IS_PLAIN => self.one_by_one(group, reach, visit),
            [group] => visit(group, &[]),
            _ => quarters(groups).for_each(|part| match fetched {
                ControlFlow::Continue(()) => self.descend(part, &candidates, reach, visit),
                ControlFlow::Break(()) => self.fetch(part, visit),
            }),
        }
        self.spare.push(candidates);
    }

    fn descend(&mut self, groups: &[Group], inherited: &[C], reach: f64, visit: &mut Visit) {
        if inherited.is_empty() {
            return groups.iter().for_each(|group| visit(group, &[]));
        }
        let mut narrowed = self.spare.pop().unwrap_or_default();
        let candidates = if self.depth == 1 && inherited.len() <= 24 {
            inherited
        } else {
            let (centre, radius) = circle(bounds_of(groups));
            let tile = Tile {
                centre,
                radius,
                depth: self.depth,
                reach,
            };
            dispatch!(self.level, _ => self.sorter.narrow(inherited, &tile, &mut narrowed));
            &narrowed
        };
        if let [group] = groups {
            let (slots, depth) = (&mut self.slots, self.depth);
            let filled = dispatch!(self.level, simd => {
                insert_all(simd, group, candidates, depth, reach, slots)
            });
            self.finish(group, filled, visit);
        } else {
            quarters(groups).for_each(|part| self.descend(part, candidates, reach, visit));
        }
        self.spare.push(narrowed);
    }

    /// For clients so sparse that they share no candidates.
    fn one_by_one(&mut self, group: &Group, reach: f64, visit: &mut Visit) {
        self.slots.clear();
        for lane in 0..LANES {
            let found = self.sites.tree().nearest(
                group.point(lane),
                self.depth,
                reach * reach,
                &mut self.search,
            );
            self.slots.resize(
                self.slots.len().max(found.len()),
                Lanes::splat(f64::INFINITY),
            );
            self.slots
                .iter_mut()
                .zip(found)
                .for_each(|(slot, &squared)| slot.0[lane] = squared);
        }
        self.finish(group, self.slots.len(), visit);
    }

    fn finish(&mut self, group: &Group, filled: usize, visit: &mut Visit) {
        let slots = &mut self.slots[..filled];
        if C::IS_PLAIN && self.sites.frame().is_georeferenced() {
            dispatch!(self.level, simd => to_ground(simd, slots, &group.area_factor));
        }
        visit(group, slots);
    }
}

#[inline(always)]
fn to_ground<S: Simd>(simd: S, slots: &mut [Lanes], area_factor: &Lanes) {
    let area_factor = area_factor.load(simd);
    for slot in slots {
        let squared = slot.load(simd);
        slot.store([squared[0] * area_factor[0], squared[1] * area_factor[1]]);
    }
}
