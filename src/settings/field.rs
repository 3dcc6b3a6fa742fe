//! The fields of a settings type: a typed value beside its [`Parameter`].

use std::ffi::OsStr;
use std::ops::Deref;

use super::parameter::{Kind, Parameter, Settings};
use super::value::{IntoValue, Value};
use crate::{Error, Result};

/// A setting that keeps what is given to it in an `S`.
#[derive(Debug, Clone)]
pub(crate) struct Field<S> {
    parameter: Parameter,
    store: S,
}

/// A setting that may be left out.
pub(crate) type Optional<T> = Field<Option<T>>;
/// A setting that has a default.
pub(crate) type Defaulted<T> = Field<One<T>>;
/// A setting that may be given many times.
pub(crate) type Repeated<T> = Field<Vec<T>>;

#[derive(Debug, Clone)]
pub(crate) struct One<T>(T);

/// Where a field keeps its values.
pub(crate) trait Store {
    type Value: Value;

    fn put(&mut self, value: Self::Value);
}

impl<T: Value> Store for Option<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T: Value> Store for One<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        self.0 = value;
    }
}

impl<T: Value> Store for Vec<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        self.push(value);
    }
}

impl<S: Store> Field<S> {
    fn declare(placeholder: &'static str, kind: Kind, store: S, words: Vec<String>) -> Self {
        let parameter = Parameter {
            name: "",
            help: "",
            placeholder,
            heading: None,
            kind,
            choices: S::Value::CHOICES,
            is_required: false,
            is_given: false,
            words,
            file_in: S::Value::file_in,
        };
        Self { parameter, store }
    }

    /// Gives it another name than its field has, where Rust reserves the word.
    pub fn called(mut self, name: &'static str) -> Self {
        self.parameter.name = name;
        self
    }

    /// Opens a section of the help.
    pub fn under(mut self, heading: &'static str) -> Self {
        self.parameter.heading = Some(heading);
        self
    }

    pub fn required(mut self) -> Self {
        self.parameter.is_required = true;
        self
    }

    pub fn positional(mut self) -> Self {
        self.parameter.kind = Kind::Positional;
        self.required()
    }

    /// Takes the name and the doc comment of its field.
    pub fn described(mut self, name: &'static str, help: &'static str) -> Self {
        self.parameter.help = help.trim_start();
        if self.parameter.name.is_empty() {
            self.called(name)
        } else {
            self
        }
    }

    pub fn name(&self) -> &'static str {
        self.parameter.name
    }

    pub fn is_given(&self) -> bool {
        self.parameter.is_given
    }

    pub fn assign(&mut self, value: S::Value) {
        let text = value.text();
        self.put(value, text);
    }

    fn parse(&self, text: &OsStr) -> Result<S::Value> {
        S::Value::parse_os(text).map_err(|cause| Error::BadValue {
            parameter: self.name(),
            text: text.to_string_lossy().into(),
            cause: cause.to_string(),
        })
    }

    fn put(&mut self, value: S::Value, text: String) {
        let parameter = &mut self.parameter;
        if parameter.kind != Kind::Repeated {
            parameter.words.clear();
        }
        // A switch that is off counts as left out.
        parameter.is_given = parameter.kind != Kind::Switch || text == "true";
        parameter.words.push(text);
        self.store.put(value);
    }
}

impl<S: Store> Settings for Field<S> {
    fn parameters(&self) -> Vec<&Parameter> {
        vec![&self.parameter]
    }

    fn set_if_known(&mut self, name: &str, text: &OsStr) -> Option<Result<()>> {
        let value = (name == self.name()).then(|| self.parse(text))?;
        Some(value.map(|value| self.put(value, text.to_string_lossy().into())))
    }
}

impl<T: Value> Optional<T> {
    pub fn new(placeholder: &'static str) -> Self {
        Self::declare(placeholder, Kind::Value, None, vec![])
    }

    pub fn get(&self) -> Option<&T> {
        self.store.as_ref()
    }

    pub fn value(&self) -> Option<T>
    where
        T: Clone,
    {
        self.store.clone()
    }

    /// The value of a setting that is required.
    pub fn require(&self) -> Result<&T> {
        self.get().ok_or(Error::Missing {
            parameter: self.name(),
            needed_by: None,
        })
    }
}

impl<T: Value> Defaulted<T> {
    pub fn new(placeholder: &'static str, default: impl IntoValue<T>) -> Self {
        let default = default.into_value();
        let words = vec![default.text()];
        Self::declare(placeholder, Kind::Value, One(default), words)
    }

    /// Gives the default a shorter text than the list of its values.
    pub fn written(mut self, text: &str) -> Self {
        self.parameter.words = vec![text.into()];
        self
    }

    pub fn get(&self) -> &T {
        &self.store.0
    }

    pub fn value(&self) -> T
    where
        T: Copy,
    {
        self.store.0
    }
}

impl Defaulted<bool> {
    pub fn switch() -> Self {
        Self::declare("", Kind::Switch, One(false), vec!["false".into()])
    }
}

impl<T: Value> Repeated<T> {
    pub fn new(placeholder: &'static str) -> Self {
        Self::declare(placeholder, Kind::Repeated, vec![], vec![])
    }

    pub fn get(&self) -> &[T] {
        &self.store
    }
}

/// Settings that several commands share, as one field.
#[derive(Debug, Clone, Default)]
pub(crate) struct Group<T>(T);

impl<T> Group<T> {
    pub fn described(self, _name: &'static str, _help: &'static str) -> Self {
        self
    }

    pub fn assign(&mut self, settings: T) {
        self.0 = settings;
    }
}

impl<T> Deref for Group<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Settings> Settings for Group<T> {
    fn parameters(&self) -> Vec<&Parameter> {
        self.0.parameters()
    }

    fn set_if_known(&mut self, name: &str, text: &OsStr) -> Option<Result<()>> {
        self.0.set_if_known(name, text)
    }
}
