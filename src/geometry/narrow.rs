//! Narrowing a tile's candidates down to those that a part of it can need.

use super::Point;
use super::candidate::Candidate;

/// Widens every search radius by more than its rounding error.
pub(super) const SLACK: f64 = 1.0 + 1e-9;

/// A circle of clients, and what each of them looks for.
pub(super) struct Tile {
    pub centre: Point,
    pub radius: f64,
    pub depth: usize,
    pub reach: f64,
}

impl Tile {
    /// How far from the centre a useful site can lie, if the centre has `depth` sites within
    /// `full`. A client then has them within one radius more.
    #[inline(always)]
    fn limit(&self, full: f64) -> f64 {
        (self.reach.min(full + self.radius) + self.radius) * SLACK
    }
}

/// The buffers of a counting sort by squared distance, which spreads evenly scattered sites evenly
/// over its buckets.
#[derive(Default)]
pub(super) struct Sorter {
    squared: Vec<f64>,
    bucket: Vec<u32>,
    starts: Vec<u32>,
}

impl Sorter {
    /// Keeps the candidates that a client of the tile may need, roughly from the nearest to its
    /// centre outwards.
    #[inline(always)]
    pub(super) fn narrow<C: Candidate>(
        &mut self,
        candidates: &[C],
        tile: &Tile,
        kept: &mut Vec<C>,
    ) {
        let count = candidates.len();
        self.squared.resize(count, 0.0);
        // Squared distances are not negative, so their bits order as they do, and integer extremes
        // vectorise.
        let (mut least, mut most) = (u64::MAX, 0);
        for (squared, site) in self.squared.iter_mut().zip(candidates) {
            *squared = site.at().squared_distance(tile.centre);
            (least, most) = (least.min(squared.to_bits()), most.max(squared.to_bits()));
        }
        let (least, most) = (f64::from_bits(least), f64::from_bits(most));
        if tile.depth == 1 {
            // The order of the candidates does not matter to a minimum.
            let limit = tile.limit(least.sqrt());
            kept.resize(count, C::default());
            let mut keep = 0;
            for (&squared, &site) in self.squared.iter().zip(candidates) {
                kept[keep] = site;
                keep += usize::from(squared <= limit * limit);
            }
            return kept.truncate(keep);
        }
        let width = ((most - least) / count as f64).max(1e-200);
        let per_width = 1.0 / width;
        // Adding 2^52 rounds to a whole number in the low bits, which vectorises where a cast does
        // not.
        let bucket_of = |squared: f64| {
            ((squared - least) * per_width + 4_503_599_627_370_496.0).to_bits() as u32
        };
        self.bucket.resize(count, 0);
        for (bucket, &squared) in self.bucket.iter_mut().zip(&self.squared) {
            *bucket = bucket_of(squared);
        }
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        for &bucket in &self.bucket {
            self.starts[bucket as usize + 1] += 1;
        }
        let (mut total, mut short) = (0, 0);
        for start in &mut self.starts {
            total += *start;
            *start = total;
            short += usize::from((total as usize) < tile.depth);
        }

        let full = if count < tile.depth {
            f64::INFINITY
        } else {
            (least + (short as f64 - 0.499) * width).sqrt()
        };
        let limit = tile.limit(full);
        if limit * limit < least {
            return kept.clear();
        }
        let keep = self.starts[bucket_of(most.min(limit * limit)) as usize + 1] as usize;
        kept.resize(count, C::default());
        for (&bucket, &site) in self.bucket.iter().zip(candidates) {
            let start = &mut self.starts[bucket as usize];
            kept[*start as usize] = site;
            *start += 1;
        }
        kept.truncate(keep);
    }
}
