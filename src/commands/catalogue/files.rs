//! The files of `catalogue` beside its table and figures.

use super::findings::Findings;
use crate::commands::answer::Details;
use crate::report::NamedFile;
#[cfg(feature = "figures")]
use crate::{Result, commands::answer::Provenance, report::Figure};

impl Details for Findings {
    fn files(&self) -> Vec<NamedFile<'_>> {
        let chosen = self.outcome.contents.iter().zip(self.scenario.sites());
        chosen
            .map(|(contents, sites)| self.contents_file(contents, sites))
            .collect()
    }

    #[cfg(feature = "figures")]
    fn report(&self, figures: &[Figure], provenance: &Provenance) -> Option<Result<String>> {
        Some(Ok(super::report::page(self, figures, provenance)))
    }
}
