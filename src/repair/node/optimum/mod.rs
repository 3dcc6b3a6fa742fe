//! The exact optima Opt-1 and Opt-2: each own symbol gets one equation or the base station, with no cycle among them.

mod program;
mod sweep;

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Plan, Source, Step};
use crate::Result;
use crate::coding::Ldpc;
use crate::repair::Prices;

/// One way to get an own symbol.
#[derive(Default)]
struct Way {
    /// `None`: copy it from the base station.
    check: Option<usize>,
    /// Other nodes' symbols that it needs.
    helpers: Vec<usize>,
    /// Own symbols that it needs.
    after: Vec<usize>,
}

/// The choice to be made.
struct Task<'a> {
    own: Range<usize>,
    /// For each own symbol.
    ways: Vec<Vec<Way>>,
    /// Whether a helper must come from the base station.
    is_missing: &'a dyn Fn(usize) -> bool,
    /// With prices, the least price and then the fewest symbols from the base station. With none, the fewest of those
    /// and then the fewest from devices.
    prices: Option<Prices>,
}

impl Task<'_> {
    /// The own symbols in an order in which the `taken` ways can be followed. Those caught in a cycle are left out.
    fn schedule(&self, taken: &[usize]) -> Vec<usize> {
        let (mut order, mut done) = (vec![], vec![false; taken.len()]);
        let is_ready = |index: usize, done: &[bool]| {
            !done[index]
                && self.ways[index][taken[index]]
                    .after
                    .iter()
                    .all(|other| done[other - self.own.start])
        };
        while let Some(index) = (0..taken.len()).find(|&index| is_ready(index, &done)) {
            done[index] = true;
            order.push(index);
        }
        order
    }

    fn plan(&self, taken: &[usize]) -> Plan {
        let (mut held, mut steps) = (BTreeSet::new(), vec![]);
        let from = |helper: usize| {
            if (self.is_missing)(helper) {
                Source::BaseStation
            } else {
                Source::Device
            }
        };
        for index in self.schedule(taken) {
            let (symbol, way) = (self.own.start + index, &self.ways[index][taken[index]]);
            steps.extend(
                way.helpers
                    .iter()
                    .filter(|&&helper| held.insert(helper))
                    .map(|&symbol| Step::Fetch {
                        symbol,
                        from: from(symbol),
                    }),
            );
            steps.push(way.check.map_or(
                Step::Fetch {
                    symbol,
                    from: Source::BaseStation,
                },
                |check| Step::Rebuild { symbol, check },
            ));
        }
        Plan {
            own: self.own.clone(),
            steps,
        }
    }
}

impl<'a> Task<'a> {
    fn new(
        code: &Ldpc,
        own: Range<usize>,
        is_missing: &'a dyn Fn(usize) -> bool,
        bs_helpers: bool,
        prices: Option<Prices>,
    ) -> Self {
        let ways_of = |symbol: usize| {
            let way = |&check: &usize| {
                let others = code.checks()[check]
                    .iter()
                    .copied()
                    .filter(|&other| other != symbol);
                let (after, helpers) = others.partition(|other| own.contains(other));
                Way {
                    check: Some(check),
                    helpers,
                    after,
                }
            };
            let allowed =
                |way: &Way| bs_helpers || !way.helpers.iter().any(|&helper| is_missing(helper));
            code.checks_of(symbol)
                .iter()
                .map(way)
                .filter(allowed)
                .chain([Way::default()])
                .collect::<Vec<Way>>()
        };
        let ways: Vec<Vec<Way>> = own.clone().map(ways_of).collect();
        Self {
            own,
            ways,
            is_missing,
            prices,
        }
    }
}

/// The sweep is quick where few symbols share helpers at a time, as in a long array code. The integer program takes over
/// where they are entangled.
pub(super) fn optimum(
    code: &Ldpc,
    own: Range<usize>,
    is_missing: &dyn Fn(usize) -> bool,
    bs_helpers: bool,
    prices: Option<Prices>,
) -> Result<Plan> {
    let task = Task::new(code, own, is_missing, bs_helpers, prices);
    Ok(task.plan(&sweep::solve(&task).map_or_else(|| program::solve(&task), Ok)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sweep_and_the_integer_program_agree() {
        let mut compared = 0;
        for (n, k, run) in [
            (35, 14, 7),
            (49, 28, 6),
            (20, 10, 8),
            (184, 138, 6),
            (908, 454, 20),
        ] {
            let code = Ldpc::array(n, k).unwrap();
            for (case, node) in (0..12).zip((0..n / run).cycle()) {
                let is_missing = |symbol: usize| symbol / run % 4 == (node + 1 + case) % 5;
                let prices = Prices::new(1.0, 1.5 * case as f64)
                    .ok()
                    .filter(|_| case % 3 > 0);
                let task = Task::new(
                    &code,
                    node * run..(node + 1) * run,
                    &is_missing,
                    case % 2 == 0,
                    prices,
                );
                let counts = |taken: Vec<usize>| {
                    [Source::Device, Source::BaseStation]
                        .map(|source| task.plan(&taken).fetched(source).count())
                };
                if let Some(taken) = sweep::solve(&task) {
                    assert_eq!(
                        counts(taken),
                        counts(program::solve(&task).unwrap()),
                        "{n} {case}"
                    );
                    compared += 1;
                }
            }
        }
        assert!(compared >= 40, "{compared}");
    }
}
