//! The one error type of the library, and how its messages name parameters.

use std::fmt::Display;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in one line.
///
/// A message names a parameter between backticks. [`parameters`](Self::parameters) lists them, and
/// [`Wording`] turns them into flags.
///
/// ```
/// # use cachescape::{Density, Wording};
/// let error = Density::per_km2(-1.0).unwrap_err();
/// assert_eq!(error.parameters(), ["density"]);
/// assert_eq!(Wording::Flags.apply(&error), "--density must be a number above 0, not -1");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range, or does not suit another.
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
    /// A command has no parameter of this name.
    #[error("there is no parameter '{name}'{}", either(.nearest, "; the nearest is `", "`"))]
    #[non_exhaustive]
    UnknownParameter {
        /// The name as it was given.
        name: String,
        /// The known name that is most like it.
        nearest: Option<&'static str>,
    },
    /// A text is no value of its parameter.
    #[error("invalid value '{text}' for `{parameter}`: {cause}")]
    #[non_exhaustive]
    BadValue {
        /// The parameter.
        parameter: &'static str,
        /// The text as it was given.
        text: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A parameter needs a value and has none.
    #[error("`{parameter}` must be given{}", either(.needed_by, " with `", "`"))]
    #[non_exhaustive]
    Missing {
        /// The parameter.
        parameter: &'static str,
        /// The other parameter that needs it, unless the command always does.
        needed_by: Option<&'static str>,
    },
    /// Two parameters exclude each other.
    #[error("`{parameter}` cannot be used with `{other}`")]
    #[non_exhaustive]
    Conflict {
        /// One of the two.
        parameter: &'static str,
        /// The other.
        other: &'static str,
    },
    /// A parameter was given that would change nothing.
    #[error("`{parameter}` has no effect {when}")]
    #[non_exhaustive]
    NoEffect {
        /// The parameter.
        parameter: &'static str,
        /// Why not, in words.
        when: &'static str,
    },
    /// A result cannot be written, or what was stored cannot be read.
    #[error("{0}")]
    Io(String),
    /// The [`Progress`](crate::Progress) callback asked to stop.
    #[error("the run was cancelled")]
    Cancelled,
}

/// A name between two texts, or nothing.
fn either(name: &Option<&str>, before: &str, after: &str) -> String {
    name.map_or(String::new(), |name| format!("{before}{name}{after}"))
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error.to_string())
    }
}

impl Error {
    pub(crate) fn input(file: impl Display, cause: impl Display) -> Self {
        Self::Input {
            file: file.to_string(),
            cause: cause.to_string(),
        }
    }

    /// The parameters that the message names, in its order.
    pub fn parameters(&self) -> Vec<String> {
        let mut names = vec![];
        reword(&self.to_string(), |name| {
            names.push(name.to_string());
            String::new()
        });
        names
    }

    /// Whether the settings or an input file are at fault, and not the search or the machine.
    pub fn is_bad_input(&self) -> bool {
        !matches!(
            self,
            Self::Infeasible(_)
                | Self::NothingFound(_)
                | Self::Solver(_)
                | Self::Io(_)
                | Self::Cancelled
        )
    }
}

/// How a message names parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wording {
    /// Between backticks and with `_` between words, as the library writes them.
    Parameters,
    /// As flags of the command line, such as `--target-miss`.
    Flags,
}

/// A number of more characters than this is given with an exponent.
const MAX_NUMBER_LENGTH: usize = 30;

impl Wording {
    /// The text of an error, a warning, a note or a help in this wording.
    pub fn apply(self, message: impl Display) -> String {
        let text = match self {
            Self::Parameters => message.to_string(),
            Self::Flags => reword(&message.to_string(), |name| {
                format!("--{}", name.replace('_', "-"))
            }),
        };
        // Rust writes 1e300 out in full, which would bury the cause.
        let brief = |word: &str| match word.parse::<f64>() {
            Ok(huge) if word.len() > MAX_NUMBER_LENGTH => format!("{huge:e}"),
            _ => word.into(),
        };
        text.split(' ').map(brief).collect::<Vec<_>>().join(" ")
    }
}

/// Replaces each name between backticks that starts a word. A user's text starts with a quote.
fn reword(text: &str, mut word: impl FnMut(&str) -> String) -> String {
    let is_in_name = |letter: u8| matches!(letter, b'a'..=b'z' | b'0'..=b'9' | b'_');
    let (mut worded, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('`') {
        worded += before;
        let starts_word = worded.is_empty() || worded.ends_with([' ', '(']);
        match after.split_once('`') {
            Some((name, tail))
                if starts_word && !name.is_empty() && name.bytes().all(is_in_name) =>
            {
                worded += &word(name);
                rest = tail;
            }
            _ => {
                worded.push('`');
                rest = after;
            }
        }
    }
    worded + rest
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

/// A parameter's name between backticks. Several words describe a value, and stay as they are.
fn subject(name: &str) -> String {
    if name.contains(' ') {
        name.into()
    } else {
        format!("`{name}`")
    }
}

/// Checks that a parameter is finite and above zero.
pub(crate) fn positive(name: &str, value: f64) -> Result<f64> {
    require!(
        value.is_finite() && value > 0.0,
        "{} must be a number above 0, not {value}",
        subject(name)
    );
    Ok(value)
}

/// Checks that a parameter is finite and not below zero.
pub(crate) fn non_negative(name: &str, value: f64) -> Result<f64> {
    require!(
        value.is_finite() && value >= 0.0,
        "{} must be a number of 0 or more, not {value}",
        subject(name)
    );
    Ok(value)
}
