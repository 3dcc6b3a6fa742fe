//! The best random placement of files in parts.
//!
//! A few pieces are nearly worthless, so a file's hit is S-shaped in its amount, and no local method
//! finds the optimum. The loss is tabulated instead, and the room goes to the steepest segments of its
//! convex hull.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::catalogue::profile::Profile;
use crate::coding::chain::Usage;
use crate::coding::{PieceChain, Scheme};
use crate::effort::in_order;
use crate::error::require;
use crate::{Progress, Result};

/// The steps of the table in one piece, unless it would have more than the second number in all.
const STEPS_PER_PIECE: usize = 1024;
const MAX_STEPS: usize = 65_536;
/// The steps in one unit of work.
const STEPS_PER_BLOCK: usize = 256;
/// The most files times pieces that the policy `even` keeps a choice for.
const MAX_CHOICES: f64 = 1e8;

#[derive(Clone, Copy)]
pub(super) enum Objective {
    Hit,
    Share,
}

/// One file's miss, and its share of parts that are out of range, at every step of its amount.
pub(super) struct Losses {
    steps_per_piece: usize,
    values: Vec<[f64; 2]>,
}

impl Losses {
    pub fn new(scheme: Scheme, k: u32, profile: &Profile, progress: &Progress) -> Result<Self> {
        let steps_per_piece = STEPS_PER_PIECE.min(MAX_STEPS / k as usize);
        let steps: Vec<usize> = (0..=steps_per_piece * k as usize).collect();
        let work = |_, steps: &[usize]| {
            let mut chain = PieceChain::new(scheme, k);
            let losses = |&step: &usize| {
                let mut usage = Usage::zero(profile.counts.len());
                chain.add_to(&mut usage, step as f64 / steps_per_piece as f64, 1.0);
                [
                    profile.mean(&usage.short),
                    profile.mean(&usage.lacking) / f64::from(k),
                ]
            };
            Ok(steps.iter().map(losses).collect::<Vec<_>>())
        };
        let (blocks, mut values) = (steps.chunks(STEPS_PER_BLOCK), vec![]);
        in_order(blocks.clone(), blocks.len(), progress, work, |_, more| {
            values.extend(more)
        })?;
        Ok(Self {
            steps_per_piece,
            values,
        })
    }

    /// The corners of the lower convex hull, each as its step and its loss.
    fn hull(&self, objective: Objective) -> Vec<(usize, f64)> {
        let mut hull: Vec<(usize, f64)> = vec![];
        for (step, losses) in self.values.iter().enumerate() {
            let loss = losses[objective as usize];
            while let [.., a, b] = hull[..]
                && (b.1 - a.1) * (step - a.0) as f64 >= (loss - a.1) * (b.0 - a.0) as f64
            {
                hull.pop();
            }
            hull.push((step, loss));
        }
        hull
    }

    /// The amounts for `room` pieces, and the value that no amounts on the table's steps can pass.
    pub fn best_amounts(
        &self,
        objective: Objective,
        shares: &[f64],
        room: usize,
    ) -> (Vec<f64>, f64) {
        let hull = self.hull(objective);
        let length = |segment: usize| hull[segment + 1].0 - hull[segment].0;
        let worth = |file: usize, segment: usize| {
            shares[file]
                * ((hull[segment].1 - hull[segment + 1].1) / length(segment) as f64).max(0.0)
        };
        let offer =
            |file: usize, segment: usize| (worth(file, segment).to_bits(), Reverse(file), segment);
        let mut offers = BinaryHeap::from([offer(0, 0)]);
        let (mut steps, mut left, mut bound) = (vec![], room * self.steps_per_piece, 0.0);
        while left > 0
            && let Some((_, Reverse(file), segment)) = offers.pop()
        {
            if segment == 0 {
                steps.push(0);
                offers.extend((file + 1 < shares.len()).then(|| offer(file + 1, 0)));
            }
            let taken = length(segment).min(left);
            steps[file] += taken;
            left -= taken;
            bound += worth(file, segment) * taken as f64;
            offers.extend((segment + 2 < hull.len()).then(|| offer(file, segment + 1)));
        }
        let amount = |steps: usize| steps as f64 / self.steps_per_piece as f64;
        (
            steps.into_iter().map(amount).collect(),
            f64::min(bound, 1.0),
        )
    }

    /// The whole numbers of pieces with the best hit, by dynamic programming over the files.
    pub fn best_whole_amounts(&self, shares: &[f64], room: usize) -> Result<Vec<f64>> {
        let at_whole = self.values.iter().step_by(self.steps_per_piece);
        let misses: Vec<f64> = at_whole
            .map(|losses| losses[Objective::Hit as usize])
            .collect();
        let k = misses.len() - 1;
        if room >= k * shares.len() {
            return Ok(vec![k as f64; shares.len()]);
        }
        let shares = &shares[..room.min(shares.len())];
        require!(
            shares.len() as f64 * room as f64 <= MAX_CHOICES,
            "`policy` even is limited to 100 million files times pieces at a site, and would have {} times {room}; use optimal",
            shares.len()
        );
        // The least loss of the files so far with up to so many pieces, and what each then takes.
        let (mut least, mut choices) = (vec![0.0; room + 1], vec![]);
        for share in shares {
            let mut taken = vec![0_u16; room + 1];
            for pieces in (0..=room).rev() {
                let loss = |own: usize| share * misses[own] + least[pieces - own];
                let best = (0..=k.min(pieces))
                    .min_by(|&a, &b| loss(a).total_cmp(&loss(b)))
                    .unwrap_or(0);
                (least[pieces], taken[pieces]) = (loss(best), best as u16);
            }
            choices.push(taken);
        }
        let (mut amounts, mut left) = (vec![0.0; shares.len()], room);
        for (amount, taken) in amounts.iter_mut().zip(choices).rev() {
            *amount = taken[left].into();
            left -= usize::from(taken[left]);
        }
        Ok(amounts)
    }
}
