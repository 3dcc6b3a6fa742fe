//! The types that a setting may have, with their forms as text.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::parameter::{Choice, FileName};
use crate::catalogue::Policy;
use crate::coding::Scheme;
use crate::error::invalid;
use crate::input::{Bounds, Crs, Decimal, Filter, Merge};
use crate::process::Process;
use crate::{Decibels, Density, Metres, Result};

/// What a setting can hold.
pub(crate) trait Value: Sized {
    /// The values, if there are just a few.
    const CHOICES: &'static [Choice] = &[];

    fn parse(text: &str) -> Result<Self>;

    /// The text that [`parse`](Self::parse) reads back.
    fn text(&self) -> String;

    /// Only a file's name may be other than Unicode.
    fn parse_os(text: &OsStr) -> Result<Self> {
        Self::parse(text.to_str().ok_or_else(|| invalid!("it is not UTF-8"))?)
    }

    /// The file that a text names, if it names one.
    fn file_in(_: &str) -> Option<FileName<'_>> {
        None
    }
}

/// What a chained method takes for a setting of type `T`: that type, or a handier one.
///
/// Text stands for a path or a name, and a range, an array or one value for a
/// [`List`](super::List).
pub trait IntoValue<T> {
    /// The setting's value.
    fn into_value(self) -> T;
}

impl<T> IntoValue<T> for T {
    fn into_value(self) -> T {
        self
    }
}

impl<P: AsRef<Path> + ?Sized> IntoValue<PathBuf> for &P {
    fn into_value(self) -> PathBuf {
        self.as_ref().into()
    }
}

impl IntoValue<PathBuf> for String {
    fn into_value(self) -> PathBuf {
        self.into()
    }
}

impl IntoValue<String> for &str {
    fn into_value(self) -> String {
        self.into()
    }
}

/// Types whose `FromStr` and `Display` are their text.
macro_rules! as_displayed {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(text: &str) -> Result<Self> {
                text.parse().map_err(|error| invalid!("{error}"))
            }

            fn text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

as_displayed!(
    bool, String, Bounds, Decimal, Filter, Merge, Policy, Process, Scheme
);

/// A coordinate system by its name or its definition, or the .prj file that holds it.
impl Value for Crs {
    fn parse(text: &str) -> Result<Self> {
        let crs =
            Self::file_in(text).map_or_else(|| text.parse(), |file| Self::from_prj(file.path));
        crs.map_err(|error| invalid!("{error}"))
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn file_in(path: &str) -> Option<FileName<'_>> {
        let path_in_lower_case = path.to_lowercase();
        let is_file = [".prj", ".wkt", ".qpj"]
            .iter()
            .any(|end| path_in_lower_case.ends_with(end));
        is_file.then_some(FileName { prefix: "", path })
    }
}

/// Whole numbers, which may also be written `2e6`.
macro_rules! as_whole_number {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(text: &str) -> Result<Self> {
                text.parse().or_else(|_| match f64::parse(text)? {
                    number if number as Self as f64 == number => Ok(number as Self),
                    _ => Err(invalid!("it is not a whole number from 0 to {}", Self::MAX)),
                })
            }

            fn text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

as_whole_number!(u32, u64, usize);

impl Value for f64 {
    fn parse(text: &str) -> Result<Self> {
        let number = text
            .trim()
            .parse()
            .ok()
            .filter(|value: &f64| !value.is_nan());
        number.ok_or_else(|| invalid!("'{text}' is not a number"))
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for Metres {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }

    fn text(&self) -> String {
        self.get().to_string()
    }
}

impl Value for Decibels {
    fn parse(text: &str) -> Result<Self> {
        text.parse()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}

impl Value for Density {
    fn parse(text: &str) -> Result<Self> {
        Self::per_km2_or_zero(f64::parse(text)?)
    }

    fn text(&self) -> String {
        self.as_per_km2().to_string()
    }
}

/// A position: longitude and latitude, or x and y.
impl Value for [f64; 2] {
    fn parse(text: &str) -> Result<Self> {
        let number = |text: &str| f64::parse(text).ok().filter(|value| value.is_finite());
        let position = text
            .split_once(',')
            .and_then(|(x, y)| Some([number(x)?, number(y)?]));
        position.ok_or_else(|| invalid!("it is not two numbers, X,Y"))
    }

    fn text(&self) -> String {
        format!("{},{}", self[0], self[1])
    }
}

/// Seconds, or a number with `ms`, `s`, `m`, `min` or `h`.
impl Value for Duration {
    fn parse(text: &str) -> Result<Self> {
        const SECONDS_IN: [(&str, f64); 5] = [
            ("ms", 1e-3),
            ("min", 60.0),
            ("s", 1.0),
            ("m", 60.0),
            ("h", 3600.0),
        ];
        let with_unit = |(unit, seconds)| Some((text.strip_suffix(unit)?, seconds));
        let (number, seconds) = SECONDS_IN
            .into_iter()
            .find_map(with_unit)
            .unwrap_or((text, 1.0));
        let duration = Self::try_from_secs_f64(f64::parse(number)? * seconds).ok();
        duration
            .filter(|duration| !duration.is_zero())
            .ok_or_else(|| invalid!("'{text}' is not a time above 0, such as 30s or 5m"))
    }

    fn text(&self) -> String {
        format!("{}s", self.as_secs_f64())
    }
}

impl Value for PathBuf {
    fn parse(text: &str) -> Result<Self> {
        Self::parse_os(text.as_ref())
    }

    fn parse_os(text: &OsStr) -> Result<Self> {
        if text.is_empty() {
            Err(invalid!("it names no file"))
        } else {
            Ok(text.into())
        }
    }

    fn text(&self) -> String {
        self.display().to_string()
    }

    fn file_in(path: &str) -> Option<FileName<'_>> {
        Some(FileName { prefix: "", path })
    }
}
