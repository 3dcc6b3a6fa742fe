//! A share that no placement can pass, for any `k`.
//!
//! Let a cache `s` hold any amount `z_sf` from 0 to 1 of each file. For any discounts `d_Sf` from 0
//! to `p_f`, with `top` the sum of the `capacity` largest over the files,
//!
//! ```text
//! share <= sum_S w_S sum_f d_Sf + sum_s top( sum[S has s] w_S (p_f - d_Sf) )
//! ```
//!
//! Primal-dual steps improve amounts and discounts in turn, and every round's bound holds. Classes that
//! follow each other differ by few caches, so sums over their caches are kept running.

use std::ops::Range;

use fearless_simd::dispatch;

use super::budget::Budget;
use super::stock::{Problem, Shelves};
use crate::Result;
use crate::catalogue::demand::profile_bound;
use crate::coverage::Classes;

/// The rounds take about this many additions in all, but are no more than so many.
const WORK: f64 = 6e10;
const MAX_ROUNDS: f64 = 50_000.0;
/// Work that takes no noticeable time. Beyond it, the rounds end once so many of them have lowered the
/// bound by less than this.
const SMALL_WORK: f64 = 2e8;
const ROUNDS_PER_LOOK: usize = 40;
const SMALL_GAIN: f64 = 2e-5;
/// The classes that share a number of files and a running sum.
const CLASSES_PER_RUN: usize = 128;
/// A class has discounts for this many times the files that its caches can hold, and a few more.
const FILES_PER_ROOM: f64 = 1.25;
const SPARE_FILES: f64 = 8.0;
/// The most discounts that are stored. The others stay 0, which loosens the bound but keeps it true.
const MAX_DISCOUNTS: f64 = 8e7;
/// What a round costs for each amount, in additions.
const WORK_PER_AMOUNT: usize = 60;
/// A cache's amounts add up to its capacity to within this.
const FULL: f64 = 1e-12;
const MAX_PROJECTION_STEPS: usize = 100;
/// The bound is raised by this share, for the rounding of its sums.
const ROUNDING: f64 = 1e-12;

/// Classes that follow each other.
struct Run {
    classes: Range<usize>,
    files: usize,
    /// Before each class, and after the last: the caches that enter (1) or leave (-1).
    changes: Vec<Vec<(u32, f64)>>,
    /// By class, and then by file.
    discounts: Vec<f64>,
}

#[derive(Default)]
struct Cache {
    amounts: Vec<f64>,
    /// The amounts, carried on by as much as they last changed.
    ahead: Vec<f64>,
    /// `sum[S has s] w_S d_Sf`
    discounted: Vec<f64>,
    shift: f64,
}

pub(super) struct Relaxation {
    pub bound: f64,
    caches: Vec<Cache>,
}

fn changes(from: &[u32], to: &[u32]) -> Vec<(u32, f64)> {
    let only_in = |one: &[u32], other: &[u32], sign: f64| -> Vec<(u32, f64)> {
        one.iter()
            .filter(|cache| other.binary_search(cache).is_err())
            .map(|&cache| (cache, sign))
            .collect()
    };
    [only_in(to, from, 1.0), only_in(from, to, -1.0)].concat()
}

fn runs(problem: &Problem) -> Vec<Run> {
    let (sites_of, shares) = (&problem.classes.sites_of, problem.shares);
    let wanted = |classes: &[Box<[u32]>]| {
        let largest = classes.iter().map(|class| class.len()).max().unwrap_or(0);
        (FILES_PER_ROOM * (largest * problem.capacity) as f64 + SPARE_FILES)
            .min(shares.len() as f64)
    };
    let all: f64 = sites_of
        .chunks(CLASSES_PER_RUN)
        .map(|classes| wanted(classes) * classes.len() as f64)
        .sum();
    let run = |(classes, first): (&[Box<[u32]>], usize)| {
        let files = (wanted(classes) * (MAX_DISCOUNTS / all).min(1.0)).ceil() as usize;
        let members = || classes.iter().map(|class| &class[..]);
        let (before, after) = (
            [&[][..]].into_iter().chain(members()),
            members().chain([&[][..]]),
        );
        let mut discounts = Vec::with_capacity(files * classes.len());
        for class in classes {
            let marginal = problem.marginal_share(class.len() as f64);
            discounts.extend(
                shares[..files]
                    .iter()
                    .map(|share| (share - marginal).max(0.0)),
            );
        }
        Run {
            classes: first..first + classes.len(),
            files,
            changes: before
                .zip(after)
                .map(|(from, to)| changes(from, to))
                .collect(),
            discounts,
        }
    };
    sites_of
        .chunks(CLASSES_PER_RUN)
        .zip((0..).step_by(CLASSES_PER_RUN))
        .map(run)
        .collect()
}

impl Run {
    /// Raises the discounts of the files that a class has too much of, and lowers the others. Hands
    /// them to the caches, and returns their weighted sum.
    #[inline(always)]
    fn step(&mut self, problem: &Problem, step: f64, caches: &mut [Cache]) -> f64 {
        let (mut supply, mut total) = (vec![0.0; self.files], vec![0.0; self.files]);
        let mut classes = self
            .classes
            .clone()
            .zip(self.discounts.chunks_mut(self.files));
        for changes in &self.changes {
            for &(cache, sign) in changes {
                let Cache {
                    ahead, discounted, ..
                } = &mut caches[cache as usize];
                for ((supply, ahead), (discounted, total)) in supply
                    .iter_mut()
                    .zip(&*ahead)
                    .zip(discounted.iter_mut().zip(&total))
                {
                    *supply += sign * ahead;
                    *discounted -= sign * total;
                }
            }
            let Some((class, discounts)) = classes.next() else {
                break;
            };
            let (weight, step) = (
                problem.classes.weights[class],
                step / problem.classes.sites_of[class].len() as f64,
            );
            for ((discount, &share), (supply, total)) in discounts
                .iter_mut()
                .zip(problem.shares)
                .zip(supply.iter().zip(&mut total))
            {
                *discount = within(*discount + step * (supply - 1.0), share);
                *total += weight * *discount;
            }
        }
        total.iter().sum()
    }
}

/// From 0 to `high`, in a form that compiles to vector instructions.
#[inline(always)]
fn within(value: f64, high: f64) -> f64 {
    let value = if value > 0.0 { value } else { 0.0 };
    if value < high { value } else { high }
}

impl Cache {
    /// Finds the shift after which the values, each kept from 0 to 1, add up to the capacity.
    fn find_shift(&mut self, values: &[f64], capacity: f64) {
        let (mut low, mut high) = (0.0, values.iter().copied().fold(0.0, f64::max));
        self.shift = self.shift.min(high);
        for _ in 0..MAX_PROJECTION_STEPS {
            let (mut excess, mut free) = (-capacity, 0_u32);
            for amount in values.iter().map(|value| within(value - self.shift, 1.0)) {
                excess += amount;
                free += u32::from((amount > 0.0) & (amount < 1.0));
            }
            if excess.abs() <= FULL * capacity || (excess < 0.0 && self.shift == 0.0) {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = self.shift;
            let next = (self.shift + excess / f64::from(free)).max(0.0);
            let is_inside = next < high && (low < next || (next == 0.0 && free > 0));
            self.shift = if is_inside { next } else { 0.5 * (low + high) };
        }
    }

    /// Moves the amounts towards the files that earn most. Returns what the best of those earn.
    fn step(&mut self, problem: &Problem, reach: f64, step: f64, values: &mut Vec<f64>) -> f64 {
        let earnings = &mut self.discounted;
        earnings
            .iter_mut()
            .zip(problem.shares)
            .for_each(|(it, share)| *it = (share * reach - *it).max(0.0));
        values.clear();
        values.extend(
            self.amounts
                .iter()
                .zip(&*earnings)
                .map(|(amount, earning)| amount + earning / (step * reach)),
        );
        earnings.select_nth_unstable_by(problem.capacity - 1, |a, b| b.total_cmp(a));
        let best = earnings[..problem.capacity].iter().sum();
        earnings.fill(0.0);
        self.find_shift(values, problem.capacity as f64);
        for ((amount, ahead), value) in self.amounts.iter_mut().zip(&mut self.ahead).zip(values) {
            let new = within(*value - self.shift, 1.0);
            (*amount, *ahead) = (new, 2.0 * new - *amount);
        }
        best
    }
}

impl Relaxation {
    /// With no amounts, and with the profile bound.
    fn start(problem: &Problem) -> Self {
        let classes = problem
            .classes
            .weights
            .iter()
            .zip(&problem.classes.sites_of);
        let mut counts = vec![];
        for (weight, class) in classes {
            counts.resize(counts.len().max(class.len() + 1), 0.0);
            counts[class.len()] += weight;
        }
        Self {
            bound: profile_bound(problem.shares, &counts, problem.capacity),
            caches: problem.site_of.iter().map(|_| Cache::default()).collect(),
        }
    }

    /// Makes room for the amounts, and returns the work of one round.
    fn widen_for(&mut self, runs: &[Run], problem: &Problem) -> f64 {
        let mut work = 0;
        for run in runs {
            // The files beyond the discounts earn less and less, so only the first of them can count.
            let files = (run.files + problem.capacity).min(problem.shares.len());
            for &(cache, _) in run.changes.iter().flatten() {
                let Cache {
                    amounts,
                    ahead,
                    discounted,
                    ..
                } = &mut self.caches[cache as usize];
                for values in [amounts, ahead, discounted] {
                    values.resize(values.len().max(files), 0.0);
                }
                work += 2 * run.files;
            }
            work += 3 * run.discounts.len();
        }
        (work
            + WORK_PER_AMOUNT
                * self
                    .caches
                    .iter()
                    .map(|cache| cache.amounts.len())
                    .sum::<usize>()) as f64
    }

    pub fn solve(problem: &Problem, budget: &Budget) -> Result<Self> {
        let mut this = Self::start(problem);
        let Classes {
            weights, sites_of, ..
        } = problem.classes;
        let sizes = sites_of.iter().map(|class| class.len() as f64);
        let scale = |(weight, size): (&f64, f64)| weight * size * problem.marginal_share(size);
        let step =
            0.5 * weights.iter().zip(sizes).map(scale).sum::<f64>() / weights.iter().sum::<f64>();
        // Where nobody asks for a marginal file, all that is asked for fits, and the profile bound stands.
        if problem.capacity > 0 && step > f64::MIN_POSITIVE.sqrt() {
            this.improve(problem, step, budget)?;
        }
        this.bound = (this.bound * (1.0 + ROUNDING)).min(1.0);
        Ok(this)
    }

    fn improve(&mut self, problem: &Problem, step: f64, budget: &Budget) -> Result<()> {
        let mut runs = runs(problem);
        let work = self.widen_for(&runs, problem);
        let rounds = (budget.work * WORK / work).min(MAX_ROUNDS).ceil();
        let (mut values, mut at_last_look) = (vec![], f64::INFINITY);
        for round in 0..rounds as usize {
            let (dual_step, mut bound) = (if round == 0 { 0.0 } else { step }, 0.0);
            for run in &mut runs {
                bound += dispatch!(budget.level, _simd => run.step(problem, dual_step, &mut self.caches));
            }
            for cache in problem
                .useful()
                .filter(|&cache| problem.reach_of(cache) > 0.0)
            {
                bound += self.caches[cache as usize].step(
                    problem,
                    problem.reach_of(cache),
                    step,
                    &mut values,
                );
            }
            self.bound = self.bound.min(bound);
            let is_look = round % ROUNDS_PER_LOOK == 0 && round as f64 * work > SMALL_WORK;
            let has_stalled =
                is_look && std::mem::replace(&mut at_last_look, bound) - bound < SMALL_GAIN;
            if budget.advance(round as f64 / rounds)? >= 1.0 || has_stalled {
                break;
            }
        }
        Ok(())
    }

    /// The amounts as whole pieces, by largest remainders.
    pub fn rounded(&self, problem: &Problem) -> Shelves {
        let shelf = |cache: &Cache| {
            let wanted: Vec<f64> = cache
                .amounts
                .iter()
                .map(|amount| amount * f64::from(problem.k))
                .collect();
            let mut shelf: Vec<(u32, u32)> = (0..)
                .zip(wanted.iter().map(|&pieces| pieces as u32))
                .collect();
            shelf.sort_by(|a, b| {
                wanted[b.0 as usize]
                    .fract()
                    .total_cmp(&wanted[a.0 as usize].fract())
            });
            let Some(left) = problem
                .room()
                .checked_sub(shelf.iter().map(|held| held.1).sum())
            else {
                return vec![];
            };
            shelf
                .iter_mut()
                .filter(|held| held.1 < problem.k)
                .take(left as usize)
                .for_each(|held| held.1 += 1);
            shelf.retain(|held| held.1 > 0);
            shelf
        };
        self.caches.iter().map(shelf).collect()
    }
}
