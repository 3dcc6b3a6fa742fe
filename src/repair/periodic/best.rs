//! The cheapest code for every interval.

use rayon::prelude::*;

use super::Periodic;
use super::model::log_grid;
use crate::Result;
use crate::coding::StorageCode;
use crate::error::{positive, require};
use crate::numeric::bisect;
use crate::repair::Cell;

/// Bands are sought up to this many lifetimes, which one holder in 22,000 survives.
const LAST_INTERVAL: f64 = 10.0;
/// Below this many lifetimes, codes that tie at 0 differ by less than their rounding.
const FIRST_INTERVAL: f64 = 1e-8;
/// Steps of about 1%. A narrower band is still found if the winners on its two sides differ.
const STEPS_PER_DECADE: u32 = 200;
/// The most times that one step is split, which ends a chase after rounding noise.
const MAX_SPLITS: u32 = 20;

/// A stretch of intervals in which one choice is cheapest. It lasts until the next band begins.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The cheapest code; `None` for the base station alone.
    pub code: Option<StorageCode>,
    /// The interval at which it takes over.
    pub from_interval: f64,
}

/// Replication, and every distinct MDS, MSR and MBR code with `k >= 2`, up to `max_n` pieces (at
/// most 30). With a `budget`, only those whose pieces take at most that many file sizes together.
///
/// # Errors
/// Fails if `max_n` is not from 1 to 30, or if the budget is not a number above 0.
pub fn candidates(max_n: u32, budget: Option<f64>) -> Result<Vec<StorageCode>> {
    require!(
        (1..=30).contains(&max_n),
        "`max_n` must lie between 1 and 30, not {max_n}"
    );
    let budget = budget.map_or(Ok(f64::INFINITY), |budget| {
        positive("storage_budget", budget)
    })?;
    let mut codes = vec![];
    for n in 1..=max_n {
        codes.push(StorageCode::replication(n)?);
        for k in 2..n {
            codes.push(StorageCode::mds(n, k)?);
            for helpers in k..n {
                codes.extend((helpers > k).then_some(StorageCode::msr(n, k, helpers)?));
                codes.push(StorageCode::mbr(n, k, helpers)?);
            }
        }
    }
    codes.retain(|code| code.total_storage() <= budget);
    Ok(codes)
}

/// The cheapest choice at an interval of `x` lifetimes; `None` is the base station alone.
#[derive(Clone, Copy)]
struct Winner {
    x: f64,
    choice: Option<usize>,
}

struct Candidates(Vec<Periodic>);

impl Candidates {
    /// `None` is the base station alone.
    fn excess(&self, choice: Option<usize>, x: f64) -> f64 {
        choice.map_or(0.0, |index| self.0[index].excess(x))
    }

    /// Ties within rounding go to the earlier choice.
    fn winner(&self, x: f64) -> Option<usize> {
        let mut best = (None, 0.0_f64);
        for (index, model) in self.0.iter().enumerate() {
            let excess = model.excess(x);
            if excess < best.1 - 1e-13 * best.1.abs() {
                best = (Some(index), excess);
            }
        }
        best.0
    }

    /// Adds the changes of winner between two points. A third choice may win where the two cross.
    fn changes(&self, from: Winner, to: Winner, depth: u32, found: &mut Vec<Winner>) {
        if from.choice != to.choice {
            let x = bisect(from.x, to.x, |x| {
                self.excess(from.choice, x) <= self.excess(to.choice, x)
            });
            match self.winner(x) {
                third if third != from.choice && third != to.choice && depth < MAX_SPLITS => {
                    self.changes(from, Winner { x, choice: third }, depth + 1, found);
                    self.changes(Winner { x, choice: third }, to, depth + 1, found);
                }
                _ => found.push(Winner { x, ..to }),
            }
        }
    }
}

/// The lower envelope of the codes' total costs and the base station's, for intervals up to ten
/// lifetimes.
///
/// # Errors
/// Fails if a number of the cell is out of range, or if it has too few devices for one of the
/// codes.
pub fn best_codes(codes: &[StorageCode], cell: Cell) -> Result<Vec<Band>> {
    cell.check(0)?;
    let models = Candidates(
        codes
            .iter()
            .map(|&code| Periodic::new(code, cell))
            .collect::<Result<_>>()?,
    );
    let winners: Vec<_> = log_grid(LAST_INTERVAL, STEPS_PER_DECADE)
        .into_par_iter()
        .filter(|&x| x >= FIRST_INTERVAL)
        .map(|x| Winner {
            x,
            choice: models.winner(x),
        })
        .collect();
    let mut found = vec![Winner {
        x: 0.0,
        ..winners[0]
    }];
    winners
        .windows(2)
        .for_each(|pair| models.changes(pair[0], pair[1], 0, &mut found));
    let band = |Winner { x, choice }| Band {
        code: choice.map(|index| codes[index]),
        from_interval: x * cell.lifetime,
    };
    Ok(found.into_iter().map(band).collect())
}
