//! The mean traffic over a repair interval.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::{Algorithm, NodeRepair, Source, Weighting, formulas};
use crate::coding::{Code, Ldpc};
use crate::error::{non_negative, positive, require};
use crate::estimate::stream;
use crate::numeric::survivors;
use crate::repair::Prices;
use crate::{Effort, Estimate, Result, Stop};

const BATCHES: usize = 32;

/// The mean traffic of one node's repair, in file sizes. It is exact for the formulas, and sampled for LDPC plans.
#[derive(Debug, Clone, PartialEq)]
pub struct MeanTraffic {
    /// The means from devices and from the base station in each batch; one batch if they are exact.
    batches: Vec<[f64; 2]>,
}

impl MeanTraffic {
    fn weighted(&self, d2d: f64, bs: f64) -> Estimate {
        match self
            .batches
            .iter()
            .map(|batch| d2d * batch[0] + bs * batch[1])
            .collect::<Vec<f64>>()[..]
        {
            [exact] => Estimate::exact(exact),
            ref values => Estimate::of_batches(values),
        }
    }

    /// From other devices.
    pub fn d2d(&self) -> Estimate {
        self.weighted(1.0, 0.0)
    }

    /// From the base station.
    pub fn bs(&self) -> Estimate {
        self.weighted(0.0, 1.0)
    }

    /// Both together, at some prices.
    pub fn cost(&self, prices: Prices) -> Estimate {
        self.weighted(prices.d2d(), prices.bs())
    }
}

impl NodeRepair {
    /// The weight of losing 0, 1, ... `holders` nodes in `x` lifetimes.
    fn weights(&self, holders: u32, x: f64) -> Vec<f64> {
        let lost_of = |nodes: u32| survivors(nodes, x).into_iter().rev();
        let any = -(-x * f64::from(holders)).exp_m1();
        match self.weighting {
            Weighting::Printed => lost_of(holders).collect(),
            Weighting::Zero => [0.0].into_iter().chain(lost_of(holders).skip(1)).collect(),
            Weighting::AnyLoss if any > 0.0 => [0.0]
                .into_iter()
                .chain(lost_of(holders).skip(1).map(|weight| weight / any))
                .collect(),
            Weighting::AnyLoss | Weighting::PerNode => {
                [0.0].into_iter().chain(lost_of(holders - 1)).collect()
            }
        }
    }

    /// The mean traffic when repairs come every `interval`.
    ///
    /// LDPC plans are sampled until the cost at [`prices`](Self::prices) is precise enough, or at the default precision
    /// up to a limit of 2,000 to a million plans, which falls as a node's symbols grow in number.
    pub fn mean(&self, code: &Code, interval: f64, effort: &Effort) -> Result<MeanTraffic> {
        effort.check()?;
        let holders = code.holders(self.holders)?;
        let x = non_negative("interval", interval)? / positive("lifetime", self.lifetime)?;
        require!(x.is_finite(), "`interval` is too long for `lifetime`");
        let weights = self.weights(holders, x);
        if let (Code::Ldpc(code), false) = (code, self.algorithm == Algorithm::Estimate) {
            return self.sample(code, holders, &weights, effort);
        }
        let mut mean = [0.0; 2];
        for (lost, weight) in (0..).zip(weights) {
            let traffic = formulas::traffic(code, holders, lost)?;
            mean = [
                mean[0] + weight * traffic.d2d,
                mean[1] + weight * traffic.bs,
            ];
        }
        Ok(MeanTraffic {
            batches: vec![mean],
        })
    }

    /// One batch of repairs, stratified by the number of lost nodes: the symbols from each source.
    fn batch(
        &self,
        code: &Ldpc,
        holders: u32,
        weights: &[f64],
        repairs: u64,
        seed: (u64, [u64; 2]),
    ) -> Result<[f64; 2]> {
        let (mut rng, mut symbols) = (stream(seed.0, &seed.1), [0.0; 2]);
        let (mass, mut nodes) = (
            weights.iter().sum::<f64>(),
            (0..holders).collect::<Vec<u32>>(),
        );
        let (mut lost, mut below) = (0, weights[0]);
        for stratum in 0..repairs {
            let quantile = mass * (stratum as f64 + rng.random::<f64>()) / repairs as f64;
            while below <= quantile && lost + 1 < weights.len() {
                lost += 1;
                below += weights[lost];
            }
            let node = rng.random_range(0..code.occupied(holders));
            let at = nodes.iter().position(|&other| other == node).unwrap_or(0);
            nodes.swap(0, at);
            let plan = self.plan(
                code,
                node,
                nodes[1..]
                    .partial_shuffle(&mut rng, lost.saturating_sub(1))
                    .0,
            )?;
            symbols[0] += mass * plan.fetched(Source::Device).count() as f64;
            symbols[1] += mass * plan.fetched(Source::BaseStation).count() as f64;
        }
        Ok(symbols)
    }

    fn sample(
        &self,
        code: &Ldpc,
        holders: u32,
        weights: &[f64],
        effort: &Effort,
    ) -> Result<MeanTraffic> {
        let (precision, run) = (effort.stop.precision(), code.run_length(holders) as f64);
        let most = if self.algorithm == Algorithm::Greepair {
            2e7 / run
        } else {
            6e7 / (run * run)
        }
        .clamp(2e3, 1e6)
            * (0.001 / precision).powi(2).max(1.0)
            / BATCHES as f64;
        let mut next = if let Stop::Samples(repairs) = effort.stop {
            repairs.div_ceil(BATCHES as u64)
        } else {
            32
        };
        let (mut sums, mut each) = (vec![[0.0; 2]; BATCHES], 0);
        for round in 0.. {
            let done = AtomicUsize::new(0);
            sums.par_iter_mut()
                .enumerate()
                .try_for_each(|(batch, sum)| -> Result<()> {
                    let symbols = self.batch(
                        code,
                        holders,
                        weights,
                        next,
                        (effort.seed, [round, batch as u64]),
                    )?;
                    *sum = [sum[0] + symbols[0], sum[1] + symbols[1]];
                    effort
                        .progress
                        .report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / BATCHES as f64)
                })?;
            each += next;
            let mean = MeanTraffic {
                batches: sums
                    .iter()
                    .map(|sum| sum.map(|sum| sum / (each as f64 * code.k() as f64)))
                    .collect(),
            };
            let growth = (mean.cost(self.prices).relative_error() / precision).powi(2);
            if growth <= 1.0 || each as f64 >= most {
                return Ok(mean);
            }
            next = (each as f64 * (1.25 * growth).min(8.0)).min(most).ceil() as u64 - each;
        }
        unreachable!("the rounds end at the limit on repairs")
    }
}
