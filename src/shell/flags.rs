//! The flags of one run as they were written, for what needs them by name: refusals, run.json and study files.

use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use serde_json::{Map, Value};

use super::{Result, refuse};

/// Flags that change how a result is delivered, and never the result.
pub const DELIVERY: [&str; 6] = [
    "out",
    "format",
    "threads",
    "quiet",
    "png",
    "instruction-set",
];

#[derive(Debug, Clone)]
struct Flag {
    name: String,
    values: Vec<String>,
    is_given: bool,
    takes_values: bool,
    is_positional: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Flags {
    /// Such as `repair periodic`.
    pub command: String,
    flags: Vec<Flag>,
}

/// The file that a flag's value names, if it names one, and the text before it.
pub fn file_in<'a>(flag: &str, value: &'a str) -> Option<(&'a str, &'a str)> {
    match flag {
        "sites" | "region" | "clients" | "nodes" | "links" | "file" => Some(("", value)),
        "code" => value.strip_prefix("alist:").map(|path| ("alist:", path)),
        "mobility" if !["static", "direction", "waypoint"].contains(&value) => Some(("", value)),
        _ => None,
    }
}

/// A word as a POSIX shell needs it.
pub fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-+=.,:/@%".contains(c));
    if is_plain {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

impl Flags {
    pub fn new(mut command: &Command, mut matches: &ArgMatches) -> Self {
        let mut names = vec![];
        while let Some((name, inner)) = matches.subcommand() {
            names.push(name);
            (command, matches) = (command.find_subcommand(name).unwrap_or(command), inner);
        }
        let flag = |arg: &clap::Arg| {
            let id = arg.get_id().as_str();
            Some(Flag {
                name: arg.get_long().unwrap_or(id).into(),
                values: matches
                    .try_get_raw(id)
                    .ok()??
                    .map(|value| value.to_string_lossy().into_owned())
                    .collect(),
                is_given: matches.value_source(id) == Some(ValueSource::CommandLine),
                takes_values: arg.get_action().takes_values(),
                is_positional: arg.is_positional(),
            })
        };
        Self {
            command: names.join(" "),
            flags: command.get_arguments().filter_map(flag).collect(),
        }
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.flags
            .iter()
            .any(|flag| flag.name == name && flag.is_given)
    }

    /// If `condition` holds, the flags in `names` would have no effect: giving one is an error, and their defaults
    /// leave the record of the run.
    pub fn idle(&mut self, condition: bool, names: &str, when: &str) -> Result {
        if condition {
            let is_named = |flag: &Flag| names.split(' ').any(|name| name == flag.name);
            if let Some(flag) = self
                .flags
                .iter()
                .find(|flag| flag.is_given && is_named(flag))
            {
                refuse!("--{} has no effect {when}", flag.name);
            }
            self.flags.retain(|flag| !is_named(flag));
        }
        Ok(())
    }

    /// Records a default that depends on other flags.
    pub fn assume(&mut self, name: &str, value: impl ToString) {
        if !self.is_given(name) {
            self.flags.retain(|flag| flag.name != name);
            self.flags.push(Flag {
                name: name.into(),
                values: vec![value.to_string()],
                is_given: false,
                takes_values: true,
                is_positional: false,
            });
        }
    }

    fn relevant(&self) -> impl Iterator<Item = &Flag> {
        self.flags
            .iter()
            .filter(|flag| !DELIVERY.contains(&flag.name.as_str()))
    }

    /// The files that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.flags.iter().flat_map(|flag| {
            flag.values
                .iter()
                .filter_map(|value| Some(file_in(&flag.name, value)?.1.into()))
        })
    }

    /// Every setting, defaults included.
    pub fn settings(&self) -> Map<String, Value> {
        let value = |flag: &Flag| match &flag.values[..] {
            _ if !flag.takes_values => flag.is_given.into(),
            [single] => single.as_str().into(),
            several => several.into(),
        };
        self.relevant()
            .map(|flag| (flag.name.clone(), value(flag)))
            .collect()
    }

    /// The command line that gives the same result.
    pub fn command_line(&self) -> String {
        let mut line = format!("cachescape {}", self.command);
        for flag in self.relevant().filter(|flag| flag.is_given) {
            for value in &flag.values {
                line += &match (flag.is_positional, flag.takes_values) {
                    (true, _) => format!(" {}", shell_word(value)),
                    (_, true) => format!(" --{} {}", flag.name, shell_word(value)),
                    _ => format!(" --{}", flag.name),
                };
            }
        }
        line
    }
}
