//! Linear and logarithmic axes, with round ticks.

use std::ops::Range;

use super::text::text_width;
use crate::number::rounded;
use crate::report::plots::Scale;

/// The most decades that a logarithmic axis of probabilities shows.
const DECADES: f64 = 15.0;
/// The exponent at which other logarithmic axes end, near the least that an `f64` has.
const MIN_EXPONENT: f64 = -300.0;
/// Stands in for zero, which has no logarithm. It lies below every axis.
const NEARLY_ZERO: f64 = 1e-320;
/// The most steps between ticks that the values span, on a linear and on a logarithmic axis.
const LINEAR_STEPS: f64 = 6.0;
const LOG_STEPS: f64 = 8.0;
/// Up to this many decades, there are ticks at 2 and 5 too.
const MAX_DIVIDED_DECADES: f64 = 2.0;
/// A logarithmic axis that stays within this many decades of 1 has its ticks written out.
const PLAIN_DECADES: f64 = 4.0;
/// The sizes at which other ticks are written out, with no power of ten.
const PLAIN_SIZES: Range<f64> = 1e-3..1e6;
/// A difference this small is a rounding error, and must not add a tick or lose one.
const ROUNDING: f64 = 1e-9;
/// The share of a step by which values may pass the last tick without calling for another.
const OVERSHOOT: f64 = 0.02;
/// If all values are the same, the axis reaches this share of it to either side.
const LONE_VALUE_REACH: f64 = 0.1;
/// The share of its length that is added at each end, which keeps the outermost marks whole.
const MARGIN_SHARE: f64 = 0.03;
/// The farthest that a value is placed, in lengths of the axis, so that coordinates stay small.
const MAX_SHARE: f64 = 50.0;

pub struct Tick {
    pub value: f64,
    pub text: String,
}

pub struct Axis {
    /// Logarithms if the axis is logarithmic.
    low: f64,
    high: f64,
    is_log: bool,
    pub ticks: Vec<Tick>,
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `value`.
pub fn round_step(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    rounded(
        [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * power >= value)
            .unwrap_or(10.0)
            * power,
        3,
    )
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |digit: char| {
        digit
            .to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    format!(
        "10{}",
        exponent.to_string().chars().map(raised).collect::<String>()
    )
}

/// A tick's text. All ticks of an axis share the power of ten of its `largest`.
pub fn label(value: f64, largest: f64) -> String {
    if value == 0.0 || PLAIN_SIZES.contains(&largest) {
        return (rounded(value, 12) + 0.0).to_string();
    }
    let exponent = rounded(largest, 12).log10().floor();
    format!(
        "{}×{}",
        rounded(value / 10f64.powf(exponent), 10),
        power_of_ten(exponent as i32)
    )
}

impl Axis {
    /// The axis that holds these values, leaving out those that have no place on its scale.
    pub fn new(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let is_log = scale.is_log();
        let values = values
            .map(|value| if is_log { value.log10() } else { value })
            .filter(|value| value.is_finite());
        let (mut low, mut high) = values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        if low > high {
            (low, high) = (0.0, 0.0);
        }
        let mut axis = if is_log {
            Self::logarithmic(scale, low, high)
        } else {
            Self::linear(scale, low, high)
        };
        let margin = MARGIN_SHARE * (axis.high - axis.low);
        axis.low -= margin;
        axis.high += margin;
        axis
    }

    /// Whole decades around the logarithms `low` and `high`.
    fn logarithmic(scale: Scale, low: f64, high: f64) -> Self {
        let high = (high - ROUNDING).ceil();
        let lowest = match scale {
            Scale::Probability => high - DECADES,
            _ => MIN_EXPONENT,
        };
        let low = (low + ROUNDING).floor().max(lowest).min(high - 1.0);
        let step = ((high - low) / LOG_STEPS).ceil();
        let exponents = (low as i32..=high as i32).rev().step_by(step as usize);
        let is_plain = low >= -PLAIN_DECADES && high <= PLAIN_DECADES;
        let is_divided = high - low <= MAX_DIVIDED_DECADES;
        let factors: &[f64] = if is_divided { &[1.0, 0.5, 0.2] } else { &[1.0] };
        let values = exponents.flat_map(|exponent| {
            factors
                .iter()
                .map(move |factor| rounded(factor * 10f64.powi(exponent), 3))
        });
        let text = |value: f64| match value {
            _ if is_plain || value == 1.0 => value.to_string(),
            _ if is_divided => label(value, value),
            _ => power_of_ten(value.log10().round() as i32),
        };
        let ticks = values
            .filter(|value| value.log10() >= low - ROUNDING)
            .map(|value| Tick {
                value,
                text: text(value),
            })
            .collect();
        Self {
            low,
            high,
            is_log: true,
            ticks,
        }
    }

    /// Round steps around `low` and `high`.
    fn linear(scale: Scale, mut low: f64, mut high: f64) -> Self {
        if scale == Scale::FromZero {
            low = low.min(0.0);
        }
        let is_lone_value = high - low <= ROUNDING * high.abs();
        if is_lone_value {
            let reach = if high == 0.0 || scale == Scale::Whole {
                1.0
            } else {
                LONE_VALUE_REACH * high.abs()
            };
            if scale != Scale::FromZero {
                low -= reach;
            }
            high += reach;
        }
        let least_step = if scale == Scale::Whole { 1.0 } else { 0.0 };
        let step = round_step((high - low) / LINEAR_STEPS).max(least_step);
        let first = (low / step + ROUNDING).floor();
        let last = (high / step - OVERSHOOT).ceil();
        let largest = (first * step).abs().max((last * step).abs());
        let ticks = (first as i64..=last as i64)
            .map(|index| index as f64 * step)
            .map(|value| Tick {
                value,
                text: label(value, largest),
            })
            .collect();
        Self {
            low: first * step,
            high: high.max(last * step),
            is_log: false,
            ticks,
        }
    }

    /// One tick for each name, at 0, 1, ...
    pub fn named(names: &[String]) -> Self {
        let ticks = names
            .iter()
            .enumerate()
            .map(|(at, name)| Tick {
                value: at as f64,
                text: name.clone(),
            })
            .collect();
        Self {
            low: -0.7,
            high: names.len() as f64 - 0.3,
            is_log: false,
            ticks,
        }
    }

    /// Whether a value has a place, as zero has not among logarithms.
    pub fn can_show(&self, value: f64) -> bool {
        value > 0.0 || !self.is_log
    }

    /// The width of the widest tick's text.
    pub fn label_width(&self) -> f64 {
        let widths = self.ticks.iter().map(|tick| text_width(&tick.text));
        widths.fold(0.0, f64::max)
    }

    /// The share of the axis's length at which a value lies. Far outside, it is merely outside.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_log {
            value.max(NEARLY_ZERO).log10()
        } else {
            value
        };
        ((value - self.low) / (self.high - self.low)).clamp(-MAX_SHARE, MAX_SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_axis_holds_its_largest_value_and_has_ticks() {
        for scale in [
            Scale::Linear,
            Scale::Whole,
            Scale::FromZero,
            Scale::Log,
            Scale::Probability,
        ] {
            for values in [[1.0, 1.0], [0.3, 700.0], [1e-300, 1e-300], [1e-200, 1e200]] {
                let axis = Axis::new(scale, values.into_iter());
                assert!(
                    (0.0..=1.0).contains(&axis.share(values[1]))
                        && (2..=12).contains(&axis.ticks.len()),
                    "{scale:?} {values:?}"
                );
            }
        }
    }
}
