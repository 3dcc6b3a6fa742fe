//! Logarithms, powers and a sort for sixteen lanes.
//!
//! They use only exact operations, so every processor gives the same bits. The functions are right
//! to a few units in the last place of single precision.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::{Simd, f32x16, i32x16, prelude::*};

use crate::geometry::{LANES, Lanes};

/// One number of single precision for each lane.
pub(super) type Singles = [f32; LANES];

const MANTISSA_BITS: u32 = 23;
/// Adding this rounds to a whole number, which then stands in the lowest bits.
const ROUNDER: f32 = 12_582_912.0;
/// Powers of two stay within this exponent, clear of infinity and of slow denormal numbers.
const MAX_EXPONENT: f32 = 100.0;
/// Its square is that power of two.
const MAX_SQUARED: f32 = 1e15;

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &Singles) -> f32x16<S> {
    f32x16::load_array_ref(simd, values)
}

/// The coefficients start with that of the highest power.
#[inline(always)]
pub(super) fn polynomial<S: Simd, const N: usize>(
    x: f32x16<S>,
    coefficients: [f32; N],
) -> f32x16<S> {
    let mut value = x * coefficients[0] + coefficients[1];
    for &coefficient in &coefficients[2..] {
        value = value * x + coefficient;
    }
    value
}

/// For numbers above 0.
#[inline(always)]
pub(super) fn log2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let near_one: f32x16<S> = (bits - (exponent << MANTISSA_BITS)).bitcast();
    // The series of 2 artanh(z).
    let z = (near_one - 1.0) / (near_one + 1.0);
    let series = polynomial(z * z, [2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]);
    exponent.to_float::<f32x16<S>>() + z * series * LOG2_E
}

#[inline(always)]
pub(super) fn exp2<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let x = x.max(-MAX_EXPONENT).min(MAX_EXPONENT);
    let rounded = x + ROUNDER;
    let rest = (x - (rounded - ROUNDER)) * LN_2;
    let series = polynomial(
        rest,
        [
            1.0 / 720.0,
            1.0 / 120.0,
            1.0 / 24.0,
            1.0 / 6.0,
            0.5,
            1.0,
            1.0,
        ],
    );
    (series.bitcast::<i32x16<S>>() + (rounded.bitcast::<i32x16<S>>() << MANTISSA_BITS)).bitcast()
}

/// The power from a squared distance, with that at 1 as the unit.
#[inline(always)]
pub(super) fn attenuation<S: Simd>(squared: f32x16<S>, path_loss: f32) -> f32x16<S> {
    if path_loss == 4.0 {
        let squared = squared.max(1.0 / MAX_SQUARED).min(MAX_SQUARED);
        return f32x16::splat(squared.token(), 1.0) / (squared * squared);
    }
    exp2(log2(squared) * (-0.5 * path_loss))
}

/// Sorts each lane through the rows, by Batcher's merge exchange, which has no branch on the data.
#[inline(always)]
pub(super) fn sort_rows<S: Simd>(simd: S, rows: &mut [Lanes]) {
    let top = rows.len().next_power_of_two() / 2;
    let mut bit = top;
    while bit > 0 {
        let (mut span, mut wanted, mut distance) = (top, 0, bit);
        loop {
            for low in 0..rows.len() - distance {
                if low & bit == wanted {
                    let ([a, b], [c, d]) = (rows[low].load(simd), rows[low + distance].load(simd));
                    rows[low].store([a.min(c), b.min(d)]);
                    rows[low + distance].store([a.max(c), b.max(d)]);
                }
            }
            if span == bit {
                break;
            }
            (distance, span, wanted) = (span - bit, span / 2, bit);
        }
        bit /= 2;
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn logarithms_and_powers_are_those_of_the_standard_library() {
        for step in -400..400 {
            let x: Singles = std::array::from_fn(|lane| 0.2 * step as f32 + 0.0123 * lane as f32);
            let powers = dispatch!(Level::new(), simd => exp2(load(simd, &x)).to_array());
            let logs = dispatch!(Level::new(), simd => log2(load(simd, &powers)).to_array());
            for lane in 0..LANES {
                let power = f64::from(powers[lane]);
                assert!((power / f64::from(x[lane]).exp2() - 1.0).abs() < 4e-7);
                assert!(
                    (f64::from(logs[lane]) - power.log2()).abs()
                        < 2e-7 * (1.0 + power.log2().abs())
                );
            }
        }
    }

    #[test]
    fn rows_of_any_number_come_out_sorted() {
        for count in 0..70 {
            let value = |row: usize, lane: usize| ((row * 7919 + count) * (lane + 3) % 101) as f64;
            let mut rows: Vec<_> = (0..count)
                .map(|row| Lanes(std::array::from_fn(|lane| value(row, lane))))
                .collect();
            dispatch!(Level::new(), simd => sort_rows(simd, &mut rows));
            for lane in 0..LANES {
                let mut expected: Vec<f64> = (0..count).map(|row| value(row, lane)).collect();
                expected.sort_by(f64::total_cmp);
                assert!(rows.iter().map(|row| row.0[lane]).eq(expected));
            }
        }
    }
}
