//! Choosing the sites of a budget for the least miss, on the coverage classes.
//!
//! One start is a greedy over groups, and the other is the plan of the annealing. Both are improved
//! by moves of single caches and of groups, and the best of all is taken.

use std::time::Instant;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Search;
use super::anneal::Annealed;
use super::cover::Cover;
use super::groups::{Groups, best, neighbours};
use crate::coverage::Classes;
use crate::estimate::{Stream, stream};
use crate::geometry::Sites;
use crate::{Effort, Result};

/// The moves of single caches visit about this many members of classes, within these numbers of
/// sweeps over all caches.
const WORK: f64 = 4e8;
const MIN_SWEEPS: f64 = 30.0;
const MAX_SWEEPS: f64 = 3000.0;
/// A sweep moves groups too, once in so many.
const SWEEPS_PER_GROUP_SWEEP: usize = 6;
/// The other sites that a cache may go to in one move: near it, and anywhere.
const NEAR_TARGETS: usize = 3;
const FAR_TARGETS: usize = 1;
/// The temperature at the start and at the end, as shares of the hit for each cache.
const HOT: f64 = 0.06;
const COLD: f64 = 0.002;
/// The last share of the sweeps, which are at zero temperature.
const QUENCH_SHARE: f64 = 0.1;
/// A hit must be larger by this much to count as better, or rounding would decide.
const CLEARLY_MORE: f64 = 1e-10;

struct Choice<'a> {
    search: &'a Search,
    effort: &'a Effort,
    deadline: Option<Instant>,
    caches: usize,
    neighbours: Vec<Vec<u32>>,
    /// The sites that some class has.
    useful: Vec<usize>,
    /// Whether a site's cache may go elsewhere, and whether its label may change.
    is_movable: Vec<bool>,
    is_open: Vec<bool>,
}

/// An index with a chance in proportion to `exp(gain / temperature)`.
fn draw(gains: &mut [f64], temperature: f64, rng: &mut Stream) -> usize {
    let (best, highest) = (best(gains), gains[best(gains)]);
    if temperature <= 0.0 {
        return best;
    }
    gains
        .iter_mut()
        .for_each(|gain| *gain = ((*gain - highest) / temperature).exp());
    let mut left = rng.random::<f64>() * gains.iter().sum::<f64>();
    let is_drawn = |chance: &f64| {
        left -= chance;
        left < 0.0
    };
    gains.iter().position(is_drawn).unwrap_or(best)
}

impl Choice<'_> {
    fn is_in_time(&self) -> Result<bool> {
        self.effort.progress.check()?;
        Ok(self
            .deadline
            .is_none_or(|deadline| Instant::now() < deadline))
    }

    /// The kept caches, then greedy groups, then any sites until the budget is spent.
    fn start_greedily(&self, cover: &mut Cover, groups: &mut Groups) -> Result<()> {
        let mut kept = self.search.kept.clone();
        kept.sort_by_key(|kept| kept.label.is_none());
        let put_best = |cover: &mut Cover, site: usize| {
            let mut gains = vec![];
            cover.add_gains(site, i16::MAX, &mut gains);
            cover.put(site, best(&gains) as u8);
        };
        for kept in &kept {
            match kept.label {
                Some(label) => cover.put(kept.site, label as u8),
                None => put_best(cover, kept.site),
            }
        }
        let room = groups.add_greedily(cover, self.caches - kept.len(), || self.is_in_time())?;
        let mut empty: Vec<usize> = (0..cover.labels.len())
            .filter(|&site| cover.labels[site].is_none())
            .collect();
        empty.sort_by_key(|&site| cover.classes.classes_of[site].is_empty());
        empty
            .into_iter()
            .take(room)
            .for_each(|site| put_best(cover, site));
        Ok(())
    }

    /// Takes a cache away, and puts it back on one of a few sites, with any label.
    fn move_one(&self, cover: &mut Cover, site: usize, temperature: f64, rng: &mut Stream) {
        let label = cover.take(site);
        let mut targets = vec![site];
        for index in 0..if self.is_movable[site] {
            NEAR_TARGETS + FAR_TARGETS
        } else {
            0
        } {
            let target = match index < NEAR_TARGETS {
                true => self.neighbours[site].choose(rng).map(|&near| near as usize),
                false => self.useful.choose(rng).copied(),
            };
            targets
                .extend(target.filter(|&it| cover.labels[it].is_none() && !targets.contains(&it)));
        }
        let mut gains = vec![];
        targets
            .iter()
            .for_each(|&target| cover.add_gains(target, 1, &mut gains));
        gains[usize::from(label)] += CLEARLY_MORE;
        let drawn = draw(&mut gains, temperature, rng);
        cover.put(
            targets[drawn / cover.label_count],
            (drawn % cover.label_count) as u8,
        );
    }

    /// Anneals gently, and ends with the best cover that it has passed. False if time ran out.
    fn improve(&self, cover: &mut Cover, groups: &mut Groups, mut rng: Stream) -> Result<bool> {
        let members_each = cover.classes.members() as f64 / self.useful.len() as f64;
        let per_sweep = self.caches as f64 * members_each * (3 + NEAR_TARGETS + FAR_TARGETS) as f64;
        let sweeps = (WORK / per_sweep).clamp(MIN_SWEEPS, MAX_SWEEPS) as usize;
        let (mut kept, mut is_in_time) = ((cover.hit, cover.labels.clone()), true);
        for sweep in 0..sweeps {
            is_in_time = self.is_in_time()?;
            if !is_in_time {
                break;
            }
            let cooled = sweep as f64 / sweeps as f64 / (1.0 - QUENCH_SHARE);
            let heat = if cooled < 1.0 {
                HOT * (COLD / HOT).powf(cooled)
            } else {
                0.0
            };
            let temperature = heat * kept.0 / self.caches as f64;
            let occupied: Vec<usize> = (0..cover.labels.len())
                .filter(|&site| cover.labels[site].is_some() && self.is_open[site])
                .collect();
            occupied
                .iter()
                .for_each(|&site| self.move_one(cover, site, temperature, &mut rng));
            if cover.k > 1 && sweep % SWEEPS_PER_GROUP_SWEEP == 0 {
                for &site in occupied.sample(&mut rng, occupied.len().div_ceil(cover.k)) {
                    groups.try_move(cover, site, &self.is_movable, &mut rng);
                }
            }
            if cover.hit > kept.0 + CLEARLY_MORE {
                kept = (cover.hit, cover.labels.clone());
            }
        }
        (cover.hit, cover.labels) = kept;
        Ok(is_in_time)
    }
}

/// The annealed plan, unless a choice on the classes has a higher hit.
pub(super) fn choose(
    search: &Search,
    sites: &Sites,
    classes: &Classes,
    annealed: Annealed,
    effort: &Effort,
    deadline: Option<Instant>,
) -> Result<Annealed> {
    let empty = Cover::new(classes, search, search.labels()? as usize);
    let useful: Vec<usize> = (0..sites.len())
        .filter(|&site| !classes.classes_of[site].is_empty())
        .collect();
    if useful.is_empty() {
        return Ok(annealed);
    }
    let (mut is_movable, mut is_open) = (vec![true; sites.len()], vec![true; sites.len()]);
    for kept in &search.kept {
        (is_movable[kept.site], is_open[kept.site]) = (false, kept.label.is_none());
    }
    let (caches, neighbours) = (
        search.caches.unwrap_or(sites.len()),
        neighbours(sites, &empty),
    );
    let choice = Choice {
        search,
        effort,
        deadline,
        caches,
        neighbours,
        useful,
        is_movable,
        is_open,
    };
    let mut given = empty.clone();
    for (site, label) in annealed.labels.iter().enumerate() {
        label.iter().for_each(|&label| given.put(site, label));
    }
    let hit = given.hit;
    let from = |mut cover: Cover<'_>, is_greedy: bool| -> Result<_> {
        let mut groups = Groups::new(&cover, &choice.neighbours, &choice.useful);
        if is_greedy {
            choice.start_greedily(&mut cover, &mut groups)?;
        }
        let rng = stream(effort.seed, &[u64::MAX, 2, is_greedy.into()]);
        let is_in_time = choice.improve(&mut cover, &mut groups, rng)?;
        Ok((cover.hit, cover.labels, is_in_time))
    };
    let (one, other) = rayon::join(|| from(empty, true), || from(given, false));
    let (one, other) = (one?, other?);
    let was_hurried = annealed.was_hurried || !one.2 || !other.2;
    let (highest, labels, _) = if one.0 > other.0 { one } else { other };
    let labels = if highest > hit + CLEARLY_MORE {
        labels
    } else {
        annealed.labels
    };
    Ok(Annealed {
        labels,
        was_hurried,
        ..Annealed::default()
    })
}
