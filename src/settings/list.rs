//! Lists of values: `1,2,4`, `1..20`, `0.1..2:0.1` and `0.01..10:x2`.

use std::collections::HashSet;
use std::ops::{Deref, RangeInclusive};
use std::str::FromStr;

use super::value::{IntoValue, Value};
use crate::catalogue::Policy;
use crate::coding::Scheme;
use crate::error::{invalid, require};
use crate::number::rounded;
use crate::{Decibels, Density, Error, Metres, Result};

/// The most values in one list.
const MAX_VALUES: usize = 100_000;
/// The share of a step by which rounding may leave the end of a span short.
const STEP_SLACK: f64 = 1e-9;

/// The values of a sweep, in the order given.
///
/// As text, a list is values or spans between commas, and each value counts once. A span includes
/// both its ends, and may have a step or a factor.
///
/// ```
/// # use cachescape::settings::List;
/// assert_eq!("1..3,8".parse::<List<u32>>()?[..], [1, 2, 3, 8]);
/// assert_eq!("0.01..1:x10".parse::<List<f64>>()?[..], [0.01, 0.1, 1.0]);
/// # Ok::<(), cachescape::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct List<T>(Vec<T>);

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> IntoValue<List<T>> for T {
    fn into_value(self) -> List<T> {
        List(vec![self])
    }
}

impl<T> IntoValue<List<T>> for Vec<T> {
    fn into_value(self) -> List<T> {
        List(self)
    }
}

impl<T, const N: usize> IntoValue<List<T>> for [T; N] {
    fn into_value(self) -> List<T> {
        List(self.into())
    }
}

impl IntoValue<List<u32>> for RangeInclusive<u32> {
    fn into_value(self) -> List<u32> {
        // One value too many is enough to be refused.
        List(self.take(MAX_VALUES + 1).collect())
    }
}

/// The values of `FROM..TO`, `FROM..TO:STEP` or `FROM..TO:xFACTOR`, where `rest` follows the dots.
fn span(from: &str, rest: &str, read: fn(&str) -> Result<f64>) -> Result<Vec<f64>> {
    let (to, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let (from, to) = (read(from)?, read(to)?);
    let factor = step.trim().strip_prefix('x').map(f64::parse).transpose()?;
    let step = factor.map_or_else(|| read(step), Ok)?;
    require!(to >= from, "the span {from}..{to} runs backwards");
    require!(
        if factor.is_some() {
            step > 1.0 && from > 0.0
        } else {
            step > 0.0
        },
        "a step must be above 0, and a factor above 1 from a start above 0"
    );
    let steps = STEP_SLACK
        + if factor.is_some() {
            (to / from).ln() / step.ln()
        } else {
            (to - from) / step
        };
    require!(
        rest.contains(':') || to == from || (steps >= 1.0 && (to - from).fract() == 0.0),
        "the span {from}..{to} needs a step, as in 0.1..2:0.1"
    );
    require!(
        steps < MAX_VALUES as f64,
        "the sweep has more than {MAX_VALUES} values"
    );
    let value = |index: i32| match factor {
        Some(factor) => from * factor.powi(index),
        None => from + step * f64::from(index),
    };
    // Rounding makes the third step of 0.1 the 0.3 that was meant.
    Ok((0..=steps as i32)
        .map(|index| rounded(value(index), 12))
        .collect())
}

/// The distinct numbers of a list.
fn numbers(text: &str, read: fn(&str) -> Result<f64>) -> Result<Vec<f64>> {
    let (mut numbers, mut seen) = (vec![], HashSet::new());
    for item in text.split(',') {
        let more = match item.split_once("..") {
            Some((from, rest)) => span(from, rest, read)?,
            None => vec![read(item)?],
        };
        numbers.extend(
            more.into_iter()
                .filter(|number| seen.insert(number.to_bits())),
        );
        require!(
            numbers.len() <= MAX_VALUES,
            "the sweep has more than {MAX_VALUES} values"
        );
    }
    Ok(numbers)
}

impl FromStr for List<f64> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        numbers(text, f64::parse).map(Self)
    }
}

impl FromStr for List<u32> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let whole = |number: f64| match number as u32 {
            whole if f64::from(whole) == number => Ok(whole),
            _ => Err(invalid!("{number} is not a whole number from 0 to 4e9")),
        };
        numbers(text, f64::parse)?
            .into_iter()
            .map(whole)
            .collect::<Result<_>>()
            .map(Self)
    }
}

impl FromStr for List<usize> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(
            text.parse::<List<u32>>()?
                .iter()
                .map(|&count| count as usize)
                .collect(),
        ))
    }
}

impl FromStr for List<Metres> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = numbers(text, |text| text.parse().map(Metres::get))?;
        numbers
            .into_iter()
            .map(Metres::new)
            .collect::<Result<_>>()
            .map(Self)
    }
}

impl FromStr for List<Decibels> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = numbers(text, |text| text.parse().map(|Decibels(number)| number))?;
        Ok(Self(numbers.into_iter().map(Decibels).collect()))
    }
}

impl FromStr for List<Density> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = numbers(text, f64::parse)?.into_iter();
        numbers
            .map(Density::per_km2_or_zero)
            .collect::<Result<_>>()
            .map(Self)
    }
}

/// The distinct names of a list.
fn names<T: FromStr<Err = Error> + PartialEq>(text: &str) -> Result<List<T>> {
    let mut values = vec![];
    for name in text.split(',') {
        let value = name.parse()?;
        if !values.contains(&value) {
            values.push(value);
        }
    }
    Ok(List(values))
}

impl FromStr for List<Scheme> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        names(text)
    }
}

impl FromStr for List<Policy> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        names(text)
    }
}

impl<T: Value> Value for List<T>
where
    Self: FromStr<Err = Error>,
{
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }

    fn text(&self) -> String {
        self.iter().map(Value::text).collect::<Vec<_>>().join(",")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_include_both_ends_and_land_on_round_values() {
        assert_eq!("1..3,2,8".parse(), Ok(List(vec![1_u32, 2, 3, 8])));
        assert_eq!(
            "0.1..0.5:0.1".parse(),
            Ok(List(vec![0.1, 0.2, 0.3, 0.4, 0.5]))
        );
        assert_eq!("0.01..10:x10".parse(), Ok(List(vec![0.01, 0.1, 1.0, 10.0])));
        assert_eq!("500..1km:0.25km".parse::<List<Metres>>().unwrap().len(), 3);
        for text in [
            "", "3..1", "1..2:0", "0.1..0.9", "1..1e9", "0..1:x2", "nan", "1..inf",
        ] {
            assert!(text.parse::<List<f64>>().is_err(), "{text}");
        }
    }
}
