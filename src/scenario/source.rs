//! What a command takes as its scenario.

use std::ffi::OsStr;

use super::load::{Cache, LoadOptions, load};
use super::loaded::Scenario;
use super::settings::ScenarioSettings;
use crate::Result;
use crate::error::invalid;
use crate::geometry::Clients;
use crate::settings::{Check, IntoValue, Parameter, Settings};

/// The scenario of a command: [`ScenarioSettings`] to load it by, or a [`Scenario`] that is loaded
/// already. A command's method `scenario` takes either.
#[derive(Debug, Clone, Default)]
pub struct Source {
    pub(crate) settings: ScenarioSettings,
    loaded: Option<Scenario>,
}

impl IntoValue<Source> for ScenarioSettings {
    fn into_value(self) -> Source {
        Source {
            settings: self,
            loaded: None,
        }
    }
}

impl From<&Scenario> for Source {
    fn from(scenario: &Scenario) -> Self {
        Self {
            settings: scenario.settings.clone(),
            loaded: Some(scenario.clone()),
        }
    }
}

impl IntoValue<Source> for &Scenario {
    fn into_value(self) -> Source {
        self.into()
    }
}

impl Settings for Source {
    fn parameters(&self) -> Vec<&Parameter> {
        self.settings.parameters()
    }

    fn set_if_known(&mut self, name: &str, text: &OsStr) -> Option<Result<()>> {
        if self.loaded.is_none() {
            return self.settings.set_if_known(name, text);
        }
        let is_known = self
            .parameters()
            .iter()
            .any(|parameter| parameter.name == name);
        is_known.then(|| {
            Err(invalid!(
                "`{name}` cannot be set, as the scenario is loaded already"
            ))
        })
    }
}

impl Source {
    /// Whether there are sites, and not a process.
    pub(crate) fn has_sites(&self) -> bool {
        let loaded = self.loaded.as_ref();
        loaded.map_or(self.settings.sites.is_given(), |scenario| {
            scenario.sites().is_some()
        })
    }

    /// Whether the clients are points or people, and not even in a region.
    pub(crate) fn has_listed_clients(&self) -> bool {
        self.loaded
            .as_ref()
            .map_or(self.settings.clients.is_given(), |scenario| {
                matches!(
                    scenario.clients(),
                    Ok(Some(Clients::Points(_) | Clients::Population(_)))
                )
            })
    }

    /// Whether it comes with a placement.
    pub(crate) fn has_placement(&self) -> bool {
        self.loaded
            .as_ref()
            .is_some_and(|scenario| scenario.placement().is_some())
    }

    pub(crate) fn check(&self, check: &mut Check) -> Result<()> {
        if self.has_sites() && !self.settings.sites.is_given() {
            return check.unused_if(true, &[&self.settings], "on sites from memory");
        }
        self.settings.check(check)
    }

    pub(crate) fn load(&self, options: &LoadOptions, cache: &Cache) -> Result<Scenario> {
        let scenario = self
            .loaded
            .clone()
            .map_or_else(|| load(&self.settings, options, cache), Ok)?;
        Ok(
            match options.default_clients || scenario.has_given_clients() {
                true => scenario,
                false => scenario.without_clients(),
            },
        )
    }
}
