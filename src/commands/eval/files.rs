//! The files that `eval` makes of its findings.

use super::findings::Findings;
use super::tables;
#[cfg(feature = "figures")]
use super::{district_map, figures, report};
use crate::commands::answer::Details;
use crate::report::NamedFile;
#[cfg(feature = "figures")]
use crate::{Result, commands::answer::Provenance, report::Figure};

impl Details for Findings {
    fn files(&self) -> Vec<NamedFile<'_>> {
        let mut files = vec![];
        files.extend(
            self.whole
                .target
                .map(|_| NamedFile::csv("curves.csv", self.table(tables::curves))),
        );
        if !self.districts.is_empty() {
            files.push(NamedFile::csv("whole.csv", tables::curves(&self.whole)));
            #[cfg(feature = "figures")]
            files.extend(
                district_map::geojson(self).map(|text| NamedFile::bytes("districts.geojson", text)),
            );
        }
        files
    }

    #[cfg(feature = "figures")]
    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        let draw = || {
            let mut all = figures::all(self.compared()?);
            all.extend(district_map::figure(self)?);
            Ok(all)
        };
        Some(draw())
    }

    #[cfg(feature = "figures")]
    fn report(&self, figures: &[Figure], provenance: &Provenance) -> Option<Result<String>> {
        Some(report::page(self, figures, provenance))
    }
}
