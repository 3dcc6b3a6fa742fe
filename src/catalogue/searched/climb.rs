//! The greedy choice, and best responses.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use super::budget::Budget;
use super::stock::Stock;
use crate::Result;

/// A gain must be larger than a loss by this factor, or rounding would decide.
const CLEARLY_MORE: f64 = 1.0 + 1e-12;
/// The pieces, or the caches, between two looks at the progress.
const STEPS_PER_CHECK: usize = 256;

/// The files that one cache could add, each with the bits of what it was last known to gain.
#[derive(Default)]
struct Offers {
    heap: BinaryHeap<(u64, Reverse<u32>)>,
    entered: u32,
}

impl Offers {
    fn enter_next(&mut self, shares: &[f64], reach: f64) {
        let offer = |share: &f64| ((share * reach).to_bits(), Reverse(self.entered));
        self.heap
            .extend(shares.get(self.entered as usize).map(offer));
        self.entered += 1;
    }
}

impl Stock<'_> {
    /// A cache's best offer, once it is up to date. Gains only fall, so stale ones wait in the heap. A
    /// file enters it only once the one before has come to the top, since until then it cannot be better.
    fn best_offer(&self, cache: u32, offers: &mut Offers) -> Option<(u64, Reverse<u32>)> {
        loop {
            let mut top = offers.heap.peek_mut()?;
            let (claimed, Reverse(file)) = *top;
            let gain = self.gain(cache, file).to_bits();
            if gain != claimed {
                top.0 = gain;
                drop(top);
            } else if self.pieces(cache, file) == self.problem.k {
                PeekMut::pop(top);
            } else {
                drop(top);
                if file + 1 < offers.entered {
                    return Some((gain, Reverse(file)));
                }
            }
            if file + 1 == offers.entered {
                offers.enter_next(self.problem.shares, self.problem.reach_of(cache));
            }
        }
    }

    /// Adds the piece that gains most until no more fit. Ties go to the lower file, then the lower site.
    pub fn fill_greedily(&mut self, budget: &Budget) -> Result<()> {
        let problem = self.problem;
        let mut offers: Vec<Offers> = problem.site_of.iter().map(|_| Offers::default()).collect();
        let mut bests = BinaryHeap::new();
        for cache in problem.useful() {
            offers[cache as usize].enter_next(problem.shares, problem.reach_of(cache));
            bests.push((
                (u64::MAX, Reverse(0)),
                Reverse(problem.site_of[cache as usize]),
                cache,
            ));
        }
        let (all, mut added) = (bests.len() as f64 * f64::from(problem.room()), 0);
        while let Some((claimed, site, cache)) = bests.pop() {
            let own = &mut offers[cache as usize];
            let Some(best) = self.best_offer(cache, own).filter(|_| !self.is_full(cache)) else {
                *own = Offers::default();
                continue;
            };
            if best == claimed {
                self.add(cache, best.1.0);
                added += 1;
                if added % STEPS_PER_CHECK == 0 {
                    budget.progress.report(added as f64 / all)?;
                }
            }
            bests.push((best, site, cache));
        }
        Ok(())
    }

    /// The file of which one piece more would gain most, and that gain.
    fn dearest(&self, cache: u32) -> Option<(u32, f64)> {
        let (reach, mut best) = (self.problem.reach_of(cache), None::<(u32, f64)>);
        for (file, share) in (0..).zip(self.problem.shares) {
            let so_far = best.map_or(-1.0, |(_, gain)| gain);
            if share * reach <= so_far {
                break;
            }
            let gain = self.gain(cache, file);
            if gain > so_far && self.pieces(cache, file) < self.problem.k {
                best = Some((file, gain));
            }
        }
        best
    }

    /// Gives a cache the pieces that are best beside what the others hold. Each file's pieces gain less
    /// and less, so single exchanges get there. Returns whether anything changed.
    pub fn respond_at(&mut self, cache: u32) -> bool {
        let mut has_changed = false;
        while let Some((wanted, gain)) = self.dearest(cache) {
            if self.is_full(cache) {
                match self.cheapest(cache) {
                    Some((spare, loss)) if gain > CLEARLY_MORE * loss => self.remove(cache, spare),
                    _ => break,
                }
            }
            self.add(cache, wanted);
            has_changed = true;
        }
        has_changed
    }

    /// Sweeps the sites in their order until none changes, or the time is up.
    pub fn respond(&mut self, budget: &Budget) -> Result<()> {
        let mut caches: Vec<u32> = self.problem.useful().collect();
        caches.sort_unstable_by_key(|&cache| self.problem.site_of[cache as usize]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for some in caches.chunks(STEPS_PER_CHECK) {
                if !budget.has_time()? {
                    return Ok(());
                }
                some.iter()
                    .for_each(|&cache| has_changed |= self.respond_at(cache));
            }
        }
        Ok(())
    }
}
