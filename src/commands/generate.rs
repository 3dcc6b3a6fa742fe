//! `generate`: one draw of a point process.

use std::path::Path;

use super::answer::{Answer, Details};
use super::command::{About, Job};
use super::output::Writes;
use super::run::Run;
use super::shared::seed;
use crate::geometry::{Frame, Point};
use crate::input::Bounds;
use crate::number::full;
use crate::process::Process;
use crate::report::{Cell, Content, PointFormat, Table, View, write_csv};
use crate::scenario::{Scenario, planar_window};
use crate::settings::{Check, Defaulted, Optional, settings};
use crate::{Density, Result};

const COLUMNS: [&str; 2] = ["x", "y"];
/// A square of 10 km.
const USUAL_WINDOW: Bounds = Bounds::from_edges([0.0, 0.0, 10_000.0, 10_000.0]);

settings! {
    /// The command `generate`: one draw of a point process. Its table has the sites, unless the
    /// context names the file that they will be saved to.
    pub struct Generate {
        /// poisson, binomial, thomas:size=10,spread=200, matern-cluster:size=10,radius=400,
        /// hard-core:distance=100, hex:jitter=0, square:jitter=0 or roads:spacing=500
        process: Defaulted<Process> = Defaulted::new("SPEC", Process::Poisson),
        /// Sites per km2 [default: 18.324]
        density: Optional<Density> = Optional::new("D"),
        /// The rectangle to fill, in metres
        window: Defaulted<Bounds> = Defaulted::new("X0,Y0,X1,Y1", USUAL_WINDOW),
        /// The seed of every random choice
        seed: Defaulted<u64> = seed(),
    }
}

impl Generate {
    fn sites_per_area(&self) -> Density {
        self.density.value().unwrap_or(Density::SOURCE_PAPER)
    }
}

impl Job for Generate {
    fn description(&self) -> About {
        About {
            name: "generate",
            summary: "Draw a point process, to standard output or as CSV to `out` FILE",
            examples: &["generate --process thomas:size=10,spread=200 --density 20 \
                         --window 0,0,10km,10km --out sites.csv"],
            writes: Writes::File,
            suits_studies: false,
        }
    }

    fn check_settings(&self, _: &mut Check) -> Result<()> {
        planar_window(self.window.value())?;
        self.process.value().check(self.sites_per_area())
    }

    fn check_out(&self, out: Option<&Path>) -> Result<()> {
        out.map_or(Ok(()), |out| PointFormat::of(out, &Frame::PLANAR).map(drop))
    }

    fn compute(&self, run: &Run) -> Result<Answer> {
        let (process, density) = (self.process.value(), self.sites_per_area());
        let points = process.draw(density, planar_window(self.window.value())?, run.seed)?;
        let layout = Scenario::from_process(process, density)?;
        run.note(format!("{} sites of {}", points.len(), layout.name()));
        let mut table = Table::default();
        if run.out().is_none() {
            table.columns = COLUMNS.map(String::from).into();
            table.rows = points
                .iter()
                .map(|at| vec![Cell::from(at.x), Cell::from(at.y)])
                .collect();
        }
        Ok(Answer::new(table, View::Everything).with_details(Drawn(points)))
    }
}

struct Drawn(Vec<Point>);

impl Details for Drawn {
    fn only_file(&self, path: &Path) -> Result<Content<'_>> {
        PointFormat::of(path, &Frame::PLANAR)?;
        let rows = self.0.iter().map(|point| [full(point.x), full(point.y)]);
        Ok(Box::new(|out| write_csv(out, &COLUMNS, rows)))
    }
}
