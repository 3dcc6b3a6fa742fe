//! All that `eval` has found.

#[cfg(feature = "figures")]
use std::sync::OnceLock;

use super::districts::{self, District};
use super::evaluation::Evaluation;
#[cfg(feature = "figures")]
use crate::Result;
use crate::report::Table;

pub(super) struct Findings {
    /// For all clients.
    pub whole: Evaluation,
    pub districts: Vec<District>,
    /// Under `sinr`, how far the curve lies from Poisson's.
    pub shift: Option<String>,
    #[cfg(feature = "figures")]
    on_own_sites: OnceLock<Result<Option<Evaluation>>>,
}

impl Findings {
    pub fn new(whole: Evaluation, districts: Vec<District>) -> Self {
        Self {
            shift: super::shift::in_words(&whole),
            whole,
            districts,
            #[cfg(feature = "figures")]
            on_own_sites: OnceLock::new(),
        }
    }

    /// A table for each district as one, or else for all clients.
    pub fn table(&self, of_one: impl Fn(&Evaluation) -> Table) -> Table {
        match self.districts[..] {
            [] => of_one(&self.whole),
            _ => districts::table(&self.districts, of_one),
        }
    }

    /// What figures and sentences compare: every scheme with as many caches as a given placement,
    /// on its own sites.
    #[cfg(feature = "figures")]
    pub fn compared(&self) -> Result<&Evaluation> {
        let repeat = |scenario| self.whole.repeated_on(scenario, self.whole.effort.clone());
        let own = self
            .on_own_sites
            .get_or_init(|| self.whole.scenario.on_own_sites().map(repeat).transpose());
        Ok(own
            .as_ref()
            .map_err(Clone::clone)?
            .as_ref()
            .unwrap_or(&self.whole))
    }
}
