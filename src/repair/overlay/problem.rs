//! What a design must satisfy, and what each hyperedge costs.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{Network, subsets};
use crate::Result;
use crate::effort::setters;
use crate::error::{invalid, non_negative, require};

/// Pricing a hyperedge takes twice as long with each node that may fail.
const MAX_FAILURES: usize = 7;
const MAX_PACKETS: u32 = 1_000_000;
/// Each retrieval set is a constraint of the program.
const MAX_SETS: usize = 20_000;
/// The most hyperedges that the heuristics rank.
const MAX_HYPEREDGES: f64 = 3e7;

/// The constraints on a design.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Requirements {
    /// The nodes that may fail at once (rho); 2 by default.
    pub failures: usize,
    /// The most blocks on one node (d); 4 by default.
    pub degree: usize,
    /// The nodes in a retrieval set; 3 by default.
    pub k: usize,
    /// The number of retrieval sets (w); by default every set of `k` nodes.
    pub sets: Option<usize>,
    /// Retrieval sets that must be among them, as indices of nodes.
    pub fixed_sets: Vec<Vec<usize>>,
    /// The packets of the object (B); 20 by default.
    pub packets: u32,
    /// Whether a block may hold a fraction of a packet.
    pub relaxed: bool,
    /// The most that storage may cost.
    pub storage_budget: Option<f64>,
    /// After this long, the best design so far is returned. The result then depends on the machine.
    pub time_limit: Option<Duration>,
}

setters!(Requirements {
    with_failures(failures: usize),
    with_degree(degree: usize),
    with_k(k: usize),
    with_sets(sets: usize => optional),
    with_fixed_sets(fixed_sets: Vec<usize> => list),
    with_packets(packets: u32),
    with_relaxed(relaxed: bool),
    with_storage_budget(storage_budget: f64 => optional),
    with_time_limit(time_limit: Duration => optional),
});

impl Default for Requirements {
    fn default() -> Self {
        let (sets, fixed_sets, relaxed, storage_budget, time_limit) = Default::default();
        Self {
            failures: 2,
            degree: 4,
            k: 3,
            sets,
            fixed_sets,
            packets: 20,
            relaxed,
            storage_budget,
            time_limit,
        }
    }
}

impl Requirements {
    /// Refuses what no network could meet.
    pub(crate) fn check(&self) -> Result<()> {
        let (failures, packets) = (self.failures, self.packets);
        require!(
            (1..=MAX_FAILURES).contains(&failures),
            "`failures` must lie between 1 and {MAX_FAILURES}, not {failures}"
        );
        require!(self.degree >= 1, "`degree` must be at least 1");
        require!(self.k >= 1, "`k` must be at least 1");
        require!(
            (1..=MAX_PACKETS).contains(&packets),
            "`packets` must lie between 1 and a million, not {packets}"
        );
        if let Some(budget) = self.storage_budget {
            non_negative("storage_budget", budget)?;
        }
        let fewest = checked_fixed_sets(self, usize::MAX)?.len().max(1);
        let sets = self.sets.unwrap_or(MAX_SETS);
        require!(
            (fewest..=MAX_SETS).contains(&sets),
            "`sets` must lie between {fewest} and {MAX_SETS}, not {sets}"
        );
        Ok(())
    }
}

/// A hyperedge, with what it would cost to put a whole object's packets on it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Edge {
    pub nodes: Vec<usize>,
    pub repair: f64,
    pub storage: f64,
}

/// All hyperedges by rising weight of their spanning trees, then in lexicographic order. Ten bits
/// hold each node.
pub(super) struct Ranked {
    edges: Vec<(f64, u128)>,
    size: usize,
}

impl Ranked {
    pub(super) fn iter(&self) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
        self.edges.iter().map(|&(_, packed)| {
            (0..self.size)
                .rev()
                .map(move |at| (packed >> (10 * at)) as usize & 1023)
        })
    }
}

/// Checked requirements on a network.
pub(super) struct Problem<'a> {
    pub network: &'a Network,
    /// With the fixed sets sorted and distinct.
    pub needs: Requirements,
    pub sets: usize,
    pub budget: Option<f64>,
    pub deadline: Option<Instant>,
    /// The share of the failure patterns that meet a hyperedge in exactly a given set of 0, 1, ...
    /// of its nodes.
    pattern_shares: Vec<f64>,
}

/// The number of ways in which 1 to `failures` of `nodes` nodes can fail.
pub(super) fn patterns(nodes: usize, failures: usize) -> f64 {
    (1..=failures)
        .map(|failed| subsets::count(nodes, failed))
        .sum()
}

/// The fixed sets among `n` nodes, sorted and distinct.
fn checked_fixed_sets(needs: &Requirements, n: usize) -> Result<Vec<Vec<usize>>> {
    let k = needs.k;
    let mut fixed = BTreeSet::new();
    for set in &needs.fixed_sets {
        let nodes: BTreeSet<usize> = set.iter().copied().collect();
        require!(
            nodes.len() == k && set.len() == k && set.iter().all(|&node| node < n),
            "a `fixed_set` must name {k} distinct nodes"
        );
        fixed.insert(nodes.into_iter().collect::<Vec<_>>());
    }
    Ok(fixed.into_iter().collect())
}

/// The number of retrieval sets among `n` nodes.
fn checked_set_count(needs: &Requirements, n: usize) -> Result<usize> {
    let k = needs.k;
    let all = subsets::count(n, k);
    let too_many = || {
        invalid!(
            "all {all} sets of {k} nodes are too many; \
             say how many retrieval sets you need with `sets` (up to {MAX_SETS})"
        )
    };
    let sets = needs
        .sets
        .or((all <= MAX_SETS as f64).then_some(all as usize))
        .ok_or_else(too_many)?;
    let (fewest, most) = (
        needs.fixed_sets.len().max(1),
        all.min(MAX_SETS as f64) as usize,
    );
    require!(
        (fewest..=most).contains(&sets),
        "`sets` must lie between {fewest} and {most} here, not {sets}"
    );
    Ok(sets)
}

impl<'a> Problem<'a> {
    pub(super) fn new(network: &'a Network, needs: &Requirements) -> Result<Self> {
        let (n, mut needs) = (network.names().len(), needs.clone());
        needs.check()?;
        let (failures, k, budget) = (needs.failures, needs.k, needs.storage_budget);
        let most = MAX_FAILURES.min(n - 1);
        require!(
            (1..=most).contains(&failures),
            "`failures` must lie between 1 and {most} for {n} nodes, not {failures}"
        );
        require!(
            (1..=n).contains(&k),
            "`k` must lie between 1 and the {n} nodes, not {k}"
        );
        needs.fixed_sets = checked_fixed_sets(&needs, n)?;
        let sets = checked_set_count(&needs, n)?;
        let share = |met: usize| {
            (0..=failures - met)
                .map(|others| subsets::count(n - failures - 1, others))
                .sum::<f64>()
                / patterns(n, failures)
        };
        let deadline = needs
            .time_limit
            .and_then(|limit| Instant::now().checked_add(limit));
        Ok(Self {
            network,
            needs,
            sets,
            budget,
            deadline,
            pattern_shares: (0..=failures).map(share).collect(),
        })
    }

    pub(super) fn nodes(&self) -> usize {
        self.network.names().len()
    }

    pub(super) fn hyperedge_count(&self) -> f64 {
        subsets::count(self.nodes(), self.needs.failures + 1)
    }

    pub(super) fn set_count(&self) -> f64 {
        subsets::count(self.nodes(), self.needs.k)
    }

    pub(super) fn is_late(&self) -> bool {
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// `nodes` must be sorted.
    pub(super) fn edge(&self, nodes: &[usize]) -> Edge {
        let copying = |failed: u32| {
            self.network
                .transfers(nodes, failed)
                .map(|transfer| transfer.cost)
                .sum::<f64>()
        };
        let repair = (1..(1 << nodes.len()) - 1)
            .map(|failed: u32| copying(failed) * self.pattern_shares[failed.count_ones() as usize])
            .sum();
        Edge {
            nodes: nodes.to_vec(),
            repair,
            storage: nodes
                .iter()
                .map(|&node| self.network.storage_costs()[node])
                .sum(),
        }
    }

    pub(super) fn ranked_hyperedges(&self) -> Result<Ranked> {
        let (count, size) = (self.hyperedge_count(), self.needs.failures + 1);
        require!(
            count <= MAX_HYPEREDGES,
            "{count:.1e} hyperedges are over the limit of {MAX_HYPEREDGES:e}; \
             use fewer nodes or `failures`"
        );
        let mut edges = Vec::with_capacity(count as usize);
        subsets::each(self.nodes(), size, |nodes| {
            edges.push((
                self.network.tree_weight(nodes),
                nodes
                    .iter()
                    .fold(0, |packed, &node| packed << 10 | node as u128),
            ));
        });
        edges.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        Ok(Ranked { edges, size })
    }
}
