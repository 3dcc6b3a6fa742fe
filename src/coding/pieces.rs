//! The chain of parts held, where a site may have several pieces of a file, or none.

use super::Scheme;
use super::chain::{Usage, steps};

/// A chance of holding so many parts is dropped below this.
const NEGLIGIBLE: f64 = 1e-19;

/// Follows a client over sites that each hold `floor(y)` pieces, or one more with the chance
/// `y - floor(y)`.
///
/// A site's own pieces are independent. So after `t` of them, the next helps a client who has `i`
/// parts with the chance `g(i) / g(t)`.
#[derive(Clone)]
pub(crate) struct PieceChain {
    /// g, for a client with `0..k` parts.
    helps: Vec<f64>,
    holding: Vec<f64>,
}

impl PieceChain {
    pub fn new(scheme: Scheme, k: u32) -> Self {
        Self {
            helps: steps(scheme, k, 1.0)
                .into_iter()
                .map(|(helps, _)| helps)
                .collect(),
            holding: vec![0.0; k as usize],
        }
    }

    /// Adds `weight` times the chain for a mean of `pieces` at each site, over as many sites as `sum` has.
    pub fn add_to(&mut self, sum: &mut Usage, pieces: f64, weight: f64) {
        let Self { helps, holding } = self;
        let k = helps.len();
        let (whole, rest) = (pieces as usize, pieces.fract());
        holding.fill(0.0);
        holding[0] = 1.0;
        sum.short[0] += weight;
        sum.lacking[0] += weight * k as f64;
        let (mut low, mut high) = (0, 1);
        for site in 0..sum.used.len() {
            let mut used = 0.0;
            for own in 0..(pieces.ceil() as usize).min(k) {
                let factor = if own < whole { 1.0 } else { rest } / helps[own];
                let mut arriving = 0.0;
                high = k.min(high + 1);
                for held in low..high {
                    let leaving = holding[held] * (helps[held] * factor).min(1.0);
                    holding[held] = holding[held] - leaving + arriving;
                    used += leaving;
                    arriving = leaving;
                }
                while low < high && holding[low] < NEGLIGIBLE {
                    low += 1;
                }
            }
            sum.used[site] += weight * used;
            if low == high {
                break;
            }
            let (mut short, mut lacking) = (0.0, 0.0);
            for (held, chance) in holding.iter().enumerate().take(high).skip(low) {
                short += chance;
                lacking += (k - held) as f64 * chance;
            }
            sum.short[site + 1] += weight * short;
            sum.lacking[site + 1] += weight * lacking;
        }
    }
}
