//! What an axis spans, and what its ticks say. Plotters chooses the linear ticks and draws all.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use super::canvas::text_width;
use crate::number::rounded;
use crate::report::plots::Scale;

/// The most decades that a logarithmic axis of probabilities shows.
const DECADES: f64 = 15.0;
/// The most ticks of an axis.
const MAX_TICKS: usize = 9;
/// The least gap between the texts of two ticks side by side.
const TICK_GAP: f64 = 12.0;
/// A logarithmic axis has evenly spaced values for ticks up to the first number of decades, and
/// ticks at 2 and 5 too up to the second.
const MAX_EVEN_DECADES: f64 = 0.8;
const MAX_DIVIDED_DECADES: f64 = 2.6;
/// The sizes at which ticks are written out with no power of ten, on each kind of axis.
const PLAIN_SIZES: Range<f64> = 1e-3..1e6;
const PLAIN_LOG_SIZES: Range<f64> = 1e-4..1e5;
/// Values that differ by less than this share are the same.
const ROUNDING: f64 = 1e-9;
/// Values of less than this size count as zero on a linear axis.
const NEARLY_ZERO: f64 = 1e-290;
/// If all values are the same, the axis reaches this share of it, or of a decade, to either side.
const LONE_VALUE_REACH: f64 = 0.1;
/// The share of its length that is added at each end, which keeps the outermost marks whole.
const MARGIN_SHARE: f64 = 0.04;
/// The room above the highest and below the lowest name, in rows.
const ROW_MARGIN: f64 = 0.7;

#[derive(Debug, Clone)]
struct Tick {
    place: f64,
    text: String,
}

/// An axis of *places*: the values themselves, or their logarithms.
#[derive(Debug, Clone)]
pub struct Axis {
    span: Range<f64>,
    is_log: bool,
    ticks: Vec<Tick>,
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
fn label(value: f64, largest: f64) -> String {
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

/// Round values in a span, with their texts.
fn even_ticks(span: &Range<f64>) -> Vec<Tick> {
    // Plotters rounds well only near 1.
    let unit = 10f64.powf((span.end - span.start).log10().floor());
    let scaled = RangedCoordf64::from(span.start / unit..span.end / unit).key_points(MAX_TICKS);
    let values: Vec<f64> = scaled
        .into_iter()
        .map(|value| rounded((value * 1e6).round() / 1e6 * unit, 12))
        .collect();
    let largest = values
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest));
    values
        .into_iter()
        .map(|place| Tick {
            place,
            text: label(place, largest),
        })
        .collect()
}

/// The ticks in a span of logarithms.
fn log_ticks(span: &Range<f64>) -> Vec<Tick> {
    let (decades, values) = (
        span.end - span.start,
        10f64.powf(span.start)..10f64.powf(span.end),
    );
    if decades <= MAX_EVEN_DECADES && values.start > NEARLY_ZERO && values.end.is_finite() {
        return even_ticks(&values)
            .into_iter()
            .map(|tick| Tick {
                place: tick.place.log10(),
                ..tick
            })
            .collect();
    }
    let is_divided = decades <= MAX_DIVIDED_DECADES;
    let is_plain =
        PLAIN_LOG_SIZES.contains(&(10.0 * values.start)) && PLAIN_LOG_SIZES.contains(&values.end);
    let factors: &[f64] = if is_divided { &[5.0, 2.0, 1.0] } else { &[1.0] };
    let exponents = (span.start.floor() as i32..=span.end.floor() as i32).rev();
    let mut ticks = vec![];
    for exponent in exponents.step_by((decades / MAX_TICKS as f64).ceil() as usize) {
        ticks.extend(factors.iter().map(|&factor| Tick {
            place: f64::from(exponent) + factor.log10(),
            text: match factor {
                _ if is_plain || exponent == 0 => {
                    rounded(factor * 10f64.powi(exponent), 3).to_string()
                }
                1.0 => power_of_ten(exponent),
                _ => format!("{factor}×{}", power_of_ten(exponent)),
            },
        }));
    }
    ticks.retain(|tick| span.contains(&tick.place));
    ticks
}

impl Axis {
    /// The axis that just holds these values, leaving out those that have no place on its scale.
    pub fn new(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let is_log = scale.is_log();
        let places = values
            .map(|value| if is_log { value.log10() } else { value })
            .filter(|place| place.is_finite());
        let ends = places.fold(None, |ends: Option<(f64, f64)>, place| {
            Some(ends.map_or((place, place), |(low, high)| {
                (low.min(place), high.max(place))
            }))
        });
        let (mut low, mut high) = ends.unwrap_or_default();
        match scale {
            Scale::FromZero => low = low.min(0.0),
            Scale::Probability => low = low.max(high - DECADES),
            _ => {}
        }
        if high - low <= (ROUNDING * high.abs()).max(if is_log { ROUNDING } else { NEARLY_ZERO }) {
            let reach = match scale {
                _ if is_log => LONE_VALUE_REACH,
                _ if high.abs() < NEARLY_ZERO => 1.0,
                Scale::Whole => (ROUNDING * high.abs()).max(1.0),
                _ => LONE_VALUE_REACH * high.abs(),
            };
            low -= if scale == Scale::FromZero { 0.0 } else { reach };
            high += if scale == Scale::Probability && high == 0.0 {
                0.0
            } else {
                reach
            };
        }
        let margin = MARGIN_SHARE * (high - low);
        let mut axis = Self::over(low - margin..high + margin, is_log);
        axis.ticks
            .retain(|tick| scale != Scale::Whole || tick.place.fract() == 0.0);
        axis
    }

    /// Over exactly these places.
    pub fn over(span: Range<f64>, is_log: bool) -> Self {
        let ticks = if is_log {
            log_ticks(&span)
        } else {
            even_ticks(&span)
        };
        Self {
            span,
            is_log,
            ticks,
        }
    }

    pub fn lowest(&self) -> f64 {
        if self.is_log {
            10f64.powf(self.span.start)
        } else {
            self.span.start
        }
    }

    /// One tick for each name, at 0, 1, ...
    pub fn named(names: impl Iterator<Item = String>) -> Self {
        let ticks: Vec<Tick> = names
            .zip(0..)
            .map(|(text, row)| Tick {
                place: f64::from(row),
                text,
            })
            .collect();
        Self {
            span: -ROW_MARGIN..ticks.len() as f64 - 1.0 + ROW_MARGIN,
            is_log: false,
            ticks,
        }
    }

    /// With only so many ticks as have room side by side in `width` pixels.
    pub fn thinned(mut self, width: f64) -> Self {
        let places = self
            .ticks
            .windows(2)
            .map(|pair| (pair[1].place - pair[0].place).abs());
        let room = width * places.fold(f64::INFINITY, f64::min) / self.length();
        let every = ((self.label_width() + TICK_GAP) / room).ceil().max(1.0) as usize;
        self.ticks = self.ticks.into_iter().step_by(every).collect();
        self
    }

    pub fn length(&self) -> f64 {
        self.span.end - self.span.start
    }

    /// `None` for a value that has no place, as zero has not among logarithms.
    pub fn place(&self, value: f64) -> Option<f64> {
        Some(if self.is_log { value.log10() } else { value }).filter(|place| place.is_finite())
    }

    /// The place of a value, or the nearer end of the axis.
    pub fn place_inside(&self, value: f64) -> f64 {
        self.place(value).map_or(self.span.start, |place| {
            place.clamp(self.span.start, self.span.end)
        })
    }

    /// The text of the tick at a place.
    pub fn text(&self, place: f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.place == place);
        tick.map(|tick| tick.text.clone()).unwrap_or_default()
    }

    /// The width of the widest tick's text.
    pub fn label_width(&self) -> f64 {
        self.ticks
            .iter()
            .map(|tick| text_width(&tick.text))
            .fold(0.0, f64::max)
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(&place.clamp(self.span.start, self.span.end), limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self
            .ticks
            .iter()
            .filter(|_| !hint.weight().allow_light_points());
        ticks.map(|tick| tick.place).collect()
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_axis_holds_its_largest_value_and_has_distinct_ticks() {
        let pairs = [
            [1.0, 1.0],
            [0.3, 700.0],
            [0.999_999, 1.0],
            [1e-300, 1e-300],
            [1e-200, 1e200],
            [3e15, 3e15],
        ];
        for scale in [
            Scale::Linear,
            Scale::FromZero,
            Scale::Log,
            Scale::Probability,
        ] {
            for values in pairs {
                let axis = Axis::new(scale, values.into_iter());
                let is_distinct = axis
                    .ticks
                    .windows(2)
                    .all(|pair| pair[0].text != pair[1].text);
                assert!(
                    axis.span.contains(&axis.place(values[1]).unwrap()),
                    "{axis:?}"
                );
                assert!(
                    (1..=12).contains(&axis.ticks.len()) && is_distinct,
                    "{scale:?} {axis:?}"
                );
            }
        }
    }

    #[test]
    fn a_logarithmic_axis_ends_near_its_data() {
        let axis = Axis::new(Scale::Probability, [0.0097, 0.99].into_iter());
        assert!(axis.span.start > 0.007_f64.log10() && axis.span.end < 1.3_f64.log10());
        let texts: Vec<_> = axis.ticks.iter().map(|tick| tick.text.as_str()).collect();
        assert_eq!(texts, ["1", "0.5", "0.2", "0.1", "0.05", "0.02", "0.01"]);
    }
}
