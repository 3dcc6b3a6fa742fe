//! Groups of neighbouring caches, to add and to move together.
//!
//! Nobody is served until `k` caches stand together, so moving one cache at a time cannot take a
//! group to a better place.

use std::collections::BinaryHeap;

use rand::RngExt;

use super::cover::Cover;
use crate::Result;
use crate::estimate::Stream;
use crate::geometry::Sites;

/// A group's next member is one of so many empty sites nearest to its first.
const CANDIDATES: usize = 8;
/// Each site has a list of its nearest, of this many more than `k`.
const SPARE_NEIGHBOURS: usize = 24;
/// A moved group tries this many places nearby, and as many far off. Each of those is the most
/// promising of so many random sites.
const TRIES: usize = 2;
const CONTESTANTS: usize = 48;

/// Sites with their labels, and the hit that they add for each cache.
#[derive(Default)]
struct Group {
    members: Vec<(usize, u8)>,
    gain: f64,
}

/// For each site that some class has, the nearest such sites, itself first.
pub(super) fn neighbours(sites: &Sites, cover: &Cover) -> Vec<Vec<u32>> {
    let is_useful = |site: usize| !cover.classes.classes_of[site].is_empty();
    let most = cover.k + SPARE_NEIGHBOURS;
    let of_site = |site: usize| {
        let near = sites
            .nearest_iter_squared(sites.points()[site])
            .take(if is_useful(site) { 2 * most } else { 0 });
        let others = near
            .map(|(other, _)| other)
            .filter(|&other| other != site && is_useful(other));
        [site]
            .into_iter()
            .chain(others)
            .take(most)
            .map(|site| site as u32)
            .collect()
    };
    (0..sites.len()).map(of_site).collect()
}

/// The index of the first of the largest values.
pub(super) fn best(values: &[f64]) -> usize {
    (0..values.len()).fold(0, |best, index| {
        if values[index] > values[best] {
            index
        } else {
            best
        }
    })
}

pub(super) struct Groups<'a> {
    neighbours: &'a [Vec<u32>],
    /// The sites that some class has.
    useful: &'a [usize],
    /// What each class is worth to the group that is being grown.
    worth: Vec<f64>,
    /// The gain of each site's group when it was last grown.
    promise: Vec<f64>,
}

impl<'a> Groups<'a> {
    pub fn new(cover: &Cover, neighbours: &'a [Vec<u32>], useful: &'a [usize]) -> Self {
        Self {
            neighbours,
            useful,
            worth: vec![0.0; cover.classes.weights.len()],
            promise: vec![0.0; neighbours.len()],
        }
    }

    /// The empty neighbour that covers most of what `steps` more caches could still serve around
    /// the first site.
    fn next_member(&mut self, cover: &Cover, first: usize, steps: i16) -> Option<usize> {
        let classes = cover.classes;
        for &class in &classes.classes_of[first] {
            let lacking = cover.lacking(class);
            let is_open = (1..=steps).contains(&lacking);
            self.worth[class as usize] = if is_open {
                classes.weights[class as usize] / f64::from(lacking)
            } else {
                0.0
            };
        }
        let near = self.neighbours[first].iter().map(|&site| site as usize);
        let empty: Vec<usize> = near
            .filter(|&site| cover.labels[site].is_none())
            .take(CANDIDATES)
            .collect();
        let worth = |&site: &usize| {
            classes.classes_of[site]
                .iter()
                .map(|&class| self.worth[class as usize])
                .sum()
        };
        let worths: Vec<f64> = empty.iter().map(worth).collect();
        classes.classes_of[first]
            .iter()
            .for_each(|&class| self.worth[class as usize] = 0.0);
        empty.get(best(&worths)).copied()
    }

    /// The group of up to `room` caches that starts at a site. The cover is left as it was.
    fn grow(&mut self, cover: &mut Cover, first: usize, room: usize) -> Group {
        let (hit, size) = (cover.hit, room.min(cover.k) as i16);
        let (mut members, mut chosen, mut gains) = (vec![], Group::default(), vec![]);
        let mut next = cover.labels[first].is_none().then_some(first);
        for steps in (1..=size).rev() {
            let Some(site) = next else { break };
            gains.clear();
            cover.add_gains(site, steps, &mut gains);
            cover.put(site, best(&gains) as u8);
            members.push((site, best(&gains) as u8));
            let gain = (cover.hit - hit) / members.len() as f64;
            if gain > chosen.gain {
                chosen = Group {
                    members: members.clone(),
                    gain,
                };
            }
            next = (steps > 1)
                .then(|| self.next_member(cover, first, steps - 1))
                .flatten();
        }
        members.iter().for_each(|&(site, _)| _ = cover.take(site));
        cover.hit = hit;
        self.promise[first] = chosen.gain;
        chosen
    }

    /// Adds the group that gains most for each cache, again and again, while `go_on` says so.
    /// Returns the room that is left.
    pub fn add_greedily(
        &mut self,
        cover: &mut Cover,
        mut room: usize,
        go_on: impl Fn() -> Result<bool>,
    ) -> Result<usize> {
        // The bits of a positive number order as it does. An old gain is mostly too high, so only
        // the best need be renewed; but next to a new group, gains rise.
        let mut by_gain: BinaryHeap<(u64, usize)> =
            self.useful.iter().map(|&site| (u64::MAX, site)).collect();
        while room > 0
            && go_on()?
            && let Some((_, first)) = by_gain.pop()
        {
            let Group { members, gain } = self.grow(cover, first, room);
            if members.is_empty() {
                continue;
            }
            if by_gain
                .peek()
                .is_some_and(|&(next, _)| gain.to_bits() < next)
            {
                by_gain.push((gain.to_bits(), first));
                continue;
            }
            members
                .iter()
                .for_each(|&(site, label)| cover.put(site, label));
            room -= members.len();
            by_gain.extend(
                self.neighbours[first]
                    .iter()
                    .take(cover.k + CANDIDATES)
                    .map(|&site| (u64::MAX, site as usize)),
            );
        }
        Ok(room)
    }

    /// Takes away the movable caches around one, and grows as many in the best of some places. That
    /// is undone unless the hit rises.
    pub fn try_move(
        &mut self,
        cover: &mut Cover,
        around: usize,
        is_movable: &[bool],
        rng: &mut Stream,
    ) {
        let (hit, near) = (cover.hit, &self.neighbours[around]);
        let occupied = near
            .iter()
            .map(|&site| site as usize)
            .filter(|&site| is_movable[site] && cover.labels[site].is_some());
        let sites: Vec<usize> = occupied.take(cover.k).collect();
        let taken: Vec<(usize, u8)> = sites
            .into_iter()
            .map(|site| (site, cover.take(site)))
            .collect();
        let mut firsts = vec![];
        for _ in 0..TRIES {
            let contestants =
                (0..CONTESTANTS).map(|_| self.useful[rng.random_range(0..self.useful.len())]);
            firsts.extend(contestants.max_by(|&a, &b| self.promise[a].total_cmp(&self.promise[b])));
            firsts.push(near[rng.random_range(0..near.len())] as usize);
        }
        let mut added: Vec<(usize, u8)> = vec![];
        while added.len() < taken.len() {
            let groups = firsts
                .iter()
                .map(|&first| self.grow(cover, first, taken.len() - added.len()));
            let Some(group) = groups
                .max_by(|a, b| a.gain.total_cmp(&b.gain))
                .filter(|it| it.gain > 0.0)
            else {
                break;
            };
            group
                .members
                .iter()
                .for_each(|&(site, label)| cover.put(site, label));
            added.extend(group.members);
        }
        if added.len() < taken.len() || cover.hit <= hit {
            added.iter().for_each(|&(site, _)| _ = cover.take(site));
            taken
                .iter()
                .for_each(|&(site, label)| cover.put(site, label));
            cover.hit = hit;
        }
    }
}
