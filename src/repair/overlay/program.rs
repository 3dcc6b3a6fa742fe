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
struct Answer {
    blocks: Vec<Block>,
    sets: Vec<Vec<usize>>,
}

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
                    design: Answer { blocks, sets },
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
                design: Answer { blocks, .. },
                ..
            } => Ok(Some(blocks)),
            _ => Ok(None),
        }
    }

    fn run(&self, problem: &Problem, rules: Rules) -> Result<Outcome<Answer>> {
        let is_unreachable =
            |set: &Vec<usize>| !self.edges.iter().any(|edge| touch(&edge.nodes, set));
        if self.required.iter().any(is_unreachable) {
            return Ok(Outcome::Infeasible);
        }
        let mut formulation = Formulation::new(self, problem, rules);
        formulation.serve_sets();
        formulation.cap_costs();
        if rules.degrees {
            formulation.cap_degrees();
        }
        formulation.solve()
    }
}

/// A [`Program`] as the solver's variables and constraints.
struct Formulation<'a> {
    program: &'a Program,
    problem: &'a Problem<'a>,
    rules: Rules,
    model: microlp::Problem,
    /// The packets of the object.
    packets: f64,
    repair_unit: f64,
    storage_unit: f64,
    /// The packets on each hyperedge.
    sizes: Vec<Variable>,
    /// Whether each hyperedge is used, where a degree depends on it.
    switches: Vec<Option<Variable>>,
    /// Whether each optional set is a retrieval set.
    picks: Vec<Variable>,
}

impl<'a> Formulation<'a> {
    /// With the objective and no constraints.
    fn new(program: &'a Program, problem: &'a Problem<'a>, rules: Rules) -> Self {
        let packets = f64::from(problem.needs.packets);
        let repair_unit = typical(program.edges.iter().map(|edge| edge.repair));
        let storage_unit = typical(program.edges.iter().map(|edge| edge.storage));
        let mut model = microlp::Problem::new(OptimizationDirection::Minimize);
        let size_of = |edge: &Edge| {
            let cost = match rules.goal {
                Goal::Repair => edge.repair / repair_unit,
                Goal::Storage { .. } => edge.storage / storage_unit,
            };
            if rules.whole_packets {
                model.add_integer_var(cost, (0, packets as i32))
            } else {
                model.add_var(cost, (0.0, packets))
            }
        };
        let sizes = program.edges.iter().map(size_of).collect();
        Self {
            program,
            problem,
            rules,
            model,
            packets,
            repair_unit,
            storage_unit,
            sizes,
            switches: vec![None; program.edges.len()],
            picks: vec![],
        }
    }

    /// The terms of a weighted sum of the sizes.
    fn weighted(&self, weight: impl Fn(&Edge) -> f64) -> Vec<(Variable, f64)> {
        let weights = self.program.edges.iter().map(weight);
        let terms = self.sizes.iter().copied().zip(weights);
        terms.filter(|(_, weight)| *weight != 0.0).collect()
    }

    fn reached_by(&self, set: &[usize]) -> Vec<(Variable, f64)> {
        self.weighted(|edge| f64::from(touch(&edge.nodes, set)))
    }

    /// Every required set, and enough optional ones, must reach the whole object.
    fn serve_sets(&mut self) {
        let Program {
            required, optional, ..
        } = self.program;
        for set in required {
            self.model
                .add_constraint(self.reached_by(set), Ge, self.packets);
        }
        if optional.is_empty() {
            return;
        }
        self.picks = optional
            .iter()
            .map(|_| self.model.add_binary_var(0.0))
            .collect();
        for (set, &pick) in optional.iter().zip(&self.picks) {
            let mut terms = self.reached_by(set);
            terms.push((pick, -self.packets));
            self.model.add_constraint(terms, Ge, 0.0);
        }
        let picked: Vec<_> = self.picks.iter().map(|&pick| (pick, 1.0)).collect();
        let wanted = (self.problem.sets - required.len()) as f64;
        self.model.add_constraint(picked, Eq, wanted);
        // Implied for whole picks, but it tightens the bound.
        self.model
            .add_constraint(self.weighted(|_| 1.0), Ge, self.packets);
    }

    fn cap_costs(&mut self) {
        if let Some(budget) = self.problem.budget {
            let storage = self.weighted(|edge| edge.storage / self.storage_unit);
            let limit = budget * self.packets / self.storage_unit;
            self.model.add_constraint(storage, Le, limit);
        }
        if let Goal::Storage { repair_cap } = self.rules.goal {
            let repair = self.weighted(|edge| edge.repair / self.repair_unit);
            let limit = repair_cap * (1.0 + 1e-9) * self.packets / self.repair_unit;
            self.model.add_constraint(repair, Le, limit);
        }
    }

    /// Only the hyperedges at a node that could be overloaded need a switch.
    fn cap_degrees(&mut self) {
        let (edges, degree) = (&self.program.edges, self.problem.needs.degree);
        for node in 0..self.problem.nodes() {
            let at_node: Vec<usize> = (0..edges.len())
                .filter(|&edge| edges[edge].nodes.contains(&node))
                .collect();
            if at_node.len() > degree {
                let switches = at_node.into_iter().map(|edge| (self.switch(edge), 1.0));
                let terms: Vec<_> = switches.collect();
                self.model.add_constraint(terms, Le, degree as f64);
            }
        }
    }

    fn switch(&mut self, edge: usize) -> Variable {
        *self.switches[edge].get_or_insert_with(|| {
            let switch = self.model.add_binary_var(0.0);
            let terms = [(self.sizes[edge], 1.0), (switch, -self.packets)];
            self.model.add_constraint(terms, Le, 0.0);
            switch
        })
    }

    fn solve(self) -> Result<Outcome<Answer>> {
        let mut options = SolveOptions::default();
        let time_left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        options.time_limit = self.problem.deadline.map(time_left);
        options.node_limit = self.rules.node_limit;
        options.mip_gap = 0.0;
        // A switch that is nearly off must not let a noticeable part of a packet through.
        options.int_tol = (1e-7 / self.packets).max(1e-9);
        let outcome = match self.model.solve_with(options) {
            Ok(outcome) => outcome,
            Err(microlp::Error::Infeasible) => return Ok(Outcome::Infeasible),
            Err(error) => return Err(Error::Solver(error.to_string())),
        };
        let Some(solution) = outcome.solution() else {
            return Ok(Outcome::Stopped);
        };
        let is_on = |switch: Variable| solution.var_value(switch) > 0.5;
        let block = |(index, edge): (usize, &Edge)| {
            let size = solution.var_value(self.sizes[index]).min(self.packets);
            let size = if self.rules.whole_packets {
                size.round()
            } else {
                size
            };
            let is_used = size > 1e-9 * self.packets && self.switches[index].is_none_or(is_on);
            is_used.then(|| Block {
                nodes: edge.nodes.clone(),
                packets: size,
            })
        };
        let Program {
            edges,
            required,
            optional,
        } = self.program;
        let picked = optional
            .iter()
            .zip(&self.picks)
            .filter(|&(_, &pick)| is_on(pick))
            .map(|(set, _)| set);
        Ok(Outcome::Found {
            design: Answer {
                blocks: edges.iter().enumerate().filter_map(block).collect(),
                sets: required.iter().chain(picked).cloned().collect(),
            },
            is_proven: outcome.is_optimal(),
        })
    }
}
