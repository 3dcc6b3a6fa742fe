//! The `where` filters, and what to say when one matches nothing.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use super::locator::find_column;
use super::names::folded;
use super::numbers::name;
use super::{Filter, Reading, listed, quoted, stop};

/// Distinct values of a column whose verdict is remembered, and that a message can choose from.
const REMEMBERED: usize = 4096;

struct Rule {
    name: String,
    column: Option<usize>,
    /// Each wanted value, and whether a row had it.
    values: Vec<(String, bool)>,
    verdicts: HashMap<String, bool>,
}

pub(super) struct Selection {
    rules: Vec<Rule>,
    any_passed: bool,
}

/// Equal as a person reads them.
fn same(a: &str, b: &str) -> bool {
    folded(&name(a)) == folded(&name(b))
}

impl Selection {
    pub(super) fn new(filters: &[Filter]) -> Self {
        let mut rules: Vec<Rule> = vec![];
        for filter in filters {
            let values = filter.values.iter().map(|value| (value.clone(), false));
            match rules
                .iter_mut()
                .find(|rule| folded(&rule.name) == folded(&filter.column))
            {
                Some(rule) => rule.values.extend(values),
                None => rules.push(Rule {
                    name: filter.column.clone(),
                    column: None,
                    values: values.collect(),
                    verdicts: HashMap::new(),
                }),
            }
        }
        Self {
            rules,
            any_passed: false,
        }
    }

    /// Lets the filters see the last of the columns.
    pub(super) fn bind(&mut self, columns: &[String]) {
        let last = columns.len() - 1;
        for rule in &mut self.rules {
            if columns[last] == rule.name
                || rule.column.is_none() && find_column(&columns[last..], &rule.name).is_some()
            {
                rule.column = Some(last);
            }
        }
    }

    pub(super) fn passes<'t>(&mut self, text: &impl Fn(usize) -> Cow<'t, str>) -> bool {
        let mut passes = true;
        for rule in &mut self.rules {
            let text = rule.column.map(text).unwrap_or_default();
            passes &= rule
                .verdicts
                .get(text.as_ref())
                .copied()
                .unwrap_or_else(|| {
                    let matching = rule
                        .values
                        .iter_mut()
                        .filter(|(value, _)| same(value, &text));
                    let verdict = matching.map(|(_, seen)| *seen = true).count() > 0;
                    if rule.verdicts.len() < REMEMBERED && text.len() < 256 {
                        rule.verdicts.insert(text.into_owned(), verdict);
                    }
                    verdict
                });
        }
        self.any_passed |= passes;
        passes
    }

    pub(super) fn check_columns(&self, columns: &[String]) -> Reading {
        match self.rules.iter().find(|rule| rule.column.is_none()) {
            Some(rule) => stop!(
                "`where`: no column {} among {}",
                quoted(&rule.name),
                listed(columns)
            ),
            None => Ok(()),
        }
    }

    /// Stops if no row passed, and otherwise returns a warning for each filter with a value that no row has.
    pub(super) fn check_values(&self) -> Reading<Vec<String>> {
        let mut warnings = vec![];
        for rule in &self.rules {
            if let Some((value, _)) = rule.values.iter().find(|(_, seen)| !seen) {
                let (value, name, found) = (
                    quoted(value),
                    quoted(&rule.name),
                    listed(rule.verdicts.keys().collect::<BTreeSet<_>>()),
                );
                let message =
                    format!("`where`: no row has {value} in {name}; the values found are {found}");
                if !rule.values.iter().any(|(_, seen)| *seen) {
                    stop!("{message}");
                }
                warnings.push(message);
            }
        }
        if !self.any_passed {
            stop!("no row passes all the `where` filters together");
        }
        Ok(warnings)
    }
}
