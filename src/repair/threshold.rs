//! Repair once only a threshold number of holders remain, after Shivaramaiah (2015).
//!
//! ```
//! # use cachescape::repair::threshold::{Speed, Strategy, Threshold, Variant};
//! let (code, speed) = ("msr:10,4,6".parse()?, Speed::Rate(10.0));
//! let model = Threshold::new(code, Strategy::Distributed, 10.0, speed, Variant::Printed)?;
//! assert!((model.at(6)?.cycle_loss - 0.0566).abs() < 1e-4);
//! # Ok::<(), cachescape::Error>(())
//! ```
//!
//! Of `n` holders, `k` give the file and `d` rebuild a piece of size `alpha` by moving `gamma`. A
//! repair from `tau` holders moves, in file sizes,
//!
//! ```text
//! distributed:  k*alpha*max(d - tau, 0) + gamma*(n - max(d, tau))
//! centralized:  alpha*(k + n - tau - 1)
//! ```
//!
//! The holders take `lifetime * (1/n + ... + 1/(tau + 1))` to fall from `n` to `tau`. Times and
//! rates are in the unit of the lifetime.

use std::ops::Range;

use crate::Result;
use crate::coding::StorageCode;
use crate::error::{non_negative, positive, require};
use crate::numeric::harmonic;

/// The most states for which the loss within a horizon is computed; the work grows with their cube.
const MAX_STATES: usize = 260;
/// Terms of a Taylor series beyond those that reach every state. The next is under `1/20!` of the
/// sum.
const EXTRA_TERMS: usize = 20;

/// Who rebuilds the lost pieces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Strategy {
    /// Each newcomer its own: from `k` pieces until there are enough helpers, and by regeneration
    /// after that.
    #[default]
    Distributed,
    /// One newcomer decodes the file and sends every other its piece.
    Centralized,
}

/// How long a repair takes.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Speed {
    /// No time.
    #[default]
    Instant,
    /// An exponential time of this rate (mu).
    Rate(f64),
    /// An exponential time whose mean is the repair's traffic over this many file sizes per unit of
    /// time.
    Bandwidth(f64),
}

/// What happens when another holder leaves during a repair.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Variant {
    /// The repair goes on.
    #[default]
    Continuing,
    /// The repair is abandoned for good, as in Shivaramaiah's chain.
    Printed,
}

/// A file under threshold repair.
#[derive(Debug, Clone, Copy)]
pub struct Threshold {
    code: StorageCode,
    strategy: Strategy,
    lifetime: f64,
    speed: Speed,
    variant: Variant,
}

/// Traffic and loss at one threshold. Traffic is in file sizes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The number of holders at which a repair starts (tau).
    pub threshold: u32,
    /// What one repair moves (c).
    pub repair_traffic: f64,
    /// Traffic per unit of time if nobody leaves during a repair (r).
    pub traffic_rate: f64,
    /// Traffic per unit of time over the file's whole life, with holders leaving during repairs
    /// too.
    pub lifetime_traffic_rate: f64,
    /// The chance that the file is lost before the next repair ends.
    pub cycle_loss: f64,
    /// The mean time to data loss; infinite under instant repair, and beyond 1e308.
    pub mttdl: f64,
}

/// The thresholds that a code allows, checked against `threshold`.
pub(crate) fn check_threshold(code: StorageCode, threshold: u32) -> Result<()> {
    let (k, n) = (code.k(), code.n());
    require!(k < n, "{code} has no spare piece, so it has no threshold");
    require!(
        (k..n).contains(&threshold),
        "`threshold` {threshold} is impossible for {code}: it must lie between {k} and {}",
        n - 1
    );
    Ok(())
}

impl Threshold {
    /// Holders leave after an exponential time whose mean is `lifetime` (1/lambda).
    ///
    /// # Errors
    /// Fails if the code has no spare piece, or if the lifetime, rate or bandwidth is not from
    /// 1e-50 to 1e50.
    pub fn new(
        code: StorageCode,
        strategy: Strategy,
        lifetime: f64,
        speed: Speed,
        variant: Variant,
    ) -> Result<Self> {
        check_threshold(code, code.k())?;
        let rate = match speed {
            Speed::Instant => 1.0,
            Speed::Rate(rate) => positive("repair_rate", rate)?,
            Speed::Bandwidth(bandwidth) => positive("bandwidth", bandwidth)?,
        };
        let is_moderate = [positive("lifetime", lifetime)?, rate]
            .iter()
            .all(|value| (1e-50..=1e50).contains(value));
        require!(
            is_moderate,
            "`lifetime`, `repair_rate` and `bandwidth` must lie between 1e-50 and 1e50"
        );
        Ok(Self {
            code,
            strategy,
            lifetime,
            speed,
            variant,
        })
    }

    /// The possible thresholds: from `k` to `n - 1`.
    pub fn thresholds(&self) -> Range<u32> {
        self.code.k()..self.code.n()
    }

    /// What a repair from `left` holders moves.
    fn traffic(&self, left: u32) -> f64 {
        let (n, k, d, piece) = (
            self.code.n(),
            self.code.k(),
            self.code.helpers(),
            self.code.piece_size(),
        );
        match self.strategy {
            Strategy::Distributed => {
                f64::from(k * d.saturating_sub(left)) * piece
                    + f64::from(n - d.max(left)) * self.code.repair_traffic()
            }
            Strategy::Centralized => f64::from(k + n - left - 1) * piece,
        }
    }

    /// The rate at which a repair ends while `left` holders remain.
    fn repair_rate(&self, left: u32, threshold: u32) -> f64 {
        match self.speed {
            _ if left > threshold || (left < threshold && self.variant == Variant::Printed) => 0.0,
            Speed::Instant => f64::INFINITY,
            Speed::Rate(rate) => rate,
            Speed::Bandwidth(bandwidth) => bandwidth / self.traffic(left),
        }
    }

    /// The traffic and loss at one threshold.
    ///
    /// # Errors
    /// Fails unless the threshold is one of [`thresholds`](Self::thresholds).
    pub fn at(&self, threshold: u32) -> Result<Outcome> {
        check_threshold(self.code, threshold)?;
        let (repair_traffic, decline) = (
            self.traffic(threshold),
            harmonic(self.code.n(), threshold) * self.lifetime,
        );
        let traffic_rate =
            repair_traffic / (decline + 1.0 / self.repair_rate(threshold, threshold));
        let (mut ln_reach, mut length, mut traffic) = (f64::NEG_INFINITY, decline, repair_traffic);
        if self.speed != Speed::Instant {
            (ln_reach, traffic) = (0.0, 0.0);
            for left in (self.code.k()..=threshold).rev() {
                let (leaving, repairing) = (
                    f64::from(left) / self.lifetime,
                    self.repair_rate(left, threshold),
                );
                let stay = ln_reach.exp() / (leaving + repairing);
                length += stay;
                traffic += stay * repairing * self.traffic(left);
                ln_reach -= (repairing / leaving).ln_1p();
            }
        }
        let (cycle_loss, mttdl) = (ln_reach.exp(), (length.ln() - ln_reach).exp());
        Ok(Outcome {
            threshold,
            repair_traffic,
            traffic_rate,
            lifetime_traffic_rate: traffic / length,
            cycle_loss,
            mttdl,
        })
    }

    /// The threshold with the least [`traffic_rate`](Outcome::traffic_rate); of equal ones, the
    /// lowest.
    pub fn best_threshold(&self) -> u32 {
        let outcomes = self
            .thresholds()
            .filter_map(|threshold| self.at(threshold).ok());
        let best = outcomes.reduce(|best, next| {
            if next.traffic_rate < best.traffic_rate * (1.0 - 1e-13) {
                next
            } else {
                best
            }
        });
        best.map_or(self.code.k(), |best| best.threshold)
    }

    /// The chance that the file is lost within `horizon`, starting with all `n` holders.
    ///
    /// This is an entry of the chain's matrix exponential, summed from terms that are never
    /// negative, so a chance of 1e-70 keeps its digits. `1 - exp(-horizon/mttdl)` is far off at
    /// short horizons.
    ///
    /// # Errors
    /// Fails where [`at`](Self::at) does, if the horizon is not from 0 to 1e100, or if `n - k` is
    /// over 258.
    pub fn loss_within(&self, threshold: u32, horizon: f64) -> Result<f64> {
        check_threshold(self.code, threshold)?;
        require!(
            non_negative("horizon", horizon)? <= 1e100,
            "`horizon` must be at most 1e100"
        );
        // State 0 is loss, and state `i` has `k - 1 + i` holders.
        let states = (self.code.n() - self.code.k() + 2) as usize;
        require!(
            states <= MAX_STATES,
            "`horizon` handles codes with N - K up to {}",
            MAX_STATES - 2
        );
        if self.speed == Speed::Instant {
            return Ok(0.0);
        }
        let rates_of = |left: u32| Rates {
            leaving: f64::from(left) / self.lifetime,
            repairing: self.repair_rate(left, threshold),
        };
        let rates: Vec<Rates> = std::iter::once(Rates::default())
            .chain((self.code.k()..=self.code.n()).map(rates_of))
            .collect();
        Ok(transitions(&rates, horizon)[states - 1][0])
    }
}

/// The rates at which a state moves to the one below it, and to the last.
#[derive(Clone, Copy, Default)]
struct Rates {
    leaving: f64,
    repairing: f64,
}

/// The chance of getting from each state to each in `time`: a Taylor series for a short step,
/// squared until it is long enough.
fn transitions(rates: &[Rates], time: f64) -> Vec<Vec<f64>> {
    let states = rates.len();
    let total = |rates: &Rates| rates.leaving + rates.repairing;
    let fastest = rates.iter().map(total).fold(0.0, f64::max);
    let squarings = (1.0 + fastest * time).log2().ceil() as i32;
    let step = time * 0.5_f64.powi(squarings);
    let series = |start: usize| {
        let mut term: Vec<f64> = (0..states).map(|state| f64::from(state == start)).collect();
        let mut sum = term.clone();
        for order in 1..=states + EXTRA_TERMS {
            let mut next = vec![0.0; states];
            for (state, (mass, rates)) in term.iter().zip(rates).enumerate() {
                let mass = mass * step / order as f64;
                next[state] += mass * (fastest - total(rates));
                next[state.saturating_sub(1)] += mass * rates.leaving;
                next[states - 1] += mass * rates.repairing;
            }
            add_scaled(&mut sum, 1.0, &next);
            term = next;
        }
        normalised(sum)
    };
    let mut matrix: Vec<Vec<f64>> = (0..states).map(series).collect();
    for _ in 0..squarings {
        let times_matrix = |row: &Vec<f64>| {
            let mut product = vec![0.0; states];
            for (&factor, other) in row.iter().zip(&matrix) {
                add_scaled(&mut product, factor, other);
            }
            normalised(product)
        };
        matrix = matrix.iter().map(times_matrix).collect();
    }
    matrix
}

fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

fn normalised(row: Vec<f64>) -> Vec<f64> {
    let sum: f64 = row.iter().sum();
    row.into_iter().map(|entry| entry / sum).collect()
}
