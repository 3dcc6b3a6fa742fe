//! The ways to get each of a node's symbols, and the plan that follows from a choice among them.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::coding::Ldpc;
use crate::repair::Prices;
use crate::repair::node::{Plan, Source, Step};

/// One way to get an own symbol.
#[derive(Default)]
pub(super) struct Way {
    /// `None`: copy it from the base station.
    pub check: Option<usize>,
    /// Other nodes' symbols that it needs.
    pub helpers: Vec<usize>,
    /// Own symbols that it needs.
    pub after: Vec<usize>,
}

/// The choice to be made.
pub(super) struct Task<'a> {
    pub own: Range<usize>,
    /// For each own symbol.
    pub ways: Vec<Vec<Way>>,
    /// Whether a helper must come from the base station.
    pub is_missing: &'a dyn Fn(usize) -> bool,
    /// With prices, the least price and then the fewest symbols from the base station. With none,
    /// the fewest of those and then the fewest from devices.
    pub prices: Option<Prices>,
}

impl Task<'_> {
    /// The own symbols in an order in which the `taken` ways can be followed. Those caught in a
    /// cycle are left out.
    pub(super) fn schedule(&self, taken: &[usize]) -> Vec<usize> {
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

    /// Who sends a helper.
    pub(super) fn source_of(&self, helper: usize) -> Source {
        if (self.is_missing)(helper) {
            Source::BaseStation
        } else {
            Source::Device
        }
    }

    pub(super) fn plan(&self, taken: &[usize]) -> Plan {
        let (mut held, mut steps) = (BTreeSet::new(), vec![]);
        for index in self.schedule(taken) {
            let (symbol, way) = (self.own.start + index, &self.ways[index][taken[index]]);
            steps.extend(
                way.helpers
                    .iter()
                    .filter(|&&helper| held.insert(helper))
                    .map(|&symbol| Step::Fetch {
                        symbol,
                        from: self.source_of(symbol),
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
    pub(super) fn new(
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
