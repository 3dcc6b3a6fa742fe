//! Parallel work whose results are added in a fixed order, so that no sum depends on the threads.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::{Error, Progress, Result};

/// Units of work that are started together for each thread, so that few threads wait for the last.
const UNITS_PER_THREAD: usize = 32;
/// The most units of work whose results are held at once.
const MAX_IN_FLIGHT: usize = 512;

/// Does the units of `work` in parallel, and hands their results to `collect` in order. Both get
/// the unit's index. Memory does not grow with the number of units.
///
/// Each finished unit is reported as a share of `count`, which is when the work can be cancelled.
pub(crate) fn in_order<U: Send, R: Send>(
    units: impl Iterator<Item = U>,
    count: usize,
    progress: &Progress,
    work: impl Fn(u64, U) -> Result<R> + Sync,
    mut collect: impl FnMut(u64, R),
) -> Result<()> {
    let in_flight = MAX_IN_FLIGHT.min(UNITS_PER_THREAD * rayon::current_num_threads());
    let done = AtomicUsize::new(0);
    // Units after one that has failed are skipped, so the error is that of the first to fail.
    let skip_from = AtomicU64::new(u64::MAX);
    let finish = |(index, unit)| {
        if index >= skip_from.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let result = work(index, unit).inspect_err(|_| {
            skip_from.fetch_min(index, Ordering::Relaxed);
        })?;
        let share = (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / count as f64;
        progress
            .report(share)
            .inspect_err(|_| skip_from.store(0, Ordering::Relaxed))?;
        Ok((index, result))
    };
    let mut units = (0..).zip(units).peekable();
    while units.peek().is_some() {
        let next: Vec<(u64, U)> = units.by_ref().take(in_flight).collect();
        let results: Vec<Result<(u64, R)>> =
            next.into_par_iter().with_max_len(1).map(finish).collect();
        for result in results {
            let (index, result) = result?;
            collect(index, result);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_up_to_the_first_failure() {
        let work = |index, unit: u64| match unit {
            ..1500 => Ok(index + unit),
            _ => Err(Error::Invalid(unit.to_string())),
        };
        let mut seen = vec![];
        let outcome = in_order(0..2000, 2000, &Progress::default(), work, |_, sum| {
            seen.push(sum)
        });
        assert_eq!(outcome, Err(Error::Invalid("1500".into())));
        assert!(seen.into_iter().eq((0..3000).step_by(2)));
    }
}
