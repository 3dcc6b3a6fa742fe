//! The published heuristic: a greedy overlay, and retrieval sets around its busiest nodes.

use std::cmp::Reverse;

use super::problem::{Problem, Ranked};
use super::program::Program;
use super::{Network, Requirements};
use crate::Result;

/// Nodes of branch and bound that a heuristic spends on whole packets.
pub(super) const NODE_LIMIT: u64 = 2000;

/// Algorithm 3: the hyperedges with the lightest spanning trees that keep every node within its
/// degree.
pub(super) fn overlay(problem: &Problem, ranked: &Ranked) -> Vec<Vec<usize>> {
    let (mut load, mut overlay) = (vec![0; problem.nodes()], vec![]);
    for edge in ranked.iter() {
        if edge.clone().all(|node| load[node] < problem.needs.degree) {
            edge.clone().for_each(|node| load[node] += 1);
            overlay.push(edge.collect());
        }
    }
    overlay
}

/// Algorithm 4, after the fixed sets.
pub(super) fn retrieval_sets(problem: &Problem, overlay: &[Vec<usize>]) -> Vec<Vec<usize>> {
    fn walk(
        problem: &Problem,
        mut nodes: Vec<usize>,
        edges: &[&Vec<usize>],
        chosen: &mut Vec<usize>,
        sets: &mut Vec<Vec<usize>>,
    ) {
        let size = problem.needs.k - chosen.len();
        if size == 0 {
            let mut set = chosen.clone();
            set.sort_unstable();
            return sets.extend(
                problem
                    .needs
                    .fixed_sets
                    .binary_search(&set)
                    .is_err()
                    .then_some(set),
            );
        }
        let mut load = vec![0; problem.nodes()];
        edges
            .iter()
            .copied()
            .flatten()
            .for_each(|&node| load[node] += 1);
        nodes.sort_by_key(|&node| (Reverse(load[node]), node));
        for (at, &busiest) in nodes.iter().enumerate() {
            if nodes.len() - at < size || sets.len() == problem.sets {
                return;
            }
            let others: Vec<&Vec<usize>> = edges
                .iter()
                .copied()
                .filter(|edge| !edge.contains(&busiest))
                .collect();
            chosen.push(busiest);
            walk(problem, nodes[at + 1..].to_vec(), &others, chosen, sets);
            chosen.pop();
        }
    }
    let mut sets = problem.needs.fixed_sets.clone();
    walk(
        problem,
        (0..problem.nodes()).collect(),
        &overlay.iter().collect::<Vec<_>>(),
        &mut vec![],
        &mut sets,
    );
    sets
}

pub(super) fn program(problem: &Problem, ranked: &Ranked) -> Program {
    let overlay = overlay(problem, ranked);
    Program {
        edges: overlay.iter().map(|nodes| problem.edge(nodes)).collect(),
        required: retrieval_sets(problem, &overlay),
        optional: vec![],
    }
}

/// The hyperedges that Algorithm 3 of Yu et al. picks, in its order, whether or not they get any
/// packets.
///
/// # Errors
/// Fails if the requirements are out of range for the network, or if there are over 3e7 hyperedges.
pub fn heuristic_overlay(network: &Network, needs: &Requirements) -> Result<Vec<Vec<usize>>> {
    let problem = Problem::new(network, needs)?;
    Ok(overlay(&problem, &problem.ranked_hyperedges()?))
}

/// The retrieval sets that Algorithm 4 of Yu et al. picks, in its order, after any fixed sets.
///
/// # Errors
/// Fails where [`heuristic_overlay`] does.
pub fn heuristic_retrieval_sets(
    network: &Network,
    needs: &Requirements,
) -> Result<Vec<Vec<usize>>> {
    let problem = Problem::new(network, needs)?;
    Ok(program(&problem, &problem.ranked_hyperedges()?).required)
}
