//! The checks that need the whole file.

use super::{Collector, NAMED_SKIPS, Want};
use crate::input::crs::Transform;
use crate::input::{Bounds, Reading, Report, quoted, stop};

impl Collector {
    pub(super) fn finish(&mut self) -> Reading {
        if let Some(layer) = &self.options.layer {
            stop!("`layer` {} names no sheet or member of it", quoted(layer));
        }
        if self.report.rows == 0 {
            let hint = if self.unit == "row" {
                "; if it has formulas, open and save it so that their values are stored"
            } else {
                ""
            };
            stop!("it has no rows of data{hint}");
        }
        self.selection.check_columns(&self.columns)?;
        self.report.warnings.extend(self.selection.check_values()?);
        if let Want::Table(_) = self.want {
            return Ok(());
        }
        self.check_coordinates()?;
        self.check_systems()?;
        let Report {
            rows,
            skipped,
            filtered,
            ..
        } = self.report;
        let first = self.skips.join("; ")
            + if skipped > NAMED_SKIPS as u64 {
                "; ..."
            } else {
                ""
            };
        let what = if self.want == Want::Polygons {
            "polygon"
        } else {
            "usable position"
        };
        if skipped > 0
            && skipped + filtered == rows
            && self.options.bbox.is_none()
            && self.purpose.area.is_none()
            || skipped == rows
        {
            let is_grid = self.is_assumed && self.looks.count > 0 && self.looks.small == 0;
            let hint = if is_grid {
                format!(
                    "; if these are metres on a map grid, give {} EPSG:N",
                    self.purpose.crs_flag
                )
            } else {
                String::new()
            };
            stop!("no row has a {what} ({first}){hint}");
        } else if skipped > 0 && self.options.strict {
            stop!("{skipped} of {rows} rows have no {what} ({first})");
        } else if skipped > 0 {
            self.report.warnings.push(format!(
                "skipped {skipped} of {rows} rows with no {what} ({first})"
            ));
        }
        let positions = self
            .positions
            .iter()
            .chain(self.polygons.iter().flatten().flatten());
        self.report.bounds = Bounds::around(positions.copied(), !self.is_planar());
        if self.report.bounds.is_none() && self.purpose.area.is_none() {
            stop!(
                "none of its positions is left; `bbox` is west,south,east,north, with the longitude first"
            );
        }
        Ok(())
    }

    /// Stops, or warns, where the numbers do not suit the coordinate system that they were read in.
    fn check_coordinates(&mut self) -> Reading {
        let (looks, flag, crs) = (self.looks, self.purpose.crs_flag, self.report.crs);
        let is_angular = self.transforms.first().is_some_and(Transform::is_angular);
        let warning = match (is_angular, self.is_planar()) {
            (true, _) if 5 * looks.swapped > looks.count => {
                stop!(
                    "many latitudes are beyond 90 degrees, so the axes seem swapped; name the longitude first in `columns`"
                )
            }
            (true, _) if self.want == Want::Points && looks.are_all_round() => {
                "every position is a round number of degrees; are the minutes and seconds in other columns?".into()
            }
            (false, false) if looks.like_degrees() => {
                stop!("its coordinates look like degrees, not like {crs}; check {flag}")
            }
            (false, true) if self.is_assumed && looks.like_degrees() => stop!(
                "x and y are ambiguous: they look like degrees; give {flag} EPSG:4326 if x is the longitude, \
                 or {flag} planar if they are metres"
            ),
            (false, true) if self.is_assumed && looks.fit_degrees() => {
                format!("x and y were read as metres, but are ambiguous; give {flag} EPSG:4326 if they are degrees")
            }
            (false, true) if self.is_assumed && 2 * looks.remote > looks.count => format!(
                "x and y were read as true metres; if they are on a map grid, give {flag} EPSG:N \
                 (Web Mercator metres, EPSG:3857, are not true metres)"
            ),
            _ => return Ok(()),
        };
        self.report.warnings.push(warning);
        Ok(())
    }
}
