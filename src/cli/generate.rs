//! `cachescape generate`.

use cachescape::geometry::Frame;
use cachescape::input::Bounds;
use clap::Args;

use super::job::{Context, Job, Output};
use super::load::planar_window;
use super::options::ProcessArgs;
use crate::report::number::full;
use crate::report::points::PointFormat;
use crate::report::table::{Record, Table, write_csv};
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::flags::Flags;

/// Draw a point process, to standard output or as CSV to --out FILE
#[derive(Args)]
#[command(
    after_help = "Example:\n  cachescape generate --process thomas:size=10,spread=200 --density 20 --window 0,0,10km,10km --out sites.csv"
)]
pub struct Generate {
    #[command(flatten)]
    random: ProcessArgs,
    /// The rectangle to fill, in metres
    #[arg(long, value_name = "X0,Y0,X1,Y1", default_value = "0,0,10000,10000")]
    window: Bounds,
}

impl Job for Generate {
    fn check(&self, flags: &mut Flags) -> Result {
        planar_window(self.window)?;
        self.random.check(flags)
    }

    fn run(&self, context: &Context) -> Result<Output> {
        if let Some(out) = &context.out {
            PointFormat::of(out)?.check(&Frame::PLANAR)?;
        }
        let points = self.random.process.draw(
            self.random.density(),
            planar_window(self.window)?,
            context.seed,
        )?;
        context.console.note(format!(
            "{} sites of {}",
            points.len(),
            self.random.describe()
        ));
        if context.out.is_some() {
            let rows = points
                .into_iter()
                .map(|point| [full(point.x), full(point.y)]);
            return Ok(Output {
                files: vec![("", Box::new(|out| write_csv(out, &["x", "y"], rows)))],
                ..Output::default()
            });
        }
        let table: Table = points
            .iter()
            .map(|point| Record::default().with("x", point.x).with("y", point.y))
            .collect();
        Ok(Output::new(
            Table {
                columns: vec!["x".into(), "y".into()],
                ..table
            },
            View::Everything,
        ))
    }

    fn writes_one_file(&self) -> bool {
        true
    }
}
