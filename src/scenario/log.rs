//! What has been read and said so far.

use super::warning::Warning;
use crate::input::Report;

/// A line for the user. Its text names settings between backticks.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// What was read or done.
    Note(String),
    /// A reason not to take the result at face value.
    Warning(Warning),
}

/// A file that was read, with its SHA-256.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub file: String,
    pub checksum: String,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Log {
    pub messages: Vec<Message>,
    pub inputs: Vec<Input>,
    /// The latest revision of the model that the reading of the inputs depends on.
    pub revision: u32,
    /// Whether some data came from memory, so that no command line repeats the run.
    pub has_arrays: bool,
}

impl Log {
    /// What a reader has reported.
    pub fn of_file(report: &Report) -> Self {
        let warning = |cause: &String| {
            Message::Warning(Warning::Reading {
                file: report.file.clone(),
                cause: cause.clone(),
            })
        };
        let input = |checksum| Input {
            file: report.file.clone(),
            checksum,
        };
        Self {
            messages: report.warnings.iter().map(warning).collect(),
            inputs: report.checksum.clone().map(input).into_iter().collect(),
            revision: report.revision,
            has_arrays: false,
        }
    }

    /// Adds a message, unless it has been said already.
    pub fn add(&mut self, message: Message) {
        if !self.messages.contains(&message) {
            self.messages.push(message);
        }
    }

    pub fn add_input(&mut self, file: String, checksum: String) {
        self.inputs.push(Input { file, checksum });
    }

    pub fn append(&mut self, other: &Self) {
        other
            .messages
            .iter()
            .for_each(|message| self.add(message.clone()));
        self.inputs.extend(other.inputs.iter().cloned());
        self.revision = self.revision.max(other.revision);
        self.has_arrays |= other.has_arrays;
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.messages.iter().filter_map(|message| match message {
            Message::Warning(warning) => Some(warning),
            Message::Note(_) => None,
        })
    }
}
