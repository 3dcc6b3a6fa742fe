//! Greepair: rebuild whichever symbol is cheapest now, and turn to the base station only when none
//! can be.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Plan, Source, Step};
use crate::coding::Ldpc;

/// The members of one check that are not at hand.
#[derive(Debug, Clone, Copy, Default)]
struct Needed {
    /// Those that a device can send.
    fetchable: u32,
    /// Those that are lost, the node's own included.
    missing: u32,
    /// The node's own.
    own: u32,
}

/// A way to rebuild a symbol: from a check that it is in.
#[derive(Clone, Copy)]
struct Equation {
    symbol: usize,
    check: usize,
}

/// A plan in the making.
struct Greedy<'a> {
    code: &'a Ldpc,
    own: Range<usize>,
    /// For each check.
    needed: Vec<Needed>,
    /// Those of the own symbols that are not yet held, in the order that breaks ties.
    equations: Vec<Equation>,
    held: Vec<bool>,
    steps: Vec<Step>,
}

impl<'a> Greedy<'a> {
    fn new(code: &'a Ldpc, own: Range<usize>, is_missing: impl Fn(usize) -> bool) -> Self {
        let equations_of = |symbol| {
            code.checks_of(symbol)
                .iter()
                .map(move |&check| Equation { symbol, check })
        };
        let equations: Vec<Equation> = own.clone().flat_map(equations_of).collect();
        let mut needed = vec![Needed::default(); code.checks().len()];
        for &Equation { check, .. } in &equations {
            let members = &code.checks()[check];
            let count = |test: &dyn Fn(usize) -> bool| {
                members.iter().filter(|&&member| test(member)).count() as u32
            };
            let missing = count(&|member| own.contains(&member) || is_missing(member));
            needed[check] = Needed {
                fetchable: members.len() as u32 - missing,
                missing,
                own: count(&|member| own.contains(&member)),
            };
        }
        Self {
            code,
            own,
            needed,
            equations,
            held: vec![false; code.n()],
            steps: vec![],
        }
    }

    /// The equation that devices can complete with the fewest symbols.
    fn cheapest_equation(&self) -> Option<Equation> {
        let equations = self.equations.iter().copied();
        equations
            .filter(|equation| self.needed[equation.check].missing == 1)
            .min_by_key(|equation| self.needed[equation.check].fetchable)
    }

    fn rebuild(&mut self, Equation { symbol, check }: Equation) {
        for &helper in &self.code.checks()[check] {
            if helper != symbol && !std::mem::replace(&mut self.held[helper], true) {
                self.steps.push(Step::Fetch {
                    symbol: helper,
                    from: Source::Device,
                });
                for &other in self.code.checks_of(helper) {
                    self.needed[other].fetchable = self.needed[other].fetchable.saturating_sub(1);
                }
            }
        }
        self.steps.push(Step::Rebuild { symbol, check });
        self.mark_restored(symbol);
    }

    /// Fetches the symbol that is nearest to having an equation, then the one that helps the most
    /// others.
    fn fetch_from_base_station(&mut self) {
        let rank = |&symbol: &usize| {
            let checks = self.code.checks_of(symbol).iter();
            let needs = checks.map(|&check| self.needed[check]);
            let fewest_missing = needs.clone().map(|needed| needed.missing).min();
            let others_helped: u32 = needs.map(|needed| needed.own - 1).sum();
            (fewest_missing.unwrap_or(u32::MAX), Reverse(others_helped))
        };
        let lacking = self.own.clone().filter(|&symbol| !self.held[symbol]);
        let symbol = lacking.min_by_key(rank).unwrap_or(self.own.start);
        self.steps.push(Step::Fetch {
            symbol,
            from: Source::BaseStation,
        });
        self.mark_restored(symbol);
    }

    fn mark_restored(&mut self, symbol: usize) {
        self.held[symbol] = true;
        for &check in self.code.checks_of(symbol) {
            self.needed[check].missing -= 1;
            self.needed[check].own -= 1;
        }
        self.equations.retain(|equation| equation.symbol != symbol);
    }
}

/// The plan for the symbols `own`. `is_missing` says which other symbols no device can send.
pub(crate) fn greepair(code: &Ldpc, own: Range<usize>, is_missing: impl Fn(usize) -> bool) -> Plan {
    let mut greedy = Greedy::new(code, own.clone(), is_missing);
    for _ in own.clone() {
        match greedy.cheapest_equation() {
            Some(equation) => greedy.rebuild(equation),
            None => greedy.fetch_from_base_station(),
        }
    }
    Plan {
        own,
        steps: greedy.steps,
    }
}
