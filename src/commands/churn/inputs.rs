//! The files of `churn`: its cell, its trace and its base stations.

use std::path::Path;
use std::sync::Arc;

use super::settings::SimulateChurn;
use crate::Result;
use crate::churn::{Area, Churn, Mobility};
use crate::commands::run::Run;
use crate::error::require;
use crate::geometry::{Frame, Point, Rect, Region, Sites, Track};
use crate::input::{self, Keep};
use crate::number::{length, short};
use crate::scenario::describe;

/// A cell with no base station this near, in metres, is likely in other coordinates.
const FAR_FROM_SITES: f64 = 25_000.0;

/// A rectangle around the tracks, which gives the sites their frame.
fn around(frame: Frame, tracks: &[Track]) -> Result<Region> {
    let fixes = tracks.iter().flat_map(Track::fixes).map(|&(_, at)| at);
    Region::rectangle(frame, Rect::around(fixes).grown(1.0))
}

impl SimulateChurn {
    /// The models with their region, trace and base stations.
    pub(super) fn read(&self, run: &Run) -> Result<Vec<Churn>> {
        let (mut churn, mut mobilities) = (self.to_churn()?, self.mobilities()?);
        let mut cell = self
            .region
            .get()
            .map(|path| self.read_region(path, run))
            .transpose()?;
        if let Some(region) = &cell {
            churn.area = Area::Region(Box::new(region.clone()));
        }
        if let Some(path) = self.trace() {
            let (frame, tracks) = self.read_trace(path, cell.as_ref().map(Region::frame), run)?;
            if !self.radius.is_given() && cell.is_none() {
                churn.area = Area::Unbounded;
                cell = self
                    .sites
                    .is_given()
                    .then(|| around(frame, &tracks))
                    .transpose()?;
            }
            mobilities = vec![Mobility::Trace(tracks)];
        }
        if let Some(path) = self.sites.get() {
            churn.base_stations = Some(self.read_sites(path, cell.as_ref(), run)?);
        }
        self.models(&churn, &mobilities)
    }

    fn read_region(&self, path: &Path, run: &Run) -> Result<Region> {
        let options = self
            .region_reading
            .options(self.reading.for_any_file(run.may_be_saved()));
        let (region, report) = input::read_region(path, &options, None)?;
        run.record(&report);
        run.note(format!(
            "cell: {}, {} km²",
            report.file,
            short(region.area_km2(), 4)
        ));
        Ok(region)
    }

    fn read_trace(
        &self,
        path: &Path,
        frame: Option<&Frame>,
        run: &Run,
    ) -> Result<(Frame, Vec<Track>)> {
        let mut options = self
            .trace_reading
            .options(self.reading.for_any_file(run.may_be_saved()));
        let has_own_crs = self.sites.is_given() || options.crs.is_some();
        if !has_own_crs {
            options.crs = self.reading.crs.value();
        }
        let name = if has_own_crs { "`trace_crs`" } else { "`crs`" };
        let (frame, tracks, report) = input::read_device_trace(path, &options, frame, name)?;
        run.record(&report);
        run.note(format!(
            "{}: {} tracks ({}); standard errors hold for this trace alone",
            report.file,
            tracks.len(),
            report.positions
        ));
        require!(
            !(frame.is_georeferenced() && self.radius.is_given()),
            "`radius` is a disc around x,y = 0,0; \
             for a trace in longitude and latitude give `region`"
        );
        Ok((frame, tracks))
    }

    /// With no `cell`, the devices are in a disc around the origin.
    fn read_sites(&self, path: &Path, cell: Option<&Region>, run: &Run) -> Result<Arc<Sites>> {
        let options = self.reading.for_sites(Keep::Nothing, run.may_be_saved());
        let file = match cell {
            Some(cell) => input::read_sites_around(path, &options, cell, None)?,
            None => input::read_sites(path, &options)?,
        };
        run.note(describe(&file));
        run.record(file.report());
        let middle = cell.map_or(Point::default(), |cell| cell.bounds().centre());
        let nearest = file.sites().nearest_iter_squared(middle).next();
        if let Some(far) = nearest
            .map(|(_, squared)| squared.sqrt())
            .filter(|&far| far > FAR_FROM_SITES)
        {
            run.caveat(format!(
                "the nearest of the `sites` is {} from the middle of the cell; \
                 are both in the same coordinates?",
                length(far)
            ));
        }
        Ok(Arc::new(file.sites().clone()))
    }
}
