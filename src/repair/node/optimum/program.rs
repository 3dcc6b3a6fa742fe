//! The optimum by an integer program, to which a constraint is added for each cycle that its solutions run into.

use std::collections::BTreeMap;

use microlp::ComparisonOp::{Eq, Le};
use microlp::{OptimizationDirection, Problem, SolveOptions, Variable};

use super::Task;
use crate::error::invalid;
use crate::{Error, Result};

const NODE_LIMIT: u64 = 200_000;

/// What a symbol from a device and one from the base station count.
type Weights = [f64; 2];

/// The ways that are best by `goal`, with their counts of symbols. `cap` bounds the counts under other weights, and each
/// of `cycles` is a set of own symbols of which one must do without the others.
fn best(
    task: &Task,
    goal: Weights,
    cap: Option<(Weights, f64)>,
    cycles: &[Vec<usize>],
) -> Result<(Vec<usize>, Weights)> {
    let mut model = Problem::new(OptimizationDirection::Minimize);
    // Every variable that stands for a fetched symbol, with the index of its source.
    let mut fetches: Vec<(Variable, usize)> = vec![];
    let (mut picks, mut users, mut helpers) = (
        vec![],
        BTreeMap::<usize, Vec<(Variable, f64)>>::new(),
        BTreeMap::<usize, Vec<usize>>::new(),
    );
    for ways in &task.ways {
        let choices: Vec<Variable> = ways
            .iter()
            .map(|way| model.add_binary_var(if way.check.is_some() { 0.0 } else { goal[1] }))
            .collect();
        model.add_constraint(
            choices.iter().map(|&pick| (pick, 1.0)).collect::<Vec<_>>(),
            Eq,
            1.0,
        );
        for (way, &pick) in ways.iter().zip(&choices) {
            let Some(check) = way.check else {
                fetches.push((pick, 1));
                continue;
            };
            if !users.contains_key(&check) {
                way.helpers
                    .iter()
                    .for_each(|&helper| helpers.entry(helper).or_default().push(check));
            }
            users.entry(check).or_default().push((pick, 1.0));
        }
        picks.push(choices);
    }
    // A check rebuilds one symbol at the most, and then all its helpers are fetched.
    users
        .values()
        .filter(|users| users.len() > 1)
        .for_each(|users| model.add_constraint(users.clone(), Le, 1.0));
    for (&helper, checks) in &helpers {
        let source = usize::from((task.is_missing)(helper));
        let fetched = model.add_var(goal[source], (0.0, 1.0));
        checks.iter().for_each(|check| {
            model.add_constraint([&users[check][..], &[(fetched, -1.0)]].concat(), Le, 0.0)
        });
        fetches.push((fetched, source));
    }
    for cycle in cycles {
        let within = |&index: &usize| {
            let ways = task.ways[index].iter().zip(&picks[index]);
            ways.filter(|(way, _)| {
                way.after
                    .iter()
                    .any(|other| cycle.contains(&(other - task.own.start)))
            })
            .map(|(_, &pick)| (pick, 1.0))
        };
        model.add_constraint(
            cycle.iter().flat_map(within).collect::<Vec<_>>(),
            Le,
            cycle.len() as f64 - 1.0,
        );
    }
    if let Some((weights, limit)) = cap {
        model.add_constraint(
            fetches
                .iter()
                .map(|&(fetched, source)| (fetched, weights[source]))
                .collect::<Vec<_>>(),
            Le,
            limit + 1e-6,
        );
    }

    let mut options = SolveOptions::default();
    (options.node_limit, options.mip_gap) = (Some(NODE_LIMIT), 0.0);
    let outcome = model
        .solve_with(options)
        .map_err(|error| Error::Solver(error.to_string()))?;
    let solution = outcome.solution().filter(|_| outcome.is_optimal()).ok_or_else(|| {
        invalid!(
            "a node's {} symbols are too entangled for an exact optimum; raise `holders`, or use `algorithm` greepair",
            picks.len()
        )
    })?;
    let taken = picks
        .iter()
        .map(|picks| {
            picks
                .iter()
                .position(|&pick| solution.var_value(pick) > 0.5)
                .unwrap_or(0)
        })
        .collect();
    let count = |wanted: usize| {
        fetches
            .iter()
            .filter(|&&(fetched, source)| source == wanted && solution.var_value(fetched) > 0.5)
            .count() as f64
    };
    Ok((taken, [count(0), count(1)]))
}

/// The cycles that keep some of the `taken` ways from being followed: one from each symbol that is stuck.
fn cycles_of(task: &Task, taken: &[usize]) -> Vec<Vec<usize>> {
    let done = task.schedule(taken);
    let next = |&index: &usize| {
        task.ways[index][taken[index]]
            .after
            .iter()
            .map(|other| other - task.own.start)
            .find(|other| !done.contains(other))
    };
    let cycle = |start: usize| {
        // After as many steps as there are symbols, the walk is going round.
        let mut members: Vec<usize> = std::iter::successors(Some(start), next)
            .skip(taken.len())
            .take(taken.len())
            .collect();
        members.sort_unstable();
        members.dedup();
        members
    };
    let mut cycles: Vec<Vec<usize>> = (0..taken.len())
        .filter(|index| !done.contains(index))
        .map(cycle)
        .collect();
    cycles.sort();
    cycles.dedup();
    cycles
}

/// The index of the way that each own symbol takes.
pub(super) fn solve(task: &Task) -> Result<Vec<usize>> {
    let mut cycles = vec![];
    let mut without_cycles = |goal: Weights, cap: Option<(Weights, f64)>| loop {
        let (taken, counts) = best(task, goal, cap, &cycles)?;
        match cycles_of(task, &taken) {
            found if found.is_empty() => return Ok((taken, counts)),
            found => cycles.extend(found),
        }
    };
    // One symbol from the base station outweighs all that devices could send.
    let helpers = task
        .ways
        .iter()
        .flatten()
        .map(|way| way.helpers.len())
        .sum::<usize>();
    let fewest_bs = [1.0, helpers as f64 + 1.0];
    let Some(prices) = task
        .prices
        .filter(|prices| prices.bs() < prices.d2d() * fewest_bs[1])
    else {
        return without_cycles(fewest_bs, None).map(|(taken, _)| taken);
    };
    let weights = [1.0, prices.bs() / prices.d2d()];
    let (_, [d2d, bs]) = without_cycles(weights, None)?;
    without_cycles(fewest_bs, Some((weights, d2d + weights[1] * bs))).map(|(taken, _)| taken)
}
