//! The `where` filters, and what to say when one matches nothing.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use crate::input::fields::names::{find_column, folded};
use crate::input::fields::numbers::canonical_name;
use crate::input::options::Filter;
use crate::input::problem::{Fallible, listed, quoted, stop};

/// The distinct values of a column that are remembered, and that a message can choose from. A
/// column of operators has far fewer, and one of ids must not fill the memory.
const MAX_CACHED_VALUES: usize = 4096;
/// A text of this length is no label, and is unlikely to come again.
const MAX_CACHED_BYTES: usize = 256;

struct WantedValue {
    text: String,
    /// Whether a row had it.
    is_seen: bool,
}

/// The filters on one column.
struct Rule {
    name: String,
    column: Option<usize>,
    values: Vec<WantedValue>,
    /// Whether each text that was met is accepted.
    cache: HashMap<String, bool>,
}

impl Rule {
    #[inline]
    fn accepts(&mut self, text: Cow<str>) -> bool {
        if let Some(&is_accepted) = self.cache.get(text.as_ref()) {
            return is_accepted;
        }
        let mut is_accepted = false;
        for value in self
            .values
            .iter_mut()
            .filter(|value| same(&value.text, &text))
        {
            value.is_seen = true;
            is_accepted = true;
        }
        if self.cache.len() < MAX_CACHED_VALUES && text.len() < MAX_CACHED_BYTES {
            self.cache.insert(text.into_owned(), is_accepted);
        }
        is_accepted
    }
}

pub(crate) struct RowFilter {
    rules: Vec<Rule>,
    any_passed: bool,
}

/// Equal as a person reads them.
fn same(a: &str, b: &str) -> bool {
    folded(&canonical_name(a)) == folded(&canonical_name(b))
}

impl RowFilter {
    pub(crate) fn new(filters: &[Filter]) -> Self {
        let mut rules: Vec<Rule> = vec![];
        for filter in filters {
            let values = filter.values.iter().map(|text| WantedValue {
                text: text.clone(),
                is_seen: false,
            });
            match rules
                .iter_mut()
                .find(|rule| folded(&rule.name) == folded(&filter.column))
            {
                Some(rule) => rule.values.extend(values),
                None => rules.push(Rule {
                    name: filter.column.clone(),
                    column: None,
                    values: values.collect(),
                    cache: HashMap::new(),
                }),
            }
        }
        Self {
            rules,
            any_passed: false,
        }
    }

    /// Lets the filters see the last of the columns.
    pub(crate) fn bind(&mut self, columns: &[String]) {
        let last = columns.len() - 1;
        for rule in &mut self.rules {
            if columns[last] == rule.name
                || rule.column.is_none()
                    && (find_column(&columns[last..], &rule.name).is_some()
                        || rule.name.parse() == Ok(columns.len()))
            {
                rule.column = Some(last);
            }
        }
    }

    /// Whether a row passes. Every rule sees it, so that each knows which values the file has.
    pub(crate) fn passes<'t>(&mut self, text: &impl Fn(usize) -> Cow<'t, str>) -> bool {
        let mut passes = true;
        for rule in &mut self.rules {
            passes &= rule.accepts(rule.column.map(text).unwrap_or_default());
        }
        self.any_passed |= passes;
        passes
    }

    pub(crate) fn check_columns(&self, columns: &[String]) -> Fallible {
        match self.rules.iter().find(|rule| rule.column.is_none()) {
            Some(rule) => stop!(
                "`where`: no column {} among {}",
                quoted(&rule.name),
                listed(columns)
            ),
            None => Ok(()),
        }
    }

    /// Stops if no row passed, and otherwise returns a warning for each filter with a value that no
    /// row has.
    pub(crate) fn check_values(&self) -> Fallible<Vec<String>> {
        let mut warnings = vec![];
        for rule in &self.rules {
            if let Some(value) = rule.values.iter().find(|value| !value.is_seen) {
                let (value, name, found) = (
                    quoted(&value.text),
                    quoted(&rule.name),
                    listed(rule.cache.keys().collect::<BTreeSet<_>>()),
                );
                let message =
                    format!("`where`: no row has {value} in {name}; the values found are {found}");
                if !rule.values.iter().any(|value| value.is_seen) {
                    stop!("{message}");
                }
                warnings.push(message);
            }
        }
        if !self.any_passed && !self.rules.is_empty() {
            stop!("no row passes all the `where` filters together");
        }
        Ok(warnings)
    }
}
