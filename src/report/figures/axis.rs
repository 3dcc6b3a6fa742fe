//! Linear and logarithmic axes, with round ticks.

use crate::number::rounded;
use crate::report::plots::Scale;

/// The most decades that a logarithmic axis of probabilities shows.
const DECADES: f64 = 15.0;

pub struct Axis {
    /// Logarithms if the axis is logarithmic.
    low: f64,
    high: f64,
    is_log: bool,
    pub ticks: Vec<(f64, String)>,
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
    if value == 0.0 || (1e-3..1e6).contains(&largest) {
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
        let ticks: Vec<(f64, String)>;
        if is_log {
            high = (high - 1e-9).ceil();
            low = (low + 1e-9)
                .floor()
                .max(if scale == Scale::Probability {
                    high - DECADES
                } else {
                    -300.0
                })
                .min(high - 1.0);
            let step = ((high - low) / 8.0).ceil();
            let exponents = (low as i32..=high as i32).rev().step_by(step as usize);
            let is_plain = low >= -4.0 && high <= 4.0;
            let factors: &[f64] = if high - low <= 2.0 {
                &[1.0, 0.5, 0.2]
            } else {
                &[1.0]
            };
            let values = exponents.flat_map(|exponent| {
                factors
                    .iter()
                    .map(move |factor| rounded(factor * 10f64.powi(exponent), 3))
            });
            let text = |value: f64| match value {
                _ if is_plain || value == 1.0 => value.to_string(),
                _ if factors.len() > 1 => label(value, value),
                _ => power_of_ten(value.log10().round() as i32),
            };
            ticks = values
                .filter(|value| value.log10() >= low - 1e-9)
                .map(|value| (value, text(value)))
                .collect();
        } else {
            if scale == Scale::FromZero {
                low = low.min(0.0);
            }
            if high - low <= 1e-9 * high.abs() {
                let half = if high == 0.0 || scale == Scale::Whole {
                    1.0
                } else {
                    0.1 * high.abs()
                };
                (low, high) = (
                    if scale == Scale::FromZero {
                        low
                    } else {
                        low - half
                    },
                    high + half,
                );
            }
            let step =
                round_step((high - low) / 6.0).max(if scale == Scale::Whole { 1.0 } else { 0.0 });
            let (first, last) = ((low / step + 1e-9).floor(), (high / step - 0.02).ceil());
            (low, high) = (first * step, high.max(last * step));
            let largest = low.abs().max((last * step).abs());
            ticks = (first as i64..=last as i64)
                .map(|index| (index as f64 * step, label(index as f64 * step, largest)))
                .collect();
        }
        // A margin keeps the outermost marks whole.
        let margin = 0.03 * (high - low);
        Self {
            low: low - margin,
            high: high + margin,
            is_log,
            ticks,
        }
    }

    /// One tick for each name, at 0, 1, ...
    pub fn named(names: &[String]) -> Self {
        let ticks = names
            .iter()
            .enumerate()
            .map(|(at, name)| (at as f64, name.clone()))
            .collect();
        Self {
            low: -0.7,
            high: names.len() as f64 - 0.3,
            is_log: false,
            ticks,
        }
    }

    /// The share of the axis's length at which a value lies. Far outside, it is merely outside.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_log {
            value.max(1e-320).log10()
        } else {
            value
        };
        ((value - self.low) / (self.high - self.low)).clamp(-50.0, 50.0)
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
