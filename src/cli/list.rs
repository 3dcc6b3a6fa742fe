//! Lists in flags: `1,2,4`, `1..20`, `0.1..2:0.1` and `0.01..10:x2`.

use std::collections::HashSet;
use std::str::FromStr;

use cachescape::Metres;

use crate::report::number::rounded;

const MAX_VALUES: usize = 100_000;

/// What a list can hold.
pub trait Value: Sized {
    fn read(text: &str) -> Result<f64, String> {
        text.trim()
            .parse()
            .ok()
            .filter(|value: &f64| !value.is_nan())
            .ok_or_else(|| format!("'{text}' is not a number"))
    }

    fn of(number: f64) -> Result<Self, String>;
}

impl Value for f64 {
    fn of(number: f64) -> Result<Self, String> {
        Ok(number)
    }
}

impl Value for u32 {
    fn of(number: f64) -> Result<Self, String> {
        if f64::from(number as u32) == number {
            Ok(number as u32)
        } else {
            Err(format!("{number} is not a whole number from 0 to 4e9"))
        }
    }
}

impl Value for Metres {
    fn read(text: &str) -> Result<f64, String> {
        text.parse()
            .map(Metres::get)
            .map_err(|error| error.to_string())
    }

    fn of(number: f64) -> Result<Self, String> {
        Metres::new(number).map_err(|error| error.to_string())
    }
}

/// Distinct values, in the order given.
#[derive(Debug, Clone, PartialEq)]
pub struct List<T>(pub Vec<T>);

/// The values of `FROM..TO`, `FROM..TO:STEP` or `FROM..TO:xFACTOR`, both ends included.
fn span<T: Value>(from: &str, rest: &str) -> Result<Vec<f64>, String> {
    let (to, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let (from, to, factor) = (
        T::read(from)?,
        T::read(to)?,
        step.trim().strip_prefix('x').map(f64::read).transpose()?,
    );
    let step = factor.map_or_else(|| T::read(step), Ok)?;
    let steps = if factor.is_some() {
        (to / from).ln() / step.ln()
    } else {
        (to - from) / step
    };
    match steps + 1e-9 {
        _ if to < from => Err(format!("the span {from}..{to} runs backwards")),
        _ if step <= f64::from(factor.is_some()) || (factor.is_some() && from <= 0.0) => {
            Err("a step must be above 0, and a factor above 1 from a start above 0".into())
        }
        steps
            if !rest.contains(':') && to > from && (steps < 1.0 || (to - from).fract() != 0.0) =>
        {
            Err(format!(
                "the span {from}..{to} needs a step, as in 0.1..2:0.1"
            ))
        }
        steps if steps < MAX_VALUES as f64 => {
            let value = |index: i32| {
                if factor.is_some() {
                    from * step.powi(index)
                } else {
                    from + step * f64::from(index)
                }
            };
            // Rounding makes the third step of 0.1 the 0.3 that was meant.
            Ok((0..=steps as i32)
                .map(|index| rounded(value(index), 12))
                .collect())
        }
        _ => Err(format!("the sweep has more than {MAX_VALUES} values")),
    }
}

impl<T: Value> FromStr for List<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut numbers, mut seen) = (vec![], HashSet::new());
        for item in text.split(',') {
            let more = item.split_once("..").map_or_else(
                || Ok(vec![T::read(item)?]),
                |(from, rest)| span::<T>(from, rest),
            )?;
            numbers.extend(
                more.into_iter()
                    .filter(|number| seen.insert(number.to_bits())),
            );
            if numbers.len() > MAX_VALUES {
                return Err(format!("the sweep has more than {MAX_VALUES} values"));
            }
        }
        numbers
            .into_iter()
            .map(T::of)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

/// A whole number that may be written `2e6`.
pub fn count(text: &str) -> Result<u64, String> {
    let number = f64::read(text)?;
    if number as u64 as f64 == number {
        Ok(number as u64)
    } else {
        Err(format!("{text} is not a whole number of 0 or more"))
    }
}

/// Seconds, or a number with `s`, `m` or `h`.
pub fn duration(text: &str) -> Result<std::time::Duration, String> {
    let units = [
        ("ms", 1e-3),
        ("min", 60.0),
        ("s", 1.0),
        ("m", 60.0),
        ("h", 3600.0),
    ];
    let (number, unit) = units
        .into_iter()
        .find_map(|(name, unit)| Some((text.strip_suffix(name)?, unit)))
        .unwrap_or((text, 1.0));
    let duration = std::time::Duration::try_from_secs_f64(f64::read(number)? * unit)
        .ok()
        .filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| format!("'{text}' is not a time above 0, such as 30s or 5m"))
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
        assert_eq!(
            "500..1km:0.25km".parse::<List<Metres>>().unwrap().0.len(),
            3
        );
        for text in [
            "", "3..1", "1..2:0", "0.1..0.9", "1..1e9", "0..1:x2", "nan", "1..inf",
        ] {
            assert!(text.parse::<List<f64>>().is_err(), "{text}");
        }
    }
}
