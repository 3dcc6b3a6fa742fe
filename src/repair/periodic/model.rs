//! The costs of one code at any interval.

use crate::Result;
use crate::coding::StorageCode;
use crate::error::require;
use crate::numeric::{bisect, harmonic, minimise, survivors};
use crate::repair::Cell;

/// Intervals are searched up to this many lifetimes, beyond which the chance of surviving
/// underflows.
const MAX_LIFETIMES: f64 = 700.0;
/// Steps per decade when searching for a change of sign, and for a dip, which is broader.
const ROOT_STEPS: u32 = 100;
const DIP_STEPS: u32 = 40;
/// In a short interval, `n + 1` more terms shrink the series for the time with no holder by a
/// factor of `e`. So many such runs bring it to the last digit.
const SERIES_RUNS: usize = 45;

/// A file under periodic repair. Spare devices never run out.
#[derive(Debug, Clone)]
pub struct Periodic {
    code: StorageCode,
    cell: Cell,
    /// What an interval costs above the base station alone, by the number of holders that survive
    /// it (e).
    excess: Vec<f64>,
}

/// Costs per unit of time at one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// The time between repairs (delta).
    pub interval: f64,
    /// The share of requests that devices serve.
    pub p_d2d: f64,
    /// The share that the base station serves, with its digits kept where it is tiny.
    pub p_bs: f64,
    /// The cost of repairs.
    pub repair: f64,
    /// The cost of downloads.
    pub download: f64,
}

impl Costs {
    /// Repair and download together.
    pub fn total(&self) -> f64 {
        self.repair + self.download
    }
}

/// Intervals in lifetimes from 1e-12 to `last`, evenly on a log scale.
pub(super) fn log_grid(last: f64, per_decade: u32) -> Vec<f64> {
    let steps = ((last.log10() + 12.0) * f64::from(per_decade)).ceil();
    (0..=steps as u32)
        .map(|step| 1e-12 * (last * 1e12).powf(f64::from(step) / steps))
        .collect()
}

impl Periodic {
    /// A code in a cell.
    ///
    /// # Errors
    /// Fails if a number of the cell is out of range, or if it has too few devices for the code.
    pub fn new(code: StorageCode, cell: Cell) -> Result<Self> {
        cell.check(code.n())?;
        let (n, prices) = (code.n(), cell.prices);
        let saving = cell.devices
            * cell.request_rate
            * cell.lifetime
            * (prices.bs() - prices.d2d() * f64::from(code.k()) * code.piece_size());
        let excess = |left: u32| {
            let each = if left < code.helpers() {
                prices.bs() * code.piece_size()
            } else {
                prices.d2d() * code.repair_traffic()
            };
            f64::from(n - left) * each - saving * harmonic(n, left.max(code.k() - 1))
        };
        Ok(Self {
            code,
            cell,
            excess: (0..=n).map(excess).collect(),
        })
    }

    /// The costs at an interval, which may be 0 (instant repair) or infinite (none).
    ///
    /// # Errors
    /// Fails if the interval is negative or not a number.
    pub fn at(&self, interval: f64) -> Result<Costs> {
        require!(
            interval >= 0.0,
            "`interval` must be 0 or more, not {interval}"
        );
        Ok(Costs {
            interval,
            ..self.costs(interval / self.cell.lifetime)
        })
    }

    /// At an interval of `x` lifetimes.
    fn costs(&self, x: f64) -> Costs {
        let (code, cell, prices) = (self.code, self.cell, self.cell.prices);
        let (n, k, gone) = (code.n(), code.k() as usize, -(-x).exp_m1());
        let (p_d2d, p_bs) = if x == 0.0 {
            (1.0, 0.0)
        } else {
            // The mean time, in lifetimes, that is spent with 1, 2, ... n holders.
            let mut at_most = 0.0;
            let times: Vec<f64> = (survivors(n, x).into_iter().zip(1..=n))
                .map(|(chance, holders)| {
                    at_most += chance;
                    at_most / f64::from(holders)
                })
                .collect();
            let p_d2d = times[k - 1..].iter().sum::<f64>() / x;
            let terms = (n + 1..).map(|m| gone.powi(m as i32) / f64::from(m));
            let with_none = || terms.take(SERIES_RUNS * (n as usize + 1)).sum::<f64>();
            let is_short = x <= f64::from(n + 1).ln();
            (
                p_d2d.min(1.0),
                if is_short {
                    (times[..k - 1].iter().sum::<f64>() + with_none()) / x
                } else {
                    1.0 - p_d2d
                },
            )
        };
        let others = survivors(n - 1, x);
        let (few, enough) = others.split_at((code.helpers() as usize).min(others.len()));
        let each = prices.bs() * code.piece_size() * few.iter().sum::<f64>()
            + prices.d2d() * code.repair_traffic() * enough.iter().sum::<f64>();
        let repair = f64::from(n) / cell.lifetime * if x == 0.0 { 1.0 } else { gone / x } * each;
        let per_request = prices.bs() * p_bs + prices.d2d() * k as f64 * code.piece_size() * p_d2d;
        Costs {
            interval: x * cell.lifetime,
            p_d2d,
            p_bs,
            repair,
            download: cell.devices * cell.request_rate * per_request,
        }
    }

    /// What one interval of `x` lifetimes costs above the base station alone (G).
    pub(super) fn excess(&self, x: f64) -> f64 {
        survivors(self.code.n(), x)
            .iter()
            .zip(&self.excess)
            .map(|(chance, excess)| chance * excess)
            .sum()
    }

    /// The longest interval at which storing the file beats the base station alone. It may be
    /// infinite; `None` means that no interval pays.
    pub fn longest_interval(&self) -> Option<f64> {
        if *self.excess.iter().find(|&&excess| excess != 0.0)? < 0.0 {
            return Some(f64::INFINITY);
        }
        let grid = log_grid(MAX_LIFETIMES, ROOT_STEPS);
        let last = grid.windows(2).rfind(|pair| self.excess(pair[0]) < 0.0)?;
        Some(bisect(last[0], last[1], |x| self.excess(x) < 0.0) * self.cell.lifetime)
    }

    /// The costs at the cheapest interval. That is infinite if storing the file does not pay.
    pub fn best(&self) -> Costs {
        let total = |x: f64| self.costs(x).total();
        let grid = log_grid(MAX_LIFETIMES, DIP_STEPS);
        let totals: Vec<f64> = grid.iter().map(|&x| total(x)).collect();
        let ends = [self.costs(0.0), self.costs(f64::INFINITY)];
        let mut best = if ends[0].total() < ends[1].total() {
            ends[0]
        } else {
            ends[1]
        };
        for at in (1..grid.len() - 1)
            .filter(|&at| totals[at] < totals[at - 1] && totals[at] <= totals[at + 1])
        {
            // Rounding noise makes dips of its own where the curve is flat.
            if totals[at] < best.total() * (1.0 + 1e-2) {
                let dip = self.costs(minimise(grid[at - 1], grid[at + 1], total));
                best = if dip.total() < best.total() * (1.0 - 1e-11) {
                    dip
                } else {
                    best
                };
            }
        }
        best
    }
}
