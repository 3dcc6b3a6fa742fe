//! Caches that learn from the requests, simulated in independent runs.

mod alias;
mod che;
mod lfu;
mod lists;
mod pool;
mod rules;
mod run;

use self::pool::Pool;
use self::run::{Lengths, Measured, Simulator};
use super::instance::Setting;
use super::policy::Policy;
use super::row::{Row, Score, Simulation};
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar, in_order};
use crate::error::require;
use crate::number::count;
use crate::{Effort, Estimate, Result, Stop};

/// The fewest runs that give an error bar.
const RUNS: usize = 16;
/// Caches need this many requests for each file that they can hold, at the least.
const REQUESTS_PER_SLOT: f64 = 20.0;
/// Overlapping caches settle far more slowly, and slowest where some are at the edge of the clients
/// and seldom asked. So the warm-up starts at so many times that, as far as it stays cheap.
const CAUTION: f64 = 6.0;
const CAUTION_WITH_EDGES: f64 = 50.0;
const CHEAP_WARM_UP: f64 = 5e6;
const MIN_WARM_UP: f64 = 1e5;
/// The share of the warm-up that is measured at least.
const MEASURED_SHARE: f64 = 0.4;
/// The fewest requests that a run measures.
const MIN_MEASURED: f64 = 256.0;
/// The variance of one request's hit, at most.
const HIT_VARIANCE: f64 = 0.25;
/// The hit is still changing if the halves of the measurement differ by this many standard errors.
const DRIFT_ERRORS: f64 = 3.0;
/// Halves with the same hit and no error at all may still differ by this.
const ROUNDING: f64 = 1e-12;
/// The requests of all runs beyond which neither the warm-up nor the runs are added to, at the default
/// precision. A new run counts as at least the second number, for its layout and its clients.
const BUDGET: f64 = 4e8;
const MIN_RUN_COST: f64 = 4e5;
/// The most requests that the first runs may need, and the most files in all caches together.
const MAX_REQUESTS: f64 = 1e11;
const MAX_SLOTS: f64 = 2e7;

/// The requests that it takes to fill the caches a few times over.
fn filling(row: &Row, setting: &Setting, pool: &Pool) -> f64 {
    let chance = if let Policy::Lazy(chance) = row.case.policy {
        chance
    } else {
        1.0
    };
    REQUESTS_PER_SLOT * (setting.question.room(&row.case) * pool.used_caches()) as f64 / chance
}

/// For requests that are drawn.
fn lengths(warm_up: f64, stop: Stop) -> Lengths {
    let measured = match stop {
        Stop::Samples(requests) => requests as f64 / RUNS as f64,
        _ => (HIT_VARIANCE / stop.precision().powi(2) / RUNS as f64).max(MEASURED_SHARE * warm_up),
    };
    Lengths {
        warm_up: warm_up as u64,
        measured: measured.max(MIN_MEASURED) as u64,
    }
}

fn check_size(row: &Row, setting: &Setting, pool: &Pool, lengths: Lengths) -> Result<()> {
    let (policy, files) = (row.case.policy, setting.question.shares(&row.case).len());
    let requests = RUNS as f64 * lengths.all();
    require!(
        requests <= MAX_REQUESTS,
        "`policy` {policy} would need {} requests, and the limit is 100 billion; lower `capacity`, choose a smaller `region`, or give a shorter `warm_up`",
        count(requests)
    );
    let slots = match policy {
        Policy::Lfu => ((files * pool.used_caches()) as f64).min(lengths.all()),
        _ => (setting.question.room(&row.case) * pool.used_caches()) as f64,
    };
    require!(
        slots <= MAX_SLOTS,
        "`policy` {policy} would follow {} files in all caches together, and the limit is 20 million; lower `capacity` and `files`, or choose a smaller `region`",
        count(slots)
    );
    Ok(())
}

fn add_runs(
    runs: &mut Vec<Measured>,
    more: usize,
    simulator: &Simulator,
    lengths: Lengths,
    effort: &Effort,
) -> Result<()> {
    let report = effort.progress.meter(more as f64 * lengths.all());
    let work = |_, index: usize| simulator.run(index as u64, lengths, &report);
    in_order(
        runs.len()..runs.len() + more,
        more,
        &effort.progress.only_cancelling(),
        work,
        |_, run| runs.push(run),
    )
}

fn has_settled(runs: &[Measured]) -> bool {
    let drift = Estimate::of_batches(&runs.iter().map(|run| run.drift).collect::<Vec<_>>());
    drift.mean().abs() <= DRIFT_ERRORS * drift.standard_error() + ROUNDING
}

/// `counts` are the shares of the clients with 0, 1, ... sites in range.
pub(super) fn fill(
    row: &mut Row,
    setting: &Setting,
    counts: &[f64],
    effort: &Effort,
) -> Result<()> {
    let simulator = Simulator::new(row.case, setting, effort.seed)?;
    let (filling, given) = (
        filling(row, setting, &simulator.first_pool),
        setting.question.warm_up,
    );
    let mut lengths = match simulator.trace {
        Some(trace) => Lengths::of_trace(trace, given.unwrap_or(0))?,
        None => {
            let is_slow = setting.has_edges() && !matches!(row.case.policy, Policy::Lru);
            let caution = if is_slow { CAUTION_WITH_EDGES } else { CAUTION };
            let usual = (caution * filling)
                .min(CHEAP_WARM_UP)
                .max(filling)
                .max(MIN_WARM_UP);
            lengths(given.map_or(usual, |requests| requests as f64), effort.stop)
        }
    };
    check_size(row, setting, &simulator.first_pool, lengths)?;
    let affordable = |lengths: Lengths| {
        (BUDGET * effort.stop.budget_factor() / lengths.all().max(MIN_RUN_COST)).floor()
    };
    let first = if simulator.has_no_chance() { 1 } else { RUNS };
    let mut runs = vec![];
    add_runs(&mut runs, first, &simulator, lengths, effort)?;
    while simulator.trace.is_none() && given.is_none() && !has_settled(&runs) {
        let longer = self::lengths(2.0 * lengths.warm_up as f64, effort.stop);
        if affordable(longer) < RUNS as f64
            || check_size(row, setting, &simulator.first_pool, longer).is_err()
        {
            break;
        }
        (lengths, runs) = (longer, vec![]);
        add_runs(&mut runs, first, &simulator, lengths, effort)?;
    }
    let has_settled = simulator
        .trace
        .map_or_else(|| has_settled(&runs), |_| lengths.all() >= filling);
    let schedule = Schedule {
        first: first as f64,
        precision: effort.stop.precision(),
        limit: affordable(lengths),
        max_growth: MAX_GROWTH,
        sizing: Sizing::RoundedUp,
    };
    let score = schedule.run(&effort.progress, |Round { index, size }| {
        if index > 0 {
            add_runs(&mut runs, size as usize, &simulator, lengths, effort)?;
        }
        let mean = |value: fn(&Measured) -> f64| {
            setting.mean(runs.iter().map(|run| (value(run), run.in_range)))
        };
        let hit = mean(|run| run.hit).clamped(0.0, 1.0);
        let answer = Score {
            hit,
            share: hit,
            wait: mean(|run| run.wait),
        };
        Ok(SoFar {
            answer,
            largest_error: answer.largest_error(),
            size: runs.len() as f64,
        })
    })?;
    row.set(score);
    row.che_hit = che::hit(&row.case, setting, counts, effort)?;
    row.simulation = Some(Simulation {
        runs: runs.len(),
        warm_up: lengths.warm_up,
        requests: lengths.measured,
        has_settled,
    });
    Ok(())
}
