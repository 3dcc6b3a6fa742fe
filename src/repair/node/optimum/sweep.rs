//! The optimum by dynamic programming.
//!
//! The symbols are decided one after another, and two partial choices are merged when the undecided
//! symbols cannot tell them apart: they have fetched the same helpers that are still of use, and
//! they wait for the same undecided symbols. The work therefore grows with how many symbols share
//! helpers at a time, not with their number.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::task::{Task, Way};
use crate::repair::node::Source;

/// The most partial choices at a time. With more, the integer program is quicker.
const MAX_STATES: usize = 2000;

#[derive(Default, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// Sorted helpers that an undecided symbol could use again.
    fetched: Vec<usize>,
    /// Sorted pairs of a decided symbol that an undecided one could use, and an undecided symbol
    /// that it waits for.
    waits: Vec<(usize, usize)>,
}

/// The symbols that are fetched from devices and from the base station.
#[derive(Clone, Copy, Default)]
struct Counts {
    d2d: i32,
    bs: i32,
}

impl Counts {
    /// With the helpers of `wanted` that are not among the sorted `fetched`.
    fn with_new(mut self, task: &Task, wanted: &[usize], fetched: &[usize]) -> Self {
        for helper in not_among(wanted, fetched) {
            match task.source_of(helper) {
                Source::Device => self.d2d += 1,
                Source::BaseStation => self.bs += 1,
            }
        }
        self
    }

    /// A key by which the better counts come first.
    fn rank(self, task: &Task) -> (f64, i32, i32) {
        let Self { d2d, bs } = self;
        match task.prices {
            Some(prices) => (
                prices.d2d() * f64::from(d2d) + prices.bs() * f64::from(bs),
                bs,
                d2d,
            ),
            None => (f64::from(bs), d2d, 0),
        }
    }
}

fn not_among(wanted: &[usize], sorted: &[usize]) -> impl Iterator<Item = usize> {
    let is_new = |helper: &usize| sorted.binary_search(helper).is_err();
    wanted.iter().copied().filter(is_new)
}

#[derive(Clone, Copy, Default)]
struct Choice {
    counts: Counts,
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

impl State {
    /// The state once `symbol` has taken a way; `None` if that closes a cycle. `is_of_use` says
    /// which symbols an undecided one could still use.
    fn after(
        &self,
        symbol: usize,
        way: &Way,
        is_decided: impl Fn(usize) -> bool,
        is_of_use: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let directly = way
            .after
            .iter()
            .copied()
            .filter(|&other| !is_decided(other));
        let through_others = self
            .waits
            .iter()
            .filter(|(other, _)| way.after.contains(other))
            .map(|&(_, awaited)| awaited);
        let awaited: Vec<usize> = directly.chain(through_others).collect();
        if awaited.contains(&symbol) {
            return None;
        }
        let mut fetched = self.fetched.clone();
        fetched.extend(not_among(&way.helpers, &self.fetched));
        fetched.retain(|&helper| is_of_use(helper));
        fetched.sort_unstable();
        // Whoever waited for this symbol now waits for what it waits for.
        let (mut waits, passed): (Vec<_>, Vec<_>) = self
            .waits
            .iter()
            .partition(|(_, awaited)| *awaited != symbol);
        for waiting in passed.iter().map(|&(other, _)| other).chain([symbol]) {
            waits.extend(awaited.iter().map(|&awaited| (waiting, awaited)));
        }
        waits.retain(|&(other, _)| is_of_use(other));
        waits.sort_unstable();
        waits.dedup();
        Some(Self { fetched, waits })
    }
}

/// Drops each state that is useless, because the best one would still be no worse after buying all
/// that only this one has.
fn prune(task: &Task, states: &mut BTreeMap<State, Choice>) {
    let best = states
        .iter()
        .map(|(state, choice)| (state, choice.counts))
        .reduce(|best, other| {
            if other.1.rank(task) < best.1.rank(task) {
                other
            } else {
                best
            }
        });
    let Some((best, best_counts)) = best.map(|(state, counts)| (state.clone(), counts)) else {
        return;
    };
    states.retain(|state, choice| {
        let caught_up = best_counts.with_new(task, &state.fetched, &best.fetched);
        *state == best
            || caught_up.rank(task) > choice.counts.rank(task)
            || best.waits.iter().any(|wait| !state.waits.contains(wait))
    });
}

/// The index of the way that each own symbol takes; `None` if there are too many partial choices.
pub(super) fn solve(task: &Task) -> Option<Vec<usize>> {
    let Task { own, ways, .. } = task;
    let order = order(own, ways);
    let mut last_use = BTreeMap::new();
    for (turn, &index) in order.iter().enumerate() {
        last_use.extend(needs(&ways[index]).into_iter().map(|need| (need, turn)));
    }
    let mut choices = vec![Choice::default()];
    let mut states = vec![(State::default(), 0)];
    let mut decided = vec![false; own.len()];
    for (turn, &index) in order.iter().enumerate() {
        let is_decided = |symbol: usize| decided[symbol - own.start];
        let is_of_use = |need: usize| last_use.get(&need).is_some_and(|&last| last > turn);
        let mut next: BTreeMap<State, Choice> = BTreeMap::new();
        for (state, parent) in states.drain(..) {
            for (taken, way) in ways[index].iter().enumerate() {
                let Some(after) = state.after(own.start + index, way, is_decided, is_of_use) else {
                    continue;
                };
                let mut counts =
                    choices[parent]
                        .counts
                        .with_new(task, &way.helpers, &state.fetched);
                counts.bs += i32::from(way.check.is_none());
                let choice = Choice {
                    counts,
                    parent,
                    way: taken,
                };
                let known = next.entry(after).or_insert(choice);
                if counts.rank(task) < known.counts.rank(task) {
                    *known = choice;
                }
            }
        }
        decided[index] = true;
        prune(task, &mut next);
        if next.len() > MAX_STATES {
            return None;
        }
        for (state, choice) in next {
            states.push((state, choices.len()));
            choices.push(choice);
        }
    }
    // Nothing is of use after the last symbol, so one state is left.
    Some(ways_taken(&choices, states[0].1, &order))
}

/// Follows the choices back from the one at `last`.
fn ways_taken(choices: &[Choice], mut last: usize, order: &[usize]) -> Vec<usize> {
    let mut taken = vec![0; order.len()];
    for &index in order.iter().rev() {
        (taken[index], last) = (choices[last].way, choices[last].parent);
    }
    taken
}
