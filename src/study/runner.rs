//! Runs the cases that are missing.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::store::Stored;
use super::{Case, Commands, Plan, Store, is_outdated};
use crate::shell::console::{Console, lock};
use crate::shell::{Failure, Result};

/// The failures, and the warnings, that are reported one by one.
const MAX_LISTED: usize = 20;
/// Parsing one case between two evaluations finds the processor's caches cold, and takes four times as long.
const PARSED_TOGETHER: usize = 32;

/// The `number`-th of `count` shares of the cases, from 1.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    number: usize,
    count: usize,
}

impl Default for Part {
    fn default() -> Self {
        Self {
            number: 1,
            count: 1,
        }
    }
}

impl Part {
    pub fn has(self, case: usize) -> bool {
        case % self.count + 1 == self.number
    }
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let part = text.split_once('/').and_then(|(number, count)| {
            Some(Self {
                number: number.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        part.filter(|part| (1..=part.count).contains(&part.number))
            .ok_or("it must be I/N with I from 1 to N")
    }
}

/// Distinct texts in the order in which the cases give them, whichever order the cases ran in.
#[derive(Debug, Default)]
pub struct Firsts(Vec<((usize, usize), String)>);

impl Firsts {
    fn add(&mut self, case: usize, texts: &[String], limit: usize) {
        for (place, text) in texts.iter().enumerate() {
            match self.0.iter_mut().find(|(_, known)| known == text) {
                Some((first, _)) => *first = (*first).min((case, place)),
                None => self.0.push(((case, place), text.clone())),
            }
        }
        self.0.sort_unstable();
        self.0.truncate(limit);
    }

    pub fn iter(&self) -> impl Iterator<Item = &String> {
        self.0.iter().map(|(_, text)| text)
    }
}

#[derive(Debug, Default)]
pub struct Tally {
    pub ran: usize,
    pub reused: usize,
    /// The indices of the cases that failed.
    pub failed: BTreeSet<usize>,
    /// Stored cases that a correction of the model touches, and that were therefore run again.
    pub outdated: usize,
    pub rows: usize,
    pub columns: Firsts,
    /// The first few.
    pub warnings: Firsts,
    pub failures: Firsts,
    /// The time spent in the command itself, averaged over the workers.
    pub evaluating: Duration,
}

impl Tally {
    pub fn cases(&self) -> usize {
        self.ran + self.reused + self.failed.len()
    }

    fn add(&mut self, case: &Case, stored: &Stored, is_reused: bool) {
        *(if is_reused {
            &mut self.reused
        } else {
            &mut self.ran
        }) += 1;
        self.rows += stored.table.rows.len();
        self.columns
            .add(case.index, &stored.table.columns, usize::MAX);
        self.warnings.add(case.index, &stored.warnings, MAX_LISTED);
    }
}

/// The part's cases in running order, each with its command line.
fn parsed_cases<C: Commands>(
    plan: &Plan,
    part: Part,
    commands: &C,
) -> impl Iterator<Item = (Case, Result<C::Checked>)> + Send {
    let (mut grammar, mut order) = (
        commands.grammar(),
        plan.running_order().filter(move |&index| part.has(index)),
    );
    let next_block = move || {
        let parse = |case: Case| {
            let parsed = commands.check(&mut grammar, plan.words(&case));
            (case, parsed)
        };
        let block: Vec<_> = order
            .by_ref()
            .take(PARSED_TOGETHER)
            .map(|index| plan.case(index))
            .map(parse)
            .collect();
        (!block.is_empty()).then_some(block)
    };
    std::iter::from_fn(next_block).flatten()
}

/// A failing case is counted and the rest go on; a folder that cannot be written stops them all.
pub fn run(
    plan: &Plan,
    store: &Store,
    part: Part,
    commands: &impl Commands,
    console: &Console,
) -> Result<Tally> {
    let total = (plan.len() + part.count - part.number) / part.count;
    // The workers are plain threads that hand their parallel loops to rayon, so one may wait for another's file.
    let workers = rayon::current_num_threads().min(total).max(1);

    let queue = Mutex::new(Some(parsed_cases(plan, part, commands)));
    let tally = Mutex::new(Tally::default());
    let work = || -> Result {
        let mut spent = Duration::ZERO;
        let next = || lock(&queue).as_mut()?.next();
        while let Some((case, parsed)) = next() {
            if let Some(stored) = store.load(&case)? {
                if !is_outdated(&stored, || commands.read(parsed.as_ref().ok()?)) {
                    lock(&tally).add(&case, &stored, true);
                    continue;
                }
                lock(&tally).outdated += 1;
            }
            let started = Instant::now();
            let outcome = catch_unwind(AssertUnwindSafe(|| commands.run(parsed?)));
            spent += started.elapsed();
            match outcome.unwrap_or_else(|_| Err(Failure::Other("an internal error".into()))) {
                Ok((table, warnings)) => {
                    let stored = store.save(&case, table, warnings)?;
                    lock(&tally).add(&case, &stored, false);
                }
                Err(failure) => {
                    let tally = &mut lock(&tally);
                    tally.failed.insert(case.index);
                    tally.failures.add(
                        case.index,
                        &[format!("{}: {failure}", plan.describe(&case))],
                        MAX_LISTED,
                    );
                }
            }
            let done = lock(&tally).cases();
            console.advance(done as f64 / total as f64);
        }
        lock(&tally).evaluating += spent / workers as u32;
        Ok(())
    };
    let work_or_stop = || work().inspect_err(|_| *lock(&queue) = None);
    std::thread::scope(|scope| {
        let handles: Vec<_> = (0..workers).map(|_| scope.spawn(work_or_stop)).collect();
        handles.into_iter().try_for_each(|handle| {
            handle
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })?;
    Ok(std::mem::take(&mut lock(&tally)))
}
