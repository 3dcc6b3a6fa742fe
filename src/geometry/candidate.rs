//! What the kernel carries along for a site that a client may need.

use fearless_simd::{Simd, f64x8, prelude::*, u64x8};

use super::Point;

pub(crate) trait Candidate: Copy + Default {
    /// Whether its keys are squared distances and nothing else.
    const IS_PLAIN: bool;

    fn new(site: usize, at: Point) -> Self;

    fn at(&self) -> Point;

    /// What the lanes sort it by, at these squared distances.
    fn keys<S: Simd>(&self, simd: S, squared: f64x8<S>) -> f64x8<S>;
}

impl Candidate for Point {
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn new(_: usize, at: Point) -> Self {
        at
    }

    #[inline(always)]
    fn at(&self) -> Point {
        *self
    }

    #[inline(always)]
    fn keys<S: Simd>(&self, _: S, squared: f64x8<S>) -> f64x8<S> {
        squared
    }
}

/// A site whose index stands in the lowest bits of its keys, so that it is sorted along for free.
/// Distances that agree in their first eight digits may then be in the order of their indices.
#[derive(Clone, Copy, Default)]
pub(crate) struct Indexed {
    at: Point,
    site: u64,
}

impl Indexed {
    /// The bits that hold an index, which are enough for the most sites of a layout.
    const SITE_BITS: u64 = (1 << 25) - 1;

    /// The key of a site at a value of single precision, which leaves the lowest bits free.
    #[inline(always)]
    pub fn key(value: f32, site: u32) -> f64 {
        f64::from_bits(f64::from(value).to_bits() | u64::from(site))
    }

    pub fn site_of(key: f64) -> usize {
        (key.to_bits() & Self::SITE_BITS) as usize
    }

    /// Whether two keys leave it open which site is nearer.
    pub fn are_tied(key: f64, other: f64) -> bool {
        (key.to_bits() ^ other.to_bits()) <= Self::SITE_BITS
    }
}

const _: () = assert!(super::Sites::MAX as u64 <= Indexed::SITE_BITS);

impl Candidate for Indexed {
    const IS_PLAIN: bool = false;

    #[inline(always)]
    fn new(site: usize, at: Point) -> Self {
        Self {
            at,
            site: site as u64,
        }
    }

    #[inline(always)]
    fn at(&self) -> Point {
        self.at
    }

    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, squared: f64x8<S>) -> f64x8<S> {
        let rough = squared.bitcast::<u64x8<S>>() & u64x8::splat(simd, !Self::SITE_BITS);
        (rough | u64x8::splat(simd, self.site)).bitcast()
    }
}
