//! The order in which a path meets the sites, for the method `average`.
//!
//! A meeting is one number, its key, so that sorting the keys gives the order. A site that is in
//! range at the start has its squared distance over the squared range, less 1, which is not above
//! 0. A site that comes into range later has the time at which it does.

use std::collections::HashSet;
use std::ops::ControlFlow;

use fearless_simd::{Level, Simd, dispatch, f64x8, prelude::*};

use super::case::Trip;
use super::movement::headings;
use super::path::Path;
use crate::estimate::Stream;
use crate::geometry::{Group, LANES, Lanes, Point, Rect, Sites};

/// With more sites than this near a group of paths, a search along each path alone is faster.
const MAX_CANDIDATES: usize = 256;
/// A long leg is searched in pieces of so many ranges, whose boxes hold few sites out of range.
const RANGES_PER_PIECE: f64 = 2.0;
/// The most such pieces in a leg, for a range that is tiny beside it.
const MAX_PIECES: f64 = 256.0;

/// The least key of a site that is met on the way.
const LATER: f64 = f64::MIN_POSITIVE;

/// Finds the meetings of paths, and keeps its buffers between them.
pub(super) struct Meetings<'a> {
    sites: &'a Sites,
    trip: Trip,
    /// Meetings after so many do not matter.
    depth: usize,
    level: Level,
    candidates: Vec<Point>,
    met: HashSet<usize>,
    keys: Vec<f64>,
    /// Slot `j` has each lane's `j`-th key, or infinity.
    slots: Vec<Lanes>,
    path: Path,
}

impl<'a> Meetings<'a> {
    pub fn new(sites: &'a Sites, trip: Trip, depth: usize, level: Level) -> Self {
        let (candidates, met, keys, slots, path) = Default::default();
        Self {
            sites,
            trip,
            depth,
            level,
            candidates,
            met,
            keys,
            slots,
            path,
        }
    }

    /// The sorted keys of sixteen clients that go straight, each in a direction of its own.
    pub fn of_group(&mut self, group: &Group, rng: &mut Stream) -> &[Lanes] {
        let Self {
            sites, trip, depth, ..
        } = *self;
        let reach = (trip.range + trip.length()) * sites.frame().largest_scale(group.bounds);
        self.candidates.clear();
        let search = sites
            .tree()
            .near(group.bounds, (reach * reach).next_up(), |_, site| {
                self.candidates.push(site);
                match self.candidates.len() > MAX_CANDIDATES {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
        self.slots.clear();
        if search.is_continue() {
            let (candidates, slots) = (&self.candidates, &mut self.slots);
            dispatch!(self.level, simd => sort_in(simd, candidates, group, (&trip, depth), rng, slots));
            return &self.slots;
        }
        let (mut path, [east, north]) = (std::mem::take(&mut self.path), headings(rng));
        for lane in (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0) {
            let heading = Point::new(east.0[lane], north.0[lane]);
            path.go_straight(
                sites.frame(),
                group.point(lane),
                heading,
                trip.length(),
                trip.deadline,
            );
            self.fill_lane(lane, &path);
        }
        self.path = path;
        &self.slots
    }

    /// The sorted keys of up to sixteen paths of any shape, each given with its lane.
    pub fn of_paths<'p>(&mut self, paths: impl Iterator<Item = (usize, &'p Path)>) -> &[Lanes] {
        self.slots.clear();
        paths.for_each(|(lane, path)| self.fill_lane(lane, path));
        &self.slots
    }

    fn fill_lane(&mut self, lane: usize, path: &Path) {
        self.search_along(path);
        let filled = self.keys.len().min(self.depth);
        self.slots
            .resize(self.slots.len().max(filled), Lanes::splat(f64::INFINITY));
        self.slots
            .iter_mut()
            .zip(&self.keys[..filled])
            .for_each(|(slot, &key)| slot.0[lane] = key);
    }

    /// Fills `keys` in order. A site counts once, however often the path comes back to it.
    fn search_along(&mut self, path: &Path) {
        let range = self.trip.range * self.sites.frame().scale(path.start());
        self.keys.clear();
        self.met.clear();
        let in_range = self
            .sites
            .tree()
            .nearest_iter(path.start())
            .take(self.depth);
        for (site, squared) in in_range.take_while(|&(_, squared)| squared <= range * range) {
            self.met.insert(site);
            self.keys.push(squared / (range * range) - 1.0);
        }
        for [(from_time, from), (to_time, to)] in path.legs() {
            let length = from.squared_distance(to).sqrt();
            let pieces = (length / (RANGES_PER_PIECE * range)).ceil().min(MAX_PIECES);
            let at = |share: f64| {
                (
                    from_time + share * (to_time - from_time),
                    from.towards(to, share),
                )
            };
            for piece in (0..pieces as u32).map(f64::from) {
                if self.keys.len() >= self.depth {
                    return;
                }
                self.search_piece([at(piece / pieces), at((piece + 1.0) / pieces)], range);
            }
        }
    }

    fn search_piece(&mut self, [(from_time, from), (to_time, to)]: [(f64, Point); 2], range: f64) {
        let (length, known) = (from.squared_distance(to).sqrt(), self.keys.len());
        let heading = Point::new((to.x - from.x) / length, (to.y - from.y) / length);
        let _ = self
            .sites
            .tree()
            .near(Rect::around([from, to]), range * range, |site, at| {
                let (dx, dy) = (at.x - from.x, at.y - from.y);
                let (ahead, aside) = (
                    dx * heading.x + dy * heading.y,
                    dx * heading.y - dy * heading.x,
                );
                let half_chord = (range * range - aside * aside).sqrt();
                if ahead - half_chord <= length
                    && ahead + half_chord >= 0.0
                    && self.met.insert(site)
                {
                    let share = (ahead - half_chord).max(0.0) / length;
                    self.keys
                        .push((from_time + share * (to_time - from_time)).max(LATER));
                }
                ControlFlow::Continue(())
            });
        self.keys[known..].sort_unstable_by(f64::total_cmp);
    }
}

#[inline(always)]
fn is_any_met<S: Simd>([first, second]: [f64x8<S>; 2]) -> bool {
    first.min(second).simd_lt(f64::INFINITY).any_true()
}

/// The keys of a site for eight clients, from its squared distance and how far it lies ahead.
#[inline(always)]
fn keys_of<S: Simd>(simd: S, squared: f64x8<S>, ahead: f64x8<S>, trip: &Trip) -> f64x8<S> {
    let (squared_range, length) = (trip.range * trip.range, trip.length());
    let time_per_metre = if length > 0.0 { 1.0 / trip.speed } else { 0.0 };
    // It is NaN for a site too far aside, and no comparison with that holds.
    let entry = ahead - (ahead * ahead - squared + squared_range).sqrt();
    let is_on_the_way = ahead.simd_gt(0.0) & entry.simd_le(length);
    let on_the_way = (entry * time_per_metre).max(LATER);
    let later = is_on_the_way.select(on_the_way, f64x8::splat(simd, f64::INFINITY));
    let at_start = (squared * (1.0 / squared_range) - 1.0).min(0.0);
    squared.simd_le(squared_range).select(at_start, later)
}

/// Finds every lane's key for each candidate, and sinks it into the sorted slots.
#[inline(always)]
fn sort_in<S: Simd>(
    simd: S,
    candidates: &[Point],
    group: &Group,
    (trip, depth): (&Trip, usize),
    rng: &mut Stream,
    slots: &mut Vec<Lanes>,
) {
    let [east, north] = headings(rng);
    let (east, north) = (east.load(simd), north.load(simd));
    let (x, y, areas) = (
        group.x.load(simd),
        group.y.load(simd),
        group.area_factor.load(simd),
    );
    let to_ground = [areas[0].sqrt(), areas[1].sqrt()];
    for site in candidates {
        let mut keys = x;
        for half in 0..2 {
            let dx = (f64x8::splat(simd, site.x) - x[half]) * to_ground[half];
            let dy = (f64x8::splat(simd, site.y) - y[half]) * to_ground[half];
            keys[half] = keys_of(
                simd,
                dx * dx + dy * dy,
                dx * east[half] + dy * north[half],
                trip,
            );
        }
        for slot in slots.iter_mut() {
            let kept = slot.load(simd);
            slot.store([kept[0].min(keys[0]), kept[1].min(keys[1])]);
            keys = [kept[0].max(keys[0]), kept[1].max(keys[1])];
        }
        if slots.len() < depth && is_any_met(keys) {
            let mut slot = Lanes::ZERO;
            slot.store(keys);
            slots.push(slot);
        }
    }
}
