//! The settings of the model, and one repair under them.

use super::greepair::greepair;
use super::{Plan, Traffic, formulas, optimum};
use crate::Result;
use crate::coding::{Code, Ldpc};
use crate::effort::setters;
use crate::error::{invalid, require};
use crate::repair::Prices;

/// How the number of nodes lost in an interval is weighted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Weighting {
    /// As in the equations of Haytaoglu et al., which charge a repair even when no node is lost.
    Printed,
    /// An interval with no loss is free. This matches the figures of Haytaoglu et al.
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
    /// The greedy rule of Haytaoglu et al.
    #[default]
    Greepair,
    /// The fewest symbols from the base station, then the fewest from devices (Opt-1).
    FewestBs,
    /// The least price, then the fewest symbols from the base station (Opt-2).
    Cheapest,
    /// No plan, but formula (8) of Haytaoglu et al., with the code's largest degrees.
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
    /// The traffic for one node when `lost` nodes are gone, itself included. For an LDPC code this
    /// is the estimate, since a plan's traffic depends on which nodes they are.
    ///
    /// # Errors
    /// Fails where [`Code::holders`] does, if more nodes are lost than there are, or if the
    /// formulas do not cover the code: an MSR code needs `d >= 2k - 2`, and a regenerating code no
    /// more than `d` pieces on a node.
    pub fn with_lost(&self, code: &Code, lost: u32) -> Result<Traffic> {
        let holders = code.holders(self.holders)?;
        require!(lost <= holders, "{lost} nodes cannot be lost of {holders}");
        formulas::traffic(code, holders, lost)
    }

    /// The plan that rebuilds `node` once it and the nodes in `lost` have left. Nodes count from 0.
    ///
    /// # Errors
    /// Fails if the holders do not suit the code, if a node is not among them, if the algorithm
    /// makes no plans, or if an exact optimum is beyond the solver.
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
