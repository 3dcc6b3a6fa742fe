//! The density of sites in a region.

use rayon::prelude::*;

use super::{Region, Sites};
use crate::{Density, Result};

impl Sites {
    /// The sites per area inside a region; `None` if there are none.
    ///
    /// # Errors
    /// Fails if the region is in another frame.
    pub fn try_density_in(&self, region: &Region) -> Result<Option<Density>> {
        self.frame().check_same(region.frame())?;
        let inside = self
            .points()
            .par_iter()
            .with_min_len(1 << 14)
            .filter(|&&point| region.contains(point))
            .count();
        Ok(Density::per_km2(inside as f64 / region.area_km2()).ok())
    }

    /// [`try_density_in`](Self::try_density_in), with `None` in place of its error.
    pub fn density_in(&self, region: &Region) -> Option<Density> {
        self.try_density_in(region).ok()?
    }
}
