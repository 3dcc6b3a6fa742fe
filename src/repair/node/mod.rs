//! The traffic that rebuilds one lost node, from other devices and from the base station, after Haytaoglu, Kaya and
//! Arslan. The base station keeps every coded symbol.
//!
//! ```
//! # use cachescape::repair::node::NodeRepair;
//! // With 13 of 24 nodes lost, too few pieces are left to decode, so the base station sends the piece itself.
//! let traffic = NodeRepair::default().with_lost(&"mds:24,12".parse()?, 13)?;
//! assert_eq!((traffic.d2d, traffic.bs), (0.0, 1.0 / 12.0));
//! # Ok::<(), cachescape::Error>(())
//! ```

mod formulas;
mod greepair;
mod mean;
mod optimum;
mod plan;

pub use mean::MeanTraffic;
pub use plan::{Plan, Source, Step};

pub(crate) use greepair::greepair;

use super::Prices;
use crate::Result;
use crate::coding::{Code, Ldpc};
use crate::effort::setters;
use crate::error::{invalid, require};

/// What one repair moves, in file sizes.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Traffic {
    /// From other devices.
    pub d2d: f64,
    /// From the base station.
    pub bs: f64,
}

/// How the number of nodes lost in an interval is weighted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Weighting {
    /// As in the source's equations, which charge a repair even when no node is lost.
    Printed,
    /// An interval with no loss is free. This matches the source's figures.
    Zero,
    /// Given that some node is lost.
    AnyLoss,
    /// Given that this node is lost: the true mean cost of a repair.
    #[default]
    PerNode,
}

/// How an LDPC code is repaired.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Algorithm {
    /// The source's greedy rule.
    #[default]
    Greepair,
    /// The fewest symbols from the base station, then the fewest from devices (Opt-1).
    FewestBs,
    /// The least price, then the fewest symbols from the base station (Opt-2).
    Cheapest,
    /// No plan, but the source's formula (8), with the code's largest degrees.
    Estimate,
}

/// The settings of the model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NodeRepair {
    /// The devices that the code is spread over (m); see [`Code::holders`] for the default.
    pub holders: Option<u32>,
    /// The mean time for which a device stays (1/mu); 1 by default.
    pub lifetime: f64,
    /// How the losses of an interval are weighted.
    pub weighting: Weighting,
    /// How an LDPC code is repaired.
    pub algorithm: Algorithm,
    /// Whether the two optima may fetch other nodes' lost symbols from the base station.
    pub bs_helpers: bool,
    /// What [`Algorithm::Cheapest`] minimises, and what the precision refers to.
    pub prices: Prices,
}

setters!(NodeRepair {
    with_holders(holders: u32 => optional),
    with_lifetime(lifetime: f64),
    with_weighting(weighting: Weighting),
    with_algorithm(algorithm: Algorithm),
    with_bs_helpers(bs_helpers: bool),
    with_prices(prices: Prices),
});

impl Default for NodeRepair {
    fn default() -> Self {
        let (holders, weighting, algorithm, bs_helpers, prices) = Default::default();
        Self {
            holders,
            lifetime: 1.0,
            weighting,
            algorithm,
            bs_helpers,
            prices,
        }
    }
}

impl NodeRepair {
    /// The traffic for one node when `lost` nodes are gone, itself included. For an LDPC code this is the estimate,
    /// since a plan's traffic depends on which nodes they are.
    pub fn with_lost(&self, code: &Code, lost: u32) -> Result<Traffic> {
        let holders = code.holders(self.holders)?;
        require!(lost <= holders, "{lost} nodes cannot be lost of {holders}");
        formulas::traffic(code, holders, lost)
    }

    /// The plan that rebuilds `node` once it and the nodes in `lost` have left. Nodes count from 0.
    pub fn plan(&self, code: &Ldpc, node: u32, lost: &[u32]) -> Result<Plan> {
        let holders = code.holders(self.holders)?;
        let mut is_lost = vec![false; holders as usize];
        for &gone in lost.iter().chain([&node]) {
            *is_lost
                .get_mut(gone as usize)
                .ok_or_else(|| invalid!("there is no node {gone} among {holders}"))? = true;
        }
        let (own, run) = (code.symbols_of(node, holders), code.run_length(holders));
        let is_missing = |symbol: usize| is_lost[symbol / run];
        match self.algorithm {
            Algorithm::Greepair => Ok(greepair(code, own, is_missing)),
            Algorithm::FewestBs => optimum::optimum(code, own, &is_missing, self.bs_helpers, None),
            Algorithm::Cheapest => {
                optimum::optimum(code, own, &is_missing, self.bs_helpers, Some(self.prices))
            }
            Algorithm::Estimate => Err(invalid!(
                "`algorithm` estimate is a formula and makes no plan"
            )),
        }
    }
}
