//! A finished map as a file.

use std::path::Path;

use super::heat::{Cells, Quantity, heat_map};
use crate::Result;
use crate::commands::answer::Details;
use crate::error::invalid;
use crate::evaluate::Question;
use crate::input::SiteFile;
use crate::report::figures::Map;
use crate::report::figures::geojson::{self, SiteColumns};
use crate::report::files::ending;
use crate::report::{Content, Figure, bytes};
use crate::scenario::Scenario;

/// The usual cells of a heat map: about one a pixel, and few enough for a GIS.
pub(super) const IMAGE_CELLS: Cells = Cells::Across(620);
pub(super) const GEOJSON_CELLS: Cells = Cells::Across(100);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Svg,
    Png,
    GeoJson,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match ending(path).as_str() {
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            "geojson" => Ok(Self::GeoJson),
            _ => Err(invalid!("`out` must end in .svg, .png or .geojson")),
        }
    }
}

pub(super) struct MapFile {
    pub map: Map,
    /// The quantity of a heat map whose cells are too fine for GeoJSON, which then gets its own.
    pub fine_heat: Option<Quantity>,
    pub scenario: Scenario,
    pub question: Question,
    pub seed: u64,
}

fn own_columns(file: &SiteFile) -> SiteColumns<'_> {
    SiteColumns {
        names: file.columns(),
        points: file.sites().points(),
        texts: file.texts_by_site(),
    }
}

impl MapFile {
    fn geojson(&self) -> Result<String> {
        let columns = self
            .scenario
            .file()
            .filter(|file| file.keeps_all_columns())
            .map(own_columns);
        let coarse = |quantity| {
            heat_map(
                &self.scenario,
                quantity,
                &self.question,
                GEOJSON_CELLS,
                (self.seed, &crate::Progress::default()),
            )
        };
        let coarse = self.fine_heat.map(coarse).transpose()?;
        Ok(geojson::document(
            coarse.as_ref().unwrap_or(&self.map),
            columns,
        ))
    }
}

impl Details for MapFile {
    fn only_file(&self, path: &Path) -> Result<Content<'_>> {
        Ok(match Format::of(path)? {
            Format::Svg => bytes(self.map.draw()?.svg()),
            Format::Png => bytes(self.map.draw()?.png()?),
            Format::GeoJson => bytes(self.geojson()?),
        })
    }

    fn figures(&self) -> Option<Result<Vec<Figure>>> {
        Some(
            self.map
                .draw()
                .map(|map| vec![Figure::single("map", map)])
                .map_err(Into::into),
        )
    }
}
