//! The exact optima Opt-1 and Opt-2: each own symbol gets one equation or the base station, with no
//! cycle among them.

mod program;
mod sweep;
mod task;

use std::ops::Range;

use self::task::Task;
use super::Plan;
use crate::Result;
use crate::coding::Ldpc;
use crate::repair::Prices;

/// The sweep is quick where few symbols share helpers at a time, as in a long array code. The
/// integer program takes over where they are entangled.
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
    use crate::repair::node::Source;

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
