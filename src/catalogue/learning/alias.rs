//! Walker's alias method, without a branch.
//!
//! The table of `rand_distr` branches on what it has read, so that each draw from a large table waits
//! for memory. Here the draws of a block are fetched side by side.

use rand::RngExt;

use crate::estimate::Stream;

#[derive(Default)]
pub(super) struct Alias {
    len: usize,
    /// For each index, the share of 2^32 with which it stands, and the index that otherwise takes its
    /// place. Equal weights need none.
    table: Vec<(u32, u32)>,
}

impl Alias {
    /// Some weight must be above 0. With none at all, every draw gives 0.
    pub fn new(weights: &[f64]) -> Self {
        let len = weights.len();
        if weights.iter().all(|&weight| weight == weights[0]) {
            return Self { len, table: vec![] };
        }
        let per_weight = len as f64 / weights.iter().sum::<f64>();
        let mut heights: Vec<f64> = weights.iter().map(|weight| weight * per_weight).collect();
        let mut table: Vec<(u32, u32)> = (0..len as u32).map(|index| (u32::MAX, index)).collect();
        let (mut low, mut high): (Vec<usize>, Vec<usize>) =
            (0..len).partition(|&index| heights[index] < 1.0);
        while let (Some(&giver), Some(taker)) = (high.last(), low.pop()) {
            table[taker] = ((heights[taker] * 2_f64.powi(32)) as u32, giver as u32);
            heights[giver] -= 1.0 - heights[taker];
            if heights[giver] < 1.0 {
                low.extend(high.pop());
            }
        }
        Self { len, table }
    }

    #[inline]
    pub fn draw(&self, rng: &mut Stream) -> u32 {
        let product = u128::from(rng.random::<u64>()) * self.len as u128;
        let (index, height) = ((product >> 64) as u32, (product >> 32) as u32);
        let Some(&(own, other)) = self.table.get(index as usize) else {
            return index;
        };
        std::hint::select_unpredictable(height < own, index, other)
    }
}
