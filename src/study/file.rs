//! Reading a study file. Its keys are the settings of its command.

use std::collections::HashSet;
use std::path::Path;

use toml::{Table, Value};

use crate::Result;
use crate::commands::{self, Constructor};
use crate::error::{invalid, require};
use crate::report::Cell;
use crate::settings::{Kind, Parameter, nearest_name};

/// The version of the study file and of what a study folder holds.
pub(super) const FORMAT: u64 = 1;
const MAX_FILE_BYTES: u64 = 16 << 20;
const SECTIONS: [&str; 6] = ["command", "format", "fixed", "sweep", "case", "plot"];
/// Flags that change how a result is delivered, and never the result.
const DELIVERY: [&str; 6] = [
    "out",
    "format",
    "threads",
    "quiet",
    "png",
    "instruction-set",
];

/// One value of a key.
#[derive(Debug, Clone)]
pub(super) struct Choice {
    /// The setting's text, once for each time that it is given; for a switch, `true` or nothing.
    pub words: Vec<String>,
    /// The value in results.csv.
    pub cell: Cell,
}

#[derive(Debug, Clone)]
pub(super) struct Key {
    pub parameter: Parameter,
    pub is_swept: bool,
    pub choices: Vec<Choice>,
}

/// A `[[case]]` table: settings that belong together.
#[derive(Debug)]
pub(super) struct NamedCase {
    pub name: String,
    /// Each has one choice.
    pub keys: Vec<Key>,
}

#[derive(Debug)]
pub(super) struct StudyFile {
    pub text: String,
    pub command: Constructor,
    /// Those under `[fixed]` and `[sweep]`.
    pub keys: Vec<Key>,
    pub named: Vec<NamedCase>,
    /// The `[plot]` table as it is written.
    pub plot: Option<Table>,
}

pub(super) fn suggestion<S: AsRef<str>>(word: &str, known: impl Iterator<Item = S>) -> String {
    let nearest = nearest_name(word, known);
    nearest.map_or(String::new(), |name| {
        format!("; the nearest known one is '{}'", name.as_ref())
    })
}

fn scalar(name: &str, value: &Value) -> Result<Cell> {
    match *value {
        Value::String(ref text) => Ok(text.as_str().into()),
        Value::Integer(whole) => {
            Ok(u64::try_from(whole).map_or(Cell::Number(whole as f64), Cell::Count))
        }
        Value::Float(value) if !value.is_nan() => Ok(value.into()),
        Value::Boolean(flag) => Ok(flag.into()),
        _ => Err(invalid!(
            "'{name}' must be text, a number, true or false, or a list of those"
        )),
    }
}

fn choice(name: &str, value: &Value, kind: Kind) -> Result<Choice> {
    match (value, kind) {
        (&Value::Boolean(flag), Kind::Switch) => Ok(Choice {
            words: flag.then(|| "true".into()).into_iter().collect(),
            cell: flag.into(),
        }),
        (_, Kind::Switch) => Err(invalid!("'{name}' must be true or false")),
        (Value::Array(items), _) => {
            let word = |item| Ok(scalar(name, item)?.text().into_owned());
            let words: Vec<String> = items.iter().map(word).collect::<Result<_>>()?;
            if kind == Kind::Repeated || words.is_empty() {
                Ok(Choice {
                    cell: words.join(" ").into(),
                    words,
                })
            } else {
                Ok(Choice {
                    cell: words.join(",").into(),
                    words: vec![words.join(",")],
                })
            }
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

fn read_text(path: &Path) -> Result<String> {
    require!(
        std::fs::metadata(path)?.len() <= MAX_FILE_BYTES,
        "it is larger than the limit of {} MiB for a study file",
        MAX_FILE_BYTES >> 20
    );
    let bytes = std::fs::read(path)?;
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    require!(
        !is_damaged && !text.contains('\0'),
        "it is not UTF-8 text; save it as UTF-8"
    );
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The file's table, with known sections and a format that can be read.
fn parse_table(text: &str) -> Result<Table> {
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        invalid!("line {line}: {}", error.message().trim().replace('`', "'"))
    })?;
    if let Some(name) = table.keys().find(|name| !SECTIONS.contains(&name.as_str())) {
        return Err(invalid!(
            "unknown key '{name}' at the top, where settings do not go: \
             put them under [fixed], [sweep] or [[case]]{}",
            suggestion(name, SECTIONS.into_iter())
        ));
    }
    require!(
        table
            .get("format")
            .is_none_or(|format| format.as_integer() == Some(FORMAT as i64)),
        "this version reads study files of format {FORMAT} only; a newer cachescape may read it"
    );
    Ok(table)
}

fn section<'a>(table: &'a Table, name: &str) -> Result<Option<&'a Table>> {
    let as_table = |value: &'a Value| {
        (value.as_table()).ok_or_else(|| invalid!("'{name}' must be a section: [{name}]"))
    };
    table.get(name).map(as_table).transpose()
}

fn command_of(table: &Table) -> Result<Constructor> {
    let name = table.get("command").and_then(Value::as_str);
    let name = name.ok_or_else(|| invalid!("it needs a line such as: command = \"eval\""))?;
    let name = name
        .to_lowercase()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    commands::constructor(&name)
        .filter(|new| new().about().suits_studies)
        .ok_or_else(|| {
            let known = commands::all().map(|command| command.about());
            let known = known
                .filter(|about| about.suits_studies)
                .map(|about| about.name);
            invalid!(
                "a study cannot run the command '{name}'{}",
                suggestion(&name, known)
            )
        })
}

/// The name of the `number`-th `[[case]]`.
fn case_name(table: &Table, number: usize) -> Result<&str> {
    match table.get("name") {
        Some(Value::String(name)) if !name.trim().is_empty() => Ok(name.trim()),
        Some(Value::String(_)) => Err(invalid!("the name of [[case]] {number} is blank")),
        Some(_) => Err(invalid!(
            "the name of [[case]] {number} must be text, between quotes"
        )),
        None => Err(invalid!(
            "[[case]] {number} needs a line such as: name = \"Berlin\""
        )),
    }
}

/// A case as messages name it. They keep backticks for the names of settings.
pub(super) fn named_case(name: &str) -> String {
    format!("case '{}'", name.replace('`', "'"))
}

impl StudyFile {
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        let table = parse_table(&text)?;
        let mut file = Self {
            text,
            command: command_of(&table)?,
            keys: vec![],
            named: vec![],
            plot: section(&table, "plot")?.cloned(),
        };
        for (name, is_swept) in [("fixed", false), ("sweep", true)] {
            for (written, value) in section(&table, name)?.into_iter().flatten() {
                file.add_key(written, value, is_swept)?;
            }
        }
        if let Some(cases) = table.get("case") {
            file.named = file.named_cases(cases)?;
        }
        Ok(file)
    }

    fn named_cases(&self, cases: &Value) -> Result<Vec<NamedCase>> {
        let tables: Option<Vec<&Table>> = (cases.as_array())
            .filter(|cases| !cases.is_empty())
            .and_then(|cases| cases.iter().map(Value::as_table).collect());
        let tables = tables
            .ok_or_else(|| invalid!("each case must be a section in double brackets: [[case]]"))?;
        let mut names = HashSet::new();
        let read = |(table, number): (&Table, usize)| {
            let name = case_name(table, number)?;
            let case = named_case(name);
            require!(
                names.insert(name.to_string()),
                "{case} is there twice; give each its own name"
            );
            let keys = self
                .case_keys(table)
                .map_err(|error| invalid!("{case}: {error}"))?;
            Ok(NamedCase {
                name: name.into(),
                keys,
            })
        };
        tables.into_iter().zip(1..).map(read).collect()
    }

    fn case_keys(&self, table: &Table) -> Result<Vec<Key>> {
        let mut keys: Vec<Key> = vec![];
        for (written, value) in table.iter().filter(|(written, _)| *written != "name") {
            let parameter = self.parameter(written)?;
            let is_same = |key: &Key| key.parameter.name == parameter.name;
            require!(!keys.iter().any(is_same), "'{written}' is set twice");
            require!(
                !self.keys.iter().any(|key| key.is_swept && is_same(key)),
                "'{written}' is also under [sweep]; set it in one of the two"
            );
            keys.push(Key {
                choices: vec![choice(written, value, parameter.kind)?],
                parameter,
                is_swept: false,
            });
        }
        Ok(keys)
    }

    /// The keys of every section, and of every named case.
    pub fn all_keys(&self) -> impl Iterator<Item = &Key> {
        let of_cases = self.named.iter().flat_map(|case| &case.keys);
        self.keys.iter().chain(of_cases)
    }

    pub fn swept_keys(&self) -> impl Iterator<Item = &Key> {
        self.keys.iter().filter(|key| key.is_swept)
    }

    fn parameter(&self, written: &str) -> Result<Parameter> {
        let (command, flag) = ((self.command)(), written.replace('_', "-"));
        require!(
            !DELIVERY.contains(&flag.as_str()),
            "'{written}' is not a setting of a case; give --{flag} to 'cachescape study' itself"
        );
        let known = command.parameters();
        let found = known.iter().find(|parameter| parameter.flag() == flag);
        found.copied().cloned().ok_or_else(|| {
            let nearest = suggestion(&flag, known.iter().map(|parameter| parameter.flag()));
            invalid!(
                "unknown key '{written}' for {}{nearest}",
                command.about().name
            )
        })
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.all_keys().any(|key| key.parameter.name == name)
    }

    pub fn add_key(&mut self, written: &str, value: &Value, is_swept: bool) -> Result<()> {
        let parameter = self.parameter(written)?;
        require!(!self.has_key(parameter.name), "'{written}' is set twice");
        let values = match value {
            _ if !is_swept => std::slice::from_ref(value),
            Value::Array(values) if !values.is_empty() => values,
            _ => {
                return Err(invalid!(
                    "'{written}' under [sweep] must be a list of one value or more, \
                     such as [300, 700]"
                ));
            }
        };
        let choices = values
            .iter()
            .map(|value| choice(written, value, parameter.kind));
        let choices: Vec<Choice> = choices.collect::<Result<_>>()?;
        let distinct: HashSet<_> = choices.iter().map(|choice| &choice.words).collect();
        require!(
            distinct.len() == choices.len(),
            "'{written}' under [sweep] lists a value twice"
        );
        self.keys.push(Key {
            parameter,
            is_swept,
            choices,
        });
        Ok(())
    }
}
