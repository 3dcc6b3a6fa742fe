//! Simulated annealing of whole files, on sampled clients of one weight.
//!
//! Sixty-four neighbouring clients are the bits of a word. A cache is a few masks, so what a file
//! would gain there is a few counts of bits.

use std::collections::BTreeMap;

use fearless_simd::dispatch;
use rand::RngExt;
use rand_distr::Exp1;

use super::budget::Budget;
use super::stock::{Problem, Shelves};
use crate::Result;
use crate::catalogue::instance::{Instance, Setting};
use crate::estimate::{Stream, stream, subseed};
use crate::geometry::{Point, hilbert_order};

/// The sampled clients within range of a site, and for each site. With fewer, the search fits the sample.
const CLIENTS_PER_DISC: f64 = 800.0;
const CLIENTS_PER_CACHE: f64 = 20.0;
/// A cache tries the files up to this many times what it and its clients' other caches can hold.
const RANKS_PER_ROOM: f64 = 2.0;
/// The sweeps over all caches, unless they would count the bits of more words than the second number.
const SWEEPS: f64 = 2000.0;
const MAX_WORK: f64 = 7e9;
/// The random numbers that are drawn once, of which each visit takes a stretch.
const NOISES: usize = 1 << 14;
/// The temperature at the start and at the end, as shares of what the last file in a cache is worth.
const HOT: f64 = 0.3;
const COLD: f64 = 0.04;

/// The clients of one word that a cache has in range.
#[derive(Clone, Copy)]
struct Patch {
    /// Where the word's files start in the tables.
    start: usize,
    mask: u64,
    /// That of one client.
    weight: f32,
}

struct Cache {
    patches: Vec<Patch>,
    files: Vec<u32>,
    /// It tries so many of the most popular files.
    ranks: usize,
    /// What its last file is worth, roughly.
    scale: f32,
}

/// By word and then by file: how many holders each client has in range.
struct Holders {
    any: Vec<u64>,
    /// The binary digits of that number, from the lowest.
    digits: Vec<u64>,
    digit_count: usize,
}

impl Holders {
    #[inline(always)]
    fn change(&mut self, patches: &[Patch], file: u32, adds: bool) {
        for patch in patches {
            let cell = patch.start + file as usize;
            let (mut carry, mut any) = (patch.mask, 0);
            for digit in &mut self.digits[cell * self.digit_count..][..self.digit_count] {
                (*digit, carry) = (*digit ^ carry, carry & if adds { *digit } else { !*digit });
                any |= *digit;
            }
            self.any[cell] = any;
        }
    }

    /// The weight of the clients who have just one holder.
    #[inline(always)]
    fn alone(&self, patches: &[Patch], file: u32) -> f32 {
        let mut weight = 0.0;
        for patch in patches {
            let digits = &self.digits[(patch.start + file as usize) * self.digit_count..]
                [..self.digit_count];
            let several = digits[1..].iter().fold(0, |any, digit| any | digit);
            weight += patch.weight * (patch.mask & !several).count_ones() as f32;
        }
        weight
    }

    /// Adds for each file the weight of the clients who have no holder.
    #[inline(always)]
    fn add_unserved(&self, patches: &[Patch], weights: &mut [f32]) {
        for patch in patches {
            for (weight, any) in weights.iter_mut().zip(&self.any[patch.start..]) {
                *weight += patch.weight * (patch.mask & !any).count_ones() as i32 as f32;
            }
        }
    }
}

/// The clients of one word: their mean weight, and each cache's mask.
struct Word {
    weight: f32,
    masks: BTreeMap<u32, u64>,
}

fn words(setting: &Setting, instance: &Instance, seed: u64) -> Vec<Word> {
    let count = setting.sample_size(instance, CLIENTS_PER_DISC, CLIENTS_PER_CACHE);
    let sample = instance.clients.equal_sample(count, seed);
    let total: f64 = sample.iter().map(|(_, weight)| weight).sum();
    let points: Vec<Point> = sample.iter().map(|&(at, _)| at).collect();
    let word = |clients: &[u32]| {
        let (mut masks, mut weight) = (BTreeMap::new(), 0.0);
        for (bit, &client) in clients.iter().enumerate() {
            let (at, own) = sample[client as usize];
            instance.sites.within(at, setting.range(), |site, _| {
                *masks.entry(instance.cache_at[site]).or_default() |= 1 << bit
            });
            weight += own / total / clients.len() as f64;
        }
        Word {
            weight: weight as f32,
            masks,
        }
    };
    hilbert_order(&points)
        .chunks(u64::BITS as usize)
        .map(word)
        .collect()
}

/// Every cache with the most popular files.
fn start(problem: &Problem, words: &[Word]) -> (Vec<Cache>, Holders) {
    let classes = problem.classes;
    let cache = |cache: u32| {
        let members = |&class: &u32| {
            classes.weights[class as usize] * classes.sites_of[class as usize].len() as f64
        };
        let reach = problem.reach_of(cache);
        let company = (classes.classes_of[cache as usize]
            .iter()
            .map(members)
            .sum::<f64>()
            / reach)
            .max(1.0);
        let files =
            (RANKS_PER_ROOM * company * problem.capacity as f64).min(problem.shares.len() as f64);
        Cache {
            patches: vec![],
            files: (0..problem.capacity as u32)
                .filter(|_| reach > 0.0)
                .collect(),
            ranks: files as usize,
            scale: (reach * problem.marginal_share(company)) as f32,
        }
    };
    let mut caches: Vec<Cache> = (0..problem.site_of.len() as u32).map(cache).collect();
    let mut cells = 0;
    for Word { weight, masks } in words {
        let start = cells;
        for (&cache, &mask) in masks {
            let cache = &mut caches[cache as usize];
            cache.patches.push(Patch {
                start,
                mask,
                weight: *weight,
            });
            cells = cells.max(start + cache.ranks);
        }
    }
    let most = words.iter().map(|word| word.masks.len()).max().unwrap_or(0);
    let digit_count = most.max(1).ilog2() as usize + 1;
    let mut holders = Holders {
        any: vec![0; cells],
        digits: vec![0; cells * digit_count],
        digit_count,
    };
    for cache in &caches {
        cache
            .files
            .iter()
            .for_each(|&file| holders.change(&cache.patches, file, true));
    }
    (caches, holders)
}

/// Each cache in turn takes the files that are worth most there once Gumbel noise is added, which
/// favours a file by `exp(worth / temperature)`.
#[inline(always)]
fn sweep(
    caches: &mut [Cache],
    holders: &mut Holders,
    shares: &[f32],
    noises: &[f32],
    temperature: f32,
    rng: &mut Stream,
) {
    let (mut worths, mut ranking) = (vec![], vec![]);
    for Cache {
        patches,
        files,
        ranks,
        scale,
    } in caches.iter_mut().filter(|cache| !cache.files.is_empty())
    {
        worths.clear();
        worths.resize(*ranks, 0.0);
        holders.add_unserved(patches, &mut worths);
        for &file in &*files {
            worths[file as usize] = holders.alone(patches, file);
        }
        let noises = &noises[rng.random_range(0..NOISES as u32) as usize..];
        for (worth, (share, noise)) in worths.iter_mut().zip(shares.iter().zip(noises)) {
            *worth = *worth * share + temperature * *scale * noise;
        }
        // No file can enter that is worth less than all that are there.
        let least = files
            .iter()
            .map(|&file| worths[file as usize])
            .fold(f32::INFINITY, f32::min);
        ranking.clear();
        ranking.extend((0..*ranks as u32).filter(|&file| worths[file as usize] >= least));
        ranking.select_nth_unstable_by(files.len() - 1, |&a, &b| {
            worths[b as usize].total_cmp(&worths[a as usize])
        });
        ranking.truncate(files.len());
        ranking.sort_unstable();
        for (some, others, adds) in [(&*files, &ranking, false), (&ranking, &*files, true)] {
            for &file in some
                .iter()
                .filter(|file| others.binary_search(file).is_err())
            {
                holders.change(patches, file, adds);
            }
        }
        files.clone_from(&ranking);
    }
}

pub(super) fn anneal(
    problem: &Problem,
    setting: &Setting,
    instance: &Instance,
    budget: &Budget,
) -> Result<Shelves> {
    let (mut caches, mut holders) = start(
        problem,
        &words(setting, instance, subseed(budget.seed, &[1])),
    );
    let shares: Vec<f32> = problem.shares.iter().map(|&share| share as f32).collect();
    let work: usize = caches
        .iter()
        .map(|cache| cache.patches.len() * cache.ranks)
        .sum();
    let sweeps = (budget.work * SWEEPS.min(MAX_WORK / work as f64)).ceil();
    let mut rng = stream(budget.seed, &[0]);
    let most = caches.iter().map(|cache| cache.ranks).max().unwrap_or(0);
    let noises: Vec<f32> = (0..NOISES + most)
        .map(|_| -rng.sample::<f64, _>(Exp1).max(f64::MIN_POSITIVE).ln() as f32)
        .collect();
    for index in (0..sweeps as u32).take_while(|_| problem.capacity < shares.len()) {
        let done = budget.advance(f64::from(index) / sweeps)?;
        if done >= 1.0 {
            break;
        }
        let temperature = (HOT * (COLD / HOT).powf(done)) as f32;
        dispatch!(budget.level, _simd => sweep(&mut caches, &mut holders, &shares, &noises, temperature, &mut rng));
    }
    let shelf = |cache: Cache| {
        cache
            .files
            .into_iter()
            .map(|file| (file, problem.k))
            .collect()
    };
    Ok(caches.into_iter().map(shelf).collect())
}
