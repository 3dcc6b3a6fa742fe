//! The rules between settings.

use super::parameter::{Kind, Parameter, Settings};
use crate::{Error, Result};

/// Checks the settings of one run, and remembers what the record of the run needs to know.
#[derive(Debug, Default)]
pub struct Check {
    /// The settings that have no effect on this run.
    pub(super) unused: Vec<&'static str>,
    /// The defaults that depend on other settings.
    pub(super) assumed: Vec<(&'static str, String)>,
    /// Whether the run reads a trace, which the settings of its scenario do not know.
    pub(crate) reads_trace: bool,
}

fn first_given(settings: &dyn Settings) -> Option<&'static str> {
    let given = settings
        .parameters()
        .into_iter()
        .find(|parameter| parameter.is_given);
    given.map(|parameter| parameter.name)
}

/// A chained method can give a list with no value, which text cannot.
fn is_empty_list(parameter: &Parameter) -> bool {
    parameter.kind == Kind::Value && parameter.placeholder == "LIST" && parameter.words == [""]
}

impl Check {
    /// Starts with the rules that every command has.
    pub(crate) fn start(parameters: &[&Parameter]) -> Result<Self> {
        let is_missing = |parameter: &&Parameter| {
            (parameter.is_required && !parameter.is_given) || is_empty_list(parameter)
        };
        match parameters.iter().copied().find(is_missing) {
            Some(missing) => Err(Error::Missing {
                parameter: missing.name,
                needed_by: None,
            }),
            None => Ok(Self::default()),
        }
    }

    /// If `condition` holds, these settings would have no effect: giving one is an error, and
    /// their defaults leave the record of the run.
    pub(crate) fn unused_if(
        &mut self,
        condition: bool,
        settings: &[&dyn Settings],
        when: &'static str,
    ) -> Result<()> {
        if !condition {
            return Ok(());
        }
        for parameter in settings.iter().flat_map(|settings| settings.parameters()) {
            if parameter.is_given {
                return Err(Error::NoEffect {
                    parameter: parameter.name,
                    when,
                });
            }
            self.unused.push(parameter.name);
        }
        Ok(())
    }

    /// Refuses two settings together.
    pub(crate) fn exclusive(&self, one: &dyn Settings, other: &dyn Settings) -> Result<()> {
        match first_given(one).zip(first_given(other)) {
            Some((parameter, other)) => Err(Error::Conflict { parameter, other }),
            None => Ok(()),
        }
    }

    /// Refuses either of two settings without the other.
    pub(crate) fn together(&self, one: &dyn Settings, other: &dyn Settings) -> Result<()> {
        self.needs(one, other)?;
        self.needs(other, one)
    }

    /// Refuses one setting without another.
    pub(crate) fn needs(&self, given: &dyn Settings, needed: &dyn Settings) -> Result<()> {
        match (first_given(given), first_given(needed)) {
            (needed_by @ Some(_), None) => Err(Error::Missing {
                parameter: needed.parameters()[0].name,
                needed_by,
            }),
            _ => Ok(()),
        }
    }

    /// Records the default of a setting that was left out.
    pub(crate) fn assume(&mut self, setting: &dyn Settings, value: impl ToString) {
        let left_out = setting
            .parameters()
            .into_iter()
            .filter(|parameter| !parameter.is_given);
        self.assumed
            .extend(left_out.map(|parameter| (parameter.name, value.to_string())));
    }
}
