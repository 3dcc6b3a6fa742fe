//! The settings of a run as they were written, so that it can be repeated.

use std::path::PathBuf;

use serde_json::{Map, Value};

use super::check::Check;
use super::parameter::{Kind, Parameter};

/// A word as a POSIX shell needs it.
///
/// ```
/// assert_eq!(cachescape::settings::shell_word("my towers.csv"), "'my towers.csv'");
/// ```
pub fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=.,:/@%".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A command with the settings that bear on one run of it.
#[derive(Debug, Clone)]
pub(crate) struct RunRecord {
    pub command: &'static str,
    parameters: Vec<Parameter>,
    assumed: Vec<(&'static str, String)>,
}

impl RunRecord {
    pub fn new(command: &'static str, parameters: &[&Parameter], check: Check) -> Self {
        let counts = |parameter: &&Parameter| {
            !parameter.words.is_empty() && !check.unused.contains(&parameter.name)
        };
        let parameters = parameters.iter().copied().filter(counts).cloned().collect();
        Self {
            command,
            parameters,
            assumed: check.assumed,
        }
    }

    /// The files that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.parameters.iter().flat_map(|parameter| {
            let files = parameter
                .words
                .iter()
                .filter_map(|word| (parameter.file_in)(word));
            files.flat_map(|file| {
                crate::input::companion_paths(file.path.as_ref()).chain([file.path.into()])
            })
        })
    }

    /// Every setting by its flag, defaults included.
    pub fn settings(&self) -> Map<String, Value> {
        let value = |parameter: &Parameter| match &parameter.words[..] {
            _ if parameter.kind == Kind::Switch => parameter.is_given.into(),
            [single] => single.as_str().into(),
            several => several.into(),
        };
        let own = self
            .parameters
            .iter()
            .map(|parameter| (parameter.flag(), value(parameter)));
        let assumed = (self.assumed.iter())
            .map(|(name, text)| (name.replace('_', "-"), text.as_str().into()));
        own.chain(assumed).collect()
    }

    /// The command line that gives the same result.
    pub fn command_line(&self) -> String {
        let mut line = format!("cachescape {}", self.command);
        for parameter in self
            .parameters
            .iter()
            .filter(|parameter| parameter.is_given)
        {
            for word in parameter.words.iter().map(|word| shell_word(word)) {
                line += &match parameter.kind {
                    Kind::Positional => format!(" {word}"),
                    Kind::Switch => format!(" --{}", parameter.flag()),
                    Kind::Value | Kind::Repeated => format!(" --{} {word}", parameter.flag()),
                };
            }
        }
        line
    }
}
