//! The mixed-integer program, over any choice of hyperedges and retrieval sets.

use std::time::Instant;

use microlp::ComparisonOp::{Eq, Ge, Le};
use microlp::{OptimizationDirection, SolveOptions, Variable};

use super::design::{Block, Design};
use super::problem::{Edge, Problem};
use super::subsets::{self, touch};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct Program {
    pub edges: Vec<Edge>,
    /// Sets that must be retrieval sets.
    pub required: Vec<Vec<usize>>,
    /// Sets from which the solver picks the rest.
    pub optional: Vec<Vec<usize>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Goal {
    Repair,
    Storage { repair_cap: f64 },
}

pub(super) enum Outcome<T = Design> {
    Found {
        design: T,
        is_proven: bool,
    },
    Infeasible,
    /// A limit was reached before any solution.
    Stopped,
}

/// Blocks and retrieval sets as the solver gives them, not yet checked.
type Answer = (Vec<Block>, Vec<Vec<usize>>);

/// What the solver may leave out or must respect.
#[derive(Clone, Copy)]
struct Rules {
    goal: Goal,
    whole_packets: bool,
    degrees: bool,
    node_limit: Option<u64>,
}

/// A low one of the positive values, by which costs are divided to bring them near 1.
fn typical(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 8).copied().unwrap_or(1.0)
}

impl Problem<'_> {
    /// The program over some hyperedges, with the free choice of retrieval sets.
    pub(super) fn program_over_all_sets(&self, edges: Vec<Edge>) -> Program {
        let mut required = self.needs.fixed_sets.clone();
        let mut optional = if required.len() < self.sets {
            subsets::all(self.nodes(), self.needs.k)
        } else {
            vec![]
        };
        optional.retain(|set| required.binary_search(set).is_err());
        if required.len() + optional.len() == self.sets {
            required.append(&mut optional);
        }
        Program {
            edges,
            required,
            optional,
        }
    }
}

impl Program {
    /// The best valid design, within `node_limit` nodes of branch and bound.
    pub(super) fn solve(
        &self,
        problem: &Problem,
        goal: Goal,
        whole_packets: bool,
        node_limit: Option<u64>,
    ) -> Result<Outcome> {
        Ok(
            match self.run(
                problem,
                Rules {
                    goal,
                    whole_packets,
                    degrees: true,
                    node_limit,
                },
            )? {
                Outcome::Found {
                    design: (blocks, sets),
                    is_proven,
                } => Outcome::Found {
                    design: Design::checked(problem, blocks, sets)?,
                    is_proven,
                },
                Outcome::Infeasible => Outcome::Infeasible,
                Outcome::Stopped => Outcome::Stopped,
            },
        )
    }

    /// The blocks of the linear program that ignores degrees and whole packets.
    pub(super) fn relaxation(&self, problem: &Problem) -> Result<Option<Vec<Block>>> {
        match self.run(
            problem,
            Rules {
                goal: Goal::Repair,
                whole_packets: false,
                degrees: false,
                node_limit: None,
            },
        )? {
            Outcome::Found {
                design: (blocks, _),
                ..
            } => Ok(Some(blocks)),
            _ => Ok(None),
        }
    }

    fn run(&self, problem: &Problem, rules: Rules) -> Result<Outcome<Answer>> {
        let packets = f64::from(problem.needs.packets);
        let (repair_unit, storage_unit) = (
            typical(self.edges.iter().map(|edge| edge.repair)),
            typical(self.edges.iter().map(|edge| edge.storage)),
        );
        let mut model = microlp::Problem::new(OptimizationDirection::Minimize);
        let mut size_of = |edge: &Edge| {
            let cost = if let Goal::Repair = rules.goal {
                edge.repair / repair_unit
            } else {
                edge.storage / storage_unit
            };
            if rules.whole_packets {
                model.add_integer_var(cost, (0, packets as i32))
            } else {
                model.add_var(cost, (0.0, packets))
            }
        };
        let sizes: Vec<Variable> = self.edges.iter().map(&mut size_of).collect();
        let weighted = |weight: &dyn Fn(&Edge) -> f64| -> Vec<(Variable, f64)> {
            sizes
                .iter()
                .zip(&self.edges)
                .map(|(&size, edge)| (size, weight(edge)))
                .filter(|(_, weight)| *weight != 0.0)
                .collect()
        };
        let touching = |set: &[usize]| weighted(&|edge| f64::from(touch(&edge.nodes, set)));
        for set in &self.required {
            match touching(set) {
                terms if terms.is_empty() => return Ok(Outcome::Infeasible),
                terms => model.add_constraint(terms, Ge, packets),
            }
        }
        let picks: Vec<Variable> = self
            .optional
            .iter()
            .map(|_| model.add_binary_var(0.0))
            .collect();
        for (set, &pick) in self.optional.iter().zip(&picks) {
            model.add_constraint([touching(set), vec![(pick, -packets)]].concat(), Ge, 0.0);
        }
        if !picks.is_empty() {
            let wanted = (problem.sets - self.required.len()) as f64;
            model.add_constraint(
                picks.iter().map(|&pick| (pick, 1.0)).collect::<Vec<_>>(),
                Eq,
                wanted,
            );
            // Implied for whole picks, but it tightens the bound.
            model.add_constraint(weighted(&|_| 1.0), Ge, packets);
        }
        if let Some(budget) = problem.budget {
            model.add_constraint(
                weighted(&|edge| edge.storage / storage_unit),
                Le,
                budget * packets / storage_unit,
            );
        }
        if let Goal::Storage { repair_cap } = rules.goal {
            model.add_constraint(
                weighted(&|edge| edge.repair / repair_unit),
                Le,
                repair_cap * (1.0 + 1e-9) * packets / repair_unit,
            );
        }
        // Only the hyperedges at a node that could be overloaded need a switch.
        let mut switches: Vec<Option<Variable>> = vec![None; sizes.len()];
        for node in (0..problem.nodes()).filter(|_| rules.degrees) {
            let at_node: Vec<usize> = (0..sizes.len())
                .filter(|&edge| self.edges[edge].nodes.contains(&node))
                .collect();
            if at_node.len() > problem.needs.degree {
                let mut switch = |edge: usize| {
                    *switches[edge].get_or_insert_with(|| {
                        let switch = model.add_binary_var(0.0);
                        model.add_constraint([(sizes[edge], 1.0), (switch, -packets)], Le, 0.0);
                        switch
                    })
                };
                let terms: Vec<_> = at_node
                    .into_iter()
                    .map(|edge| (switch(edge), 1.0))
                    .collect();
                model.add_constraint(terms, Le, problem.needs.degree as f64);
            }
        }

        let mut options = SolveOptions::default();
        options.time_limit = problem
            .deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()));
        (options.node_limit, options.mip_gap, options.int_tol) =
            (rules.node_limit, 0.0, (1e-7 / packets).max(1e-9));
        let outcome = match model.solve_with(options) {
            Ok(outcome) => outcome,
            Err(microlp::Error::Infeasible) => return Ok(Outcome::Infeasible),
            Err(error) => return Err(Error::Solver(error.to_string())),
        };
        let Some(solution) = outcome.solution() else {
            return Ok(Outcome::Stopped);
        };
        let is_on = |switch: &Variable| solution.var_value(*switch) > 0.5;
        let block = |((edge, &size), switch): ((&Edge, &Variable), &Option<Variable>)| {
            let size = solution.var_value(size).min(packets);
            let size = if rules.whole_packets {
                size.round()
            } else {
                size
            };
            (size > 1e-9 * packets && switch.as_ref().is_none_or(is_on)).then(|| Block {
                nodes: edge.nodes.clone(),
                packets: size,
            })
        };
        let blocks = self
            .edges
            .iter()
            .zip(&sizes)
            .zip(&switches)
            .filter_map(block)
            .collect();
        let picked = self
            .optional
            .iter()
            .zip(&picks)
            .filter(|(_, pick)| is_on(pick))
            .map(|(set, _)| set);
        Ok(Outcome::Found {
            design: (
                blocks,
                self.required.iter().chain(picked).cloned().collect(),
            ),
            is_proven: outcome.is_optimal(),
        })
    }
}
