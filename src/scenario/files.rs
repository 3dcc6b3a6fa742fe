//! How the files of a region and of a trace are read, whichever command reads them.

use crate::Result;
use crate::error::require;
use crate::input::{Crs, Filter, ReadOptions};
use crate::settings::{Optional, Repeated, settings};

settings! {
    /// How the file of a region is read.
    pub struct RegionSettings {
        /// The coordinate system of `region`
        region_crs: Optional<Crs> = Optional::new("CRS"),
        /// The layer, sheet or member of `region`
        region_layer: Optional<String> = Optional::new("NAME"),
        /// Keep the polygons of `region` with one of these values, as in name=Köln; may be repeated
        region_where: Repeated<Filter> = Repeated::new("COLUMN=VALUE"),
    }
}

impl RegionSettings {
    /// `common` are the options that hold for every file.
    pub(crate) fn options(&self, common: ReadOptions) -> ReadOptions {
        ReadOptions {
            crs: self.region_crs.value(),
            layer: self.region_layer.value(),
            filters: self.region_where.get().to_vec(),
            ..common
        }
    }
}

settings! {
    /// How a trace is read.
    pub struct TraceSettings {
        /// The coordinate system of the trace
        trace_crs: Optional<Crs> = Optional::new("CRS"),
        /// Its columns, by name or number; those left blank or out are found by their names
        trace_columns: Optional<String> = Optional::new("ID,TIME,X,Y"),
        /// Its layer, sheet or member
        trace_layer: Optional<String> = Optional::new("NAME"),
        /// A longer time between two positions breaks a track [default: 20 usual steps, and at
        /// least 600]
        trace_gap: Optional<f64> = Optional::new("T"),
    }
}

/// The names between the commas of a setting.
pub(super) fn names_in(columns: &Optional<String>) -> Vec<String> {
    let names = columns
        .get()
        .into_iter()
        .flat_map(|columns| columns.split(','));
    names.map(|name| name.trim().into()).collect()
}

impl TraceSettings {
    /// `common` are the options that hold for every file.
    pub(crate) fn options(&self, common: ReadOptions) -> ReadOptions {
        let names = names_in(&self.trace_columns);
        let name = |index: usize| names.get(index).filter(|name| !name.is_empty()).cloned();
        ReadOptions {
            crs: self.trace_crs.value(),
            layer: self.trace_layer.value(),
            id_column: name(0),
            time_column: name(1),
            columns: (2..names.len()).filter_map(name).collect(),
            longest_gap: self.trace_gap.value(),
            ..common
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(
            names_in(&self.trace_columns).len() <= 4,
            "`trace_columns` takes up to four columns: ID,TIME,X,Y"
        );
        require!(
            self.trace_gap.value().is_none_or(|gap| gap > 0.0),
            "`trace_gap` must be above 0"
        );
        Ok(())
    }
}
