//! Greepair: rebuild whichever symbol is cheapest now, and turn to the base station only when none can be.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Plan, Source, Step};
use crate::coding::Ldpc;

/// The members of one check that are not at hand.
#[derive(Debug, Clone, Copy, Default)]
struct Open {
    /// Those that a device can send.
    fetchable: u32,
    /// Those that are lost, the node's own included.
    missing: u32,
    /// The node's own.
    own: u32,
}

/// The plan for the symbols `own`. `is_missing` says which other symbols no device can send.
pub(crate) fn greepair(code: &Ldpc, own: Range<usize>, is_missing: impl Fn(usize) -> bool) -> Plan {
    let mut open = vec![Open::default(); code.checks().len()];
    // Each equation is a symbol and a check that it is in. They stand in the order that breaks ties.
    let mut equations: Vec<(usize, usize)> = own
        .clone()
        .flat_map(|symbol| {
            code.checks_of(symbol)
                .iter()
                .map(move |&check| (symbol, check))
        })
        .collect();
    for &(_, check) in &equations {
        let count = |test: &dyn Fn(usize) -> bool| {
            code.checks()[check]
                .iter()
                .filter(|&&member| test(member))
                .count() as u32
        };
        let missing = count(&|member| own.contains(&member) || is_missing(member));
        open[check] = Open {
            fetchable: code.checks()[check].len() as u32 - missing,
            missing,
            own: count(&|member| own.contains(&member)),
        };
    }
    let (mut held, mut steps) = (vec![false; code.n()], vec![]);
    for _ in own.clone() {
        let usable = equations
            .iter()
            .filter(|&&(_, check)| open[check].missing == 1);
        let symbol = match usable.min_by_key(|&&(_, check)| open[check].fetchable) {
            Some(&(symbol, check)) => {
                for &helper in code.checks()[check]
                    .iter()
                    .filter(|&&helper| helper != symbol)
                {
                    if !std::mem::replace(&mut held[helper], true) {
                        steps.push(Step::Fetch {
                            symbol: helper,
                            from: Source::Device,
                        });
                        for &other in code.checks_of(helper) {
                            open[other].fetchable = open[other].fetchable.saturating_sub(1);
                        }
                    }
                }
                steps.push(Step::Rebuild { symbol, check });
                symbol
            }
            None => {
                // The symbol that is nearest to having an equation, then the one that helps the most others.
                let rank = |&symbol: &usize| {
                    let checks = || code.checks_of(symbol).iter().map(|&check| open[check]);
                    (
                        checks().map(|open| open.missing).min().unwrap_or(u32::MAX),
                        Reverse(checks().map(|open| open.own - 1).sum::<u32>()),
                    )
                };
                let symbol = own
                    .clone()
                    .filter(|&symbol| !held[symbol])
                    .min_by_key(rank)
                    .unwrap_or(own.start);
                steps.push(Step::Fetch {
                    symbol,
                    from: Source::BaseStation,
                });
                symbol
            }
        };
        held[symbol] = true;
        for &check in code.checks_of(symbol) {
            open[check].missing -= 1;
            open[check].own -= 1;
        }
        equations.retain(|&(other, _)| other != symbol);
    }
    Plan { own, steps }
}
