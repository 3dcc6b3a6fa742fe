//! The mean traffic over a repair interval.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Algorithm, NodeRepair, Source, Traffic, Weighting, formulas};
use crate::coding::{Code, Ldpc};
use crate::effort::{Round, Schedule, Sizing, SoFar, in_order};
use crate::error::{non_negative, positive, require};
use crate::estimate::{Stream, stream};
use crate::numeric::survivors;
use crate::repair::Prices;
use crate::{Effort, Estimate, Result, Stop};

/// Independent batches, whose spread gives the standard error.
const BATCHES: usize = 32;
/// Repairs of each batch in the first round. They are few, since one plan may take an integer
/// program.
const FIRST_REPAIRS: f64 = 32.0;
/// For the same reason, the sample grows in smaller steps than others do.
const MAX_GROWTH: f64 = 8.0;
/// The work after which sampling gives up on the default precision. A greedy plan takes about as
/// much work as its node has symbols, and an optimum the square of that.
const GREEDY_BUDGET: f64 = 2e7;
const OPTIMUM_BUDGET: f64 = 6e7;
/// The budget allows at least enough plans for a usable error bar, and no more than are ever
/// needed.
const MIN_PLAN_LIMIT: f64 = 2e3;
const MAX_PLAN_LIMIT: f64 = 1e6;

/// The mean traffic of one node's repair, in file sizes. It is exact for the formulas, and sampled
/// for LDPC plans.
#[derive(Debug, Clone, PartialEq)]
pub struct MeanTraffic {
    /// The mean of each batch; one batch if it is exact.
    batches: Vec<Traffic>,
}

impl MeanTraffic {
    fn weighted(&self, d2d: f64, bs: f64) -> Estimate {
        match self
            .batches
            .iter()
            .map(|batch| d2d * batch.d2d + bs * batch.bs)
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

/// The weighted numbers of symbols that came from devices and from the base station.
#[derive(Clone, Copy, Default)]
struct Symbols {
    d2d: f64,
    bs: f64,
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
    /// LDPC plans are sampled until the cost at [`prices`](Self::prices) is precise enough, or at
    /// the default precision up to a limit of 2,000 to a million plans, which falls as a node's
    /// symbols grow in number.
    ///
    /// # Errors
    /// Fails where [`with_lost`](Self::with_lost) or [`plan`](Self::plan) does, if the interval or
    /// the lifetime is out of range, or if the effort's precision or number of samples is out of
    /// range. Ends with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says
    /// so.
    pub fn mean(&self, code: &Code, interval: f64, effort: &Effort) -> Result<MeanTraffic> {
        effort.check()?;
        let holders = code.holders(self.holders)?;
        let x = non_negative("interval", interval)? / positive("lifetime", self.lifetime)?;
        require!(x.is_finite(), "`interval` is too long for `lifetime`");
        let weights = self.weights(holders, x);
        if let (Code::Ldpc(code), false) = (code, self.algorithm == Algorithm::Estimate) {
            return self.sample(code, holders, &weights, effort);
        }
        let mut mean = Traffic::default();
        for (lost, weight) in (0..).zip(weights) {
            let traffic = formulas::traffic(code, holders, lost)?;
            mean.d2d += weight * traffic.d2d;
            mean.bs += weight * traffic.bs;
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
        rng: &mut Stream,
    ) -> Result<Symbols> {
        let mut symbols = Symbols::default();
        let mass: f64 = weights.iter().sum();
        let mut nodes: Vec<u32> = (0..holders).collect();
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
                nodes[1..].partial_shuffle(rng, lost.saturating_sub(1)).0,
            )?;
            symbols.d2d += mass * plan.fetched(Source::Device).count() as f64;
            symbols.bs += mass * plan.fetched(Source::BaseStation).count() as f64;
        }
        Ok(symbols)
    }

    /// Sizes are the repairs of each batch, for a node that holds so many `symbols`.
    fn schedule(&self, symbols: f64, stop: Stop) -> Schedule {
        let plans = match self.algorithm {
            Algorithm::Greepair => GREEDY_BUDGET / symbols,
            _ => OPTIMUM_BUDGET / (symbols * symbols),
        };
        let plans = plans.clamp(MIN_PLAN_LIMIT, MAX_PLAN_LIMIT) * stop.budget_factor();
        Schedule {
            first: match stop {
                Stop::Samples(repairs) => repairs.div_ceil(BATCHES as u64) as f64,
                Stop::Precision(_) => FIRST_REPAIRS,
            },
            precision: stop.precision(),
            limit: plans / BATCHES as f64,
            max_growth: MAX_GROWTH,
            sizing: Sizing::RoundedUp,
        }
    }

    fn sample(
        &self,
        code: &Ldpc,
        holders: u32,
        weights: &[f64],
        effort: &Effort,
    ) -> Result<MeanTraffic> {
        let schedule = self.schedule(code.run_length(holders) as f64, effort.stop);
        let mut sums = [Symbols::default(); BATCHES];
        let mut repairs = 0.0;
        schedule.run(&effort.progress, |Round { index: round, size }| {
            let work = |batch, _| {
                let rng = &mut stream(effort.seed, &[round, batch]);
                self.batch(code, holders, weights, size as u64, rng)
            };
            let collect = |batch, symbols: Symbols| {
                sums[batch as usize].d2d += symbols.d2d;
                sums[batch as usize].bs += symbols.bs;
            };
            in_order(0..BATCHES, BATCHES, &effort.progress, work, collect)?;
            repairs += size;
            let divisor = repairs * code.k() as f64;
            let per_repair = |sum: &Symbols| Traffic {
                d2d: sum.d2d / divisor,
                bs: sum.bs / divisor,
            };
            let mean = MeanTraffic {
                batches: sums.iter().map(per_repair).collect(),
            };
            Ok(SoFar {
                largest_error: mean.cost(self.prices).relative_error(),
                size: repairs,
                answer: mean,
            })
        })
    }
}
