//! The rounds and batches of a simulation.

use super::domain::Domain;
use super::model::Model;
use super::population::Movement;
use super::run::{Span, Tally, run};
use super::spares::Memoryless;
use super::visitors::Visitors;
use super::{Churn, Outcome, Policy, Recording};
use crate::coding::Code;
use crate::effort::{MAX_GROWTH, Round, Schedule, Sizing, SoFar, in_order};
use crate::estimate::{Stream, stream};
use crate::{Effort, Result, Stop};

/// Independent runs in a round. Each adds to its own batch.
const BATCHES: usize = 32;
/// Cycles that a run discards before it counts, so that it has forgotten its start.
const WARM_UP: f64 = 10.0;
/// The events after which sampling gives up on the default precision. A finer precision raises it.
const EVENT_BUDGET: f64 = 1e8;
/// Cycles of each batch in the first round: so many that the warm-up is a twentieth of the work.
const FIRST_CYCLES: f64 = 200.0;
/// The fewest requests that are ever simulated: eight for each batch.
const MIN_REQUESTS: u64 = 256;

/// Sizes are the time that each batch simulates.
fn schedule(model: &Model, stop: Stop) -> Schedule {
    let limit = EVENT_BUDGET * stop.budget_factor() / model.work_rate / BATCHES as f64;
    let first = match stop {
        Stop::Samples(requests) => {
            requests.max(MIN_REQUESTS) as f64 * model.request_gap / BATCHES as f64
        }
        Stop::Precision(_) => (FIRST_CYCLES * model.cycle)
            .min(limit)
            .max(WARM_UP * model.cycle),
    };
    Schedule {
        first,
        precision: stop.precision(),
        limit,
        max_growth: MAX_GROWTH,
        sizing: Sizing::Continuous,
    }
}

/// One batch's share of a round: at least `time` units of time, in whole cycles or whole replays of
/// the trace.
fn batch<'a>(
    model: &'a Model<'a>,
    time: f64,
    rng: &mut Stream,
    report: &dyn Fn(f64) -> Result<()>,
) -> Result<Tally> {
    let after = |cycles: f64| match model.policy {
        // The same product as a repair's time, so that the last repair of a span counts and the one
        // before it does not.
        Policy::Periodic(interval) if interval > 0.0 => {
            (cycles * model.cycle / interval).round() * interval
        }
        _ => cycles * model.cycle,
    };
    let span = Span {
        start: 0.0,
        counted_from: after(WARM_UP),
        end: after(WARM_UP + (time / model.cycle).ceil()),
    };
    match &model.movement {
        Movement::Memoryless(domain, waypoints) => {
            let spares = Memoryless::new(
                domain,
                waypoints.as_ref(),
                &model.churn.cell,
                model.holders,
                rng,
            );
            run(model, spares, span, rng, report)
        }
        Movement::Direction(rules) => {
            let spares = Visitors::crossing(*rules, model.holders, rng);
            run(model, spares, span, rng, report)
        }
        Movement::Trace(trace) => {
            let Recording { start, end, .. } = trace.recording;
            let span = Span {
                start,
                counted_from: start,
                end,
            };
            let mut tally = Tally::default();
            while tally.time < time {
                tally.add(&run(model, Visitors::of_trace(trace), span, rng, report)?);
            }
            Ok(tally)
        }
    }
}

impl Churn {
    /// Checks that a code and a policy suit these settings, without simulating.
    ///
    /// # Errors
    /// Fails if a setting is out of range, if the devices are too few for the holders, if the area
    /// is unbounded with no trace, or if the code does not allow the policy.
    pub fn check(&self, code: &Code, policy: Policy) -> Result<()> {
        Model::new(self, Domain::new(&self.area)?.as_ref(), code, policy).map(drop)
    }

    /// Simulates until miss, wait and cost are precise enough, or at the default precision for at
    /// most about 1e8 events.
    ///
    /// Standard errors come from 32 independent batches. The same seed gives the same bits on any
    /// number of threads.
    ///
    /// # Errors
    /// Fails where [`check`](Self::check) does, if the effort's precision or number of samples is
    /// out of range, or if no device was ever there to make a request. Ends with
    /// [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says so.
    pub fn simulate(&self, code: &Code, policy: Policy, effort: &Effort) -> Result<Outcome> {
        effort.check()?;
        let domain = Domain::new(&self.area)?;
        let model = Model::new(self, domain.as_ref(), code, policy)?;
        let theory = model.theory()?;
        let mut batches = [Tally::default(); BATCHES];
        schedule(&model, effort.stop).run(&effort.progress, |Round { index: round, size }| {
            let report = effort.progress.meter(size * BATCHES as f64);
            let work = |index, _| {
                batch(
                    &model,
                    size,
                    &mut stream(effort.seed, &[round, index]),
                    &report,
                )
            };
            let collect = |index, tally| batches[index as usize].add(&tally);
            in_order(
                0..BATCHES,
                BATCHES,
                &effort.progress.only_cancelling(),
                work,
                collect,
            )?;
            let outcome = Outcome::new(&model, &batches, theory)?;
            Ok(SoFar {
                answer: outcome,
                largest_error: outcome.largest_error(),
                size: batches[0].time,
            })
        })
    }
}
