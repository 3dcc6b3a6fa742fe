//! The coordinate systems of a file: its own, and those that single records name.

use super::contents::RecordName;
use crate::input::bounds::Bounds;
use crate::input::crs::edges::points_between;
use crate::input::crs::name::Crs;
use crate::input::crs::stats::{CoordinateStats, could_be_degrees};
use crate::input::crs::transform::Transform;
use crate::input::limits::MAX_ADDED_POINTS;
use crate::input::options::ReadOptions;
use crate::input::problem::{Fallible, stop};
use crate::input::records::shape::Position;
use crate::input::records::sink::Target;
use crate::input::report::Report;

/// What one pass over a file has found out too late, so that another must start with it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct LateFindings {
    /// A coordinate system that the file declares only below its first positions.
    declared: Option<Crs>,
    /// The systems whose coordinates have their axes the other way round.
    swapped: Vec<Crs>,
}

/// Turns the coordinates of a file into degrees on WGS84 or plain metres, and judges them.
#[derive(Default)]
pub(crate) struct Systems {
    /// The user's system.
    stated: Option<Crs>,
    /// The user's box, which must suit the system.
    bbox: Option<Bounds>,
    findings: LateFindings,
    /// That of the file once it is settled, then those that single records name.
    transforms: Vec<Transform>,
    /// Which of them the current record is in.
    current: usize,
    /// Whether nobody said which system the file is in.
    is_assumed: bool,
    has_record_without_srid: bool,
    /// The system that the records name, where the user names another.
    overruled: Option<Crs>,
    /// Points that were added along the edges of polygons.
    added_points: usize,
    /// Of the positions in the file's own system.
    stats: CoordinateStats,
    is_corrected: bool,
    pub(super) is_raster: bool,
    /// Whether the positions are geometry, whose order no parameter can change.
    pub(super) has_fixed_order: bool,
}

impl Systems {
    pub(crate) fn new(options: &ReadOptions, findings: LateFindings) -> Self {
        Self {
            stated: options.crs,
            bbox: options.bbox,
            findings,
            ..Self::default()
        }
    }

    /// The file's own system.
    pub(crate) fn crs(&self) -> Crs {
        self.transforms.first().map_or(Crs::Planar, Transform::crs)
    }

    #[inline]
    pub(crate) fn is_planar(&self) -> bool {
        self.transforms.first().is_none_or(Transform::is_planar)
    }

    /// That of the file's own system.
    pub(super) fn transform(&self) -> &Transform {
        self.transforms.first().unwrap_or(&Transform::Planar)
    }

    pub(super) fn into_transform(self) -> Transform {
        self.transforms
            .into_iter()
            .next()
            .unwrap_or(Transform::Planar)
    }

    pub(crate) fn is_settled(&self) -> bool {
        !self.transforms.is_empty()
    }

    /// Whether the first release may have read other positions.
    pub(crate) fn is_corrected(&self) -> bool {
        self.is_corrected
    }

    /// Whether no system was named, and the coordinates are all too large for degrees.
    pub(crate) fn may_be_unnamed_grid(&self) -> bool {
        self.is_assumed && self.stats.are_all_large()
    }

    /// What this pass began with, and what it has found out since.
    pub(crate) fn findings(&self) -> LateFindings {
        let mut findings = self.findings.clone();
        findings.swapped.extend(self.seemingly_swapped());
        findings
    }

    /// Settles the file's system: the user's, else the file's, else `assumed`.
    pub(crate) fn settle(&mut self, declared: Option<Crs>, assumed: Crs) -> Fallible {
        let named = self.stated.or(self.findings.declared).or(declared);
        self.is_assumed = named.is_none();
        self.transforms = vec![self.new_transform(named.unwrap_or(assumed))?];
        let Some([west, south, east, north]) = self.bbox.map(Bounds::edges) else {
            return Ok(());
        };
        let is_in_degrees = could_be_degrees([west, south]) && could_be_degrees([east, north]);
        if self.is_planar() && west > east {
            stop!("`bbox` is empty: its order is X0,Y0,X1,Y1");
        }
        if !self.is_planar() && !is_in_degrees {
            stop!("`bbox` must be west,south,east,north in degrees, as the file is georeferenced");
        }
        Ok(())
    }

    /// Takes a system that the file names for all its records.
    pub(crate) fn declare(&mut self, crs: Crs) -> Fallible {
        if !self.is_settled() {
            return self.settle(Some(crs), crs);
        }
        if crs == self.crs() {
            return Ok(());
        }
        if self.is_assumed {
            self.findings.declared = Some(crs);
            stop!("it names its coordinate system only below its features; give `crs` {crs}");
        }
        stop!("it mixes the coordinate systems {} and {crs}", self.crs())
    }

    fn new_transform(&mut self, crs: Crs) -> Fallible<Transform> {
        let mut transform = Transform::new(crs)?;
        if self.findings.swapped.contains(&crs) {
            transform.swap_axes();
        }
        if let Transform::Other(system) = &transform {
            self.is_corrected |= system.is_corrected();
        }
        Ok(transform)
    }

    /// Makes the system that a record names the current one. A record that names none is in the
    /// file's.
    #[inline]
    pub(crate) fn begin_record(&mut self, record: RecordName, srid: Option<Crs>) -> Fallible {
        self.current = 0;
        self.has_record_without_srid |= srid.is_none();
        srid.map_or(Ok(()), |crs| self.switch_to(record, crs))
    }

    fn switch_to(&mut self, record: RecordName, crs: Crs) -> Fallible {
        if self.stated.is_some() {
            return self.check_overruled(record, crs);
        }
        self.is_corrected |= self.findings.declared.is_some();
        if self.is_planar() && crs != Crs::Planar {
            return self.declare(crs);
        }
        let known = self
            .transforms
            .iter()
            .position(|transform| transform.crs() == crs);
        self.current = known.unwrap_or(self.transforms.len());
        if known.is_none() {
            match self.new_transform(crs) {
                Ok(transform) if !transform.is_planar() => self.transforms.push(transform),
                Ok(_) => stop!("{record}: it is planar, and the rows above are not"),
                Err(problem) => stop!("{record}: {}", problem.0),
            }
            self.is_corrected = true;
        }
        Ok(())
    }

    /// The user's system may overrule one that the records name, but it cannot stand for two.
    fn check_overruled(&mut self, record: RecordName, crs: Crs) -> Fallible {
        let first = *self.overruled.get_or_insert(crs);
        if first != crs {
            stop!("{record}: its SRID is {crs} after {first}; leave out `crs` to use each");
        }
        Ok(())
    }

    /// A position of the current record in degrees or plain metres, or why it is not usable.
    #[inline]
    pub(crate) fn transformed(&mut self, raw: Position) -> Result<Position, String> {
        let Some(transform) = self.transforms.get_mut(self.current) else {
            self.stats.add(raw);
            return Ok(raw);
        };
        let position = transform.normalised(raw);
        if self.current == 0 {
            self.stats.add(position);
        }
        transform
            .apply_and_tally(position)
            .ok_or_else(|| out_of_range(raw))
    }

    /// A ring of the current record. On a map grid, its long edges get points along them.
    pub(crate) fn transformed_ring(&mut self, ring: &[Position]) -> Result<Vec<Position>, String> {
        // Every corner counts towards the checks, also those after one that is out of range.
        let corners: Vec<_> = ring.iter().map(|&raw| self.transformed(raw)).collect();
        let corners = corners.into_iter().collect::<Result<Vec<_>, _>>()?;
        let transform = self.transforms.get(self.current);
        let Some(grid) = transform.filter(|transform| transform.is_map_grid()) else {
            return Ok(corners);
        };
        let mut outline = vec![];
        for (index, corner) in corners.into_iter().enumerate() {
            outline.push(corner);
            for raw in points_between(ring[index], ring[(index + 1) % ring.len()]) {
                self.added_points += 1;
                if self.added_points > MAX_ADDED_POINTS {
                    return Err("the outline is too long".into());
                }
                outline.push(
                    grid.apply(grid.normalised(raw))
                        .ok_or_else(|| out_of_range(raw))?,
                );
                self.is_corrected = true;
            }
        }
        Ok(outline)
    }

    /// The systems whose positions seem to have their axes the other way round.
    pub(crate) fn seemingly_swapped(&self) -> Vec<Crs> {
        // Degrees that are read as metres fit neither way, and have a message of their own.
        let is_swapped = |transform: &&Transform| match transform {
            Transform::Other(_) if transform.is_map_grid() && self.stats.look_like_degrees() => {
                false
            }
            Transform::Other(system) => system.seems_swapped(),
            Transform::Degrees { is_swapped: false } => {
                self.has_fixed_order && self.stats.are_mostly_swapped()
            }
            _ => false,
        };
        self.transforms
            .iter()
            .filter(is_swapped)
            .map(Transform::crs)
            .collect()
    }

    /// Stops, or warns, where the coordinates do not suit their system or its datum is in doubt.
    pub(crate) fn check(&self, target: Target, report: &mut Report) -> Fallible {
        report.warnings.extend(self.check_coordinates(target)?);
        for transform in &self.transforms {
            if let Transform::Other(system) = transform {
                report.warnings.extend(system.warnings()?);
            }
            if let Transform::Degrees { is_swapped: true } = transform {
                let warning = "its two axes were swapped, as its latitudes were beyond 90 degrees";
                report.warnings.push(warning.into());
            }
        }
        if self.transforms.len() > 1 {
            report.positions += ", each row in the system of its SRID";
            if self.has_record_without_srid {
                let crs = self.crs();
                let warning = format!("its SRIDs differ, and rows without one were read in {crs}");
                report.warnings.push(warning);
            }
        }
        Ok(())
    }

    /// An error or a warning if degrees seem to have been read as metres, or the like.
    fn check_coordinates(&self, target: Target) -> Fallible<Option<String>> {
        let (stats, crs) = (self.stats, self.crs());
        let is_angular = self.transforms.first().is_some_and(Transform::is_angular);
        let is_map_grid = self.transforms.first().is_some_and(Transform::is_map_grid);
        let is_assumed_planar = self.is_assumed && self.is_planar();
        let warning = if is_angular && stats.look_swapped() {
            let advice = match self.has_fixed_order {
                true => "correct the file, which must have the longitude first",
                false => "name the longitude first in `columns`",
            };
            stop!("many latitudes are beyond 90 degrees, so the axes seem swapped; {advice}")
        } else if is_angular
            && target != Target::Polygons
            && !self.is_raster
            && stats.are_all_round()
        {
            "every position is a round number of degrees; are the minutes and seconds in other \
             columns?"
                .into()
        } else if is_map_grid && stats.look_like_degrees() {
            stop!("its coordinates look like degrees, not like {crs}; check `crs`")
        } else if is_assumed_planar && stats.look_like_degrees() {
            stop!(
                "x and y are ambiguous: they look like degrees; give `crs` EPSG:4326 if x \
                 is the longitude, or `crs` planar if they are metres"
            )
        } else if is_assumed_planar && stats.fit_degrees() {
            "x and y were read as metres, but are ambiguous; give `crs` EPSG:4326 if \
                 they are degrees"
                .to_string()
        } else if is_assumed_planar && stats.look_like_map_grid() {
            "x and y were read as true metres; if they are on a map grid, give `crs` \
                 EPSG:N (Web Mercator metres, EPSG:3857, are not true metres)"
                .to_string()
        } else {
            return Ok(None);
        };
        Ok(Some(warning))
    }
}

fn out_of_range([x, y]: Position) -> String {
    format!("{x:?},{y:?} is out of range")
}
