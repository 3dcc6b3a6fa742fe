//! Settings without their types, as flags, study keys and the record of a run see them.
//!
//! A [`Parameter`] is the name, the help and the text of one setting, whose typed value is in
//! `field.rs`. The trait [`Settings`] lists the parameters of a type, and sets them by name.

use std::ffi::OsStr;

use crate::{Error, Result};

/// How a setting is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Once, with a value.
    Value,
    /// Any number of times, each with a value.
    Repeated,
    /// It is on or off.
    Switch,
    /// Once, and on the command line without its name.
    Positional,
}

/// One of the few values that a setting may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The value as it is written.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
}

/// A value that names a file, as in `alist:code.txt`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FileName<'a> {
    /// What stands before the path.
    pub prefix: &'a str,
    pub path: &'a str,
}

/// What a setting is, and what it has been set to.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Parameter {
    /// The name, with `_` between words.
    pub name: &'static str,
    /// What it means. Other settings are named between backticks.
    pub help: &'static str,
    /// A word that stands for the value in a help text, such as `FILE`.
    pub placeholder: &'static str,
    /// The heading that it and the following settings stand under in a help text.
    pub heading: Option<&'static str>,
    /// How it is given.
    pub kind: Kind,
    /// The values that it may have; empty if they are not just a few.
    pub choices: &'static [Choice],
    /// Whether the command cannot do without it.
    pub is_required: bool,
    /// Whether it has been set.
    pub is_given: bool,
    /// Its values as text: those that were given, or else its default if it has one.
    pub words: Vec<String>,
    /// The file that a value names, if it names one.
    pub(crate) file_in: fn(&str) -> Option<FileName<'_>>,
}

/// Equal if they are the same setting with the same text.
impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.is_given, &self.words) == (other.name, other.is_given, &other.words)
    }
}

impl Parameter {
    /// The name as a flag spells it, without the two dashes.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }
}

/// One setting or a set of them, seen by name and as text.
pub trait Settings {
    /// Every setting, in the order of its declaration.
    fn parameters(&self) -> Vec<&Parameter>;

    /// Sets a setting from text; `None` if there is none of that name.
    #[doc(hidden)]
    fn set_if_known(&mut self, name: &str, text: &OsStr) -> Option<Result<()>>;

    /// Sets a setting from its text, or adds a value to one that may be repeated. A switch is
    /// `true` or `false`.
    ///
    /// # Errors
    /// Fails with [`Error::UnknownParameter`] or [`Error::BadValue`].
    fn set(&mut self, name: &str, text: &OsStr) -> Result<()> {
        self.set_if_known(name, text).unwrap_or_else(|| {
            let known = self
                .parameters()
                .into_iter()
                .map(|parameter| parameter.name);
            Err(Error::UnknownParameter {
                name: name.into(),
                nearest: nearest_name(name, known),
            })
        })
    }
}

/// The known name that a mistyped one most likely stands for.
pub(crate) fn nearest_name<S: AsRef<str>>(word: &str, known: impl Iterator<Item = S>) -> Option<S> {
    let likeness = |name: &S| strsim::jaro_winkler(word, name.as_ref());
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
