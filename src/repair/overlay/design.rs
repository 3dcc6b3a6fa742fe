//! A design, and the check that it passes before anyone sees it.

use std::collections::BTreeSet;
use std::fmt;

use super::problem::Problem;
use super::subsets::touch;
use crate::{Error, Result};

/// The share by which the solver's rounding may overstep a constraint.
const TOLERANCE: f64 = 1e-6;

/// Packets that are copied to several nodes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The nodes that store the block, in rising order.
    pub nodes: Vec<usize>,
    /// Its size (beta); a whole number unless the problem is relaxed.
    pub packets: f64,
}

/// What is known about a design beside its being valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// No design has a lower repair cost.
    Optimal,
    /// A heuristic found it; a cheaper one may exist.
    Feasible,
    /// It is the best found before time ran out.
    TimeLimit,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time limit",
        })
    }
}

/// Blocks and retrieval sets that meet every requirement.
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    blocks: Vec<Block>,
    sets: Vec<Vec<usize>>,
    repair_cost: f64,
    storage_cost: f64,
    status: Status,
}

/// The packets that a set of nodes can reach.
pub(super) fn coverage(blocks: &[Block], set: &[usize]) -> f64 {
    blocks
        .iter()
        .filter(|block| touch(&block.nodes, set))
        .map(|block| block.packets)
        .sum()
}

/// The nodes that hold more than `degree` blocks.
pub(super) fn overloaded(blocks: &[Block], problem: &Problem) -> Vec<usize> {
    let mut load = vec![0; problem.nodes()];
    blocks
        .iter()
        .flat_map(|block| &block.nodes)
        .for_each(|&node| load[node] += 1);
    (0..load.len())
        .filter(|&node| load[node] > problem.needs.degree)
        .collect()
}

impl Design {
    /// Checks a solver's answer from the blocks alone, and computes its costs anew.
    pub(super) fn checked(
        problem: &Problem,
        mut blocks: Vec<Block>,
        mut sets: Vec<Vec<usize>>,
    ) -> Result<Self> {
        blocks.sort_by(|a, b| a.nodes.cmp(&b.nodes));
        sets.sort();
        let packets = f64::from(problem.needs.packets);
        let (mut repair_cost, mut storage_cost) = (0.0, 0.0);
        for block in &blocks {
            let edge = problem.edge(&block.nodes);
            repair_cost += block.packets * edge.repair;
            storage_cost += block.packets * edge.storage;
        }
        let (repair_cost, storage_cost) = (repair_cost / packets, storage_cost / packets);
        let design = Self {
            blocks,
            sets,
            repair_cost,
            storage_cost,
            status: Status::Feasible,
        };
        match design.flaw(problem) {
            Some(flaw) => Err(Error::Solver(format!("in its answer {flaw}"))),
            None => Ok(design),
        }
    }

    /// The first requirement that the design does not meet.
    fn flaw(&self, problem: &Problem) -> Option<&'static str> {
        let Self { blocks, sets, .. } = self;
        let (needs, packets) = (&problem.needs, f64::from(problem.needs.packets));
        let distinct: BTreeSet<&Vec<usize>> = sets.iter().collect();
        let is_sized = |block: &Block| {
            block.nodes.len() == needs.failures + 1
                && block.packets <= packets
                && (needs.relaxed || block.packets.fract() == 0.0)
        };
        let is_served = |set: &Vec<usize>| coverage(blocks, set) >= packets * (1.0 - TOLERANCE);
        let is_affordable = |budget: f64| self.storage_cost <= budget * (1.0 + TOLERANCE);
        if !blocks.iter().all(is_sized) {
            Some("a block has a wrong size")
        } else if !overloaded(blocks, problem).is_empty() {
            Some("a node holds too many blocks")
        } else if distinct.len() != problem.sets || sets.iter().any(|set| set.len() != needs.k) {
            Some("the retrieval sets are not as many as asked")
        } else if !needs.fixed_sets.iter().all(|set| distinct.contains(set)) {
            Some("a fixed set is missing")
        } else if !sets.iter().all(is_served) {
            Some("a retrieval set is short of packets")
        } else if !problem.budget.is_none_or(is_affordable) {
            Some("the storage budget is exceeded")
        } else {
            None
        }
    }

    pub(super) fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// The blocks that hold any packets.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The sets of nodes from which the object can be read.
    pub fn retrieval_sets(&self) -> &[Vec<usize>] {
        &self.sets
    }

    /// The mean cost of a repair over all patterns of failure, per packet of the object.
    pub fn repair_cost(&self) -> f64 {
        self.repair_cost
    }

    /// The cost of storage, per packet of the object.
    pub fn storage_cost(&self) -> f64 {
        self.storage_cost
    }

    /// Whether the design is proven to be the best.
    pub fn status(&self) -> Status {
        self.status
    }
}
