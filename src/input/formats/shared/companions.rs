//! The .prj file beside a shapefile or a raster.

use crate::input::containers::origin::Origin;
use crate::input::crs::name::Crs;
use crate::input::problem::{Fallible, Problem};
use crate::input::records::sink::Sink;

/// The system that it defines. `None` if there is no such file, or the user has named a system.
pub(crate) fn crs_of_prj(origin: &Origin, sink: &dyn Sink) -> Fallible<Option<Crs>> {
    let is_needed = |bytes: &&[u8]| sink.options().crs.is_none() && !bytes.trim_ascii().is_empty();
    let crs = origin
        .companion("prj")
        .filter(is_needed)
        .map(Crs::from_prj_bytes)
        .transpose();
    crs.map_err(|error| Problem(format!("in its .prj file, {error}; give `crs` EPSG:N")))
}
