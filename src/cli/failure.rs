//! Why a run failed, and the exit status that goes with it.

use crate::{Error, Wording};
use clap::ArgMatches;
use clap::parser::ValueSource;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub message: String,
    pub status: u8,
}

impl Failure {
    /// Bad usage or bad input.
    pub fn usage(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            status: 2,
        }
    }

    pub fn other(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            status: 1,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = Wording::Flags.apply(&error);
        if error.is_bad_input() {
            Self::usage(message)
        } else {
            Self::other(message)
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::other(error)
    }
}

impl From<clap::Error> for Failure {
    /// The cause and any tips on one line, without the usage text.
    fn from(error: clap::Error) -> Self {
        let text = error.render().to_string();
        let is_cause =
            |text: &&str| !text.starts_with("Usage:") && !text.starts_with("For more information");
        let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let lines: Vec<String> = text.split("\n\n").filter(is_cause).map(one_line).collect();
        Self::usage(lines.join("; ").trim_start_matches("error: "))
    }
}

pub fn is_given(matches: &ArgMatches, flag: &str) -> bool {
    matches.value_source(flag) == Some(ValueSource::CommandLine)
}

/// Refuses the binary's own flags where they would do nothing.
pub fn no_effect(matches: &ArgMatches, flags: &[&str], when: &str) -> Result<()> {
    match flags.iter().find(|flag| is_given(matches, flag)) {
        Some(flag) => Err(Failure::usage(format!("--{flag} has no effect {when}"))),
        None => Ok(()),
    }
}
