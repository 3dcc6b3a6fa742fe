//! The coordinate systems of a file: its own, and those that single rows name.

use super::Collector;
use crate::input::crs::{Transform, points_between};
use crate::input::shape::Position;
use crate::input::{Crs, Reading, stop};

/// The most points that may be added along the edges of a file's polygons.
const MAX_ADDED_POINTS: usize = 20_000_000;

/// What one pass over a file has found out too late, so that another must start with it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Hindsight {
    /// A coordinate system that the file declares only below its first positions.
    pub declared: Option<Crs>,
    /// The systems whose coordinates have their axes the other way round.
    pub swapped: Vec<Crs>,
}

impl Collector {
    pub(super) fn new_transform(&mut self, crs: Crs) -> Reading<Transform> {
        let mut transform = Transform::new(crs)?;
        if let Transform::Epsg(system) = &mut transform {
            if self.hindsight.swapped.contains(&crs) {
                system.swap_axes();
            }
            if system.is_corrected() {
                self.report.mark_corrected();
            }
        }
        Ok(transform)
    }

    /// Makes the system that a row names the current one. A row that names none is in the file's.
    #[inline]
    pub(super) fn enter_system(&mut self, line: u64, named: Option<Crs>) -> Reading {
        self.current = 0;
        self.has_row_without_srid |= named.is_none();
        named.map_or(Ok(()), |crs| self.enter_named_system(line, crs))
    }

    fn enter_named_system(&mut self, line: u64, crs: Crs) -> Reading {
        if self.options.crs.is_some() {
            return self.check_overruled(line, crs);
        }
        if self.hindsight.declared.is_some() {
            self.report.mark_corrected();
        }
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
                Ok(_) => stop!(
                    "{} {line}: it is planar, and the rows above are not",
                    self.unit
                ),
                Err(cause) => stop!("{} {line}: {}", self.unit, cause.0),
            }
            self.report.mark_corrected();
        }
        Ok(())
    }

    /// The user's system may overrule one that the rows name, but it cannot stand for two.
    fn check_overruled(&mut self, line: u64, crs: Crs) -> Reading {
        let first = *self.overruled.get_or_insert(crs);
        if first != crs {
            let (unit, flag) = (self.unit, self.purpose.crs_flag);
            stop!("{unit} {line}: its SRID is {crs} after {first}; leave out {flag} to use each");
        }
        Ok(())
    }

    /// A position of the current row in degrees or plain metres, or why it is not usable.
    #[inline]
    pub(super) fn transformed(&mut self, raw: Position) -> Result<Position, String> {
        let Some(transform) = self.transforms.get_mut(self.current) else {
            self.looks.see(raw);
            return Ok(raw);
        };
        let position = transform.normalised(raw);
        if self.current == 0 {
            self.looks.see(position);
        }
        transform.take(position).ok_or_else(|| out_of_range(raw))
    }

    /// A ring of the current row. On a map grid, its long edges get points along them.
    pub(super) fn transformed_ring(&mut self, ring: &[Position]) -> Result<Vec<Position>, String> {
        let corners = ring.iter().map(|&raw| self.transformed(raw));
        let corners = corners.collect::<Result<Vec<_>, _>>()?;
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
                self.report.mark_corrected();
            }
        }
        Ok(outline)
    }

    /// The systems whose positions seem to have their axes the other way round.
    pub(super) fn seemingly_swapped(&self) -> Vec<Crs> {
        // Degrees that are read as metres fit neither way, and have a message of their own.
        let is_swapped = |transform: &&Transform| match transform {
            Transform::Epsg(_) if transform.is_map_grid() && self.looks.like_degrees() => false,
            Transform::Epsg(system) => system.seems_swapped(),
            _ => false,
        };
        self.transforms
            .iter()
            .filter(is_swapped)
            .map(Transform::crs)
            .collect()
    }

    /// Stops, or warns, where positions lie outside their system's area or its datum is in doubt.
    pub(super) fn check_systems(&mut self) -> Reading {
        for transform in &self.transforms {
            if let Transform::Epsg(system) = transform {
                self.report
                    .warnings
                    .extend(system.verdict(self.purpose.crs_flag)?);
            }
        }
        if self.transforms.len() > 1 {
            self.report.positions += ", each row in the system of its SRID";
            if self.has_row_without_srid {
                let crs = self.report.crs;
                let warning = format!("its SRIDs differ, and rows without one were read in {crs}");
                self.report.warnings.push(warning);
            }
        }
        Ok(())
    }
}

fn out_of_range([x, y]: Position) -> String {
    format!("{x:?},{y:?} is out of range")
}
