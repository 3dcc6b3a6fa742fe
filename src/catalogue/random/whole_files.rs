//! The best random placement of whole files, after Blaszczyszyn and Giovanidis.
//!
//! With `G(z) = sum_n h_n z^n`, a file that a site holds with the chance `y` misses with the chance
//! `G(1 - y)`. At the optimum, `p_f G'(1 - y_f)` is one price for all files that are held in part.

/// The halvings of the price's logarithm, and the lowest price that is tried.
const HALVINGS: usize = 52;
const LOWEST_PRICE: f64 = 1e-290;
/// Newton's steps converge quadratically, so after one this short the next would be lost in rounding.
const LAST_STEP: f64 = 1e-9;
const MAX_STEPS: usize = 100;

/// G', by its coefficients from the highest power down.
struct Slope(Vec<f64>);

impl Slope {
    /// Its value and its derivative.
    fn at(&self, z: f64) -> (f64, f64) {
        self.0.iter().fold((0.0, 0.0), |(value, rise), term| {
            (value * z + term, rise * z + value)
        })
    }

    /// Where it has a value that it passes between 0 and 1. The steps are on its logarithm, which is
    /// straight for a Poisson layout.
    fn solve(&self, wanted: f64, guess: f64) -> f64 {
        let (mut low, mut high, mut z) = (0.0, 1.0, guess);
        for _ in 0..MAX_STEPS {
            let (value, rise) = self.at(z);
            *(if value < wanted { &mut low } else { &mut high }) = z;
            let next = z - (value / wanted).ln() * value / rise;
            if (next - z).abs() <= LAST_STEP * z {
                return next.clamp(0.0, 1.0);
            }
            z = if low < next && next < high {
                next
            } else {
                0.5 * (low + high)
            };
        }
        z
    }

    /// The chances of the files that are worth the price.
    fn chances(&self, shares: &[f64], price: f64) -> Vec<f64> {
        let (least, most) = (self.at(0.0).0, self.at(1.0).0);
        let (mut chances, mut z) = (vec![], 0.5);
        for alike in shares
            .chunk_by(|a, b| a == b)
            .take_while(|alike| alike[0] * most > price)
        {
            let wanted = price / alike[0];
            let chance = if wanted <= least {
                1.0
            } else {
                z = self.solve(wanted, z);
                1.0 - z
            };
            chances.resize(chances.len() + alike.len(), chance);
        }
        chances
    }
}

/// The chance that a site holds each file. `counts` is `h`.
pub(super) fn optimal(counts: &[f64], shares: &[f64], capacity: usize) -> Vec<f64> {
    let terms = counts
        .iter()
        .enumerate()
        .skip(1)
        .map(|(count, share)| count as f64 * share);
    let (slope, room) = (Slope(terms.rev().collect()), capacity as f64);
    let highest = shares[0] * slope.at(1.0).0;
    if capacity == 0 || capacity == shares.len() || counts.iter().skip(2).all(|&share| share == 0.0)
    {
        return vec![1.0; capacity];
    }
    let (mut low, mut high) = (LOWEST_PRICE.ln(), highest.ln());
    let (mut too_many, mut too_few) = (vec![1.0; shares.len()], vec![]);
    let total = |chances: &[f64]| chances.iter().sum::<f64>();
    for _ in 0..HALVINGS {
        let middle = 0.5 * (low + high);
        let chances = slope.chances(shares, middle.exp());
        if total(&chances) > room {
            (low, too_many) = (middle, chances);
        } else {
            (high, too_few) = (middle, chances);
        }
    }
    // Between the two lies the mixture that fills the cache exactly.
    let part = (room - total(&too_few)) / (total(&too_many) - total(&too_few));
    too_few.resize(too_many.len(), 0.0);
    too_few
        .iter()
        .zip(too_many)
        .map(|(few, many)| few + part * (many - few))
        .collect()
}
