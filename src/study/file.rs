//! Reading a study file. Its keys are the flags of its command.

use clap::{ArgAction, Command};
use toml::{Table, Value};

use super::FORMAT;
use crate::report::table::Cell;
use crate::shell::flags::DELIVERY;
use crate::shell::{Failure, Result, refuse};

const COMMANDS: [&str; 9] = [
    "eval",
    "sites",
    "place",
    "churn",
    "repair periodic",
    "repair threshold",
    "repair node",
    "repair overlay",
    "repair tradeoff",
];

/// One value of a key.
#[derive(Debug, Clone)]
pub struct Choice {
    /// What follows the flag, once for each time that it is given; for a switch, `true` or nothing.
    pub words: Vec<String>,
    /// The value in results.csv.
    pub cell: Cell,
}

#[derive(Debug, Clone)]
pub struct Key {
    pub flag: String,
    pub is_switch: bool,
    pub is_positional: bool,
    pub is_swept: bool,
    pub choices: Vec<Choice>,
}

pub struct StudyFile {
    pub command: String,
    pub keys: Vec<Key>,
}

fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let nearest = known
        .map(|name| (strsim::jaro_winkler(word, name), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map_or(String::new(), |(_, name)| {
        format!("; the nearest known one is '{name}'")
    })
}

fn scalar(name: &str, value: &Value) -> Result<Cell> {
    Ok(match *value {
        Value::String(ref text) => text.as_str().into(),
        Value::Integer(whole) => {
            u64::try_from(whole).map_or(Cell::Number(whole as f64), Cell::Count)
        }
        Value::Float(value) if !value.is_nan() => Cell::from(value),
        Value::Boolean(flag) => flag.into(),
        _ => refuse!("'{name}' must be text, a number, true or false, or a list of those"),
    })
}

fn choice(name: &str, value: &Value, arg: &clap::Arg) -> Result<Choice> {
    match (value, arg.get_action()) {
        (&Value::Boolean(flag), ArgAction::SetTrue) => Ok(Choice {
            words: flag.then(|| "true".into()).into_iter().collect(),
            cell: flag.into(),
        }),
        (_, ArgAction::SetTrue) => refuse!("'{name}' must be true or false"),
        (Value::Array(items), action) => {
            let words: Vec<String> = items
                .iter()
                .map(|item| Ok(scalar(name, item)?.text().into_owned()))
                .collect::<Result<_>>()?;
            let is_repeated = matches!(action, ArgAction::Append) || words.is_empty();
            let cell = words.join(if is_repeated { " " } else { "," });
            Ok(Choice {
                words: if is_repeated {
                    words
                } else {
                    vec![cell.clone()]
                },
                cell: cell.into(),
            })
        }
        _ => {
            let cell = scalar(name, value)?;
            Ok(Choice {
                words: vec![cell.text().into()],
                cell,
            })
        }
    }
}

impl StudyFile {
    pub fn parse(text: &str, grammar: &Command) -> Result<Self> {
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map_or(0, |span| {
                text.bytes()
                    .take(span.start)
                    .filter(|&byte| byte == b'\n')
                    .count()
            }) + 1;
            Failure::Usage(format!("line {line}: {}", error.message().trim()))
        })?;
        let sections = ["command", "format", "fixed", "sweep"];
        if let Some(name) = table.keys().find(|name| !sections.contains(&name.as_str())) {
            refuse!(
                "unknown key '{name}' at the top, where settings do not go: put them under [fixed] or [sweep]{}",
                suggestion(name, sections.into_iter())
            );
        }
        if table
            .get("format")
            .is_some_and(|format| format.as_integer() != Some(FORMAT as i64))
        {
            refuse!(
                "this version reads study files of format {FORMAT} only; a newer cachescape may read it"
            );
        }
        let Some(name) = table.get("command").and_then(Value::as_str) else {
            refuse!("it needs a line such as: command = \"eval\"")
        };
        let name = name
            .to_lowercase()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let command = name
            .split(' ')
            .try_fold(grammar, |command, word| command.find_subcommand(word))
            .filter(|_| COMMANDS.contains(&name.as_str()));
        let Some(command) = command else {
            refuse!(
                "a study cannot run the command '{name}'{}",
                suggestion(&name, COMMANDS.into_iter())
            )
        };
        let flag_of =
            |arg: &'_ clap::Arg| arg.get_long().unwrap_or(arg.get_id().as_str()).to_string();
        let known: Vec<String> = command
            .get_arguments()
            .map(flag_of)
            .filter(|flag| flag != "help" && !DELIVERY.contains(&flag.as_str()))
            .collect();

        let mut keys: Vec<Key> = vec![];
        for (section, is_swept) in [("fixed", false), ("sweep", true)] {
            let Some(settings) = table.get(section) else {
                continue;
            };
            let Some(settings) = settings.as_table() else {
                refuse!("'{section}' must be a section: [{section}]")
            };
            for (written, value) in settings {
                let flag = written.replace('_', "-");
                if DELIVERY.contains(&flag.as_str()) {
                    refuse!(
                        "'{written}' is not a setting of a case; give --{flag} to 'cachescape study' itself"
                    );
                }
                let Some(arg) = command
                    .get_arguments()
                    .find(|arg| flag_of(arg) == flag)
                    .filter(|_| known.contains(&flag))
                else {
                    refuse!(
                        "unknown key '{written}' for {name}{}",
                        suggestion(&flag, known.iter().map(String::as_str))
                    );
                };
                if keys.iter().any(|key| key.flag == flag) {
                    refuse!("'{written}' is set twice");
                }
                let values = match (is_swept, value) {
                    (false, _) => std::slice::from_ref(value),
                    (true, Value::Array(values)) if !values.is_empty() => values,
                    (true, _) => {
                        refuse!(
                            "'{written}' under [sweep] must be a list of one value or more, such as [300, 700]"
                        )
                    }
                };
                let choices: Vec<Choice> = values
                    .iter()
                    .map(|value| choice(written, value, arg))
                    .collect::<Result<_>>()?;
                if choices
                    .iter()
                    .map(|choice| &choice.words)
                    .collect::<std::collections::HashSet<_>>()
                    .len()
                    < choices.len()
                {
                    refuse!("'{written}' under [sweep] lists a value twice");
                }
                keys.push(Key {
                    flag,
                    is_switch: !arg.get_action().takes_values(),
                    is_positional: arg.is_positional(),
                    is_swept,
                    choices,
                });
            }
        }
        Ok(Self {
            command: name,
            keys,
        })
    }
}
