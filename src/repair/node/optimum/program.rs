//! The optimum by an integer program, to which a constraint is added for each cycle that its
//! solutions run into.

use std::collections::BTreeMap;

use microlp::ComparisonOp::{Eq, Le};
use microlp::{OptimizationDirection, Problem, SolveOptions, Variable};

use super::task::Task;
use crate::error::invalid;
use crate::repair::node::Source;
use crate::{Error, Result};

/// The nodes of branch and bound after which the symbols count as too entangled.
const NODE_LIMIT: u64 = 200_000;

/// A number for the symbols from devices, and one for those from the base station.
#[derive(Clone, Copy)]
struct BySource {
    d2d: f64,
    bs: f64,
}

impl BySource {
    fn of(self, source: Source) -> f64 {
        match source {
            Source::Device => self.d2d,
            Source::BaseStation => self.bs,
        }
    }
}

/// The most that the fetched symbols may weigh.
#[derive(Clone, Copy)]
struct Cap {
    weights: BySource,
    limit: f64,
}

/// A solution of the program.
struct Solution {
    /// The index of the way that each own symbol takes.
    taken: Vec<usize>,
    /// The symbols that are fetched.
    counts: BySource,
}

struct Program {
    model: Problem,
    /// For each own symbol, a variable for each of its ways.
    picks: Vec<Vec<Variable>>,
    /// Every variable that stands for a fetched symbol.
    fetches: Vec<(Variable, Source)>,
}

impl Program {
    /// The program that minimises the fetched symbols, weighted by `goal`. It allows cycles.
    fn new(task: &Task, goal: BySource) -> Self {
        let mut model = Problem::new(OptimizationDirection::Minimize);
        let (mut picks, mut fetches) = (vec![], vec![]);
        let mut picks_by_check = BTreeMap::<usize, Vec<(Variable, f64)>>::new();
        let mut checks_by_helper = BTreeMap::<usize, Vec<usize>>::new();
        for ways in &task.ways {
            let costs = ways.iter().map(|way| way.check.map_or(goal.bs, |_| 0.0));
            let choices: Vec<Variable> = costs.map(|cost| model.add_binary_var(cost)).collect();
            let terms: Vec<_> = choices.iter().map(|&pick| (pick, 1.0)).collect();
            model.add_constraint(terms, Eq, 1.0);
            for (way, &pick) in ways.iter().zip(&choices) {
                let Some(check) = way.check else {
                    fetches.push((pick, Source::BaseStation));
                    continue;
                };
                if !picks_by_check.contains_key(&check) {
                    for &helper in &way.helpers {
                        checks_by_helper.entry(helper).or_default().push(check);
                    }
                }
                picks_by_check.entry(check).or_default().push((pick, 1.0));
            }
            picks.push(choices);
        }
        // A check rebuilds one symbol at the most, and then all its helpers are fetched.
        for terms in picks_by_check.values().filter(|terms| terms.len() > 1) {
            model.add_constraint(terms.clone(), Le, 1.0);
        }
        for (&helper, checks) in &checks_by_helper {
            let source = task.source_of(helper);
            let fetched = model.add_var(goal.of(source), (0.0, 1.0));
            for check in checks {
                let terms = [&picks_by_check[check][..], &[(fetched, -1.0)]].concat();
                model.add_constraint(terms, Le, 0.0);
            }
            fetches.push((fetched, source));
        }
        Self {
            model,
            picks,
            fetches,
        }
    }

    /// Makes one of some own symbols do without the others.
    fn forbid_cycle(&mut self, task: &Task, cycle: &[usize]) {
        let is_member = |symbol: &usize| cycle.contains(&(symbol - task.own.start));
        let terms: Vec<_> = cycle
            .iter()
            .flat_map(|&index| task.ways[index].iter().zip(&self.picks[index]))
            .filter(|(way, _)| way.after.iter().any(is_member))
            .map(|(_, &pick)| (pick, 1.0))
            .collect();
        self.model
            .add_constraint(terms, Le, cycle.len() as f64 - 1.0);
    }

    fn add_cap(&mut self, cap: Cap) {
        let term = |&(fetched, source)| (fetched, cap.weights.of(source));
        let terms: Vec<_> = self.fetches.iter().map(term).collect();
        self.model.add_constraint(terms, Le, cap.limit + 1e-6);
    }

    fn solve(self) -> Result<Solution> {
        let mut options = SolveOptions::default();
        (options.node_limit, options.mip_gap) = (Some(NODE_LIMIT), 0.0);
        let outcome = self.model.solve_with(options);
        let outcome = outcome.map_err(|error| Error::Solver(error.to_string()))?;
        let Some(solution) = outcome.solution().filter(|_| outcome.is_optimal()) else {
            return Err(invalid!(
                "a node's {} symbols are too entangled for an exact optimum; \
                 raise `holders`, or use `algorithm` greepair",
                self.picks.len()
            ));
        };
        let is_on = |variable: &Variable| solution.var_value(*variable) > 0.5;
        let taken = |picks: &Vec<Variable>| picks.iter().position(is_on).unwrap_or(0);
        let count = |wanted: Source| {
            let from_there = self.fetches.iter().filter(|(_, source)| *source == wanted);
            from_there.filter(|(fetched, _)| is_on(fetched)).count() as f64
        };
        Ok(Solution {
            taken: self.picks.iter().map(taken).collect(),
            counts: BySource {
                d2d: count(Source::Device),
                bs: count(Source::BaseStation),
            },
        })
    }
}

/// The cycles that keep some of the `taken` ways from being followed: one from each symbol that is
/// stuck.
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
    let mut cycles: Vec<Vec<usize>> = vec![];
    let mut without_cycles = |goal: BySource, cap: Option<Cap>| -> Result<Solution> {
        loop {
            let mut program = Program::new(task, goal);
            for cycle in &cycles {
                program.forbid_cycle(task, cycle);
            }
            if let Some(cap) = cap {
                program.add_cap(cap);
            }
            let solution = program.solve()?;
            match cycles_of(task, &solution.taken) {
                found if found.is_empty() => return Ok(solution),
                found => cycles.extend(found),
            }
        }
    };
    // One symbol from the base station outweighs all that devices could send.
    let helpers = task
        .ways
        .iter()
        .flatten()
        .map(|way| way.helpers.len())
        .sum::<usize>();
    let fewest_bs = BySource {
        d2d: 1.0,
        bs: helpers as f64 + 1.0,
    };
    let Some(prices) = task
        .prices
        .filter(|prices| prices.bs() < prices.d2d() * fewest_bs.bs)
    else {
        return Ok(without_cycles(fewest_bs, None)?.taken);
    };
    let weights = BySource {
        d2d: 1.0,
        bs: prices.bs() / prices.d2d(),
    };
    let cheapest = without_cycles(weights, None)?.counts;
    let limit = cheapest.d2d + weights.bs * cheapest.bs;
    Ok(without_cycles(fewest_bs, Some(Cap { weights, limit }))?.taken)
}
