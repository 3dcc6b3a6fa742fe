//! The methods, and the designs and frontiers that they find.

use super::problem::Problem;
use super::program::{Goal, Outcome, Program};
use super::{Design, Network, Requirements, Status, heuristic, improved, subsets};
use crate::error::require;
use crate::{Error, Result};

/// The most hyperedges, and the most candidate retrieval sets, that the exact program is built for.
const MAX_EXACT: f64 = 500.0;
/// Each point of a frontier stores less than the last by at least this share, which is more than
/// the solver's tolerance.
const MIN_STORAGE_STEP: f64 = 1e-5;

/// How a design is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The integer program over all hyperedges and retrieval sets.
    #[default]
    Exact,
    /// Algorithms 3 and 4 of Yu et al. fix the overlay and the sets; only the block sizes are
    /// optimised.
    Heuristic,
    /// Linear programs over the promising hyperedges, then local search. Never worse than the
    /// heuristic.
    Improved,
}

impl Problem<'_> {
    /// The program in which every choice is open.
    fn whole_program(&self) -> Result<Program> {
        let (edges, sets) = (self.hyperedge_count(), self.set_count());
        let is_open = (self.needs.fixed_sets.len() < self.sets) && (self.sets as f64) < sets;
        require!(
            edges <= MAX_EXACT && (if is_open { sets } else { self.sets as f64 }) <= MAX_EXACT,
            "{edges} hyperedges and {sets} retrieval sets are too many for `method` exact (up to \
             {MAX_EXACT} of each); use `method` improved"
        );
        let mut edges = vec![];
        subsets::each(self.nodes(), self.needs.failures + 1, |nodes| {
            edges.push(self.edge(nodes))
        });
        Ok(self.program_over_all_sets(edges))
    }

    /// The cheapest design that the method finds, with the program that it came from.
    fn solve(&self, method: Method) -> Result<(Design, Program)> {
        let none_in_time = || {
            Error::NothingFound(
                "time limit reached before any design was found; raise `time_limit`".into(),
            )
        };
        let program = match method {
            Method::Exact => self.whole_program()?,
            Method::Heuristic => heuristic::program(self, &self.ranked_hyperedges()?),
            Method::Improved => {
                let found = improved::search(self)?;
                return found.ok_or_else(|| match self.is_late() {
                    true => none_in_time(),
                    false => Error::NothingFound(
                        "the improved search found nothing, although a design may exist; \
                         try `method` exact, or loosen `degree` or `storage_budget`"
                            .into(),
                    ),
                });
            }
        };
        let nodes = (method != Method::Exact).then_some(heuristic::NODE_LIMIT);
        let outcome = program.solve(self, Goal::Repair, !self.needs.relaxed, nodes)?;
        match (outcome, method) {
            (Outcome::Found { design, is_proven }, _) => {
                let status = match is_proven {
                    true if method == Method::Exact => Status::Optimal,
                    false if self.is_late() => Status::TimeLimit,
                    _ => Status::Feasible,
                };
                Ok((design.with_status(status), program))
            }
            (Outcome::Infeasible, Method::Exact) => Err(Error::Infeasible(
                "no design meets these constraints; \
                 raise `degree`, `k` or `storage_budget`, or lower `sets`"
                    .into(),
            )),
            (Outcome::Stopped, _) if self.is_late() => Err(none_in_time()),
            _ => Err(Error::NothingFound(
                "the heuristic found nothing, although a design may exist; \
                 try `method` improved or exact"
                    .into(),
            )),
        }
    }
}

/// The design with the least repair cost that the method finds. It has been checked against every
/// constraint.
///
/// # Errors
/// [`Error::Invalid`] means that the requirements are out of range for the network, or too large
/// for the method. [`Error::Infeasible`] means that no design exists, and [`Error::NothingFound`]
/// that one still may. [`Error::Solver`] means that the solver failed.
pub fn design(network: &Network, needs: &Requirements, method: Method) -> Result<Design> {
    Ok(Problem::new(network, needs)?.solve(method)?.0)
}

/// The designs that no other beats in both costs, by rising repair cost (Algorithm 2 of Yu et al.).
///
/// It is the true frontier for [`Method::Exact`]. If time runs out, the last design's status says
/// so.
///
/// # Errors
/// Fails if the requirements are relaxed, if [`design`] finds not even one design, or if the solver
/// fails.
pub fn frontier(network: &Network, needs: &Requirements, method: Method) -> Result<Vec<Design>> {
    require!(
        !needs.relaxed,
        "`pareto` needs whole packets: with `relaxed` the frontier has infinitely many points"
    );
    let mut problem = Problem::new(network, needs)?;
    // With whole costs the storage of all packets is a whole number, so "less" is "less by one".
    let is_whole = network
        .storage_costs()
        .iter()
        .all(|cost| cost.fract() == 0.0);
    let mut points: Vec<Design> = vec![];
    loop {
        let (cheapest, program) = match problem.solve(method) {
            Ok(found) => found,
            Err(Error::Infeasible(_) | Error::NothingFound(_)) if !points.is_empty() => break,
            Err(error) => return Err(error),
        };
        let nodes = (method != Method::Exact).then_some(heuristic::NODE_LIMIT);
        let point = match program.solve(
            &problem,
            Goal::Storage {
                repair_cap: cheapest.repair_cost(),
            },
            true,
            nodes,
        )? {
            Outcome::Found { design, .. } if design.storage_cost() < cheapest.storage_cost() => {
                design.with_status(cheapest.status())
            }
            _ => cheapest,
        };
        let storage = point.storage_cost();
        problem.budget = Some(
            storage
                - (MIN_STORAGE_STEP * storage).max(if is_whole {
                    0.5 / f64::from(needs.packets)
                } else {
                    0.0
                }),
        );
        points.retain(|earlier| earlier.repair_cost() < point.repair_cost());
        points.push(point);
        if problem.is_late() || storage == 0.0 {
            break;
        }
    }
    if problem.is_late() {
        let last = points.pop().map(|last| last.with_status(Status::TimeLimit));
        points.extend(last);
    }
    Ok(points)
}
