//! Random gains and channels for sixteen lanes.

use std::f32::consts::{LN_2, PI};

use fearless_simd::{Simd, f32x16, i32x16, prelude::*, u32x16};
use rand::Rng;

use super::model::{Fading, Propagation};
use super::vectors::{attenuation, exp2, log2, polynomial};
use crate::estimate::Stream;
use crate::geometry::LANES;

/// An exponential number is never quite 0, so that it has a logarithm.
const LEAST_EXPONENTIAL: f32 = 1e-10;

/// Each lane has a generator of its own, xoshiro128++ by Blackman and Vigna.
pub(super) struct Gains<S: Simd> {
    simd: S,
    state: [u32x16<S>; 4],
    /// Normal numbers come in pairs.
    spare: Option<f32x16<S>>,
    /// The standard deviation of the binary logarithm of the shadowing.
    deviation: f32,
    is_rayleigh: bool,
}

/// The state from which [`Gains`] start.
pub(super) fn seeds(rng: &mut Stream) -> [[u32; LANES]; 4] {
    std::array::from_fn(|_| std::array::from_fn(|_| rng.next_u32()))
}

#[inline(always)]
fn rotated<S: Simd>(x: u32x16<S>, bits: u32) -> u32x16<S> {
    (x << bits) | (x >> (32 - bits))
}

impl<S: Simd> Gains<S> {
    #[inline(always)]
    pub fn new(simd: S, propagation: &Propagation, [a, b, c, d]: [[u32; LANES]; 4]) -> Self {
        Self {
            simd,
            state: [
                u32x16::load_array(simd, a),
                u32x16::load_array(simd, b),
                u32x16::load_array(simd, c),
                u32x16::load_array(simd, d),
            ],
            spare: None,
            deviation: propagation.deviation() as f32 / LN_2,
            is_rayleigh: propagation.fading == Fading::Rayleigh,
        }
    }

    #[inline(always)]
    fn bits(&mut self) -> u32x16<S> {
        let [a, b, c, d] = self.state;
        let (c, d) = (c ^ a, d ^ b);
        let result = rotated(a + self.state[3], 7) + a;
        self.state = [a ^ d, b ^ c, c ^ (b << 9), rotated(d, 11)];
        result
    }

    /// Above 0, and up to 1.
    #[inline(always)]
    fn uniform(&mut self) -> f32x16<S> {
        let whole: f32x16<S> = (self.bits() >> 1).bitcast::<i32x16<S>>().to_float();
        (whole + 0.5) * (1.0 / 2_147_483_648.0)
    }

    #[inline(always)]
    fn exponential(&mut self) -> f32x16<S> {
        (log2(self.uniform()) * -LN_2).max(LEAST_EXPONENTIAL)
    }

    /// By Box and Muller, from the sine and cosine of half the angle.
    #[inline(always)]
    fn normal(&mut self) -> f32x16<S> {
        if let Some(spare) = self.spare.take() {
            return spare;
        }
        let (radius, half) = (
            (self.exponential() * 2.0).sqrt(),
            (self.uniform() - 0.5) * PI,
        );
        let squared = half * half;
        let sin = half
            * polynomial(
                squared,
                [
                    -1.0 / 39_916_800.0,
                    1.0 / 362_880.0,
                    -1.0 / 5040.0,
                    1.0 / 120.0,
                    -1.0 / 6.0,
                    1.0,
                ],
            );
        let cos = polynomial(
            squared,
            [
                -1.0 / 3_628_800.0,
                1.0 / 40_320.0,
                -1.0 / 720.0,
                1.0 / 24.0,
                -0.5,
                1.0,
            ],
        );
        self.spare = Some(radius * sin * cos * 2.0);
        radius * (cos * cos - sin * sin)
    }

    /// The binary logarithm of a gain.
    #[inline(always)]
    pub fn log_gain(&mut self) -> f32x16<S> {
        let mut log = f32x16::splat(self.simd, 0.0);
        if self.deviation > 0.0 {
            log = self.normal() * self.deviation;
        }
        if self.is_rayleigh {
            log += log2(self.exponential());
        }
        log
    }

    /// The power from a squared distance, with that at 1 and a gain of 1 as the unit.
    #[inline(always)]
    pub fn power_at(&mut self, squared: f32x16<S>, path_loss: f32) -> f32x16<S> {
        let shadowed = match self.deviation > 0.0 {
            true => exp2(self.normal() * self.deviation - log2(squared) * (0.5 * path_loss)),
            false => attenuation(squared, path_loss),
        };
        if self.is_rayleigh {
            shadowed * self.exponential()
        } else {
            shadowed
        }
    }

    /// One of up to 256 channels.
    #[inline(always)]
    pub fn channel(&mut self, channels: u32) -> u32x16<S> {
        ((self.bits() >> 8) * channels) >> 24
    }
}
