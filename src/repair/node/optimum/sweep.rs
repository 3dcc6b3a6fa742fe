//! The optimum by dynamic programming.
//!
//! The symbols are decided one after another, and two partial choices are merged when the undecided symbols cannot tell
//! them apart: they have fetched the same helpers that are still of use, and they wait for the same undecided symbols.
//! The work therefore grows with how many symbols share helpers at a time, not with their number.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Task, Way};

/// The most partial choices at a time.
const MAX_STATES: usize = 2000;

#[derive(Default, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// Sorted helpers that an undecided symbol could use again.
    fetched: Vec<usize>,
    /// Sorted pairs of a decided symbol that an undecided one could use, and an undecided symbol that it waits for.
    waits: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Choice {
    /// Symbols from devices and from the base station.
    counts: [i32; 2],
    /// The index of the choice before it, and of the way that was taken.
    parent: usize,
    way: usize,
}

fn needs(ways: &[Way]) -> BTreeSet<usize> {
    ways.iter()
        .flat_map(|way| way.helpers.iter().chain(&way.after))
        .copied()
        .collect()
}

/// An order of the symbols in which those that share helpers follow each other closely.
fn order(own: &Range<usize>, ways: &[Vec<Way>]) -> Vec<usize> {
    let mut users: BTreeMap<usize, Vec<usize>> = own
        .clone()
        .map(|symbol| (symbol, vec![symbol - own.start]))
        .collect();
    let touched: Vec<BTreeSet<usize>> = ways
        .iter()
        .zip(own.clone())
        .map(|(ways, symbol)| &needs(ways) | &BTreeSet::from([symbol]))
        .collect();
    ways.iter().enumerate().for_each(|(index, ways)| {
        needs(ways)
            .into_iter()
            .for_each(|need| users.entry(need).or_default().push(index))
    });
    let (mut pull, mut left, mut order) = (
        vec![0; ways.len()],
        (0..ways.len()).collect::<Vec<_>>(),
        vec![],
    );
    while let Some(at) = (0..left.len()).rev().max_by_key(|&at| pull[left[at]]) {
        let index = left.remove(at);
        order.push(index);
        touched[index]
            .iter()
            .filter_map(|need| users.remove(need))
            .flatten()
            .for_each(|user| pull[user] += 1);
    }
    order
}

/// The index of the way that each own symbol takes; `None` if there are too many partial choices.
pub(super) fn solve(task: &Task) -> Option<Vec<usize>> {
    let Task {
        ref own,
        ref ways,
        is_missing,
        prices,
    } = *task;
    let order = order(own, ways);
    let last_use: BTreeMap<usize, usize> = order
        .iter()
        .enumerate()
        .flat_map(|(turn, &index)| {
            needs(&ways[index])
                .into_iter()
                .map(move |need| (need, turn))
        })
        .collect();
    let value = |[d2d, bs]: [i32; 2]| match prices {
        Some(prices) => (
            prices.d2d() * f64::from(d2d) + prices.bs() * f64::from(bs),
            bs,
            d2d,
        ),
        None => (f64::from(bs), d2d, 0),
    };

    let mut choices = vec![Choice::default()];
    let mut states = vec![(State::default(), 0)];
    let mut decided = vec![false; own.len()];
    for (turn, &index) in order.iter().enumerate() {
        let (symbol, is_of_use) = (own.start + index, |need: &usize| {
            last_use.get(need).is_some_and(|&last| last > turn)
        });
        let mut next: BTreeMap<State, Choice> = BTreeMap::new();
        for (state, parent) in &states {
            for (taken, way) in ways[index].iter().enumerate() {
                let mut awaited: Vec<usize> = way
                    .after
                    .iter()
                    .copied()
                    .filter(|other| !decided[other - own.start])
                    .collect();
                awaited.extend(
                    state
                        .waits
                        .iter()
                        .filter(|(other, _)| way.after.contains(other))
                        .map(|&(_, awaited)| awaited),
                );
                if awaited.contains(&symbol) {
                    continue;
                }
                let (mut fetched, mut counts) = (state.fetched.clone(), choices[*parent].counts);
                counts[1] += i32::from(way.check.is_none());
                for &helper in way
                    .helpers
                    .iter()
                    .filter(|helper| state.fetched.binary_search(helper).is_err())
                {
                    counts[usize::from(is_missing(helper))] += 1;
                    fetched.push(helper);
                }
                fetched.retain(is_of_use);
                fetched.sort_unstable();
                // Whoever waited for this symbol now waits for what it waits for.
                let (mut waits, passed): (Vec<_>, Vec<_>) = state
                    .waits
                    .iter()
                    .partition(|(_, awaited)| *awaited != symbol);
                let waiting = passed.iter().map(|&(other, _)| other).chain([symbol]);
                waits.extend(
                    waiting.flat_map(|other| awaited.iter().map(move |&awaited| (other, awaited))),
                );
                waits.retain(|(other, _)| is_of_use(other));
                waits.sort_unstable();
                waits.dedup();
                let choice = Choice {
                    counts,
                    parent: *parent,
                    way: taken,
                };
                let known = next.entry(State { fetched, waits }).or_insert(choice);
                if value(counts) < value(known.counts) {
                    *known = choice;
                }
            }
        }
        decided[index] = true;
        // A state is useless if the best one would still be no worse after buying all that only this one has.
        let best = next.iter().reduce(|best, other| {
            if value(other.1.counts) < value(best.1.counts) {
                other
            } else {
                best
            }
        });
        let (best, best_counts) = best
            .map(|(state, choice)| (state.clone(), choice.counts))
            .unwrap_or_default();
        states.clear();
        for (state, choice) in next {
            let mut counts = best_counts;
            state
                .fetched
                .iter()
                .filter(|helper| best.fetched.binary_search(helper).is_err())
                .for_each(|&helper| counts[usize::from(is_missing(helper))] += 1);
            if state == best
                || value(counts) > value(choice.counts)
                || best.waits.iter().any(|wait| !state.waits.contains(wait))
            {
                states.push((state, choices.len()));
                choices.push(choice);
            }
        }
        if states.len() > MAX_STATES {
            return None;
        }
    }

    // Nothing is of use after the last symbol, so one state is left.
    let (mut at, mut taken) = (states[0].1, vec![0; own.len()]);
    for &index in order.iter().rev() {
        (taken[index], at) = (choices[at].way, choices[at].parent);
    }
    Some(taken)
}
