//! One system other than WGS84, and whether a file's positions lie where it is used.

use std::f64::consts::PI;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::definition::{has_nad27, is_on_nad27, of_code, of_parameters};
use super::name::Crs;
use super::registry::{Accuracy, Entry};
use crate::input::problem::{Fallible, stop};
use crate::input::records::shape::Position;

/// Files overflow a border by this much all the time, so that it is no sign of swapped axes.
const NEAR_KM: f64 = 50.0;
/// Countries stretch one zone this far: Vardø is 500 km east of zone 33, which all Norway uses.
/// The number of a neighbouring zone in the easting moves a position at least 700 km outside.
const FAR_KM: f64 = 600.0;
/// Swapped axes must bring a position this many times nearer, so that chance does not.
const NEARER_IF_SWAPPED: f64 = 4.0;
/// Fewer positions far outside than one in this many are junk rows or overseas territories.
const FEW_IN: u64 = 10;

/// The rounding error of a projection, which is under a tenth of a millimetre on the ground.
const ROUNDING_RADIANS: f64 = 1e-11;

/// Where the positions of a file have fallen.
#[derive(Debug, Default, Clone, Copy)]
struct Tally {
    all: u64,
    far_outside: u64,
    better_swapped: u64,
}

pub(crate) struct System {
    crs: Crs,
    entry: Entry,
    own: Proj,
    wgs84: Proj,
    /// Whether x and y are exchanged before anything else.
    is_swapped: bool,
    tally: Tally,
}

impl System {
    pub(crate) fn new(crs: Crs) -> Fallible<Self> {
        let (own, entry) = match crs {
            Crs::Epsg(code) => of_code(code)?,
            _ => of_parameters(&crs.to_string())?,
        };
        if own.is_geocent() {
            stop!("{crs} is three-dimensional, not a map grid");
        }
        let wgs84 = Proj::from_epsg_code(4326)?;
        Ok(Self {
            crs,
            entry,
            own,
            wgs84,
            is_swapped: false,
            tally: Tally::default(),
        })
    }

    pub(crate) fn crs(&self) -> Crs {
        self.crs
    }

    /// What messages call it.
    fn name(&self) -> String {
        match self.crs {
            Crs::Epsg(_) => self.crs.to_string(),
            _ => "its coordinate system".into(),
        }
    }

    pub(crate) fn is_angular(&self) -> bool {
        self.own.is_latlong()
    }

    /// Whether positions differ from those that proj4rs alone would give.
    pub(crate) fn is_corrected(&self) -> bool {
        self.entry.is_correction() || self.is_swapped
    }

    pub(crate) fn swap_axes(&mut self) {
        self.is_swapped = true;
    }

    /// A file's coordinates with the easting or longitude first, and any angles in degrees.
    pub(crate) fn normalised(&self, [x, y]: Position) -> Position {
        let unit = self.entry.degrees_per_unit.unwrap_or(1.0);
        if self.is_swapped {
            [unit * y, unit * x]
        } else {
            [unit * x, unit * y]
        }
    }

    /// Degrees on WGS84, from normalised coordinates.
    pub(crate) fn degrees(&self, position: Position) -> Option<Position> {
        let is_in_range = |[lon, lat]: Position| lon.abs() <= 180.0 && lat.abs() <= 90.0;
        let [x, y] = match self.is_angular() {
            true if is_in_range(position) => position.map(f64::to_radians),
            true => return None,
            false => position,
        };
        let (lon, lat) = transform_xy(&self.own, &self.wgs84, x, y).ok()?;
        // On the antimeridian, rounding can carry a longitude just beyond it.
        let lon = if (lon.abs() - PI).abs() < ROUNDING_RADIANS {
            lon.clamp(-PI, PI)
        } else {
            lon
        };
        Some([lon.to_degrees(), lat.to_degrees()]).filter(|&degrees| is_in_range(degrees))
    }

    /// A file's own coordinates, from degrees on WGS84.
    pub(crate) fn own_coordinates(&self, [lon, lat]: Position) -> Option<Position> {
        let (x, y) =
            transform_xy(&self.wgs84, &self.own, lon.to_radians(), lat.to_radians()).ok()?;
        let unit = self.entry.degrees_per_unit.unwrap_or(1.0);
        let own = if self.is_swapped { [y, x] } else { [x, y] };
        Some(own.map(|value| {
            if self.is_angular() {
                value.to_degrees() / unit
            } else {
                value
            }
        }))
    }

    /// Like [`Self::degrees`], for a position of the file, which counts towards the warnings.
    pub(crate) fn degrees_and_tally(&mut self, [x, y]: Position) -> Option<Position> {
        let area = self.entry.area;
        let km_outside = |at: Option<Position>| at.map_or(f64::INFINITY, |at| area.km_outside(at));
        let degrees = self.degrees([x, y]);
        let outside = km_outside(degrees);
        let has_area = matches!(self.crs, Crs::Epsg(_));
        let is_better_swapped = has_area && outside > NEAR_KM && {
            // Degrees stay right far from their area, so only a plain fit speaks against them.
            let limit = if self.is_angular() { NEAR_KM } else { FAR_KM };
            km_outside(self.degrees([y, x])) <= limit.min(outside / NEARER_IF_SWAPPED)
        };
        self.tally.all += u64::from(degrees.is_some() || is_better_swapped);
        self.tally.far_outside += u64::from(degrees.is_some() && outside > FAR_KM);
        self.tally.better_swapped += u64::from(is_better_swapped);
        degrees
    }

    /// Whether most positions would fit the area of use far better with x and y exchanged.
    pub(crate) fn seems_swapped(&self) -> bool {
        !self.is_swapped && 2 * self.tally.better_swapped > self.tally.all
    }

    /// The warnings that are due, or an error if the file cannot be on this grid.
    pub(crate) fn warnings(&self) -> Fallible<Vec<String>> {
        let warnings = [
            self.check_area()?,
            self.swap_warning(),
            self.shift_warning(),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }

    fn check_area(&self) -> Fallible<Option<String>> {
        let (name, area) = (self.name(), self.entry.area);
        let Tally {
            all, far_outside, ..
        } = self.tally;
        if FEW_IN * far_outside <= all {
            return Ok(None);
        }
        let message = format!(
            "{far_outside} of {all} positions lie over {FAR_KM} km outside the area of use of \
             {name} ({area}); check `crs`, and its zone and unit"
        );
        if 2 * far_outside > all && !self.is_angular() {
            stop!("{message}");
        }
        Ok(Some(message))
    }

    fn swap_warning(&self) -> Option<String> {
        let name = self.name();
        self.is_swapped.then(|| {
            format!(
                "its two axes were swapped, as the positions lie outside the area of use of \
                 {name} in the order given"
            )
        })
    }

    fn shift_warning(&self) -> Option<String> {
        let name = self.name();
        let is_nad27 = match self.crs {
            Crs::Epsg(code) => is_on_nad27(code),
            crs => has_nad27(&crs.to_string()),
        };
        match self.entry.accuracy {
            Accuracy::Shifted(metres) if is_nad27 => Some(format!(
                "{name} is on NAD27, whose exact shift needs grid files; with a mean shift its \
                 positions may be off by up to {metres} m, neighbours alike"
            )),
            Accuracy::Right | Accuracy::Wrong => None,
            Accuracy::Shifted(metres) => Some(format!(
                "the datum shift of {name} varies from place to place, so its positions may \
                 be off by up to {metres} m, neighbours alike"
            )),
            Accuracy::UnknownShift => Some(format!(
                "no shift to WGS84 is known for the datum of {name}, so its positions may \
                 all be off alike, by hundreds of metres if the datum is old"
            )),
            Accuracy::Unchecked => Some(format!(
                "{name} has not been checked, so positions may be off"
            )),
        }
    }
}
