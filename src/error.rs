//! The one error type of the library.

use std::fmt::Display;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in one line. Messages name a setting by its command-line flag.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or contradicts another.
    #[error("{0}")]
    Invalid(String),
    /// A file cannot be read, or does not say what it must.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Input {
        /// The file as it was named.
        file: String,
        /// What is wrong with it.
        cause: String,
    },
    /// It is proven that no design meets the constraints.
    #[error("infeasible: {0}")]
    Infeasible(String),
    /// A search ended empty-handed, although a solution may exist.
    #[error("{0}")]
    NothingFound(String),
    /// The solver failed, or its answer did not pass the check that follows every solve.
    #[error("the solver failed: {0}")]
    Solver(String),
}

impl Error {
    pub(crate) fn input(file: impl Display, cause: impl Display) -> Self {
        Self::Input {
            file: file.to_string(),
            cause: cause.to_string(),
        }
    }
}

/// An [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}

/// Returns [`Error::Invalid`] unless the condition holds. A comparison with NaN therefore fails.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => return Err($crate::Error::Invalid(format!($($message)*))),
        }
    };
}

pub(crate) use {invalid, require};

/// Checks that a setting is finite and above zero.
pub(crate) fn positive(flag: &str, value: f64) -> Result<f64> {
    require!(
        value.is_finite() && value > 0.0,
        "{flag} must be a number above 0, not {value}"
    );
    Ok(value)
}

/// Checks that a setting is finite and not below zero.
pub(crate) fn non_negative(flag: &str, value: f64) -> Result<f64> {
    require!(
        value.is_finite() && value >= 0.0,
        "{flag} must be a number of 0 or more, not {value}"
    );
    Ok(value)
}
