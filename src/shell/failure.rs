//! Why a command failed, and the exit status that goes with it.

use std::{fmt, io};

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug, Clone)]
pub enum Failure {
    /// Bad usage or input.
    Usage(String),
    Other(String),
}

/// Returns a [`Failure::Usage`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::shell::Failure::Usage(format!($($message)*))) };
}
pub(crate) use refuse;

impl Failure {
    pub fn status(&self) -> u8 {
        if let Self::Usage(_) = self { 2 } else { 1 }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Usage(message) | Self::Other(message)) = self;
        // Rust writes 1e300 out in full, which would bury the cause.
        let brief = |word: &str| {
            word.parse::<f64>()
                .ok()
                .filter(|_| word.len() > 30)
                .map_or(word.into(), |huge| format!("{huge:e}"))
        };
        f.write_str(&message.split(' ').map(brief).collect::<Vec<_>>().join(" "))
    }
}

impl From<cachescape::Error> for Failure {
    fn from(error: cachescape::Error) -> Self {
        match error {
            cachescape::Error::Invalid(_) | cachescape::Error::Input { .. } => {
                Self::Usage(error.to_string())
            }
            _ => Self::Other(error.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Other(error.to_string())
    }
}

impl From<clap::Error> for Failure {
    /// The cause and any tips on one line, without the usage text.
    fn from(error: clap::Error) -> Self {
        let text = error.render().to_string();
        let paragraphs = text.split("\n\n").filter(|text| {
            !text.starts_with("Usage:") && !text.starts_with("For more information")
        });
        let lines: Vec<String> = paragraphs
            .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        Self::Usage(lines.join("; ").trim_start_matches("error: ").into())
    }
}
