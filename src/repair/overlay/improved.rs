//! A better heuristic. The published one picks hyperedges before it knows which retrieval sets they
//! must serve, and fills the degree of cheap nodes while dear ones go without. This one lets linear
//! programs pick.
//!
//! 1. For a few choices of retrieval sets, solve the linear program over a pool of cheap
//!    hyperedges, and ban the smallest block of an overloaded node until the degrees hold.
//! 2. Move to the retrieval sets that the result serves best, and repeat.
//! 3. Solve small integer programs over the best design's hyperedges and a few others, until they
//!    stop helping.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;

use super::design::{Block, Design, Status, coverage, overloaded};
use super::problem::{Edge, Problem, Ranked};
use super::program::{Goal, Outcome, Program};
use super::{heuristic, subsets};
use crate::estimate::stream;
use crate::{Error, Result};

/// Hyperedges in the pool for each node, and beside those the lightest overall.
const POOL_PER_NODE: usize = 20;
const POOL_OVERALL: usize = 60;
/// Retrieval sets are ranked one by one if there are at most this many.
const MAX_RANKED_SETS: f64 = 100_000.0;
/// The integer programs choose the retrieval sets too if there are at most this many.
const MAX_OPEN_SETS: f64 = 130.0;
/// Rounds of local search without a gain after which it ends, and the rounds after which it ends
/// anyway.
const PATIENCE: usize = 3;
const MAX_ROUNDS: usize = 12;
/// New hyperedges, and nodes of branch and bound, in one round.
const NEWCOMERS: usize = 14;
const NODE_LIMIT: u64 = 200;
/// Each start builds its retrieval sets around this many of the cheapest hyperedges.
const START_SIZES: [usize; 4] = [1, 2, 3, 6];
/// The most times that one start moves to other retrieval sets. It ends sooner if they repeat.
const MAX_MOVES: usize = 4;
/// Every so many of the overloaded nodes are relieved at once. In a large network they lie far
/// apart.
const RELIEF_STRIDE: usize = 4;

struct Search<'a> {
    problem: &'a Problem<'a>,
    /// By rising repair cost.
    pool: Vec<Edge>,
    /// The hyperedges that some linear program used.
    promising: BTreeSet<Vec<usize>>,
    best: Option<(Design, Program)>,
}

fn pool(problem: &Problem, ranked: &Ranked, overlay: &[Edge]) -> Vec<Edge> {
    let mut chosen: BTreeSet<Vec<usize>> = overlay.iter().map(|edge| edge.nodes.clone()).collect();
    let mut add_lightest = |allowed: &dyn Fn(&mut dyn Iterator<Item = usize>) -> bool,
                            per_node: usize| {
        let mut load = vec![0; problem.nodes()];
        for (rank, edge) in ranked
            .iter()
            .filter(|edge| allowed(&mut edge.clone()))
            .enumerate()
        {
            if rank < POOL_OVERALL || edge.clone().any(|node| load[node] < per_node) {
                edge.clone().for_each(|node| load[node] += 1);
                chosen.insert(edge.collect());
            }
        }
    };
    add_lightest(&|_| true, POOL_PER_NODE);
    // Under a budget, also the lightest of those whose storage is cheap enough to hold a whole
    // object, half of one, and so on; and those that store cheapest of all.
    if let Some(budget) = problem.budget {
        let storage = problem.network.storage_costs();
        let mut cheapest = storage.to_vec();
        cheapest.sort_by(f64::total_cmp);
        let least: f64 = cheapest[..=problem.needs.failures].iter().sum();
        for limit in [
            budget,
            0.5 * (budget + least),
            0.25 * budget + 0.75 * least,
            least * (1.0 + 1e-9),
        ] {
            add_lightest(
                &|nodes| nodes.map(|node| storage[node]).sum::<f64>() <= limit,
                POOL_PER_NODE / 4,
            );
        }
    }
    let mut pool: Vec<Edge> = chosen.iter().map(|nodes| problem.edge(nodes)).collect();
    pool.sort_by(|a, b| a.repair.total_cmp(&b.repair));
    pool
}

impl Search<'_> {
    fn cost(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::INFINITY, |(design, _)| design.repair_cost())
    }

    /// A design holds a whole object's packets at least, so none costs less than the pool's
    /// cheapest hyperedge.
    fn is_over(&self) -> bool {
        self.problem.is_late() || self.cost() <= self.pool[0].repair * (1.0 + 1e-9)
    }

    /// Solves a program and keeps its design if that is the best so far. One that the solver cannot
    /// handle is passed over.
    fn offer(&mut self, program: Program, node_limit: u64) -> Result<bool> {
        match program.solve(
            self.problem,
            Goal::Repair,
            !self.problem.needs.relaxed,
            Some(node_limit),
        ) {
            Ok(Outcome::Found { design, .. })
                if design.repair_cost() < self.cost() * (1.0 - 1e-9) =>
            {
                self.best = Some((design, program));
                Ok(true)
            }
            Ok(_) | Err(Error::Solver(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// The retrieval sets that some blocks serve best.
    fn sets_for(&self, blocks: &[Block]) -> Vec<Vec<usize>> {
        let (problem, fixed) = (self.problem, &self.problem.needs.fixed_sets);
        if problem.set_count() > MAX_RANKED_SETS {
            return heuristic::retrieval_sets(
                problem,
                &blocks
                    .iter()
                    .map(|block| block.nodes.clone())
                    .collect::<Vec<_>>(),
            );
        }
        let rank = |set: Vec<usize>| {
            (
                if fixed.binary_search(&set).is_ok() {
                    f64::INFINITY
                } else {
                    coverage(blocks, &set)
                },
                set,
            )
        };
        let mut ranked: Vec<_> = subsets::all(problem.nodes(), problem.needs.k)
            .into_iter()
            .map(rank)
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
            .into_iter()
            .take(problem.sets)
            .map(|(_, set)| set)
            .collect()
    }

    /// Retrieval sets around the one, two, three... cheapest hyperedges that the budget allows.
    fn starts(&self) -> [Vec<Vec<usize>>; START_SIZES.len()] {
        let budget = self.problem.budget;
        let is_affordable = |edge: &&Edge| budget.is_none_or(|budget| edge.storage <= budget);
        START_SIZES.map(|count| {
            let cheapest = self.pool.iter().filter(is_affordable).take(count);
            let blocks = cheapest.zip(1..).map(|(edge, rank)| Block {
                nodes: edge.nodes.clone(),
                packets: 1.0 / f64::from(rank),
            });
            self.sets_for(&blocks.collect::<Vec<_>>())
        })
    }

    /// Step 1. Returns the blocks of the last linear program that had a solution.
    fn relax_and_ban(&mut self, sets: Vec<Vec<usize>>) -> Result<Vec<Block>> {
        let nodes: Vec<usize> = sets
            .iter()
            .flatten()
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let edges = self
            .pool
            .iter()
            .filter(|edge| subsets::touch(&edge.nodes, &nodes))
            .cloned()
            .collect();
        let (mut program, mut last) = (
            Program {
                edges,
                required: sets,
                optional: vec![],
            },
            vec![],
        );
        while let Ok(Some(blocks)) = program.relaxation(self.problem) {
            self.promising
                .extend(blocks.iter().map(|block| block.nodes.clone()));
            let overloaded = overloaded(&blocks, self.problem);
            last = blocks;
            if overloaded.is_empty() {
                break;
            }
            for node in overloaded.iter().step_by(RELIEF_STRIDE) {
                let smallest = last
                    .iter()
                    .filter(|block| block.nodes.contains(node))
                    .min_by(|a, b| a.packets.total_cmp(&b.packets));
                program
                    .edges
                    .retain(|edge| smallest.is_none_or(|block| block.nodes != edge.nodes));
            }
        }
        program
            .edges
            .retain(|edge| last.iter().any(|block| block.nodes == edge.nodes));
        self.offer(program, NODE_LIMIT)?;
        Ok(last)
    }

    /// Step 3.
    fn search_locally(&mut self, fallback: &[Vec<usize>]) -> Result<()> {
        let (mut rng, mut idle) = (stream(0, &[]), 0);
        for _ in 0..MAX_ROUNDS {
            if idle == PATIENCE || self.is_over() {
                break;
            }
            let promising: Vec<&Vec<usize>> = self.promising.iter().collect();
            let kept = self
                .best
                .iter()
                .flat_map(|(design, _)| design.blocks())
                .map(|block| &block.nodes);
            let mut edges: BTreeSet<&Vec<usize>> = kept
                .chain(promising.sample(&mut rng, NEWCOMERS).copied())
                .collect();
            // With no design yet, there is nothing to stay near.
            let others = if self.best.is_some() {
                NEWCOMERS
            } else {
                4 * NEWCOMERS
            };
            edges.extend(self.pool.sample(&mut rng, others).map(|edge| &edge.nodes));
            let edges = edges
                .into_iter()
                .map(|nodes| self.problem.edge(nodes))
                .collect();
            let program = if self.problem.set_count() <= MAX_OPEN_SETS {
                self.problem.program_over_all_sets(edges)
            } else {
                Program {
                    edges,
                    required: self
                        .best
                        .as_ref()
                        .map_or(fallback, |(design, _)| design.retrieval_sets())
                        .to_vec(),
                    optional: vec![],
                }
            };
            idle = if self.offer(program, NODE_LIMIT)? || self.best.is_none() {
                0
            } else {
                idle + 1
            };
        }
        Ok(())
    }
}

/// The best design found, with the program that it came from.
pub(super) fn search(problem: &Problem) -> Result<Option<(Design, Program)>> {
    let ranked = problem.ranked_hyperedges()?;
    let published = heuristic::program(problem, &ranked);
    let mut search = Search {
        problem,
        pool: pool(problem, &ranked, &published.edges),
        promising: BTreeSet::new(),
        best: None,
    };
    drop(ranked);
    let published_sets = published.required.clone();
    search.offer(published, heuristic::NODE_LIMIT)?;

    let mut starts = search.starts().to_vec();
    starts.push(published_sets.clone());
    let mut tried = BTreeSet::new();
    for mut sets in starts {
        for _ in 0..MAX_MOVES {
            sets.sort();
            if search.is_over() || !tried.insert(sets.clone()) {
                break;
            }
            let blocks = search.relax_and_ban(sets)?;
            sets = search.sets_for(&blocks);
        }
    }
    search.search_locally(&published_sets)?;
    let status = if problem.is_late() {
        Status::TimeLimit
    } else {
        Status::Feasible
    };
    Ok(search
        .best
        .map(|(design, program)| (design.with_status(status), program)))
}
